"""How much the replicates of each condition vary, learned from the residuals of many proteins.

On the log scale, a replicate's variance is a constant for its condition plus a multiple of its noise. The
noise of an abundance comes from its ions, and that of a count is 1 / its mean.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from protsift.arrays import Bools, Floats, Ints
from protsift.quant.contrasts import Contrast
from protsift.stats import Variances, ratio

ROUNDS = 3  # of estimating the variances, each with the weights of the one before
_MOST_SQUARE = 10  # times the expected one: a group that varies far more than others must not rule the fit
_PRIOR_DEGREES = 50  # a condition has so many more that vary as all conditions do
_LEAST_FREEDOM = 0.01


class Scatter(NamedTuple):
    """Replicate by row."""

    squares: Floats  # of the residuals, corrected for their leverage
    noise: Floats
    freedom: Floats
    precision: Floats  # of the squares

    @classmethod
    def of(
        cls, residuals: Floats, freedom: Floats, weights: Floats, noise: Floats, is_capped: bool
    ) -> "Scatter":
        """`weights` are 1 / the variances so far. A first guess at those is no reason to cap a square."""
        freedom = np.where(freedom > _LEAST_FREEDOM, freedom, 0)
        squares = ratio(residuals**2, freedom)
        if is_capped:
            squares = np.minimum(squares, _MOST_SQUARE * ratio(1, weights))
        return cls(squares, noise, freedom, freedom * weights * weights)

    def _means(self, values: Floats, conditions: Ints) -> Floats:
        """Per condition."""
        sums, weights = (
            np.bincount(conditions, own.sum(axis=1)) for own in (self.precision * values, self.precision)
        )
        return ratio(sums, weights)

    def multiple_of_noise(self, conditions: Ints) -> float:
        """The slope of the squares on the noise, within the conditions."""
        spread = self.noise - self._means(self.noise, conditions)[conditions, None]
        weighted = self.precision * spread
        slope = ratio((weighted * self.squares).sum(), (weighted * spread).sum())
        all_is_noise = (self.precision * self.squares).sum() / (self.precision * self.noise).sum()
        return round(float(np.clip(slope, min(all_is_noise, 1) / 2, all_is_noise)), 9)

    def constants(self, conditions: Ints, multiple: float) -> Floats:
        """For each replicate, what the squares of its condition have beyond the noise."""
        own = np.maximum(self._means(self.squares - multiple * self.noise, conditions), 0)
        degrees = np.bincount(conditions, self.freedom.sum(axis=1))
        common = np.average(own, weights=degrees)
        constants = (degrees * own + _PRIOR_DEGREES * common) / (degrees + _PRIOR_DEGREES)
        # Nothing shows how a condition without replicates varies.
        constants = np.where(degrees > 0, constants, constants[degrees > 0].max())
        return np.asarray(constants[conditions].round(9))


def as_in_welchs_test(
    among: Callable[[Bools], Variances],
    moderated: Callable[[Floats, Floats], Variances],
    contrast: Contrast,
    variances: Floats,
) -> Variances:
    """Each row's residual variance, from its own `among` some replicates, and from how that is `moderated`.

    As far as the sides add alike to the variance of a change, all replicates show how a row varies. What one
    side adds more, by varying more or by having fewer replicates, is taken from that side. The others help it
    as far as the same rows vary most in both. `variances` are each replicate's usual ones.
    """
    sides, freedom = contrast.replicates_of_sides, contrast.model.complete.freedom
    of_sides = [1 / (1 / variances[side]).sum() for side in sides]
    noisiest, share = sides[np.argmax(of_sides)], np.ptp(of_sides) / (max(of_sides) + min(of_sides))
    pooled = moderated(*among(np.ones(len(variances), dtype=bool)))
    if min(freedom[noisiest].sum(), freedom[~noisiest].sum()) < 0.99:
        return pooled
    own, of_others = among(noisiest), moderated(*among(~noisiest)).variances
    expected = _foretold(own, of_others)
    scaled, degrees = moderated(own.variances / expected, own.degrees)
    if np.isnan(scaled).all():  # too many of that side's values are missing
        return pooled
    degrees = 1 / ((1 - share) / pooled.degrees + share / np.minimum(degrees, pooled.degrees))
    return Variances((1 - share) * pooled.variances + share * expected * scaled, degrees)


def _foretold(own: Variances, of_others: Floats) -> Floats:
    """How many times the usual variance each row should have, by a regression of the logs on the others'."""
    known = (own.degrees > 0.5) & (own.variances > 0) & ~np.isnan(of_others)
    if not known.any():
        return np.ones(len(known))
    logs = np.nan_to_num(np.log(of_others) - np.log(of_others[known]).mean())
    slope = ratio((logs[known] * np.log(own.variances[known])).sum(), (logs[known] ** 2).sum() + 1)
    return np.asarray(np.exp(np.clip(slope, 0, 1).round(6) * logs))
