"""Fisher's exact test of many rows of counts. It gives log p, to stay accurate in the far tail."""

import numpy as np
from scipy import special

from protsift import arrays
from protsift.arrays import Floats
from protsift.stats import log_chi2_tail

# The exact test's time grows with a row's PSMs. Beyond this many, the likelihood ratio is as good.
_MOST_EXACT = 20_000


def fisher(a: Floats, b: Floats, total_a: float, total_b: float) -> Floats:
    """Fisher's two-sided exact test of each a / total_a against b / total_b."""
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
    size_a, size_b = (
        max(round(total_a), first.max(initial=0)),
        max(round(total_b), (both - first).max(initial=0)),
    )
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
