"""What both PSI formats want to know of a PSM, and our table does not hold as such."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.psms import columns, vocabulary
from protsift.psms import modifications as mods

ROWS_AT_ONCE = 50_000
_TOKEN = re.compile(r"[A-Z]|\[[^\]]*\]|[-?]")
_UNWRITABLE = re.compile(r"[\x00-\x1f\ufffe\uffff]")


class Modification(NamedTuple):
    position: int | None  # 0 is the N-terminus; None is unknown
    mass: float | None
    unimod: int | None
    name: str


def clean(value: object) -> str:
    """Text without what XML and tab-separated lines cannot hold."""
    return _UNWRITABLE.sub(" ", str(value))


@lru_cache(maxsize=100_000)
def modifications(peptidoform: str) -> tuple[Modification, ...]:
    found: list[Modification] = []
    position = 0
    for token in _TOKEN.findall(peptidoform):
        if token == "?":
            found = [one._replace(position=None) for one in found]
        elif token[0] != "[":
            position += token != "-" or position > 0
        elif re.fullmatch(r"\[[+-]\d+\.?\d*\]", token):
            mass, sites = float(token[1:-1]), f"n{re.sub('[^A-Z]', '', re.sub(_BRACKETS, '', peptidoform))}c"
            near = [
                known
                for known in mods.KNOWN
                if abs(known.mass - mass) < 1e-4 and sites[position] in known.sites
            ]
            if near:
                found.append(Modification(position, near[0].mass, near[0].unimod, _title(near[0])))
            elif rare := vocabulary.modification_with(mass, sites[position]):
                found.append(Modification(position, rare.mass, rare.unimod, rare.title))
            else:
                found.append(Modification(position, mass, None, ""))
        else:
            number = re.fullmatch(r"\[UNIMOD:(\d+)\]", token)
            found.append(Modification(position, None, int(number[1]) if number else None, token[1:-1]))
    return tuple(found)


_BRACKETS = r"\[[^\]]*\]"
_SPELLINGS = {
    "tmt": "TMT",
    "itraq": "iTRAQ",
    "gg": "GG",
    "label:13c(6)15n": "Label:13C(6)15N",
    "label:13c": "Label:13C",
}


def _title(known: mods.Known) -> str:
    """Unimod's own spelling of the name."""
    name = known.names[0]
    for start, spelling in _SPELLINGS.items():
        if name.startswith(start):
            return spelling + name.removeprefix(start)
    return name.capitalize().replace("pyro-glu", "pyro-Glu")


def mass_to_charge(
    peptide: str, peptidoform: str, charge: int | None, error_ppm: float
) -> tuple[float | None, float | None]:
    """Calculated m/z, and the observed one that the mass error implies. None where either is not known."""
    masses = [
        *(mods.RESIDUE_MASS.get(residue) for residue in peptide),
        *(one.mass for one in modifications(peptidoform)),
    ]
    known = [mass for mass in masses if mass is not None]
    if not charge or len(known) < len(masses):
        return None, None
    neutral = sum(known) + mods.WATER
    calculated, observed = (
        round(mass / abs(charge) + np.sign(charge) * mods.PROTON, 6)
        for mass in (neutral, neutral * (1 + error_ppm / 1e6))
    )
    return calculated, None if np.isnan(error_ppm) else observed


def records(psms: pd.DataFrame) -> Iterator[Any]:
    """Each PSM with its `row`, a `native` id, and None or NaN for what is not known."""
    numbers = {name: columns.numbers(psms, name) for name in ("score", "q_value", "pep", "mass_error_ppm")}
    table = psms[["run", "spectrum", "peptide", "peptidoform", "proteins", "engine", "is_decoy"]].assign(
        row=np.arange(len(psms)),
        scan=columns.integers(psms, "scan", -1),
        charge=columns.integers(psms, "charge", 0),
        **numbers,
    )
    for start in range(0, len(table), ROWS_AT_ONCE):
        part = table.iloc[start : start + ROWS_AT_ONCE]
        fallback = np.where(
            part["scan"] < 0, "index=" + part["row"].astype(str), "scan=" + part["scan"].astype(str)
        )
        native = np.where(part["spectrum"] == "", fallback, part["spectrum"].astype(str))
        yield from part.assign(native=arrays.text(native)).itertuples(index=False)
