"""Fit a log-linear model to many rows of counts at once.

A count's mean is its sample's size times a rate from the model. Its variance is mean + φ · mean², the
negative binomial's. φ is the squared coefficient of variation between replicates, and 0 gives Poisson's.
"""

import numpy as np

from protsift.arrays import Floats
from protsift.stats import Model, ratio

_MOST_STEPS = 50
_LONGEST_STEP = 1.5  # in the log of a mean. Longer ones can overshoot
_CONVERGED = 1e-7  # what the last step took off the deviance
_NO_COUNT = 1e-6  # a mean below this is on its way to 0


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
