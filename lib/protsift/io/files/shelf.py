"""Columns of numbers that wait in a temporary file while their table is filtered."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress

import numpy as np
import pandas as pd

from protsift.arrays import Floats, Ints

FEWEST_VALUES = 5_000_000  # fewer stay in memory


@contextmanager
def shelved(table: pd.DataFrame, names: Sequence[str]) -> Iterator[Callable[[Ints], dict[str, Floats]]]:
    """Take these columns out of the table, if they are large and the disk has room for them.

    It gives a function that fetches some rows of those that were taken.
    """
    rows, taken = len(table), []
    with ExitStack() as closing:
        if rows * len(names) >= FEWEST_VALUES:
            with suppress(OSError):
                file = closing.enter_context(tempfile.TemporaryFile(buffering=0, prefix="protsift-"))
                for name in names:
                    table[name].to_numpy(dtype=float).tofile(file)
                    taken.append(name)
                    del table[name]

        def fetch(wanted: Ints) -> dict[str, Floats]:
            if taken:
                file.seek(0)
            return {name: np.fromfile(file, count=rows)[wanted] for name in taken}

        yield fetch
