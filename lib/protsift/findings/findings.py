"""The tables of a finished analysis, and what follows from them for `summarise` and the report."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from protsift import arrays
from protsift.arrays import Bools
from protsift.core.errors import InputError, listing
from protsift.core.messages import note, silenced, warn
from protsift.findings.fates import last_words
from protsift.findings.quantities import ABUNDANCE, Quantities, counted_things
from protsift.findings.result_table import ResultTable, result_table
from protsift.findings.sample_checks import SampleChecks
from protsift.inference.groups import annotate, counted
from protsift.inference.statistics import possible_peptides
from protsift.quant import calls, counting
from protsift.quant.tables import is_of_intensities
from protsift.study import Study

POSSIBLE = ["possible_peptides", "identified_share"]


@dataclass(frozen=True, eq=False)
class Findings:
    """Only the study and its final `groups` are needed. Each part is worked out on first use.

    A target row of the groups is what people call a protein, and is called so here.
    """

    study: Study
    groups: pd.DataFrame
    fates: pd.DataFrame | None = None
    failed: Sequence[pd.DataFrame] = ()
    counts: pd.DataFrame | None = None
    abundances: pd.DataFrame | None = None
    differential: pd.DataFrame | None = None

    def __post_init__(self) -> None:
        others = {"counts": self.counts, "abundances": self.abundances, "differences": self.differential}
        for what, other in others.items():
            if other is not None:
                self.require_same_groups(what, other["group"])
        if self.differential is not None and "proteins" in self.differential:
            self._require_same_members(self.differential.drop_duplicates("group"))

    def _require_same_members(self, changes: pd.DataFrame) -> None:
        """A cluster has the name of one of its groups, so names alone do not tell the two tables apart."""
        members = changes.assign(member=changes["proteins"].str.split(";")).explode("member")
        elsewhere = self._names_a_group(members["member"]) & (members["member"] != members["group"])
        own = self.groups.set_index("group")["proteins"]
        doubtful = members[elsewhere]
        is_foreign = [
            member not in own[group].split(";")
            for group, member in zip(doubtful["group"], doubtful["member"], strict=True)
        ]
        if any(is_foreign):
            raise InputError(
                "the differences are of clusters that the table of groups has apart: "
                f"{listing(doubtful['group'][is_foreign].unique())}. Give the group table that they go with."
            )

    def _names_a_group(self, names: pd.Series) -> Bools:
        return arrays.positions(arrays.strings(names), arrays.strings(self.groups["group"])) >= 0

    def require_same_groups(self, what: str, names: pd.Series) -> None:
        names = names.drop_duplicates()
        if len(foreign := names[~self._names_a_group(names)]):
            raise InputError(
                f"the {what} are of other groups: {listing(foreign)}. Give the group table that they go with."
            )

    @cached_property
    def rows(self) -> pd.DataFrame:
        """The groups with their flags and counts, by falling PSMs."""
        evidence = self.study.evidence
        return counted(evidence.flagged(self.groups), evidence.group_peptides(self.groups), evidence)

    @cached_property
    def proteins(self) -> pd.DataFrame:
        """The target rows, with what the FASTA says of them."""
        targets = self.rows[~self.rows["is_decoy"]].reset_index(drop=True)
        if not self.study.catalogue.entries:
            return targets
        if "length" not in targets:
            targets = annotate(self.study, targets)
        return pd.concat(
            [targets.drop(columns=POSSIBLE, errors="ignore"), possible_peptides(self.study, targets)], axis=1
        )

    @cached_property
    def quantities(self) -> Quantities:
        """The abundances if there are any, or else the counts."""
        design, names = self.study.design, self.proteins["group"]
        if self.abundances is not None:
            return Quantities.of(design, names, self.abundances, ABUNDANCE)
        with silenced():
            counts = (
                counting.count(self.study, self.rows, mode="total") if self.counts is None else self.counts
            )
        return Quantities.of(design, names, counts, counted_things(self.study))

    @cached_property
    def contrasts(self) -> dict[tuple[str, str], pd.DataFrame]:
        """By conditions A and B, the differences with their `call`, in the order of the proteins."""
        if self.differential is None:
            return {}
        changes = calls.with_calls(self.differential)
        row = arrays.positions(arrays.strings(changes["group"]), arrays.strings(self.proteins["group"]))
        changes = changes.drop(columns=["group", "proteins", "gene", "description"], errors="ignore")
        return {
            pair: rows.reindex(range(len(self.proteins)))
            for pair, rows in by_contrast(changes.set_axis(row)[row >= 0]).items()
        }

    @property
    def quantities_were_tested(self) -> bool:
        """Counts may fall where intensities rise. So they must not pass for the values behind a change."""
        changes = self.differential
        if changes is None or changes.empty or "z_score" not in changes:  # not one of ours
            return True
        return is_of_intensities(changes) != self.quantities.are_counts

    @cached_property
    def checks(self) -> SampleChecks:
        return SampleChecks(self.study, self.quantities)

    @cached_property
    def last_words(self) -> pd.DataFrame:
        return last_words(self.study, self.proteins, self.fates, self.failed)

    @cached_property
    def results(self) -> ResultTable:
        return result_table(self.proteins, counted_things(self.study), self.quantities, self.contrasts)

    def announce(self, step: str) -> None:
        """Say the one number of proteins, and warn of samples that stand out."""
        count, contaminants = len(self.proteins), int(self.proteins["is_contaminant"].sum())
        message = f"The result has {count:,} protein{'s' * (count != 1)}"
        message += f", {contaminants:,} of them flagged as contaminants." if contaminants else "."
        note(step, message, proteins=count, contaminants=contaminants)
        if not self.quantities_were_tested:
            shown = "counts" if self.quantities.are_counts else "abundances"
            tested = "abundances" if self.quantities.are_counts else "counts"
            warn(
                f"The changes are of {tested}, but the samples' values are {shown}, which may point the "
                f"other way. Give --{tested}, and not --{shown}."
            )
        self.checks.warn()


def by_contrast(table: pd.DataFrame) -> dict[tuple[str, str], pd.DataFrame]:
    """A table's rows, by conditions A and B."""
    return {
        (str(a), str(b)): rows for (a, b), rows in table.groupby(["condition_a", "condition_b"], sort=False)
    }
