"""The data behind the report's search and its view of each group, by column to keep it small."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from protsift import arrays
from protsift.arrays import Bools, Floats, Matrix, Strings
from protsift.core.account import silenced
from protsift.psms.columns import numbers
from protsift.quant.counting import Tally
from protsift.quant.differentiation import contrasts as make_contrasts
from protsift.report.overview import MOST_CONTRASTS, contrasts_of
from protsift.report.results import Results
from protsift.study.evidence import Evidence

MOST_LINKS = 250_000  # between a group and a peptide
MOST_CHANGES = 300_000  # groups times contrasts


def payload(results: Results, evidence: Evidence, groups: pd.DataFrame) -> dict[str, Any]:
    """Every group and protein can be searched. Past the limits, peptides and contrasts are left out."""
    matrix, every = evidence.peptides_of(arrays.strings(groups["proteins"])), contrasts_of(results)
    chosen = list(every)[: max(1, min(MOST_CONTRASTS, MOST_CHANGES // max(len(groups), 1)))]
    changes = [every[pair].set_index("group").reindex(groups["group"]) for pair in chosen]
    called = np.any(
        [
            np.zeros(len(groups), dtype=bool),
            *(numbers(rows, "p_adjusted") <= results.comparison.alpha for rows in changes),
        ],
        axis=0,
    )
    detailed = _detailed(groups, matrix, called)
    peptides = np.flatnonzero(
        (detailed @ matrix > 0) | (detailed.all() and evidence.matrix.nnz <= 4 * MOST_LINKS)
    )

    fates = (
        results.fates
        if results.fates is not None
        else pd.DataFrame(columns=["protein", "fate", "explained_by"], dtype="str")
    )
    cells = {
        name: arrays.strings(groups[name]) for name in ("proteins", "merged", "rescued") if name in groups
    }
    listed = [
        evidence.accessions,
        arrays.strings(fates["protein"]),
        *(arrays.split_lists(c)[1] for c in cells.values()),
    ]
    names = arrays.factorize(pa.concat_arrays(listed))[1]
    fate = fates.drop_duplicates("protein").set_index("protein").reindex(names.to_pylist()).fillna("")
    entries = [results.entries.get(name) for name in names.to_pylist()]
    described = {
        key: [getattr(entry, key) if entry else "" for entry in entries] for key in ("gene", "description")
    }
    holders = arrays.binary(evidence.matrix.T)[peptides]
    place = arrays.positions(evidence.accessions, names)
    left_out = []
    if not detailed.all():
        left_out.append(
            f"the peptides of {(~detailed).sum():,} of its {len(groups):,} groups, those with fewest PSMs "
            "and no change. They are in peptides.tsv"
        )
    if len(chosen) < len(every):
        left_out.append(
            f"the values of {len(every) - len(chosen):,} of its {len(every):,} contrasts. They are in "
            "differential.tsv"
        )
    return {
        "alpha": results.comparison.alpha,
        "leftOut": left_out,
        "proteins": {
            "name": names.to_pylist(),
            "fate": fate["fate"].tolist(),
            "by": _numbered(arrays.strings(fate["explained_by"]), names),
            **described,
        },
        "peptides": {
            "sequence": evidence.spelled(results.psms).take(peptides).to_pylist(),
            "psms": evidence.psms[peptides].tolist(),
            "proteins": [place[own].tolist() for own in arrays.row_lists(holders)],
        },
        "rows": {
            **{name: _numbered(cell, names) for name, cell in cells.items()},
            **{
                name: groups[name].fillna("").tolist()
                for name in ("group", "gene", "description", "merged_by")
                if name in groups
            },
            **{
                name: _short(numbers(groups, name), 9)
                for name in (
                    "peptides",
                    "unique_peptides",
                    "psms",
                    "unique_psms",
                    "is_decoy",
                    "is_contaminant",
                )
            },
            **{name: _short(numbers(groups, name)) for name in ("q_value", "coverage") if name in groups},
            "detailed": detailed.astype(int).tolist(),
        },
        "merges": [] if results.merges is None else results.merges.astype(str).to_dict("records"),
        "contrasts": [
            {
                "a": a,
                "b": b,
                **{name: _short(numbers(rows, name), digits) for name, digits in _CHANGE.items()},
                "called": (numbers(rows, "p_adjusted") <= results.comparison.alpha).astype(int).tolist(),
            }
            for (a, b), rows in zip(chosen, changes, strict=True)
        ],
        "tests": _peptide_group_tests(results, groups, chosen, detailed),
    }


_CHANGE = {"count_a": 9, "count_b": 9, "log2_fold_change": 3, "p_adjusted": 3, "shared_driven": 1}


def _detailed(groups: pd.DataFrame, matrix: Matrix, called: Bools) -> Bools:
    """The rows whose peptides fit: changed ones first, then clusters, then by PSMs."""
    cluster = groups["merged"].str.contains(";").to_numpy(dtype=bool) if "merged" in groups else called
    order = np.lexsort((~cluster, ~called))
    fits = np.zeros(len(groups), dtype=bool)
    fits[order] = np.cumsum(arrays.row_sizes(matrix)[order]) <= MOST_LINKS
    return fits


def _numbered(lists: Strings, names: Strings) -> list[list[int]]:
    members, own = arrays.split_lists(lists)
    places = arrays.positions(own, names).tolist()
    return [[places[item] for item in items if places[item] >= 0] for items in arrays.row_lists(members)]


def _short(values: Floats, digits: int = 3) -> list[float | None]:
    distinct, index = np.unique(values, return_inverse=True)
    rounded = [float(f"{value:.{digits}g}") for value in distinct.tolist()]
    cells = [
        None if not np.isfinite(value) else int(value) if value.is_integer() else value for value in rounded
    ]
    return [cells[place] for place in index.tolist()]


def _peptide_group_tests(
    results: Results, groups: pd.DataFrame, pairs: list[tuple[str, str]], detailed: Bools
) -> dict[str, Any] | None:
    """Each peptide group's own change. A group that shares nothing has only the one, which is its own."""
    if results.design is None or not pairs:
        return None
    with silenced():  # the step itself has said all this
        tally, clean = Tally.of(results.psms, groups, results.design, results.peptide_key, results.tags)
        tally = tally.take(clean) if results.comparison.drop_contaminants else tally
        found = {
            (a, b): one for a, b, one in make_contrasts(tally, replace(results.comparison, contrasts=pairs))
        }
    rows = arrays.positions(arrays.strings(tally.groups["group"]), arrays.strings(groups["group"]))
    sharing = tally.members @ (tally.occurrence > 1) > 0
    wanted = np.flatnonzero((sharing & detailed[rows]) @ tally.members)

    def tested(pair: tuple[str, str]) -> dict[str, Any]:
        test = found[pair].test_rows(tally.counts)
        values = {
            "a": test.a,
            "b": test.b,
            "change": test.log2_fold_change,
            "p": np.exp(test.log_p).clip(1e-300),
        }
        return {
            name: _short(column[wanted], 9 if name in ("a", "b") else 3) for name, column in values.items()
        }

    holders = arrays.row_lists(arrays.binary(tally.members.T)[wanted])
    return {
        "rows": [rows[own].tolist() for own in holders],
        "contrasts": [tested(pair) if pair in found else None for pair in pairs],
    }
