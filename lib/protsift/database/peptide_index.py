"""Find many peptides in a long text at once, with I equal to L.

An Aho-Corasick automaton of half a million peptides misses the processor's cache at every residue, and
takes ten times as long as this (see docs/performance.md). Here the seven residues at each place are one
machine word. Two sieves, small enough for the cache, turn nearly all words away, and the rest are looked
up among the peptides' first words. Only shorter peptides, which are few, go to an automaton.
"""

import itertools

import numpy as np
from ahocorasick_rs import BytesAhoCorasick
from numpy.typing import NDArray

from protsift.arrays import Ints, Strings, bytewise

KEY = 7
BLOCK = 1 << 16  # places hashed at a time, so that they stay in the cache
_AS_L = bytes.maketrans(b"IJ", b"LL")
_MIXER = np.uint64(0x3779B97F4A7C1500)  # its low byte is 0, so a word's eighth residue counts for nothing
_REMIXER = np.uint64(0xD6E8FEB86659FD93)
Words = NDArray[np.uint64]


def _words(text: bytes, padding: int = 0) -> Words:
    """The eight bytes from each place of the text, as a number."""
    padded = text.translate(_AS_L) + bytes(8 + padding)
    return np.ndarray(len(text) + padding, "<u8", padded, strides=(1,))


def _slots(keys: Words, bits: int) -> Ints:
    return (keys >> np.uint64(64 - bits)).view(np.int64)


class PeptideIndex:
    def __init__(self, peptides: Strings) -> None:
        offsets, text = bytewise.laid_out(peptides)
        self._starts, self._sizes, self._text = offsets[:-1], np.diff(offsets), _words(text)
        self._longest = int(self._sizes.max(initial=0))
        long = np.flatnonzero(self._sizes >= KEY)
        keys = self._text[self._starts[long]] * _MIXER  # distinct for distinct starts
        order = np.argsort(keys)
        self._keys, self._owners = keys[order], long[order]
        self._bits = min(23, max(14, len(long).bit_length()))
        self._sieves = np.zeros((2, 8 << self._bits), dtype=bool)
        self._sieves[0, _slots(keys, self._bits + 3)] = True
        self._sieves[1, _slots(keys * _REMIXER, self._bits + 3)] = True
        filled = np.bincount(_slots(keys, self._bits), minlength=1 << self._bits)
        self._buckets = np.concatenate([[0], np.cumsum(filled)]).astype(np.int32)  # each slot's first key
        self._short = np.flatnonzero((self._sizes < KEY) & (self._sizes > 0))
        self._automaton = BytesAhoCorasick(
            [p.encode().translate(_AS_L) for p in peptides.take(self._short).to_pylist()]
        )

    def find(self, text: bytes) -> tuple[Ints, Ints]:
        """Each occurrence's peptide and place."""
        peptide, place = self._find_long(_words(text, self._longest), len(text))
        if not len(self._short):
            return peptide, place
        matches = self._automaton.find_matches_as_indexes(text.translate(_AS_L), overlapping=True)
        hits = np.fromiter(itertools.chain.from_iterable(matches), np.int64, 3 * len(matches)).reshape(-1, 3)
        return np.concatenate([peptide, self._short[hits[:, 0]]]), np.concatenate([place, hits[:, 1]])

    def _sift(self, words: Words, size: int) -> Ints:
        """The places where some peptide may start."""
        places = [np.zeros(0, dtype=np.int64)]
        for start in range(0, size, BLOCK):
            keys = words[start : start + BLOCK] * _MIXER
            # Every slot is in range, and take is fastest when told to wrap those that are not.
            passed = np.flatnonzero(self._sieves[0].take(_slots(keys, self._bits + 3), mode="wrap"))
            again = self._sieves[1].take(_slots(keys.take(passed) * _REMIXER, self._bits + 3), mode="wrap")
            places.append(start + passed.compress(again))
        return np.concatenate(places)

    def _find_long(self, words: Words, size: int) -> tuple[Ints, Ints]:
        place = self._sift(words, size)
        keys = words[place] * _MIXER
        slots = _slots(keys, self._bits)
        last = self._buckets.take(slots + 1)
        times = last - self._buckets.take(slots)
        asking = np.repeat(np.arange(len(place)), times)
        rows = np.arange(len(asking)) + (last - np.cumsum(times)).take(asking)
        starting = np.flatnonzero(self._keys.take(rows) == keys.take(asking))
        peptide, place = self._owners[rows[starting]], place[asking[starting]]

        # Compare the rest a word at a time. A peptide's last word ends with its last residue.
        sizes, same = self._sizes[peptide], np.ones(len(place), dtype=bool)
        rows, done = np.flatnonzero(sizes > KEY), KEY
        while len(rows):
            offset = np.minimum(done, sizes[rows] - 8)
            same[rows] = words[place[rows] + offset] == self._text[self._starts[peptide[rows]] + offset]
            done += 8
            rows = rows[same[rows] & (sizes[rows] > done)]
        return peptide[same], place[same]
