"""Put an engine's scores on a scale that all engines share."""

import numpy as np

from protsift.arrays import Bools, Floats
from protsift.fdr.rates import local_fdr


def evidence(scores: Floats, is_decoy: Bools) -> Floats:
    """−log10 of the chance that a hit is wrong, rising strictly with its score.

    The local FDR is a staircase. A line through the middle of its steps keeps the engine's own order,
    and does not place each step's edge where a decoy happens to stand.
    """
    finite = scores[np.isfinite(scores)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    scores = np.clip(np.nan_to_num(scores, nan=low), low, high)
    steps, step = np.unique(-np.log10(local_fdr(scores, is_decoy)), return_inverse=True)
    middles = np.bincount(step, scores) / np.bincount(step)
    # The ends: nothing at the worst score, and a tenth of the top step's error at the best.
    x, y = np.concatenate([[low], middles, [high]]), np.concatenate([[0], steps + 0.01, [steps[-1] + 1]])
    distinct = np.concatenate([[x[0] < x[1]], np.ones(len(middles), dtype=bool), [x[-1] > x[-2]]])
    return np.asarray(np.interp(scores, x[distinct], y[distinct]))
