"""Look at Arrow text as bytes. On millions of values this is ten times as fast as a pattern for each.

In UTF-8 no ASCII byte is ever part of another character, so for ASCII marks the answers are exact.
"""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


def laid_out(values: pa.Array) -> tuple[NDArray[np.int64], bytes]:
    """The values end to end, where each starts, and where the last ends. They must hold no null."""
    offsets, text = _buffers(values)
    return offsets - offsets[0], text[offsets[0] : offsets[-1]].tobytes()


def _buffers(values: pa.Array) -> tuple[NDArray[np.int64], NDArray[np.uint8]]:
    """The same without a copy, so the text may start before the first value and end after the last."""
    if not len(values):
        return np.zeros(1, dtype=np.int64), np.zeros(0, dtype=np.uint8)
    values = values.cast(pa.large_string())
    _, ends, text = values.buffers()
    offsets = np.frombuffer(ends, np.int64, len(values) + 1, 8 * values.offset)
    return offsets, np.frombuffer(text or b"", np.uint8)


def _texts(offsets: NDArray[np.int64], text: bytes | NDArray[np.uint8]) -> pa.Array:
    return pa.LargeStringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(text))


def split_table(text: bytes, delimiter: str) -> pa.Array:
    """A list of cells for each line of a text that has no quotes."""
    ended = text if text.endswith(b"\n") else text + b"\n"
    letters = np.frombuffer(ended, np.uint8)
    marks = np.flatnonzero((letters == ord(delimiter)) | (letters == ord("\n")))
    unmarked = ended.translate(None, f"{delimiter}\n".encode("ascii"))
    cells = _texts(np.append(0, marks - np.arange(len(marks))), unmarked)
    return pa.LargeListArray.from_arrays(np.append(0, np.flatnonzero(letters[marks] == ord("\n")) + 1), cells)


def cut(values: pa.Array, starts: NDArray[np.integer] | int, ends: NDArray[np.integer] | int) -> pa.Array:
    """Of each value, the bytes from its start to its end. Both must lie within it, between two characters."""
    offsets, text = _buffers(values)
    edges = np.empty(2 * len(values) + 1, dtype=np.int64)  # every second piece lies between two wanted ones
    edges[:-1:2], edges[1::2], edges[-1] = offsets[:-1] + starts, offsets[:-1] + ends, offsets[-1]
    return _texts(edges, text).take(np.arange(0, 2 * len(values), 2))


def last_places(values: pa.Array, mark: str, count: int) -> NDArray[np.int64] | None:
    """Where the last so many marks stand in each value, a row for each mark. None if a value has fewer."""
    offsets, text = _buffers(values)
    marks = offsets[0] + np.flatnonzero(text[offsets[0] : offsets[-1]] == ord(mark))
    before = np.searchsorted(marks, offsets)
    if (np.diff(before) < count).any():
        return None
    return np.asarray(marks[before[1:] + np.arange(-count, 0)[:, None]] - offsets[:-1])


def sizes(values: pa.Array) -> NDArray[np.int64]:
    """Per value, how many bytes it has."""
    return np.diff(_buffers(values)[0])


def translate(values: pa.Array, old: str, new: str) -> pa.Array:
    """Each character of `old` replaced by the one at its place in `new`."""
    offsets, text = laid_out(values)
    return _texts(offsets, text.translate(bytes.maketrans(old.encode("ascii"), new.encode("ascii"))))


def anywhere(values: pa.Array, marks: str) -> bool:
    """Whether any value holds any of the marks."""
    text = laid_out(values)[1]
    return any(mark in text for mark in marks.encode("ascii"))


def has_at(values: pa.Array, place: int, marks: str) -> NDArray[np.bool_]:
    """Per value, whether that byte is one of the marks. A negative place counts from the end."""
    offsets, text = _buffers(values)
    if not len(text):
        return np.zeros(len(values), dtype=bool)
    wanted = np.zeros(256, dtype=bool)
    wanted[list(marks.encode("ascii"))] = True
    found = text.take((offsets[1:] if place < 0 else offsets[:-1]) + place, mode="clip")
    return np.asarray(wanted.take(found) & (np.diff(offsets) >= max(place + 1, -place)))
