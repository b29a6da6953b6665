"""Columns of numbers that wait in a temporary file while their table is filtered."""

import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from typing import IO, Self

import numpy as np
import pandas as pd

from protsift.arrays import Floats, Ints

FEWEST_VALUES = 5_000_000  # fewer stay in memory


class Shelf:
    """It takes these columns out of a table, if they are large and there is room for them on the disk."""

    def __init__(self, table: pd.DataFrame, names: Sequence[str]) -> None:
        self._files: dict[str, IO[bytes]] = {}
        self._closing = ExitStack()
        with suppress(OSError):
            for name in names if len(table) * len(names) >= FEWEST_VALUES else ():
                file = self._closing.enter_context(tempfile.TemporaryFile(buffering=0, prefix="protsift-"))
                table[name].to_numpy(dtype=float).tofile(file)
                self._files[name] = file
                del table[name]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.close()

    def columns(self, rows: Ints) -> dict[str, Floats]:
        """Those that were taken, in these rows of the table."""
        for file in self._files.values():
            file.seek(0)
        return {name: np.fromfile(file)[rows] for name, file in self._files.items()}
