"""What all figures share: their look, their labels, and their way from matplotlib into a small SVG.

A figure is 14 cm wide unless it says otherwise, with text of 9 points that stays text. It needs no style
sheet, and never relies on colour alone. The same data gives the same bytes, whatever a user has set up for
matplotlib.
"""

import io
import logging
import re
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, cached_property
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from lxml import etree
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator

from protsift.arrays import Floats

logging.getLogger("matplotlib").setLevel(logging.ERROR)  # on import, it tells of its cache of fonts


INK, GRID, GREY, PALE = "#1d2733", "#dfe4ea", "#a3adb8", "#c4dbf0"
BLUE, ORANGE = "#1f66a8", "#c4570c"
COLOURS = (BLUE, ORANGE, "#00875f", "#b3508a", "#56a9dd", "#c99700", "#6b4ca5", "#56626f")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")  # with the colours, 56 pairs
WIDTH, HEIGHT = 400, 240  # in points, as all lengths here
FONT_SIZE, SMALL = 9, 8
AT_THE_RIGHT: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "borderaxespad": 0}
# Text is measured in DejaVu Sans, which matplotlib brings. These are narrower, so what fits there fits here.
_FONTS = "Arial, Helvetica, 'Liberation Sans', 'DejaVu Sans', sans-serif"
_SVG = "{http://www.w3.org/2000/svg}"
_STYLE: Any = {
    "font.family": "DejaVu Sans",
    "font.size": FONT_SIZE,
    "text.parse_math": False,  # a name may hold a $
    **dict.fromkeys(("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color"), INK),
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), SMALL),
    "axes.titlesize": FONT_SIZE,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=COLOURS),
    "grid.color": GRID,
    "legend.frameon": False,
    "legend.handletextpad": 0.4,
    "legend.columnspacing": 1.2,
    "svg.fonttype": "none",
}
_DRAWN = re.compile(r"[a-z\d.]+_\d+|matplotlib\..*", re.IGNORECASE)  # the ids that matplotlib makes up
_LONG_NUMBER = re.compile(r"(?<=\.\d\d)\d+")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class Margins(NamedTuple):
    """Around the axes."""

    left: float = 0
    right: float = 0
    top: float = 0
    bottom: float = 0


class Canvas:
    """One matplotlib figure. `drawing` makes it."""

    def __init__(self, description: str, width: float, height: float, margins: Margins) -> None:
        self.description, self.figure = description, Figure((width / 72, height / 72), dpi=72)
        FigureCanvasSVG(self.figure)
        left, right, top, bottom = margins
        self.figure.subplots_adjust(left / width, bottom / height, 1 - right / width, 1 - top / height)

    @cached_property
    def axes(self) -> Axes:
        """For a figure of one panel. For several, call `figure.subplots`."""
        return self.figure.add_subplot()

    def svg(self, **data: str) -> str:
        """The figure as one element, which is also a file. `data` become its attributes `data-NAME`."""
        text = io.StringIO()
        self.figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
        parser = etree.XMLParser(remove_blank_text=True, remove_comments=True, huge_tree=True)
        root = etree.fromstring(_NOT_XML.sub("", text.getvalue()).encode(), parser)
        _compact(root)
        root.attrib.update({"role": "img", "aria-label": _NOT_XML.sub("", self.description)})
        root.attrib.update({"font-family": _FONTS, "stroke-linejoin": "round"})
        root.attrib.update({f"data-{name}": value for name, value in data.items()})
        return etree.tostring(root, encoding="unicode")


@contextmanager
def drawing(description: str, margins: Margins, height: float, width: float = WIDTH) -> Iterator[Canvas]:
    """A canvas in our style. `description` says what it shows, for those who cannot see it.

    The `margins` are given, since a figure takes twice as long if matplotlib makes room for its labels.
    """
    with mpl.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the reader's fonts may have it
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE | {"svg.hashsalt": f"{description} {width} {height}"})
        yield Canvas(description, width, height, margins)


def nothing_to_draw(description: str, reason: str) -> str:
    """In place of a figure, since a workflow engine asks for every figure on every call."""
    lines = textwrap.wrap(reason, 76)
    with drawing(f"{description}. {reason}", Margins(), 20 + 12 * len(lines)) as canvas:
        canvas.figure.text(0.5, 0.5, "\n".join(lines), ha="center", va="center")
        return canvas.svg()


def look_of(number: int) -> tuple[str, str]:
    """The colour and the marker of a condition or a curve."""
    return COLOURS[number % len(COLOURS)], MARKERS[number % len(MARKERS)]


def round_ticks(most: int, integer: bool = False) -> MaxNLocator:
    """At most so many ticks, at 1, 2 or 5 times a power of ten."""
    return MaxNLocator(most, steps=[1, 2, 5, 10], integer=integer)


def count_ticks(axis: Axis, most: int) -> None:
    """At most so many round whole numbers, with commas."""
    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    axis.set_major_formatter("{x:,.0f}")


def visible(axes: Axes, points: Floats) -> Floats:
    """Of marks that cover each other, within a point, one is enough. That keeps the file small."""
    x, y = axes.transData.transform(points).round().T
    return points[np.sort(np.unique(x * 10_000 + y, return_index=True)[1])]


def short(name: str, most: int) -> str:
    """At most so many characters. Names often differ only at their ends, so the middle goes."""
    return name if len(name) <= most else f"{name[: (most - 1) // 2]}…{name[-(most // 2) :]}"


@cache
def text_width(text: str, size: float = SMALL) -> float:
    font = font_manager.FontProperties(family="DejaVu Sans", size=size)
    return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0])


def _compact(root: etree._Element) -> None:
    """Take out what would leak into a page that holds the figure, and digits that no one can see."""
    etree.strip_elements(root, f"{_SVG}style", f"{_SVG}metadata")
    for element in root.iter():
        if element.tag == f"{_SVG}g" and _DRAWN.fullmatch(element.get("id", "")):
            del element.attrib["id"]
        if style := element.get("style"):
            element.set("style", re.sub(r"font-family:[^;]*;? ?", "", style))
        for name in ("d", "x", "y"):
            if value := element.get(name):
                element.set(name, re.sub(r" *([A-Za-z]) *", r"\1", _LONG_NUMBER.sub("", value)).strip())
    for group in root.iter(f"{_SVG}g"):
        is_uniform = len(group) > 1 and len({(mark.tag, mark.get("style")) for mark in group}) == 1
        if is_uniform and group[0].tag == f"{_SVG}use" and (style := group[0].get("style")):
            etree.strip_attributes(group, "style")
            group.set("style", style)  # thousands of marks need their colour only once


# Names beside the marks of a scatter plot. One that finds no free place is left out, so none overprints.

_DISTANCES = (6, 13, 22, 34, 48)  # from the mark, in points
_DIRECTIONS = ((1, 0), (-1, 0), (0, 1), (0.8, 0.6), (-0.8, 0.6), (0.8, -0.6), (-0.8, -0.6), (0, -1))
_MARK = 3  # its radius
_LINE = SMALL + 1


class Label(NamedTuple):
    x: float
    y: float
    text: str
    is_bold: bool = False


class _Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    def holds(self, points: Floats, margin: float = 0) -> bool:
        x, y = points.T
        is_across = (x > self.left - margin) & (x < self.right + margin)
        return bool((is_across & (y > self.bottom - margin) & (y < self.top + margin)).any())

    def meets(self, other: "_Box") -> bool:
        is_across = self.left < other.right + 2 and other.left < self.right + 2
        return is_across and self.bottom < other.top and other.bottom < self.top


def add_labels(
    axes: Axes, labels: Sequence[Label], marks: Floats, most: int, lines_at: Sequence[float] = ()
) -> None:
    """Up to `most` of the labels, the first ones first. They keep clear of the `marks` and of level lines.

    The axes must have their final place and limits. `marks` has a row of x and y for each.
    """
    frame, to_points = _Box(*axes.bbox.extents), axes.transData.transform
    obstacles = points = to_points(marks)
    placed: list[_Box] = []
    heights = [to_points([(0, y)])[0, 1] for y in lines_at]
    lines = [_Box(frame.left, y - 1, frame.right, y + 1) for y in heights]

    def has_room(box: _Box) -> bool:
        is_inside = frame.left + 2 < box.left and box.right < frame.right + 6
        is_inside &= frame.bottom < box.bottom and box.top < frame.top + 2
        return (
            is_inside and not any(map(box.meets, (*placed, *lines))) and not box.holds(obstacles, _MARK - 0.5)
        )

    def is_clear(leader: Floats) -> bool:
        """It crosses no label, and no other mark is so near to its end that it could be the one meant."""
        near = _Box(*leader.min(axis=0) - 1, *leader.max(axis=0) + 1)
        if any(other.holds(leader, 1) for other in placed if near.meets(other)):
            return False
        from_own, from_label = (np.hypot(*(points - end).T) for end in leader[[0, -1]])
        return not ((from_label < _DISTANCES[0] + 1) & (from_own > _MARK)).any()

    for label in labels:
        mark = to_points([(label.x, label.y)])[0]
        width = text_width(label.text) * (1.15 if label.is_bold else 1.05)
        for box, end, side in _places(mark, width, 4 * label.is_bold):
            if has_room(box) and is_clear(leader := np.linspace(mark, end, 12)):
                _write(axes, label, box, mark, end, side)
                placed.append(box)
                obstacles = np.vstack([obstacles, leader[:-3]])
                break
        if len(placed) == most:
            return


def _places(mark: Floats, width: float, further: float) -> Iterator[tuple[_Box, Floats, int]]:
    """Each box, the point of it that is nearest to the mark, and its side of the mark: -1, 0 or 1."""
    for distance in _DISTANCES:
        for across, up in _DIRECTIONS:
            end, side = mark + (distance + further) * np.array([across, up]), int(np.sign(across))
            left = end[0] - width * (1 - side) / 2
            bottom = end[1] - _LINE * (1 - up * (not side)) / 2
            yield _Box(left, bottom, left + width, bottom + _LINE), end, side


def _write(axes: Axes, label: Label, box: _Box, mark: Floats, end: Floats, side: int) -> None:
    """The text holds on to the end at its mark, since the reader's font may be narrower than ours."""
    to_data = axes.transData.inverted().transform
    x, y = to_data([(end[0] + side, box.bottom + 2)])[0]
    weight, anchor = "bold" if label.is_bold else "normal", ("right", "center", "left")[side + 1]
    axes.text(x, y, label.text, ha=anchor, fontsize=SMALL, weight=weight)
    if (length := np.hypot(*(end - mark))) > _DISTANCES[0] + 1:
        start = mark + (end - mark) * (_MARK + 4 * label.is_bold) / length
        axes.plot(*to_data([start, end]).T, color=INK, linewidth=0.4, scalex=False, scaley=False)
