from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lxml import etree
from scipy import stats
from sklearn.metrics import roc_auc_score

from protsift.evaluate import compare_lists, list_variation
from support import read


def test_overlap_and_accuracy_by_hand(cli):
    Path("x.tsv").write_text("group\tproteins\nA\tA;A2\nB\tB\nE\tE\nF\tF\nrev_Z\trev_Z\n")
    Path("y.tsv").write_text("group\tproteins\nA2\tA2\nC\tC\n")
    Path("key.csv").write_text(
        "protein,present,entrapment\nA,TRUE,\nB,TRUE,\nC,TRUE,\nD,TRUE,\nE,FALSE,TRUE\n"
    )
    cli(
        "compare",
        "--groups",
        "x.tsv",
        "y.tsv",
        "--truth",
        "key.csv",
        "--output",
        "out.tsv",
        "--overlap",
        "pairs.tsv",
        "--plot",
        "p.svg",
    )
    counts = {"table": "x", "groups": 4, "proteins": 5, "in_all": 1, "only_here": 3, "true": 2, "false": 2}
    assert read("out.tsv").iloc[0].to_dict() == counts | {
        "precision": 0.5,
        "recall": 0.5,
        "f1": 0.5,
        "entrapment_rate": 0.25,
    }
    assert read("pairs.tsv").iloc[0].tolist() == ["x", "y", 1, 1, 1, round(1 / 6, 6)]
    assert "4 (2 true)" in "".join(etree.parse("p.svg").getroot().itertext())


def test_a_ranking_agrees_with_scikit_learn():
    rng = np.random.default_rng(1)
    changed, names = rng.random(200) < 0.3, [f"P{n}" for n in range(200)]
    p = (rng.random(200) ** (1 + 4 * changed)).round(2)
    truth = pd.DataFrame({"protein": names, "changed": changed, "entrapment": False})
    top = int((p <= 0.1).sum())
    row = compare_lists({"t": pd.DataFrame({"proteins": names, "p_adjusted": p})}, truth, top=top).iloc[0]
    assert row["roc_area"] == pytest.approx(roc_auc_score(changed, -p), abs=1e-6)
    assert (row["groups"], row[f"true_in_top_{top}"]) == ((p <= 0.05).sum(), changed[p <= 0.1].sum())


def test_variation_by_hand():
    row = list_variation(
        pd.DataFrame({"groups": [80, 100, 120]}), pd.DataFrame({"groups": [75, 80, 85]})
    ).iloc[0]
    assert row[["mean", "cv", "mean_paired", "cv_paired"]].tolist() == [100, 0.2, 80, 5 / 80]
    # The differences 5, 20, 35 give t = 20 / (15 / √3). With 2 and 2 degrees of freedom, P(F > 16) = 1 / 17.
    assert row[["p_paired_t", "p_f"]].tolist() == pytest.approx([2 * stats.t.sf(20 / 15 * 3**0.5, 2), 2 / 17])
