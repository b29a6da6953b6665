"""The call of a group that several engines have tested."""

import numpy as np

from protsift.arrays import Floats, Ints
from protsift.quant import calls


def combined_calls(own_calls: Floats, verdict: Floats | None) -> Ints:
    """Each group's call, from the engines' own, which are group by engine. All are places in `calls.CALLS`.

    Engines see mostly the same spectra, so their agreement is no new evidence. A change therefore needs an
    engine that calls it, and none that opposes it. Where the model is a test, its `verdict` must agree too.
    """
    up, down, shared = (
        np.asarray((own_calls == calls.CALLS.index(call)).any(axis=1))
        for call in (calls.UP, calls.DOWN, calls.SHARED)
    )
    direction = up.astype(float) - down
    is_change = (direction != 0) & (verdict is None or verdict == direction)
    return calls.call_numbers(is_change | (shared & ~up & ~down), direction, is_change)
