import numpy as np
import pytest

from intensity_support import abundances, changes, long, near_the_limit, noisy, scored, unchanged
from protsift.core.messages import InputError
from protsift.quant.unchanged import centres_of_changes
from support import design_of

IN_B = np.array([0, 0, 0, 1, 1, 1])
MOSTLY_UP = np.where(np.arange(1000) % 10 < 7, np.linspace(1, 3, 1000), 0)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def log2_changes(table):
    log2 = np.log2(table)
    return log2.iloc[:, 3:].mean(axis=1) - log2.iloc[:, :3].mean(axis=1)


@pytest.mark.parametrize("offset", [0, -2, 10])
@pytest.mark.parametrize("error", [0.05, 0.2])
def test_the_spike_is_found_wherever_it_is_and_in_any_order(rng, offset, error):
    errors = error * rng.lognormal(0, 0.4, 1000)
    found = offset + MOSTLY_UP + rng.normal(0, errors)
    (centre,) = centres_of_changes(found, errors**2)
    assert centre.change == pytest.approx(offset, abs=0.04)
    assert centres_of_changes(found[::-1], errors[::-1] ** 2) == [centre]


def test_a_complex_that_moves_together_is_not_taken_for_the_unchanged(rng):
    found = np.append(rng.normal(0, 1, 950), rng.normal(1.5, 0.02, 50))
    (centre,) = centres_of_changes(found, np.full(1000, 0.03**2))
    assert centre.change == pytest.approx(0, abs=0.2)


@pytest.mark.parametrize("ions", [1, 4])
def test_three_unchanged_proteins_in_ten_set_the_scale_of_tests_and_abundances(rng, ions):
    table = long(*near_the_limit(rng, np.outer(MOSTLY_UP, IN_B), ions))
    power, false = scored(changes(table, "aaabbb"), MOSTLY_UP)
    assert power >= 0.85
    assert false <= 0.05
    found = log2_changes(abundances(table, design_of("aaabbb")))
    assert found[MOSTLY_UP[found.index.str[1:].astype(int)] == 0].median() == pytest.approx(0, abs=0.1)


def test_each_fraction_is_scaled_by_its_own_unchanged_proteins(rng):
    ions = near_the_limit(rng, np.outer(MOSTLY_UP, IN_B), limit=15)
    loading = 2 ** rng.normal(0, 1, (2, 6))
    in_fractions = [
        (name, np.ravel(np.eye(2)[int(name[1:]) // 10 % 2][:, None] * loading * own)) for name, own in ions
    ]
    design = design_of("aaabbb" * 2, sample="uvwxyz" * 2, fraction="111111222222")
    power, false = scored(changes(long(*in_fractions), design), MOSTLY_UP)
    assert power >= 0.95
    assert false <= 0.05


def test_two_halves_leave_the_scale_open_until_a_reference_settles_it(rng, caplog):
    truth = np.repeat([0, 1.5, 5], [480, 480, 40])
    table = long(*near_the_limit(rng, np.outer(truth, IN_B), limit=15))
    found = changes(table, "aaabbb")
    assert "only what changes under both" in caplog.text
    assert scored(found, 1.0 * (truth == 5)) == pytest.approx((1, 0), abs=0.1)
    caplog.clear()
    power, false = scored(changes(table, "aaabbb", reference=[f"P{n}" for n in range(100)]), truth)
    assert power >= 0.95
    assert false <= 0.06
    assert not caplog.text


def test_a_few_binders_that_leak_into_the_control_do_not_set_the_scale(rng, caplog):
    amounts = [[0.1 * (n < 4)] * 3 + [1] * 3 for n in range(100)]
    table = long(*(ion for n, own in enumerate(amounts) for ion in noisy(rng, f"P{n}", own)))
    assert changes(table, "aaabbb").loc["P0", "log2_fold_change"] == pytest.approx(np.log2(10), abs=0.3)
    assert "too few proteins in common" in caplog.text
    assert log2_changes(abundances(table, design_of("aaabbb")))["P0"] == pytest.approx(np.log2(10), abs=0.3)


def test_within_scales_the_replicates_and_leaves_the_conditions(rng):
    amounts = np.array([0.5, 1, 2, 1, 4, 16])
    table = long(*(ion for n in range(60) for ion in noisy(rng, f"P{n}", amounts, noise=0.05)))
    found = abundances(table, design_of("aaabbb"), normalise="within")
    assert np.log2(found.div(found["s0"], axis=0).median()).tolist() == pytest.approx(2 * IN_B, abs=0.03)
    assert set(changes(table, "aaabbb", normalise="within")["call"]) == {"up"}


@pytest.mark.parametrize("named", ["sp|P03372|ESR1_HUMAN", "P03372", "p03372", "P03372, P03372"])
def test_a_bait_is_made_equal_and_so_are_its_binders(rng, named):
    caught = np.array([1, 2, 0.5, 4, 8, 2])
    ions = noisy(rng, "sp|P03372|ESR1_HUMAN", caught, 20) + noisy(rng, "STAYS", caught, 5)
    table = long(*ions, *noisy(rng, "LEAVES", caught / 4**IN_B, 5), *unchanged(rng, 6))
    bait = abundances(table, design_of("aaabbb"), reference=[named]).loc["sp|P03372|ESR1_HUMAN"]
    assert (bait / bait.mean()).tolist() == pytest.approx([1] * 6, abs=0.01)
    found = changes(table, "aaabbb", reference=[named])
    assert found.loc[["STAYS", "LEAVES"], "log2_fold_change"].tolist() == pytest.approx([0, -2], abs=0.15)


def test_a_control_without_the_bait_can_be_left_out_of_the_comparison(rng, caplog):
    table = long(*noisy(rng, "BAIT", [1, 1, 4, 4, 0, 0], 9), *unchanged(rng, 6))
    with pytest.raises(InputError, match="c versus a has no scale: s4, s5"):
        changes(table, "aabbcc", reference=["BAIT"])
    found = changes(table, "aabbcc", reference=["BAIT"], contrasts=["ab"])
    assert found["log2_fold_change"].median() == pytest.approx(-2, abs=0.15)
    abundances(table, design_of("aabbcc"), reference=["BAIT"])
    assert "not on its scale: s4, s5" in caplog.text


def test_an_unknown_reference_is_refused(rng):
    with pytest.raises(InputError, match="no group has the protein BAIT"):
        abundances(long(*unchanged(rng, 2)), reference=["BG1", "BAIT"])


def slopes(table):
    log2 = np.log2(table.dropna())
    return np.polyfit(log2.mean(axis=1), log2.sub(log2.mean(axis=1), axis=0), 1)[0]


def test_a_bias_by_intensity_that_replicates_show_is_removed(rng):
    bias = np.array([0.12, -0.06, 0.06, -0.1, 0.04, -0.06])
    table = long(*near_the_limit(rng, np.zeros((4000, 6)), 1, limit=15, bias=bias))
    assert slopes(abundances(table, design_of("aaabbb"), normalise="none")) == pytest.approx(bias, abs=0.03)
    assert slopes(abundances(table, design_of("aaabbb"))) == pytest.approx(np.zeros(6), abs=0.03)


def test_a_trend_that_only_the_conditions_show_may_be_real_and_stays(rng):
    bias = 0.1 * (IN_B - 0.5)
    table = long(*near_the_limit(rng, np.zeros((4000, 6)), 1, limit=15, bias=bias))
    assert slopes(abundances(table, design_of("aaabbb"))) == pytest.approx(bias, abs=0.02)
