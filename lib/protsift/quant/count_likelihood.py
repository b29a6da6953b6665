"""The likelihood of counts in a log-linear model, and its best fits by Newton's method.

A count's mean is its sample's size times a rate from the model. The samples of one replicate share a
deviation from it, whose squared coefficient of variation is φ. So their sum is negative binomial, and how it
divides among them is multinomial. A φ of 0 gives Poisson's likelihood. Arrays have a column per row of
counts.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from protsift.arrays import Floats, Ints
from protsift.linear_models import Model, NormalEquations
from protsift.stats import ratio

_NOTHING = 1e-9  # a loss of deviance below this is an error of rounding
_POISSON = 1e-15  # a φ that is as good as 0
_MOST_STEPS = 50
_LONGEST_STEP = 1.5  # in the log of a mean. Longer ones can overshoot
_CONVERGED = 1e-4  # the last step of any log mean. What it leaves is about its square


class Fit(NamedTuple):
    log_means: Floats  # per sample
    effects: Floats  # per tested column, as natural logs
    deviance: Floats


# Gives the step of the effects. It gets the places of the rows that still move, their fit, the information of
# their effects, and what `NormalEquations.step` gives to its `choose`.
_Steering = Callable[[Ints, Fit, Floats, Floats, Floats], Floats]


class Likelihood:
    """That of `counts`, which are sample by row and above 0. `variation` is each replicate's φ."""

    def __init__(self, counts: Floats, sizes: Floats, model: Model, variation: Floats) -> None:
        self._counts, self._model = counts, model
        self._variation = np.maximum(variation, _POISSON)[:, None]
        self.best = Fit(*model.in_slices(partial(self._best, np.log(sizes)[:, None]), counts))

    def of_replicates(self) -> list[Floats]:
        """In the best fit: their counts, their means, and 1 - leverage."""
        replicates = self._model.replicates

        def of_slice(counts: Floats, log_means: Floats) -> list[Floats]:
            means = np.exp(log_means)
            freedom = NormalEquations(self._model, means, self._variation).freedom()
            return [replicates.sums(counts), replicates.sums(means), freedom]

        return self._model.in_slices(of_slice, self._counts, self.best.log_means)

    def loss(self, effects: Floats) -> Floats:
        """By how much the deviance grows if the effects are these, and all else is fitted anew."""

        def of_slice(counts: Floats, effects: Floats, *best: Floats) -> list[Floats]:
            held = self._climbed(counts, Fit(*best), lambda rows, fit, *_: effects[:, rows] - fit.effects)
            return [held.deviance]

        loss = self._model.in_slices(of_slice, self._counts, effects, *self.best)[0] - self.best.deviance
        return np.where(loss > _NOTHING, loss, 0)

    def bound(self, loss: Floats, direction: int) -> Floats:
        """The effect, below or above the best, at which the deviance has grown by `loss`."""

        def of_slice(
            counts: Floats, loss: Floats, log_means: Floats, effects: Floats, least: Floats
        ) -> list[Floats]:
            def steer(rows: Ints, fit: Fit, information: Floats, gain: Floats, score: Floats) -> Floats:
                # Newton's method on the root of the loss, which is nearly a straight line.
                root = np.sqrt(np.maximum(fit.deviance - gain - least[rows], 0))
                slope = np.where((root > 0.01) & (score * direction < 0), ratio(np.abs(score), root), 1)
                return direction * ratio(np.sqrt(loss[rows]) - root, slope * np.sqrt(information))

            return [self._climbed(counts, Fit(log_means, effects, least), steer).effects[0]]

        return self._model.in_slices(of_slice, self._counts, loss, *self.best)[0]

    def _best(self, offset: Floats, counts: Floats) -> Fit:
        """It starts from the fit of the logs by least squares."""
        equations = NormalEquations(self._model, counts + 0.1, self._variation)
        start = equations.step(equations.scores(np.log(counts + 0.1) - offset))
        return self._climbed(counts, Fit(start.of_samples + offset, start.effects, np.zeros(counts.shape[1])))

    def _climbed(self, counts: Floats, fit: Fit, steer: _Steering | None = None) -> Fit:
        """Each row stops when it has arrived."""
        replicates, variation = self._model.replicates, self._variation
        rows, found = np.arange(counts.shape[1]), Fit(*map(np.empty_like, fit))
        log_counts = np.log(counts)
        for _ in range(_MOST_STEPS):
            means = np.exp(fit.log_means)
            totals, expected = replicates.sums(counts), replicates.sums(means)
            deviation = variation * (totals - expected) / (1 + variation * expected)  # as a share of the mean
            halves = replicates.sums(counts * (log_counts - fit.log_means))
            halves -= (totals + 1 / variation) * np.log1p(deviation)
            fit = fit._replace(deviance=2 * halves.sum(axis=0))

            means *= replicates.spread(1 + deviation)
            equations = NormalEquations(self._model, means, variation / (1 + deviation))
            scores = counts - means
            step = equations.step(scores, steer and partial(steer, rows, fit, equations.information))
            longest = np.abs(step.of_samples).max(axis=0)
            share = 1 / np.maximum(longest / _LONGEST_STEP, 1)
            # The deviance behind the step. That is right where the step is short, as the last one is.
            gain = np.einsum("sr,sr->r", step.of_samples, scores)
            moved = fit.log_means + share * step.of_samples, fit.effects + share * step.effects
            fit = Fit(*moved, fit.deviance - (2 * gain - step.gain_of_others if steer else gain))

            for all_rows, values in zip(found, fit, strict=True):
                all_rows[..., rows] = values
            goes_on = longest > _CONVERGED
            if not goes_on.any():
                break
            if not goes_on.all():
                rows, counts, log_counts, *rest = (
                    v.compress(goes_on, -1) for v in (rows, counts, log_counts, *fit)
                )
                fit = Fit(*rest)
        return found
