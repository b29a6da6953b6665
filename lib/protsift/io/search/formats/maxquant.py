"""MaxQuant's msms.txt, which is already filtered.

Modifications are `(ox)` or `(Oxidation (M))`; fixed ones show only in `Mass`. A decoy has `+` under
`Reverse` (`Decoy` in later versions), and as a rule no accession.
"""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Floats, Strings
from protsift.io.delimited import Batch, Header, has_columns
from protsift.io.search.hits import whole_numbers
from protsift.io.search.table_format import Sample, TableFormat, columns_like, minutes, samples_of, with_total
from protsift.io.source import Source
from protsift.psms import modifications as mods

# --- MaxQuant's msms.txt, which is already filtered.

SEQUENCES = ("Modified sequence", "Sequence")
DECOY = ("Reverse", "Decoy")
_LEADING = ("Leading proteins", "Leading razor protein")


def proteins(batch: Batch) -> Strings:
    """Where `Proteins` is empty, as for a decoy, the leading ones serve."""
    every = batch.text_or_empty("Proteins")
    return pc.if_else(pc.is_in(every, arrays.strings(["", "NA"])), batch.text_or_empty(*_LEADING), every)


def channels(batch: Batch) -> dict[str, str]:
    """The reporter ions, corrected for impurities if the file has that, or the labels of SILAC."""
    return columns_like(
        batch.header, r"Reporter intensity corrected (\d+)", r"Reporter intensity (\d+)", "Intensity ([LMH])"
    )


def pep(batch: Batch) -> Floats | None:
    """MaxQuant's estimate can exceed 1."""
    return np.minimum(batch.numbers("PEP"), 1) if batch.has("PEP") else None


class _MaxQuant(TableFormat):
    def batches(self, source: Source, header: Header) -> Iterator[Batch]:
        """msmsScans.txt also has rows for the spectra that were not identified."""
        for batch in super().batches(source, header):
            yield batch.filter(arrays.to_bools(pc.not_equal(batch.text("Sequence"), "")))


MSMS = _MaxQuant(
    name="MaxQuant msms.txt",
    engine="MaxQuant",
    known_by=has_columns("Raw file", "Sequence", any_of=("Modified sequence", "Reverse", "Scan number")),
    required=("Raw file", "Scan number", "Sequence"),
    filtered=True,
    run="Raw file",
    scan="Scan number",
    charge="Charge",
    retention_time_sec=minutes("Retention time"),
    peptide=SEQUENCES,
    proteins="Proteins",
    is_decoy=DECOY,
    observed_mz="m/z",
    calculated_mass="Mass",
    mass_error_ppm="Mass error [ppm]",
    hides_fixed_modifications=True,
    channels=channels,
    scores=("Score", "PEP"),
    other_scores=("Delta score", "Number of matches", "Intensity coverage", "Peak coverage"),
)


# --- MaxQuant's evidence.txt: a row for each feature in a run, with its spectra counted. See also
# maxquant.py.
#
# A match between runs has no spectrum and no score.

_has_its_columns = has_columns(
    "Raw file",
    any_of=(
        "MS/MS count",
        "MS/MS scan number",
        "Leading razor protein",
        "Leading proteins",
        "Match time difference",
    ),
)
_is_a_trimmed_one = has_columns("Raw file", "Modified sequence", "Intensity")


def _is_evidence(cells: set[str]) -> bool:
    has_peptides = has_columns(any_of=SEQUENCES)(cells)
    return (
        has_peptides and "scannumber" not in cells and (_has_its_columns(cells) or _is_a_trimmed_one(cells))
    )


def _spectra(batch: Batch) -> pa.Array:
    if batch.has("MS/MS count"):
        return batch.integers("MS/MS count")
    return pc.if_else(
        pc.match_substring(batch.text_or_empty("Type"), "MATCH"), pa.scalar(0, pa.int32()), None
    )


def _scan(batch: Batch) -> pa.Array:
    scans = whole_numbers(pc.replace_substring_regex(batch.text_or_empty("MS/MS scan number"), r"\.0$", ""))
    return pc.if_else(pc.equal(_spectra(batch).fill_null(1), 0), None, scans)


EVIDENCE = TableFormat(
    name="MaxQuant evidence.txt",
    engine="MaxQuant",
    known_by=_is_evidence,
    required=("Raw file",),
    filtered=True,
    run="Raw file",
    scan=_scan,
    charge="Charge",
    spectra=_spectra,
    spectra_unknown=lambda batch: None if batch.has("MS/MS count") else np.ones(len(batch), dtype=bool),
    retention_time_sec=minutes("Retention time"),
    peptide=SEQUENCES,
    proteins=proteins,
    is_decoy=DECOY,
    tags_decoys=True,
    observed_mz="m/z",
    calculated_mass="Mass",
    mass_error_ppm="Mass error [ppm]",
    hides_fixed_modifications=True,
    intensity="Intensity",
    channels=channels,
    scores=("Score", "PEP"),
    other_scores=("Delta score",),
    pep=pep,
)


# --- MaxQuant's peptides.txt and modificationSpecificPeptides.txt, with a column per experiment.
#
# `Experiment X` counts features, not spectra, and `MS/MS Count` is the sum over all experiments. So only a
# single experiment has a spectral count. The second file names the modifications but not their places.

_is_peptides = has_columns("Sequence", any_of=("Unique (Groups)", "Evidence IDs", "Amino acid before"))
_may_be_trimmed = has_columns(
    "Sequence", any_of=("Proteins", "Leading razor protein", "Reverse", "Potential contaminant"), at_least=2
)


def _is_per_peptide(cells: set[str]) -> bool:
    has_samples = any(re.match("(lfq|reporter)?intensity.", cell) for cell in cells)
    is_trimmed = _may_be_trimmed(cells) and has_samples and not cells & {"rawfile", "run"}
    return "scannumber" not in cells and (_is_peptides(cells) or is_trimmed)


def _samples(header: Header) -> list[Sample]:
    """`Intensity H a1` and `Reporter intensity corrected 1 a1` are channels of the sample a1."""
    labelled = columns_like(header, r"Reporter intensity corrected (\d+~.+)", r"Reporter intensity (\d+~.+)")
    totals = columns_like(header, r"Intensity~(.+)", r"LFQ intensity~(.+)")
    if {"L", "H"} <= {name[0] for name in totals if not name[1:2].isalnum()}:  # SILAC
        labelled |= {name: column for name, column in totals.items() if re.match(r"[LMH][ .].", name)}
        totals = {name: column for name, column in totals.items() if not re.match(r"[LMH]([ .]|$)", name)}
    channels: dict[str, dict[str, str]] = {}
    for name, column in labelled.items():
        channel, sample = re.split(r"[\W_]", name, maxsplit=1)
        channels.setdefault(sample, {})[channel] = column
    samples = samples_of(
        intensity=totals,
        channels=channels,
        features=columns_like(header, r"Experiment~(.+)"),
        status=columns_like(header, r"Identification type~(.+)"),
    )
    return with_total(samples, header, "MS/MS Count")


def _modifications(cell: str, sites: str) -> Iterator[tuple[int, mods.Shift]]:
    """`Acetyl (Protein N-term);2 Oxidation (M)`"""
    for times, name in (
        re.findall(r"(?:(\d{1,2}) )?((?:\([^()]*\)|[^;,(])+)", cell) if cell != "Unmodified" else ()
    ):
        position = 0 if "N-term" in name else len(sites) - 1 if "C-term" in name else mods.ANYWHERE
        yield from [(position, mods.named(name))] * int(times or 1)


PEPTIDES = TableFormat(
    name="MaxQuant peptides.txt",
    engine="MaxQuant",
    known_by=_is_per_peptide,
    required=("Sequence",),
    filtered=True,
    spectra="MS/MS Count",
    peptide="Sequence",
    modifications=("Modifications", _modifications),
    residue_before="Amino acid before",
    residue_after="Amino acid after",
    proteins=proteins,
    is_decoy=DECOY,
    tags_decoys=True,
    calculated_mass="Mass",
    hides_fixed_modifications=True,
    intensity="Intensity",
    channels=channels,
    samples=_samples,
    scores=("Score", "PEP"),
    pep=pep,
)
