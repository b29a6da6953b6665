"""The simulated figures of docs/accuracy.md: `make accuracy`."""

import logging

from devtools.simulate import Plan
from devtools.simulate.accuracy import SEARCHES, call_rates, false_shares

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


if __name__ == "__main__":
    logging.disable()
    print("| Search | Experiments | PSMs | Peptides | Groups |")
    for experiments in SIZES:
        for search in SEARCHES:
            error_rates(search, search, experiments)
        error_rates("one engine, relatives without own peptides", "one engine", experiments, least_own=0)
    print("\n| Changed | Variation | False calls | Changes found |")
    for changed in (0.1, 0.3):
        for variation in (0.15, 0.3, 0.5):
            false, found = call_rates(range(20), changed, variation)
            print(f"| {changed:.0%} | {variation:.0%} | {false:.1%} | {found:.0%} |")
