"""Weighted least squares for many rows at once. The rows share their samples, but each has its own weights.

A model is a sum of factors, such as condition + donor. The factor with most levels is removed by
subtracting its weighted means, so a hundred donors cost little more than one. The other columns are
removed one after another (Gram-Schmidt). A column that adds nothing in some row is skipped in that row.

No product of dense matrices is used. Its last digits depend on the processor, and tables must not.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints

_NOTHING_LEFT = 1e-10  # of a column's sum of squares, once the columns before it are removed


class LinearFit(NamedTuple):
    residuals: Floats  # row by sample. Without meaning where the weight is 0
    degrees: Ints  # per row: the residual degrees of freedom
    effect: Floats  # per row: the coefficient of the tested samples, or 0 where it cannot be estimated
    information: Floats  # per row: the effect's variance is the residual variance over this
    leverage: Floats | None = None  # row by sample: the share of a value in its own fitted value


class Factor:
    """The level of each sample."""

    def __init__(self, numbers: Ints) -> None:
        """Samples with equal numbers have the same level."""
        self.levels = arrays.group_ids(numbers)
        self._order = np.argsort(self.levels, kind="stable")
        self._starts = np.flatnonzero(arrays.run_starts(self.levels[self._order]))

    def __len__(self) -> int:
        return len(self._starts)

    def sums(self, values: Floats) -> Floats:
        """From a value per sample on the last axis, to a sum per level. Indexing by `levels` goes back."""
        return np.add.reduceat(values[..., self._order], self._starts, axis=-1)


class Model:
    """A mean for each sample, as the sum of one effect from each factor. Without a factor it is constant."""

    def __init__(self, samples: int, factors: Sequence[Ints] = ()) -> None:
        """Each factor has a number for each sample."""
        self._samples = samples
        telling = [Factor(numbers) for numbers in factors if np.ptp(numbers)]
        self.factors = sorted(telling, key=len, reverse=True) or [Factor(np.zeros(samples, dtype=int))]

    @cached_property
    def degrees(self) -> int:
        """The residual degrees of freedom of a row that has a value for every sample."""
        if len(self.factors) == 1:
            return self._samples - len(self.factors[0])
        complete = np.ones((1, self._samples))
        return int(self.fit(complete, complete).degrees[0])

    def fit(
        self, values: Floats, weights: Floats, tested: Bools | None = None, *, with_leverage: bool = False
    ) -> LinearFit:
        """Fit each row of `values`, which are row by sample. A missing value must have the weight 0.

        `tested` adds one more column to the model: the samples that differ from the rest by the effect.
        """
        largest, *others = self.factors
        level_weights = largest.sums(weights)
        per_weight = ratio(np.ones(1), level_weights)

        def centred(matrix: Floats) -> Floats:
            return np.asarray(matrix - (largest.sums(weights * matrix) * per_weight)[:, largest.levels])

        residuals = centred(np.where(weights > 0, values, 0))
        rank = np.count_nonzero(level_weights, axis=1)
        nothing: Floats = np.zeros(len(values))
        effect = information = nothing
        columns = [factor.levels == level for factor in others for level in range(1, len(factor))]
        earlier: list[tuple[Floats, Floats]] = []  # a column's new part, and what gives its coefficient
        for column in columns if tested is None else [*columns, tested]:
            new_part = centred(column.astype(float))
            for part, extractor in earlier:
                new_part -= _row_products(extractor, new_part)[:, None] * part
            weighted = weights * new_part
            information = _row_products(weighted, new_part)
            information[information <= _NOTHING_LEFT * weights[:, column].sum(axis=1)] = 0
            extractor = ratio(weighted, information[:, None])
            effect = _row_products(extractor, residuals)
            residuals -= effect[:, None] * new_part
            rank += information > 0
            earlier.append((new_part, extractor))
        if tested is None:
            effect = information = nothing
        leverage = None
        if with_leverage:
            leverage = weights * per_weight[:, largest.levels]
            for part, extractor in earlier:
                leverage += part * extractor
        return LinearFit(residuals, np.count_nonzero(weights, axis=1) - rank, effect, information, leverage)


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """The quotient, or 0 where the denominator is 0."""
    return np.asarray(numerator / np.where(denominator == 0, np.inf, denominator))


def _row_products(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", first, second))
