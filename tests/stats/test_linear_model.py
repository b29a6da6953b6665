import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from protsift.stats import Model


@pytest.mark.filterwarnings("ignore:The design matrix is rank-deficient")
@pytest.mark.parametrize("seed", range(30))
def test_any_design_with_missing_values_agrees_with_statsmodels(seed):
    rng, samples = np.random.default_rng(seed), 14
    factors = [rng.integers(0, levels, samples) for levels in rng.integers(1, 6, seed % 4)]
    tested = rng.permutation(samples) < 6
    weights = rng.lognormal(0, 1, (8, samples)) * (rng.random((8, samples)) < 0.8)
    values = np.where(weights > 0, rng.normal(20, 2, weights.shape), np.nan)
    fit = Model(samples, factors).fit(values, weights, tested)

    blocks = np.column_stack([np.ones(samples), *map(pd.get_dummies, factors)])
    for row, has in enumerate(weights > 0):
        null, full = (
            sm.WLS(values[row, has], columns[has], weights[row, has]).fit()
            for columns in (blocks, np.column_stack([blocks, tested]))
        )
        assert fit.degrees[row] == full.df_resid
        assert fit.residuals[row, has] == pytest.approx(full.resid, abs=1e-8)
        if null.df_resid == full.df_resid:
            assert (fit.effect[row], fit.information[row]) == (0, 0)
        else:
            assert fit.effect[row] == pytest.approx(full.params[-1])
            assert 1 / fit.information[row] == pytest.approx(full.normalized_cov_params[-1, -1])


def test_an_effect_that_the_blocks_explain_is_not_estimated():
    batch = np.array([0, 0, 1, 1, 2, 2])
    fit = Model(6, [batch]).fit(np.arange(6.0)[None], np.ones((1, 6)), tested=batch == 2)
    assert (fit.effect[0], fit.information[0], fit.degrees[0]) == (0, 0, 3)
