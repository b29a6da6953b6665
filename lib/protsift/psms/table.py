"""Bring PSMs from any source into the one form that every algorithm expects."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.errors import InputError
from protsift.psms import columns
from protsift.psms.proteins import unify_proteins
from protsift.psms.shelf import PLACE, Shelf
from protsift.psms.tags import Tags

_DTYPES = {"integer": "Int32", "number": "float64", "flag": "boolean"}
_SPECTRUM = ("run", "scan", "spectrum", "engine")


def tidy_psms(psms: pd.DataFrame, tags: Tags = Tags()) -> pd.DataFrame:
    """Any frame of `psms` as a PSM table: all fixed columns, one row per spectrum and peptide, sorted.

    Only `peptide` is required. `tags` tell the decoys and contaminants that are not yet flagged. Of the rows
    of one spectrum and peptide (I as L) the best stays, with the proteins of all. The result does not depend
    on the order of the rows, and tidying it again changes nothing.
    """
    if "peptide" not in psms:
        raise InputError("the PSMs have no column 'peptide'")
    return tidied(typed(psms.reset_index(drop=True)), tags)


def tidied(psms: pd.DataFrame, tags: Tags, shelf: Shelf | None = None) -> pd.DataFrame:
    """The same for a frame that is `typed`, and whose further scores may be on a shelf."""
    psms = columns.in_order(unify_proteins(psms, tags))
    psms = arrays.moved(psms, _sorting(psms, shelf))
    return drop_empty_columns(arrays.moved(psms, _best_of_repeats(psms)))


def _best_of_repeats(psms: pd.DataFrame) -> Ints | None:
    """Of the rows of each spectrum and peptide, the first with the best score. None if no row repeats."""
    pair = columns.spectrum_ids(psms)
    if pair.max(initial=-1) + 1 < len(psms):
        pair = arrays.group_ids(pair, columns.peptide_codes(psms)[0])
    if pair.max(initial=-1) + 1 == len(psms):
        return None
    keep = (np.bincount(pair) == 1)[pair]
    rows = np.flatnonzero(~keep)
    pair, score = (
        arrays.group_ids(pair[rows]),
        np.nan_to_num(columns.numbers(psms, "score")[rows], nan=-np.inf),
    )
    is_best = score == arrays.group_max(pair, score)[pair]
    keep[rows[is_best][arrays.first_of_each(pair[is_best])]] = True
    return np.flatnonzero(keep)


def drop_empty_columns(psms: pd.DataFrame) -> pd.DataFrame:
    """The table without those optional columns of ours in which no row has a value."""
    optional = [
        name for name in psms.columns if columns.kind_of(name) != "text" and name not in columns.ALWAYS
    ]
    return psms.drop(columns=[name for name in optional if psms[name].isna().all()])


def sort_psms(psms: pd.DataFrame) -> pd.DataFrame:
    """By run, scan, spectrum and engine, then by falling score, then by every other column."""
    psms = columns.in_order(psms)
    return arrays.moved(psms, _sorting(psms))


def _sorting(psms: pd.DataFrame, shelf: Shelf | None = None) -> Ints:
    """The order of the rows. A further key is looked up only for rows that tie."""
    tie = arrays.group_ids(*(columns.column_codes(psms, name) for name in _SPECTRUM))
    order = arrays.ordering(tie)
    tie = tie[order]
    tied = np.flatnonzero(is_tied := _equals_a_neighbour(tie))
    for key in _further_keys(psms, shelf):
        if not len(tied):
            break
        tie = arrays.group_ids(tie[is_tied], key(order[tied]))
        within = arrays.ordering(tie)
        order[tied], tie = order[tied][within], tie[within]
        tied = tied[is_tied := _equals_a_neighbour(tie)]
    return order


def _equals_a_neighbour(values: Ints) -> Bools:
    starts = arrays.run_starts(values)
    return ~(starts & np.roll(starts, -1))


def _further_keys(psms: pd.DataFrame, shelf: Shelf | None) -> Iterator[Callable[[Ints], Ints]]:
    """Each gives the codes by which some rows are sorted."""

    def numbers(name: str, rows: Ints) -> Floats:
        if shelf and name in shelf.names:
            return shelf.fetch(name, columns.numbers(psms, PLACE)[rows])
        return columns.numbers(psms, name)[rows]

    def by_falling_score(rows: Ints) -> Ints:
        return arrays.falling_ranks(numbers("score", rows))

    def by_value(name: str, rows: Ints) -> Ints:
        if columns.kind_of(name) == "number":
            return pd.factorize(numbers(name, rows), sort=True)[0]
        return columns.column_codes(psms[[name] if name in psms else []].take(rows), name)

    def by_sign(name: str, rows: Ints) -> Ints:
        """0 and -0 are equal, but are written differently."""
        return np.signbit(numbers(name, rows)).astype(np.int8)

    # Nothing that a later step rewrites may decide before these do, or that step would unsort the rows.
    first, every = (
        ["peptide", "peptidoform", "charge"],
        columns.ordered([*psms, *(shelf.names if shelf else ())]),
    )
    names = [name for name in dict.fromkeys([*first, *every]) if name not in (*_SPECTRUM, PLACE)]
    yield by_falling_score
    yield from (partial(by_value, name) for name in names)
    yield from (partial(by_sign, name) for name in names if columns.kind_of(name) == "number")


def typed(psms: pd.DataFrame) -> pd.DataFrame:
    """The frame with all fixed columns, and each column in its own type."""
    converted = {}
    for name in dict.fromkeys([*columns.ALWAYS, *psms.columns]):
        kind = columns.kind_of(name)
        if name not in psms:
            empty = arrays.constant("", len(psms)) if kind == "text" else np.full(len(psms), np.nan)
            converted[name] = pd.Series(empty, dtype=_DTYPES.get(kind))
        elif kind == "text":
            converted[name] = _as_text(psms[name])
        else:
            converted[name] = psms[name].astype(pd.api.types.pandas_dtype(_DTYPES[kind]))
    frame = pd.DataFrame(converted, copy=False)
    codes, forms = arrays.encode(frame["peptidoform"])
    bare = arrays.lengths(forms)[codes] == 0
    if bare.any():
        filled = frame["peptidoform"].astype("str").where(~bare, frame["peptide"].astype("str"))
        frame["peptidoform"] = arrays.categorical(*arrays.encode(filled))
    return frame


def _as_text(column: arrays.Column) -> arrays.Column:
    """A column that is already in form stays: pandas takes long to check new labels."""
    codes, labels = arrays.encode(column)
    if (
        isinstance(column.dtype, pd.CategoricalDtype)
        and not column.cat.ordered
        and column.cat.categories.dtype == "str"
    ):
        same = len(labels) == len(column.cat.categories) and np.array_equal(codes, column.cat.codes)
        if same:
            return column
    return pd.Series(arrays.categorical(codes, labels))
