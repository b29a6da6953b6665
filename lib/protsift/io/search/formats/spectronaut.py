"""Spectronaut's reports: a row per precursor, fragment or protein and run, or pivoted to columns per run.

The user chooses the columns. A value that was filtered away is a word, and an imputed one is not taken. Rows
of fragments repeat their precursor's quantity. Only in a report without that is each fragment's area read.
"""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Strings
from protsift.core.names import fold
from protsift.io.batch import Batch, Header
from protsift.io.delimited import has_columns
from protsift.io.search import convert, localisation
from protsift.io.search.sample_columns import Sample, pivoted
from protsift.io.search.table_format import TableFormat, minutes

_RUNS = ("R.FileName", "R.Raw File Name", "R.Label")
_SEQUENCES = (
    *("FG.LabeledSequence", "EG.ModifiedSequence", "EG.ModifiedPeptide", "EG.PrecursorId", "EG.IntPIMID"),
    *("PEP.StrippedSequence", "EG.StrippedSequence"),
)
_PROTEINS = ("PG.ProteinAccessions", "PEP.AllOccurringProteinAccessions", "PG.ProteinGroups", "PG.UniProtIds")
_OF_PRECURSORS = (
    "FG.Quantity",
    "EG.TotalQuantity (Settings)",
    "EG.TargetQuantity (Settings)",
    "PEP.Quantity",
)
_OF_FRAGMENTS = ("F.NormalizedPeakArea", "F.PeakArea")
_OF_PROTEINS = ("PG.Quantity", "PG.MS2Quantity", "PG.MS1Quantity")


def _samples(header: Header, quantities: tuple[str, ...] = (*_OF_PRECURSORS, *_OF_FRAGMENTS)) -> list[Sample]:
    """`[1] a.raw.EG.TotalQuantity (Settings)`"""
    return pivoted(header, r"(?:X?\W\d+\W\W)?(.+)\.", quantities)


def _charge(batch: Batch) -> pa.Array:
    if batch.has("FG.Charge"):
        return batch.integers("FG.Charge")
    return convert.charges_in(batch.text_or_empty("EG.PrecursorId"), r"\.(?P<charge>\d+)$")


def _run(batch: Batch) -> Strings | None:
    if batch.has("R.Condition") and not batch.has(*_RUNS):
        return arrays.concatenate(batch.text("R.Condition"), batch.text("R.Replicate"), between="_")
    return batch.text(*_RUNS) if batch.has(*_RUNS) else None


def _is_by_fragment(batch: Batch) -> bool:
    return not batch.has(*_OF_PRECURSORS) and not _samples(batch.header, _OF_PRECURSORS)


def _fragments(batch: Batch) -> Strings | None:
    names = ("F.FrgIon", "F.FrgType", "F.FrgNum", "F.Charge", "F.FrgLossType")
    if not _is_by_fragment(batch):
        return None
    return convert.joined(batch, *(names if batch.has("F.FrgIon", "F.FrgNum") else ["F.FrgMz"]))


def _is_quantified(batch: Batch) -> pa.Array:
    names = ("EG.IsImputed", *(["F.ExcludedFromQuantification"] if _is_by_fragment(batch) else []))
    marks = (pc.equal(pc.utf8_lower(batch.text_or_empty(name)), "true") for name in names)
    return pa.array(~np.any(list(map(arrays.to_bools, marks)), axis=0))


def _channels(batch: Batch) -> Strings | None:
    """The columns of EG are common to all labels. Those of FG have a row's own, as in `[DimethNter4]`."""
    own = batch.text_or_empty("FG.LabeledSequence", "FG.Id")
    numbers = pc.extract_regex(own, r"\[(?:Dimeth|mTRAQ)[A-Za-z]*(?P<number>\d)\]")
    if numbers.null_count < len(own):
        return arrays.strings(pc.struct_field(numbers, "number"))
    is_heavy = pc.match_substring_regex(own, r"\[(Lys\d|Arg\d|Label:)")
    shows_it = pc.any(is_heavy).as_py() and not batch.has("FG.LabeledSequence")  # else the peptide does
    return pc.if_else(is_heavy, "heavy", "") if shows_it else None


def _probabilities(batch: Batch) -> Iterator[Strings]:
    """`_S[Phospho (STY): 2.3%]PS[Phospho (STY): 97.7%]K_`"""
    if batch.has("EG.PTMLocalizationProbabilities"):
        cells = pc.utf8_trim(batch.text("EG.PTMLocalizationProbabilities"), "_")
        yield pc.replace_substring_regex(cells, r":\pZ+", "=")


def _starts(batch: Batch, forms: Strings) -> Strings:
    """Per protein of the group, either `76;74,120` or `(S78,M80);(S76,M78)(S122,M124)`."""
    proteins = batch.text_or_empty("PG.ProteinGroups", "PG.ProteinAccessions")

    if batch.has("PEP.PeptidePosition"):
        # `1,893` may be two places, or one that a spreadsheet has formatted. So it counts as unknown.
        cells = pc.replace_substring_regex(batch.text("PEP.PeptidePosition"), r"^[123]?\d[^\d;]\d{3}$", "")
        return localisation.per_protein(proteins, cells, r"[1-9]\d*")
    places = localisation.per_protein(proteins, batch.text_or_empty("EG.ProteinPTMLocations"), r"[^()]+")
    return localisation.starts_by_sites(forms, places)


def _is_spectronauts(cells: set[str]) -> bool:
    """SpectroMine has the same prefixes, but its rows are PSMs."""
    return has_columns(any_of=_SEQUENCES)(cells) and not any(cell.startswith("psm") for cell in cells)


def _has_only_proteins(cells: set[str]) -> bool:
    def has(*ends: str) -> bool:
        return any(cell.endswith(tuple(map(fold, ends))) for cell in cells)

    return has(*_PROTEINS) and has(*_OF_PROTEINS) and not has(*_OF_PRECURSORS, *_OF_FRAGMENTS)


FORMAT = TableFormat(
    name="Spectronaut report",
    engine="Spectronaut",
    known_by=_is_spectronauts,
    no_value=("filtered", "profiled"),
    rows_are_precursors=True,
    run=_run,
    charge=_charge,
    retention_time_sec=minutes("EG.ApexRT"),
    peptide=_SEQUENCES,
    site_probabilities=_probabilities,
    localisation_probability="EG.PTMAssayProbability",
    peptide_start=_starts,
    proteins=lambda batch: convert.from_counted(batch.text_or_empty(*_PROTEINS)),
    is_decoy="EG.IsDecoy",
    tags_decoys=True,
    gene="PG.Genes",
    description="PG.ProteinDescriptions",
    observed_mz=("FG.PrecMzCalibrated", "FG.PrecMz"),
    intensity=(*_OF_PRECURSORS, *_OF_FRAGMENTS),
    channel=_channels,
    trace=_fragments,
    samples=_samples,
    scores=("EG.Qvalue", "EG.PEP"),
    pep="EG.PEP",
    q_value="EG.Qvalue",
    protein_q_value="PG.Qvalue",
    accepted="EG.Identified",
    quantified=_is_quantified,
)

PROTEINS = TableFormat(
    name="Spectronaut protein report",
    engine="Spectronaut",
    known_by=_has_only_proteins,
    no_value=FORMAT.no_value,
    run=_run,
    proteins=("PG.ProteinGroups", *_PROTEINS),
    is_decoy=FORMAT.is_decoy,
    gene=FORMAT.gene,
    description=FORMAT.description,
    intensity=_OF_PROTEINS,
    samples=lambda header: _samples(header, _OF_PROTEINS),
    protein_q_value=FORMAT.protein_q_value,
)
