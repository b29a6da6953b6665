"""The scaling of counts, by the methods that `normalisation` describes.

Counts are not changed: each contrast gives its samples a size.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from protsift.arrays import Floats, Ints
from protsift.quant.contrasts import Contrast, ContrastWarnings
from protsift.quant.unchanged import FEWEST_PROTEINS, OF_CHANGED, TOO_FEW, centres_of_changes

_LOG2 = float(np.log(2))
_MATTERS = 1.25  # the factor between two scales from which they differ
_UNLIKELY_DEPTH = 8  # the factor between two conditions' samples from which enrichment may be the cause
_LEAST_COMMON_SHARE = 0.1  # of the PSMs of one sample, in the proteins that agree
_USUAL_VARIATION, _BROAD = 0.02, 1.0  # the variance of a log ratio beyond counting: in a spike, and without
_MOST_STEPS = 100
_CLOSE_ENOUGH = 1e-3


class _Shares(NamedTuple):
    values: list[Floats]  # they add up to 1. A second set follows if it fits about as well
    is_robust: bool  # else too few proteins agreed, and they are the shares of the totals


class CountSizes:
    """The sizes of a design's samples in each of its contrasts."""

    def __init__(self, counts: Floats, totals: Floats, method: str, reference: Floats | None = None) -> None:
        """`counts` are protein by sample. `totals` count each PSM once. So does a `reference`, of its own."""
        self._counts, self._totals, self._method = np.asfortranarray(counts), totals, method
        self._reference = reference
        self._of_replicates: dict[tuple[int, ...], Floats] = {}  # they serve many contrasts

    def of(self, contrast: Contrast, warnings: ContrastWarnings) -> tuple[list[Floats], str]:
        """The sizes, any that fit about as well, and the method that gave them in the end.

        None of the samples may be empty. No size is below its sample's total, so they can stand in a
        contingency table.
        """
        samples, totals, method = contrast.samples, self._totals[contrast.samples], self._method
        if self._reference is not None or method in ("none", "within"):
            found, is_robust = [self._given(samples, contrast.conditions)], True
        else:
            found, is_robust = self._shares(samples, contrast.conditions, totals)
            # Where the conditions are unlike in their blocks, the blocks' effects blur the ratio. It is clear
            # within each block, and the model takes out whatever error is left between the blocks.
            for own in contrast.unbalanced_blocks():
                within = self._shares(samples[own], contrast.conditions[own], found[0][own]).values
                for shares, inner in zip(found, (within[0], within[-1]), strict=False):
                    shares[own] = shares[own].sum() * inner
            self._warn(contrast, found[0] / totals, is_robust, warnings)
            found = [totals] if method == "total" else found
        sizes = [np.maximum(shares * (totals / shares).max(), totals) for shares in found]
        return sizes, "reference" if self._reference is not None else method if is_robust else "total"

    def of_all(self, conditions: Ints) -> Floats:
        """Each sample's size with all conditions on one scale, as a picture needs it."""
        samples = np.arange(len(conditions))
        if self._reference is not None or self._method in ("none", "within"):
            return self._given(samples, conditions)
        return (
            self._totals if self._method == "total" else self._shares(samples, conditions, self._totals)[0][0]
        )

    def _given(self, samples: Ints, conditions: Ints) -> Floats:
        """The sizes where the user has said what is equal: a reference, all samples, or all conditions."""
        if self._reference is not None:
            return np.asarray(np.maximum(self._reference[samples], 0.5))
        if self._method == "none":
            return np.ones(len(samples))
        return np.asarray(self._among_replicates(samples, conditions) * np.bincount(conditions)[conditions])

    def _among_replicates(self, samples: Ints, conditions: Ints) -> Floats:
        """Each sample's share of its condition, from its ratio to the sum of the others."""
        shares = np.ones(len(samples))
        for side in (conditions == number for number in np.flatnonzero(np.bincount(conditions) > 1)):
            if (key := tuple(samples[side].tolist())) not in self._of_replicates:
                counts, totals = self._counts[:, samples[side]], self._totals[samples[side]]
                whole = counts.sum(axis=1)
                found = special.expit([_of_replicates(own, whole - own) for own in counts.T])
                found = np.where(np.isnan(found), totals / totals.sum(), found)
                self._of_replicates[key] = found / found.sum()
            shares[side] = self._of_replicates[key]
        return shares

    def _shares(self, samples: Ints, conditions: Ints, otherwise: Floats) -> _Shares:
        """Each sample's share of their size. The sizes `otherwise` serve where too few proteins agree."""
        conditions = np.unique(conditions, return_inverse=True)[1]
        counts, within = self._counts[:, samples], self._among_replicates(samples, conditions)
        sizes, replicates = np.bincount(conditions, otherwise), np.bincount(conditions)
        pooled = np.column_stack(
            [counts[:, conditions == number].sum(axis=1) for number in range(len(sizes))]
        )
        of_pools = _variation(counts, pooled[:, conditions] * within, 1 - within) * np.bincount(
            conditions, within**2
        )
        first, found = sizes.argmax(), [[0.0]] * len(sizes)
        for other in np.flatnonzero(np.arange(len(sizes)) != first):
            variation, equal = (
                of_pools[other] + of_pools[first],
                np.log(replicates[other] / replicates[first]),
            )
            found[other] = log_ratios_of_unchanged(pooled[:, other], pooled[:, first], variation, equal)
        ratios = np.exp([[own[place] if own else np.nan for own in found] for place in (0, -1)])
        shares = np.where(np.isnan(ratios), sizes / sizes[first], ratios)[:, conditions] * within
        return _Shares([own / own.sum() for own in shares[: max(map(len, found))]], all(found))

    def _warn(self, contrast: Contrast, per_psm: Floats, is_robust: bool, warnings: ContrastWarnings) -> None:
        """`per_psm` is each sample's robust size over its total."""
        totals = self._totals[contrast.samples]
        factors = [np.average(per_psm[side], weights=totals[side]) for side in contrast.sides]
        depths = [(per_psm * totals)[side].mean() for side in contrast.sides]
        for_a_pull_down = "For a pull-down from equal amounts of material, give --normalise within."
        if self._method == "total" and max(factors) >= _MATTERS * min(factors):
            warnings.add(
                f"{contrast.name} ({max(factors) / min(factors):.1f}-fold)",
                "Total counts and the unchanged proteins disagree on the scale, so the normalisation matters",
                "Total counts are used, so unchanged proteins may be called. Else give --normalise robust.",
            )
        elif self._method == "robust" and not is_robust:
            warnings.add(
                contrast.name,
                TOO_FEW,
                f"They are scaled by their total counts, which enriched proteins can skew. {for_a_pull_down}",
            )
        elif max(depths) > _UNLIKELY_DEPTH * min(depths):
            warnings.add(
                f"{contrast.name} ({max(depths) / min(depths):.0f}-fold)",
                "One condition's samples are taken to be far deeper than another's, and are scaled down",
                for_a_pull_down,
            )


def _variation(counts: Floats, means: Floats, freedom: Floats) -> float:
    """The squared coefficient of variation between replicates, beyond counting. `freedom` is per sample."""
    weights = (means > 0) / (1 + 0.1 * means) ** 2
    excess = np.minimum((counts - means) ** 2, 4 * means**2 + 10 * means) - freedom * means
    total = (weights * freedom * means**2).sum()
    return max(round(float((weights * excess).sum() / total), 9), 0) if total > 1e-6 else _USUAL_VARIATION


def _of_replicates(first: Floats, second: Floats) -> float:
    """The log of first / second on which most rows agree, or NaN if they have too little in common."""
    in_both = (first >= 1) & (second >= 1)
    if in_both.sum() < FEWEST_PROTEINS:
        return np.nan
    return _nearest_peak(
        first, second, float(np.median(np.log(first[in_both] / second[in_both]))), _USUAL_VARIATION
    )


def log_ratios_of_unchanged(
    first: Floats, second: Floats, variation: float, at_equal_depth: float = 0
) -> list[float]:
    """The log of first / second among the unchanged rows, and any that fits about as well.

    There is none if they have too little in common. `variation` is a log ratio's variance beyond counting.
    """
    if np.count_nonzero((first >= 1) & (second >= 1)) < FEWEST_PROTEINS:
        return []
    x, y = (own[first + second >= 2] + 0.5 for own in (first, second))
    variances = (1 / x + 1 / y + variation) / _LOG2**2
    best, *rivals = (
        _nearest_peak(first, second, _LOG2 * change, variation + _USUAL_VARIATION / 4 if is_spike else _BROAD)
        for change, is_spike, _ in centres_of_changes(np.log2(x / y), variances, at_equal_depth / _LOG2)
    )
    return [] if np.isnan(best) else [best, *(one for one in rivals if abs(one - best) > np.log(_MATTERS))]


def _nearest_peak(first: Floats, second: Floats, log_ratio: float, spread: float) -> float:
    """Each step weighs a row by its precision, and by the chance that it agrees. NaN if too few PSMs do.

    Small counts do not bias it, as they do a mean of log ratios.
    """
    x, y = (own[(first >= 1) & (second >= 1)] for own in (first, second))
    both = x + y
    for _ in range(_MOST_STEPS):
        share = special.expit(log_ratio)
        # x is binomial, but cannot be 0 or `both`, since those rows are left out.
        all_in_x, all_in_y = np.exp(both * np.log(share)), np.exp(both * np.log1p(-share))
        excess = x - both * (share - all_in_x) / (1 - all_in_x - all_in_y)
        # Its variance, midway between the expected share and the one that was seen.
        variance = both / (both + 1) * np.sqrt(share * (1 - share) * (x + share) * (y + 1 - share))
        inflation = 1 + spread * variance
        density = np.exp(-(excess**2) / (2 * variance * inflation)) * np.sqrt(variance / inflation)
        agreement = density / (density + OF_CHANGED)
        weights = agreement / inflation
        step = weights @ excess / (weights @ variance) if weights.any() else 0.0
        log_ratio += step
        if abs(step) < _CLOSE_ENOUGH:
            break
    common_share = max(agreement @ x / first.sum(), agreement @ y / second.sum())
    return round(float(log_ratio), 7) if common_share >= _LEAST_COMMON_SHARE else np.nan  # as in `unchanged`
