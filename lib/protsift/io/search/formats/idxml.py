"""OpenMS idXML.

Each spectrum says which score its hits have and which way it points; there are no ranks. Modifications
are names in brackets that may nest, and a mass without a sign includes its residue. A `target+decoy`
peptide is a target. A merged file lists its raw files, and each spectrum has an index into that list, or
it has an identification run for each. A comma in that list is written as a backslash and a bar. After a tool
that places modifications, the main score is about the site, and the match's own is among the parameters.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from protsift import arrays
from protsift.core.names import fold
from protsift.io import xml
from protsift.io.search import convert
from protsift.io.search.hits import (
    PROTEIN_Q_VALUE,
    Hits,
    RanksToRead,
    Records,
    Settings,
    description,
    protein_q_columns,
    walk,
    withdrawing,
    xml_format,
)
from protsift.io.search.runs import fallback_run
from protsift.io.source import Source
from protsift.io.xml import Element
from protsift.psms.scores import CONFIDENCES, PREFERRED, is_about_the_site

_PROTEIN_ENDS = str.maketrans("[]", "--")
_FIELDS = """spectrum_reference path search origin retention_time_sec=RT observed_mz=MZ rank=rank
peptide=sequence charge=charge proteins=proteins is_decoy=target_decoy before=aa_before after=aa_after
description=Description"""


class _Scoring(NamedTuple):
    engine: str
    name: str
    higher: bool


def _read(source: Source, settings: Settings) -> Iterator[Hits]:
    file = _File(source, settings)
    whole = {"ProteinHit": file.protein, "PeptideIdentification": file.spectrum}
    whole |= {"UserParam": file.parameter, "userParam": file.parameter}
    opening = {"IdentificationRun": file.start_search, "ProteinIdentification": file.start_proteins}
    for _ in walk(source, whole, opening):
        yield from (_hits(*own, file.q_values) for own in file.records.items() if own[1].full)
    yield from (_hits(*own, file.q_values) for own in file.records.items() if own[1])
    if file.searches > 1:  # the q-values of each hold for it alone
        yield withdrawing(PROTEIN_Q_VALUE)


FORMAT = xml_format("idXML", ["IdXML"], _read)


class _File:
    """What has been read so far."""

    def __init__(self, source: Source, settings: Settings) -> None:
        self.engine, self.runs, self.searches = "unknown", [""], 0
        self.source, self.repeat, self.has_q_values = source, "", False
        self.times_searched: Counter[tuple[str, str | None]] = Counter()  # by engine and parameters
        self.proteins: dict[str, tuple[str, bool, str]] = {}  # accession, whether a decoy, description
        self.q_values: dict[str, float] = {}  # by accession
        self.records: dict[_Scoring, Records] = defaultdict(lambda: Records(source, _FIELDS, settings.score))
        self.ranks = RanksToRead(settings.chimeric)

    def start_search(self, element: Element) -> None:
        self.engine, self.runs = element.get("search_engine") or "unknown", [""]
        self.searches += 1
        # The same search again is one of another run, where a time and an m/z mean another spectrum.
        self.times_searched[search := (self.engine, element.get("search_parameters_ref"))] += 1
        self.repeat = f" search={self.times_searched[search]}" * (self.times_searched[search] > 1)

    def start_proteins(self, element: Element) -> None:
        self.has_q_values = "qvalue" in fold(element.get("score_type", ""))

    def parameter(self, element: Element) -> None:
        if element.get("name") == "spectra_data":
            listed = element.get("value", "").strip().removeprefix("[").removesuffix("]").split(",")
            paths = (path.strip().replace("\\|", ",") for path in listed)
            self.runs = ["" if path == "UNKNOWN" else path for path in paths]

    def protein(self, element: Element) -> None:
        own, name = _parameters(element), convert.accession(header := element.attrib["accession"])
        described = description(name, own.get("Description") or header)
        self.proteins[element.attrib["id"]] = (name, own.get("target_decoy") == "decoy", described)
        if self.has_q_values and 0 <= (q_value := float(element.attrib["score"])) <= 1:
            self.q_values[name] = q_value

    def spectrum(self, element: Element) -> None:
        get, own = element.get, _parameters(element)
        higher = element.attrib["higher_score_better"].lower() in ("true", "1")
        scoring = _Scoring(self.engine, get("score_type") or "score", higher)
        reference = get("spectrum_reference") or own.get("spectrum_reference")
        if not reference and get("RT"):
            reference = f"RT={get('RT')} MZ={get('MZ')}{self.repeat}"
        origin = (self._run(element, own), str(self.searches), own.get("file_origin"))
        for rank, hit in self.ranks.of(_ranked(element, scoring)):
            spectrum = (reference, *origin, get("RT"), get("MZ"), rank)
            scores = {p.get("name", ""): p.get("value", "") for p in hit if p.get("type") in ("float", "int")}
            scores[scoring.name] = hit.attrib["score"]
            self.records[scoring].add(xml.line_of(hit), spectrum + self._fields(hit), scores)

    def _fields(self, hit: Element) -> tuple[str | None, ...]:
        held = [self.proteins[name] for name in hit.get("protein_refs", "").split()]
        kind = _parameters(hit).get("target_decoy")
        is_decoy = kind == "decoy" if kind else bool(held) and all(decoy for _, decoy, _ in held)
        held = [protein for protein in held if not protein[1] and not is_decoy] or held
        proteins, described = ";".join([name for name, _, _ in held]), held[0][2] if held else ""
        flanks = (hit.get(f"aa_{side}", "")[:1].translate(_PROTEIN_ENDS) for side in ("before", "after"))
        return hit.attrib["sequence"], hit.get("charge"), proteins, str(is_decoy), *flanks, described

    def _run(self, spectrum: Element, own: dict[str, str]) -> str:
        """map_index is the older name of the index. Beside one raw file it means something else."""
        runs, is_named = self.runs, any(self.runs)
        index = own.get("id_merge_index", None if is_named and len(runs) == 1 else own.get("map_index"))
        if "file_origin" in own and (not is_named or (index is None and len(runs) > 1)):
            return own["file_origin"]
        if index is None and len(runs) > 1:
            problem = f"the file lists {len(runs)} raw files, so each spectrum needs 'id_merge_index'"
            remedy = "Merge the results with a recent IDMerger, or give each run's own file"
            raise self.source.error(f"{problem}. {remedy}", xml.line_of(spectrum))
        if index is not None and not is_named:
            return f"{fallback_run(self.source)}_{int(index) + 1}"
        if not 0 <= int(index or 0) < len(runs):
            raise ValueError(f"there is no raw file {index}")
        return runs[int(index or 0)]


def _parameters(element: Element) -> dict[str, str]:
    return {child.get("name", ""): child.get("value", "") for child in element}


def _ranked(element: Element, scoring: _Scoring) -> list[tuple[int, Element]]:
    """Equal scores share a rank. A hit without a score comes last."""
    hits = [(float(hit.attrib["score"]), hit) for hit in element.iterchildren("{*}PeptideHit")]
    levels = sorted({score for score, _ in hits if not math.isnan(score)}, reverse=scoring.higher)
    ranks = {score: rank for rank, score in enumerate(levels, 1)}
    return [(ranks.get(score, len(levels) + 1), hit) for score, hit in hits]


def _hits(scoring: _Scoring, records: Records, q_values: dict[str, float]) -> Hits:
    preferred = (*CONFIDENCES["pep"], *PREFERRED) if is_about_the_site(scoring.name) else [scoring.name]
    batch, hits = records.take(scoring.engine, preferred, totals=True)
    hits.columns |= convert.native_columns(batch.text("spectrum_reference")) | convert.run_columns(
        batch.text("path")
    )
    numbered = arrays.concatenate(fallback_run(batch.source), batch.text("search"), between="_")
    hits.columns[convert.TITLED_RUN] = convert.filled_or(hits.columns["run"], numbered)
    hits.columns[convert.POSSIBLE_RUN] = convert.run_columns(batch.text("origin"))["run"]
    hits.columns |= protein_q_columns(hits.columns["proteins"], q_values)
    if is_about_the_site(scoring.name):
        return hits
    return replace(hits, directions={scoring.name: "higher" if scoring.higher else "lower"})
