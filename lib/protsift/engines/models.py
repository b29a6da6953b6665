"""Chen's models for ranking groups by several engines' tests (Chen 2012, section 2.4 and appendix C).

Each takes matrices of group by engine, with NaN where an engine lacks a group.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from protsift.arrays import Floats
from protsift.core.account import note, warn
from protsift.stats.p_values import log_p_of, p_of, z_of

STEP = 0.8  # from one threshold of the vote to the next


class Ranked(NamedTuple):
    columns: dict[str, Any]
    keys: tuple[Floats, ...]  # to sort by, least first
    # For a model that is a test: 1 where it finds a group higher in B, -1 where lower, else 0.
    verdict: Floats | None = None


@dataclass(frozen=True)
class Voting:
    """The settings of the vote model, in which an engine votes for a group at an adjusted p-value.

    That threshold starts at `alpha`, and is lowered for as long as `select` groups keep a vote and the
    votes exceed those of p-values that were shuffled `shuffles` times, from this `seed`.
    """

    alpha: float = 0.05
    select: int = 50
    shuffles: int = 1000
    seed: int = 1


def stouffer(p: Floats, direction: Floats, weights: Floats, alpha: float) -> Ranked:
    """z = Σ w · d · Φ⁻¹(1 − p/2) / sqrt(Σ w²)."""
    own_z = direction * z_of(np.log(np.maximum(p, np.finfo(float).tiny)))
    z = (own_z * weights).sum(axis=1) / np.sqrt((weights**2).sum())
    combined = p_of(log_p_of(z))
    return Ranked(
        {"z_score": z + 0.0, "p_combined": combined}, (-np.abs(z),), np.sign(z) * (combined <= alpha)
    )


def rank_sum(p: Floats) -> Ranked:
    """Tied p-values share the mean of their ranks."""
    total = pd.DataFrame(p).rank().to_numpy().sum(axis=1)
    return Ranked({"rank_sum": total}, (total,))


def vote(p: Floats, direction: Floats, voting: Voting) -> Ranked:
    """By votes at the smallest valid α, then by the least p."""
    trials = vote_trials(p, voting)
    valid = trials[trials["valid"]]
    chosen = valid.iloc[-1] if len(valid) else trials.iloc[0]
    facts = {"alpha": chosen["alpha"], "mfdr_min": chosen["mfdr_min"], "valid": bool(len(valid))}
    note(
        "combine-engines", f"An engine votes for a group at an adjusted p of {chosen['alpha']:.3g}.", **facts
    )
    if len(p) and not len(valid):
        warn(
            f"The engines agree on too few changes to tighten the threshold, so {voting.alpha:g} is used. "
            f"If you expect fewer than {voting.select} changes, lower --select."
        )
    votes, least = p <= chosen["alpha"], np.nanmin(p, axis=1, initial=1.0)
    mixed = (votes & (direction > 0)).any(axis=1) & (votes & (direction < 0)).any(axis=1)
    columns = {"votes": votes.sum(axis=1), "min_p": least, "votes_disagree": mixed}
    return Ranked(columns, (-votes.sum(axis=1), least))


def vote_trials(p: Floats, voting: Voting) -> pd.DataFrame:
    """Each α, 20% below the last, with mFDRmin = min (E_i + 1) / N_i and whether it is valid.

    N_i groups have i votes, and E_i on average once each engine's p-values are shuffled.
    """
    alphas = [voting.alpha]
    while alphas[-1] * STEP * len(p) > 1:  # mFDRmin is never below 1 / groups
        alphas.append(alphas[-1] * STEP)
    steps_with_vote = np.searchsorted(-np.array(alphas), -np.nan_to_num(p, nan=np.inf), side="right")

    def tally(steps: Any) -> Floats:
        """α by number of votes. A group has k votes for as long as its k-th longest one lasts."""
        ended = [
            np.bincount(column, minlength=len(alphas) + 1).cumsum()[:-1] for column in np.sort(steps).T[::-1]
        ]
        return np.asarray(np.diff(np.column_stack(ended), axis=1, prepend=0, append=len(p)), dtype=float)

    rng = np.random.default_rng(voting.seed)
    observed = tally(steps_with_vote)
    ordered = np.sort(steps_with_vote, axis=0)  # so that the order of the rows leaves no mark
    expected = np.mean([tally(rng.permuted(ordered, axis=0)) for _ in range(voting.shuffles)], axis=0)
    ratios = np.divide(expected + 1, observed, out=np.full(observed.shape, np.inf), where=observed > 0)
    mfdr = ratios.min(axis=1) if len(p) else np.ones(1)
    enough = (observed[:, 2:].sum(axis=1) > 0) & (observed[:, 1:].sum(axis=1) >= voting.select)
    return pd.DataFrame({"alpha": alphas, "mfdr_min": mfdr, "valid": (mfdr < np.array(alphas)) & enough})
