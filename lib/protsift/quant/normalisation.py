"""The size of each sample, by which its counts are scaled."""

import numpy as np

from protsift.arrays import Floats
from protsift.core.account import warn
from protsift.core.errors import require_choice

NORMALISATIONS = ("total", "robust")
MIN_MEAN_COUNT = 3
MIN_ROWS = 10
TRIM = 0.3  # at each end


def sample_sizes(counts: Floats, method: str = "total") -> Floats:
    """`total` sums each sample. `robust` corrects that by the trimmed mean of the rows' log ratios.

    There each well-counted row has one vote, so a few dominant proteins cannot skew it. No size is
    below its sample's total, so that sizes can stand in a contingency table.
    """
    require_choice("normalise", method, NORMALISATIONS)
    totals = np.asarray(counts.sum(axis=0), dtype=float)
    used = totals > 0
    if method == "total" or not used.any():
        return totals
    rows = counts[:, used][counts[:, used].mean(axis=1) >= MIN_MEAN_COUNT]
    if len(rows) < MIN_ROWS:
        warn(
            f"Robust normalisation needs {MIN_ROWS} peptide groups with {MIN_MEAN_COUNT} PSMs per sample, "
            "and there are fewer. The samples are scaled by their totals instead."
        )
        return totals
    sizes, cut = totals[used], int(TRIM * len(rows))
    for _ in range(10):  # the expected counts depend on the sizes
        expected = np.outer(rows.sum(axis=1), sizes / sizes.sum())
        ratios = np.sort(np.log((rows + 0.5) / (expected + 0.5)), axis=0)
        sizes = sizes * np.exp(ratios[cut : len(rows) - cut].mean(axis=0))
    totals[used] = np.maximum(sizes * (totals[used] / sizes).max(), totals[used])
    return totals
