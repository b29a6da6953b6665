"""Modifications as Unimod names them, and which of them were fixed in the search."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import pandas as pd

from protsift import arrays
from protsift.core.messages import InputError, UsageError, note, shorten
from protsift.psms import modifications as mods
from protsift.psms import notation, vocabulary

TERMINI = {"n": "N-term", "c": "C-term"}
I_AS_L = str.maketrans("IJ", "LL")
ENOUGH_SITES = 20  # a variable modification is not on all of so many
NEARLY_ALL = 0.9  # the rest may have a variable one in its place, such as acetyl for a label
_OFTEN_FIXED = "CKRn"  # alkylation and labels. A sample can have every methionine oxidised
_COMMON = [known.unimod for known in mods.KNOWN]  # of several entries with one mass, the first of these wins
# Bonds and fragment ions, which a mass alone does not show.
_NOT_BY_MASS = re.compile(r"^Xlink:[^\[]*$|-type-ion$")


class Modification(NamedTuple):
    mass: float | None  # None where the input gave only a name that no vocabulary has
    unimod: int | None
    name: str  # Unimod's title, or that name, or empty


class Site(NamedTuple):
    """A residue, a terminus, or both, as pyro-glutamate is on a Q at the N-terminus. Neither is unknown."""

    residue: str = ""
    terminus: str = ""  # n or c

    @classmethod
    def of(cls, letter: str) -> "Site":
        return cls(terminus=letter) if letter in TERMINI else cls(letter)

    def __str__(self) -> str:
        """As Unimod and mzTab write it."""
        return f"{TERMINI.get(self.terminus, '')} {self.residue}".strip()


class Placed(NamedTuple):
    position: int | None  # 0 is the N-terminus; None is unknown
    site: Site
    modification: Modification


class Searched(NamedTuple):
    """A setting of the search."""

    site: Site
    modification: Modification
    is_fixed: bool


@lru_cache(maxsize=100_000)
def modifications(peptidoform: str) -> tuple[Placed, ...]:
    peptide, found = notation.parse(peptidoform, {})
    sites, taken = f"n{peptide}c", {position for position, _ in found}
    placed = []
    for position, shift in found:
        if position == mods.ANYWHERE:
            placed.append(Placed(None, Site(), _named(shift, _entry(shift, peptide, range(len(sites))))))
            continue
        entry, site = _entry(shift, peptide, [position]), Site.of(sites[position])
        if entry and sites[position] not in entry.sites:  # it is only found on this residue at an end
            end = 0 if position == 1 and site.residue in entry.as_first else len(peptide) + 1
            if end not in taken:  # then both formats put it on the terminus, where other software looks
                position, site = end, Site(site.residue, sites[end])
        placed.append(Placed(position, site, _named(shift, entry)))
    return tuple(placed)


def _entry(shift: mods.Shift, peptide: str, positions: Sequence[int]) -> vocabulary.Modification | None:
    """The common entry of Unimod that fits a mass and its site, or else the only one that does."""
    entries = () if isinstance(shift, str) else vocabulary.modifications_with(shift)
    fitting = [entry for entry in entries if any(entry.fits(peptide, position) for position in positions)]
    if common := [entry for entry in fitting if entry.unimod in _COMMON]:
        return min(common, key=lambda entry: _COMMON.index(entry.unimod))
    return fitting[0] if len(fitting) == 1 and not _NOT_BY_MASS.search(fitting[0].title) else None


def _named(shift: mods.Shift, entry: vocabulary.Modification | None) -> Modification:
    if entry:
        return Modification(entry.mass, entry.unimod, entry.title)
    if isinstance(shift, str):
        return Modification(None, None, shift.removeprefix("INFO:"))
    return Modification(round(shift, 4), None, "")


def require_readable(psms: pd.DataFrame) -> None:
    """Other steps take the peptidoforms of our own table as they are, but a person may have edited them."""
    for form, peptide in psms[["peptidoform", "peptide"]].drop_duplicates().to_numpy():
        try:
            residues = notation.parse(form, {})[0]
        except ValueError:
            residues = ""
        if residues.translate(I_AS_L) != peptide.translate(I_AS_L):
            raise InputError(
                f"the peptidoform {shorten(form)!r} of the PSMs cannot be read as the peptide {peptide}. "
                "Write it as in [+42.0106]-SAM[+15.9949]PLER, or empty the cell."
            )


def fixed_shifts(given: Mapping[str, str]) -> dict[str, float]:
    """What the user calls fixed, such as C: Carbamidomethyl, as a mass for each residue, n or c."""
    sites = {name.upper(): site for site, name in TERMINI.items()} | {one: one for one in mods.RESIDUE_MASS}
    shifts = {}
    for name, label in given.items():
        if name.upper() not in sites:
            raise UsageError(f"a fixed modification is on one residue, N-term or C-term, not on {name!r}.")
        site = sites[name.upper()]
        shift = mods.written(label, site)
        if isinstance(shift, str):
            raise UsageError(f"Unimod has no modification {label!r}. Give its title there, or its mass.")
        shifts[site] = shift
    return shifts


def with_fixed(psms: pd.DataFrame, shifts: Mapping[str, float]) -> pd.DataFrame:
    """The PSMs with these shifts on every free site, since many formats leave fixed modifications out."""
    before = arrays.strings(psms["peptidoform"])
    after = arrays.apply_distinct(before, lambda form: notation.with_fixed(form, shifts, only_free=True))
    psms = psms.assign(peptidoform=arrays.categorical(*arrays.factorize(after)))
    if changed := int((arrays.lengths(after) != arrays.lengths(before)).sum()):
        note("export", f"Added the fixed modifications to {changed:,} PSMs.", completed=changed)
    return psms


def searched(psms: pd.DataFrame, given: Mapping[str, float] | None) -> list[Searched]:
    """The modifications of these PSMs, by site. The fixed ones are those `given`, or else those that look so.

    One that has no known place is listed only if it is nowhere else.
    """
    times: dict[Site, Counter[Modification]] = defaultdict(Counter)
    free: Counter[str] = Counter()  # by residue, n or c
    for form, peptide in psms[["peptidoform", "peptide"]].drop_duplicates().to_numpy():
        found = modifications(form)
        free.update(f"n{peptide}c")
        for _, site in {(one.position, one.site) for one in found}:
            free.subtract(site.residue + site.terminus)
        for one in found:
            times[one.site][one.modification] += 1
    if given is None:
        full = [letter for letter, count in free.items() if count <= 0 and Site.of(letter) in times]
        fixed_on = {Site.of(letter): _likely_fixed(letter, times[Site.of(letter)]) for letter in full}
    else:
        fixed_on = {Site.of(letter): _on_site(shift, letter) for letter, shift in given.items()}

    unplaced = times.pop(Site(), Counter())
    pairs = {(site, one) for site, counts in times.items() for one in counts}
    pairs |= {(site, one) for site, one in fixed_on.items() if one}
    pairs |= {(Site(), one) for one in unplaced.keys() - {one for _, one in pairs}}
    listed = [Searched(site, one, fixed_on.get(site) == one) for site, one in pairs]
    return sorted(listed, key=lambda one: (str(one.site), str(one.modification)))


def _likely_fixed(letter: str, counts: Counter[Modification]) -> Modification | None:
    """The fixed modification of a site that is never free. A few peptides do not show it, unless it is usual.

    Labels that take turns on a site, as light and heavy dimethyl do, are not fixed.
    """
    modification, times = counts.most_common(1)[0]
    is_shown = times >= ENOUGH_SITES and letter in _OFTEN_FIXED
    is_plausible = is_shown or notation.is_usual(modification.mass, letter)
    return modification if is_plausible and times >= NEARLY_ALL * counts.total() else None


def _on_site(shift: float, letter: str) -> Modification:
    """As on a residue inside a peptide, or on a terminus."""
    peptide = f"X{Site.of(letter).residue}X"
    return _named(shift, _entry(shift, peptide, [f"n{peptide}c".index(letter)]))


def neutral_mass(peptide: str, peptidoform: str) -> float:
    """NaN if a residue or a modification has no known mass."""
    masses = [mods.RESIDUE_MASS.get(residue) for residue in peptide]
    masses += [one.modification.mass for one in modifications(peptidoform)]
    return sum((float("nan") if mass is None else mass for mass in masses), mods.WATER)
