"""A finished analysis as people want it: one table of results, the fates, and the checks of the samples."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Matrix
from protsift.core.errors import InputError, listing
from protsift.core.messages import note, silenced, warn
from protsift.database.entries import Catalogue, Entry
from protsift.fates import final_fates
from protsift.inference.groups import GROUP_COLUMNS, annotate, counted
from protsift.inference.peptides import possible_peptides
from protsift.psms.columns import numbers
from protsift.psms.tags import Tags
from protsift.quant import calls
from protsift.quant.abundances import Abundances
from protsift.quant.counts import Counts
from protsift.quant.qc import SampleChecks
from protsift.quant.quantities import ABUNDANCE, Quantities, counted_things
from protsift.study import Study

__all__ = ["Summary", "summarise"]

_POSSIBLE = ["possible_peptides", "identified_share"]
# In the order of the table. {counted} is PSMs, or ions where the input has no spectra.
_ABOUT_A_PROTEIN = {
    "group": "The accession that names this protein. One row is one protein, or several that the peptides "
    "cannot tell apart.",
    "gene": "Its gene, from the FASTA.",
    "description": "Its description, from the FASTA.",
    "proteins": "All accessions that this row stands for.",
    "is_contaminant": "True if nothing sets it apart from a known contaminant, such as keratin or trypsin.",
    "peptides": "The number of different peptides that were identified. With the option --peptide-key, "
    "modified forms or charges count apart.",
    "unique_peptides": "Those of them that no other row has.",
    "psms": "The number of {counted}, over all samples.",
    "unique_psms": "Those of them that no other row has.",
    "q_value": "The lowest protein false discovery rate (FDR) at which it is reported.",
    "length": "The number of residues of the protein that names the row.",
    "coverage": "The share of those residues that identified peptides cover, from 0 to 1.",
    "possible_peptides": "Its peptides of 7 to 50 residues, in a digest without missed cleavages.",
    "identified_share": "The share of those that were identified, alone or within a longer peptide.",
}
_COUNTED = {
    "PSMs": "peptide-spectrum matches (PSMs)",
    "ions": "times that an ion was identified (the input has no spectra)",
}


@dataclass(frozen=True)
class Summary:
    """The `results`, the `meanings` of their columns, the fates of all `proteins`, and the `samples`."""

    results: pd.DataFrame
    meanings: pd.DataFrame
    proteins: pd.DataFrame
    samples: pd.DataFrame


def summarise(
    psms: pd.DataFrame,
    groups: pd.DataFrame,
    design: pd.DataFrame | None = None,
    *,
    counts: pd.DataFrame | None = None,
    abundances: pd.DataFrame | None = None,
    differential: pd.DataFrame | None = None,
    fates: pd.DataFrame | None = None,
    failed: Sequence[pd.DataFrame] = (),
    entries: Mapping[str, Entry] | None = None,
    peptide_key: str = "sequence",
    tags: Tags = Tags(),
) -> Summary:
    """The tables for people, from the filtered `psms`, their final `groups` and any `design`.

    The quantities are the `abundances`, or else the `counts`, or else the PSMs counted here. `differential`
    adds the changes. The `fates` of parsimony, and the tables of proteins that `failed` a filter, say why a
    protein is missing. `entries` are those of the FASTA, by accession. `peptide_key` and `tags` are as in
    `fdr.filter_psms`.
    """
    study = Study(psms, design, peptide_key, tags, Catalogue(entries or {}))
    findings = Findings(study, groups, fates, failed, counts, abundances, differential)
    findings.describe("summarise")
    return Summary(*findings.results, findings.final_fates, findings.checks.table())


class ResultTable(NamedTuple):
    """One table for people: each protein's names, evidence, quantities and changes."""

    rows: pd.DataFrame
    meanings: pd.DataFrame  # `column` and `meaning`, in the same order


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
            [targets.drop(columns=_POSSIBLE, errors="ignore"), possible_peptides(self.study, targets)], axis=1
        )

    @cached_property
    def quantities(self) -> Quantities:
        """The abundances if there are any, or else the counts."""
        design, names = self.study.design, self.proteins["group"]
        if self.abundances is not None:
            return Quantities.of(design, names, self.abundances, ABUNDANCE)
        with silenced():
            counts = Counts.of(self.study, self.rows).table("total") if self.counts is None else self.counts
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
        return calls.is_of_intensities(changes) != self.quantities.are_counts

    @cached_property
    def checks(self) -> SampleChecks:
        return SampleChecks(self.study, self.quantities)

    @cached_property
    def final_fates(self) -> pd.DataFrame:
        return final_fates(self.study, self.proteins, self.fates, self.failed)

    @cached_property
    def results(self) -> ResultTable:
        return _result_table(self.proteins, counted_things(self.study), self.quantities, self.contrasts)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Those that `summarise` writes, by file name."""
        return {
            "results.tsv": self.results.rows,
            "proteins.tsv": self.final_fates,
            "samples.tsv": self.checks.table(),
        }

    def describe(self, step: str) -> None:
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
        for sentence in self.checks.warnings:
            warn(sentence)


def by_contrast(table: pd.DataFrame) -> dict[tuple[str, str], pd.DataFrame]:
    """A table's rows, by conditions A and B."""
    return {
        (str(a), str(b)): rows for (a, b), rows in table.groupby(["condition_a", "condition_b"], sort=False)
    }


class PeptideGroups(NamedTuple):
    holders: Matrix  # peptide group by protein
    values: Floats  # peptide group by the samples of the findings' quantities


def peptide_group_values(
    findings: Findings, abundances: Abundances | None, is_wanted: Bools
) -> PeptideGroups | None:
    """Each sample's value for each peptide group of the wanted proteins that share peptides.

    None if the quantities are abundances whose ions are not at hand.
    """
    quantities = findings.quantities
    if not quantities.are_counts and abundances is None:
        return None
    counts = abundances.counts if abundances else Counts.with_peptides(findings.study, findings.rows)[0]
    protein = arrays.positions(
        arrays.strings(counts.groups["group"]), arrays.strings(findings.proteins["group"])
    )
    row, peptide_group = counts.members.nonzero()
    holders = arrays.incidence(peptide_group, protein[row], (len(counts.occurrence), len(is_wanted)))
    shares_any = (counts.occurrence > 1) @ holders > 0
    wanted = np.flatnonzero(holders @ (shares_any & is_wanted))
    values, samples = (
        (abundances.of_peptide_groups(wanted), abundances.sample_names)
        if abundances
        else (counts.values[wanted], counts.samples.names)
    )
    column = arrays.positions(arrays.strings(quantities.samples.names), arrays.strings(samples))
    return PeptideGroups(holders[wanted], np.column_stack([values, np.full(len(wanted), np.nan)])[:, column])


class _Column(NamedTuple):
    name: str
    meaning: str
    values: Any


def _result_table(
    targets: pd.DataFrame,
    counted: str,
    quantities: Quantities,
    contrasts: Mapping[tuple[str, str], pd.DataFrame],
) -> ResultTable:
    """The `quantities` and each of the `contrasts` have a row for each of the `targets`, in their order."""
    columns: dict[str, _Column] = {}
    for column in (*_evidence(targets, counted), *_quantities(quantities), *_changes(contrasts)):
        name = column.name
        while name in columns:  # a sample may be called gene
            name += "_"
        columns[name] = column
    rows = pd.DataFrame({name: column.values for name, column in columns.items()})
    meanings = {"column": list(columns), "meaning": [column.meaning for column in columns.values()]}
    return ResultTable(rows, pd.DataFrame(meanings))


def _evidence(targets: pd.DataFrame, counted: str) -> Iterator[_Column]:
    for name, meaning in _ABOUT_A_PROTEIN.items():
        if name in targets or name in ("gene", "description"):
            values = targets[name].array if name in targets else arrays.text([""] * len(targets))
            yield _Column(name, meaning.format(counted=_COUNTED[counted]), values)
    for name in targets.columns:
        if name not in GROUP_COLUMNS and name not in _ABOUT_A_PROTEIN:
            yield _Column(name, "A column of your own, from the table of groups.", targets[name].array)


def _quantities(quantities: Quantities) -> Iterator[_Column]:
    for place, (sample, condition) in enumerate(
        zip(quantities.samples.names, quantities.samples.conditions, strict=True)
    ):
        where = f"in the sample {sample}" + (f" (condition {condition})" if condition else "")
        meaning = (
            f"Its abundance {where}: normalised, not logged, and empty if it was not measured."
            if quantities.unit == ABUNDANCE
            else f"Its number of {quantities.unit} {where}, not normalised."
        )
        yield _Column(sample, meaning, quantities.values[:, place])


def _changes(contrasts: Mapping[tuple[str, str], pd.DataFrame]) -> Iterator[_Column]:
    for (a, b), rows in contrasts.items():
        yield _Column(
            f"log2_fold_change_{b}_versus_{a}",
            f"log2 of {b} over {a}. So 1 is twice as much in {b}, and -1 half as much.",
            numbers(rows, "log2_fold_change"),
        )
        yield _Column(
            f"p_adjusted_{b}_versus_{a}",
            f"The p-value of {b} versus {a}, adjusted for multiple testing. Empty if it could not be tested.",
            numbers(rows, "p_adjusted"),
        )
        yield _Column(
            f"call_{b}_versus_{a}",
            f"up or down: significantly higher or lower in {b} than in {a}. none: no significant change. "
            "shared: significant only by peptides that other proteins have too. "
            f"only_a: measured only in {a}, and only_b: only in {b}; those two have no p-value.",
            arrays.text(rows["call"]),
        )
