"""The FDR holds against simulated truth. benchmarks/accuracy.py does the same with many more seeds."""

import pytest

from devtools.simulate import Plan
from devtools.simulate.accuracy import SEARCHES, false_shares


@pytest.mark.parametrize("searched", SEARCHES)
@pytest.mark.parametrize(("runs", "spectra", "seeds"), [(1, 8000, 6), (100, 1000, 1)])
def test_false_shares_stay_near_what_was_asked(searched, runs, spectra, seeds):
    plans = [
        Plan(seed, families=2500, least_own=1, conditions=("c",), replicates=runs, spectra=spectra)
        for seed in range(seeds)
    ]
    shares = false_shares(plans, SEARCHES[searched])
    assert shares.div(shares.index, axis=0).max(axis=None) <= 1.3
