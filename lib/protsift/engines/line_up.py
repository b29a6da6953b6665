"""Several engines' tables of differences, side by side."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.core.account import note
from protsift.core.errors import InputError, listing
from protsift.engines.matching import match_groups
from protsift.psms import columns
from protsift.quant import calls
from protsift.quant.tables import is_of_intensities

TESTED = ("count_a", "count_b", "log2_fold_change", "p_value", "p_adjusted")


def line_up(
    results: Mapping[str, pd.DataFrame], alpha: float
) -> tuple[pd.DataFrame, dict[str, arrays.Floats]]:
    """The common groups, and each column as group by engine. A group without quantities is lacking.

    Beside the TESTED columns there are `direction`, and `call` at `alpha`, as its place in `calls.CALLS`.
    """
    seen = {engine: table[_was_seen(table)].sort_values("group") for engine, table in results.items()}
    tables = list(seen.values())
    places, proteins = match_groups([arrays.strings(table["proteins"]) for table in tables])
    names = np.full(len(proteins), "", dtype=object)
    own_values = [_values(table, alpha) for table in tables]
    values = {column: np.full((len(proteins), len(seen)), np.nan) for column in own_values[0]}
    for engine in reversed(range(len(seen))):  # so that the first engine's name stays
        names[places[engine]] = tables[engine]["group"].to_numpy()
        for column, matrix in values.items():
            matrix[places[engine], engine] = own_values[engine][column]
    values["direction"] = np.nan_to_num(values["direction"])
    _check_unmatched(seen, places)

    earlier_uses = pd.Series(names).groupby(names).cumcount()  # two tables may give one name to two groups
    distinct = [f"{name} ({n + 1})" if n else name for name, n in zip(names, earlier_uses, strict=True)]
    return pd.DataFrame({"group": arrays.text(distinct), "proteins": arrays.text(proteins)}), values


def engine_columns(engines: Sequence[str], values: Mapping[str, arrays.Floats]) -> dict[str, arrays.Floats]:
    """Each engine's own numbers, as columns of a ranking."""
    return {
        f"{column}_{name}": values[column][:, place]
        for column in ("p_adjusted", "log2_fold_change")
        for place, name in enumerate(engines)
    }


def engine_calls(engines: Sequence[str], values: Mapping[str, arrays.Floats]) -> dict[str, Any]:
    """The same for their calls. A cell is empty where the engine lacks the group."""
    return {
        f"call_{name}": calls.words_of(np.nan_to_num(places).astype(int)).mask(np.isnan(places), "").array
        for name, places in zip(engines, values["call"].T, strict=True)
    }


def _was_seen(table: pd.DataFrame) -> arrays.Bools:
    """By its intensities, if the table is of those, and else by its PSMs."""
    kind = "samples" if is_of_intensities(table) else "count"
    return np.asarray(columns.numbers(table, f"{kind}_a") + columns.numbers(table, f"{kind}_b") != 0)


def _values(table: pd.DataFrame, alpha: float) -> dict[str, arrays.Floats]:
    called = arrays.strings(calls.with_calls(table, alpha)["call"])
    return {column: columns.numbers(table, column) for column in TESTED} | {
        "direction": calls.direction_of(table),
        "call": arrays.positions(called, arrays.strings(calls.CALLS)).astype(float),
    }


def _check_unmatched(tables: Mapping[str, pd.DataFrame], places: list[arrays.Ints]) -> None:
    in_several = np.bincount(np.concatenate(places)) > 1
    for (name, table), place in zip(tables.items(), places, strict=True):
        alone = table["group"][~in_several[place]]
        others = [group for other in tables.values() if other is not table for group in other["group"][:3]]
        if len(table) and len(alone) == len(table) and others:
            raise InputError(
                f"{name} has no group in common with the others: it has {listing(alone, 3)}, and they have "
                f"{listing(others)}. Search the same database, with the same accessions."
            )
        if len(alone):
            message = f"{len(alone):,} groups of {name} are in no other engine: {listing(alone)}."
            note("combine-engines", message, unmatched=[{"engine": name, "groups": list(alone)}])
