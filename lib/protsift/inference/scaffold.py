"""Scaffold-like clustering (Madhira 2016, section 2.7): link groups that share much of their probability."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Floats
from protsift.inference.clusters import Clusters, Merge, by_accession, clustered
from protsift.inference.overlap import ROUNDING, Overlaps
from protsift.psms.columns import numbers
from protsift.study import Study


def cluster(
    study: Study, groups: pd.DataFrame, *, min_shared_fraction: float, min_shared_probability: float
) -> Clusters:
    """Clusters are the connected sets of linked groups. The merges are the links that joined two of them.

    Two groups are linked when their shared peptides' probabilities add up to `min_shared_probability`,
    and to `min_shared_fraction` of either group's total.
    """
    evidence, groups = study.evidence, by_accession(groups)
    matrix = evidence.group_peptides(groups)
    graph = Overlaps(matrix, _peptide_probabilities(study))
    total = np.array(graph.total)
    links = list(_links(graph, np.maximum(min_shared_probability, min_shared_fraction * total)))

    a, b = np.array(links, dtype=np.int64).reshape(-1, 2).T
    shared, counts = matrix[a].multiply(matrix[b]) @ evidence.psm_counts, matrix @ evidence.psm_counts
    rows = np.column_stack([a, b, shared, counts[a] - shared, counts[b] - shared]).tolist()
    merges = [Merge("shared-probability", *row) for row in rows]
    clusters, listed = clustered("scaffold-cluster", groups, matrix, evidence, merges)
    listed = listed.assign(
        shared_probability=np.round([graph.shared(*link) for link in links], 6),
        probability_a=np.round(total[a], 6),
        probability_b=np.round(total[b], 6),
    )
    return Clusters(clusters, listed)


def _peptide_probabilities(study: Study) -> Floats:
    """A peptide has the best probability of its PSMs, or 1 where they have none."""
    given = numbers(study.psms, "probability")
    given = np.where(np.isnan(given), 1 - numbers(study.psms, "pep"), given)
    return np.nan_to_num(study.evidence.best_per_peptide(given), nan=1.0)


def _links(graph: Overlaps, needed: Floats) -> Iterator[tuple[int, int]]:
    """The pairs that share what one of them needs, and that earlier pairs have not yet connected."""
    from scipy.cluster.hierarchy import DisjointSet

    keys = arrays.row_lists(graph.keys(np.array(graph.total) - needed))
    joined = DisjointSet(range(len(needed)))
    settled = set()  # peptides whose holders are all in one cluster
    for group, enough in enumerate((needed - ROUNDING).tolist()):
        for peptide in (key for key in keys[group] if key not in settled):
            apart = False
            for other in graph.holders[peptide]:
                if joined.connected(group, other):
                    continue
                if graph.shared(group, other) >= enough:
                    joined.merge(group, other)
                    yield min(group, other), max(group, other)
                else:
                    apart = True
            if not apart:
                settled.add(peptide)
