"""The size and redundancy of a database (Deutsch 2016, table 1; Madhira 2016)."""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from protsift.database.digest import DIGEST_PRESETS, Digest, peptide_spans, per_length
from protsift.database.entry import Entry
from protsift.database.residues import Places, Proteins, as_leucine, distinct


class Statistics(NamedTuple):
    """What `database_statistics` counts.

    entries: all that the database has.
    distinct_sequences: letter for letter.
    distinct_peptides: with I equal to L.
    shared_peptides: those in more than one distinct sequence.
    repeated_peptides: those that occur more than once, in one sequence or in several.
    """

    entries: int
    distinct_sequences: int
    distinct_peptides: int
    shared_peptides: int
    repeated_peptides: int


def database_statistics(entries: Iterable[Entry], digest: Digest = DIGEST_PRESETS["thisp"]) -> Statistics:
    """The numbers of `entries`, of their distinct sequences, and of the peptides that `digest` makes."""
    sequences = [entry.sequence for entry in entries]
    count, proteins = len(sequences), Proteins(dict.fromkeys(sequences))
    del sequences
    counts = per_length(partial(_count, proteins), peptide_spans(proteins, digest))
    totals = (sum(found[kind] for found in counts.values()) for kind in range(3))
    return Statistics(count, len(proteins.bounds) - 1, *totals)


def _count(proteins: Proteins, length: int, starts: Places) -> tuple[int, int, int]:
    """The distinct, the shared and the repeated peptides of one length."""
    chosen, peptide = distinct(as_leucine(proteins.rows(starts, length)))
    owner = np.searchsorted(proteins.bounds, starts, side="right")
    shared = np.count_nonzero(np.bincount(peptide[owner != owner[chosen][peptide]]))
    return len(chosen), int(shared), int(np.count_nonzero(np.bincount(peptide) > 1))
