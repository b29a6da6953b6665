import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lxml import etree
from scipy import stats
from sklearn.metrics import auc, roc_auc_score, roc_curve

from protsift import io
from protsift.evaluate import compare_lists, list_variation
from protsift.evaluate.comparison import agreement_table, pair_up, roc_curves
from support import EXAMPLE, read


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


NAMES = [f"P{n}" for n in range(80)]


def key(is_true):
    return pd.DataFrame({"protein": NAMES, "present": is_true, "changed": is_true, "entrapment": False})


@pytest.mark.parametrize(("column", "sign"), [("p_adjusted", -1), ("score", 1), ("rank", -1)])
def test_the_points_agree_with_scikit_learn(column, sign):
    rng = np.random.default_rng(1)
    is_true, values = rng.random(80) < 0.3, rng.random(80).round(1)
    curve = roc_curves({"t": pd.DataFrame({"proteins": NAMES, column: values})}, key(is_true))
    false_rate, true_rate, thresholds = roc_curve(is_true, sign * values, drop_intermediate=False)
    assert list(curve["false_positive_rate"]) == pytest.approx(false_rate)
    assert list(curve["true_positive_rate"]) == pytest.approx(true_rate)
    assert list(curve["threshold"][1:]) == list(sign * thresholds[1:])
    assert set(curve["ranked_by"]) == {column}


@pytest.mark.parametrize("seed", range(10))
def test_the_area_is_roc_area_with_ties_gaps_and_shared_calls(seed):
    rng = np.random.default_rng(seed)
    z = np.where(rng.random(80) < 0.1, np.nan, rng.normal(size=80).round(1))
    call = rng.choice(["up", "none", "shared"], 80)
    tables = {"t": pd.DataFrame({"proteins": NAMES, "p_adjusted": 0.5, "z_score": z, "call": call})}
    truth = key(rng.random(80) < 0.4)
    curve = roc_curves(tables, truth)
    area = auc(curve["false_positive_rate"], curve["true_positive_rate"])
    assert area == pytest.approx(compare_lists(tables, truth)["roc_area"][0], abs=1e-6)
    assert list(np.flatnonzero(curve["threshold"].isna())) == [0, len(curve) - 2, len(curve) - 1]


def test_only_a_list_with_scores_and_both_kinds_of_groups_has_a_curve(cli):
    Path("scored").write_text("group\tproteins\tscore\nA\tA\t3\nB\tB\t2\nC\tC\t2\nD\tD\t1\n")
    Path("unscored").write_text("group\tproteins\nA\tA\nD\tD\n")
    Path("right").write_text("group\tproteins\tscore\nA\tA\t3\n")
    Path("key").write_text("A\nB\n")
    outputs = "--output", "out", "--roc", "roc", "--roc-plot", "plot"
    cli("compare", "--groups", "scored", "unscored", "right", "--truth", "key", *outputs)
    assert read("roc")[["table", "true", "false"]].to_numpy().tolist() == [
        ["scored", 0, 0],
        ["scored", 1, 0],
        ["scored", 2, 1],
        ["scored", 2, 2],
    ]
    assert "scored (0.875)" in Path("plot").read_text()  # 3 pairs in order and one tie, of 4
    cli("compare", "--groups", "scored", *outputs)
    assert read("roc").empty
    assert "needs an answer key" in Path("plot").read_text()


OUTPUTS = "--output", "out", "--agreement", "agreement", "--agreement-plot", "plot"


def differences(seed, a="A", b="B", size=40):
    rng, names = np.random.default_rng(seed), [f"P{n}" for n in range(size)]
    p = rng.random(size) ** 4
    values = {"p_value": p, "p_adjusted": np.minimum(2 * p, 1), "log2_fold_change": rng.normal(size=size)}
    return pd.DataFrame({"condition_a": a, "condition_b": b, "group": names, "proteins": names, **values})


def agreement(**tables):
    return agreement_table(pair_up(tables))


@pytest.mark.parametrize("seed", range(4))
def test_it_agrees_with_scipy_whatever_the_order_and_the_leads(seed):
    x, y = differences(seed), differences(seed + 10)
    other_leads = y.assign(group="Q" + y["group"], proteins="Q" + y["group"] + ";" + y["group"])
    (row,) = agreement(x=x[:35], y=other_leads[5:].sample(frac=1, random_state=seed)).to_dict("records")
    x, y = x[5:35], y[5:35]
    for column in ("p_value", "p_adjusted", "log2_fold_change"):
        assert row[f"r_{column}"] == pytest.approx(stats.pearsonr(x[column], y[column])[0], abs=1e-6)
    in_x, in_y = x["p_adjusted"] <= 0.05, y["p_adjusted"] <= 0.05
    assert row["matched_groups"] == 30
    assert row["changed_in_both"] == sum(in_x & in_y)
    assert (row["changed_in_a_only"], row["changed_in_b_only"]) == (sum(in_x & ~in_y), sum(~in_x & in_y))
    assert row["opposite"] == sum(in_x & in_y & (x["log2_fold_change"] * y["log2_fold_change"] < 0))


def test_contrasts_pair_by_their_conditions_and_are_turned():
    x = pd.concat([differences(1), differences(2, "A", "C")])
    y = differences(2, "C", "A")
    (row,) = agreement(x=x, y=y.assign(log2_fold_change=-y["log2_fold_change"])).to_dict("records")
    assert (row["table_a"], row["r_log2_fold_change"], row["opposite"]) == ("x: C versus A", 1, 0)
    assert len(agreement(x=differences(1), y=differences(2, "control", "treated"))) == 1


def test_decoys_and_groups_without_psms_are_left_out():
    x = differences(1, size=4).assign(count_a=[0, 0, 1, 1], count_b=[0, 1, 1, 1])
    x.loc[3, "proteins"] = "DECOY_P3"
    (row,) = agreement(x=x, y=x).to_dict("records")
    assert row["matched_groups"] == 2
    assert np.isnan(row["r_p_value"])


def test_values_that_are_all_alike_or_very_small():
    x = differences(1, size=3).assign(p_value=[1e-300, 2e-300, 3e-300], p_adjusted=1.0)
    (row,) = agreement(x=x, y=x).to_dict("records")
    assert row["r_p_value"] == 1
    assert np.isnan(row["r_p_adjusted"])


@pytest.mark.parametrize("model", ["vote", "count-sum"])
def test_a_rankings_engines_agree_as_their_own_tables_do(cli, model):
    for seed, name in enumerate("xyz"):
        io.write_table(differences(seed)[seed:].assign(count_a=3, count_b=5), name)
    cli("combine-engines", "--results", *"xyz", "--model", model, "--output", "ranking")
    cli("compare", "--results", *"xyz", "ranking", *OUTPUTS)
    table = read("agreement")
    assert list(table["table_b"]) == [*"yzz", "ranking: y", "ranking: z", "ranking: z"]
    numbers = table.drop(columns=["table_a", "table_b", "r_p_value"]).to_numpy()
    assert numbers[:3].tolist() == numbers[3:].tolist()
    assert f"Raw: r = {table['r_p_value'][0]:.3f}, n = 39" in Path("plot").read_text()
    assert f"Adjusted: r = {table['r_p_adjusted'][3]:.3f}, n = 39" in Path("plot").read_text()


def test_tables_with_nothing_in_common_or_no_rows(cli):
    x = differences(1)
    for name, table in {"x": x[:5], "y": x[5:], "none": x[:0]}.items():
        io.write_table(table, name)
    cli("compare", "--results", "x", "y", "none", *OUTPUTS)
    assert list(read("agreement")["matched_groups"]) == [0]
    cli("compare", "--groups", EXAMPLE / "groups.tsv", "--results", "none", *OUTPUTS)
    assert read("agreement").empty
    assert "no p-values to compare" in Path("plot").read_text()


def test_tables_alone_need_no_matplotlib(tmp_path):
    words = "compare", "--results", EXAMPLE / "differential.tsv", *OUTPUTS[:4]
    command = [sys.executable, "-X", "importtime", "-m", "protsift", *words]
    imported = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    assert "matplotlib" not in imported
