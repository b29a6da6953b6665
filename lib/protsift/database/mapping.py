"""Give each peptide the proteins of a database that could have yielded it.

Those are the entries in which it has the most enzymatic termini. A reported protein that the FASTA lacks
stays, or a contaminant would leave its shared peptides to a real protein. But it must not stay beside itself
under another name.

The enzyme is told from the residues on both sides of each cut, which only the FASTA shows.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix, Strings
from protsift.core.messages import InputError, listing, note, require_choice, warn
from protsift.database.digest import (
    END,
    ENZYMES,
    FEW_PEPTIDES,
    NON_SPECIFIC,
    Proteins,
    bonds_between,
    cleavage_sites,
)
from protsift.database.entries import FRAGMENT, GENE, Entry, Wanted
from protsift.database.search import Found, find_peptides
from protsift.psms import columns
from protsift.psms.columns import peptide_codes
from protsift.psms.scores import high_confidence_hits
from protsift.psms.table import Holders, assign_proteins, drop_empty_columns, peptide_proteins
from protsift.psms.tags import Tags, short_accessions

_CUT_OFF = rf"{FRAGMENT}|^\S*ENS[A-Z]*P\d"  # Ensembl does not say which entries are fragments
SHORTEST = 7  # a shorter peptide stands in so many places that any enzyme fits one
SPECIFIC = 2 / 3  # of the termini. Peptides that HLA has picked by their last residue reach about a half
CLEARLY_MORE = 0.005  # of the termini
PEPTIDES_OF_A_RUN = 50  # are enough for an enzyme of its own
MOST_FAMILIES = 3  # a fusion may join a few. A name for more, such as "unknown", is no protein
LONG_PEPTIDE = 8  # a shorter decoy peptide may well be in a target by chance
MOST_ENTRIES = 400_000  # beyond these, memory must follow the hits


def map_peptides(
    psms: pd.DataFrame,
    entries: Iterable[Entry],
    *,
    enzyme: str = "auto",
    tags: Tags = Tags(),
    max_unmapped: float = 0.2,
) -> pd.DataFrame:
    """The `psms` with `proteins`, both flags and `tryptic_termini` from the `entries` of a FASTA.

    A peptide goes to the entries in which it has the most termini of the `enzyme`, with I equal to L. That is
    a name of `protsift map-peptides --enzyme`: "auto" tells it from the peptides, and "none" takes every
    entry that contains the peptide.

    Reported proteins that the database lacks stay, such as the engine's own decoys and contaminants. If it
    lacks more than `max_unmapped` of the target peptides, it is the wrong one, which is an InputError. `tags`
    tell the decoys and contaminants.
    """
    return remap(psms, entries, enzyme, tags, max_unmapped, None)


def remap(
    psms: pd.DataFrame,
    entries: Iterable[Entry],
    enzyme: str,
    tags: Tags,
    max_unmapped: float,
    kept: dict[str, Entry] | None,
) -> pd.DataFrame:
    """As `map_peptides`. The entries that were reported or hold a peptide are added to `kept`."""
    require_choice("enzyme", enzyme, ("auto", *ENZYMES, NON_SPECIFIC))
    peptide_of_row, sequences = peptide_codes(psms)
    was_decoy = np.bincount(peptide_of_row, psms["is_decoy"].to_numpy(dtype=bool), len(sequences)) > 0
    before = peptide_proteins(psms, peptide_of_row, len(sequences), tags)
    places, in_fasta = _search(sequences, entries, Wanted(before.accessions, tags), kept)
    containing = _holders(places, before, tags)
    _check_tags(before, containing, was_decoy & (places.lengths >= LONG_PEPTIDE))

    in_decoy = containing.is_decoy[places.protein]
    is_source, termini = _sources(psms, peptide_of_row, places, was_decoy[places.peptide], in_decoy, enzyme)
    sources = arrays.incidence(places.peptide[is_source], places.protein[is_source], containing.matrix.shape)
    found = replace(containing, matrix=sources)
    is_lost = (arrays.row_sizes(sources) == 0) & ~was_decoy
    if is_lost.any():
        lost, targets = listing(sorted(psms["peptide"][is_lost[peptide_of_row]].unique())), (~was_decoy).sum()
        problem = f"{is_lost.sum():,} of {targets:,} target peptides are in no protein of the FASTA: {lost}."
        if is_lost.sum() > max_unmapped * targets:
            raise InputError(
                f"{problem} Give the FASTA that was searched, with its contaminants, or raise --max-unmapped."
            )
        warn(f"{problem} They keep the proteins they were reported with.")
    _describe(found, was_decoy)

    holders = _with_reported(found, before, in_fasta, tags)
    if "unlisted_proteins" in psms:  # the FASTA has named them
        is_mapped = (arrays.row_sizes(sources) > 0)[peptide_of_row]
        psms = drop_empty_columns(psms.assign(unlisted_proteins=psms["unlisted_proteins"].mask(is_mapped)))
    return _with_termini(assign_proteins(psms, peptide_of_row, holders), termini)


class Directory:
    """The names of all entries, so that a report can tell an unseen protein from a misspelt one.

    It fills up while a FASTA is read for another purpose.
    """

    def __init__(self) -> None:
        self._headers: list[str] = []
        self.is_whole = False  # it has every entry

    def noting(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        """The same entries."""
        count = 0
        for count, entry in enumerate(entries, 1):
            if count <= MOST_ENTRIES:
                self._headers.append(entry.header)
            yield entry
        self.is_whole = count <= MOST_ENTRIES

    def table(self) -> pd.DataFrame:
        """Each entry's `accession`, `gene` and `description`, as `Entry` has them."""
        headers = arrays.strings(self._headers)
        parts = pc.extract_regex(headers, r"^(?P<accession>[^\s\x01]*)\s*(?P<description>[^\x01]*)")
        genes = pc.struct_field(pc.extract_regex(headers, GENE), "gene")
        accession, description = map(arrays.text, (parts.field("accession"), parts.field("description")))
        return pd.DataFrame({"accession": accession, "gene": arrays.text(genes), "description": description})


class _Occurrences(NamedTuple):
    """Every place at which a peptide stands in a protein."""

    accessions: Strings
    protein: Ints
    peptide: Ints
    first_bond: Ints  # the residues around the N-terminus, as from `bonds_between`
    last_bond: Ints  # and around the C-terminus
    lengths: Ints  # per peptide
    is_cut_off: Bools  # per protein: it may be a fragment, whose ends are not those of a real protein

    def termini(self, enzyme: str) -> Ints:
        """How many of the two termini the enzyme explains. A protein's own end counts."""
        sites = cleavage_sites(enzyme)
        return np.asarray(sites[self.first_bond].astype(np.int8) + sites[self.last_bond])

    def most_per_peptide(self, values: Ints, among: Bools | slice = slice(None)) -> Floats:
        """The greatest value `among` each peptide's occurrences. NaN for one that has none."""
        return arrays.group_max(self.peptide[among], values[among].astype(float), len(self.lengths))


def _search(
    peptides: Strings, entries: Iterable[Entry], reported: Wanted, kept: dict[str, Entry] | None
) -> tuple[_Occurrences, Strings]:
    """Where the peptides stand, and the accessions of the entries that were reported."""
    in_fasta, names, headers = list[str](), list[str](), list[str]()
    lengths, parts = arrays.lengths(peptides), []

    def noting_reported() -> Iterator[Entry]:
        for entry in entries:
            if (accession := entry.accession) in reported:
                in_fasta.append(accession)
                if kept is not None:
                    kept[accession] = entry
            yield entry

    for found in find_peptides(peptides, noting_reported()):
        parts.append((found.entry + len(names), found.peptide, *_bonds(found, lengths)))
        names += (own_names := [entry.accession for entry in found.entries])
        headers += [entry.header for entry in found.entries]
        if kept is not None:
            kept.update(zip(own_names, found.entries, strict=True))
    protein, peptide, first_bond, last_bond = map(np.concatenate, zip(*parts, strict=True))
    is_cut_off = arrays.to_bools(pc.match_substring_regex(arrays.strings(headers), _CUT_OFF))
    accessions = arrays.strings(_before_semicolons(names))
    places = _Occurrences(accessions, protein, peptide, first_bond, last_bond, lengths, is_cut_off)
    return places, arrays.strings(in_fasta)


def _bonds(found: Found, peptide_lengths: Ints) -> tuple[Ints, Ints]:
    """The bonds at both termini. A protein also starts behind its first M, which the cell often removes."""
    proteins = Proteins(entry.sequence for entry in found.entries)
    text = proteins.residues  # before the first protein, index -1 finds the END of the last
    start = proteins.bounds[found.entry] + found.start
    end = start + peptide_lengths[found.peptide]
    previous = np.where((found.start == 1) & (text[start - 1] == ord("M")), END, text[start - 1])
    return bonds_between(previous, text[start]), bonds_between(text[end - 1], text[end])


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


def _holders(places: _Occurrences, before: Holders, tags: Tags) -> Holders:
    """Every entry that contains each peptide."""
    accessions = places.accessions
    known = arrays.positions(accessions, before.accessions)
    tags = tags.learn_decoy_tag(
        before.accessions.filter(before.is_decoy), before.accessions.filter(~before.is_decoy)
    )
    is_decoy = np.append(before.is_decoy, False)[known] | tags.is_decoy(accessions)
    is_contaminant = np.append(before.is_contaminant, False)[known] | tags.is_contaminant(accessions)
    matrix = arrays.incidence(places.peptide, places.protein, (len(places.lengths), len(accessions)))
    return Holders(matrix, accessions, is_decoy, is_contaminant)


def _with_termini(psms: pd.DataFrame, found: Floats) -> pd.DataFrame:
    """Targets and decoys must be counted alike. So if only the engine knows its decoys, its numbers stay."""
    given = columns.numbers(psms, "tryptic_termini")
    is_decoy = psms["is_decoy"].to_numpy(dtype=bool)
    only_given = np.isnan(found) & ~np.isnan(given)
    first, second = (given, found) if only_given[is_decoy].sum() > is_decoy.sum() / 2 else (found, given)
    termini = np.where(np.isnan(first), second, first)
    if np.isnan(termini).all():
        return psms
    return columns.in_order(psms.assign(tryptic_termini=pd.array(termini, dtype="Int32")))


def _describe(found: Holders, was_decoy: Bools) -> None:
    is_mapped = arrays.row_sizes(found.matrix) > 0
    facts = {
        "peptides": len(is_mapped),
        "mapped": is_mapped.sum(),
        "unmapped_targets": (~is_mapped & ~was_decoy).sum(),
        "unmapped_decoys": (~is_mapped & was_decoy).sum(),
        "decoys_now_targets": (was_decoy & (found.matrix @ ~found.is_decoy > 0)).sum(),
    }
    message = (
        "Mapped {mapped:,} of {peptides:,} peptides. {unmapped_decoys:,} decoys keep their reported "
        "proteins; {decoys_now_targets:,} are in a target too, and become targets."
    )
    note("map-peptides", message.format(**facts), **facts)


def _check_tags(before: Holders, found: Holders, is_long_decoy: Bools) -> None:
    """Decoys under a tag that we do not know would turn into targets, and the FDR into nothing."""
    turned = np.flatnonzero(is_long_decoy & (found.matrix @ ~found.is_decoy > 0))
    if len(turned) >= 3 and len(turned) > is_long_decoy.sum() / 2:
        old, new = (
            h.accessions.take(arrays.row_items(h.matrix, turned[0])).to_pylist() for h in (before, found)
        )
        raise InputError(
            f"{len(turned):,} of {is_long_decoy.sum():,} decoy peptides are in proteins that the FASTA does "
            f"not tag as decoys: the PSMs say {listing(old, 2)} where the FASTA says {listing(new, 2)}. "
            "Give the FASTA's tag with --decoy-tag, or a FASTA without decoys."
        )


# Which places could have yielded a peptide


def _sources(
    psms: pd.DataFrame,
    peptide_of_row: Ints,
    found: _Occurrences,
    was_decoy: Bools,
    in_decoy: Bools,
    enzyme: str,
) -> tuple[Bools, Floats]:
    """A peptide's sources are its occurrences with most enzymatic termini, or all in a non-specific digest.

    It returns whether each occurrence is one, and each PSM's termini, which are NaN without a source.
    `was_decoy` and `in_decoy` say of each occurrence whether its peptide and its protein are decoys.

    A peptide that any target holds has no decoy as its source. But a decoy hit becomes a target only where
    the enzyme would cut it out of one, or else chance would cost decoys.
    """
    peptides = len(found.lengths)
    enzyme_of_row, names = _enzymes_of_rows(psms, peptide_of_row, found, enzyme)

    # Where a fragment happens to end must not take a peptide away from the whole protein.
    open_ends = (found.first_bond >> 8 == END).astype(np.int8) + (found.last_bond & 0xFF == END)
    unproven = open_ends * found.is_cut_off[found.protein]

    is_source, of_rows = np.zeros(len(found.peptide), dtype=bool), np.full(len(psms), np.nan)
    for number, name in enumerate(names):
        rows = enzyme_of_row == number
        termini = found.termini("trypsin" if name == NON_SPECIFIC else name)
        is_possible = in_decoy | ~was_decoy | (termini == 2) | (name == NON_SPECIFIC)
        in_a_target = np.bincount(found.peptide, is_possible & ~in_decoy, peptides) > 0
        is_possible &= ~(in_decoy & in_a_target[found.peptide])
        to_reach = found.most_per_peptide(termini - unproven, is_possible)
        is_seen = np.bincount(peptide_of_row[rows], minlength=peptides) > 0
        is_best = (termini >= to_reach[found.peptide]) | (name == NON_SPECIFIC)
        is_source |= is_possible & is_best & is_seen[found.peptide]
        of_rows[rows] = found.most_per_peptide(termini, is_possible)[peptide_of_row[rows]]
    return is_source, of_rows


def _enzymes_of_rows(
    psms: pd.DataFrame, peptide_of_row: Ints, found: _Occurrences, enzyme: str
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
        confident = judged & high_confidence_hits(psms, is_decoy)
        if np.count_nonzero(np.bincount(peptide_of_row[confident])) >= FEW_PEPTIDES:
            judged = confident
        seen = arrays.incidence(run[judged], peptide_of_row[judged], (len(runs), peptides))
        of_runs = _enzymes_of_runs(found, seen)
    names, codes = np.unique(of_runs, return_inverse=True)
    for name in names.tolist():
        where = f" for {of_runs.count(name):,} of {len(of_runs):,} runs" if len(names) > 1 else ""
        why = "from the termini of the peptides" if enzyme == "auto" else "as asked"
        digest, proteins = (
            ("non-specific digest", "every protein that contains it")
            if name == NON_SPECIFIC
            else (f"specific digest with {name}", "the proteins in which it has the most enzymatic termini")
        )
        message = f"A {digest} is assumed{where}, {why}. A peptide goes to {proteins}."
        note("map-peptides", message + " --enzyme changes that." * (enzyme == "auto"), enzymes=[name])
    return codes[run], names.tolist()


def _enzymes_of_runs(found: _Occurrences, seen: Matrix) -> list[str]:
    """Each run's enzyme. `seen` is run by the peptides to judge by.

    All runs have the study's enzyme, except a run with many peptides that it does not explain.
    """
    in_study = arrays.occurrence(seen) > 0
    most = np.nan_to_num(np.column_stack([found.most_per_peptide(found.termini(name)) for name in ENZYMES]))
    common = _best_fit(most[in_study].sum(axis=0), int(in_study.sum()))
    enzymes = []
    for termini, peptides in zip(seen @ most, arrays.row_sizes(seen).tolist(), strict=True):
        fits = common != NON_SPECIFIC and termini[list(ENZYMES).index(common)] >= SPECIFIC * 2 * peptides
        enzymes.append(common if fits or peptides < PEPTIDES_OF_A_RUN else _best_fit(termini, peptides))
    return enzymes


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


# The proteins that the search reported


def _with_reported(found: Holders, before: Holders, in_fasta: Strings, tags: Tags) -> Holders:
    """The proteins that were `found`, and those from `before` that stay.

    `in_fasta` has at least those of the FASTA's accessions that were reported.
    """
    short_found, short_before = short_accessions(found.accessions), short_accessions(before.accessions)
    is_lacking = arrays.positions(before.accessions, in_fasta) < 0
    other_name = np.where(is_lacking, arrays.positions(short_before, short_found), -1)
    is_contaminant = before.is_contaminant & ~before.is_decoy
    is_new = arrays.positions(short_found, short_before) < 0

    # A new entry that is a reported contaminant without its tag, as in a FASTA of contaminants, is that one.
    contaminants = np.flatnonzero(is_contaminant & is_lacking)
    untagged = short_accessions(tags.without_tags(before.accessions.take(contaminants)))
    same = np.where(is_new, np.append(contaminants, -1)[arrays.positions(short_found, untagged)], -1)
    found_names = _renamed(found.accessions, same, before.accessions)
    before_names = _renamed(before.accessions, other_name, found.accessions)

    is_unmapped = arrays.row_sizes(found.matrix) == 0
    is_placeholder = ~is_contaminant & ~before.is_decoy & (_families(found, before) > MOST_FAMILIES)
    is_its_own = ~before.is_decoy & (is_unmapped @ before.matrix > 0)  # no entry can be it by another name
    may_stay = is_lacking & (other_name < 0) & ~is_placeholder

    # A peptide in an entry that the search never named has likely met its protein under another name.
    peptide, protein = before.matrix.nonzero()
    is_replaced = np.where(
        is_contaminant[protein],
        (found.matrix @ (is_new & found.is_contaminant) > 0)[peptide],
        (found.matrix @ (is_new & (same < 0)) > 0)[peptide],
    )
    stays = is_unmapped[peptide] | (may_stay[protein] & (is_its_own[protein] | ~is_replaced))
    kept = arrays.incidence(peptide[stays], protein[stays], before.matrix.shape)

    name, names = arrays.factorize(pa.concat_arrays([found_names, before_names]))
    to_name = arrays.incidence(np.arange(len(name)), name, (len(name), len(names)))
    is_decoy = np.concatenate([found.is_decoy, before.is_decoy]) @ to_name > 0
    is_contaminant = np.concatenate([found.is_contaminant, before.is_contaminant]) @ to_name > 0
    matrix = arrays.binary(sparse.hstack([found.matrix, kept]) @ to_name)
    return Holders(matrix, names, is_decoy, is_contaminant)


def _families(found: Holders, before: Holders) -> Ints:
    """Per reported protein, into how many unrelated families of the FASTA its peptides fall."""
    family = arrays.components(found.matrix)
    mapped = np.flatnonzero(arrays.row_sizes(found.matrix))
    of_peptide = arrays.incidence(mapped, family[mapped], (len(family), len(family)))
    return arrays.row_sizes(arrays.binary(before.matrix.T @ of_peptide))


def _renamed(accessions: Strings, places: Ints, others: Strings) -> Strings:
    """Each accession with a place among the `others` gets the name that stands there."""
    return pc.replace_with_mask(accessions, places >= 0, others.take(places[places >= 0]))
