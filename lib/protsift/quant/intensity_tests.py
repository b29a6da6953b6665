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
from protsift.quant.contrasts import Contrast, ContrastWarnings
from protsift.quant.interference import DEGREES_OF_INTERFERENCE
from protsift.quant.rollup import Levels
from protsift.quant.unchanged import FEWEST_PROTEINS, TOO_FEW, centres_of_changes, too_few_in_common
from protsift.stats import Estimate, Variances, cautious_prior, log_f_tail, ratio, z_of

_ROWS_AT_AN_END = 25  # among which a fit is flat. A lone row beyond the others would get any variance
_LEAST_VARIANCE = 1e-6
_SYSTEMATIC_ERRORS = np.linspace(0, 0.1, 11)  # the standard deviations that are tried, in log2
_PRECISE = 0.15  # the standard error below which those would show


def has_replicates(contrast: Contrast) -> bool:
    """Those of other conditions do not count. They may be pools, which hardly vary."""
    return contrast.degrees > 0 and any(side.sum() > 1 for side in contrast.replicates_of_sides)


class _Difference(NamedTuple):
    """Per row, for an F test."""

    square: Floats  # the mean square of a difference
    variance: Floats  # NaN where the row is not tested
    effects: Floats
    degrees: Floats

    def log_p(self, interference: Floats | float) -> Floats:
        return log_f_tail(self.square / (self.variance + interference), self.effects, self.degrees)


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
    def weights_of_samples(self) -> Floats:
        """Effect by sample: the weights that give it from a row which has every value."""
        model = self.contrast.model
        identity = np.eye(model.samples)
        return model.fit(identity, np.ones_like(identity), np.ones(len(model.replicates))).effects.round(9)

    def centres(self, interference: Floats, shifts: Floats, warnings: ContrastWarnings) -> list[Floats]:
        """The effects that the unchanged rows have. Others follow if they fit about as well.

        `shifts` are what scaling has taken off the samples of the study.
        """
        fit, unscaled = self._fit, -(self.weights_of_samples * shifts[self.contrast.samples]).sum(axis=1)
        rows = self._typical & (np.count_nonzero(fit.information, axis=0) == self.contrast.differences)
        if too_few_in_common(int(rows.sum()), int((self._typical & fit.weights.any(axis=0)).sum())):
            advice = "They are scaled through any third condition, or else as by --normalise within."
            warnings.add(self.contrast.name, TOO_FEW, advice)
        if rows.sum() < FEWEST_PROTEINS:
            return [0 * unscaled]
        variances = ratio(np.nan_to_num(self._scale.variances, nan=1), fit.information) + interference
        found = list(map(centres_of_changes, fit.effects[:, rows], variances[:, rows], unscaled))
        return [np.array([own[at].change for own in found]) for at in (0, -1)][: max(map(len, found))]

    def of_effect(self, interference: Floats, centre: float = 0) -> Estimate:
        """From the measured values. Replicates do not show `interference`."""
        effect, information = self._fit.effects[0], self._fit.information[0]
        scale, degrees = self._scale
        variance = np.where(information > 0, ratio(scale, information) + interference, np.nan)
        share = ratio(interference, variance)
        degrees = 1 / ((1 - share) ** 2 / degrees + share**2 / DEGREES_OF_INTERFERENCE)  # Satterthwaite
        return Estimate(np.where(information > 0, effect - centre, np.nan), variance, degrees)

    def of_replicates(self, effect: int = 0) -> Floats:
        """The variance that an effect would have if every abundance were known exactly."""
        weights = self.contrast.model.replicates.sums(self.weights_of_samples[effect])
        scale = self._scale.variances
        return np.asarray(np.nan_to_num(scale, nan=1) * (weights**2 * self._constants).sum())

    def systematic(self, centres: Floats) -> float:
        """The variance by which precise, unchanged rows differ between the sides beyond their replicates.

        Samples of one mix or one day share small errors. The middle of the z-scores is then wider than a
        standard normal (Efron 2004). Many small real changes look the same, so this variance is kept small.
        """
        of_all = self._any(centres)[0]
        rows = np.flatnonzero(self._typical & (of_all.variance < _PRECISE**2))
        precise = _Difference(*(own[rows] for own in of_all))
        for error in _SYSTEMATIC_ERRORS:
            z = z_of(precise.log_p(error**2))
            middle = z[z < 2] ** 2  # of a standard normal, their mean is 0.774 and their deviation 0.9
            if len(middle) < _ROWS_AT_AN_END or middle.mean().round(6) <= 0.774 + 0.9 / np.sqrt(len(middle)):
                break
        return float(error**2)

    def of_any(self, interference: Floats, centres: Floats) -> tuple[Floats, Floats]:
        """Each row's log p for any difference, or NaN; and its level on each side, or NaN."""
        difference, effects = self._any(centres)
        levels = np.vstack([np.zeros(len(interference)), effects])
        if self.contrast.effect.is_of_levels:
            is_absent = [~self._fit.weights[side].any(axis=0) for side in self.contrast.replicates_of_sides]
            levels[is_absent] = np.nan
        return difference.log_p(interference), levels.T

    def _any(self, centres: Floats) -> tuple[_Difference, Floats]:
        """All effects at once, and each by itself, less their `centres`."""
        fit, model = self._fit, self.contrast.model
        if model.tested == 1:  # which needs no new fit
            effects = fit.effects - centres
            fit = fit._replace(effects=effects, explained=(effects**2 * fit.information)[0])
        elif centres.any():
            shifts = model.columns[:, -model.tested :] @ centres[:, None]
            fit = model.fit(self._log2 - shifts, self._weights, self._constants)
        count, (scale, degrees) = np.count_nonzero(fit.information, axis=0), self._scale
        # The precision of a difference is about the least information.
        precision = np.where(
            count > 0, fit.information.min(axis=0, where=fit.information > 0, initial=np.inf), np.nan
        )
        square = fit.explained / count.clip(1) / precision
        return _Difference(square, scale / precision, 1.0 * count, degrees), fit.effects

    @cached_property
    def _scale(self) -> Variances:
        """The moderated residual variances. NaN for a row without values, and where nothing shows them."""
        fit, contrast = self._fit, self.contrast
        squares, values = fit.weights * fit.residuals**2, np.count_nonzero(fit.weights, axis=0)
        precision = np.log(np.where(values > 0, ratio(fit.weights.sum(axis=0), values), 1))
        is_wanted = (values > 0) & has_replicates(contrast)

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
            return Variances(*np.where(degrees > 0, [np.maximum(scale, 1e-12), degrees], np.nan))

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
