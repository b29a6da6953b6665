"""Test the abundances of groups and peptide groups, by their measured and their missing values.

The rows that are tested are the groups, their shared peptide groups, and parts of their own peptides. The
last two show where peptides change otherwise than the rest of their group, as those of an isoform may.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix
from protsift.design import PLEX
from protsift.quant import calls
from protsift.quant.abundances import Abundances, unlogged
from protsift.quant.calls import CONFIDENCE, Changes, Tested, TestedAmongAll
from protsift.quant.comparison import Comparison
from protsift.quant.contrasts import Contrast, Contrasts
from protsift.quant.detection import Detection
from protsift.quant.intensity_tests import RowTest, has_replicates
from protsift.quant.interference import Interference
from protsift.quant.normalisation import across_plexes
from protsift.quant.rollup import Levels, Parts, Rollup, roll_up
from protsift.stats import Estimate, adjusted_p, z_of

_AS_GOOD_AS_NONE = 0.5  # in log2. Rows that surely change by less calibrate the missing values
_LEAST_DIFFERENCE = float(np.log2(1.5))  # between two changes. Weak ions compress a change by less


class Change(NamedTuple):
    """That of each row. Where it is a bound, the true one may be any lower or any higher."""

    estimate: Estimate
    may_be_lower: Bools
    may_be_higher: Bools
    interference: Floats  # the part of its variance that replicates do not show
    further: Mapping[str, Any] = {}  # columns of the table

    @property
    def interval(self) -> tuple[Floats, Floats]:
        change, margin = self.estimate.change, self.estimate.margin(CONFIDENCE)
        is_tested = ~np.isnan(margin)
        return (
            np.where(self.may_be_lower & is_tested, -np.inf, change - margin),
            np.where(self.may_be_higher & is_tested, np.inf, change + margin),
        )


class IntensityModel:
    """What `differential.Differences` asks of intensities."""

    QUANTITIES = "intensities"
    PEPTIDE_GROUP_COLUMNS = ("abundance_a", "abundance_b", "samples_a", "samples_b", "ions")
    GROUP_COLUMNS: tuple[str, ...] = (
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
        self._interference = Interference(rows.rollup, abundances.peptide)
        self._log2 = across_plexes(rows.rollup.levels.log2, samples)
        self._typical = np.isin(np.arange(len(self._log2)), self._groups)
        self.lacks_reference = abundances.lacks_reference
        self._pairs = [_Disagreement(rows.rollup, pairs) for pairs in (rows.own_pairs, rows.shared_pairs)]
        self._detection: Detection | None = None

    def changes(self, contrast: Contrast, contrasts: Contrasts) -> list[Change]:
        """B versus A in each row, under each scale that fits."""
        test, interference, scales = self._test(contrast, contrasts)
        return [self._change_at(test, interference, centres[0], contrasts) for centres in scales]

    def _change_at(self, test: RowTest, interference: Floats, centre: float, contrasts: Contrasts) -> Change:
        estimate = measured = test.of_effect(interference, centre)
        is_a_bound = np.zeros(len(interference), dtype=bool)
        if has_replicates(test.contrast):
            largest = np.abs(measured.change) + np.sqrt(measured.variance)
            unchanged = self._typical & (largest < _AS_GOOD_AS_NONE)
            missing = self._detected(contrasts).of(
                test.contrast, test.weights_of_samples[0], centre, unchanged
            )
            missing = missing.at_the_scale_of(measured, self._typical)
            estimate, is_a_bound = missing.joined(measured, test.of_replicates())
        # A change that rests on missing values alone may be far larger. If it is not sure, it may be any.
        change, margin = estimate.change, estimate.margin(CONFIDENCE)
        return Change(
            estimate, is_a_bound & (change <= margin), is_a_bound & (change >= -margin), interference
        )

    def test(self, contrast: Contrast, contrasts: Contrasts) -> list[Tested]:
        """B versus A, for the groups and their peptide groups, under each scale that fits."""
        return [self._with_test(contrast, found) for found in self.changes(contrast, contrasts)]

    def _with_test(self, contrast: Contrast, found: Change) -> Tested:
        counts, estimate, interference = self.counts, found.estimate, found.interference
        change, log_p = estimate.change, estimate.log_p(contrast.threshold(self._comparison.min_fold_change))
        low, high = found.interval
        z, further = np.sign(change) * z_of(log_p) + 0.0, {**self._quantities(contrast), **found.further}
        only_in = np.sign(further["samples_b"]) - np.sign(further["samples_a"])
        only_in *= contrast.effect.is_of_levels
        psms = [self._psms(contrast.samples[side]) for side in contrast.sides]

        def changes(rows: Ints, psms: list[Floats], marks: dict[str, Any]) -> Changes:
            own = {name: values[rows] for name, values in further.items()} | marks
            tests = z[rows], log_p[rows], adjusted_p(log_p[rows])
            return Changes(psms[0], psms[1], change[rows], low[rows], high[rows], *tests, only_in[rows], own)

        own, shared = (
            pairs.rows(contrast, estimate, only_in, interference, self._comparison.alpha)[self._groups]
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

        by_own_ions = calls.own_direction(z, log_p, self._comparison.own_alpha)[self._groups]
        is_supported = self._has_own_ions & ((by_own_ions * groups.z > 0) | (self._tested == self._groups))
        name = "moderated" if has_replicates(contrast) else calls.NO_TEST
        return Tested(name, self._abundances.scaling.name, groups, peptide_groups, is_supported)

    def test_among_all(self, contrast: Contrast, contrasts: Contrasts) -> list[TestedAmongAll]:
        """One test per group for any difference, under each scale that fits."""
        test, interference, scales = self._test(contrast, contrasts)
        psms, found = self._psms_of(contrast), []
        for centres in scales:
            log_p, levels = test.of_any(interference, centres)
            if has_replicates(contrast):
                # A row may also differ by being absent from one side. The least p counts (Bonferroni).
                by_absence = self._of_absences(test, centres, levels, contrasts)
                levels[np.isnan(levels) & ~np.isnan(by_absence)[:, None]] = -np.inf
                log_p = np.minimum(np.fmin(log_p, by_absence) + np.log(2) * ~np.isnan(log_p + by_absence), 0)
            own_ions_differ = log_p[self._groups] <= np.log(self._comparison.own_alpha)
            is_supported = self._has_own_ions & (own_ions_differ | (self._tested == self._groups))
            found.append(TestedAmongAll(psms, levels[self._tested], log_p[self._tested], is_supported))
        return found

    def _of_absences(self, test: RowTest, centres: Floats, levels: Floats, contrasts: Contrasts) -> Floats:
        """Each row's log p for any difference, if its missing values show one by themselves. Else NaN."""
        unchanged = self._typical & (np.nan_to_num(np.ptp(levels, axis=1), nan=np.inf) < _AS_GOOD_AS_NONE)
        least = np.full(len(levels), np.nan)
        for effect, weights in enumerate(test.weights_of_samples):
            if weights.any():
                missing = self._detected(contrasts).of(test.contrast, weights, centres[effect], unchanged)
                alone = missing.alone(test.of_replicates(effect))
                least = np.fmin(least, np.where(alone.variance < np.inf, alone.log_p(), np.nan))
        return np.asarray(least + np.log(len(centres)))

    def _test(self, contrast: Contrast, contrasts: Contrasts) -> tuple[RowTest, Floats, list[Floats]]:
        """The test of all rows, the variance that replicates do not show, and the centres."""
        test = RowTest(self._rows.rollup.levels, contrast, self._typical)
        first, *others = (contrast.samples[side] for side in contrast.sides)
        between = [self._interference.variances(first, other, self._typical) for other in others]
        interference = np.mean(between, axis=0)
        if self._abundances.scaling.name == "robust" and self._abundances.rows_set_the_scale:
            scales = test.centres(interference, self._abundances.shifts, contrasts.warnings)
            # A table of proteins has no peptides to show interference.
            return test, interference + (0 if interference.any() else test.systematic(scales[0])), scales
        return test, interference, [np.zeros(contrast.model.tested)]

    def _detected(self, contrasts: Contrasts) -> Detection:
        if self._detection is None:
            abundances, rollup = self._abundances, self._rows.rollup
            plex = np.unique(contrasts.columns.get(PLEX, abundances.samples.plex), return_inverse=True)[1]
            ions = arrays.incidence(rollup.row, rollup.ion, (len(self._log2), len(abundances.peptide)))
            cell = arrays.group_ids(plex, contrasts.matrix.cells)
            parts = abundances.fractions or Parts.of_plexes(abundances.measured, plex)
            self._detection = Detection(abundances.measured, abundances.shifts, ions, cell, parts)
        return self._detection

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

    def _psms_of(self, contrast: Contrast) -> Floats:
        """Each group's, in the samples that are compared."""
        return np.asarray(self.counts.members @ self._psms(contrast.samples[np.any(contrast.sides, axis=0)]))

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

    What the whole protein does in a sample cancels out of it. A row that vanishes has no ratio, so the bound
    of its change is held against the other's change.
    """

    def __init__(self, rollup: Rollup, pairs: _Pairs) -> None:
        self._pairs = pairs
        first, second = rollup.levels.take(pairs.row), rollup.levels.take(pairs.reference)
        part = arrays.group_ids(first.part.ravel(), second.part.ravel()).reshape(first.part.shape)
        self._ratios = Levels(first.log2 - second.log2, first.noise + second.noise, part)

    def rows(
        self, contrast: Contrast, estimate: Estimate, only_in: Ints, interference: Floats, alpha: float
    ) -> Ints:
        """Per group, the row that disagrees most significantly, or -1. The arguments have a value per row."""
        pairs, found = self._pairs, np.full(len(only_in), -1)
        if not len(pairs.row):
            return found
        test = RowTest(self._ratios, contrast, np.ones(len(pairs.row), dtype=bool))
        ratios = test.of_effect(interference[pairs.row] + interference[pairs.reference])
        change, variance, degrees = (np.array([own[pairs.row], own[pairs.reference]]) for own in estimate)
        apart = Estimate(change[0] - change[1], variance.sum(axis=0), degrees.min(axis=0))
        # If the other row falls as far, this one may just have sunk below the limit of detection.
        ratios = apart.where((only_in[pairs.row] - only_in[pairs.reference]) * apart.change > 0, ratios)
        p_adjusted = np.where(np.abs(ratios.change) >= _LEAST_DIFFERENCE, adjusted_p(ratios.log_p()), np.nan)
        significant = np.flatnonzero(p_adjusted <= alpha)
        best_first = significant[np.argsort(p_adjusted[significant].round(12), kind="stable")]
        groups, first = np.unique(pairs.group[best_first], return_index=True)
        found[groups] = pairs.row[best_first[first]]
        return found
