"""Scaffold-like clustering (Madhira 2016, section 2.7): link groups that share much of their probability."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.inference.clusters import Clusters, Merge, by_accession, clustered
from protsift.inference.overlap import ROUNDING, Overlaps
from protsift.psms.columns import numbers
from protsift.psms.tags import Tags
from protsift.study.evidence import Evidence


def scaffold_cluster(
    psms: pd.DataFrame,
    groups: pd.DataFrame,
    *,
    min_shared_fraction: float = 0.5,
    min_shared_probability: float = 0.95,
    peptide_key: str = "sequence",
    tags: Tags = Tags(),
) -> Clusters:
    """Clusters are the connected sets of linked groups.

    Two groups are linked when their shared peptides' probabilities add up to `min_shared_probability`,
    and to `min_shared_fraction` of either group's total. A peptide has the best probability of its
    PSMs, or 1 where they have none. The merges are those links that joined two clusters.
    """
    from scipy.cluster.hierarchy import DisjointSet

    evidence, groups = Evidence.of(psms, peptide_key, tags), by_accession(groups)
    matrix = evidence.of_groups(groups)
    given = numbers(psms, "probability")
    given = np.where(np.isnan(given), 1 - numbers(psms, "pep"), given)
    graph = Overlaps(
        matrix, np.nan_to_num(arrays.group_max(evidence.of_row, given, len(evidence.peptides)), nan=1.0)
    )
    total = np.array(graph.total)
    needed = np.maximum(min_shared_probability, min_shared_fraction * total)
    keys = arrays.row_lists(graph.keys(total - needed))

    def links() -> Iterator[tuple[int, int]]:
        joined = DisjointSet(range(len(groups)))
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

    pairs = list(links())
    a, b = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    shared, counts = matrix[a].multiply(matrix[b]) @ evidence.psms, matrix @ evidence.psms
    rows = np.column_stack([a, b, shared, counts[a] - shared, counts[b] - shared]).tolist()
    result = clustered(
        "scaffold-cluster", groups, matrix, evidence, [Merge("shared-probability", *row) for row in rows]
    )
    sums = {
        "shared_probability": np.array([graph.shared(*pair) for pair in pairs]),
        "probability_a": total[a],
        "probability_b": total[b],
    }
    return result._replace(
        merges=result.merges.assign(**{name: np.round(values, 6) for name, values in sums.items()})
    )
