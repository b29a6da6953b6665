"""Which enzyme has made the identified peptides, as their termini in the proteins show it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from protsift import arrays
from protsift.arrays import Floats, Ints, Matrix
from protsift.database.digest import ENZYMES, cleavage_sites
from protsift.database.residues import END
from protsift.database.search import Found

NON_SPECIFIC = "none"
CHOICES = ("auto", *ENZYMES, NON_SPECIFIC)
SPECIFIC = 2 / 3  # of the termini. Peptides that HLA has picked by their last residue reach about a half
CLEARLY_MORE = 0.005  # of the termini
FEW_PEPTIDES = 20  # tell no rare enzyme from chance
PEPTIDES_OF_A_RUN = 50  # are enough for an enzyme of its own


class Bonds(NamedTuple):
    """For each occurrence of a peptide, the two residues around either terminus, as one number."""

    before: NDArray[np.uint16]
    after: NDArray[np.uint16]

    @classmethod
    def of(cls, found: Found, peptide_lengths: Ints) -> "Bonds":
        """A protein also starts behind its initiating M, which the cell often removes."""
        gap = chr(END)
        text = np.frombuffer(gap.join(["", *(e.sequence for e in found.entries), ""]).encode(), np.uint8)
        offsets = np.cumsum([1, *(len(entry.sequence) + 1 for entry in found.entries)])
        start = offsets[found.entry] + found.start
        end = start + peptide_lengths[found.peptide]
        previous = np.where((found.start == 1) & (text[start - 1] == ord("M")), END, text[start - 1])
        return cls(
            previous.astype(np.uint16) << 8 | text[start], text[end - 1].astype(np.uint16) << 8 | text[end]
        )

    def open_ends(self) -> Ints:
        """How many of the two termini are ends of the entry."""
        return np.asarray((self.before >> 8 == END).astype(np.int8) + (self.after & 0xFF == END))

    def termini(self, enzyme: str) -> Ints:
        """How many of the two the enzyme explains. A protein's own end counts."""
        sites = cleavage_sites(enzyme)
        return np.asarray(sites[self.before].astype(np.int8) + sites[self.after])


def enzymes_of_runs(bonds: Bonds, peptide: Ints, seen: Matrix) -> list[str]:
    """Each run's enzyme. `peptide` is that of each occurrence, and `seen` is run by the peptides to judge by.

    All runs have the study's enzyme, except a run with many peptides that it does not explain.
    """
    in_study = arrays.occurrence(seen) > 0
    most = np.column_stack([most_termini(bonds.termini(name), peptide, seen.shape[1]) for name in ENZYMES])
    most = np.nan_to_num(most)
    common = _best_fit(most[in_study].sum(axis=0), int(in_study.sum()))
    enzymes = []
    for termini, peptides in zip(seen @ most, arrays.row_sizes(seen).tolist(), strict=True):
        fits = common != NON_SPECIFIC and termini[list(ENZYMES).index(common)] >= SPECIFIC * 2 * peptides
        enzymes.append(common if fits or peptides < PEPTIDES_OF_A_RUN else _best_fit(termini, peptides))
    return enzymes


def most_termini(termini: Ints, peptide: Ints, peptides: int) -> Floats:
    """Per peptide, the most that any of its occurrences has. NaN for one that has no occurrence."""
    return arrays.group_max(peptide, termini.astype(float), peptides)


def _best_fit(termini: Floats, peptides: int) -> str:
    """Trypsin, unless another enzyme explains clearly more termini, or as many with fewer kinds of site."""
    explained = dict(zip(ENZYMES, termini.tolist(), strict=True))
    best = "trypsin"
    for name in ENZYMES if peptides >= FEW_PEPTIDES else ["trypsin-p"]:
        if explained[name] > explained[best] + CLEARLY_MORE * 2 * peptides:
            best = name
    if peptides >= FEW_PEPTIDES:
        as_good = [name for name in ENZYMES if explained[name] >= explained[best]]
        best = min(as_good, key=lambda name: int(cleavage_sites(name).sum()))
    return best if explained[best] >= SPECIFIC * 2 * peptides else NON_SPECIFIC
