"""Skyline's reports: a row per precursor or transition and file, or pivoted to a column per replicate.

The user chooses the columns, and their names come with or without blanks. Every target has a row in every
file, so one without a peak is left out. Skyline's own decoys are in a list called Decoys.
"""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift.core.messages import note, warn
from protsift.io.delimited import Batch, Header, has_columns
from protsift.io.search import convert
from protsift.io.search.table_format import Sample, TableFormat, columns_like, minutes, samples_of
from protsift.io.source import Source

_REPLICATES = ("Replicate Name", "Replicate")
_RUNS = ("File Name", *_REPLICATES)
_PROTEINS = ("Protein Name", "Protein")
_SEQUENCES = (
    *("Peptide Modified Sequence Monoisotopic Masses", "Peptide Modified Sequence", "Modified Sequence"),
    *("Peptide Modified Sequence Unimod Ids", "Peptide Modified Sequence Full Names"),
    *("Peptide Sequence", "Peptide"),
)
_AREAS = ("Total Area", "Total Area Fragment", "Total Area MS1")
_Q_VALUES = ("Detection Q Value", "annotation_QValue", "Q Value")
_has_its_columns = has_columns(
    any_of=(*_AREAS, *_Q_VALUES[:2], "Peptide Modified Sequence", "Replicate Name", "Best Retention Time")
)


class _OnlyPeaks(TableFormat):
    def batches(self, source: Source, header: Header) -> Iterator[Batch]:
        if header.find("Area") is not None and header.find(*_AREAS) is None:
            warn(f"{source.name} has only the areas of transitions. For intensities, add Total Area to it.")
        without_peak = 0
        for batch in super().batches(source, header):
            has_peak = np.ones(len(batch), dtype=bool)
            if batch.has(*_AREAS, "Area"):
                has_peak = convert.intensities(batch, *_AREAS, "Area") > 0
            without_peak += int((~has_peak).sum())
            yield batch.filter(has_peak)
        if without_peak:
            note("import", f"{source.name}: left out {without_peak:,} rows without a peak.")


def _is_skylines(cells: set[str]) -> bool:
    is_long = has_columns(any_of=_RUNS)(cells) and _has_its_columns(cells)
    is_pivoted = any(cell.endswith("totalarea") and cell != "totalarea" for cell in cells)
    has_names = has_columns(any_of=_PROTEINS)(cells) and has_columns(any_of=_SEQUENCES)(cells)
    return has_names and (is_long or is_pivoted)


def _samples(header: Header) -> list[Sample]:
    is_long = header.find(*_RUNS) is not None
    return [] if is_long else samples_of(intensity=columns_like(header, r"(.+)~Total(?: )?Area"))


def _is_decoy(batch: Batch) -> pa.Array:
    is_marked = batch.flags("Is Decoy", "Decoy").fill_null(False) if batch.has("Is Decoy", "Decoy") else False
    return pc.or_(pc.equal(batch.text(*_PROTEINS), "Decoys"), is_marked)


FORMAT = _OnlyPeaks(
    name="Skyline report",
    engine="Skyline",
    known_by=_is_skylines,
    rows_are_precursors=True,
    run=_RUNS,
    titled_run=_REPLICATES,  # one .wiff file can hold several samples
    charge="Precursor Charge",
    retention_time_sec=minutes("Best Retention Time", "Peptide Retention Time"),
    peptide=_SEQUENCES,
    proteins=lambda batch: convert.from_counted(batch.text(*_PROTEINS)),
    is_decoy=_is_decoy,
    observed_mz="Precursor Mz",
    intensity=_AREAS,
    channel=lambda batch: convert.isotope_labels(batch.text_or_empty("Isotope Label Type")),
    samples=_samples,
    scores=_Q_VALUES,
    q_value=_Q_VALUES,
)
