"""From ions to abundances: fit `log2 intensity = ion + sample` to the ions of each row.

A row is any set of ions, such as those of a peptide group. A value is weighted by its precision. An
outlier counts less (Huber), and so does an ion that often strays from the others. The study's residuals show
how noisy a value is. The rows have only that in common, so they are fitted a slice at a time.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from protsift import arrays
from protsift.arrays import Floats, Ints, Matrix
from protsift.core.parallel import in_parallel
from protsift.linear_models import TwoWay
from protsift.stats import MAD_OF_A_NORMAL, ratio

VALUES_AT_ONCE = 100_000
_HUBER = 1.345  # standard deviations, beyond which a residual counts less
_PRIOR_DEGREES = 16  # that the usual noise has beside an ion's own
_ROUNDS = 5
_ROUNDS_OF_LEARNING = 2
_LEAST_FREEDOM = 0.2  # 1 - leverage. A value with less says little about the noise
_USUAL_NOISE = 0.1  # a variance of log2 intensities, for a study that shows none
_LEAST_NOISE = 1e-4
_ENDS_OF_BINS, _LEAST_PER_BIN = special.ndtr(np.linspace(-2.75, 2.75, 21)), 100
_MOST_VALUES = 500_000  # more would not change the estimate of the noise


@dataclass(frozen=True)
class Values:
    """The log2 intensities that were measured, by ion and then by sample. An ion has one value at least."""

    ion: Ints
    sample: Ints
    log2: Floats
    samples: int

    @classmethod
    def summed(cls, ion: Ints, sample: Ints, intensities: Floats, samples: int) -> "Values":
        """From intensities in any order. Those of one ion and sample are added up."""
        place = arrays.group_ids(ion, sample)
        first = arrays.one_of_each(place)
        sums = arrays.group_sum(place, intensities)
        return cls(ion[first].astype(np.int32), sample[first].astype(np.int32), np.log2(sums), samples)

    @cached_property
    def sizes(self) -> Ints:
        """Per ion, in how many samples it was measured."""
        return np.bincount(self.ion)

    @property
    def shares(self) -> Floats:
        """The same as shares of the samples."""
        return np.asarray(self.sizes / self.samples)

    @cached_property
    def _starts(self) -> Ints:
        return np.cumsum(self.sizes) - self.sizes

    def of_ions(self, ions: Ints) -> "Values":
        """These ions, which may repeat. They are numbered anew, in this order."""
        sizes = self.sizes[ions]
        moved = self._starts[ions] - (np.cumsum(sizes) - sizes)
        taken = np.repeat(moved, sizes) + np.arange(sizes.sum())
        ion = np.repeat(np.arange(len(ions), dtype=np.int32), sizes)
        return Values(ion, self.sample[taken], self.log2[taken], self.samples)

    def less(self, shifts: Floats) -> "Values":
        """With a shift for each sample taken off."""
        return Values(self.ion, self.sample, self.log2 - shifts[self.sample], self.samples)


class Parts(NamedTuple):
    """The plexes or fractions of a study. An ion can only be missed by a sample that has one of its parts."""

    of_ions: Matrix  # ion by part
    samples: Matrix  # part by sample

    @classmethod
    def of_plexes(cls, values: Values, plex: Ints) -> "Parts":
        """An ion that a whole plex lacks may just not have been chosen for fragmentation."""
        of_ions = arrays.incidence(values.ion, plex[values.sample], (len(values.sizes), plex.max() + 1))
        return cls(of_ions, arrays.incidence(plex, np.arange(len(plex)), (plex.max() + 1, len(plex))))


class _Trend(NamedTuple):
    """A variance as a function of something, from the medians of squared residuals in bins."""

    at: Floats
    logs: Floats  # linear between these places

    @classmethod
    def of(cls, values: Floats, squares: Floats) -> "_Trend":
        """The bins are narrower toward the ends, where the variance changes most. Equal values share one."""
        order = arrays.rising_order(values := values.round(6))
        ordered, least = values[order], _LEAST_PER_BIN
        ends = np.searchsorted(ordered, ordered[(_ENDS_OF_BINS * len(order)).astype(int)])
        ends = np.unique(ends[(ends >= least) & (ends <= len(order) - least)])
        bins = np.split(order, ends[np.unique(ends // least, return_index=True)[1]])
        at, medians = (np.array([np.median(one[own]) for own in bins]) for one in (values, squares))
        return cls(at.round(6), np.log(np.maximum(medians / MAD_OF_A_NORMAL**2, _LEAST_NOISE)).round(6))

    def __call__(self, values: Floats) -> Floats:
        return np.asarray(np.exp(np.interp(values, self.at, self.logs)))


@dataclass(frozen=True)
class Noise:
    """The variance of a log2 intensity. It grows where an ion is weak, and where it is often missing."""

    by_level: _Trend
    by_share: _Trend  # a factor, by the share of the samples that have the ion

    @classmethod
    def learned(cls, slices: Sequence[tuple[Floats, Floats, Floats]]) -> "Noise":
        """From fitted levels, their ions' shares, and squared residuals that are corrected for leverage."""
        level, share, squares = map(np.concatenate, zip(*slices, strict=True))
        if not len(squares):
            return cls(*(_Trend(np.zeros(1), np.log([value])) for value in (_USUAL_NOISE, 1)))
        if len(squares) > _MOST_VALUES:
            some = np.random.default_rng(0).integers(0, len(squares), _MOST_VALUES)
            level, share, squares = level[some], share[some], squares[some]
        by_level = _Trend.of(level, squares)
        # Strong ions that saturate disagree with the others, but are no noisier.
        by_level.logs[by_level.logs.argmin() :] = by_level.logs.min()
        return cls(by_level, _Trend.of(share, squares / by_level(level)))

    @classmethod
    def of_replicates(cls, values: Values, condition: Ints) -> "Noise":
        """Where a row has one ion, only the samples of one `condition` can show it."""
        cell = arrays.group_ids(values.ion, condition[values.sample])
        means, freedom = arrays.group_mean(cell, values.log2)[cell], 1 - 1 / np.bincount(cell)[cell]
        some = freedom > 0
        squares = (values.log2 - means)[some] ** 2 / freedom[some]
        return cls.learned([(means[some], values.shares[values.ion[some]], squares)])

    def variances(self, level: Floats, values: Values) -> Floats:
        """Those of the `values`, if each has this `level`."""
        return np.asarray(self.by_level(level) * self.by_share(values.shares)[values.ion])


class Levels(NamedTuple):
    """Log2 abundances, row by sample."""

    log2: Floats  # NaN where no ion was measured
    noise: Floats  # its variance
    part: Ints  # equal for a row's samples that common ions link. Only those can be compared

    def take(self, rows: Ints) -> "Levels":
        return Levels(self.log2[rows], self.noise[rows], self.part[rows])


@dataclass(frozen=True)
class Rollup:
    """The fit of some rows."""

    levels: Levels
    noise: Noise
    row: Ints  # per ion of a row, in the order of the rows
    ion: Ints  # the same: its number among the values
    weights: Matrix  # such an ion by sample
    residuals: Floats  # per value, in the order of the `weights`
    variances: Floats  # per such ion: that of one value by the noise, before its residuals are heeded

    @classmethod
    def joined(cls, parts: Sequence["Rollup"]) -> "Rollup":
        """The rows of all parts in turn. They have the same noise."""
        firsts = np.cumsum([0, *(len(part.levels.log2) for part in parts[:-1])])
        return cls(
            Levels(*map(np.vstack, zip(*(part.levels for part in parts), strict=True))),
            parts[0].noise,
            np.concatenate([part.row + first for part, first in zip(parts, firsts, strict=True)]),
            np.concatenate([part.ion for part in parts]),
            sparse.vstack([part.weights for part in parts], "csr"),
            np.concatenate([part.residuals for part in parts]),
            np.concatenate([part.variances for part in parts]),
        )


def roll_up(values: Values, ions: Matrix, noise: Noise | None = None) -> Rollup:
    """`ions` is row by ion. Without a `noise`, that is learned from these rows."""
    slice_of_row = np.cumsum(ions @ values.sizes) // VALUES_AT_ONCE
    edges = [0, *np.flatnonzero(np.diff(slice_of_row)) + 1, ions.shape[0]]
    fits = in_parallel(partial(_Fit, values, ions[start:end]) for start, end in pairwise(edges))
    learning = _ROUNDS_OF_LEARNING if noise is None else 0
    for done in range(_ROUNDS):
        if noise is None or done < learning:
            noise = Noise.learned(in_parallel(fit.scatter for fit in fits))
        in_parallel(partial(fit.improve, noise) for fit in fits)
    assert noise is not None
    parts = in_parallel(partial(fit.result, noise) for fit in fits)
    del fits
    arrays.release_memory()
    rollup = Rollup.joined(parts)
    del parts
    arrays.release_memory()
    return rollup


class _Fit:
    """The fit of one slice of the rows. It starts with even weights."""

    def __init__(self, values: Values, ions: Matrix) -> None:
        self._shape, self._ions = (ions.shape[0], values.samples), ions.indices
        self._row = np.repeat(np.arange(ions.shape[0]), arrays.row_sizes(ions))
        self._own = own = values.of_ions(ions.indices)
        cells = ions.shape[0] * values.samples
        kind = np.int32 if cells < 2**30 else np.int64
        cell = (self._row[own.ion] * values.samples + own.sample).astype(kind)
        self._table = TwoWay(own.ion, cell, (len(self._row), cells))
        self._weights = np.ones(len(cell))
        self._effects = self._table.fit(own.log2, self._weights)

    def scatter(self) -> tuple[Floats, Floats, Floats]:
        """The levels and the corrected squares of the residuals that show the noise."""
        fitted, freedom = self._fitted(), _freedom(self._table, self._weights)
        some = freedom >= _LEAST_FREEDOM
        return (
            fitted[some],
            self._own.shares[self._own.ion[some]],
            (self._own.log2 - fitted)[some] ** 2 / freedom[some],
        )

    def improve(self, noise: Noise) -> None:
        """Weigh each value by its noise, its ion's scatter and its own residual, and fit again."""
        fitted, freedom = self._fitted(), _freedom(self._table, self._weights)
        variances = noise.variances(fitted, self._own)
        squares = self._table.row_sums((self._own.log2 - fitted) ** 2 / variances)
        own = (_PRIOR_DEGREES + squares) / (_PRIOR_DEGREES + self._table.row_sums(freedom))
        variances *= own[self._table.row]
        distance = np.abs(self._own.log2 - fitted) / np.sqrt(variances * np.maximum(freedom, _LEAST_FREEDOM))
        self._weights = _HUBER / np.maximum(distance, _HUBER) / variances
        self._effects = self._table.fit(self._own.log2, self._weights, self._effects.columns)

    def result(self, noise: Noise) -> Rollup:
        table, own, weights, effects = self._table, self._own, self._weights, self._effects
        residuals = own.log2 - effects.rows[table.row] - effects.columns[table.column]
        per_cell = (_on_the_scale_of_sums(table, effects.columns, own), _variances(table, weights, own))
        levels = Levels(*(values.reshape(self._shape) for values in (*per_cell, table.part_of_column)))
        variances = own.sizes / table.row_sums(1 / noise.variances(own.log2 - residuals, own))
        starts = np.append(0, np.cumsum(own.sizes)).astype(table.column.dtype)
        by_ion = sparse.csr_array((weights, own.sample, starts), (len(self._row), self._shape[1]))
        return Rollup(levels, noise, self._row, self._ions, by_ion, residuals, variances)

    def _fitted(self) -> Floats:
        return np.asarray(self._effects.rows[self._table.row] + self._effects.columns[self._table.column])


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
    of_linking_ions = table.column_sums(weights * (own.sizes > 1)[own.ion])
    return ratio(1, np.where(of_linking_ions > 0, of_linking_ions, table.column_sums(weights)))
