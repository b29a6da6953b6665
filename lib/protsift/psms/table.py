"""Bring PSMs from any source into the one form that every algorithm expects."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.core.errors import InputError
from protsift.psms import columns
from protsift.psms.proteins import unify_proteins
from protsift.psms.tags import Tags

_DTYPES = {"integer": "Int32", "number": "float64", "flag": "boolean"}


def tidy_psms(psms: pd.DataFrame, tags: Tags = Tags()) -> pd.DataFrame:
    """Any frame of `psms` as a PSM table: all fixed columns, one row per spectrum and peptide, sorted.

    Only `peptide` is required. `tags` tell the decoys and contaminants that are not yet flagged. Of the rows
    of one spectrum and peptide (I as L) the best stays, with the proteins of all. The result does not depend
    on the order of the rows, and tidying it again changes nothing.
    """
    if "peptide" not in psms:
        raise InputError("the PSMs have no column 'peptide'")
    psms = unify_proteins(typed(psms.reset_index(drop=True)), tags)
    psms = sort_psms(psms)
    pair = columns.spectrum_ids(psms)
    if pair.max(initial=-1) + 1 < len(psms):
        pair = arrays.group_ids(pair, columns.peptide_codes(psms)[0])
    if pair.max(initial=-1) + 1 < len(psms):
        score = np.nan_to_num(columns.numbers(psms, "score"), nan=-np.inf)
        best = np.flatnonzero(score == arrays.group_max(pair, score)[pair])
        psms = psms.take(np.sort(best[np.unique(pair[best], return_index=True)[1]]))
    return drop_empty_columns(psms.reset_index(drop=True))


def drop_empty_columns(psms: pd.DataFrame) -> pd.DataFrame:
    """The table without those optional columns of ours in which no row has a value."""
    optional = [
        name for name in psms.columns if columns.kind_of(name) != "text" and name not in columns.ALWAYS
    ]
    return psms.drop(columns=[name for name in optional if psms[name].isna().all()])


def sort_psms(psms: pd.DataFrame) -> pd.DataFrame:
    """By run, scan, spectrum and engine, then by falling score, then by every other column."""
    psms = columns.in_order(psms)
    first = ["run", "scan", "spectrum", "engine"]
    place = arrays.group_ids(*(columns.column_codes(psms, name) for name in first))
    standing = np.empty(len(psms), dtype=np.int64)
    standing[np.argsort(-columns.numbers(psms, "score"))] = np.arange(len(psms))
    order = np.argsort(place * len(psms) + standing)  # a third of the time of np.lexsort
    score = columns.numbers(psms, "score")[order]
    starts = arrays.run_starts(place[order]) | (
        arrays.run_starts(score) & ~(np.isnan(score) & np.isnan(np.roll(score, 1)))
    )
    tied = np.flatnonzero(~(starts & np.roll(starts, -1)))
    if len(tied):
        rows = psms.take(order[tied])
        # Nothing that a later step rewrites may decide before these do, or that step would unsort the rows.
        rest = dict.fromkeys(["peptide", "peptidoform", "charge", *psms.columns])
        numeric = [name for name in rest if columns.kind_of(name) == "number"]
        keys = [columns.column_codes(rows, name) for name in rest]
        # 0 and -0 are equal, but are written differently.
        keys += [np.signbit(columns.numbers(rows, name)).astype(np.int8) for name in numeric]
        within = arrays.group_ids(np.cumsum(starts[tied]), *keys)
        order[tied] = order[tied][np.argsort(within, kind="stable")]
    return psms if (np.diff(order) > 0).all() else psms.take(order).reset_index(drop=True)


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
