"""Proteins as one array of bytes, and peptides of one length as the rows of a matrix.

Peptides of different lengths never equal each other, so millions of proteins can be worked through
one length at a time, with no Python object per peptide.
"""

from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Bytes: TypeAlias = NDArray[np.uint8]
Hashes: TypeAlias = NDArray[np.uint64]
Places: TypeAlias = NDArray[np.integer[Any]]

END = ord("\n")  # stands after each protein
STOP = ord("*")
GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Proteins:
    """Protein `i` is `residues[bounds[i] : bounds[i + 1] - 1]`."""

    def __init__(self, sequences: Iterable[str]) -> None:
        joined, bounds = bytearray(), [0]
        for sequence in sequences:
            joined += sequence.encode("ascii")
            joined.append(END)
            bounds.append(len(joined))
        self.residues: Bytes = np.frombuffer(joined, dtype=np.uint8)
        self.bounds = np.array(bounds)

    def __iter__(self) -> Iterator[str]:
        for _, part in self.parts():
            yield from part.tobytes().decode().split("\n")[:-1]

    def parts(self, size: int = 1 << 21) -> Iterator[tuple[int, Bytes]]:
        """Runs of whole proteins of about this many residues, each with its offset."""
        start = 0
        while start < len(self.residues):
            end = int(self.bounds[min(int(np.searchsorted(self.bounds, start + size)), len(self.bounds) - 1)])
            yield start, self.residues[start:end]
            start = end

    def rows(self, starts: Places, length: int) -> Bytes:
        """A copy of the peptides of this length that start at these places."""
        return self._windows(length)[starts].view(np.uint8).reshape(-1, length)

    def put(self, starts: Places, rows: Bytes) -> None:
        windows = self._windows(rows.shape[1])
        windows[starts] = np.ascontiguousarray(rows).view(windows.dtype).ravel()

    def _windows(self, length: int) -> NDArray[np.void]:
        """The residues from each place on as one item, which numpy copies much faster than a row."""
        return np.ndarray(len(self.residues) - length + 1, f"V{length}", self.residues, strides=(1,))


def translate(rows: Bytes, old: bytes, new: bytes) -> Bytes:
    changed = bytearray(rows.tobytes()).translate(bytes.maketrans(old, new))
    return np.frombuffer(changed, dtype=np.uint8).reshape(rows.shape)


def as_leucine(rows: Bytes) -> Bytes:
    """I, and J for either, written as L."""
    return translate(rows, b"IJ", b"LL")


def mix(values: Hashes) -> Hashes:
    """The finaliser of SplitMix64: one-to-one, and every bit depends on every other."""
    values = (values ^ (values >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    values ^= values >> np.uint64(27)
    values *= np.uint64(0x94D049BB133111EB)
    values ^= values >> np.uint64(31)
    return values


def hashes(rows: Bytes) -> Hashes:
    """64 bits per row, the same on every machine."""
    padded = np.zeros((len(rows), -(-rows.shape[1] // 8) * 8), dtype=np.uint8)
    padded[:, : rows.shape[1]] = rows
    words = padded.view("<u8")
    salts = GOLDEN * np.arange(1, words.shape[1] + 1, dtype=np.uint64)
    return np.asarray(np.einsum("ij->i", mix(words + salts)))


def distinct(rows: Bytes) -> tuple[Places, Places]:
    """One row number per distinct row, and each row's place among those. No order depends on the input's."""
    keys = hashes(rows)
    order = np.argsort(keys)
    new = _firsts(keys[order])
    chosen, classes = order[new], np.empty(len(rows), dtype=np.int64)
    classes[order] = np.cumsum(new) - 1
    again = order[~new]
    if not np.array_equal(rows[again], rows[chosen[classes[again]]]):  # two peptides with one hash
        _, chosen, classes = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return chosen, classes.ravel()


def as_set(keys: Hashes) -> Hashes:
    """Sorted and distinct, as `holds` needs them."""
    keys = np.sort(keys)
    return keys[_firsts(keys)]


def holds(members: Hashes, keys: Hashes) -> NDArray[np.bool_]:
    if not len(members):
        return np.zeros(len(keys), dtype=bool)
    return np.asarray(members[np.minimum(np.searchsorted(members, keys), len(members) - 1)] == keys)


def _firsts(ordered: Hashes) -> NDArray[np.bool_]:
    new = np.ones(len(ordered), dtype=bool)
    new[1:] = ordered[1:] != ordered[:-1]
    return new


def by_length(starts: Places, lengths: Places) -> Iterator[tuple[int, Places]]:
    """The starts of each length, in their order."""
    if len(starts):
        order = np.argsort(lengths.astype(np.min_scalar_type(lengths.max())), kind="stable")
        counts = np.bincount(lengths)
        present = np.flatnonzero(counts)
        yield from zip(
            present.tolist(), np.split(starts[order], np.cumsum(counts[present])[:-1]), strict=True
        )
