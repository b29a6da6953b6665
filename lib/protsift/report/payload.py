"""The data behind the report's search and its view of each group, by column to keep it small."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix, Strings
from protsift.core.account import silenced
from protsift.psms.columns import numbers
from protsift.quant.differentiation import contrasts as make_contrasts
from protsift.quant.tally import Tally
from protsift.report.overview import MOST_CONTRASTS
from protsift.report.results import Contents

MOST_LINKS = 250_000  # between a group and a peptide
MOST_CHANGES = 300_000  # groups times contrasts
_EXACT, _ROUGH = 9, 3  # significant digits
_CHANGE_DIGITS = {
    "count_a": _EXACT,
    "count_b": _EXACT,
    "log2_fold_change": _ROUGH,
    "p_adjusted": _ROUGH,
    "shared_driven": 1,
}
_LISTS = ("proteins", "merged", "rescued")  # columns of the groups that hold accessions


def payload(contents: Contents) -> dict[str, Any]:
    """What templates/model.js reads. Every group and protein can be searched.

    Past the limits, the peptides of some groups and the later contrasts are left out. The groups must have
    their counts and flags.
    """
    groups, alpha = contents.groups, contents.comparison.alpha
    contrasts = contents.contrasts()
    room = max(1, min(MOST_CONTRASTS, MOST_CHANGES // max(len(groups), 1)))
    changes = {
        pair: contrasts[pair].set_index("group").reindex(groups["group"]) for pair in list(contrasts)[:room]
    }
    matrix = contents.study.evidence.peptides_of(groups["proteins"])
    is_detailed = _detailed(groups, matrix, changes.values(), alpha)
    accessions = _all_accessions(contents)
    return {
        "alpha": alpha,
        "leftOut": _left_out(is_detailed, len(changes), len(contrasts)),
        "proteins": _proteins(contents, accessions),
        "peptides": _peptides(contents, _shown_peptides(contents, matrix, is_detailed), accessions),
        "rows": _groups(groups, is_detailed, accessions),
        "merges": [] if contents.merges is None else contents.merges.astype(str).to_dict("records"),
        "contrasts": [_contrast(a, b, rows, alpha) for (a, b), rows in changes.items()],
        "tests": _peptide_group_tests(contents, list(changes), is_detailed),
    }


def _detailed(groups: pd.DataFrame, matrix: Matrix, changes: Iterable[pd.DataFrame], alpha: float) -> Bools:
    """The groups whose peptides fit into the page: changed ones first, then clusters, then by PSMs."""
    changed = np.zeros(len(groups), dtype=bool)
    for rows in changes:
        changed |= numbers(rows, "p_adjusted") <= alpha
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


def _contrast(a: str, b: str, rows: pd.DataFrame, alpha: float) -> dict[str, Any]:
    return {
        "a": a,
        "b": b,
        **{name: _rounded(numbers(rows, name), digits) for name, digits in _CHANGE_DIGITS.items()},
        "called": (numbers(rows, "p_adjusted") <= alpha).astype(int).tolist(),
    }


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
    """Each peptide group's own change. A group that shares nothing has only the one, which is its own."""
    if contents.study.design is None or not pairs:
        return None
    comparison = replace(contents.comparison, contrasts=pairs)
    with silenced():  # the step itself has said all this
        tally = Tally.of(contents.study, contents.groups)
        if comparison.drop_contaminants:
            tally = tally.take(tally.rows_without_contaminants())
        contrasts = {(a, b): contrast for a, b, contrast in make_contrasts(tally, comparison)}
    rows = arrays.positions(arrays.strings(tally.groups["group"]), arrays.strings(contents.groups["group"]))
    shares_any = tally.members @ (tally.occurrence > 1) > 0
    shown = np.flatnonzero((shares_any & is_detailed[rows]) @ tally.members)

    def tested(pair: tuple[str, str]) -> dict[str, Any]:
        test = contrasts[pair].test_rows(tally.counts)
        return {
            "a": _rounded(test.a[shown], _EXACT),
            "b": _rounded(test.b[shown], _EXACT),
            "change": _rounded(test.log2_fold_change[shown], _ROUGH),
            "p": _rounded(np.exp(test.log_p).clip(1e-300)[shown], _ROUGH),
        }

    holders = arrays.row_lists(arrays.binary(tally.members.T)[shown])
    return {
        "rows": [rows[groups].tolist() for groups in holders],
        "contrasts": [tested(pair) if pair in contrasts else None for pair in pairs],
    }
