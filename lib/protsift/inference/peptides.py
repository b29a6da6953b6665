"""Each peptide's groups and clusters."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.study import Study


def list_peptides(study: Study, groups: pd.DataFrame, clusters: pd.DataFrame) -> pd.DataFrame:
    """One row per peptide, spelled as in its first PSM, with its status among groups and clusters."""
    evidence = study.evidence
    first = study.psms.take(evidence.first_rows).reset_index(drop=True)
    keys = ["peptide", *(["peptidoform"] if study.peptide_key != "sequence" else [])]
    table = first[[*keys, "proteins", "is_decoy", "is_contaminant"]].assign(psms=evidence.psm_counts)
    if study.peptide_key == "ion":
        table.insert(2, "charge", first["charge"])
    for name, rows in (("group", groups), ("cluster", clusters)):
        holders = arrays.binary(evidence.peptides_of(rows["proteins"]).T)
        table[f"{name}s"] = arrays.text(arrays.join_lists(holders, arrays.strings(rows["group"])))
        status = np.minimum(arrays.row_sizes(holders), 2)
        table[f"{name}_status"] = arrays.categorical(
            status, arrays.strings(["unassigned", "unique", "shared"])
        )
    return table
