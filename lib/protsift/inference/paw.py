"""PAW's extended parsimony (Madhira 2016, section 2.6): merge groups that too little evidence tells apart.

For two groups, S is the PSM count of the peptides that they share, and U that of the peptides which one
has and the other lacks.
"""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from protsift.core.account import note
from protsift.inference.clusters import Clusters, by_accession, clustered
from protsift.inference.merging import Rule, merge_in_order
from protsift.psms.tags import Tags
from protsift.study.evidence import Evidence
from protsift.study.samples import assign_samples


@dataclass(frozen=True)
class PawRules:
    max_unique: float = 2  # U, in the two pseudo rules
    pseudo_ratio: float = 10  # S over U, in the two pseudo rules
    max_unique_per_sample: float = 2.5
    min_shared_per_sample: float = 20
    shared_ratio: float = 40


# The released pipeline has the last two thresholds of the thesis the other way round.
PAW_PRESETS = {"thesis": PawRules(), "pipeline": PawRules(min_shared_per_sample=40, shared_ratio=20)}


def paw_cluster(
    psms: pd.DataFrame,
    groups: pd.DataFrame,
    rules: PawRules = PAW_PRESETS["thesis"],
    *,
    design: pd.DataFrame | None = None,
    peptide_key: str = "sequence",
    tags: Tags = Tags(),
) -> Clusters:
    """Merge by each rule in turn, and start over until nothing changes."""
    samples = max(len(assign_samples(psms, design).names), 1)
    evidence, groups = Evidence.of(psms, peptide_key, tags), by_accession(groups)
    matrix = evidence.of_groups(groups)
    note("paw-cluster", f"Samples for the PAW rules: {samples:,}.", samples=samples, thresholds=asdict(rules))
    merges = merge_in_order(matrix, evidence.psms, _three_rules(rules, samples))
    return clustered("paw-cluster", groups, matrix, evidence, merges)


def _three_rules(limits: PawRules, n: int) -> list[Rule]:
    few, ratio = limits.max_unique, limits.pseudo_ratio
    low, high = limits.max_unique_per_sample, limits.min_shared_per_sample
    return [
        Rule(
            "pseudo-redundant",
            holds=lambda s, u: u <= few and s >= ratio * u,
            slack=lambda total: np.minimum(few, total / (ratio + 1)),
            for_both=True,
        ),
        Rule(
            "pseudo-subset",
            holds=lambda s, u: u <= few and s >= ratio * max(u, 1),
            slack=lambda total: np.minimum(np.minimum(few, total / (ratio + 1)), total - ratio),
        ),
        Rule(
            "shared-dominates",
            holds=lambda s, u: (u / n <= low and s / n > high) or s > limits.shared_ratio * u,
            slack=lambda total: np.maximum(
                np.minimum(low * n, total - high * n - 1e-4), total / (limits.shared_ratio + 1) - 1e-4
            ),
        ),
    ]
