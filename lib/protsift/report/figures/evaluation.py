"""Figures of `evaluate`: lists' overlap, ROC curves and agreement, and the coherence of clusters."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from protsift.evaluate.comparison import Pair
from protsift.report.figures import (
    AT_THE_RIGHT,
    BLUE,
    COLOURS,
    GREY,
    ORANGE,
    PALE,
    SMALL,
    WIDTH,
    Margins,
    count_ticks,
    drawing,
    look_of,
    nothing_to_draw,
    short,
    text_width,
    visible,
)

MOST_PAIRS = 28  # those of eight engines
_PARTS = {"in all tables": BLUE, "in some": PALE, "in this one only": "white"}
_DASHES = ("-", "--", "-.", ":")
# By the number of sides that call a group changed.
_KINDS = (("changed in neither", ".", COLOURS[-1]), ("in one", "x", ORANGE), ("in both", "^", BLUE))


def comparison_chart(counts: pd.DataFrame) -> str:
    """An SVG of each table's groups, by how many other tables have them. `counts` is from `compare_lists`."""
    description = "Groups in each table"
    if counts.empty:
        return nothing_to_draw(description, "There are no tables to compare.")
    names = [_short_name(str(name)) for name in counts["table"]]
    totals = [
        f"{row['groups']:,}" + (f" ({row['true']:,} true)" if "true" in row else "")
        for row in counts.to_dict("records")
    ]
    margins = Margins(max(map(text_width, names)) + 10, max(map(text_width, totals)) + 10, 22, 32)
    width = max(WIDTH, margins.left + margins.right + 180)
    parts = (counts["in_all"], counts["groups"] - counts["in_all"] - counts["only_here"], counts["only_here"])
    with drawing(description, margins, 54 + 18 * len(counts), width) as canvas:
        axes, places, ends = canvas.axes, np.arange(len(counts)), np.zeros(len(counts))
        for (label, fill), part in zip(_PARTS.items(), parts, strict=True):
            bars = axes.barh(places, part, 0.68, ends, color=fill, edgecolor=BLUE, linewidth=0.6, label=label)
            ends = ends + part.to_numpy()
        axes.bar_label(bars, totals, padding=4, size=SMALL)
        axes.set(xlim=(0, max(ends.max(), 1) * 1.005), ylim=(len(counts) - 0.4, -0.6), xlabel="Groups")
        axes.set_yticks(places, names)
        axes.tick_params(axis="y", length=0)
        count_ticks(axes.xaxis, 5)
        canvas.figure.legend(loc="upper center", ncols=3, borderaxespad=0.2)
        return canvas.svg()


def roc_chart(curves: pd.DataFrame, counts: pd.DataFrame) -> str:
    """The `curves` of `roc_curves`, each named with its area from the `counts` of `compare_lists`."""
    description = "ROC curve of each list"
    if curves.empty:
        return nothing_to_draw(
            description,
            "There is no ROC curve. It needs an answer key, and a list with scores that has both true and "
            "false groups.",
        )
    areas = dict(zip(counts["table"], counts["roc_area"], strict=True))
    lists = list(curves.groupby("table", sort=False))
    labels = [f"{_short_name(str(name))} ({areas[name]:.3f})" for name, _ in lists]
    side, legend_width = 200, max(map(text_width, [*labels, "Area under the curve"])) + 52
    margins = Margins(42, legend_width, 8, max(34, 24 + 12.5 * len(lists) - side))
    with drawing(description, margins, 8 + side + margins.bottom, 42 + side + legend_width) as canvas:
        axes = canvas.axes
        _unit_square(axes)
        for place, (label, (_, points)) in enumerate(zip(labels, lists, strict=True)):
            colour, marker = look_of(place)
            style: dict[str, Any] = {"color": colour, "ls": _DASHES[place % len(_DASHES)], "lw": 1.2, "ms": 4}
            x, y = points["false_positive_rate"].to_numpy(), points["true_positive_rate"].to_numpy()
            axes.plot(x, y, marker=marker, markevery=[], label=label, **style)
            # x + y grows along a curve. Each curve has its marks at other places, so that none hides another.
            marked = (np.arange(4) + (place + 0.5) / len(lists)) / 2
            axes.plot(np.interp(marked, x + y, x), np.interp(marked, x + y, y), marker, color=colour, ms=4)
        axes.set(xlabel="False positive rate", ylabel="True positive rate")
        axes.legend(title="Area under the curve", alignment="left", handlelength=3, **AT_THE_RIGHT)
        return canvas.svg()


def agreement_chart(pairs: Sequence[Pair]) -> str:
    """A panel for each of the `pairs` of `pair_up`: its groups' p-values against each other."""
    description = "P-values of the same groups in two analyses"
    if not pairs:
        return nothing_to_draw(
            description,
            "There are no p-values to compare. That needs two tables of differences with the same contrast, "
            "or a ranking of combine-engines.",
        )
    shown = pairs[:MOST_PAIRS]
    columns = math.ceil(math.sqrt(len(shown))) if len(shown) <= 4 else 3 if len(shown) <= 9 else 4
    rows = math.ceil(len(shown) / columns)
    side, left, above, below = 220 if len(shown) == 1 else 140, 56, 18, 46
    width, height = max(columns * (left + side) + 12, 320), 36 + rows * (above + side + below)
    with drawing(description, Margins(), height, width) as canvas:
        for place, pair in enumerate(shown):
            row, column = divmod(place, columns)
            x, y = left + column * (left + side), below + (rows - 1 - row) * (above + side + below)
            axes = canvas.figure.add_axes((x / width, y / height, side / width, side / height))
            _scatter(axes, pair, side)
        title = "P-values of the same groups"
        if len(shown) < len(pairs):
            title += f", for the first {len(shown)} of {len(pairs):,} pairs"
        keys, labels = axes.get_legend_handles_labels()
        canvas.figure.legend(keys, labels, title=title, loc="upper center", ncols=3, borderaxespad=0.2)
        return canvas.svg()


def _scatter(axes: Axes, pair: Pair, side: float) -> None:
    """Raw p-values where both sides have them, since most adjusted ones can lie on one spot."""
    _unit_square(axes)
    has_raw = (pair.a["p_value"].notna() & pair.b["p_value"].notna()).any()
    column, kind = ("p_value", "Raw") if has_raw else ("p_adjusted", "Adjusted")
    points = np.column_stack([pair.a[column], pair.b[column]])
    is_tested = np.isfinite(points).all(axis=1)
    sides_changed = np.abs(pair.a["change"].to_numpy()) + np.abs(pair.b["change"].to_numpy())
    for number, (label, marker, colour) in enumerate(_KINDS):
        spots = visible(axes, points[is_tested & (sides_changed == number)])
        axes.plot(*spots.T, marker, color=colour, ms=3.5, mew=0.7 if marker == "x" else 0, label=label)
    r = pair.correlation(column)
    correlation = "" if np.isnan(r) else f"r = {r:.3f}, "
    axes.set_title(f"{kind}: {correlation}n = {is_tested.sum():,}", size=SMALL, pad=4)
    axes.set_xlabel(_in_two_lines(pair.name_a, side), size=SMALL)
    axes.set_ylabel(_in_two_lines(pair.name_b, side), size=SMALL)


def coherence_chart(shares: pd.DataFrame) -> str:
    """A dot for each row of the table of `coherence`: by process, function or either (Madhira 2016, 3.12)."""
    description = "Share of the eligible clusters that are coherent, by process and by function"
    if shares.empty:
        reason = "No GO terms were tested. That needs an ontology and annotations."
        return nothing_to_draw(description, reason)
    if not shares["eligible"].any():
        return nothing_to_draw(description, "No cluster has two or more genes, so none can be coherent.")
    rows = shares.to_dict("records")
    with drawing(description, Margins(92, 112, 22, 34), 122) as canvas:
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


def _short_name(name: str) -> str:
    """A table's name and that of its contrast are cut apart, so that both keep their ends."""
    parts = name.split(": ", 1)
    return name if len(name) <= 44 else ": ".join(short(part, 56 // len(parts)) for part in parts)


def _in_two_lines(name: str, room: float) -> str:
    """A table's name over that of its contrast or engine, each cut to fit."""
    lines = []
    for line in name.split(": ", 1):
        most = min(len(line), 80)
        while text_width(short(line, most)) > room:
            most -= 1
        lines.append(short(line, most))
    return "\n".join(lines)


def _unit_square(axes: Axes) -> None:
    """Both axes from 0 to 1, with the diagonal."""
    axes.plot([0, 1], [0, 1], color=GREY, linewidth=0.6)
    axes.set(xlim=(-0.025, 1.025), ylim=(-0.025, 1.025))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks([0, 0.2, 0.4, 0.6, 0.8, 1], ["0", "0.2", "0.4", "0.6", "0.8", "1"])
