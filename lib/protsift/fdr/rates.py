"""q-values and local error rates of one ranking. Higher scores are better, and NaN is the worst."""

from dataclasses import dataclass

import numpy as np

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.errors import require_choice

FORMULAS = ("tdc", "idpicker")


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

    def q_values(self, formula: str) -> Floats:
        """Per hit."""
        return _least_from_here(self.rates(formula))[self.of_hit]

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


def q_values_with_floor(scores: Floats, is_decoy: Bools, floor: Floats) -> Floats:
    """As by tdc, but no list has a lower FDR than the `floor` of its last entry."""
    levels = Levels.of(scores, is_decoy)
    rates = np.maximum(levels.rates("tdc"), arrays.group_max(levels.of_hit, floor))
    return _least_from_here(rates)[levels.of_hit]


def _least_from_here(rates: Floats) -> Floats:
    return np.minimum.accumulate(rates[::-1])[::-1]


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
    while len(
        starts := np.flatnonzero(np.append(True, parts[1:] * wholes[:-1] > parts[:-1] * wholes[1:]))
    ) < len(parts):
        parts, wholes, sizes = (
            np.add.reduceat(parts, starts),
            np.add.reduceat(wholes, starts),
            np.add.reduceat(sizes, starts),
        )
    return np.repeat(parts / wholes, sizes)


def q_values_from_errors(errors: Floats, weights: Ints | None = None) -> Floats:
    """The mean chance of error among the hits that are at least as sure as each one."""
    values, level = np.unique(np.nan_to_num(errors, nan=1.0), return_inverse=True)
    hits = np.bincount(level, weights, len(values))
    return np.asarray((np.cumsum(values * hits) / np.maximum(np.cumsum(hits), 1))[level])


def histogram(scores: Floats, is_decoy: Bools, bins: int = 50) -> dict[str, list[float]] | None:
    """Bin edges, and the targets and decoys between them. The end bins take in the farthest thousandth."""
    known = np.isfinite(scores)
    if not known.any():
        return None
    low, high = np.quantile(scores[known], [0.001, 0.999])
    edges = np.linspace(
        low, high if high - low > 1e-9 * max(1, abs(low)) else low + max(1, abs(low)), bins + 1
    )
    sides = {"targets": known & ~is_decoy, "decoys": known & is_decoy}
    counts = {
        name: np.histogram(scores[side].clip(low, high), edges)[0].tolist() for name, side in sides.items()
    }
    return {"edges": [float(f"{edge:.6g}") for edge in edges], **counts}
