"""What the models of a test say of each row of counts.

The rows are fitted a few at a time. That is faster, and no matrix of means outlives its rows.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from protsift.arrays import Floats, Ints
from protsift.quant import count_model
from protsift.quant.layout import Layout
from protsift.stats import ratio

_CELLS_AT_ONCE = 15_000  # these stay in the processor's cache
NOTHING = 1e-9  # a gain in deviance or a log ratio below this is an error of rounding


class Scatter(NamedTuple):
    """Of the Poisson model, with a value per row."""

    mean_count: Floats
    deviance: Floats
    degrees: Floats
    gain: Floats  # in deviance, over the model without a difference between the conditions


class Effects(NamedTuple):
    """Of the model at some φ, with a value per row."""

    deviance: Floats
    pearson: Floats  # the sum of the squared Pearson residuals
    gain: Floats
    log2_ratios: Floats  # row by compared condition: its rate over that of the first, with a pseudocount
    information: Floats  # the variance of the last one's natural log is the dispersion over this


@dataclass(frozen=True)
class RowFits:
    counts: Floats  # row by sample of the layout
    rows: Ints  # those to fit. Each has a count
    sizes: Floats
    layout: Layout

    def scatter(self) -> Scatter:
        return Scatter(*self._in_parts(self._scatter))

    def effects(self, variation: float) -> Effects:
        return Effects(*self._in_parts(lambda counts: self._effects(counts, variation)))

    def _in_parts(self, fit: Callable[[Floats], tuple[Floats, ...]]) -> list[Floats]:
        at_once = max(_CELLS_AT_ONCE // len(self.sizes), 1)
        starts = range(0, max(len(self.rows), 1), at_once)
        parts = [fit(self.counts[self.rows[start : start + at_once]]) for start in starts]
        return [np.concatenate(values) for values in zip(*parts, strict=True)]

    def _scatter(self, counts: Floats) -> Scatter:
        means, deviance, gain = self._both_models(counts, 0.0)
        return Scatter(
            counts.mean(axis=1), deviance, count_model.residual_degrees(means, self.layout.full), gain
        )

    def _effects(self, counts: Floats, variation: float) -> Effects:
        means, deviance, gain = self._both_models(counts, variation)
        pearson = ratio((counts - means) ** 2, means * (1 + variation * means)).sum(axis=1)
        # The pseudocount is one PSM in a condition of average size.
        sides = self.layout.sides
        means += self.sizes / np.mean([self.sizes[side].sum() for side in sides])
        log2_rates, weights = np.log2(means / self.sizes), means / (1 + variation * means)
        fits = [
            self.layout.as_the_first(number).fit(log2_rates, weights, tested=sides[number])
            for number in range(1, len(sides))
        ]
        log2_ratios = np.column_stack([np.zeros(len(counts)), *(fit.effect for fit in fits)])
        return Effects(deviance, pearson, gain, log2_ratios, fits[-1].information)

    def _both_models(self, counts: Floats, variation: float) -> tuple[Floats, Floats, Floats]:
        """The means and deviance of the full model, and its gain over the null model."""
        means, null_means = (
            count_model.fit_means(counts, self.sizes, model, variation)
            for model in (self.layout.full, self.layout.null)
        )
        deviance = count_model.deviance(counts, means, variation)
        gain = count_model.deviance(counts, null_means, variation) - deviance
        return means, deviance, np.where(gain > NOTHING, gain, 0)
