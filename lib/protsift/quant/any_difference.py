"""One test per group for any difference among all conditions, as in an analysis of variance."""

import numpy as np
import pandas as pd

from protsift import arrays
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
    log_p[seen], levels[seen] = fit.log_p, fit.effects.log2_ratios

    parts, whole = slice(len(tally.counts)), sums.row_of_group
    own_changes = tally.unique @ (levels[parts] * (log_p[parts] <= np.log(comparison.own_alpha))[:, None])
    log_p, levels = log_p[whole], levels[whole].round(9)
    groups, highest, lowest = np.arange(len(whole)), levels.argmax(axis=1), levels.argmin(axis=1)
    unique_peptides_agree = own_changes[groups, highest] > own_changes[groups, lowest]
    p_adjusted = p_of(benjamini_hochberg(log_p))
    is_significant = p_adjusted <= comparison.alpha
    shared_driven = is_significant & sums.has_shared_psms & ~unique_peptides_agree
    names, differs = np.array(layout.compared), np.ptp(levels, axis=1) > 0
    table = tally.groups.assign(
        count=sums.psms,
        highest=np.where(differs, names[highest], ""),
        lowest=np.where(differs, names[lowest], ""),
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
