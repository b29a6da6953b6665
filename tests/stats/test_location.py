import numpy as np
import pytest

from protsift.stats import median, mode


@pytest.mark.parametrize("size", [1, 2, 7, 10])
def test_with_even_weights_the_median_is_the_usual_one(size):
    values = np.random.default_rng(size).normal(size=size)
    assert median(values, np.ones(size)) == pytest.approx(np.median(values))


@pytest.mark.parametrize("seed", range(5))
def test_the_mode_stays_with_the_majority_where_the_median_does_not(seed):
    rng = np.random.default_rng(seed)
    values = np.append(rng.normal(1, 0.2, 3000), rng.normal(3, 0.5, 2000))
    assert np.median(values) > 1.15
    assert mode(values) == pytest.approx(1, abs=0.02)


def test_weights_choose_the_peak():
    rng = np.random.default_rng(0)
    values = np.append(rng.normal(0, 0.1, 600), rng.normal(2, 0.1, 400))
    assert mode(values, np.repeat([1.0, 5.0], [600, 400])) == pytest.approx(2, abs=0.02)


def test_equal_values_are_their_own_mode():
    assert mode(np.full(4, 2.5)) == mode(np.array([2.5])) == 2.5
