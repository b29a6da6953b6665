import io
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from protsift.stats import (
    Prior,
    benjamini_hochberg,
    estimate_prior,
    log_chi2_tail,
    log_f_tail,
    log_p_beyond,
    log_p_of,
    median,
    mode,
    z_of,
)
from support import require_r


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


LIMMA = """
given <- read.csv(file("stdin"))
for (rows in split(given, given$case)) {
    trend <- if (rows$has_trend[1]) rows$covariate
    fit <- limma::squeezeVar(rows$variance, rows$degrees, covariate = trend)
    cat(sprintf("%.15g,%.15g,%.15g\\n", fit$df.prior, fit$var.prior, fit$var.post), sep = "")
}
"""
CASES = [
    (rows, true_degrees, has_trend)
    for rows in (4, 12, 40, 1000)
    for true_degrees in (3, 20, 10**6)
    for has_trend in (0, 1)
]


def variances(seed, rows, true_degrees, has_trend):
    rng = np.random.default_rng(seed)
    covariate, degrees = rng.normal(3, 1, rows), rng.integers(2, 7, rows).astype(float)
    true = np.exp(has_trend * np.sin(covariate)) * true_degrees / rng.chisquare(true_degrees, rows)
    columns = {
        "variance": true * rng.chisquare(degrees) / degrees,
        "degrees": degrees,
        "covariate": covariate,
    }
    return pd.DataFrame({"case": seed, "has_trend": has_trend, **columns})


@pytest.fixture(scope="module")
def beside_limma():
    require_r("limma")
    given = pd.concat([variances(seed, *case) for seed, case in enumerate(CASES)], ignore_index=True)
    done = subprocess.run(
        ["Rscript", "-e", LIMMA], input=given.to_csv(), capture_output=True, text=True, check=True
    )
    return given.join(pd.read_csv(io.StringIO(done.stdout), names=["prior_degrees", "prior", "moderated"]))


def test_the_prior_agrees_with_limma(beside_limma):
    assert {np.isinf(degrees) for degrees in beside_limma["prior_degrees"]} == {True, False}
    for _, case in beside_limma.groupby("case"):
        own, degrees, covariate = (case[name].to_numpy() for name in ("variance", "degrees", "covariate"))
        prior = estimate_prior(own, degrees, covariate if case["has_trend"].any() else None)
        assert prior.degrees == pytest.approx(case["prior_degrees"].iloc[0], rel=1e-6)
        assert prior.variance_at(covariate) == pytest.approx(case["prior"].to_numpy(), rel=1e-6)
        # A variance below the prior's is no outlier, so there the moderation is limma's too.
        is_ordinary = own < case["prior"].to_numpy()
        assert prior.moderate(own, degrees, covariate).variances[is_ordinary] == pytest.approx(
            case["moderated"].to_numpy()[is_ordinary], rel=0.1
        )


@pytest.mark.parametrize("true_degrees", [3, 10])
def test_the_prior_that_made_the_variances_is_found(true_degrees):
    given = variances(1, 50_000, true_degrees, has_trend=0)
    prior = estimate_prior(given["variance"].to_numpy(), given["degrees"].to_numpy())
    assert prior.degrees == pytest.approx(true_degrees, rel=0.1)
    assert prior.variance_at(np.zeros(1)) == pytest.approx(1, rel=0.03)


def test_an_outlier_keeps_most_of_its_variance():
    own = np.array([0.5] * 99 + [60])
    moderated = Prior(36, np.ones_like).moderate(own, np.full(100, 4.0), np.zeros(100))
    assert moderated.variances[0] == pytest.approx((4 * 0.5 + 36) / 40, rel=0.03)
    assert (moderated.variances[-1], moderated.degrees[-1]) == pytest.approx(((4 * 60 + 2) / 6, 6))


@pytest.mark.parametrize("change", [0.0, 0.3, 1.0, 2.5])
def test_the_p_value_against_a_threshold_is_that_of_mccarthy_and_smyth(change):
    nearer, further = (np.log(2 * stats.t.sf([abs(change + at) / 0.4], 7)) for at in (-1, 1))
    expected = stats.t.sf((change - 1) / 0.4, 7) + stats.t.sf((change + 1) / 0.4, 7)
    assert np.exp(log_p_beyond(nearer, further, np.array([change > 1]))) == pytest.approx(expected)
