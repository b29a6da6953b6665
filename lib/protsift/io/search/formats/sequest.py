"""SQT, from SEQUEST, Comet, Crux and ProLuCID, and DTASelect-filter.txt, which has what passed of such files.

SQT has an S line per query, an M line per match and an L line per protein. An S line may have no M line. The
H lines of the header define fixed modifications as totals, and symbols as shifts; their fields are split by
a tab or a blank, and free text stands among them. Comet can put an e-value in the Sp field, and ProLuCID has
one score more than the others. Nothing names the run, so the file's name does.

DTASelect writes two header lines, one for loci and one for PSMs. Consecutive loci share the PSMs below them,
and a summary ends the file. A row stands for `Redundancy` spectra. Fixed modifications show only in the
calculated mass.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Ints, Strings
from protsift.core.messages import shorten, warn
from protsift.io import delimited
from protsift.io.batch import Batch, Header, Layout
from protsift.io.delimited import has_columns
from protsift.io.search import convert
from protsift.io.search.hits import (
    CodedFormat,
    Hits,
    Settings,
    description,
    description_columns,
    require_ranking_score,
)
from protsift.io.search.table_format import TableFormat, converted, mh_plus
from protsift.io.source import Source
from protsift.psms import modifications as mods
from protsift.psms import notation

_S_FIELDS = ("S", "scan", "last scan", "charge", "time", "server", "mass")
_M_FIELDS = ("M", "rank", "SpRank", "calculated", "deltaCn", "XCorr", "Sp", "found", "ions", "peptide")
_GENERATOR = re.compile(r"\nH[\t ]+SQTGenerator")
_START = re.compile(r"\s*(H\b.*\n\s*)*+S[\t ]+\d+[\t ]+\d+[\t ]+\d+[\t ]")
_DEFINITION = re.compile(r"\+?([A-Za-z]+)([^\w\s=]?)=([+-]?\d+(?:\.\d*)?)")
_FIT = 0.011  # Da; totals may be sums of average masses


@dataclass
class _Search:
    engine: str = "SEQUEST"
    symbols: dict[str, float] = field(default_factory=dict)
    fixed: dict[str, float] = field(default_factory=dict)


def _is_sqt(source: Source) -> bool:
    return bool(_START.match(source.head) or _GENERATOR.search("\n" + source.head))


def _read_sqt(source: Source, settings: Settings) -> Iterator[Hits]:
    delimiter = " " if re.search(r"(?m)^S \d", source.head) else "\t"
    header = Header(0, delimiter, (*_M_FIELDS, "next", "rest"))
    lines = delimited.whole(source, header, Layout(ragged=True, least=1))
    first_words = pc.replace_substring_regex(lines.text("M"), " .*", "")
    is_h, is_s, is_m, is_l = (arrays.to_bools(pc.equal(first_words, kind)) for kind in "HSML")
    query, in_header = _last(is_s), _last(is_h) >= _last(is_s | is_m)
    is_l &= ~in_header & (_last(is_m) > query)
    if (is_stray := ~(in_header | is_s | is_m | is_l)).any():
        start = shorten(lines.text("M")[row := int(is_stray.argmax())].as_py(), 30)
        raise lines.error(row, f"a line that starts with {start!r} cannot stand here in SQT. Remove it")
    ends_early = {place: arrays.sizes(lines.cells(place)) == 0 for place in (1, 6, 9)}
    lacks_more = ends_early[9] | (query < 0) | ~np.append(is_l[1:], False)
    if (is_cut := (is_s & ends_early[6]) | (is_m & lacks_more) | (is_l & ends_early[1])).any():
        problem = "this line lacks fields, or the lines that belong to it. Check whether the file is cut off"
        raise lines.error(int(is_cut.argmax()), problem)
    proteins = _joined(lines.cells(1).filter(is_l), np.cumsum(is_m)[is_l] - 1)
    loci = lines.filter(is_l & np.append(False, is_m[:-1]))  # the first of each match
    described = (
        arrays.concatenate(loci.cells(1), loci.cells(2), between=" ") if delimiter == "\t" else loci.cells(1)
    )
    descriptions = arrays.apply_distinct(described, _description)
    search = _Search()
    for rows in arrays.split_by(np.cumsum(np.diff(in_header.astype(int), prepend=1) > 0)):  # joined files
        for cells in lines.take(rows[is_h[rows]]).all_cells():
            _header(" ".join(cells).split()[1:], search)
        if len(matches := rows[is_m[rows]]):
            queries = replace(lines.take(query[matches]), header=Header(0, delimiter, _S_FIELDS))
            places = np.cumsum(is_m)[matches] - 1
            hits = _sqt_hits(queries, lines.take(matches), proteins.take(places), search, settings.score)
            yield replace(hits, columns=hits.columns | description_columns(descriptions.take(places)))


SQT = CodedFormat("SQT", _is_sqt, _read_sqt)


def _last(is_chosen: Bools) -> Ints:
    """For each row, the last chosen one up to it, or -1."""
    return np.maximum.accumulate(np.where(is_chosen, np.arange(len(is_chosen)), -1))


def _joined(headers: Strings, owners: Ints) -> Strings:
    """For each of the owners, which count up from 0, the accessions of its FASTA headers."""
    names = pc.replace_substring_regex(pc.utf8_trim_whitespace(headers), r"\s.*", "")
    starts = np.searchsorted(owners, np.arange(owners.max(initial=-1) + 2))
    return pc.binary_join(pa.LargeListArray.from_arrays(starts, names), pa.scalar(";", arrays.TEXT))


def _description(locus: str) -> str:
    """ProLuCID has the peptide's place in the protein where others have a description."""
    text = description(convert.accession(locus), locus)
    return "" if text.isdecimal() else text


def _sqt_hits(queries: Batch, matches: Batch, proteins: Strings, search: _Search, chosen: str | None) -> Hits:
    written = "next" if mods.NUMBER.fullmatch(matches.text("peptide")[0].as_py()) else "peptide"  # ProLuCID
    columns = convert.peptide_columns(matches, written, search.symbols) | {
        convert.RANK: matches.integers("rank")
    }
    columns |= {name: queries.integers(name) for name in ("scan", "charge")} | {"proteins": proteins}
    if search.fixed:
        with_fixed = partial(notation.with_fixed, fixed=search.fixed)
        columns["peptidoform"] = arrays.apply_distinct(columns["peptidoform"], with_fixed)
    observed, calculated = queries.numbers("mass"), matches.numbers("calculated")
    columns |= convert.mass_columns(observed - mods.PROTON, calculated - mods.PROTON, columns["charge"])
    scores = {name: matches.numbers_or_missing(name) for name in ("XCorr", "deltaCn", "Sp", "SpRank")}
    require_ranking_score(matches, scores, ["Sp" if chosen == "expect" else chosen or "XCorr"])
    if search.engine == "Comet" and arrays.anywhere(matches.text("Sp"), "eE"):
        scores["expect"] = scores.pop("Sp")
    return Hits(search.engine, columns, scores, ["XCorr"])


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


class _WithLoci(TableFormat):
    def recognise(self, source: Source) -> bool:
        """The word comes first, since to split the first 500 lines of every other file is slow."""
        return "unique" in source.head.lower() and super().recognise(source)

    def read(self, source: Source, settings: Settings) -> Iterator[Hits]:
        rows = delimited.whole(source, self.header(source), Layout(ragged=True, least=1))
        batch, loci = _psms_and_loci(rows)
        hits = self.hits(batch, settings)
        hits.columns |= loci
        computed = [name for name in self.scores if name in hits.scores and hits.scores[name].any()]
        yield replace(hits, preferred=computed or self.scores)  # a score that was not computed is all 0


def _psms_and_loci(rows: Batch) -> tuple[Batch, dict[str, pa.Array]]:
    """The PSM rows, and the columns that their loci give."""
    first, second = (pc.utf8_trim_whitespace(rows.cells(place)) for place in (0, 1))
    summary = np.flatnonzero(arrays.to_bools(pc.and_(pc.equal(first, ""), pc.equal(second, "Proteins"))))
    if not len(summary):
        warn(f"{rows.source.name} does not end with DTASelect's summary. Check whether it is cut off.")
    inside = np.arange(len(rows)) < (summary[0] if len(summary) else len(rows))
    is_locus = inside & arrays.to_bools(pc.match_substring_regex(second, r"^\d+$"))  # its count of peptides
    is_psm = inside & ~is_locus
    block = np.cumsum(is_first := is_locus & ~np.append(False, is_locus[:-1]))
    batch = rows.filter(is_psm)
    batch.require_cells(len(rows.header.names))
    batch.require(block[is_psm] > 0, "FileName", "below a locus")
    if batch.has("Redundancy"):
        batch.require(batch.numbers("Redundancy") >= 1, "Redundancy", "1 or more")
    columns = {"proteins": _joined(first.filter(is_locus), block[is_locus] - 1)}
    own = delimited.find_header(rows.source, has_columns("Locus", "Descriptive Name"), rows.header.line)
    if own and len(own.names) <= len(rows.header.names):
        columns |= description_columns(replace(rows.filter(is_first), header=own).text("Descriptive Name"))
    return batch, {name: values.take(block[is_psm] - 1) for name, values in columns.items()}


DTASELECT = _WithLoci(
    name="DTASelect-filter",
    engine="DTASelect",
    known_by=has_columns("Unique", "FileName", "Sequence"),
    required=("Unique", "FileName", "Sequence"),
    header_within=500,  # every option of the program has a line above it
    filtered=True,
    psm_id="FileName",
    spectra="Redundancy",
    peptide="Sequence",
    observed_mass=mh_plus("M+H+"),
    calculated_mass=mh_plus("CalcM+H+"),
    hides_fixed_modifications=True,
    scores=("Prob Score", "XCorr"),
    other_scores=("DeltCN", "ZScore", "SpScore", "IonProportion"),
    probability=converted("Conf%", lambda percent: percent.clip(0, 100) / 100),
)
