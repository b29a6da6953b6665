"""The figures of compare, with many rows and long names."""

import numpy as np
import pandas as pd
import pytest
from lxml import etree

from protsift.evaluate.comparison import compare_lists, pair_up, roc_curves
from protsift.report.figures import evaluation

NAMES = [f"<Wide $NAME$ & more> of a search that was made in March, number {n}" for n in range(30)]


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
    svg = evaluation.comparison_chart(counts)
    assert "<Wide $NAME$ & more>" in "".join(etree.fromstring(svg).itertext())
    widths = np.reshape([bar.get_width() for bar in drawn[0].axes[0].patches], (3, count))
    assert list(widths.sum(axis=0)) == list(counts["groups"])
    evaluation.roc_chart(roc_curves(tables, truth), counts)


@pytest.mark.parametrize(("count", "title"), [(2, "same groups<"), (4, "first 5 of 6 pairs")])
def test_agreement(drawn, monkeypatch, count, title):
    monkeypatch.setattr(evaluation, "MOST_PAIRS", 5)
    tables = {f"{name}: {name}": table for name, table in lists(count)[0].items()}
    assert title in evaluation.agreement_chart(pair_up(tables))
