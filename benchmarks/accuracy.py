"""The simulated figures of docs/accuracy.md: `make accuracy`."""

import logging
from typing import Any

from devtools.simulate import Plan
from devtools.simulate.accuracy import SEARCHES, call_rates, false_shares, tail_excess
from devtools.simulate.counts import CountPlan
from devtools.simulate.intensities import IntensityPlan
from protsift.quant import Comparison

SIZES = {1: (8000, 40), 100: (2500, 10)}  # experiments: spectra in each, and seeds


def error_rates(label: str, search: str, experiments: int, least_own: int = 1) -> None:
    spectra, seeds = SIZES[experiments]
    settings = {"families": 1500, "conditions": ("c",), "replicates": experiments, "spectra": spectra}
    shares = false_shares(
        [Plan(seed, least_own=least_own, **settings) for seed in range(seeds)], SEARCHES[search]
    )
    print(
        f"| {label} | {experiments} |",
        *(f"{100 * low:.2f} / {100 * high:.2f} |" for low, high in shares.T.to_numpy()),
    )


def differences(label: str, comparison: Comparison = Comparison(), **settings: Any) -> None:
    calls(label, CountPlan(peptide_groups=tuple(range(1, 9)), **settings), range(50), comparison)


def intensities(label: str, **settings: Any) -> None:
    calls(label, IntensityPlan(**settings), range(20), Comparison())


def calls(label: str, plan: CountPlan | IntensityPlan, seeds: range, comparison: Comparison) -> None:
    rates = call_rates(seeds, plan, comparison)
    print(
        f"| {label} | {plan.variation:.0%} | {rates.calls:,} | {rates.false:.1%} | {rates.found:.0%} | "
        f"{tail_excess(seeds, plan, comparison):.1f} | {rates.covered:.0%} |"
    )


if __name__ == "__main__":
    logging.disable()
    print("| Search | Experiments | PSMs | Peptides | Groups |")
    for experiments in SIZES:
        for search in SEARCHES:
            error_rates(search, search, experiments)
        error_rates("one engine, relatives without own peptides", "one engine", experiments, least_own=0)
    print("\n| Design | Variation | Calls | False | Changes found | p < 0.001 | Intervals that hold |")
    for samples in (3, 4):
        for variation in (0.15, 0.3, 0.5, 0.8):
            differences(f"{samples} against {samples}", samples=(samples, samples), variation=variation)
    differences("10 against 10", samples=(10, 10), variation=0.8)
    for variation in (0.3, 0.5):
        differences("1 against 7", samples=(1, 7), variation=variation)
    differences("4 pairs", batches="abcdabcd")
    differences("6 against 6, in batches of 5:1 and 1:5", samples=(6, 6), batches="xxxxxyxyyyyy")
    differences(
        "The same with `--block none`", Comparison(blocks=["none"]), samples=(6, 6), batches="xxxxxyxyyyyy"
    )
    differences("4 against 4, 30% of the proteins up", changed=0.3, share_up=1)
    differences("The same with `--normalise total`", Comparison(normalise="total"), changed=0.3, share_up=1)
    print("\nThe same for intensities")
    intensities("2 against 2", samples=(2, 2))
    for variation in (0.1, 0.3, 0.8):
        intensities("4 against 4", variation=variation)
    intensities("10 against 10", samples=(10, 10), variation=0.8)
    intensities("4 against 4, 40% missing", missing=0.4)
    intensities("4 against 4, 30% of the proteins up", changed=0.3, share_up=1)
    intensities("8 against 3 that vary three times as much", samples=(8, 3), variation=0.2, variation_of_b=3)
    intensities("4 against 4, in two batches", batches="xxyy" * 2)
    plexes = {"samples": (6, 6), "batches": "xxyyzz" * 2, "are_plexes": True}
    intensities("6 against 6, in three plexes", **plexes)
    intensities("The same with pools, and 40% missing", pools=1, missing=0.4, variation=0.8, **plexes)
