"""One score from all of an engine's features, by a linear discriminant that is cross-validated by spectrum.

As in Percolator, it learns to tell decoys from the targets that pass so far, and repeats. A spectrum is
scored only by a model that never saw it. A feature that tells the decoy search from the target search, and
not right hits from wrong ones, would make the FDR too low. `LeakTest` finds those.
"""

import itertools
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.messages import listing, note, warn
from protsift.fdr.competition import trials, wins_outright
from protsift.fdr.qvalues import passing_targets
from protsift.psms import columns
from protsift.psms.columns import FEATURE, numbers
from protsift.psms.scores import known_direction, oriented
from protsift.psms.table import sort_psms

FOLDS = 5
ROUNDS = 10
TRAINING_RATES = (0.01, 0.05, 0.1)  # the first at which enough targets pass
FEWEST_EXAMPLES = 20
MOST_SPECTRA = 100_000  # to train on
MOST_MISSING = 0.02  # of the targets or of the decoys, for a feature
_DEVIATIONS = 4  # of chance
_TOLERATED = 0.1  # of the decoys, since they are never a perfect model
_ONE_SIDED = 0.5  # the lead as a share of the pairs that differ, so three against one


class _Hits(NamedTuple):
    features: Floats
    is_decoy: Bools
    spectrum: Ints  # the hits that compete have one number

    def take(self, rows: Bools) -> "_Hits":
        return _Hits(self.features[rows], self.is_decoy[rows], self.spectrum[rows])

    def passing(self, scores: Floats, fdr: float) -> Ints:
        """The targets that win their spectrum outright, and pass."""
        rows = np.flatnonzero(wins_outright(self.spectrum, scores))
        return rows[passing_targets(scores[rows], self.is_decoy[rows], fdr)]

    def best_feature(self, fdr: float) -> tuple[int, int, int]:
        """How many pass on the best single feature, its column and its sign."""
        features = itertools.product(range(self.features.shape[1]), (1, -1))
        counts = [(len(self.passing(sign * self.features[:, c], fdr)), c, sign) for c, sign in features]
        return max(counts, key=lambda count: count[0])


def learn_scores(psms: pd.DataFrame, seed: int = 1) -> pd.DataFrame:
    """The `psms` with a `score` that is learned from each engine's features, to tell targets from decoys.

    Where the best single feature passes more PSMs, that becomes the score. `seed` fixes how the spectra are
    dealt into the folds of the cross-validation.
    """
    score = columns.numbers(psms, "score").copy()
    codes, labels = arrays.encode(psms["score_name"])
    codes, names = codes.astype(np.int32), labels.to_pylist()
    for rows in arrays.split_by(columns.ranking_ids(psms)):
        if learned := _learn(psms.take(rows), seed):
            codes[rows], score[rows] = len(names), learned[1]
            names.append(learned[0])
    return sort_psms(psms.assign(score=score, score_name=arrays.categorical(codes, arrays.strings(names))))


def _learn(psms: pd.DataFrame, seed: int) -> tuple[str, Floats] | None:
    engine = psms["engine"].iloc[0] or "the PSMs"
    trial = arrays.group_ids(trials(psms))
    leak_test = LeakTest(psms, trial)
    names, values = feature_matrix(psms, leak_test)
    is_decoy = psms["is_decoy"].to_numpy(dtype=bool)
    if len(names) < 2 or min(is_decoy.sum(), (~is_decoy).sum()) < FEWEST_EXAMPLES:
        warn(
            f"No score is learned for {engine}: that needs two features and {FEWEST_EXAMPLES} decoys. "
            "The engine's own score is used."
        )
        return None
    hits = _Hits((values - values.mean(axis=0)) / values.std(axis=0), is_decoy, trial)
    spectrum = columns.spectrum_ids(psms)
    lot = np.random.default_rng(seed).permutation(spectrum.max() + 1)[spectrum]
    sample = hits.take(lot < MOST_SPECTRA)
    fdr = next((rate for rate in TRAINING_RATES if sample.best_feature(rate)[0] >= 2 * FEWEST_EXAMPLES), None)
    if fdr is None:
        warn(
            f"No feature of {engine} tells targets from decoys well enough to learn from. The engine's own "
            "score is used."
        )
        return None
    scores, weights = np.zeros(len(psms)), np.zeros(len(names))
    for fold in range(FOLDS):
        held_out = lot % FOLDS == fold
        direction, offset = _train(hits.take(~held_out & (lot < MOST_SPECTRA)), fdr)
        scores[held_out] = hits.features[held_out] @ direction + offset
        weights += direction / FOLDS
    scores = scores.round(6)  # below that, linear algebra libraries differ
    if leak_test.fails(scores):
        warn(
            f"Together, the features of {engine} tell decoys even from wrong targets, so the FDR would come "
            "out too low. The engine's own score is used."
        )
        return None

    _, column, sign = sample.best_feature(fdr)
    single, single_name = sign * values[:, column] + 0.0, "-" * (sign < 0) + names[column]
    alone, learned = len(hits.passing(single, fdr)), len(hits.passing(scores, fdr))
    facts = {"engine": engine, "learned": learned, "best_feature": single_name, "best_feature_passes": alone}
    facts["weights"] = dict(zip(names, weights.round(4).tolist(), strict=True))
    message = (
        f"{engine}: at {100 * fdr:g}%, a score learned from {len(names)} features passes {learned:,} PSMs, "
        f"and the best single one ({single_name}) {alone:,}. "
        f"Using the {'first' if learned > alone else 'second'}."
    )
    note("learn", message, engines=[facts])
    return ("learned", scores) if learned > alone else (single_name, single)


def _train(hits: _Hits, fdr: float) -> tuple[Floats, float]:
    """Weights and offset that put the decoys at mean 0 and deviation 1, so that the folds share a scale."""
    _, column, sign = hits.best_feature(fdr)
    direction: Floats = sign * np.eye(hits.features.shape[1])[column]
    decoys = hits.features[hits.is_decoy]
    for _ in range(ROUNDS):
        targets = hits.features[hits.passing(hits.features @ direction, fdr)]
        if min(len(targets), len(decoys)) < FEWEST_EXAMPLES // 2:
            break
        direction = _discriminant(targets, decoys)
    null = decoys @ direction if len(decoys) else np.zeros(1)
    spread = float(null.std()) or 1.0
    return direction / spread, float(-null.mean() / spread)


def _discriminant(targets: Floats, decoys: Floats) -> Floats:
    """Least squares on the labels is Fisher's discriminant. Refitting on only the examples that lie within
    the margin turns it into a support vector machine, which heeds the border rather than the bulk.
    """
    x = np.column_stack([np.concatenate([targets, decoys]), np.ones(len(targets) + len(decoys))])
    y = np.repeat([1.0, -1.0], [len(targets), len(decoys)])

    def loss(w: Floats) -> float:
        return float((np.maximum(1 - y * (x @ w), 0) ** 2).sum() + w @ w)

    weights: Floats = np.zeros(x.shape[1])
    for _ in range(30):
        near = y * (x @ weights) < 1
        step = np.linalg.solve(x[near].T @ x[near] + np.eye(x.shape[1]), x[near].T @ y[near]) - weights
        before = loss(weights)
        better = next(
            (w for w in (weights + step / 2**n for n in range(8)) if loss(w) < before * (1 - 1e-6)), None
        )
        if better is None:
            break
        weights = better
    return weights[:-1]


def feature_matrix(psms: pd.DataFrame, leak_test: "LeakTest") -> tuple[list[str], Floats]:
    """The score, the engine's other scores, and the mass error and tryptic termini where they are known.

    A feature that many targets or many decoys lack is left out, since its absence could give the label away.
    So is one that fails the `leak_test`.
    """
    found = {str(psms["score_name"].iloc[0]) or "score": numbers(psms, "score")}
    for column in (name for name in psms.columns if name.startswith(FEATURE)):
        name, values = column.removeprefix(FEATURE), numbers(psms, column)
        name, values = oriented(name, values, known_direction(name) or "higher")
        found.setdefault(name, values)
    found.setdefault("abs(mass_error_ppm)", np.abs(numbers(psms, "mass_error_ppm")))
    found.setdefault("tryptic_termini", numbers(psms, "tryptic_termini"))

    is_decoy = psms["is_decoy"].to_numpy(dtype=bool)
    usable, patchy, leaky = {}, [], []
    for name, values in found.items():
        known = np.isfinite(values)
        if any((side & ~known).sum() > MOST_MISSING * side.sum() for side in (is_decoy, ~is_decoy)):
            patchy += [name] * bool(known.any())
        elif leak_test.fails(values):
            leaky.append(name)
        elif np.ptp(values[known]) > 0:
            usable[name] = np.where(known, values, np.median(values[known]))
    if patchy:
        warn(f"These features are not used for learning, because too many PSMs lack them: {listing(patchy)}.")
    if leaky:
        warn(
            "These features are not used for learning, because they tell decoys even from wrong targets, so "
            f"the FDR would come out too low: {listing(leaky)}."
        )
    return list(usable), np.column_stack([*usable.values(), np.zeros((len(psms), 0))])


class LeakTest:
    """Compares decoys with the targets that are mostly wrong, by the engine's own score.

    Hits with the same number in `trial` compete.
    """

    def __init__(self, psms: pd.DataFrame, trial: Ints) -> None:
        score, self._is_decoy = numbers(psms, "score"), psms["is_decoy"].to_numpy(dtype=bool)
        has_won = ~(score < arrays.group_max(trial, score)[trial])
        decoy_scores = score[has_won & self._is_decoy & ~np.isnan(score)]
        poor = np.median(decoy_scores) if len(decoy_scores) else -np.inf
        self._winners = (has_won & (score <= poor), has_won)

        best = np.full((trial.max() + 1, 2), -1)  # each trial's target and decoy
        scored = np.flatnonzero(~np.isnan(score))
        side = 2 * trial[scored] + self._is_decoy[scored]
        is_best = score[scored] == arrays.group_max(side, score[scored])[side]
        best.flat[side[is_best]] = scored[is_best]
        pairs = best[(best >= 0).all(axis=1)]
        target, decoy = score[pairs].T
        self._pairs = (pairs[decoy >= target], pairs[(decoy < target) & (target <= poor)])

    def fails(self, values: Floats) -> bool:
        """Whether the values, one for each hit, give the decoys away among the winners or within spectra."""
        if any(_gives_decoys_away(values[rows], self._is_decoy[rows]) for rows in self._winners):
            return True
        # An honest feature favours whichever hit has won, or neither.
        where_decoys_won, where_poor_targets_won = (_favoured(values, pairs) for pairs in self._pairs)
        return where_decoys_won == where_poor_targets_won != 0


def _gives_decoys_away(values: Floats, is_decoy: Bools) -> bool:
    """Whether a range of these values, at either end, holds clearly more decoys than targets.

    Among hits that have won their spectrum, a wrong one is a target as often as a decoy. So whatever tells
    right from wrong leaves at least as many targets as decoys in any range.
    """
    known = ~np.isnan(values)
    level, is_decoy = np.unique(values[known], return_inverse=True)[1], is_decoy[known]
    excess, hits = np.bincount(level, np.where(is_decoy, 1, -1)), np.bincount(level)
    for way in (1, -1):
        bound = np.maximum(_DEVIATIONS * np.sqrt(np.cumsum(hits[::way])), _TOLERATED * is_decoy.sum())
        if (np.cumsum(excess[::way]) > bound + max(excess.sum(), 0)).any():
            return True
    return False


def _favoured(values: Floats, pairs: Ints) -> int:
    """1 if the target of a pair clearly tends to have the higher value, -1 if the decoy does, and else 0.

    The smallest difference counts, since it can decide which of the two wins the spectrum.
    """
    target, decoy = values[pairs].T
    higher, lower = np.count_nonzero(target > decoy), np.count_nonzero(target < decoy)
    bound = max(_DEVIATIONS * np.sqrt(higher + lower), _ONE_SIDED * (higher + lower), _TOLERATED * len(pairs))
    return int(np.sign(higher - lower)) if abs(higher - lower) > bound else 0
