"""Test rows of log2 abundances, by weighted linear models with moderated variances (Smyth 2004).

A replicate's variance is a constant for its condition, plus a multiple of its noise. Both are fitted over all
groups. So a sample with few or weak ions counts less, and so does a condition that varies more.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.quant import variation
from protsift.quant.contrasts import Contrast
from protsift.quant.normalisation import centre_of_changes
from protsift.quant.rollup import Levels
from protsift.stats import Variances, cautious_prior, log_f_tail, log_p_beyond, ratio

FEWEST_VALUES = 2  # of a condition that has as many replicates
_ROWS_AT_AN_END = 25  # among which a fit is flat. A lone row beyond the others would get any variance
_LEAST_VARIANCE = 1e-6


def has_replicates(contrast: Contrast) -> bool:
    """Those of other conditions do not count. They may be pools, which hardly vary."""
    return contrast.degrees > 0 and any(side.sum() > 1 for side in contrast.replicates_of_sides)


class Estimates(NamedTuple):
    """B over A, for each row."""

    change: Floats  # NaN where nothing links the two conditions
    variance: Floats  # NaN where the row is not tested
    degrees: Floats
    log_p: Floats  # NaN where the row is not tested


class RowTest:
    """One contrast's test of some rows. Those in `typical` show how much replicates vary."""

    def __init__(self, levels: Levels, contrast: Contrast, typical: Bools) -> None:
        self.contrast, self._typical = contrast, typical
        log2 = levels.log2[:, contrast.samples]
        is_used = _comparable(~np.isnan(log2), levels.part[:, contrast.samples], contrast)
        self._log2, noise = log2.T, np.where(is_used, levels.noise[:, contrast.samples], np.nan).T
        self._constants, multiple, least_noise = _variation(
            self._log2[:, typical], noise[:, typical], contrast
        )
        self._weights = _weights(np.maximum(noise, least_noise), multiple)
        self._fit = contrast.model.fit(self._log2, self._weights, self._constants)
        weights = self._fit.weights[:, typical]
        self._usual_variances = (np.count_nonzero(weights, axis=1) + 1) / (weights.sum(axis=1) + 1)

    @cached_property
    def _has_enough(self) -> Bools:
        """Side by row: whether it has the replicates that a test needs."""
        sides = self.contrast.replicates_of_sides
        values = np.array([np.count_nonzero(self._fit.weights[side], axis=0) for side in sides])
        return np.asarray(values >= np.minimum(FEWEST_VALUES, np.sum(sides, axis=1))[:, None])

    def centre(self, interference: Floats) -> None:
        """Shift the samples so that the changes of each tested difference peak at 0."""
        fit, model = self._fit, self.contrast.model
        differences = np.count_nonzero(fit.information, axis=0)
        rows = self._typical & (differences == self.contrast.differences)
        centres = np.array(
            [
                centre_of_changes(effect, 1 / (ratio(1, information) + interference[rows]))
                for effect, information in zip(fit.effects[:, rows], fit.information[:, rows], strict=True)
            ]
        )
        if model.tested == 1:  # which needs no new fit
            effects = fit.effects - centres
            self._fit = fit._replace(effects=effects, explained=(effects**2 * fit.information)[0])
        else:
            shifts = model.columns[:, -model.tested :] @ centres[:, None]
            self._fit = model.fit(self._log2 - shifts, self._weights, self._constants)

    def of_effect(self, interference: Floats, threshold: float = 0) -> Estimates:
        """Whether the change is larger than the `threshold`. Replicates do not show `interference`."""
        effect, information = self._fit.effects[0], self._fit.information[0]
        scale, degrees = self._moderated(self._has_enough.all(axis=0) & (information > 0))
        change = np.where(information > 0, effect, np.nan)
        variance, size = ratio(scale, information) + interference, np.abs(change)
        log_p = log_f_tail((size - threshold) ** 2 / variance, 1, degrees)
        if threshold:
            log_p = log_p_beyond(
                log_p, log_f_tail((size + threshold) ** 2 / variance, 1, degrees), size > threshold
            )
        return Estimates(change, variance, degrees, log_p)

    def of_any(self, interference: Floats) -> tuple[Floats, Floats]:
        """Each row's log p for any difference, or NaN; and its level on each side, or NaN."""
        fit = self._fit
        differences = np.count_nonzero(fit.information, axis=0)
        scale, degrees = self._moderated((self._has_enough.sum(axis=0) > 1) & (differences > 0))
        # Interference adds to the variance of a difference, whose precision is about the least information.
        precision = fit.information.min(
            axis=0, where=fit.information > 0, initial=fit.information.max(initial=0)
        )
        scale = scale + interference * precision
        log_p = log_f_tail(ratio(fit.explained, differences) / scale, differences, degrees)
        levels = np.vstack([np.zeros(len(scale)), fit.effects])
        if self.contrast.effect.is_of_levels:
            levels[[~fit.weights[side].any(axis=0) for side in self.contrast.replicates_of_sides]] = np.nan
        return log_p, levels.T

    def _moderated(self, is_wanted: Bools) -> Variances:
        """The residual variances. NaN for a row that is not to be tested."""
        fit, contrast = self._fit, self.contrast
        squares, values = fit.weights * fit.residuals**2, np.count_nonzero(fit.weights, axis=0)
        precision = np.log(np.where(values > 0, ratio(fit.weights.sum(axis=0), values), 1))
        is_wanted = is_wanted & (fit.degrees > 0.5) & has_replicates(contrast)

        def among(some: Bools) -> Variances:
            freedom = fit.freedom[some].sum(axis=0).round(6)
            return Variances(ratio(squares[some].sum(axis=0), freedom), freedom)

        def moderated(variances: Floats, freedom: Floats) -> Variances:
            known = self._typical & (freedom > 0.5)
            scale, degrees = np.full((2, len(values)), np.nan)
            if known.any():
                prior = cautious_prior(variances[known], freedom[known], precision[known], _ROWS_AT_AN_END)
                for rows in (is_wanted & self._typical, is_wanted & ~self._typical):
                    scale[rows], degrees[rows] = prior.moderate(
                        variances[rows], freedom[rows], precision[rows]
                    )
            return Variances(np.maximum(scale, 1e-12), degrees)

        return variation.as_in_welchs_test(among, moderated, contrast, self._usual_variances)


def _comparable(is_measured: Bools, part: Ints, contrast: Contrast) -> Bools:
    """The values that common ions link. Where they fall into parts, each block keeps its most useful one."""
    block = next(iter(contrast.blocks.values()), np.zeros(len(contrast.samples), dtype=int))
    last_part = part.max(axis=1, where=is_measured, initial=-1)
    is_split = (is_measured & (part != last_part[:, None])).any(axis=1)
    row, sample = np.nonzero(is_measured & is_split[:, None])
    if not len(row):
        return is_measured
    in_block = arrays.group_ids(row, block[sample])
    own = arrays.group_ids(in_block, part[row, sample])
    conditions = arrays.row_sizes(
        arrays.incidence(own, contrast.conditions[sample], (own.max() + 1, len(block)))
    )
    # Most conditions, then most samples, then the first.
    merit = arrays.group_ids(conditions[own], np.bincount(own)[own], -own).astype(float)
    is_used = is_measured.copy()
    is_used[row, sample] = merit == arrays.group_max(in_block, merit)[in_block]
    return is_used


def _weights(noise: Floats, multiple: float) -> Floats:
    """Those within a replicate. 0 where `noise` is NaN."""
    return np.asarray(np.nan_to_num(1 / np.maximum(multiple * noise, _LEAST_VARIANCE)))


def _variation(log2: Floats, noise: Floats, contrast: Contrast) -> tuple[Floats, float, float]:
    """Each replicate's constant, the multiple of the noise, and the least noise. Arrays are sample by row.

    A value whose `noise` is NaN is left out. Below the least noise, too few rows show how abundances vary.
    """
    known, model = np.ones(1) if np.isnan(noise).all() else noise[~np.isnan(noise)], contrast.model
    least, typical = np.quantile(known, [min(_ROWS_AT_AN_END / max(noise.shape[1], 1), 0.25), 0.5])
    of_replicates = ratio(1, model.replicates.sums(_weights(noise, 1)))
    constants, multiple = np.full(len(model.replicates), typical), 1.0
    for done in range(variation.ROUNDS):
        fit = model.fit(log2, _weights(noise, multiple), constants)
        scatter = variation.Scatter.of(
            fit.residuals, fit.freedom, fit.weights, of_replicates, is_capped=done > 0
        )
        if not scatter.freedom.any():
            break
        multiple = scatter.multiple_of_noise(contrast.condition_of_replicates)
        constants = scatter.constants(contrast.condition_of_replicates, multiple)
    return constants, multiple, least
