"""Test every group between two conditions."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from protsift.arrays import Bools, Floats
from protsift.quant import significance
from protsift.quant.combination import combine_peptide_groups
from protsift.quant.counting import Tally


class RowTests(NamedTuple):
    a: Floats  # pooled counts
    b: Floats
    direction: Floats
    log2_fold_change: Floats
    log_p: Floats
    residuals: Floats | None  # where the test allows for their correlation


@dataclass(frozen=True)
class Contrast:
    """The samples of two conditions, and the test between them."""

    in_a: Bools
    in_b: Bools
    sizes: Floats
    test: str

    def test_rows(self, counts: Floats) -> RowTests:
        """Each row on its own. One with no count in either condition has p = 1."""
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

    def test_groups(self, tally: Tally, level: str, adjust: str, alpha: float) -> dict[str, Floats | Bools]:
        """The columns of the result, from `count_a` on."""
        members, unique = tally.members, tally.shares("unique")
        if level == "peptide-group":
            rows = self.test_rows(tally.counts)
            count = rows.a + rows.b

            def combined(log_p: Floats) -> Floats:
                return combine_peptide_groups(
                    members, count, tally.occurrence, rows.direction, log_p, rows.residuals
                )

            z = combined(rows.log_p)
            log_p = significance.log_p_of(z)
            if adjust == "groups":
                adjusted = significance.benjamini_hochberg(log_p)
            else:
                first = np.zeros(len(count))
                first[count > 0] = significance.benjamini_hochberg(rows.log_p[count > 0])
                adjusted = significance.log_p_of(combined(first))
            a, b = members @ rows.a, members @ rows.b
            change = members @ rows.log2_fold_change / np.maximum(members @ (count > 0), 1)
            own = unique @ (rows.direction * (rows.log_p <= np.log(alpha)))
        else:
            rows = self.test_rows((members if level == "protein" else unique) @ tally.counts)
            a, b, change, log_p = rows.a, rows.b, rows.log2_fold_change, rows.log_p
            z, adjusted = rows.direction * significance.z_of(log_p), significance.benjamini_hochberg(log_p)
            alone = rows if level == "unique" else self.test_rows(unique @ tally.counts)
            own = alone.direction * (alone.log_p <= np.log(alpha))
        has_shared = (
            sparse.csr_array(members - unique) @ tally.counts[:, self.in_a | self.in_b].sum(axis=1) > 0
        )
        p_value, p_adjusted = (
            np.maximum(np.exp(values), np.finfo(float).tiny) for values in (log_p, adjusted)
        )
        return {
            "count_a": a,
            "count_b": b,
            "log2_fold_change": change + 0.0,
            "p_value": p_value,
            "p_adjusted": p_adjusted,
            "shared_driven": (p_adjusted <= alpha) & has_shared & (own * z <= 0),
            "z_score": z + 0.0,
        }
