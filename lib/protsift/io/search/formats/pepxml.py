"""pepXML, from search engines and the Prophets.

The namespace may be absent, and a file may hold several runs. Modification masses are totals: the
residue's own mass is in them, and the terminal ones hold H or OH. They may be average masses, so the
shift that the search declares is preferred to a subtraction. MSFragger calls itself X! Tandem.
A hit may count more proteins than it lists: Comet 2014 lists only the first.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import pyarrow as pa
import pyarrow.compute as pc

from protsift.core.names import run_name
from protsift.io import xml
from protsift.io.search import convert
from protsift.io.search.hits import Hits, RanksToRead, Records, Settings, description, walk, xml_format
from protsift.io.search.runs import fallback_run
from protsift.io.source import Source
from protsift.io.xml import Element
from protsift.psms import modifications as mods
from protsift.psms.scores import PREFERRED

_PROPHETS = {"interprophet_result": "iProphet probability", "peptideprophet_result": "probability"}
_FIELDS = """spectrum spectrumNativeID scan=start_scan charge=assumed_charge precursor_neutral_mass
retention_time_sec=retention_time_sec rank=hit_rank peptide=peptide peptidoform=peptidoform proteins=proteins
before=peptide_prev_aa after=peptide_next_aa calc_neutral_pep_mass description=protein_descr num_tot_proteins
is_rejected"""


@dataclass
class _Search:
    """One run's search."""

    path: str = ""  # Crux writes NA, and then only the titles name the run
    number: int = 0  # in its file
    engine: str = "unknown"
    declared: dict[str, list[tuple[float, float]]] = field(default_factory=dict)  # by site: total, shift
    fixed: dict[str, float] = field(default_factory=dict)


def _read(source: Source, settings: Settings) -> Iterator[Hits]:
    search, ranks = _Search(), RanksToRead(settings.chimeric)
    records = Records(source, _FIELDS, settings.score)

    def start_run(element: Element) -> None:
        nonlocal search
        search = _Search(re.sub(r"^(NA|null)$", "", element.get("base_name", "")), search.number + 1)

    whole = {
        "search_summary": lambda element: _summary(element, search),
        "spectrum_query": lambda element: _query(element, search, records, ranks),
    }
    for name in walk(source, whole, {"msms_run_summary": start_run}):
        if records.full or (name != "spectrum_query" and records):
            yield _hits(records, search)
    if records:
        yield _hits(records, search)


FORMAT = xml_format("pepXML", ["msms_pipeline_analysis"], _read)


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
    get = query.get
    spectrum = (get("spectrum"), get("spectrumNativeID") or get("native_id"), get("start_scan"))
    precursor = (get("assumed_charge"), get("precursor_neutral_mass"), get("retention_time_sec"))
    for rank, hit in ranks.of(hits) if hits else ():
        fields, scores = _hit(hit, search)
        records.add(xml.line_of(query), (*spectrum, *precursor, rank, *fields), scores)


def _hit(hit: Element, search: _Search) -> tuple[tuple[str | None, ...], dict[str, str]]:
    peptide = convert.checked_peptide(hit.attrib["peptide"])
    proteins, scores = [convert.accession(header := hit.attrib["protein"])], {}
    totals: dict[int, float] = {}
    for child in hit:
        if (value := child.get("value")) is not None:  # a search_score or a parameter, and most children are
            scores[child.get("name", "")] = value
        elif (name := xml.local_name(child)) == "alternative_protein":
            proteins.append(convert.accession(child.attrib["protein"]))
        elif name == "modification_info":
            totals |= _totals(child, len(peptide))
        elif name == "analysis_result":
            results = ((_PROPHETS.get(xml.local_name(result)), result) for result in child)
            scores |= {name: result.attrib["probability"] for name, result in results if name}
    fields = (peptide, _peptidoform(peptide, totals, search), ";".join(proteins))
    get = hit.get
    flanks_and_mass = (get("peptide_prev_aa"), get("peptide_next_aa"), get("calc_neutral_pep_mass"))
    described = description(proteins[0], get("protein_descr") or header)
    return (*fields, *flanks_and_mass, described, get("num_tot_proteins"), get("is_rejected")), scores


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


def _hits(records: Records, search: _Search) -> Hits:
    batch, hits = records.take(search.engine, PREFERRED)
    columns, titled = hits.columns, convert.title_columns(batch.text("spectrum"))
    native = batch.text("spectrumNativeID")
    observed, calculated = batch.numbers("precursor_neutral_mass"), batch.numbers("calc_neutral_pep_mass")
    columns |= convert.mass_columns(observed, calculated, columns["charge"])
    # Engines write scan 0 for a peak list without scans. Then the title tells the spectra apart.
    scans = (pc.if_else(pc.greater(scan, 0), scan, None) for scan in (columns["scan"], titled["scan"]))
    columns["scan"] = pc.coalesce(*scans)
    title = pc.replace_substring_regex(batch.text("spectrum"), r"(\.\d+\.\d+)\.\d{1,2}$", r"\1")
    columns["spectrum"] = pc.if_else(columns["scan"].is_valid(), native, convert.filled_or(native, title))
    listed = pc.count_substring(columns["proteins"], ";").to_numpy() + 1
    if ((unlisted := batch.integers("num_tot_proteins").fill_null(0).to_numpy() - listed) > 0).any():
        columns["unlisted_proteins"] = pa.array(unlisted, mask=unlisted <= 0)
    if pc.any(is_rejected := batch.flags("is_rejected")).as_py():  # 0 is the default, and accepts nothing
        columns["prefiltered"] = pc.if_else(is_rejected, False, None)
    run = run_name(search.path)
    columns |= {"run": run or titled["run"], convert.PATH: search.path, convert.TITLED_RUN: titled["run"]}
    columns[convert.POSSIBLE_RUN] = f"{run or fallback_run(batch.source)}_{search.number}"
    return hits


def _number(element: Element, name: str) -> float:
    value = float(element.attrib[name])
    if not math.isfinite(value):
        raise ValueError(f"{name} is {value}")
    return value
