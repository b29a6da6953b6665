"""Rows that belong together have the same whole number, their id."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from protsift.arrays.kinds import Bools, Floats, Ints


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


def group_sum(ids: Ints, values: Floats | Bools, groups: int = 0) -> Floats:
    """The sum per id, for so many `groups` at least."""
    return np.bincount(ids, values, groups).astype(float, copy=False)


def group_mean(ids: Ints, values: Floats) -> Floats:
    """The mean per id, or 0 for one that has no value."""
    return np.asarray(group_sum(ids, values) / np.maximum(np.bincount(ids), 1))


def one_of_each(ids: Ints) -> Ints:
    """For ids from 0 without a gap, a place at which each stands."""
    places = np.zeros(ids.max(initial=-1) + 1, dtype=np.int64)
    places[ids] = np.arange(len(ids))
    return places


def split_by(ids: Ints) -> Iterable[Ints]:
    """The row numbers of each id, in order."""
    order = np.argsort(ids, kind="stable")
    return np.split(order, np.flatnonzero(run_starts(ids[order]))[1:]) if len(ids) else []
