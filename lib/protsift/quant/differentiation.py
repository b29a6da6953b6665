"""Which groups changed between conditions (Chen 2012, section 2.3)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.core.account import note, warn
from protsift.core.errors import InputError, listing
from protsift.quant.comparison import Comparison
from protsift.quant.contrast import Contrast
from protsift.quant.group_tests import test_groups
from protsift.quant.normalisation import sample_sizes
from protsift.quant.tally import Tally
from protsift.study import Study

COLUMNS = (
    *("condition_a", "condition_b", "group", "proteins", "count_a", "count_b"),
    *("log2_fold_change", "p_value", "p_adjusted", "shared_driven", "z_score"),
)


def find_changes(study: Study, groups: pd.DataFrame, comparison: Comparison) -> pd.DataFrame:
    """One row per target group and contrast, the most significant change first."""
    return compare_tally(Tally.of(study, groups), comparison)


def compare_tally(tally: Tally, comparison: Comparison) -> pd.DataFrame:
    """The same, from counts that are ready."""
    if comparison.drop_contaminants:
        tally = tally.take(tally.rows_without_contaminants())
    if comparison.adjust == "peptide-groups" and comparison.level != "peptide-group":
        raise InputError("--adjust peptide-groups needs --level peptide-group.")
    tables = []
    for a, b, contrast in contrasts(tally, comparison):
        columns = test_groups(tally, contrast, comparison)
        table = tally.groups.assign(condition_a=a, condition_b=b, **columns)[list(COLUMNS)]
        _describe(table, a, b, contrast.test, comparison.alpha)
        strength = np.abs(table["z_score"]).round(9)
        tables.append(table.take(np.lexsort((arrays.encode(table["group"])[0], -strength))))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=list(COLUMNS))


def contrasts(tally: Tally, comparison: Comparison) -> Iterator[tuple[str, str, Contrast]]:
    """Each pair of conditions A and B that has counts. A sample without any is no replicate."""
    pairs = comparison.pairs(tally.conditions)
    sizes = sample_sizes(tally.counts, comparison.normalise)
    if not sizes.any():
        warn("There are no counts to compare.")
        return
    if not sizes.all():
        empty = listing(np.array(tally.samples)[sizes == 0], 20)
        warn(f"These samples have no counts, and are left out of the tests: {empty}.")
    for a, b in pairs:
        in_a, in_b = ((np.array(tally.conditions) == name) & (sizes > 0) for name in (a, b))
        if in_a.any() and in_b.any():
            test = _choose_test(comparison.test, a, b, int(in_a.sum()), int(in_b.sum()))
            yield a, b, Contrast(in_a, in_b, sizes, test)
        else:
            warn(f"{b} versus {a} is left out: one of them has no counts at all.")


def _choose_test(asked: str, a: str, b: str, samples_a: int, samples_b: int) -> str:
    if asked == "auto" and min(samples_a, samples_b) > 1:
        return "moderated"
    if asked == "auto":
        warn(
            f"{b} versus {a} lacks replicates, so Fisher's test is used. It ignores the variation between "
            "samples, so its p-values are too small."
        )
        return "fisher"
    if asked != "fisher" and samples_a + samples_b < 3:
        raise InputError(
            f"--test {asked} needs replicates, but {a} and {b} have one sample each. Use --test fisher."
        )
    return asked


def _describe(table: pd.DataFrame, a: str, b: str, test: str, alpha: float) -> None:
    is_significant = table["p_adjusted"] <= alpha
    opposed = table["group"][is_significant & (table["z_score"] * table["log2_fold_change"] < 0)]
    if len(opposed):
        warn(
            f"{b} versus {a}: the peptide groups of {listing(opposed)} move both ways, and their mean fold "
            "change has the opposite sign to the test. The column z_score has the direction of the test."
        )
    called, shared = int(is_significant.sum()), int(table["shared_driven"].sum())
    message = (
        f"{b} versus {a} ({test} test): {called:,} of {len(table):,} groups are significant at an adjusted "
        f"p of {alpha:g}" + (f", {shared:,} only by shared peptides." if shared else ".")
    )
    facts = {"condition_a": a, "condition_b": b, "test": test, "called": called, "shared_driven": shared}
    note("differentiate", message, contrasts=[facts])
