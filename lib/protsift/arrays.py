"""Work on whole columns at once: ids, texts and sparse matrices. Nothing here knows of proteomics.

Rows that belong together have the same whole number, their id. A text column is a categorical whose
categories are sorted, with "" for a missing value. Its codes then order like the text, and work on strings is
done once per distinct value, inside Arrow. A sparse matrix of 0 and 1 says which rows hold which items, such
as proteins by peptides. So `matrix @ values` sums a value over each row's items.
"""

import itertools
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from scipy import sparse

Ints: TypeAlias = NDArray[np.integer[Any]]
Floats: TypeAlias = NDArray[np.floating[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Strings: TypeAlias = pa.Array
Matrix: TypeAlias = sparse.csr_array
Column: TypeAlias = "pd.Series[Any]"

TEXT = pa.large_string()
NULLABLE = {pa.int32(): pd.Int32Dtype(), pa.bool_(): pd.BooleanDtype()}  # for Arrow's `to_pandas`


def moved(frame: pd.DataFrame, rows: Ints | None = None) -> pd.DataFrame:
    """These rows, or all, as a new frame. The old one is emptied, which frees each column as it is done."""
    if rows is None or (len(rows) == len(frame) and (rows[1:] > rows[:-1]).all()):
        frame.index = pd.RangeIndex(len(frame))
        return pd.DataFrame({name: frame.pop(name) for name in frame.columns}, copy=False)
    return pd.DataFrame({name: frame.pop(name).array.take(rows) for name in frame.columns}, copy=False)


def release_memory() -> None:
    """Give the memory of many small arrays back to the system. A large array could not reuse it."""
    pa.default_memory_pool().release_unused()


# Ids


def group_ids(*keys: Ints) -> Ints:
    """One number per distinct combination of the keys, from 0 and in their sorted order."""
    joint, size = np.zeros(len(keys[0]), dtype=np.int64), 1
    if not len(joint):
        return joint
    for key in keys:
        least = int(key.min())
        span = int(key.max()) - least + 1
        if span == 1:
            continue
        if size * span >= 2**62:
            joint, key, least = _ranks(joint), _ranks(key), 0
            size, span = int(joint.max()) + 1, int(key.max()) + 1
        joint *= span
        joint += key
        joint -= least
        size *= span
    return _ranks(joint, size) if size > 1 else joint


def _ranks(values: Ints, bound: int | None = None) -> NDArray[np.int64]:
    if bound is not None and bound <= 2 * len(values):
        present = np.zeros(bound, dtype=bool)
        present[values] = True
        return np.asarray(_numbered(present)[values])
    if _is_sorted(values):
        return _numbered(run_starts(values))
    order = ordering(values)
    return _unsorted(order, run_starts(values[order]))


def falling_ranks(values: Floats) -> Ints:
    """Each value's place among the distinct ones, from the greatest. All NaN share the last."""
    order = np.argsort(-values)
    starts = run_starts(values[order])
    starts[len(values) - np.count_nonzero(np.isnan(values)) + 1 :] = False
    return _unsorted(order, starts)


def _unsorted(order: Ints, starts: Bools) -> NDArray[np.int64]:
    """Each row's rank, from the order of the rows and the places in it at which the rank rises."""
    ranks = np.empty(len(order), dtype=np.int64)
    ranks[order] = _numbered(starts)
    return ranks


def _numbered(starts: Bools) -> NDArray[np.int64]:
    """A number from 0 that rises at each start."""
    numbers = starts.astype(np.int64)
    numbers[:1] -= 1
    return np.cumsum(numbers, out=numbers)


def _is_sorted(values: Ints) -> bool:
    return bool((values[1:] >= values[:-1]).all())


def ordering(values: Ints) -> Ints:
    """The rows in the order of their values. Equal ones keep their order.

    numpy sorts numbers several times as fast as it orders rows, so each number takes its row along in its
    last bits.
    """
    if _is_sorted(values):
        return np.arange(len(values))
    least, bits = int(values.min()), len(values).bit_length()
    if (int(values.max()) - least).bit_length() + bits > 63:
        return np.argsort(values, kind="stable")
    packed = np.subtract(values, least, dtype=np.int64)
    packed <<= bits
    packed |= np.arange(len(values), dtype=np.min_scalar_type(-len(values)))
    packed.sort()
    packed &= (1 << bits) - 1
    return np.asarray(packed)


def rising_order(values: Floats) -> Ints:
    """As `ordering`, for numbers that are not whole. NaN comes last."""
    return ordering(falling_ranks(-values))


def run_starts(values: NDArray[Any]) -> Bools:
    """True where a value differs from the one before it."""
    starts = np.ones(len(values), dtype=bool)
    starts[1:] = values[1:] != values[:-1]
    return starts


def group_max(ids: Ints, values: Floats, groups: int | None = None) -> Floats:
    """The greatest value per id, ignoring NaN; NaN where an id has none."""
    best = np.full(int(ids.max(initial=-1)) + 1 if groups is None else groups, np.nan)
    np.fmax.at(best, ids, values)
    return best


def group_min(ids: Ints, values: Floats, groups: int | None = None) -> Floats:
    return -group_max(ids, -values, groups)


def group_sum(ids: Ints, values: Floats | Bools, groups: int = 0) -> Floats:
    """The sum per id, for so many `groups` at least."""
    return np.bincount(ids, values, groups).astype(float, copy=False)


def group_mean(ids: Ints, values: Floats) -> Floats:
    """The mean per id, or 0 for one that has no value."""
    return np.asarray(group_sum(ids, values) / np.maximum(np.bincount(ids), 1))


def one_of_each(ids: Ints) -> Ints:
    """For ids from 0 without a gap, the last place at which each stands."""
    places = np.zeros(ids.max(initial=-1) + 1, dtype=np.int64)
    places[ids] = np.arange(len(ids))
    return places


def first_of_each(ids: Ints) -> Ints:
    """For ids from 0 without a gap, the first place at which each stands."""
    return len(ids) - 1 - one_of_each(ids[::-1])


def split_by(ids: Ints) -> Iterable[Ints]:
    """The row numbers of each id, in order."""
    order = ordering(ids)
    return np.split(order, np.flatnonzero(run_starts(ids[order]))[1:]) if len(ids) else []


# Look at Arrow text as bytes. On millions of values this is ten times as fast as a pattern for each.
#
# In UTF-8 no ASCII byte is ever part of another character, so for ASCII marks the answers are exact.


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


def from_bytes(offsets: NDArray[np.int64], text: bytes | NDArray[np.uint8]) -> pa.Array:
    """The reverse of `laid_out`, without a copy."""
    return pa.LargeStringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(text))


def cut(values: pa.Array, starts: NDArray[np.integer] | int, ends: NDArray[np.integer] | int) -> pa.Array:
    """Of each value, the bytes from its start to its end. Both must lie within it, between two characters."""
    offsets, text = _buffers(values)
    edges = np.empty(2 * len(values) + 1, dtype=np.int64)  # every second piece lies between two wanted ones
    edges[:-1:2], edges[1::2], edges[-1] = offsets[:-1] + starts, offsets[:-1] + ends, offsets[-1]
    return from_bytes(edges, text).take(np.arange(0, 2 * len(values), 2))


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
    return from_bytes(offsets, text.translate(bytes.maketrans(old.encode("ascii"), new.encode("ascii"))))


def anywhere(values: pa.Array, marks: str) -> bool:
    """Whether any value holds any of the marks."""
    text = laid_out(values)[1]
    return any(mark in text for mark in marks.encode("ascii"))


def has_pattern(block: bytes, pattern: str) -> bool:
    """Arrow's patterns are far faster than Python's."""
    return bool(pc.match_substring_regex(pa.scalar(block), pattern).as_py())


def has_at(values: pa.Array, place: int, marks: str) -> NDArray[np.bool_]:
    """Per value, whether that byte is one of the marks. A negative place counts from the end."""
    offsets, text = _buffers(values)
    if not len(text):
        return np.zeros(len(values), dtype=bool)
    wanted = np.zeros(256, dtype=bool)
    wanted[list(marks.encode("ascii"))] = True
    found = text.take((offsets[1:] if place < 0 else offsets[:-1]) + place, mode="clip")
    return np.asarray(wanted.take(found) & (np.diff(offsets) >= max(place + 1, -place)))


# Texts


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
    offsets, text = laid_out(values)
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


# Sparse matrices


def incidence(rows: Ints, columns: Ints, shape: tuple[int, int]) -> Matrix:
    """A matrix with 1 at each pair, however often it is given."""
    return binary(sparse.csr_array((np.ones(len(rows), dtype=np.int32), (rows, columns)), shape=shape))


def binary(matrix: Any) -> Matrix:
    """1 wherever the matrix is not 0, with each row's columns in order."""
    result = sparse.csr_array(matrix != 0, dtype=np.int32)
    result.sort_indices()
    return result


def row_sizes(matrix: Matrix) -> Ints:
    """Per row, how many items it holds."""
    return np.asarray(np.diff(matrix.indptr))


def row_items(matrix: Matrix, row: int) -> Ints:
    """The columns that one row holds."""
    return np.asarray(matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]])


def first_items(matrix: Matrix) -> Ints:
    """Each row's first column, or -1."""
    matrix = binary(matrix)
    return np.where(row_sizes(matrix) > 0, np.append(matrix.indices, -1)[matrix.indptr[:-1]], -1)


def only_first(matrix: Matrix) -> Matrix:
    """The matrix with only the first item of each row."""
    first = first_items(matrix)
    return incidence(np.flatnonzero(first >= 0), first[first >= 0], matrix.shape)


def row_lists(matrix: Matrix) -> list[list[int]]:
    """Each row's columns as a Python list, for graph work that goes step by step."""
    items = matrix.indices.tolist()
    return [items[start:end] for start, end in itertools.pairwise(matrix.indptr.tolist())]


def from_row_lists(lists: Sequence[Collection[int]], columns: int) -> Matrix:
    """The reverse of `row_lists`, with this many columns."""
    rows = np.repeat(np.arange(len(lists)), np.array([len(items) for items in lists], dtype=np.int64))
    items = np.fromiter(itertools.chain.from_iterable(lists), np.int64, len(rows))
    return incidence(rows, items, (len(lists), columns))


def same_rows(matrix: Matrix) -> tuple[Ints, Ints]:
    """A class per row, equal for rows with the same columns, and each class's first row."""
    matrix = binary(matrix)
    offsets = matrix.indptr.astype(np.int64) * matrix.indices.itemsize
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(np.ascontiguousarray(matrix.indices))]
    as_bytes = pa.Array.from_buffers(pa.large_binary(), matrix.shape[0], buffers)
    classes = as_bytes.dictionary_encode().indices.to_numpy()
    return classes, np.unique(classes, return_index=True)[1]


def split_lists(cells: Strings) -> tuple[Matrix, Strings]:
    """`;` lists of accessions as a cell-by-name matrix, and the sorted names. A name ends at a blank."""
    lists = pc.split_pattern(cells, ";")
    codes, names = factorize(lists.flatten())
    codes, names = compact(codes, pc.replace_substring_regex(pc.utf8_trim_whitespace(names), r"\s.*", ""))
    rows = pc.list_parent_indices(lists).to_numpy()
    if len(names) and names[0].as_py() == "":
        rows, codes, names = rows[codes > 0], codes[codes > 0] - 1, names[1:]
    return incidence(rows, codes, (len(cells), len(names))), names


def join_lists(matrix: Matrix, names: Strings) -> Strings:
    """Each row's names, sorted and joined by `;`."""
    rank, names = factorize(names)
    entries = sparse.coo_array(binary(matrix))
    matrix = incidence(entries.row, rank[entries.col], (matrix.shape[0], len(names)))
    lists = pa.LargeListArray.from_arrays(matrix.indptr.astype(np.int64), names.take(matrix.indices))
    return pc.binary_join(lists, pa.scalar(";", TEXT))


def occurrence(matrix: Matrix) -> Ints:
    """Per column, how many rows hold it."""
    return np.bincount(matrix.indices, minlength=matrix.shape[1])


def components(matrix: Matrix) -> Ints:
    """A number per row, from 0 in order of appearance, equal for rows that shared items link."""
    from scipy.sparse.csgraph import connected_components

    rows, size = matrix.shape[0], sum(matrix.shape)
    edges = sparse.coo_array(matrix)
    labels = connected_components(incidence(edges.row, edges.col + rows, (size, size)), directed=False)[1]
    return np.asarray(pd.factorize(labels[:rows])[0])


def only_columns(matrix: Matrix, keep: Bools) -> Matrix:
    """The matrix with every other column emptied. Its shape stays."""
    return binary(matrix @ sparse.diags_array(keep, dtype=np.int32))


def all_in_row(matrix: Matrix, flags: Bools) -> Bools:
    """Per row, whether all of its items have the flag. That holds for an empty row too."""
    return np.asarray(matrix @ ~flags == 0)
