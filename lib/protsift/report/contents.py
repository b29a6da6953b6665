"""What a report is made from: the findings, the tools' summaries, and short names for the proteins."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Strings
from protsift.database.entries import Entry
from protsift.database.mapping import Directory
from protsift.findings import Findings
from protsift.psms.tags import Tags, short_accessions
from protsift.quant import Comparison, calls
from protsift.quant.abundances import Abundances
from protsift.report.figures.samples import SampleAxis

MOST_CONTRASTS = 21
MOST_CHANGES = 300_000  # proteins times contrasts
_LONGEST_DESCRIPTION = 120
# What a database's header says beside the protein's name, and what stays of it.
_TRIMMINGS = (
    (r"(^|\s)(OS|OX|GN|PE|SV)=.*", ""),  # UniProt
    (r".*\bdescription:\"?([^\"]*?)\"?(\s*\[Source:.*)?$", r"\1"),  # Ensembl
    (r"^pep\S*\s.*\bgene:.*", ""),  # the same, without a name
    (r".*\\PName=([^\\]*).*", r"\1"),  # PEFF
)


@dataclass(frozen=True)
class Summaries:
    """What the tools' summaries say of how the tables were made."""

    of_tools: Sequence[Mapping[str, Any]] = ()  # in the order of the tools

    def step(self, name: str) -> dict[str, Any]:
        """What a step counted. Every tool imports PSMs, so the first summary that has the step speaks."""
        return next(
            (dict(summary["steps"][name]) for summary in self.of_tools if name in summary["steps"]), {}
        )

    def option(self, step: str, *names: str, default: Any = None) -> Any:
        """An option of the tool that did a step, by the first of these names that the tool has."""
        options: Mapping[str, Any] = next(
            (summary["options"] for summary in self.of_tools if step in summary["steps"]), {}
        )
        return next((options[name] for name in names if name in options), default)

    @property
    def comparison(self) -> Comparison:
        """The settings behind the differences, as far as the summaries tell."""
        names = ("level", "test", "adjust", "normalise", "alpha", "drop_contaminants")
        return Comparison(
            **{name: value for name in names if (value := self.option("differentiate", name)) is not None}
        )

    def with_calls(self, differential: pd.DataFrame | None) -> pd.DataFrame | None:
        """A stored table may have no `call`. It is then made at the threshold that the summaries give."""
        if differential is None or "call" in differential:
            return differential
        return calls.with_calls(differential, self.comparison.alpha)


@dataclass(frozen=True)
class Results:
    """The tables for `render_report`. Only the filtered `psms` and their `groups` are needed.

    The `design`, the `fates` of parsimony, the `merges` of clustering, the `differential` table and that of
    its `peptide_groups` each add a part. `entries` are those of the FASTA, by accession. `summaries` are the
    JSON summaries of the tools that made the tables, in their order. `tables` are any others, by title, to
    show as they are. `peptide_key` and `tags` are as in `fdr.filter_psms`, and `counts`, `abundances` and
    `failed` as in `findings.summarise`.
    """

    psms: pd.DataFrame
    groups: pd.DataFrame
    design: pd.DataFrame | None = None
    fates: pd.DataFrame | None = None
    merges: pd.DataFrame | None = None
    differential: pd.DataFrame | None = None
    entries: Mapping[str, Entry] = field(default_factory=dict)
    summaries: Sequence[Mapping[str, Any]] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    peptide_key: str = "sequence"
    tags: Tags = field(default_factory=Tags)
    peptide_groups: pd.DataFrame | None = None
    counts: pd.DataFrame | None = None
    abundances: pd.DataFrame | None = None
    failed: Sequence[pd.DataFrame] = ()


@dataclass(frozen=True)
class Contents:
    """The findings, and what only the page shows."""

    findings: Findings
    merges: pd.DataFrame | None = None
    peptide_groups: pd.DataFrame | None = None
    summaries: Summaries = field(default_factory=Summaries)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    abundances: Abundances | None = None  # the ions behind the findings' table of them
    directory: Directory | None = None  # of the FASTA

    def __post_init__(self) -> None:
        if self.merges is not None:
            self.findings.require_same_groups("merges", self.merges["cluster"])
        if self.peptide_groups is not None:
            lists = self.peptide_groups["groups"].drop_duplicates()
            self.findings.require_same_groups("peptide groups", lists.str.split(";").explode())

    @cached_property
    def contrasts(self) -> dict[tuple[str, str], pd.DataFrame]:
        """Those of the findings that the page has room for."""
        room = max(1, min(MOST_CONTRASTS, MOST_CHANGES // max(len(self.findings.proteins), 1)))
        return dict(list(self.findings.contrasts.items())[:room])

    @cached_property
    def labels(self) -> list[str]:
        """Each protein's short name."""
        return labels_of(self.findings.proteins)

    @cached_property
    def sample_axis(self) -> SampleAxis:
        quantities, flagged = self.findings.quantities, self.findings.checks.flags.flagged
        return SampleAxis(
            quantities.samples.names, quantities.samples.conditions, [one.sample for one in flagged]
        )


def labels_of(proteins: pd.DataFrame) -> list[str]:
    """Each row's gene. Without one, UniProt's entry name, or else the accession. No two are alike."""
    names = arrays.strings(proteins["group"])
    for pattern in (r"^.*\|([A-Z0-9]+_[A-Z0-9]+)$", r"^([^|]{4,})\|.{16,}"):
        names = pc.replace_substring_regex(names, pattern, r"\1")
    genes = arrays.strings(proteins["gene"]) if "gene" in proteins else names
    labels = pc.if_else(pc.equal(genes, ""), names, genes)
    is_repeated = pd.Series(arrays.text(labels)).duplicated(keep=False).to_numpy()  # as isoforms' genes are
    accessions = short_accessions(arrays.strings(proteins["group"]))
    labels = pc.if_else(is_repeated, arrays.concatenate(labels, " (", accessions, ")"), labels)
    is_unmarked = proteins["is_contaminant"].to_numpy(dtype=bool) & ~Tags().is_contaminant(labels)
    return list(pc.if_else(is_unmarked, arrays.concatenate(labels, " (contaminant)"), labels).to_pylist())


def short_descriptions(descriptions: "Strings | pd.Series") -> list[str]:
    """The protein's name alone, and no longer than a line."""
    texts = arrays.strings(descriptions)
    for pattern, kept in _TRIMMINGS:
        texts = pc.replace_substring_regex(texts, pattern, kept)
    texts = pc.utf8_trim_whitespace(texts)
    cut = arrays.concatenate(pc.utf8_slice_codeunits(texts, 0, _LONGEST_DESCRIPTION - 1), "…")
    return list(pc.if_else(arrays.lengths(texts) > _LONGEST_DESCRIPTION, cut, texts).to_pylist())
