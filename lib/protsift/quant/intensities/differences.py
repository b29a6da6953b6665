"""Which groups changed between conditions, by their intensities."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix, Strings
from protsift.quant import announcing, any_difference, calls, tables
from protsift.quant.comparison import Comparison
from protsift.quant.intensities.abundances import Abundances
from protsift.quant.intensities.bridging import across_plexes
from protsift.quant.intensities.contrasts import Contrast, adjusted
from protsift.quant.intensities.disagreement import Disagreement
from protsift.quant.intensities.interference import IonChanges
from protsift.quant.intensities.planning import Plan
from protsift.quant.intensities.row_tests import RowTest, has_replicates
from protsift.quant.intensities.rows import Rows
from protsift.quant.layout import Layout
from protsift.quant.remarks import Remarks
from protsift.quant.tally import NAMES

_QUANTITIES = ("abundance_a", "abundance_b", "samples_a", "samples_b", "ions")
_MARKS = ("own_peptides_disagree", "disagreeing_peptides", "shared_peptides_disagree")


class IntensityDifferences(tables.ThreeTables):
    """The tests of one study's abundances. Each is done when a table first needs it."""

    def __init__(self, abundances: Abundances, comparison: Comparison) -> None:
        self._abundances, self._comparison, self._remarks = abundances, comparison, Remarks()
        self._measured = measured = abundances.measurements
        has_values = np.bincount(measured.values.sample, minlength=len(measured.sampling)) > 0
        self._plan = Plan(measured.sampling, has_values, comparison, self._remarks)
        self.conditions = self._plan.conditions
        tally = measured.tally
        dropping = comparison.drop_contaminants
        self._groups = tally.rows_without_contaminants() if dropping else np.arange(len(tally.groups))
        self._about = tally.groups.take(self._groups).reset_index(drop=True)

    def of_groups(self) -> pd.DataFrame:
        """One row per target group and contrast. Changes come first, and the surest first among them."""
        names = [*tables.GROUP_COLUMNS, *_QUANTITIES, *_MARKS, *(n for n in NAMES if n in self._about)]
        if not self._contrasts:
            return pd.DataFrame(columns=names)
        rows, by_name = self._rows.of_group[self._groups], arrays.encode(self._about["group"])[0]
        members = (
            self._measured.tally.unique
            if self._comparison.level == "unique"
            else self._measured.tally.members
        )
        orders, parts = [], []
        for contrast in self._contrasts:
            called, is_supported = self._calls(contrast)
            strength = np.nan_to_num(np.abs(contrast.z[rows]), nan=-1).round(9)
            size = np.nan_to_num(np.abs(contrast.estimates.change[rows]), nan=-1).round(9)
            orders.append(np.lexsort((by_name, -size, -strength, called == calls.CALLS.index(calls.NONE))))
            own = {
                "shared_driven": called == calls.SHARED_PLACE,
                "z_score": contrast.z[rows],
                "call": called,
                "unique_peptides_agree": is_supported,
            }
            parts.append(self._columns(contrast, rows, members[self._groups]) | own | self._marks(contrast))
        table = tables.joined(self._about, self._pairs, orders, parts)
        peptides = self._peptides_of(table["disagreeing_peptides"].to_numpy())
        return table.assign(call=calls.words_of(table["call"].to_numpy()), disagreeing_peptides=peptides)[
            names
        ]

    def of_peptide_groups(self) -> pd.DataFrame:
        """One row per peptide group and contrast, in the order of the groups that share them."""
        names, tally = [*tables.PEPTIDE_GROUP_COLUMNS, *_QUANTITIES], self._measured.tally
        if not self._contrasts:
            return pd.DataFrame(columns=names)
        held = np.flatnonzero(arrays.occurrence(tally.members[self._groups]))
        held = held[np.argsort(arrays.factorize(tally.holders.take(held))[0], kind="stable")]
        about = pd.DataFrame(
            {"groups": arrays.text(tally.holders.take(held)), "occurrence": tally.occurrence[held]}
        )
        each = arrays.incidence(np.arange(len(held)), held, (len(held), len(tally.occurrence)))
        rows, parts = self._rows.of_peptide_group[held], []
        for contrast in self._contrasts:
            moves = contrast.direction(rows, self._comparison.own_alpha) != 0
            change = contrast.calls(rows, moves, np.ones(len(rows), dtype=bool))
            parts.append(self._columns(contrast, rows, each) | {"change": change})
        table = tables.joined(about, self._pairs, [np.arange(len(held))] * len(parts), parts)
        return table.assign(change=calls.words_of(table["change"].to_numpy()))[names]

    def among_all(self) -> pd.DataFrame:
        """One row per target group, with its test for any difference among the `conditions`."""
        layout = self._plan.layout(self.conditions) if len(self.conditions) > 1 else None
        self._remarks.tell()
        if layout is None:
            return pd.DataFrame(columns=list(any_difference.COLUMNS))
        test, interference = self._test(layout)
        log_p, levels = test.all_conditions(interference)
        rows = self._rows.of_group[self._groups]
        own_row_shows_it = log_p[self._groups] <= np.log(self._comparison.own_alpha)
        is_supported = self._has_own_ions & (own_row_shows_it | (rows == self._groups))
        count = self._measured.tally.members[self._groups] @ self._psms(layout, np.any(layout.sides, axis=0))
        found = any_difference.Found(count, levels[rows], log_p[rows], adjusted(log_p[rows]), is_supported)
        return any_difference.table_of(self._about, layout.compared, found, self._comparison.alpha)

    @cached_property
    def _rows(self) -> Rows:
        return Rows.of(self._abundances, self._comparison.level)

    @cached_property
    def _has_own_ions(self) -> Bools:
        return np.asarray(self._abundances.has_own_ions[self._groups])

    @cached_property
    def _ion_changes(self) -> IonChanges:
        return IonChanges(self._rows.rollup, self._measured.peptide, self._measured.sampling.conditions)

    @cached_property
    def _contrasts(self) -> list[Contrast]:
        sampling, contrasts, outcomes = self._measured.sampling, [], []
        log2 = across_plexes(self._rows.rollup.levels, sampling)
        for layout in filter(None, map(self._plan.layout, self._plan.pairs if self.conditions else ())):
            test, interference = self._test(layout)
            contrasts.append(
                Contrast(layout, test.two_conditions(interference), interference, log2, sampling.plex)
            )
            name = "moderated" if has_replicates(layout) else announcing.NO_TEST
            outcomes.append(
                announcing.Outcome(layout, name, self._abundances.normalise, self._calls(contrasts[-1])[0])
            )
            if not has_replicates(layout):
                self._remarks.warn(
                    layout.name, "There are no replicates, so there are fold changes but no p-values"
                )
        announcing.announce_blocks(self._plan.columns, outcomes)
        self._remarks.tell()
        announcing.announce_changes(outcomes, self._comparison.alpha, "intensities")
        return contrasts

    @property
    def _pairs(self) -> list[tuple[str, ...]]:
        return [contrast.layout.compared for contrast in self._contrasts]

    def _test(self, layout: Layout) -> tuple[RowTest, Floats]:
        """The test of all rows, and what interference adds to the variance of each one's changes."""
        levels, (first, *others) = self._rows.rollup.levels, layout.compared
        typical = np.zeros(len(levels.log2), dtype=bool)
        typical[self._groups] = True
        test = RowTest(levels, layout, typical)
        interference = [self._ion_changes.variances(first, other, typical) for other in others]
        if self._abundances.normalise == "robust":
            for condition, variances in enumerate(interference, 1):
                test.centre(condition, variances)
        return test, np.mean(interference, axis=0)

    def _calls(self, contrast: Contrast) -> tuple[Ints, Bools]:
        """Each group's call, and whether its own peptides bear a change out."""
        rows, alpha = self._rows.of_group[self._groups], self._comparison.own_alpha
        own_row_agrees = contrast.direction(self._groups, alpha) * contrast.direction(rows, 1) > 0
        is_supported = self._has_own_ions & (own_row_agrees | (rows == self._groups))
        return contrast.calls(
            rows, contrast.adjusted(rows) <= self._comparison.alpha, is_supported
        ), is_supported

    def _columns(self, contrast: Contrast, rows: Ints, peptide_groups: Matrix) -> dict[str, Any]:
        """What the two tables have in common. `peptide_groups` are those whose PSMs count for each row."""
        a, b = (peptide_groups @ self._psms(contrast.layout, side) for side in contrast.layout.sides)
        ions = np.bincount(self._rows.rollup.row, minlength=len(contrast.log2))[rows]
        return contrast.columns(rows) | {"count_a": a, "count_b": b, "ions": ions}

    def _psms(self, layout: Layout, among: Bools) -> Floats:
        """Each peptide group's PSMs in these samples of the layout, or in their plexes. NaN if not known."""
        tally, sampling = self._measured.tally, self._measured.sampling
        if not self._measured.has_psm_counts:
            return np.full(len(tally.counts), np.nan)
        counted = np.array(sampling.plexes or sampling.names)[layout.samples[among]]
        return np.asarray(tally.counts[:, np.isin(tally.samples, counted)].sum(axis=1))

    @cached_property
    def _disagreements(self) -> list[Disagreement]:
        rows, groups = self._rows, len(self._measured.tally.groups)
        return [
            Disagreement(rows.rollup, self._measured.peptide, pairs, groups)
            for pairs in (rows.own_pairs, rows.shared_pairs)
        ]

    def _marks(self, contrast: Contrast) -> dict[str, Any]:
        own, shared = (
            one.rows(contrast, self._comparison.alpha)[self._groups] for one in self._disagreements
        )
        return dict(zip(_MARKS, (own >= 0, own, shared >= 0), strict=True))

    def _peptides_of(self, rows: Ints) -> Any:
        """The column of each row's peptides as a list, which is empty for -1."""
        rollup, measured = self._rows.rollup, self._measured
        shape = (len(rollup.levels.log2) + 1, len(measured.sequences))
        distinct, place = np.unique(rows, return_inverse=True)
        peptides = arrays.incidence(rollup.row, measured.peptide[rollup.ion], shape)[distinct]
        lists: Strings = arrays.join_lists(peptides, measured.sequences)
        return arrays.text(lists.take(place))
