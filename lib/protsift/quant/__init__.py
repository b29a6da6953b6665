"""Spectral counts and intensities, and the differences between conditions.

    PSMs ─ counts ───────────────────────────────┐
                                                 ├─ differential: contrasts, a model, calls
    intensities ─ ions ─ abundances (and rollup) ┘

`features` makes sites or peptides the rows, and `proteome` takes their proteins' changes off.
`normalisation` and `count_sizes` scale the samples, and `qc` checks them. The functions here work on frames.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import pandas as pd

from protsift.database.entries import Entry
from protsift.design import refuse_channels
from protsift.psms.tags import Tags
from protsift.quant.abundances import Abundances, measured_study
from protsift.quant.comparison import Comparison, Features, Scaling
from protsift.quant.counts import Counts, from_count_table, unique_shares
from protsift.quant.differential import Differences
from protsift.quant.features import counted_features, refuse_without_peptides
from protsift.quant.proteome import with_proteome
from protsift.quant.quantities import require_groups
from protsift.study import Study

__all__ = [
    "Comparison",
    "Features",
    "count_psms",
    "differentiate",
    "differentiate_counts",
    "differentiate_intensities",
    "information_content",
    "quantify",
]


def count_psms(
    psms: pd.DataFrame,
    groups: pd.DataFrame,
    design: pd.DataFrame | None = None,
    *,
    mode: str = "total",
    level: str = "group",
    drop_contaminants: bool = False,
    peptide_key: str = "sequence",
    tags: Tags = Tags(),
) -> pd.DataFrame:
    """The count table of the target `groups`: `group`, then their `psms` in each sample of the `design`.

    By `mode`, a shared PSM goes to each of its groups (total), to none (unique), or is divided by the groups'
    unique counts over the experiment, evenly where all are 0 (split). `level` is group or peptide-group. A
    peptide group is named by the groups that share it, and there is nothing to divide. `drop_contaminants`
    leaves their groups out. `peptide_key` and `tags` are as in `fdr.filter_psms`.
    """
    return Counts.of(Study(psms, design, peptide_key, tags), groups).table(mode, level, drop_contaminants)


def information_content(
    psms: pd.DataFrame, groups: pd.DataFrame, *, peptide_key: str = "sequence"
) -> dict[str, float]:
    """The share of the `psms` that are unique: the quantitative information content of Madhira 2016.

    It is given for the proteins (key `database`), for the `groups` and, if that table has been clustered, for
    the `clusters`. Each share is taken over the PSMs that belong to at least one row, decoys included.
    `peptide_key` is as in `fdr.filter_psms`.
    """
    return unique_shares(Study(psms, None, peptide_key), groups)


def differentiate(
    psms: pd.DataFrame,
    groups: pd.DataFrame,
    design: pd.DataFrame,
    comparison: Comparison = Comparison(),
    *,
    peptide_key: str = "sequence",
    tags: Tags = Tags(),
    table: str = "groups",
    entries: Iterable[Entry] = (),
) -> pd.DataFrame:
    """The table of differences between the conditions of the `design`, from filtered `psms` and `groups`.

    It has one row per target group and contrast, the most significant change first. `comparison` says what to
    compare, and how. In its place, `table` can ask for the tests of the "peptide-groups", or for each group's
    test for "any-difference" among the compared conditions. `peptide_key` and `tags` are as in
    `fdr.filter_psms`, and `entries` as in `quantify`.
    """
    study = Study(psms, design, peptide_key, tags).with_entries(entries)
    refuse_channels(study.design)
    return Differences(
        counted_features(study, Counts.of(study, groups), comparison.features), comparison
    ).table(table)


def differentiate_counts(
    counts: pd.DataFrame,
    design: pd.DataFrame,
    comparison: Comparison = Comparison(),
    *,
    tags: Tags = Tags(),
    table: str = "groups",
) -> pd.DataFrame:
    """The table of differences from `counts`: `group`, then a column for each sample or run of the `design`.

    Where a name stands in several rows' `;` lists, the rows are peptide groups, as `count_psms` writes them.
    Otherwise each row is a group, with nothing known to be shared. `tags` tell the decoys, which are dropped,
    and the contaminants. `comparison` and `table` are as in `differentiate`.
    """
    return differences_in_table(counts, design, comparison, tags).table(table)


def quantify(
    intensities: pd.DataFrame,
    groups: pd.DataFrame | None,
    design: pd.DataFrame | None = None,
    *,
    psms: pd.DataFrame | None = None,
    normalise: str = "robust",
    reference: Sequence[str] = (),
    fdr: float = 0.01,
    drop_contaminants: bool = False,
    tags: Tags = Tags(),
    features: Features = Features(),
    entries: Iterable[Entry] = (),
) -> pd.DataFrame:
    """The abundances of the target `groups`: `group`, then a column for each sample of the `design`.

    They are not logged, and NaN where missing. `intensities` is a PSM table that has some, as from
    `io.read_intensities`. Its rows with a q-value above `fdr` are left out. If the groups were made from
    other `psms`, give those too: they say which peptides are accepted, and which proteins hold them.
    The intensities of a table of proteins bring their groups, so `groups` is then None.
    `normalise` is robust, within, total or none, and the `reference` proteins are then made equal in all
    samples. `drop_contaminants` leaves their groups out. `tags` are as in `fdr.filter_psms`.
    `features` says whether the rows are sites or peptides instead, which a column `feature` then names. The
    `entries` of the FASTA give the sites' positions.
    """
    measured = measured_study(intensities, psms, groups, design, fdr, tags, entries)
    return Abundances(*measured, Scaling(normalise, reference), features).table(drop_contaminants)


def differentiate_intensities(
    intensities: pd.DataFrame,
    groups: pd.DataFrame | None,
    design: pd.DataFrame,
    comparison: Comparison = Comparison(),
    *,
    psms: pd.DataFrame | None = None,
    fdr: float = 0.01,
    tags: Tags = Tags(),
    table: str = "groups",
    entries: Iterable[Entry] = (),
    proteome: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """The table of differences between the conditions of the `design`, from `intensities` and `groups`.

    `psms`, `fdr`, `tags` and `entries` are as in `quantify`, and `comparison` and `table` as in
    `differentiate`. `proteome` has the intensities of the same samples without enrichment. The change of a
    site or a peptide is then that beyond its protein's.
    """
    found = differences_in_intensities(
        intensities, groups, design, comparison, psms, fdr, tags, entries, proteome
    )
    return found.table(table)


def differences_in_intensities(
    intensities: pd.DataFrame,
    groups: pd.DataFrame | None,
    design: pd.DataFrame,
    comparison: Comparison,
    psms: pd.DataFrame | None,
    fdr: float,
    tags: Tags,
    entries: Iterable[Entry],
    proteome: pd.DataFrame | None,
) -> Differences:
    """The tests behind all tables of `differentiate_intensities`."""
    design, unenriched = with_proteome(design, intensities, proteome, comparison, fdr, tags)
    measured = measured_study(intensities, psms, groups, design, fdr, tags, entries)
    return Differences(Abundances(*measured, comparison.scaling, comparison.features), comparison, unenriched)


def differences_in_table(
    counts: pd.DataFrame, design: pd.DataFrame, comparison: Comparison, tags: Tags
) -> Differences:
    """The tests behind all tables of `differentiate_counts`."""
    if "group" in counts and counts["group"].duplicated().any():
        require_groups(counts, "--counts")
    refuse_without_peptides(comparison.features, "the counts are")
    rows, are_peptide_groups = from_count_table(counts, design, tags)
    return Differences(
        rows, comparison if are_peptide_groups else replace(comparison, level="protein", adjust="groups")
    )
