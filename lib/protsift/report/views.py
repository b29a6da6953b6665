"""What the templates fill in for each view of the page. None of it needs a script."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays, design
from protsift.arrays import Bools, Floats, Ints
from protsift.core.messages import listing
from protsift.design import named_conditions
from protsift.fdr.qvalues import histogram
from protsift.inference.clustering import cluster_sizes
from protsift.inference.peptides import shared_peptides
from protsift.psms.columns import numbers, ranking_ids
from protsift.quant import calls
from protsift.quant.qc import boxes
from protsift.quant.quantities import counted_things, totalled_things
from protsift.report.contents import Contents
from protsift.report.figures.identifications import cluster_size_chart, score_chart, sharing_chart
from protsift.report.figures.samples import (
    Panels,
    SampleAxis,
    changes_chart,
    components_chart,
    correlation_chart,
    per_sample_chart,
    volcano_chart,
)
from protsift.report.methods import paragraph, steps

# What changed

_MOST_LISTED = 10
_MOST_NAMED_ROWS, _MOST_ROWS = 40, 1500  # of a heat map


class Contrast:
    """B versus A: how many proteins have each call, and the `first` of those."""

    def __init__(self, contents: Contents, place: int, name: calls.ContrastName) -> None:
        self.place, self.name, self.rows = place, name, contents.contrasts[name]
        change, p = numbers(self.rows, "log2_fold_change"), numbers(self.rows, "p_adjusted")
        self.is_tested = not np.isnan(p).all()
        call = self.rows["call"].tolist()
        count = Counter(call)
        self.up, self.down, self.shared = count[calls.UP], count[calls.DOWN], count[calls.SHARED]
        self.one_sided = count[calls.ONLY_A] + count[calls.ONLY_B]
        self.changed = int(_is_tested_change(self.rows).sum())
        words = {calls.UP: "▲ up", calls.DOWN: "▼ down", calls.SHARED: "only by shared peptides"}
        words |= {calls.ONLY_A: f"only in {name.a}", calls.ONLY_B: f"only in {name.b}"}
        self.first = [
            (row, contents.labels[row], contents.descriptions[row], change[row], p[row], words[call[row]])
            for row in _most_significant(self.rows, list(words))[:_MOST_LISTED].tolist()
        ]

    def volcano(self, contents: Contents, height: float) -> str:
        return volcano_chart(self.rows, contents.labels, self.name, contents.alpha, height)


def changes(contents: Contents, contrasts: list[Contrast]) -> dict[str, Any]:
    volcanoes = [one.is_tested and one.volcano(contents, 270) for one in contrasts]
    return {"volcanoes": volcanoes, **_heat_maps(contents)}


def _is_tested_change(rows: pd.DataFrame) -> Bools:
    """A stored table may have one-sided calls without a test."""
    return calls.is_change(rows) & ~(
        np.isnan(numbers(rows, "p_adjusted")) & rows["call"].isin(calls.ONE_SIDED).to_numpy()
    )


def _most_significant(rows: pd.DataFrame, kinds: list[str]) -> Ints:
    """Those with these calls. Tested changes come first, and those by shared peptides last."""
    is_shared = (rows["call"] == calls.SHARED).to_numpy()
    size = np.abs(numbers(rows, "log2_fold_change"))
    order = np.lexsort((-size, numbers(rows, "p_adjusted"), is_shared))
    return order[rows["call"].isin(kinds).to_numpy()[order]]


def _heat_maps(contents: Contents) -> dict[str, Any]:
    """One with names, of the proteins that rank best in any contrast. If there are more, one of them all."""
    quantities = contents.findings.quantities
    rank = np.full(len(quantities.values), np.inf)
    for rows in contents.contrasts.values():
        best = _most_significant(rows, list(calls.CHANGES))
        rank[best] = np.minimum(rank[best], np.arange(len(best)))
    if np.isinf(rank).all() or not contents.findings.quantities_were_tested:
        return {}
    log2 = quantities.log2(contents.summaries.comparison.scaling)
    rank[np.isnan(log2).all(axis=1)] = np.inf
    changed = np.argsort(rank, kind="stable")[: np.isfinite(rank).sum()]
    if not len(changed):
        return {}
    named, all_rows = (
        _by_pattern(changed[:most], log2, quantities.samples.condition)
        for most in (_MOST_NAMED_ROWS, _MOST_ROWS)
    )
    names, axis = [contents.labels[row] for row in named], contents.sample_axis
    return {
        "changed": len(changed),
        "named_rows": named.tolist(),
        "named_map": changes_chart(log2[named], names, axis, quantities.noun),
        "all_rows": len(all_rows),
        "whole_map": len(changed) > len(named) and changes_chart(log2[all_rows], None, axis, quantities.noun),
    }


def _by_pattern(rows: Ints, log2: Floats, conditions: Ints) -> Ints:
    """By the condition in which they are highest, then by that in which they are lowest, then by how much."""
    means = pd.DataFrame(log2[rows].T).groupby(conditions).mean().to_numpy().T
    means = np.where(np.isnan(means), np.nanmin(means, axis=1, keepdims=True) - 1, means).round(6)
    return rows[np.lexsort((-np.ptp(means, axis=1), means.argmin(axis=1), means.argmax(axis=1)))]


# The checks of the samples


def _verdict(contents: Contents) -> tuple[str, str]:
    """Whether the samples look sound: in a few words, and in sentences. It claims only what was checked."""
    flags = contents.findings.checks.flags
    if flags.flagged:
        return "Not all: see the rings", ""
    if not any(contents.findings.quantities.samples.conditions):
        sentence = "Without a design, no sample is known to be a replicate of another."
        return "Not checked without a design", sentence
    if not flags.is_possible:
        sentence = "There are too few replicates or proteins to find an outlier or a swap."
        return "Too few replicates or proteins to tell", sentence
    if not flags.pairs:
        return "None looks like an outlier", "No sample looks like an outlier."
    if flags.distinct_pairs == flags.pairs:
        return "None looks like an outlier or swapped", "No sample looks like an outlier or swapped."
    if flags.distinct_pairs:
        return "No outlier, and no clear swap", (
            f"No sample looks like an outlier or swapped. But only {flags.distinct_pairs:,} of the "
            f"{flags.pairs:,} pairs of conditions differ enough for a swap to show."
        )
    return "No outlier; a swap cannot be ruled out", (
        "No sample looks like an outlier. The conditions differ in too few proteins for a swap of labels "
        "to show."
    )


def samples(contents: Contents) -> dict[str, Any]:
    """The charts of quality control and the table of samples. A chart that has nothing to show is false."""
    checks, axis = contents.findings.checks, contents.sample_axis
    if not checks.proteins_in_any:
        return {}
    has_correlations = len(axis.samples) > 1 and not np.isnan(checks.correlations).all()
    table = checks.table()
    return {
        "checks": checks,
        "components": checks.components and components_chart(checks.components, axis, 330),
        "correlation": has_correlations and correlation_chart(checks.correlations, axis),
        "proteins": _proteins_chart(contents, with_missing=True),
        **_normalisation(contents),
        **_identifications(contents),
        "table": table.to_dict("records"),
        "filled": set(table.dropna(axis=1, how="all")),
    }


def _proteins_chart(contents: Contents, with_missing: bool) -> str:
    checks, noun = contents.findings.checks, contents.findings.quantities.noun.capitalize()
    panels: Panels = {noun: checks.proteins}
    if with_missing:
        panels["Missing (%)"] = 100 - 100 * checks.proteins / checks.proteins_in_any
    return per_sample_chart(f"{noun} with a value in each sample", contents.sample_axis, panels)


def _normalisation(contents: Contents) -> dict[str, Any]:
    """The boxes of the log2 values before and after. A table of abundances alone has no before."""
    quantities, count = contents.findings.quantities, len(contents.sample_axis.samples)
    if abundances := contents.abundances:
        sample = abundances.samples.sample[abundances.measured.sample]
        before, after = (
            boxes(own.log2, sample, count) for own in (abundances.measured, abundances.normalised)
        )
        unit, whose = "intensity", f"{'ions' if abundances.has_peptides else 'proteins'}' intensities"
    else:
        protein, sample = np.nonzero(quantities.values > 0)
        before = boxes(np.log2(quantities.values[protein, sample]), sample, count)
        after = before - np.log2(quantities.scales(contents.summaries.comparison.scaling))[:, None]
        unit, whose = (
            quantities.unit,
            f"{quantities.noun}' {'counts' if quantities.are_counts else 'abundances'}",
        )
    has_before = bool(abundances) or quantities.are_counts
    panels: Panels = {f"Before\nlog2 {unit}": before} if has_before else {}
    panels[f"After\nlog2 {unit}"] = after
    chart = per_sample_chart("The quantities in each sample", contents.sample_axis, panels, same_scale=True)
    return {"normalisation": chart, "has_before": has_before, "normalised": whose}


def _identifications(contents: Contents) -> dict[str, Any]:
    """What the search found in `each` sample, or in each plex or run if the samples are others."""
    study, found = contents.findings.study, contents.findings.checks.identifications
    if not found.psms.any():
        return {}
    counted, axis, each = counted_things(study), contents.sample_axis, "sample"
    if found.samples != list(axis.samples):
        has_plexes = study.design is not None and design.shares_runs(study.design)
        conditions = study.samples.conditions if study.design is not None else [""] * len(found.samples)
        axis, each = SampleAxis(found.samples, conditions), "plex" if has_plexes else "run"
    counts: Panels = {counted[0].upper() + counted[1:]: found.psms, "Peptides": found.peptides}
    errors: Panels = {}
    if has_mass_errors := not np.isnan(found.mass_errors).all():
        errors["Mass error\n(ppm)"] = found.mass_errors
    if has_enzyme := not np.isnan(found.missed_cleavages).all():
        errors["Missed\ncleavages (%)"] = 100 * found.missed_cleavages.sum(axis=1)
    subjects = itertools.compress(("mass error", "missed cleavages"), (has_mass_errors, has_enzyme))
    title = f"{' and '.join(subjects).capitalize()} per {each}"
    return {
        "each": each,
        "counted": counted,
        "identifications": per_sample_chart(f"Identifications in each {each}", axis, counts),
        "errors": errors and per_sample_chart(title, axis, errors),
        "errors_title": title,
        "has_mass_errors": has_mass_errors,
        "enzyme": has_enzyme and found.enzyme.replace("-p", " (also before proline)"),
    }


# The first screen: how many proteins, what changed, and whether the samples look sound.

_HEIGHT = 236  # of its figures, so that they fit the screen of a laptop


class Tile(NamedTuple):
    number: int | None
    noun: str
    detail: str
    view: str  # that it leads to


def overview(contents: Contents, contrasts: list[Contrast]) -> dict[str, Any]:
    """Its volcano plot is of the `main` contrast: that with most changes, without a pool if possible."""
    checks, samples = contents.findings.checks, contents.findings.quantities.samples
    tested = [one for one in contrasts if one.is_tested]
    pools = set(itertools.compress(samples.conditions, samples.is_pool))
    main = max(tested, key=lambda one: (pools.isdisjoint(one.name[:2]), one.up + one.down), default=None)
    recorded = (warning for summary in contents.summaries.of_tools for warning in summary.get("warnings", ()))
    warnings = [warning for warning in dict.fromkeys(recorded) if warning not in checks.warnings]
    tiles = [_proteins(contents), *_changes(contents), _samples(contents)]
    if contents.findings.noun != "groups":
        tiles[0] = _features(contents, tiles[0])
    if not contents.findings.study.is_of_proteins and contents.findings.noun != "peptides":
        tiles.append(_peptides(contents))
    if warnings:
        tiles.append(Tile(len(warnings), _plural(len(warnings), "warning"), "see below", "warnings"))
    components, shows_proteins = checks.components, not main and checks.proteins_in_any > 0
    return {
        "tiles": tiles,
        "sample_warnings": checks.warnings,
        "main": main,
        "volcano": main and main.volcano(contents, _HEIGHT),
        "proteins_chart": shows_proteins and _proteins_chart(contents, with_missing=False),
        "components": components and components_chart(components, contents.sample_axis, _HEIGHT),
        "batch": checks.leading_batch,
        "verdict": _verdict(contents),
        "warnings": warnings,
    }


def _proteins(contents: Contents) -> Tile:
    proteins = contents.findings.proteins
    filtered, q = contents.summaries.step("protein-fdr"), numbers(proteins, "q_value")
    fdr = filtered.get("fdr")
    if np.isnan(q).all() and contents.findings.study.is_of_proteins:
        detail = "as the table lists them"
    elif np.isnan(q).all():
        detail = "no protein FDR was estimated" if len(proteins) else ""
    else:
        detail = f"at a protein FDR of {100 * fdr:.3g}%" if fdr else f"with q-values up to {np.nanmax(q):.2g}"
        if "estimated_by" in filtered:
            detail += f", as in the results of {filtered['estimated_by']}"
    if contaminants := int(proteins["is_contaminant"].sum()):
        detail += f"; {contaminants:,} {'is a contaminant' if contaminants == 1 else 'are contaminants'}"
    return Tile(len(proteins), _plural(len(proteins), "protein"), detail, "proteins")


def _features(contents: Contents, proteins: Tile) -> Tile:
    count, noun = len(contents.findings.features), contents.findings.noun
    kind = contents.summaries.step("features").get("modification")
    detail = "; ".join(filter(None, (f"among {proteins.number:,} {proteins.noun}", proteins.detail)))
    return Tile(count, _plural(count, noun[:-1]), f"of {kind}, {detail}" if kind else detail, "proteins")


def _changes(contents: Contents) -> list[Tile]:
    contrasts, alpha = contents.findings.contrasts, contents.alpha
    if not contrasts:
        return []

    def in_any(test: Callable[[pd.DataFrame], Any]) -> int:
        return int(np.any([test(rows) for rows in contrasts.values()], axis=0).sum())

    first, *others = contrasts
    where = f"in any of {len(contrasts):,} contrasts" if others else f"in {first.title}"
    if not any(rows["p_adjusted"].notna().any() for rows in contrasts.values()):
        return [Tile(None, "No tests", "they need replicates, but there are fold changes", "changes")]
    detail = where + (f", at adjusted p\u00a0≤\u00a0{alpha:.3g}" if alpha else "")
    detail += ", beyond their proteins" * (calls.PROTEIN_CHANGE in contrasts[first])
    tiles = [Tile(in_any(_is_tested_change), "changed", detail, "changes")]
    if one_sided := in_any(lambda rows: rows["call"].isin(calls.ONE_SIDED)):
        detail = "calls with no value on the other side of a contrast"
        tiles.append(Tile(one_sided, "one-sided", detail, "changes"))
    return tiles


def _samples(contents: Contents) -> Tile:
    quantities, checks = contents.findings.quantities, contents.findings.checks
    count, conditions = len(quantities.samples), len(named_conditions(quantities.samples.conditions))
    details = [f"in {conditions:,} {_plural(conditions, 'condition')}"] if conditions else []
    if flagged := len(checks.flags.flagged):
        details.append(f"{flagged:,} {'stands' if flagged == 1 else 'stand'} out")
    elif checks.flags.is_possible:
        details.append("no outlier")
    return Tile(count, _plural(count, "sample"), "; ".join(details), "samples")


def _peptides(contents: Contents) -> Tile:
    study = contents.findings.study
    is_target = ~study.psms["is_decoy"].to_numpy(dtype=bool)
    count = int(np.count_nonzero(np.bincount(study.evidence_by("sequence").peptide_of_row, is_target)))
    psms = int(study.evidence.spectra_of_row[is_target].sum())
    unit = "spectrum matches (PSMs)" if counted_things(study) == "PSMs" else "identifications in the samples"
    return Tile(count, _plural(count, "peptide"), f"from {psms:,} {unit}", "methods")


def _plural(count: int, noun: str) -> str:
    return noun if count == 1 else f"{noun}s"


# How the result was made

MOST_CHARTS = 12
MOST_ROWS = 100


def methods(contents: Contents) -> dict[str, Any]:
    findings = contents.findings
    rows = totalled_things(findings.study)
    text, citations = paragraph(contents.summaries)
    sizes = cluster_sizes(findings.rows)
    sharing = shared_peptides(findings.study.evidence, findings.rows)
    return {
        "paragraph": text,
        "citations": citations,
        "detected": _detected(contents),
        "steps": [[words.replace("PSMs", rows) for words in step] for step in steps(contents.summaries)],
        "scores": list(_score_charts(contents)),
        "sharing": sharing["peptides"].any() and sharing_chart(sharing, rows),
        "sizes": (sizes["size"] > 1).any() and cluster_size_chart(sizes),
        "tables": [
            (name, list(table.columns), table.head(MOST_ROWS).to_numpy().tolist(), len(table))
            for name, table in contents.tables.items()
        ],
    }


def _detected(contents: Contents) -> dict[str, str]:
    imported, study = contents.summaries.step("import"), contents.findings.study
    tags = study.tags.found_in(study.evidence.accessions)

    def distinct(fact: str, column: str | None = None) -> list[str]:
        recorded = {file.get(fact, "") for file in imported.get("files", ())}
        return sorted(recorded) or (arrays.encode(study.psms[column])[1].to_pylist() if column else [])

    found = {
        "Format": distinct("format"),
        "Engine": distinct("engine", "engine"),
        "Score (higher is better)": distinct("score", "score_name"),
        "Decoy tag": imported.get("decoy_tags", tags.decoy) or ["none"],
        "Contaminant tag": imported.get("contaminant_tags", tags.contaminant) or ["none"],
    }
    if columns := [name for file in imported.get("files", ()) for name in file.get("intensities", ())]:
        found = {"Format": found["Format"], "Intensities": [listing(columns, 30)]}
    return {name: ", ".join(filter(None, values)) for name, values in found.items() if any(values)}


def _score_charts(contents: Contents) -> Iterator[tuple[str, str]]:
    """Each caption and chart: from before the filter where a summary has that, else of the PSMs at hand."""
    classes = contents.summaries.step("fdr-filter").get("classes", ())[:MOST_CHARTS]
    if classes := [one for one in classes if one.get("histogram")]:
        for one in classes:
            name = one["class"]
            chart = score_chart(one["histogram"], one["score_name"], one["lowest_passing_score"], name)
            yield f"Each spectrum's best match, before the filter ({name.removeprefix('unknown, ')}).", chart
        return
    psms = contents.findings.study.psms
    score, is_decoy = numbers(psms, "score"), psms["is_decoy"].to_numpy(dtype=bool)
    for rows in list(arrays.split_by(ranking_ids(psms)))[:MOST_CHARTS]:
        if counted := histogram(score[rows], is_decoy[rows]):
            engine, name = psms[["engine", "score_name"]].iloc[rows[0]]
            yield f"The accepted PSMs{engine and ' of '}{engine}.", score_chart(counted, name, None, engine)
