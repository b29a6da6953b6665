"""Split the PSMs into classes that each have an FDR of their own.

A column that has a value of its own for nearly every PSM gives a few ranges. After a search with a wide
tolerance, correct matches crowd into narrow windows of mass error, and wrong ones spread over the whole
range. So each window is a class (Madhira 2016, section 2.4).
"""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.errors import listing
from protsift.core.messages import warn
from protsift.psms import columns
from protsift.psms.modifications import BY_NAME, ISOTOPE, PROTON, RESIDUE_MASS, WATER
from protsift.psms.scores import high_confidence_hits

DEAMIDATION = BY_NAME["deamidated"]
# Where correct matches lie besides 0. Most readers have taken whole isotope steps off the error.
_SHIFTS = (DEAMIDATION - ISOTOPE, DEAMIDATION, ISOTOPE)
OUTSIDE = "outside the windows"
HALF_WIDTH = 4  # standard deviations of the high-confidence hits' errors
LEAST_HALF_WIDTH = 1  # ppm, for errors that were rounded
FEWEST_CONFIDENT = 100  # hits that a window needs to reach 1%, and a run to have a centre of its own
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
        return mass_windows(psms)
    _, first, value = np.unique(columns.column_codes(psms, column), return_index=True, return_inverse=True)
    cells = psms[column].iloc[first].astype("str").fillna("")
    numbers: Floats = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float)
    is_numeric = (np.isfinite(numbers) | (cells == "")).all()
    if is_numeric and column != "run" and np.count_nonzero(numbers % 1 > 0) > MOST_VALUES:
        return quarters(numbers[value])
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


def mass_windows(psms: pd.DataFrame) -> tuple[Ints, list[str]]:
    """Each PSM's window of `mass_error_ppm`, as a place among the windows' names."""
    error, is_decoy = columns.numbers(psms, "mass_error_ppm"), psms["is_decoy"].to_numpy(dtype=bool)
    is_known = np.isfinite(error)
    is_confident = is_known & ~is_decoy & high_confidence_hits(psms, is_decoy)
    run = arrays.encode(psms["run"])[0]
    deviation, half_width = np.full((2, len(psms)), np.nan)
    for rows in arrays.split_by(np.where(is_known, columns.ranking_ids(psms), -1)):
        if is_known[rows[0]]:
            typical = is_confident[rows] if is_confident[rows].any() else np.ones(len(rows), dtype=bool)
            deviation[rows] = _centred(error[rows], typical, run[rows])
            spread = np.median(np.abs(deviation[rows][typical])) / 0.6745  # as a standard deviation
            half_width[rows] = max(HALF_WIDTH * spread, LEAST_HALF_WIDTH)

    near_0 = np.abs(deviation) <= half_width
    near_1, mass = np.zeros(len(psms), dtype=bool), _masses(psms)
    for shift in _SHIFTS:
        near_1 |= ~near_0 & (np.abs(deviation - 1e6 * shift / mass) <= half_width)
    if np.count_nonzero(near_1 & is_confident) < FEWEST_CONFIDENT:
        near_1[:] = False
    names = ["near 0 Da", "near 1 Da", OUTSIDE, "unknown"]
    return np.select([near_0, near_1, is_known], [0, 1, 2], 3), names


def _centred(error: Floats, typical: Bools, run: Ints) -> Floats:
    """The errors less that of the instrument, which may drift from run to run."""
    centre = np.full(len(error), np.median(error[typical]))
    overall = error - centre
    is_main = typical & (np.abs(overall) < 100)  # ppm; a run's share of deamidation must not move its centre
    for rows in arrays.split_by(run):
        if np.count_nonzero(is_main[rows]) >= FEWEST_CONFIDENT:
            centre[rows] = np.median(error[rows][is_main[rows]])
    return np.asarray(error - centre)


def _masses(psms: pd.DataFrame) -> Floats:
    """Each precursor's neutral mass, as observed or else from the peptidoform."""
    mass = (columns.numbers(psms, "observed_mz") - PROTON) * columns.numbers(psms, "charge")
    if (unknown := ~(mass > 0)).any():
        forms, labels = arrays.encode(psms["peptidoform"][unknown])
        mass[unknown] = np.array([_mass(form) for form in labels.to_pylist()])[forms]
    return np.asarray(mass)


def _mass(peptidoform: str) -> float:
    shifts = re.findall(r"\[([+-][\d.]+)\]", peptidoform)
    residues = re.sub(r"\[[^\]]*\]", "", peptidoform)
    return WATER + sum(map(float, shifts)) + sum(RESIDUE_MASS.get(residue, 0) for residue in residues)


def quarters(values: Floats) -> tuple[Ints, list[str]]:
    """Four ranges with equally many of the values, and a class for the missing ones."""
    limits = np.nanquantile(values, [0, 0.25, 0.5, 0.75, 1], method="lower")
    names = [f"{low:.4g} to {high:.4g}" for low, high in itertools.pairwise(limits)]
    return np.where(np.isnan(values), 4, np.searchsorted(limits[1:-1], values)), [*names, "unknown"]
