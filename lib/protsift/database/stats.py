"""The size and redundancy of a database (Deutsch 2016, table 1; Madhira 2016)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from protsift.database.digest import DIGEST_PRESETS, Digest, peptide_spans
from protsift.database.entry import Entry
from protsift.database.residues import Proteins, as_leucine, distinct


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
    peptides = shared = repeated = 0
    for length, starts in peptide_spans(proteins, digest).items():
        chosen, peptide = distinct(as_leucine(proteins.rows(starts, length)))
        owner = np.searchsorted(proteins.bounds, starts, side="right")
        peptides += len(chosen)
        shared += int(np.count_nonzero(np.bincount(peptide[owner != owner[chosen][peptide]])))
        repeated += int(np.count_nonzero(np.bincount(peptide) > 1))
    return Statistics(count, len(proteins.bounds) - 1, peptides, shared, repeated)
