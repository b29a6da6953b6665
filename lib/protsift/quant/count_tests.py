"""Test rows of counts, by their likelihood.

As in edgeR's quasi-likelihood test (Lund 2012), a replicate's count has the variance s² · (mean + φ · mean²).
φ is the squared coefficient of variation between the replicates of a condition. s² is each row's own, and is
moderated.

Each side gets a pseudocount, so that no change is infinite. The change is the most likely one. Its p-value
comes from how much less likely no change is, and its interval holds the changes that this test accepts.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from protsift import stats
from protsift.arrays import Bools, Floats, Ints
from protsift.quant.calls import CONFIDENCE, NO_TEST
from protsift.quant.contrasts import Contrast
from protsift.quant.count_likelihood import Likelihood
from protsift.quant.variation import ROUNDS, Scatter, as_in_welchs_test
from protsift.stats import Variances, ratio

_LOG2 = float(np.log(2))
_TINY, _TRACE = 1e-12, 1e-8
_NO_CHANGE = 1e-6  # a log ratio below this is what the last step of a fit has left
_WELL_COUNTED = 2  # PSMs a replicate. The variance of smaller counts is far from a chi-square
_FEWEST_ROWS = 10
_FIRST_GUESS = 0.1  # at φ
_LEAST_VARIATION = 0.005  # counting adds so much to φ even at 200 PSMs, so smaller ones hardly differ


class RowTests(NamedTuple):
    """B versus A, with a value per row of counts."""

    a: Floats  # the sum over the samples of A
    b: Floats
    log2_fold_change: Floats
    ci_low: Floats  # NaN where the counts say nothing
    ci_high: Floats
    log_p: Floats

    @property
    def direction(self) -> Floats:
        """1 where B is higher, -1 where it is lower, else 0."""
        return np.asarray(np.sign(self.log2_fold_change))

    @property
    def z(self) -> Floats:
        """The standard normal score of the p-value, with the sign of the change."""
        return self.direction * stats.z_of(self.log_p)

    def take(self, rows: Ints) -> "RowTests":
        return RowTests(*(values[rows] for values in self))


class _Spread(NamedTuple):
    """How far each row's counts scatter, by which a loss of deviance is judged.

    Replicates vary as a log-normal does, whose upper tail is longer than that of the likelihood's gamma. That
    cancels between two like sides. Else a change toward the side that varies more is commoner by chance, and
    its root of the loss is shortened to r - skew · r² / 6 or so (Cornish and Fisher).
    """

    dispersion: Floats  # s²
    degrees: Floats  # those of s²
    of_counting: Floats  # the s² of counting alone. Replicates may agree better, but that is no evidence
    skew: Floats  # of the effect, beyond the likelihood's

    def log_p(self, loss: Floats, direction: Floats | float, tested: int = 1) -> Floats:
        """`direction` is the sign of the estimate less the effect that is tested."""
        bend = self._bend(direction)
        root = np.log1p(bend * np.sqrt(loss / self.dispersion)) / bend
        by_f = stats.log_f_tail(root * root / tested, tested, self.degrees)
        return np.asarray(np.maximum(by_f, stats.log_chi2_tail(loss / self.of_counting, tested)))

    def losses_at_the_bounds(self) -> list[Floats]:
        """Those that end the confidence interval, below the estimate and above it."""
        quantile = special.stdtrit(self.degrees, (1 + CONFIDENCE) / 2)
        least = self.of_counting * special.chdtri(1, 1 - CONFIDENCE)
        roots = (np.expm1(bend * quantile) / bend for bend in (self._bend(1), self._bend(-1)))
        return [np.maximum(self.dispersion * root * root, least) for root in roots]

    def _bend(self, direction: Floats | float) -> Floats:
        return np.asarray(np.maximum(self.skew * direction / 3, 1e-30))


@dataclass(frozen=True)
class CountTest:
    """The test of one contrast."""

    contrast: Contrast
    sizes: Floats  # per sample: what its counts are scaled by
    name: str  # moderated, quasi-poisson, fisher, or NO_TEST
    counts: Floats  # row by sample of the contrast
    groups: Ints  # the rows from which the variation is learned

    def of_effect(self, threshold: float = 0) -> RowTests:
        """B versus A. The test is whether the log2 change is larger than the `threshold`."""
        in_a, in_b = self.contrast.sides
        a, b = self.counts.sum(axis=1, where=in_a), self.counts.sum(axis=1, where=in_b)
        change, log_p, (low, high) = np.zeros(len(a)), np.zeros(len(a)), np.full((2, len(a)), np.nan)
        seen, likelihood, effect = self._seen, self.likelihood, self.likelihood.best.effects
        change[seen] = effect[0] / _LOG2
        change[(np.abs(change) < _NO_CHANGE) | (a + b == 0)] = 0
        if self.name == NO_TEST:
            return RowTests(a, b, change, low, high, np.full(len(a), np.nan))
        below, above = self.spread.losses_at_the_bounds()
        low[seen], high[seen] = likelihood.bound(below, -1) / _LOG2, likelihood.bound(above, 1) / _LOG2
        low[a + b == 0] = high[a + b == 0] = np.nan
        if self.name == "fisher":
            log_p[seen] = stats.fisher(a[seen], b[seen], self.sizes[in_a].sum(), self.sizes[in_b].sum())
        elif threshold:
            least = np.copysign(threshold * _LOG2, effect)
            nearer, further = (
                self.spread.log_p(likelihood.loss(at), np.sign(effect - at)[0]) for at in (least, -least)
            )
            log_p[seen] = stats.log_p_beyond(nearer, further, np.abs(change[seen]) > threshold)
        else:
            log_p[seen] = self._log_p_of_no_effect()
        return RowTests(a, b, change, low, high, np.where(change == 0, 0, log_p))

    def of_any(self) -> tuple[Floats, Floats]:
        """Each row's log p for any difference, and its log2 levels. Fisher's test becomes Poisson's."""
        log_p = np.zeros(len(self.counts))
        levels = np.zeros((len(self.counts), 1 + self.contrast.model.tested))
        levels[self._seen, 1:] = self.likelihood.best.effects.T / _LOG2
        if self.name == NO_TEST:
            return log_p * np.nan, levels
        log_p[self._seen] = self._log_p_of_no_effect()
        return log_p, levels

    def _log_p_of_no_effect(self) -> Floats:
        likelihood = self.likelihood if self.name == "moderated" else self._as_in_the_thesis
        effects, tested = likelihood.best.effects, self.contrast.differences
        return self.spread.log_p(
            likelihood.loss(0 * effects), np.sign(effects[0]) * (len(effects) == 1), tested
        )

    @cached_property
    def _seen(self) -> Ints:
        """The rows that have counts. Only those are fitted."""
        return np.flatnonzero(self.counts.any(axis=1))

    @cached_property
    def _pseudocounts(self) -> Floats:
        """Per sample. They add up to 1 on a side of average size."""
        return np.asarray(
            self.sizes[:, None] / np.mean([self.sizes[side].sum() for side in self.contrast.sides])
        )

    @cached_property
    def likelihood(self) -> Likelihood:
        return Likelihood(
            self.counts[self._seen].T + self._pseudocounts, self.sizes, self.contrast.model, self.variation
        )

    @cached_property
    def _as_in_the_thesis(self) -> Likelihood:
        """Its tests take the counts as they are. A trace of a pseudocount keeps their logs finite."""
        counts = self.counts[self._seen].T + _TRACE * self._pseudocounts
        return Likelihood(counts, self.sizes, self.contrast.model, self.variation)

    @cached_property
    def _mean_count(self) -> Floats:
        """That of a replicate, per row that is seen."""
        return np.asarray(self.counts.sum(axis=1)[self._seen] / len(self.contrast.model.replicates))

    @cached_property
    def _informative(self) -> Ints:
        """Among the rows that are seen, the well-counted groups, or all groups if those are too few."""
        groups = np.searchsorted(self._seen, self.groups[np.isin(self.groups, self._seen)])
        well_counted = groups[self._mean_count[groups] >= _WELL_COUNTED]
        return well_counted if len(well_counted) >= _FEWEST_ROWS else groups

    @cached_property
    def variation(self) -> Floats:
        """Each replicate's φ, from the residuals of a Poisson fit."""
        model, none = self.contrast.model, np.zeros(len(self.contrast.model.replicates))
        if self.name != "moderated":
            return none
        counts = self.counts[self._seen[self._informative]].T + self._pseudocounts
        totals, means, freedom = Likelihood(counts, self.sizes, model, none).of_replicates()
        real = np.maximum(means - model.replicates.sums(self._pseudocounts), _TINY)
        residuals, freedom = (totals - means) / real, freedom * (real >= 1)
        found: Floats = none + _FIRST_GUESS
        for done in range(ROUNDS):
            scatter = Scatter.of(residuals, freedom, 1 / (1 / real + found[:, None]), 1 / real, done > 0)
            if not scatter.freedom.any():
                return none
            found = scatter.constants(self.contrast.condition_of_replicates, 1)
        return found

    @cached_property
    def spread(self) -> _Spread:
        if self.name == "moderated":
            return self._moderated()
        ones, degrees = np.ones(len(self._seen)), self.contrast.degrees
        if self.name == "fisher":
            return _Spread(_TINY * ones, 1000 * ones, ones, 0 * ones)
        # QuasiTel's test takes each row's own dispersion, by Pearson's residuals (Li 2010).
        totals, means, _ = self._as_in_the_thesis.of_replicates()
        pearson = ratio((totals - means) ** 2, means).sum(axis=0)
        return _Spread(np.maximum(pearson / degrees, _TINY), degrees * ones, _TINY * ones, 0 * ones)

    def _moderated(self) -> _Spread:
        """Each row's s² is moderated by the trend of the informative rows with their mean count."""
        mean_count, variation = self._mean_count, np.maximum(self.variation, _TINY)[:, None]
        totals, means, freedom = self.likelihood.of_replicates()
        inflation, added = 1 + variation * means, self.contrast.model.replicates.sums(self._pseudocounts)
        # A pseudocount cannot vary, so a side or a block without counts adds no degree of freedom.
        freedom *= np.maximum(1 - added / means, 0)
        pearson = (totals - means) ** 2 / (means * inflation)
        deviances = 2 * totals * np.log(totals / means)
        deviances -= 2 * (totals + 1 / variation) * np.log1p(variation * (totals - means) / inflation)
        of_counting = (means / inflation).sum(axis=0) / means.sum(axis=0)
        # Whole numbers can agree exactly. Even then their rounding has a variance of 1/12.
        rounding, abundance = of_counting / (12 * np.maximum(mean_count, 1)), np.log(mean_count)

        def among(some: Bools) -> Variances:
            # The deviance makes too little of a very high count, and Pearson's residual of a very low one.
            squares = np.maximum(deviances[some].sum(axis=0), pearson[some].sum(axis=0))
            degrees = freedom[some].sum(axis=0).round(6)
            return Variances(np.maximum(squares / np.maximum(degrees, 1), rounding), degrees)

        def moderated(own: Floats, degrees: Floats) -> Variances:
            if not len(known := self._informative[degrees[self._informative] > 0.5]):
                return Variances(np.ones(len(degrees)), degrees + 1)
            prior = stats.cautious_prior(own[known], degrees[known], abundance[known])
            return replace(prior, degrees=max(prior.degrees, 1.0)).moderate(own, degrees, abundance)

        usual = self.variation + _LEAST_VARIATION
        dispersion, degrees = as_in_welchs_test(among, moderated, self.contrast, usual)
        real = mean_count / (mean_count + added.mean())  # the share of a fitted count that can vary
        return _Spread(real * dispersion, degrees, real * of_counting, self._skew())

    def _skew(self) -> Floats:
        """A log-normal's third moment is 3 φ², and a gamma's 2 φ²."""
        moments = []
        for side in self.contrast.replicates_of_sides[:2]:
            variation = self.variation[side, None]
            weights = 1 / (variation + 1 / self._mean_count)
            total = weights.sum(axis=0)
            moments.append((1 / total, (weights * (weights * variation) ** 2).sum(axis=0) / total**3))
        (variance_a, third_a), (variance_b, third_b) = moments
        return np.asarray((third_b - third_a) / (variance_a + variance_b) ** 1.5)
