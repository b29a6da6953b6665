"""Which groups changed between conditions (Chen 2012, section 2.3)."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from protsift.core.errors import InputError, listing
from protsift.core.messages import warn
from protsift.design import design_samples, refuse_channels, sample_columns
from protsift.quant import announcing, any_difference, tables
from protsift.quant.comparison import Comparison
from protsift.quant.group_tests import test_contrast
from protsift.quant.layout import Layout, Planner, name_of
from protsift.quant.normalisation import Scaling
from protsift.quant.remarks import Remarks
from protsift.quant.row_tests import CountTest
from protsift.quant.tally import Tally


class Differences(tables.ThreeTables):
    """The tests of one tally. Each is done when a table first needs it."""

    def __init__(self, tally: Tally, comparison: Comparison) -> None:
        if comparison.adjust == "peptide-groups" and comparison.level != "peptide-group":
            raise InputError("--adjust peptide-groups needs --level peptide-group.")
        if comparison.drop_contaminants:
            tally = tally.take(tally.rows_without_contaminants())
        self._pairs = comparison.pairs(tally.conditions)
        self._comparison, self._remarks = comparison, Remarks()
        self._tally = tally = _without_empty_samples(tally)
        compared = {name for pair in self._pairs for name in pair}
        self.conditions = [name for name in dict.fromkeys(tally.conditions) if name in compared]
        self._planner = Planner(
            tally.samples, tally.conditions, tally.columns, comparison.blocks, self._remarks
        )
        totals = tally.counts.sum(axis=0)
        self._scaling = Scaling(tally.members @ tally.counts, totals, comparison.normalise)

    def of_groups(self) -> pd.DataFrame:
        """One row per target group and contrast, the most significant change first."""
        return tables.group_table(self._tally, self._contrasts, self._comparison.alpha)

    def of_peptide_groups(self) -> pd.DataFrame:
        """One row per peptide group and contrast."""
        return tables.peptide_group_table(self._tally, self._contrasts)

    def among_all(self) -> pd.DataFrame:
        """One row per target group, with its test for any difference among the `conditions`."""
        if len(self.conditions) < 2:
            return pd.DataFrame(columns=list(any_difference.COLUMNS))
        table = any_difference.any_difference(self._tally, self._test(self.conditions), self._comparison)
        self._remarks.tell()
        return table

    @cached_property
    def _contrasts(self) -> list[tables.Tested]:
        tested = []
        for pair in self._pairs:
            if set(pair) <= set(self._tally.conditions):
                test = self._test(pair)
                tested.append(tables.Tested(test, test_contrast(self._tally, test, self._comparison)))
            elif self._tally.samples:
                self._remarks.warn(name_of(pair), "One condition has no counts at all, so there is no test")
        alpha = self._comparison.alpha
        outcomes = [
            announcing.Outcome(one.test.layout, one.test.name, one.test.normalisation, one.calls(alpha))
            for one in tested
        ]
        announcing.announce_blocks(self._tally.columns, outcomes)
        self._remarks.tell()
        announcing.announce_changes(outcomes, alpha)
        return tested

    def _test(self, compared: Sequence[str]) -> CountTest:
        layout, name = _plan(self._planner, compared, self._comparison.test)
        if name == "fisher" and self._comparison.test == "auto":
            used = "Fisher's test" if len(compared) == 2 else "a Poisson test"
            self._remarks.warn(
                layout.name,
                f"The design has no replicates, so {used} is used",
                "It ignores the variation between samples, so its p-values are too small.",
            )
        elif not layout.blocks and layout.borrows:
            self._remarks.warn(
                layout.name,
                "Neither condition has replicates, so they are taken to vary as the other conditions do",
            )
        return CountTest(layout, *self._scaling.sizes(layout, self._remarks), name)


def check_design(design: pd.DataFrame, comparison: Comparison) -> None:
    """Raise the InputError that these contrasts and blocks would meet, before the long work of a run."""
    refuse_channels(design)
    conditions = design_samples(design)
    pairs = comparison.pairs(list(conditions.values()))
    columns = sample_columns(design)
    planner = Planner(list(conditions), list(conditions.values()), columns, comparison.blocks, Remarks())
    for pair in pairs:
        _plan(planner, pair, comparison.test)


def _plan(planner: Planner, compared: Sequence[str], asked: str) -> tuple[Layout, str]:
    """The samples and blocks of a test between these conditions, and the name of that test."""
    if asked == "fisher":
        return planner.without_blocks(compared), asked
    layout = planner.best(compared)
    if layout.degrees:
        return layout, "moderated" if asked == "auto" else asked
    if asked != "auto":
        raise InputError(
            f"--test {asked} needs replicates, but each condition has one sample. Use --test fisher."
        )
    return layout, "fisher"


def _without_empty_samples(tally: Tally) -> Tally:
    """A sample without counts is no replicate."""
    has_counts = tally.counts.any(axis=0)
    if not has_counts.any():
        warn("There are no counts to compare.")
    elif not has_counts.all():
        empty = listing(np.array(tally.samples)[~has_counts], 20)
        warn(f"These samples have no counts, and are left out of the tests: {empty}.")
    return tally if has_counts.all() else tally.of_samples(np.flatnonzero(has_counts))
