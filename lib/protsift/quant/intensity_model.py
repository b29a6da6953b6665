"""Test log2 abundances between conditions, by weighted linear models with moderated variances (Smyth 2004).

An abundance's variance among replicates is a constant for its condition, plus a multiple of its noise. Both
are fitted over all groups. So a sample with few or weak ions counts less, and so does a condition that varies
more. Interference adds a variance that replicates cannot show.

The rows that are tested are the groups, their shared peptide groups, and parts of their own peptides. The
last two show where peptides change otherwise than the rest of their group, as those of an isoform may.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse, special

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix
from protsift.quant import calls
from protsift.quant.abundances import Abundances, unlogged
from protsift.quant.calls import CONFIDENCE, Changes, Tested, TestedAmongAll
from protsift.quant.contrasts import Comparison, Contrast, ContrastWarnings
from protsift.quant.normalisation import across_plexes, centre_of_changes
from protsift.quant.rollup import Levels, Rollup, roll_up
from protsift.stats import Factor, LinearFit, Moderated, adjusted_p, cautious_prior, log_f_tail, ratio, z_of

_FEWEST_VALUES = 2  # of a condition that has as many samples
_LEAST_DIFFERENCE = float(np.log2(1.5))  # between two changes. Weak ions compress a change by less
_ROWS_AT_AN_END = 25  # among which a fit is flat. A lone row beyond the others would get any variance
_ROUNDS = 3
_MOST_SQUARE = 10  # times the expected one: a group that varies far more than others must not rule the fit
_PRIOR_DEGREES = 50  # a condition has so many more that vary as all conditions do
_LEAST_FREEDOM = 0.01
_LEAST_VARIANCE = 1e-6


class IntensityModel:
    """What `differential.Differences` asks of intensities."""

    QUANTITIES = "intensities"
    PEPTIDE_GROUP_COLUMNS = ("abundance_a", "abundance_b", "samples_a", "samples_b", "ions")
    GROUP_COLUMNS = (
        *PEPTIDE_GROUP_COLUMNS,
        "own_peptides_disagree",
        "disagreeing_peptides",
        "shared_peptides_disagree",
    )

    def __init__(self, abundances: Abundances, comparison: Comparison) -> None:
        self._abundances, samples = abundances, abundances.samples
        self._comparison = comparison.for_intensities()
        self._groups = abundances.counts.wanted_groups(comparison.drop_contaminants)
        self.counts = abundances.counts.take(self._groups)
        self.has_values: Bools = np.bincount(abundances.measured.sample, minlength=len(samples)) > 0
        self._rows = rows = _Rows(abundances, comparison.level)
        self._tested = rows.of_group[self._groups]
        self._has_own_ions = abundances.has_own_ions[self._groups]
        self._interference = Interference(rows.rollup, abundances.peptide, samples.conditions)
        self._log2 = across_plexes(rows.rollup.levels.log2, samples)
        self._pairs = [
            _Disagreement(rows.rollup, abundances.peptide, pairs)
            for pairs in (rows.own_pairs, rows.shared_pairs)
        ]

    def test(self, contrast: Contrast, warnings: ContrastWarnings) -> Tested:
        """B versus A, for the groups and their peptide groups."""
        test, interference = self._test(contrast)
        change, variance, degrees, log_p = test.two_conditions(interference)
        margin = special.stdtrit(degrees, (1 + CONFIDENCE) / 2) * np.sqrt(variance)
        z, only_in, counts = np.sign(change) * z_of(log_p) + 0.0, self._only_in(contrast), self.counts
        psms = [self._psms(contrast.samples[side]) for side in contrast.sides]
        further = self._quantities(contrast)

        def changes(rows: Ints, psms: list[Floats], marks: dict[str, Any]) -> Changes:
            interval = (change - margin)[rows], (change + margin)[rows]
            own = {name: values[rows] for name, values in further.items()} | marks
            tests = z[rows], log_p[rows], adjusted_p(log_p[rows])
            return Changes(psms[0], psms[1], change[rows], *interval, *tests, only_in[rows], own)

        own, shared = (
            pairs.rows(contrast, change, only_in, interference, self._comparison.alpha)[self._groups]
            for pairs in self._pairs
        )
        marks = {
            "own_peptides_disagree": own >= 0,
            "disagreeing_peptides": self._peptides_of(own),
            "shared_peptides_disagree": shared >= 0,
        }
        members = counts.unique if self._comparison.level == "unique" else counts.members
        groups = changes(self._tested, [members @ side for side in psms], marks)
        held = self._abundances.counts.held_by(self._groups)
        peptide_groups = changes(self._rows.of_peptide_group[held], psms, {})

        by_own_ions = calls.own_direction(z, log_p, only_in, self._comparison.own_alpha)[self._groups]
        own_ions_agree = by_own_ions * calls.own_direction(groups.z, groups.log_p, groups.only_in, 1) > 0
        is_supported = self._has_own_ions & (own_ions_agree | (self._tested == self._groups))
        if not has_replicates(contrast):
            warnings.add(contrast.name, "There are no replicates, so there are fold changes but no p-values")
        name = "moderated" if has_replicates(contrast) else calls.NO_TEST
        return Tested(name, self._abundances.normalise, groups, peptide_groups, is_supported)

    def test_among_all(self, contrast: Contrast, warnings: ContrastWarnings) -> TestedAmongAll:
        """One test per group for any difference, as in an analysis of variance."""
        test, interference = self._test(contrast)
        log_p, levels = test.all_conditions(interference)
        own_ions_differ = log_p[self._groups] <= np.log(self._comparison.own_alpha)
        is_supported = self._has_own_ions & (own_ions_differ | (self._tested == self._groups))
        psms = self.counts.members @ self._psms(contrast.samples[np.any(contrast.sides, axis=0)])
        return TestedAmongAll(psms, levels[self._tested], log_p[self._tested], is_supported)

    def _test(self, contrast: Contrast) -> "tuple[RowTest, Floats]":
        """The test of all rows, and what interference adds to the variance of each one's changes."""
        first, *others = contrast.compared
        typical = np.zeros(len(self._log2), dtype=bool)
        typical[self._groups] = True
        test = RowTest(self._rows.rollup.levels, contrast, typical)
        interference = [self._interference.variances(first, other, typical) for other in others]
        if self._abundances.normalise == "robust":
            for condition, variances in enumerate(interference, 1):
                test.centre(condition, variances)
        return test, np.mean(interference, axis=0)

    def _only_in(self, contrast: Contrast) -> Ints:
        """-1 where a row is in most samples of A and in none of B, and 1 for the reverse.

        A sample can only miss a protein that its plex has measured. Else the protein may not have been chosen
        for fragmentation.
        """
        plex, is_measured = self._abundances.samples.plex, ~np.isnan(self._log2)
        in_its_plex = is_measured @ np.equal.outer(plex, np.arange(plex.max() + 1))
        has_most, has_none = [], []
        for samples in (contrast.samples[side] for side in contrast.sides):
            values = np.count_nonzero(is_measured[:, samples], axis=1)
            has_most.append((values >= _FEWEST_VALUES) & (2 * values > len(samples)))
            has_none.append((values == 0) & in_its_plex[:, plex[samples]].any(axis=1))
        return np.asarray((has_most[1] & has_none[0]).astype(int) - (has_most[0] & has_none[1]))

    def _quantities(self, contrast: Contrast) -> dict[str, Any]:
        """The PEPTIDE_GROUP_COLUMNS of each row."""
        ions = np.bincount(self._rows.rollup.row, minlength=len(self._log2))
        columns: dict[str, Any] = {"ions": ions if self._abundances.has_peptides else ions * np.nan}
        for name, side in zip("ab", contrast.sides, strict=True):
            log2 = self._log2.take(contrast.samples[side], axis=1)
            columns[f"samples_{name}"] = values = np.count_nonzero(~np.isnan(log2), axis=1)
            columns[f"abundance_{name}"] = unlogged(
                np.nansum(log2, axis=1) / np.where(values > 0, values, np.nan)
            )
        return columns

    def _psms(self, places: Ints) -> Floats:
        """Each peptide group's PSMs in these samples, or in their plexes. NaN if they are not known."""
        counts, samples = self.counts, self._abundances.samples
        if not self._abundances.has_psm_counts:
            return np.full(len(counts.values), np.nan)
        counted = np.array(samples.plexes or samples.names)[places]
        return np.asarray(counts.values[:, np.isin(counts.samples.names, counted)].sum(axis=1))

    def _peptides_of(self, rows: Ints) -> Any:
        """Each row's peptides as a list, which is empty for -1."""
        rollup, abundances = self._rows.rollup, self._abundances
        distinct, place = np.unique(rows, return_inverse=True)
        ions = np.flatnonzero(np.isin(rollup.row, distinct))
        shape = (len(distinct), len(abundances.sequences))
        peptides = arrays.incidence(
            np.searchsorted(distinct, rollup.row[ions]), abundances.peptide[rollup.ion[ions]], shape
        )
        return arrays.join_lists(peptides, abundances.sequences).to_numpy(zero_copy_only=False)[place]


def has_replicates(contrast: Contrast) -> bool:
    """Those of other conditions do not count. They may be pools, which hardly vary."""
    return contrast.degrees > 0 and any(side.sum() > 1 for side in contrast.sides)


# The rows, and the pairs of them that should change alike


class _Pairs(NamedTuple):
    """Rows that change alike if their group is one protein."""

    group: Ints
    row: Ints
    reference: Ints  # the row that it is held against


class _Rows:
    """The rows of abundances that a comparison needs. The first are the groups' own, as in their table."""

    def __init__(self, abundances: Abundances, level: str) -> None:
        """`level` says which ions a group is tested on."""
        counts = abundances.counts
        ions = abundances.ions_of_peptide_groups
        has_own_ions = abundances.has_own_ions
        self._ions = [abundances.ions]
        no_ions = self._add(sparse.csr_array((1, ions.shape[1]), dtype=np.int32))[0]
        own = np.where(has_own_ions, np.arange(len(counts.groups)), no_ions)

        self.of_peptide_group = np.zeros(len(counts.occurrence), dtype=np.int64)
        group, peptide_group = counts.members.nonzero()
        self.of_peptide_group[peptide_group] = own[group]
        shared = np.flatnonzero(counts.occurrence > 1)
        self.of_peptide_group[shared] = self._add(ions[shared])
        # Each shared peptide group is held against the unique peptides of each group that has it.
        is_paired = (counts.occurrence[peptide_group] > 1) & has_own_ions[group]
        paired = group[is_paired]
        self.shared_pairs = _Pairs(paired, self.of_peptide_group[peptide_group[is_paired]], paired)

        self.of_group = own if level == "unique" else np.arange(len(counts.groups))  # the row that is tested
        if level == "protein":
            with_both = np.unique(paired)
            self.of_group[with_both] = self._add(counts.members[with_both] @ ions)
        self.own_pairs = self._own_pairs(abundances)
        further = roll_up(
            abundances.normalised, arrays.binary(sparse.vstack(self._ions[1:])), abundances.rollup.noise
        )
        self.rollup = Rollup.joined([abundances.rollup, further])

    def _add(self, ions: Matrix) -> Ints:
        """The numbers that these rows get."""
        first = sum(rows.shape[0] for rows in self._ions)
        self._ions.append(ions)
        return first + np.arange(ions.shape[0])

    def _own_pairs(self, abundances: Abundances) -> _Pairs:
        """A group's unique ions fall into parts by the proteins that hold them.

        Each is held against the largest.
        """
        group, ion = abundances.ions.nonzero()
        proteins, has_own_ions = abundances.protein_set[ion], abundances.has_own_ions
        parts = np.bincount(
            group[arrays.one_of_each(arrays.group_ids(group, proteins))], minlength=len(has_own_ions)
        )
        is_split = (has_own_ions & (parts > 1))[group]
        group, ion = group[is_split], ion[is_split]
        part = arrays.group_ids(group, proteins[is_split])
        group = group[arrays.one_of_each(part)]
        row = self._add(arrays.incidence(part, ion, (len(group), abundances.ions.shape[1])))
        by_size = np.lexsort((-np.bincount(part, abundances.measured.sizes[ion]), group))
        largest = by_size[arrays.run_starts(group[by_size])][arrays.group_ids(group)]
        others = row != row[largest]
        return _Pairs(group[others], row[others], row[largest][others])


class _Disagreement:
    """The log ratio between the rows of a pair is tested like an abundance.

    What the whole protein does in a sample cancels out of it. A row that vanishes has no ratio, so the times
    that its peptides were seen are tested.
    """

    def __init__(self, rollup: Rollup, peptide: Ints, pairs: _Pairs) -> None:
        """`peptide` has that of each ion."""
        self._pairs = pairs
        first, second = rollup.levels.take(pairs.row), rollup.levels.take(pairs.reference)
        part = arrays.group_ids(first.part.ravel(), second.part.ravel()).reshape(first.part.shape)
        self._ratios = Levels(first.log2 - second.log2, first.noise + second.noise, part)
        ions = np.flatnonzero(np.isin(rollup.row, np.union1d(pairs.row, pairs.reference)))
        own = arrays.group_ids(rollup.row[ions], peptide[rollup.ion[ions]])
        row = rollup.row[ions[arrays.one_of_each(own)]]
        seen = arrays.binary(arrays.incidence(own, ions, (len(row), len(rollup.row))) @ rollup.weights)
        # Row by sample: how many peptides were measured.
        self._seen = arrays.incidence(row, np.arange(len(row)), (len(rollup.levels.log2), len(row))) @ seen

    def rows(
        self, contrast: Contrast, change: Floats, only_in: Ints, interference: Floats, alpha: float
    ) -> Ints:
        """Per group, the row that disagrees most significantly, or -1. The arguments have a value per row."""
        pairs, found = self._pairs, np.full(len(change), -1)
        if not len(pairs.row):
            return found
        test = RowTest(self._ratios, contrast, np.ones(len(pairs.row), dtype=bool))
        ratios = test.two_conditions(interference[pairs.row] + interference[pairs.reference])
        of_ratios = np.where(np.abs(ratios.change) >= _LEAST_DIFFERENCE, adjusted_p(ratios.log_p), np.nan)
        p_adjusted = np.fmin(of_ratios, self._of_vanishing(contrast, change, only_in))
        significant = np.flatnonzero(p_adjusted <= alpha)
        best_first = significant[np.argsort(p_adjusted[significant].round(12), kind="stable")]
        groups, first = np.unique(pairs.group[best_first], return_index=True)
        found[groups] = pairs.row[best_first[first]]
        return found

    def _of_vanishing(self, contrast: Contrast, change: Floats, only_in: Ints) -> Floats:
        """Each pair's adjusted p that one row is seen on one side only, while the other row stays."""
        pairs = self._pairs
        in_a, in_b = (self._seen[:, contrast.samples[side]].sum(axis=1) for side in contrast.sides)
        shares = np.sum(contrast.sides, axis=1) / np.sum(contrast.sides)
        by_chance = np.log(2) + in_a * np.log(shares[0]) + in_b * np.log(shares[1])
        log_p = np.zeros(len(pairs.row))
        for gone, other in ((pairs.row, pairs.reference), (pairs.reference, pairs.row)):
            # If the other row falls too, this one may just have sunk below the limit of detection.
            is_unexplained = (only_in[gone] != 0) & (only_in[gone] * change[other] < _LEAST_DIFFERENCE)
            log_p = np.minimum(log_p, np.where(is_unexplained, by_chance[gone], 0))
        return np.where(log_p < 0, adjusted_p(log_p), np.nan)


# The test of rows of abundances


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
        self.log2 = levels.log2[:, contrast.samples]
        is_used = _comparable(~np.isnan(self.log2), levels.part[:, contrast.samples], contrast)
        noise = np.where(is_used, levels.noise[:, contrast.samples], np.nan)
        self.weights = _weights(noise, *_variation(self.log2[typical], noise[typical], contrast))

    @cached_property
    def has_enough(self) -> Bools:
        """Row by compared condition: whether it has the values that a test needs."""
        sides = self.contrast.sides
        values = np.column_stack([np.count_nonzero(self.weights[:, side], axis=1) for side in sides])
        return np.asarray(values >= np.minimum(_FEWEST_VALUES, np.sum(sides, axis=1)))

    def centre(self, condition: int, interference: Floats) -> None:
        """Shift a condition so that its changes from the first peak at 0."""
        fit = self._between(condition)
        rows = self._typical & (fit.information > 0)
        precision = 1 / (1 / fit.information[rows] + interference[rows])
        self.log2[:, self.contrast.conditions == condition] -= centre_of_changes(fit.effect[rows], precision)

    def two_conditions(self, interference: Floats) -> Estimates:
        """`interference` is a variance of each change that the replicates do not show."""
        fit = self._between(1)
        is_linked = fit.information > 0
        scale, degrees = self._moderated(fit, self.has_enough.all(axis=1) & is_linked)
        change = np.where(is_linked, fit.effect, np.nan)
        variance = ratio(scale, fit.information) + interference
        return Estimates(change, variance, degrees, log_f_tail(change**2 / variance, 1, degrees))

    def all_conditions(self, interference: Floats) -> tuple[Floats, Floats]:
        """Each row's log p for any difference, or NaN; and its level in each condition, less the blocks."""
        full, null = (
            model.fit(self.log2, self.weights) for model in (self.contrast.full, self.contrast.null)
        )
        differences = null.degrees - full.degrees
        scale, degrees = self._moderated(full, (self.has_enough.sum(axis=1) > 1) & (differences > 0))
        weights, residuals = (
            np.column_stack([values[:, side].sum(axis=1) for side in self.contrast.sides])
            for values in (self.weights, self.weights * null.residuals)
        )
        # Half of what interference adds to a difference falls to each of its two conditions.
        scale = scale + interference / 2 * ratio(weights.sum(axis=1), np.sign(weights).sum(axis=1))
        explained = np.maximum(self._squares(null) - self._squares(full), 0)
        log_p = log_f_tail(ratio(explained, differences) / scale, differences, degrees)
        return log_p, np.where(weights > 0, ratio(residuals, weights), np.nan)

    def _between(self, condition: int) -> LinearFit:
        """The fit whose effect is this condition over the first."""
        model = self.contrast.as_the_first(condition)
        return model.fit(self.log2, self.weights, self.contrast.conditions == condition)

    def _moderated(self, fit: LinearFit, is_wanted: Bools) -> Moderated:
        """The residual variances of a fit of the full model. NaN for a row that is not to be tested."""
        freedom, values = fit.degrees.astype(float), np.count_nonzero(self.weights, axis=1)
        variances = ratio(self._squares(fit), freedom)
        precision = np.log(np.where(values > 0, ratio(self.weights.sum(axis=1), values), 1))
        scale, degrees = np.full((2, len(values)), np.nan)
        known, is_wanted = self._typical & (freedom > 0), is_wanted & (freedom > 0)
        if has_replicates(self.contrast) and known.any():
            prior = cautious_prior(variances[known], freedom[known], precision[known], _ROWS_AT_AN_END)
            for rows in (is_wanted & self._typical, is_wanted & ~self._typical):
                scale[rows], degrees[rows] = prior.moderate(variances[rows], freedom[rows], precision[rows])
        return Moderated(np.maximum(scale, 1e-12), degrees)

    def _squares(self, fit: LinearFit) -> Floats:
        return np.asarray((self.weights * fit.residuals**2).sum(axis=1))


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


def _weights(noise: Floats, constants: Floats, multiple: float, least_noise: float = 0) -> Floats:
    """1 / (its sample's constant + a multiple of its noise) for each abundance. 0 where `noise` is NaN."""
    variances = constants + multiple * np.maximum(noise, least_noise)
    return np.asarray(np.nan_to_num(1 / np.maximum(variances, _LEAST_VARIANCE)))


def _variation(log2: Floats, noise: Floats, contrast: Contrast) -> tuple[Floats, float, float]:
    """What `_weights` takes, from rows by the contrast's samples. A value whose `noise` is NaN is left out.

    Below the least noise, too few rows show how abundances vary.
    """
    known = np.ones(1) if np.isnan(noise).all() else noise[~np.isnan(noise)]
    least, typical = np.quantile(known, [min(_ROWS_AT_AN_END / max(len(noise), 1), 0.25), 0.5])
    constants, multiple, conditions = np.full(log2.shape[1], typical), 1.0, Factor(contrast.conditions)
    for done in range(_ROUNDS):
        weights = _weights(noise, constants, multiple)
        fit = contrast.full.fit(log2, weights, with_leverage=True)
        assert fit.leverage is not None
        freedom = np.where((weights > 0) & (fit.leverage < 1 - _LEAST_FREEDOM), 1 - fit.leverage, 0)
        if not freedom.any():
            break
        squares = ratio(fit.residuals**2, freedom)
        if done:
            squares = np.minimum(squares, _MOST_SQUARE * ratio(1, weights))
        constants, multiple = _regressed(squares, np.nan_to_num(noise), freedom, weights, conditions)
    return constants, multiple, least


def _regressed(
    squares: Floats, noise: Floats, freedom: Floats, weights: Floats, conditions: Factor
) -> tuple[Floats, float]:
    """The squared residuals on the noise: for each sample the intercept of its condition, and the slope."""
    precision = freedom * weights * weights

    def total(values: Floats) -> Floats:
        return conditions.sums(values.sum(axis=0))

    mean_square, mean_noise = (ratio(total(precision * v), total(precision)) for v in (squares, noise))
    spread = noise - mean_noise[conditions.levels]
    slope = ratio((precision * spread * squares).sum(), (precision * spread * spread).sum())
    all_is_noise = (precision * squares).sum() / (precision * noise).sum()
    multiple = float(np.clip(slope, min(all_is_noise, 1) / 2, all_is_noise))
    own, degrees = np.maximum(mean_square - multiple * mean_noise, 0), total(freedom)
    common = np.average(own, weights=degrees)
    constants = (degrees * own + _PRIOR_DEGREES * common) / (degrees + _PRIOR_DEGREES)
    # Nothing shows how a condition without replicates varies.
    constants = np.where(degrees > 0, constants, constants[degrees > 0].max())
    return constants[conditions.levels].round(9), round(multiple, 9)


class Interference:
    """Ions of one protein disagree about a change by more than their noise, since other ions overlap them.

    That error is the same in every replicate. Its variance is estimated over the study, by moments as in a
    meta-analysis (DerSimonian and Laird 1986). A row's change has it over its effective number of peptides.
    Each ion's weights and residuals are summed by condition, so that a contrast takes one pass over the ions.
    """

    def __init__(self, rollup: Rollup, peptide: Ints, conditions: Sequence[str]) -> None:
        """`peptide` has that of each ion, and `conditions` that of each sample."""
        condition, self._conditions = pd.factorize(pd.Index(conditions))
        shape = (len(conditions), len(self._conditions))
        of_condition = arrays.incidence(np.arange(len(conditions)), condition, shape)
        self._weights = sparse.csc_array(rollup.weights @ of_condition)
        self._residuals = sparse.csc_array(rollup.residuals @ of_condition)
        self._rows = len(rollup.levels.log2)
        self._peptide = arrays.group_ids(rollup.row, peptide[rollup.ion])
        self._row = rollup.row[arrays.one_of_each(self._peptide)]

    def variances(self, a: str, b: str, among: Bools) -> Floats:
        """What interference adds to each row's change between these conditions. `among` rows estimate it."""
        (weight_a, sum_a), (weight_b, sum_b) = (
            [sums[:, [side]].toarray()[:, 0] for sums in (self._weights, self._residuals)]
            for side in map(self._conditions.get_loc, (a, b))
        )
        of_ions = ratio(weight_a * weight_b, weight_a + weight_b)
        precision = arrays.group_sum(self._peptide, of_ions, len(self._row))
        changes = of_ions * (ratio(sum_b, weight_b) - ratio(sum_a, weight_a))
        change = ratio(arrays.group_sum(self._peptide, changes, len(self._row)), precision)

        def by_row(values: Floats) -> Floats:
            return arrays.group_sum(self._row, values, self._rows)

        total, peptides = by_row(precision), by_row((precision > 0).astype(float))
        scatter = by_row(precision * change**2) - ratio(by_row(precision * change) ** 2, total)
        per_effective_peptide = ratio(by_row(precision**2), total**2)
        used = among & (peptides > 1)
        excess = (scatter - (peptides - 1))[used].sum()
        variance = max(0.0, float(ratio(excess, (total * (1 - per_effective_peptide))[used].sum())))
        return np.asarray(variance * np.where(peptides > 0, per_effective_peptide, 1))
