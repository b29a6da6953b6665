import numpy as np
import pytest
import statsmodels.api as sm
from scipy import sparse, stats

from protsift.quant import significance
from protsift.quant.combination import combine_peptide_groups
from protsift.quant.normalisation import sample_sizes
from protsift.quant.significance import PoissonFit

SIZES = np.array([900.0, 1100, 1000, 1500, 800, 1200, 1000])
IN_B = np.arange(7) >= 3


@pytest.mark.parametrize(
    ("total_a", "total_b"), [(50, 50), (60, 400), (5_000_000, 5_000_000), (21_000, 19_500)]
)
def test_fisher_agrees_with_scipy(total_a, total_b):
    a, b = np.random.default_rng(1).integers(0, 51, (2, 60))
    expected = [
        stats.fisher_exact([[x, total_a - x], [y, total_b - y]]).pvalue for x, y in zip(a, b, strict=True)
    ]
    assert np.exp(significance.fisher(a, b, total_a, total_b)) == pytest.approx(expected, rel=1e-6, abs=0)


def test_the_far_tail_stays_accurate():
    log_p = significance.fisher(np.array([0]), np.array([3000]), 10**6, 10**6)
    assert log_p[0] == pytest.approx(np.log(2) + stats.hypergeom.logpmf(0, 2 * 10**6, 10**6, 3000))
    assert significance.log_p_of(significance.z_of(log_p)) == pytest.approx(log_p)
    # With 2 degrees of freedom P(F > f) = 1 - sqrt(f / (f + 2)), which tends to 1 / f.
    assert significance._log_f_tail(np.array([1e305]), np.ones(1), 2)[0] == pytest.approx(-305 * np.log(10))


def test_benjamini_hochberg_agrees_with_scipy():
    p = np.random.default_rng(1).random(200).round(2) ** 3 + 1e-9
    p = np.minimum(p, 1)
    assert np.exp(significance.benjamini_hochberg(np.log(p))) == pytest.approx(
        stats.false_discovery_control(p)
    )


def glms(row):
    models = (np.ones((7, 1)), np.column_stack([np.ones(7), IN_B]))
    return (sm.GLM(row, x, sm.families.Poisson(), offset=np.log(SIZES)).fit() for x in models)


def test_quasi_poisson_agrees_with_statsmodels():
    counts = np.random.default_rng(1).negative_binomial(4, 0.3, (25, 7)).astype(float)
    expected = [
        stats.f.sf((null.deviance - full.deviance) / (full.pearson_chi2 / 5), 1, 5)
        for null, full in map(glms, counts)
    ]
    assert np.exp(significance.quasi_poisson(PoissonFit.of(counts, SIZES, IN_B))) == pytest.approx(
        expected, rel=1e-5
    )


def test_moderated_agrees_with_its_definition():
    rng = np.random.default_rng(1)
    counts = rng.poisson(
        np.outer(np.geomspace(50, 50_000, 130), rng.lognormal(0, 0.01, 7)) * SIZES / 1000
    ).astype(float)
    counts = counts[np.argsort(counts.sum(axis=1))]
    assert len(set(counts.sum(axis=1))) == 130
    gain, own = np.array(
        [(null.deviance - full.deviance, full.deviance / 5) for null, full in map(glms, counts)]
    ).T
    prior = np.array([own[start : start + 101].mean() for start in np.clip(np.arange(130) - 50, 0, 29)])
    expected = np.maximum(stats.f.sf(gain / ((5 * own + 6 * prior) / 11), 1, 11), stats.chi2.sf(gain, 1))
    assert np.exp(significance.moderated(PoissonFit.of(counts, SIZES, IN_B))) == pytest.approx(
        expected, rel=1e-4, abs=0
    )


@pytest.mark.parametrize(
    ("a", "b", "p", "occurrence", "result"),
    [
        pytest.param(
            [7, 14, 10, 23, 19],
            [8, 19, 7, 40, 42],
            [1, 1, 1, 0.4699, 0.0879],
            [1, 4, 4, 6, 2],
            0.1551,
            id="Desmin",
        ),
        pytest.param(
            [39, 23, 14, 4, 4],
            [110, 19, 9, 3, 4],
            [0.0004, 0.826, 0.7185, 1, 1],
            [1, 4, 3, 3, 2],
            0.0016,
            id="Myosin 14",
        ),
    ],
)
def test_the_examples_of_chen_2012(a, b, p, occurrence, result):
    a, b = np.array(a), np.array(b)
    z = combine_peptide_groups(
        sparse.csr_array(np.ones((1, 5))), a + b, np.array(occurrence), np.sign(b - a), np.log(p)
    )
    assert round(2 * stats.norm.sf(abs(z[0])), 4) == result


def test_correlated_peptide_groups_count_for_less():
    rng = np.random.default_rng(1)
    residuals, count, p = (
        rng.normal(size=(3, 8)) + rng.normal(size=8),
        np.array([10, 20, 30]),
        np.array([0.01, 0.2, 0.03]),
    )
    v = np.sqrt(count / 60)
    expected = v @ stats.norm.isf(p / 2) / np.sqrt(v @ np.corrcoef(residuals) @ v)
    z = combine_peptide_groups(
        sparse.csr_array(np.ones((1, 3))), count, np.ones(3), np.ones(3), np.log(p), residuals
    )
    assert z[0] == pytest.approx(expected)


def test_a_dominant_protein_does_not_skew_robust_sizes():
    counts = np.outer(np.arange(10.0, 60), [1, 2])
    counts[0, 1] = 10_000
    sizes = sample_sizes(counts, "robust")
    assert sizes[1] / sizes[0] == pytest.approx(2, rel=0.01)
