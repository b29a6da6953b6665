"""Look at Arrow text as bytes. On millions of values this is ten times as fast as a pattern for each.

In UTF-8 no ASCII byte is ever part of another character, so for ASCII marks the answers are exact.
"""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


def laid_out(values: pa.Array) -> tuple[NDArray[np.int64], bytes]:
    """The values end to end, where each starts, and where the last ends. They must hold no null."""
    if not len(values):
        return np.zeros(1, dtype=np.int64), b""
    values = values.cast(pa.large_string())
    _, ends, data = values.buffers()
    offsets = np.frombuffer(ends, np.int64, len(values) + 1, 8 * values.offset)
    return offsets - offsets[0], bytes(memoryview(data or b"")[offsets[0] : offsets[-1]])


def translate(values: pa.Array, old: str, new: str) -> pa.Array:
    """Each character of `old` replaced by the one at its place in `new`."""
    offsets, text = laid_out(values)
    changed = text.translate(bytes.maketrans(old.encode("ascii"), new.encode("ascii")))
    return pa.LargeStringArray.from_buffers(len(values), pa.py_buffer(offsets), pa.py_buffer(changed))


def anywhere(values: pa.Array, marks: str) -> bool:
    """Whether any value holds any of the marks."""
    text = laid_out(values)[1]
    return any(mark in text for mark in marks.encode("ascii"))


def has_at(values: pa.Array, place: int, marks: str) -> NDArray[np.bool_]:
    """Per value, whether that byte is one of the marks. A negative place counts from the end."""
    offsets, text = laid_out(values)
    if not text:
        return np.zeros(len(values), dtype=bool)
    wanted = np.isin(np.arange(256), list(marks.encode("ascii")))
    places = (offsets[1:] if place < 0 else offsets[:-1]) + place
    found = np.frombuffer(text, dtype=np.uint8).take(places, mode="clip")
    return np.asarray(wanted.take(found) & (np.diff(offsets) >= max(place + 1, -place)))
