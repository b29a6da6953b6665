"""The hits that are sure, as targets and decoys show it before the FDR is worked out."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats
from protsift.psms import columns

SURE = 0.01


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
