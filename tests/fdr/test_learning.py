import numpy as np
import pandas as pd
import pytest

from devtools import simulate
from protsift.fdr import filter_psms, learn_scores
from protsift.psms import tidy_psms


@pytest.fixture(scope="module")
def psms():
    study = simulate.make_study(simulate.Plan(spectra=700))
    return simulate.search(study, simulate.Engine(separation=3, features=3))


def passing(psms):
    return len(filter_psms(psms, drop_decoys=True))


def test_features_add_up_and_a_seed_repeats(psms):
    learned = learn_scores(psms)
    assert set(learned["score_name"]) == {"learned"}
    assert passing(learned) > 1.2 * passing(psms)
    pd.testing.assert_frame_equal(learned, learn_scores(psms))


def test_noise_leaves_at_least_the_best_single_feature(psms):
    noise = np.random.default_rng(1).normal(size=(3, len(psms)))
    assert passing(
        learn_scores(psms.assign(feature_1=noise[0], feature_2=noise[1], feature_3=noise[2]))
    ) >= passing(psms)


def test_a_feature_that_decoys_lack_cannot_give_them_away(psms, caplog):
    leaky = psms.assign(feature_leak=psms["score"].where(~psms["is_decoy"]))
    assert list(learn_scores(leaky)["score"]) == list(learn_scores(psms)["score"])
    assert "too many PSMs lack them: leak" in caplog.text


def test_with_one_score_there_is_nothing_to_learn(psms, caplog):
    plain = psms.drop(columns=["feature_1", "feature_2", "feature_3"])
    pd.testing.assert_frame_equal(learn_scores(plain), plain)
    assert "No score is learned" in caplog.text


@pytest.mark.parametrize("share", [1, 0.5])
@pytest.mark.parametrize("side", [True, False])
def test_a_feature_that_tells_the_two_searches_apart_is_left_out(side, share, caplog):
    study = simulate.make_study(simulate.Plan(spectra=1500))
    psms = simulate.search(study, simulate.Engine(separation=3, features=3))
    rng = np.random.default_rng(1)
    marked = (psms["is_decoy"] == side) & (rng.random(len(psms)) < share)
    leaky = psms.assign(feature_leak=rng.normal(size=len(psms)) + 5 * marked)
    assert list(learn_scores(leaky)["score"]) == list(learn_scores(psms)["score"])
    assert caplog.text.count("would come out too low") == 1
    assert "too low: leak." in caplog.text


@pytest.fixture(scope="module")
def separate_searches():
    """A target and a decoy for each of 3,000 spectra. The first half of the targets are right."""
    rng, spectra = np.random.default_rng(1), 3000
    is_right = np.arange(2 * spectra) < spectra // 2
    letters = rng.choice(list("ADEFGHMNPQSTVWY"), size=(2 * spectra, 9))
    table = {
        "run": "a",
        "spectrum": np.tile(np.arange(spectra), 2).astype(str),
        "peptide": ["".join(row) + "K" for row in letters],
        "proteins": np.repeat(["P1", "DECOY_P1"], spectra),
        "is_decoy": np.repeat([False, True], spectra),
        "score": rng.normal(size=2 * spectra) + 2.5 * is_right,
        "feature_honest": rng.normal(size=2 * spectra) + 5 * is_right,
    }
    return pd.DataFrame(table)


@pytest.mark.parametrize("side", [True, False])
@pytest.mark.parametrize("share", [1, 0.4])
def test_a_slight_lead_of_one_search_in_each_spectrum_is_a_leak(separate_searches, side, share, caplog):
    """As with Tide's count of candidates: it varies by thousands, and the two searches differ by a few."""
    rng = np.random.default_rng(2)
    lead = (separate_searches["is_decoy"] == side) & (rng.random(6000) < share)
    candidates = np.tile(rng.integers(1, 4000, size=3000), 2) + lead
    honest = learn_scores(tidy_psms(separate_searches))
    assert set(honest["score_name"]) <= {"learned", "honest"}
    assert "too low" not in caplog.text
    leaky = learn_scores(tidy_psms(separate_searches.assign(feature_candidates=candidates)))
    assert list(leaky["score"]) == list(honest["score"])
    assert "too low: candidates." in caplog.text


def test_features_that_give_decoys_away_only_together(psms, caplog):
    noise = np.random.default_rng(1).normal(size=len(psms)) * 10
    leaky = psms.assign(feature_a=noise, feature_b=noise + psms["is_decoy"])
    assert passing(learn_scores(leaky)) == passing(psms)
    assert "Together, the features" in caplog.text
