"""FragPipe's psm.tsv, which is already filtered.

`Spectrum` is run.scan.scan.charge; `Spectrum File` is not the raw file. `Modified Peptide` leaves fixed
modifications out and rounds the others, so they are taken from `Assigned Modifications`.
"""

import re
from collections.abc import Iterator

from protsift import arrays
from protsift.arrays import Strings
from protsift.io.files.batch import Batch
from protsift.io.files.delimited import has_columns
from protsift.io.search.conversions import accession_lists
from protsift.io.search.table_format import TableFormat
from protsift.psms import modifications as mods

_MODIFICATION = re.compile(r"(?:(\d+)[A-Z]|([NnCc])(?:-term)?)\((.+)\)")


def _modifications(cell: str, sites: str) -> Iterator[tuple[int, mods.Shift]]:
    """`15C(57.0214), N-term(42.0106)`"""
    for item in cell.split(","):
        found = _MODIFICATION.fullmatch(item.strip())
        if not found:
            raise ValueError(f"{item!r} is no modification")
        position = int(found[1]) if found[1] else 0 if found[2] in "Nn" else len(sites) - 1
        yield position, mods.written(found[3], mods.site_at(sites, position))


def _proteins(batch: Batch) -> Strings:
    """`Protein` may have a description behind the accession. `Mapped Proteins` lists the others."""
    first = arrays.apply_distinct(batch.text("Protein"), lambda header: header.partition(" ")[0])
    others = accession_lists(batch.text_or_empty("Mapped Proteins"), ",")
    return arrays.concatenate(first, others, between=";")


FORMAT = TableFormat(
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
    peptide="Peptide",
    modifications=("Assigned Modifications", _modifications),
    residue_before="Prev AA",
    residue_after="Next AA",
    proteins=_proteins,
    is_decoy="Is Decoy",
    observed_mass=("Calibrated Observed Mass", "Observed Mass"),
    calculated_mass="Calculated Peptide Mass",
    scores=("PeptideProphet Probability", "Probability", "Expectation", "Hyperscore"),
    other_scores=("Nextscore", "SpectralSim", "RTScore", "Number of Missed Cleavages", "Qvalue"),
)
