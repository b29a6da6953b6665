"""Figures of the quantities: panels per sample, principal components, heat maps and the volcano plot."""

import itertools
import json
import re
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize

from protsift.arrays import Bools, Floats, Ints
from protsift.psms.columns import numbers
from protsift.quant import calls
from protsift.quant.qc import Components
from protsift.report.figures import (
    AT_THE_RIGHT,
    BLUE,
    GREY,
    INK,
    ORANGE,
    SMALL,
    WIDTH,
    Canvas,
    Label,
    Margins,
    add_labels,
    drawing,
    look_of,
    round_ticks,
    short,
    text_width,
    visible,
)

NAME_SIZE = 7
_LONG_NAME, _LONGEST_NAME = 12, 26


class SampleAxis:
    """Samples along an axis, with replicates side by side. Their values stay in the order of the design.

    A sample without a condition has an empty one. `flagged` are the places of those that stand out.
    """

    def __init__(
        self, samples: Sequence[str], conditions: Sequence[str], flagged: Sequence[int] = ()
    ) -> None:
        self.samples, self.conditions, self.flagged = samples, conditions, flagged
        self.names = _short_names(list(samples))
        self.condition_names = list(dict.fromkeys(conditions))
        self.condition = np.array([self.condition_names.index(name) for name in conditions], dtype=int)
        self.order = np.argsort(self.condition, kind="stable")
        self.colours = [look_of(number)[0] for number in self.condition[self.order]]  # in that order

    def has_room_for_names(self, length: float) -> bool:
        return length / max(len(self.samples), 1) >= NAME_SIZE + 1

    def depth_of_names(self, length: float) -> float:
        """The margin that the names need, along an axis of this length."""
        if not self.has_room_for_names(length):
            return 22
        widest = max((text_width(name, NAME_SIZE) for name in self.names), default=0)
        return 9 + widest * (1.12 if self.flagged else 1)  # their names are bold

    def name_samples(self, axes: Axes, along: str = "x") -> None:
        """The sample at place n of the `order` stands at n."""
        axis, length = (axes.xaxis, axes.bbox.width) if along == "x" else (axes.yaxis, axes.bbox.height)
        axis.set_ticks([])
        if not self.has_room_for_names(length):
            axis.set_label_text(f"{len(self.samples):,} samples")
            return
        for place, sample in enumerate(self.order.tolist()):
            weight = "bold" if sample in self.flagged else "normal"
            _name_at(axes, along, place, self.names[sample], weight=weight)

    def height_of_conditions(self, length: float) -> float:
        """The margin that `name_conditions` needs."""
        if not any(self.conditions):
            return 8
        if self._turn(length) != 90:
            return 22
        return 14 + max(text_width(short(name, 18)) for name in self.condition_names)

    def name_conditions(self, axes: Axes) -> None:
        """A bar in its colour over each condition's samples, with its name where the names have room."""
        if not any(self.conditions):
            return
        frame, point, turn = axes.get_xaxis_transform(), 1 / axes.bbox.height, self._turn(axes.bbox.width)
        ends = np.cumsum([0, *np.bincount(self.condition)]) - 0.5
        gap = min(0.15, len(self.samples) / axes.bbox.width)
        colours = [look_of(number)[0] for number in range(len(self.condition_names))]
        heights = np.full(len(colours), 1 + 4 * point)
        axes.hlines(heights, ends[:-1] + gap, ends[1:] - gap, colours, lw=3, transform=frame, clip_on=False)
        for name, (start, end) in zip(self.condition_names, itertools.pairwise(ends), strict=True):
            if turn is not None:
                place, words = ((start + end) / 2, 1 + 8 * point), short(name, 18)
                axes.text(*place, words, transform=frame, rotation=turn, ha="center", va="bottom", size=SMALL)

    def _turn(self, length: float) -> int | None:
        """The angle at which the conditions' names fit, or None."""
        room = np.bincount(self.condition) * length / len(self.samples)
        widths = np.array([text_width(short(name, 18)) + 3 for name in self.condition_names])
        return 0 if (widths <= room).all() else 90 if room.min() >= SMALL else None


def _name_at(axes: Axes, along: str, place: int, name: str, **style: Any) -> None:
    """Like a tick's label, but as plain text, which matplotlib draws several times as fast."""
    if along == "x":
        x, y, frame, turn = float(place), -4 / axes.bbox.height, axes.get_xaxis_transform(), 90
    else:
        x, y, frame, turn = -4 / axes.bbox.width, float(place), axes.get_yaxis_transform(), 0
    style |= {"rotation_mode": "anchor", "ha": "right", "va": "center", "size": NAME_SIZE}
    axes.text(x, y, name, transform=frame, rotation=turn, **style)


def _short_names(names: list[str]) -> list[str]:
    """Long names lose the start and the end that they all have."""
    if len(names) > 1 and max(map(len, names)) > _LONG_NAME:
        start, end = _common_start(names), _common_start([name[::-1] for name in names])
        if start + end < min(map(len, names)):
            names = [name[start : len(name) - end] for name in names]
    return [short(name, _LONGEST_NAME) for name in names]


def _common_start(names: list[str]) -> int:
    """Its length, up to its last separator."""
    common = itertools.takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    found = re.match(r".*[\W_]", "".join(letters[0] for letters in common))
    return found.end() if found else 0


_PANEL, _GAP, _LEFT, _RIGHT = 82, 12, 72, 8
_MOST_LABELS, _MOST_LETTERS = 30, 200  # more would hide the points
_MOST_IN_A_LEGEND = 16
Panels = dict[str, Floats | Ints]  # by label. Per sample, one value for a bar, or five quantiles for a box


def per_sample_chart(description: str, axis: SampleAxis, panels: Panels, same_scale: bool = False) -> str:
    """Bars or boxes in panels, one below the other. A box holds half of the values, and its line 90%."""
    length = WIDTH - _LEFT - _RIGHT
    margins = Margins(_LEFT, _RIGHT, axis.height_of_conditions(length), axis.depth_of_names(length))
    height = margins.top + margins.bottom + len(panels) * (_PANEL + _GAP) - _GAP
    with drawing(description, margins, height) as canvas:
        grid = canvas.figure.subplots(
            len(panels), squeeze=False, sharey=same_scale, gridspec_kw={"hspace": _GAP / _PANEL}
        )
        for axes, (label, values) in zip(grid[:, 0], panels.items(), strict=True):
            _draw_panel(axes, axis, label, values[axis.order].astype(float))
        axis.name_conditions(grid[0, 0])
        axis.name_samples(grid[-1, 0])
        return canvas.svg()


def _draw_panel(axes: Axes, axis: SampleAxis, label: str, values: Floats) -> None:
    places, width = np.arange(len(values)), min(0.78 * axes.bbox.width / len(values), 28)
    if values.ndim == 1:
        axes.vlines(places, 0, np.nan_to_num(values), axis.colours, linewidth=width)
        axes.set_ylim(0, 1.05 * max(np.nan_to_num(values).max(), 1))
    else:
        lowest, lower, median, upper, highest = np.ma.masked_invalid(values).T
        axes.vlines(places, lowest, highest, INK, linewidth=min(0.7, width / 3))
        axes.vlines(places, lower, upper, axis.colours, linewidth=width)
        axes.plot(places, median, "_", color=INK, markersize=width, markeredgewidth=1.2)
    axes.set(xlim=(-0.5, len(places) - 0.5), xticks=[], ylabel=label)
    axes.yaxis.set_major_locator(round_ticks(4, integer=values.ndim == 1))
    axes.yaxis.set_major_formatter("{x:,.10g}")
    axes.yaxis.set_label_coords((25 - _LEFT) / axes.bbox.width, 0.5)
    axes.grid(axis="y")


def components_chart(components: Components, axis: SampleAxis, height: float) -> str:
    """The samples by their first two principal components, with a ring around each that stands out.

    The attribute `data-points` has each one's place and name, for a script.
    """
    scores, is_known = components.scores, ~np.isnan(components.scores[:, 0])
    names = [short(name, 18) or "no condition" for name in axis.condition_names]
    has_legend = any(axis.conditions) and len(names) <= _MOST_IN_A_LEGEND
    margins = Margins(42, 34 + max(map(text_width, names)) if has_legend else 10, 10, 32)
    with drawing("The samples by their first two principal components", margins, height) as canvas:
        axes = canvas.axes
        for number, name in enumerate(names):
            colour, marker = look_of(number)
            own = scores[axis.condition == number]
            size = 6.5 if len(scores) < 60 else 4.5
            axes.plot(*own.T, marker, color=colour, ms=size, mec="white", mew=0.4, label=name)
        axes.plot(*scores[list(axis.flagged)].T, "o", ms=14, mfc="none", mec=INK, mew=1.1)
        (x, y), (first, second) = scores[is_known].T, components.shares
        axes.set(xlabel=f"Component 1 ({first:.0%} of the variance)", xlim=_with_room(x))
        axes.set(ylabel=f"Component 2 ({second:.0%} of the variance)", ylim=_with_room(y))
        axes.locator_params(nbins=5, steps=[1, 2, 5, 10])
        if has_legend:
            axes.legend(handlelength=1.2, **AT_THE_RIGHT)

        have_room = len(scores) <= _MOST_LABELS and sum(map(len, axis.names)) <= _MOST_LETTERS
        others = np.flatnonzero(is_known).tolist() if have_room else []
        named = [sample for sample in dict.fromkeys([*axis.flagged, *others]) if is_known[sample]]
        labels = [
            Label(scores[one, 0], scores[one, 1], axis.names[one], one in axis.flagged) for one in named
        ]
        add_labels(axes, labels, scores[is_known], _MOST_LABELS)
        points = [
            [round(x, 1), round(height - y, 1), axis.samples[one], axis.conditions[one]]
            for one, (x, y) in enumerate(axes.transData.transform(scores).tolist())
            if is_known[one]
        ]
        return canvas.svg(points=json.dumps(points))


def _with_room(values: Floats) -> tuple[float, float]:
    """The ends of an axis, with room for labels."""
    room = 0.14 * max(float(np.ptp(values)), 0.01)
    return float(values.min()) - room, float(values.max()) + room


_MOST_DRAWN_CELLS = 2500  # more are one embedded picture, with a pixel for each
_MOST_NAMED_SAMPLES = 40
_SHADES = 21
_ROW, _HEAT_MAP_RIGHT = 9, 63


def changes_chart(log2: Floats, names: Sequence[str] | None, axis: SampleAxis, noun: str = "proteins") -> str:
    """Protein by sample, each against its own mean. Each of the `names` is in a group with the id `row-N`."""
    centred = log2 - np.nanmean(log2, axis=1, keepdims=True)
    reach = max(0.5, float(np.nanquantile(np.abs(centred), 0.98)))
    labels = [short(name, 24) for name in names or ()]
    left = 10 + max((text_width(label, NAME_SIZE) for label in labels), default=14)
    length = WIDTH - left - _HEAT_MAP_RIGHT
    margins = Margins(left, _HEAT_MAP_RIGHT, axis.height_of_conditions(length), axis.depth_of_names(length))
    height = margins.top + margins.bottom + (max(_ROW * len(labels), 110) if labels else 360)
    with drawing(f"Heat map of {len(log2):,} changed {noun}", margins, height) as canvas:
        axes = canvas.axes
        _draw_cells(
            canvas, centred[:, axis.order], "RdBu_r", Normalize(-reach, reach), "log2 ratio to the mean"
        )
        axes.set(yticks=[], ylabel="" if labels else f"{len(log2):,} {noun}")
        for row, label in enumerate(labels):
            _name_at(axes, "y", row, label, gid=f"row-{row}")
        axis.name_samples(axes)
        axis.name_conditions(axes)
        return canvas.svg()


def correlation_chart(correlations: Floats, axis: SampleAxis) -> str:
    """Sample by sample."""
    side = WIDTH - _HEAT_MAP_RIGHT - axis.depth_of_names(WIDTH)
    if len(axis.samples) <= _MOST_NAMED_SAMPLES:
        side = max(side, _ROW * len(axis.samples))
    depth = axis.depth_of_names(side)
    margins = Margins(depth, _HEAT_MAP_RIGHT, axis.height_of_conditions(side), depth)
    width, height = depth + side + _HEAT_MAP_RIGHT, margins.top + side + depth
    with drawing("Correlation between the samples", margins, height, width) as canvas:
        scale = Normalize(min(float(np.nanmin(correlations)), 0.99), 1)
        _draw_cells(canvas, correlations[np.ix_(axis.order, axis.order)], "YlGnBu", scale, "Pearson's r")
        axis.name_samples(canvas.axes, "x")
        axis.name_samples(canvas.axes, "y")
        axis.name_conditions(canvas.axes)
        return canvas.svg()


def _draw_cells(canvas: Canvas, values: Floats, colours: str, scale: Normalize, meaning: str) -> None:
    """The first row is at the top. A missing value is grey."""
    axes, (rows, columns) = canvas.axes, values.shape
    shades = mpl.colormaps[colours].resampled(_SHADES).with_extremes(bad=GREY)
    if values.size <= _MOST_DRAWN_CELLS:
        edges = np.arange(columns + 1) - 0.5, np.arange(rows + 1) - 0.5
        axes.pcolormesh(
            *edges, values, cmap=shades, norm=scale, edgecolors="face", linewidth=0.2, clip_on=False
        )
    else:
        axes.imshow(values, cmap=shades, norm=scale, interpolation="none", aspect="auto")
    axes.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5))
    axes.spines[:].set_visible(False)

    across, up = 1 / axes.bbox.width, 1 / axes.bbox.height
    key = axes.inset_axes((1 + 8 * across, 1 - 105 * up, 8 * across, 100 * up))
    bar = canvas.figure.colorbar(mpl.cm.ScalarMappable(scale, shades), cax=key, ticks=round_ticks(4))
    bar.set_label(meaning, size=SMALL, labelpad=2)
    key.tick_params(labelsize=NAME_SIZE, length=2, pad=2)


LEAST_P = 1e-300
_MARGINS = Margins(left=42, right=10, top=30, bottom=32)
_MOST_PROTEIN_LABELS, _TRIED_LABELS = 12, 40
_TALLEST_STRAIGHT_AXIS = 25  # above it, a few tiny p-values would press all others into one line
_TICKS_OF_A_TALL_AXIS = (0, 2, 5, 10, 20, 50, 100, 200, 300)


def volcano_chart(
    rows: pd.DataFrame, names: Sequence[str], name: calls.ContrastName, alpha: float | None, height: float
) -> str:
    """By their `call`, proteins are triangles that point their way, or rings if shared peptides carry them.

    The attribute `data-frame` lets a script find a point: the axes' left, top, right and bottom, the ends of
    x and the top of y, the power that y is drawn with, and 1 if y is of the adjusted p-values.
    """
    change = numbers(rows, "log2_fold_change")
    p, cut, is_adjusted = _heights(rows, alpha)
    y = -np.log10(np.maximum(p, LEAST_P))
    is_drawn = np.isfinite(change) & ~np.isnan(y)
    up, down, shared = (
        is_drawn & rows["call"].isin(kinds).to_numpy() for kinds in (calls.RISES, calls.FALLS, [calls.SHARED])
    )
    threshold = [] if cut is None else [-np.log10(max(cut, LEAST_P))]
    least = 0.01 if name.is_slope else 1  # the unit of a covariate may be small
    reach = round(1.12 * max(least, np.abs(change[is_drawn]).max(initial=0)), 3)
    top = round(1.1 * max(2, *threshold, y[is_drawn].max(initial=0)), 3)
    power = 0.5 if top > _TALLEST_STRAIGHT_AXIS else 1

    description = f"Volcano plot of {name.title}: {up.sum():,} up and {down.sum():,} down"
    with drawing(description, _MARGINS, height) as canvas:
        axes = canvas.axes
        _set_up(axes, reach, top, power, "adjusted p" if is_adjusted else "p")
        axes.set_xlabel(f"log2 fold change, {calls.ContrastName(*(short(part, 24) for part in name)).title}")

        def draw(chosen: Bools, label: str, marker: str, colour: str, size: float, layer: int) -> None:
            points = visible(axes, np.column_stack([change[chosen], y[chosen]]))
            edge, face = (colour, "none") if chosen is shared else ("none", colour)
            axes.plot(
                *points.T, marker, ms=size, mec=edge, mfc=face, label=label, zorder=layer, clip_on=False
            )

        where = f"with {short(name.a, 14)}" if name.is_slope else f"in {short(name.b, 14)}"
        draw(up, f"up {where} ({up.sum():,})", "^", ORANGE, 5, 4)
        draw(down, f"down {where} ({down.sum():,})", "v", BLUE, 5, 4)
        draw(is_drawn & ~(up | down | shared), "not significant", "o", GREY, 2.6, 3)
        for level in threshold:
            axes.axhline(level, color=INK, linewidth=0.7, dashes=(4, 3), label=f"adjusted p = {alpha:.3g}")
        if shared.any():
            draw(shared, f"only by shared peptides ({shared.sum():,})", "o", INK, 4.5, 5)
        canvas.figure.legend(loc="upper center", ncols=3, borderaxespad=0, handlelength=1.6, labelspacing=0.3)

        # The kinds take turns, so that a few falls are named among many rises.
        best_first = np.lexsort((-np.abs(change), p))
        turns = itertools.zip_longest(*(best_first[kind[best_first]] for kind in (up, down, shared)))
        in_turns = [row for turn in itertools.islice(turns, _TRIED_LABELS) for row in turn if row is not None]
        labels = [Label(change[row], y[row], short(names[row], 24)) for row in in_turns[:_TRIED_LABELS]]
        add_labels(axes, labels, np.column_stack([change, y])[is_drawn], _MOST_PROTEIN_LABELS, threshold)
        frame = (_MARGINS.left, _MARGINS.top, WIDTH - _MARGINS.right, height - _MARGINS.bottom)
        return canvas.svg(
            frame=" ".join(f"{value:g}" for value in (*frame, -reach, reach, top, power, is_adjusted))
        )


def _heights(rows: pd.DataFrame, alpha: float | None) -> tuple[Floats, float | None, bool]:
    """The p-values to draw, the one up to which they are significant, and whether they are the adjusted ones.

    Most adjusted p-values are equal, so the raw ones show more. They serve if one line can part them.
    """
    raw, adjusted = numbers(rows, "p_value"), numbers(rows, "p_adjusted")
    if alpha is None or (np.isnan(raw) != np.isnan(adjusted)).any():
        return adjusted, alpha, True
    significant, others = raw[adjusted <= alpha], raw[adjusted > alpha]
    cut = alpha * max(len(significant), 1) / max(len(significant) + len(others), 1)  # by Benjamini-Hochberg
    if significant.max(initial=0) <= cut < others.min(initial=np.inf):
        return raw, cut, False
    return adjusted, alpha, True


def _set_up(axes: Axes, reach: float, top: float, power: float, what: str) -> None:
    if power != 1:
        axes.set_yscale("function", functions=(lambda y: np.sqrt(np.maximum(y, 0)), np.square))
        axes.set_yticks([tick for tick in _TICKS_OF_A_TALL_AXIS if tick <= top])
    else:
        axes.yaxis.set_major_locator(round_ticks(6, integer=True))
    axes.xaxis.set_major_locator(round_ticks(8))
    axes.set(xlim=(-reach, reach), ylim=(0, top))
    axes.set_ylabel(f"−log10 {what}" + " (square-root scale)" * (power != 1))
