"""The data behind the report's search and its view of each group, by column to keep it small."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix, Strings
from protsift.psms.columns import numbers
from protsift.quant import calls
from protsift.quant.tables import is_of_intensities
from protsift.report.overview import MOST_CONTRASTS
from protsift.report.results import Contents, by_contrast

MOST_LINKS = 250_000  # between a group and a peptide
MOST_CHANGES = 300_000  # groups times contrasts
_EXACT, _ROUGH = 9, 3  # significant digits
_CHANGE_DIGITS = {
    **dict.fromkeys(("count_a", "count_b"), _EXACT),
    **dict.fromkeys(("log2_fold_change", "ci_low", "ci_high"), _ROUGH),
}
_LISTS = ("proteins", "merged", "rescued")  # columns of the groups that hold accessions


def payload(contents: Contents) -> dict[str, Any]:
    """What templates/model.js reads. Every group and protein can be searched.

    Past the limits, the peptides of some groups and the later contrasts are left out. The groups must have
    their counts and flags.
    """
    groups, contrasts = contents.groups, contents.contrasts
    room = max(1, min(MOST_CONTRASTS, MOST_CHANGES // max(len(groups), 1)))
    changes = {
        pair: contrasts[pair].set_index("group").reindex(groups["group"]) for pair in list(contrasts)[:room]
    }
    matrix = contents.study.evidence.peptides_of(groups["proteins"])
    is_detailed = _detailed(groups, matrix, changes.values())
    accessions = _all_accessions(contents)
    return {
        "calls": calls.CALLS,
        "leftOut": _left_out(is_detailed, len(changes), len(contrasts)),
        "proteins": _proteins(contents, accessions),
        "peptides": _peptides(contents, _shown_peptides(contents, matrix, is_detailed), accessions),
        "rows": _groups(groups, is_detailed, accessions),
        "merges": [] if contents.merges is None else contents.merges.astype(str).to_dict("records"),
        "contrasts": [
            {"a": a, "b": b} | _tests(rows, "p_adjusted", "call") for (a, b), rows in changes.items()
        ],
        "tests": _peptide_group_tests(contents, list(changes), is_detailed),
    }


def _detailed(groups: pd.DataFrame, matrix: Matrix, changes: Iterable[pd.DataFrame]) -> Bools:
    """The groups whose peptides fit into the page: changed ones first, then clusters, then by PSMs."""
    changed = np.zeros(len(groups), dtype=bool)
    for rows in changes:
        changed |= rows["call"].isin([*calls.CHANGES, calls.SHARED]).to_numpy()
    is_cluster = groups["merged"].str.contains(";").to_numpy(dtype=bool) if "merged" in groups else changed
    order = np.lexsort((~is_cluster, ~changed))
    fits = np.zeros(len(groups), dtype=bool)
    fits[order] = np.cumsum(arrays.row_sizes(matrix)[order]) <= MOST_LINKS
    return fits


def _shown_peptides(contents: Contents, matrix: Matrix, is_detailed: Bools) -> Ints:
    """Those of the detailed groups. Where there is room, also those that no group holds."""
    room_for_all = is_detailed.all() and contents.study.evidence.matrix.nnz <= 4 * MOST_LINKS
    return np.flatnonzero((is_detailed @ matrix > 0) | room_for_all)


def _left_out(is_detailed: Bools, shown_contrasts: int, contrasts: int) -> list[str]:
    parts = []
    if not is_detailed.all():
        parts.append(
            f"the peptides of {(~is_detailed).sum():,} of its {len(is_detailed):,} groups, those with fewest "
            "PSMs and no change. They are in peptides.tsv"
        )
    if shown_contrasts < contrasts:
        parts.append(
            f"the values of {contrasts - shown_contrasts:,} of its {contrasts:,} contrasts. They are in "
            "differential.tsv"
        )
    return parts


def _all_accessions(contents: Contents) -> Strings:
    """Every protein that any table names, sorted. The page refers to one by its place here."""
    groups, named = contents.groups, [contents.study.evidence.accessions]
    named += [arrays.split_lists(arrays.strings(groups[name]))[1] for name in _LISTS if name in groups]
    if contents.fates is not None:
        named.append(arrays.strings(contents.fates["protein"]))
    return arrays.factorize(pa.concat_arrays(named))[1]


def _proteins(contents: Contents, accessions: Strings) -> dict[str, Any]:
    names, fates = accessions.to_pylist(), contents.fates
    if fates is None:
        fates = pd.DataFrame(columns=["protein", "fate", "explained_by"], dtype="str")
    fates = fates.drop_duplicates("protein").set_index("protein").reindex(names).fillna("")
    entries = [contents.entries.get(name) for name in names]
    return {
        "name": names,
        "fate": fates["fate"].tolist(),
        "by": _numbered(arrays.strings(fates["explained_by"]), accessions),
        "gene": [entry.gene if entry else "" for entry in entries],
        "description": [entry.description if entry else "" for entry in entries],
    }


def _peptides(contents: Contents, shown: Ints, accessions: Strings) -> dict[str, Any]:
    evidence = contents.study.evidence
    holders = arrays.row_lists(arrays.binary(evidence.matrix.T)[shown])
    place = arrays.positions(evidence.accessions, accessions)
    return {
        "sequence": evidence.spelled(contents.study.psms).take(shown).to_pylist(),
        "psms": evidence.psm_counts[shown].tolist(),
        "proteins": [place[proteins].tolist() for proteins in holders],
    }


def _groups(groups: pd.DataFrame, is_detailed: Bools, accessions: Strings) -> dict[str, Any]:
    texts = ("group", "gene", "description", "merged_by")
    counts = ("peptides", "unique_peptides", "psms", "unique_psms", "is_decoy", "is_contaminant")
    return {
        **{name: _numbered(arrays.strings(groups[name]), accessions) for name in _LISTS if name in groups},
        **{name: groups[name].fillna("").tolist() for name in texts if name in groups},
        **{name: _rounded(numbers(groups, name), _EXACT) for name in counts},
        **{
            name: _rounded(numbers(groups, name), _ROUGH)
            for name in ("q_value", "coverage")
            if name in groups
        },
        "detailed": is_detailed.astype(int).tolist(),
    }


def _tests(rows: pd.DataFrame, p_column: str, call_column: str) -> dict[str, Any]:
    """One contrast of the groups or of the peptide groups. A call is given as its place among the calls."""
    called = arrays.strings(rows[call_column].fillna(calls.NONE))
    return {
        **{name: _rounded(numbers(rows, name), digits) for name, digits in _CHANGE_DIGITS.items()},
        **(_of_intensities(rows) if is_of_intensities(rows) else {}),
        p_column: _rounded(numbers(rows, p_column), _ROUGH),
        "call": arrays.positions(called, arrays.strings(calls.CALLS)).tolist(),
    }


def _of_intensities(rows: pd.DataFrame) -> dict[str, Any]:
    found: dict[str, Any] = {
        name: _rounded(numbers(rows, name), _EXACT) for name in ("samples_a", "samples_b")
    }
    if "disagreeing_peptides" in rows:
        found["disagreeing"] = rows["disagreeing_peptides"].fillna("").tolist()
    return found


def _numbered(lists: Strings, names: Strings) -> list[list[int]]:
    """Each `;` list as places among the names."""
    members, own = arrays.split_lists(lists)
    places = arrays.positions(own, names).tolist()
    return [[places[item] for item in items if places[item] >= 0] for items in arrays.row_lists(members)]


def _rounded(values: Floats, digits: int) -> list[float | None]:
    """Numbers as short as JSON can write them, and None for those that it cannot."""
    distinct, index = np.unique(values, return_inverse=True)
    rounded = [float(f"{value:.{digits}g}") for value in distinct.tolist()]
    cells = [
        None if not np.isfinite(value) else int(value) if value.is_integer() else value for value in rounded
    ]
    return [cells[place] for place in index.tolist()]


def _peptide_group_tests(
    contents: Contents, pairs: list[tuple[str, str]], is_detailed: Bools
) -> dict[str, Any] | None:
    """The table of peptide groups. A group that shares nothing has only one, which is left out."""
    if contents.peptide_groups is None or not pairs:
        return None
    names = arrays.strings(contents.peptide_groups["groups"].unique())
    holders, groups = arrays.split_lists(names)
    rows = arrays.positions(groups, arrays.strings(contents.groups["group"]))
    shares_any = (arrays.row_sizes(holders) > 1) @ holders > 0
    shown = np.flatnonzero(holders @ (shares_any & is_detailed[rows]))
    tables = by_contrast(contents.peptide_groups)

    def tested(table: pd.DataFrame) -> dict[str, Any]:
        table = table.drop_duplicates("groups").set_index("groups")
        return _tests(table.reindex(names.take(shown).to_pylist()), "p_value", "change")

    return {
        "rows": [rows[own].tolist() for own in arrays.row_lists(holders[shown])],
        "contrasts": [tested(tables[pair]) if pair in tables else None for pair in pairs],
    }
