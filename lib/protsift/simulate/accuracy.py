"""How the methods fare against simulated truth."""

from collections.abc import Iterable

import numpy as np

from protsift.quant.differentiation import Comparison, compare_tally
from protsift.simulate.counts import simulate_counts


def call_rates(
    seeds: Iterable[int], changed: float, variation: float, comparison: Comparison = Comparison()
) -> tuple[float, float]:
    """The share of calls that are false, and the share of true changes found, over all seeds."""
    calls = false = found = changes = 0
    for seed in seeds:
        tally, truth = simulate_counts(seed, changed=changed, variation=variation)
        result = compare_tally(tally, comparison).sort_values("group")
        called = (result["p_adjusted"] <= comparison.alpha).to_numpy()
        right = called & (result["log2_fold_change"].to_numpy() * truth > 0)
        calls, false = calls + called.sum(), false + (called & ~right).sum()
        found, changes = found + right.sum(), changes + np.count_nonzero(truth)
    return false / max(calls, 1), found / changes
