"""OpenMS idXML.

Each spectrum says which score its hits have and which way it points; there are no ranks. Modifications
are names in brackets that may nest, and a mass without a sign includes its residue. A `target+decoy`
peptide is a target. A merged file lists its raw files, and each spectrum has an index into that list, or
it has an identification run for each. After a tool that places modifications, the main score is about the
site, and the match's own is among the parameters.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from protsift import arrays
from protsift.io import xml
from protsift.io.search import convert
from protsift.io.search.hits import Hits, RanksToRead, Records, Settings, walk, xml_format
from protsift.io.search.runs import fallback_run
from protsift.io.source import Source
from protsift.io.xml import Element
from protsift.psms.scores import CONFIDENCES, PREFERRED, is_about_the_site

_PROTEIN_ENDS = str.maketrans("[]", "--")
_FIELDS = """spectrum_reference path search retention_time_sec=RT observed_mz=MZ rank=rank peptide=sequence
charge=charge proteins=proteins is_decoy=target_decoy before=aa_before after=aa_after"""


class _Scoring(NamedTuple):
    engine: str
    name: str
    higher: bool


def _read(source: Source, settings: Settings) -> Iterator[Hits]:
    file = _File(source, settings)
    whole = {"ProteinHit": file.protein, "PeptideIdentification": file.spectrum}
    whole |= {"UserParam": file.parameter, "userParam": file.parameter}
    for _ in walk(source, whole, {"IdentificationRun": file.start_search}):
        yield from (_hits(scoring, records) for scoring, records in file.records.items() if records.full)
    yield from (_hits(scoring, records) for scoring, records in file.records.items() if records)


FORMAT = xml_format("idXML", ["IdXML"], _read)


class _File:
    """What has been read so far."""

    def __init__(self, source: Source, settings: Settings) -> None:
        self.engine, self.runs, self.searches = "unknown", [""], 0
        self.proteins: dict[str, tuple[str, bool]] = {}  # accession, and whether it is a decoy
        self.records: dict[_Scoring, Records] = defaultdict(lambda: Records(source, _FIELDS))
        self.ranks = RanksToRead(settings.chimeric)

    def start_search(self, element: Element) -> None:
        self.engine, self.runs = element.get("search_engine") or "unknown", [""]
        self.searches += 1

    def parameter(self, element: Element) -> None:
        if element.get("name") == "spectra_data":
            self.runs = [path.strip() for path in element.get("value", "").strip("[]").split(",")]

    def protein(self, element: Element) -> None:
        is_decoy = _parameters(element).get("target_decoy") == "decoy"
        self.proteins[element.attrib["id"]] = (convert.accession(element.attrib["accession"]), is_decoy)

    def spectrum(self, element: Element) -> None:
        get, own = element.get, _parameters(element)
        higher = element.attrib["higher_score_better"].lower() in ("true", "1")
        scoring = _Scoring(self.engine, get("score_type") or "score", higher)
        reference = get("spectrum_reference") or own.get("spectrum_reference")
        if not reference and get("RT"):
            reference = f"RT={get('RT')} MZ={get('MZ')}"
        for rank, hit in self.ranks.of(_ranked(element, scoring)):
            spectrum = (reference, _run(own, self.runs), str(self.searches), get("RT"), get("MZ"), rank)
            scores = {p.get("name", ""): p.get("value", "") for p in hit if p.get("type") in ("float", "int")}
            scores[scoring.name] = hit.attrib["score"]
            self.records[scoring].add(xml.line_of(hit), spectrum + self._fields(hit), scores)

    def _fields(self, hit: Element) -> tuple[str | None, ...]:
        held = [self.proteins[name] for name in hit.get("protein_refs", "").split()]
        kind = _parameters(hit).get("target_decoy")
        is_decoy = kind == "decoy" if kind else bool(held) and all(decoy for _, decoy in held)
        proteins = [name for name, decoy in held if not decoy and not is_decoy] or [name for name, _ in held]
        flanks = (hit.get(f"aa_{side}", "")[:1].translate(_PROTEIN_ENDS) for side in ("before", "after"))
        return hit.attrib["sequence"], hit.get("charge"), ";".join(proteins), str(is_decoy), *flanks


def _parameters(element: Element) -> dict[str, str]:
    return {child.get("name", ""): child.get("value", "") for child in element}


def _ranked(element: Element, scoring: _Scoring) -> list[tuple[int, Element]]:
    """Equal scores share a rank. A hit without a score comes last."""
    hits = [(float(hit.attrib["score"]), hit) for hit in element.iterchildren("{*}PeptideHit")]
    levels = sorted({score for score, _ in hits if not math.isnan(score)}, reverse=scoring.higher)
    ranks = {score: rank for rank, score in enumerate(levels, 1)}
    return [(ranks.get(score, len(levels) + 1), hit) for score, hit in hits]


def _run(own: dict[str, str], runs: list[str]) -> str:
    if "file_origin" in own and not any(runs):
        return own["file_origin"]
    if len(runs) == 1:
        return runs[0]
    index = int(own["map_index" if "map_index" in own and "id_merge_index" not in own else "id_merge_index"])
    if not 0 <= index < len(runs):
        raise ValueError(f"there is no raw file {index}")
    return runs[index]


def _hits(scoring: _Scoring, records: Records) -> Hits:
    batch, hits = records.take(scoring.engine, [scoring.name], totals=True)
    hits.columns |= convert.native_columns(batch.text("spectrum_reference")) | convert.run_columns(
        batch.text("path")
    )
    numbered = arrays.concatenate(fallback_run(batch.source), batch.text("search"), between="_")
    hits.columns[convert.TITLED_RUN] = convert.filled_or(hits.columns["run"], numbered)
    if is_about_the_site(scoring.name):
        return replace(hits, preferred=(*CONFIDENCES["pep"], *PREFERRED))
    return replace(hits, directions={scoring.name: "higher" if scoring.higher else "lower"})
