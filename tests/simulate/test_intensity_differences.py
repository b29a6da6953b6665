"""The FDR of intensities holds against simulated truth. benchmarks/accuracy.py uses more seeds."""

import numpy as np
import pytest

from devtools.simulate.accuracy import call_rates
from devtools.simulate.intensities import IntensityPlan, measured

PLEXES = {"samples": (6, 6), "batches": "xxyyzz" * 2, "are_plexes": True}
PLANS = {
    "3 against 3": IntensityPlan(samples=(3, 3)),
    "little variation": IntensityPlan(variation=0.1, fold=1.5),
    "80% variation": IntensityPlan(samples=(6, 6), variation=0.8, fold=4),
    "40% missing": IntensityPlan(missing=0.4),
    "30% up": IntensityPlan(changed=0.3, share_up=1, fold=2),
    "batches": IntensityPlan(batches="xxyy" * 2),
    "plexes": IntensityPlan(**PLEXES),
    "plexes with pools": IntensityPlan(pools=1, **PLEXES),
}


@pytest.mark.parametrize("name", PLANS)
def test_the_fdr_holds(name):
    rates = call_rates(range(8), PLANS[name])
    assert rates.false <= 0.07
    assert rates.found >= 0.35
    assert 0.93 <= rates.covered <= 0.97


def test_low_values_are_missing_more_often():
    rng = np.random.default_rng(0)
    is_missing = np.isnan(measured(np.repeat([[20.0], [24.0]], 5000, axis=1), 0.4, rng))
    assert is_missing.mean() == pytest.approx(0.4, abs=0.02)
    assert is_missing[0].mean() > 5 * is_missing[1].mean()
