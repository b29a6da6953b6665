import numpy as np
import pandas as pd
import pytest
from scipy import stats

from protsift import InputError
from protsift.engines import Voting, combine_engines, combine_results
from protsift.engines.rankings import vote_trials
from protsift.inference import infer_groups
from support import EXAMPLE, hits, read

DESIGN = pd.DataFrame({"run": ["a", "b"], "condition": ["x", "y"]})


def result(*rows):
    table = pd.DataFrame(rows, columns=["proteins", "p_adjusted", "log2_fold_change"])
    return table.assign(group=table["proteins"].str.split(";").str[0], condition_a="x", condition_b="y")


RESULTS = {
    "one": result(("A", 0.01, 1), ("B;B2", 0.02, 1), ("C", 0.5, 1), ("ONLY", 0.001, 1)),
    "two": result(("A", 0.04, 1), ("B2", 0.03, -1), ("C", 0.5, 1)),
}


def test_mfdr_min_by_hand():
    # Of 100 groups, two engines call the same 10. Shuffled, 100 × 0.1 × 0.1 = 1 has two votes
    # and 81 have none. So the ratios are (81 + 1) / 90 and (1 + 1) / 10.
    p = np.repeat([[0.001, 0.001], [0.9, 0.9]], [10, 90], axis=0)
    trials = vote_trials(p, Voting(alpha=0.5, select=10, shuffles=4000))
    assert list(trials["mfdr_min"]) == pytest.approx([0.2] * len(trials), abs=0.005)
    assert list(trials["alpha"][trials["valid"]]) == pytest.approx([0.5, 0.4, 0.32, 0.256, 0.2048])
    assert not vote_trials(p, Voting(alpha=0.5, select=11, shuffles=10))["valid"].any()


def test_votes_rank_first_and_a_split_vote_is_flagged(caplog):
    table = combine_results(RESULTS)
    assert table[["rank", "group", "votes", "votes_disagree"]].to_numpy().tolist() == [
        [1, "A", 2, False],
        [2, "B", 2, True],
        [3, "ONLY", 1, False],
        [4, "C", 0, False],
    ]
    assert "agree on too few changes" in caplog.text


def test_stouffer_agrees_with_scipy_and_omits_what_an_engine_lacks():
    table = combine_results(RESULTS, "stouffer", weights={"two": 2}).set_index("group")
    expected = {
        name: stats.combine_pvalues(p, "stouffer", weights=[1, 2]).statistic
        for name, p in {"A": [0.005, 0.02], "B": [0.01, 0.985], "C": [0.25, 0.25]}.items()
    }
    assert table["z_score"].to_dict() == pytest.approx(expected)


def test_rank_sum():
    table = combine_results(RESULTS, "rank-sum")
    assert table[["group", "rank_sum"]].to_numpy().tolist() == [["A", 1 + 2], ["B", 2 + 1], ["C", 3 + 3]]


def test_a_contrast_the_other_way_round_is_turned():
    two = RESULTS["two"]
    turned = two.assign(condition_a="y", condition_b="x", log2_fold_change=-two["log2_fold_change"])
    pd.testing.assert_frame_equal(
        combine_results(RESULTS | {"two": turned}, "stouffer", ("x", "y")),
        combine_results(RESULTS, "stouffer"),
    )


def test_engines_with_no_group_in_common_show_both_sides():
    with pytest.raises(InputError, match=r"one has no group in common .* A, B, C .* they have sp\|A"):
        combine_results(RESULTS | {"two": result(("sp|A", 0.1, 1))})


@pytest.mark.parametrize(("once", "counts"), [(False, [4, 2]), (True, [2, 1])])
def test_count_sum_can_count_a_spectrum_once(once, counts, caplog):
    psms = hits(*[("AAAK", "A", 1)] * 6, run=list("aab") * 2, scan=[1, 2, 1] * 2, engine=list("111222"))
    table = combine_engines(psms, infer_groups(psms).groups, DESIGN, "count-sum", count_once=once)
    assert table[["count_a", "count_b"]].iloc[0].tolist() == counts
    assert ("once for each engine" in caplog.text) != once


@pytest.mark.parametrize("model", ["vote", "stouffer", "rank-sum"])
def test_psms_and_ready_results_give_one_ranking(cli, model):
    design, both = (
        ["--design", EXAMPLE / "design.tsv"],
        ["--psms", EXAMPLE / "engine_a.tsv", EXAMPLE / "engine_b.tsv"],
    )
    cli("parsimony", *both, "--output", "groups.tsv")
    for name, file in zip("AB", both[1:], strict=True):
        cli("differentiate", "--psms", file, "--groups", "groups.tsv", *design, "--output", f"{name}.tsv")
    cli("combine-engines", *both, "--groups", "groups.tsv", *design, "--model", model, "--output", "psms.tsv")
    cli("combine-engines", "--results", "B.tsv", "A.tsv", "--model", model, "--output", "results.tsv")
    assert len(read("psms.tsv")) > 100
    pd.testing.assert_frame_equal(read("psms.tsv"), read("results.tsv"))
