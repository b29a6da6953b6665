import numpy as np
import pytest
from scipy import special, stats

from protsift.stats import benjamini_hochberg, log_chi2_tail, log_f_tail, log_p_of, z_of


def test_benjamini_hochberg_agrees_with_scipy():
    p = np.random.default_rng(1).random(200).round(2) ** 3 + 1e-9
    p = np.minimum(p, 1)
    assert np.exp(benjamini_hochberg(np.log(p))) == pytest.approx(stats.false_discovery_control(p))


@pytest.mark.parametrize("tested", [1, 2, 7])
def test_tails_agree_with_scipy(tested):
    x, residual = np.geomspace(0.01, 300, 20), np.geomspace(1, 900, 20)
    assert log_f_tail(x, tested, residual) == pytest.approx(stats.f.logsf(x, tested, residual))
    assert log_chi2_tail(x, tested) == pytest.approx(stats.chi2.logsf(x, tested))


def test_the_far_tail_stays_accurate():
    log_p = np.array([-3000.0])
    assert log_p_of(z_of(log_p)) == pytest.approx(log_p)
    # With 1 and 2 degrees of freedom P(F > f) tends to 1 / f. With 2 and n it is (1 + 2f / n) ** (-n / 2).
    assert log_f_tail(np.array([1e305]), 1, 2)[0] == pytest.approx(-305 * np.log(10))
    assert log_f_tail(np.array([5000.0]), 2, 1000)[0] == pytest.approx(-500 * np.log(11))
    # With 4 degrees of freedom P(χ² > x) = (1 + x / 2) exp(-x / 2).
    assert log_chi2_tail(np.array([4000.0]), 4)[0] == pytest.approx(np.log(2001) - 2000)
    assert log_chi2_tail(np.array([4000.0]), 1)[0] == pytest.approx(
        np.log(2) + special.log_ndtr(-np.sqrt(4000))
    )
