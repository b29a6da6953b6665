"""The FDR of differences holds against simulated truth. benchmarks/accuracy.py uses more seeds."""

import pytest

from devtools.simulate.accuracy import call_rates, tail_excess
from devtools.simulate.counts import CountPlan
from protsift.quant import Comparison

SEEDS = range(12)
CALLS_TO_SPEAK_OF = 100


@pytest.mark.parametrize("samples", [3, 4])
@pytest.mark.parametrize("variation", [0.15, 0.3, 0.5, 0.8])
@pytest.mark.parametrize("peptide_groups", [(1,), (8,), (1, 2, 3, 4, 5, 6, 7, 8)], ids=["1", "8", "1 to 8"])
def test_the_fdr_holds_at_any_variation(samples, variation, peptide_groups):
    plan = CountPlan(samples=(samples, samples), variation=variation, peptide_groups=peptide_groups)
    rates = call_rates(SEEDS, plan)
    assert rates.false * rates.calls <= 0.07 * max(rates.calls, CALLS_TO_SPEAK_OF)
    assert rates.found >= 0.45 or variation > 0.3
    assert 0.93 <= rates.covered <= 0.97
    assert tail_excess(SEEDS, plan) <= 1.5


@pytest.mark.parametrize("variation", [0.15, 0.3])
@pytest.mark.parametrize("share_up", [0.5, 1])
def test_many_changes_in_both_ways_or_in_one(variation, share_up):
    rates = call_rates(SEEDS, CountPlan(changed=0.3, variation=variation, share_up=share_up))
    assert rates.false <= 0.07
    assert rates.found >= 0.45


def test_unbalanced_batches():
    plan = CountPlan(samples=(6, 6), batches="xxxxxy" + "xyyyyy")
    rates = call_rates(SEEDS, plan)
    assert rates.false <= 0.07
    assert rates.found >= 0.45
    assert tail_excess(SEEDS, plan) <= 1.5
    assert call_rates(SEEDS, plan, Comparison(blocks=["none"])).false > 0.2


@pytest.mark.parametrize(
    "plan",
    [
        CountPlan(batches="abcdabcd", median_count=100, variation=0.4, batch_variation=1.3),
        CountPlan(proteins=400, samples=(6, 6), batches="xxxxxyxyyyyy", median_count=50, variation=0.1),
        CountPlan(depth_variation=0.5, median_count=50, variation=0.5),
        CountPlan(samples=(2, 2), variation=0.15),
        CountPlan(samples=(3, 10), variation=0.5),
    ],
    ids=[
        "donors that differ much",
        "batches that dwarf the rest",
        "samples of unequal depth",
        "two a side",
        "three against ten",
    ],
)
def test_other_designs(plan):
    rates = call_rates(SEEDS, plan)
    assert rates.calls > CALLS_TO_SPEAK_OF
    assert rates.false <= 0.07


def test_one_against_seven_uses_the_variation_of_the_seven():
    plan = CountPlan(samples=(1, 7))
    rates = call_rates(SEEDS, plan)
    assert rates.calls > CALLS_TO_SPEAK_OF
    assert rates.false <= 0.07
    assert call_rates(SEEDS, plan, Comparison(test="fisher")).false > 0.2
