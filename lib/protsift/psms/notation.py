"""Read a peptide as engines write it: flanks, terminal marks, and modifications in brackets.

`K.n[42.0106]SAM[16]PLER.-`, `[UNIMOD:1]-SAM[Oxidation]PLER`, `_(ac)SAM(Oxidation (M))PLER_` and
`.(Acetyl)SAM(Oxidation)PLER.` are all the same peptidoform.
"""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Strings
from protsift.psms import modifications as mods

# Masses hold dots too, so a flank is only ever one character at an end.
_FLANKED = r"^(?P<before>[A-Z_*-])\.(?P<core>.+)\.(?P<after>[A-Z_*-])$"
_BRACKET = r"\[(?:[^\[\]]|\[[^\[\]]*\])*\]|\((?:[^()]|\([^()]*\))*\)|\{[^{}]*\}"
_TOKEN = re.compile(
    rf"(?P<residue>[A-Z])|(?P<bracket>{_BRACKET})|(?P<mass>[+-]\d+(?:\.\d+)?)|(?P<other>.)", re.S
)
_NUMBER = re.compile(r"([+-]?)\d+(?:\.(\d*))?")
SYMBOLS = "*#@^~$%!+&="


class NotAPeptide(ValueError):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.text = text


class Peptides(NamedTuple):
    peptide: Strings
    peptidoform: Strings
    tryptic_termini: pa.Array  # null without flanks


def read_peptides(written: Strings, symbols: Mapping[str, float] | None = None) -> Peptides:
    """Parse a column of peptides. `symbols` gives the mass shifts of marks such as `*`."""
    encoded = written.dictionary_encode()
    before, core, after = split_flanks(encoded.dictionary)
    complex_ = pc.invert(pc.match_substring_regex(core, "^[A-Z]+$"))
    marks = tuple(sorted((symbols or {}).items()))
    try:
        parsed = [_spell(one, marks) for one in core.filter(complex_).to_pylist()]
    except NotAPeptide as error:
        raise NotAPeptide(encoded.dictionary[pc.index(core, error.text).as_py()].as_py()) from None
    peptide, form = (
        pc.replace_with_mask(core, complex_, arrays.strings([p[i] for p in parsed])) for i in (0, 1)
    )
    termini = tryptic_termini(before, peptide, after)
    return Peptides(*(column.take(encoded.indices) for column in (peptide, form, termini)))


def split_flanks(written: Strings) -> tuple[Strings, Strings, Strings]:
    """The residue before, the peptide, and the residue after; "" for flanks that are not there."""
    flanked = pc.match_substring_regex(written, _FLANKED)
    return (
        pc.if_else(flanked, pc.utf8_slice_codeunits(written, 0, 1), ""),
        pc.if_else(flanked, pc.utf8_slice_codeunits(written, 2, -2), written),
        pc.if_else(flanked, pc.utf8_slice_codeunits(written, -1), ""),
    )


def tryptic_termini(before: Strings, peptide: Strings, after: Strings) -> pa.Array:
    """How many ends follow K or R or are a protein's own. Null unless a flank is a residue."""

    def has(values: Strings, pattern: str) -> arrays.Bools:
        return arrays.to_bools(pc.match_substring_regex(values, pattern))

    start = has(before, "[KR_*-]")
    end = has(peptide, "[KR]$") | has(after, "[_*-]")
    return pa.array(start.astype(np.int32) + end, mask=~(has(before, "[A-Z]") | has(after, "[A-Z]")))


@lru_cache(maxsize=200_000)
def _spell(written: str, symbols: tuple[tuple[str, float], ...]) -> tuple[str, str]:
    peptide, modifications = parse(written, dict(symbols))
    return peptide, mods.proforma(peptide, modifications)


def parse(written: str, symbols: Mapping[str, float]) -> tuple[str, list[tuple[int, mods.Shift]]]:
    """The residues of one peptide without flanks, and its modifications by position."""
    body = written.upper() if written.isalpha() and written.islower() else written
    body = re.sub(r"(?<=[A-Z\]c])/?\d{1,2}$", "", body)  # a charge
    peptide, found, ended = "", [], False
    for token in _TOKEN.finditer(body):
        value = token[0]
        if token.lastgroup == "residue" and not ended:
            peptide += value
        elif token.lastgroup in ("bracket", "mass") or value in SYMBOLS:
            found.append((len(peptide) + ended, value))
        elif value in ("-._c" if peptide else "-._n"):
            ended = bool(peptide)
        else:
            raise NotAPeptide(written)
    if not peptide:
        raise NotAPeptide(written)
    sites = f"n{peptide}c"
    return peptide, [
        (at, symbols.get(value, f"INFO:{value}") if value in SYMBOLS else _shift(value, sites[at], at == 1))
        for at, value in found
    ]


def _shift(token: str, site: str, first: bool) -> mods.Shift:
    label = token[1:-1].strip() if token[0] in "[({" else token
    number = _NUMBER.fullmatch(label)
    if not number:
        name = re.sub(r"^u:| \(.*\)$", "", label.lower())  # Oxidation (M)
        return mods.BY_NAME.get(name, label)
    value = float(label)
    tolerance = max(mods.TOLERANCE, 0.6 * 10 ** -len(number[2] or ""))
    readings = [value]
    if not number[1]:  # without a sign it may be a total, as in M[147] and n[43]
        readings.append(value - {"n": mods.HYDROGEN, "c": mods.HYDROXYL, **mods.RESIDUE_MASS}.get(site, 0))
    exact = (mods.recognise(reading, site + "n" * first, tolerance) for reading in readings)
    return next((shift for shift in exact if shift is not None), value)
