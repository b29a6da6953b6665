"""Notice a number that tells the decoy search from the target search, and not right hits from wrong ones."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.psms.columns import numbers

_DEVIATIONS = 4  # of chance
_TOLERATED = 0.1  # of the decoys, since they are never a perfect model
_ONE_SIDED = 0.5  # the lead as a share of the pairs that differ, so three against one


class LeakTest:
    """Compares decoys with the targets that are mostly wrong, by the engine's own score.

    Hits with the same number in `trial` compete.
    """

    def __init__(self, psms: pd.DataFrame, trial: Ints) -> None:
        score, self._is_decoy = numbers(psms, "score"), psms["is_decoy"].to_numpy(dtype=bool)
        has_won = ~(score < arrays.group_max(trial, score)[trial])
        decoy_scores = score[has_won & self._is_decoy & ~np.isnan(score)]
        poor = np.median(decoy_scores) if len(decoy_scores) else -np.inf
        self._winners = (has_won & (score <= poor), has_won)

        best = np.full((trial.max() + 1, 2), -1)  # each trial's target and decoy
        scored = np.flatnonzero(~np.isnan(score))
        side = 2 * trial[scored] + self._is_decoy[scored]
        is_best = score[scored] == arrays.group_max(side, score[scored])[side]
        best.flat[side[is_best]] = scored[is_best]
        pairs = best[(best >= 0).all(axis=1)]
        target, decoy = score[pairs].T
        self._pairs = (pairs[decoy >= target], pairs[(decoy < target) & (target <= poor)])

    def fails(self, values: Floats) -> bool:
        """Whether the values, one for each hit, give the decoys away among the winners or within spectra."""
        if any(_gives_decoys_away(values[rows], self._is_decoy[rows]) for rows in self._winners):
            return True
        # An honest feature favours whichever hit has won, or neither.
        where_decoys_won, where_poor_targets_won = (_favoured(values, pairs) for pairs in self._pairs)
        return where_decoys_won == where_poor_targets_won != 0


def _gives_decoys_away(values: Floats, is_decoy: Bools) -> bool:
    """Whether a range of these values, at either end, holds clearly more decoys than targets.

    Among hits that have won their spectrum, a wrong one is a target as often as a decoy. So whatever tells
    right from wrong leaves at least as many targets as decoys in any range.
    """
    known = ~np.isnan(values)
    level, is_decoy = np.unique(values[known], return_inverse=True)[1], is_decoy[known]
    excess, hits = np.bincount(level, np.where(is_decoy, 1, -1)), np.bincount(level)
    for way in (1, -1):
        bound = np.maximum(_DEVIATIONS * np.sqrt(np.cumsum(hits[::way])), _TOLERATED * is_decoy.sum())
        if (np.cumsum(excess[::way]) > bound + max(excess.sum(), 0)).any():
            return True
    return False


def _favoured(values: Floats, pairs: Ints) -> int:
    """1 if the target of a pair clearly tends to have the higher value, -1 if the decoy does, and else 0.

    The smallest difference counts, since it can decide which of the two wins the spectrum.
    """
    target, decoy = values[pairs].T
    higher, lower = np.count_nonzero(target > decoy), np.count_nonzero(target < decoy)
    bound = max(_DEVIATIONS * np.sqrt(higher + lower), _ONE_SIDED * (higher + lower), _TOLERATED * len(pairs))
    return int(np.sign(higher - lower)) if abs(higher - lower) > bound else 0
