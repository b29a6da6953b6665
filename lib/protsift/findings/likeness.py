"""How alike the samples are, by the log2 values of the proteins that are measured well.

Products of dense matrices are rounded here, since their last digits depend on the processor.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Floats, Ints
from protsift.findings.quantities import Quantities
from protsift.stats import Model, ratio

FEWEST_PROTEINS = 20  # that two samples must have in common
_MOST_PROTEINS = 5000
_LEAST_COUNT = 2  # a protein's mean. Below it, counts are mostly chance
_PROTEINS_PER_BIN = 200
_FAR_OUT = 4  # standard deviations. Beyond, values count less, or a few proteins would outweigh all others
_DIGITS = 6


class Components(NamedTuple):
    scores: Floats  # sample by the first two principal components. NaN for a sample without values
    shares: Floats  # of the variance, that each explains
    proteins: int  # how many they were worked out from


def well_measured(quantities: Quantities) -> Floats:
    """Protein by sample: the log2 values of those that half of the samples have, the most abundant first."""
    log2 = quantities.log2()
    is_known = ~np.isnan(log2)
    times, means = is_known.sum(axis=1), _row_means(log2)
    is_good = (times >= 2) & (2 * times >= is_known.any(axis=0).sum())
    if quantities.are_counts:
        is_good &= np.nan_to_num(quantities.values).sum(axis=1) >= _LEAST_COUNT * times
    good = np.flatnonzero(is_good)
    return log2[good[np.argsort(-means[good].round(9), kind="stable")][:_MOST_PROTEINS]]


def correlations(log2: Floats) -> Floats:
    """Sample by sample: Pearson's r over the proteins that both have."""
    values, known = np.nan_to_num(log2 - np.nanmean(log2) if log2.size else log2), 1.0 * ~np.isnan(log2)
    common, sums, squares = known.T @ known, values.T @ known, (values**2).T @ known
    variances = np.maximum(common * squares - sums**2, 0).round(_DIGITS)
    r = ratio(common * (values.T @ values) - sums * sums.T, np.sqrt(variances * variances.T))
    return np.where((common >= FEWEST_PROTEINS) & (variances * variances.T > 0), r.round(4), np.nan)


def principal_components(log2: Floats) -> Components | None:
    """Of the proteins that all samples have, if those are enough. Otherwise a gap counts as the mean."""
    has_values = ~np.isnan(log2).all(axis=0)
    is_complete = ~np.isnan(log2[:, has_values]).any(axis=1)
    if is_complete.sum() >= max(FEWEST_PROTEINS, len(log2) / 4):
        log2 = log2[is_complete]
    centred = np.nan_to_num(log2 - _row_means(log2)[:, None])[:, has_values]
    if has_values.sum() < 3 or len(log2) < FEWEST_PROTEINS or not centred.round(9).any():
        return None
    variances, axes = np.linalg.eigh((centred.T @ centred).round(_DIGITS))
    first, total = np.maximum(variances[:-3:-1], 0), variances.sum()
    found = (axes[:, :-3:-1] * np.sqrt(first)).round(3)
    scores = np.full((log2.shape[1], 2), np.nan)
    scores[has_values] = np.where(found[0] > 0, -found, found) + 0.0  # the first sample is on the left
    return Components(scores, (first / total).round(4), len(log2))


def standardised(log2: Floats, conditions: Ints, blocks: list[Ints]) -> Floats:
    """Around each protein's mean, in units of the variation between replicates, less the `blocks`."""
    known = 1.0 * ~np.isnan(log2)
    # The samples were normalised by their labels, which are in doubt here.
    log2 = log2 - pd.DataFrame(log2 - _row_means(log2)[:, None]).median().to_numpy()
    left = Model(len(conditions), blocks).fit(np.nan_to_num(log2), known).residuals * known
    fit = Model(len(conditions), [conditions]).fit(left, known)
    variances = ratio((fit.residuals**2 * known).sum(axis=1), fit.degrees.astype(float))
    # Noise grows as abundance falls. A protein's own variance would not do: swapped labels inflate it.
    for alike in np.array_split(np.arange(len(log2)), max(1, len(log2) // _PROTEINS_PER_BIN)):
        measured = variances[alike][variances[alike] > 1e-12]
        variances[alike] = np.median(measured) if len(measured) else 1
    z = _FAR_OUT * np.arcsinh(left / np.sqrt(variances)[:, None] / _FAR_OUT)
    return np.where(known > 0, z, np.nan)


def most_variable(z: Floats) -> Floats:
    """A tenth of the proteins, chosen without a look at the samples' labels."""
    order = np.argsort(-_row_means(z**2).round(9), kind="stable")
    return z[order[: max(len(z) // 10, FEWEST_PROTEINS)]]


def distances(z: Floats) -> Floats:
    """Sample by sample: the mean squared difference of `standardised` values. None to itself."""
    known, z = 1.0 * ~np.isnan(z), np.nan_to_num(z)
    common, squares = known.T @ known, (z**2).T @ known
    mean_squares = ratio(squares + squares.T - 2 * z.T @ z, common).round(_DIGITS)
    return np.where((common >= FEWEST_PROTEINS) & ~np.eye(len(common), dtype=bool), mean_squares, np.nan)


def explained(values: Floats, level: Ints) -> float:
    """The share of their variance that the levels explain, less what so many levels would by chance."""
    level = arrays.group_ids(level)
    if (degrees := len(values) - len(set(level))) < 1 or not np.ptp(values):
        return 0
    left = ((values - arrays.group_mean(level, values)[level]) ** 2).sum() / degrees
    return float(1 - left / values.var(ddof=1))


def _row_means(values: Floats) -> Floats:
    return ratio(np.nansum(values, axis=1), (~np.isnan(values)).sum(axis=1).astype(float))
