"""Test the abundances of groups and peptide groups. Interference adds a variance that replicates cannot show.

The rows that are tested are the groups, their shared peptide groups, and parts of their own peptides. The
last two show where peptides change otherwise than the rest of their group, as those of an isoform may.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse, special

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix
from protsift.quant import calls
from protsift.quant.abundances import Abundances, unlogged
from protsift.quant.calls import CONFIDENCE, Changes, Tested, TestedAmongAll
from protsift.quant.comparison import Comparison
from protsift.quant.contrasts import Contrast, Contrasts
from protsift.quant.intensity_tests import FEWEST_VALUES, RowTest, has_replicates
from protsift.quant.normalisation import across_plexes
from protsift.quant.rollup import Levels, Rollup, roll_up
from protsift.stats import adjusted_p, ratio, z_of

_LEAST_DIFFERENCE = float(np.log2(1.5))  # between two changes. Weak ions compress a change by less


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
        self._interference = Interference(rows.rollup, abundances.peptide)
        self._log2 = across_plexes(rows.rollup.levels.log2, samples)
        self._pairs = [
            _Disagreement(rows.rollup, abundances.peptide, pairs)
            for pairs in (rows.own_pairs, rows.shared_pairs)
        ]

    @property
    def is_seen(self) -> Bools:
        """Group by sample."""
        return np.asarray(~np.isnan(self._log2[self._tested]))

    def test(self, contrast: Contrast, contrasts: Contrasts) -> Tested:
        """B versus A, for the groups and their peptide groups."""
        test, interference = self._test(contrast)
        change, variance, degrees, log_p = test.of_effect(
            interference, contrast.threshold(self._comparison.min_fold_change)
        )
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
        name = "moderated" if has_replicates(contrast) else calls.NO_TEST
        return Tested(name, self._abundances.normalise, groups, peptide_groups, is_supported)

    def test_among_all(self, contrast: Contrast, contrasts: Contrasts) -> TestedAmongAll:
        """One test per group for any difference, as in an analysis of variance."""
        test, interference = self._test(contrast)
        log_p, levels = test.of_any(interference)
        own_ions_differ = log_p[self._groups] <= np.log(self._comparison.own_alpha)
        is_supported = self._has_own_ions & (own_ions_differ | (self._tested == self._groups))
        psms = self.counts.members @ self._psms(contrast.samples[np.any(contrast.sides, axis=0)])
        return TestedAmongAll(psms, levels[self._tested], log_p[self._tested], is_supported)

    def _test(self, contrast: Contrast) -> tuple[RowTest, Floats]:
        """The test of all rows, and what interference adds to the variance of each one's changes."""
        typical = np.zeros(len(self._log2), dtype=bool)
        typical[self._groups] = True
        test = RowTest(self._rows.rollup.levels, contrast, typical)
        first, *others = (contrast.samples[side] for side in contrast.sides)
        between = [self._interference.variances(first, other, typical) for other in others]
        interference = np.mean(between, axis=0)
        if self._abundances.normalise == "robust":
            test.centre(interference)
        return test, interference

    def _only_in(self, contrast: Contrast) -> Ints:
        """-1 where a row is in most samples of A and in none of B, and 1 for the reverse.

        It takes two replicates at least.
        A sample can only miss a protein that its plex has measured. Else the protein may not have been chosen
        for fragmentation.
        """
        if not contrast.effect.is_of_levels:
            return np.zeros(len(self._log2), dtype=int)
        plex, is_measured = self._abundances.samples.plex, ~np.isnan(self._log2)
        in_its_plex = is_measured @ np.equal.outer(plex, np.arange(plex.max() + 1))
        has_most, has_none = [], []
        is_measured = 1.0 * is_measured[:, contrast.samples].T
        in_replicates = contrast.model.replicates.sums(is_measured)
        for side, replicates in zip(contrast.sides, contrast.replicates_of_sides, strict=True):
            values = is_measured[side].sum(axis=0)
            has_two = np.count_nonzero(in_replicates[replicates], axis=0) >= FEWEST_VALUES
            has_most.append(has_two & (2 * values > side.sum()))
            has_none.append((values == 0) & in_its_plex[:, plex[contrast.samples[side]]].any(axis=1))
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
        ratios = test.of_effect(interference[pairs.row] + interference[pairs.reference])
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


class Interference:
    """Ions of one protein disagree about a change by more than their noise, since other ions overlap them.

    That error is the same in every replicate. Its variance is estimated over the study, by moments as in a
    meta-analysis (DerSimonian and Laird 1986). A row's change has it over its effective number of peptides.
    """

    def __init__(self, rollup: Rollup, peptide: Ints) -> None:
        """`peptide` has that of each ion."""
        self._rollup, self._rows = rollup, len(rollup.levels.log2)
        self._peptide = arrays.group_ids(rollup.row, peptide[rollup.ion])
        self._row = rollup.row[arrays.one_of_each(self._peptide)]
        self._sums: dict[bytes, tuple[Floats, Floats]] = {}  # a condition's serve many contrasts

    def _summed(self, samples: Ints) -> tuple[Floats, Floats]:
        """Each ion's weights, and its weighted residuals."""
        if (key := samples.tobytes()) not in self._sums:
            is_among = 1.0 * np.bincount(samples, minlength=self._rollup.weights.shape[1])
            self._sums[key] = self._rollup.weights @ is_among, self._rollup.residuals @ is_among
        return self._sums[key]

    def variances(self, a: Ints, b: Ints, among: Bools) -> Floats:
        """What interference adds to each row's change between these samples. `among` rows estimate it."""
        (weight_a, sum_a), (weight_b, sum_b) = self._summed(a), self._summed(b)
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
