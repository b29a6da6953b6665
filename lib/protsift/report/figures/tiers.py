"""Tiered databases: their sizes, what each gained, and from which source (Deutsch 2016, figures 1 to 3)."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch, Rectangle

from protsift.arrays import Floats
from protsift.report.figures import (
    BLUE,
    COLOURS,
    GREY,
    HEIGHT,
    INK,
    SMALL,
    WIDTH,
    Margins,
    drawing,
    nothing_to_draw,
    round_ticks,
    short,
    text_width,
)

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
    with drawing(description, width, height, Margins(0, 0, 0, 0)) as canvas:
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
    if gains["relative_search_time"].notna().all():
        cost, axis_name = gains["relative_search_time"].to_numpy(), "Search time, relative to tier 1"
    else:
        cost, axis_name = (
            (gains["entries"] / gains["entries"].iloc[0]).to_numpy(),
            "Entries, relative to tier 1",
        )
    percent = gains["cumulative_gain"].to_numpy() * 100
    labels = [
        "Tier {tier}: {cumulative_peptides:,} peptides, {cumulative_proteins:,} proteins".format_map(row)
        for row in gains.to_dict("records")
    ]
    margins = Margins(52, max(map(text_width, labels)) + 28, 12, 34)
    room = max(HEIGHT - margins.top - margins.bottom, _LINE * (len(gains) + 1))
    width, height = margins.left + 210 + margins.right, margins.top + room + margins.bottom
    with drawing(description, width, height, margins) as canvas:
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
    with drawing(description, width, HEIGHT, margins) as canvas:
        axes, places, tops = canvas.axes, np.arange(len(later)), np.zeros(len(later))
        keys: list[Artist] = []
        for (_, heights), colour, hatch in zip(stacks.items(), COLOURS, _HATCHES, strict=False):
            fill, has_any = _tint(colour, 0.5), heights.to_numpy() > 0
            style: dict[str, Any] = {"facecolor": fill, "hatch": hatch, "edgecolor": INK, "linewidth": 0.5}
            axes.bar(places[has_any] - 0.1, heights[has_any], 0.55, tops[has_any], **style)
            keys.append(Patch(**style))
            tops = tops + heights.to_numpy()
        for place, top, total in zip(places - 0.1, tops, totals, strict=True):
            axes.annotate(total, (place, top), (0, 3), textcoords="offset points", ha="center", size=SMALL)
        keys, names = keys[::-1], names[::-1]  # as they are stacked
        decoys = later["decoy_peptides"].to_numpy() * to_percent
        if gains["decoy_peptides"].any():
            keys.append(axes.bar(places + 0.3, decoys, 0.14, color=INK)[0])
            names.append("Decoy peptides")
        axes.set_xticks(places - 0.1, [f"Tier {tier}" for tier in later["tier"]])
        axes.set(xlim=(-0.6, len(later) - 0.5), ylim=(0, max(tops.max(), decoys.max()) * 1.08 or 1))
        axes.set_ylabel("Peptides gained (% of tier 1)")
        if keys:
            axes.legend(keys, names, loc="upper left", bbox_to_anchor=(1.01, 1), handleheight=1.5)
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
