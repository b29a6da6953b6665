"""How much counts vary between replicates, learned from all rows together.

As in edgeR's quasi-likelihood test (Lund 2012), a count's variance is s² · (mean + φ · mean²). φ is one
number for the comparison. It weighs large counts against small ones. s² is each row's own, and is moderated.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from protsift.arrays import Floats, Ints
from protsift.quant.row_fits import Scatter
from protsift.stats import Moderated, cautious_prior

_WELL_COUNTED = 2  # PSMs a sample. The variance of smaller counts is far from a chi-square
_FEWEST_ROWS = 10
# Strong variation has longer tails than the model's, most of all in a condition of one or two samples. So
# the prior gets at most this over φ for each sample of the smallest condition, up to three.
_DEGREES_A_SAMPLE, _ENOUGH_SAMPLES = 5, 3


def telling_rows(candidates: Ints, poisson: Scatter) -> Ints:
    """The candidates from which the variation is learned: the well-counted ones, if there are enough."""
    candidates = candidates[poisson.degrees[candidates] > 0]
    well_counted = candidates[poisson.mean_count[candidates] >= _WELL_COUNTED]
    return well_counted if len(well_counted) >= _FEWEST_ROWS else candidates


def common_variation(poisson: Scatter, telling: Ints) -> float:
    """The φ at which half of the telling rows vary more than the median of their chi-square."""
    if not len(telling):
        return 0.0
    distinct, place = np.unique(poisson.degrees[telling], return_inverse=True)
    inflation = poisson.deviance[telling] / special.chdtri(distinct, 0.5)[place]  # about 1 + φ · mean
    return max(float(np.median((inflation - 1) / poisson.mean_count[telling])), 0.0)


def moderated_dispersions(
    deviance: Floats, poisson: Scatter, variation: float, telling: Ints, fewest_samples: int
) -> Moderated:
    """Each row's s², moderated by the trend of the telling rows with their mean count."""
    degrees, mean_count = poisson.degrees, poisson.mean_count
    if not len(telling):
        return Moderated(np.ones(len(degrees)), degrees + 1)
    # Whole numbers can agree exactly. Even then their rounding has a variance of 1/12.
    rounding = 1 / (12 * np.maximum(mean_count, 1) * (1 + variation * mean_count))
    own = np.maximum(deviance / np.maximum(degrees, 1), rounding)
    abundance = np.log(mean_count)
    prior = cautious_prior(own[telling], degrees[telling], abundance[telling])
    for_tails = _DEGREES_A_SAMPLE * min(fewest_samples, _ENOUGH_SAMPLES) / variation if variation else np.inf
    return replace(prior, degrees=max(min(prior.degrees, for_tails), 1.0)).moderate(own, degrees, abundance)
