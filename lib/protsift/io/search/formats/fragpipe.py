"""FragPipe's psm.tsv, which is already filtered.

`Spectrum` is run.scan.scan.charge; `Spectrum File` is not the raw file. `Modified Peptide` leaves fixed
modifications out and rounds the others, so they are taken from `Assigned Modifications`. The reporter
channels come last, under the names that the user gave them.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from protsift import arrays
from protsift.arrays import Strings
from protsift.core.errors import InputError
from protsift.io.files.batch import Batch, Header
from protsift.io.files.delimited import has_columns
from protsift.io.files.source import Source
from protsift.io.search.conversions import accession_lists
from protsift.io.search.samples import columns_like
from protsift.io.search.table_format import TableFormat
from protsift.psms import modifications as mods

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


FORMAT = WithChannels(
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
