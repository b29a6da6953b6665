"""A finished analysis as people want it: one table of results, and each protein's fate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from protsift.database.entries import Catalogue, Entry
from protsift.findings.results import Findings
from protsift.psms.tags import Tags
from protsift.study import Study

__all__ = ["Summary", "summarise"]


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
