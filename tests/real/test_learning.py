"""Percolator's own example: yeast spectra with 19 features."""

import numpy as np
import pytest

from protsift import fdr, io


@pytest.fixture(scope="module")
def psms(data):
    return io.read_psms([data / "formats" / "percolator.pin.gz"])


def passing(psms):
    return len(fdr.filter_psms(psms, drop_decoys=True))


def test_learning_beats_every_single_feature(psms):
    single = max(
        passing(psms.assign(score=sign * psms[name]))
        for name in psms.filter(like="feature_")
        for sign in (1, -1)
    )
    assert passing(fdr.learn_scores(psms)) >= 1.05 * single


@pytest.mark.parametrize("seed", range(3))
def test_shuffled_labels_pass_next_to_none(psms, seed):
    shuffled = psms.assign(is_decoy=np.random.default_rng(seed).permutation(psms["is_decoy"]))
    assert passing(fdr.learn_scores(shuffled)) <= 5
