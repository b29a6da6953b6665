"""The figures of compare, tier-gain and db-stats, with many rows and long names."""

import itertools

import numpy as np
import pandas as pd
import pytest
from lxml import etree
from matplotlib.text import Text

from protsift.evaluate.comparison import compare_lists, pair_up, roc_curves
from protsift.report.figures import Canvas, comparison, tiers
from protsift.tiers.gain import source_gains, tier_gains, with_costs

NAMES = [f"<Wide $NAME$ & more> of a search that was made in March, number {n}" for n in range(30)]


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


def lists(count):
    rng, proteins = np.random.default_rng(1), [f"P{n}" for n in range(50)]
    tables = {
        name: pd.DataFrame({"proteins": proteins, "p_adjusted": rng.random(50) ** 3})
        for name in NAMES[:count]
    }
    return tables, pd.DataFrame({"protein": proteins, "changed": rng.random(50) < 0.3, "entrapment": False})


@pytest.mark.parametrize("count", [1, 30])
def test_overlap_and_roc(drawn, count):
    tables, truth = lists(count)
    counts = compare_lists(tables, truth)
    svg = comparison.comparison_chart(counts)
    assert "<Wide $NAME$ & more>" in "".join(etree.fromstring(svg).itertext())
    widths = np.reshape([bar.get_width() for bar in drawn[0].axes[0].patches], (3, count))
    assert list(widths.sum(axis=0)) == list(counts["groups"])
    comparison.roc_chart(roc_curves(tables, truth), counts)


@pytest.mark.parametrize(("count", "title"), [(2, "same groups<"), (4, "first 5 of 6 pairs")])
def test_agreement(drawn, monkeypatch, count, title):
    monkeypatch.setattr(comparison, "MOST_PAIRS", 5)
    tables = {f"{name}: {name}": table for name, table in lists(count)[0].items()}
    assert title in comparison.agreement_chart(pair_up(tables))


def test_the_areas_of_the_squares_are_as_the_counts(drawn):
    entries = [216_205, 99_726, 42_739, 20_103]  # table 4 of Deutsch (2016)
    tiers.size_chart(pd.DataFrame({"database": list("abcd"), "entries": entries, "distinct_peptides": 0}))
    areas = np.array([square.get_width() * square.get_height() for square in drawn[0].axes[0].patches])
    assert areas / areas[0] == pytest.approx(np.divide(entries, entries[0]))
    tiers.size_chart(pd.DataFrame({"database": NAMES, "entries": range(30), "distinct_peptides": 10**6}))


@pytest.mark.parametrize(("count", "gained"), [(2, 0), (4, 40), (20, 300)])
def test_gains(drawn, count, gained):
    rng = np.random.default_rng(1)
    tier = np.append([1] * 1000, rng.integers(2, count + 1, gained))
    peptides = pd.DataFrame(
        {"tier": tier, "source": rng.choice(NAMES, len(tier)), "psms": 1, "proteins": "P"}
    )
    peptides["is_decoy"] = rng.random(len(tier)) < 0.05
    gains = with_costs(tier_gains(peptides, NAMES[:count]), range(1, count + 1))
    tiers.gain_chart(gains)
    svg = tiers.source_chart(source_gains(peptides), gains)
    assert svg == tiers.source_chart(source_gains(peptides[::-1]), gains)
    in_first_tier = sum((tier == 1) & ~peptides["is_decoy"])
    assert sum(bar.get_height() for bar in drawn[1].axes[0].patches) == pytest.approx(
        100 * gained / in_first_tier
    )
