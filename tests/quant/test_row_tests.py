"""The tests of single rows, beside scipy and statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from protsift.quant import count_model
from protsift.quant.fisher import fisher
from protsift.quant.layout import Layout
from protsift.quant.row_tests import CountTest

pytestmark = pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.PerfectSeparationWarning")
SIZES = np.array([900.0, 1100, 1000, 1500, 800, 1200, 1000, 400, 2000, 950])
CONDITIONS = np.array([0, 0, 0, 0, 1, 1, 1, 1, 1, 1])
DONOR, BATCH = np.array([0, 1, 2, 3, 0, 1, 2, 3, 3, 2]), np.array([0, 0, 1, 0, 1, 0, 1, 1, 0, 0])
BLOCKS = [{}, {"batch": BATCH}, {"donor": DONOR}, {"batch": BATCH, "donor": DONOR}]


def layout(blocks, conditions=CONDITIONS):
    return Layout(tuple(map(str, range(conditions.max() + 1))), np.arange(10), conditions, blocks)


def glms(row, blocks, variation=0.0, conditions=CONDITIONS):
    """Without the conditions, and with them."""
    family = sm.families.NegativeBinomial(alpha=variation) if variation else sm.families.Poisson()
    for factors in (blocks.values(), [*blocks.values(), conditions]):
        columns = np.column_stack([np.ones(10), *(pd.get_dummies(f, drop_first=True) for f in factors)])
        # Its own reweighting can swing to and fro, so Newton's method starts from the Poisson fit.
        poisson = sm.GLM(row, columns, sm.families.Poisson(), offset=np.log(SIZES)).fit(tol=1e-12)
        model = sm.GLM(row, columns, family, offset=np.log(SIZES))
        yield (
            model.fit(poisson.params, method="newton", max_start_irls=0, cov_type="eim")
            if variation
            else poisson
        )


def overdispersed(rows, mean=30):
    return np.random.default_rng(1).negative_binomial(4, 4 / (4 + mean), (rows, 10)).astype(float)


@pytest.mark.parametrize(
    ("total_a", "total_b"), [(50, 50), (60, 400), (5_000_000, 5_000_000), (21_000, 19_500)]
)
def test_fisher_agrees_with_scipy(total_a, total_b):
    a, b = np.random.default_rng(1).integers(0, 51, (2, 60))
    expected = [
        stats.fisher_exact([[x, total_a - x], [y, total_b - y]]).pvalue for x, y in zip(a, b, strict=True)
    ]
    assert np.exp(fisher(a, b, total_a, total_b)) == pytest.approx(expected, rel=1e-6, abs=0)


def test_fishers_far_tail_stays_accurate():
    log_p = fisher(np.array([0]), np.array([3000]), 10**6, 10**6)
    assert log_p[0] == pytest.approx(np.log(2) + stats.hypergeom.logpmf(0, 2 * 10**6, 10**6, 3000))


@pytest.mark.parametrize("blocks", BLOCKS)
@pytest.mark.parametrize("conditions", [CONDITIONS, np.array([0, 0, 0, 1, 1, 1, 2, 2, 2, 0])])
def test_quasi_poisson_agrees_with_statsmodels(blocks, conditions):
    counts, tested = overdispersed(20), conditions.max()
    expected = [
        stats.f.sf(
            (null.deviance - full.deviance) / tested / (full.pearson_chi2 / full.df_resid),
            tested,
            full.df_resid,
        )
        for null, full in (glms(row, blocks, conditions=conditions) for row in counts)
    ]
    _, fit = CountTest(layout(blocks, conditions), SIZES, "total", "quasi-poisson").fit(counts, np.arange(20))
    assert np.exp(fit.log_p) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("blocks", BLOCKS)
def test_the_moderated_tests_blocked_fit_agrees_with_statsmodels(blocks):
    counts = overdispersed(40, mean=300)
    test = CountTest(layout(blocks), SIZES, "total", "moderated")
    (_, fit), rows = test.fit(counts, np.arange(40)), test.two_conditions(counts, np.arange(40))
    assert fit.variation > 0.1
    means = count_model.fit_means(counts, SIZES, test.layout.full, fit.variation)
    for row, count in enumerate(counts):
        (null, full), (poisson_null, poisson) = glms(count, blocks, fit.variation), glms(count, blocks)
        assert means[row] == pytest.approx(full.mu, rel=1e-5)
        f = (null.deviance - full.deviance) / fit.dispersion[row]
        p = max(
            stats.f.sf(f, 1, fit.degrees[row]), stats.chi2.sf(poisson_null.deviance - poisson.deviance, 1)
        )
        assert np.exp(rows.log_p[row]) == pytest.approx(p, rel=1e-4)
        # At these counts the pseudocount makes little difference.
        assert rows.log2_fold_change[row] == pytest.approx(full.params[-1] / np.log(2), abs=0.01)
        margin = stats.t.isf(0.025, fit.degrees[row]) * full.bse[-1] * np.sqrt(fit.dispersion[row])
        assert rows.margin[row] == pytest.approx(margin / np.log(2), rel=0.01)


@pytest.mark.parametrize("blocks", BLOCKS)
@pytest.mark.parametrize("variation", [0.0, 0.05, 2.0])
def test_zeros_and_outliers_reach_the_best_fit(blocks, variation):
    """At the best fit, the weighted residuals of each level add up to 0."""
    rng, model = np.random.default_rng(2), layout(blocks).full
    counts = rng.poisson(rng.lognormal(0, 3, (2000, 10)) * (rng.random((2000, 10)) < 0.6)).astype(float)
    means = count_model.fit_means(counts, SIZES, model, variation)
    for factor in (CONDITIONS, *blocks.values()):
        assert (
            np.abs((counts - means) / (1 + variation * means) @ pd.get_dummies(factor).to_numpy()).max()
            < 1e-3
        )


def test_a_level_without_counts_has_no_degrees_of_freedom():
    counts = np.array(
        [[5, 6, 7, 8, 9, 1, 2, 3, 4, 5], [0, 0, 0, 0, 9, 1, 2, 3, 4, 5], [0, 0, 0, 0, 0, 0, 0, 3, 4, 0.0]]
    )
    model = layout({"donor": DONOR}).full
    # All samples less 5 parameters; the six of B less 4 donors; the two of one donor in B less 1.
    assert list(count_model.residual_degrees(count_model.fit_means(counts, SIZES, model, 0), model)) == [
        5,
        2,
        1,
    ]


def test_replicates_that_agree_too_well_are_no_evidence():
    counts = np.tile([10.0] * 4 + [14.0] * 6, (50, 1))
    rows = CountTest(layout({}), np.ones(10), "total", "moderated").two_conditions(counts, np.arange(50))
    poisson = stats.power_divergence([40, 84], [124 * 0.4, 124 * 0.6], lambda_="log-likelihood").pvalue
    assert np.exp(rows.log_p) == pytest.approx(poisson)


def test_fishers_test_of_huge_rows_is_close_to_the_exact_one():
    a, b = np.array([30_000.0, 30_000, 1e10]), np.array([30_500.0, 31_500, 1e10])
    exact = [
        stats.fisher_exact([[x, 10**6 - x], [y, 10**6 - y]]).pvalue
        for x, y in ((30_000, 30_500), (30_000, 31_500))
    ]
    assert np.exp(fisher(a[:2], b[:2], 1e6, 1e6)) == pytest.approx(exact, rel=0.05)
    assert fisher(a[2:], b[2:], 1e12, 1e12) == pytest.approx(0)
