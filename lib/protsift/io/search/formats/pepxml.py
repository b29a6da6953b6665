"""pepXML, from search engines and the Prophets.

The namespace may be absent, and a file may hold several runs. Modification masses are totals: the
residue's own mass is in them, and the terminal ones hold H or OH. They may be average masses, so the
shift that the search declares is preferred to a subtraction. MSFragger calls itself X! Tandem.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import pyarrow.compute as pc

from protsift.core.names import run_name
from protsift.io import xml
from protsift.io.search.hits import (
    PATH,
    POSSIBLE_RUN,
    RANK,
    TITLED_RUN,
    CodedFormat,
    Hits,
    Records,
    Settings,
    accession,
    checked_peptide,
    flank_columns,
    lenient_numbers,
    mass_columns,
    observed_mz,
)
from protsift.io.search.psm_ids import title_columns
from protsift.io.search.runs import RanksToRead, fallback_run
from protsift.io.source import Source
from protsift.io.xml import Element
from protsift.psms import modifications as mods
from protsift.psms.scores import PREFERRED

_PROPHETS = {"interprophet_result": "iProphet probability", "peptideprophet_result": "probability"}
_FIELDS = (
    *("spectrum", "spectrumNativeID", "start_scan", "assumed_charge", "precursor_neutral_mass"),
    *("retention_time_sec", "hit_rank"),
    *("peptide", "peptidoform", "proteins", "peptide_prev_aa", "peptide_next_aa", "calc_neutral_pep_mass"),
)


@dataclass
class _Search:
    """One run's search."""

    path: str  # Crux writes NA, and then only the titles name the run
    number: int = 0  # in its file
    engine: str = "unknown"
    declared: dict[str, list[tuple[float, float]]] = field(default_factory=dict)  # by site: total, shift
    fixed: dict[str, float] = field(default_factory=dict)


def recognise(source: Source) -> bool:
    return xml.root_name(source) == "msms_pipeline_analysis"


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    search, records = _Search(""), Records(source, *_FIELDS)
    ranks = RanksToRead(settings.chimeric)
    for element in xml.elements(source, ("search_summary", "spectrum_query"), opening=("msms_run_summary",)):
        name = xml.local_name(element)
        if records.full or (name != "spectrum_query" and len(records)):
            yield _hand_on(records, search)
        try:
            if name == "spectrum_query":
                _query(element, search, records, ranks)
            elif name == "search_summary":
                _summary(element, search)
            else:
                search = _Search(re.sub(r"^(NA|null)$", "", element.get("base_name", "")), search.number + 1)
        except (KeyError, ValueError) as error:
            raise xml.damaged(source, element, error) from None
    if len(records):
        yield _hand_on(records, search)


def _summary(element: Element, search: _Search) -> None:
    fragger = "msfragger" in element.get("search_engine_version", "").lower()
    search.engine = "MSFragger" if fragger else element.get("search_engine") or "unknown"
    search.fixed = {}
    for mod in element.iterchildren("{*}aminoacid_modification", "{*}terminal_modification"):
        site = mod.get("aminoacid") or mod.attrib["terminus"].lower()
        if len(site) != 1:
            raise ValueError(f"{site!r} is no residue or terminus")
        shift = _number(mod, "massdiff")
        total = _number(mod, "mass") if mod.get("mass") else shift + mods.TOTAL_BASE.get(site, 0)
        search.declared.setdefault(site, []).append((total, shift))
        anywhere = not mod.get("peptide_terminus") and mod.get("protein_terminus", "") in ("N", "")
        if mod.get("variable") == "N" and anywhere:
            search.fixed[site] = search.fixed.get(site, 0) + shift


def _query(query: Element, search: _Search, records: Records, ranks: RanksToRead) -> None:
    hits = [(int(hit.get("hit_rank", 1)), hit) for hit in query.iter("{*}search_hit")]
    if not hits:
        return
    get = query.get
    native = get("spectrumNativeID") or get("native_id")
    spectrum = (
        get("spectrum"),
        native,
        get("start_scan"),
        get("assumed_charge"),
        get("precursor_neutral_mass"),
        get("retention_time_sec"),
    )
    for rank, hit in ranks.of(hits):
        fields, scores = _hit(hit, search)
        records.add(xml.line_of(query), (*spectrum, rank, *fields), scores)


def _hit(hit: Element, search: _Search) -> tuple[tuple[str | None, ...], dict[str, str]]:
    peptide = checked_peptide(hit.attrib["peptide"])
    proteins, scores = [accession(hit.attrib["protein"])], {}
    totals: dict[int, float] = {}
    for child in hit:
        if (value := child.get("value")) is not None:  # a search_score or a parameter, and most children are
            scores[child.get("name", "")] = value
        elif (name := xml.local_name(child)) == "alternative_protein":
            proteins.append(accession(child.attrib["protein"]))
        elif name == "modification_info":
            totals |= _totals(child, len(peptide))
        elif name == "analysis_result":
            results = ((_PROPHETS.get(xml.local_name(result)), result) for result in child)
            scores |= {name: result.attrib["probability"] for name, result in results if name}
    fields = (peptide, _peptidoform(peptide, totals, search), ";".join(proteins))
    get = hit.get
    return (*fields, get("peptide_prev_aa"), get("peptide_next_aa"), get("calc_neutral_pep_mass")), scores


def _totals(info: Element, length: int) -> dict[int, float]:
    totals = {}
    for mod in info.iterchildren("{*}mod_aminoacid_mass"):
        position = int(mod.attrib["position"])
        if not 1 <= position <= length:
            raise ValueError(f"position {position} lies outside the peptide")
        totals[position] = _number(mod, "mass")
    for position, name in ((0, "mod_nterm_mass"), (length + 1, "mod_cterm_mass")):
        if info.get(name) and _number(info, name):
            totals[position] = _number(info, name)
    return totals


def _peptidoform(peptide: str, totals: dict[int, float], search: _Search) -> str:
    sites = f"n{peptide}c"
    shifts = {position: _shift(sites[position], total, search) for position, total in totals.items()}
    for site, shift in search.fixed.items():  # some engines leave the fixed ones out of the hit
        position = sites.find(site)
        while position >= 0:
            shifts.setdefault(position, shift)
            position = sites.find(site, position + 1)
    return mods.proforma(peptide, shifts.items()) if shifts else peptide


def _shift(site: str, total: float, search: _Search) -> float:
    excess = total - mods.TOTAL_BASE.get(site, 0)
    for mass, shift in search.declared.get(site, ()):
        if abs(mass - total) < 0.006:  # a variable modification's total may hold a fixed one as well
            readings = (shift, shift + search.fixed.get(site, 0))
            return next((reading for reading in readings if abs(reading - excess) < 0.5), excess)
    return mods.recognise(excess, site, 0.006) or excess


def _hand_on(records: Records, search: _Search) -> Hits:
    batch, scores = records.take()
    columns = {name: batch.text(name) for name in ("peptide", "peptidoform", "proteins")}
    columns |= flank_columns(batch, "peptide_prev_aa", "peptide", "peptide_next_aa")
    columns |= mass_columns(batch, ["precursor_neutral_mass"], ["calc_neutral_pep_mass"])
    titled, native, scan = (
        title_columns(batch.text("spectrum")),
        batch.text("spectrumNativeID"),
        batch.integers("start_scan"),
    )
    # Engines write scan 0 for a peak list without scans. Then the title tells the spectra apart.
    counted = pc.greater(scan, 0).fill_null(False)
    title = pc.replace_substring_regex(batch.text("spectrum"), r"(\.\d+\.\d+)\.\d{1,2}$", r"\1")
    titled_scan = pc.if_else(pc.greater(titled["scan"], 0), titled["scan"], None)
    columns["scan"] = pc.if_else(counted, scan, titled_scan)
    columns["spectrum"] = pc.if_else(
        pc.or_(columns["scan"].is_valid(), pc.not_equal(native, "")), native, title
    )
    columns |= {"run": run_name(search.path) or titled["run"], PATH: search.path, TITLED_RUN: titled["run"]}
    columns[POSSIBLE_RUN] = f"{run_name(search.path) or fallback_run(batch.source)}_{search.number}"
    columns |= {"charge": batch.integers("assumed_charge"), RANK: batch.integers("hit_rank")}
    columns["observed_mz"] = observed_mz(batch.numbers("precursor_neutral_mass"), columns["charge"])
    columns["retention_time_sec"] = lenient_numbers(batch.text("retention_time_sec"))
    return Hits(search.engine, columns, scores, PREFERRED)


def _number(element: Element, name: str) -> float:
    value = float(element.attrib[name])
    if not math.isfinite(value):
        raise ValueError(f"{name} is {value}")
    return value


FORMAT = CodedFormat("pepXML", recognise, read)
