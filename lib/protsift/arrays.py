"""Text as integer codes, and lists of names as sparse matrices.

A text column is a categorical whose categories are sorted, with "" for a missing value. Codes then
order like the text, and work on strings is done once per distinct value, inside Arrow.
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

from protsift import bytewise

Ints: TypeAlias = NDArray[np.integer[Any]]
Floats: TypeAlias = NDArray[np.floating[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Strings: TypeAlias = pa.Array
Matrix: TypeAlias = sparse.csr_array
Column: TypeAlias = "pd.Series[Any]"

TEXT = pa.large_string()


def strings(values: Any) -> Strings:
    """Any sequence of text as one Arrow array without nulls."""
    array = values if isinstance(values, pa.Array | pa.ChunkedArray) else pa.array(values, from_pandas=True)
    array = array.cast(TEXT)
    if isinstance(array, pa.ChunkedArray):
        array = array.combine_chunks()
    return array.fill_null("") if array.null_count else array


def to_bools(array: pa.Array) -> Bools:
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
    used, places = np.zeros(len(labels), dtype=bool), codes.astype(np.intp, copy=False)
    used[places] = True
    new, labels = factorize(labels if used.all() else labels.filter(used))
    recode = np.zeros(len(used), dtype=np.int32)
    recode[used] = new
    return recode.take(places), labels


def encode(column: Column) -> tuple[Ints, Strings]:
    """A column of any type as codes into its sorted distinct texts."""
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return factorize(strings(column))
    codes, labels = column.cat.codes.to_numpy(), strings(column.cat.categories)
    if (codes < 0).any():  # code -1 takes the last label
        labels = pa.concat_arrays([labels, strings([""])])
    return compact(codes, labels)


def categorical(codes: Ints, labels: Strings) -> "pd.Categorical[Any]":
    codes, labels = compact(codes, labels)
    dtype: Any = pd.CategoricalDtype(pd.Index(text(labels)))
    return pd.Categorical.from_codes(codes, dtype=dtype, validate=False)


def constant(value: str, rows: int) -> "pd.Categorical[Any]":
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


def group_ids(*keys: Ints) -> Ints:
    """One number per distinct combination of the keys, from 0 and in their sorted order."""
    joint, size = np.zeros(len(keys[0]), dtype=np.int64), 1
    if not len(joint):
        return joint
    for key in keys:
        span = int(key.max()) - int(key.min()) + 1
        if size * span >= 2**62:
            joint, key = _ranks(joint), _ranks(key).astype(np.int64)
            size, span = int(joint.max()) + 1, int(key.max()) + 1
        joint *= span
        joint += key.astype(np.int64) - key.min()
        size *= span
    return _ranks(joint, size)


def _ranks(values: Ints, bound: int | None = None) -> NDArray[np.int64]:
    if bound is not None and bound <= 4 * len(values):
        present = np.zeros(bound, dtype=bool)
        present[values] = True
        return np.asarray((np.cumsum(present) - 1)[values])
    order = np.argsort(values, kind="stable")  # near linear on rows that are already in order
    ranks = np.empty(len(values), dtype=np.int64)
    ranks[order] = np.cumsum(run_starts(values[order])) - 1
    return ranks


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


def split_by(ids: Ints) -> Iterable[Ints]:
    """The row numbers of each id, in order."""
    order = np.argsort(ids, kind="stable")
    return np.split(order, np.flatnonzero(run_starts(ids[order]))[1:]) if len(ids) else []


def incidence(rows: Ints, columns: Ints, shape: tuple[int, int]) -> Matrix:
    """A matrix with 1 at each pair, however often it is given."""
    return binary(sparse.csr_array((np.ones(len(rows), dtype=np.int32), (rows, columns)), shape=shape))


def binary(matrix: Any) -> Matrix:
    """1 wherever the matrix is not 0, with each row's columns in order."""
    result = sparse.csr_array(matrix != 0, dtype=np.int32)
    result.sort_indices()
    return result


def row_sizes(matrix: Matrix) -> Ints:
    return np.asarray(np.diff(matrix.indptr))


def row_items(matrix: Matrix, row: int) -> Ints:
    return np.asarray(matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]])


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


def concatenate(*parts: Strings | str, between: str = "") -> Strings:
    """Join arrays and fixed texts, row by row."""
    given = [pa.scalar(part, TEXT) if isinstance(part, str) else part for part in (*parts, between)]
    return pc.binary_join_element_wise(*given)


def lengths(values: Strings) -> Ints:
    return np.asarray(pc.utf8_length(values).to_numpy())


def row_lists(matrix: Matrix) -> list[list[int]]:
    """Each row's columns as a Python list, for graph work that goes step by step."""
    items = matrix.indices.tolist()
    return [items[start:end] for start, end in itertools.pairwise(matrix.indptr.tolist())]


def from_row_lists(lists: Sequence[Collection[int]], columns: int) -> Matrix:
    rows = np.repeat(np.arange(len(lists)), np.array([len(items) for items in lists], dtype=np.int64))
    items = np.fromiter(itertools.chain.from_iterable(lists), np.int64, len(rows))
    return incidence(rows, items, (len(lists), columns))
