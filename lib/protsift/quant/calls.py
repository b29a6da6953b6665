"""The result of a test, and the call that is made of it.

Whatever counts, ranks or draws changes reads the call.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core import NotGiven, if_given
from protsift.design.effects import Effect
from protsift.design.formula import CONDITION
from protsift.psms.columns import numbers
from protsift.stats import adjusted_p, z_of

UP, DOWN, SHARED, NONE = "up", "down", "shared", "none"
ONE_SIDED = ONLY_A, ONLY_B = ("only_a", "only_b")  # as DOWN and UP, with no value in the other condition
RISES, FALLS = (UP, ONLY_B), (DOWN, ONLY_A)
CHANGES = (UP, DOWN, *ONE_SIDED)
CALLS = (*CHANGES, SHARED, NONE)
AS_CALLED = NotGiven(0.05)  # as a threshold: the table's own calls, or 0.05 if it has none
CONFIDENCE = 0.95  # of the intervals
NO_TEST = "none"  # the name of the test where there are only fold changes
CONTRAST_COLUMNS = ("condition_a", "condition_b", "effect")  # those of a `ContrastName`
PROTEIN_CHANGE = "protein_log2_fold_change"  # the column of what was taken off the change of a site
OF_INTENSITIES = ("abundance_a", "samples_a", "ions")  # together, they mark our tables of intensities


class ContrastName(NamedTuple):
    """B versus A, in the effect that is tested: the conditions, or a term of a formula."""

    a: str
    b: str
    effect: str = CONDITION

    @classmethod
    def of(cls, effect: Effect) -> "ContrastName":
        return cls(effect.compared[0], effect.compared[1], effect.term)

    @property
    def is_slope(self) -> bool:
        """Whether it is the change per unit of a covariate, which is then A and the effect too."""
        return self.a == self.effect != CONDITION

    @property
    def title(self) -> str:
        if self.is_slope:
            return f"{self.effect}, per unit"
        return f"{self.effect}: " * (self.effect != CONDITION) + f"{self.b} versus {self.a}"

    @property
    def suffix(self) -> str:
        """In the name of a column."""
        if self.is_slope:
            return self.effect
        return f"{self.effect}_" * (self.effect != CONDITION) + f"{self.b}_versus_{self.a}"


class Changes(NamedTuple):
    """B versus A, with a value per group or per peptide group. What is not tested is NaN."""

    count_a: Floats
    count_b: Floats
    log2_fold_change: Floats
    ci_low: Floats
    ci_high: Floats
    z: Floats  # the standard normal score of the p-value, with the sign of the change
    log_p: Floats
    p_adjusted: Floats
    only_in: Ints | int = 0  # -1 where it was measured in A only, and 1 for B
    further: Mapping[str, Any] = {}  # the columns that only this kind of quantity has

    def also_under(self, other: "Changes") -> "Changes":
        """What holds under an `other` scale too. The change stays, and the interval covers both."""
        is_opposed = self.z * other.z <= 0
        log_p = np.where(is_opposed, 0, np.maximum(self.log_p, other.log_p))
        return self._replace(
            ci_low=np.minimum(self.ci_low, other.ci_low),
            ci_high=np.maximum(self.ci_high, other.ci_high),
            z=np.sign(self.z) * z_of(log_p),
            log_p=log_p,
            p_adjusted=np.max([adjusted_p(log_p), self.p_adjusted, other.p_adjusted], axis=0),
        )


class Tested(NamedTuple):
    """One contrast."""

    test: str
    normalisation: str
    groups: Changes
    peptide_groups: Changes
    is_supported: Bools  # per group: its own peptides bear a change out


class TestedAmongAll(NamedTuple):
    """The test for any difference among the conditions, with a value per group."""

    psms: Floats
    levels: Floats  # by condition, on a log scale. NaN where it has none
    log_p: Floats  # NaN where it is not tested
    is_supported: Bools
    further: Mapping[str, Any] = {}  # columns of the table


def call(is_significant: Bools, direction: Floats, is_supported: Bools, only_in: Ints | int = 0) -> Ints:
    """Each row's call, as its place in CALLS. The first of these rules that holds decides."""
    rules = {
        NONE: ~is_significant,
        SHARED: ~is_supported,
        ONLY_A: only_in < 0,
        ONLY_B: only_in > 0,
        DOWN: direction < 0,
    }
    return np.select(np.broadcast_arrays(*rules.values()), list(map(CALLS.index, rules)), CALLS.index(UP))


def own_direction(z: Floats, log_p: Floats, alpha: float) -> Floats:
    """The way in which each row changes by its unadjusted p-value. Else 0."""
    return np.where(log_p <= np.log(alpha), np.sign(z), 0)


def as_words(places: Ints) -> Any:
    """A column of calls, from their places in CALLS."""
    return arrays.text(arrays.strings(CALLS).take(places))


def with_calls(table: pd.DataFrame, alpha: float = AS_CALLED) -> pd.DataFrame:
    """A table of differences with its `call`. That is worked out if it has none, or if `alpha` is given."""
    if "call" in table and if_given(alpha) is None:
        return table
    is_shared = (numbers(table, "shared_driven") == 1) | (numbers(table, "unique_peptides_agree") == 0)
    only_in, p_adjusted = _only_in(table), numbers(table, "p_adjusted")
    is_supported = ~(is_shared | _has_call(table, SHARED)) | (only_in != 0)
    # A stored table may have one-sided calls without a p-value. Those stay.
    is_significant = (p_adjusted <= alpha) | (np.isnan(p_adjusted) & (only_in != 0))
    by_samples = np.sign(numbers(table, "samples_b")) - np.sign(numbers(table, "samples_a"))
    only_in = np.where(only_in != 0, only_in, np.nan_to_num(by_samples).astype(int))
    return table.assign(call=as_words(call(is_significant, direction_of(table), is_supported, only_in)))


def by_contrast(table: pd.DataFrame) -> dict[ContrastName, pd.DataFrame]:
    """A table's rows. Without a column `effect`, they are of conditions."""
    keys = [name for name in CONTRAST_COLUMNS if name in table]
    return {ContrastName(*map(str, key)): rows for key, rows in table.groupby(keys, sort=False)}


def is_change(table: pd.DataFrame) -> Bools:
    """Which rows are called as changed."""
    return table["call"].isin(CHANGES).to_numpy()


def direction_of(table: pd.DataFrame) -> Floats:
    """1 where B is higher, -1 where it is lower, else 0. In a stored table only `z_score` is sure to say."""
    z, only_in = numbers(table, "z_score"), _only_in(table)
    signs = np.sign(np.where(np.isnan(z), np.nan_to_num(numbers(table, "log2_fold_change")), z))
    return np.where(only_in != 0, only_in, signs)


def is_of_intensities(table: pd.DataFrame) -> bool:
    return set(OF_INTENSITIES) <= set(table.columns)


def _only_in(table: pd.DataFrame) -> Ints:
    return np.subtract(_has_call(table, ONLY_B), _has_call(table, ONLY_A), dtype=int)


def _has_call(table: pd.DataFrame, word: str) -> Bools:
    return table["call"].isin([word]).to_numpy() if "call" in table else np.zeros(len(table), dtype=bool)
