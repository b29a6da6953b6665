"""mokapot's results, which keep the columns of what it was given.

From a pin file: SpecId, Label, ScanNr, Peptide, and Proteins joined by tabs. From psm_utils and
MS2Rescore: run, spectrum_id, is_target, peptide, and protein_list written as a Python list.
"""

import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Strings
from protsift.io.files.batch import Batch
from protsift.io.files.delimited import has_columns
from protsift.io.search.conversions import accession_lists
from protsift.io.search.table_format import TableFormat


def _proteins(batch: Batch) -> Strings:
    without_brackets = pc.replace_substring_regex(
        batch.text("protein_list", "proteins"), r"^\[|\]$|['\"]", ""
    )
    return accession_lists(without_brackets, "\t" if batch.has("proteins") else ",")


def _is_decoy(batch: Batch) -> pa.Array | None:
    if not batch.has("is_target", "Label"):
        return None
    return pc.is_in(pc.utf8_lower(batch.text("is_target", "Label")), arrays.strings(["false", "-1", "0"]))


FORMAT = TableFormat(
    name="mokapot results",
    engine="mokapot",
    known_by=has_columns("mokapot score"),
    required=("mokapot score", "peptide"),
    open_ended="proteins",
    native_id="spectrum_id",
    psm_id=("SpecId", "PSMId"),
    run=("run", "filename"),
    scan="ScanNr",
    charge="charge",
    peptide="peptide",
    proteins=_proteins,
    is_decoy=_is_decoy,
    observed_mass="expmass",
    calculated_mass="calcmass",
    scores=("mokapot score",),
    q_value="mokapot q-value",
    pep="mokapot PEP",
)
