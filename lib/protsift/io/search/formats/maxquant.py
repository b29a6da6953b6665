"""MaxQuant's tables of spectra, features and peptides, which are already filtered.

Modifications are `(ox)` or `(Oxidation (M))`; fixed ones show only in `Mass`. A decoy has `+` under
`Reverse` (`Decoy` in later versions), and as a rule nothing under `Proteins`. Its estimate of the PEP can
exceed 1. Each variable modification has a column such as `Phospho (STY) Probabilities`.

msms.txt has a row per spectrum; msmsScans.txt also has rows for those that were not identified. evidence.txt
has a row for each feature in a run, with its spectra counted. A match between runs has no spectrum or score.

peptides.txt and modificationSpecificPeptides.txt have a column per experiment. `Experiment X` counts
features, not spectra, and `MS/MS Count` is the sum over all experiments. So only a single experiment has a
spectral count. The second file names the modifications but not their places.

proteinGroups.txt has its columns per experiment too. A group's majority proteins have at least half of the
peptides of its first.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Floats, Strings
from protsift.io.batch import Batch, Header
from protsift.io.delimited import has_columns
from protsift.io.search import convert, localisation
from protsift.io.search.sample_columns import Sample, columns_like, samples_of, with_total
from protsift.io.search.table_format import TableFormat, converted, minutes, none_of
from protsift.psms import modifications as mods

_LEADING = ("Leading proteins", "Leading razor protein")
_OF_GROUPS = (
    "Majority protein IDs",
    "Peptide counts (all)",
    "Only identified by site",
    "Razor + unique peptides",
)
_SEQUENCES = ("Modified sequence", "Sequence")


def _proteins(batch: Batch) -> Strings:
    """Where `Proteins` is empty, as for a decoy, the leading ones serve."""
    return convert.first_filled(batch, "Proteins", *_LEADING)


def _channels(batch: Batch) -> dict[str, str]:
    """The reporter ions, corrected for impurities if the file has that, or the labels of SILAC."""
    return columns_like(
        batch.header, r"Reporter intensity corrected (\d+)", r"Reporter intensity (\d+)", "Intensity ([LMH])"
    )


MSMS = TableFormat(
    name="MaxQuant msms.txt",
    known_by=has_columns("Raw file", "Sequence", any_of=("Modified sequence", "Reverse", "Scan number")),
    required=("Raw file", "Scan number", "Sequence"),
    rows=lambda batch: arrays.sizes(batch.text("Sequence")) > 0,
    engine="MaxQuant",
    filtered=True,
    run="Raw file",
    scan="Scan number",
    charge="Charge",
    retention_time_sec=minutes("Retention time"),
    peptide=_SEQUENCES,
    site_probabilities=localisation.in_columns,
    proteins="Proteins",
    is_decoy=("Reverse", "Decoy"),
    gene="Gene names",
    description="Protein names",
    observed_mz="m/z",
    calculated_mass="Mass",
    mass_error_ppm="Mass error [ppm]",
    hides_fixed_modifications=True,
    channels=_channels,
    scores=("Score", "PEP"),
    other_scores=("Delta score", "Number of matches", "Intensity coverage", "Peak coverage"),
)


def _is_evidence(cells: set[str]) -> bool:
    own = ("MS/MS count", "MS/MS scan number", "Match time difference", *_LEADING)
    is_trimmed = has_columns("Raw file", "Modified sequence", "Intensity")(cells)
    is_whole = has_columns("Raw file", any_of=own)(cells) and has_columns(any_of=_SEQUENCES)(cells)
    return "scannumber" not in cells and (is_whole or is_trimmed)


def _spectra(batch: Batch) -> pa.Array:
    if batch.has("MS/MS count"):
        return batch.integers("MS/MS count")
    is_matched = pc.match_substring(batch.text_or_empty("Type"), "MATCH")
    return pc.if_else(is_matched, pa.scalar(0, pa.int32()), None)


def _scan(batch: Batch) -> pa.Array:
    scans = convert.whole_numbers(
        pc.replace_substring_regex(batch.text_or_empty("MS/MS scan number"), r"\.0$", "")
    )
    return pc.if_else(pc.equal(_spectra(batch).fill_null(1), 0), None, scans)


EVIDENCE = replace(
    MSMS,
    name="MaxQuant evidence.txt",
    known_by=_is_evidence,
    required=("Raw file",),
    rows=None,
    scan=_scan,
    spectra=_spectra,
    spectra_unknown=lambda batch: None if batch.has("MS/MS count") else np.ones(len(batch), dtype=bool),
    proteins=_proteins,
    tags_decoys=True,
    intensity="Intensity",
    other_scores=("Delta score",),
    pep=converted("PEP", lambda pep: np.minimum(pep, 1)),
)


_is_peptides = has_columns("Sequence", any_of=("Unique (Groups)", "Evidence IDs", "Amino acid before"))
_may_be_trimmed = has_columns(
    "Sequence", any_of=("Proteins", "Leading razor protein", "Reverse", "Potential contaminant"), at_least=2
)


def _is_per_peptide(cells: set[str]) -> bool:
    has_samples = any(re.match("(lfq|reporter)?intensity.", cell) for cell in cells)
    is_trimmed = _may_be_trimmed(cells) and has_samples and not cells & {"rawfile", "run"}
    return "scannumber" not in cells and (_is_peptides(cells) or is_trimmed)


def _samples(header: Header, amounts: Sequence[str] = ("Intensity", "LFQ intensity")) -> list[Sample]:
    """`Intensity H a1` and `Reporter intensity corrected 1 a1` are channels of the sample a1."""
    labelled = columns_like(header, r"Reporter intensity corrected (\d+~.+)", r"Reporter intensity (\d+~.+)")
    totals = columns_like(header, *(f"{amount}~(?!peptides$)(.+)" for amount in amounts))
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
    listed = re.findall(r"(?:(\d{1,2}) )?((?:\([^()]*\)|[^;,(])+)", cell)
    for times, name in listed if cell != "Unmodified" else ():
        position = 0 if "N-term" in name else len(sites) - 1 if "C-term" in name else mods.ANYWHERE
        yield from [(position, mods.named(name))] * int(times or 1)


def _unplaced(batch: Batch) -> Strings | None:
    return None if batch.has("Modified sequence") else batch.text_or_empty("Modifications")


def _leading(batch: Batch) -> Strings:
    return batch.text_or_empty("Leading razor protein")


def _starts(batch: Batch, forms: Strings) -> Strings | None:
    """Tables for msqrob2PTM have `mod_loc`, as in `(Oxidation (M)) 11, (Phospho (STY)) 13`."""
    if not batch.has("mod_loc"):
        return localisation.of_one_protein(_leading, "Start position")(batch, forms)
    places = pc.replace_substring_regex(batch.text("mod_loc"), r"\([^,]*\)", "")
    return localisation.starts_by_sites(forms, arrays.concatenate(_leading(batch), places, between=":"))


PEPTIDES = TableFormat(
    name="MaxQuant peptides.txt",
    engine="MaxQuant",
    known_by=_is_per_peptide,
    required=("Sequence",),
    filtered=True,
    spectra="MS/MS Count",
    peptide=_SEQUENCES,
    modifications=(_unplaced, _modifications),
    peptide_start=_starts,
    residue_before="Amino acid before",
    residue_after="Amino acid after",
    proteins=_proteins,
    is_decoy=MSMS.is_decoy,
    gene=MSMS.gene,
    description=MSMS.description,
    tags_decoys=True,
    calculated_mass="Mass",
    hides_fixed_modifications=True,
    intensity="Intensity",
    channels=_channels,
    samples=_samples,
    scores=("Score", "PEP"),
    pep=EVIDENCE.pep,
)


def _groups_samples(header: Header) -> list[Sample]:
    """With labels, the sum of all channels is no sample."""
    samples = _samples(header, ("LFQ intensity", "Intensity", "iBAQ"))
    if any(sample.channels for sample in samples):
        return [Sample(sample.name, channels=sample.channels) for sample in samples if sample.channels]
    is_one_plex = columns_like(header, r"Reporter intensity (?:corrected )?(\d+)")
    return [] if is_one_plex else [Sample(one.name, one.intensity) for one in samples if one.intensity]


def _groups_description(batch: Batch) -> Strings:
    """Without UniProt's names, the first FASTA header has it."""
    headers = pc.replace_substring_regex(batch.text_or_empty("Fasta headers"), r"^\S*\s*([^;]*).*", r"\1")
    return convert.filled_or(batch.text_or_empty("Protein names"), headers)


def _two_digits(q_values: Floats) -> Floats:
    """MaxQuant's own filter at 1% lets groups with 0.01005 pass."""
    return np.array([float(f"{q:.2g}") for q in q_values.tolist()])


PROTEINS = TableFormat(
    name="MaxQuant proteinGroups.txt",
    engine="MaxQuant",
    known_by=has_columns(any_of=("Protein IDs", *_OF_GROUPS), at_least=2),
    proteins=("Majority protein IDs", "Protein IDs"),
    is_decoy=MSMS.is_decoy,
    in_a_contaminant=("Potential contaminant", "Contaminant"),
    gene=MSMS.gene,
    description=_groups_description,
    peptides="Peptides",
    unique_peptides="Unique peptides",
    intensity="Intensity",
    channels=_channels,
    samples=_groups_samples,
    protein_q_value=converted("Q-value", _two_digits),
    accepted=none_of("Only identified by site"),
)
