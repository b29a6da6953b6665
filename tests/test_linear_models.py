import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from protsift.linear_models import Model, TwoWay


def indicators(levels):
    return pd.get_dummies(levels).to_numpy(dtype=float)


@pytest.mark.filterwarnings("ignore:The design matrix is rank-deficient")
@pytest.mark.parametrize("seed", range(30))
def test_any_design_with_missing_values_agrees_with_statsmodels(seed):
    rng, samples = np.random.default_rng(seed), 14
    block, *factors = (rng.integers(0, levels, samples) for levels in rng.integers(1, 6, 1 + seed % 3))
    others = np.column_stack([rng.normal(0, 10.0 ** (seed % 5), samples), *map(indicators, factors)])
    tested = rng.permutation(samples) < 6
    weights = rng.lognormal(0, 1, (samples, 8)) * (rng.random((samples, 8)) < 0.8)
    values = np.where(weights > 0, rng.normal(20, 2, weights.shape), np.nan)
    fit = Model(np.column_stack([others, tested]), 1, block).fit(values, weights)

    blocks = np.column_stack([indicators(block), others / np.abs(others).max(axis=0)])
    for row, has in enumerate(weights.T > 0):
        null, full = (
            sm.WLS(values[has, row], columns[has], weights[has, row]).fit()
            for columns in (blocks, np.column_stack([blocks, tested]))
        )
        assert fit.degrees[row] == full.df_resid
        assert fit.residuals[has, row] == pytest.approx(full.resid, abs=1e-6)
        assert fit.explained[row] == pytest.approx(null.ssr - full.ssr, abs=1e-6)
        if null.df_resid == full.df_resid:
            assert (fit.effects[0, row], fit.information[0, row]) == (0, 0)
        else:
            assert fit.effects[0, row] == pytest.approx(full.params[-1])
            assert 1 / fit.information[0, row] == pytest.approx(full.normalized_cov_params[-1, -1])


@pytest.mark.parametrize("seed", range(10))
def test_the_samples_of_a_replicate_are_fitted_as_by_generalised_least_squares(seed):
    rng = np.random.default_rng(seed)
    replicate = np.repeat(np.arange(12), rng.integers(1, 4, 12))
    block, shared = replicate // 4, rng.uniform(0, 2, 12)
    columns = np.column_stack([rng.random(len(block)) < 0.5, rng.normal(0, 1, len(block)), replicate % 2])
    values, weights = rng.normal(20, 2, (len(block), 1)), rng.lognormal(0, 1, (len(block), 1))
    fit = Model(columns, 1, block, replicate).fit(values, weights, shared)

    members, matrix = indicators(replicate), np.hstack([indicators(block), columns])
    covariance = np.diag(1 / weights[:, 0]) + members * shared @ members.T
    expected = sm.GLS(values[:, 0], matrix, covariance).fit()
    assert fit.effects[0, 0] == pytest.approx(expected.params[-1])
    assert 1 / fit.information[0, 0] == pytest.approx(expected.normalized_cov_params[-1, -1])
    # A replicate's residual is its samples' weighted mean, and its freedom is the share of its variance left.
    mean = (members * weights / (weights.T @ members)).T
    assert fit.residuals[:, 0] == pytest.approx(mean @ expected.resid)
    left = covariance - matrix @ expected.normalized_cov_params @ matrix.T
    assert fit.freedom[:, 0] == pytest.approx(
        np.diag(mean @ left @ mean.T) / np.diag(mean @ covariance @ mean.T)
    )


def test_an_effect_that_the_blocks_explain_is_not_estimated():
    batch = np.array([0, 0, 1, 1, 2, 2])
    fit = Model(1.0 * (batch == 2)[:, None], 1, batch).fit(np.arange(6.0)[:, None], np.ones((6, 1)))
    assert (fit.effects[0, 0], fit.information[0, 0], fit.degrees[0]) == (0, 0, 3)


@pytest.mark.parametrize("seed", range(20))
def test_the_fit_is_that_of_dense_least_squares(seed):
    rng = np.random.default_rng(seed)
    shape = tuple(rng.integers(2, 15, 2))
    row, column = np.nonzero(rng.random(shape) < rng.uniform(0.15, 1))  # sparse ones fall into parts
    values, weights = rng.normal(20, 3, len(row)), rng.lognormal(0, 2, len(row))
    matrix, root = np.hstack([np.eye(shape[0])[row], np.eye(shape[1])[column]]), np.sqrt(weights)
    expected = matrix @ np.linalg.lstsq(matrix * root[:, None], values * root, rcond=None)[0]
    effects = TwoWay(row, column, shape).fit(values, weights)
    assert effects.rows[row] + effects.columns[column] == pytest.approx(expected, abs=1e-5)


def test_a_long_chain_is_solved_to_its_end():
    row, column = np.repeat(np.arange(300), 2), (np.arange(600) + 1) // 2
    effects = TwoWay(row, column, (300, 301)).fit(column + 7.0 * row, np.ones(600))
    assert effects.columns - effects.columns[0] == pytest.approx(np.arange(301), abs=1e-4)


def test_columns_that_no_row_links_are_in_different_parts():
    part = TwoWay(np.array([0, 0, 1, 1]), np.array([0, 1, 2, 3]), (2, 4)).part_of_column
    assert part[0] == part[1] != part[2] == part[3]
