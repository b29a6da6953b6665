"""The one word on each group's change. Whatever counts, ranks or draws changes reads it from here."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.defaults import NotGiven, if_given
from protsift.psms.columns import numbers

UP, DOWN, SHARED, NONE = "up", "down", "shared", "none"
WITHOUT_TEST = ONLY_A, ONLY_B = ("only_a", "only_b")  # measured in one condition only
CHANGES = (UP, DOWN, *WITHOUT_TEST)
CALLS = (*CHANGES, SHARED, NONE)
SHARED_PLACE = CALLS.index(SHARED)
AS_CALLED = NotGiven(0.05)  # as a threshold: the table's own calls, or 0.05 if it has none


def call_numbers(is_significant: Bools, direction: Floats, is_supported: Bools) -> Ints:
    """Each call's place in CALLS. `is_supported` says whether its own peptides bear the change out."""
    places = [CALLS.index(call) for call in (NONE, SHARED, DOWN, UP)]
    return np.select([~is_significant, ~is_supported, direction < 0], places[:-1], places[-1])


def words_of(places: Ints) -> pd.Series:
    """The column `call`, from `call_numbers`."""
    return pd.Series(arrays.text(arrays.strings(CALLS).take(places)))


def with_calls(table: pd.DataFrame, alpha: float = AS_CALLED) -> pd.DataFrame:
    """A table of differences with its `call`. That is worked out if it has none, or if `alpha` is given."""
    if "call" in table and if_given(alpha) is None:
        return table
    is_significant = numbers(table, "p_adjusted") <= alpha
    calls = words_of(call_numbers(is_significant, direction_of(table), _is_supported(table))).set_axis(
        table.index
    )
    if "call" in table:
        calls = calls.mask(table["call"].isin(WITHOUT_TEST), table["call"])
    return table.assign(call=calls)


def is_change(table: pd.DataFrame) -> Bools:
    """Which rows are called as changed."""
    return table["call"].isin(CHANGES).to_numpy()


def direction_of(table: pd.DataFrame) -> Floats:
    """1 where B is higher, -1 where it is lower, else 0. In a stored table only `z_score` is sure to say."""
    z = numbers(table, "z_score")
    signs = np.sign(np.where(np.isnan(z), np.nan_to_num(numbers(table, "log2_fold_change")), z))
    if "call" in table:
        signs = np.select([table["call"].isin([call]).to_numpy() for call in WITHOUT_TEST], [-1, 1], signs)
    return np.asarray(signs)


def _is_supported(table: pd.DataFrame) -> Bools:
    """Whether nothing in a row says that only shared peptides carry its change."""
    is_doubted = (numbers(table, "shared_driven") == 1) | (numbers(table, "unique_peptides_agree") == 0)
    if "call" in table:
        is_doubted |= (table["call"] == SHARED).to_numpy()
    return np.asarray(~is_doubted)
