"""Give each peptide every protein of a database that contains it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Ints, Matrix, Strings
from protsift.core.account import note, warn
from protsift.core.errors import InputError, listing
from protsift.database.entry import Entry
from protsift.database.search import Found, find_peptides
from protsift.psms.columns import peptide_codes
from protsift.psms.proteins import Holders, assign_proteins, peptide_proteins
from protsift.psms.tags import Tags

LONG_PEPTIDE = 8  # a shorter decoy peptide may well be in a target by chance


class Mapped(NamedTuple):
    psms: pd.DataFrame
    entries: dict[str, Entry]  # by accession: those that the PSMs name, before or after the mapping


def map_peptides(
    psms: pd.DataFrame, entries: Iterable[Entry], *, tags: Tags = Tags(), max_unmapped: float = 0.2
) -> pd.DataFrame:
    """The `psms` with `proteins` and both flags taken from the `entries` of a FASTA, with I equal to L.

    A peptide that the database lacks keeps the proteins it was reported with. That is normal for a decoy. If
    it holds for more than `max_unmapped` of the target peptides, the database is the wrong one, which is an
    InputError. `tags` tell the decoys and contaminants.
    """
    reported = _Reported.of(psms, tags)
    return _remap(psms, reported, find_peptides(reported.sequences, entries), tags, max_unmapped)


def map_and_keep_entries(
    psms: pd.DataFrame, entries: Iterable[Entry], *, tags: Tags, max_unmapped: float
) -> Mapped:
    """As `map_peptides`, and with the entries that later steps need, so that the FASTA is read only once."""
    reported, kept = _Reported.of(psms, tags), dict[str, Entry]()
    accessions = set(reported.holders.accessions.to_pylist())

    def keeping_reported() -> Iterator[Entry]:
        for entry in entries:
            if (accession := entry.accession) in accessions:
                kept[accession] = entry
            yield entry

    def keeping_found() -> Iterator[Found]:
        for found in find_peptides(reported.sequences, keeping_reported()):
            kept.update((entry.accession, entry) for entry in found.entries)
            yield found

    return Mapped(_remap(psms, reported, keeping_found(), tags, max_unmapped), kept)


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


def _remap(
    psms: pd.DataFrame, reported: _Reported, matches: Iterable[Found], tags: Tags, max_unmapped: float
) -> pd.DataFrame:
    before, was_decoy = reported.holders, reported.is_decoy
    found = _holders(matches, before, tags)
    is_mapped = arrays.row_sizes(found.matrix) > 0
    in_target = found.matrix @ ~found.is_decoy > 0
    _check_tags(reported.sequences, before, found, was_decoy, in_target)
    _check_unmapped(psms, reported, ~is_mapped & ~was_decoy, max_unmapped)
    facts = {
        "peptides": len(is_mapped),
        "mapped": is_mapped.sum(),
        "unmapped_targets": (~is_mapped & ~was_decoy).sum(),
        "unmapped_decoys": (~is_mapped & was_decoy).sum(),
        "decoys_now_targets": (was_decoy & in_target).sum(),
    }
    message = (
        "Mapped {mapped:,} of {peptides:,} peptides. {unmapped_decoys:,} decoys keep their reported "
        "proteins; {decoys_now_targets:,} are in a target too, and become targets."
    )
    note("map-peptides", message.format(**facts), **facts)
    kept = sparse.diags_array(~is_mapped, dtype=np.int32) @ before.matrix
    both = Holders(
        arrays.binary(sparse.hstack([found.matrix, kept])),
        pa.concat_arrays([found.accessions, before.accessions]),
        np.concatenate([found.is_decoy, before.is_decoy]),
        np.concatenate([found.is_contaminant, before.is_contaminant]),
    )
    return assign_proteins(psms, reported.peptide_of_row, both)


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


def _holders(matches: Iterable[Found], before: Holders, tags: Tags) -> Holders:
    names: list[str] = []
    parts: list[Matrix] = []
    for found in matches:
        names += [entry.accession for entry in found.entries]
        parts.append(
            arrays.incidence(found.entry, found.peptide, (len(found.entries), before.matrix.shape[0]))
        )
    accessions = arrays.strings(_before_semicolons(names))
    known = arrays.positions(accessions, before.accessions)
    tags = tags.learn_decoy_tag(
        before.accessions.filter(before.is_decoy), before.accessions.filter(~before.is_decoy)
    )

    def flag(said: Bools, tagged: Bools) -> Bools:
        return np.asarray(np.append(said, False)[known] | tagged)

    return Holders(
        arrays.binary(sparse.vstack(parts).T),
        accessions,
        flag(before.is_decoy, tags.is_decoy(accessions)),
        flag(before.is_contaminant, tags.is_contaminant(accessions)),
    )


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


def _check_tags(
    sequences: Strings, before: Holders, found: Holders, was_decoy: Bools, in_target: Bools
) -> None:
    """Decoys under a tag that we do not know would turn into targets, and the FDR into nothing."""
    is_long_decoy = was_decoy & (arrays.lengths(sequences) >= LONG_PEPTIDE)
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
