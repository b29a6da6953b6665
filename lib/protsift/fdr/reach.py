"""Which thresholds make sense, and what to say when a list cannot reach the one asked for."""

import math

import numpy as np

from protsift.arrays import Bools, Floats

USUAL = 0.01
MOST_FOR_A_SHORT_LIST = 0.05


def require_rate(fdr: float) -> None:
    """Raise ValueError unless `fdr` is a rate that a list can be filtered to."""
    if not 0 < fdr <= 1:
        raise ValueError(f"fdr must lie above 0 and at most at 1, not {fdr}")


def within_reach(q: Floats, is_decoy: Bools) -> float:
    """The usual FDR, or for a list that has too few targets for it the least that it can show, up to 5%."""
    least = float(np.nanmin(q[~is_decoy], initial=1.0))
    targets, decoys = (np.count_nonzero((q <= least) & side) for side in (~is_decoy, is_decoy))
    # A longer list with the same share of decoys would reach it, or this one is too short for any.
    lacks_targets = decoys <= USUAL * targets or targets < 1 / USUAL
    return least if lacks_targets and USUAL < least <= MOST_FOR_A_SHORT_LIST else USUAL


def out_of_reach(what: str, flag: str, fdr: float, targets: int, decoys: int, least_q: float) -> str:
    """The warning that says why nothing of `what` passes, and the value of `flag` that would work."""
    needed = math.ceil(1 / fdr)
    cause = "are too few" if targets < needed else "have scores that are too much alike"
    enough = math.ceil(least_q * 1000 - 1e-9) / 1000
    caution = ", but that list would be unreliable" if enough > 0.1 else ""
    return (
        f"An FDR of {100 * fdr:g}% is out of reach for {what}, so none passes: {targets:,} targets and "
        f"{decoys:,} decoys {cause} (about {needed:,} targets must score above all decoys). "
        f"The lowest q-value is {least_q:.3g}; {flag} {enough:g} would work{caution}."
    )
