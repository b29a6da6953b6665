"""How the methods fare against simulated truth."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from devtools.simulate.counts import simulate_counts
from devtools.simulate.engine import Engine, search_runs
from devtools.simulate.study import Plan, make_study
from protsift import arrays, engines, fdr, inference
from protsift.psms import tidy_psms
from protsift.quant import Comparison
from protsift.quant.differentiation import compare_tally


def call_rates(
    seeds: Iterable[int], changed: float, variation: float, comparison: Comparison = Comparison()
) -> tuple[float, float]:
    """The share of calls that are false, and the share of true changes found, over all seeds."""
    calls = false = found = changes = 0
    for seed in seeds:
        tally, truth = simulate_counts(seed, changed=changed, variation=variation)
        result = compare_tally(tally, comparison).sort_values("group")
        called = (result["p_adjusted"] <= comparison.alpha).to_numpy()
        right = called & (result["log2_fold_change"].to_numpy() * truth > 0)
        calls, false = calls + called.sum(), false + (called & ~right).sum()
        found, changes = found + right.sum(), changes + int((truth != 0).sum())
    return false / max(calls, 1), found / changes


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
