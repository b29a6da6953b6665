"""B versus A for each protein group: from the tests of its peptide groups, or of its summed counts."""

from typing import NamedTuple

import numpy as np

from protsift.arrays import Bools, Floats
from protsift.quant import combination
from protsift.quant.comparison import Comparison
from protsift.quant.row_tests import CONFIDENCE, CountTest, RowTests
from protsift.quant.sums import Sums
from protsift.quant.tally import Tally
from protsift.stats import benjamini_hochberg, log_p_of, z_of

_Z_OF_INTERVAL = float(z_of(np.log(np.array(1 - CONFIDENCE))))


class Changes(NamedTuple):
    """B versus A, with a value per protein group or per peptide group."""

    count_a: Floats
    count_b: Floats
    log2_fold_change: Floats
    margin: Floats  # half the width of its confidence interval
    z: Floats
    log_p_adjusted: Floats

    def interval(self) -> tuple[Floats, Floats]:
        """The confidence interval. Its inner end is moved where it would contradict the test."""
        size, strength = np.abs(self.log2_fold_change), np.abs(self.z) / _Z_OF_INTERVAL
        inner, outer = size - self.margin, size + self.margin
        # As if the test had measured the fold change, or as if the fold change were the test's.
        inner = np.where((inner <= 0) & (strength > 1), size * (1 - 1 / np.maximum(strength, 1)), inner)
        inner = np.where((inner > 0) & (strength <= 1), self.margin * (strength - 1), inner)
        is_down = self.log2_fold_change < 0
        return np.where(is_down, -outer, inner) + 0.0, np.where(is_down, -inner, outer) + 0.0


class ContrastTests(NamedTuple):
    groups: Changes
    unique_peptides_agree: Bools  # per group. True as well if it has no shared PSMs
    peptide_groups: Changes
    own_direction: Floats  # per peptide group: the way in which it changes by its own test, or 0


def test_contrast(tally: Tally, test: CountTest, comparison: Comparison) -> ContrastTests:
    """Test the tally's protein groups and peptide groups between the two conditions of the test."""
    sums = Sums.of(tally, test.layout, comparison.level)
    rows = test.two_conditions(sums.counts, sums.row_of_group)
    parts, whole = rows.take(np.arange(len(tally.counts))), rows.take(sums.row_of_group)
    is_seen = parts.a + parts.b > 0
    adjusted_parts = np.zeros(len(is_seen))
    adjusted_parts[is_seen] = benjamini_hochberg(parts.log_p[is_seen])

    if comparison.level == "peptide-group":
        groups = _combined(tally, parts, adjusted_parts, whole, test.name, comparison.adjust)
    else:
        groups = _changes(whole, benjamini_hochberg(whole.log_p))
    own_direction = parts.direction * (parts.log_p <= np.log(comparison.own_alpha))
    agrees = (tally.unique @ own_direction) * groups.z > 0
    return ContrastTests(
        groups, agrees | ~sums.has_shared_psms, _changes(parts, adjusted_parts), own_direction
    )


def _changes(rows: RowTests, log_p_adjusted: Floats) -> Changes:
    return Changes(rows.a, rows.b, rows.log2_fold_change, rows.margin, rows.z, log_p_adjusted)


def _combined(
    tally: Tally, parts: RowTests, adjusted_parts: Floats, whole: RowTests, test: str, adjust: str
) -> Changes:
    """From the tests of the peptide groups, the `parts`, and of each group's weighted sum, the `whole`."""
    members, count = tally.members, parts.a + parts.b

    def combined(log_p: Floats) -> Floats:
        return combination.combine_peptide_groups(members, count, tally.occurrence, parts.direction, log_p)

    z = whole.z if test == "moderated" else combined(parts.log_p)
    if adjust == "groups":
        log_p_adjusted = benjamini_hochberg(log_p_of(z))
    else:
        adjusted_z = combined(adjusted_parts)
        if test == "moderated":  # S takes the peptide groups as independent, and must not outdo their sum
            adjusted_z = np.clip(adjusted_z, -np.abs(z), np.abs(z))
        log_p_adjusted = log_p_of(np.where(adjusted_z * z > 0, adjusted_z, 0))

    change = combination.weighted_mean(members, count, tally.occurrence, parts.log2_fold_change)
    # Where peptide groups move both ways, their mean can oppose the test. Then take what the test implies.
    opposes_test = (z != 0) & (change * z <= 0)
    change = np.where(opposes_test, z * whole.margin / _Z_OF_INTERVAL, change)
    return Changes(members @ parts.a, members @ parts.b, change, whole.margin, z, log_p_adjusted)
