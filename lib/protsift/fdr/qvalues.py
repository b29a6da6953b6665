"""q-values and local error rates of one ranking. Higher scores are better, and NaN is the worst."""

import math
from dataclasses import dataclass

import numpy as np

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.messages import require_choice

FORMULAS = ("tdc", "idpicker")
USUAL, MOST_FOR_A_SHORT_LIST = 0.01, 0.05  # thresholds


@dataclass(frozen=True)
class Levels:
    """The distinct scores of a ranking, best first, and the targets and decoys at each."""

    of_hit: Ints
    targets: Floats
    decoys: Floats

    @classmethod
    def of(cls, scores: Floats, is_decoy: Bools, weights: Ints | None = None) -> "Levels":
        level, is_decoy = arrays.falling_ranks(np.asarray(scores, dtype=float)), np.asarray(is_decoy, bool)
        weight = 1.0 if weights is None else np.asarray(weights, dtype=float)
        return cls(level, *(arrays.group_sum(level, weight * side) for side in (~is_decoy, is_decoy)))

    @classmethod
    def of_best(cls, codes: Ints, scores: Floats, is_decoy: Bools, weights: Ints | None = None) -> "Levels":
        """The hits with one code count as one: with their best score, and as a decoy if any is one."""
        ids = arrays.group_ids(codes)
        most = None if weights is None else arrays.group_max(ids, weights.astype(float)).astype(np.int64)
        levels = cls.of(arrays.group_max(ids, scores), np.bincount(ids, is_decoy) > 0, most)
        return cls(levels.of_hit[ids], levels.targets, levels.decoys)

    def rates(self, formula: str) -> Floats:
        """The FDR of the list down to each level."""
        require_choice("formula", formula, FORMULAS)
        below, above = np.cumsum(self.targets), np.cumsum(self.decoys)
        if formula == "tdc":
            above += 1
        else:
            below += above
            above *= 2
        return np.asarray(np.divide(above, below, out=np.ones(len(above)), where=below > above))

    def q_values(self, formula: str, floor: Floats | None = None) -> Floats:
        """Per hit. No list has a lower FDR than the `floor` of its last hit."""
        rates = self.rates(formula)
        if floor is not None:
            rates = np.maximum(rates, arrays.group_max(self.of_hit, floor))
        return np.minimum.accumulate(rates[::-1])[::-1][self.of_hit]

    def local_fdr(self) -> Floats:
        """Per hit."""
        decoys = self.decoys.copy()
        decoys[:1] += 1
        used = self.targets + decoys > 0
        share = np.minimum(_rising_shares(decoys[used], (self.targets + decoys)[used]), 0.5)
        return np.asarray((share / (1 - share))[np.cumsum(used) - 1][self.of_hit])


def q_values(scores: Floats, is_decoy: Bools, formula: str = "tdc", weights: Ints | None = None) -> Floats:
    """For each of the `scores`, the least FDR at that score or any lower one, at most 1.

    `is_decoy` marks the decoys, and `weights` says how many spectra each hit stands for. Equal scores get
    equal values. The `formula` is one of:

    tdc:       (decoys + 1) / targets
    idpicker:  2 × decoys / (targets + decoys)
    """
    return Levels.of(scores, is_decoy, weights).q_values(formula)


def passing_targets(scores: Floats, is_decoy: Bools, fdr: float) -> Bools:
    """Which hits are targets with a q-value of at most `fdr`."""
    return (q_values(scores, is_decoy) <= fdr) & ~is_decoy


def local_fdr(scores: Floats, is_decoy: Bools, weights: Ints | None = None) -> Floats:
    """For each of the `scores`, the chance that a target with it is wrong.

    That is decoys over targets, from an isotonic fit of `is_decoy` with the `weights`, so it never falls as
    scores do. One more decoy stands at the top, as in tdc, so that no hit is called certain.
    """
    return Levels.of(scores, is_decoy, weights).local_fdr()


def _rising_shares(parts: Floats, wholes: Floats) -> Floats:
    """Isotonic regression: pool each stretch whose shares do not rise, until they all do.

    scipy has this too, but importing its optimisers takes longer than rating a million PSMs.
    """
    sizes = np.ones(len(parts), dtype=np.int64)
    while True:
        starts = np.flatnonzero(np.append(True, parts[1:] * wholes[:-1] > parts[:-1] * wholes[1:]))
        if len(starts) >= len(parts):
            return np.repeat(parts / wholes, sizes)
        parts, wholes = np.add.reduceat(parts, starts), np.add.reduceat(wholes, starts)
        sizes = np.add.reduceat(sizes, starts)


def q_values_from_errors(errors: Floats, weights: Ints | None = None) -> Floats:
    """The mean chance of error among the hits that are at least as confident as each one."""
    values, level = np.unique(np.nan_to_num(errors, nan=1.0), return_inverse=True)
    hits = np.bincount(level, weights, len(values))
    return np.asarray((np.cumsum(values * hits) / np.maximum(np.cumsum(hits), 1))[level])


def histogram(scores: Floats, is_decoy: Bools, bins: int = 50) -> dict[str, list[float]] | None:
    """Bin edges, and the targets and decoys between them. The end bins take in the farthest thousandth."""
    known = np.isfinite(scores)
    if not known.any():
        return None
    low, high = np.quantile(scores[known], [0.001, 0.999])
    end = high if high - low > 1e-9 * max(1, abs(low)) else low + max(1, abs(low))
    edges = np.linspace(low, end, bins + 1)
    sides = {"targets": known & ~is_decoy, "decoys": known & is_decoy}
    counts = {
        name: np.histogram(scores[side].clip(low, high), edges)[0].tolist() for name, side in sides.items()
    }
    return {"edges": [float(f"{edge:.6g}") for edge in edges], **counts}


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
