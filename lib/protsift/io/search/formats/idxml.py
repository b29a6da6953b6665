"""OpenMS idXML.

Each spectrum says which score its hits have and which way it points; there are no ranks. Modifications
are names in brackets that may nest, and a mass without a sign includes its residue. A `target+decoy`
peptide is a target. A merged file lists its raw files, and each spectrum has an index into that list, or
it has an identification run for each. After a tool that places modifications, the main score is about the
site, and the match's own is among the parameters.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import pyarrow.compute as pc

from protsift import arrays
from protsift.io import xml
from protsift.io.search.hits import (
    RANK,
    TITLED_RUN,
    CodedFormat,
    Hits,
    Records,
    Settings,
    accession,
    flank_columns,
    lenient_numbers,
    peptide_columns,
    true_or_null,
)
from protsift.io.search.psm_ids import native_columns, run_columns
from protsift.io.search.runs import RanksToRead, fallback_run
from protsift.io.source import Source
from protsift.io.xml import Element
from protsift.psms.scores import CONFIDENCES, PREFERRED, is_about_the_site

_FIELDS = (
    "spectrum_reference",
    "path",
    "search",
    "RT",
    "MZ",
    "rank",
    "sequence",
    "charge",
    "proteins",
    "target_decoy",
    "before",
    "after",
)


class _Scoring(NamedTuple):
    engine: str
    name: str
    higher: bool


def recognise(source: Source) -> bool:
    return xml.root_name(source) == "IdXML"


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    engine, runs, searches = "unknown", [""], 0
    proteins: dict[str, tuple[str, bool]] = {}  # accession, and whether it is a decoy
    gathered: dict[_Scoring, Records] = {}
    ranks = RanksToRead(settings.chimeric)
    whole = ("ProteinHit", "PeptideIdentification", "UserParam", "userParam")
    for element in xml.elements(source, whole, opening=("IdentificationRun",)):
        name = xml.local_name(element)
        try:
            if name == "IdentificationRun":
                engine, runs, searches = element.get("search_engine") or "unknown", [""], searches + 1
            elif name == "ProteinHit":
                decoy = _parameters(element).get("target_decoy") == "decoy"
                proteins[element.attrib["id"]] = (accession(element.attrib["accession"]), decoy)
            elif name == "PeptideIdentification":
                higher = element.attrib["higher_score_better"].lower() in ("true", "1")
                scoring = _Scoring(engine, element.get("score_type") or "score", higher)
                if scoring not in gathered:
                    gathered[scoring] = Records(source, *_FIELDS)
                spectrum = _spectrum(element, runs, searches)
                for rank, hit in ranks.of(_ranked(element, scoring)):
                    _add(hit, (*spectrum, rank), scoring, proteins, gathered[scoring])
                if gathered[scoring].full:
                    yield _hand_on(scoring, gathered[scoring])
            elif element.get("name") == "spectra_data":
                runs = [path.strip() for path in element.get("value", "").strip("[]").split(",")]
        except (KeyError, ValueError) as error:
            raise xml.damaged(source, element, error) from None
    yield from (_hand_on(scoring, records) for scoring, records in gathered.items() if len(records))


def _parameters(element: Element) -> dict[str, str]:
    return {child.get("name", ""): child.get("value", "") for child in element}


def _spectrum(element: Element, runs: list[str], search: int) -> tuple[str | None, ...]:
    own = _parameters(element)
    reference = element.get("spectrum_reference") or own.get("spectrum_reference")
    if not reference and element.get("RT"):
        reference = f"RT={element.get('RT')} MZ={element.get('MZ')}"
    has_hits = element.find("{*}PeptideHit") is not None
    return reference, _run(own, runs) if has_hits else "", str(search), element.get("RT"), element.get("MZ")


def _ranked(element: Element, scoring: _Scoring) -> list[tuple[int, Element]]:
    """Equal scores share a rank. A hit without a score comes last."""
    hits = [(float(hit.attrib["score"]), hit) for hit in element.iterchildren("{*}PeptideHit")]
    levels = sorted({score for score, _ in hits if not math.isnan(score)}, reverse=scoring.higher)
    ranks = {score: rank for rank, score in enumerate(levels, 1)}
    return [(ranks.get(score, len(levels) + 1), hit) for score, hit in hits]


def _add(
    hit: Element,
    spectrum: tuple[str | None, ...],
    scoring: _Scoring,
    proteins: dict[str, tuple[str, bool]],
    records: Records,
) -> None:
    held = [proteins[name] for name in hit.get("protein_refs", "").split()]
    kind = _parameters(hit).get("target_decoy") or ("decoy" if held and all(d for _, d in held) else "")
    targets = [name for name, decoy in held if not decoy and kind != "decoy"]
    fields = (
        *(hit.attrib["sequence"], hit.get("charge"), ";".join(targets or [name for name, _ in held]), kind),
        *(hit.get(flank, "")[:1].replace("[", "-").replace("]", "-") for flank in ("aa_before", "aa_after")),
    )
    scores = {p.get("name", ""): p.get("value", "") for p in hit if p.get("type") in ("float", "int")}
    records.add(xml.line_of(hit), spectrum + fields, scores | {scoring.name: hit.attrib["score"]})


def _run(own: dict[str, str], runs: list[str]) -> str:
    if "file_origin" in own and not any(runs):
        return own["file_origin"]
    if len(runs) == 1:
        return runs[0]
    index = int(
        own["map_index"] if "map_index" in own and "id_merge_index" not in own else own["id_merge_index"]
    )
    if not 0 <= index < len(runs):
        raise ValueError(f"there is no raw file {index}")
    return runs[index]


def _hand_on(scoring: _Scoring, records: Records) -> Hits:
    batch, scores = records.take()
    columns = native_columns(batch.text("spectrum_reference")) | peptide_columns(
        batch, "sequence", totals=True
    )
    columns |= flank_columns(batch, "before", columns["peptide"], "after")
    columns |= {
        RANK: batch.integers("rank"),
        "retention_time_sec": lenient_numbers(batch.text("RT")),
        "observed_mz": lenient_numbers(batch.text("MZ")),
        "proteins": batch.text("proteins"),
        "charge": batch.integers("charge"),
    }
    columns["is_decoy"] = true_or_null(pc.equal(batch.text("target_decoy"), "decoy"))
    columns |= run_columns(batch.text("path"))
    numbered = arrays.concatenate(fallback_run(batch.source), batch.text("search"), between="_")
    columns[TITLED_RUN] = pc.if_else(pc.equal(columns["run"], ""), numbered, columns["run"])
    if is_about_the_site(scoring.name):
        return Hits(scoring.engine, columns, scores, (*CONFIDENCES["pep"], *PREFERRED))
    direction = {scoring.name: "higher" if scoring.higher else "lower"}
    return Hits(scoring.engine, columns, scores, [scoring.name], direction)


FORMAT = CodedFormat("idXML", recognise, read)
