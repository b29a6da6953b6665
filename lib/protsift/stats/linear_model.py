"""Weighted least squares for many rows at once. The rows share their samples, but each has its own weights.

A model is a sum of factors, such as condition + donor. The factor with most levels is removed by
subtracting its weighted means, so a hundred donors cost little more than one. The other columns are
removed one after another (Gram-Schmidt). A column that adds nothing in some row is skipped in that row.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from protsift.arrays import Bools, Floats, Ints

_NOTHING_LEFT = 1e-10  # of a column's sum of squares, once the columns before it are removed


class LinearFit(NamedTuple):
    residuals: Floats  # row by sample. Without meaning where the weight is 0
    degrees: Ints  # per row: the residual degrees of freedom
    effect: Floats  # per row: the coefficient of the tested samples, or 0 where it cannot be estimated
    information: Floats  # per row: the effect's variance is the residual variance over this


class Model:
    """A mean for each sample, as the sum of one effect from each factor. Without a factor it is constant."""

    def __init__(self, samples: int, factors: Sequence[Ints] = ()) -> None:
        """Each factor has a number for each sample. Samples with equal numbers have the same level."""
        self._samples = samples
        indicators = [_indicator(factor) for factor in factors if np.ptp(factor)] or [np.ones((samples, 1))]
        self.indicators = sorted(indicators, key=lambda indicator: -indicator.shape[1])

    @cached_property
    def degrees(self) -> int:
        """The residual degrees of freedom of a row that has a value for every sample."""
        if len(self.indicators) == 1:
            return self._samples - int(self.indicators[0].shape[1])
        complete = np.ones((1, self._samples))
        return int(self.fit(complete, complete).degrees[0])

    def fit(self, values: Floats, weights: Floats, tested: Bools | None = None) -> LinearFit:
        """Fit each row of `values`, which are row by sample. A missing value must have the weight 0.

        `tested` adds one more column to the model: the samples that differ from the rest by the effect.
        """
        largest, *others = self.indicators
        level_weights = weights @ largest
        per_weight = ratio(np.ones(1), level_weights)

        def centred(matrix: Floats) -> Floats:
            return np.asarray(matrix - ((weights * matrix) @ largest * per_weight) @ largest.T)

        residuals = centred(np.where(weights > 0, values, 0))
        rank = np.count_nonzero(level_weights, axis=1)
        nothing: Floats = np.zeros(len(values))
        effect = information = nothing
        columns = [column for indicator in others for column in indicator.T[1:]]
        earlier: list[tuple[Floats, Floats]] = []  # a column's new part, and what gives its coefficient
        for column in columns if tested is None else [*columns, tested.astype(float)]:
            new_part = centred(column)
            for part, extractor in earlier:
                new_part -= _row_products(extractor, new_part)[:, None] * part
            weighted = weights * new_part
            information = _row_products(weighted, new_part)
            information[information <= _NOTHING_LEFT * (weights @ column)] = 0
            extractor = ratio(weighted, information[:, None])
            effect = _row_products(extractor, residuals)
            residuals -= effect[:, None] * new_part
            rank += information > 0
            earlier.append((new_part, extractor))
        if tested is None:
            effect = information = nothing
        return LinearFit(residuals, np.count_nonzero(weights, axis=1) - rank, effect, information)


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """The quotient, or 0 where the denominator is 0."""
    return np.asarray(numerator / np.where(denominator == 0, np.inf, denominator))


def _indicator(factor: Ints) -> Floats:
    """Sample by level: 1 where the sample has the level."""
    return np.asarray(factor[:, None] == np.unique(factor), dtype=float)


def _row_products(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", first, second))
