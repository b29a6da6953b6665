"""Figures of what was identified: scores, clusters, shared peptides, yields, and the gains of tiers."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_rgb
from matplotlib.patches import Rectangle

from protsift.arrays import Column, Floats
from protsift.report.figures import (
    AT_THE_RIGHT,
    BLUE,
    COLOURS,
    GREY,
    HEIGHT,
    INK,
    ORANGE,
    PALE,
    SMALL,
    WIDTH,
    Margins,
    count_ticks,
    drawing,
    nothing_to_draw,
    round_ticks,
    short,
    text_width,
)

# The bars of the clusters, by their least size.
_SIZE_CLASSES = {n: str(n) for n in range(2, 11)} | {
    11: "11–\n20",
    21: "21–\n50",
    51: "51–\n100",
    101: ">100",
}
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


def score_chart(histogram: Mapping[str, Sequence[float]], name: str, cut: float | None, whose: str) -> str:
    """Targets as a filled area, decoys as a dashed outline, and the lowest passing score."""
    edges = histogram["edges"]
    description = f"Distribution of {name} among targets and decoys: {whose}"
    with drawing(description, Margins(60, 14, 20, 32), 200) as canvas:
        axes = canvas.axes
        axes.stairs(histogram["targets"], edges, fill=True, fc=PALE, ec=BLUE, linewidth=0.8, label="targets")
        axes.stairs(histogram["decoys"], edges, color=ORANGE, linewidth=1.4, linestyle="--", label="decoys")
        if cut is not None and edges[0] <= cut <= edges[-1]:
            axes.axvline(cut, color=INK, linewidth=1, label=f"lowest passing score, {cut:.3g}")
        axes.set(xlabel=short(name, 60), ylabel="PSMs")
        axes.xaxis.set_major_locator(round_ticks(6))
        count_ticks(axes.yaxis, 5)
        canvas.figure.legend(loc="upper center", ncols=3, borderaxespad=0)
        return canvas.svg()


def cluster_size_chart(table: pd.DataFrame) -> str:
    """The clusters of two or more groups by their size, from `cluster_sizes`."""
    sizes, clusters = table["size"].to_numpy(dtype=np.int64), table["clusters"].to_numpy(dtype=np.int64)
    is_merged = sizes > 1
    if not is_merged.any():
        return nothing_to_draw("Cluster sizes", "No target groups were merged, so there are no clusters.")
    size_class = np.searchsorted(list(_SIZE_CLASSES), sizes[is_merged], side="right") - 1
    heights = np.bincount(size_class, clusters[is_merged], _FEWEST_BARS).astype(np.int64)
    names = list(_SIZE_CLASSES.values())[: len(heights)]
    labels = [f"{height:,}" if height else "" for height in heights]

    bars = [f"size {name}: {label}" for name, label in zip(names, labels, strict=True) if label]
    listed = "; ".join(bars).replace("\n", "")
    margins = Margins(left=22, right=8, top=22, bottom=44 if "\n" in "".join(names) else 34)
    with drawing(f"Target clusters by their number of groups. {listed}.", margins, 190) as canvas:
        axes = canvas.axes
        axes.bar_label(axes.bar(range(len(heights)), heights, color=BLUE), labels, padding=2, fontsize=SMALL)
        axes.set_xticks(range(len(heights)), names, fontsize=SMALL - (len(heights) > 10))
        axes.set(xlabel="Groups in the cluster", ylabel="Clusters", yticks=[], ylim=(0, 1.12 * heights.max()))
        axes.set_xlim(-0.6, len(heights) - 0.4)
        axes.set_title(
            f"Clusters: {heights.sum():,}. Groups that stay alone: {clusters[~is_merged].sum():,}."
        )
        return canvas.svg()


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
    with drawing(f"{title}. Peptides: {listed}.", margins, height) as canvas:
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
    with drawing(description, Margins(left=56, right=14, top=8, bottom=34), 300) as canvas:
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
                count_ticks(axes.yaxis, 5)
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


# Tiered databases: their sizes, what each gained, and from which source (Deutsch 2016, figures 1 to 3)

_LINE = 12  # the room of a label
_HATCHES = ("", "////", "....", "\\\\\\\\", "xxxx", "||||", "++++", "oo")
_SIZES = {"entries": "Protein entries", "distinct_peptides": "Distinct peptides"}


def size_chart(statistics: pd.DataFrame) -> str:
    """A square per row of the table of `db-stats`, whose area stands for its entries; and so for peptides."""
    labels = {
        column: [
            f"{short(name, 40)}: {count:,}"
            for name, count in zip(statistics["database"], statistics[column], strict=True)
        ]
        for column in _SIZES
    }
    side, above = max(130, _LINE * (len(statistics) + 1)), 22
    room = side + 36 + max(text_width(label) for own in labels.values() for label in own)
    columns, rows = (2, 1) if room <= 280 else (1, 2)
    width, height = columns * (room + 8), rows * (side + above) + 6
    description = "Sizes of the databases, as the areas of squares"
    with drawing(description, Margins(), height, width) as canvas:
        for place, (column, title) in enumerate(_SIZES.items()):
            x, y = 6 + place % columns * (room + 8), 6 + (rows - 1 - place // columns) * (side + above)
            axes = canvas.figure.add_axes((x / width, y / height, side / width, side / height))
            axes.set_title(title)
            _squares(axes, statistics[column].to_numpy(dtype=float), labels[column], side)
        return canvas.svg()


def _squares(axes: Axes, counts: Floats, labels: list[str], side: float) -> None:
    """All share their lower left corner. A line leads from each one's upper right corner to its label."""
    axes.set(xlim=(0, side), ylim=(0, side))
    axes.set_axis_off()
    order = np.argsort(counts, kind="stable")
    edges = side * np.sqrt(counts[order] / max(counts.max(), 1))
    heights = _spread(edges, _LINE / 2, side)
    for place in reversed(range(len(order))):
        edge, height = edges[place], heights[place]
        fill = _tint(BLUE, 0.55 - 0.45 * place / max(len(order) - 1, 1))
        axes.add_patch(Rectangle((0, 0), edge, edge, facecolor=fill, edgecolor=INK, lw=0.7, clip_on=False))
        axes.plot([edge, side + 4, side + 20], [edge, edge, height], ":", color=INK, lw=0.6, clip_on=False)
        axes.text(side + 23, height, labels[order[place]], va="center", size=SMALL)


def gain_chart(gains: pd.DataFrame) -> str:
    """The peptides gained up to each tier, against its search time or else its size.

    `gains` is from `tier_gains` and `with_costs`.
    """
    description = "Peptides gained up to each tier"
    if reason := _why_no_gain(gains):
        return nothing_to_draw(description, reason)
    cost, axis_name = gains["relative_search_time"], "Search time, relative to tier 1"
    if cost.isna().any():
        cost, axis_name = gains["entries"] / gains["entries"].iloc[0], "Entries, relative to tier 1"
    percent = gains["cumulative_gain"].to_numpy() * 100
    labels = [
        "Tier {tier}: {cumulative_peptides:,} peptides, {cumulative_proteins:,} proteins".format_map(row)
        for row in gains.to_dict("records")
    ]
    margins = Margins(52, max(map(text_width, labels)) + 28, 12, 34)
    room = max(HEIGHT - margins.top - margins.bottom, _LINE * (len(gains) + 1))
    width, height = margins.left + 210 + margins.right, margins.top + room + margins.bottom
    with drawing(description, margins, height, width) as canvas:
        axes, right, top = canvas.axes, cost.max() * 1.05, percent.max() * 1.05 or 1
        axes.plot(cost, percent, "o-", color=BLUE, ms=4.5, linewidth=1.2, clip_on=False, zorder=3)
        heights = _spread(percent / top * room, _LINE / 2, room) / room * top
        for x, y, label_y, label in zip(cost, percent, heights, labels, strict=True):
            axes.plot([x, right, right * 1.07], [y, y, label_y], ":", color=GREY, lw=0.8, clip_on=False)
            axes.text(right * 1.085, label_y, label, va="center", size=SMALL)
        axes.set(xlim=(0, right), ylim=(0, top), xlabel=axis_name, ylabel="Peptides gained (% of tier 1)")
        axes.xaxis.set_major_locator(round_ticks(6))
        return canvas.svg()


def source_chart(sources: pd.DataFrame, gains: pd.DataFrame) -> str:
    """A bar per later tier, stacked by the `sources` of `source_gains`, and its decoys from the `gains`."""
    description = "Peptides that each tier gained, by source"
    if reason := _why_no_gain(gains):
        return nothing_to_draw(description, reason)
    later, to_percent = gains.iloc[1:], 100 / gains["peptides"].iloc[0]
    stacks = _stacks(sources, later["tier"]) * to_percent
    names = [short(name, 40) for name in stacks.columns]
    totals = [f"+{count:,}" for count in later["peptides"]]
    margins = Margins(52, max(map(text_width, [*names, "Decoy peptides"])) + 44, 12, 24)
    width = max(WIDTH, margins.left + margins.right + 48 * len(later))
    with drawing(description, margins, HEIGHT, width) as canvas:
        axes, places, tops = canvas.axes, np.arange(len(later)), np.zeros(len(later))
        keys = []
        for (_, heights), colour, hatch in zip(stacks.items(), COLOURS, _HATCHES, strict=False):
            style: dict[str, Any] = {
                "facecolor": _tint(colour, 0.5),
                "hatch": hatch,
                "edgecolor": INK,
                "lw": 0.5,
            }
            has_any = heights.to_numpy() > 0
            keys.append(axes.bar(places[has_any] - 0.1, heights[has_any], 0.55, tops[has_any], **style))
            tops = tops + heights.to_numpy()
        for place, top, total in zip(places - 0.1, tops, totals, strict=True):
            axes.annotate(total, (place, top), (0, 3), textcoords="offset points", ha="center", size=SMALL)
        keys, names = keys[::-1], names[::-1]  # as they are stacked
        decoys = later["decoy_peptides"].to_numpy() * to_percent
        if gains["decoy_peptides"].any():
            keys.append(axes.bar(places + 0.3, decoys, 0.14, color=INK))
            names.append("Decoy peptides")
        axes.set_xticks(places - 0.1, [f"Tier {tier}" for tier in later["tier"]])
        axes.set(xlim=(-0.6, len(later) - 0.5), ylim=(0, max(tops.max(), decoys.max()) * 1.08 or 1))
        axes.set_ylabel("Peptides gained (% of tier 1)")
        if keys:
            axes.legend(keys, names, handleheight=1.5, **AT_THE_RIGHT)
        return canvas.svg()


def _stacks(sources: pd.DataFrame, tiers: pd.Series) -> pd.DataFrame:
    """The new peptides by tier and source, the largest source first. The smallest are joined if need be."""
    gained = sources[sources["tier"].isin(tiers) & (sources["peptides"] > 0)]
    stacks = gained.pivot(index="tier", columns="source", values="peptides").reindex(tiers).fillna(0)
    stacks = stacks[stacks.sum().sort_values(ascending=False, kind="stable").index]
    stacks = stacks.rename(columns=lambda name: name.replace(";", " and "))
    if stacks.shape[1] > len(_HATCHES):
        rest = stacks.iloc[:, len(_HATCHES) - 1 :]
        stacks = stacks.drop(columns=rest.columns).assign(**{f"{rest.shape[1]} others": rest.sum(axis=1)})
    return stacks


def _why_no_gain(gains: pd.DataFrame) -> str:
    if len(gains) < 2:
        return "There is only one tier, so there is no gain to show."
    if not gains["peptides"].iloc[0]:
        return "No target peptide is in the first tier, so a gain cannot be shown as a share of it."
    return ""


def _spread(wanted: Floats, lowest: float, highest: float) -> Floats:
    """Heights for labels, near the `wanted` ones, which rise, but at least a line apart."""
    lines = _LINE * np.arange(len(wanted))
    pushed_up = np.maximum.accumulate(np.maximum(wanted - lines, lowest))
    return np.asarray(np.minimum(pushed_up, highest - lines[-1]) + lines)


def _tint(colour: str, strength: float) -> tuple[float, float, float]:
    red, green, blue = (1 - strength * (1 - part) for part in to_rgb(colour))
    return red, green, blue
