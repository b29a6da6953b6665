import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from intensity_support import abundances, groups_of, long, noisy, unchanged
from protsift import InputError, quant
from protsift.psms import tidy_psms
from support import design_of, hits, peptide

NAN = np.nan


def test_ions_in_one_proportion_add_up():
    table = long(("A", [1000, 2000, 4000]), ("A", [300, 600, 1200]))
    assert abundances(table, normalise="none").loc["A"].tolist() == pytest.approx([1300, 2600, 5200])


def test_a_missing_strong_ion_does_not_lower_its_sample():
    found = abundances(long(("A", [9000, NAN, 9000]), ("A", [100, 200, 100])), normalise="none").loc["A"]
    assert (found / found["s0"]).tolist() == pytest.approx([1, 2, 1])


def test_an_absent_protein_does_not_get_the_signal_of_its_relative():
    table = long(("A", [500, 500]), ("B", [700, 0]), ("A;B", [9000, 4000]), ("C;A", [800, 1600]))
    found = abundances(table, normalise="none")
    assert found.loc["A"].tolist() == [500, 500]
    assert found.loc["B"].fillna(-1).tolist() == [700, -1]
    assert found.loc["C"].tolist() == [800, 1600]  # it has only a shared ion


def test_one_wild_value_hardly_moves_a_protein():
    rng = np.random.default_rng(0)
    ions = noisy(rng, "A", [1] * 6, peptides=5)
    ions[0][1][0] *= 1000  # the plain mean of the logs would rise fourfold
    found = abundances(long(*ions, *unchanged(rng, 6))).loc["A"]
    assert found["s0"] / found[1:].mean() == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("seed", range(5))
def test_loading_is_taken_out_though_a_third_of_the_proteins_rise(seed):
    rng = np.random.default_rng(seed)
    risen = [ion for n in range(50) for ion in noisy(rng, f"UP{n}", [1, 1, 1, 4, 4, 4])]
    loading = 2 ** rng.normal(0, 1, 6)
    table = long(*((name, values * loading) for name, values in risen + unchanged(rng, 6, 100)))
    log2 = np.log2(abundances(table, design_of("aaabbb")))
    levels = log2.sub(log2["s0"], axis=0).groupby(log2.index.str[:2]).median()
    assert levels.loc["BG"].tolist() == pytest.approx([0] * 6, abs=0.05)
    assert levels.loc["UP"].tolist() == pytest.approx([0, 0, 0, 2, 2, 2], abs=0.06)


def test_total_makes_the_sums_equal():
    found = abundances(long(("A", [100, 1200]), ("B", [300, 400])), normalise="total")
    assert found.to_numpy().tolist() == [[200, 600], [600, 200]]


def test_a_lone_protein_keeps_its_change(caplog):
    assert abundances(long(("A", [100, 400]), ("A", [1000, 4000]))).loc["A"].tolist() == [1100, 4400]
    assert "not normalised" in caplog.text


def test_the_psms_of_an_ion_repeat_its_peak_but_charges_are_ions_of_their_own():
    table = hits(*[("AAAK", "A", 1)] * 3, charge=[2, 2, 3], intensity=[5000, 5000, 300])
    assert abundances(table).loc["A", "r"] == 5300


def test_rows_above_the_q_value_give_no_intensity():
    table = hits(("AAAK", "A", 1), ("CCCK", "A", 1), q_value=[0.001, 0.03], intensity=[700, 9000])
    assert [abundances(table, fdr=fdr).loc["A", "r"] for fdr in (0.01, 0.05)] == [700, 9700]


def test_other_psms_say_which_peptides_count_and_whose_they_are():
    table = long(("X", [100, 200]), ("X", [7000, 7000]), ("X", [500, 100]))
    psms = hits((peptide(0), "A", 1), (peptide(2), "B", 1), run="s0")
    found = quant.quantify(table, groups_of(psms), psms=psms, normalise="none")
    assert found.to_numpy().tolist() == [["A", 100, 200], ["B", 500, 100]]


def test_psms_of_another_study_are_refused():
    psms = hits(("AAAK", "A", 1))
    with pytest.raises(InputError, match="PSMs of the same study"):
        quant.quantify(long(("X", [100, 200])), groups_of(psms), psms=psms)


def of_one_sample(**columns):
    return pd.DataFrame({"run": ["s0", "s1"], "condition": "a", "sample": "x", **columns})


def test_fractions_are_added_up():
    apart = [(f"P{n}", [1000, 0] if n % 2 else [0, 1000]) for n in range(20)]
    found = abundances(long(("A", [300, 500]), *apart), of_one_sample())["x"]
    assert (found["A"], found["P0"], found["P1"]) == (800, 1000, 1000)


def test_a_repeat_that_missed_an_ion_does_not_halve_it():
    both = [(f"P{n}", [1000 * n, 1000 * n]) for n in range(1, 20)]
    found = abundances(long(("A", [300, 0]), *both), of_one_sample())["x"]
    assert (found["A"], found["P1"]) == (300, 1000)


@pytest.mark.parametrize(("fractions", "expected"), [(["1", "2"], 2000), (["1", "1"], 1000)])
def test_a_column_of_fractions_settles_it(fractions, expected):
    table = long(*((f"P{n}", [1000 * n, 1000 * n]) for n in range(1, 20)))
    assert abundances(table, of_one_sample(fraction=fractions)).loc["P1", "x"] == expected


def test_a_sample_with_nothing_stays_empty(caplog):
    found = abundances(long(("A", [100, 0, 400])), design_of("aab"), normalise="none")
    assert found.loc["A"].fillna(-1).tolist() == [100, -1, 400]
    assert "no intensities, and are left out of the tests: s1" in caplog.text


@pytest.mark.parametrize("seed", range(5))
def test_neither_the_order_of_rows_nor_the_unit_matters(seed):
    rng = np.random.default_rng(seed)
    table = long(*((name, values * (rng.random(5) > 0.3)) for name, values in unchanged(rng, 5, 30)))
    shuffled = tidy_psms(table.sample(frac=1, random_state=seed))
    assert_frame_equal(abundances(shuffled), abundances(table), check_exact=True)
    assert_frame_equal(
        abundances(table.assign(intensity=table["intensity"] * 1024)) / 1024, abundances(table)
    )


def test_a_placeholder_is_no_measurement(caplog):
    ions = unchanged(np.random.default_rng(0), 3)
    with_ones, with_gaps = (
        long(*((name, np.where(np.arange(3) == n % 5, filler, own)) for n, (name, own) in enumerate(ions)))
        for filler in (1, 0)
    )
    assert_frame_equal(abundances(with_ones).sort_index(), abundances(with_gaps).sort_index())
    assert "intensities are 1, far below" in caplog.text


def test_a_flat_background_is_no_placeholder():
    table = long(("A", [1e6, 1e6]), *((f"P{n}", [1000, 1000]) for n in range(30)))
    assert abundances(table).loc["P0"].tolist() == [1000, 1000]


def test_a_copy_a_failed_run_and_fractions_without_a_sample_are_named(caplog):
    ions = unchanged(np.random.default_rng(0), 3)
    table = long(*((name, [a, a, b, c * (n < 9)]) for n, (name, (a, b, c)) in enumerate(ions)))
    abundances(table, design_of("aabb", fraction="1212"))
    for words in (
        "same intensities: s0 = s1",
        "of their replicates: s3",
        "each fraction counts as a replicate",
    ):
        assert words in caplog.text
