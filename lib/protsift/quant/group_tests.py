"""One test per protein group: from the tests of its peptide groups, or of its summed counts."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from protsift.arrays import Bools, Floats
from protsift.quant.combination import combine_peptide_groups
from protsift.quant.comparison import Comparison
from protsift.quant.contrast import Contrast, RowTests
from protsift.quant.significance import benjamini_hochberg, log_p_of, z_of
from protsift.quant.tally import Tally


class _GroupTests(NamedTuple):
    count_a: Floats
    count_b: Floats
    log2_fold_change: Floats
    z: Floats
    log_p: Floats
    log_p_adjusted: Floats
    own_direction: Floats  # the way in which its unique peptides alone change significantly, or 0


def test_groups(tally: Tally, contrast: Contrast, comparison: Comparison) -> dict[str, Floats | Bools]:
    """The columns of the table of differences from `count_a` on, with a value per group of the tally."""
    if comparison.level == "peptide-group":
        tests = _combine_peptide_groups(tally, contrast, comparison)
    else:
        tests = _test_summed_counts(tally, contrast, comparison)
    p_adjusted = _above_zero(np.exp(tests.log_p_adjusted))
    is_significant = p_adjusted <= comparison.alpha
    own_peptides_agree = tests.own_direction * tests.z > 0
    return {
        "count_a": tests.count_a,
        "count_b": tests.count_b,
        "log2_fold_change": tests.log2_fold_change + 0.0,  # which turns -0 into 0
        "p_value": _above_zero(np.exp(tests.log_p)),
        "p_adjusted": p_adjusted,
        "shared_driven": is_significant & _has_shared_psms(tally, contrast) & ~own_peptides_agree,
        "z_score": tests.z + 0.0,
    }


def _combine_peptide_groups(tally: Tally, contrast: Contrast, comparison: Comparison) -> _GroupTests:
    rows, members = contrast.test_rows(tally.counts), tally.members
    count = rows.a + rows.b
    is_seen = count > 0

    def combined(log_p: Floats) -> Floats:
        return combine_peptide_groups(members, count, tally.occurrence, rows.direction, log_p, rows.residuals)

    z = combined(rows.log_p)
    if comparison.adjust == "groups":
        log_p_adjusted = benjamini_hochberg(log_p_of(z))
    else:
        adjusted_first = np.zeros(len(count))
        adjusted_first[is_seen] = benjamini_hochberg(rows.log_p[is_seen])
        log_p_adjusted = log_p_of(combined(adjusted_first))
    return _GroupTests(
        count_a=members @ rows.a,
        count_b=members @ rows.b,
        log2_fold_change=members @ rows.log2_fold_change / np.maximum(members @ is_seen, 1),
        z=z,
        log_p=log_p_of(z),
        log_p_adjusted=log_p_adjusted,
        own_direction=tally.shares("unique") @ _significant_direction(rows, comparison.alpha),
    )


def _test_summed_counts(tally: Tally, contrast: Contrast, comparison: Comparison) -> _GroupTests:
    unique = contrast.test_rows(tally.shares("unique") @ tally.counts)
    rows = unique if comparison.level == "unique" else contrast.test_rows(tally.members @ tally.counts)
    return _GroupTests(
        count_a=rows.a,
        count_b=rows.b,
        log2_fold_change=rows.log2_fold_change,
        z=rows.direction * z_of(rows.log_p),
        log_p=rows.log_p,
        log_p_adjusted=benjamini_hochberg(rows.log_p),
        own_direction=_significant_direction(unique, comparison.alpha),
    )


def _significant_direction(rows: RowTests, alpha: float) -> Floats:
    return np.asarray(rows.direction * (rows.log_p <= np.log(alpha)))


def _has_shared_psms(tally: Tally, contrast: Contrast) -> Bools:
    shared = sparse.csr_array(tally.members - tally.shares("unique"))
    return np.asarray(shared @ tally.counts[:, contrast.in_a | contrast.in_b].sum(axis=1) > 0)


def _above_zero(p: Floats) -> Floats:
    return np.asarray(np.maximum(p, np.finfo(float).tiny))
