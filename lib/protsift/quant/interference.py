"""How far the peptides of one protein disagree about a change, beyond their noise.

Other ions overlap a peptide's, or it was wrongly identified. That error is the same in every replicate, so
replicates cannot show it. Its usual variance is estimated over the study, as in a meta-analysis (Paule and
Mandel 1982). A row whose own peptides disagree more, as where one of them jumps, gets more.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.quant.rollup import Rollup
from protsift.stats import Prior, ratio

DEGREES_OF_INTERFERENCE = 20  # of freedom that its variance counts as, since its tails are long
_PRIOR_DEGREES = 4  # that the usual scatter has beside an ion's or a row's own
_MOST_SQUARE = 10  # times the expected one: a few rows must not set the usual variance
_STEPS = 8


class _Side(NamedTuple):
    """Per ion of a row, over some samples."""

    weight: Floats
    residual: Floats  # the weighted mean
    values: Floats
    squares: Floats  # of the residuals around their mean


class Interference:
    def __init__(self, rollup: Rollup, peptide: Ints) -> None:
        """`peptide` has that of each ion."""
        self._rollup, self._rows = rollup, len(rollup.levels.log2)
        self._peptide = arrays.group_ids(rollup.row, peptide[rollup.ion])
        self._row = rollup.row[arrays.one_of_each(self._peptide)]
        self._sides: dict[bytes, _Side] = {}  # a condition's serves many contrasts

    def variances(self, a: Ints, b: Ints, among: Bools) -> Floats:
        """What interference adds to each row's change between these samples. `among` rows estimate it."""
        row, weight, change, noise = self._of_peptides(self._side(a), self._side(b))

        def by_row(values: Floats) -> Floats:
            return arrays.group_sum(row, values, self._rows)

        degrees, usual = np.bincount(row, minlength=self._rows) - 1.0, 0.0
        used = among & (degrees > 0)
        for _ in range(_STEPS):
            precision = 1 / (noise + usual)
            total = by_row(precision)
            scatter = by_row(precision * change**2) - ratio(by_row(precision * change) ** 2, total)
            excess = (np.minimum(scatter, _MOST_SQUARE * degrees) - degrees)[used].sum()
            slope = (total - ratio(by_row(precision**2), total))[used].sum()
            usual, before = max(0.0, usual + float(ratio(excess, slope))), usual
            if usual == before:  # as where the peptides agree within their noise
                break

        own, several = np.ones(self._rows), degrees > 0
        squares = np.maximum(scatter[several] / degrees[several], 1)
        own[several] = (
            Prior(_PRIOR_DEGREES, np.ones_like).moderate(squares, degrees[several], squares).variances
        )
        shares = (weight / by_row(weight)[row]) ** 2
        return np.where(degrees < 0, usual, own * usual * by_row(shares) + (own - 1) * by_row(shares * noise))

    def _of_peptides(self, a: _Side, b: _Side) -> tuple[Ints, Floats, Floats, Floats]:
        """Of each that both sides have: its row, its weight there, its own change, and the noise of that."""
        rollup, weight = self._rollup, ratio(a.weight * b.weight, a.weight + b.weight)
        values, freedom = a.values + b.values, 1 - ratio(weight, np.bincount(rollup.row, weight)[rollup.row])
        variance = _PRIOR_DEGREES * rollup.variances + a.squares + b.squares
        variance /= _PRIOR_DEGREES + freedom * np.maximum(values - 2, 0)
        total, change, noise = (
            arrays.group_sum(self._peptide, weight * own, len(self._row))
            for own in (1, b.residual - a.residual, weight * variance * ratio(values, a.values * b.values))
        )
        known = total > 0
        return self._row[known], total[known], ratio(change, total)[known], ratio(noise, total**2)[known]

    def _side(self, samples: Ints) -> _Side:
        if (key := samples.tobytes()) not in self._sides:
            weights, residuals = self._rollup.weights, self._rollup.residuals
            is_among = 1.0 * np.bincount(samples, minlength=weights.shape[1])

            def sums(of_values: Floats) -> Floats:
                table = sparse.csr_array((of_values, weights.indices, weights.indptr), weights.shape)
                return np.asarray(table @ is_among)

            weight, values = weights @ is_among, sums(np.ones(len(residuals)))
            squares = sums(residuals**2) - ratio(sums(residuals) ** 2, values)
            self._sides[key] = _Side(weight, ratio(sums(weights.data * residuals), weight), values, squares)
        return self._sides[key]
