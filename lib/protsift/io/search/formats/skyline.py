"""Skyline's reports: a row per precursor or transition and file, or pivoted to a column per replicate.

The user chooses the columns, and their names come with or without blanks. Every target has a row in every
file, so one without a peak is left out. Skyline's own decoys are in a list called Decoys. Rows of transitions
repeat their precursor's total area. Only in a report without that is each transition's own area read.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Strings
from protsift.core.messages import note
from protsift.core.names import fold
from protsift.io.batch import Batch, Header
from protsift.io.delimited import has_columns
from protsift.io.search import convert
from protsift.io.search.sample_columns import Sample, pivoted
from protsift.io.search.table_format import TableFormat, minutes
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
_LABEL = re.compile(r"(?<![^ .])(light|medium|heavy)(?![^ .])")
_has_its_columns = has_columns(
    any_of=(*_AREAS, *_Q_VALUES[:2], "Peptide Modified Sequence", "Replicate Name", "Best Retention Time")
)


class _OnlyPeaks(TableFormat):
    def batches(self, source: Source, header: Header) -> Iterator[Batch]:
        without_peak, is_long = 0, not _samples(header)
        for batch in super().batches(source, header):
            has_peak = np.ones(len(batch), dtype=bool)
            if is_long and batch.has(*_AREAS, "Area"):
                has_peak = convert.intensities(batch, *_AREAS, "Area") > 0
            without_peak += int((~has_peak).sum())
            yield batch.filter(has_peak)
        if without_peak:
            note("import", f"{source.name}: left out {without_peak:,} rows without a peak.")


def _is_skylines(cells: set[str]) -> bool:
    is_long = has_columns(any_of=_RUNS)(cells) and _has_its_columns(cells)
    is_pivoted = any(cell.endswith("totalarea") and cell != "totalarea" for cell in cells)
    is_pivoted |= {"fragmention", "productmz"} <= cells and any(cell[1:].endswith("area") for cell in cells)
    has_names = has_columns(any_of=_PROTEINS)(cells) and has_columns(any_of=_SEQUENCES)(cells)
    return has_names and (is_long or is_pivoted)


def _samples(header: Header) -> list[Sample]:
    """`a1 Total Area`. Pivoted by label it is `heavy Total Area`, and by both `a1 heavy Total Area`."""
    samples = []
    for sample in () if header.find(*_AREAS) is not None else pivoted(header, r"(.+)[\W_]", _AREAS):
        label = next(iter(_LABEL.findall(sample.name)), "").lower()
        name = _LABEL.sub("", sample.name).strip(" .")
        samples.append(replace(sample, name=name, label=label.removeprefix("light")))
    if header.find(*_RUNS) is not None:
        return [sample for sample in samples if not sample.name]
    return samples or pivoted(header, r"(.+)(?<!Total)(?<!Normalized)[\W_]", ["Area"])


def _is_by_transition(batch: Batch) -> bool:
    return not any("totalarea" in fold(name) for name in batch.header.names)


def _transitions(batch: Batch) -> Strings | None:
    names = ("Fragment Ion", "Product Charge", "Losses") if batch.has("Fragment Ion") else ("Product Mz",)
    return convert.joined(batch, *names) if _is_by_transition(batch) else None


def _is_quantified(batch: Batch) -> pa.Array:
    """A standard is no part of the sample. The area of a transition must be whole, and meant to be used."""
    unwanted = {"Standard Type": "irt|.*standard|normalization"}
    unwanted |= {"Truncated": "true", "Quantitative": "false"} if _is_by_transition(batch) else {}
    marks = (pc.match_substring_regex(batch.text_or_empty(k), f"(?i)^({v})$") for k, v in unwanted.items())
    return pa.array(~np.any(list(map(arrays.to_bools, marks)), axis=0))


def _labels(batch: Batch) -> Strings | None:
    names = ("Isotope Label Type", "Isotope Label")
    return convert.isotope_labels(batch.text(*names)) if batch.has(*names) else None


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
    gene="Protein Gene",
    description="Protein Description",
    observed_mz="Precursor Mz",
    intensity=(*_AREAS, "Area"),
    trace=_transitions,
    channel=_labels,
    samples=_samples,
    scores=_Q_VALUES,
    q_value=_Q_VALUES,
    quantified=_is_quantified,
)
