"""The public functions on PSMs and groups. Each makes a Study and hands it to the step that does the work."""

import pandas as pd

from protsift.design import refuse_channels
from protsift.psms.tags import Tags
from protsift.quant import counting
from protsift.quant.comparison import Comparison
from protsift.quant.differentiation import Differences
from protsift.quant.tally import Tally
from protsift.study import Study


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
    study = Study(psms, design, peptide_key, tags)
    return counting.count(study, groups, mode=mode, level=level, drop_contaminants=drop_contaminants)


def information_content(
    psms: pd.DataFrame, groups: pd.DataFrame, *, peptide_key: str = "sequence"
) -> dict[str, float]:
    """The share of the `psms` that are unique: the quantitative information content of Madhira 2016.

    It is given for the proteins (key `database`), for the `groups` and, if that table has been clustered, for
    the `clusters`. Each share is taken over the PSMs that belong to at least one row, decoys included.
    `peptide_key` is as in `fdr.filter_psms`.
    """
    return counting.note_unique_shares(Study(psms, None, peptide_key), groups)


def differentiate(
    psms: pd.DataFrame,
    groups: pd.DataFrame,
    design: pd.DataFrame,
    comparison: Comparison = Comparison(),
    *,
    peptide_key: str = "sequence",
    tags: Tags = Tags(),
    table: str = "groups",
) -> pd.DataFrame:
    """The table of differences between the conditions of the `design`, from filtered `psms` and `groups`.

    It has one row per target group and contrast, the most significant change first. `comparison` says what to
    compare, and how. In its place, `table` can ask for the tests of the "peptide-groups", or for each group's
    test for "any-difference" among the compared conditions. `peptide_key` and `tags` are as in
    `fdr.filter_psms`.
    """
    refuse_channels(design)
    return Differences(Tally.of(Study(psms, design, peptide_key, tags), groups), comparison).table(table)
