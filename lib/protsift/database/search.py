"""Find peptides in a stream of proteins. Memory follows the hits, not the database."""

import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from ahocorasick_rs import BytesAhoCorasick, Implementation

from protsift.arrays import Ints, Strings
from protsift.database.entry import Entry

RESIDUES_AT_ONCE = 1 << 20
_AS_L = bytes.maketrans(b"IJ", b"LL")


class Found(NamedTuple):
    """Every occurrence in one batch of proteins."""

    entries: list[Entry]  # those that hold a peptide
    entry: Ints
    peptide: Ints
    start: Ints  # from 0


def find_peptides(peptides: Strings, entries: Iterable[Entry]) -> Iterator[Found]:
    """Search with I equal to L. The entries are read to their end, even with no peptide to look for."""
    patterns = [peptide.encode().translate(_AS_L) for peptide in peptides.to_pylist()]
    automaton = BytesAhoCorasick(patterns, implementation=Implementation.ContiguousNFA)
    for batch in _batches(entries):
        residues = "\n".join(entry.sequence for entry in batch).encode().translate(_AS_L)
        matches = automaton.find_matches_as_indexes(residues, overlapping=True)
        hits = np.fromiter(itertools.chain.from_iterable(matches), np.int32, 3 * len(matches)).reshape(-1, 3)
        starts = np.cumsum([0, *(len(entry.sequence) + 1 for entry in batch)])
        owner = np.searchsorted(starts, hits[:, 1], side="right") - 1
        held, entry = np.unique(owner, return_inverse=True)
        yield Found([batch[i] for i in held], entry, hits[:, 0].copy(), hits[:, 1] - starts[owner])


def _batches(entries: Iterable[Entry]) -> Iterator[list[Entry]]:
    batch, size = [], 0
    for entry in entries:
        batch.append(entry)
        size += len(entry.sequence)
        if size >= RESIDUES_AT_ONCE:
            yield batch
            batch, size = [], 0
    yield batch
