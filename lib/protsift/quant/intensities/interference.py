"""Ions of one protein disagree about a change by more than their noise, since other ions overlap with them.

That error is the same in every replicate, so replicates cannot show it. Its variance is estimated over the
study, by moments as in a meta-analysis (DerSimonian and Laird 1986). A row's change has that variance over
its effective number of peptides.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.quant.intensities.rollup import Rollup
from protsift.stats import ratio


class IonChanges:
    """Each ion's weights and residuals, summed by condition. A contrast then takes one pass over the ions."""

    def __init__(self, rollup: Rollup, peptide: Ints, conditions: Sequence[str]) -> None:
        """`peptide` has that of each ion, and `conditions` that of each sample."""
        condition, self._conditions = pd.factorize(pd.Index(conditions))
        shape = (len(conditions), len(self._conditions))
        of_condition = arrays.incidence(np.arange(len(conditions)), condition, shape)
        self._weights = sparse.csc_array(rollup.weights @ of_condition)
        self._residuals = sparse.csc_array(rollup.residuals @ of_condition)
        self._rows = len(rollup.levels.log2)
        self._peptide = arrays.group_ids(rollup.row, peptide[rollup.ion])
        self._row = rollup.row[arrays.one_of_each(self._peptide)]

    def variances(self, a: str, b: str, among: Bools) -> Floats:
        """What interference adds to each row's change between these conditions. `among` rows estimate it."""
        (weight_a, sum_a), (weight_b, sum_b) = (
            [sums[:, [side]].toarray()[:, 0] for sums in (self._weights, self._residuals)]
            for side in map(self._conditions.get_loc, (a, b))
        )
        of_ions = ratio(weight_a * weight_b, weight_a + weight_b)
        precision = arrays.group_sum(self._peptide, of_ions, len(self._row))
        changes = of_ions * (ratio(sum_b, weight_b) - ratio(sum_a, weight_a))
        change = ratio(arrays.group_sum(self._peptide, changes, len(self._row)), precision)

        def by_row(values: Floats) -> Floats:
            return arrays.group_sum(self._row, values, self._rows)

        total, peptides = by_row(precision), by_row((precision > 0).astype(float))
        scatter = by_row(precision * change**2) - ratio(by_row(precision * change) ** 2, total)
        per_effective_peptide = ratio(by_row(precision**2), total**2)
        used = among & (peptides > 1)
        excess = (scatter - (peptides - 1))[used].sum()
        variance = max(0.0, float(ratio(excess, (total * (1 - per_effective_peptide))[used].sum())))
        return np.asarray(variance * np.where(peptides > 0, per_effective_peptide, 1))
