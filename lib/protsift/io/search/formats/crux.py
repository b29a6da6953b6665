"""Crux's text output, from Tide, its Comet and its Percolator.

Each accession has the peptide's position in brackets behind it. There is a rank for each score that
the search ranked by. Targets and decoys may be in one file or in two.
"""

import pyarrow.compute as pc

from protsift.arrays import Strings
from protsift.io.files.batch import Batch
from protsift.io.files.delimited import has_columns
from protsift.io.search.formats import comet
from protsift.io.search.table_format import TableFormat


def _run(batch: Batch) -> Strings | None:
    """Some versions give only the file's number."""
    if batch.has("file"):
        return batch.text("file")
    if batch.has("file_idx"):
        return pc.replace_substring_regex(batch.text("file_idx"), r"^(\d+)$", r"file_\1")
    return None


def _proteins(batch: Batch) -> Strings:
    return pc.replace_substring_regex(batch.text("protein id"), r"\(-?\d+\)(,|$)", r"\1")


FORMAT = TableFormat(
    name="Crux text",
    engine=lambda header: "Tide" if header.find("e-value") is None else "Comet",
    known_by=has_columns(
        "scan",
        "sequence",
        any_of=("spectrum precursor m/z", "flanking aa", "xcorr score", "target/decoy", "protein id"),
        at_least=2,
    ),
    required=("scan", "sequence", "protein id"),
    run=_run,
    scan="scan",
    charge="charge",
    rank=("percolator rank", "combined p-value rank", "xcorr rank", "res-ev rank"),
    retention_time_sec="retention time",
    peptide=("modified sequence", "sequence"),
    modifications=("modifications", comet.modifications),
    residue_before=lambda batch: pc.utf8_slice_codeunits(batch.text_or_empty("flanking aa"), 0, 1),
    residue_after=lambda batch: pc.utf8_slice_codeunits(batch.text_or_empty("flanking aa"), 1, 2),
    proteins=_proteins,
    proteins_separated_by=",",
    is_decoy=lambda batch: pc.equal(pc.utf8_lower(batch.text_or_empty("target/decoy")), "decoy"),
    observed_mass="spectrum neutral mass",
    observed_mz="spectrum precursor m/z",
    calculated_mass="peptide mass",
    scores=(
        *("percolator score", "combined p-value", "exact p-value", "res-ev p-value", "e-value", "p-value"),
        *("tailor score", "xcorr score", "refactored xcorr"),
    ),
    other_scores=(
        *("res-ev score", "delta_cn", "delta_lcn", "sp score", "sp rank"),
        *("b/y ions matched", "b/y ions total", "distinct matches/spectrum", "total matches/spectrum"),
        *("percolator q-value", "percolator PEP", "tdc q-value"),
    ),
)
