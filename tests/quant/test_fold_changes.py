import itertools

import numpy as np
import pytest
from scipy import stats

from protsift.quant import Comparison, differentiate_counts
from support import count_table, design_of


def beside_unchanged_proteins(rows, conditions="aaabbb", **settings):
    """The result for the group A, from counts by peptide group."""
    steady = {f"S{n}": [20 + n] * len(conditions) for n in range(200)}
    counts = count_table([*rows.values(), *steady.values()], [*rows, *steady])
    return (
        differentiate_counts(counts, design_of(conditions), Comparison(**settings))
        .set_index("group")
        .loc["A"]
    )


@pytest.mark.parametrize("test", ["moderated", "fisher"])
def test_one_stray_psm_does_not_rule_the_fold_change(test):
    row = beside_unchanged_proteins({"A": [25, 26, 25, 0, 0, 0], "A;B": [0, 0, 0, 0, 1, 0]}, test=test)
    assert row["log2_fold_change"] == pytest.approx(np.log2(1 / 77), abs=0.1)
    assert row["call"] == "down"


@pytest.mark.parametrize("test", ["moderated", "fisher"])
@pytest.mark.parametrize(
    ("unique", "shared", "call"),
    [((400, 800), (4, 0), "up"), ((100, 400), (100, 0), "up"), ((0, 30), (900, 450), "shared")],
)
def test_unique_peptides_up_and_shared_ones_down(test, unique, shared, call):
    rows = {"A": np.repeat(unique, 3), "A;B": np.repeat(shared, 3), "A;C": np.repeat(shared, 3) // 2}
    row = beside_unchanged_proteins(rows, test=test)
    assert row["call"] == call
    assert set(np.sign(row[["log2_fold_change", "z_score", "ci_low", "ci_high"]])) == {
        1 if call == "up" else -1
    }


def test_the_interval_without_replicates_is_that_of_two_poisson_counts():
    row = beside_unchanged_proteins({"A": [19, 79]}, "ab")
    margin = stats.norm.isf(0.025) * np.sqrt(1 / 20 + 1 / 80) / np.log(2)
    assert list(row[["ci_low", "ci_high"]]) == pytest.approx([2 - margin, 2 + margin], abs=0.01)


SETTINGS = [
    {"test": test, "level": level, "adjust": adjust}
    for test, level, adjust in itertools.product(
        ("moderated", "fisher", "quasi-poisson"),
        ("peptide-group", "protein", "unique"),
        ("groups", "peptide-groups"),
    )
    if adjust == "groups" or level == "peptide-group"
]


@pytest.mark.parametrize("settings", SETTINGS, ids=lambda settings: " ".join(settings.values()))
@pytest.mark.parametrize("blocks", [{}, {"donor": "12341234", "batch": "xxyyxyyy"}])
def test_call_sign_and_interval_never_disagree(settings, blocks):
    rng = np.random.default_rng(1)
    names = sorted(
        {";".join(f"G{n}" for n in np.unique(rng.integers(0, 300, rng.integers(1, 5)))) for _ in range(1200)}
    )
    means = np.repeat(rng.lognormal(1, 2, (len(names), 2)) * (rng.random((len(names), 2)) < 0.8), 4, axis=1)
    counts = count_table(rng.poisson(means * rng.lognormal(0, 0.3, means.shape)), names)
    table = differentiate_counts(counts, design_of("aaaabbbb", **blocks), Comparison(**settings))
    change, is_significant = table["log2_fold_change"], table["p_adjusted"] <= 0.05
    assert min((table["call"] == call).sum() for call in ("up", "down")) > 10
    assert (change[table["call"] == "up"] > 0).all()
    assert (change[table["call"] == "down"] < 0).all()
    assert (is_significant == (table["call"] != "none")).all()
    assert (table["shared_driven"] == (table["call"] == "shared")).all()
    assert (change * table["z_score"] >= 0).all()
    counted = table[table["count_a"] + table["count_b"] > 0]
    assert counted["log2_fold_change"].between(counted["ci_low"], counted["ci_high"]).all()
    assert ((counted["ci_low"] * counted["ci_high"] > 0) == (counted["p_value"] < 0.05)).all()
