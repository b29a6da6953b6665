"""The group table: its columns, its counts and its order."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Matrix, components, occurrence
from protsift.psms.columns import numbers
from protsift.psms.tags import Tags
from protsift.study.evidence import Evidence

GROUP_COLUMNS = {
    "group": "text",
    "proteins": "text",
    "is_decoy": "flag",
    "is_contaminant": "flag",
    "peptides": "integer",
    "unique_peptides": "integer",
    "psms": "integer",
    "unique_psms": "integer",
    "component": "integer",
    "merged": "text",
    "merged_by": "text",
    "score": "number",
    "q_value": "number",
    "rescued": "text",
    "local_fdr": "number",
    "experiments": "integer",
    "description": "text",
    "gene": "text",
    "length": "integer",
    "coverage": "number",
    "sure_leads": "text",
}
ANNOTATIONS = ("description", "gene", "length", "coverage")  # of the lead, from a FASTA


def counted(groups: pd.DataFrame, matrix: Matrix, evidence: Evidence) -> pd.DataFrame:
    """The groups with their counts, by falling PSMs and then by accession. `matrix` is group by peptide."""
    order = np.lexsort((arrays.encode(groups["group"])[0], -(matrix @ evidence.psm_counts)))
    groups, matrix = groups.take(order).reset_index(drop=True), matrix[order]
    unique = (occurrence(matrix) == 1).astype(np.int64)
    return in_order(
        groups.assign(
            peptides=arrays.row_sizes(matrix),
            unique_peptides=matrix @ unique,
            psms=matrix @ evidence.psm_counts,
            unique_psms=matrix @ (evidence.psm_counts * unique),
            component=components(matrix) + 1,
        )
    )


def targets(groups: pd.DataFrame) -> pd.DataFrame:
    """The rows that are no decoys, by their flag or else by the usual tags."""
    members, names = arrays.split_lists(arrays.strings(groups["proteins"]))
    said = numbers(groups, "is_decoy")
    return groups.take(
        np.flatnonzero(np.where(np.isnan(said), members @ ~Tags().is_decoy(names) > 0, said == 0))
    )


def without_missing_text(groups: pd.DataFrame) -> pd.DataFrame:
    """Missing text is empty in our frames, also in rows that pandas has added."""
    return groups.fillna(dict.fromkeys(groups.select_dtypes("str"), ""))


def in_order(groups: pd.DataFrame) -> pd.DataFrame:
    """Our columns first, then the others as they came."""
    return groups[
        [
            *(name for name in GROUP_COLUMNS if name in groups),
            *(n for n in groups.columns if n not in GROUP_COLUMNS),
        ]
    ]
