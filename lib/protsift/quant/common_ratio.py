"""The ratio between two samples on which most proteins agree."""

from typing import NamedTuple

import numpy as np
from scipy import special

from protsift.arrays import Bools, Floats

_FEWEST_PROTEINS = 10
_LEAST_COMMON_SHARE = 0.1  # of the PSMs of one sample, in the proteins that agree
_LEAST_PEAK_SHARE = 0.3  # of the proteins that are within sixfold of a peak
UNLIKELY_DEPTH = 8  # the factor between two conditions' samples from which enrichment is the likelier cause
_MOST_STEPS = 100
_CLOSE_ENOUGH = 1e-3
_DIGITS = 7  # of a log ratio. The last ones depend on the processor


class _Window(NamedTuple):
    """How log ratios are told apart into those that agree and those that changed."""

    spread: float  # the variance of one that agrees, apart from counting
    changed_density: float  # that of a changed one, where a standard normal's is 1 at its peak


_NARROW, _WIDE = _Window(0.02, 0.3), _Window(1.0, 0.1)


class _Centre(NamedTuple):
    log_ratio: float
    agreement: Floats  # per row: the chance that it agrees
    is_close: Bools  # per row: within a standard deviation


def common_log_ratio(first: Floats, second: Floats, at_equal_depth: float | None = None) -> float:
    """The log of first / second on which most rows agree, or NaN if they have too little in common.

    It starts at the median, and moves to the nearest peak: that of the unchanged proteins. Between samples
    as unlike as two tissues there is no peak, and it takes the centre of the broad middle. A row that one
    sample lacks says nothing about the scale, and is left out.

    In a pull-down most proteins may be enriched. Give the log ratio that samples of equal depth would have,
    and a peak far from that gives way to the background's.
    """
    in_both = (first >= 1) & (second >= 1)
    if in_both.sum() < _FEWEST_PROTEINS:
        return np.nan
    x, y = first[in_both], second[in_both]
    log_ratios, precision = np.log(x / y), x * y / (x + y)
    median = float(np.median(log_ratios))
    centre = _nearest_centre(x, y, median, _NARROW)
    # Here small counts weigh less, since they are close to any ratio.
    around = precision / (10 + precision) * (np.abs(log_ratios - centre.log_ratio) < np.log(6))
    if around @ centre.is_close < _LEAST_PEAK_SHARE * around.sum():
        centre = _nearest_centre(x, y, median, _WIDE)
    if at_equal_depth is not None:
        by_peak, by_totals = (
            centre.log_ratio - at_equal_depth,
            np.log(first.sum() / second.sum()) - at_equal_depth,
        )
        # The side that the peak makes far shallower is a control only if it has far fewer PSMs too.
        if abs(by_peak) > np.log(UNLIKELY_DEPTH) and by_totals * np.sign(by_peak) > np.log(2):
            control = second if by_peak > 0 else first
            centre = _background(x, y, control[in_both] / control.sum(), centre, at_equal_depth) or centre
    common_share = max(centre.agreement @ x / first.sum(), centre.agreement @ y / second.sum())
    return centre.log_ratio if common_share >= _LEAST_COMMON_SHARE else np.nan


def _background(
    x: Floats, y: Floats, of_control: Floats, peak: _Centre, at_equal_depth: float
) -> _Centre | None:
    """The centre of the rows well off the peak, toward equal depth, if they hold most of the control.

    `of_control` is each row's share of the PSMs of the shallower side.
    """
    log_ratios = np.log(x / y)
    is_off_peak = (log_ratios - peak.log_ratio) * np.sign(at_equal_depth - peak.log_ratio) > np.log(4)
    if is_off_peak.sum() < _FEWEST_PROTEINS or of_control[is_off_peak].sum() < 0.5:
        return None
    centre = _nearest_centre(x, y, float(np.median(log_ratios[is_off_peak])), _NARROW)
    return centre if abs(centre.log_ratio - at_equal_depth) < abs(peak.log_ratio - at_equal_depth) else None


def _nearest_centre(x: Floats, y: Floats, log_ratio: float, window: _Window) -> _Centre:
    """Each step weighs a row by its precision, and by the chance that it agrees."""
    both = x + y
    for _ in range(_MOST_STEPS):
        share = special.expit(log_ratio)
        # x is binomial, but cannot be 0 or `both`, since those rows are left out.
        all_in_x, all_in_y = np.exp(both * np.log(share)), np.exp(both * np.log1p(-share))
        excess = x - both * (share - all_in_x) / (1 - all_in_x - all_in_y)
        # Its variance, midway between the expected share and the one that was seen.
        variance = both / (both + 1) * np.sqrt(share * (1 - share) * (x + share) * (y + 1 - share))
        inflation = 1 + window.spread * variance
        squared_distance = excess**2 / (variance * inflation)
        density = np.exp(-squared_distance / 2) * np.sqrt(variance / inflation)
        agreement = density / (density + window.changed_density)
        weights = agreement / inflation
        step = weights @ excess / (weights @ variance) if weights.any() else 0.0
        log_ratio += step
        if abs(step) < _CLOSE_ENOUGH:
            break
    return _Centre(round(float(log_ratio), _DIGITS), agreement, squared_distance < 1)
