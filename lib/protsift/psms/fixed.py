"""Fixed modifications that a format leaves out of its peptides, but that their masses give away."""

import re
from collections.abc import Mapping
from functools import lru_cache, partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Floats, Strings
from protsift.psms import modifications as mods
from protsift.psms.notation import with_fixed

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
    spelt = arrays.strings([_spell(form, number) for form, number in changed])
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
def _spell(form: str, choice: int) -> str:
    cysteine, amine = _CHOICES[choice]
    return with_fixed(form, {"C": cysteine, "K": amine, "n": amine}, only_free=True)
