"""Which samples look swapped, and which are outliers.

A sample looks swapped when it is clearly nearer to another condition's samples than to its own replicates,
and those agree with each other. In a pull-down, the amount of background can outweigh all else in a distance.
So where a few proteins set two conditions far apart, those decide. An outlier is a sample that lies between
two conditions, is far from every other sample, or has far fewer proteins than its replicates.
"""

import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.design import NO_CONDITION, Samples, named_conditions
from protsift.linear_models import Model
from protsift.psms.columns import flags
from protsift.quant.quantities import Quantities
from protsift.stats import ratio

SWAPPED, OUTLIER = "swapped", "outlier"
FEWEST = 20  # proteins or ions. Fewer may be alike, or missing, by chance
DIGITS = 6  # of a product of dense matrices. Further ones depend on the processor
_PROTEINS_PER_BIN = 200
_FAR_OUT = 4  # standard deviations. Beyond, values count less, or a few proteins would outweigh all others
_CLEARLY = 1.8  # the factor between two squared distances
_CLEARLY_AMONG_FEW = 2.5  # the same over the most variable proteins, which show chance patterns more
_FAR = 4  # the same: twice as far
_FEWEST_FOR_AN_OUTLIER = 4  # samples in the study
_FEWEST_MARKERS, _MOST_MARKERS = 5, 10
_LEAST_GAP = 2  # in log2, between two conditions' values of a marker
_WEAK = 0.1  # the quantile of a sample's values that stands for a missing one


class FlaggedSample(NamedTuple):
    sample: int
    finding: str  # SWAPPED or OUTLIER
    looks_like: str  # the other condition, for a swap
    reason: str  # a sentence


class Flags(NamedTuple):
    flagged: list[FlaggedSample]  # at most one for each sample, in their order
    is_possible: bool  # there are replicates, and enough proteins to compare them by
    distinct_pairs: int = 0  # of conditions: those that differ enough for a swap to show
    pairs: int = 0


class _Distances(NamedTuple):
    values: Floats  # sample by sample
    clearly: float  # the factor that counts as clear


def flag_samples(quantities: Quantities, log2: Floats) -> Flags:
    """`log2` is from `well_measured`."""
    if len(log2) < FEWEST or not quantities.samples.are_replicates.any():
        return Flags([], False)
    samples = quantities.samples
    log2 = np.where(samples.is_aside, np.nan, log2)  # a pool is like everything, and too like its repeats
    batches = list(samples.batches.values())
    blocks = [level for level in batches if _is_mixed(level, samples.condition).mean() > 0.5]
    as_measured = _standardised(log2, samples.condition, [])
    within_blocks = _standardised(log2, samples.condition, blocks) if blocks else as_measured
    views = [
        _Distances(_distances(within_blocks), _CLEARLY),
        _Distances(_distances(_most_variable(within_blocks)), _CLEARLY_AMONG_FEW),
    ]
    labels = np.where(samples.is_aside, NO_CONDITION, samples.conditions)
    members = {name: np.flatnonzero(labels == name) for name in named_conditions(labels.tolist())}
    found = [
        *_swapped(samples, views, members, _Markers(quantities, blocks, members)),
        *_with_few_proteins(quantities),
    ]
    found += _far_out(samples, _distances(as_measured), batches)
    pairs = list(itertools.combinations(members.values(), 2))
    distinct = sum(any(_are_distinct(view, *pair) for view in views) for pair in pairs)
    return Flags(sorted({one.sample: one for one in reversed(found)}.values()), True, distinct, len(pairs))


def in_sentences(quantities: Quantities, flagged: list[FlaggedSample]) -> list[str]:
    """Two samples that each look like the other's condition share one sentence."""
    names, conditions = quantities.samples.names, quantities.samples.conditions
    left, sentences = list(flagged), []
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


def _is_mixed(level: Ints, condition: Ints) -> Bools:
    """Per sample, whether its level has other conditions too. Else its effect is not known from theirs."""
    return np.asarray(np.bincount(level[arrays.one_of_each(arrays.group_ids(level, condition))])[level] > 1)


def _with_few_proteins(quantities: Quantities) -> Iterator[FlaggedSample]:
    proteins = (quantities.values > 0).sum(axis=0)
    for sample, usual in sparse_samples(proteins, quantities.samples.are_replicates).items():
        reason = (
            f"The sample {quantities.samples.names[sample]} looks like an outlier: {proteins[sample]:,} "
            f"{quantities.noun} have a value in it, and about {usual:,.0f} in each of its replicates."
        )
        yield FlaggedSample(sample, OUTLIER, "", reason)


def _far_out(samples: Samples, distances: Floats, batches: list[Ints]) -> Iterator[FlaggedSample]:
    nearest = np.fmin.reduce(distances, axis=1)
    if np.count_nonzero(~np.isnan(nearest)) < _FEWEST_FOR_AN_OUTLIER:
        return
    for level in batches:  # the only sample of a batch may well differ
        alone = np.bincount(level)[level] == 1
        nearest[alone & (alone.mean() <= 0.5)] = np.nan
    columns = [np.array(values) for values in samples.columns.values()]
    for sample, others in enumerate(samples.are_replicates):
        if others.any() and np.isnan(distances[sample, others]).all():  # as in a control with few proteins
            continue
        usual = np.maximum(_middle(nearest[others]), _middle(nearest))  # some conditions vary more
        if nearest[sample] > _FAR * usual:  # and so may some days, or the levels of any other column
            alike = ((values == values[sample]) & (np.arange(len(values)) != sample) for values in columns)
            usual = np.nanmax([usual, *(_middle(nearest[own]) for own in alike if own.sum() > 2)])
        if nearest[sample] > _FAR * usual > 0:
            reason = (
                f"The sample {samples.names[sample]} looks like an outlier: it differs from every other "
                f"sample at least {np.sqrt(nearest[sample] / usual):.1f} times as much as replicates do."
            )
            yield FlaggedSample(sample, OUTLIER, "", reason)


class _Range(NamedTuple):
    """Per protein, where the samples of one condition lie."""

    low: Floats
    middle: Floats
    high: Floats


class _Markers:
    """The few proteins that set two conditions far apart, as a bait and its binders do.

    A missing value counts as a weak one here. Contaminants are no markers.
    """

    def __init__(self, quantities: Quantities, blocks: list[Ints], members: Mapping[str, Ints]) -> None:
        log2 = pd.DataFrame(quantities.log2()[~flags(quantities.proteins, "is_contaminant")])
        self._has_values = log2.notna().any().to_numpy()
        values = np.where(log2.isna(), log2.quantile(_WEAK), log2).T
        self._log2 = Model.of_blocks(len(values), blocks).fit(values, 1.0 * ~np.isnan(values)).residuals
        self._ranges = {}
        for name, own in members.items():
            if len(ordered := np.sort(self._log2[own[self._has_values[own]]], axis=0)) > 1:
                middle, spare = np.median(ordered, axis=0), (len(ordered) + 1) // 4  # those may be swapped
                margin = 2 * np.median(np.abs(ordered - middle), axis=0)
                self._ranges[name] = _Range(ordered[spare] - margin, middle, ordered[-1 - spare] + margin)

    def places(self, name: str, samples: Ints) -> list[dict[str, Floats]]:
        """Per sample of this condition, by each other that has markers: the range where most of those put it.

        0 is the level of its own condition, and 1 that of the other.
        """
        found: list[dict[str, Floats]] = [{} for _ in samples]
        for other in (other for other in self._ranges if other != name and name in self._ranges):
            here, there = self._ranges[name], self._ranges[other]
            gap = np.maximum(here.low - there.high, there.low - here.high).round(DIGITS)
            if len(markers := np.flatnonzero(gap > _LEAST_GAP)) < _FEWEST_MARKERS:
                continue
            markers = markers[np.argsort(-gap[markers], kind="stable")[:_MOST_MARKERS]]
            start, end = here.middle[markers], there.middle[markers]
            along = (self._log2[np.ix_(samples, markers)] - start) / (end - start)
            ranges = np.quantile(along, [0.2, 0.8], axis=1).T.round(DIGITS) * self._has_values[samples, None]
            for own, place in zip(found, ranges, strict=True):
                own[other] = place
        return found


def _swapped(
    samples: Samples, views: list[_Distances], members: Mapping[str, Ints], markers: _Markers
) -> Iterator[FlaggedSample]:
    """A sample is said to look like the nearest condition, or like one that it can have swapped with."""
    labels, likes = samples.conditions, {}
    for name, own in members.items():
        for sample, places in zip(own.tolist(), markers.places(name, own), strict=True):
            near = [
                one for view in views for one in _conditions_like(view, sample, own[own != sample], members)
            ]
            reached = {other: low for other, (low, high) in places.items() if high > 0.75}
            likes[sample] = [other for other in near if other in reached or other not in places]
            likes[sample] += sorted(
                (other for other in reached if reached[other] > 0.5), key=lambda one: -reached[one]
            )
            if near and not likes[sample] and places[near[0]][1] > 0.25:
                reason = (
                    f"The sample {samples.names[sample]} looks like an outlier: it lies between its "
                    f"replicates and {near[0]}. In a pull-down, more background does that."
                )
                yield FlaggedSample(sample, OUTLIER, "", reason)
    for sample in filter(likes.get, likes):
        offered = {labels[other] for other, theirs in likes.items() if labels[sample] in theirs}
        best = next((name for name in likes[sample] if name in offered), likes[sample][0])
        reason = (
            f"The sample {samples.names[sample]} may have the wrong label: it is labelled "
            f"{labels[sample]} but looks like {best}."
        )
        yield FlaggedSample(sample, SWAPPED, best, reason)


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


def sparse_samples(sizes: Ints, are_replicates: Bools) -> dict[int, float]:
    """The samples with under half as many values as their replicates, and how many those usually have."""
    usual = [_middle(1.0 * sizes[others]) if others.any() else 0 for others in are_replicates]
    return {sample: many for sample, many in enumerate(usual) if sizes[sample] < min(many / 2, many - FEWEST)}


def _standardised(log2: Floats, conditions: Ints, blocks: list[Ints]) -> Floats:
    """Around each protein's mean, in units of the variation between replicates, less the `blocks`."""
    known = 1.0 * ~np.isnan(log2)
    # The samples were normalised by their labels, which are in doubt here. A median would jump
    # between the background and the binders of a pull-down.
    log2 = log2 - row_means((log2 - row_means(log2)[:, None]).T)
    left = Model.of_blocks(len(conditions), blocks).fit(log2.T, known.T).residuals.T * known
    fit = Model.of_blocks(len(conditions), [conditions]).fit(left.T, known.T)
    variances = ratio((fit.residuals**2 * fit.weights).sum(axis=0), fit.degrees)
    # Noise grows as abundance falls. A protein's own variance would not do: swapped labels inflate it.
    for alike in np.array_split(np.arange(len(log2)), max(1, len(log2) // _PROTEINS_PER_BIN)):
        measured = variances[alike][variances[alike] > 1e-12]
        variances[alike] = np.median(measured) if len(measured) else 1
    z = _FAR_OUT * np.arcsinh(left / np.sqrt(variances)[:, None] / _FAR_OUT)
    return np.where(known > 0, z, np.nan)


def _most_variable(z: Floats) -> Floats:
    """A tenth of the proteins, chosen without a look at the samples' labels."""
    order = np.argsort(-row_means(z**2).round(9), kind="stable")
    return z[order[: max(len(z) // 10, FEWEST)]]


def _distances(z: Floats) -> Floats:
    """Sample by sample: the mean squared difference of standardised values. None to itself."""
    known, z = 1.0 * ~np.isnan(z), np.nan_to_num(z)
    common, squares = known.T @ known, (z**2).T @ known
    mean_squares = ratio(squares + squares.T - 2 * z.T @ z, common).round(DIGITS)
    return np.where((common >= FEWEST) & ~np.eye(len(common), dtype=bool), mean_squares, np.nan)


def row_means(values: Floats) -> Floats:
    return ratio(np.nansum(values, axis=1), (~np.isnan(values)).sum(axis=1))
