"""MaxQuant's msms.txt, which is already filtered.

Modifications are `(ox)` or `(Oxidation (M))`; fixed ones show only in `Mass`. A decoy has `+` under
`Reverse` (`Decoy` in later versions), and as a rule no accession.
"""

from collections.abc import Iterator

import pyarrow.compute as pc

from protsift import arrays
from protsift.io.files import delimited
from protsift.io.files.source import Source
from protsift.io.search.hits import (
    Hits,
    Settings,
    optional_text,
    peptide_columns,
    score_columns,
    true_or_null,
)
from protsift.psms.fixed import with_implied
from protsift.psms.runs import run_names

NAME = "MaxQuant msms.txt"
_SCORES = ("Score", "PEP", "Delta score", "Number of matches", "Intensity coverage", "Peak coverage")


def recognise(source: Source) -> bool:
    def fits(cells: set[str]) -> bool:
        return {"rawfile", "sequence"} <= cells and bool(
            cells & {"modifiedsequence", "reverse", "scannumber"}
        )

    return delimited.find_header(source, fits) is not None


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    header = delimited.require_header(source, "MaxQuant's msms.txt", "Raw file", "Scan number", "Sequence")
    for whole in delimited.batches(source, header):
        batch = whole.filter(arrays.to_bools(pc.not_equal(whole.text("Sequence"), "")))  # as in msmsScans.txt
        written = "Modified sequence" if batch.has("Modified sequence") else "Sequence"
        columns = peptide_columns(batch, written)
        if batch.has("Mass"):
            columns["peptidoform"] = with_implied(columns["peptidoform"], batch.numbers("Mass"))
        columns["run"], columns["scan"] = run_names(batch.text("Raw file")), batch.integers("Scan number")
        columns["proteins"] = optional_text(batch, "Proteins")
        if batch.has("Reverse", "Decoy"):
            columns["is_decoy"] = true_or_null(batch.flags("Reverse", "Decoy"))
        if batch.has("Charge"):
            columns["charge"] = batch.integers("Charge")
        if batch.has("Mass error [ppm]"):
            columns["mass_error_ppm"] = batch.numbers("Mass error [ppm]")
        yield Hits("MaxQuant", columns, score_columns(batch, _SCORES, settings), _SCORES[:2], filtered=True)
