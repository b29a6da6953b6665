"""Find the peptides of a group that change otherwise than the rest, as those of an isoform may.

The log ratio between the two sets of peptides is tested like an abundance. What the whole protein does in a
sample cancels out of it.
"""

import numpy as np

from protsift import arrays
from protsift.arrays import Floats, Ints
from protsift.quant.intensities.rollup import Levels
from protsift.quant.intensities.row_tests import RowTest
from protsift.quant.intensities.rows import Pairs
from protsift.quant.layout import Layout
from protsift.stats.p_values import benjamini_hochberg

LEAST_DIFFERENCE = float(np.log2(1.5))  # between two changes. Weak ions compress a change by less


class Disagreement:
    def __init__(self, levels: Levels, pairs: Pairs, groups: int) -> None:
        self._pairs, self._groups = pairs, groups
        first, second = levels.take(pairs.row), levels.take(pairs.reference)
        part = arrays.group_ids(first.part.ravel(), second.part.ravel()).reshape(first.part.shape)
        self._ratios = Levels(first.log2 - second.log2, first.noise + second.noise, part)

    def rows(self, layout: Layout, interference: Floats, alpha: float) -> Ints:
        """Per group, the row that disagrees most surely, or -1."""
        pairs, found = self._pairs, np.full(self._groups, -1)
        if not len(pairs.row):
            return found
        test = RowTest(self._ratios, layout, np.ones(len(pairs.row), dtype=bool))
        estimates = test.two_conditions(interference[pairs.row] + interference[pairs.reference])
        log_p = estimates.log_p()
        tested = np.flatnonzero(~np.isnan(log_p))
        significant = tested[benjamini_hochberg(log_p[tested]) <= np.log(alpha)]
        large = significant[np.abs(estimates.change[significant]) >= LEAST_DIFFERENCE]
        surest_first = large[np.argsort(log_p[large].round(9), kind="stable")]
        groups, first = np.unique(pairs.group[surest_first], return_index=True)
        found[groups] = pairs.row[surest_first[first]]
        return found
