"""Which enzyme has made the identified peptides.

With a FASTA, both sides of each cut are known (`enzymes_of_runs`). A bare peptide shows only one side: its
last residue, or for Asp-N its first (`enzyme_of_peptides`).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from protsift import arrays
from protsift.arrays import Floats, Ints, Matrix, Strings
from protsift.core.errors import require_choice
from protsift.database.digest import END, ENZYMES, Proteins, bonds_between, cleavage_sites
from protsift.database.search import Found

NON_SPECIFIC = "none"
CHOICES = ("auto", *ENZYMES, NON_SPECIFIC)
SPECIFIC = 2 / 3  # of the termini. Peptides that HLA has picked by their last residue reach about a half
CLEARLY_MORE = 0.005  # of the termini
FEW_PEPTIDES = 20  # tell no rare enzyme from chance
PEPTIDES_OF_A_RUN = 50  # are enough for an enzyme of its own
# Shares of the peptides.
TRYPTIC = 0.5  # end in K or R, even if every peptide has only one tryptic terminus
OTHER_ENZYME = 0.8  # must fit it. Of the peptides that HLA has picked, over half can look chymotryptic
NEARLY_ALL = 0.9  # of those that fit an enzyme, if the true one cuts at fewer kinds of residue
AFTER_A_CUT_AT_PROLINE = 0.035  # start with P. Of all residues 5% are P; tryptic searches show up to 3%
_LETTERS = slice(ord("A"), ord("Z") + 1)
_WITH_FEWER_SITES = {"trypsin": ("lys-c", "arg-c"), "chymotrypsin": ("pepsin-a",)}
_ALSO_BEFORE_PROLINE = {"trypsin": "trypsin-p", "lys-c": "lys-c-p"}


class Bonds(NamedTuple):
    """For each occurrence of a peptide, the two residues around either terminus, as one number."""

    before: NDArray[np.uint16]
    after: NDArray[np.uint16]

    @classmethod
    def of(cls, found: Found, peptide_lengths: Ints) -> "Bonds":
        """A protein also starts behind its initiating M, which the cell often removes."""
        proteins = Proteins(entry.sequence for entry in found.entries)
        text = proteins.residues  # before the first protein, index -1 finds the END of the last
        start = proteins.bounds[found.entry] + found.start
        end = start + peptide_lengths[found.peptide]
        previous = np.where((found.start == 1) & (text[start - 1] == ord("M")), END, text[start - 1])
        return cls(bonds_between(previous, text[start]), bonds_between(text[end - 1], text[end]))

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


def enzyme_of_peptides(peptides: Strings) -> str:
    """A name of `ENZYMES`, or `NON_SPECIFIC`, from distinct bare peptides.

    It is trypsin, unless the termini clearly say otherwise.
    """
    if len(peptides) < FEW_PEPTIDES:
        return "trypsin"
    offsets, text = arrays.laid_out(peptides.filter(arrays.sizes(peptides) > 0))
    residues = np.frombuffer(text, dtype=np.uint8)
    first, last = (np.bincount(residues[places], minlength=256) for places in (offsets[:-1], offsets[1:] - 1))
    fitting = {name: _fitting(name, first, last) / len(peptides) for name in ENZYMES}
    enzyme = max(("trypsin", "chymotrypsin", "glu-c", "asp-n", "cnbr"), key=lambda name: fitting[name])
    if fitting[enzyme] < (TRYPTIC if enzyme == "trypsin" else OTHER_ENZYME):
        return NON_SPECIFIC
    for name in _WITH_FEWER_SITES.get(enzyme, ()):
        if fitting[name] >= max(NEARLY_ALL * fitting[enzyme], OTHER_ENZYME):
            enzyme = name
    if first[ord("P")] >= max(AFTER_A_CUT_AT_PROLINE * len(peptides), FEW_PEPTIDES):
        return _ALSO_BEFORE_PROLINE.get(enzyme, enzyme)
    return enzyme


def missed_cleavages(peptides: Strings, enzyme: str) -> Ints:
    """Per bare peptide, the sites of the `enzyme` inside it. A non-specific digest has no site to miss."""
    require_choice("enzyme", enzyme, (*ENZYMES, NON_SPECIFIC))
    offsets, text = arrays.laid_out(peptides)
    if enzyme == NON_SPECIFIC or not text:
        return np.zeros(len(peptides), dtype=np.int64)
    residues = np.frombuffer(text, dtype=np.uint8)
    is_cut_before = np.zeros(len(residues) + 1, dtype=bool)
    is_cut_before[1:-1] = cleavage_sites(enzyme)[bonds_between(residues[:-1], residues[1:])]
    is_cut_before[offsets] = False  # there one peptide ends, and the next begins
    return np.diff(np.searchsorted(np.flatnonzero(is_cut_before), offsets))


def _fitting(enzyme: str, first: Ints, last: Ints) -> int:
    """How many peptides have a residue at which the enzyme cuts, at the end where it would stand.

    `first` and `last` count the peptides by that letter.
    """
    sites = cleavage_sites(enzyme).reshape(256, 256)  # no enzyme minds an alanine on the other side
    return int(last[_LETTERS] @ sites[_LETTERS, ord("A")] + first[_LETTERS] @ sites[ord("A"), _LETTERS])
