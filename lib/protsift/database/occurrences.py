"""Where the peptides occur in a database, and which of those places could have yielded them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Strings
from protsift.core.account import note
from protsift.core.errors import InputError, listing
from protsift.database import enzymes
from protsift.database.entry import FRAGMENT
from protsift.database.enzymes import NON_SPECIFIC, Bonds
from protsift.database.search import Found
from protsift.psms.sure import sure_hits

_CUT_OFF = rf"{FRAGMENT}|^\S*ENS[A-Z]*P\d"  # Ensembl does not say which entries are fragments
SHORTEST = 7  # a shorter peptide stands in so many places that any enzyme fits one


class Occurrences(NamedTuple):
    """Every place at which a peptide stands in a protein."""

    accessions: Strings
    protein: Ints
    peptide: Ints
    bonds: Bonds
    lengths: Ints  # per peptide
    is_cut_off: Bools  # per protein: it may be a fragment, whose ends are not those of a real protein

    @classmethod
    def of(cls, matches: Iterable[Found], peptides: Strings) -> "Occurrences":
        names: list[str] = []
        headers: list[str] = []
        lengths, parts = arrays.lengths(peptides), []
        for found in matches:
            parts.append((found.entry + len(names), found.peptide, *Bonds.of(found, lengths)))
            names += [entry.accession for entry in found.entries]
            headers += [entry.header for entry in found.entries]
        protein, peptide, before, after = (np.concatenate(column) for column in zip(*parts, strict=True))
        is_cut_off = arrays.to_bools(pc.match_substring_regex(arrays.strings(headers), _CUT_OFF))
        return cls(
            arrays.strings(_before_semicolons(names)),
            protein,
            peptide,
            Bonds(before, after),
            lengths,
            is_cut_off,
        )


class Digested(NamedTuple):
    """What the enzyme makes of the occurrences."""

    is_source: Bools  # per occurrence: the peptide may have come from there
    termini: Floats  # per PSM: how many are enzymatic. NaN where the peptide has no source


def digested(
    psms: pd.DataFrame, peptide_of_row: Ints, found: Occurrences, in_decoy: Bools, enzyme: str
) -> Digested:
    """A peptide's sources are its occurrences with most enzymatic termini, or all in a non-specific digest.

    `in_decoy` is per occurrence. A peptide that any target holds has no decoy as its source. But a decoy hit
    becomes a target only where the enzyme would cut it out of one, or else chance would cost decoys.
    """
    peptides = len(found.lengths)
    is_decoy = psms["is_decoy"].to_numpy(dtype=bool)
    was_decoy = (np.bincount(peptide_of_row, is_decoy, peptides) > 0)[found.peptide]
    enzyme_of_row, names = _enzymes_of_rows(psms, peptide_of_row, found, enzyme)

    # Where a fragment happens to end must not take a peptide away from the whole protein.
    unproven = found.bonds.open_ends() * found.is_cut_off[found.protein]

    is_source, of_rows = np.zeros(len(found.peptide), dtype=bool), np.full(len(psms), np.nan)
    for number, name in enumerate(names):
        rows = enzyme_of_row == number
        termini = found.bonds.termini("trypsin" if name == NON_SPECIFIC else name)
        is_possible = in_decoy | ~was_decoy | (termini == 2) | (name == NON_SPECIFIC)
        in_a_target = np.bincount(found.peptide, is_possible & ~in_decoy, peptides) > 0
        is_possible &= ~(in_decoy & in_a_target[found.peptide])
        most, to_reach = (
            enzymes.most_termini(counted[is_possible], found.peptide[is_possible], peptides)
            for counted in (termini, termini - unproven)
        )
        is_seen = np.bincount(peptide_of_row[rows], minlength=peptides) > 0
        is_best = (termini >= to_reach[found.peptide]) | (name == NON_SPECIFIC)
        is_source |= is_possible & is_best & is_seen[found.peptide]
        of_rows[rows] = most[peptide_of_row[rows]]
    return Digested(is_source, of_rows)


def _enzymes_of_rows(
    psms: pd.DataFrame, peptide_of_row: Ints, found: Occurrences, enzyme: str
) -> tuple[Ints, list[str]]:
    """Each PSM's enzyme as a place among the names."""
    run, runs = arrays.encode(psms["run"])
    of_runs = [enzyme] * len(runs)
    if enzyme == "auto":
        # Wrong matches show the search's settings, and not the digest.
        is_decoy, peptides = psms["is_decoy"].to_numpy(dtype=bool), len(found.lengths)
        judged = ~is_decoy & (np.bincount(found.peptide, minlength=peptides) > 0)[peptide_of_row]
        if (is_long := judged & (found.lengths >= SHORTEST)[peptide_of_row]).any():
            judged = is_long
        sure = judged & sure_hits(psms, is_decoy)
        if np.count_nonzero(np.bincount(peptide_of_row[sure])) >= enzymes.FEW_PEPTIDES:
            judged = sure
        seen = arrays.incidence(run[judged], peptide_of_row[judged], (len(runs), peptides))
        of_runs = enzymes.enzymes_of_runs(found.bonds, found.peptide, seen)
    codes, names = arrays.factorize(arrays.strings(of_runs))
    _describe(of_runs, is_given=enzyme != "auto")
    return codes[run], names.to_pylist()


def _describe(of_runs: list[str], is_given: bool) -> None:
    names = sorted(set(of_runs))
    for name in names:
        where = f" for {of_runs.count(name):,} of {len(of_runs):,} runs" if len(names) > 1 else ""
        digest, proteins = (
            ("non-specific digest", "every protein that contains it")
            if name == NON_SPECIFIC
            else (f"specific digest with {name}", "the proteins in which it has the most enzymatic termini")
        )
        message = (
            f"A {digest} is assumed{where}, "
            f"{'as asked' if is_given else 'from the termini of the peptides'}. A peptide goes to "
            f"{proteins}."
        )
        note("map-peptides", message + " --enzyme changes that." * (not is_given), enzymes=[name])


def _before_semicolons(names: list[str]) -> list[str]:
    """A semicolon would split the accession in our lists. Search results that have one are cut there too."""
    short = [name.strip(";").partition(";")[0] for name in names]
    first: dict[str, str] = {}
    for cut, name in zip(short, names, strict=True) if short != names else ():
        if first.setdefault(cut, name) != name:
            raise InputError(
                f"the FASTA's accessions {listing([first[cut], name])} differ only after a semicolon, which "
                "separates proteins in every table. Replace the semicolons in the FASTA, such as by _."
            )
    return short
