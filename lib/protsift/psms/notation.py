"""Read a peptide as engines write it: flanks, terminal marks, and modifications in brackets.

`K.n[42.0106]SAM[16]PLER.-`, `[UNIMOD:1]-SAM[Oxidation]PLER`, `_(ac)SAM(Oxidation (M))PLER_` and
`.(Acetyl)SAM(Oxidation)PLER.` are all the same peptidoform.
"""

import re
from collections.abc import Mapping
from functools import lru_cache
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Strings, bytewise
from protsift.arrays.bytewise import has_at
from protsift.psms import modifications as mods
from protsift.psms.lower_case import in_upper_case

_PROTEIN_END = "_*-"
_FLANKS = ascii_uppercase + _PROTEIN_END + "?"  # masses hold dots too, so a flank is one character
_TOKEN = re.compile(
    rf"(?P<residues>[A-Z]+)|(?P<bracket>{mods.BRACKET})|(?P<mass>[+-]\d+(?:\.\d+)?)|(?P<other>.)", re.S
)
_CHARGE = re.compile(r"(?:(?<=[A-Z\])c])/?|(?<=_)\.)\d{1,2}$")
_EVERYWHERE = re.compile(r"<(\[[^<@]+\])@([A-Za-z,-]+)>")  # ProForma's fixed modifications
_TERMINI = {"N-term": "n", "C-term": "c"}
_LONG = {
    "pS": "S(ph)",
    "pT": "T(ph)",
    "pY": "Y(ph)",
    "(gl)Q": "Q(Gln->pyro-Glu)",
    "(gl)E": "E(Glu->pyro-Glu)",
}
_LONG["K(gl)"] = "K(GlyGly)"
_SHORT = re.compile(r"(?<![a-z])p[STY]|(?<=_)\(gl\)[QE]|K\(gl\)")
SYMBOLS = "*#@^~$%!+&="


class NotAPeptide(ValueError):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.text = text


class Peptides(NamedTuple):
    peptide: Strings
    peptidoform: Strings
    tryptic_termini: pa.Array  # null without flanks


def read_peptides(
    written: Strings, symbols: Mapping[str, float] | None = None, totals: bool = False
) -> Peptides:
    """Parse a column of peptides. `symbols` gives the mass shifts of marks such as `*`.

    With `totals`, a mass without a sign is known to include its residue.
    """
    before, core, after = split_flanks(written)
    complex_ = pc.invert(pc.and_(pc.ascii_is_alpha(core), pc.ascii_is_upper(core)))
    distinct, marks = core.filter(complex_).dictionary_encode(), tuple(sorted((symbols or {}).items()))
    given = distinct.dictionary.to_pylist()
    respelled = in_upper_case(given, has_plain=len(distinct) < len(core))
    try:
        parsed = [_spell(one, marks, totals) for one in respelled]
    except NotAPeptide as error:
        row = pc.index(core, given[respelled.index(error.text)]).as_py()
        raise NotAPeptide(written[row].as_py()) from None
    peptide = form = core
    if parsed:
        spelled = (arrays.strings(texts).take(distinct.indices) for texts in zip(*parsed, strict=True))
        peptide, form = (pc.replace_with_mask(core, complex_, texts) for texts in spelled)
    return Peptides(peptide, form, tryptic_termini(before, peptide, after))


def split_flanks(written: Strings) -> tuple[Strings, Strings, Strings]:
    """The residue before, the peptide, and the residue after; "" for flanks that are not there."""
    if not bytewise.anywhere(written, "."):
        none = pa.repeat(pa.scalar("", arrays.TEXT), len(written))
        return none, written, none
    if (has_at(written, 0, "[") & has_at(written, -1, "]")).any():  # [KR].PEPTIDE.[AS] names them all
        written = pc.replace_substring_regex(
            written, r"^\[([A-Z-])[A-Z-]*\](\..+\.)\[([A-Z-])[A-Z-]*\]$", r"\1\2\3"
        )
    sizes = bytewise.sizes(written)
    before = has_at(written, 0, _FLANKS) & has_at(written, 1, ".") & (sizes > 2)
    after = has_at(written, -1, _FLANKS) & has_at(written, -2, ".") & (sizes > 3)
    return (
        bytewise.cut(written, 0, 1 * before),
        bytewise.cut(written, 2 * before, sizes - 2 * after),
        bytewise.cut(written, sizes - after, sizes),
    )


def tryptic_termini(before: Strings, peptide: Strings, after: Strings) -> pa.Array:
    """Ends that follow K or R or are a protein's own. Null without flanks, or with dashes alone."""
    start = has_at(before, 0, "KR" + _PROTEIN_END)
    end = has_at(peptide, -1, "KR") | has_at(after, 0, _PROTEIN_END)
    single = (arrays.lengths(before) == 1) & (arrays.lengths(after) == 1)
    known = single & (has_at(before, 0, ascii_uppercase) | has_at(after, 0, ascii_uppercase))
    return pa.array(start.astype(np.int32) + end, mask=~known)


@lru_cache(maxsize=200_000)
def _spell(written: str, symbols: tuple[tuple[str, float], ...], totals: bool) -> tuple[str, str]:
    peptide, modifications = parse(written, dict(symbols), totals)
    try:
        return peptide, mods.proforma(peptide, modifications)
    except ValueError:
        raise NotAPeptide(written) from None


def with_fixed(peptidoform: str, fixed: Mapping[str, float], only_free: bool = False) -> str:
    """Add a shift to every site of a kind: a residue, or `n` or `c` for a terminus."""
    peptide, found = parse(peptidoform, {})
    taken = {position for position, _ in found} if only_free else set()
    added = [(at, fixed[site]) for at, site in enumerate(f"n{peptide}c") if site in fixed and at not in taken]
    return mods.proforma(peptide, [*found, *added])


def parse(
    written: str, symbols: Mapping[str, float], totals: bool = False
) -> tuple[str, list[tuple[int, mods.Shift]]]:
    """The residues of one peptide without flanks, and its modifications by position."""
    body = written.upper() if written.isalpha() and written.islower() else written
    everywhere = _EVERYWHERE.findall(body) if body.startswith("<") else []
    body = _CHARGE.sub("", _EVERYWHERE.sub("", body) if everywhere else body)
    if body.startswith("_"):  # MaxQuant's old way with phosphate, and one short name for three things
        body = _SHORT.sub(lambda short: _LONG[short[0]], body)
    peptide, ended = "", False
    found: list[tuple[int, str]] = []
    for token in _TOKEN.finditer(body):
        value = token[0]
        if token.lastgroup == "residues" and not ended:
            peptide += value
        elif token.lastgroup in ("bracket", "mass") or value in SYMBOLS:
            found.append((len(peptide) + ended, value))
        elif value == "?" and found and not peptide:
            found = [(mods.ANYWHERE, label) for _, label in found]
        elif value in ("-._c" if peptide else "-._n"):
            ended = bool(peptide)
        else:
            raise NotAPeptide(written)
    if not peptide:
        raise NotAPeptide(written)
    sites = f"n{peptide}c"
    for label, listed in everywhere:
        fixed = {_TERMINI.get(site, site) for site in listed.split(",")}
        found += [(at, label) for at, site in enumerate(sites) if site in fixed]
    return peptide, [
        (at, symbols.get(v, f"INFO:{v}") if v in SYMBOLS else _shift(v, mods.site_at(sites, at), totals))
        for at, v in found
    ]


@lru_cache(maxsize=4096)
def _shift(token: str, site: str, totals: bool) -> mods.Shift:
    label = token[1:-1].strip() if token[0] in "[({" else token
    if not mods.NUMBER.fullmatch(label):
        return mods.named(label)
    readings = [float(label)]
    if label[0] not in "+-":  # without a sign it may be a total, as in M[147] and n[43]
        total = readings[0] - mods.TOTAL_BASE.get(site[-1], 0)
        readings = [total] if totals else [total, *readings] if site in ("n", "c") else [*readings, total]
    exact = (mods.recognise(reading, site, mods.precision(label)) for reading in readings)
    return next((shift for shift in exact if shift is not None), float(label) if not totals else readings[0])
