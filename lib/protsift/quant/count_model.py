"""Test spectral counts between conditions (Chen 2012, section 2.3).

A count's mean is its sample's size times a rate from a log-linear model. As in edgeR's quasi-likelihood test
(Lund 2012), its variance is s² · (mean + φ · mean²). φ is the squared coefficient of variation between
replicates, one number for the contrast, and 0 gives Poisson's variance. s² is each row's own, and is
moderated.

Each peptide group is tested, and so is each protein group's sum of them. A protein group's result combines
those.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from protsift import arrays, stats
from protsift.arrays import Bools, Floats, Ints, Matrix
from protsift.core.messages import InputError
from protsift.quant import calls
from protsift.quant.calls import CONFIDENCE, Changes, Tested, TestedAmongAll
from protsift.quant.contrasts import Comparison, Contrast, ContrastWarnings
from protsift.quant.counts import Counts
from protsift.quant.normalisation import CountSizes
from protsift.stats import Model, Moderated, ratio

_Z_OF_INTERVAL = float(stats.z_of(np.log(np.array(1 - CONFIDENCE))))
_CELLS_AT_ONCE = 15_000  # these stay in the processor's cache
_NOTHING = 1e-9  # a gain in deviance or a log ratio below this is an error of rounding
_WELL_COUNTED = 2  # PSMs a sample. The variance of smaller counts is far from a chi-square
_FEWEST_ROWS = 10
# Strong variation has longer tails than the model's, most of all in a condition of one or two samples. So
# the prior gets at most this over φ for each sample of the smallest condition, up to three.
_DEGREES_A_SAMPLE, _ENOUGH_SAMPLES = 5, 3
_MOST_STEPS = 50
_LONGEST_STEP = 1.5  # in the log of a mean. Longer ones can overshoot
_CONVERGED = 1e-7  # what the last step took off the deviance
_NO_COUNT = 1e-6  # a mean below this is on its way to 0


class CountModel:
    """What `differential.Differences` asks of spectral counts."""

    QUANTITIES = "counts"
    GROUP_COLUMNS = PEPTIDE_GROUP_COLUMNS = ()

    def __init__(self, counts: Counts, comparison: Comparison) -> None:
        self._comparison = comparison
        self.counts = counts = counts.take(counts.wanted_groups(comparison.drop_contaminants))
        self.has_values = counts.has_values
        self._sizes = CountSizes(
            counts.members @ counts.values, counts.values.sum(axis=0), comparison.normalise
        )

    def test(self, contrast: Contrast, warnings: ContrastWarnings) -> Tested:
        """B versus A, for the groups and their peptide groups."""
        counts, sums = self.counts, self._sums(contrast)
        test, normalisation = self._test(contrast, warnings)
        rows = test.two_conditions(sums.counts, sums.row_of_group)
        parts, whole = rows.take(np.arange(len(counts.values))), rows.take(sums.row_of_group)
        is_seen = parts.a + parts.b > 0
        adjusted_parts = np.zeros(len(is_seen))
        adjusted_parts[is_seen] = stats.benjamini_hochberg(parts.log_p[is_seen])
        if self._comparison.level == "peptide-group":
            groups = self._combined(parts, adjusted_parts, whole, test.name == "moderated")
        else:
            groups = _changes(whole, whole.z, stats.benjamini_hochberg(whole.log_p))
        own = calls.own_direction(parts.direction, parts.log_p, 0, self._comparison.own_alpha)
        is_supported = ((counts.unique @ own) * groups.z > 0) | ~sums.has_shared_psms
        return Tested(
            test.name, normalisation, groups, _changes(parts, parts.z, adjusted_parts), is_supported
        )

    def test_among_all(self, contrast: Contrast, warnings: ContrastWarnings) -> TestedAmongAll:
        """One test per group for any difference, as in an analysis of variance."""
        sums = self._sums(contrast)
        seen, fit = self._test(contrast, warnings)[0].fit(sums.counts, sums.row_of_group)
        log_p, levels = np.zeros(len(sums.counts)), np.zeros((len(sums.counts), len(contrast.compared)))
        log_p[seen], levels[seen] = fit.log_p, fit.effects.log2_ratios

        parts, whole = slice(len(self.counts.values)), sums.row_of_group
        moves = log_p[parts] <= np.log(self._comparison.own_alpha)
        own_changes, levels = self.counts.unique @ (levels[parts] * moves[:, None]), levels[whole].round(9)
        groups, highest, lowest = np.arange(len(whole)), levels.argmax(axis=1), levels.argmin(axis=1)
        unique_peptides_agree = own_changes[groups, highest] > own_changes[groups, lowest]
        return TestedAmongAll(sums.psms, levels, log_p[whole], unique_peptides_agree | ~sums.has_shared_psms)

    def _test(self, contrast: Contrast, warnings: ContrastWarnings) -> "tuple[CountTest, str]":
        name = choose_test(contrast, self._comparison.test, warnings)
        sizes, normalisation = self._sizes.of(contrast, warnings)
        return CountTest(contrast, sizes, name), normalisation

    def _sums(self, contrast: Contrast) -> "_Sums":
        """The level says what a group adds up: its peptide groups by weight, all alike, or the unique one."""
        counts, level = self.counts, self._comparison.level
        values = counts.values[:, contrast.samples]
        compared = values.sum(axis=1, where=contrast.conditions < len(contrast.compared))
        members = counts.unique if level == "unique" else counts.members
        is_single = arrays.row_sizes(members) == 1
        several = members[np.flatnonzero(~is_single)]
        if level == "peptide-group":
            several = weights_of_sums(several, compared, counts.occurrence)
        row_of_group = len(values) + np.cumsum(~is_single) - 1
        row_of_group[is_single] = members.indices[members.indptr[:-1][is_single]]
        has_shared_psms = counts.members @ (compared * (counts.occurrence > 1)) > 0
        return _Sums(np.vstack([values, several @ values]), row_of_group, members @ compared, has_shared_psms)

    def _combined(
        self, parts: "RowTests", adjusted_parts: Floats, whole: "RowTests", is_moderated: bool
    ) -> Changes:
        """From the tests of the peptide groups, the `parts`, and of their weighted sums, the `whole`."""
        members, count, occurrence = self.counts.members, parts.a + parts.b, self.counts.occurrence

        def combined(log_p: Floats) -> Floats:
            return combine_peptide_groups(members, count, occurrence, parts.direction, log_p)

        z = whole.z if is_moderated else combined(parts.log_p)
        if self._comparison.adjust == "groups":
            log_p_adjusted = stats.benjamini_hochberg(stats.log_p_of(z))
        else:
            adjusted_z = combined(adjusted_parts)
            if is_moderated:  # S takes the peptide groups as independent, and must not outdo their sum
                adjusted_z = np.clip(adjusted_z, -np.abs(z), np.abs(z))
            log_p_adjusted = stats.log_p_of(np.where(adjusted_z * z > 0, adjusted_z, 0))

        evidence = count / occurrence  # the weights w²
        change = ratio(members @ (evidence * parts.log2_fold_change), members @ evidence)
        # Where peptide groups move both ways, their mean can oppose the test. Then take what it implies.
        change = np.where((z != 0) & (change * z <= 0), z * whole.margin / _Z_OF_INTERVAL, change)
        rows = whole._replace(a=members @ parts.a, b=members @ parts.b, log2_fold_change=change)
        return _changes(rows, z, log_p_adjusted)


def choose_test(contrast: Contrast, asked: str, warnings: ContrastWarnings) -> str:
    """The name of the test. "auto" is the moderated one where there are replicates, and else Fisher's."""
    if asked == "fisher":
        return asked
    if contrast.degrees:
        if contrast.borrows and not contrast.blocks:
            fact = "Neither condition has replicates, so they are taken to vary as the other conditions do"
            warnings.add(contrast.name, fact)
        return "moderated" if asked == "auto" else asked
    if asked != "auto":
        raise InputError(
            f"--test {asked} needs replicates, but each condition has one sample. Use --test fisher."
        )
    used = "Fisher's test" if len(contrast.compared) == 2 else "a Poisson test"
    advice = "It ignores the variation between samples, so its p-values are too small."
    warnings.add(contrast.name, f"The design has no replicates, so {used} is used", advice)
    return "fisher"


class _Sums(NamedTuple):
    counts: Floats  # row by sample of the contrast. The peptide groups come first, and then sums of them
    row_of_group: Ints  # a group of one peptide group has that one's row
    psms: Floats  # per group, in the compared conditions and without weights
    has_shared_psms: Bools  # per group, in the same conditions


def _changes(rows: "RowTests", z: Floats, log_p_adjusted: Floats) -> Changes:
    """With the confidence interval, whose inner end is moved where it would contradict the test."""
    size, strength = np.abs(rows.log2_fold_change), np.abs(z) / _Z_OF_INTERVAL
    inner, outer = size - rows.margin, size + rows.margin
    # As if the test had measured the fold change, or as if the fold change were the test's.
    inner = np.where((inner <= 0) & (strength > 1), size * (1 - 1 / np.maximum(strength, 1)), inner)
    inner = np.where((inner > 0) & (strength <= 1), rows.margin * (strength - 1), inner)
    is_down = rows.log2_fold_change < 0
    low, high = np.where(is_down, -outer, inner) + 0.0, np.where(is_down, -inner, outer) + 0.0
    log_p, p_adjusted = stats.log_p_of(z), stats.p_of(log_p_adjusted)
    return Changes(rows.a, rows.b, rows.log2_fold_change, low, high, z, log_p, p_adjusted)


def combine_peptide_groups(
    members: Matrix, count: Floats, occurrence: Ints, direction: Floats, log_p: Floats
) -> Floats:
    """Each group's S, which is standard normal if nothing changed and its peptide groups are independent.

    w = sqrt((count / occurrence) / Σ (count / occurrence))
    S = Σ w · d · Φ⁻¹(1 − p/2)
    """
    evidence = count / occurrence
    return ratio(members @ (np.sqrt(evidence) * direction * stats.z_of(log_p)), np.sqrt(members @ evidence))


def weights_of_sums(members: Matrix, count: Floats, occurrence: Ints) -> Matrix:
    """Group by peptide group: the weights of a sum of counts whose test is that of S.

    A peptide group's d · Φ⁻¹(1 − p/2) is about (B − A) / sqrt(count). So S tests the sum of the counts, each
    over sqrt(occurrence). That sum's variation between replicates shows how far the peptide groups rise and
    fall together. It is scaled so that counting alone gives it a variance equal to its mean, like any count.
    """
    weights = 1 / np.sqrt(occurrence)
    scale = ratio(members @ (count * weights), members @ (count / occurrence))
    return sparse.csr_array(members.multiply(weights).multiply(scale[:, None]))


# The tests of rows of counts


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
        return self.direction * stats.z_of(self.log_p)

    def take(self, rows: Ints) -> "RowTests":
        return RowTests(*(values[rows] for values in self))


class Effects(NamedTuple):
    """Of the model at some φ, with a value per row."""

    deviance: Floats
    pearson: Floats  # the sum of the squared Pearson residuals
    gain: Floats
    log2_ratios: Floats  # row by compared condition: its rate over that of the first, with a pseudocount
    information: Floats  # the variance of the last one's natural log is the dispersion over this


class Fit(NamedTuple):
    """The test of each row that has counts."""

    effects: Effects
    log_p: Floats
    variation: float  # φ
    dispersion: Floats  # s²
    degrees: Floats  # those of s², infinite where it is not estimated


@dataclass(frozen=True)
class CountTest:
    """The test of one contrast. All counts are row by sample of that contrast."""

    contrast: Contrast
    sizes: Floats  # per sample: what its counts are scaled by
    name: str  # moderated, quasi-poisson or fisher

    def two_conditions(self, counts: Floats, groups: Ints) -> RowTests:
        """B versus A. The rows named in `groups` are those from which the variation is learned."""
        in_a, in_b = self.contrast.sides
        a, b = counts.sum(axis=1, where=in_a), counts.sum(axis=1, where=in_b)
        change, margin, log_p = np.zeros(len(a)), np.full(len(a), np.nan), np.zeros(len(a))
        seen, fit = self.fit(counts, groups)
        change[seen], log_p[seen] = fit.effects.log2_ratios[:, 1], fit.log_p
        degrees, place = np.unique(fit.degrees, return_inverse=True)
        quantile = special.stdtrit(degrees, (1 + CONFIDENCE) / 2)[place]
        margin[seen] = quantile * np.sqrt(ratio(fit.dispersion, fit.effects.information)) / np.log(2)
        if self.name == "fisher":
            log_p[seen] = stats.fisher(a[seen], b[seen], self.sizes[in_a].sum(), self.sizes[in_b].sum())
        change[(np.abs(change) < _NOTHING) | (a + b == 0)] = 0
        margin[a + b == 0] = np.nan
        return RowTests(a, b, change, margin, np.where(change == 0, 0, log_p))

    def fit(self, counts: Floats, groups: Ints) -> tuple[Ints, Fit]:
        """The rows that have counts, and their test for any difference between the compared conditions.

        `quasi-poisson` is QuasiTel's F test on the deviance, with each row's own dispersion by Pearson's
        residuals (Li 2010). In place of Fisher's test this gives the Poisson likelihood ratio's.
        """
        has_counts = np.asarray(counts.any(axis=1))
        seen = np.flatnonzero(has_counts)
        if self.name == "moderated":
            return seen, self._moderated(counts, seen, np.searchsorted(seen, groups[has_counts[groups]]))
        effects, ones = Effects(*self._in_slices(self._effects, counts, seen, 0.0)), np.ones(len(seen))
        tested, degrees = self.contrast.differences, self.contrast.degrees
        if self.name == "fisher":
            return seen, Fit(effects, stats.log_chi2_tail(effects.gain, tested), 0.0, ones, ones * np.inf)
        dispersions = np.maximum(effects.pearson / degrees, 1e-12)
        log_p = stats.log_f_tail(effects.gain / tested / dispersions, tested, degrees)
        return seen, Fit(effects, log_p, 0.0, dispersions, ones * degrees)

    def _moderated(self, counts: Floats, seen: Ints, groups: Ints) -> Fit:
        """The F test on the negative binomial deviance, with a moderated dispersion."""
        poisson = _Scatter(*self._in_slices(self._scatter, counts, seen, 0.0))
        tested = self.contrast.differences
        # The variation is learned from the well-counted groups, if there are enough.
        groups = groups[poisson.degrees[groups] > 0]
        well_counted = groups[poisson.mean_count[groups] >= _WELL_COUNTED]
        informative = well_counted if len(well_counted) >= _FEWEST_ROWS else groups
        variation = _common_variation(poisson, informative)
        effects = Effects(*self._in_slices(self._effects, counts, seen, variation))
        fewest = min(int(side.sum()) for side in self.contrast.sides)
        dispersions, degrees = _moderated_dispersions(
            effects.deviance, poisson, variation, informative, fewest
        )
        log_p = stats.log_f_tail(effects.gain / tested / dispersions, tested, degrees)
        # Replicates can agree better than counting allows. That is never taken as evidence.
        log_p = np.maximum(log_p, stats.log_chi2_tail(poisson.gain, tested))
        dispersions = np.maximum(dispersions, 1 / (1 + variation * poisson.mean_count))
        return Fit(effects, log_p, variation, dispersions, degrees)

    def _in_slices(
        self, fit: Callable[[Floats, float], tuple[Floats, ...]], counts: Floats, rows: Ints, variation: float
    ) -> list[Floats]:
        """The rows are fitted a few at a time. That is faster, and no matrix of means outlives its rows."""
        at_once = max(_CELLS_AT_ONCE // len(self.sizes), 1)
        starts = range(0, max(len(rows), 1), at_once)
        parts = [fit(counts[rows[start : start + at_once]], variation) for start in starts]
        return [np.concatenate(values) for values in zip(*parts, strict=True)]

    def _scatter(self, counts: Floats, variation: float) -> "_Scatter":
        means, deviances, gain = self._both_models(counts, variation)
        return _Scatter(counts.mean(axis=1), deviances, residual_degrees(means, self.contrast.full), gain)

    def _effects(self, counts: Floats, variation: float) -> Effects:
        means, deviances, gain = self._both_models(counts, variation)
        pearson = ratio((counts - means) ** 2, means * (1 + variation * means)).sum(axis=1)
        # The pseudocount is one PSM in a condition of average size.
        sides = self.contrast.sides
        means += self.sizes / np.mean([self.sizes[side].sum() for side in sides])
        log2_rates, weights = np.log2(means / self.sizes), means / (1 + variation * means)
        fits = [
            self.contrast.as_the_first(number).fit(log2_rates, weights, tested=sides[number])
            for number in range(1, len(sides))
        ]
        log2_ratios = np.column_stack([np.zeros(len(counts)), *(fit.effect for fit in fits)])
        return Effects(deviances, pearson, gain, log2_ratios, fits[-1].information)

    def _both_models(self, counts: Floats, variation: float) -> tuple[Floats, Floats, Floats]:
        """The means and deviance of the full model, and its gain over the null model."""
        means = fit_means(counts, self.sizes, self.contrast.full, variation)
        null_means = fit_means(counts, self.sizes, self.contrast.null, variation)
        of_full = deviance(counts, means, variation)
        gain = deviance(counts, null_means, variation) - of_full
        return means, of_full, np.where(gain > _NOTHING, gain, 0)


class _Scatter(NamedTuple):
    """Of the Poisson model, with a value per row."""

    mean_count: Floats
    deviance: Floats
    degrees: Floats
    gain: Floats  # in deviance, over the model without a difference between the conditions


def _common_variation(poisson: _Scatter, informative: Ints) -> float:
    """The φ at which half of the informative rows vary more than the median of their chi-square."""
    if not len(informative):
        return 0.0
    distinct, place = np.unique(poisson.degrees[informative], return_inverse=True)
    inflation = poisson.deviance[informative] / special.chdtri(distinct, 0.5)[place]  # about 1 + φ · mean
    return max(float(np.median((inflation - 1) / poisson.mean_count[informative])), 0.0)


def _moderated_dispersions(
    deviance: Floats, poisson: _Scatter, variation: float, informative: Ints, fewest_samples: int
) -> Moderated:
    """Each row's s², moderated by the trend of the informative rows with their mean count."""
    degrees, mean_count = poisson.degrees, poisson.mean_count
    if not len(informative):
        return Moderated(np.ones(len(degrees)), degrees + 1)
    # Whole numbers can agree exactly. Even then their rounding has a variance of 1/12.
    rounding = 1 / (12 * np.maximum(mean_count, 1) * (1 + variation * mean_count))
    own = np.maximum(deviance / np.maximum(degrees, 1), rounding)
    abundance = np.log(mean_count)
    prior = stats.cautious_prior(own[informative], degrees[informative], abundance[informative])
    for_tails = _DEGREES_A_SAMPLE * min(fewest_samples, _ENOUGH_SAMPLES) / variation if variation else np.inf
    return replace(prior, degrees=max(min(prior.degrees, for_tails), 1.0)).moderate(own, degrees, abundance)


def fit_means(counts: Floats, sizes: Floats, model: Model, variation: float) -> Floats:
    """The most likely mean of every count at φ = `variation`, by Newton's method."""
    largest, *others = model.factors
    means: Floats = (largest.sums(counts) / largest.sums(sizes))[:, largest.levels] * sizes
    if not (others or variation):  # the pooled rate of each level is then the answer
        return means
    for factor in others:  # a level without any count has the mean 0, which the steps would never reach
        means *= (factor.sums(counts) > 0)[:, factor.levels]
    rows = np.arange(len(counts))
    for _ in range(_MOST_STEPS):
        count, mean = counts[rows], means[rows]
        inflation = 1 + variation * mean
        weights = mean * (1 + variation * count) / (inflation * inflation)
        wanted = ratio(count - mean, inflation * weights)
        step = (wanted - model.fit(wanted, weights).residuals) * (mean > 0)
        longest = np.abs(step).max(axis=1, keepdims=True)
        means[rows] = mean * np.exp(step / np.maximum(longest / _LONGEST_STEP, 1))
        rows = rows[np.einsum("ij,ij->i", weights * step, step) > _CONVERGED]
        if not len(rows):
            break
    return means


def deviance(counts: Floats, means: Floats, variation: float) -> Floats:
    """Each row's deviance: twice the log likelihood by which its means fall short of a perfect fit."""
    excess = counts - means
    if variation:
        excess = (counts + 1 / variation) * np.log1p(variation * excess / (1 + variation * means))
    cells = counts * np.log(np.where(counts > 0, ratio(counts, means), 1)) - excess
    return np.asarray(np.maximum(2 * cells.sum(axis=1), 0))


def residual_degrees(means: Floats, model: Model) -> Floats:
    """A count whose mean is 0 cannot vary, and adds no degree of freedom."""
    varies = means > _NO_COUNT
    degrees = np.full(len(means), float(model.degrees))
    rows = np.flatnonzero(~varies.all(axis=1))
    weights = varies[rows].astype(float)
    degrees[rows] = model.fit(weights, weights).degrees
    return degrees
