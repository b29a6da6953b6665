"""Test rows of log2 abundances between conditions, with moderated variances (Smyth 2004)."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.quant.intensities.rollup import Levels
from protsift.quant.intensities.variation import ROWS_AT_AN_END, Variation
from protsift.quant.layout import Layout
from protsift.quant.row_tests import CONFIDENCE
from protsift.stats import LinearFit, Moderated, cautious_prior, log_f_tail, mode, ratio

_FEWEST_FOR_A_PEAK = 10  # rows
FEWEST_VALUES = 2  # of a condition that has as many samples


class Estimates(NamedTuple):
    """B over A, for each row."""

    change: Floats  # NaN where nothing links the two conditions
    variance: Floats  # NaN where the row is not tested
    degrees: Floats

    def log_p(self) -> Floats:
        """NaN where the row is not tested."""
        log_p, is_tested = np.full(len(self.change), np.nan), ~np.isnan(self.variance)
        change, variance, degrees = (values[is_tested] for values in self)
        log_p[is_tested] = log_f_tail(change**2 / variance, 1.0, degrees)
        return log_p

    def margin(self) -> Floats:
        """Half the width of the confidence interval."""
        return np.asarray(special.stdtrit(self.degrees, (1 + CONFIDENCE) / 2) * np.sqrt(self.variance))


def has_replicates(layout: Layout) -> bool:
    """Those of other conditions do not count. They may be pools, which hardly vary."""
    return layout.degrees > 0 and any(side.sum() > 1 for side in layout.sides)


class RowTest:
    """One layout's test of some rows. Those in `typical` show how much replicates vary."""

    def __init__(self, levels: Levels, layout: Layout, typical: Bools) -> None:
        self.layout, self._typical = layout, typical
        self.log2 = levels.log2[:, layout.samples]
        is_used = _comparable(~np.isnan(self.log2), levels.part[:, layout.samples], layout)
        noise = np.where(is_used, levels.noise[:, layout.samples], np.nan)
        self.weights = Variation.fitted(self.log2[typical], noise[typical], layout).weights(noise)

    @cached_property
    def has_enough(self) -> Bools:
        """Row by compared condition: whether it has the values that a test needs."""
        sides = self.layout.sides
        values = np.column_stack([np.count_nonzero(self.weights[:, side], axis=1) for side in sides])
        return np.asarray(values >= np.minimum(FEWEST_VALUES, np.sum(sides, axis=1)))

    def centre(self, condition: int, interference: Floats) -> None:
        """Shift a condition so that its changes from the first peak at 0. Precise changes count most."""
        fit = self._between(condition)
        rows = self._typical & (fit.information > 0)
        if rows.sum() >= _FEWEST_FOR_A_PEAK:
            precision = 1 / (1 / fit.information[rows] + interference[rows])
            self.log2[:, self.layout.conditions == condition] -= mode(fit.effect[rows], precision)

    def two_conditions(self, interference: Floats) -> Estimates:
        """`interference` is a variance of each change that the replicates do not show."""
        fit = self._between(1)
        is_linked = fit.information > 0
        scale, degrees = self._moderated(fit, self.has_enough.all(axis=1) & is_linked)
        variance = ratio(scale, fit.information) + interference
        return Estimates(np.where(is_linked, fit.effect, np.nan), variance, degrees)

    def all_conditions(self, interference: Floats) -> tuple[Floats, Floats]:
        """Each row's log p for any difference, or NaN; and its level in each condition, less the blocks."""
        full, null = (model.fit(self.log2, self.weights) for model in (self.layout.full, self.layout.null))
        differences = null.degrees - full.degrees
        scale, degrees = self._moderated(full, (self.has_enough.sum(axis=1) > 1) & (differences > 0))
        weights, residuals = (
            np.column_stack([values[:, side].sum(axis=1) for side in self.layout.sides])
            for values in (self.weights, self.weights * null.residuals)
        )
        # Half of what interference adds to a difference falls to each of its two conditions.
        scale = scale + interference / 2 * ratio(weights.sum(axis=1), np.sign(weights).sum(axis=1))
        explained = np.maximum(self._squares(null) - self._squares(full), 0)
        log_p, rows = np.full(len(scale), np.nan), ~np.isnan(scale)
        tested = differences[rows].astype(float)
        log_p[rows] = log_f_tail(explained[rows] / tested / scale[rows], tested, degrees[rows])
        return log_p, np.where(weights > 0, ratio(residuals, weights), np.nan)

    def _between(self, condition: int) -> LinearFit:
        """The fit whose effect is this condition over the first."""
        model = self.layout.as_the_first(condition)
        return model.fit(self.log2, self.weights, self.layout.conditions == condition)

    def _moderated(self, fit: LinearFit, is_wanted: Bools) -> Moderated:
        """The residual variances of a fit of the full model. NaN for a row that is not to be tested."""
        variances = ratio(self._squares(fit), fit.degrees.astype(float))
        values = np.count_nonzero(self.weights, axis=1)
        precision = np.log(np.where(values > 0, ratio(self.weights.sum(axis=1), values.astype(float)), 1))
        scale, degrees = np.full(len(values), np.nan), np.full(len(values), np.nan)
        known = self._typical & (fit.degrees > 0)
        if has_replicates(self.layout) and known.any():
            prior = cautious_prior(
                variances[known], fit.degrees[known].astype(float), precision[known], ROWS_AT_AN_END
            )
            is_wanted = is_wanted & (fit.degrees > 0)
            for rows in (is_wanted & self._typical, is_wanted & ~self._typical):
                scale[rows], degrees[rows] = prior.moderate(
                    variances[rows], fit.degrees[rows].astype(float), precision[rows]
                )
        return Moderated(np.maximum(scale, 1e-12), degrees)

    def _squares(self, fit: LinearFit) -> Floats:
        return np.asarray((self.weights * fit.residuals**2).sum(axis=1))


def _comparable(is_measured: Bools, part: Ints, layout: Layout) -> Bools:
    """The values that common ions link. Where they fall into parts, each block keeps its most useful one."""
    block = next(iter(layout.blocks.values()), np.zeros(len(layout.samples), dtype=int))
    last_part = part.max(axis=1, where=is_measured, initial=-1)
    is_split = (is_measured & (part != last_part[:, None])).any(axis=1)
    row, sample = np.nonzero(is_measured & is_split[:, None])
    if not len(row):
        return is_measured
    in_block = arrays.group_ids(row, block[sample])
    own = arrays.group_ids(in_block, part[row, sample])
    conditions = arrays.row_sizes(
        arrays.incidence(own, layout.conditions[sample], (own.max() + 1, len(block)))
    )
    # Most conditions, then most samples, then the first.
    merit = arrays.group_ids(conditions[own], np.bincount(own)[own], -own).astype(float)
    is_used = is_measured.copy()
    is_used[row, sample] = merit == arrays.group_max(in_block, merit)[in_block]
    return is_used
