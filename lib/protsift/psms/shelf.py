"""The engines' further scores wait in a temporary file, since few steps read them.

In a large study they take more memory than all other columns. Each PSM keeps only its place on the shelf.
"""

import os
from threading import Lock
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa

from protsift.arrays import Floats
from protsift.psms import columns

PLACE = f"{columns.FEATURE}\0"  # a column of numbers, with a name that no file can have


class Shelf:
    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._lock, self._size = file, Lock(), 0
        self._stretches: dict[str, list[tuple[slice, int]]] = {}  # by score: places, and where in the file

    @property
    def names(self) -> list[str]:
        return list(self._stretches)

    def put(self, table: pa.Table) -> pa.Table:
        """The table with places instead of its scores. Several threads may call this."""
        names = [name for name in table.column_names if name.startswith(columns.FEATURE)]
        if not names:
            return table
        with self._lock:
            places = slice(self._size, self._size + len(table))
            self._size = places.stop
            for name in names:
                self._stretches.setdefault(name, []).append((places, self._file.seek(0, os.SEEK_END)))
                self._file.write(table[name].to_numpy().astype(float).tobytes())
        numbers = np.arange(places.start, places.stop, dtype=float)
        return table.drop_columns(names).append_column(PLACE, pa.array(numbers))

    def fetch(self, name: str, places: Floats) -> Floats:
        """One score at these places. It is NaN for a PSM that has no place."""
        values = np.full(self._size + 1, np.nan)
        for own, start in self._stretches[name]:
            self._file.seek(start)
            values[own] = np.frombuffer(self._file.read(values[own].nbytes))
        return values[np.nan_to_num(places, nan=-1).astype(np.int64)]

    def restored(self, psms: pd.DataFrame) -> pd.DataFrame:
        """The table with those scores again that any of its PSMs has."""
        if PLACE not in psms:
            return psms
        scores = {name: self.fetch(name, columns.numbers(psms, PLACE)) for name in self.names}
        filled = {name: values for name, values in scores.items() if not np.isnan(values).all()}
        parts = [psms.drop(columns=PLACE), pd.DataFrame(filled, psms.index, copy=False)]
        return columns.in_order(pd.concat(parts, axis=1))
