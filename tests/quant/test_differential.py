import numpy as np
import pandas as pd
import pytest
from scipy import stats

from protsift import InputError
from protsift.inference import infer_groups
from protsift.quant import Comparison, count_psms, differentiate, differentiate_counts
from support import hits

DESIGN = pd.DataFrame({"run": ["a", "b"], "condition": ["wt", "ko"]})
# UP changes. RIDER only shares a peptide with it. BULK makes the totals equal, at 1,000.
COUNTS = {
    ("AAAK", "UP"): (10, 60),
    ("CCCK", "UP;RIDER"): (10, 90),
    ("DDDK", "RIDER"): (5, 5),
    ("EEEK", "BULK"): (975, 845),
}
PSMS = hits(
    *((*key, 1) for key in COUNTS for _ in "ab"),
    run=["a", "b"] * 4,
    spectra=[n for pair in COUNTS.values() for n in pair],
)
GROUPS = infer_groups(PSMS).groups


def result(**keywords):
    return differentiate(PSMS, GROUPS, DESIGN, Comparison(**keywords)).set_index("group")


def fisher(a, b):
    return stats.fisher_exact([[a, 1000 - a], [b, 1000 - b]]).pvalue


def test_peptide_groups_combine_by_the_formula():
    table = result()
    z = np.sqrt(np.array([70, 50]) / 120) @ stats.norm.isf([fisher(10, 60) / 2, fisher(10, 90) / 2])
    row = table.loc["UP"]
    assert (row["condition_a"], row["condition_b"], row["count_a"], row["count_b"]) == ("wt", "ko", 20, 150)
    assert row["p_value"] == pytest.approx(2 * stats.norm.sf(z), rel=1e-9, abs=0)
    assert row["log2_fold_change"] == pytest.approx(np.average(np.log2([61 / 11, 91 / 11]), weights=[70, 50]))
    assert list(table["p_adjusted"]) == pytest.approx(
        stats.false_discovery_control(table["p_value"]), rel=1e-9, abs=0
    )


def test_the_thesis_adjusts_before_it_combines():
    adjusted = stats.false_discovery_control([fisher(*pair) for pair in COUNTS.values()])
    z = np.sqrt(np.array([70, 50]) / 120) @ stats.norm.isf(adjusted[:2] / 2)
    assert result(adjust="peptide-groups").loc["UP", "p_adjusted"] == pytest.approx(
        2 * stats.norm.sf(z), rel=1e-9, abs=0
    )


@pytest.mark.parametrize("level", ["peptide-group", "protein"])
def test_a_call_that_only_shared_peptides_carry_is_marked(level):
    assert result(level=level)["shared_driven"].to_dict() == {"UP": False, "RIDER": True, "BULK": False}
    assert result(level=level)["call"].to_dict() == {"UP": "up", "RIDER": "shared", "BULK": "down"}


def test_the_other_levels_test_total_and_unique_counts():
    assert result(level="protein").loc["RIDER", "p_value"] == pytest.approx(fisher(15, 95), rel=1e-9, abs=0)
    assert result(level="unique").loc["RIDER", ["count_b", "p_value"]].tolist() == [5, 1]


def test_a_reversed_contrast_turns_the_fold_change():
    turned = result(contrasts=[("ko", "wt")])
    assert list(turned["log2_fold_change"]) == pytest.approx(list(-result()["log2_fold_change"]))


def test_a_table_of_peptide_groups_gives_the_same_result():
    counts = count_psms(PSMS, GROUPS, DESIGN, level="peptide-group")
    pd.testing.assert_frame_equal(differentiate_counts(counts, DESIGN).set_index("group"), result())


def test_unequal_totals_are_no_change():
    counts = pd.DataFrame({"group": ["A", "B", "rev_C"], "a": [10, 90, 50], "b": [30, 270, 0]})
    table = differentiate_counts(counts, DESIGN)
    assert table[["group", "log2_fold_change", "p_value"]].to_numpy().tolist() == [["A", 0, 1], ["B", 0, 1]]


def test_a_sample_without_counts_is_no_replicate(caplog):
    design = pd.DataFrame({"run": ["a", "b", "c", "d"], "condition": ["wt", "ko", "wt", "ko"]})
    pd.testing.assert_frame_equal(differentiate(PSMS, GROUPS, design).set_index("group"), result())
    assert "left out of the tests: c, d" in caplog.text


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"test": "moderated"}, "needs replicates"),
        ({"contrasts": [("wt", "x")]}, "no condition x. It has wt, ko"),
        ({"contrasts": [("wt", "wt")]}, "with itself"),
    ],
)
def test_what_cannot_be_compared(keywords, message):
    with pytest.raises(InputError, match=message):
        result(**keywords)


def test_each_peptide_groups_counts_and_test():
    table = differentiate(PSMS, GROUPS, DESIGN, table="peptide-groups")
    assert table[["groups", "occurrence", "count_a", "count_b", "change"]].to_numpy().tolist() == [
        ["BULK", 1, 975, 845, "down"],
        ["RIDER", 1, 5, 5, "none"],
        ["RIDER;UP", 2, 10, 90, "up"],
        ["UP", 1, 10, 60, "up"],
    ]
    p = [fisher(a, b) for a, b in zip(table["count_a"], table["count_b"], strict=True)]
    assert list(table["p_value"]) == pytest.approx(p, rel=1e-9, abs=0)
    assert list(table["p_adjusted"]) == pytest.approx(stats.false_discovery_control(p), rel=1e-9, abs=0)
    assert list(table["log2_fold_change"]) == pytest.approx(np.log2([846 / 976, 1, 91 / 11, 61 / 11]))


def test_a_peptide_group_stays_shared_with_a_dropped_contaminant():
    counts = pd.DataFrame({"group": ["A", "A;CON__B", "CON__B"], "a": [5, 10, 10], "b": [5, 80, 80]})
    table = differentiate_counts(counts, DESIGN, Comparison(drop_contaminants=True), table="peptide-groups")
    assert table[["groups", "occurrence"]].to_numpy().tolist() == [["A", 1], ["A;CON__B", 2]]


def test_genes_and_descriptions_go_with_their_groups():
    named = GROUPS.assign(gene=GROUPS["group"].str.lower(), description="a protein")
    table = differentiate(PSMS, named, DESIGN)
    assert list(table["gene"]) == list(table["group"].str.lower())
    assert set(table["description"]) == {"a protein"}
