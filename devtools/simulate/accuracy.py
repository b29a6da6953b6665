"""How the methods fare against simulated truth."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from devtools.simulate.counts import CountPlan, simulate_counts
from devtools.simulate.engine import Engine, search_runs
from devtools.simulate.intensities import IntensityPlan, simulate_intensities
from devtools.simulate.study import Plan, make_study
from protsift import arrays, engines, fdr, inference
from protsift.psms import tidy_psms
from protsift.quant import Comparison, differentiate_intensities
from protsift.quant.differential import Differences


class CallRates(NamedTuple):
    """Over all seeds."""

    calls: int
    false: float  # the share of the calls
    found: float  # the share of the true changes
    covered: float  # the share of the confidence intervals that hold the true change


def call_rates(
    seeds: Iterable[int], plan: CountPlan | IntensityPlan, comparison: Comparison = Comparison()
) -> CallRates:
    return rates_in(pd.concat(_tested(seed, plan, comparison) for seed in seeds))


def rates_in(rows: pd.DataFrame) -> CallRates:
    """Of a table of differences with a column `truth`. A call with the wrong sign is false."""
    truth, called = rows["truth"], rows["call"].isin(["up", "down"])
    right = called & (rows["log2_fold_change"] * truth > 0)
    covered = truth.between(rows["ci_low"], rows["ci_high"])[rows["ci_low"].notna()]
    calls = int(called.sum())
    return CallRates(
        calls, (calls - right.sum()) / max(calls, 1), right.sum() / (truth != 0).sum(), covered.mean()
    )


def tail_excess(
    seeds: Iterable[int], plan: CountPlan | IntensityPlan, comparison: Comparison = Comparison()
) -> float:
    """With nothing changed: how many times as common as it should be a p below 0.001 is."""
    p = pd.concat(_tested(seed, replace(plan, changed=0), comparison)["p_value"] for seed in seeds)
    return float((p.dropna() < 0.001).mean() / 0.001)


def _tested(seed: int, plan: CountPlan | IntensityPlan, comparison: Comparison) -> pd.DataFrame:
    if isinstance(plan, IntensityPlan):
        table, groups, design, changes = simulate_intensities(seed, plan)
        comparison = replace(comparison, contrasts=[("a", "b")])
        return (
            differentiate_intensities(table, groups, design, comparison)
            .sort_values("group")
            .assign(truth=changes)
        )
    counts, truth = simulate_counts(seed, plan)
    return Differences(counts, comparison).of_groups().sort_values("group").assign(truth=truth)


SEARCHES = {
    "one engine": (Engine(),),
    "--learn": (Engine(features=3),),
    "two engines, same decoys": (Engine("A"), Engine("B")),
    "two engines, different decoys": (Engine("A"), Engine("B", decoys=1)),
}


def false_shares(
    plans: Iterable[Plan], searched: Sequence[Engine], rates: Sequence[float] = (0.01, 0.05)
) -> pd.DataFrame:
    """The true share of false PSMs, peptides and groups at each rate asked for, over all plans.

    A peptide is false when none of its PSMs is correct, and a group when none of its proteins is present.
    """
    tally = np.zeros((len(rates), 3, 2))
    for plan in plans:
        study = make_study(plan)
        psms = tidy_psms(pd.concat(run for engine in searched for run in search_runs(study, engine)))
        psms = fdr.learn_scores(psms, plan.seed) if searched[0].features else psms
        psms = engines.combine_psms(psms) if len(searched) > 1 else psms
        rated = fdr.filter_psms(psms, 1)
        targets = rated[~rated["is_decoy"]].assign(wrong=lambda table: table["truth"] == "wrong")
        present = arrays.strings(study.truth["protein"][study.truth["present"]])
        passed = rated[rated["q_value"] <= 0.01]
        groups = inference.infer_groups(passed).groups
        for counts, rate in zip(tally, rates, strict=True):
            listed = inference.filter_groups(passed, groups, rate, drop_decoys=True)
            members, names = arrays.split_lists(arrays.strings(listed["proteins"]))
            absent = members @ (arrays.positions(names, present) >= 0) == 0
            peptides = targets[targets["peptide_q_value"] <= rate].groupby("peptide")["wrong"].all()
            verdicts = targets["wrong"][targets["q_value"] <= rate], peptides, absent
            counts += [(np.sum(wrong), len(wrong)) for wrong in verdicts]
    return pd.DataFrame(
        tally[..., 0] / tally[..., 1], index=list(rates), columns=["psms", "peptides", "groups"]
    )
