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
from protsift.study import Study


@dataclass(frozen=True)
class PawRules:
    """The thresholds of PAW's rules. S counts two groups' shared PSMs, and U those that only one has.

    The two pseudo rules merge where U is at most `max_unique` and S at least `pseudo_ratio` times U. The
    third merges where, per sample, U is at most `max_unique_per_sample` and S is above
    `min_shared_per_sample`; or where S is above `shared_ratio` times U.
    """

    max_unique: float = 2
    pseudo_ratio: float = 10
    max_unique_per_sample: float = 2.5
    min_shared_per_sample: float = 20
    shared_ratio: float = 40


# The released pipeline has the last two thresholds of the thesis the other way round.
PAW_PRESETS = {"thesis": PawRules(), "pipeline": PawRules(min_shared_per_sample=40, shared_ratio=20)}


def cluster(study: Study, groups: pd.DataFrame, rules: PawRules) -> Clusters:
    """Merge by each of the three rules in turn, and start over until nothing changes."""
    samples = max(len(study.samples.names), 1)
    groups = by_accession(groups)
    matrix = study.evidence.group_peptides(groups)
    note(
        "paw-cluster",
        f"Number of samples, for the PAW thresholds that are per sample: {samples:,}.",
        samples=samples,
        thresholds=asdict(rules),
    )
    merges = merge_in_order(matrix, study.evidence.psm_counts, _three_rules(rules, samples))
    return clustered("paw-cluster", groups, matrix, study.evidence, merges)


def _three_rules(limits: PawRules, samples: int) -> list[Rule]:
    """`holds` is the rule. `slack` only narrows the search: it is `holds` solved for the largest U."""
    few, ratio = limits.max_unique, limits.pseudo_ratio
    low, high = limits.max_unique_per_sample, limits.min_shared_per_sample
    pseudo_redundant = Rule(
        "pseudo-redundant",
        holds=lambda shared, unique: unique <= few and shared >= ratio * unique,
        slack=lambda total: np.minimum(few, total / (ratio + 1)),
        for_both=True,
    )
    pseudo_subset = Rule(
        "pseudo-subset",
        holds=lambda shared, unique: unique <= few and shared >= ratio * max(unique, 1),
        slack=lambda total: np.minimum(np.minimum(few, total / (ratio + 1)), total - ratio),
    )
    shared_dominates = Rule(
        "shared-dominates",
        holds=lambda shared, unique: (
            (unique / samples <= low and shared / samples > high) or shared > limits.shared_ratio * unique
        ),
        slack=lambda total: np.maximum(
            np.minimum(low * samples, total - high * samples - 1e-4), total / (limits.shared_ratio + 1) - 1e-4
        ),
    )
    return [pseudo_redundant, pseudo_subset, shared_dominates]
