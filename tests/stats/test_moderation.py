import io
import os
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from protsift.stats import Prior, estimate_prior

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
    if (
        not shutil.which("Rscript")
        or subprocess.run(["Rscript", "-e", "library(limma)"], check=False).returncode
    ):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("R has no limma")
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
