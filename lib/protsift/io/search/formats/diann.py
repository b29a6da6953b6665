"""DIA-NN's main report, with a row per precursor and run, and its matrix of precursors by run.

A decoy, if they were asked for, has the accessions of its target. In plexDIA each channel has a row.
"""

from protsift.arrays import Strings
from protsift.core.names import fold
from protsift.io.delimited import Batch, Header, has_columns
from protsift.io.search import convert
from protsift.io.search.table_format import Sample, TableFormat, minutes

_RUNS = ("Run", "File.Name")
_SEQUENCES = ("Modified.Sequence", "Precursor.Id", "Stripped.Sequence")
_has_its_columns = has_columns(
    any_of=("Precursor.Id", "Stripped.Sequence", "Protein.Ids", "Precursor.Quantity", "Precursor.Normalised"),
    at_least=2,
)


def _is_dianns(cells: set[str]) -> bool:
    is_matrix = {"precursorid", "proteotypic", "strippedsequence"} <= cells
    is_report = has_columns(any_of=_RUNS)(cells) and has_columns(any_of=_SEQUENCES)(cells)
    return _has_its_columns(cells) and (is_matrix or is_report)


def _samples(header: Header) -> list[Sample]:
    last = header.find("Precursor.Id")
    if header.find(*_RUNS) is not None or last is None:
        return []
    files = [name for name in header.names[last + 1 :] if name and not fold(name).startswith("allmapped")]
    return [Sample(name, intensity=name) for name in files]


def _proteins(batch: Batch) -> Strings:
    """FragPipe adds a column, since its libraries name only one protein."""
    every = convert.from_commas(batch.text_or_empty("All Mapped Proteins", "Protein.Ids"))
    return convert.filled_or(every, batch.text_or_empty("Protein.Group"))


FORMAT = TableFormat(
    name="DIA-NN report",
    engine="DIA-NN",
    known_by=_is_dianns,
    rows_are_precursors=True,
    run=_RUNS,
    run_path="File.Name",
    charge="Precursor.Charge",
    retention_time_sec=minutes("RT"),
    peptide=_SEQUENCES,
    proteins=_proteins,
    is_decoy="Decoy",
    tags_decoys=True,
    observed_mz="Precursor.Mz",
    intensity=("Precursor.Normalised", "Precursor.Quantity"),
    channel="Channel",
    samples=_samples,
    scores=("PEP", "Q.Value", "CScore"),
    q_value="Q.Value",
    pep="PEP",
)
