"""The tests of all contrasts as tables: one of the protein groups, and one of the peptide groups."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.errors import require_choice
from protsift.quant import calls
from protsift.quant.group_tests import Changes, ContrastTests
from protsift.quant.row_tests import CountTest
from protsift.quant.tally import NAMES, Tally
from protsift.stats import log_p_of, p_of

_CONTRAST = ("condition_a", "condition_b")
_TEST = ("count_a", "count_b", "log2_fold_change", "p_value", "p_adjusted")
_INTERVAL = ("ci_low", "ci_high")
GROUP_COLUMNS = (
    *(*_CONTRAST, "group", "proteins", *_TEST, "shared_driven", "z_score"),
    *("call", *_INTERVAL, "unique_peptides_agree"),
)
PEPTIDE_GROUP_COLUMNS = (*_CONTRAST, "groups", "occurrence", *_TEST, "change", *_INTERVAL)
OF_INTENSITIES = (
    "abundance_a",
    "samples_a",
    "ions",
)  # together, these columns mark our tables of intensities


def is_of_intensities(table: pd.DataFrame) -> bool:
    return set(OF_INTENSITIES) <= set(table.columns)


class ThreeTables(ABC):
    """What a comparison gives, whatever its quantities."""

    conditions: list[str]  # those that are in a contrast, and have quantities

    @abstractmethod
    def of_groups(self) -> pd.DataFrame: ...

    @abstractmethod
    def of_peptide_groups(self) -> pd.DataFrame: ...

    @abstractmethod
    def among_all(self) -> pd.DataFrame: ...

    def table(self, name: str) -> pd.DataFrame:
        """One of the three tables, by the name that the public functions take."""
        makers = {
            "groups": self.of_groups,
            "peptide-groups": self.of_peptide_groups,
            "any-difference": self.among_all,
        }
        require_choice("table", name, list(makers))
        return makers[name]()


class Tested(NamedTuple):
    """One contrast."""

    test: CountTest
    results: ContrastTests

    def calls(self, alpha: float) -> Ints:
        groups = self.results.groups
        is_significant: Bools = p_of(groups.log_p_adjusted) <= alpha
        return calls.call_numbers(is_significant, groups.z, self.results.unique_peptides_agree)


def group_table(tally: Tally, contrasts: Sequence[Tested], alpha: float) -> pd.DataFrame:
    """A row per contrast and group. Within a contrast the most significant comes first."""
    names = [*GROUP_COLUMNS, *(name for name in NAMES if name in tally.groups)]
    if not contrasts:
        return pd.DataFrame(columns=names)
    by_name = arrays.encode(tally.groups["group"])[0]
    orders, parts = [], []
    for contrast in contrasts:
        changes, called = contrast.results.groups, contrast.calls(alpha)
        orders.append(np.lexsort((by_name, -np.abs(changes.z).round(9))))
        own = {
            "shared_driven": called == calls.SHARED_PLACE,
            "z_score": changes.z + 0.0,
            "call": called,
            "unique_peptides_agree": contrast.results.unique_peptides_agree,
        }
        parts.append(_test_columns(changes) | own)
    table = joined(tally.groups, _pairs(contrasts), orders, parts)
    return table.assign(call=calls.words_of(table["call"].to_numpy()))[names]


def peptide_group_table(tally: Tally, contrasts: Sequence[Tested]) -> pd.DataFrame:
    """A row per contrast and peptide group, in the order of the groups that share them."""
    if not contrasts:
        return pd.DataFrame(columns=list(PEPTIDE_GROUP_COLUMNS))
    about = pd.DataFrame({"groups": arrays.text(tally.holders), "occurrence": tally.occurrence})
    order = np.argsort(arrays.factorize(tally.holders)[0], kind="stable")
    parts = []
    for contrast in contrasts:
        direction = contrast.results.own_direction
        change = calls.call_numbers(direction != 0, direction, direction != 0)
        parts.append(_test_columns(contrast.results.peptide_groups) | {"change": change})
    table = joined(about, _pairs(contrasts), [order] * len(contrasts), parts)
    return table.assign(change=calls.words_of(table["change"].to_numpy()))[list(PEPTIDE_GROUP_COLUMNS)]


def _test_columns(changes: Changes) -> dict[str, Floats]:
    low, high = changes.interval()
    return {
        "count_a": changes.count_a,
        "count_b": changes.count_b,
        "log2_fold_change": changes.log2_fold_change + 0.0,  # which turns -0 into 0
        "p_value": p_of(log_p_of(changes.z)),
        "p_adjusted": p_of(changes.log_p_adjusted),
        "ci_low": low,
        "ci_high": high,
    }


def _pairs(contrasts: Sequence[Tested]) -> list[Sequence[str]]:
    return [contrast.test.layout.compared for contrast in contrasts]


def joined(
    about: pd.DataFrame,
    contrasts: Sequence[Sequence[str]],
    orders: Sequence[Ints],
    parts: list[dict[str, Any]],
) -> pd.DataFrame:
    """The contrasts below each other. Each has the rows of `about` and its own columns, in its order."""
    contrast_of_row = np.repeat(np.arange(len(contrasts)), len(about))
    columns: dict[str, Any] = {
        name: np.concatenate([part[name][order] for part, order in zip(parts, orders, strict=True)])
        for name in parts[0]
    }
    for side, name in enumerate(_CONTRAST):
        conditions = arrays.strings([pair[side] for pair in contrasts])
        columns[name] = arrays.text(conditions.take(contrast_of_row))
    return about.take(np.concatenate(orders)).reset_index(drop=True).assign(**columns)
