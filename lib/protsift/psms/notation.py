"""Read a peptide as engines write it: flanks, terminal marks, and modifications in brackets.

`K.n[42.0106]SAM[16]PLER.-`, `[UNIMOD:1]-SAM[Oxidation]PLER`, `_(ac)SAM(Oxidation (M))PLER_` and
`.(Acetyl)SAM(Oxidation)PLER.` are all the same peptidoform.

Lower-case letters mean one of three things, and only the whole column shows which:

    nPEPTIDEKc      marks of the two termini
    AoxMpSK         short names of modifications, in front of their residues
    SHcIAEVEK       a modified residue, as in Proteome Discoverer, OMSSA, MS Amanda and Scaffold
"""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Floats, Strings, has_at
from protsift.psms import modifications as mods
from protsift.psms.modifications import BRACKET

_PROTEIN_END = "_*-"
_FLANKS = ascii_uppercase + _PROTEIN_END + "?"  # masses hold dots too, so a flank is one character
_TOKEN = re.compile(
    rf"(?P<residues>[A-Z]+)|(?P<bracket>{BRACKET})|(?P<mass>[+-]\d+(?:\.\d+)?)|(?P<other>.)", re.S
)
_CHARGE = re.compile(r"(?:(?<=[A-Z\])c])/?|(?<=_)\.)\d{1,2}$")
_EVERYWHERE = re.compile(r"<(\[[^<@]+\])@([A-Za-z,-]+)>")  # ProForma's fixed modifications
_TERMINI = {"N-term": "n", "C-term": "c"}
_PHOSPHO = {"pS": "S(ph)", "pT": "T(ph)", "pY": "Y(ph)"}
_LONG = {**_PHOSPHO, "(gl)Q": "Q(Gln->pyro-Glu)", "(gl)E": "E(Glu->pyro-Glu)", "K(gl)": "K(GlyGly)"}
_SHORT = re.compile(r"(?<![a-z])p[STY]|(?<=_)\(gl\)[QE]|K\(gl\)")
_UNSIGNED = re.compile(r"([A-Znc])[\[({](\d{1,9}(?:\.\d*)?)[\])}]")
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

    With `totals`, a mass without a sign is known to include its residue. Otherwise the column shows it.
    """
    before, core, after = split_flanks(written)
    complex_ = pc.invert(pc.and_(pc.ascii_is_alpha(core), pc.ascii_is_upper(core)))
    distinct, marks = core.filter(complex_).dictionary_encode(), tuple(sorted((symbols or {}).items()))
    given = distinct.dictionary.to_pylist()
    respelled = _in_upper_case(given, has_plain=len(distinct) < len(core))
    totals = totals or _shows_totals(respelled)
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


def _shows_totals(peptides: Sequence[str]) -> bool:
    """Whether more masses are common modifications as totals, like M[147], than as shifts, like M[16]."""
    lead = 0
    for (site, label), count in Counter(_UNSIGNED.findall(" ".join(peptides))).items():
        for sign, base in ((1, mods.TOTAL_BASE.get(site, 0)), (-1, 0)):
            if mods.recognise(float(label) - base, site, mods.precision(label)):
                lead += sign * count
    return lead > 0


def split_flanks(written: Strings) -> tuple[Strings, Strings, Strings]:
    """The residue before, the peptide, and the residue after; "" for flanks that are not there."""
    if not arrays.anywhere(written, "."):
        none = pa.repeat(pa.scalar("", arrays.TEXT), len(written))
        return none, written, none
    if (has_at(written, 0, "[") & has_at(written, -1, "]")).any():  # [KR].PEPTIDE.[AS] names them all
        written = pc.replace_substring_regex(
            written, r"^\[([A-Z-])[A-Z-]*\](\..+\.)\[([A-Z-])[A-Z-]*\]$", r"\1\2\3"
        )
    sizes = arrays.sizes(written)
    before = has_at(written, 0, _FLANKS) & has_at(written, 1, ".") & (sizes > 2)
    after = has_at(written, -1, _FLANKS) & has_at(written, -2, ".") & (sizes > 3)
    return (
        arrays.cut(written, 0, 1 * before),
        arrays.cut(written, 2 * before, sizes - 2 * after),
        arrays.cut(written, sizes - after, sizes),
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
    readings = [written := float(label)]
    if label[0] not in "+-":  # without a sign it may be a total, as in M[147] and n[43]
        total = written - mods.TOTAL_BASE.get(site[-1], 0)
        readings = [total, written] if site in ("n", "c") else [written, total]
        if totals:  # only a mass below its residue's own may still be a shift, as in M[16]
            readings = [total] if total > 0 and site not in ("n", "c") else [total, written]
            written = round(total, len(label.partition(".")[2]))  # no more exact than the file
    exact = (mods.recognise(reading, site, mods.precision(label)) for reading in readings)
    return next((shift for shift in exact if shift is not None), written)


# Lower-case letters

_SHORT_NAMES = {"oxM": "M(ox)", "cC": "C(cam)", **_PHOSPHO}
_SHORT_LOWER_CASE = "|".join(_SHORT_NAMES)
# A terminal mark that carries a modification is one in any column.
_CARRYING = re.compile(r"^n(?=[^A-Za-z])|c(?=[^A-Za-z\d/]+(/?\d+)?$)")
_RESIDUE = re.compile(
    rf"({BRACKET})|^n(?=[^A-Za-z])|c(?=(?:{BRACKET}|[^A-Za-z\d/])+$)|([ac-ik-np-tvwy])(?=([\[({{+]?))"
)
UNNAMED = "INFO:modified"


def _in_upper_case(peptides: Sequence[str], has_plain: bool) -> list[str]:
    """A column's distinct peptides, without flanks, with every residue as a capital letter.

    `has_plain` says that the column has further peptides, which are nothing but capitals.
    """
    bare = {
        written: _without_modifications(written)
        for written in peptides
        if not written.isupper() and written[:1] not in "_<"
    }
    mixed = {written: letters for written, letters in bare.items() if _is_mixed(letters)}
    if not mixed:
        return list(peptides)
    respell = _respelling(list(mixed.values()), all_have_them=len(mixed) == len(peptides) and not has_plain)
    return [respell(written) if written in mixed else written for written in peptides]


@lru_cache(maxsize=200_000)  # every run of a study has the same ones
def _without_modifications(written: str) -> str:
    return re.sub("[^A-Za-z]", "", _CARRYING.sub("", re.sub(BRACKET, "*", written)))


def _is_mixed(letters: str) -> bool:
    """One capital in front is a word, such as Total, and stays what it is: no peptide."""
    return not (letters.isupper() or letters.islower() or re.fullmatch("[A-Z][a-z]{3,}|", letters))


def _respelling(letters: list[str], all_have_them: bool) -> Callable[[str], str]:
    if all(re.fullmatch("n?[A-Z]+c?", one) for one in letters):
        ends = {(one[0] == "n", one[-1] == "c") for one in letters}
        if (True, True) in ends or (all_have_them and len(ends) == 1):
            return str
    if any(re.search(_SHORT_LOWER_CASE, one) for one in letters) and all(
        re.sub(f"^a|{_SHORT_LOWER_CASE}", "X", one).isupper() for one in letters
    ):
        return _with_long_names
    return _with_marked_residues


def _with_long_names(written: str) -> str:
    named = re.sub(
        f"({BRACKET})|{_SHORT_LOWER_CASE}", lambda found: found[1] or _SHORT_NAMES[found[0]], written
    )
    return re.sub("^a", "(ac)", named)


def _with_marked_residues(written: str) -> str:
    """A residue whose modification follows it needs no mark."""
    return _RESIDUE.sub(
        lambda found: found[2].upper() + ("" if found[3] else f"[{UNNAMED}]") if found[2] else found[0],
        written,
    )


# Fixed modifications that a format leaves out of its peptides, but that their masses give away

_FIT = 0.012  # Da; masses may be written with two decimals
_ON_CYSTEINE = ("carbamidomethyl", "carboxymethyl", "methylthio", "propionamide", "nethylmaleimide")
_ON_AMINES = ("tmt6plex", "tmtpro", "itraq4plex", "itraq8plex")
_CHOICES = [
    (cysteine, amine)
    for amine in (0.0, *(mods.BY_NAME[name] for name in _ON_AMINES))
    for cysteine in (0.0, *(mods.BY_NAME[name] for name in _ON_CYSTEINE))
]


def is_usual(mass: float | None, site: str) -> bool:
    """Whether it is an alkylation of cysteine, or an isobaric label on an amine."""
    names = _ON_CYSTEINE if site == "C" else _ON_AMINES if site in ("K", "n") else ()
    return mass is not None and any(abs(mods.BY_NAME[name] - mass) < mods.TOLERANCE for name in names)


def with_implied(peptidoforms: Strings, calculated: Floats) -> Strings:
    """Add the usual alkylation and isobaric label where they make up a peptide's mass, neutral or MH+."""
    encoded = peptidoforms.dictionary_encode()
    forms, codes = encoded.dictionary, encoded.indices.to_numpy()
    mass, cysteines, amines = np.array([_tally(form) for form in forms.to_pylist()]).reshape(-1, 3)[codes].T
    excess = calculated - mass
    choice = np.zeros(len(codes), dtype=np.int64)
    for number, (cysteine, amine) in reversed(list(enumerate(_CHOICES))):
        left = excess - cysteine * cysteines - amine * amines
        choice[(np.abs(left) <= _FIT) | (np.abs(left - mods.PROTON) <= _FIT)] = number
    pairs, back = np.unique(
        (codes.astype(np.int64) * len(_CHOICES) + choice)[choice > 0], return_inverse=True
    )
    changed = zip(
        forms.take(pairs // len(_CHOICES)).to_pylist(), (pairs % len(_CHOICES)).tolist(), strict=True
    )
    spelt = arrays.strings([_spell_with_fixed(form, number) for form, number in changed])
    return pc.replace_with_mask(peptidoforms, pa.array(choice > 0), spelt.take(back))


def with_declared(forms: Strings, mz: Floats, charge: Floats, declared: Mapping[str, float]) -> Strings:
    """Add a search's fixed modifications, by site, to the peptidoforms whose calculated `mz` they make up.

    A variable modification may take the place of a fixed one, or stand on top of it. Both are tried.
    """
    for only_free in (True, False):
        is_off = _mass_gap(forms, mz, charge) > _FIT
        written = forms.filter(is_off)
        completed = arrays.apply_distinct(written, partial(with_fixed, fixed=declared, only_free=only_free))
        fits = _mass_gap(completed, mz[is_off], charge[is_off]) <= _FIT
        forms = pc.replace_with_mask(forms, pa.array(is_off), pc.if_else(fits, completed, written))
    return forms


def _mass_gap(peptidoforms: Strings, mz: Floats, charge: Floats) -> Floats:
    """In Da, or NaN if not known. The m/z may lack its protons, as in mzIdentML converted from OMSSA."""
    codes, forms = arrays.factorize(peptidoforms)
    masses = np.array([_tally(form)[0] for form in forms.to_pylist()])[codes]
    with np.errstate(all="ignore"):
        excess = mz * np.abs(charge) - masses
        return np.asarray(np.minimum(np.abs(excess - charge * mods.PROTON), np.abs(excess)))


@lru_cache(maxsize=200_000)
def _tally(form: str) -> tuple[float, int, int]:
    """The mass as written, NaN if a part of it is not known, and the sites that are still free."""
    shifts = re.findall(r"\[([^\]]*)\]", form)
    if not all(map(mods.NUMBER.fullmatch, shifts)):
        return np.nan, 0, 0
    residues = [mods.RESIDUE_MASS.get(letter, np.nan) for letter in form if letter.isalpha()]
    amines = form.count("K") - form.count("K[") + ("]-" not in form)
    return sum(residues) + sum(map(float, shifts)) + mods.WATER, form.count("C") - form.count("C["), amines


@lru_cache(maxsize=200_000)
def _spell_with_fixed(form: str, choice: int) -> str:
    cysteine, amine = _CHOICES[choice]
    return with_fixed(form, {"C": cysteine, "K": amine, "n": amine}, only_free=True)
