"""How precise an intensity is. A weak one is noisier, and the study's residuals show by how much."""

from dataclasses import dataclass

import numpy as np

from protsift import arrays
from protsift.arrays import Floats
from protsift.stats import MAD_OF_A_NORMAL

_USUAL = 0.1  # a variance of log2 intensities, for a study that shows none
_LEAST = 1e-4
_MOST_BINS, _LEAST_PER_BIN = 20, 100
_MOST_VALUES = 500_000  # more would not change the estimate


@dataclass(frozen=True)
class Noise:
    """The variance of a log2 intensity, by its level."""

    levels: Floats
    log_variances: Floats  # at these levels, and linear between them

    @classmethod
    def learned(cls, level: Floats, squares: Floats) -> "Noise":
        """From the levels that were fitted, and squared residuals that are corrected for their leverage."""
        if not len(squares):
            return cls(np.zeros(1), np.log([_USUAL]))
        if len(squares) > _MOST_VALUES:
            some = np.random.default_rng(0).integers(0, len(squares), _MOST_VALUES)
            level, squares = level[some], squares[some]
        order = arrays.rising_order(level.round(6))
        bins = np.array_split(order, np.clip(len(level) // _LEAST_PER_BIN, 1, _MOST_BINS))
        levels, medians = (np.array([np.median(values[own]) for own in bins]) for values in (level, squares))
        return cls(levels.round(6), np.log(np.maximum(medians / MAD_OF_A_NORMAL**2, _LEAST)).round(6))

    def variances(self, level: Floats) -> Floats:
        return np.asarray(np.exp(np.interp(level, self.levels, self.log_variances)))
