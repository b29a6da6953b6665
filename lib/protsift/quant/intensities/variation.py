"""An abundance's variance among replicates: a constant for its condition, plus a multiple of its noise.

Both are fitted over all groups. So a sample with few or weak ions counts less, and so does a condition that
varies more.
"""

from dataclasses import dataclass, replace

import numpy as np

from protsift.arrays import Floats
from protsift.quant.layout import Layout
from protsift.stats import Factor, ratio

ROWS_AT_AN_END = 25  # among which a fit is flat. A lone row beyond the others would get any variance
_ROUNDS = 3
_MOST_SQUARE = 10  # times the expected one: a group that varies far more than others must not rule the fit
_PRIOR_DEGREES = 50  # a condition has so many more that vary as all conditions do
_LEAST_FREEDOM = 0.01
_LEAST_VARIANCE = 1e-6


@dataclass(frozen=True)
class Variation:
    constants: Floats  # per sample of the layout
    multiple: float
    least_noise: float = 0  # too few rows show how those with less vary

    def weights(self, noise: Floats) -> Floats:
        """Row by sample, and 0 where the `noise` is NaN."""
        variances = self.constants + self.multiple * np.maximum(noise, self.least_noise)
        return np.asarray(np.nan_to_num(1 / np.maximum(variances, _LEAST_VARIANCE)))

    @classmethod
    def fitted(cls, log2: Floats, noise: Floats, layout: Layout) -> "Variation":
        """From rows by the layout's samples. A value is left out where its `noise` is NaN."""
        known = np.ones(1) if np.isnan(noise).all() else noise[~np.isnan(noise)]
        least, typical = np.quantile(known, [min(ROWS_AT_AN_END / max(len(noise), 1), 0.25), 0.5])
        variation = cls(np.full(len(layout.samples), typical), 1.0)
        for done in range(_ROUNDS):
            weights = variation.weights(noise)
            fit = layout.full.fit(log2, weights, with_leverage=True)
            assert fit.leverage is not None
            freedom = np.where((weights > 0) & (fit.leverage < 1 - _LEAST_FREEDOM), 1 - fit.leverage, 0)
            if not freedom.any():
                break
            squares = ratio(fit.residuals**2, freedom)
            if done:
                squares = np.minimum(squares, _MOST_SQUARE * ratio(np.ones(1), weights))
            variation = _regressed(squares, np.nan_to_num(noise), freedom, weights, Factor(layout.conditions))
        return replace(variation, least_noise=least)


def _regressed(
    squares: Floats, noise: Floats, freedom: Floats, weights: Floats, conditions: Factor
) -> Variation:
    """The squared residuals on the noise, with an intercept for each condition."""
    precision = freedom * weights * weights

    def total(values: Floats) -> Floats:
        return conditions.sums(values.sum(axis=0))

    mean_square, mean_noise = (ratio(total(precision * v), total(precision)) for v in (squares, noise))
    spread = noise - mean_noise[conditions.levels]
    slope = ratio((precision * spread * squares).sum(), (precision * spread * spread).sum())
    all_is_noise = (precision * squares).sum() / (precision * noise).sum()
    multiple = float(np.clip(slope, min(all_is_noise, 1) / 2, all_is_noise))
    own, degrees = np.maximum(mean_square - multiple * mean_noise, 0), total(freedom)
    constants = (degrees * own + _PRIOR_DEGREES * np.average(own, weights=degrees)) / (
        degrees + _PRIOR_DEGREES
    )
    # Nothing shows how a condition without replicates varies.
    constants = np.where(degrees > 0, constants, constants[degrees > 0].max())
    return Variation(constants[conditions.levels].round(9), round(multiple, 9))
