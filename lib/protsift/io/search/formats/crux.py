"""Crux's text output, from Tide, its Comet and its Percolator.

Each accession has the peptide's position in brackets behind it. There is a rank for each score that
the search ranked by. Targets and decoys may be in one file or in two.
"""

from collections.abc import Iterator

import pyarrow.compute as pc

from protsift.io.files import delimited
from protsift.io.files.source import Source
from protsift.io.search.formats.comet import modifications
from protsift.io.search.hits import (
    Hits,
    Settings,
    accession_lists,
    listed_modifications,
    mass_columns,
    optional_text,
    score_columns,
    true_or_null,
)
from protsift.psms.notation import tryptic_termini
from protsift.psms.runs import run_names

NAME = "Crux text"
_PREFERRED = (
    *("percolator score", "combined p-value", "exact p-value", "res-ev p-value", "e-value", "p-value"),
    *("tailor score", "xcorr score", "refactored xcorr"),
)
_OTHERS = (
    *("res-ev score", "delta_cn", "delta_lcn", "sp score", "sp rank", "b/y ions matched", "b/y ions total"),
    *(
        "distinct matches/spectrum",
        "total matches/spectrum",
        "percolator q-value",
        "percolator PEP",
        "tdc q-value",
    ),
)
_RANKS = ("percolator rank", "combined p-value rank", "xcorr rank", "res-ev rank")


def recognise(source: Source) -> bool:
    def fits(cells: set[str]) -> bool:
        typical = {"spectrumprecursormz", "flankingaa", "xcorrscore", "targetdecoy"}
        return {"scan", "sequence"} <= cells and len(cells & {*typical, "proteinid"}) > 1

    return delimited.find_header(source, fits) is not None


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    header = delimited.require_header(source, "a Crux result", "scan", "sequence", "protein id")
    engine = "Comet" if header.find("e-value") is not None else "Tide"
    for batch in delimited.batches(source, header):
        written = "modified sequence" if batch.has("modified sequence") else "sequence"
        columns = listed_modifications(batch, written, optional_text(batch, "modifications"), modifications)
        flanks = optional_text(batch, "flanking aa")
        before, after = (pc.utf8_slice_codeunits(flanks, start, start + 1) for start in (0, 1))
        columns["tryptic_termini"] = tryptic_termini(before, columns["peptide"], after)
        listed = pc.replace_substring_regex(batch.text("protein id"), r"\(-?\d+\)(,|$)", r"\1")
        columns["scan"], columns["proteins"] = batch.integers("scan"), accession_lists(listed, ",")
        columns["run"] = run_names(optional_text(batch, "file"))
        if batch.has("file_idx") and not batch.has("file"):
            columns["run"] = pc.replace_substring_regex(batch.text("file_idx"), r"^(\d+)$", r"file_\1")
        columns["is_decoy"] = true_or_null(
            pc.equal(pc.utf8_lower(optional_text(batch, "target/decoy")), "decoy")
        )
        columns |= mass_columns(batch, ["spectrum neutral mass"], ["peptide mass"])
        for ours, names in (("charge", ["charge"]), ("rank", _RANKS)):
            if batch.has(*names):
                columns[ours] = batch.integers(*names)
        yield Hits(engine, columns, score_columns(batch, _PREFERRED + _OTHERS, settings), _PREFERRED)
