"""Find many peptides in a stream of proteins, with I equal to L. Memory follows the hits, not the database.

An Aho-Corasick automaton of half a million peptides misses the processor's cache at every residue, and takes
ten times as long as this (see docs/performance.md). Here the seven residues at each place are one machine
word. Two sieves, small enough for the cache, turn nearly all words away, and the rest are looked up among the
peptides' first words. Shorter peptides are looked up in the same way, one length at a time.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from protsift import arrays
from protsift.arrays import Ints, Strings
from protsift.core.parallel import a_few_at_a_time
from protsift.database.entries import Entry

KEY = 7
BLOCK = 1 << 16  # places hashed at a time, so that they stay in the cache
_AS_L = bytes.maketrans(b"IJ", b"LL")
_MIXER = 0x3779B97F4A7C15  # odd, so that distinct starts get distinct keys
_REMIXER = np.uint64(0xD6E8FEB86659FD93)
Words = NDArray[np.uint64]
RESIDUES_AT_ONCE = 1 << 20


class Found(NamedTuple):
    """Every occurrence in one batch of proteins."""

    entries: list[Entry]  # those that hold a peptide
    entry: Ints
    peptide: Ints
    start: Ints  # from 0


class PeptideIndex:
    def __init__(self, peptides: Strings) -> None:
        offsets, text = arrays.laid_out(peptides)
        self._starts, self._sizes, self._text = offsets[:-1], np.diff(offsets), _words(text)
        self._longest = int(self._sizes.max(initial=0))
        widths = np.minimum(self._sizes, KEY)
        owners = {width: np.flatnonzero(widths == width) for width in range(KEY, 0, -1)}
        self._by_width = [
            _Starts(rows, self._text[self._starts[rows]], width)
            for width, rows in owners.items()
            if len(rows) or width == KEY
        ]

    def find(self, text: bytes) -> tuple[Ints, Ints]:
        """Each occurrence's peptide and place."""
        words = _words(text, self._longest)
        peptides, places = zip(*(starts.find(words, len(text)) for starts in self._by_width), strict=True)
        peptide, place = np.concatenate(peptides), np.concatenate(places)

        # Compare the rest a word at a time. A peptide's last word ends with its last residue.
        sizes, same = self._sizes[peptide], np.ones(len(place), dtype=bool)
        rows, done = np.flatnonzero(sizes > KEY), KEY
        while len(rows):
            offset = np.minimum(done, sizes[rows] - 8)
            same[rows] = words[place[rows] + offset] == self._text[self._starts[peptide[rows]] + offset]
            done += 8
            rows = rows[same[rows] & (sizes[rows] > done)]
        return peptide[same], place[same]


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


class _Starts:
    """The first `width` residues of some peptides. `owners` are those peptides, and `words` their starts."""

    def __init__(self, owners: Ints, words: Words, width: int) -> None:
        # Its low bytes are 0, so a word's residues beyond the width count for nothing.
        self._mixer = np.uint64((_MIXER << 8 * (8 - width)) % (1 << 64))
        keys = words * self._mixer
        order = np.argsort(keys)
        self._keys, self._owners = keys[order], owners[order]
        self._bits = min(23, max(14, len(owners).bit_length()))
        self._sieves = np.zeros((2, 8 << self._bits), dtype=bool)
        self._sieves[0, _slots(keys, self._bits + 3)] = True
        self._sieves[1, _slots(keys * _REMIXER, self._bits + 3)] = True
        filled = np.bincount(_slots(keys, self._bits), minlength=1 << self._bits)
        self._buckets = np.concatenate([[0], np.cumsum(filled)]).astype(np.int32)  # each slot's first key

    def find(self, words: Words, size: int) -> tuple[Ints, Ints]:
        """The peptide and the place, wherever one of the first `size` words begins as a peptide does."""
        place = self._sift(words, size)
        keys = words[place] * self._mixer
        slots = _slots(keys, self._bits)
        last = self._buckets.take(slots + 1)
        times = last - self._buckets.take(slots)
        asking = np.repeat(np.arange(len(place)), times)
        rows = np.arange(len(asking)) + (last - np.cumsum(times)).take(asking)
        starting = np.flatnonzero(self._keys.take(rows) == keys.take(asking))
        return self._owners[rows[starting]], place[asking[starting]]

    def _sift(self, words: Words, size: int) -> Ints:
        """The places where some peptide may start."""
        places = [np.zeros(0, dtype=np.int64)]
        for start in range(0, size, BLOCK):
            keys = words[start : start + BLOCK] * self._mixer
            # Every slot is in range, and take is fastest when told to wrap those that are not.
            passed = np.flatnonzero(self._sieves[0].take(_slots(keys, self._bits + 3), mode="wrap"))
            again = self._sieves[1].take(_slots(keys.take(passed) * _REMIXER, self._bits + 3), mode="wrap")
            places.append(start + passed.compress(again))
        return np.concatenate(places)


def _words(text: bytes, padding: int = 0) -> Words:
    """The eight bytes from each place of the text, as a number."""
    padded = text.translate(_AS_L) + bytes(8 + padding)
    return np.ndarray(len(text) + padding, "<u8", padded, strides=(1,))


def _slots(keys: Words, bits: int) -> Ints:
    return (keys >> np.uint64(64 - bits)).view(np.int64)
