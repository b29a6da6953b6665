"""Modifications as mass shifts, and the one ProForma spelling that they all get.

Engines round masses differently, or give a name. A common modification is therefore recognised by
name, Unimod number or mass, and written with its monoisotopic mass to four decimals.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from protsift.core.names import fold
from protsift.psms import vocabulary

# Monoisotopic. They equal pyteomics' own, which takes half a second to import beside SQLAlchemy.
HYDROGEN, HYDROXYL, PROTON = 1.00782503, 17.00273965, 1.00727647
WATER = HYDROGEN + HYDROXYL
RESIDUE_MASS = {
    "A": 71.03711378, "C": 103.00918478, "D": 115.02694302, "E": 129.04259309, "F": 147.06841391,
    "G": 57.02146372, "H": 137.05891186, "I": 113.08406398, "J": 113.08406398, "K": 128.09496301,
    "L": 113.08406398, "M": 131.04048491, "N": 114.04292744, "O": 237.14772686, "P": 97.05276385,
    "Q": 128.05857751, "R": 156.10111102, "S": 87.0320284, "T": 101.04767847, "U": 150.95363508,
    "V": 99.06841391, "W": 186.07931295, "Y": 163.06332853,
}  # fmt: skip
ISOTOPE = 1.003355  # Da; carbon 13 less carbon 12
TOLERANCE = 0.002  # Da; engines' tables of residue masses differ by less

ANYWHERE = -1  # the position of a modification whose place is not known
NUMBER = re.compile(r"([+-]?)(?:\d{1,9}(?:\.(\d*))?|\.(\d+))")
BRACKET = r"\[(?:[^\[\]]|\[[^\[\]]*\])*\]|\((?:[^()]|\([^()]*\))*\)|\{[^{}]*\}"  # around a modification
TOTAL_BASE = {"n": HYDROGEN, "c": HYDROXYL, **RESIDUE_MASS}  # what a total holds besides the shift

Shift = float | str  # a mass, or the name of a modification that we do not know


class Known(NamedTuple):
    unimod: int
    names: tuple[str, ...]
    mass: float
    sites: str  # residues; n is the N-terminus and c the C-terminus


_PHOSPHO = ("phosphoserine", "phosphothreonine", "phosphotyrosine", "mod:00046", "mod:00047", "mod:00048")
# Where rounding leaves a choice, the earlier row wins.
KNOWN = (
    Known(35, ("oxidation", "ox", "hydroxylation", "mod:00425", "mod:00719"), 15.994915, "MWPHCKYFDN"),
    Known(4, ("carbamidomethyl", "carbamidomethylation", "cam", "mod:00397", "mod:01060"), 57.021464, "CKn"),
    Known(1, ("acetyl", "acetylation", "ac", "mod:00394"), 42.010565, "nK"),
    Known(21, ("phospho", "phosphorylation", "phosphate", "ph", "mod:00696", *_PHOSPHO), 79.966331, "STYH"),
    Known(7, ("deamidated", "deamidation", "de", "mod:00400"), 0.984016, "NQR"),
    Known(28, ("gln->pyro-glu", "pyrolidone from q", "pyro-glu from q"), -17.026549, "Q"),
    Known(385, ("ammonia-loss", "pyrolidone from carbamidomethylated c"), -17.026549, "CN"),
    Known(27, ("glu->pyro-glu", "pyrolidone from e", "pyro-glu from e"), -18.010565, "E"),
    Known(26, ("pyro-carbamidomethyl",), 39.994915, "C"),
    Known(737, ("tmt6plex", "tmt10plex", "tmt11plex"), 229.162932, "nK"),
    Known(2016, ("tmtpro", "tmt16plex", "tmt18plex", "tmtpro16plex", "tmtpro18plex"), 304.207146, "nK"),
    Known(214, ("itraq4plex",), 144.102063, "nK"),
    Known(730, ("itraq8plex",), 304.205360, "nK"),
    Known(34, ("methyl",), 14.015650, "KRDE"),
    Known(36, ("dimethyl",), 28.031300, "nKR"),
    Known(37, ("trimethyl",), 42.046950, "K"),
    Known(122, ("formyl",), 27.994915, "nK"),
    Known(5, ("carbamyl",), 43.005814, "nK"),
    Known(6, ("carboxymethyl",), 58.005479, "C"),
    Known(39, ("methylthio",), 45.987721, "C"),
    Known(24, ("propionamide",), 71.037114, "C"),
    Known(121, ("gg", "glygly", "digly", "ubiquitination"), 114.042927, "K"),
    Known(425, ("dioxidation",), 31.989829, "MWC"),
    Known(2, ("amidated",), -0.984016, "c"),
    Known(188, ("label:13c(6)", "arg6", "lys6"), 6.020129, "KR"),
    Known(259, ("label:13c(6)15n(2)", "lys8"), 8.014199, "K"),
    Known(267, ("label:13c(6)15n(4)", "arg10"), 10.008269, "R"),
    Known(481, ("label:2h(4)", "lys4"), 4.025107, "K"),
    Known(199, ("dimethyl:2h(4)",), 32.056407, "nK"),
    Known(330, ("dimethyl:2h(6)13c(2)",), 36.075670, "nK"),
    Known(738, ("tmt2plex",), 225.155833, "nK"),
    Known(739, ("tmt",), 224.152478, "nK"),
    Known(108, ("nethylmaleimide",), 125.047679, "C"),
    Known(345, ("trioxidation",), 47.984744, "C"),
    Known(312, ("cysteinyl",), 119.004099, "C"),
    Known(23, ("dehydrated", "water loss"), -18.010565, "DST"),
    Known(40, ("sulfo",), 79.956815, "STY"),
    Known(354, ("nitro",), 44.985078, "YW"),
    Known(43, ("hexnac",), 203.079373, "NST"),
    Known(41, ("hex",), 162.052824, "K"),
    Known(58, ("propionyl",), 56.026215, "nK"),
    Known(1289, ("butyryl",), 70.041865, "K"),
    Known(1363, ("crotonyl",), 68.026215, "K"),
    Known(747, ("malonyl",), 86.000394, "K"),
    Known(64, ("succinyl",), 100.016044, "K"),
    Known(3, ("biotin",), 226.077598, "K"),
    Known(45, ("myristoyl",), 210.198366, "G"),
    Known(47, ("palmitoyl",), 238.229666, "C"),
    Known(30, ("cation:na",), 21.981943, "DE"),
    Known(765, ("met-loss",), -131.040485, "M"),
    Known(766, ("met-loss+acetyl",), -89.029920, "M"),
)
BY_NAME = {name: known.mass for known in KNOWN for name in (*known.names, f"unimod:{known.unimod}")}
_BY_FOLDED_NAME = {fold(name): mass for name, mass in BY_NAME.items()}
# Around a name: MetaMorpheus's `Common Fixed:… on C`, PeptideShaker's `… of M`, and Mascot's `… (M)`.
_SITE_OF_NAME = re.compile(
    r"^[A-Za-z][\w -]*:(?=.* on \S+$)| on \S+$| of (?:[A-Z]|(?:peptide|protein) [NC]-term)$| \(.*\)$"
)
_FORMULA = re.compile(r"Formula:(?:[A-Z][a-z]?(?:-?\d{1,4})? ?)+|(?:[+-][A-Z][a-z]?\d{0,4})+")


@lru_cache(maxsize=4096)
def named(name: str) -> Shift:
    """The mass for a name, accession or formula, as in `Oxidation (M)`; else the name, fit for ProForma."""
    name = name.strip()
    plain = _SITE_OF_NAME.sub("", re.sub("(?i)^u:", "", name))
    if mass := _BY_FOLDED_NAME.get(re.sub("(?<=yl)ation$", "", fold(plain))) or (
        _FORMULA.fullmatch(name) and _formula_mass(name)
    ):
        return mass
    is_remark = name.upper().startswith("INFO:")
    found = None if is_remark else vocabulary.modification_mass(name) or vocabulary.modification_mass(plain)
    return found or re.sub("(?i)^unimod:", "UNIMOD:", re.sub(r"[\[\]]", "", name))


def _formula_mass(formula: str) -> float | None:
    """Of ProForma's `Formula:H-3N-1`, or of Spectronaut's `-H3-N`."""
    from pyteomics.mass import nist_mass

    pattern = r"()([A-Z][a-z]?)(-?\d*)" if ":" in formula else r"([+-])([A-Z][a-z]?)(\d*)"
    atoms = re.findall(pattern, formula.removeprefix("Formula:"))
    if not all(element in nist_mass for _, element, _ in atoms):
        return None
    return float(sum(nist_mass[element][0][0] * int(sign + (count or "1")) for sign, element, count in atoms))


def precision(number: str) -> float:
    """How far a mass that is written with so many decimals may be off."""
    return max(TOLERANCE, 0.6 * 10.0 ** -len(number.partition(".")[2]))


def rounded(number: str, site: str) -> float:
    """A shift as a file writes it, made exact if it is a common one."""
    return recognise(float(number), site, precision(number)) or float(number)


def written(label: str, site: str) -> Shift:
    """The shift that a label stands for at this site: a mass, which may be rounded, or a name."""
    return rounded(label, site) if NUMBER.fullmatch(label) else named(label)


def site_at(sites: str, position: int) -> str:
    """Of `nPEPTIDEc`. The first residue may stand for the terminus too."""
    if not ANYWHERE <= position < len(sites):
        raise ValueError(f"position {position} lies outside the peptide")
    return sites if position == ANYWHERE else sites[:2] if position == 1 else sites[position]


def average_mass(residue: str) -> float:
    from pyteomics import mass

    return float(mass.calculate_mass(composition=mass.std_aa_comp[residue], average=True))


@lru_cache(maxsize=4096)
def recognise(shift: float, site: str, tolerance: float = TOLERANCE) -> float | None:
    """The exact mass of the common modification that this shift stands for at this site.

    A coarsely rounded shift must fit the site as well; a precise one speaks for itself.
    """
    near = [known for known in KNOWN if abs(known.mass - shift) <= tolerance]
    if tolerance > TOLERANCE:
        return next((known.mass for known in near if set(site) & set(known.sites)), None)
    return min((known.mass for known in near), key=lambda exact: abs(exact - shift), default=None)


def proforma(peptide: str, modifications: Iterable[tuple[int, Shift]]) -> str:
    """A peptide with modifications at positions from 1; 0 is the N-terminus and length + 1 the C-terminus.

    Engines disagree on whether a modification belongs to the N-terminus or to the first residue. Each
    goes where it chemically sits: a label or acetyl to the terminus, pyro-glutamate to its residue.
    """
    shifts: dict[int, float] = {}
    labels: list[tuple[int, str]] = []
    for position, shift in modifications:
        if not ANYWHERE <= position <= len(peptide) + 1:
            raise ValueError(f"position {position} lies outside the peptide")
        if isinstance(shift, str):
            labels.append((position, shift))
        elif not abs(shift) < 1e9:
            raise ValueError(f"{shift} is no mass")
        elif position > 1:  # some formats give only the sum on a residue, so all do
            shifts[position] = shifts.get(position, 0) + shift
        elif position == ANYWHERE:
            labels.append((position, _label(shift)))
        else:
            for at, part in _place(peptide[0], position, shift):
                shifts[at] = shifts.get(at, 0) + part
    if 1 in shifts and 0 not in shifts:
        shifts |= _place(peptide[0], 1, shifts.pop(1))
    for position, total in shifts.items():
        if abs(total) > TOLERANCE:
            labels.append((position, _label(total)))
    if not labels:
        return peptide
    anywhere = first = last = ""
    body = peptide
    for position, label in sorted(labels, reverse=True):  # from the right, so that positions stay true
        if 0 < position <= len(peptide):
            body = f"{body[:position]}[{label}]{body[position:]}"
        elif position == ANYWHERE:
            anywhere = f"[{label}]{anywhere or '?'}"
        elif position == 0:
            first = f"[{label}]{first or '-'}"
        else:
            last = f"-[{label}]{last[1:]}"
    return anywhere + first + body + last


@lru_cache(maxsize=4096)
def _label(shift: float) -> str:
    return f"{recognise(shift, '') or shift:+.4f}"


@lru_cache(maxsize=4096)
def _place(first: str, position: int, shift: float) -> tuple[tuple[int, float], ...]:
    exact = recognise(shift, "")
    if exact is not None:
        sites = "".join(known.sites for known in KNOWN if known.mass == exact)
        if position == 0 and "n" not in sites and first in sites:
            return ((1, exact),)
        if position == 1 and "n" in sites and first not in sites:
            return ((0, exact),)
        if position != 1 or first in sites:
            return ((position, exact),)
    if position == 1:  # some engines add a terminal modification to the first residue's own
        for terminal in (known for known in KNOWN if "n" in known.sites):
            for own in (known for known in KNOWN if first in known.sites):
                if abs(terminal.mass + own.mass - shift) <= TOLERANCE:
                    return ((0, terminal.mass), (1, own.mass))
    return ((position, shift if exact is None else exact),)
