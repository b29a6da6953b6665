"""Each fraction is scaled on its own."""

import numpy as np
import pandas as pd
import pytest

from intensity_support import abundances, long, noisy


@pytest.mark.parametrize("is_stated", [True, False])
@pytest.mark.parametrize(("normalise", "expected"), [("robust", 1), ("total", 1), ("none", 0.25)])
def test_a_fraction_of_which_less_was_loaded(is_stated, normalise, expected):
    """The runs are two fractions of the sample a, and then of b. Of b's second only a quarter was loaded."""
    rng, loaded = np.random.default_rng(1), ([1, 0, 1, 0], [0, 1, 0, 0.25])
    ions = [ion for n in range(50) for ion in noisy(rng, f"P{n}", loaded[n >= 30], noise=0.01)]
    design = pd.DataFrame(
        {"run": ["s0", "s1", "s2", "s3"], "condition": list("aabb"), "sample": list("aabb")}
    )
    found = abundances(
        long(*ions), design.assign(fraction=list("1212")) if is_stated else design, normalise=normalise
    )
    ratios = found["b"] / found["a"]
    assert ratios["P0"] == pytest.approx(1, rel=0.03)
    assert ratios["P49"] == pytest.approx(expected, rel=0.03)
