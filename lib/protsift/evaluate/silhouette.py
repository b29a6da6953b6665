"""How much more alike a cluster's sequences are than those of its nearest other cluster (Madhira 2016)."""

import itertools
import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Floats, Ints
from protsift.core.account import note, warn
from protsift.core.errors import InputError, listing
from protsift.core.progress import progress
from protsift.inference.table import targets

GAP_OPEN, GAP_EXTEND = -11, -1  # the first residue of a gap, and each further one


def cluster_members(groups: pd.DataFrame) -> dict[str, list[str]]:
    """The target rows of two or more members: the groups merged into them, or else their proteins."""
    rows = targets(groups)
    lists = dict(
        zip(rows["group"], rows["merged" if "merged" in rows else "proteins"].str.split(";"), strict=True)
    )
    return {name: members for name, members in lists.items() if len(members) > 1}


def cluster_silhouettes(groups: pd.DataFrame, sequences: Mapping[str, str]) -> pd.DataFrame:
    """How alike the members of each cluster in `groups` are, from the proteins' `sequences` by accession.

    The table has `group`, `members`, the mean `distance` within the cluster, and its mean `silhouette`.
    """
    clusters = cluster_members(groups)
    missing = [name for members in clusters.values() for name in members if name not in sequences]
    known = [
        (name, number)
        for number, members in enumerate(clusters.values())
        for name in members
        if name in sequences
    ]
    if missing and not known:
        raise InputError(
            f"no member of a cluster ({listing(missing)}) is in the FASTA. Give the database that was "
            "searched."
        )
    if missing:
        warn(
            f"{len(missing):,} members of clusters are not in the FASTA, and are left out: "
            f"{listing(missing)}."
        )
    labels = np.array([number for _, number in known], dtype=np.int64)
    within, values = silhouettes(alignment_distances([sequences[name] for name, _ in known]), labels)
    if len(set(labels.tolist())) > 1:
        mean = round(float(values.mean()), 6)
        note(
            "evaluate-clusters",
            f"Mean silhouette of {len(known):,} proteins in {len(clusters):,} clusters: {mean:.3f}.",
            mean_silhouette=mean,
        )
    else:
        warn("No silhouette is given: that needs at least two clusters of two or more members.")
    means = (
        pd.DataFrame({"distance": within, "silhouette": values})
        .groupby(labels)
        .mean()
        .reindex(range(len(clusters)))
        .round(6)
    )
    names = {"group": list(clusters), "members": [";".join(members) for members in clusters.values()]}
    return pd.concat(
        [pd.DataFrame({name: arrays.text(cells) for name, cells in names.items()}), means], axis=1
    )


def alignment_distances(sequences: Sequence[str]) -> Floats:
    """1 − S(a, b) / sqrt(S(a, a) · S(b, b)), kept within 0 and 1, where S is the global BLOSUM62 score."""
    from Bio.Align import PairwiseAligner, substitution_matrices

    matrix = substitution_matrices.load("BLOSUM62")
    aligner = PairwiseAligner(
        mode="global", substitution_matrix=matrix, open_gap_score=GAP_OPEN, extend_gap_score=GAP_EXTEND
    )
    plain = [re.sub("[JOU]", "X", sequence) for sequence in sequences]
    own = [max(sum(matrix[residue, residue] for residue in sequence), 1) for sequence in plain]
    distances = np.zeros((len(plain), len(plain)))
    with progress("Aligning", len(plain) * (len(plain) - 1) // 2, "pair") as bar:
        for a, b in itertools.combinations(range(len(plain)), 2):
            # Where the gap for the difference in length costs more than can be won, the answer is known.
            hopeless = abs(len(plain[a]) - len(plain[b])) * -GAP_EXTEND >= min(
                own[a] + 2 * plain[a].count("X"), own[b] + 2 * plain[b].count("X")
            )
            score = 0 if hopeless else aligner.score(plain[a], plain[b])
            distances[a, b] = distances[b, a] = np.clip(1 - score / np.sqrt(own[a] * own[b]), 0, 1)
            bar.update()
    return distances


def silhouettes(distances: Floats, labels: Ints) -> tuple[Floats, Floats]:
    """Each point's mean distance a in its cluster, and (b − a) / max(a, b); b is that to the next one."""
    _, labels, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    own = labels[:, None] == np.arange(len(sizes))
    sums = distances @ own
    alone = sizes[labels] == 1
    within = np.divide(sums[own], sizes[labels] - 1, out=np.full(len(labels), np.nan), where=~alone)
    if len(sizes) < 2:
        return within, np.full(len(labels), np.nan)
    nearest = np.where(own, np.inf, sums / sizes).min(axis=1)
    larger = np.maximum(within, nearest)
    return within, np.divide(nearest - within, larger, out=np.zeros(len(labels)), where=~alone & (larger > 0))
