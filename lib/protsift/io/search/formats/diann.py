"""DIA-NN's main report, with a row per precursor and run, and its matrices of precursors and protein groups.

`Q.Value` holds for one run, so wrong matches pile up over many. The global q-values hold over the study.
Where runs were matched, those of the library are from the first pass; otherwise they are 0. No column says
which it was, so a row must pass both. A decoy, if they were asked for, has the accessions of its target.

In plexDIA and SILAC each channel has a row. Version 2 names it under `Channel`. Version 1.8 writes it into
the peptide, as in `PEPTIDEK(SILAC-K-H)`.
"""

import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Strings
from protsift.core.names import fold
from protsift.io.batch import Batch, Header
from protsift.io.delimited import has_columns
from protsift.io.search import convert, localisation
from protsift.io.search.sample_columns import Sample
from protsift.io.search.table_format import TableFormat, minutes, worst

_RUNS = ("Run", "File.Name")
_SEQUENCES = ("Modified.Sequence", "Precursor.Id", "Stripped.Sequence")
_QUANTITIES = ("Precursor.Normalised", "Precursor.Quantity")
_LABEL = r"\((?P<kind>[A-Za-z]\w*-[A-Za-z]-|mTRAQ)(?P<channel>\w+)\)"
_has_its_columns = has_columns(
    any_of=("Precursor.Id", "Stripped.Sequence", "Protein.Ids", *_QUANTITIES), at_least=2
)


def _is_dianns(cells: set[str]) -> bool:
    is_matrix = {"precursorid", "proteotypic", "strippedsequence"} <= cells and "productmz" not in cells
    is_report = has_columns(any_of=_RUNS)(cells) and has_columns(any_of=_SEQUENCES)(cells)
    return _has_its_columns(cells) and (is_matrix or is_report)


def _runs_after(header: Header, *last: str) -> list[str]:
    """A matrix has its runs behind its own columns, to which FragPipe adds some."""
    places = [place for place in map(header.find, last) if place is not None]
    names = header.names[max(places) + 1 :] if places and header.find(*_RUNS) is None else ()
    return [name for name in names if name and not fold(name).startswith("allmapped")]


def _samples(header: Header) -> list[Sample]:
    runs = _runs_after(header, "Precursor.Id")
    return [Sample(name, intensity=name, pivoted={fold(_QUANTITIES[0]): name}) for name in runs]


def _proteins(batch: Batch) -> Strings:
    """FragPipe adds a column, since its libraries name only one protein."""
    every = convert.from_commas(batch.text_or_empty("All Mapped Proteins", "Protein.Ids"))
    return convert.filled_or(every, batch.text_or_empty("Protein.Group"))


def _channels(batch: Batch) -> Strings | None:
    if batch.has("Channel"):
        return batch.text("Channel")
    if not pc.any(pc.match_substring_regex(sequences := batch.text(*_SEQUENCES), _LABEL)).as_py():
        return None
    return arrays.strings(pc.struct_field(pc.extract_regex(sequences, _LABEL), "channel"))


def _without_channels(sequences: Strings) -> Strings:
    """The tag stays, as that of the lightest channel. For SILAC that is none."""
    if not arrays.anywhere(sequences, "("):
        return sequences
    tags = pc.replace_substring_regex(sequences, r"\((\w+)-[A-Za-z]-\w+\)|\((mTRAQ)\d\)", r"(\1\2)")
    return pc.replace_substring(tags, "(SILAC)", "")


def _is_of_one_channel(batch: Batch) -> pa.Array | None:
    """Among labelled precursors, one that has no site for the label is the sum of all channels."""
    channels = _channels(batch)
    return None if channels is None or not arrays.sizes(channels).any() else pc.not_equal(channels, "")


def _starts(batch: Batch, forms: Strings) -> Strings:
    """`[P05388:C119,S121];[Q8NHW5:C119,S121]`"""
    cells = pc.replace_substring_regex(batch.text_or_empty("Protein.Sites"), r"[\[\]]", "")
    return localisation.starts_by_sites(forms, cells)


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
    respell_peptides=_without_channels,
    localisation_probability="PTM.Site.Confidence",
    peptide_start=_starts,
    proteins=_proteins,
    is_decoy="Decoy",
    tags_decoys=True,
    gene="Genes",
    description="First.Protein.Description",
    observed_mz="Precursor.Mz",
    intensity=_QUANTITIES,
    channel=_channels,
    samples=_samples,
    scores=("PEP", "Q.Value", "CScore"),
    pep="PEP",
    q_value=worst("Q.Value", "Channel.Q.Value"),
    global_q_value=worst("Global.Q.Value", "Lib.Q.Value"),
    protein_q_value=worst("Global.PG.Q.Value", "Lib.PG.Q.Value"),
    quantified=_is_of_one_channel,
)

_OF_GROUPS = ("Protein.Group", "Protein.Ids", "Protein.Names", "Genes", "First.Protein.Description")
_COUNTS = ("N.Sequences", "N.Proteotypic.Sequences")

PROTEINS = TableFormat(
    name="protein matrix of DIA-NN",
    engine="DIA-NN",
    known_by=lambda cells: (
        has_columns(_OF_GROUPS[0], any_of=_OF_GROUPS[1:])(cells)
        and not has_columns(any_of=(*_SEQUENCES, *_RUNS, "peptide", "sequence"))(cells)
    ),
    proteins="Protein.Group",
    gene=FORMAT.gene,
    description=FORMAT.description,
    peptides=_COUNTS[0],
    samples=lambda header: [Sample(name, name) for name in _runs_after(header, *_OF_GROUPS, *_COUNTS)],
)
