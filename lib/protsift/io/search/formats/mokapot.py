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
from protsift.io.search import accessions
from protsift.io.search.table_format import TableFormat


def _proteins(batch: Batch) -> Strings:
    cells = batch.text("protein_list", "proteins")
    return accessions.from_tabs_or_commas(accessions.from_python(cells))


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
    observed_mz=lambda batch: None,  # the mass may be neutral, MH+ or m/z, as in the pin file
    calculated_mass="calcmass",
    scores=("mokapot score",),
    q_value="mokapot q-value",
    pep=("mokapot PEP", "mokapot_posterior_error_prob"),
)
