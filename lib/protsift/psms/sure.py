"""What targets and decoys show before the FDR is worked out: sure hits, and scores that cheat."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats
from protsift.psms import columns

SURE = 0.01
DEVIATIONS = 4  # of chance
TOLERATED = 0.1  # of the decoys, since they are never a perfect model


def sure_hits(psms: pd.DataFrame, is_decoy: Bools, first_ranked: Bools | None = None) -> Bools:
    """The hits, decoys included, that score as well as the first-ranked ones at an FDR of about 1%.

    Without decoys, their own confidence decides, or a filter's.
    """
    score, sure = columns.numbers(psms, "score"), np.zeros(len(psms), dtype=bool)
    error = np.fmin(columns.numbers(psms, "q_value"), columns.numbers(psms, "pep"))
    accepted = columns.flags(psms, "prefiltered")
    for rows in arrays.split_by(columns.ranking_ids(psms)):
        judges = rows[~np.isnan(score[rows]) & (True if first_ranked is None else first_ranked[rows])]
        if is_decoy[judges].any():
            sure[rows] = score[rows] >= lowest_sure_score(score[judges], is_decoy[judges])
        elif not np.isnan(error[rows]).all():
            sure[rows] = error[rows] <= SURE
    return sure | accepted


def lowest_sure_score(score: Floats, is_decoy: Bools) -> float:
    """Infinity if none is. Hits without a score do not count."""
    known = ~np.isnan(score)
    ranked, decoys = np.sort(score[known]), np.sort(score[known & is_decoy])
    first = np.flatnonzero(arrays.run_starts(ranked))
    decoys_from = len(decoys) - np.searchsorted(decoys, ranked[first])
    targets_from = len(ranked) - first - decoys_from
    return float(ranked[first][decoys_from <= SURE * targets_from].min(initial=np.inf))


def gives_decoys_away(values: Floats, is_decoy: Bools) -> bool:
    """Whether a range of these values, at either end, holds clearly more decoys than targets.

    Among hits that have won their spectrum, a wrong one is a target as often as a decoy. So whatever tells
    right from wrong leaves at least as many targets as decoys in any range.
    """
    known = ~np.isnan(values)
    level, is_decoy = np.unique(values[known], return_inverse=True)[1], is_decoy[known]
    excess, hits = np.bincount(level, np.where(is_decoy, 1, -1)), np.bincount(level)
    for way in (1, -1):
        bound = np.maximum(DEVIATIONS * np.sqrt(np.cumsum(hits[::way])), TOLERATED * is_decoy.sum())
        if (np.cumsum(excess[::way]) > bound + max(excess.sum(), 0)).any():
            return True
    return False
