"""Split the PSMs into classes that each have an FDR of their own."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.account import warn
from protsift.core.errors import listing
from protsift.fdr import windows
from protsift.psms import columns

MOST_VALUES = 20  # a column with more fractional numbers than this is a measurement
_DEVIATIONS = 4  # of chance


class Class(NamedTuple):
    rows: Ints  # a decoy whose class is not known is among those of several
    label: str  # what sets it apart within its ranking, such as "charge 2"


def split(psms: pd.DataFrame, rows: Ints, by: Sequence[str]) -> list[Class]:
    """These `rows` by engine, by score and by the values of the columns `by`."""
    is_decoy, ranking = psms["is_decoy"].to_numpy(dtype=bool), columns.ranking_ids(psms)
    classes = [Class(rows[part], "") for part in arrays.split_by(ranking[rows])]
    for column in by:
        value, names = _values(psms, column)
        is_stray = _strays(value, names, is_decoy, rows, ranking, column)
        classes = [
            Class(part, ", ".join(filter(None, [label, f"{column} {names[code]}"])))
            for whole, label in classes
            for code, part in _parts(whole, value, is_stray)
        ]
    return classes


def _parts(rows: Ints, value: Ints, is_stray: Bools) -> list[tuple[int, Ints]]:
    strays, others = rows[is_stray[rows]], rows[~is_stray[rows]]
    if not len(others):
        return [(value[rows[0]], rows)]
    parts = (others[part] for part in arrays.split_by(value[others]))
    return [(value[part[0]], np.concatenate([part, strays])) for part in parts]


def _values(psms: pd.DataFrame, column: str) -> tuple[Ints, list[str]]:
    """Each PSM's class by one column, as a place among the classes' names."""
    if column == "mass_error_ppm":
        return windows.mass_windows(psms)
    _, first, value = np.unique(columns.column_codes(psms, column), return_index=True, return_inverse=True)
    cells = psms[column].iloc[first].astype("str").fillna("")
    numbers: Floats = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float)
    is_numeric = (np.isfinite(numbers) | (cells == "")).all()
    if is_numeric and column != "run" and np.count_nonzero(numbers % 1 > 0) > MOST_VALUES:
        return windows.quarters(numbers[value])
    return value, [cell or "unknown" for cell in cells]


def _strays(value: Ints, names: list[str], is_decoy: Bools, rows: Ints, ranking: Ints, column: str) -> Bools:
    """The decoys whose class is not known. They count in every class, so that none lacks its decoys.

    A wrong match is a target as often as a decoy. So a class of mostly decoys is none: its targets stand
    elsewhere, as when only they were found in a FASTA.
    """
    cell = arrays.group_ids(ranking, value)
    decoys, hits = (np.bincount(cell[rows], side, cell.max() + 1) for side in (is_decoy[rows], None))
    excess = 2 * decoys - hits
    is_unknown = (np.array(names) == "unknown")[value]
    is_clear = (excess > _DEVIATIONS * np.sqrt(hits)) & (decoys > 2 * (hits - decoys))
    is_stray: Bools = is_decoy & (is_clear[cell] | (is_unknown & (excess > np.sqrt(hits))[cell]))
    if count := int(is_stray[rows].sum()):
        values = listing(names[code] for code in np.unique(value[is_stray]))
        warn(
            f"{count:,} decoys have a {column} that few targets have: {values}. They count in every class of "
            f"it, so fewer PSMs pass. If the {column} comes from a FASTA, give one with the search's decoys."
        )
    return is_stray
