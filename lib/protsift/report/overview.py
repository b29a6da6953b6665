"""The part of the report that needs no script."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from protsift import arrays
from protsift.fdr.rates import histogram
from protsift.psms import columns
from protsift.quant.counting import unique_shares
from protsift.report import charts, prose
from protsift.report.results import Results
from protsift.study.evidence import Evidence
from protsift.study.samples import assign_samples

MOST_CHARTS = 12
MOST_CONTRASTS = 21
MOST_BARS = 60
MOST_ROWS = 100
_QIC = {"database": "All proteins", "groups": "Groups", "clusters": "Clusters"}


def contrasts_of(results: Results) -> dict[tuple[str, str], pd.DataFrame]:
    if results.differential is None:
        return {}
    return {
        (str(a), str(b)): rows
        for (a, b), rows in results.differential.groupby(["condition_a", "condition_b"], sort=False)
    }


def overview(results: Results, evidence: Evidence, groups: pd.DataFrame) -> dict[str, Any]:
    """What the page's template fills in. `groups` has its counts and flags."""
    targets = groups[~groups["is_decoy"]]
    samples = assign_samples(results.psms, results.design)
    is_target = ~results.psms["is_decoy"].to_numpy(dtype=bool)
    counts = (
        np.bincount(samples.of_row, evidence.weights * is_target, len(samples.names)).astype(int).tolist()
    )
    shown = [
        (name, [n], f"{n:,}" + f" ({c})" * (c != name))
        for name, c, n in zip(samples.names, samples.conditions, counts, strict=True)
    ]
    qic = unique_shares(evidence, groups)
    genes = dict(zip(groups["group"], groups["gene"], strict=True)) if "gene" in groups else {}
    contrasts, alpha = contrasts_of(results), results.comparison.alpha
    called = {name for rows in contrasts.values() for name in rows["group"][rows["p_adjusted"] <= alpha]}
    text, citations = prose.methods(results)
    tiles = {
        "target PSMs": sum(counts),
        "peptides": np.count_nonzero(np.bincount(evidence.of_row, is_target)),
        "protein groups or clusters" if "merged" in groups else "protein groups": len(targets),
        "samples": len(counts),
    }
    return {
        "tiles": tiles | ({f"changed at adjusted p ≤ {alpha:g}": len(called)} if contrasts else {}),
        "warnings": list(
            dict.fromkeys(warning for summary in results.summaries for warning in summary.get("warnings", ()))
        ),
        "detected": _detected(results, evidence),
        "steps": list(prose.steps(results)),
        "scores": list(_score_charts(results))[:MOST_CHARTS],
        "samples": charts.bar_chart("Target PSMs per sample", shown[:MOST_BARS]),
        "samples_left_out": max(0, len(shown) - MOST_BARS),
        "qic": charts.bar_chart(
            "Share of unique PSMs",
            [(_QIC[name], [v, 1 - v], f"{v:.1%}") for name, v in qic.items()],
            ("unique", "shared"),
        ),
        "contrasts": [
            _contrast(a, b, rows, genes, alpha) for (a, b), rows in list(contrasts.items())[:MOST_CONTRASTS]
        ],
        "contrasts_left_out": max(0, len(contrasts) - MOST_CONTRASTS),
        "methods": text,
        "citations": citations,
        "first_groups": targets.head(MOST_ROWS).to_dict("records"),
        "tables": [
            (name, list(t.columns), t.head(MOST_ROWS).to_numpy().tolist(), len(t))
            for name, t in results.tables.items()
        ],
    }


def _detected(results: Results, evidence: Evidence) -> dict[str, str]:
    imported, tags = results.step("import"), results.tags.found_in(evidence.accessions)

    def distinct(fact: str, column: str | None = None) -> list[str]:
        told = {file[fact] for file in imported.get("files", ())}
        return sorted(told) or (arrays.encode(results.psms[column])[1].to_pylist() if column else [])

    found = {
        "Format": distinct("format"),
        "Engine": distinct("engine", "engine"),
        "Score (higher is better)": distinct("score", "score_name"),
        "Decoy tag": imported.get("decoy_tags", tags.decoy) or ["none"],
        "Contaminant tag": imported.get("contaminant_tags", tags.contaminant) or ["none"],
    }
    return {name: ", ".join(filter(None, values)) for name, values in found.items() if any(values)}


def _score_charts(results: Results) -> Iterator[tuple[str, Markup]]:
    """From before the filter where a summary has that, else of the PSMs at hand."""
    classes = [
        one for one in results.step("fdr-filter").get("classes", ())[:MOST_CHARTS] if one.get("histogram")
    ]
    for one in classes:
        yield (
            f"{one['class']}: each spectrum's best hit, before the filter.",
            charts.score_chart(one["histogram"], one["score_name"], one["lowest_passing_score"]),
        )
    psms = results.psms
    for rows in () if classes else arrays.split_by(columns.ranking_ids(psms)):
        if counted := histogram(
            columns.numbers(psms, "score")[rows], psms["is_decoy"].to_numpy(dtype=bool)[rows]
        ):
            engine, name = psms[["engine", "score_name"]].iloc[rows[0]]
            yield f"{engine or 'Scores'}: the PSMs of this report.", charts.score_chart(counted, name, None)


def _contrast(a: str, b: str, rows: pd.DataFrame, genes: Mapping[str, str], alpha: float) -> dict[str, Any]:
    called = rows[rows["p_adjusted"] <= alpha].sort_values("p_adjusted", kind="stable")
    called = called.assign(
        shared_driven=columns.numbers(called, "shared_driven") == 1,
        gene=[genes.get(name, "") for name in called["group"]],
    )
    return {
        "a": a,
        "b": b,
        "chart": charts.volcano_chart(rows, genes, a, b, alpha),
        "called": len(called),
        "shared": int(called["shared_driven"].sum()),
        "first": called.head(10).to_dict("records"),
    }
