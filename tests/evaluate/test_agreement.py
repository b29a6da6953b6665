import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from protsift import io
from protsift.evaluate.comparison import agreement_table, pair_up
from support import EXAMPLE, read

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
