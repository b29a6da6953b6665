"""PeptideShaker's PSM reports: the default one, which is filtered, and those with unvalidated hits.

`Modified Sequence` has short names that users can change, so the two lists of modifications are read. A
terminal modification is listed at the residue next to its terminus.
"""

import re
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Strings
from protsift.io.batch import Batch
from protsift.io.delimited import has_columns
from protsift.io.search import convert
from protsift.io.search.table_format import TableFormat, charges, converted, letter
from protsift.psms import modifications as mods

_REQUIRED = ("Protein(s)", "Sequence", "Spectrum Title")
_MODIFICATION = re.compile(r"[\s,;]*(.+?) ?\((\d+(?:[:,;][^()]*)?)\)\s*(?:[,;]|$)")


def _both_lists(batch: Batch) -> Strings:
    lists = (convert.first_filled(batch, f"{kind} Modifications") for kind in ("Fixed", "Variable"))
    return pc.utf8_trim(arrays.concatenate(*lists, between=","), ",")


def _modifications(cell: str, sites: str) -> Iterator[tuple[int, mods.Shift]]:
    """`Phosphorylation of T(8, 9), Acetylation of protein N-term(1)`"""
    for found in convert.items(_MODIFICATION, cell):
        name = found[1]
        for place in re.split("[,;]", found[2]):
            end = {"n-term": 0, "c-term": len(sites) - 1}.get(name[-6:].lower())
            position = int(place.partition(":")[0]) if end is None else end
            yield position, mods.written(name, mods.site_at(sites, position))


def _proteins(batch: Batch) -> Strings:
    """Some versions put a blank after each comma of the list. There, a bare comma is part of an accession."""
    cells = batch.text("Protein(s)")
    places = batch.text_or_empty("Position", "AAs Before")
    is_one = pc.and_(pc.not_equal(places, ""), pc.invert(pc.match_substring(places, ";")))
    is_spaced = pc.or_(pc.match_substring(cells, ", "), pc.or_(is_one, pc.match_substring(places, "; ")))
    return pc.if_else(is_spaced, *(pc.replace_substring(cells, comma, ";") for comma in (", ", ",")))


def _is_validated(batch: Batch) -> pa.Array | None:
    if not batch.has("Validation"):
        return None
    return pc.is_in(pc.utf8_lower(batch.text("Validation")), arrays.strings(["confident", "doubtful"]))


FORMAT = TableFormat(
    name="PeptideShaker PSM report",
    engine="PeptideShaker",
    known_by=has_columns(*_REQUIRED, any_of=("Validation", "Identification Charge", "D-score", "AAs Before")),
    required=_REQUIRED,
    accepted=_is_validated,
    spectrum_title="Spectrum Title",
    run="Spectrum File",
    scan=lambda batch: convert.whole_numbers(batch.text_or_empty("Spectrum Scan Number")),
    charge=charges("Identification Charge", "Measured Charge"),
    rank="Rank",
    retention_time_sec="RT",
    peptide="Sequence",
    modifications=(_both_lists, _modifications),
    residue_before=lambda batch: pc.replace_substring_regex(
        batch.text_or_empty("AAs Before"), r"^[A-Z]?([A-Z]).*", r"\1"
    ),
    residue_after=letter(0, "AAs After"),
    proteins=_proteins,
    is_decoy="Decoy",
    observed_mz="m/z",
    mass_error_ppm="Precursor m/z Error [ppm]",
    scores=("Confidence [%]",),
    probability=converted("Confidence [%]", lambda percent: percent / 100),
)
