"""Fit `value = row effect + column effect` to a large table of which few cells are filled.

The row effects are eliminated, and conjugate gradients solve for the column effects. A step takes one pass
over the values, and no matrix of columns by columns is formed. The table may fall into parts that share no
row or column. Each is solved on its own, and only the differences within a part have a meaning.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from protsift.arrays import Floats, Ints
from protsift.stats.linear_model import ratio

_CLOSE_ENOUGH = 1e-8  # the largest change of a column's effect that its own values still ask for
_MOST_STEPS = 2000


class Effects(NamedTuple):
    rows: Floats
    columns: Floats


class TwoWay:
    """Where the values stand. The same table can then be fitted with one set of weights after another."""

    def __init__(self, row: Ints, column: Ints, shape: tuple[int, int]) -> None:
        """Each value's `row` and `column`. The values must be in the order of their rows."""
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
        per_row, per_column = (ratio(np.ones(1), sums(weights)) for sums in (self.row_sums, self.column_sums))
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
