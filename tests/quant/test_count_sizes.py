import numpy as np
import pytest

from protsift.core.messages import InputError
from protsift.quant import Comparison, differentiate_counts
from protsift.quant.count_sizes import log_ratios_of_unchanged
from support import count_table, design_of, unchanged_means

DESIGN = design_of("cccppp")


def pull_down(seed, median=12, fold=30, depth=1):
    """The first 20 of 300 proteins are enriched in the last three samples."""
    rng = np.random.default_rng(seed)
    means = unchanged_means(rng, 300, 6, median)
    means[:20, 3:] = np.maximum(means[:20, 3:] * fold, 40 / depth)
    means[:, 3:] *= depth
    return count_table(rng.poisson(means))


@pytest.mark.parametrize(
    "settings",
    [{}, {"fold": 8}, {"median": 1, "fold": 100}, {"fold": 100, "depth": 0.15}],
    ids=["plain", "weak", "little background", "the bait takes the instrument's time"],
)
def test_a_pull_down_gives_its_interactors_and_next_to_nothing_else(settings):
    interactors, others = {f"P{n}" for n in range(20)}, 0
    for seed in range(10):
        table = differentiate_counts(pull_down(seed, **settings), DESIGN)
        assert interactors <= set(table["group"][table["call"] == "up"])
        others += (table["call"] != "none").sum() - 20
    assert others <= 0.07 * (200 + others)


@pytest.mark.parametrize("method", ["robust", "total"])
def test_the_user_is_told_where_the_totals_mislead(caplog, method):
    differentiate_counts(pull_down(1, fold=1, median=50), DESIGN, Comparison(normalise=method))
    assert not caplog.text
    table = differentiate_counts(pull_down(1), DESIGN, Comparison(normalise=method))
    assert ("--normalise robust" in caplog.text) == (method == "total")
    assert ((table["call"] == "down").sum() > 50) == (method == "total")


def test_a_protein_that_dominates_one_replicate_does_not_skew_it():
    counts = np.outer(np.arange(10, 60), [1, 2, 1, 3, 1, 1])
    counts[0, 1] = 10_000
    table = differentiate_counts(count_table(counts), DESIGN).query("group != 'P0'")
    assert list(table["log2_fold_change"]) == pytest.approx([0] * 49, abs=0.01)


@pytest.mark.parametrize("ratio", [1, 0.2, 7])
@pytest.mark.parametrize(("median", "variation"), [(3, 0.2), (30, 0.2), (30, 0.6)])
@pytest.mark.parametrize("enriched", [0, 0.3])
def test_the_ratio_of_the_unchanged_proteins_is_found(ratio, median, variation, enriched):
    rng = np.random.default_rng(1)
    means = unchanged_means(rng, 5000, 2, median, variation) * [ratio, 1]
    means[: int(enriched * 5000), 0] *= 30
    assert log_ratios_of_unchanged(*rng.poisson(means).T.astype(float), 2 * variation**2)[0] == pytest.approx(
        np.log(ratio), abs=0.12
    )


@pytest.mark.parametrize("seed", range(5))
def test_where_everything_changed_the_middle_is_taken(seed):
    rng = np.random.default_rng(seed)
    means = unchanged_means(rng, 400, 2, 40, 0.1) * np.exp(np.outer(np.linspace(-2, 2, 400), [0.5, -0.5]))
    assert log_ratios_of_unchanged(*rng.poisson(means).T.astype(float), 0.02)[0] == pytest.approx(0, abs=0.1)


def test_samples_with_next_to_nothing_in_common_are_scaled_by_their_totals(caplog):
    counts = np.array([[50] * 3 + [0] * 3] * 40 + [[0] * 3 + [50] * 3] * 40 + [[1] * 3 + [3] * 3] * 12)
    by_default, by_totals = (
        differentiate_counts(count_table(counts), DESIGN, Comparison(normalise=method))
        for method in ("robust", "total")
    )
    assert list(by_default["log2_fold_change"]) == pytest.approx(list(by_totals["log2_fold_change"]))
    assert "too few proteins in common" in caplog.text


def clean_pull_down(seed, background, interactors, leak):
    """The interactors come first. A small share of each leaks into the control."""
    rng = np.random.default_rng(seed)
    means = unchanged_means(rng, interactors + background, 6, median=4)
    means[:interactors] *= 15 * np.repeat([leak, 1], 3)
    return count_table(rng.poisson(means))


@pytest.mark.parametrize(
    ("background", "interactors", "leak"), [(30, 100, 0.01), (100, 300, 0.01), (150, 250, 0.02)]
)
def test_interactors_that_outnumber_the_background_are_not_taken_for_it(background, interactors, leak):
    found = false = 0
    for seed in range(10):
        called = differentiate_counts(clean_pull_down(seed, background, interactors, leak), DESIGN).query(
            "call != 'none'"
        )
        is_true = (called["group"].str[1:].astype(int) < interactors) & (called["call"] == "up")
        found, false = found + is_true.sum(), false + (~is_true).sum()
    assert found >= 0.9 * 10 * interactors
    assert false <= 0.07 * (found + false)


@pytest.mark.parametrize("method", ["none", "within"])
def test_a_pull_down_without_background_can_be_left_unscaled(caplog, method):
    counts = clean_pull_down(1, background=4, interactors=60, leak=0)
    differentiate_counts(counts, DESIGN)
    assert "--normalise within" in caplog.text
    table = differentiate_counts(counts, DESIGN, Comparison(normalise=method))
    assert set(table["group"][table["call"] != "none"]) == {f"P{n}" for n in range(60)}


@pytest.mark.parametrize("depth", [12, 40])
def test_a_true_difference_in_depth_is_scaled_away(caplog, depth):
    rng = np.random.default_rng(1)
    means = unchanged_means(rng, 2000, 6, median=3) * np.repeat([1, depth], 3)
    means[:100, :3] *= 6
    table = differentiate_counts(count_table(rng.poisson(means)), DESIGN)
    assert table["log2_fold_change"][table["group"].str[1:].astype(int) >= 100].median() == pytest.approx(
        0, abs=0.15
    )
    assert "far deeper" in caplog.text


def test_a_background_that_the_bait_crowds_out_stays_the_background():
    """Both sides have about as many PSMs, and the 20 interactors are abundant in the control too."""
    rng = np.random.default_rng(1)
    means = unchanged_means(rng, 300, 6, median=30)
    means[:20] *= np.repeat([4, 4 * 50], 3)
    means[:, 3:] /= 12
    table = differentiate_counts(count_table(rng.poisson(means)), DESIGN)
    assert {f"P{n}" for n in range(20)} <= set(table["group"][table["call"] == "up"])
    assert (table["call"] != "none").sum() <= 23


def changed_counts(seed, truth):
    rng = np.random.default_rng(seed)
    return count_table(
        rng.poisson(unchanged_means(rng, len(truth), 6, 40, 0.15) * 2 ** np.outer(truth, [0, 0, 0, 1, 1, 1]))
    )


@pytest.mark.parametrize("seed", range(3))
def test_three_unchanged_proteins_in_ten_set_the_scale(seed):
    truth = np.where(np.arange(1000) < 700, np.linspace(1, 4, 1000), 0)
    found = differentiate_counts(changed_counts(seed, truth), DESIGN).set_index("group")
    assert found["log2_fold_change"][[f"P{n}" for n in range(700, 1000)]].median() == pytest.approx(
        0, abs=0.06
    )


def test_two_halves_leave_the_scale_open_until_a_reference_settles_it(caplog):
    truth = np.repeat([0, 1.5, 5], [480, 480, 40])
    counts = changed_counts(0, truth)
    called = differentiate_counts(counts, DESIGN).query("call != 'none'")
    assert "only what changes under both" in caplog.text
    assert (called["group"].str[1:].astype(int) >= 960).sum() == 40 >= 0.9 * len(called)
    reference = [f"P{n}" for n in range(50)]
    found = differentiate_counts(counts, DESIGN, Comparison(reference=reference))
    assert (found["call"] == "up").sum() == pytest.approx(520, abs=25)
    assert (found["call"] == "down").sum() <= 25


def test_within_scales_the_replicates_and_leaves_the_conditions():
    counts = count_table(np.outer(np.arange(100, 600, 10), [1, 2, 3, 4, 8, 12]))
    found = differentiate_counts(counts, DESIGN, Comparison(normalise="within"))
    assert list(found["log2_fold_change"]) == pytest.approx([2] * 50, abs=0.01)
    assert set(found["call"]) == {"up"}


def test_a_sample_without_the_reference_cannot_be_compared():
    counts = changed_counts(0, np.zeros(50))
    counts.iloc[0, 2] = 0
    with pytest.raises(InputError, match="has no scale: s1"):
        differentiate_counts(counts, DESIGN, Comparison(reference=["P0"]))
