"""Text as Arrow arrays, and as integer codes.

A text column is a categorical whose categories are sorted, with "" for a missing value. Codes then
order like the text, and work on strings is done once per distinct value, inside Arrow.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from protsift.arrays import bytewise
from protsift.arrays.grouping import run_starts
from protsift.arrays.kinds import TEXT, Bools, Column, Ints, Strings


def strings(values: Any) -> Strings:
    """Any sequence of text as one Arrow array without nulls."""
    array = values if isinstance(values, pa.Array | pa.ChunkedArray) else pa.array(values, from_pandas=True)
    array = array.cast(TEXT)
    if isinstance(array, pa.ChunkedArray):
        array = array.combine_chunks()
    return array.fill_null("") if array.null_count else array


def to_bools(array: pa.Array) -> Bools:
    """Arrow flags without nulls as numpy flags."""
    return np.asarray(array.to_numpy(zero_copy_only=False), dtype=bool)


def factorize(values: Strings) -> tuple[Ints, Strings]:
    """Codes, and the sorted distinct values that they index."""
    if len(values) < 2 or pc.all(pc.less(values[:-1], values[1:])).as_py():
        return np.arange(len(values), dtype=np.int32), values
    encoded = values.cast(TEXT).dictionary_encode()
    order = _sorting(encoded.dictionary)
    rank = np.empty(len(order), dtype=np.int32)
    rank[order] = np.arange(len(order))
    return rank[encoded.indices.to_numpy()], encoded.dictionary.take(order)


def _sorting(values: Strings) -> Ints:
    """Sort on the first eight bytes as a number, which is several times as fast, and only ties as text."""
    offsets, text = bytewise.laid_out(values)
    heads = np.ndarray(len(text) + 1, ">u8", text + bytes(8), strides=(1,))[offsets[:-1]].astype(np.uint64)
    beyond = (64 - 8 * np.minimum(np.diff(offsets), 8)).astype(np.uint64)  # bits of the next value
    heads = heads >> beyond << beyond
    order = np.argsort(heads)
    starts = run_starts(heads[order])
    tied = np.flatnonzero(~(starts & np.roll(starts, -1)))
    order[tied] = order[tied][pc.sort_indices(values.take(order[tied])).to_numpy()]
    return order


def compact(codes: Ints, labels: Strings) -> tuple[Ints, Strings]:
    """The same text with labels that are sorted, distinct and all in use."""
    if len(labels) == 1 and len(codes):
        return np.zeros(len(codes), dtype=np.int32), labels
    used = np.zeros(len(labels), dtype=bool)
    used[codes] = True
    new, labels = factorize(labels if used.all() else labels.filter(used))
    if np.array_equal(new, np.arange(len(used))) and codes.min(initial=0) == 0:
        return codes.astype(np.int32), labels
    recode = np.zeros(len(used), dtype=np.int32)
    recode[used] = new
    return recode[codes], labels


def encode(column: Column) -> tuple[Ints, Strings]:
    """A column of any type as codes into its sorted distinct texts."""
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return factorize(strings(column))
    codes, labels = pd.Categorical(column, copy=False).codes, strings(column.dtype.categories)
    if codes.min(initial=0) < 0:  # code -1 takes the last label
        labels = pa.concat_arrays([labels, strings([""])])
    return compact(codes, labels)


def categorical(codes: Ints, labels: Strings) -> "pd.Categorical[Any]":
    """Codes into these labels as a text column of a PSM frame."""
    codes, labels = compact(codes, labels)
    dtype: Any = pd.CategoricalDtype(pd.Index(text(labels)))
    return pd.Categorical.from_codes(codes, dtype=dtype, validate=False)


def constant(value: str, rows: int) -> "pd.Categorical[Any]":
    """A text column with one value in every row."""
    return categorical(np.zeros(rows, dtype=np.int8), strings([value]))


def text(values: Any) -> Any:
    """Arrow text as a plain column of a frame."""
    return pd.array(strings(values), dtype="str")


def apply_distinct(values: Strings, function: Callable[[str], Any], kind: pa.DataType = TEXT) -> pa.Array:
    """Call a Python function once per distinct value."""
    encoded = values.dictionary_encode()
    return pa.array([function(v) for v in encoded.dictionary.to_pylist()], kind).take(encoded.indices)


def positions(values: Strings, among: Strings) -> Ints:
    """Where each value stands in `among`, or -1."""
    return np.asarray(pc.index_in(values, among).fill_null(-1).to_numpy())


def concatenate(*parts: Strings | str, between: str = "") -> Strings:
    """Join arrays and fixed texts, row by row."""
    given = [pa.scalar(part, TEXT) if isinstance(part, str) else part for part in (*parts, between)]
    return pc.binary_join_element_wise(*given)


def lengths(values: Strings) -> Ints:
    """The number of characters of each text."""
    return np.asarray(pc.utf8_length(values).to_numpy())
