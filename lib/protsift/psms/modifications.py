"""Modifications as mass shifts, and the one ProForma spelling that they all get.

Engines round masses differently, or give a name. A common modification is therefore recognised by
name, Unimod number or mass, and written with its monoisotopic mass to four decimals.
"""

from collections.abc import Iterable
from typing import NamedTuple

from pyteomics import mass

HYDROGEN = float(mass.calculate_mass(formula="H"))
HYDROXYL = float(mass.calculate_mass(formula="OH"))
PROTON = float(mass.nist_mass["H+"][0][0])
WATER = HYDROGEN + HYDROXYL
RESIDUE_MASS: dict[str, float] = mass.std_aa_mass
TOLERANCE = 0.002  # Da; engines' tables of residue masses differ by less

Shift = float | str  # a mass, or the name of a modification that we do not know


class Known(NamedTuple):
    unimod: int
    names: tuple[str, ...]
    mass: float
    sites: str  # residues; n is the N-terminus and c the C-terminus


# Where rounding leaves a choice, the earlier row wins.
KNOWN = (
    Known(35, ("oxidation", "ox"), 15.994915, "MWPHCKYFDN"),
    Known(4, ("carbamidomethyl", "carbamidomethylation", "cam"), 57.021464, "CKn"),
    Known(1, ("acetyl", "acetylation", "ac"), 42.010565, "nK"),
    Known(21, ("phospho", "phosphorylation", "ph"), 79.966331, "STYH"),
    Known(7, ("deamidated", "deamidation", "de"), 0.984016, "NQR"),
    Known(28, ("gln->pyro-glu",), -17.026549, "Q"),
    Known(385, ("ammonia-loss",), -17.026549, "CN"),
    Known(27, ("glu->pyro-glu",), -18.010565, "E"),
    Known(26, ("pyro-carbamidomethyl",), 39.994915, "C"),
    Known(737, ("tmt6plex", "tmt10plex"), 229.162932, "nK"),
    Known(2016, ("tmtpro",), 304.207146, "nK"),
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
    Known(121, ("gg", "glygly"), 114.042927, "K"),
    Known(425, ("dioxidation",), 31.989829, "MWC"),
    Known(2, ("amidated",), -0.984016, "c"),
    Known(188, ("label:13c(6)",), 6.020129, "KR"),
    Known(259, ("label:13c(6)15n(2)",), 8.014199, "K"),
    Known(267, ("label:13c(6)15n(4)",), 10.008269, "R"),
)
BY_NAME = {name: known.mass for known in KNOWN for name in (*known.names, f"unimod:{known.unimod}")}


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
    placed: list[tuple[int, Shift]] = []
    for position, shift in modifications:
        if isinstance(shift, str):
            placed.append((position, shift))
        elif abs(shift) > TOLERANCE:
            placed.extend(_place(peptide, position, shift))
    if not placed:
        return peptide
    parts = ["", *peptide, ""]
    for position, label in sorted((p, s if isinstance(s, str) else f"{s:+.4f}") for p, s in placed):
        parts[position] += f"[{label}]"
    return (parts[0] and parts[0] + "-") + "".join(parts[1:-1]) + (parts[-1] and "-" + parts[-1])


def _place(peptide: str, position: int, shift: float) -> list[tuple[int, float]]:
    site = f"n{peptide}c"[position]
    exact = recognise(shift, site)
    first = peptide[0]
    if exact is not None:
        sites = "".join(known.sites for known in KNOWN if known.mass == exact)
        if position == 0 and "n" not in sites and first in sites:
            return [(1, exact)]
        if position == 1 and "n" in sites and first not in sites:
            return [(0, exact)]
        if position != 1 or first in sites:
            return [(position, exact)]
    if position == 1:  # some engines add a terminal modification to the first residue's own
        for terminal in (known for known in KNOWN if "n" in known.sites):
            for own in (known for known in KNOWN if first in known.sites):
                if abs(terminal.mass + own.mass - shift) <= TOLERANCE:
                    return [(0, terminal.mass), (1, own.mass)]
    return [(position, shift if exact is None else exact)]
