import numpy as np
import pytest

from protsift.stats import TwoWay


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
