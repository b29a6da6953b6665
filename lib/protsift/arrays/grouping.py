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
        least = int(key.min())
        span = int(key.max()) - least + 1
        if span == 1:
            continue
        if size * span >= 2**62:
            joint, key, least = _ranks(joint), _ranks(key), 0
            size, span = int(joint.max()) + 1, int(key.max()) + 1
        joint *= span
        joint += key
        joint -= least
        size *= span
    return _ranks(joint, size) if size > 1 else joint


def _ranks(values: Ints, bound: int | None = None) -> NDArray[np.int64]:
    if bound is not None and bound <= 2 * len(values):
        present = np.zeros(bound, dtype=bool)
        present[values] = True
        return np.asarray(_numbered(present)[values])
    if _is_sorted(values):
        return _numbered(run_starts(values))
    order = ordering(values)
    return _unsorted(order, run_starts(values[order]))


def falling_ranks(values: Floats) -> Ints:
    """Each value's place among the distinct ones, from the greatest. All NaN share the last."""
    order = np.argsort(-values)
    starts = run_starts(values[order])
    starts[len(values) - np.count_nonzero(np.isnan(values)) + 1 :] = False
    return _unsorted(order, starts)


def _unsorted(order: Ints, starts: Bools) -> NDArray[np.int64]:
    """Each row's rank, from the order of the rows and the places in it at which the rank rises."""
    ranks = np.empty(len(order), dtype=np.int64)
    ranks[order] = _numbered(starts)
    return ranks


def _numbered(starts: Bools) -> NDArray[np.int64]:
    """A number from 0 that rises at each start."""
    numbers = starts.astype(np.int64)
    numbers[:1] -= 1
    return np.cumsum(numbers, out=numbers)


def _is_sorted(values: Ints) -> bool:
    return bool((values[1:] >= values[:-1]).all())


def ordering(values: Ints) -> Ints:
    """The rows in the order of their values. Equal ones keep their order.

    numpy sorts numbers several times as fast as it orders rows, so each number takes its row along in its
    last bits.
    """
    if _is_sorted(values):
        return np.arange(len(values))
    least, bits = int(values.min()), len(values).bit_length()
    if (int(values.max()) - least).bit_length() + bits > 63:
        return np.argsort(values, kind="stable")
    packed = np.subtract(values, least, dtype=np.int64)
    packed <<= bits
    packed |= np.arange(len(values), dtype=np.min_scalar_type(-len(values)))
    packed.sort()
    packed &= (1 << bits) - 1
    return np.asarray(packed)


def rising_order(values: Floats) -> Ints:
    """As `ordering`, for numbers that are not whole. NaN comes last."""
    return ordering(falling_ranks(-values))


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
    """For ids from 0 without a gap, the last place at which each stands."""
    places = np.zeros(ids.max(initial=-1) + 1, dtype=np.int64)
    places[ids] = np.arange(len(ids))
    return places


def first_of_each(ids: Ints) -> Ints:
    """For ids from 0 without a gap, the first place at which each stands."""
    return len(ids) - 1 - one_of_each(ids[::-1])


def split_by(ids: Ints) -> Iterable[Ints]:
    """The row numbers of each id, in order."""
    order = ordering(ids)
    return np.split(order, np.flatnonzero(run_starts(ids[order]))[1:]) if len(ids) else []
