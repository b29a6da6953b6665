"""The size and redundancy of a database (Deutsch 2016, table 1; Madhira 2016)."""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from protsift.database.digest import DIGEST_PRESETS, Digest, peptide_spans, per_length
from protsift.database.entry import Entry
from protsift.database.residues import Places, Proteins, as_leucine, distinct


class Statistics(NamedTuple):
    entries: int
    distinct_sequences: int  # letter for letter
    distinct_peptides: int  # I as L
    shared_peptides: int  # in more than one distinct sequence
    repeated_peptides: int  # more than once, in one sequence or in several


def database_statistics(entries: Iterable[Entry], digest: Digest = DIGEST_PRESETS["thisp"]) -> Statistics:
    """Count the entries, and the peptides of their distinct sequences."""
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
