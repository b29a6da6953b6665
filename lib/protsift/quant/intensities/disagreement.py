"""Find the peptides of a group that change otherwise than the rest, as those of an isoform may.

The log ratio between the two sets of peptides is tested like an abundance. What the whole protein does in a
sample cancels out of it. A set that vanishes has no ratio, so its sightings are tested.
"""

import numpy as np

from protsift import arrays
from protsift.arrays import Floats, Ints, Matrix
from protsift.quant.intensities.contrasts import Contrast, adjusted
from protsift.quant.intensities.rollup import Levels, Rollup
from protsift.quant.intensities.row_tests import RowTest
from protsift.quant.intensities.rows import Pairs

LEAST_DIFFERENCE = float(np.log2(1.5))  # between two changes. Weak ions compress a change by less


class Disagreement:
    def __init__(self, rollup: Rollup, peptide: Ints, pairs: Pairs, groups: int) -> None:
        """`peptide` has that of each ion."""
        self._pairs, self._groups = pairs, groups
        first, second = rollup.levels.take(pairs.row), rollup.levels.take(pairs.reference)
        part = arrays.group_ids(first.part.ravel(), second.part.ravel()).reshape(first.part.shape)
        self._ratios = Levels(first.log2 - second.log2, first.noise + second.noise, part)
        self._sightings = _sightings(rollup, peptide, np.union1d(pairs.row, pairs.reference))

    def rows(self, contrast: Contrast, alpha: float) -> Ints:
        """Per group, the row that disagrees most surely, or -1."""
        pairs, found = self._pairs, np.full(self._groups, -1)
        if not len(pairs.row):
            return found
        p_adjusted = np.fmin(self._of_ratios(contrast), self._of_vanishing(contrast))
        significant = np.flatnonzero(p_adjusted <= alpha)
        surest_first = significant[np.argsort(p_adjusted[significant].round(12), kind="stable")]
        groups, first = np.unique(pairs.group[surest_first], return_index=True)
        found[groups] = pairs.row[surest_first[first]]
        return found

    def _of_ratios(self, contrast: Contrast) -> Floats:
        """Each pair's adjusted p, or NaN where its changes differ too little."""
        pairs, interference = self._pairs, contrast.interference
        test = RowTest(self._ratios, contrast.layout, np.ones(len(pairs.row), dtype=bool))
        estimates = test.two_conditions(interference[pairs.row] + interference[pairs.reference])
        return np.where(np.abs(estimates.change) >= LEAST_DIFFERENCE, adjusted(estimates.log_p()), np.nan)

    def _of_vanishing(self, contrast: Contrast) -> Floats:
        """Each pair's adjusted p that one set is seen on one side only, while the other set stays."""
        pairs, layout = self._pairs, contrast.layout
        in_a, in_b = (self._sightings[:, layout.samples[side]].sum(axis=1) for side in layout.sides)
        shares = np.sum(layout.sides, axis=1) / np.sum(layout.sides)
        by_chance = np.log(2) + in_a * np.log(shares[0]) + in_b * np.log(shares[1])
        log_p = np.zeros(len(pairs.row))
        for gone, other in ((pairs.row, pairs.reference), (pairs.reference, pairs.row)):
            sign = contrast.presence[gone]
            # If the other set falls too, this one may just have sunk below the limit of detection.
            is_unexplained = (sign != 0) & (sign * contrast.estimates.change[other] < LEAST_DIFFERENCE)
            log_p = np.minimum(log_p, np.where(is_unexplained, by_chance[gone], 0))
        return np.where(log_p < 0, adjusted(log_p), np.nan)


def _sightings(rollup: Rollup, peptide: Ints, rows: Ints) -> Matrix:
    """Row by sample: how many peptides were measured. Only these rows are filled."""
    ions = np.flatnonzero(np.isin(rollup.row, rows))
    own = arrays.group_ids(rollup.row[ions], peptide[rollup.ion[ions]])
    row = rollup.row[ions[arrays.one_of_each(own)]]
    seen = arrays.binary(arrays.incidence(own, ions, (len(row), len(rollup.row))) @ rollup.weights)
    return arrays.incidence(row, np.arange(len(row)), (len(rollup.levels.log2), len(row))) @ seen
