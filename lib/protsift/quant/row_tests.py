"""Test rows of counts for a difference between conditions."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from protsift.arrays import Floats, Ints
from protsift.quant import dispersion
from protsift.quant.fisher import fisher
from protsift.quant.layout import Layout
from protsift.quant.row_fits import NOTHING, Effects, RowFits
from protsift.stats import log_chi2_tail, log_f_tail, ratio, z_of

CONFIDENCE = 0.95


class Fit(NamedTuple):
    """The test of each row that has counts."""

    effects: Effects
    log_p: Floats
    variation: float  # φ
    dispersion: Floats  # s²
    degrees: Floats  # those of s², infinite where it is not estimated

    def margins(self) -> Floats:
        """Half the width of the confidence interval of the last log2 ratio."""
        distinct, place = np.unique(self.degrees, return_inverse=True)
        quantile = special.stdtrit(distinct, (1 + CONFIDENCE) / 2)[place]
        return np.asarray(quantile * np.sqrt(ratio(self.dispersion, self.effects.information)) / np.log(2))


class RowTests(NamedTuple):
    """B versus A, with a value per row of counts."""

    a: Floats  # the sum over the samples of A
    b: Floats
    log2_fold_change: Floats
    margin: Floats  # half the width of its confidence interval. NaN where the counts say nothing
    log_p: Floats

    @property
    def direction(self) -> Floats:
        """1 where B is higher, -1 where it is lower, else 0."""
        return np.asarray(np.sign(self.log2_fold_change))

    @property
    def z(self) -> Floats:
        """The standard normal score of the p-value, with the sign of the change."""
        return self.direction * z_of(self.log_p)

    def take(self, rows: Ints) -> "RowTests":
        return RowTests(*(values[rows] for values in self))


@dataclass(frozen=True)
class CountTest:
    """A test between the conditions of a layout. All counts are row by sample of that layout."""

    layout: Layout
    sizes: Floats  # per sample: what its counts are scaled by
    normalisation: str  # the method that gave the sizes
    name: str  # moderated, quasi-poisson or fisher

    def two_conditions(self, counts: Floats, groups: Ints) -> RowTests:
        """B versus A. The rows named in `groups` are those from which the variation is learned."""
        in_a, in_b = self.layout.sides
        a, b = counts.sum(axis=1, where=in_a), counts.sum(axis=1, where=in_b)
        change, margin, log_p = np.zeros(len(a)), np.full(len(a), np.nan), np.zeros(len(a))
        seen, fit = self.fit(counts, groups)
        change[seen], margin[seen], log_p[seen] = fit.effects.log2_ratios[:, 1], fit.margins(), fit.log_p
        if self.name == "fisher":
            log_p[seen] = fisher(a[seen], b[seen], self.sizes[in_a].sum(), self.sizes[in_b].sum())
        change[(np.abs(change) < NOTHING) | (a + b == 0)] = 0
        margin[a + b == 0] = np.nan
        return RowTests(a, b, change, margin, np.where(change == 0, 0, log_p))

    def fit(self, counts: Floats, groups: Ints) -> tuple[Ints, Fit]:
        """The rows that have counts, and their test for any difference between the compared conditions.

        In place of Fisher's test this gives the Poisson likelihood ratio's, which holds the same model.
        """
        has_counts = np.asarray(counts.any(axis=1))
        seen = np.flatnonzero(has_counts)
        fits = RowFits(counts, seen, self.sizes, self.layout)
        if self.name == "moderated":
            return seen, _moderated(fits, np.searchsorted(seen, groups[has_counts[groups]]))
        return seen, _quasi_poisson(fits) if self.name == "quasi-poisson" else _poisson(fits)


def _poisson(fits: RowFits) -> Fit:
    effects, ones = fits.effects(0.0), np.ones(len(fits.rows))
    return Fit(effects, log_chi2_tail(effects.gain, fits.layout.differences), 0.0, ones, ones * np.inf)


def _quasi_poisson(fits: RowFits) -> Fit:
    """QuasiTel's F test on the deviance, with each row's own dispersion by Pearson's residuals (Li 2010)."""
    effects, tested, degrees = fits.effects(0.0), fits.layout.differences, fits.layout.degrees
    dispersions = np.maximum(effects.pearson / degrees, 1e-12)
    log_p = log_f_tail(effects.gain / tested / dispersions, tested, degrees)
    return Fit(effects, log_p, 0.0, dispersions, np.full(len(log_p), float(degrees)))


def _moderated(fits: RowFits, groups: Ints) -> Fit:
    """The F test on the negative binomial deviance, with a moderated dispersion."""
    poisson, tested = fits.scatter(), fits.layout.differences
    telling = dispersion.telling_rows(groups, poisson)
    variation = dispersion.common_variation(poisson, telling)
    effects = fits.effects(variation)
    fewest_samples = min(int(side.sum()) for side in fits.layout.sides)
    dispersions, degrees = dispersion.moderated_dispersions(
        effects.deviance, poisson, variation, telling, fewest_samples
    )
    log_p = log_f_tail(effects.gain / tested / dispersions, tested, degrees)
    # Replicates can agree better than counting allows. That is never taken as evidence.
    log_p = np.maximum(log_p, log_chi2_tail(poisson.gain, tested))
    dispersions = np.maximum(dispersions, 1 / (1 + variation * poisson.mean_count))
    return Fit(effects, log_p, variation, dispersions, degrees)
