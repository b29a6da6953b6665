"""FragPipe's psm.tsv, which is already filtered.

`Spectrum` is run.scan.scan.charge; `Spectrum File` is not the raw file. `Modified Peptide` leaves fixed
modifications out and rounds the others, so they are taken from `Assigned Modifications`. The reporter
channels come last, under the names that the user gave them.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Strings
from protsift.core.errors import InputError
from protsift.io.delimited import Batch, Header, has_columns
from protsift.io.search.hits import accession_lists
from protsift.io.search.table_format import Sample, TableFormat, columns_like, minutes, samples_of
from protsift.io.source import Source
from protsift.psms import modifications as mods

# --- FragPipe's psm.tsv, which is already filtered.

_MODIFICATION = re.compile(r"(?:(\d+)[A-Z]|([NnCc])(?:-term)?)\((.+)\)")


def modifications(cell: str, sites: str) -> Iterator[tuple[int, mods.Shift]]:
    """`15C(57.0214), N-term(42.0106)`"""
    for item in cell.split(","):
        found = _MODIFICATION.fullmatch(item.strip())
        if not found:
            raise ValueError(f"{item!r} is no modification")
        position = int(found[1]) if found[1] else 0 if found[2] in "Nn" else len(sites) - 1
        yield position, mods.written(found[3], mods.site_at(sites, position))


def proteins(batch: Batch) -> Strings:
    """`Protein` may have a description behind the accession. `Mapped Proteins` lists the others."""
    first = arrays.apply_distinct(batch.text("Protein"), lambda header: header.partition(" ")[0])
    others = accession_lists(batch.text_or_empty("Mapped Proteins"), ",")
    return arrays.concatenate(first, others, between=";")


def _after_own_columns(header: Header) -> int:
    return 1 + max(header.find(name) or 0 for name in ("Quan Usage", "Is Used", "Purity", "Mapped Proteins"))


def _channels(batch: Batch) -> dict[str, str]:
    """Later versions write `Intensity a`, and other figures of each channel beside it."""
    if not batch.has("Quan Usage", "Is Used"):
        return {}
    last = replace(batch.header, names=batch.header.names[_after_own_columns(batch.header) :])
    return columns_like(last, "Intensity~(.+)") or {
        name: name for name in last.names if _has_numbers(batch, name)
    }


def _has_numbers(batch: Batch, name: str) -> bool:
    try:
        batch.numbers(name)
    except InputError:  # a column that the user added
        return False
    return bool(name)


class WithChannels(TableFormat):
    def header(self, source: Source) -> Header:
        """Empty channels are all called NA, so a name that repeats gets its channel's number."""
        header = super().header(source)
        if header.find("Mapped Proteins") is None:
            return header
        first, times = _after_own_columns(header), Counter(header.names)
        channels = (
            f"{name}_{n}" if times[name] > 1 else name for n, name in enumerate(header.names[first:], 1)
        )
        return replace(header, names=(*header.names[:first], *channels))


PSMS = WithChannels(
    name="FragPipe psm.tsv",
    engine="FragPipe",
    known_by=has_columns(
        "Spectrum",
        "Peptide",
        any_of=("Mapped Proteins", "Assigned Modifications", "PeptideProphet Probability", "Spectrum File"),
        at_least=2,
    ),
    required=("Spectrum", "Peptide", "Protein"),
    filtered=True,
    psm_id="Spectrum",
    charge="Charge",
    retention_time_sec="Retention",
    peptide="Peptide",
    modifications=("Assigned Modifications", modifications),
    residue_before="Prev AA",
    residue_after="Next AA",
    proteins=proteins,
    is_decoy="Is Decoy",
    observed_mass=("Calibrated Observed Mass", "Observed Mass"),
    observed_mz=("Observed M/Z", "Calibrated Observed M/Z"),
    calculated_mass="Calculated Peptide Mass",
    intensity="Intensity",
    channels=_channels,
    scores=("PeptideProphet Probability", "Probability", "Expectation", "Hyperscore"),
    other_scores=("Nextscore", "SpectralSim", "RTScore", "Number of Missed Cleavages", "Qvalue"),
)


# --- FragPipe's tables of ions and peptides, which are filtered and have spectral counts.
#
# The `combined_` ones have a column per experiment. ion.tsv and peptide.tsv hold one experiment, and do not
# name it. Without `Modified Sequence`, a row pools a peptide's forms, so its modifications are not read.

_SEQUENCES = ("Peptide Sequence", "Peptide", "Sequence")
_has_its_columns = has_columns("Protein", any_of=("Mapped Proteins", "Assigned Modifications", "Entry Name"))


def _is_per_peptide(cells: set[str]) -> bool:
    has_amounts = any(cell.endswith(("spectralcount", "intensity")) for cell in cells)
    return (
        _has_its_columns(cells)
        and has_columns(any_of=_SEQUENCES)(cells)
        and has_amounts
        and "spectrum" not in cells
    )


def _samples(header: Header) -> list[Sample]:
    return samples_of(
        spectra=columns_like(header, r"(.+)~Spectral Count"),
        intensity=columns_like(header, r"(.+)(?<!.MaxLFQ)~Intensity", r"(.+)~MaxLFQ Intensity"),
        status=columns_like(header, r"(.+)~Match Type"),
        retention_time_sec=columns_like(header, r"(.+)~Apex Retention Time"),
    )


def _assigned(batch: Batch) -> Strings | None:
    return batch.text_or_empty("Assigned Modifications") if batch.has("Modified Sequence") else None


PEPTIDES = WithChannels(
    name="FragPipe ions or peptides",
    engine="FragPipe",
    known_by=_is_per_peptide,
    required=("Protein",),
    filtered=True,
    charge="Charge",
    spectra="Spectral Count",
    peptide=_SEQUENCES,
    modifications=(_assigned, modifications),
    residue_before="Prev AA",
    residue_after="Next AA",
    proteins=proteins,
    intensity="Intensity",
    samples=_samples,
    scores=("Probability",),
)


# --- MSFragger's own table, which holds one run and does not name it.
#
# The proteins are whole FASTA headers: one under `protein` and the others under `alternative_proteins`,
# joined by `@@`, or in later versions all under `proteins`, joined by semicolons.


def _proteins(batch: Batch) -> Strings:
    """A semicolon that a blank follows belongs to a description."""
    if batch.has("proteins"):
        return pc.replace_substring(batch.text("proteins"), "; ", " ")
    headers = arrays.concatenate(
        batch.text("protein"), batch.text_or_empty("alternative_proteins"), between="@@"
    )
    return pc.replace_substring(pc.replace_substring(headers, "; ", " "), "@@", ";")


MSFRAGGER = TableFormat(
    name="MSFragger table",
    engine="MSFragger",
    known_by=has_columns("scannum", "peptide", any_of=("expectscore", "modification_info", "num_tol_term")),
    required=("scannum", "peptide"),
    scan="scannum",
    charge="charge",
    rank="hit_rank",
    retention_time_sec=minutes("retention_time"),
    peptide="peptide",
    modifications=("modification_info", modifications),
    residue_before="peptide_prev_aa",
    residue_after="peptide_next_aa",
    proteins=_proteins,
    observed_mass="precursor_neutral_mass",
    calculated_mass="calc_neutral_pep_mass",
    scores=("expectscore", "hyperscore"),
    other_scores=("nextscore", "num_matched_ions", "tot_num_ions", "num_missed_cleavages"),
)
