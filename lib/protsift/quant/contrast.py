"""Test rows of counts between two conditions."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from protsift.arrays import Bools, Floats
from protsift.quant import significance


class RowTests(NamedTuple):
    """A value per row of counts."""

    a: Floats  # the sum over the samples of A
    b: Floats
    direction: Floats  # 1 where B is higher, -1 where it is lower, else 0
    log2_fold_change: Floats
    log_p: Floats
    residuals: Floats | None  # where the test allows for their correlation


@dataclass(frozen=True)
class Contrast:
    """The samples of two conditions, and the test between them."""

    in_a: Bools  # per sample
    in_b: Bools
    sizes: Floats  # per sample: what its counts are scaled by
    test: str

    def test_rows(self, counts: Floats) -> RowTests:
        """Test each row of a matrix with a column per sample. A row with no count in A or B has p = 1."""
        a, b = counts[:, self.in_a].sum(axis=1), counts[:, self.in_b].sum(axis=1)
        size_a, size_b = self.sizes[self.in_a].sum(), self.sizes[self.in_b].sum()
        middle = (size_a + size_b) / 2
        scaled_a, scaled_b = a * (middle / size_a), b * (middle / size_b)
        direction = np.where(
            np.isclose(scaled_a, scaled_b, rtol=1e-12, atol=0), 0, np.sign(scaled_b - scaled_a)
        )
        seen, used = a + b > 0, self.in_a | self.in_b
        log_p, residuals = np.zeros(len(a)), None
        if self.test == "fisher":
            log_p[seen] = significance.fisher(a[seen], b[seen], size_a, size_b)
        else:
            fit = significance.PoissonFit.of(counts[np.ix_(seen, used)], self.sizes[used], self.in_b[used])
            if self.test == "moderated":
                residuals = np.zeros((len(a), used.sum()))
                log_p[seen], residuals[seen] = significance.moderated(fit), fit.residuals
            else:
                log_p[seen] = significance.quasi_poisson(fit)
        change = np.log2((scaled_b + 1) / (scaled_a + 1)) * np.abs(direction)
        return RowTests(a, b, direction, change, log_p, residuals)
