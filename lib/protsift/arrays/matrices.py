"""Which rows hold which items, as a sparse matrix of 0 and 1: proteins by peptides, or cells by accessions.

The product `matrix @ values` sums a value over each row's items. So `matrix @ flags > 0` finds the rows
in which any item has a flag.
"""

import itertools
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from protsift.arrays.kinds import TEXT, Bools, Ints, Matrix, Strings
from protsift.arrays.texts import compact, factorize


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
