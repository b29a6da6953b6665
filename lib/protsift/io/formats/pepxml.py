"""pepXML, from search engines and the Prophets.

The namespace may be absent, and a file may hold several runs. Modification masses are totals: the
residue's own mass is in them, and the terminal ones hold H or OH. They may be average masses, so the
shift that the search declares is preferred to a subtraction. MSFragger calls itself X! Tandem.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from protsift import arrays
from protsift.errors import shorten
from protsift.io import xml
from protsift.io.hits import Hits, Settings, mass_error_ppm
from protsift.io.source import Source
from protsift.io.xml import Element
from protsift.psms import modifications as mods
from protsift.psms.notation import tryptic_termini
from protsift.psms.runs import run_name

NAME = "pepXML"
ROWS_AT_ONCE = 50_000
_PROPHETS = {"interprophet_result": "iProphet probability", "peptideprophet_result": "probability"}
_PREFERRED = (
    *_PROPHETS.values(),
    "mvh",
    "SpecEValue",
    "expect",
    "EValue",
    "xcorr",
    "xcorr_score",
    "hyperscore",
    "ionscore",
)
_BASE = {"n": mods.HYDROGEN, "c": mods.HYDROXYL, **mods.RESIDUE_MASS}


@dataclass
class _Search:
    """One run's search, and its hits that have not been handed on yet."""

    run: str
    engine: str = "unknown"
    declared: dict[str, list[tuple[float, float, bool]]] = field(default_factory=dict)  # total, shift, fixed
    rows: list[tuple[Any, ...]] = field(default_factory=list)
    scores: list[dict[str, str]] = field(default_factory=list)


def recognise(source: Source) -> bool:
    return xml.root_name(source) == "msms_pipeline_analysis"


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    search = _Search("")
    for element in xml.elements(source, ("search_summary", "spectrum_query"), opening=("msms_run_summary",)):
        name = xml.local_name(element)
        if search.rows and (name != "spectrum_query" or len(search.rows) >= ROWS_AT_ONCE):
            yield _hand_on(search)
        try:
            if name == "spectrum_query":
                _query(element, search)
            elif name == "search_summary":
                _summary(element, search)
            else:
                search = _Search(run_name(element.get("base_name", "")))
        except KeyError as error:
            raise source.error(
                f"{error} is missing in this {name}. Export the file again", element.sourceline
            ) from None
        except ValueError as error:
            problem = f"this {name} has a bad value ({shorten(str(error))}). Export the file again"
            raise source.error(problem, element.sourceline) from None
    if search.rows:
        yield _hand_on(search)


def _summary(element: Element, search: _Search) -> None:
    fragger = "msfragger" in element.get("search_engine_version", "").lower()
    search.engine = "MSFragger" if fragger else element.get("search_engine") or "unknown"
    for mod in element.iterchildren("{*}aminoacid_modification", "{*}terminal_modification"):
        site = mod.get("aminoacid") or mod.attrib["terminus"].lower()
        anywhere = not mod.get("peptide_terminus") and mod.get("protein_terminus", "N") in ("N", "")
        fixed = mod.get("variable") == "N" and anywhere
        search.declared.setdefault(site, []).append((_number(mod, "mass"), _number(mod, "massdiff"), fixed))


def _query(query: Element, search: _Search) -> None:
    hits = [(int(hit.get("hit_rank", 1)), hit) for hit in query.iter("{*}search_hit")]
    if not hits:
        return
    best = min(rank for rank, _ in hits)
    title = query.get("spectrum", "")
    scan, native = query.get("start_scan"), query.get("spectrumNativeID") or query.get("native_id") or ""
    spectrum = (
        search.run or (run_name(title.rsplit(".", 3)[0]) if title.count(".") >= 3 else ""),
        native or ("" if scan and int(scan) else title.rpartition(".")[0] or title),
        _whole(scan) if scan and (int(scan) or native) else None,
        _whole(query.get("assumed_charge", "0")) or None,
        float(query.get("precursor_neutral_mass", "nan")),
    )
    for rank, hit in hits:
        if rank == best:
            search.rows.append(spectrum + _hit(hit, search))


def _hit(hit: Element, search: _Search) -> tuple[Any, ...]:
    peptide = hit.attrib["peptide"].strip().upper()
    if not (peptide.isascii() and peptide.isalpha()):
        raise ValueError(f"{peptide!r} is not a peptide")
    proteins, scores, totals = [hit.attrib["protein"]], {}, {}
    for child in hit:
        name = xml.local_name(child)
        if name == "search_score":
            scores[child.attrib["name"]] = child.attrib["value"]
        elif name == "alternative_protein":
            proteins.append(child.attrib["protein"])
        elif name == "modification_info":
            totals = _totals(child, len(peptide))
        elif name == "analysis_result":
            scores |= {
                _PROPHETS[n]: r.attrib["probability"] for r in child if (n := xml.local_name(r)) in _PROPHETS
            }
    search.scores.append(scores)
    return (
        peptide,
        _peptidoform(peptide, totals, search),
        ";".join(protein.strip().partition(" ")[0] for protein in proteins),
        hit.get("peptide_prev_aa", ""),
        hit.get("peptide_next_aa", ""),
        float(hit.get("calc_neutral_pep_mass", "nan")),
    )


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
    for site, declared in search.declared.items():  # some engines leave the fixed ones out of the hit
        if site in sites and (fixed := sum(shift for _, shift, always in declared if always)):
            shifts = {position: fixed for position, own in enumerate(sites) if own == site} | shifts
    return mods.proforma(peptide, shifts.items())


def _shift(site: str, total: float, search: _Search) -> float:
    declared = search.declared.get(site, [])
    for mass, shift, fixed in declared:
        if abs(mass - total) < 0.006:
            # A variable modification's total may hold a fixed one as well.
            return (
                shift if fixed or abs(mass - shift - _BASE.get(site, 0)) < 0.5 else mass - _BASE.get(site, 0)
            )
    shift = total - _BASE.get(site, 0)
    return mods.recognise(shift, site, 0.006) or shift


def _hand_on(search: _Search) -> Hits:
    run, spectrum, scan, charge, observed, peptide, form, proteins, before, after, calculated = zip(
        *search.rows, strict=True
    )
    texts = {"run": run, "spectrum": spectrum, "peptide": peptide, "peptidoform": form, "proteins": proteins}
    columns = {name: arrays.strings(values) for name, values in texts.items()} | {
        "scan": pa.array(scan, pa.int32()),
        "charge": pa.array(charge, pa.int32()),
        "mass_error_ppm": mass_error_ppm(np.array(observed), np.array(calculated)),
    }
    columns["tryptic_termini"] = tryptic_termini(
        arrays.strings(before), columns["peptide"], arrays.strings(after)
    )
    names = dict.fromkeys(name for scores in search.scores for name in scores)
    scores = {name: np.array([_score(row.get(name)) for row in search.scores]) for name in names}
    columns["probability"] = next(
        (scores[name] for name in _PROPHETS.values() if name in scores), np.full(len(run), np.nan)
    )
    search.rows, search.scores = [], []
    return Hits(search.engine, columns, scores, _PREFERRED)


def _number(element: Element, name: str) -> float:
    value = float(element.attrib[name])
    if not math.isfinite(value):
        raise ValueError(f"{name} is {value}")
    return value


def _whole(text: str) -> int:
    if abs(int(text)) >= 2**31:
        raise ValueError(f"{text} is too large")
    return int(text)


def _score(text: str | None) -> float:
    try:
        return float(text or "nan")
    except ValueError:  # engines also put words here
        return math.nan
