"""Samples that look swapped, or like outliers.

A sample looks swapped when it is clearly nearer to another condition's samples than to its own replicates,
and those agree with each other. It is an outlier when it is far from every other sample, or has far fewer
proteins than its replicates. A swap between conditions that differ in only a few proteins cannot be seen so.
"""

import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.design import NO_CONDITION, named_conditions, unasked_blocks
from protsift.findings import likeness
from protsift.findings.quantities import Quantities
from protsift.quant.intensities.sampling import Sampling

SWAPPED, OUTLIER = "swapped", "outlier"
_CLEARLY = 1.8  # the factor between two squared distances
_CLEARLY_AMONG_FEW = 2.5  # the same over the most variable proteins, which show chance patterns more
_FAR = 4  # the same: twice as far
_FEW = 0.5  # of the proteins that its replicates have
_FEWEST_FOR_AN_OUTLIER = 4  # samples in the study


class Suspect(NamedTuple):
    sample: int
    finding: str  # SWAPPED or OUTLIER
    looks_like: str  # the other condition, for a swap
    reason: str  # a sentence


class Judgement(NamedTuple):
    suspects: list[Suspect]  # at most one for each sample, in their order
    is_possible: bool  # there are replicates, and enough proteins to compare them by
    distinct_pairs: int = 0  # of conditions: those that differ enough for a swap to show
    pairs: int = 0


class _Distances(NamedTuple):
    values: Floats  # sample by sample
    clearly: float  # the factor that counts as clear


def judge(quantities: Quantities, log2: Floats) -> Judgement:
    """`log2` is from `likeness.well_measured`."""
    if len(log2) < likeness.FEWEST_PROTEINS or not replicates(quantities).any():
        return Judgement([], False)
    sampling = quantities.sampling
    log2 = np.where(sampling.is_pool, np.nan, log2)  # a pool is like everything, and too like its repeats
    batches = list(batches_of(sampling).values())
    blocks = [level for level in batches if _is_mixed(level, sampling.condition).mean() > 0.5]
    as_measured = likeness.standardised(log2, sampling.condition, [])
    within_blocks = likeness.standardised(log2, sampling.condition, blocks) if blocks else as_measured
    views = [
        _Distances(likeness.distances(within_blocks), _CLEARLY),
        _Distances(likeness.distances(likeness.most_variable(within_blocks)), _CLEARLY_AMONG_FEW),
    ]
    labels = np.where(sampling.is_pool, NO_CONDITION, sampling.conditions)
    members = {name: np.flatnonzero(labels == name) for name in named_conditions(labels.tolist())}
    found = [*_swapped(quantities, views, members), *_with_few_proteins(quantities)]
    found += _far_out(quantities, likeness.distances(as_measured), batches)
    pairs = list(itertools.combinations(members.values(), 2))
    distinct = sum(any(_are_distinct(view, *pair) for view in views) for pair in pairs)
    return Judgement(
        sorted({one.sample: one for one in reversed(found)}.values()), True, distinct, len(pairs)
    )


def in_sentences(quantities: Quantities, suspects: list[Suspect]) -> list[str]:
    """Two samples that each look like the other's condition share one sentence."""
    names, conditions = quantities.samples, quantities.conditions
    left, sentences = list(suspects), []
    while left:
        one = left.pop(0)
        wanted = (one.looks_like, conditions[one.sample])
        partners = [other for other in left if (conditions[other.sample], other.looks_like) == wanted]
        if one.finding == SWAPPED and len(partners) == 1:
            left.remove(partners[0])
            a, b = one.sample, partners[0].sample
            sentences.append(
                f"The samples {names[a]} and {names[b]} may be swapped: {names[a]} is labelled "
                f"{conditions[a]} but looks like {conditions[b]}, and {names[b]} is labelled {conditions[b]} "
                f"but looks like {conditions[a]}."
            )
        else:
            sentences.append(one.reason)
    return sentences


def replicates(quantities: Quantities) -> Bools:
    """Sample by sample: the others of its condition. Samples that have no condition have none."""
    condition, is_named = quantities.sampling.condition, _has_condition(quantities)
    return np.asarray((condition[:, None] == condition) & is_named & ~np.eye(len(condition), dtype=bool))


def _has_condition(quantities: Quantities) -> Bools:
    return np.isin(quantities.conditions, named_conditions(quantities.conditions))


def batches_of(sampling: Sampling) -> dict[str, Ints]:
    """Each sample's plex, and its level in each column such as donor or batch."""
    named = {name: pd.Series(sampling.columns[name]) for name in unasked_blocks(sampling.columns, ())}
    levels = {"plex": sampling.plex} | {name: pd.factorize(own)[0] for name, own in named.items()}
    return {name: level for name, level in levels.items() if level.any()}


def _is_mixed(level: Ints, condition: Ints) -> Bools:
    """Per sample, whether its level has other conditions too. Else its effect is not known from theirs."""
    return np.asarray(np.bincount(level[arrays.one_of_each(arrays.group_ids(level, condition))])[level] > 1)


def _with_few_proteins(quantities: Quantities) -> Iterator[Suspect]:
    proteins = (quantities.values > 0).sum(axis=0)
    for sample, others in enumerate(replicates(quantities)):
        usual = np.median(proteins[others]) if others.any() else 0
        if proteins[sample] < min(_FEW * usual, usual - likeness.FEWEST_PROTEINS):
            reason = (
                f"The sample {quantities.samples[sample]} looks like an outlier: {proteins[sample]:,} "
                f"proteins have a value in it, and about {usual:,.0f} in each of its replicates."
            )
            yield Suspect(sample, OUTLIER, "", reason)


def _far_out(quantities: Quantities, distances: Floats, batches: list[Ints]) -> Iterator[Suspect]:
    nearest = np.fmin.reduce(distances, axis=1)
    if np.count_nonzero(~np.isnan(nearest)) < _FEWEST_FOR_AN_OUTLIER:
        return
    for level in batches:  # the only sample of a batch may well differ
        is_alone = np.bincount(level)[level] == 1
        nearest[is_alone & (is_alone.mean() <= 0.5)] = np.nan
    for sample, others in enumerate(replicates(quantities)):
        usual = np.maximum(_middle(nearest[others]), _middle(nearest))  # some conditions vary more
        if nearest[sample] > _FAR * usual > 0:
            reason = (
                f"The sample {quantities.samples[sample]} looks like an outlier: it differs from every other "
                f"sample at least {np.sqrt(nearest[sample] / usual):.1f} times as much as replicates do."
            )
            yield Suspect(sample, OUTLIER, "", reason)


def _swapped(
    quantities: Quantities, views: list[_Distances], members: Mapping[str, Ints]
) -> Iterator[Suspect]:
    """A sample is said to look like the nearest condition, or like one that it can have swapped with."""
    labels = quantities.conditions
    likes = {
        sample: [
            name for view in views for name in _conditions_like(view, sample, own[own != sample], members)
        ]
        for own in members.values()
        for sample in own.tolist()
    }
    for sample in filter(likes.get, likes):
        offered = {labels[other] for other, theirs in likes.items() if labels[sample] in theirs}
        best = next((name for name in likes[sample] if name in offered), likes[sample][0])
        reason = (
            f"The sample {quantities.samples[sample]} may have the wrong label: it is labelled "
            f"{labels[sample]} but looks like {best}."
        )
        yield Suspect(sample, SWAPPED, best, reason)


def _conditions_like(view: _Distances, sample: int, others: Ints, members: Mapping[str, Ints]) -> list[str]:
    """Those that are clearly nearer to the sample than its replicates, the `others`. The nearest first."""
    distances, clearly, found = view.values, _factor(view, len(others) + 1), {}
    to_own = _middle(distances[sample, others])
    for name, own in members.items():
        if len(own) < 2 or not to_own > clearly * (to_theirs := _middle(distances[sample, own])):
            continue
        # The two conditions must be two clusters, and not the ends of one cloud.
        between = _middle(distances[np.ix_(others, own[distances[sample, own] <= to_theirs])])
        if between > clearly * np.fmax(_middle(distances[np.ix_(others, others)]), to_theirs):
            found[name] = to_theirs
    return sorted(found, key=found.__getitem__)


def _are_distinct(view: _Distances, first: Ints, second: Ints) -> bool:
    """Whether every sample of two conditions would be found among the other's."""
    clearly = _factor(view, min(len(first), len(second)))
    return all(
        _middle(view.values[sample, theirs]) > clearly * _middle(view.values[sample, own])
        for own, theirs in ((first, second), (second, first))
        for sample in own
    )


def _factor(view: _Distances, samples: int) -> float:
    """For a condition of so many samples. Two runs of one day may be alike by chance."""
    return view.clearly if samples > 2 else view.clearly**2


def _middle(values: Floats) -> float:
    """The median, or the lower of two middle values, so that one wrong replicate of two does not move it."""
    known = np.sort(values[~np.isnan(values)])
    return float(known[(len(known) - 1) // 2]) if len(known) else np.nan
