"""B versus A, as the columns of the tables of groups and of peptide groups."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from protsift.arrays import Bools, Floats, Ints
from protsift.quant import calls
from protsift.quant.intensities.abundances import unlogged
from protsift.quant.intensities.row_tests import FEWEST_VALUES, Estimates
from protsift.quant.layout import Layout
from protsift.stats import benjamini_hochberg, p_of, ratio, z_of


@dataclass(frozen=True)
class Contrast:
    """All arrays have a value for each row of abundances."""

    layout: Layout
    estimates: Estimates
    interference: Floats
    log2: Floats  # row by every sample of the study, with the plexes on one scale
    plex: Ints  # per sample of the study

    @cached_property
    def log_p(self) -> Floats:
        return self.estimates.log_p()

    @cached_property
    def z(self) -> Floats:
        return np.asarray(np.sign(self.estimates.change) * z_of(self.log_p) + 0.0)

    @cached_property
    def presence(self) -> Ints:
        """-1 where the row is in most samples of A and in none of B, and 1 for the reverse.

        A sample can only miss a protein that its plex has measured. Else the protein may not have been chosen
        for fragmentation.
        """
        in_its_plex = ~np.isnan(self.log2) @ np.equal.outer(self.plex, np.arange(self.plex.max() + 1))
        has_most, has_none = [], []
        for samples, values in zip(self._sides, self._values, strict=True):
            has_most.append((values >= FEWEST_VALUES) & (2 * values > len(samples)))
            has_none.append((values == 0) & in_its_plex[:, self.plex[samples]].any(axis=1))
        return np.asarray((has_most[1] & has_none[0]).astype(int) - (has_most[0] & has_none[1]))

    def adjusted(self, rows: Ints) -> Floats:
        """The adjusted p-values of these rows, over those of them that are tested."""
        return adjusted(self.log_p[rows])

    def calls(self, rows: Ints, is_significant: Bools, is_supported: Bools) -> Ints:
        """Each row's place in `calls.CALLS`."""
        presence = self.presence[rows]
        called = calls.call_numbers(is_significant | (presence != 0), self.z[rows], is_supported)
        for sign, call in ((-1, calls.ONLY_A), (1, calls.ONLY_B)):
            called[is_supported & (presence == sign)] = calls.CALLS.index(call)
        return called

    def direction(self, rows: Ints, alpha: float) -> Floats:
        """The way in which each row changes by its unadjusted p-value or its presence, or 0."""
        return np.where(self.log_p[rows] <= np.log(alpha), np.sign(self.z[rows]), self.presence[rows])

    def columns(self, rows: Ints) -> dict[str, Any]:
        """Those that both tables have, but for the counts."""
        own = Estimates(*(values[rows] for values in self.estimates))
        margin = own.margin()
        found: dict[str, Any] = {
            "log2_fold_change": own.change + 0.0,
            "p_value": p_of(self.log_p[rows]),
            "p_adjusted": self.adjusted(rows),
            "ci_low": own.change - margin,
            "ci_high": own.change + margin,
        }
        for side, samples, values in zip("ab", self._sides, self._values, strict=True):
            means = ratio(np.nansum(self.log2[np.ix_(rows, samples)], axis=1), values[rows].astype(float))
            found[f"abundance_{side}"] = unlogged(np.where(values[rows] > 0, means, np.nan))
            found[f"samples_{side}"] = values[rows]
        return found

    @cached_property
    def _sides(self) -> list[Ints]:
        return [self.layout.samples[side] for side in self.layout.sides]

    @cached_property
    def _values(self) -> list[Ints]:
        """For each side, in how many of its samples each row was measured."""
        return [np.count_nonzero(~np.isnan(self.log2[:, samples]), axis=1) for samples in self._sides]


def adjusted(log_p: Floats) -> Floats:
    """Benjamini-Hochberg, with NaN for what is not tested."""
    p_adjusted, is_tested = np.full(len(log_p), np.nan), ~np.isnan(log_p)
    p_adjusted[is_tested] = p_of(benjamini_hochberg(log_p[is_tested]))
    return p_adjusted
