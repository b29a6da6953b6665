"""Test rows of counts for a difference between conditions."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from protsift.arrays import Floats, Ints
from protsift.quant import count_model, dispersion
from protsift.quant.fisher import fisher
from protsift.quant.layout import Layout
from protsift.stats.linear_model import ratio
from protsift.stats.p_values import log_chi2_tail, log_f_tail

CONFIDENCE = 0.95
_NOTHING = 1e-9  # a gain in deviance or a log ratio below this is an error of rounding


class Fit(NamedTuple):
    """The model of each row that has counts, and its test."""

    means: Floats  # row by sample
    log_p: Floats
    variation: float  # φ
    dispersion: Floats  # s²
    degrees: Floats  # those of s², infinite where it is not estimated


class _Models(NamedTuple):
    """Each row's two models: with a difference between the conditions, and without."""

    means: Floats
    null_means: Floats
    deviance: Floats  # of the first
    gain: Floats  # in deviance, over the second

    @classmethod
    def of(cls, counts: Floats, means: Floats, null_means: Floats, variation: float = 0.0) -> "_Models":
        deviance = count_model.deviance(counts, means, variation)
        gain = count_model.deviance(counts, null_means, variation) - deviance
        return cls(means, null_means, deviance, np.where(gain > _NOTHING, gain, 0))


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
        a, b = counts @ in_a, counts @ in_b
        change, margin, log_p = np.zeros(len(a)), np.full(len(a), np.nan), np.zeros(len(a))
        seen, fit = self.fit(counts, groups)
        change[seen], margin[seen] = self._fold_changes(fit)
        log_p[seen] = fit.log_p
        if self.name == "fisher":
            log_p[seen] = fisher(a[seen], b[seen], self.sizes[in_a].sum(), self.sizes[in_b].sum())
        change[(np.abs(change) < _NOTHING) | (a + b == 0)] = 0
        margin[a + b == 0] = np.nan
        return RowTests(a, b, change, margin, np.where(change == 0, 0, log_p))

    def fit(self, counts: Floats, groups: Ints) -> tuple[Ints, Fit]:
        """The rows that have counts, and their test for any difference between the compared conditions.

        In place of Fisher's test this gives the Poisson likelihood ratio's, which holds the same model.
        """
        has_counts = np.asarray(counts.any(axis=1))
        seen = np.flatnonzero(has_counts)
        counts, groups = counts[seen], np.searchsorted(seen, groups[has_counts[groups]])
        poisson = _Models.of(
            counts,
            count_model.poisson_means(counts, self.sizes, self.layout.full),
            count_model.poisson_means(counts, self.sizes, self.layout.null),
        )
        if self.name == "moderated":
            return seen, _moderated(counts, poisson, self.layout, groups)
        if self.name == "quasi-poisson":
            return seen, _quasi_poisson(counts, poisson, self.layout)
        log_p, ones = log_chi2_tail(poisson.gain, self.layout.differences), np.ones(len(seen))
        return seen, Fit(poisson.means, log_p, 0.0, ones, ones * np.inf)

    def with_pseudocount(self, means: Floats) -> Floats:
        """The means with one more PSM in a condition of average size."""
        return np.asarray(means + self.sizes / np.mean([self.sizes @ side for side in self.layout.sides]))

    def _fold_changes(self, fit: Fit) -> tuple[Floats, Floats]:
        """Each row's log2 fold change and its margin: the condition's effect on the fitted means."""
        means = self.with_pseudocount(fit.means)
        weights = means / (1 + fit.variation * means)
        linear = self.layout.null.fit(np.log2(means / self.sizes), weights, tested=self.layout.sides[1])
        distinct, place = np.unique(fit.degrees, return_inverse=True)
        quantile = special.stdtrit(distinct, (1 + CONFIDENCE) / 2)[place]
        return linear.effect, quantile * np.sqrt(ratio(fit.dispersion, linear.information)) / np.log(2)


def _quasi_poisson(counts: Floats, poisson: _Models, layout: Layout) -> Fit:
    """QuasiTel's F test on the deviance, with each row's own dispersion by Pearson's residuals (Li 2010)."""
    pearson = np.maximum(
        ratio((counts - poisson.means) ** 2, poisson.means).sum(axis=1) / layout.degrees, 1e-12
    )
    log_p = log_f_tail(poisson.gain / layout.differences / pearson, layout.differences, layout.degrees)
    return Fit(poisson.means, log_p, 0.0, pearson, np.full(len(counts), float(layout.degrees)))


def _moderated(counts: Floats, poisson: _Models, layout: Layout, groups: Ints) -> Fit:
    """The F test on the negative binomial deviance, with a moderated dispersion."""
    mean_count, degrees = counts.mean(axis=1), count_model.residual_degrees(poisson.means, layout.full)
    telling = dispersion.telling_rows(groups, mean_count, degrees)
    variation = dispersion.common_variation(poisson.deviance[telling], degrees[telling], mean_count[telling])
    models = poisson
    if variation:
        means = count_model.improved_means(counts, poisson.means, layout.full, variation)
        null_means = count_model.improved_means(counts, poisson.null_means, layout.null, variation)
        models = _Models.of(counts, means, null_means, variation)
    fewest_samples = min(int(side.sum()) for side in layout.sides)
    dispersions, degrees = dispersion.moderated_dispersions(
        models.deviance, degrees, mean_count, variation, telling, fewest_samples
    )
    log_p = log_f_tail(models.gain / layout.differences / dispersions, layout.differences, degrees)
    # Replicates can agree better than counting allows. That is never taken as evidence.
    log_p = np.maximum(log_p, log_chi2_tail(poisson.gain, layout.differences))
    dispersions = np.maximum(dispersions, 1 / (1 + variation * mean_count))
    return Fit(models.means, log_p, variation, dispersions, degrees)
