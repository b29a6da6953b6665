"""MaxQuant's evidence.txt: a row for each feature in a run, with its spectra counted. See also maxquant.py.

A match between runs has no spectrum and no score.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift.io.files.batch import Batch
from protsift.io.files.delimited import has_columns
from protsift.io.search.conversions import whole_numbers
from protsift.io.search.formats import maxquant
from protsift.io.search.table_format import TableFormat, minutes

_has_its_columns = has_columns(
    "Raw file",
    any_of=(
        "MS/MS count",
        "MS/MS scan number",
        "Leading razor protein",
        "Leading proteins",
        "Match time difference",
    ),
)
_is_a_trimmed_one = has_columns("Raw file", "Modified sequence", "Intensity")


def _is_evidence(cells: set[str]) -> bool:
    has_peptides = has_columns(any_of=maxquant.SEQUENCES)(cells)
    return (
        has_peptides and "scannumber" not in cells and (_has_its_columns(cells) or _is_a_trimmed_one(cells))
    )


def _spectra(batch: Batch) -> pa.Array:
    if batch.has("MS/MS count"):
        return batch.integers("MS/MS count")
    return pc.if_else(
        pc.match_substring(batch.text_or_empty("Type"), "MATCH"), pa.scalar(0, pa.int32()), None
    )


def _scan(batch: Batch) -> pa.Array:
    scans = whole_numbers(pc.replace_substring_regex(batch.text_or_empty("MS/MS scan number"), r"\.0$", ""))
    return pc.if_else(pc.equal(_spectra(batch).fill_null(1), 0), None, scans)


FORMAT = TableFormat(
    name="MaxQuant evidence.txt",
    engine="MaxQuant",
    known_by=_is_evidence,
    required=("Raw file",),
    filtered=True,
    run="Raw file",
    scan=_scan,
    charge="Charge",
    spectra=_spectra,
    spectra_unknown=lambda batch: None if batch.has("MS/MS count") else np.ones(len(batch), dtype=bool),
    retention_time_sec=minutes("Retention time"),
    peptide=maxquant.SEQUENCES,
    proteins=maxquant.proteins,
    is_decoy=maxquant.DECOY,
    tags_decoys=True,
    observed_mz="m/z",
    calculated_mass="Mass",
    mass_error_ppm="Mass error [ppm]",
    hides_fixed_modifications=True,
    intensity="Intensity",
    channels=maxquant.channels,
    scores=("Score", "PEP"),
    other_scores=("Delta score",),
    pep=maxquant.pep,
)
