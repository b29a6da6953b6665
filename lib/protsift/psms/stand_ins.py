"""Name the protein of a decoy that has none.

MaxQuant gives its decoys no accession, and some programs give all of them the same. They would make no
group, or only one, and the protein FDR would control nothing. Two wrong matches seldom fall on one protein,
so each such peptide stands for a protein of its own. Where they do, that is on the safe side.
"""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Strings
from protsift.psms.columns import same_mass
from protsift.psms.tags import Tags

_NO_NAME = r"(?i)^[\W_]*(decoy|rev|reverse|reversed|random|xxx|na|null|none|unknown)?[\W_]*$"
_MANY = 10  # so many decoy peptides do not fall on one protein by chance, among so many targets


def with_stand_ins(psms: pd.DataFrame, tags: Tags) -> tuple[pd.DataFrame, Strings]:
    """The `psms` with a protein for every decoy, such as DECOY_PEPTLDEK, and the names that were made."""
    cells, labels = arrays.encode(psms["proteins"])
    is_nameless = _nameless(psms, cells, labels)
    if not is_nameless.any():
        return psms, labels[:0]
    peptides, sequences = arrays.encode(psms["peptide"][is_nameless])
    names = arrays.concatenate(tags.front, same_mass(sequences))
    cells = cells.astype(np.int64)
    cells[is_nameless] = len(labels) + peptides
    return psms.assign(proteins=arrays.categorical(cells, pa.concat_arrays([labels, names]))), names


def _nameless(psms: pd.DataFrame, cells: arrays.Ints, labels: Strings) -> Bools:
    is_decoy = psms["is_decoy"].to_numpy(dtype=bool)
    all_have_one_name = len(labels) > _MANY and len(np.unique(cells[is_decoy])) == 1
    if all_have_one_name and psms["peptide"][is_decoy].nunique() >= _MANY:
        return is_decoy
    return np.asarray(is_decoy & arrays.to_bools(pc.match_substring_regex(labels, _NO_NAME))[cells])
