"""Statistics of many rows at once: p-values, the mode and moderated variances.

Nothing here knows what the rows measure. P-values are logarithms, which stay accurate in the far tail. No
product of dense matrices is used unrounded: its last digits depend on the processor, and tables must not.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, rising_order


def ratio(numerator: Floats | Ints | float, denominator: Floats | Ints) -> Floats:
    """The quotient, or 0 where the denominator is 0."""
    return np.asarray(numerator / np.where(denominator == 0, np.inf, denominator))


# P-values

_LOG2 = float(np.log(2))
_SMALLEST = 1e-300
# The exact test's time grows with a row's PSMs. Beyond this many, the likelihood ratio is as good.
_MOST_EXACT = 20_000
_ANY_DEGREES = 1e5  # stand for infinite ones


def p_of(log_p: Floats) -> Floats:
    """The p-values themselves, for a table. None is 0."""
    return np.asarray(np.maximum(np.exp(log_p), np.finfo(float).tiny))


def log_f_tail(f: Floats, tested: Floats | Ints | float, residual: Floats | float) -> Floats:
    """log P(F > f), with these degrees of freedom. NaN where `f` is."""
    a, b, x = np.broadcast_arrays(residual / 2, tested / 2, residual / (residual + tested * f))
    p = special.betainc(a, b, x)
    log_p = np.log(np.maximum(p, _SMALLEST))
    far = p < _SMALLEST  # there the series of the incomplete beta function is as good as geometric
    a, b, x = a[far], b[far], x[far]
    first_term = a * np.log(x) + b * np.log1p(-x) - np.log(a) - special.betaln(a, b)
    log_p[far] = first_term - np.log1p(-x * (a + b) / (a + 1))
    return np.asarray(log_p)


def log_chi2_tail(x: Floats, degrees: int) -> Floats:
    """log P(χ² > x)."""
    if degrees == 1:
        return log_p_of(np.sqrt(x))
    a, half = degrees / 2, x / 2
    p = special.gammaincc(a, half)
    log_p = np.log(np.maximum(p, _SMALLEST))
    half = half[p < _SMALLEST]  # as above
    first_term = (a - 1) * np.log(half) - half - special.gammaln(a)
    log_p[p < _SMALLEST] = first_term - np.log1p((1 - a) / half)
    return np.asarray(log_p)


def z_of(log_p: Floats) -> Floats:
    """Φ⁻¹(1 − p/2)."""
    return np.asarray(np.maximum(-special.ndtri_exp(np.minimum(log_p, 0) - _LOG2), 0))


def log_p_of(z: Floats) -> Floats:
    """log 2 (1 − Φ(|z|))."""
    return np.asarray(np.minimum(_LOG2 + special.log_ndtr(-np.abs(z)), 0))


def log_p_beyond(nearer: Floats, further: Floats, is_beyond: Bools) -> Floats:
    """The log p that a change is larger than a threshold (McCarthy and Smyth 2009).

    `nearer` and `further` are the two-sided log p against the threshold with the change's sign, and against
    that with the other sign. `is_beyond` says whether the estimate is larger than the threshold.
    """
    nearer = np.where(is_beyond, nearer, np.log(2 - np.exp(nearer)))
    with np.errstate(invalid="ignore"):  # NaN stays
        return np.asarray(np.minimum(np.logaddexp(nearer, further) - _LOG2, 0))


class Estimate(NamedTuple):
    """Each row's change, whose error follows Student's t."""

    change: Floats
    variance: Floats  # NaN where the row is not tested
    degrees: Floats

    def log_p(self, threshold: float = 0) -> Floats:
        """That the change is no larger than the `threshold`."""
        size, degrees = np.abs(self.change), np.minimum(self.degrees, _ANY_DEGREES)
        log_p = log_f_tail((size - threshold) ** 2 / self.variance, 1, degrees)
        if not threshold:
            return log_p
        return log_p_beyond(
            log_p, log_f_tail((size + threshold) ** 2 / self.variance, 1, degrees), size > threshold
        )

    def margin(self, confidence: float) -> Floats:
        """Half the width of the interval."""
        quantile = special.stdtrit(np.minimum(self.degrees, _ANY_DEGREES), (1 + confidence) / 2)
        return np.asarray(quantile * np.sqrt(self.variance))

    def where(self, is_kept: Bools, otherwise: "Estimate") -> "Estimate":
        return Estimate(*(np.where(is_kept, *pair) for pair in zip(self, otherwise, strict=True)))


def benjamini_hochberg(log_p: Floats) -> Floats:
    """The logs of the adjusted p-values, in the order given."""
    order = np.argsort(log_p, kind="stable")
    scaled = log_p[order] + np.log(len(order) / np.arange(1, len(order) + 1))
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(np.minimum.accumulate(scaled[::-1])[::-1], 0)
    return adjusted


def log_adjusted_p(log_p: Floats) -> Floats:
    """The same where NaN stands for what is not tested."""
    adjusted, is_tested = np.full(len(log_p), np.nan), ~np.isnan(log_p)
    adjusted[is_tested] = benjamini_hochberg(log_p[is_tested])
    return adjusted


def adjusted_p(log_p: Floats) -> Floats:
    """The adjusted p-values themselves."""
    return p_of(log_adjusted_p(log_p))


def fisher(a: Floats, b: Floats, total_a: float, total_b: float) -> Floats:
    """The log p of Fisher's two-sided exact test of each a / total_a against b / total_b."""
    is_large, log_p = a + b > _MOST_EXACT, np.zeros(len(a))
    log_p[is_large] = _likelihood_ratio(a[is_large], b[is_large], total_a, total_b)
    log_p[~is_large] = _exact(a[~is_large], b[~is_large], total_a, total_b)
    return log_p


def _likelihood_ratio(a: Floats, b: Floats, total_a: float, total_b: float) -> Floats:
    share, gain = (a + b) / (total_a + total_b), np.zeros(len(a))
    for count, total in ((a, total_a), (b, total_b)):
        gain += special.kl_div(count, share * total)
        gain += special.kl_div(np.maximum(total - count, 0), np.maximum(1 - share, 1e-15) * total)
    return log_chi2_tail(2 * np.maximum(gain, 0), 1)


def _exact(a: Floats, b: Floats, total_a: float, total_b: float) -> Floats:
    first, both = np.rint(a).astype(np.int64), (np.rint(a) + np.rint(b)).astype(np.int64)
    size_a = max(round(total_a), first.max(initial=0))
    size_b = max(round(total_b), (both - first).max(initial=0))
    log_p = np.zeros(len(first))
    for rows in arrays.split_by(both):  # rows with one sum share one hypergeometric distribution
        drawn = int(both[rows[0]])
        x = np.arange(max(0, drawn - size_b), min(drawn, size_a), dtype=float)
        steps = np.log((size_a - x) * (drawn - x) / ((x + 1) * (size_b - drawn + x + 1)))
        log_mass = np.concatenate([[0], np.cumsum(steps)])
        rising = np.sort(log_mass)
        tails = np.logaddexp.accumulate(rising)
        observed = log_mass[first[rows] - max(0, drawn - size_b)]
        log_p[rows] = tails[np.searchsorted(rising, observed + 1e-7, side="right") - 1] - tails[-1]
    return log_p


# Where most values lie, if many of them are elsewhere

MAD_OF_A_NORMAL = 0.6745  # the median of its absolute values, in standard deviations
_WINDOW = 0.5  # the kernel's standard deviation, as a share of the values'
_VALUES_FOR_THAT_WINDOW = 200  # fewer get a wider one, since their peak would be one of chance
_REACH, _BINS_PER_WINDOW = 12, 8  # the search for the highest peak, in windows from the median
_STEPS = 30
_FEWEST_IN_A_PEAK = 10
_QUARTER_OF_A_NORMAL = 0.6373  # the width of its densest quarter, in standard deviations
_STANDS_OUT = 2  # a peak that is so many times narrower than the whole sets the window


def median(values: Floats, weights: Floats) -> float:
    """The weighted median."""
    order = rising_order(values)
    below = np.cumsum(weights[order]) - weights[order] / 2
    return float(np.interp(weights.sum() / 2, below, values[order]))


def mode(values: Floats, weights: Floats | None = None) -> float:
    """The highest peak of the values' density, with a normal kernel. It takes one value at least."""
    from scipy.ndimage import gaussian_filter1d  # slow to import, and counts do not need it

    weights = np.ones(len(values)) if weights is None else weights
    middle = median(values, weights)
    effective = weights.sum() ** 2 / (weights * weights).sum()
    widening = max(1, _VALUES_FOR_THAT_WINDOW / effective) ** 0.2
    spread = median(np.abs(values - middle), weights) / MAD_OF_A_NORMAL
    low, high = _densest_quarter(values, weights)
    if (of_the_peak := _STANDS_OUT * widening * (high - low) / _QUARTER_OF_A_NORMAL) < spread:
        middle, spread = (low + high) / 2, of_the_peak
    window = _WINDOW * widening * spread
    if window < 1e-9:
        return middle
    scaled = (values - middle) / window
    density, edges = np.histogram(scaled, 2 * _REACH * _BINS_PER_WINDOW, (-_REACH, _REACH), weights=weights)
    highest = gaussian_filter1d(density, _BINS_PER_WINDOW).argmax()
    peak = edges[highest : highest + 2].mean()
    for _ in range(_STEPS):
        near = weights * np.exp(-((scaled - peak) ** 2) / 2)
        peak, before = (near * scaled).sum() / near.sum(), peak
        if abs(peak - before) < 1e-4:
            break
    return round(float(middle + window * peak), 7)  # further digits depend on the processor


def _densest_quarter(values: Floats, weights: Floats) -> tuple[float, float]:
    """The shortest stretch with a quarter of the weight, and with more than a few values."""
    order = rising_order(values)
    ordered, total = values[order], np.cumsum(weights[order])
    ends = np.maximum(
        np.searchsorted(total, total + total[-1] / 4), np.arange(len(values)) + _FEWEST_IN_A_PEAK
    )
    ends = ends[ends < len(values)]
    if not len(ends):
        return -np.inf, np.inf
    start = (ordered[ends] - ordered[: len(ends)]).round(7).argmin()
    return float(ordered[start]), float(ordered[ends[start]])


# Moderated variances

_LEAST_SHARE = 1e-5  # of the median: a variance of 0 has no logarithm
_ROWS_FOR_A_TERM = (3, 6, 30)  # each of these numbers of rows gives the trend one more term
_AS_GOOD_AS_INFINITE = 1000.0  # degrees of freedom
_DEGREES_OF_AN_OUTLIER = 2.0
_ROWS_FOR_A_TREND = 100
# The prior is itself an estimate, so it gets at most this share of the degrees of freedom behind it.
_SHARE_OF_DEGREES = 0.1


class Variances(NamedTuple):
    variances: Floats
    degrees: Floats


@dataclass(frozen=True)
class Prior:
    """The rows' true variances scatter around a prior variance, as a scaled inverse chi-square (Smyth 2004).

    Both parameters are estimated from the mean and the variance of the log variances.
    """

    degrees: float  # infinite where the rows differ by no more than chance
    variance_at: Callable[[Floats], Floats]  # by the covariate of the trend

    def moderate(self, variances: Floats, degrees: Floats, covariate: Floats) -> Variances:
        """Each row's variance, averaged with the prior's by their degrees of freedom.

        A row that varies far more than the prior allows, as a keratin does, mostly keeps its own variance.
        The prior counts only as far as the row may be an ordinary one, by its adjusted p-value.
        """
        expected, most = self.variance_at(covariate), min(self.degrees, _AS_GOOD_AS_INFINITE)
        log_p = log_f_tail(variances / expected, np.maximum(degrees, 1), max(most, 1))
        least = min(most, _DEGREES_OF_AN_OUTLIER)
        prior_degrees = least + (most - least) * np.exp(benjamini_hochberg(log_p))
        own_share = ratio(degrees, degrees + prior_degrees)
        return Variances(own_share * variances + (1 - own_share) * expected, degrees + prior_degrees)


def cautious_prior(variances: Floats, degrees: Floats, covariate: Floats, flat_ends: int = 0) -> Prior:
    """`estimate_prior` for a test: few rows get no trend, and their prior gets few degrees of freedom.

    The trend is flat among so many rows at each end of the covariate.
    """
    trend = covariate if len(covariate) >= _ROWS_FOR_A_TREND else None
    if trend is not None and flat_ends:
        trend = np.clip(trend, *np.sort(trend)[[flat_ends, -flat_ends]])
    prior = estimate_prior(variances, degrees, trend)
    return replace(prior, degrees=min(prior.degrees, _SHARE_OF_DEGREES * degrees.sum()))


def estimate_prior(variances: Floats, degrees: Floats, covariate: Floats | None = None) -> Prior:
    """The prior of these variances. It takes one at least, and each with degrees of freedom above 0.

    With a covariate the prior variance is a natural cubic spline of that, and is constant beyond its range.
    """
    variances = np.maximum(variances, _LEAST_SHARE * (np.median(variances) or 1))
    logs = np.log(variances) - _bias_of_log(degrees)
    covariate = np.zeros(len(logs)) if covariate is None else covariate
    terms = _spline_terms(covariate)
    coefficients, _, rank, _ = np.linalg.lstsq(terms(covariate), logs)
    coefficients = coefficients.round(8)  # further digits depend on the processor

    def trend(at: Floats) -> Floats:
        return np.asarray((terms(at) * coefficients).sum(axis=1))

    if len(logs) == rank:
        return Prior(0.0, lambda at: np.full(len(at), variances.mean()))
    scatter = np.sum((logs - trend(covariate)) ** 2) / (len(logs) - rank)
    distinct, rows = np.unique(degrees, return_counts=True)
    beyond_chance = scatter - np.average(special.polygamma(1, distinct / 2), weights=rows)
    if beyond_chance <= 0 and rank == 1:
        return Prior(np.inf, lambda at: np.full(len(at), variances.mean()))
    prior_degrees = 2 * _inverse_trigamma(beyond_chance) if beyond_chance > 0 else np.inf
    shift = _bias_of_log(np.array(prior_degrees)) if beyond_chance > 0 else 0.0
    return Prior(prior_degrees, lambda at: np.exp(trend(at) + shift))


def _bias_of_log(degrees: Floats) -> Floats:
    """The mean log of a variance with these degrees of freedom, less the log of its true value."""
    return np.asarray(special.digamma(degrees / 2) - np.log(degrees / 2))


def _spline_terms(covariate: Floats) -> Callable[[Floats], Floats]:
    """What gives the terms of a natural cubic spline, a column each. Its knots are at even quantiles."""
    wanted = 1 + sum(len(covariate) >= rows for rows in _ROWS_FOR_A_TERM)
    knots = np.unique(np.quantile(covariate, np.linspace(0, 1, wanted)))
    if len(knots) == 1:
        return lambda at: np.ones((len(at), 1))

    def terms(at: Floats) -> Floats:
        at = np.clip(at, knots[0], knots[-1])[:, None]
        above = np.maximum(at - knots[:-1], 0)
        cubes = above * above * above / (knots[-1] - knots[:-1])
        return np.hstack([np.ones_like(at), at, cubes[:, :-1] - cubes[:, -1:]])

    return terms


def _inverse_trigamma(value: float) -> float:
    """By Newton's method on 1 / trigamma, which is nearly a straight line."""
    x = 0.5 + 1 / value
    for _ in range(50):
        trigamma, slope = special.zeta(2, x), -2 * special.zeta(3, x)
        step = trigamma * (1 - trigamma / value) / slope
        x += step
        if abs(step) < 1e-10 * x:
            break
    return float(x)
