"""What the templates fill in for each view of the page. None of it needs a script."""

import itertools
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays, design
from protsift.arrays import Floats, Ints
from protsift.design import named_conditions
from protsift.fdr.qvalues import histogram
from protsift.inference.clustering import cluster_sizes
from protsift.inference.peptides import shared_peptides
from protsift.psms import columns
from protsift.psms.columns import numbers
from protsift.quant import calls
from protsift.quant.qc import boxes
from protsift.quant.quantities import counted_things, totalled_things
from protsift.report.contents import Contents, short_descriptions
from protsift.report.figures.inference import cluster_size_chart, score_chart, sharing_chart
from protsift.report.figures.samples import (
    Panel,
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
_USUAL_THRESHOLDS = (0.05, 0.01, 0.1, 0.001, 0.2)


class Listed(NamedTuple):
    row: int
    label: str
    description: str
    change: float
    p: float
    call: str  # in words


class Contrast(NamedTuple):
    place: int
    a: str
    b: str
    is_tested: bool
    up: int
    down: int
    one_sided: int
    shared: int
    first: list[Listed]


def list_contrasts(contents: Contents) -> list[Contrast]:
    return [
        _contrast(contents, place, *pair, rows)
        for place, (pair, rows) in enumerate(contents.contrasts.items())
    ]


def changes(contents: Contents, contrasts: list[Contrast]) -> dict[str, Any]:
    alpha = threshold_of(contents)
    volcanoes = [
        one.is_tested and volcano_chart(rows, contents.labels, pair, alpha)
        for one, (pair, rows) in zip(contrasts, contents.contrasts.items(), strict=True)
    ]
    return {"volcanoes": volcanoes, **_heat_maps(contents)}


def threshold_of(contents: Contents) -> float | None:
    """The adjusted p-value up to which a change is significant. Without a summary, the calls show it."""
    significant, others = 0.0, np.inf
    for rows in contents.contrasts.values():
        p = numbers(rows, "p_adjusted")
        is_called = rows["call"].isin([calls.UP, calls.DOWN, calls.SHARED]).to_numpy()
        significant = float(np.nanmax(p[is_called], initial=significant))
        others = float(np.nanmin(p[~is_called], initial=others))
    known = (contents.summaries.option("differentiate", "alpha"), *_USUAL_THRESHOLDS, significant)
    return next((float(alpha) for alpha in known if alpha and significant <= alpha < others), None)


def _contrast(contents: Contents, place: int, a: str, b: str, rows: pd.DataFrame) -> Contrast:
    call, change, p = rows["call"], numbers(rows, "log2_fold_change"), numbers(rows, "p_adjusted")
    words = {
        calls.UP: "▲ up",
        calls.DOWN: "▼ down",
        calls.ONLY_A: f"only in {a}",
        calls.ONLY_B: f"only in {b}",
        calls.SHARED: "only by shared peptides",
    }
    first = _most_significant(rows, list(words))[:_MOST_LISTED]
    descriptions = short_descriptions(contents.findings.results.rows["description"].take(first))
    counts = (
        call.isin(kinds).sum() for kinds in ([calls.UP], [calls.DOWN], calls.WITHOUT_TEST, [calls.SHARED])
    )
    up, down, one_sided, shared = map(int, counts)
    listed = [
        Listed(row, contents.labels[row], description, change[row], p[row], words[call[row]])
        for row, description in zip(first.tolist(), descriptions, strict=True)
    ]
    return Contrast(place, a, b, not np.isnan(p).all(), up, down, one_sided, shared, listed)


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
        best = _most_significant(rows, [calls.UP, calls.DOWN])
        rank[best] = np.minimum(rank[best], np.arange(len(best)))
    if np.isinf(rank).all() or not contents.findings.quantities_were_tested:
        return {}
    log2 = quantities.log2(contents.summaries.comparison.normalise)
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
        "named_map": changes_chart(log2[named], names, axis),
        "all_rows": len(all_rows),
        "whole_map": len(changed) > len(named) and changes_chart(log2[all_rows], None, axis),
    }


def _by_pattern(rows: Ints, log2: Floats, conditions: Ints) -> Ints:
    """By the condition in which they are highest, then by that in which they are lowest, then by how much."""
    means = pd.DataFrame(log2[rows].T).groupby(conditions).mean().to_numpy().T
    means = np.where(np.isnan(means), np.nanmin(means, axis=1, keepdims=True) - 1, means).round(6)
    return rows[np.lexsort((-np.ptp(means, axis=1), means.argmin(axis=1), means.argmax(axis=1)))]


# The checks of the samples

_BOXES = "A box holds the middle half of the values, and its line 90% of them."


class Check(NamedTuple):
    name: str  # of its file
    title: str
    chart: str
    caption: str


def verdict(contents: Contents) -> tuple[str, str]:
    """Whether the samples look sound: in a few words, and in sentences. It claims only what was checked."""
    flags = contents.findings.checks.flags
    if flags.flagged:
        return "Not all: see the rings", ""
    if not flags.is_possible:
        if not any(contents.findings.quantities.samples.conditions):
            return (
                "Not checked without a design",
                "Without a design, no sample is known to be a replicate of another.",
            )
        return (
            "Too few replicates or proteins to tell",
            "There are too few replicates or proteins to find an outlier or a swap.",
        )
    if not flags.pairs:
        return "None looks like an outlier", "No sample looks like an outlier."
    if flags.distinct_pairs == flags.pairs:
        return "None looks like an outlier or swapped", "No sample looks like an outlier or swapped."
    if flags.distinct_pairs:
        return "No outlier, and no clear swap", (
            "No sample looks like an outlier or swapped. But only "
            f"{flags.distinct_pairs:,} of the {flags.pairs:,} pairs of conditions differ enough to "
            "be sure of that."
        )
    return "No outlier; a swap cannot be ruled out", (
        "No sample looks like an outlier. The conditions differ in too few proteins for a swap of labels "
        "to show."
    )


def samples(contents: Contents) -> dict[str, Any]:
    checks = contents.findings.checks
    if not checks.proteins_in_any:
        return {"checks": [], "table": []}
    found = [*_likeness(contents), *_amounts(contents), *_identifications(contents)]
    table = checks.table()
    return {
        "checks": found,
        "table": table.to_dict("records"),
        "filled": set(table.dropna(axis=1, how="all")),
    }


def proteins_chart(contents: Contents, with_missing: bool) -> str:
    checks = contents.findings.checks
    panels = [Panel("Proteins", checks.proteins)]
    panels += [Panel("Missing (%)", 100 - 100 * checks.proteins / checks.proteins_in_any)] * with_missing
    return per_sample_chart("Proteins with a value in each sample", contents.sample_axis, panels)


def _likeness(contents: Contents) -> Iterator[Check]:
    checks, axis = contents.findings.checks, contents.sample_axis
    if components := checks.components:
        yield Check(
            "pca",
            "Principal components",
            components_chart(components, axis, 330),
            f"Samples that are alike lie close together. From the log2 values of {components.proteins:,} "
            "proteins that are measured well. Replicates should form a group, unless few proteins change.",
        )
    if len(axis.samples) > 1 and not np.isnan(checks.correlations).all():
        yield Check(
            "correlation",
            "Correlation",
            correlation_chart(checks.correlations, axis),
            "Of the log2 values of the proteins that both samples have. A sample that is unlike the others "
            "shows as a pale row and column.",
        )


def _amounts(contents: Contents) -> Iterator[Check]:
    checks, quantities = contents.findings.checks, contents.findings.quantities
    yield Check(
        "proteins-per-sample",
        "Proteins and missing values",
        proteins_chart(contents, with_missing=True),
        f"Of the {checks.proteins_in_any:,} proteins that have a value in any sample, those that have one in "
        "this sample, and the share that is missing.",
    )
    within = " in one plex" * bool(quantities.samples.plex.any())
    before, after, what = _before_and_after(contents)
    panels = [
        Panel(f"{when}\nlog2 {what}", own)
        for when, own in (("Before", before), ("After", after))
        if own is not None
    ]
    whose = (
        "ions' intensities"
        if contents.abundances
        else f"proteins' {'counts' if quantities.are_counts else 'abundances'}"
    )
    yield Check(
        "normalisation",
        "Before and after normalising" if before is not None else "After normalising",
        per_sample_chart("The quantities in each sample", contents.sample_axis, panels, same_scale=True),
        f"The {whose}. {_BOXES} After normalising, the boxes of replicates{within} should be level.",
    )


def _before_and_after(contents: Contents) -> tuple[Floats | None, Floats, str]:
    """The boxes of the log2 values, and what those are. A table of abundances alone has no before."""
    quantities = contents.findings.quantities
    count = len(quantities.samples)
    if abundances := contents.abundances:
        column = abundances.samples.sample
        raw, normalised = abundances.measured, abundances.normalised
        before, after = (boxes(own.log2, column[raw.sample], count) for own in (raw, normalised))
        return before, after, "intensity"
    protein, sample = np.nonzero(quantities.values > 0)
    found = boxes(np.log2(quantities.values[protein, sample]), sample, count)
    if not quantities.are_counts:
        return None, found, "abundance"
    return (
        found,
        found - np.log2(quantities.scales(contents.summaries.comparison.normalise))[:, None],
        quantities.unit,
    )


def _identifications(contents: Contents) -> Iterator[Check]:
    study, found = contents.findings.study, contents.findings.checks.identifications
    counted, axis, each = counted_things(study), contents.sample_axis, "sample"
    if found.samples != list(axis.samples):
        has_plexes = study.design is not None and design.shares_runs(study.design)
        conditions = study.samples.conditions if study.design is not None else [""] * len(found.samples)
        axis, each = SampleAxis(found.samples, conditions), "plex" if has_plexes else "run"
    if not found.psms.any():
        return
    panels = [Panel(counted[0].upper() + counted[1:], found.psms), Panel("Peptides", found.peptides)]
    yield Check(
        "identifications",
        f"Identifications per {each}",
        per_sample_chart(f"Identifications in each {each}", axis, panels),
        f"The accepted {'peptide-spectrum matches (PSMs)' if counted == 'PSMs' else counted}, and their "
        "different peptides. A match between runs does not count, if the file marks it as one."
        + " A plex is the samples that were mixed, so they share their spectra."
        * (each == "plex"),
    )
    panels, titles, captions = [], [], []
    if np.isnan(found.mass_errors).all():
        captions.append("The search results give no mass errors.")
    else:
        panels.append(Panel("Mass error\n(ppm)", found.mass_errors))
        titles.append("mass error")
        captions.append(f"The precursors' mass error should be near 0, and alike in all. {_BOXES}")
    if np.isnan(found.missed_cleavages).all():
        captions.append("The peptides fit no enzyme, so none has a missed cleavage.")
    else:
        panels.append(Panel("Missed\ncleavages (%)", 100 * found.missed_cleavages.sum(axis=1)))
        titles.append("missed cleavages")
        enzyme = found.enzyme.replace("-p", " (also before proline)")
        captions.append(
            f"The bars are the {counted} whose peptide has a site that {enzyme} left uncut. "
            "A high bar shows a poor digest."
        )
    if panels:
        title = f"{' and '.join(titles).capitalize()} per {each}"
        yield Check(
            "mass-error-and-cleavages", title, per_sample_chart(title, axis, panels), " ".join(captions)
        )


# The first screen: how many proteins, what changed, and whether the samples look sound.

_HEIGHT = 236  # of its figures, so that they fit the screen of a laptop


class Tile(NamedTuple):
    number: int | None
    noun: str
    remark: str
    view: str  # that it leads to


def overview(contents: Contents, contrasts: list[Contrast]) -> dict[str, Any]:
    checks = contents.findings.checks
    tested = [one for one in contrasts if one.is_tested]
    samples = contents.findings.quantities.samples
    pools = set(itertools.compress(samples.conditions, samples.is_pool))
    main = max(tested, key=lambda one: (pools.isdisjoint((one.a, one.b)), one.up + one.down), default=None)
    recorded = (warning for summary in contents.summaries.of_tools for warning in summary.get("warnings", ()))
    volcano = None
    if main:
        rows = contents.contrasts[main.a, main.b]
        volcano = volcano_chart(rows, contents.labels, (main.a, main.b), threshold_of(contents), _HEIGHT)
    warnings = [warning for warning in dict.fromkeys(recorded) if warning not in checks.warnings]
    tiles = [_proteins(contents), *_changes(contents), _samples(contents), _peptides(contents)]
    if warnings:
        tiles.append(Tile(len(warnings), _plural(len(warnings), "warning"), "see below", "warnings"))
    return {
        "tiles": tiles,
        "sample_warnings": checks.warnings,
        "main": main,
        "volcano": volcano,
        "proteins_chart": None
        if main or not checks.proteins_in_any
        else proteins_chart(contents, with_missing=False),
        "components": checks.components
        and components_chart(checks.components, contents.sample_axis, _HEIGHT),
        "batch": checks.leading_batch,
        "verdict": verdict(contents),
        "warnings": warnings,
    }


def _proteins(contents: Contents) -> Tile:
    proteins = contents.findings.proteins
    fdr, q = contents.summaries.step("protein-fdr").get("fdr"), numbers(proteins, "q_value")
    if np.isnan(q).all():
        remark = "no protein FDR was estimated" if len(proteins) else ""
    else:
        remark = f"at a protein FDR of {100 * fdr:.3g}%" if fdr else f"with q-values up to {np.nanmax(q):.2g}"
    if contaminants := int(proteins["is_contaminant"].sum()):
        remark += f"; {contaminants:,} {'is a contaminant' if contaminants == 1 else 'are contaminants'}"
    return Tile(len(proteins), _plural(len(proteins), "protein"), remark, "proteins")


def _changes(contents: Contents) -> list[Tile]:
    contrasts, alpha = contents.findings.contrasts, threshold_of(contents)
    if not contrasts:
        return []

    def called(kinds: Collection[str]) -> int:
        return int(np.any([rows["call"].isin(kinds).to_numpy() for rows in contrasts.values()], axis=0).sum())

    (a, b), *others = contrasts
    where = f"in any of {len(contrasts):,} contrasts" if others else f"in {b} versus {a}"
    if not any(rows["p_adjusted"].notna().any() for rows in contrasts.values()):
        return [Tile(None, "No tests", "they need replicates, but there are fold changes", "changes")]
    remark = where + (f", at adjusted p\u00a0≤\u00a0{alpha:.3g}" if alpha else "")
    tiles = [Tile(called((calls.UP, calls.DOWN)), "changed", remark, "changes")]
    if one_sided := called(calls.WITHOUT_TEST):
        tiles.append(
            Tile(one_sided, "one-sided", "measured on only one side of a contrast, so not tested", "changes")
        )
    return tiles


def _samples(contents: Contents) -> Tile:
    quantities, checks = contents.findings.quantities, contents.findings.checks
    count, conditions = len(quantities.samples), len(named_conditions(quantities.samples.conditions))
    remarks = [f"in {conditions:,} {_plural(conditions, 'condition')}"] if conditions else []
    if flagged := len(checks.flags.flagged):
        remarks.append(f"{flagged:,} {'stands' if flagged == 1 else 'stand'} out")
    elif checks.flags.is_possible:
        remarks.append("no outlier")
    return Tile(count, _plural(count, "sample"), "; ".join(remarks), "samples")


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
        recorded = {file[fact] for file in imported.get("files", ())}
        return sorted(recorded) or (arrays.encode(study.psms[column])[1].to_pylist() if column else [])

    found = {
        "Format": distinct("format"),
        "Engine": distinct("engine", "engine"),
        "Score (higher is better)": distinct("score", "score_name"),
        "Decoy tag": imported.get("decoy_tags", tags.decoy) or ["none"],
        "Contaminant tag": imported.get("contaminant_tags", tags.contaminant) or ["none"],
    }
    return {name: ", ".join(filter(None, values)) for name, values in found.items() if any(values)}


def _score_charts(contents: Contents) -> Iterator[tuple[str, str]]:
    """From before the filter where a summary has that, else of the PSMs at hand."""
    classes = [
        one
        for one in contents.summaries.step("fdr-filter").get("classes", ())[:MOST_CHARTS]
        if one.get("histogram")
    ]
    for one in classes:
        yield (
            f"Each spectrum's best match, before the filter ({one['class'].removeprefix('unknown, ')}).",
            score_chart(one["histogram"], one["score_name"], one["lowest_passing_score"], one["class"]),
        )
    psms = contents.findings.study.psms
    for rows in () if classes else list(arrays.split_by(columns.ranking_ids(psms)))[:MOST_CHARTS]:
        if counted := histogram(
            columns.numbers(psms, "score")[rows], psms["is_decoy"].to_numpy(dtype=bool)[rows]
        ):
            engine, name = psms[["engine", "score_name"]].iloc[rows[0]]
            yield f"The accepted PSMs{engine and ' of '}{engine}.", score_chart(counted, name, None, engine)
