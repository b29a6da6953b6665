"""From a list of merges to a group table of clusters."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Ints, Matrix, components
from protsift.core.account import note
from protsift.inference import table
from protsift.inference.leads import standing
from protsift.psms.columns import numbers
from protsift.study.evidence import Evidence

DOMINANCE = 10  # times as many PSMs, as in the first two rules of PAW


class Clusters(NamedTuple):
    """The table of `groups` after clustering, and the table of `merges` with their rules and counts."""

    groups: pd.DataFrame
    merges: pd.DataFrame


class Merge(NamedTuple):
    """Two rows of the input, each standing for what it had absorbed by then."""

    rule: str
    a: int
    b: int
    shared_psms: int
    unique_psms_a: int  # that a has and b lacks
    unique_psms_b: int


def by_accession(groups: pd.DataFrame) -> pd.DataFrame:
    """The groups in order of their names, so that the order of the input leaves no mark."""
    return groups.take(np.argsort(arrays.encode(groups["group"])[0], kind="stable")).reset_index(drop=True)


def clustered(
    step: str, groups: pd.DataFrame, matrix: Matrix, evidence: Evidence, merges: list[Merge]
) -> Clusters:
    """Make the merges. `groups` are in order of accession, and `matrix` is group by peptide.

    A cluster is led by its group with most PSMs, a contaminant only if the cluster is one. It has the best
    score and q-value of its groups, and its lead's value in any other column.
    """
    groups = evidence.flagged(groups)
    a, b, *counts = np.array([merge[1:] for merge in merges], dtype=np.int64).reshape(-1, 5).T
    links = arrays.incidence(np.concatenate([a, b]), np.tile(np.arange(len(a)), 2), (len(groups), len(a)))
    cluster_of = components(links)
    members = arrays.incidence(
        cluster_of, np.arange(len(groups)), (cluster_of.max(initial=-1) + 1, len(groups))
    )
    names, is_flagged = arrays.strings(groups["group"]), groups["is_contaminant"].to_numpy()
    is_contaminant = _is_contaminant(members, is_flagged, matrix, evidence.psm_counts)
    of_other_kind = is_flagged != is_contaminant[cluster_of]
    psms = matrix @ evidence.psm_counts
    best_first = np.lexsort((standing(names, evidence.tags), -psms, of_other_kind, cluster_of))
    leads = best_first[arrays.run_starts(cluster_of[best_first])]

    rule_of, rules = arrays.factorize(arrays.strings([merge.rule for merge in merges]))
    rules_used = arrays.incidence(cluster_of[a], rule_of, (len(leads), len(rules)))
    clusters = groups.take(leads).assign(
        merged=arrays.text(arrays.join_lists(members, names)),
        merged_by=arrays.text(arrays.join_lists(rules_used, rules)),
        is_contaminant=is_contaminant,
        **_joined_columns(groups, members, cluster_of),
    )
    listed = pd.DataFrame(
        {
            "cluster": arrays.text(names.take(leads[cluster_of[a]])),
            "rule": arrays.text(rules.take(rule_of)),
            "group_a": arrays.text(names.take(a)),
            "group_b": arrays.text(names.take(b)),
            **dict(zip(("shared_psms", "unique_psms_a", "unique_psms_b"), counts, strict=True)),
        }
    )
    _describe(step, members, merges)
    return Clusters(table.counted(clusters, arrays.binary(members @ matrix), evidence), listed)


def _is_contaminant(members: Matrix, is_flagged: Bools, matrix: Matrix, psm_counts: Ints) -> Bools:
    """Per cluster, whether its groups all are contaminants, or those that are have nearly all the evidence.

    One PSM of human albumin must not turn hundreds of bovine albumin into a finding.
    """
    flagged, others = (
        arrays.binary(arrays.only_columns(members, side) @ matrix) for side in (is_flagged, ~is_flagged)
    )
    shared = flagged.multiply(others) @ psm_counts
    only_flagged, only_others = flagged @ psm_counts - shared, others @ psm_counts - shared
    dominates: Bools = only_flagged >= DOMINANCE * np.maximum(only_others, 1)
    return arrays.all_in_row(members, is_flagged) | dominates


def _joined_columns(groups: pd.DataFrame, members: Matrix, cluster_of: Ints) -> dict[str, Any]:
    """The columns in which all groups of a cluster have a say. `members` is cluster by group."""
    joined: dict[str, Any] = {"is_decoy": arrays.all_in_row(members, groups["is_decoy"].to_numpy())}
    for name in ("proteins", "rescued"):
        if name in groups:
            lists, accessions = arrays.split_lists(arrays.strings(groups[name]))
            joined[name] = arrays.text(arrays.join_lists(members @ lists, accessions))
    for name, sign in (("score", 1), ("q_value", -1), ("local_fdr", -1)):
        if name in groups:
            joined[name] = sign * arrays.group_max(cluster_of, sign * numbers(groups, name), members.shape[0])
    return joined


def _describe(step: str, members: Matrix, merges: list[Merge]) -> None:
    rows, groups = members.shape
    several = int((arrays.row_sizes(members) > 1).sum())
    by_rule = dict(sorted(Counter(merge.rule for merge in merges).items()))
    message = f"Clustering: {groups:,} groups make {rows:,} rows; {several:,} are clusters of two or more."
    note(step, message, groups=groups, rows=rows, clusters=several, merges=by_rule)
