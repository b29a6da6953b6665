"""Spectronaut's reports: a row per precursor or fragment and run, or pivoted to a column per run.

The user chooses the columns. A value that was filtered away is a word, and an imputed one is not taken.
"""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from protsift import arrays
from protsift.arrays import Floats, Strings
from protsift.core.messages import warn
from protsift.io.delimited import Batch, Header, has_columns
from protsift.io.search import convert
from protsift.io.search.table_format import Sample, TableFormat, columns_like, minutes, samples_of
from protsift.io.source import Source

_RUNS = ("R.FileName", "R.Raw File Name", "R.Label")
_SEQUENCES = (
    *("FG.LabeledSequence", "EG.ModifiedSequence", "EG.ModifiedPeptide", "EG.PrecursorId", "EG.IntPIMID"),
    *("PEP.StrippedSequence", "EG.StrippedSequence"),
)
_PROTEINS = ("PG.ProteinAccessions", "PEP.AllOccurringProteinAccessions", "PG.ProteinGroups", "PG.UniProtIds")
_QUANTITIES = ("FG.Quantity", "EG.TotalQuantity (Settings)", "EG.TargetQuantity (Settings)", "PEP.Quantity")


class _WithImputed(TableFormat):
    def batches(self, source: Source, header: Header) -> Iterator[Batch]:
        if header.find("F.PeakArea") is not None and header.find(*_QUANTITIES) is None:
            warn(f"{source.name} has only the areas of fragments. For intensities, export FG.Quantity too.")
        return super().batches(source, header)

    def intensity_columns(self, batch: Batch) -> dict[str, Floats]:
        columns = super().intensity_columns(batch)
        if "intensity" in columns and batch.has("EG.IsImputed"):
            is_imputed = arrays.to_bools(batch.flags("EG.IsImputed").fill_null(False))
            columns["intensity"] = np.where(is_imputed, np.nan, columns["intensity"])
        return columns


def _samples(header: Header) -> list[Sample]:
    """`[1] a.raw.EG.TotalQuantity (Settings)`"""
    kinds = ("FG Quantity", r"EG TotalQuantity Settings\W*", r"EG TargetQuantity Settings\W*", "PEP Quantity")
    return samples_of(intensity=columns_like(header, *(rf"X?\W\d+\W\W(.+)\.{kind}" for kind in kinds)))


def _charge(batch: Batch) -> pa.Array:
    if batch.has("FG.Charge"):
        return batch.integers("FG.Charge")
    return convert.charges_in(batch.text_or_empty("EG.PrecursorId"), r"\.(?P<charge>\d+)$")


def _run(batch: Batch) -> Strings | None:
    if batch.has("R.Condition") and not batch.has(*_RUNS):
        return arrays.concatenate(batch.text("R.Condition"), batch.text("R.Replicate"), between="_")
    return batch.text(*_RUNS) if batch.has(*_RUNS) else None


def _is_spectronauts(cells: set[str]) -> bool:
    """SpectroMine has the same prefixes, but its rows are PSMs."""
    return has_columns(any_of=_SEQUENCES)(cells) and not any(cell.startswith("psm") for cell in cells)


FORMAT = _WithImputed(
    name="Spectronaut report",
    engine="Spectronaut",
    known_by=_is_spectronauts,
    no_value=("filtered", "profiled"),
    rows_are_precursors=True,
    run=_run,
    charge=_charge,
    retention_time_sec=minutes("EG.ApexRT"),
    peptide=_SEQUENCES,
    proteins=lambda batch: convert.from_counted(batch.text_or_empty(*_PROTEINS)),
    is_decoy="EG.IsDecoy",
    tags_decoys=True,
    observed_mz=("FG.PrecMzCalibrated", "FG.PrecMz"),
    intensity=_QUANTITIES,
    samples=_samples,
    scores=("EG.Qvalue", "EG.PEP"),
    q_value="EG.Qvalue",
    pep="EG.PEP",
)
