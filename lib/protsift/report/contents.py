"""What a report is made from: the findings, the tools' summaries, and short names for the proteins."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Strings
from protsift.database.mapping import Directory
from protsift.findings import Findings
from protsift.psms.columns import numbers
from protsift.psms.tags import Tags, short_accessions
from protsift.quant import Comparison, calls
from protsift.quant.abundances import Abundances
from protsift.quant.counts import UNLISTED
from protsift.quant.site_names import Site, sites_in
from protsift.report.figures.samples import SampleAxis

MOST_CONTRASTS = 21
MOST_CHANGES = 300_000  # features times contrasts
_USUAL_THRESHOLDS = (0.05, 0.01, 0.1, 0.001, 0.2)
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
        names = ["level", "test", "adjust", "normalise", "alpha", "drop_contaminants"]
        names += ["design_formula", "min_fold_change", "reference"]
        return Comparison(
            **{name: value for name in names if (value := self.option("differentiate", name)) is not None}
        )

    def with_calls(self, differential: pd.DataFrame | None) -> pd.DataFrame | None:
        """A stored table may have no `call`. It is then made at the threshold that the summaries give."""
        if differential is None or "call" in differential:
            return differential
        return calls.with_calls(differential, self.comparison.alpha)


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
            names = self.peptide_groups["groups"].drop_duplicates().str.split(";").explode()
            self.findings.require_same_groups("peptide groups", names[names != UNLISTED])

    @cached_property
    def contrasts(self) -> dict[calls.ContrastName, pd.DataFrame]:
        """Those of the findings that the page has room for."""
        room = max(1, min(MOST_CONTRASTS, MOST_CHANGES // max(len(self.findings.features), 1)))
        return dict(list(self.findings.contrasts.items())[:room])

    @cached_property
    def alpha(self) -> float | None:
        """The adjusted p-value up to which a change is significant. Without a summary, the calls show it."""
        significant, others = 0.0, np.inf
        for rows in self.contrasts.values():
            p = numbers(rows, "p_adjusted")
            is_called = rows["call"].isin([calls.UP, calls.DOWN, calls.SHARED]).to_numpy()
            significant = float(np.nanmax(p[is_called], initial=significant))
            others = float(np.nanmin(p[~is_called], initial=others))
        known = (self.summaries.option("differentiate", "alpha"), *_USUAL_THRESHOLDS, significant)
        return next((float(alpha) for alpha in known if alpha and significant <= alpha < others), None)

    @cached_property
    def descriptions(self) -> list[str]:
        """Of each feature."""
        return short_descriptions(self.findings.results.rows["description"])

    @cached_property
    def protein_labels(self) -> list[str]:
        """No two are alike."""
        proteins = self.findings.proteins
        return _labels(proteins, _names(proteins), short_accessions(arrays.strings(proteins["group"])))

    @cached_property
    def sites(self) -> list[Site]:
        return list(sites_in(self.findings.features, self.findings.proteins))

    @cached_property
    def site_names(self) -> list[str]:
        """What follows the protein in each feature's label, such as S15+T18. Of a list it has the first."""
        features = self.findings.features
        names = dict(enumerate(features["feature"].tolist())) | {
            one.row: one.name for one in self.sites[::-1]
        }
        marked = pc.replace_substring_regex(arrays.strings(list(names.values())), r"\[[^\]]*\]", "*")
        return list(arrays.translate(marked, "_", "+").to_pylist())

    @cached_property
    def labels(self) -> list[str]:
        """Of each feature. A site has its gene and its position, as in TP53 S15."""
        features = self.findings.features
        if self.findings.noun == "groups":
            return self.protein_labels
        proteins = dict(enumerate(features["group"].str.partition(";")[0].tolist())) if len(features) else {}
        proteins |= {one.row: one.protein for one in self.sites[::-1]}
        names = _names(features.assign(group=arrays.text(list(proteins.values()))), several="")
        names = arrays.concatenate(names, arrays.strings(self.site_names), between=" ")
        is_shared = pc.match_substring(arrays.strings(features["group"]), ";")
        return _labels(
            features,
            pc.if_else(is_shared, arrays.concatenate(names, " …"), names),
            arrays.strings(features["feature"]),
        )

    @cached_property
    def sample_axis(self) -> SampleAxis:
        samples, flagged = self.findings.quantities.samples, self.findings.checks.flags.flagged
        return SampleAxis(samples.names, samples.conditions, [one.sample for one in flagged])


def _names(rows: pd.DataFrame, several: str = " …") -> Strings:
    """Each row's gene, with a mark if it has `several`. Else UniProt's entry name, or else the accession."""
    names = arrays.strings(rows["group"])
    for pattern in (r"^.*\|([A-Z0-9]+_[A-Z0-9]+)$", r"^([^|]{4,})\|.{16,}"):
        names = pc.replace_substring_regex(names, pattern, r"\1")
    genes = pc.replace_substring_regex(arrays.strings(rows.get("gene", [""] * len(rows))), ";.*", several)
    return pc.if_else(pc.equal(genes, ""), names, genes)


def _labels(rows: pd.DataFrame, names: Strings, own_names: Strings) -> list[str]:
    labels = pd.Series(arrays.text(names))
    is_repeated = labels.duplicated(keep=False)  # as the genes of isoforms are
    labels = labels.mask(is_repeated, labels + " (" + arrays.text(own_names) + ")")
    is_unmarked = rows["is_contaminant"] & ~Tags().is_contaminant(arrays.strings(labels))
    return labels.mask(is_unmarked, labels + " (contaminant)").tolist()


def short_descriptions(descriptions: "Strings | pd.Series") -> list[str]:
    """The protein's name alone, and no longer than a line."""
    texts = arrays.strings(descriptions)
    for pattern, kept in _TRIMMINGS:
        texts = pc.replace_substring_regex(texts, pattern, kept)
    texts = pc.utf8_trim_whitespace(texts)
    cut = arrays.concatenate(pc.utf8_slice_codeunits(texts, 0, _LONGEST_DESCRIPTION - 1), "…")
    return list(pc.if_else(arrays.lengths(texts) > _LONGEST_DESCRIPTION, cut, texts).to_pylist())
