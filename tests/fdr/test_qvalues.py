import numpy as np
import pytest
from scipy.optimize import isotonic_regression

from protsift.fdr import local_fdr, q_values
from protsift.fdr.qvalues import q_values_from_errors


def ranked(pattern):
    return -np.arange(len(pattern), dtype=float), np.array([kind == "D" for kind in pattern])


def test_tdc_by_hand():
    # (decoys + 1) / targets down the list: 1/1 1/2 1/3 1/4 2/4 2/5 2/6 3/6 4/6 4/7
    expected = [1 / 4] * 4 + [2 / 6] * 3 + [3 / 6] + [4 / 7] * 2
    assert q_values(*ranked("TTTTDTTDDT")) == pytest.approx(expected)


def test_idpicker_by_hand():
    # 2 decoys / all: 0 0 0 0 2/5 2/6 2/7 4/8 6/9 6/10
    expected = [0] * 4 + [2 / 7] * 3 + [4 / 8] + [6 / 10] * 2
    assert q_values(*ranked("TTTTDTTDDT"), "idpicker") == pytest.approx(expected)


@pytest.mark.parametrize("pattern", ["TTTTTD", "DTTTTT"])
def test_no_target_gains_from_a_tie(pattern):
    assert q_values(np.ones(6), ranked(pattern)[1]) == pytest.approx([0.4] * 6)


def test_q_values_stop_at_one_and_a_missing_score_is_worst():
    assert q_values(*ranked("DDT")).tolist() == [1, 1, 1]
    assert q_values(np.array([np.nan, 3, 2, -np.inf]), ranked("DTTT")[1]) == pytest.approx(
        [2 / 3, 1 / 3, 1 / 3, 1 / 3]
    )


@pytest.mark.parametrize("seed", range(20))
def test_agrees_with_the_definition(seed):
    rng = np.random.default_rng(seed)
    scores, weights = rng.integers(0, 12, 60).astype(float), rng.integers(1, 4, 60)
    decoy = rng.random(60) < 0.5 - scores / 25

    def fdr(cut):
        return (weights[decoy & (scores >= cut)].sum() + 1) / max(
            weights[~decoy & (scores >= cut)].sum(), 1e-9
        )

    expected = [min(1, *(fdr(cut) for cut in scores if cut <= score)) for score in scores]
    assert q_values(scores, decoy, weights=weights) == pytest.approx(expected)
    pep = local_fdr(scores, decoy, weights)[np.argsort(-scores)]
    assert (np.diff(pep) >= 0).all()
    levels = np.unique(scores)[::-1]
    wholes, parts = (
        np.array([weights[(scores == level) & side].sum() for level in levels]) for side in (True, decoy)
    )
    wholes[0], parts[0] = wholes[0] + 1, parts[0] + 1
    share = np.minimum(isotonic_regression(parts / wholes, weights=wholes).x, 0.5)
    assert np.unique(pep) == pytest.approx(np.unique(share / (1 - share)))


def test_local_fdr_by_hand():
    # With the extra decoy on top, the blocks are 1 decoy to 4 targets, 1 to 2, and 2 to 1 (capped).
    assert local_fdr(*ranked("TTTTDTTDDT")) == pytest.approx([1 / 4] * 4 + [1 / 2] * 3 + [1] * 3)


def test_q_values_from_probabilities():
    assert q_values_from_errors(np.array([0.3, 0.0, 0.3, 0.6])) == pytest.approx([0.2, 0, 0.2, 0.3])
