import itertools

import pytest
from matplotlib.text import Text

from protsift.report.figures import Canvas


@pytest.fixture
def drawn(monkeypatch):
    """The figures, each checked for texts that touch each other or leave the page."""
    figures, to_svg, draw = [], Canvas.svg, Text.draw
    boxes = {}

    def noting_its_box(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            boxes[text] = Text.get_window_extent(text, renderer)

    def checked(canvas):
        boxes.clear()
        svg = to_svg(canvas)
        page = canvas.figure.bbox
        assert boxes
        assert [
            t for t, box in boxes.items() if not (page.contains(*box.min) and page.contains(*box.max))
        ] == []
        assert [(a, b) for a, b in itertools.combinations(boxes, 2) if boxes[a].overlaps(boxes[b])] == []
        figures.append(canvas.figure)
        return svg

    monkeypatch.setattr(Text, "draw", noting_its_box)
    monkeypatch.setattr(Canvas, "svg", checked)
    return figures
