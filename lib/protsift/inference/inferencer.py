"""ProteinInferencer's confidence of protein groups (Zhang 2015)."""

import numpy as np

from protsift.arrays import Bools, Floats, Matrix
from protsift.fdr.rates import q_values


def local_confidence(scores: Floats, is_decoy: Bools, window: int) -> Floats:
    """1 − 2D/L, at least 0, among each entry and its neighbours: half the window above and half below.

    Entries of equal score have no order, so they share their decoys evenly, and get one value.
    """
    _, level, sizes = np.unique(-scores, return_inverse=True, return_counts=True)
    decoys = np.concatenate([[0], np.cumsum(np.repeat(np.bincount(level, is_decoy) / sizes, sizes))])
    place = np.arange(len(scores))
    start, end = np.maximum(place - window // 2, 0), np.minimum(place + window // 2 + 1, len(scores))
    confidence = np.maximum(1 - 2 * (decoys[end] - decoys[start]) / (end - start), 0)
    return np.asarray((np.bincount(np.repeat(np.arange(len(sizes)), sizes), confidence) / sizes)[level])


def inferencer(
    matrix: Matrix, is_decoy: Bools, scores: Floats, decoy_items: Bools, item_fdr: float, window: int
) -> dict[str, Floats]:
    """`score`, `q_value` and `local_fdr` of each group, from its items; NaN where none of them is kept.

    Groups are ranked by the sum and by the mean of their items' confidence. The score adds the local
    confidence on both rankings.
    """
    kept = q_values(scores, decoy_items, "idpicker") <= item_fdr
    items = matrix @ kept
    rows = np.flatnonzero(items)
    sums = (matrix @ (local_confidence(scores, decoy_items, window) * kept))[rows]
    # Rounded, so that the order of additions cannot split a tie.
    by_sum, by_mean = (
        local_confidence(f.round(9), is_decoy[rows], window) for f in (sums, sums / items[rows])
    )
    total = (by_sum + by_mean).round(9)
    found = {
        "score": total,
        "q_value": q_values(total, is_decoy[rows]),
        "local_fdr": (1 - local_confidence(total, is_decoy[rows], window)).round(9),
    }
    result = {name: np.full(len(items), np.nan) for name in found}
    for name, values in found.items():
        result[name][rows] = values
    return result
