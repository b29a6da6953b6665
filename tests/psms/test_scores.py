import numpy as np

from protsift.psms.scores import lowest_confident_score


def test_the_lowest_confident_score_is_that_of_brute_force():
    rng = np.random.default_rng(1)
    for _ in range(100):
        hits = rng.integers(1, 600)
        is_decoy = rng.random(hits) < rng.random() / 2
        score = (rng.normal(size=hits) + 3 * ~is_decoy).round(rng.integers(3))
        score[rng.random(hits) < 0.1] = np.nan
        fine = [
            limit
            for limit in np.unique(score[~np.isnan(score)])
            if 100 * (score[is_decoy] >= limit).sum() <= (score[~is_decoy] >= limit).sum()
        ]
        assert lowest_confident_score(score, is_decoy) == min(fine, default=np.inf)
