"""Names beside the marks of a scatter plot. One that finds no free place is left out, so none overprints."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from protsift.arrays import Floats
from protsift.report.figures.canvas import INK, SMALL, text_width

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
        near = _Box(*leader.min(axis=0) - 1, *leader.max(axis=0) + 1)
        is_crossed = any(other.holds(leader, 1) for other in placed if near.meets(other))
        return not is_crossed and _points_at_one(points, leader)

    for label in labels:
        mark = to_points([(label.x, label.y)])[0]
        width = text_width(label.text) * (1.15 if label.is_bold else 1)
        for box, end, side in _places(mark, width, 4 * label.is_bold):
            if has_room(box) and is_clear(leader := np.linspace(mark, end, 12)):
                _write(axes, label, box, mark, end, side)
                placed.append(box)
                obstacles = np.vstack([obstacles, leader[:-3]])
                break
        if len(placed) == most:
            return


def _points_at_one(marks: Floats, leader: Floats) -> bool:
    """Whether no other mark is so near to the label's end of the line that it could be the one meant."""
    from_own, from_label = (np.hypot(*(marks - end).T) for end in leader[[0, -1]])
    return not ((from_label < _DISTANCES[0] + 1) & (from_own > _MARK)).any()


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
