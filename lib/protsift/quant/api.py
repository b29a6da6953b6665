"""The public functions on PSMs and groups. Each makes a Study and hands it to the step that does the work."""

import pandas as pd

from protsift.psms.tags import Tags
from protsift.quant import counting, differentiation
from protsift.quant.comparison import Comparison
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
    """The count table of the target groups: `group`, then the PSMs of each sample of the design.

    By `mode`, a shared PSM goes to each of its groups (total), to none (unique), or is divided by the
    groups' unique counts over the experiment, evenly where all are 0 (split). `level` is group or
    peptide-group. A peptide group is named by the groups that share it, and there is nothing to divide.
    """
    study = Study(psms, design, peptide_key, tags)
    return counting.count(study, groups, mode=mode, level=level, drop_contaminants=drop_contaminants)


def information_content(
    psms: pd.DataFrame, groups: pd.DataFrame, *, peptide_key: str = "sequence"
) -> dict[str, float]:
    """Quantitative information content (Madhira 2016): unique PSMs over all PSMs, decoys included.

    The keys are `database`, `groups` and, where the table has been clustered, `clusters`. Each share is
    taken over the PSMs that belong to at least one of its rows.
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
) -> pd.DataFrame:
    """The table of differences between the design's conditions, from filtered PSMs and their groups.

    It has one row per target group and contrast, the most significant change first.
    """
    return differentiation.find_changes(Study(psms, design, peptide_key, tags), groups, comparison)
