import numpy as np
import pytest
from scipy import sparse, stats

from protsift.quant.combination import combine_peptide_groups, weights_of_sums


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
