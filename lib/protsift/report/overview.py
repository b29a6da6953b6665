"""The part of the report that needs no script."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from protsift import arrays
from protsift.fdr.rates import histogram
from protsift.psms import columns
from protsift.quant import calls
from protsift.quant.counting import unique_shares
from protsift.report import charts, prose
from protsift.report.results import Contents
from protsift.study import Study, plexes
from protsift.study.samples import design_samples

MOST_CHARTS = 12
MOST_CONTRASTS = 21
MOST_BARS = 60
MOST_ROWS = 100
_QIC = {"database": "All proteins", "groups": "Groups", "clusters": "Clusters"}


def overview(contents: Contents) -> dict[str, Any]:
    """What the page's template fills in. The groups must have their counts and flags."""
    groups, evidence = contents.groups, contents.study.evidence
    genes = dict(zip(groups["group"], groups["gene"], strict=True)) if "gene" in groups else {}
    contrasts, design = contents.contrasts, contents.study.design
    bars = _sample_bars(contents.study)
    shares = [(_QIC[name], [v, 1 - v], f"{v:.1%}") for name, v in unique_shares(evidence, groups).items()]
    warnings = (warning for summary in contents.summaries for warning in summary.get("warnings", ()))
    methods, citations = prose.methods(contents)
    return {
        "tiles": _tiles(contents, contrasts.values()),
        "warnings": list(dict.fromkeys(warnings)),
        "detected": _detected(contents),
        "steps": list(prose.steps(contents)),
        "scores": list(_score_charts(contents))[:MOST_CHARTS],
        "samples": charts.bar_chart("Target PSMs per sample", bars[:MOST_BARS]),
        "psms_are_of": "plex" if design is not None and plexes.shares_runs(design) else "sample",
        "samples_left_out": max(0, len(bars) - MOST_BARS),
        "qic": charts.bar_chart("Share of unique PSMs", shares, ("unique", "shared")),
        "contrasts": [
            _contrast(a, b, rows, genes) for (a, b), rows in list(contrasts.items())[:MOST_CONTRASTS]
        ],
        "contrasts_left_out": max(0, len(contrasts) - MOST_CONTRASTS),
        "methods": methods,
        "citations": citations,
        "first_groups": groups[~groups["is_decoy"]].head(MOST_ROWS).to_dict("records"),
        "tables": [
            (name, list(table.columns), table.head(MOST_ROWS).to_numpy().tolist(), len(table))
            for name, table in contents.tables.items()
        ],
    }


def _tiles(contents: Contents, contrasts: Collection[pd.DataFrame]) -> dict[str, Any]:
    """The numbers at the top of the page, by their captions."""
    study, groups = contents.study, contents.groups
    is_target = ~study.psms["is_decoy"].to_numpy(dtype=bool)
    tiles = {
        "target PSMs": study.evidence.spectra_of_row[is_target].sum(),
        "peptides": np.count_nonzero(np.bincount(study.evidence.peptide_of_row, is_target)),
        "protein groups or clusters" if "merged" in groups else "protein groups": (~groups["is_decoy"]).sum(),
        "samples": contents.step("quantify").get("samples", _samples(study)),
    }
    if contrasts:
        alpha = contents.option("differentiate", "alpha")
        changed = f"changed at adjusted p ≤ {alpha:g}" if alpha else "changed"
        tiles[changed] = _groups_called((calls.UP, calls.DOWN), contrasts)
        if one_sided := _groups_called(calls.WITHOUT_TEST, contrasts):
            tiles["measured in one condition only"] = one_sided
    return tiles


def _groups_called(kinds: Collection[str], contrasts: Collection[pd.DataFrame]) -> int:
    """How many have one of these calls in some contrast."""
    return len({name for rows in contrasts for name in rows["group"][rows["call"].isin(kinds)]})


def _samples(study: Study) -> int:
    """With labels, the PSMs are of plexes, and each of those holds several samples."""
    return len(study.samples.names if study.design is None else design_samples(study.design))


def _sample_bars(study: Study) -> list[tuple[str, list[int], str]]:
    samples = study.samples
    targets = study.evidence.spectra_of_row * ~study.psms["is_decoy"].to_numpy(dtype=bool)
    counts = np.bincount(samples.sample_of_row, targets, len(samples.names)).astype(int).tolist()
    return [
        (
            name,
            [count],
            f"{count:,}"
            if condition == name or not any(samples.conditions)
            else f"{count:,} ({condition or 'no condition'})",
        )
        for name, condition, count in zip(samples.names, samples.conditions, counts, strict=True)
    ]


def _detected(contents: Contents) -> dict[str, str]:
    imported, study = contents.step("import"), contents.study
    tags = study.tags.found_in(study.evidence.accessions)

    def distinct(fact: str, column: str | None = None) -> list[str]:
        told = {file[fact] for file in imported.get("files", ())}
        return sorted(told) or (arrays.encode(study.psms[column])[1].to_pylist() if column else [])

    found = {
        "Format": distinct("format"),
        "Engine": distinct("engine", "engine"),
        "Score (higher is better)": distinct("score", "score_name"),
        "Decoy tag": imported.get("decoy_tags", tags.decoy) or ["none"],
        "Contaminant tag": imported.get("contaminant_tags", tags.contaminant) or ["none"],
    }
    return {name: ", ".join(filter(None, values)) for name, values in found.items() if any(values)}


def _score_charts(contents: Contents) -> Iterator[tuple[str, Markup]]:
    """From before the filter where a summary has that, else of the PSMs at hand."""
    classes = [
        one for one in contents.step("fdr-filter").get("classes", ())[:MOST_CHARTS] if one.get("histogram")
    ]
    for one in classes:
        yield (
            f"{one['class']}: each spectrum's best hit, before the filter.",
            charts.score_chart(one["histogram"], one["score_name"], one["lowest_passing_score"]),
        )
    psms = contents.study.psms
    for rows in () if classes else arrays.split_by(columns.ranking_ids(psms)):
        if counted := histogram(
            columns.numbers(psms, "score")[rows], psms["is_decoy"].to_numpy(dtype=bool)[rows]
        ):
            engine, name = psms[["engine", "score_name"]].iloc[rows[0]]
            yield f"{engine or 'Scores'}: the PSMs of this report.", charts.score_chart(counted, name, None)


def _contrast(a: str, b: str, rows: pd.DataFrame, genes: Mapping[str, str]) -> dict[str, Any]:
    changed, one_sided, shared = (
        rows[rows["call"].isin(kinds)].sort_values("p_adjusted", kind="stable")
        for kinds in ((calls.UP, calls.DOWN), calls.WITHOUT_TEST, (calls.SHARED,))
    )
    first = pd.concat([changed, one_sided, shared]).head(10).to_dict("records")
    words = {
        calls.SHARED: "only by shared peptides",
        calls.ONLY_A: f"only in {a}",
        calls.ONLY_B: f"only in {b}",
    }
    return {
        "a": a,
        "b": b,
        "chart": charts.volcano_chart(rows, genes, a, b),
        "called": len(changed),
        "one_sided": len(one_sided),
        "shared": len(shared),
        "is_tested": rows["p_adjusted"].notna().any(),
        "first": [
            row | {"gene": genes.get(row["group"], ""), "call": words.get(row["call"], row["call"])}
            for row in first
        ],
    }
