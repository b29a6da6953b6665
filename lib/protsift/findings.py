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
from protsift.quant.comparison import Features
from protsift.quant.counts import ABOUT, UNLISTED, Counts
from protsift.quant.features import as_in, counted_features
from protsift.quant.qc import SampleChecks
from protsift.quant.quantities import ABUNDANCE, Quantities, counted_things, noun_of, row_name
from protsift.quant.site_names import described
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
_ABOUT_A_FEATURE = {
    "group": "The accession that names its protein. There are several if its peptide is shared.",
    "feature": "",
    "gene": _ABOUT_A_PROTEIN["gene"],
    "description": _ABOUT_A_PROTEIN["description"],
    "proteins": "All accessions that its group stands for.",
    "is_contaminant": "True if its peptide may be from a known contaminant, such as keratin or trypsin.",
    "window": "The site with seven residues on either side, from the FASTA. _ is beyond the end.",
}
_NAMES_OF_FEATURES = {
    "sites": "The site: a protein, then the residue and its position. Two positions are two sites on one "
    "peptide. Where the position is not known, the peptide stands for it. A list has the places that the "
    "peptide may be from.",
    "peptides": "The peptide, with the masses of its modifications. Its charges are joined.",
}
_ABOUT_A_CONTRAST = {
    "log2_fold_change": "log2 of {b} over {a}. So 1 is twice as much in {b}, and -1 half as much.",
    "p_value": "The p-value of {b} versus {a}, not adjusted. Empty if it could not be tested.",
    "p_adjusted": "The p-value of {b} versus {a}, adjusted for multiple testing. Empty if it could not be "
    "tested.",
    "call": "up or down: significantly higher or lower in {b} than in {a}. none: no significant change. "
    "shared: significant only by peptides that other proteins have too. "
    "only_a: as down, with no value in {b}. only_b: as up, with no value in {a}. "
    "Their fold change is a bound: the true one may be far larger.",
}
_BEYOND_PROTEINS = {
    calls.PROTEIN_CHANGE: "log2 of {b} over {a} in the proteome. It has been taken off the fold change "
    "before the test. Empty if the protein was not measured: the change may then be that of the protein."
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
    features: Features = Features(),
) -> Summary:
    """The tables for people, from the filtered `psms`, their final `groups` and any `design`.

    The quantities are the `abundances`, or else the `counts`, or else the PSMs counted here. `differential`
    adds the changes. The `fates` of parsimony, and the tables of proteins that `failed` a filter, say why a
    protein is missing. `entries` are those of the FASTA, by accession. `peptide_key` and `tags` are as in
    `fdr.filter_psms`. Without abundances, `features` says whether PSMs are counted per site or peptide.
    """
    study = Study(psms, design, peptide_key, tags, Catalogue(entries or {}))
    findings = Findings(study, groups, fates, failed, counts, abundances, differential, features)
    findings.describe("summarise")
    return Summary(
        findings.results.rows, findings.results.meanings, findings.final_fates, findings.checks.table()
    )


class ResultTable(NamedTuple):
    """One table for people: each row's names, evidence, quantities and changes."""

    rows: pd.DataFrame
    meanings: pd.DataFrame  # `column` and `meaning`, in the same order
    described: list[str]  # the first columns, which say what a row is
    samples: list[str]  # the next, which have its quantities


@dataclass(frozen=True, eq=False)
class Findings:
    """Only the study and its final `groups` are needed. Each part is worked out on first use.

    A target row of the groups is what people call a protein, and is called so here. The rows of
    quantities and changes are the `features`: those proteins, or else their sites or peptides.
    """

    study: Study
    groups: pd.DataFrame
    fates: pd.DataFrame | None = None
    failed: Sequence[pd.DataFrame] = ()
    counts: pd.DataFrame | None = None
    abundances: pd.DataFrame | None = None
    differential: pd.DataFrame | None = None
    wanted: Features = Features()  # what is counted, where there are no abundances

    def __post_init__(self) -> None:
        others = {"counts": self.counts, "abundances": self.abundances, "differences": self.differential}
        for what, other in others.items():
            if other is not None:
                names = other["group"]
                if row_name(other) == "feature":
                    names = pd.Series(
                        sorted({*";".join(names.unique()).split(";")} - {UNLISTED, ""}), dtype="str"
                    )
                self.require_same_groups(what, names)
        if (
            self.differential is not None
            and "proteins" in self.differential
            and noun_of(self.differential) == "groups"
        ):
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
    def _values(self) -> pd.DataFrame:
        """The abundances if there are any, or else the counts. Those of sites or peptides are made here."""
        if self.abundances is not None:
            return self.abundances
        study, wanted = as_in(self.differential, self.study, self.wanted)
        if self.counts is not None and (wanted.kind == "protein" or noun_of(self.counts) != "groups"):
            return self.counts
        with silenced():
            counted = counted_features(study, Counts.of(study, self.rows), wanted)
            return counted.table("total") if self.counts is None or counted.noun != "groups" else self.counts

    @cached_property
    def noun(self) -> str:
        """What the features are: groups, sites or peptides."""
        return noun_of(self._values)

    @cached_property
    def features(self) -> pd.DataFrame:
        """The rows of the results."""
        if self.noun == "groups":
            return self.proteins
        rows, tested = described(self._values, self.proteins, self.study), self.differential
        if (
            tested is not None
            and not self.study.catalogue.entries
            and "window" in tested
            and "window" in rows
        ):
            windows = tested.drop_duplicates("feature").set_index("feature")["window"]
            rows["window"] = arrays.text(rows["feature"].map(windows).fillna(""))
        return rows

    @cached_property
    def quantities(self) -> Quantities:
        unit = counted_things(self.study) if self.abundances is None else ABUNDANCE
        return Quantities.of(self.study.design, self.features, self._values, unit)

    @cached_property
    def contrasts(self) -> dict[calls.ContrastName, pd.DataFrame]:
        """By contrast, the differences with their `call`, in the order of the features."""
        if self.differential is None:
            return {}
        changes = calls.with_calls(self.differential)
        names, own = (table[row_name(table)] for table in (changes, self.features))
        row = arrays.positions(arrays.strings(names), arrays.strings(own))
        if "feature" in (names.name, own.name) and (row < 0).any():
            raise InputError(
                f"the differences have rows that the quantities lack, such as {listing(names[row < 0], 2)}. "
                "Give each tool the same --features, --modification, --min-localisation and --fasta."
            )
        changes = changes.drop(columns=["group", "proteins", *ABOUT], errors="ignore")
        return {
            name: rows.reindex(range(len(self.features)))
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
        about, samples = list(_about_rows(self)), list(_sample_columns(self.quantities))
        for name, meaning, values in (*about, *samples, *_contrast_columns(self)):
            while name in columns:  # a sample may be called gene
                name += "_"
            meanings[name], columns[name] = meaning, values
        explained, names = pd.DataFrame(list(meanings.items()), columns=["column", "meaning"]), list(columns)
        return ResultTable(
            pd.DataFrame(columns), explained, names[: len(about)], names[len(about) :][: len(samples)]
        )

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
        message += f" Its rows are their {len(self.features):,} {self.noun}." * (self.noun != "groups")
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


_Columns = Iterator[tuple[str, str, Any]]  # the name, the meaning and the values of each


def _about_rows(findings: Findings) -> _Columns:
    if findings.noun == "groups":
        yield from about_proteins(findings)
        return
    features = findings.features
    for name, meaning in _ABOUT_A_FEATURE.items():
        if name in features or name != "window":
            values = features[name].array if name in features else arrays.text([""] * len(features))
            yield name, meaning or _NAMES_OF_FEATURES[findings.noun], values


def about_proteins(findings: Findings) -> _Columns:
    proteins = findings.proteins
    for name, meaning in _ABOUT_A_PROTEIN.items():
        if name in proteins or name in ("gene", "description"):
            values = proteins[name].array if name in proteins else arrays.text([""] * len(proteins))
            if findings.study.is_of_proteins and "peptides" in name:
                meaning = f"The number of its {name.replace('_', ' ')}, as the input gives it."
            yield name, meaning.format(counted=_COUNTED[counted_things(findings.study)]), values
    for name in proteins.columns:
        if name not in GROUP_COLUMNS and name not in _ABOUT_A_PROTEIN:
            yield name, "A column of your own, from the table of groups.", proteins[name].array


def _sample_columns(quantities: Quantities) -> _Columns:
    samples = quantities.samples
    for sample, condition, column in zip(samples.names, samples.conditions, quantities.values.T, strict=True):
        where = f"in the sample {sample}" + (f" (condition {condition})" if condition else "")
        meaning = f"Its abundance {where}: normalised, not logged, and empty if it was not measured."
        if quantities.are_counts:
            meaning = f"Its number of {quantities.unit} {where}, not normalised."
        yield sample, meaning, column


def _contrast_columns(findings: Findings) -> _Columns:
    for contrast, rows in findings.contrasts.items():
        for name, meaning in (
            _ABOUT_A_CONTRAST | (_BEYOND_PROTEINS if calls.PROTEIN_CHANGE in rows else {})
        ).items():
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
