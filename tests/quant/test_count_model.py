import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, sparse, stats

from protsift.design import Samples
from protsift.quant import Comparison, differentiate_counts
from protsift.quant.contrasts import Contrasts
from protsift.quant.count_likelihood import Likelihood
from protsift.quant.count_model import combine_peptide_groups, weights_of_sums
from protsift.quant.count_tests import CountTest
from protsift.stats import fisher
from support import count_table, design_of

# The tests of single rows, beside scipy and statsmodels.


pytestmark = pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.PerfectSeparationWarning")
SIZES = np.array([900.0, 1100, 1000, 1500, 800, 1200, 1000, 400, 2000, 950])
CONDITIONS = np.array([0, 0, 0, 0, 1, 1, 1, 1, 1, 1])
PAIR, BATCH = np.array([0, 1, 2, 3, 0, 1, 2, 3, 3, 2]), np.array([0, 0, 1, 0, 1, 0, 1, 1, 0, 0])
BLOCKS = [{}, {"batch": BATCH}, {"pair": PAIR}, {"batch": BATCH, "pair": PAIR}]


def contrast(blocks, conditions=CONDITIONS):
    columns = {name: list(map(str, levels)) for name, levels in blocks.items()}
    contrasts = Contrasts(Samples(list("0123456789"), list(map(str, conditions)), columns), Comparison())
    return contrasts.of(*contrasts.overall())


def glm(row, factors, variation=0.0, offset=0):
    """With a φ for all samples, or for each."""
    columns = np.column_stack([np.ones(10), *(pd.get_dummies(f, drop_first=True) for f in factors)])
    poisson = sm.GLM(row, columns, sm.families.Poisson(), offset=np.log(SIZES) + offset).fit(tol=1e-12)
    if not np.any(variation):
        return poisson
    # Its own reweighting can swing to and fro, so Newton's method starts from the Poisson fit.
    family = sm.families.NegativeBinomial(alpha=1.0)
    family.alpha = family.variance.alpha = variation
    model = sm.GLM(row, columns, family, offset=np.log(SIZES) + offset)
    return model.fit(poisson.params, method="newton", max_start_irls=0, cov_type="eim")


def glms(row, blocks, variation=0.0, conditions=CONDITIONS):
    """Without the conditions, and with them."""
    return glm(row, blocks.values(), variation), glm(row, [*blocks.values(), conditions], variation)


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
    counts[:3] *= conditions != np.array([[0], [1], [1]])
    expected = [
        stats.f.sf(
            (null.deviance - full.deviance) / tested / (full.pearson_chi2 / full.df_resid),
            tested,
            full.df_resid,
        )
        for null, full in (glms(row, blocks, conditions=conditions) for row in counts)
    ]
    log_p, _ = CountTest(contrast(blocks, conditions), SIZES, "quasi-poisson", counts, np.arange(20)).of_any()
    assert np.exp(log_p) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("blocks", BLOCKS)
def test_change_interval_and_p_value_are_of_one_fit_that_agrees_with_statsmodels(blocks):
    counts = overdispersed(20, mean=50)
    test = CountTest(contrast(blocks), SIZES, "moderated", counts, np.arange(20))
    rows, spread = test.of_effect(), test.spread
    assert test.variation.min() > 0.1
    losses = []
    for row, count in enumerate(counts + 2 * SIZES / SIZES.sum()):  # a pseudocount of 1 a side
        best = glms(count, blocks, test.variation)[1]
        assert rows.log2_fold_change[row] == pytest.approx(best.params[-1] / np.log(2), abs=1e-5)
        changes = np.log(2) * np.array([0, rows.ci_low[row], rows.ci_high[row]])
        held = (glm(count, blocks.values(), test.variation, change * CONDITIONS) for change in changes)
        losses.append([fit.deviance - best.deviance for fit in held])
    at_0, at_low, at_high = np.transpose(losses)
    assert np.exp(rows.log_p) == pytest.approx(np.exp(spread.log_p(at_0, rows.direction)), rel=1e-4)
    assert np.exp([spread.log_p(at_low, 1), spread.log_p(at_high, -1)]) == pytest.approx(0.05, rel=1e-3)


@pytest.mark.parametrize("blocks", BLOCKS)
@pytest.mark.parametrize("variation", [0.0, 0.05, 2.0])
def test_zeros_and_outliers_reach_the_best_fit(blocks, variation):
    """At the best fit, the weighted residuals of each level add up to 0."""
    rng = np.random.default_rng(2)
    counts = rng.poisson(rng.lognormal(0, 3, (10, 2000)) * (rng.random((10, 2000)) < 0.6)) + 0.2
    means = np.exp(Likelihood(counts, SIZES, contrast(blocks).model, np.full(10, variation)).best.log_means)
    for factor in (CONDITIONS, *blocks.values()):
        assert (
            np.abs(((counts - means) / (1 + variation * means)).T @ pd.get_dummies(factor)).max(axis=None)
            < 1e-3
        )


def test_the_runs_of_a_donor_count_as_their_sum():
    counts, donor = overdispersed(200), np.array([0, 0, 0, 1, 2, 2, 3, 4, 4, 4])
    by_run = count_table(counts), design_of("aaaabbbbbb", donor=donor)
    summed = count_table(counts @ pd.get_dummies(donor).to_numpy()), design_of("aabbb")
    found, expected = (
        differentiate_counts(*study, Comparison(normalise="total")) for study in (by_run, summed)
    )
    pd.testing.assert_frame_equal(found, expected, rtol=1e-4, atol=1e-5)


def test_a_side_without_counts_has_no_degrees_of_freedom():
    counts = np.array([[5, 6, 7, 8, 9, 1, 2, 3, 4, 5], [0, 0, 0, 0, 9, 1, 2, 3, 4, 5.0]]) * 1000
    test = CountTest(contrast({}), SIZES, "moderated", counts, np.arange(0))
    # Without informative rows, the prior has one degree of freedom. Beside it are 3 + 5, or only those of B.
    assert 6 < test.spread.degrees[0] <= 9
    assert test.spread.degrees[1] <= 6


def test_replicates_that_agree_too_well_are_no_evidence():
    counts = np.tile([10.0] * 4 + [14.0] * 6, (50, 1))
    rows = CountTest(contrast({}), np.ones(10), "moderated", counts, np.arange(50)).of_effect()
    poisson = stats.power_divergence([40, 84], [124 * 0.4, 124 * 0.6], lambda_="log-likelihood").pvalue
    assert np.exp(rows.log_p) == pytest.approx(poisson, rel=0.02)  # the pseudocount makes the difference


def test_fishers_test_of_huge_rows_is_close_to_the_exact_one():
    a, b = np.array([30_000.0, 30_000, 1e10]), np.array([30_500.0, 31_500, 1e10])
    exact = [
        stats.fisher_exact([[x, 10**6 - x], [y, 10**6 - y]]).pvalue
        for x, y in ((30_000, 30_500), (30_000, 31_500))
    ]
    assert np.exp(fisher(a[:2], b[:2], 1e6, 1e6)) == pytest.approx(exact, rel=0.05)
    assert fisher(a[2:], b[2:], 1e12, 1e12) == pytest.approx(0)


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


def test_the_weighted_sum_has_the_test_of_chens_combination():
    # For each peptide group, z = (b - a) / sqrt(a + b). The same test of the weighted sum gives S.
    rng, members = np.random.default_rng(1), sparse.csr_array(np.ones((1, 5)))
    (a, b), occurrence = rng.integers(5, 200, (2, 5)), rng.integers(1, 7, 5)
    log_p = np.log(2 * stats.norm.sf(np.abs(b - a) / np.sqrt(a + b)))
    weights = weights_of_sums(members, a + b, occurrence)
    assert weights @ (b - a) / np.sqrt(weights @ (a + b)) == pytest.approx(
        combine_peptide_groups(members, a + b, occurrence, np.sign(b - a), log_p)
    )


def beside_unchanged_proteins(rows, conditions="aaabbb", **settings):
    """The result for the group A, from counts by peptide group."""
    steady = {f"S{n}": [20 + n] * len(conditions) for n in range(200)}
    counts = count_table([*rows.values(), *steady.values()], [*rows, *steady])
    return (
        differentiate_counts(counts, design_of(conditions), Comparison(**settings))
        .set_index("group")
        .loc["A"]
    )


@pytest.mark.parametrize("test", ["moderated", "fisher"])
def test_one_stray_psm_does_not_rule_the_fold_change(test):
    row = beside_unchanged_proteins({"A": [25, 26, 25, 0, 0, 0], "A;B": [0, 0, 0, 0, 1, 0]}, test=test)
    stray = (
        0.5**0.5 if test == "moderated" else 0
    )  # in the sum it counts 1 / √2, and in the mean next to nothing
    assert row["log2_fold_change"] == pytest.approx(np.log2((1 + stray) / 77), abs=0.1)
    assert row["call"] == "down"


@pytest.mark.parametrize("test", ["moderated", "fisher"])
@pytest.mark.parametrize(
    ("unique", "shared", "call"),
    [((400, 800), (4, 0), "up"), ((100, 400), (100, 0), "up"), ((0, 30), (900, 450), "shared")],
)
def test_unique_peptides_up_and_shared_ones_down(test, unique, shared, call):
    rows = {"A": np.repeat(unique, 3), "A;B": np.repeat(shared, 3), "A;C": np.repeat(shared, 3) // 2}
    row = beside_unchanged_proteins(rows, test=test)
    assert row["call"] == call
    assert set(np.sign(row[["log2_fold_change", "z_score", "ci_low", "ci_high"]])) == {
        1 if call == "up" else -1
    }


def test_the_interval_without_replicates_is_that_of_two_poisson_counts():
    row = beside_unchanged_proteins({"A": [19, 79]}, "ab")

    def beyond_the_limit(change):  # with the pseudocounts, 80 of 100 are in B
        expected = 100 * np.array([1, 2**change]) / (1 + 2**change)
        return stats.power_divergence([20, 80], expected, lambda_="log-likelihood").pvalue - 0.05

    ends = [optimize.brentq(beyond_the_limit, 2, end) for end in (0, 4)]
    assert list(row[["ci_low", "ci_high"]]) == pytest.approx(ends, abs=0.01)


SETTINGS = [
    {"test": test, "level": level, "adjust": adjust}
    for test, level, adjust in itertools.product(
        ("moderated", "fisher", "quasi-poisson"),
        ("peptide-group", "protein", "unique"),
        ("groups", "peptide-groups"),
    )
    if adjust == "groups" or level == "peptide-group"
]


@pytest.mark.parametrize("settings", SETTINGS, ids=lambda settings: " ".join(settings.values()))
@pytest.mark.parametrize("blocks", [{}, {"donor": "12341234", "batch": "xxyyxyyy"}])
def test_call_sign_and_interval_never_disagree(settings, blocks):
    rng = np.random.default_rng(1)
    names = sorted(
        {";".join(f"G{n}" for n in np.unique(rng.integers(0, 300, rng.integers(1, 5)))) for _ in range(1200)}
    )
    means = np.repeat(rng.lognormal(1, 2, (len(names), 2)) * (rng.random((len(names), 2)) < 0.8), 4, axis=1)
    counts = count_table(rng.poisson(means * rng.lognormal(0, 0.3, means.shape)), names)
    table = differentiate_counts(counts, design_of("aaaabbbb", **blocks), Comparison(**settings))
    change, is_significant = table["log2_fold_change"], table["p_adjusted"] <= 0.05
    assert min((table["call"] == call).sum() for call in ("up", "down")) > 10
    assert (change[table["call"] == "up"] > 0).all()
    assert (change[table["call"] == "down"] < 0).all()
    assert (is_significant == (table["call"] != "none")).all()
    assert (table["shared_driven"] == (table["call"] == "shared")).all()
    counted = table[table["count_a"] + table["count_b"] > 0]
    assert counted["log2_fold_change"].between(counted["ci_low"], counted["ci_high"]).all()
    if settings["test"] == "moderated":  # the others are the thesis's, whose p-values are not of this fit
        assert (change * table["z_score"] >= 0).all()
        assert ((counted["ci_low"] * counted["ci_high"] > 0) == (counted["p_value"] < 0.05)).all()
