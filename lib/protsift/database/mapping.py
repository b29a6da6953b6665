"""Give each peptide every protein of a database that contains it."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Matrix, Strings
from protsift.core.account import note, warn
from protsift.core.errors import InputError, listing
from protsift.database.entry import Entry
from protsift.database.search import find_peptides
from protsift.psms.columns import peptide_codes
from protsift.psms.proteins import Holders, assign_proteins, peptide_proteins
from protsift.psms.tags import Tags

TELLING_LENGTH = 8  # a shorter decoy peptide may well be in a target by chance


def map_peptides(
    psms: pd.DataFrame, entries: Iterable[Entry], *, tags: Tags = Tags(), max_unmapped: float = 0.2
) -> pd.DataFrame:
    """The PSMs with `proteins` and both flags taken from the database, I equal to L.

    A peptide that the database lacks keeps the proteins it was reported with. That is normal for a
    decoy. If it holds for more than `max_unmapped` of the target peptides, the database is the wrong one.
    """
    peptides, sequences = peptide_codes(psms)
    before = peptide_proteins(psms, peptides, len(sequences), tags)
    found = _holders(sequences, entries, before, tags)
    mapped = arrays.row_sizes(found.matrix) > 0
    was_decoy = np.zeros(len(sequences), dtype=bool)
    was_decoy[peptides] = psms["is_decoy"].to_numpy(dtype=bool)
    in_target = found.matrix @ ~found.is_decoy > 0
    _check_tags(sequences, before, found, was_decoy, in_target)

    lost = ~mapped & ~was_decoy
    if lost.any():
        spelled, spellings = arrays.encode(psms["peptide"])
        examples = listing(spellings.take(np.unique(spelled[lost[peptides]])).to_pylist())
        problem = (
            f"{lost.sum():,} of {(~was_decoy).sum():,} target peptides are in no protein of the "
            f"FASTA: {examples}."
        )
        if lost.sum() > max_unmapped * (~was_decoy).sum():
            raise InputError(
                f"{problem} Give the FASTA that was searched, with its contaminants, or raise --max-unmapped."
            )
        warn(f"{problem} They keep the proteins they were reported with.")
    facts = {
        "peptides": len(sequences),
        "mapped": mapped.sum(),
        "unmapped_targets": lost.sum(),
        "unmapped_decoys": (~mapped & was_decoy).sum(),
        "decoys_now_targets": (was_decoy & in_target).sum(),
    }
    message = (
        "Mapped {mapped:,} of {peptides:,} peptides. {unmapped_decoys:,} decoys keep their reported "
        "proteins; "
        "{decoys_now_targets:,} are in a target too, and become targets."
    )
    note("map-peptides", message.format(**facts), **facts)
    kept = sparse.diags_array(~mapped, dtype=np.int32) @ before.matrix
    both = Holders(
        arrays.binary(sparse.hstack([found.matrix, kept])),
        pa.concat_arrays([found.accessions, before.accessions]),
        np.concatenate([found.is_decoy, before.is_decoy]),
        np.concatenate([found.is_contaminant, before.is_contaminant]),
    )
    return assign_proteins(psms, peptides, both)


def _holders(sequences: Strings, entries: Iterable[Entry], before: Holders, tags: Tags) -> Holders:
    names: list[str] = []
    parts: list[Matrix] = []
    for found in find_peptides(sequences, entries):
        # A ; would split the accession in our lists. Search results that have one are cut there too.
        names += [entry.accession.strip(";").partition(";")[0] for entry in found.entries]
        parts.append(arrays.incidence(found.entry, found.peptide, (len(found.entries), len(sequences))))
    accessions = arrays.strings(names)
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


def _check_tags(
    sequences: Strings, before: Holders, found: Holders, was_decoy: Bools, in_target: Bools
) -> None:
    """Decoys under a tag that we do not know would turn into targets, and the FDR into nothing."""
    telling = was_decoy & (arrays.lengths(sequences) >= TELLING_LENGTH)
    turned = np.flatnonzero(telling & in_target)
    if len(turned) >= 3 and len(turned) > telling.sum() / 2:
        old, new = (
            h.accessions.take(arrays.row_items(h.matrix, turned[0])).to_pylist() for h in (before, found)
        )
        raise InputError(
            f"{len(turned):,} of {telling.sum():,} decoy peptides are in proteins that the FASTA does not "
            "tag as decoys: "
            f"the PSMs say {listing(old, 2)} where the FASTA says {listing(new, 2)}. "
            "Give the FASTA's tag with --decoy-tag, or a FASTA without decoys."
        )
