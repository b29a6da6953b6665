"""Work on large tables without holding them twice."""

import pandas as pd
import pyarrow as pa

from protsift.arrays.kinds import Ints


def moved(frame: pd.DataFrame, rows: Ints | None = None) -> pd.DataFrame:
    """These rows, or all, as a new frame. The old one is emptied, which frees each column as it is done."""
    if rows is None or (len(rows) == len(frame) and (rows[1:] > rows[:-1]).all()):
        frame.index = pd.RangeIndex(len(frame))
        return pd.DataFrame({name: frame.pop(name) for name in frame.columns}, copy=False)
    return pd.DataFrame({name: frame.pop(name).array.take(rows) for name in frame.columns}, copy=False)


def release_memory() -> None:
    """Give the memory of many small arrays back to the system. A large array could not reuse it."""
    pa.default_memory_pool().release_unused()
