"""The call of a group that several engines have tested."""

import numpy as np

from protsift.arrays import Floats, Ints
from protsift.quant import calls


def combined_calls(own_calls: Floats, verdict: Floats | None) -> Ints:
    """Each group's call, from the engines' own, which are group by engine. All are places in `calls.CALLS`.

    Engines see mostly the same spectra, so their agreement is no new evidence. A change therefore needs an
    engine that calls it, and none that opposes it. Where the model is a test, its `verdict` must agree too.
    A group is only in one condition if every engine that has it says so.
    """
    is_called = {call: own_calls == calls.CALLS.index(call) for call in calls.CALLS}
    up, down, shared, only_a, only_b = (
        np.asarray(is_called[call].any(axis=1))
        for call in (calls.UP, calls.DOWN, calls.SHARED, *calls.WITHOUT_TEST)
    )
    direction = (up & ~down & ~only_a).astype(float) - (down & ~up & ~only_b)
    is_change = (direction != 0) & (verdict is None or verdict == direction)
    called = calls.call_numbers(is_change | (shared & ~up & ~down), direction, is_change)
    for call in calls.WITHOUT_TEST:
        called[(is_called[call] | np.isnan(own_calls)).all(axis=1)] = calls.CALLS.index(call)
    return called
