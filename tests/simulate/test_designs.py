"""The error rates of designs with donors, several factors, unequal variation and a threshold."""

import numpy as np
import pandas as pd
import pytest

from devtools.simulate.accuracy import call_rates, rates_in
from devtools.simulate.counts import CountPlan, simulate_counts
from devtools.simulate.intensities import IntensityPlan, simulate_intensities
from devtools.simulate.time_course import TimeCoursePlan, compared_time_course
from intensity_support import changes, long, noisy, unchanged
from protsift.quant import Comparison, differentiate_counts, differentiate_intensities
from protsift.quant.differential import Differences
from support import count_table, design_of


@pytest.mark.parametrize("of_counts", [True, False], ids=["counts", "intensities"])
@pytest.mark.parametrize(
    "plan", [TimeCoursePlan(), TimeCoursePlan(injections=2, missed=0.15)], ids=["whole", "untidy"]
)
def test_a_time_course_in_two_groups_holds_the_fdr_of_every_effect(plan, of_counts):
    rows = pd.concat(compared_time_course(seed, of_counts, plan) for seed in range(100, 106))
    assert set(rows["effect"]) == {"group", "time", "group:time"}
    for _, own in rows.groupby("effect"):
        rates = rates_in(own)
        assert rates.false <= 0.06
        assert rates.found >= 0.5
        assert rates.covered >= 0.93


@pytest.mark.parametrize("of_counts", [True, False], ids=["counts", "intensities"])
def test_the_condition_that_varies_more_may_have_its_own_noisy_proteins(of_counts):
    p, is_b = [], np.repeat([0, 1], [10, 4])
    for rng in map(np.random.default_rng, range(3)):
        spread = (rng.lognormal(0, 0.3, (1500, 2)) * [0.15, 0.6])[:, is_b]
        amounts, design = 2 ** rng.normal(0, spread), design_of("a" * 10 + "b" * 4)
        if of_counts:
            table = differentiate_counts(
                count_table(rng.poisson(rng.lognormal(3, 1, (1500, 1)) * amounts)), design
            )
        else:
            table = changes(
                long(*(ion for n, own in enumerate(amounts) for ion in noisy(rng, f"P{n}", own))), design
            )
        p += list(table["p_value"])
    assert np.mean(np.array(p) < 0.01) <= 0.014


@pytest.mark.parametrize("of_counts", [True, False], ids=["counts", "intensities"])
def test_a_least_fold_change_is_a_threshold_of_the_test(of_counts):
    def compared(fold, least):
        comparison = Comparison(min_fold_change=least)
        if of_counts:
            counts, truth = simulate_counts(
                1, CountPlan(proteins=4000, samples=(6, 6), fold=fold, changed=0.2)
            )
            table = Differences(counts, comparison).of_groups()
        else:
            *study, truth = simulate_intensities(
                1, IntensityPlan(proteins=4000, samples=(6, 6), fold=fold, changed=0.2)
            )
            table = differentiate_intensities(*study, comparison)
        return table.sort_values("group")[truth != 0].dropna(subset="p_value").reset_index()

    # At the threshold, p is below 0.05 one time in twenty. Cutting the list would keep half of them.
    at_it, plain = compared(2, 2), compared(2, 1)
    assert (at_it["p_value"] < 0.05).mean() == pytest.approx(0.05, abs=0.025)
    assert at_it[["log2_fold_change", "ci_low"]].equals(plain[["log2_fold_change", "ci_low"]])
    assert (compared(8, 2)["call"] != "none").mean() > 0.85


@pytest.mark.parametrize("of_counts", [True, False], ids=["counts", "intensities"])
@pytest.mark.parametrize("formula", ["~ condition * day", "~ condition * C(day)"])
def test_donors_may_have_their_own_trends(formula, of_counts):
    rng, (donor, day) = np.random.default_rng(0), np.indices((8, 5)).reshape(2, -1)
    log2 = rng.normal(0, 0.4, (1500, 8))[:, donor] + rng.normal(0, 0.15, (1500, 8))[:, donor] * day
    amounts, design = 2 ** rng.normal(log2, 0.1), design_of("a" * 20 + "b" * 20, donor=donor, day=day)
    if of_counts:
        counts = count_table(rng.poisson(rng.lognormal(3.5, 1, (1500, 1)) * amounts))
        table = differentiate_counts(counts, design, Comparison(design_formula=formula))
    else:
        ions = long(*(ion for n, own in enumerate(amounts) for ion in noisy(rng, f"P{n}", own)))
        table = changes(ions, design, design_formula=formula)
    assert (table["p_value"] < 0.05).groupby([table["effect"], table["condition_b"]]).mean().max() <= 0.07


def test_a_quiet_condition_helps_a_noisy_one_where_the_same_proteins_vary_most():
    """On its own three replicates, the noisy one would find one change in thirty."""
    rates = call_rates(range(4), IntensityPlan(samples=(8, 3), variation=0.2, variation_of_b=3))
    assert rates.found > 0.2
    assert rates.false < 0.07


def test_intensities_of_one_donor_a_side_have_no_calls():
    rng = np.random.default_rng(0)
    ions = long(
        *noisy(rng, "A", [1, 1, 1, 8, 8, 8]), *noisy(rng, "B", [1, 1, 1, 0, 0, 0]), *unchanged(rng, 6)
    )
    table = changes(ions, design_of("aaabbb", donor="xxxyyy"))
    assert table.loc["A", "log2_fold_change"] == pytest.approx(3, abs=0.15)
    assert (table["p_value"].isna() & (table["call"] == "none")).all()
