"""Where most values lie, and how far they scatter, if many of them are elsewhere."""

import numpy as np
from scipy import ndimage

from protsift.arrays import Floats, rising_order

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
    highest = ndimage.gaussian_filter1d(density, _BINS_PER_WINDOW).argmax()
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
