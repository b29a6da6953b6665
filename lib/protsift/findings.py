"""A finished analysis as people want it: one table of results, the fates, and the checks of the samples."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from protsift import arrays
from protsift.core.messages import InputError, listing, note, silenced, warn
from protsift.database.entries import Catalogue, Entry
from protsift.design.formula import CONDITION
from protsift.fates import final_fates
from protsift.inference.groups import GROUP_COLUMNS, annotate, counted
from protsift.inference.peptides import possible_peptides
from protsift.psms.columns import numbers
from protsift.psms.tags import Tags
from protsift.quant import calls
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
    "gene": "Its gene, from the FASTA or else from the input.",
    "description": "Its description, from the FASTA or else from the input.",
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
ABOUT_A_CONTRAST = {
    "log2_fold_change": "log2 of {b} over {a}. So 1 is twice as much in {b}, and -1 half as much.",
    "p_value": "The p-value of {b} versus {a}, not adjusted. Empty if it could not be tested.",
    "p_adjusted": "The p-value of {b} versus {a}, adjusted for multiple testing. Empty if it could not be "
    "tested.",
    "call": "up or down: significantly higher or lower in {b} than in {a}. none: no significant change. "
    "shared: significant only by peptides that other proteins have too. "
    "only_a: as down, with no value in {b}. only_b: as up, with no value in {a}. "
    "Their fold change is a bound: the true one may be far larger.",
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

    def require_same_groups(self, what: str, names: pd.Series) -> None:
        names = names.drop_duplicates()
        places = arrays.positions(arrays.strings(names), arrays.strings(self.groups["group"]))
        if len(foreign := names[places < 0]):
            raise InputError(
                f"the {what} are of other groups: {listing(foreign)}. Give the group table that they go with."
            )

    def _require_same_members(self, changes: pd.DataFrame) -> None:
        """A cluster has the name of one of its groups, so names alone do not tell the two tables apart."""
        own = dict(zip(self.groups["group"].tolist(), self.groups["proteins"].tolist(), strict=True))
        if apart := [
            group
            for group, cell in zip(changes["group"].tolist(), changes["proteins"].tolist(), strict=True)
            if own.keys() & (set(cell.split(";")) - {group, *own[group].split(";")})
        ]:
            raise InputError(
                f"the differences are of clusters that the table of groups has apart: {listing(apart)}. Give "
                "the group table that they go with."
            )

    @cached_property
    def rows(self) -> pd.DataFrame:
        """The groups with their flags and counts, by falling PSMs."""
        evidence = self.study.evidence
        if self.study.is_of_proteins:
            return self.groups
        return counted(evidence.flagged(self.groups), evidence.group_peptides(self.groups), evidence)

    @cached_property
    def proteins(self) -> pd.DataFrame:
        """The target rows, with what the FASTA says of them."""
        targets = self.rows[~self.rows["is_decoy"]].reset_index(drop=True)
        if not self.study.catalogue.entries or self.study.is_of_proteins:
            return targets
        if "length" not in targets:
            targets = annotate(self.study, targets)
        return pd.concat(
            [targets.drop(columns=_POSSIBLE, errors="ignore"), possible_peptides(self.study, targets)], axis=1
        )

    @cached_property
    def quantities(self) -> Quantities:
        """The abundances if there are any, or else the counts."""
        design, names = self.study.design, self.proteins
        if self.abundances is not None:
            return Quantities.of(design, names, self.abundances, ABUNDANCE)
        with silenced():
            counts = Counts.of(self.study, self.rows).table("total") if self.counts is None else self.counts
        return Quantities.of(design, names, counts, counted_things(self.study))

    @cached_property
    def contrasts(self) -> dict[calls.ContrastName, pd.DataFrame]:
        """By contrast, the differences with their `call`, in the order of the proteins."""
        if self.differential is None:
            return {}
        changes = calls.with_calls(self.differential)
        row = arrays.positions(arrays.strings(changes["group"]), arrays.strings(self.proteins["group"]))
        changes = changes.drop(columns=["group", "proteins", "gene", "description"], errors="ignore")
        return {
            name: rows.reindex(range(len(self.proteins)))
            for name, rows in calls.by_contrast(changes.set_axis(row)[row >= 0]).items()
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
        meanings, columns = {}, {}
        for name, meaning, values in _result_columns(self):
            while name in columns:  # a sample may be called gene
                name += "_"
            meanings[name], columns[name] = meaning, values
        explained = pd.DataFrame(list(meanings.items()), columns=["column", "meaning"])
        return ResultTable(pd.DataFrame(columns), explained)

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


def _result_columns(findings: Findings) -> Iterator[tuple[str, str, Any]]:
    """The name, the meaning and the values of each column of the table of results."""
    proteins, quantities = findings.proteins, findings.quantities
    for name, meaning in _ABOUT_A_PROTEIN.items():
        if name in proteins or name in ("gene", "description"):
            values = proteins[name].array if name in proteins else arrays.text([""] * len(proteins))
            if findings.study.is_of_proteins and "peptides" in name:
                meaning = f"The number of its {name.replace('_', ' ')}, as the input gives it."
            yield name, meaning.format(counted=_COUNTED[counted_things(findings.study)]), values
    for name in proteins.columns:
        if name not in GROUP_COLUMNS and name not in _ABOUT_A_PROTEIN:
            yield name, "A column of your own, from the table of groups.", proteins[name].array

    samples = quantities.samples
    for sample, condition, column in zip(samples.names, samples.conditions, quantities.values.T, strict=True):
        where = f"in the sample {sample}" + (f" (condition {condition})" if condition else "")
        meaning = f"Its abundance {where}: normalised, not logged, and empty if it was not measured."
        if quantities.are_counts:
            meaning = f"Its number of {quantities.unit} {where}, not normalised."
        yield sample, meaning, column

    for contrast, rows in findings.contrasts.items():
        for name, meaning in ABOUT_A_CONTRAST.items():
            values = arrays.text(rows[name]) if name == "call" else numbers(rows, name)
            yield (
                f"{name}_{contrast.suffix}",
                _about(contrast) + meaning.format(a=contrast.a, b=contrast.b),
                values,
            )


def _about(contrast: calls.ContrastName) -> str:
    """What the effect of a formula is."""
    if contrast.effect == CONDITION:
        return ""
    if contrast.is_slope:
        return f"The change per unit of {contrast.effect}. "
    if ":" in contrast.effect:
        return f"The term {contrast.effect}: how the effect of one depends on the other. "
    return f"The effect of {contrast.effect}, averaged over any factor that it is crossed with. "
