import numpy as np
import pandas as pd
import pytest

from intensity_support import changes, long, near_the_limit, noisy, unchanged
from protsift.inference import infer_groups
from support import design_of, peptide

RISES, STAYS = [1, 1, 1, 4, 4, 4], [1] * 6


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def relatives(rng):
    """A rises and B stays. C has only a peptide that A has too."""
    own = noisy(rng, "A", RISES) + noisy(rng, "B", STAYS)
    return long(
        *own, *noisy(rng, "A;B", [2, 2, 2, 5, 5, 5], 12), *noisy(rng, "A;C", RISES), *unchanged(rng, 6)
    )


def test_only_the_relative_that_changed_is_called(relatives):
    found = changes(relatives, "aaabbb")
    assert found.loc[["A", "B", "C"], "call"].tolist() == ["up", "none", "shared"]
    assert found.loc[["A", "B", "C"], "log2_fold_change"].tolist() == pytest.approx([2, 0, 2], abs=0.15)
    assert found.index[found["shared_driven"]].tolist() == ["C"]
    assert found.loc["B", "shared_peptides_disagree"]
    assert found["count_a"].isna().all()


@pytest.mark.parametrize(
    ("level", "calls"), [("protein", ["up", "shared", "shared"]), ("unique", ["up", "none", "none"])]
)
def test_the_other_levels(relatives, level, calls):
    assert changes(relatives, "aaabbb", level=level).loc[["A", "B", "C"], "call"].tolist() == calls


def test_each_peptide_group_has_its_own_change(relatives):
    found = changes(relatives, "aaabbb", "peptide-groups").loc[["A", "B", "A;B"]]
    assert found["log2_fold_change"].tolist() == pytest.approx([2, 0, np.log2(2.5)], abs=0.15)
    assert found[["occurrence", "ions", "change"]].to_numpy().tolist() == [
        [1, 3, "up"],
        [1, 3, "none"],
        [2, 12, "up"],
    ]


def test_an_isoform_within_a_cluster_is_marked(rng):
    ions = noisy(rng, "A2", RISES, 2) + noisy(rng, "A;A2", STAYS, 6)
    ions += noisy(rng, "B2", RISES, 2) + noisy(rng, "B;B2", RISES, 6)
    names = [f"BG{n}" for n in range(60)]
    groups = pd.DataFrame({"group": ["A", "B", *names], "proteins": ["A;A2", "B;B2", *names]})
    groups = groups.assign(is_decoy=False, is_contaminant=False)
    found = changes(long(*ions, *unchanged(rng, 6)), "aaabbb", groups=groups)
    assert found.index[found["own_peptides_disagree"]].tolist() == ["A"]
    assert found.loc["A", "disagreeing_peptides"] == f"{peptide(0)};{peptide(1)}"


@pytest.mark.parametrize(
    ("peptides", "height", "rest", "is_marked"),
    [(4, 8, STAYS, True), (8, 8, STAYS, True), (1, 0.5, STAYS, False), (4, 0.5, RISES, False)],
    ids=["a few", "most", "a weak one, by chance", "with the rest, into sight"],
)
def test_peptides_that_appear_while_the_rest_stay_are_marked(rng, peptides, height, rest, is_marked):
    ions = noisy(rng, "A", np.repeat([0, height], 3), peptides) + noisy(rng, "A;PART_OF_A", rest, 3)
    table = long(*ions, *near_the_limit(rng, np.zeros((200, 6))))
    found = changes(table, "aaabbb", groups=infer_groups(table).groups)
    assert found.loc["A", "own_peptides_disagree"] == is_marked


def test_one_strong_peptide_that_jumps_does_not_carry_its_protein(rng):
    ions = (
        noisy(rng, "A", np.multiply(RISES, 1000), 1) + noisy(rng, "A", STAYS, 1) + noisy(rng, "B", RISES, 2)
    )
    found = changes(long(*ions, *unchanged(rng, 6)), "aaabbb")
    assert found.loc[["A", "B"], "call"].tolist() == ["none", "up"]
    assert found.loc["A", "ci_low"] < 0 < 2 < found.loc["A", "ci_high"]


def test_small_errors_that_a_conditions_runs_share_are_no_changes(rng):
    errors = 2 ** np.outer(rng.normal(0, 0.07, 1000), [0, 0, 0, 1, 1, 1])
    ions = [ion for n, own in enumerate(errors) for ion in noisy(rng, f"P{n}", own, 1, noise=0.03)]
    found = changes(long(*ions, *noisy(rng, "A", np.repeat([1, 1.5], 3), 1, noise=0.03)), "aaabbb")
    assert found.index[found["call"] != "none"].tolist() == ["A"]


def test_shared_ions_do_not_make_a_protein_appear(rng):
    appears = [0, 0, 0, 1, 1, 1]
    found = changes(
        long(*noisy(rng, "A", appears), *noisy(rng, "A;C", appears), *unchanged(rng, 6)), "aaabbb"
    )
    assert found.loc[["A", "C"], "call"].tolist() == ["only_b", "shared"]


def test_without_replicates_there_are_fold_changes_and_no_p_values(rng):
    found = changes(long(*noisy(rng, "A", [1, 8], noise=0), *unchanged(rng, 2, noise=0)), "ab")
    assert found.loc["A", "log2_fold_change"] == pytest.approx(3)
    assert found[["p_value", "p_adjusted", "ci_low"]].isna().all(axis=None)
    assert set(found["call"]) == {"none"}


def test_repeated_injections_are_no_replicates(rng):
    found = changes(long(*noisy(rng, "A", RISES), *unchanged(rng, 6)), design_of("aaabbb", sample="xxxyyy"))
    assert found.loc["A", "log2_fold_change"] == pytest.approx(2, abs=0.15)
    assert found["p_value"].isna().all()


def test_donors_are_allowed_for(rng):
    ions = []
    for n in range(100):
        ions += noisy(
            rng, f"P{n}", np.tile(2 ** rng.normal(0, 2, 4), 2) * np.repeat([1, 2 if n == 0 else 1], 4)
        )
    design = design_of("aaaabbbb", donor="12341234")
    assert changes(long(*ions), design).query("call != 'none'").index.tolist() == ["P0"]
    assert set(changes(long(*ions), design, blocks=["none"])["call"]) == {"none"}


def test_the_other_way_round_only_the_signs_differ(relatives):
    there, back = (changes(relatives, "aaabbb", contrasts=[pair]).sort_index() for pair in ("ab", "ba"))
    assert there["log2_fold_change"].tolist() == pytest.approx(-back["log2_fold_change"], abs=1e-5)
    assert there["z_score"].tolist() == pytest.approx(-back["z_score"], abs=1e-3)
    assert ((there["ci_low"] > 0) | (there["ci_high"] < 0)).equals(there["p_value"] < 0.05)


def test_any_difference_names_the_highest_and_the_lowest(rng):
    table = long(*noisy(rng, "A", np.repeat([2, 8, 1], 3)), *unchanged(rng, 9))
    found = changes(table, "aaabbbccc", "any-difference").query("p_adjusted <= 0.05")
    assert found[["highest", "lowest"]].to_dict("index") == {"A": {"highest": "b", "lowest": "c"}}


def test_the_tests_of_counts_are_refused(relatives):
    with pytest.raises(ValueError, match="intensities have one test"):
        changes(relatives, "aaabbb", test="fisher")


@pytest.mark.parametrize("peptides", [4, 8, 30])
def test_a_protein_with_far_more_ions_than_the_rest_is_moderated_too(rng, peptides):
    varying = [ion for n in range(300) for ion in noisy(rng, f"P{n}", 2 ** rng.normal(0, 0.15, 6), 4)]
    lucky = noisy(rng, "A", 2 ** np.array([0, 0.03, -0.03, 0.15, 0.18, 0.12]), peptides)
    # The standard error of such a study is 0.15 * sqrt(2 / 3) = 0.12, so 0.15 is no change.
    assert changes(long(*lucky, *varying), "aaabbb").loc["A", "p_value"] > 0.05


@pytest.mark.parametrize("enriched", [150, 200])
def test_the_background_of_a_pull_down_sets_the_scale(rng, enriched):
    folds = 2 ** rng.uniform(1, 5, enriched)
    ions = [ion for n, fold in enumerate(folds) for ion in noisy(rng, f"UP{n}", np.repeat([1, fold], 3))]
    found = changes(long(*ions, *unchanged(rng, 6, 300 - enriched)), "aaabbb").filter(like="BG", axis=0)
    assert found["log2_fold_change"].median() == pytest.approx(0, abs=0.05)
