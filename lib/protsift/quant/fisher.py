"""Fisher's exact test of many rows of counts. It gives log p, to stay accurate in the far tail."""

import numpy as np

from protsift import arrays
from protsift.arrays import Floats


def fisher(a: Floats, b: Floats, total_a: float, total_b: float) -> Floats:
    """Fisher's two-sided exact test of each a / total_a against b / total_b."""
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
