"""Test spectral counts between conditions (Chen 2012, section 2.3).

Each peptide group is tested, and so is each protein group's sum of them. That sum gives the group's change,
its interval and its p-value. The tests of the thesis combine the peptide groups' results instead.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from protsift import arrays, stats
from protsift.arrays import Bools, Floats, Ints, Matrix
from protsift.core.messages import InputError
from protsift.quant import calls
from protsift.quant.calls import Changes, Tested, TestedAmongAll
from protsift.quant.comparison import Comparison
from protsift.quant.contrasts import Contrast, Contrasts
from protsift.quant.count_sizes import CountSizes
from protsift.quant.count_tests import CountTest, RowTests
from protsift.quant.counts import Counts
from protsift.stats import ratio


class CountModel:
    """What `differential.Differences` asks of spectral counts."""

    QUANTITIES = "counts"
    GROUP_COLUMNS = PEPTIDE_GROUP_COLUMNS = ()

    def __init__(self, counts: Counts, comparison: Comparison) -> None:
        self._comparison = comparison
        reference, self.lacks_reference = None, np.zeros(len(counts.samples), dtype=bool)
        if comparison.reference:  # which may be a contaminant that is dropped
            held = counts.held_by(comparison.scaling.reference_among(counts.groups))
            reference = counts.values[held].sum(axis=0)
            self.lacks_reference = reference == 0
        self.counts = counts = counts.take(counts.wanted_groups(comparison.drop_contaminants))
        self.has_values = counts.has_values
        self._sizes = CountSizes(
            counts.members @ counts.values, counts.values.sum(axis=0), comparison.normalise, reference
        )

    def test(self, contrast: Contrast, contrasts: Contrasts) -> list[Tested]:
        """B versus A, for the groups and their peptide groups, under each scale that fits."""
        sums = self._sums(contrast)
        tests, normalisation = self._tests(contrast, contrasts, sums)
        return [self._tested(test, sums, normalisation) for test in tests]

    def _tested(self, test: CountTest, sums: "_Sums", normalisation: str) -> Tested:
        counts, comparison = self.counts, self._comparison
        rows = test.of_effect(test.contrast.threshold(comparison.min_fold_change))
        parts, whole = rows.take(np.arange(len(counts.values))), rows.take(sums.row_of_group)
        is_counted = parts.a + parts.b > 0  # the others keep their p of 1
        adjusted_parts = parts.log_p.copy()
        adjusted_parts[is_counted] = stats.log_adjusted_p(parts.log_p[is_counted])
        if comparison.level == "peptide-group":
            z, adjusted = self._combined(parts, adjusted_parts, whole.z, test.name == "moderated")
            whole = whole._replace(a=counts.members @ parts.a, b=counts.members @ parts.b)
            if test.name in ("fisher", "quasi-poisson"):
                whole = _mean_of_peptide_groups(counts, parts, whole)
        else:
            z, adjusted = whole.z, stats.log_adjusted_p(whole.log_p)
        own = calls.own_direction(parts.direction, parts.log_p, comparison.own_alpha)
        is_supported = (((counts.unique @ own) * z > 0) & (z * whole.direction > 0)) | ~sums.has_shared_psms
        groups, peptide_groups = _changes(whole, z, adjusted), _changes(parts, parts.z, adjusted_parts)
        return Tested(test.name, normalisation, groups, peptide_groups, is_supported)

    def test_among_all(self, contrast: Contrast, contrasts: Contrasts) -> list[TestedAmongAll]:
        """One test per group for any difference, under each scale that fits."""
        sums = self._sums(contrast)
        return [self._among_all(*test.of_any(), sums) for test in self._tests(contrast, contrasts, sums)[0]]

    def _among_all(self, log_p: Floats, levels: Floats, sums: "_Sums") -> TestedAmongAll:
        parts, whole = slice(len(self.counts.values)), sums.row_of_group
        moves = log_p[parts] <= np.log(self._comparison.own_alpha)
        own_changes, levels = self.counts.unique @ (levels[parts] * moves[:, None]), levels[whole].round(9)
        groups, highest, lowest = np.arange(len(whole)), levels.argmax(axis=1), levels.argmin(axis=1)
        unique_peptides_agree = own_changes[groups, highest] > own_changes[groups, lowest]
        return TestedAmongAll(sums.psms, levels, log_p[whole], unique_peptides_agree | ~sums.has_shared_psms)

    def _tests(self, contrast: Contrast, contrasts: Contrasts, sums: "_Sums") -> tuple[list[CountTest], str]:
        name = choose_test(contrast, self._comparison.test, contrasts)
        scales, normalisation = self._sizes.of(contrast, contrasts.warnings)
        return [
            CountTest(contrast, sizes, name, sums.counts, sums.row_of_group) for sizes in scales
        ], normalisation

    def _sums(self, contrast: Contrast) -> "_Sums":
        """The level says what a group adds up: its peptide groups by weight, all alike, or the unique one."""
        counts, level = self.counts, self._comparison.level
        values = counts.values[:, contrast.samples]
        compared = values.sum(axis=1, where=np.any(contrast.sides, axis=0))
        members = counts.unique if level == "unique" else counts.members
        is_single = arrays.row_sizes(members) == 1
        several = members[np.flatnonzero(~is_single)]
        if level == "peptide-group":
            several = weights_of_sums(several, compared, counts.occurrence)
        row_of_group = len(values) + np.cumsum(~is_single) - 1
        row_of_group[is_single] = members.indices[members.indptr[:-1][is_single]]
        has_shared_psms = counts.members @ (compared * (counts.occurrence > 1)) > 0
        return _Sums(np.vstack([values, several @ values]), row_of_group, members @ compared, has_shared_psms)

    def _combined(
        self, parts: RowTests, adjusted_parts: Floats, of_sums: Floats, is_moderated: bool
    ) -> tuple[Floats, Floats]:
        """Each group's z and adjusted log p, from the tests of its peptide groups and the z of their sum."""
        members, count, occurrence = self.counts.members, parts.a + parts.b, self.counts.occurrence

        def combined(log_p: Floats) -> Floats:
            return combine_peptide_groups(members, count, occurrence, parts.direction, log_p)

        z = of_sums if is_moderated else combined(parts.log_p)
        if self._comparison.adjust == "groups":
            return z, stats.log_adjusted_p(stats.log_p_of(z))
        adjusted_z = combined(adjusted_parts)
        if is_moderated:  # S takes the peptide groups as independent, and must not outdo their sum
            adjusted_z = np.clip(adjusted_z, -np.abs(z), np.abs(z))
        return z, stats.log_p_of(adjusted_z * (adjusted_z * z > 0))


def choose_test(contrast: Contrast, asked: str, contrasts: Contrasts) -> str:
    """The name of the test. "auto" is the moderated one where there are replicates."""
    if asked == "fisher":
        return asked
    if contrast.degrees:
        if contrast.borrows and not contrast.blocks:
            fact = "Neither condition has replicates, so they are taken to vary as the other conditions do"
            contrasts.warnings.add(contrast.name, fact)
        return "moderated" if asked == "auto" else asked
    if asked != "auto":
        raise InputError(f"--test {asked} needs replicates, but {contrast.name} has none. Leave --test out.")
    if not contrasts.may_use_fisher:
        return calls.NO_TEST
    used = "Fisher's test" if len(contrast.sides) == 2 else "a Poisson test"
    advice = "It ignores the variation between samples, so its p-values are too small."
    contrasts.warnings.add(contrast.name, f"The design has no replicates, so {used} is used", advice)
    return "fisher"


class _Sums(NamedTuple):
    counts: Floats  # row by sample of the contrast. The peptide groups come first, and then sums of them
    row_of_group: Ints  # a group of one peptide group has that one's row
    psms: Floats  # per group, in the compared conditions and without weights
    has_shared_psms: Bools  # per group, in the same conditions


def _changes(rows: RowTests, z: Floats, log_p_adjusted: Floats) -> Changes:
    change = rows.log2_fold_change, rows.ci_low, rows.ci_high
    return Changes(rows.a, rows.b, *change, z, stats.log_p_of(z), stats.p_of(log_p_adjusted))


def _mean_of_peptide_groups(counts: Counts, parts: RowTests, groups: RowTests) -> RowTests:
    """The `groups` with the thesis's change: a mean with the weights w². Its margins add as variances do."""
    evidence = (parts.a + parts.b) / counts.occurrence
    total = counts.members @ evidence
    change = ratio(counts.members @ (evidence * parts.log2_fold_change), total)
    below, above = (
        np.sqrt(counts.members @ np.nan_to_num(evidence * (end - parts.log2_fold_change)) ** 2)
        / np.where(total > 0, total, np.nan)
        for end in (parts.ci_low, parts.ci_high)
    )
    return groups._replace(log2_fold_change=change, ci_low=change - below, ci_high=change + above)


def combine_peptide_groups(
    members: Matrix, count: Floats, occurrence: Ints, direction: Floats, log_p: Floats
) -> Floats:
    """Each group's S, which is standard normal if nothing changed and its peptide groups are independent.

    w = sqrt((count / occurrence) / Σ (count / occurrence))
    S = Σ w · d · Φ⁻¹(1 − p/2)
    """
    evidence = count / occurrence
    return ratio(members @ (np.sqrt(evidence) * direction * stats.z_of(log_p)), np.sqrt(members @ evidence))


def weights_of_sums(members: Matrix, count: Floats, occurrence: Ints) -> Matrix:
    """Group by peptide group: the weights of a sum of counts whose test is that of S.

    A peptide group's d · Φ⁻¹(1 − p/2) is about (B − A) / sqrt(count). So S tests the sum of the counts, each
    over sqrt(occurrence). That sum's variation between replicates shows how far the peptide groups rise and
    fall together. It is scaled so that counting alone gives it a variance equal to its mean, like any count.
    """
    weights = 1 / np.sqrt(occurrence)
    scale = ratio(members @ (count * weights), members @ (count / occurrence))
    return sparse.csr_array(members.multiply(weights).multiply(scale[:, None]))
