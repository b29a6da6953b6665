"""Find many peptides in a long text at once, with I equal to L.

An Aho-Corasick automaton of half a million peptides misses the processor's cache at every residue, and
takes ten times as long as this (see docs/performance.md). Here the seven residues at each place are one
machine word, which a hash table turns away unless some peptide may start with them. Only shorter
peptides, which are few, go to an automaton.
"""

import itertools

import numpy as np
from ahocorasick_rs import BytesAhoCorasick
from numpy.typing import NDArray

from protsift import arrays
from protsift.arrays import Ints, Strings

KEY = 7
BLOCK = 1 << 17  # places hashed at a time, so that they stay in the cache
_AS_L = bytes.maketrans(b"IJ", b"LL")
_MIXER = np.uint64(
    0x9E3779B97F4A7C15 << 8 & 2**64 - 1
)  # its low byte is 0, so a word's eighth residue is nothing
_REMIXER = np.uint64(0xD6E8FEB86659FD93)
Words = NDArray[np.uint64]


def _words(text: bytes, padding: int = 0) -> Words:
    """The eight bytes from each place of the text, as a number."""
    padded = text.translate(_AS_L) + bytes(8 + padding)
    return np.ndarray(len(text) + padding, "<u8", padded, strides=(1,))


class PeptideIndex:
    def __init__(self, peptides: Strings) -> None:
        self._sizes = arrays.lengths(peptides)
        self._starts = np.cumsum(self._sizes) - self._sizes
        self._text = _words("".join(peptides.to_numpy(zero_copy_only=False)).encode("ascii", "replace"))
        long = np.flatnonzero(self._sizes >= KEY)
        keys = self._text[self._starts[long]] * _MIXER  # distinct for distinct starts
        order = np.argsort(keys, kind="stable")
        self._keys, self._owners = keys[order], long[order]
        bits = min(26, max(12, len(long).bit_length() + 4))
        self._shift, self._possible = np.uint64(64 - bits), np.zeros(1 << bits, dtype=bool)
        self._possible[self._keys >> self._shift] = True
        self._likely = np.zeros_like(self._possible)  # a second sieve, for what passes the first
        self._likely[self._keys * _REMIXER >> self._shift] = True
        self._short = np.flatnonzero((self._sizes < KEY) & (self._sizes > 0))
        self._automaton = BytesAhoCorasick(
            [p.encode().translate(_AS_L) for p in peptides.take(self._short).to_pylist()]
        )

    def find(self, text: bytes) -> tuple[Ints, Ints]:
        """Each occurrence's peptide and place."""
        peptide, place = self._find_long(_words(text, int(self._sizes.max(initial=0))), len(text))
        if not len(self._short):
            return peptide, place
        matches = self._automaton.find_matches_as_indexes(text.translate(_AS_L), overlapping=True)
        hits = np.fromiter(itertools.chain.from_iterable(matches), np.int64, 3 * len(matches)).reshape(-1, 3)
        return np.concatenate([peptide, self._short[hits[:, 0]]]), np.concatenate([place, hits[:, 1]])

    def _find_long(self, words: Words, size: int) -> tuple[Ints, Ints]:
        places = [np.zeros(0, dtype=np.int64)]
        for start in range(0, size, BLOCK):
            slots = words[start : start + BLOCK] * _MIXER
            slots >>= self._shift
            places.append(start + np.flatnonzero(self._possible.take(slots.view(np.int64))))
        place = np.concatenate(places)
        keys = words[place] * _MIXER
        likely = np.flatnonzero(self._likely.take((keys * _REMIXER >> self._shift).view(np.int64)))
        place, keys = place[likely], keys[likely]
        order = np.argsort(keys)  # a search for sorted keys stays in the cache too
        first = np.searchsorted(self._keys, keys[order])
        real = (
            np.flatnonzero(self._keys.take(first, mode="clip") == keys[order]) if len(self._keys) else first
        )
        order, first = order[real], first[real]
        last = np.searchsorted(self._keys, keys[order], "right")
        times = last - first
        peptide = self._owners[np.arange(times.sum()) + np.repeat(last - np.cumsum(times), times)]
        place = np.repeat(place[order], times)

        # Compare the rest a word at a time. A peptide's last word ends with its last residue.
        sizes, same = self._sizes[peptide], np.ones(len(place), dtype=bool)
        rows, done = np.flatnonzero(sizes > KEY), KEY
        while len(rows):
            offset = np.minimum(done, sizes[rows] - 8)
            same[rows] = words[place[rows] + offset] == self._text[self._starts[peptide[rows]] + offset]
            done += 8
            rows = rows[same[rows] & (sizes[rows] > done)]
        return peptide[same], place[same]
