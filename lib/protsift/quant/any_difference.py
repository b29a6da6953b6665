"""One test per group for any difference among all conditions, as in an analysis of variance."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Floats
from protsift.core.account import note
from protsift.quant.comparison import Comparison
from protsift.quant.row_tests import CountTest
from protsift.quant.sums import Sums
from protsift.quant.tally import NAMES, Tally
from protsift.stats.p_values import benjamini_hochberg, p_of

COLUMNS = ("group", "proteins", "count", "highest", "lowest", "p_value", "p_adjusted", "shared_driven")


def any_difference(tally: Tally, test: CountTest, comparison: Comparison) -> pd.DataFrame:
    """A row per group, the most significant first. It has no direction, and so no call."""
    layout = test.layout
    sums = Sums.of(tally, layout, comparison.level)
    seen, fit = test.fit(sums.counts, sums.row_of_group)
    log_p, levels = np.zeros(len(sums.counts)), np.zeros((len(sums.counts), len(layout.compared)))
    log_p[seen], levels[seen] = fit.log_p, _condition_effects(test, fit.means, fit.variation)

    own_changes = tally.unique @ (log_p[: len(tally.counts)] <= np.log(comparison.own_alpha)) > 0
    log_p, levels = log_p[sums.row_of_group], levels[sums.row_of_group].round(9)
    p_adjusted = p_of(benjamini_hochberg(log_p))
    is_significant = p_adjusted <= comparison.alpha
    shared_driven = is_significant & sums.has_shared_psms & ~own_changes
    names, differs = np.array(layout.compared), np.ptp(levels, axis=1) > 0
    members = tally.unique if comparison.level == "unique" else tally.members
    table = tally.groups.assign(
        count=members @ tally.counts[:, layout.samples].sum(axis=1),
        highest=np.where(differs, names[levels.argmax(axis=1)], ""),
        lowest=np.where(differs, names[levels.argmin(axis=1)], ""),
        p_value=p_of(log_p),
        p_adjusted=p_adjusted,
        shared_driven=shared_driven,
    )
    if len(names) > 2:
        differing = int((is_significant & ~shared_driven).sum())
        message = (
            f"{differing:,} of {len(table):,} groups differ among the {len(names)} conditions, at an "
            f"adjusted p of {comparison.alpha:g}."
        )
        note("differentiate", message, any_difference=differing)
    order = np.lexsort((arrays.encode(table["group"])[0], log_p.round(9)))
    return table[[*COLUMNS, *(name for name in NAMES if name in table)]].take(order).reset_index(drop=True)


def _condition_effects(test: CountTest, means: Floats, variation: float) -> Floats:
    """Row by condition: the log of its rate, with the blocks' effects taken out."""
    layout, means = test.layout, test.with_pseudocount(means)
    weights, logs = means / (1 + variation * means), np.log(means / test.sizes)
    sides = np.column_stack(layout.sides)
    if not layout.blocks:
        return np.asarray(logs @ sides / sides.sum(axis=0))
    # Each condition against the first, beside all other conditions.
    effects: list[Floats] = [np.zeros(len(means))]
    for number, side in list(enumerate(layout.sides))[1:]:
        others = layout.with_conditions(np.where(layout.conditions == number, 0, layout.conditions))
        effects.append(others.fit(logs, weights, tested=side).effect)
    return np.column_stack(effects)
