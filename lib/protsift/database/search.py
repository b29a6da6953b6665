"""Find peptides in a stream of proteins. Memory follows the hits, not the database."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from protsift.arrays import Ints, Strings
from protsift.core.parallel import a_few_at_a_time
from protsift.database.entry import Entry
from protsift.database.peptide_index import PeptideIndex

RESIDUES_AT_ONCE = 1 << 20


class Found(NamedTuple):
    """Every occurrence in one batch of proteins."""

    entries: list[Entry]  # those that hold a peptide
    entry: Ints
    peptide: Ints
    start: Ints  # from 0


def find_peptides(peptides: Strings, entries: Iterable[Entry]) -> Iterator[Found]:
    """Search with I equal to L. The entries are read to their end, even with no peptide to look for."""
    index = PeptideIndex(peptides)
    return a_few_at_a_time(partial(_search, index, batch) for batch in _batches(entries))


def _search(index: PeptideIndex, batch: list[Entry]) -> Found:
    peptide, place = index.find("\n".join([entry.sequence for entry in batch]).encode())
    starts = np.cumsum([0, *(len(entry.sequence) + 1 for entry in batch)])
    owner = np.searchsorted(starts, place, side="right") - 1
    held, entry = np.unique(owner, return_inverse=True)
    return Found([batch[i] for i in held.tolist()], entry, peptide, place - starts[owner])


def _batches(entries: Iterable[Entry]) -> Iterator[list[Entry]]:
    batch, size = [], 0
    for entry in entries:
        batch.append(entry)
        size += len(entry.sequence)
        if size >= RESIDUES_AT_ONCE:
            yield batch
            batch, size = [], 0
    yield batch
