"""Which thresholds make sense, and what to say when a list cannot reach the one asked for."""

import math


def require_rate(fdr: float) -> None:
    """Raise ValueError unless `fdr` is a rate that a list can be filtered to."""
    if not 0 < fdr <= 1:
        raise ValueError(f"fdr must lie above 0 and at most at 1, not {fdr}")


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
