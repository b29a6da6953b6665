"""Every scaling of counts and intensities.

`total` goes by each sample's sum. In a pull-down, or where an abundant protein changes, that makes all other
proteins seem to change the other way. `robust` goes by the ratio on which most of them agree. It finds that
among the replicates of each condition, and then between the conditions, which are less noisy. `none` takes
all samples to be of one size.

Intensities are shifted once for the study (`log2_shifts`), and each contrast's changes are then centred
(`centre_of_changes`). `across_plexes` puts TMT plexes on one scale. Counts are not changed: each contrast
gives its samples a size (`CountSizes`).
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.messages import require_choice, warn
from protsift.design import Samples
from protsift.linear_models import TwoWay
from protsift.quant.comparison import NORMALISATIONS
from protsift.quant.contrasts import Contrast, ContrastWarnings
from protsift.quant.rollup import Values
from protsift.stats import mode, ratio

FEWEST_PROTEINS = 10  # that can show a common ratio

# Intensities

_FEWEST_FOR_A_MAJORITY, _FEW_GROUPS = 3, 30
_LEAST_IONS, _MOST_IONS = 200, 10_000  # of a sample. More would not change the estimate
_ROUNDS = 2
_WEIGHT_OF_A_POOL = 10_000  # so other samples count only where no pool does


def method_for(groups: int, asked: str) -> str:
    """How the intensities of so many groups are scaled. `robust` needs a majority of groups to go by."""
    require_choice("normalise", asked, NORMALISATIONS)
    if asked != "robust" or not 0 < groups < _FEW_GROUPS:
        return asked
    if groups < _FEWEST_FOR_A_MAJORITY:
        warn("The samples are not normalised: with one or two groups, that would take out their changes.")
        return "none"
    warn(
        f"The samples are normalised on very few groups ({groups}), and a change that most of them "
        "share is taken out. If the samples need no scaling, give --normalise none."
    )
    return asked


def log2_shifts(values: Values, samples: Samples, weights: Floats, method: str) -> Floats:
    """What is taken off each sample, by `robust` or `total`. `weights` say how much each ion counts."""
    totals = np.bincount(values.sample, np.exp2(values.log2) if method == "total" else None, values.samples)
    has_values = totals > 0
    if method == "total":
        shifts = np.log2(np.where(has_values, totals, 1))
    else:
        shifts = _by_most_ions(values, samples.condition_in_plex, weights)
    return np.asarray((shifts - ratio(shifts[has_values].sum(), has_values.sum())).round(7) * has_values)


def _by_most_ions(values: Values, condition: Ints, weights: Floats) -> Floats:
    in_condition = arrays.group_ids(values.ion, condition[values.sample])
    first = arrays.one_of_each(in_condition)
    within = _modes(in_condition, values.sample, values.log2, weights[values.ion], values.samples)
    means = arrays.group_mean(in_condition, values.less(within).log2)
    ion, own = values.ion[first], condition[values.sample[first]]
    replicates = np.bincount(in_condition) / np.bincount(condition)[own]
    return within + _modes(ion, own, means, weights[ion] * replicates, condition.max() + 1)[condition]


def _modes(ion: Ints, sample: Ints, log2: Floats, weights: Floats, samples: int) -> Floats:
    """Each sample's mode of its log ratios to the ions' means, over its most complete ions."""
    sizes = np.bincount(ion)[ion]
    chosen = [own[_most_complete(sizes[own])] for own in arrays.split_by(sample)]
    shifts = np.zeros(samples)
    for _ in range(_ROUNDS):
        shifted = log2 - shifts[sample]
        ratios = shifted - arrays.group_mean(ion, shifted)[ion]
        for own in filter(len, chosen):
            shifts[sample[own[0]]] += mode(ratios[own], weights[own])
    return shifts


def _most_complete(sizes: Ints) -> Ints:
    """The places of the half of a sample's ions that most samples have, with all that are as complete."""
    least = np.sort(sizes)[-min(len(sizes), max(len(sizes) // 2, _LEAST_IONS))]
    places = np.flatnonzero(sizes >= max(least, 2))
    return places[:: 1 + len(places) // _MOST_IONS]


def centre_of_changes(changes: Floats, precision: Floats) -> float:
    """The peak of a contrast's log2 changes, which `robust` takes as no change. Precise ones count most."""
    return mode(changes, precision) if len(changes) >= FEWEST_PROTEINS else 0.0


def across_plexes(log2: Floats, samples: Samples) -> Floats:
    """Internal reference scaling (Plubell 2017) of abundances, row by sample. The tests do not need it.

    Each row is shifted in each plex so that the pooled channels agree. Where no pool has it, the conditions
    are made to agree. Plexes that share no condition get the same mean.
    """
    plex = samples.plex
    if not plex.any() or np.isnan(log2).all():
        return log2
    row, sample = np.nonzero(~np.isnan(log2))
    in_plex = arrays.group_ids(row, plex[sample])
    order = np.argsort(in_plex, kind="stable")
    row, sample, in_plex = row[order], sample[order], in_plex[order]
    in_condition = arrays.group_ids(row, samples.condition[sample])
    table = TwoWay(in_plex, in_condition, (in_plex.max() + 1, in_condition.max() + 1))
    values, weights = log2[row, sample], np.where(samples.is_pool[sample], _WEIGHT_OF_A_POOL, 1.0)
    shifted = values - table.fit(values, weights).rows[in_plex]
    part = table.part_of_row[in_plex]
    aligned = np.full(log2.shape, np.nan)
    aligned[row, sample] = (
        shifted - arrays.group_mean(part, shifted)[part] + arrays.group_mean(row, values)[row]
    )
    return aligned


def warn_unless_linked(samples: Samples) -> None:
    plex, condition = samples.plex, samples.condition
    holds = arrays.incidence(plex, condition, (plex.max(initial=0) + 1, condition.max(initial=-1) + 1))
    if len(set(arrays.components(arrays.binary(holds @ holds.T)))) > 1:
        warn(
            "Some plexes share no condition and no pool, so a group gets the same mean in each. Do not "
            "compare the abundances between them. To link them, give a design that says what they share."
        )


# Counts

_MATTERS = 1.25  # the factor between the two methods from which the user is told
UNLIKELY_DEPTH = 8  # the factor between two conditions' samples from which enrichment is the likelier cause
_LEAST_COMMON_SHARE = 0.1  # of the PSMs of one sample, in the proteins that agree
_LEAST_PEAK_SHARE = 0.3  # of the proteins that are within sixfold of a peak
_MOST_STEPS = 100
_CLOSE_ENOUGH = 1e-3


class _Shares(NamedTuple):
    values: Floats  # they add up to 1
    is_robust: bool  # else too few proteins agreed, and they are the shares of the totals


class CountSizes:
    """The sizes of a design's samples in each of its contrasts."""

    def __init__(self, counts: Floats, totals: Floats, method: str) -> None:
        """`counts` are protein by sample. `totals` count each PSM once."""
        self._counts, self._totals, self._method = np.asfortranarray(counts), totals, method
        self._of_replicates: dict[tuple[int, ...], Floats] = {}  # they serve many contrasts

    def of(self, contrast: Contrast, warnings: ContrastWarnings) -> tuple[Floats, str]:
        """The sizes, and the method that gave them in the end. None of the samples may be empty.

        No size is below its sample's total, so they can stand in a contingency table.
        """
        totals = self._totals[contrast.samples]
        if self._method == "none":
            return np.full(len(totals), totals.max()), "none"
        shares, is_robust = self._shares(contrast.samples, contrast.conditions, totals)
        # Where the conditions are unlike in their blocks, the blocks' effects blur the ratio. It is clear
        # within each block, and the model takes out whatever error is left between the blocks.
        for own in contrast.unbalanced_blocks():
            within = self._shares(contrast.samples[own], contrast.conditions[own], shares[own])
            shares[own] = shares[own].sum() * within.values

        corrections = [shares[side].sum() / totals[side].sum() for side in contrast.sides]
        self._warn(contrast.name, is_robust, max(corrections) / min(corrections), warnings)
        sizes = totals if self._method == "total" else np.maximum(shares * (totals / shares).max(), totals)
        depths = [sizes[side].mean() for side in contrast.sides]
        if max(depths) > UNLIKELY_DEPTH * min(depths):
            warnings.add(
                f"{contrast.name} ({max(depths) / min(depths):.0f}-fold)",
                "One condition's samples are taken to be far deeper than another's, and are scaled down",
                "If most of their proteins are enriched instead, as in a pull-down, give --normalise none.",
            )
        return sizes, self._method if is_robust else "total"

    def of_all(self, conditions: Ints) -> Floats:
        """Each sample's size with all conditions on one scale, as a picture needs it."""
        if self._method == "robust":
            return self._shares(np.arange(len(conditions)), conditions, self._totals).values
        return self._totals if self._method == "total" else np.ones(len(conditions))

    def _shares(self, samples: Ints, conditions: Ints, otherwise: Floats) -> _Shares:
        """Each sample's share of their size. The sizes `otherwise` serve where too few proteins agree."""
        sides = [conditions == number for number in np.unique(conditions)]
        pooled = np.column_stack([self._counts[:, samples[side]].sum(axis=1) for side in sides])
        replicates = np.array([side.sum() for side in sides])
        between = _shares_of_columns(pooled, np.array([otherwise[side].sum() for side in sides]), replicates)
        shares = np.zeros(len(samples))
        for side, share in zip(sides, between.values, strict=True):
            own = samples[side]
            if (key := tuple(own.tolist())) not in self._of_replicates:
                self._of_replicates[key] = _shares_of_columns(self._counts[:, own], self._totals[own]).values
            shares[side] = share * self._of_replicates[key]
        return _Shares(shares, between.is_robust)

    def _warn(self, contrast: str, is_robust: bool, factor: float, warnings: ContrastWarnings) -> None:
        if self._method == "robust" and not is_robust:
            warnings.add(
                contrast,
                "The conditions have too few proteins in common for robust normalisation",
                "They are scaled by their total counts, which enriched proteins can skew. For a pull-down "
                "whose samples were prepared and injected alike, give --normalise none.",
            )
        elif factor >= _MATTERS:
            advice = (
                "Robust normalisation is used, which takes most proteins to be unchanged. If most did "
                "change, give --normalise total."
                if self._method == "robust"
                else "Total counts are used, so unchanged proteins may be called. If most proteins did not "
                "change, give --normalise robust."
            )
            fact = "Total counts and most proteins disagree on the scale, so the normalisation matters"
            warnings.add(f"{contrast} ({factor:.1f}-fold)", fact, advice)


def _shares_of_columns(counts: Floats, totals: Floats, replicates: Ints | None = None) -> _Shares:
    """Each column's share of the size of them all, from its ratio to the sum of the others.

    Where the columns are conditions, `replicates` says how many samples each has pooled.
    """
    if len(totals) == 1:
        return _Shares(np.ones(1), True)
    everything, log_ratios = counts.sum(axis=1), np.zeros(1 if len(totals) == 2 else len(totals))
    for column in range(len(log_ratios)):  # of two columns, one says it all
        at_equal_depth = None if replicates is None else special.logit(replicates[column] / replicates.sum())
        log_ratios[column] = common_log_ratio(
            counts[:, column], everything - counts[:, column], at_equal_depth
        )
    shares = special.expit(np.append(log_ratios, -log_ratios) if len(totals) == 2 else log_ratios)
    failed, by_totals = np.isnan(shares), totals / totals.sum()
    shares[failed] = by_totals[failed]
    return _Shares(shares / shares.sum(), not failed.any())


class _Window(NamedTuple):
    """How log ratios are told apart into those that agree and those that changed."""

    spread: float  # the variance of one that agrees, apart from counting
    changed_density: float  # that of a changed one, where a standard normal's is 1 at its peak


_NARROW, _WIDE = _Window(0.02, 0.3), _Window(1.0, 0.1)


class _Centre(NamedTuple):
    log_ratio: float
    agreement: Floats  # per row: the chance that it agrees
    is_close: Bools  # per row: within a standard deviation


def common_log_ratio(first: Floats, second: Floats, at_equal_depth: float | None = None) -> float:
    """The log of first / second on which most rows agree, or NaN if they have too little in common.

    It starts at the median, and moves to the nearest peak: that of the unchanged proteins. Between samples
    as unlike as two tissues there is no peak, and it takes the centre of the broad middle. A row that one
    sample lacks says nothing about the scale, and is left out.

    In a pull-down most proteins may be enriched. Give the log ratio that samples of equal depth would have,
    and a peak far from that gives way to the background's.
    """
    in_both = (first >= 1) & (second >= 1)
    if in_both.sum() < FEWEST_PROTEINS:
        return np.nan
    x, y = first[in_both], second[in_both]
    log_ratios, precision = np.log(x / y), x * y / (x + y)
    median = float(np.median(log_ratios))
    centre = _nearest_centre(x, y, median, _NARROW)
    # Here small counts weigh less, since they are close to any ratio.
    around = precision / (10 + precision) * (np.abs(log_ratios - centre.log_ratio) < np.log(6))
    if around @ centre.is_close < _LEAST_PEAK_SHARE * around.sum():
        centre = _nearest_centre(x, y, median, _WIDE)
    if at_equal_depth is not None:
        by_peak = centre.log_ratio - at_equal_depth
        by_totals = np.log(first.sum() / second.sum()) - at_equal_depth
        # The side that the peak makes far shallower is a control only if it has far fewer PSMs too.
        if abs(by_peak) > np.log(UNLIKELY_DEPTH) and by_totals * np.sign(by_peak) > np.log(2):
            control = second if by_peak > 0 else first
            centre = _background(x, y, control[in_both] / control.sum(), centre, at_equal_depth) or centre
    common_share = max(centre.agreement @ x / first.sum(), centre.agreement @ y / second.sum())
    return centre.log_ratio if common_share >= _LEAST_COMMON_SHARE else np.nan


def _background(
    x: Floats, y: Floats, of_control: Floats, peak: _Centre, at_equal_depth: float
) -> _Centre | None:
    """The centre of the rows well off the peak, toward equal depth, if they hold most of the control.

    `of_control` is each row's share of the PSMs of the shallower side.
    """
    log_ratios = np.log(x / y)
    is_off_peak = (log_ratios - peak.log_ratio) * np.sign(at_equal_depth - peak.log_ratio) > np.log(4)
    if is_off_peak.sum() < FEWEST_PROTEINS or of_control[is_off_peak].sum() < 0.5:
        return None
    centre = _nearest_centre(x, y, float(np.median(log_ratios[is_off_peak])), _NARROW)
    return centre if abs(centre.log_ratio - at_equal_depth) < abs(peak.log_ratio - at_equal_depth) else None


def _nearest_centre(x: Floats, y: Floats, log_ratio: float, window: _Window) -> _Centre:
    """Each step weighs a row by its precision, and by the chance that it agrees."""
    both = x + y
    for _ in range(_MOST_STEPS):
        share = special.expit(log_ratio)
        # x is binomial, but cannot be 0 or `both`, since those rows are left out.
        all_in_x, all_in_y = np.exp(both * np.log(share)), np.exp(both * np.log1p(-share))
        excess = x - both * (share - all_in_x) / (1 - all_in_x - all_in_y)
        # Its variance, midway between the expected share and the one that was seen.
        variance = both / (both + 1) * np.sqrt(share * (1 - share) * (x + share) * (y + 1 - share))
        inflation = 1 + window.spread * variance
        squared_distance = excess**2 / (variance * inflation)
        density = np.exp(-squared_distance / 2) * np.sqrt(variance / inflation)
        agreement = density / (density + window.changed_density)
        weights = agreement / inflation
        step = weights @ excess / (weights @ variance) if weights.any() else 0.0
        log_ratio += step
        if abs(step) < _CLOSE_ENOUGH:
            break
    # Further digits depend on the processor.
    return _Centre(round(float(log_ratio), 7), agreement, squared_distance < 1)
