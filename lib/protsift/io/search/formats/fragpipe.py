"""FragPipe's psm.tsv, which is already filtered.

`Spectrum` is run.scan.scan.charge; `Spectrum File` is not the raw file. `Modified Peptide` leaves fixed
modifications out and rounds the others, so they are taken from `Assigned Modifications`.
"""

import re
from collections.abc import Iterator

from protsift import arrays
from protsift.io.files import delimited
from protsift.io.files.source import Source
from protsift.io.search.hits import (
    Hits,
    Settings,
    accession_lists,
    flank_columns,
    listed_modifications,
    mass_columns,
    optional_text,
    score_columns,
    true_or_null,
)
from protsift.io.search.psm_ids import split_ids
from protsift.psms import modifications as mods

NAME = "FragPipe psm.tsv"
_PREFERRED = ("PeptideProphet Probability", "Probability", "Expectation", "Hyperscore")
_OTHERS = ("Nextscore", "SpectralSim", "RTScore", "Number of Missed Cleavages", "Qvalue")
_MODIFICATION = re.compile(r"(?:(\d+)[A-Z]|([NnCc])(?:-term)?)\((.+)\)")


def recognise(source: Source) -> bool:
    def fits(cells: set[str]) -> bool:
        typical = {"mappedproteins", "assignedmodifications", "peptideprophetprobability", "spectrumfile"}
        return {"spectrum", "peptide"} <= cells and len(cells & typical) > 1

    return delimited.find_header(source, fits) is not None


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    header = delimited.require_header(source, "a FragPipe table", "Spectrum", "Peptide", "Protein")
    for batch in delimited.batches(source, header):
        columns = split_ids(batch.filled("Spectrum"), settings.id_pattern)
        listed = optional_text(batch, "Assigned Modifications")
        columns |= listed_modifications(batch, "Peptide", listed, _modifications)
        columns |= flank_columns(batch, "Prev AA", columns["peptide"], "Next AA")
        mapped = accession_lists(optional_text(batch, "Mapped Proteins"), ",")
        first = arrays.apply_distinct(batch.text("Protein"), lambda name: name.partition(" ")[0])
        columns["proteins"] = arrays.concatenate(first, mapped, between=";")
        columns |= mass_columns(
            batch, ["Calibrated Observed Mass", "Observed Mass"], ["Calculated Peptide Mass"]
        )
        if batch.has("Charge"):
            columns["charge"] = batch.integers("Charge")
        if batch.has("Is Decoy"):
            columns["is_decoy"] = true_or_null(batch.flags("Is Decoy"))
        scores = score_columns(batch, _PREFERRED + _OTHERS, settings)
        yield Hits("FragPipe", columns, scores, _PREFERRED, filtered=True)


def _modifications(cell: str, sites: str) -> Iterator[tuple[int, mods.Shift]]:
    """`15C(57.0214), N-term(42.0106)`"""
    for item in cell.split(","):
        found = _MODIFICATION.fullmatch(item.strip())
        if not found:
            raise ValueError(f"{item!r} is no modification")
        position = int(found[1]) if found[1] else 0 if found[2] in "Nn" else len(sites) - 1
        yield position, mods.written(found[3], mods.site_at(sites, position))
