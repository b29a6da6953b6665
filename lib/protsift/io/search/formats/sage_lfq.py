"""Sage's label-free quantities: lfq.tsv has a column per file, and lfq.parquet a row.

The q-value is that of the precursor over all files. A charge of -1 stands for all charges together.
"""

from collections.abc import Iterator

from protsift.core.names import fold
from protsift.io.files.batch import Batch, Header
from protsift.io.files.delimited import has_columns
from protsift.io.files.source import Source
from protsift.io.search.conversions import intensities
from protsift.io.search.samples import Sample
from protsift.io.search.table_format import TableFormat, charges

_is_wide = has_columns("peptide", "proteins", "q_value", "score", "spectral_angle")
_is_long = has_columns("peptide", "stripped_peptide", "proteins", "q_value", "filename", "intensity")
_OWN = {"", "peptide", "charge", "proteins", "qvalue", "score", "spectralangle"}


class _OnlyMeasured(TableFormat):
    def batches(self, source: Source, header: Header) -> Iterator[Batch]:
        for batch in super().batches(source, header):
            yield batch.filter(intensities(batch, "intensity") > 0) if batch.has("filename") else batch


def _samples(header: Header) -> list[Sample]:
    if header.find("filename") is not None:
        return []
    return [Sample(name, intensity=name) for name in header.names if fold(name) not in _OWN]


FORMAT = _OnlyMeasured(
    name="Sage lfq",
    engine="Sage",
    known_by=lambda cells: _is_long(cells) or (_is_wide(cells) and not cells & {"filename", "scan", "run"}),
    required=("peptide", "proteins", "q_value"),
    rows_are_precursors=True,
    run="filename",
    charge=charges("charge"),
    peptide="peptide",
    proteins="proteins",
    is_decoy="is_decoy",
    intensity="intensity",
    samples=_samples,
    scores=("q_value",),
)
