"""Gather the hits of many batches and files in little memory, and make one frame of them.

The runs of a study repeat their peptides and proteins. So each text is kept once for all of them, and a
batch has only a code for it.
"""

from collections import defaultdict
from collections.abc import Collection
from threading import Lock
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Ints, Strings

FEWEST_TO_MERGE = 200_000  # texts
_NULLABLE = {pa.int32(): pd.Int32Dtype(), pa.bool_(): pd.BooleanDtype()}


class _Texts:
    """Those of one column. Each that is added gets the next code, and repeats are merged now and then."""

    def __init__(self) -> None:
        self._distinct = arrays.strings([""])
        self._places: list[Ints] = [np.zeros(1, dtype=np.int32)]  # by code: where it stands among those
        self._waiting: list[Strings] = []
        self._codes, self._merged = 1, 1

    def coded(self, column: pa.DictionaryArray) -> pa.Array:
        """The code of each row's text."""
        codes = pc.add(column.indices, pa.scalar(self._codes, pa.int32()))
        self._waiting.append(column.dictionary)
        self._codes += len(column.dictionary)
        # A merge looks at every distinct text again, so it waits for as many new ones.
        if self._codes - self._merged >= max(FEWEST_TO_MERGE, 2 * len(self._distinct)):
            self._merge()
        return codes

    def column(self, codes: pa.ChunkedArray) -> "pd.Categorical[Any]":
        """The texts of these codes. A null stands for the empty one."""
        self._merge()
        places = np.concatenate(self._places)
        if not codes.null_count:
            places[0] = places[-1]  # so that the empty text is kept only where it is used
        return arrays.categorical(places, self._distinct).take(codes.fill_null(0).to_numpy())

    def _merge(self) -> None:
        """The texts are numbered in the order in which they come, so the earlier ones keep their places."""
        encoded = pa.concat_arrays([self._distinct, *self._waiting]).dictionary_encode()
        self._places.append(encoded.indices.to_numpy()[len(self._distinct) :].copy())
        self._distinct, self._waiting, self._merged = encoded.dictionary, [], self._codes


class Gathering:
    """The texts of all hits so far. Several threads may add to them."""

    def __init__(self) -> None:
        self._texts: dict[str, _Texts] = defaultdict(_Texts)
        self._lock = Lock()

    def coded(self, table: pa.Table, but: Collection[str] = ()) -> pa.Table:
        """The table with codes in place of its dictionaries of text, `but` for these columns."""
        for place, (name, column) in enumerate(zip(table.column_names, table.columns, strict=True)):
            if pa.types.is_dictionary(column.type) and name not in but:
                with self._lock:
                    codes = [self._texts[name].coded(chunk) for chunk in column.chunks]
                table = table.set_column(place, name, pa.chunked_array(codes, pa.int32()))
        return table

    def frame(self, tables: list[pa.Table]) -> pd.DataFrame:
        """One frame of the coded tables, which are emptied on the way so that no column is held twice."""
        if not tables:
            return pd.DataFrame({"peptide": arrays.constant("", 0)})
        table = pa.concat_tables(tables, promote_options="default")
        tables.clear()
        frame: dict[str, Any] = {}
        for name in table.column_names:
            column, table = table[name], table.drop_columns(name)
            if name in self._texts:
                frame[name] = self._texts.pop(name).column(column)
            elif pa.types.is_floating(column.type):  # Arrow would be slow to give this memory back
                frame[name] = np.concatenate([part.to_numpy(zero_copy_only=False) for part in column.chunks])
            else:
                frame[name] = column.to_pandas(types_mapper=_NULLABLE.get)
            del column
            arrays.release_memory()
        return pd.DataFrame(frame, copy=False)
