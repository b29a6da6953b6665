"""Where peptides carry one kind of modification, and which kinds samples are enriched for.

A peptidoform has the sum of the shifts on each residue. So a lysine with GlyGly and a TMT label carries
GlyGly, although no label of the peptidoform says so.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Ints, Strings
from protsift.psms import modifications as mods
from protsift.psms import notation
from protsift.psms.columns import LOCALISATION

TERMINUS = 0  # as a position, either of the two
_ISOTOPES = [known.mass for known in mods.KNOWN if known.names[0].startswith(("label", "dimethyl"))]
_RESIDUES = re.compile(r" ?\(([A-Z]+)\)$")  # behind a name
_TAGS = [known.mass for known in mods.KNOWN if known.names[0].startswith(("tmt", "itraq"))]


class Marks(NamedTuple):
    """Every label in brackets that some peptides have, in their order."""

    row: Ints
    position: Ints  # from 1, or else TERMINUS or ANYWHERE
    residue: Strings  # the letter before it
    label: Ints  # its place among the `labels`
    labels: list[str]

    @classmethod
    def of(cls, peptides: Strings) -> "Marks":
        """As in `PEPS[label]IDE`. A number in place of the residues, as in `4[label]`, is the position."""
        pieces = pc.split_pattern(arrays.translate(peptides, "]", "["), "[")
        row, texts = pc.list_parent_indices(pieces).to_numpy(), pieces.flatten()
        first = pieces.offsets.to_numpy()[row]
        is_label = (np.arange(len(texts)) - first) % 2 == 1
        at = np.flatnonzero(is_label[:-1] & (row[:-1] == row[1:]))  # a bracket that stays open is none
        before, after, labels = texts.take(at - 1), texts.take(at + 1), texts.take(at).dictionary_encode()
        letters = np.where(is_label, 0, arrays.sizes(texts) - arrays.has_at(texts, 0, "?"))
        letters = np.append(0, np.cumsum(letters - (arrays.has_at(texts, 0, "-") & ~is_label)))
        position = letters[at] - letters[first[at]]
        is_number = arrays.to_bools(pc.ascii_is_decimal(before))
        position[is_number] = before.filter(is_number).cast("int64").to_numpy()
        position[arrays.has_at(before, -1, "-") & (position > 0) & (arrays.sizes(after) == 0)] = TERMINUS
        # All labels before a question mark have no known place.
        last_unplaced = np.full(len(peptides), -1)
        last_unplaced[row[at][arrays.has_at(after, 0, "?")]] = at[arrays.has_at(after, 0, "?")]
        position[at <= last_unplaced[row[at]]] = mods.ANYWHERE
        residue = pc.utf8_slice_codeunits(before, -1)
        return cls(row[at], position, residue, labels.indices.to_numpy(), labels.dictionary.to_pylist())


class Modification(NamedTuple):
    """One kind, on residues. At a terminus it is no site."""

    name: str
    shift: mods.Shift
    residues: str = ""  # empty for any

    @classmethod
    def called(cls, text: str) -> "Modification":
        """By a name, an accession or a mass. Residues may follow, as in `Phospho (Y)`."""
        name, residues = _RESIDUES.sub("", text.strip()), "".join(_RESIDUES.findall(text.strip()))
        shift = mods.written(name, residues or "KSTYMNC")
        same = (one for one in ENRICHED if one.has_shift(shift) or one.name.casefold() == name.casefold())
        usual = next(same, cls(name, shift))
        return usual._replace(residues=residues or usual.residues)

    def has_shift(self, shift: mods.Shift) -> bool:
        if isinstance(shift, str) or isinstance(self.shift, str):
            return len({_RESIDUES.sub("", str(own)).casefold() for own in (shift, self.shift)}) == 1
        return abs(shift - self.shift) <= mods.TOLERANCE

    @property
    def label(self) -> str:
        """As a peptidoform has it."""
        return self.shift if isinstance(self.shift, str) else f"{self.shift:+.4f}"

    @property
    def on_any_residue(self) -> "Modification":
        """As it is without the residues that the user gave. A program localises all its sites together."""
        return next(
            (one for one in ENRICHED if one.shift == self.shift), self._replace(name=self.label, residues="")
        )

    @property
    def column(self) -> str:
        """That of the PSM table which has the probability of its least sure site."""
        return f"{LOCALISATION}_{self.on_any_residue.name}"

    def among(self, marks: Marks) -> Bools:
        """Which of the marks of peptidoforms are sites of it, with or without a known place."""
        is_it = np.array([self._is_part_of(_shift(label)) for label in marks.labels], dtype=bool)[marks.label]
        fits = arrays.has_at(marks.residue, 0, self.residues) if self.residues else True
        return np.asarray(is_it & ((marks.position == mods.ANYWHERE) | ((marks.position > 0) & fits)))

    def _is_part_of(self, total: mods.Shift) -> bool:
        is_a_sum = not isinstance(total, str) and mods.recognise(total, "") is None
        rests = (float(total) - label for label in (*_ISOTOPES, *_TAGS)) if is_a_sum else ()
        return any(map(self.has_shift, (total, *rests)))

    def moved(self, peptidoform: str, positions: Iterable[int]) -> str:
        """The peptidoform with this modification at these positions, in place of its own."""
        peptide, found = notation.parse(peptidoform, {})
        kept: list[tuple[int, mods.Shift]] = []
        for position, shift in found:
            is_site = position == mods.ANYWHERE or (
                0 < position <= len(peptide) and peptide[position - 1] in (self.residues or peptide)
            )
            if not (is_site and self._is_part_of(shift)):
                kept.append((position, shift))
            elif not self.has_shift(shift):
                kept.append((position, float(shift) - float(self.shift)))
        return mods.proforma(peptide, [*kept, *((position, self.shift) for position in positions)])


# Oxidation, deamidation, alkylation and labels come from the handling of a sample, and are not among these.
ENRICHED = (
    *(Modification(name, mods.named(name)) for name in ("Phospho", "HexNAc", "Sulfo", "Nitro", "Palmitoyl")),
    *(
        Modification(name, mods.named(name), "K")
        for name in ("GlyGly", "Acetyl", "Succinyl", "Malonyl", "Crotonyl", "Butyryl", "Trimethyl")
    ),
    Modification("Lactyl", 72.021129, "K"),
    Modification("Methyl", mods.named("Methyl"), "KR"),
)


def wanted(name: str | None) -> tuple[Modification, ...]:
    """The one of this name. Without a name, all that samples are enriched for."""
    return (Modification.called(name),) if name else ENRICHED


@lru_cache(maxsize=4096)
def _shift(label: str) -> mods.Shift:
    return float(label) if mods.NUMBER.fullmatch(label) else label


def names_of(marks: Marks) -> list[str]:
    """The modifications on residues, the commonest first. One that is not common goes by its mass."""
    names = {known.mass: known.names[0].capitalize() for known in mods.KNOWN}
    names |= {float(one.shift): one.name for one in ENRICHED}
    times = np.bincount(marks.label[marks.position != TERMINUS], minlength=len(marks.labels))
    labels = [marks.labels[place] for place in np.argsort(-times, kind="stable") if times[place]]
    masses = (None if isinstance(shift, str) else mods.recognise(shift, "") for shift in map(_shift, labels))
    return [names.get(mass or 0, label) for mass, label in zip(masses, labels, strict=True)]


def without_isotopes(peptidoform: str) -> str:
    """The same for the light and the heavy form of a peptide. Some programs' labels have only a name."""
    peptide, found = notation.parse(peptidoform, {})
    kept = []
    for position, shift in found:
        if not isinstance(shift, str):
            rests = [shift - label for label in _ISOTOPES]
            if all(abs(rest) > mods.TOLERANCE for rest in rests):
                known = filter(None, (mods.recognise(mass, "") for mass in (shift, *rests)))
                kept.append((position, next(known, shift)))
    return mods.proforma(peptide, kept)
