"""From ions to abundances: fit `log2 intensity = ion + sample` to the ions of each row.

A value is weighted by its precision, and an outlier counts less (Huber). A row is any set of ions, such as
those of a peptide group.
"""

from dataclasses import dataclass, fields

import numpy as np
from scipy import sparse

from protsift import arrays
from protsift.arrays import Floats, Ints, Matrix
from protsift.quant.intensities.noise import Noise
from protsift.quant.intensities.values import Values
from protsift.stats.linear_model import ratio
from protsift.stats.two_way import TwoWay

_HUBER = 1.345  # standard deviations, beyond which a residual counts less
_ROUNDS = 5
_ROUNDS_OF_LEARNING = 2
_LEAST_FREEDOM = 0.2  # 1 - leverage. A value with less says little about the noise


@dataclass(frozen=True)
class Levels:
    """Row by sample."""

    log2: Floats  # NaN where no ion was measured
    noise: Floats  # its variance
    part: Ints  # equal for the samples that common ions link. Only those can be compared

    def take(self, rows: Ints) -> "Levels":
        return Levels(self.log2[rows], self.noise[rows], self.part[rows])


@dataclass(frozen=True)
class Rollup:
    levels: Levels
    noise: Noise
    row: Ints  # per ion of a row, in the order of the rows
    ion: Ints  # the same: its number among the values
    weights: Matrix  # such an ion by sample
    residuals: Matrix  # the same, times the weights

    def joined(self, other: "Rollup") -> "Rollup":
        """These rows, and then the other's."""
        mine, theirs = self.levels, other.levels
        return Rollup(
            Levels(*(np.vstack([getattr(mine, f.name), getattr(theirs, f.name)]) for f in fields(Levels))),
            self.noise,
            np.append(self.row, other.row + len(mine.log2)),
            np.append(self.ion, other.ion),
            sparse.vstack([self.weights, other.weights], "csr"),
            sparse.vstack([self.residuals, other.residuals], "csr"),
        )


def roll_up(values: Values, ions: Matrix, noise: Noise | None = None) -> Rollup:
    """`ions` is row by ion. Without a `noise`, that is learned from these rows."""
    shape = (ions.shape[0], values.samples)
    row = np.repeat(np.arange(shape[0]), arrays.row_sizes(ions))
    own = values.of_ions(ions.indices)
    cell = (row[own.ion] * shape[1] + own.sample).astype(np.int32 if np.prod(shape) < 2**30 else np.int64)
    table = TwoWay(own.ion, cell, (len(row), shape[0] * shape[1]))

    learning = _ROUNDS_OF_LEARNING if noise is None else 0
    weights = np.ones(len(cell))
    effects = table.fit(own.log2, weights)
    for done in range(_ROUNDS):
        fitted = effects.rows[own.ion] + effects.columns[cell]
        residuals, freedom = own.log2 - fitted, _freedom(table, weights)
        if noise is None or done < learning:
            some = freedom >= _LEAST_FREEDOM
            noise = Noise.learned(fitted[some], residuals[some] ** 2 / freedom[some])
        variances = noise.variances(fitted)
        distance = np.abs(residuals) / np.sqrt(variances * np.maximum(freedom, _LEAST_FREEDOM))
        weights = _HUBER / np.maximum(distance, _HUBER) / variances
        effects = table.fit(own.log2, weights, effects.columns)

    def by_ion(of_values: Floats) -> Matrix:
        starts = np.append(0, np.cumsum(own.sizes))
        return sparse.csr_array((of_values, own.sample, starts), (len(row), shape[1]))

    residuals = own.log2 - effects.rows[own.ion] - effects.columns[cell]
    log2, variance = _on_the_scale_of_sums(table, effects.columns, own), _variances(table, weights, own)
    levels = Levels(log2.reshape(shape), variance.reshape(shape), table.part_of_column.reshape(shape))
    assert noise is not None
    return Rollup(levels, noise, row, ions.indices, by_ion(weights), by_ion(weights * residuals))


def _freedom(table: TwoWay, weights: Floats) -> Floats:
    """1 - leverage, which is exact for a row with no missing value and even weights."""
    of_ion, of_cell = table.row_sums(weights)[table.row], table.column_sums(weights)[table.column]
    return np.asarray(np.maximum((1 - weights / of_ion) * (1 - weights / of_cell), 0))


def _on_the_scale_of_sums(table: TwoWay, effects: Floats, own: Values) -> Floats:
    """The abundances of linked samples add up to what their intensities do, as in MaxLFQ."""
    sums = table.column_sums(np.exp2(own.log2))
    scale = ratio(table.part_sums(sums), table.part_sums(np.exp2(effects)))
    return np.asarray(effects + np.log2(np.where(sums > 0, scale, np.nan)))


def _variances(table: TwoWay, weights: Floats, own: Values) -> Floats:
    """1 / Σ weights. An ion that only one sample has counts only where that sample has no other."""
    telling = table.column_sums(weights * (own.sizes > 1)[own.ion])
    return ratio(np.ones(1), np.where(telling > 0, telling, table.column_sums(weights)))
