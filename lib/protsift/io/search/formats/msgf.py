"""MS-GF+'s table, from either of its converters.

Each accession has the flanks behind it, as in `P1(pre=R,post=Y)`. A `ScanNum` of -1 is unknown. There are
no ranks: a spectrum's hits compete later.
"""

from collections.abc import Callable

import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Strings
from protsift.io.batch import Batch
from protsift.io.delimited import has_columns
from protsift.io.search import convert
from protsift.io.search.table_format import TableFormat, minutes


def _scan(batch: Batch) -> pa.Array:
    stated = convert.whole_numbers(batch.text_or_empty("ScanNum"))
    return (
        pc.coalesce(stated, convert.title_columns(batch.text("Title"))["scan"])
        if batch.has("Title")
        else stated
    )


def _flank(side: str) -> Callable[[Batch], Strings | None]:
    def first_proteins(batch: Batch) -> Strings | None:
        found = pc.extract_regex(batch.text("Protein"), rf"[(,]{side}=(?P<flank>.)")
        return None if found.null_count == len(found) else arrays.strings(pc.struct_field(found, "flank"))

    return first_proteins


FORMAT = TableFormat(
    name="MS-GF+ table",
    engine="MS-GF+",
    known_by=has_columns("SpecID", "SpecEValue", any_of=("#SpecFile", "ScanNum")),
    required=("SpecID", "Peptide", "Protein"),
    native_id="SpecID",
    run="#SpecFile",
    titled_run=lambda batch: (
        convert.title_columns(batch.text("Title"))["run"] if batch.has("Title") else None
    ),
    scan=_scan,
    charge="Charge",
    retention_time_sec=minutes("ScanTime(Min)"),
    peptide="Peptide",
    residue_before=_flank("pre"),
    residue_after=_flank("post"),
    proteins=lambda batch: convert.without_flanks(batch.text("Protein")),
    observed_mz="Precursor",
    mass_error_ppm="PrecursorError(ppm)",
    scores=("SpecEValue", "EValue", "MSGFScore"),
    other_scores=("DeNovoScore", "IsotopeError"),
    q_value="QValue",
)
