"""The call of a group that several engines have tested. Matrices are group by engine."""

import numpy as np

from protsift.arrays import Bools, Floats, Ints
from protsift.quant import calls


def agreed_direction(is_significant: Bools, direction: Floats) -> Floats:
    """The way that the significant engines agree on, or 0."""
    up, down = ((is_significant & (direction == way)).any(axis=1) for way in (1, -1))
    return np.asarray(up.astype(float) - down)


def combined_calls(verdict: Floats, is_borne_out: Bools, own_calls: Floats) -> Ints:
    """Each group's call, as a place in `calls.CALLS`, like the engines' `own_calls`.

    `verdict` is the way in which the model finds that the group changed, or 0. That is shared unless the
    group's own peptides bear it out. So is a group that an engine calls shared and none calls changed.
    """
    is_change = np.isin(own_calls, [calls.CALLS.index(call) for call in calls.CHANGES])
    is_only_shared = (own_calls == calls.SHARED_PLACE).any(axis=1) & ~is_change.any(axis=1)
    return calls.call_numbers((verdict != 0) | is_only_shared, verdict, is_borne_out & (verdict != 0))
