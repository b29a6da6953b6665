"""Take rows from a frame without holding it twice."""

import pandas as pd

from protsift.arrays.kinds import Ints


def moved(frame: pd.DataFrame, rows: Ints | None = None) -> pd.DataFrame:
    """These rows, or all, as a new frame. The old one is emptied, which frees each column as it is done."""
    if rows is None or (len(rows) == len(frame) and (rows[1:] > rows[:-1]).all()):
        frame.index = pd.RangeIndex(len(frame))
        return pd.DataFrame({name: frame.pop(name) for name in frame.columns}, copy=False)
    return pd.DataFrame({name: frame.pop(name).array.take(rows) for name in frame.columns}, copy=False)
