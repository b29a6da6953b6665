"""Merge groups that too little evidence tells apart, as PAW or Scaffold does (Madhira 2016, 2.6 and 2.7).

Both find pairs of groups that share most of one side's evidence, and `clustered` makes the table from those.
"""

import heapq
from bisect import bisect
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix, components, occurrence
from protsift.core.messages import note
from protsift.inference.groups import counted, standing, target_rows
from protsift.psms.columns import numbers
from protsift.study import Evidence, Study, peptide_groups

DOMINANCE = 10  # times as many PSMs, as in the first two rules of PAW
ROUNDING = 1e-9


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


def cluster_by_paw(study: Study, groups: pd.DataFrame, rules: PawRules) -> Clusters:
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


def cluster_by_scaffold(
    study: Study, groups: pd.DataFrame, min_shared_fraction: float, min_shared_probability: float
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


def cluster_sizes(clusters: pd.DataFrame) -> pd.DataFrame:
    """For each `size` that occurs, the number of target `clusters` that were merged from so many groups.

    A row that was not merged has the size 1.
    """
    targets = target_rows(clusters)
    size = np.ones(len(targets), dtype=np.int64)
    if "merged" in targets:
        size += pc.count_substring(arrays.strings(targets["merged"]), ";").to_numpy()
    sizes, counts = np.unique(size, return_counts=True)
    return pd.DataFrame({"size": sizes, "clusters": counts})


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
    return Clusters(counted(clusters, arrays.binary(members @ matrix), evidence), listed)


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


# Finding the pairs


class Overlaps:
    """Groups as sets of weighted peptides. Those that a single group has are only summed, in `unique`."""

    def __init__(self, matrix: Matrix, weights: Floats | Ints) -> None:
        collapsed, members = peptide_groups(matrix)
        weight, holders = members @ weights, occurrence(collapsed)
        shared = np.flatnonzero(holders > 1)
        shared = shared[np.argsort(holders[shared], kind="stable")]  # so the lower number is the rarer
        self._matrix, self._weight = arrays.binary(collapsed[:, shared]), weight[shared]
        self._unique = collapsed @ (weight * (holders == 1))
        self.weight: list[float] = self._weight.tolist()
        self.total: list[float] = (collapsed @ weight).tolist()
        self.unique: list[float] = self._unique.tolist()
        self.peptides = [set(items) for items in arrays.row_lists(self._matrix)]
        self.holders = arrays.row_lists(arrays.binary(self._matrix.T))

    def shared(self, a: int, b: int) -> float:
        return sum(map(self.weight.__getitem__, self.peptides[a] & self.peptides[b]))

    def keys(self, slack: Floats) -> Matrix:
        """Each group's rarest peptides: a partner that lacks no more than `slack` of it holds one of them."""
        matrix, sizes = self._matrix, arrays.row_sizes(self._matrix)
        before = np.concatenate([[0], np.cumsum(self._weight[matrix.indices], dtype=np.longdouble)])
        lacking = before[:-1] - np.repeat(before[matrix.indptr[:-1]] - self._unique, sizes)
        is_key = lacking <= np.repeat(slack, sizes) + 1000 * ROUNDING
        return arrays.binary(sparse.csr_array((is_key, matrix.indices, matrix.indptr), shape=matrix.shape))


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


@dataclass(frozen=True)
class Rule:
    name: str
    holds: Callable[[float, float], bool]  # of the shared count, and one side's count that the other lacks
    slack: Callable[[Floats], Floats]  # the most that a side with this total may have to itself
    for_both: bool = False  # else for either side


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


def merge_in_order(matrix: Matrix, psms: Ints, rules: Sequence[Rule]) -> list[Merge]:
    """The merges of a group-by-peptide matrix whose rows are in order of accession.

    PAW merges the first pair that meets a rule, recomputes, and repeats. Groups rank by falling unique PSMs,
    falling PSMs, then accession. Three facts give that result without that cost:

    - A merge changes no other group's rank, and lifts the merged one. So the next pair is the merged group
      with its best partner, if it has one.
    - A pair can start to meet a rule only when one side gains a peptide of the other.
    - A partner holds one of a group's rarest peptides (`Overlaps.keys`), or the group one of the partner's.
    """
    rows = np.flatnonzero(matrix @ (occurrence(matrix) > 1))  # the input row that names each group
    matrix = matrix[rows]
    merges: list[Merge] = []
    idle = turn = 0
    while idle < len(rules):
        order = np.lexsort((rows, -(matrix @ psms), -(matrix @ (psms * (occurrence(matrix) == 1)))))
        rows, matrix = rows[order], matrix[order]
        sweep = _Sweep(Overlaps(matrix, psms), rows.tolist(), rules[turn % len(rules)])
        found = sweep.run()
        merges += found
        idle, turn = 1 if found else idle + 1, turn + 1
        roots = np.array(list(map(sweep.find, range(len(rows)))), dtype=int)
        survivors, into = np.unique(roots, return_inverse=True)
        members = arrays.incidence(into, np.arange(len(rows)), (len(survivors), len(rows)))
        matrix = arrays.binary(members @ matrix)
        rows = np.array(sweep.names, dtype=np.int64)[survivors]
    return merges


class _Sweep:
    """One rule, applied until no pair meets it. Groups are numbered by their rank at the start."""

    def __init__(self, graph: Overlaps, names: list[int], rule: Rule) -> None:
        self.graph, self.names, self.rule = graph, names, rule
        keys = graph.keys(rule.slack(np.array(graph.total)))
        self.keys, self.keyed_by = arrays.row_lists(keys), arrays.row_lists(arrays.binary(keys.T))
        self.holding = [len(holders) for holders in graph.holders]
        self.into = list(range(len(names)))
        self.merges: list[Merge] = []

    def run(self) -> list[Merge]:
        for group in range(len(self.into)):
            if self.into[group] == group:
                self._grow(group)
        return self.merges

    def find(self, group: int) -> int:
        while self.into[group] != group:
            self.into[group] = self.into[self.into[group]]
            group = self.into[group]
        return group

    def _rank(self, group: int) -> tuple[float, float, int, int]:
        return -self.graph.unique[group], -self.graph.total[group], self.names[group], group

    def _candidates(self, group: int) -> Iterator[int]:
        """Later groups that may meet the rule with this one, best first. The earlier ones have no partner."""
        lists = [self.graph.holders[peptide] for peptide in self.keys[group]]
        if not self.rule.for_both:
            lists += filter(None, map(self.keyed_by.__getitem__, self.graph.peptides[group]))
        tails = (map(one.__getitem__, range(bisect(one, group), len(one))) for one in lists)
        return (other for other in heapq.merge(*tails) if self.into[other] == other)

    def _grow(self, group: int) -> None:
        graph, rule = self.graph, self.rule
        candidates = self._candidates(group)
        coming = next(candidates, None)
        queue: list[tuple[float, float, int, int]] = []  # holders of the peptides that the group has gained
        queued: set[int] = set()
        while coming is not None or queue:
            if coming is not None and (not queue or self._rank(coming) < queue[0]):
                other, coming = coming, next(candidates, None)
            else:
                other = heapq.heappop(queue)[-1]
                queued.remove(other)
            if self.into[other] != other or not (shared := graph.shared(group, other)):
                continue
            meets = (rule.holds(shared, graph.total[side] - shared) for side in (group, other))
            if not (all(meets) if rule.for_both else any(meets)):
                continue
            gained = self._absorb(group, other, shared)
            if rule.for_both and not rule.holds(
                graph.total[group] - graph.unique[group], graph.unique[group]
            ):
                return  # it now has too much of its own for any partner
            for holder in (
                {self.find(h) for peptide in gained for h in graph.holders[peptide]} - {group} - queued
            ):
                heapq.heappush(queue, self._rank(holder))
                queued.add(holder)

    def _absorb(self, group: int, other: int, shared: float) -> set[int]:
        """Record and make one merge, and return the peptides that the group gains."""
        graph = self.graph
        a, b = sorted((group, other), key=self._rank)
        own = (round(graph.total[side] - shared) for side in (a, b))
        self.merges.append(Merge(self.rule.name, self.names[a], self.names[b], round(shared), *own))
        self.names[group], self.into[other] = self.names[a], group
        gained = graph.peptides[other] - graph.peptides[group]
        graph.total[group] += graph.total[other] - shared
        graph.unique[group] += graph.unique[other]
        for peptide in graph.peptides[other] - gained:
            self.holding[peptide] -= 1
            graph.unique[group] += graph.weight[peptide] * (self.holding[peptide] == 1)
        graph.peptides[group] |= gained
        return gained
