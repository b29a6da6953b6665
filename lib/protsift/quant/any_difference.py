"""One test per group for any difference among all conditions, as in an analysis of variance."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats
from protsift.core.messages import note
from protsift.quant.comparison import Comparison
from protsift.quant.row_tests import CountTest
from protsift.quant.sums import Sums
from protsift.quant.tally import NAMES, Tally
from protsift.stats import benjamini_hochberg, p_of

COLUMNS = ("group", "proteins", "count", "highest", "lowest", "p_value", "p_adjusted", "shared_driven")


class Found(NamedTuple):
    """Per group."""

    psms: Floats
    levels: Floats  # by condition, on a log scale. NaN where it has none
    log_p: Floats  # NaN where it is not tested
    p_adjusted: Floats
    is_supported: Bools  # by its own peptides


def any_difference(tally: Tally, test: CountTest, comparison: Comparison) -> pd.DataFrame:
    """The table for spectral counts."""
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
    is_supported = unique_peptides_agree | ~sums.has_shared_psms
    found = Found(sums.psms, levels, log_p, p_of(benjamini_hochberg(log_p)), is_supported)
    return table_of(tally.groups, layout.compared, found, comparison.alpha)


def table_of(groups: pd.DataFrame, conditions: Sequence[str], found: Found, alpha: float) -> pd.DataFrame:
    """A row per group, the most significant first. It has no direction, and so no call."""
    from_top, from_bottom = (np.nan_to_num(found.levels.round(9), nan=end) for end in (-np.inf, np.inf))
    names, differs = np.array(conditions), from_top.max(axis=1) > from_bottom.min(axis=1)
    is_significant = found.p_adjusted <= alpha
    table = groups.assign(
        count=found.psms,
        highest=np.where(differs, names[from_top.argmax(axis=1)], ""),
        lowest=np.where(differs, names[from_bottom.argmin(axis=1)], ""),
        p_value=p_of(found.log_p),
        p_adjusted=found.p_adjusted,
        shared_driven=is_significant & ~found.is_supported,
    )
    if len(names) > 2 and not np.isnan(found.log_p).all():
        differing = int((is_significant & found.is_supported).sum())
        message = (
            f"{differing:,} of {len(table):,} groups differ among the {len(names)} conditions, at an "
            f"adjusted p of {alpha:g}."
        )
        note("differentiate", message, any_difference=differing)
    order = np.lexsort((arrays.encode(table["group"])[0], found.log_p.round(9)))
    return table[[*COLUMNS, *(name for name in NAMES if name in table)]].take(order).reset_index(drop=True)
