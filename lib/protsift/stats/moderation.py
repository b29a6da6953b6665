"""Moderate each row's variance by those of the other rows (Smyth 2004).

The rows' true variances are taken to scatter around a prior variance, as a scaled inverse chi-square. Its
degrees of freedom are high where the rows are alike. Both are estimated from the mean and the variance
of the log variances. The prior variance may follow a trend, such as that with abundance.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from protsift.arrays import Floats
from protsift.stats.linear_model import ratio
from protsift.stats.p_values import benjamini_hochberg, log_f_tail

_LEAST_SHARE = 1e-5  # of the median: a variance of 0 has no logarithm
_ROWS_FOR_A_TERM = (3, 6, 30)  # each of these numbers of rows gives the trend one more term
_AS_GOOD_AS_INFINITE = 1000.0  # degrees of freedom
_DEGREES_OF_AN_OUTLIER = 2.0
_ROWS_FOR_A_TREND = 100
# The prior is itself an estimate, so it gets at most this share of the degrees of freedom behind it.
_SHARE_OF_DEGREES = 0.1


class Moderated(NamedTuple):
    variances: Floats
    degrees: Floats


@dataclass(frozen=True)
class Prior:
    degrees: float  # infinite where the rows differ by no more than chance
    variance_at: Callable[[Floats], Floats]  # by the covariate of the trend

    def moderate(self, variances: Floats, degrees: Floats, covariate: Floats) -> Moderated:
        """Each row's variance, averaged with the prior's by their degrees of freedom.

        A row that varies far more than the prior allows, as a keratin does, mostly keeps its own variance.
        The prior counts only as far as the row may be an ordinary one, by its adjusted p-value.
        """
        expected, most = self.variance_at(covariate), min(self.degrees, _AS_GOOD_AS_INFINITE)
        log_p = log_f_tail(variances / expected, np.maximum(degrees, 1), max(most, 1))
        least = min(most, _DEGREES_OF_AN_OUTLIER)
        prior_degrees = least + (most - least) * np.exp(benjamini_hochberg(log_p))
        own_share = ratio(degrees, degrees + prior_degrees)
        return Moderated(own_share * variances + (1 - own_share) * expected, degrees + prior_degrees)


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
