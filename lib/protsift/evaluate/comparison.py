"""Lists of groups from databases, engines, clusterings or experiments (Madhira 2016; Chen 2012).

A group table lists its target groups. A table of differences lists the groups that it calls as changed,
and a ranking of `combine-engines` its first `top`. A change that only shared peptides carry is not listed.
"""

import itertools
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Strings
from protsift.core.messages import InputError, listing, note, warn
from protsift.core.names import as_spelled_in
from protsift.design.formula import CONDITION
from protsift.engines.rankings import match_groups
from protsift.inference.groups import target_rows
from protsift.psms.columns import numbers
from protsift.quant import calls
from protsift.quant.calls import is_of_intensities
from protsift.quant.quantities import require_groups

MEASURES = ("groups", "proteins", "unique_peptides", "unique_psms")
_ROC = ["table", "ranked_by", "threshold", "true", "false", "true_positive_rate", "false_positive_rate"]
_CORRELATED = ("p_adjusted", "p_value", "log2_fold_change")
_COLUMNS = [
    *("table_a", "table_b", "matched_groups"),
    *(f"r_{column}" for column in _CORRELATED),
    *("changed_in_both", "changed_in_a_only", "changed_in_b_only", "opposite"),
]


class _List:
    """A table's target rows: which of them are listed, and their `merit`, of which more is better."""

    def __init__(self, table: pd.DataFrame, alpha: float, top: int) -> None:
        require_groups(table, "compare")
        self.rows = rows = target_rows(table)
        self.ranked_by, self.listed = "score", np.ones(len(rows), dtype=bool)
        self.merit = numbers(rows, "score")
        if "rank" in rows:
            is_shared = (rows["call"] == calls.SHARED).to_numpy() if "call" in rows else np.False_
            ranks = numbers(rows, "rank")
            self.ranked_by, self.listed, self.merit = "rank", (ranks <= top) & ~is_shared, -ranks
        elif "p_adjusted" in rows:
            rows = calls.with_calls(rows, alpha)
            self.ranked_by = next(name for name in ("z_score", "p_value", "p_adjusted") if name in rows)
            values, self.listed = numbers(rows, self.ranked_by), calls.is_change(rows)
            merit = np.abs(values) if self.ranked_by == "z_score" else -values
            self.merit = np.where(rows["call"] == calls.SHARED, -np.inf, merit)
        self.members, self.accessions = arrays.split_lists(arrays.strings(rows["proteins"]))
        self.listed_proteins = self.accessions.filter(self.listed @ self.members > 0)

    def holding(self, proteins: Strings) -> Bools:
        """Which rows have any of these accessions."""
        return np.asarray(self.members @ (arrays.positions(self.accessions, proteins) >= 0) > 0)

    def found_in(self, other: "_List") -> Bools:
        """Which listed rows share an accession with a listed row of the other."""
        return self.holding(other.listed_proteins)[self.listed]

    def true_proteins(self, truth: pd.DataFrame) -> Strings:
        """A table of groups should list those that are present, and any other table those that changed."""
        column = "present" if self.ranked_by == "score" else "changed"
        return arrays.strings(truth["protein"][truth[column].to_numpy(dtype=bool)])

    def roc(self, is_true: Bools) -> pd.DataFrame:
        """The `true` and `false` rows so far: at the start, and after each run of rows with equal merit.

        The `threshold` is that merit as the table writes it. Shared changes have none. Rows without a merit
        come after all others.
        """
        falling = -np.nan_to_num(self.merit, nan=-np.inf)
        _, first_row, step = np.unique(falling, return_index=True, return_inverse=True)
        merit = np.append(np.nan, self.merit[first_row])
        sign = 1 if self.ranked_by in ("score", "z_score") else -1
        points = pd.DataFrame({"threshold": np.where(merit == -np.inf, np.nan, sign * merit)})
        for name, side in (("true", is_true), ("false", ~is_true)):
            points[name] = np.bincount(step[side] + 1, minlength=len(points)).cumsum()
        return points


def split_contrasts(
    tables: Mapping[str, pd.DataFrame], wanted: Sequence[Sequence[str]] = ()
) -> dict[str, pd.DataFrame]:
    """The tables by name, with each contrast of a table of differences as one; or only the `wanted` ones."""
    lists = {}
    for name, table in tables.items():
        if "condition_a" not in table or table.empty:
            lists[name] = table
            continue
        known = {*table["condition_a"], *table["condition_b"]}
        pairs = [{as_spelled_in(known, condition) for condition in pair} for pair in wanted]
        parts = {
            f"{name}: {contrast.title}": rows
            for contrast, rows in calls.by_contrast(table).items()
            if not wanted or {contrast.a, contrast.b} in pairs
        }
        if not parts:
            raise InputError(f"{name} has no such --contrast. Name two of its conditions.")
        lists |= parts if len(parts) > 1 else {name: next(iter(parts.values()))}
    return lists


def compare_lists(
    tables: Mapping[str, pd.DataFrame],
    truth: pd.DataFrame | None = None,
    *,
    alpha: float = calls.AS_CALLED,
    top: int = 50,
) -> pd.DataFrame:
    """One row for each of the `tables`: its counts, and its groups that are in all tables or in no other.

    A group table lists its targets, a table of differences the changes in its `call`, and a ranking its first
    `top`. With `alpha` the changes are called anew, at that adjusted p-value. An answer key, `truth` from
    `io.read_truth`, adds each list's accuracy.
    """
    lists = {name: _List(table, alpha, top) for name, table in tables.items()}
    rows = []
    for name, own in lists.items():
        others, groups = [other for other in lists.values() if other is not own], own.listed.sum()
        elsewhere = sum(map(own.found_in, others), np.zeros(groups))
        row = {"table": name, "groups": groups, "proteins": len(own.listed_proteins)}
        row |= {name: int(np.nansum(numbers(own.rows, name))) for name in MEASURES[2:] if name in own.rows}
        row["in_all"] = (elsewhere == len(others)).sum()
        row["only_here"] = (elsewhere == 0).sum() if others else 0
        if any(other.listed.any() for other in others) and row["groups"] and not elsewhere.any():
            warn(f"{name} has no accession in common with the others. Check that they are written alike.")
        if truth is not None:
            row |= _accuracy(own, truth, top)
        rows.append(row)
    message = "Groups: " + ", ".join(f"{row['table']} {row['groups']:,}" for row in rows) + "."
    note("compare", message, tables=len(rows))
    return pd.DataFrame(rows)


def roc_curves(
    tables: Mapping[str, pd.DataFrame], truth: pd.DataFrame | None, *, alpha: float = calls.AS_CALLED
) -> pd.DataFrame:
    """The points of the ROC curve of each of the `tables` that has a `roc_area` in `compare_lists`."""
    if truth is None:
        return pd.DataFrame(columns=_ROC)
    curves = []
    for name, table in tables.items():
        own = _List(table, alpha, top=len(table))
        is_true = own.holding(own.true_proteins(truth))
        if is_true.any() and not is_true.all() and not np.isnan(own.merit).all():
            points = own.roc(is_true).assign(table=name, ranked_by=own.ranked_by)
            points["true_positive_rate"] = points["true"] / is_true.sum()
            points["false_positive_rate"] = points["false"] / (~is_true).sum()
            curves.append(points[_ROC])
    return pd.concat(curves, ignore_index=True) if curves else pd.DataFrame(columns=_ROC)


def list_overlap(
    tables: Mapping[str, pd.DataFrame], *, alpha: float = calls.AS_CALLED, top: int = 50
) -> pd.DataFrame:
    """One row for each pair of `tables`: the groups that share an accession, and the Jaccard index.

    The index is that of the accessions. `alpha` and `top` are as in `compare_lists`.
    """
    lists = {name: _List(table, alpha, top) for name, table in tables.items()}
    rows = []
    for (a, first), (b, second) in itertools.combinations(lists.items(), 2):
        ours, theirs = (set(one.listed_proteins.to_pylist()) for one in (first, second))
        common, found = len(ours & theirs), (first.found_in(second).sum(), second.found_in(first).sum())
        rows.append((a, b, *found, common, _share(common, len(ours | theirs))))
    return pd.DataFrame(
        rows, columns=["table_a", "table_b", "groups_a_in_b", "groups_b_in_a", "shared_proteins", "jaccard"]
    )


def list_variation(counts: pd.DataFrame, paired: pd.DataFrame | None = None) -> pd.DataFrame:
    """The mean and coefficient of variation of each measure in `counts`, a table of `compare_lists`.

    `paired` has the same experiments after some change, such as clustering, row by row. Then a paired
    t test compares the means and an F test the variances, both two-sided.
    """
    from scipy import stats

    if paired is not None and len(paired) != len(counts):
        raise InputError(
            f"{len(counts)} tables cannot be paired with {len(paired)}. Give as many, in the same order."
        )
    sides = {"": counts} if paired is None else {"": counts, "_paired": paired}
    table = pd.DataFrame(
        {"measure": [name for name in MEASURES if all(name in side for side in sides.values())]}
    )
    values = [side[table["measure"]].to_numpy(dtype=float) for side in sides.values()]
    with warnings.catch_warnings(action="ignore"):  # one table, or no spread, leaves a cell empty
        for suffix, side in zip(sides, values, strict=True):
            table[f"mean{suffix}"] = side.mean(axis=0)
            table[f"cv{suffix}"] = side.std(axis=0, ddof=1) / side.mean(axis=0)
        if paired is not None:
            ratio = values[0].var(axis=0, ddof=1) / values[1].var(axis=0, ddof=1)
            f = stats.f(len(counts) - 1, len(counts) - 1)
            table["p_paired_t"] = stats.ttest_rel(*values).pvalue
            table["p_f"] = 2 * np.minimum(f.cdf(ratio), f.sf(ratio))
    if len(counts) > 1 and not np.isnan(cv := table["cv"].iloc[0]):
        note("compare", f"The number of groups varies by {cv:.1%}.", cv_of_groups=cv)
    return table


def _accuracy(own: _List, truth: pd.DataFrame, top: int) -> dict[str, float]:
    """A row is true if it holds a true protein, and entrapped if it holds nothing but entrapment proteins.

    Precision and the entrapment rate are shares of the listed rows; recall is the share of the true
    proteins that they hold. The ROC area and the top N are read from the ROC curve, so ties share credit.
    """
    if len(own.accessions) and not own.holding(arrays.strings(truth["protein"])).any():
        raise InputError(
            f"the answer key ({listing(truth['protein'][:3])}) has none of the proteins compared "
            f"({listing(own.accessions[:3].to_pylist())}). Give it their full accessions."
        )
    true_proteins, listed = own.true_proteins(truth), own.listed.sum()
    is_true = own.holding(true_proteins)
    true = is_true[own.listed].sum()
    precision = _share(true, listed)
    recall = _share((arrays.positions(own.listed_proteins, true_proteins) >= 0).sum(), len(true_proteins))
    found = {"true": true, "false": listed - true, "precision": precision, "recall": recall}
    found["f1"] = _share(2 * precision * recall, precision + recall) if recall else 0.0
    if len(entrapment := arrays.strings(truth["protein"][truth["entrapment"].to_numpy(dtype=bool)])):
        is_entrapped = arrays.all_in_row(own.members, arrays.positions(own.accessions, entrapment) >= 0)
        found["entrapment_rate"] = _share(is_entrapped[own.listed].sum(), listed)
    if not np.isnan(own.merit).all():
        y, x = own.roc(is_true)[["true", "false"]].to_numpy().T
        found["roc_area"] = _share(np.diff(x) @ (y[1:] + y[:-1]) / 2, x[-1] * y[-1])
        found[f"true_in_top_{top}"] = round(float(np.interp(top, x + y, y)), 6)
    return found


def _share(part: float, whole: float) -> float:
    return round(float(part / whole), 6) if whole else np.nan


# How well two analyses of one contrast agree (Chen 2012, figures S4 and S5)


class Pair(NamedTuple):
    """The groups that two analyses have in common, in one order.

    Both frames have `p_adjusted`, `p_value`, `log2_fold_change` and `change`, which is 1 for a group that is
    called higher, -1 for one that is called lower, and else 0.
    """

    name_a: str
    name_b: str
    a: pd.DataFrame
    b: pd.DataFrame

    def correlation(self, column: str) -> float:
        """Pearson's, over the groups with a value on both sides. NaN for under three, or all alike."""
        x, y = numbers(self.a, column), numbers(self.b, column)
        known = np.isfinite(x) & np.isfinite(y)
        if known.sum() < 3 or not np.ptp(x[known]) or not np.ptp(y[known]):
            return np.nan
        # In units of their range, since the squares of very small p-values are lost.
        x, y = (side[known] / np.ptp(side[known]) for side in (x, y))
        return round(float(np.corrcoef(x, y)[0, 1]), 6)


class _Analysis(NamedTuple):
    name: str
    values: pd.DataFrame
    contrast: tuple[str, ...] = ()
    is_whole_table: bool = True
    effect: str = CONDITION

    def is_like(self, other: "_Analysis") -> bool:
        """A factor's levels may be the conditions of another table, but not the levels of another factor."""
        effects = {self.effect, other.effect} - {CONDITION}
        return set(self.contrast) == set(other.contrast) and len(effects) < 2


def pair_up(
    tables: Mapping[str, pd.DataFrame],
    contrasts: Sequence[Sequence[str]] = (),
    *,
    alpha: float = calls.AS_CALLED,
) -> list[Pair]:
    """Each pair of tables of differences, contrast by contrast, and each pair of engines within a ranking.

    Contrasts pair up if they have the same two conditions, in either order. So do two tables of one contrast
    each, whatever they call its conditions. `contrasts` chooses some, and `alpha` calls the changes anew.
    """
    differences: list[_Analysis] = []
    of_engines: list[tuple[_Analysis, _Analysis]] = []
    for name, table in tables.items():
        require_groups(table, "compare")
        if "rank" in table:
            of_engines += itertools.combinations(_engines(name, table, alpha), 2)
        elif "p_adjusted" in table and len(table):
            parts = split_contrasts({name: table}, contrasts)
            for part, rows in parts.items():
                contrast = tuple(rows.filter(["condition_a", "condition_b"]).iloc[0])
                effect = rows["effect"].iloc[0] if "effect" in rows else CONDITION
                differences.append(_Analysis(part, _values(rows, alpha), contrast, len(parts) == 1, effect))
    comparable = [
        (first, second)
        for first, second in itertools.combinations(differences, 2)
        if first.is_like(second) or (first.is_whole_table and second.is_whole_table)
    ]
    return [_matched(first, second) for first, second in comparable + of_engines]


def agreement_table(pairs: Sequence[Pair]) -> pd.DataFrame:
    """One row per pair: its correlations, and how many of its groups are changed on both sides or on one."""
    rows = []
    for pair in pairs:
        a, b = numbers(pair.a, "change"), numbers(pair.b, "change")
        kinds = (a * b != 0, (a != 0) & (b == 0), (a == 0) & (b != 0), a * b < 0)
        correlations = [pair.correlation(column) for column in _CORRELATED]
        rows.append((pair.name_a, pair.name_b, len(a), *correlations, *(kind.sum() for kind in kinds)))
    table = pd.DataFrame(rows, columns=_COLUMNS)
    if table["r_log2_fold_change"].notna().any():
        mean = round(float(table["r_log2_fold_change"].mean()), 6)
        message = f"The mean pairwise correlation of the fold changes is {mean:.3f}."
        note("compare", message, mean_r_log2_fold_change=mean)
    return table


def _engines(name: str, ranking: pd.DataFrame, alpha: float) -> Iterator[_Analysis]:
    """Each engine's own columns in a ranking. They are empty where it lacks a group."""
    for column in ranking.columns:
        if (engine := column.removeprefix("p_adjusted_")) != column:
            own = {f"{kind}_{engine}": kind for kind in ("p_adjusted", "log2_fold_change", "call")}
            table = ranking.filter(["proteins", *own]).rename(columns=own)
            yield _Analysis(f"{name}: {engine}", _values(table, alpha))


def _values(table: pd.DataFrame, alpha: float) -> pd.DataFrame:
    """The target groups of which a table says anything. One without PSMs was not seen, whatever its p."""
    table = calls.with_calls(target_rows(table), alpha)
    values = pd.DataFrame({column: numbers(table, column) for column in _CORRELATED})
    values["change"] = calls.direction_of(table) * calls.is_change(table)
    values["proteins"] = table["proteins"].array
    is_seen = values["p_adjusted"].notna() | (values["change"] != 0)
    if not is_of_intensities(table):
        is_seen &= numbers(table, "count_a") + numbers(table, "count_b") != 0
    return values[is_seen].sort_values(["proteins", "p_adjusted"], ignore_index=True)


def _matched(first: _Analysis, second: _Analysis) -> Pair:
    places, _ = match_groups([arrays.strings(side.values["proteins"]) for side in (first, second)])
    _, rows_a, rows_b = np.intersect1d(places[0], places[1], return_indices=True)
    a, b = first.values.take(rows_a), second.values.take(rows_b)
    if first.contrast != second.contrast and first.contrast == second.contrast[::-1]:
        b = b.assign(log2_fold_change=-b["log2_fold_change"], change=-b["change"])
    return Pair(first.name, second.name, a.reset_index(drop=True), b.reset_index(drop=True))
