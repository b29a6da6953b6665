"""Figures of the identifications: scores, yields, and what clustering did to the groups."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

from protsift.arrays import Column
from protsift.report.figures import (
    BLUE,
    INK,
    ORANGE,
    PALE,
    SMALL,
    Margins,
    drawing,
    nothing_to_draw,
    round_ticks,
    short,
)

_SIZE_CLASSES = (*range(2, 12), 21, 51, 101)  # the least size of each bar
_FEWEST_BARS = 5
_LEVELS = {"database": "Accessions", "groups": "Groups", "clusters": "Clusters"}
_FILTERS: dict[str, dict[str, Any]] = {
    "psm": {"label": "Threshold on PSMs", "color": ORANGE, "marker": "s", "linestyle": "--", "mfc": "white"},
    "protein": {"label": "Threshold on groups", "color": BLUE, "marker": "o"},
}
_MEASURES = {
    "psm_fdr": "PSM FDR (%)",
    "protein_fdr": "Protein FDR (%)",
    "target_groups": "Target groups",
    "peptides": "Target peptides",
}
_YIELD_PANELS = {  # by row and column, x and y. The legend has the place that is left
    (0, 0): ("psm_fdr", "protein_fdr"),
    (1, 0): ("protein_fdr", "target_groups"),
    (1, 1): ("protein_fdr", "peptides"),
}


def cluster_size_chart(table: pd.DataFrame) -> str:
    """The clusters of two or more groups by their size, from `cluster_sizes`."""
    sizes, clusters = table["size"].to_numpy(dtype=np.int64), table["clusters"].to_numpy(dtype=np.int64)
    is_merged = sizes > 1
    if not is_merged.any():
        return nothing_to_draw(
            "Cluster sizes", "No target groups were merged, so there are no clusters to show."
        )
    size_class = np.searchsorted(_SIZE_CLASSES, sizes[is_merged], side="right") - 1
    heights = np.bincount(size_class, clusters[is_merged], _FEWEST_BARS).astype(np.int64)
    names = [_size_class_name(place) for place in range(len(heights))]
    labels = [f"{height:,}" if height else "" for height in heights]

    bars = [f"size {name}: {label}" for name, label in zip(names, labels, strict=True) if label]
    listed = "; ".join(bars).replace("\n", "")
    margins = Margins(left=22, right=8, top=22, bottom=44 if "\n" in "".join(names) else 34)
    with drawing(
        f"Target clusters by their number of groups. {listed}.", height=190, margins=margins
    ) as canvas:
        axes = canvas.axes
        axes.bar_label(axes.bar(range(len(heights)), heights, color=BLUE), labels, padding=2, fontsize=SMALL)
        axes.set_xticks(range(len(heights)), names, fontsize=SMALL - (len(heights) > 10))
        axes.set(xlabel="Groups in the cluster", ylabel="Clusters", yticks=[], ylim=(0, 1.12 * heights.max()))
        axes.set_xlim(-0.6, len(heights) - 0.4)
        axes.set_title(
            f"Clusters: {heights.sum():,}. Groups that stay alone: {clusters[~is_merged].sum():,}."
        )
        return canvas.svg()


def _size_class_name(place: int) -> str:
    least = _SIZE_CLASSES[place]
    if place == len(_SIZE_CLASSES) - 1:
        return f">{least - 1}"
    most = _SIZE_CLASSES[place + 1] - 1
    return str(least) if least == most else f"{least}–\n{most}"


def sharing_chart(table: pd.DataFrame, counted: str = "PSMs") -> str:
    """The share of peptides and of PSMs that are shared at each level, from `shared_peptides`."""
    table = table[table["peptides"] > 0]
    if table.empty:
        return nothing_to_draw("Shared peptides", "No peptide has a protein, so nothing is shared.")
    names, places = [_LEVELS[level] for level in table["level"]], np.arange(len(table))
    shares = zip(names, table["shared_peptide_share"], strict=True)
    listed = ", ".join(f"{share:.1%} among {name.lower()}" for name, share in shares)
    largest = 100 * max(table["shared_peptide_share"].max(), table["shared_psm_share"].fillna(0).max(), 0.01)

    margins = Margins(left=78, right=8, top=22, bottom=8)
    height = margins.top + margins.bottom + 38 * len(table)
    title = f"Shared peptides and {counted}"
    with drawing(f"{title}. Peptides: {listed}.", height=height, margins=margins) as canvas:
        axes = canvas.axes
        for name, unit, shift, colour in (("peptides", "peptide", -0.2, BLUE), (counted, "psm", 0.2, PALE)):
            percent = 100 * table[f"shared_{unit}_share"].fillna(0)
            counts = zip(percent, table[f"{unit}s"], strict=True)
            labels = [f"{value:.1f}% of {whole:,} {name}" for value, whole in counts]
            bars = axes.barh(places + shift, percent, 0.36, color=colour, edgecolor=INK, linewidth=0.5)
            axes.bar_label(bars, labels, padding=4, fontsize=SMALL)
        axes.set_yticks(places, names, fontsize="medium")
        axes.set(xticks=[], xlim=(0, 2.1 * largest), ylim=(len(table) - 0.5, -0.5))
        axes.spines["bottom"].set_visible(False)
        axes.set_title(title)
        return canvas.svg()


def yield_chart(table: pd.DataFrame) -> str:
    """Protein FDR against PSM FDR, and groups and peptides against protein FDR, from `yields`."""
    if table.empty:
        return nothing_to_draw("FDR and yield", "No FDR can be drawn: that needs groups, scores and decoys.")
    logs = table.assign(**{name: np.log10(100 * table[name]) for name in ("psm_fdr", "protein_fdr")})
    description = (
        "Protein FDR against PSM FDR, and target groups and peptides against protein FDR, for thresholds on "
        "PSMs and on groups."
    )
    with drawing(description, height=300, margins=Margins(left=56, right=14, top=8, bottom=34)) as canvas:
        grid = canvas.figure.add_gridspec(2, 2, wspace=0.55, hspace=0.38)
        for place, (x, y) in _YIELD_PANELS.items():
            axes = canvas.figure.add_subplot(grid[place])
            for kind, style in _FILTERS.items():
                points = logs[logs["filter"] == kind]
                axes.plot(points[x].to_numpy(), points[y].to_numpy(), markersize=3.5, linewidth=1, **style)
            axes.set(xlabel=_MEASURES[x], ylabel=_MEASURES[y], xlim=_mark_percentages(axes.xaxis, logs[x]))
            if y == "protein_fdr":
                axes.set_ylim(_mark_percentages(axes.yaxis, logs[y]))
            else:
                axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
                axes.yaxis.set_major_formatter("{x:,.0f}")
            axes.grid()
        canvas.figure.legend(
            handles=axes.get_lines(), loc="center", bbox_to_anchor=(0.78, 0.8), handlelength=3
        )
        return canvas.svg()


def _mark_percentages(axis: Axis, logs: Column) -> tuple[float, float]:
    """Mark the whole powers of ten around the values, and return the limits of the axis."""
    low = int(np.floor(logs.min()))
    high = max(int(np.ceil(logs.max())), low + 1)
    powers = range(high, low - 1, -1 if high - low < 4 else -2)
    axis.set_ticks(powers, [f"{10.0**power:.{max(-power, 0)}f}" for power in powers])
    spare = 0.03 * (high - low)
    return low - spare, high + spare


def score_chart(histogram: Mapping[str, Sequence[float]], name: str, cut: float | None, whose: str) -> str:
    """Targets as a filled area, decoys as a dashed outline, and the lowest passing score."""
    edges = histogram["edges"]
    description = f"Distribution of {name} among targets and decoys: {whose}"
    with drawing(description, height=200, margins=Margins(60, 14, 20, 32)) as canvas:
        axes = canvas.axes
        axes.stairs(histogram["targets"], edges, fill=True, fc=PALE, ec=BLUE, linewidth=0.8, label="targets")
        axes.stairs(histogram["decoys"], edges, color=ORANGE, linewidth=1.4, linestyle="--", label="decoys")
        if cut is not None and edges[0] <= cut <= edges[-1]:
            axes.axvline(cut, color=INK, linewidth=1, label=f"lowest passing score, {cut:.3g}")
        axes.set(xlabel=short(name, 60), ylabel="PSMs")
        axes.xaxis.set_major_locator(round_ticks(6))
        axes.yaxis.set_major_locator(round_ticks(5, integer=True))
        axes.yaxis.set_major_formatter("{x:,.0f}")
        canvas.figure.legend(loc="upper center", ncols=3, borderaxespad=0)
        return canvas.svg()


def coherence_chart(shares: pd.DataFrame) -> str:
    """A dot for each row of the table of `coherence`: by process, function or either (Madhira 2016, 3.12)."""
    description = "Share of the eligible clusters that are coherent, by process and by function"
    if shares.empty:
        return nothing_to_draw(
            description, "No GO terms were tested. That needs an ontology and annotations."
        )
    if not shares["eligible"].any():
        return nothing_to_draw(description, "No cluster has two or more genes, so none can be coherent.")
    rows = shares.to_dict("records")
    with drawing(description, height=122, margins=Margins(92, 112, 22, 34)) as canvas:
        axes = canvas.axes
        axes.plot(shares["share"] * 100, range(len(rows)), "o", color=BLUE, clip_on=False, zorder=3)
        for place, row in enumerate(rows):
            words = f"{row['coherent']:,} of {row['eligible']:,} ({row['share']:.0%})"
            axes.annotate(words, (100, place), (8, 0), textcoords="offset points", va="center", size=SMALL)
        axes.set_yticks(range(len(rows)), [row["namespace"].replace("_", " ").capitalize() for row in rows])
        axes.set(xlim=(0, 100), ylim=(len(rows) - 0.5, -0.5), xlabel="Coherent clusters (% of the eligible)")
        axes.set_title(f"Clusters with two or more genes: {rows[0]['eligible']:,} of {rows[0]['clusters']:,}")
        axes.grid(axis="y")
        return canvas.svg()
