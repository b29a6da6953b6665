"""Merge the first pair that meets a rule, recompute, and repeat: that result, without that cost.

Groups rank by falling unique PSMs, falling PSMs, then accession. Three facts spare the search:

- A merge changes no other group's rank, and lifts the merged one. So the next pair is the merged group
  with its best partner, if it has one.
- A pair can start to meet a rule only when one side gains a peptide of the other.
- A partner holds one of a group's few rarest peptides (`Overlaps.keys`), or the group one of the partner's.
"""

import heapq
from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from protsift import arrays
from protsift.arrays import Floats, Ints, Matrix, occurrence
from protsift.inference.clusters import Merge
from protsift.inference.overlap import Overlaps


@dataclass(frozen=True)
class Rule:
    name: str
    holds: Callable[[float, float], bool]  # of the shared count, and one side's count that the other lacks
    slack: Callable[[Floats], Floats]  # the most that a side with this total may have to itself
    for_both: bool = False  # else for either side


def merge_in_order(matrix: Matrix, psms: Ints, rules: Sequence[Rule]) -> list[Merge]:
    """The merges of a group-by-peptide matrix whose rows are in order of accession."""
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
        survivors, into = np.unique(
            np.array([sweep.find(g) for g in range(len(rows))], dtype=int), return_inverse=True
        )
        matrix = arrays.binary(
            arrays.incidence(into, np.arange(len(rows)), (len(survivors), len(rows))) @ matrix
        )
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
