import numpy as np
import pandas as pd
import pytest
from scipy import special

from devtools.simulate.intensities import IntensityPlan, simulate_intensities
from intensity_support import abundances, changes, long, near_the_limit, noisy, scored, unchanged
from protsift import quant
from protsift.quant.calls import with_calls
from protsift.quant.detection import Curve
from protsift.quant.rollup import Values
from support import design_of

STRONG = 2**5  # times an ordinary ion of `noisy`, which is close to the limit


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def beside_others(rng, ions, design="aaabbb", **settings):
    others = near_the_limit(rng, np.zeros((300, len(ions[0][1]))))
    return changes(long(*ions, *others), design, **settings)


def test_the_curve_is_that_which_made_the_data(rng):
    level, u = rng.normal(20, 2, (20_000, 1)), rng.standard_t(4, (20_000, 1))
    intercepts = np.repeat([-1.5 * 19, -1.5 * 20], 6)
    ion, sample = np.nonzero(rng.random((20_000, 12)) < special.expit(intercepts + 1.5 * level + u))
    curve = Curve.fitted(Values(ion, sample, level[ion, 0], 12), np.repeat([0, 1], 6))
    assert [curve.slope, curve.spread] == pytest.approx([1.5, 1], rel=0.1)
    assert -curve.intercepts / curve.slope == pytest.approx([19, 20], abs=0.1)


@pytest.mark.parametrize(
    ("amounts", "peptides", "call"),
    [
        ([1, 1, 1, 0, 0, 0], 4, "only_a"),
        ([0, 0, 0, 1, 1, 1], 4, "only_b"),
        ([0, 0, 0, 1, 0, 0], 30, "none"),  # as a keratin
        ([0, 0, 0, 1, 1, 0], 30, "none"),
        ([1, 0, 0, 9, 9, 9], 4, "up"),
    ],
)
def test_what_appears_or_vanishes_is_tested(rng, amounts, peptides, call):
    row = beside_others(rng, noisy(rng, "A", np.multiply(amounts, STRONG), peptides)).loc["A"]
    assert row["call"] == call
    assert (row["p_adjusted"] <= 0.05) == (call != "none")
    assert row["ci_low"] < row["log2_fold_change"] < row["ci_high"]
    assert [row["samples_a"], row["samples_b"]] == np.count_nonzero([amounts[:3], amounts[3:]], 1).tolist()


def test_a_strong_protein_says_more_by_vanishing_than_a_weak_one(rng):
    ions = [(name, height * np.repeat([1.0, 0], 3)) for name, height in (("WEAK", 2**19), ("STRONG", 2**29))]
    weak, strong = (row for _, row in beside_others(rng, ions).loc[["WEAK", "STRONG"]].iterrows())
    assert weak["p_value"] > 0.01 > 0.001 > strong["p_value"]
    assert strong["ci_low"] == -np.inf < strong["log2_fold_change"] < strong["ci_high"] < -2


def test_a_bound_is_mostly_below_the_true_change(rng):
    truth = np.where(np.arange(1000) < 300, -rng.uniform(2, 8, 1000), 0)
    found = changes(long(*near_the_limit(rng, np.outer(truth, [0, 0, 0, 1, 1, 1]))), "aaabbb")
    gone = found[found["call"] == "only_a"]
    assert len(gone) > 50
    assert (truth[gone.index.str[1:].astype(int)] <= gone["log2_fold_change"]).mean() >= 0.85
    assert found.index[: len(gone)].equals(gone.index)


def test_bounds_hold_where_ions_come_or_go_in_all_replicates_at_once(rng):
    """Each ion has a sharp limit of its own, so the replicates show little of how steep that is."""
    truth, protein = np.where(np.arange(1500) < 500, -2.0, 0), np.repeat(np.arange(1500), 3)
    levels = rng.normal(22, 1.5, (1500, 1))[protein] + rng.normal(0, 0.5, (4500, 1))
    log2 = levels + np.outer(truth[protein], [0, 0, 0, 1, 1, 1]) + rng.normal(0, 0.2, (4500, 6))
    values = 2**log2 * (log2 > rng.normal(19.5, 2, (4500, 1)))
    found = changes(long(*zip((f"P{n}" for n in protein), values, strict=True)), "aaabbb")
    gone = found[found["call"] == "only_a"]
    assert len(gone) > 10
    assert (gone["ci_high"] > -2).mean() >= 0.9
    assert gone["log2_fold_change"].median() >= -2.5


@pytest.mark.parametrize("stray", [2**19, 2**25, 2**28])
def test_one_stray_value_in_the_control_does_not_hide_a_binder(rng, stray):
    ions = noisy(rng, "A", np.repeat([0, STRONG], 3), 6)
    ions[0][1][0] = stray
    row = beside_others(rng, ions).loc["A"]
    assert (row["call"], row["samples_a"]) == ("up", 1)
    assert row["log2_fold_change"] > 2


def test_peptides_that_stay_in_every_replicate_are_no_strays(rng):
    ions = noisy(rng, "A", np.repeat([1, 0], 3), 7) + noisy(rng, "A", [1] * 6, 3)
    assert changes(long(*ions, *unchanged(rng, 6)), "aaabbb").loc["A", "log2_fold_change"] > -0.5


BATCH = np.array([0, 0, 0, 0, 0, 1, 0, 1, 1, 1, 1, 1])
LOW = np.repeat([0, -2.0], 3)


@pytest.mark.parametrize(
    ("design", "settings"),
    [
        ("aaabbb", {"limit": 22}),
        ("aabb", {"ions": 1, "limit": 20.5}),
        ("abbbbb", {}),
        ("aaabbb", {"loading": LOW}),
        ("aaabbb", {"loading": LOW, "afterwards": -LOW, "ions": 1}),
        ("aaabbb", {"loading": np.array([0, 0, 0, 0, 0, -3.0])}),
        (design_of("aaaaaabbbbbb", batch=list(map(str, BATCH))), {"loading": -3.0 * BATCH}),
        (design_of("a" * 9 + "b" * 9, donor="111222333444555666"), {"limit": 21}),
        ("a" * 30 + "b" * 30, {"limit": 22, "ions": 2}),
    ],
    ids=["sparse", "proteins", "1 and 5", "low", "low and scaled", "one low", "batches", "repeats", "cohort"],
)
def test_every_protein_has_a_p_value_and_those_of_unchanged_ones_are_even(rng, design, settings):
    ions = near_the_limit(rng, np.zeros((2000, len(design))), **settings)
    found = changes(long(*ions), design)
    assert found["p_value"].notna().all()
    assert 0.025 <= (found["p_value"] <= 0.05).mean() <= 0.075
    assert (found["p_value"] <= 0.002).mean() <= 0.005
    assert ((found["ci_low"] > 0) | (found["ci_high"] < 0)).equals(found["p_value"] < 0.05)


def test_one_sided_calls_pass_the_same_fdr(rng):
    truth = np.where(np.arange(10_000) < 1000, -30.0, 0)
    found = changes(long(*near_the_limit(rng, np.outer(truth, [0, 0, 0, 1, 1, 1]), limit=21)), "aaabbb")
    power, false = scored(found, truth)
    assert power >= 0.5
    assert false <= 0.06
    for alpha in (0.01, 0.2):
        again = with_calls(found.reset_index(), alpha)
        assert (again["call"] != "none").equals(again["p_adjusted"] <= alpha)
        assert set(again.query("samples_b == 0")["call"]) == {"only_a", "none"}


def test_missing_by_plex_says_nothing():
    plan = IntensityPlan(1000, (6, 6), missing=0, batches="xxxxxyxyyyyy", are_plexes=True, fold=4)
    study = simulate_intensities(1, plan)
    found = quant.differentiate_intensities(study.table, study.groups, study.design).set_index("group")
    truth = pd.Series(study.truth, study.groups["group"])[found.index]
    assert not found["call"].str.startswith("only").any()
    assert (found["call"] != "none")[truth == 0].mean() <= 0.01
    assert (found["log2_fold_change"] / truth)[truth != 0].median() == pytest.approx(1, abs=0.05)


def test_a_protein_that_one_combination_has_is_an_interaction(rng):
    design = design_of("aaabbbcccddd", genotype="wwwwwwkkkkkk", drug="vvvtttvvvttt")
    ions = noisy(rng, "A", np.repeat([0, 0, 0, STRONG], 3), 8)
    rows = beside_others(rng, ions, design, design_formula="~ genotype * drug").loc["A"].set_index("effect")
    assert rows["call"].to_dict() == {"genotype": "only_b", "drug": "only_b", "genotype:drug": "up"}
    assert (rows["ci_high"] == np.inf).all()


@pytest.mark.parametrize("formula", ["~ bait * drug", "~ bait + drug"])
@pytest.mark.parametrize("replicates", [1, 3])
def test_what_a_control_lacks_under_both_treatments_is_no_effect_of_them(rng, formula, replicates):
    bait, drug = (np.repeat(list(levels), replicates + 1) for levels in ("ccbb", "vtvt"))
    design = design_of(list(np.char.add(bait, drug)), bait=list(bait), drug=list(drug))
    ions = [ion for n in range(20) for ion in noisy(rng, f"A{n}", (bait == "b") * 2.0**n, 1 + n)]
    found = beside_others(rng, ions, design, design_formula=formula).filter(like="A", axis=0)
    of_drug = found[found["effect"] != "bait"]
    assert (of_drug["log2_fold_change"].abs() < 0.5).all()
    assert set(of_drug["call"]) == {"none"}
    assert (found.query("effect == 'bait'")["call"] == "only_b").sum() >= 18


def test_a_protein_that_half_of_each_side_lacks_has_not_changed(rng):
    ions = noisy(rng, "A", np.tile([0, 2**10], 6), 10)  # as one that only males have
    row = beside_others(rng, ions, "a" * 6 + "b" * 6).loc["A"]
    assert abs(row["log2_fold_change"]) < 0.2


@pytest.mark.parametrize("lost", [[12, 13, 14], [12, 13]])
@pytest.mark.parametrize("is_named", [True, False])
def test_a_fraction_that_was_not_run_is_no_absence(rng, caplog, lost, is_named):
    shares = 0.98 * np.eye(3) + 0.01  # a little of each ion is in the other fractions
    ions = [
        (name, np.delete(np.outer(shares[int(name[1:]) % 3] ** (1 + 2 * (place % 4 > 0)), own), lost))
        for place, (name, own) in enumerate(near_the_limit(rng, np.zeros((300, 6)), limit=15))
    ]
    ions = [(name, own * (own > 1e-4 * own.max())) for name, own in ions]
    condition, sample, fraction = (
        list(np.delete(list(own), lost)) for own in ("aaabbb" * 3, "uvwxyz" * 3, "111111222222333333")
    )
    design = design_of(condition, sample=sample, **({"fraction": fraction} if is_named else {}))
    assert (changes(long(*ions), design)["call"] != "none").sum() <= 2
    assert "lack a fraction that others have: u, v" in caplog.text


def test_a_sample_that_was_cut_into_fewer_fractions_keeps_all_its_ions(rng, caplog):
    place = {name: rng.random() for name in map("P{}".format, range(200))}
    ions = [
        (name, np.append(np.eye(4)[int(4 * at)], np.eye(3)[int(3 * at)]) * 2 ** rng.normal(20, 0.1))
        for name, at in place.items()
    ]
    design = design_of("aaaabbb", sample="uuuuvvv", fraction="1234123")
    assert abundances(long(*ions), design).notna().all(axis=None)
    assert "lack a fraction" not in caplog.text


def test_absence_from_one_condition_is_a_difference_among_all(rng):
    ions = noisy(rng, "A", np.repeat([STRONG, 0, STRONG], 3), 5)
    found = beside_others(rng, ions, "aaabbbccc", which="any-difference")
    assert found.index[found["p_adjusted"] <= 0.05].tolist() == ["A"]
    assert found.loc["A", "lowest"] == "b"
