"""SQT, from SEQUEST, Comet, Crux and ProLuCID: an S line per query, M per match, L per protein.

An S line may have no M line. The header defines fixed modifications as totals, and symbols as shifts;
its fields are split by a tab or a blank. Comet can put an e-value in the Sp field, and ProLuCID has one
score more than the others. Nothing names the run, so the file's name does.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from protsift import arrays
from protsift.core.errors import shorten
from protsift.io.search.hits import (
    RANK,
    CodedFormat,
    Hits,
    Records,
    Settings,
    accession,
    mass_error_ppm,
    observed_mz,
    peptide_columns,
)
from protsift.io.source import Source
from protsift.psms import modifications as mods
from protsift.psms import notation

_GENERATOR = re.compile(r"\nH[\t ]+SQTGenerator")
_START = re.compile(r"\s*(H\b.*\n\s*)*+S[\t ]+\d+[\t ]+\d+[\t ]+\d+[\t ]")
_DEFINITION = re.compile(r"\+?([A-Za-z]+)([^\w\s=]?)=([+-]?\d+(?:\.\d*)?)")
_FIT = 0.011  # Da; totals may be sums of average masses


@dataclass
class _Search:
    engine: str = "SEQUEST"
    symbols: dict[str, float] = field(default_factory=dict)
    fixed: dict[str, float] = field(default_factory=dict)


def recognise(source: Source) -> bool:
    return bool(_START.match(source.head) or _GENERATOR.search("\n" + source.head))


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    search, records = (
        _Search(),
        Records(source, "scan", "charge", "mass", "rank", "calculated", "peptide", "L"),
    )
    query: tuple[str, ...] = ()
    for number, cells, proteins in _lines(source):
        if len(records) and (cells[0] == "H" or records.full):
            yield _hand_on(records, search)
        if cells[0] == "H":
            _header(" ".join(cells[1:]).split(), search)
        elif cells[0] == "S" and len(cells) >= 7:
            query = (cells[1], cells[3], cells[6])
        elif cells[0] == "M" and len(cells) >= 10 and query and proteins:
            peptide = cells[10] if len(cells) > 10 and mods.NUMBER.fullmatch(cells[9]) else cells[9]
            second = "expect" if search.engine == "Comet" and "e" in cells[6].lower() else "Sp"
            scores = {"XCorr": cells[5], "deltaCn": cells[4], second: cells[6], "SpRank": cells[2]}
            records.add(number, (*query, cells[1], cells[3], peptide, ";".join(proteins)), scores)
        else:
            raise source.error(
                f"this {cells[0]} line lacks fields, or the lines that belong to it. Check whether the "
                "file is cut off",
                number,
            )
    if len(records):
        yield _hand_on(records, search)


def _lines(source: Source) -> Iterator[tuple[int, list[str], list[str]]]:
    """Each H, S and M line, and the proteins of the L lines below it."""
    last: tuple[int, list[str], list[str]] | None = None
    for number, line in source.lines():
        cells = [cell.strip() for cell in line.split("\t")] if line[1:2] == "\t" else line.split()
        if not any(cells):
            continue
        if cells[0] == "L" and len(cells) > 1 and last and last[1][0] == "M":
            last[2].append(accession(cells[1]))
        elif cells[0] in ("H", "S", "M"):
            if last:
                yield last
            last = (number, cells, [])
        elif last and last[1][0] != "H":  # headers hold free text
            raise source.error(f"{shorten(line, 30)!r} is no SQT line that can stand here. Remove it", number)
    if last:
        yield last


def _header(words: list[str], search: _Search) -> None:
    key, *values = words or [""]
    if key == "SQTGenerator" and values:
        search.engine, search.symbols, search.fixed = values[0], {}, {}
    for sites, symbol, mass in _DEFINITION.findall(" ".join(values)):
        if key in ("DiffMod", "DynamicMod") and symbol:
            search.symbols[symbol] = mods.rounded(mass, sites)
        elif key == "StaticMod" and sites in ("nt", "ct", "n", "c"):
            search.fixed[sites[0]] = mods.rounded(mass, sites[0])
        elif key == "StaticMod" and sites.isupper():
            search.fixed |= {site: _fixed(site, mass) for site in sites if site in mods.RESIDUE_MASS}


def _fixed(site: str, written: str) -> float:
    total = float(written)
    readings = [total - mods.RESIDUE_MASS[site], total - mods.average_mass(site), total]
    if written[0] in "+-":
        return mods.rounded(written, site)
    if min(map(abs, readings)) < _FIT:
        return 0.0
    return next(filter(None, (mods.recognise(shift, site, _FIT) for shift in readings)), readings[0])


def _hand_on(records: Records, search: _Search) -> Hits:
    batch, scores = records.take()
    columns = peptide_columns(batch, "peptide", search.symbols) | {"proteins": batch.text("L")}
    columns |= {name: batch.integers(name) for name in ("scan", "charge")}
    columns[RANK] = batch.integers("rank")
    if search.fixed:
        columns["peptidoform"] = arrays.apply_distinct(
            columns["peptidoform"], lambda form: notation.with_fixed(form, search.fixed)
        )
    observed, calculated = (batch.numbers(name) - mods.PROTON for name in ("mass", "calculated"))
    columns["mass_error_ppm"] = mass_error_ppm(observed, calculated)
    columns["observed_mz"] = observed_mz(observed, columns["charge"])
    return Hits(search.engine, columns, scores, ["XCorr"])


FORMAT = CodedFormat("SQT", recognise, read)
