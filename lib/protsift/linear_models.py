"""Weighted least squares for many rows at once, which share one model matrix but have their own weights.

Arrays are sample by row here, so that a sum over samples is a product with a sparse matrix. No product of
dense matrices is used: its last digits depend on the processor, and tables must not.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from protsift import arrays
from protsift.arrays import Floats, Ints
from protsift.core.parallel import in_parallel
from protsift.stats import ratio

_NOTHING_LEFT = 1e-10  # of a column's sum of squares, once the columns before it are removed
_CELLS_AT_ONCE = 40_000  # these stay in the processor's cache
_ROWS_AT_ONCE = 200  # at least, or the steps would be too short to be fast


class Factor:
    """The level of each sample."""

    def __init__(self, numbers: Ints) -> None:
        """Samples with equal numbers have the same level. Levels are numbered as they first appear."""
        self.levels = pd.factorize(numbers)[0]
        self.first = arrays.first_of_each(self.levels)
        self.has_repeats = len(self.first) < len(self.levels)

    def __len__(self) -> int:
        return len(self.first)

    @cached_property
    def _members(self) -> sparse.csr_array:
        return _adding(self.levels, len(self))

    def sums(self, of_samples: Floats) -> Floats:
        return np.asarray(self._members @ of_samples) if self.has_repeats else of_samples

    def spread(self, of_levels: Floats) -> Floats:
        """Each sample gets the value of its level."""
        return of_levels[self.levels] if self.has_repeats else of_levels


def _adding(targets: Ints, size: int) -> sparse.csr_array:
    """The matrix that adds each item to its target."""
    items = len(targets)
    return sparse.csc_array((np.ones(items), targets, np.arange(items + 1)), (size, items)).tocsr()


class _ColumnSums:
    """The weighted sums of the model's columns in each level of a factor, and their products.

    Most are 0 whatever the weights, as a donor is in few batches. Only the others are held, as entries.
    """

    def __init__(self, levels: Ints, columns: Floats) -> None:
        (sample, column), width = np.nonzero(columns), columns.shape[1]
        keys, entry = np.unique(levels[sample] * width + column, return_inverse=True)
        self.level, column_of_entry = np.divmod(keys, max(width, 1))
        self.of_weights = sparse.csr_array(
            (columns[sample, column], (entry, sample)), (len(keys), len(levels))
        )
        self.by_level = _adding(self.level, levels.max() + 1)
        self._first, self._second = (self.by_level.T @ self.by_level).nonzero()  # pairs within a level
        self._cell = column_of_entry[self._first] * width + column_of_entry[self._second]
        self._by_cell, self._by_first = _adding(self._cell, width * width), _adding(self._first, len(keys))

    def products(self, weights: Floats, times: Floats) -> Floats:
        """Σ over the levels of `times` · s sᵀ, where s holds a level's sums. The matrix is laid out flat."""
        sums = self.of_weights @ weights
        return np.asarray(self._by_cell @ ((sums * times[self.level])[self._first] * sums[self._second]))

    def multiplied(self, matrix: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """The entries of a flat `matrix` times s, and each level's sᵀ · `matrix` · s."""
        sums = self.of_weights @ weights
        entries = self._by_first @ (matrix[self._cell] * sums[self._second])
        return entries, self.by_level @ (entries * sums)


class LinearFit(NamedTuple):
    """Each array has a column per row of values."""

    effects: Floats  # per tested column, or 0 where it cannot be estimated
    information: Floats  # the same: its precision, if the tested columns behind it are known
    residuals: Floats  # per replicate. Without meaning where the weight is 0
    weights: Floats  # per replicate
    freedom: Floats  # per replicate: 1 - leverage. Their sum is the residual degrees of freedom
    explained: Floats  # the sum of squares of the tested columns

    @property
    def degrees(self) -> Floats:
        return np.asarray(self.freedom.sum(axis=0).round(6))


class Model:
    """A sample's mean is the effect of its block, plus a coefficient times each column.

    The `block` is removed by subtracting weighted means, so a hundred donors cost little more than one. A
    column is skipped in a row where it adds nothing to those before it. The last columns are `tested`.

    The samples of one of the `replicates` share its deviation from the model, and so are correlated. They
    must be of one block. Residuals and degrees of freedom are those of the replicates.
    """

    def __init__(
        self, columns: Floats, tested: int = 0, block: Ints | None = None, replicates: Ints | None = None
    ) -> None:
        self.samples, self.tested = len(columns), tested
        self.block = Factor(np.zeros(len(columns), dtype=int) if block is None else block)
        self.replicates = Factor(np.arange(len(columns)) if replicates is None else replicates)
        is_needed = (columns != self.block.spread(columns[self.block.first])).any(axis=0)
        is_needed[len(is_needed) - tested :] = True
        columns = columns[:, is_needed]
        self.columns, self.transposed = sparse.csr_array(columns), sparse.csr_array(columns.T)
        self.in_samples = _ColumnSums(np.arange(len(columns)), columns)
        self.in_blocks = _ColumnSums(self.block.levels, columns)
        self.in_replicates = self.in_samples
        if self.replicates.has_repeats:
            self.in_replicates = _ColumnSums(self.replicates.levels, columns)

    @classmethod
    def of_blocks(cls, samples: int, blocks: Sequence[Ints]) -> "Model":
        """Nothing but these blocks, whose levels are numbered from 0."""
        largest, *others = sorted(blocks, key=np.max, reverse=True) or [np.zeros(samples, dtype=int)]
        columns = [np.eye(levels.max() + 1)[levels] for levels in others]
        return cls(np.hstack([np.zeros((samples, 0)), *columns]), block=largest)

    @cached_property
    def complete(self) -> LinearFit:
        """The fit of a row that has every value, and equal weights."""
        ones = np.ones((self.samples, 1))
        return self.fit(ones, ones, np.ones(len(self.replicates)))

    def fit(self, values: Floats, weights: Floats, variation: Floats | None = None) -> LinearFit:
        """A missing value must have the weight 0. `variation` is each replicate's further variance."""
        between = np.zeros((len(self.replicates), 1)) if variation is None else variation[:, None]

        def fit(values: Floats, weights: Floats) -> LinearFit:
            equations, values = NormalEquations(self, weights, between), np.where(weights > 0, values, 0)
            step = equations.step(equations.scores(values))
            residuals = ratio(self.replicates.sums(weights * (values - step.of_samples)), equations.totals)
            about = equations.information, residuals, equations.of_replicates, equations.freedom()
            return LinearFit(step.effects, *about, step.gain_of_tested)

        return LinearFit(*self.in_slices(fit, values, weights))

    def in_slices(self, work: Callable[..., Sequence[Floats]], *matrices: Floats) -> list[Floats]:
        """The `work` on a few rows at a time. That is faster, and takes less memory."""
        at_once = max(_CELLS_AT_ONCE // self.samples, _ROWS_AT_ONCE)

        def of_slice(start: int) -> Sequence[Floats]:
            return work(*(np.ascontiguousarray(matrix[..., start : start + at_once]) for matrix in matrices))

        starts = range(0, max(matrices[0].shape[1], 1), at_once)
        parts = in_parallel(partial(of_slice, start) for start in starts)
        return [np.concatenate(values, axis=-1) for values in zip(*parts, strict=True)]


class Step(NamedTuple):
    of_samples: Floats  # the fitted values
    effects: Floats  # the coefficients of the tested columns
    gain_of_others: Floats  # what the block and the other columns take off the sum of squares
    gain_of_tested: Floats  # and what the tested ones take off the rest


class NormalEquations:
    """The model at some weights, solved by Cholesky's method.

    `between` is the variance that the samples of a replicate share.
    """

    def __init__(self, model: Model, weights: Floats, between: Floats) -> None:
        self._model, self._weights, replicates = model, weights, model.replicates
        self.totals = replicates.sums(weights)
        kept = 1 / (1 + between * self.totals)
        self._shared, self.of_replicates = between * kept, self.totals * kept
        self._effective = weights * replicates.spread(kept)
        self._per_block = ratio(1, model.block.sums(self._effective))

        width, rows = model.columns.shape[1], weights.shape[1]
        own = weights if replicates.has_repeats else self._effective
        matrix = model.in_samples.products(np.ones((model.samples, 1)), own)
        least = _NOTHING_LEFT * matrix[:: width + 1]
        if replicates.has_repeats:
            matrix -= model.in_replicates.products(weights, self._shared)
        matrix -= model.in_blocks.products(self._effective, self._per_block)
        self._lower = lower = matrix.reshape(width, width, rows)
        self._per_root = np.zeros((width, rows))  # 0 for a column that is skipped
        for at in range(width):
            lower[at:, at] -= np.einsum("ikr,kr->ir", lower[at:, :at], lower[at, :at])
            self._per_root[at] = ratio(1, np.sqrt(lower[at, at] * (lower[at, at] > least[at]) + 0.0))
            lower[at:, at] *= self._per_root[at]
        self._first_tested = width - model.tested
        self.information = ratio(1, self._per_root[self._first_tested :] ** 2)

    def scores(self, values: Floats) -> Floats:
        """The values times the inverse of their covariance."""
        replicates = self._model.replicates
        shared = replicates.spread(self._shared * replicates.sums(self._weights * values))
        return np.asarray(self._weights * (values - shared))

    def step(self, scores: Floats, choose: Callable[[Floats, Floats], Floats] | None = None) -> Step:
        """The least squares solution for these `scores`.

        `choose` sets the effects instead. It gets the gain of the others, and the scores of the tested
        columns in standard errors.
        """
        model, block, first = self._model, self._model.block, self._first_tested
        of_blocks = block.sums(scores)
        means = of_blocks * self._per_block
        reduced = self._forward(model.transposed @ (scores - self._effective * block.spread(means)))
        of_others = (of_blocks * means).sum(axis=0) + (reduced[:first] ** 2).sum(axis=0)
        coefficients = self._backward(reduced, choose(of_others, reduced[first:]) if choose else None)
        fitted = model.columns @ coefficients
        fitted += block.spread(means - block.sums(self._effective * fitted) * self._per_block)
        return Step(fitted, coefficients[first:], of_others, (reduced[first:] ** 2).sum(axis=0))

    def freedom(self) -> Floats:
        """1 - leverage for each replicate, and 0 for one without a value."""
        model, replicates, (width, rows) = self._model, self._model.replicates, self._per_root.shape
        identity = np.repeat(np.eye(width)[:, :, None], rows, axis=2)
        inverse = self._backward(self._forward(identity)).reshape(width * width, rows)
        # With x the replicate's mean of the columns, and m its block's: (x - m)ᵀ · inverse · (x - m).
        shares = self._weights * replicates.spread(ratio(1, self.totals))
        in_block = self._effective * model.block.spread(self._per_block)
        entries, of_blocks = model.in_blocks.multiplied(inverse, in_block)
        distance = model.in_replicates.multiplied(inverse, shares)[1]
        distance -= 2 * replicates.sums(shares * (model.in_blocks.of_weights.T @ entries))
        distance += (of_blocks + self._per_block)[model.block.levels[replicates.first]]
        return np.asarray(np.maximum(1 - self.of_replicates * distance, 0) * (self.totals > 0))

    def _forward(self, values: Floats) -> Floats:
        """In place."""
        for at, per_root in enumerate(self._per_root):
            values[at] -= np.einsum("kr,k...r->...r", self._lower[at, :at], values[:at])
            values[at] *= per_root
        return values

    def _backward(self, values: Floats, effects: Floats | None = None) -> Floats:
        values, free = values.copy(), len(values)
        if effects is not None:
            values[self._first_tested :], free = effects, self._first_tested
        for at in reversed(range(free)):
            values[at] -= np.einsum("kr,k...r->...r", self._lower[at + 1 :, at], values[at + 1 :])
            values[at] *= self._per_root[at]
        return values


# A large table of which few cells are filled

_CLOSE_ENOUGH = 1e-8  # the largest change of a column's effect that its own values still ask for
_MOST_STEPS = 2000


class Effects(NamedTuple):
    rows: Floats
    columns: Floats


class TwoWay:
    """Fits `value = row effect + column effect` to a large table of which few cells are filled.

    The row effects are eliminated, and conjugate gradients solve for the column effects. A step takes one
    pass over the values, and no matrix of columns by columns is formed. The table may fall into parts that
    share no row or column. Only the differences within a part have a meaning.
    """

    def __init__(self, row: Ints, column: Ints, shape: tuple[int, int]) -> None:
        """Each value's `row` and `column`. The values must be in the order of their rows."""
        from scipy.sparse.csgraph import connected_components  # slow to import, and counts do not need it

        self.row, self.column, self.shape = row, column, shape
        self._starts = np.searchsorted(row, np.arange(shape[0] + 1)).astype(column.dtype)
        rows_first = np.append(self._starts, np.full(shape[1], len(row), dtype=column.dtype))
        links = (np.ones(len(row)), column + shape[0], rows_first)
        self.parts, part = connected_components(sparse.csr_array(links, (sum(shape),) * 2), directed=False)
        self.part_of_row, self.part_of_column = part[: shape[0]], part[shape[0] :]

    def row_sums(self, values: Floats) -> Floats:
        return np.asarray(self._table(values) @ np.ones(self.shape[1]))

    def column_sums(self, values: Floats) -> Floats:
        return np.asarray(np.ones(self.shape[0]) @ self._table(values))

    def part_sums(self, of_columns: Floats) -> Floats:
        """From a value per column, the sum over each column's part."""
        return np.asarray(np.bincount(self.part_of_column, of_columns, self.parts)[self.part_of_column])

    def fit(self, values: Floats, weights: Floats, start: Floats | None = None) -> Effects:
        """By weighted least squares. `start` are the column effects of an earlier fit."""
        table, weighted = self._table(weights), weights * values
        per_row, per_column = (ratio(1, sums(weights)) for sums in (self.row_sums, self.column_sums))
        of_columns, row_means = self.column_sums(weights), self.row_sums(weighted) * per_row

        def normal_matrix_times(effects: Floats) -> Floats:
            return np.asarray(of_columns * effects - (per_row * (table @ effects)) @ table)

        effects = np.zeros(self.shape[1]) if start is None else start.copy()
        left = self.column_sums(weighted) - row_means @ table - normal_matrix_times(effects)
        direction: Floats = np.zeros(self.shape[1])
        size = direction
        for _ in range(_MOST_STEPS):
            asked = left * per_column
            is_open = self.part_sums((np.abs(asked) > _CLOSE_ENOUGH).astype(float)) > 0
            if not is_open.any():
                break
            size_before, size = size, self.part_sums(left * asked) * is_open
            direction = asked * is_open + ratio(size, size_before) * direction
            bent = normal_matrix_times(direction)
            step = ratio(size, self.part_sums(direction * bent))
            effects += step * direction
            left -= step * bent
        return Effects(row_means - per_row * (table @ effects), effects)

    def _table(self, values: Floats) -> sparse.csr_array:
        return sparse.csr_array((values, self.column, self._starts), self.shape)
