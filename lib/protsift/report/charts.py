"""Charts as inline SVG. They need no style sheet, and never rely on colour alone."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
from markupsafe import Markup

from protsift.arrays import Floats
from protsift.quant import calls

INK, GRID, BLUE, ORANGE, GREY = "#1d2733", "#dfe4ea", "#1f66a8", "#b8500a", "#a3adb8"
WIDTH, HEIGHT = 520, 300
MOST_LABELS = 6


def _text(x: float, y: float, words: object, anchor: str = "start", turn: int = 0) -> Markup:
    template = Markup('<text transform="translate({:.1f} {:.1f}) rotate({})" text-anchor="{}">{}</text>')
    return template.format(x, y, turn, anchor, words)


def _path(
    steps: Iterable[str], stroke: str = "none", fill: str = "none", width: float = 1, dash: str = "none"
) -> Markup:
    template = Markup(
        '<path d="{}" stroke="{}" fill="{}" stroke-width="{}" stroke-dasharray="{}" stroke-linecap="round"/>'
    )
    return template.format("".join(steps), stroke, fill, width, dash)


def _svg(title: str, parts: Iterable[Markup], height: float = HEIGHT) -> Markup:
    template = Markup(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {1}" width="{0}" height="{1}" '
        'role="img" aria-label="{2}" '
        'font-family="sans-serif" font-size="12" fill="{3}"><rect width="{0}" height="{1}" '
        'fill="#fff"/>{4}</svg>'
    )
    return template.format(WIDTH, height, title, INK, Markup(" ").join(parts))


def _short(name: str, most: int) -> str:
    return name if len(name) <= most else f"{name[: most // 2 - 1]}…{name[-(most // 2) :]}"


class _Axes:
    LEFT, RIGHT, TOP, BOTTOM = 62, WIDTH - 14, 30, HEIGHT - 42

    def __init__(self, x: tuple[float, float], top: float, x_label: str, y_label: str) -> None:
        self.low, self.high, self.top = x[0], x[1] if x[1] > x[0] else x[0] + 1, top * 1.05 or 1
        self.parts = [
            _text((self.LEFT + self.RIGHT) / 2, HEIGHT - 6, x_label, "middle"),
            _text(13, HEIGHT / 2, y_label, "middle", -90),
        ]
        for tick in _ticks(0, self.top):
            self.parts += [
                _path([f"M{self.LEFT} {self.y(tick):.1f}H{self.RIGHT}"], GRID),
                _text(self.LEFT - 6, self.y(tick) + 4, f"{tick:,.10g}", "end"),
            ]
        for tick in _ticks(self.low, self.high):
            self.parts += [
                _path([f"M{self.x(tick):.1f} {self.BOTTOM}v4"], INK),
                _text(self.x(tick), self.BOTTOM + 17, f"{tick:g}", "middle"),
            ]

    def x(self, value: float) -> float:
        return self.LEFT + (value - self.low) / (self.high - self.low) * (self.RIGHT - self.LEFT)

    def y(self, value: float) -> float:
        return self.BOTTOM - value / self.top * (self.BOTTOM - self.TOP)


def _ticks(low: float, high: float) -> list[float]:
    unit = 10 ** math.floor(math.log10((high - low) / 6))
    step = next(unit * times for times in (1, 2, 5, 10) if (high - low) / (unit * times) <= 6)
    return [round(n * step, 10) for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def score_chart(histogram: Mapping[str, Sequence[float]], name: str, cut: float | None) -> Markup:
    """Targets as a filled area, decoys as a dashed outline, and the lowest passing score."""
    edges = histogram["edges"]
    axes = _Axes((edges[0], edges[-1]), max(*histogram["targets"], *histogram["decoys"]), name, "PSMs")

    def outline(counts: Sequence[float]) -> list[str]:
        stairs = (f"V{axes.y(n):.1f}H{axes.x(edge):.1f}" for n, edge in zip(counts, edges[1:], strict=True))
        return [f"M{axes.LEFT} {axes.BOTTOM}", *stairs, f"V{axes.BOTTOM}"]

    parts = [
        _path([*outline(histogram["targets"]), "M70 7h18v10h-18z"], BLUE, "#c4dbf0"),
        _path([*outline(histogram["decoys"]), "M160 12h20"], ORANGE, width=2, dash="5 4"),
        _text(94, 16, "targets"),
        _text(186, 16, "decoys"),
    ]
    if cut is not None and edges[0] <= cut <= edges[-1]:
        parts += [
            _path([f"M{axes.x(cut):.1f} {axes.TOP}V{axes.BOTTOM}M256 6v12"], INK, width=1.5),
            _text(264, 16, f"lowest passing score, {cut:.3g}"),
        ]
    return _svg(f"Distribution of {name} among targets and decoys", axes.parts + parts)


def bar_chart(
    title: str, rows: Sequence[tuple[str, Sequence[float], str]], legend: Sequence[str] = ()
) -> Markup:
    """A bar per row of label, stacked values and the words at its end. The parts run from dark to light."""
    labels = [_short(label, 32) for label, _, _ in rows]
    left, top = 12 + 6.8 * max(map(len, labels), default=0), 26 if legend else 4
    room = WIDTH - left - 12 - 6.8 * max((len(words) for *_, words in rows), default=0)
    scale = room / (max((sum(values) for _, values, _ in rows), default=0) or 1)
    fills, parts = (BLUE, "#9cc2e5", "#ffffff"), []
    for place, name in enumerate(legend):
        parts += [
            _path([f"M{12 + 150 * place} 5h14v12h-14z"], BLUE, fills[place]),
            _text(32 + 150 * place, 15, name),
        ]
    for place, (label, (_, values, words)) in enumerate(zip(labels, rows, strict=True)):
        y, ends = (
            top + 22 * place,
            list(itertools.accumulate((value * scale for value in values), initial=left)),
        )
        boxes = zip(itertools.pairwise(ends), fills, strict=False)
        parts += [_path([f"M{a:.1f} {y}H{b:.1f}v15H{a:.1f}z"], BLUE, fill) for (a, b), fill in boxes if b > a]
        parts += [_text(left - 6, y + 12, label, "end"), _text(ends[-1] + 6, y + 12, words)]
    return _svg(title, parts, top + 22 * len(rows) + 2)


def volcano_chart(rows: pd.DataFrame, labels: Mapping[str, str], a: str, b: str) -> Markup:
    """By their `call`, groups are triangles that point their way, or rings if shared peptides carry them."""
    rows = rows[np.isfinite(rows["log2_fold_change"]) & rows["p_adjusted"].notna()].sort_values(
        "p_adjusted", kind="stable"
    )
    change: Floats = rows["log2_fold_change"].to_numpy(dtype=float)
    height = -np.log10(
        rows["p_value" if "p_value" in rows else "p_adjusted"].fillna(1).to_numpy(dtype=float).clip(1e-300)
    )
    reach = 1.1 * max(1, np.abs(change).max(initial=0))
    axes = _Axes(
        (-reach, reach),
        max(2, height.max(initial=0)),
        f"log2 fold change, {_short(b, 24)} versus {_short(a, 24)}",
        "−log10 p",
    )
    up, down, shared = ((rows["call"] == call).to_numpy() for call in (calls.UP, calls.DOWN, calls.SHARED))
    called = up | down | shared
    points = [
        (round(axes.x(x)), round(axes.y(y))) for x, y in zip(change.tolist(), height.tolist(), strict=True)
    ]

    def marks(chosen: Iterable[bool], shape: str, key: int) -> list[str]:
        return [
            f"M{x} {y}{shape}" for x, y in dict.fromkeys([*itertools.compress(points, chosen), (key, 12)])
        ]

    parts = [
        _path(marks(~called, "h0", 70), GREY, width=4),
        _path(marks(up, "m0-5l5 9h-10z", 166), "#fff", ORANGE),
        _path(marks(down, "m0 5l5-9h-10z", 214), "#fff", BLUE),
        _path(marks(shared, "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0", 278), INK, width=1.5),
        *(
            _text(x + 10, 16, words)
            for x, words in ((70, "not called"), (166, "up"), (214, "down"), (278, "only by shared peptides"))
        ),
    ]
    taken: list[tuple[int, int]] = []
    for (x, y), name in itertools.islice(
        itertools.compress(zip(points, rows["group"], strict=True), called), 50
    ):
        if len(taken) < MOST_LABELS and all(
            abs(y - other_y) > 13 or abs(x - other_x) > 280 for other_x, other_y in taken
        ):
            inward = -1 if x > axes.x(0) else 1
            if any(0 < (other_x - x) * inward < 100 and abs(other_y - y) < 8 for other_x, other_y in points):
                y -= 12  # above the mark that is in the way
            parts.append(
                _text(
                    x + 9 * inward,
                    y + 4,
                    _short(labels.get(name) or name, 20),
                    "end" if inward < 0 else "start",
                )
            )
            taken.append((x, y))
    return _svg(f"Volcano plot of {b} versus {a}: {(up | down).sum()} groups changed", axes.parts + parts)


def comparison_chart(counts: pd.DataFrame) -> str:
    """An SVG of each table's groups, by how many other tables have them. `counts` is from `compare_lists`."""
    rows = []
    for row in counts.to_dict("records"):
        parts = (row["in_all"], row["groups"] - row["in_all"] - row["only_here"], row["only_here"])
        rows.append(
            (
                row["table"],
                parts,
                f"{row['groups']:,}" + (f" ({row['true']:,} true)" if "true" in row else ""),
            )
        )
    return str(bar_chart("Groups in each table", rows, ("in all tables", "in some", "in this one only")))
