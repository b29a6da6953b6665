"""Give each peptide the proteins of a database that could have yielded it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Strings
from protsift.core.account import note, warn
from protsift.core.errors import InputError, listing, require_choice
from protsift.database import enzymes
from protsift.database.catalogue import Wanted
from protsift.database.entry import Entry
from protsift.database.occurrences import Occurrences, digested
from protsift.database.reported import with_reported
from protsift.database.search import Found, find_peptides
from protsift.psms import columns
from protsift.psms.columns import peptide_codes
from protsift.psms.proteins import Holders, assign_proteins, peptide_proteins
from protsift.psms.tags import Tags

LONG_PEPTIDE = 8  # a shorter decoy peptide may well be in a target by chance


class Mapped(NamedTuple):
    psms: pd.DataFrame
    entries: dict[str, Entry]  # by accession: those that describe the proteins, before or after the mapping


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
    return _remap(psms, entries, enzyme, tags, max_unmapped, keep=lambda _: None)


def map_and_keep_entries(
    psms: pd.DataFrame, entries: Iterable[Entry], *, enzyme: str, tags: Tags, max_unmapped: float
) -> Mapped:
    """As `map_peptides`, and with the entries that later steps need, so that the FASTA is read only once."""
    kept: dict[str, Entry] = {}

    def keep(needed: list[Entry]) -> None:
        kept.update((entry.accession, entry) for entry in needed)

    return Mapped(_remap(psms, entries, enzyme, tags, max_unmapped, keep), kept)


def _remap(
    psms: pd.DataFrame,
    entries: Iterable[Entry],
    enzyme: str,
    tags: Tags,
    max_unmapped: float,
    keep: Callable[[list[Entry]], None],
) -> pd.DataFrame:
    """`keep` is shown the entries that were reported or that hold a peptide."""
    require_choice("enzyme", enzyme, enzymes.CHOICES)
    reported, in_fasta = _Reported.of(psms, tags), list[str]()
    before, wanted = reported.holders, Wanted(reported.holders.accessions, tags)

    def keeping_reported() -> Iterator[Entry]:
        for entry in entries:
            if (accession := entry.accession) in wanted:
                in_fasta.append(accession)
                keep([entry])
            yield entry

    def keeping_found() -> Iterator[Found]:
        for found in find_peptides(reported.sequences, keeping_reported()):
            keep(found.entries)
            yield found

    places = Occurrences.of(keeping_found(), reported.sequences)
    containing = _holders(places, before, tags)
    _check_tags(reported, containing)
    is_source, termini = digested(
        psms, reported.peptide_of_row, places, containing.is_decoy[places.protein], enzyme
    )
    sources = arrays.incidence(places.peptide[is_source], places.protein[is_source], containing.matrix.shape)
    found = replace(containing, matrix=sources)
    _check_unmapped(psms, reported, (arrays.row_sizes(sources) == 0) & ~reported.is_decoy, max_unmapped)
    _describe(found, reported.is_decoy)

    holders = with_reported(found, before, arrays.strings(in_fasta), tags)
    return _with_termini(assign_proteins(psms, reported.peptide_of_row, holders), termini)


class _Reported(NamedTuple):
    """The peptides as the search reported them."""

    peptide_of_row: Ints
    sequences: Strings
    holders: Holders
    is_decoy: Bools  # per peptide

    @classmethod
    def of(cls, psms: pd.DataFrame, tags: Tags) -> "_Reported":
        peptide_of_row, sequences = peptide_codes(psms)
        is_decoy = np.zeros(len(sequences), dtype=bool)
        is_decoy[peptide_of_row] = psms["is_decoy"].to_numpy(dtype=bool)
        holders = peptide_proteins(psms, peptide_of_row, len(sequences), tags)
        return cls(peptide_of_row, sequences, holders, is_decoy)


def _holders(places: Occurrences, before: Holders, tags: Tags) -> Holders:
    """Every entry that contains each peptide."""
    accessions = places.accessions
    known = arrays.positions(accessions, before.accessions)
    tags = tags.learn_decoy_tag(
        before.accessions.filter(before.is_decoy), before.accessions.filter(~before.is_decoy)
    )

    def flag(said: Bools, tagged: Bools) -> Bools:
        return np.asarray(np.append(said, False)[known] | tagged)

    return Holders(
        arrays.incidence(places.peptide, places.protein, (before.matrix.shape[0], len(accessions))),
        accessions,
        flag(before.is_decoy, tags.is_decoy(accessions)),
        flag(before.is_contaminant, tags.is_contaminant(accessions)),
    )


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


def _check_unmapped(psms: pd.DataFrame, reported: _Reported, is_lost: Bools, max_unmapped: float) -> None:
    if not is_lost.any():
        return
    spelled, spellings = arrays.encode(psms["peptide"])
    examples = listing(spellings.take(np.unique(spelled[is_lost[reported.peptide_of_row]])).to_pylist())
    targets = (~reported.is_decoy).sum()
    problem = f"{is_lost.sum():,} of {targets:,} target peptides are in no protein of the FASTA: {examples}."
    if is_lost.sum() > max_unmapped * targets:
        raise InputError(
            f"{problem} Give the FASTA that was searched, with its contaminants, or raise --max-unmapped."
        )
    warn(f"{problem} They keep the proteins they were reported with.")


def _check_tags(reported: _Reported, found: Holders) -> None:
    """Decoys under a tag that we do not know would turn into targets, and the FDR into nothing."""
    before, in_target = reported.holders, found.matrix @ ~found.is_decoy > 0
    is_long_decoy = reported.is_decoy & (arrays.lengths(reported.sequences) >= LONG_PEPTIDE)
    turned = np.flatnonzero(is_long_decoy & in_target)
    if len(turned) >= 3 and len(turned) > is_long_decoy.sum() / 2:
        old, new = (
            h.accessions.take(arrays.row_items(h.matrix, turned[0])).to_pylist() for h in (before, found)
        )
        raise InputError(
            f"{len(turned):,} of {is_long_decoy.sum():,} decoy peptides are in proteins that the FASTA does "
            f"not tag as decoys: the PSMs say {listing(old, 2)} where the FASTA says {listing(new, 2)}. "
            "Give the FASTA's tag with --decoy-tag, or a FASTA without decoys."
        )
