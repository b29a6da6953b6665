"""No q-value without decoys that could have raised it."""

import numpy as np
import pandas as pd
import pytest

from protsift import InputError, io
from protsift.fdr import filter_psms
from protsift.inference import filter_groups, infer_groups
from protsift.psms import tidy_psms
from support import background, hits, peptide, read


def search(decoy_name):
    """100 targets of two peptides, 12 decoys above 50 of them, and their q-values by plain picking."""
    targets = [(peptide(n), f"P{n // 2:02d}", 1 + 10 * (n < 100)) for n in range(200)]
    decoys = [(peptide(1000 + n), decoy_name.format(n), 5) for n in range(12)]
    return hits(*targets, *decoys, is_decoy=[False] * 200 + [True] * 12), [1 / 50] * 50 + [13 / 100] * 50


def q_values(psms, groups):
    return list(filter_groups(psms, groups, 1, plain=True, drop_decoys=True).sort_values("group")["q_value"])


@pytest.mark.parametrize("name", ["rev_X{}", "", "DECOY", "REV__", "shuffled_protein"])
def test_each_decoy_counts_whatever_its_name(name):
    psms, expected = search(name)
    assert q_values(psms, infer_groups(psms).groups) == pytest.approx(expected)


def test_nameless_decoys_are_not_lost_to_the_fewest_peptides():
    psms, expected = search("")
    assert q_values(psms, infer_groups(psms, min_peptides=2).groups) == pytest.approx(expected)
    psms, _ = search("rev_X{}")
    assert q_values(psms, infer_groups(psms, min_peptides=2).groups) == pytest.approx([1 / 100] * 100)


def test_decoy_groups_that_were_removed_come_back():
    psms, expected = search("rev_X{0}")
    second_peptides = [(peptide(2000 + n), f"rev_X{n}", 5) for n in range(12)]
    psms = tidy_psms(pd.concat([psms, hits(*second_peptides, run="s")]))
    assert q_values(psms, infer_groups(psms).groups.query("not is_decoy")) == pytest.approx(expected)


def test_one_engines_decoys_do_not_speak_for_another():
    other = hits(("AAAK", "A", 1), engine="other", q_value=0.001, pep=0.001)
    psms = filter_psms(tidy_psms(pd.concat([hits(*background()), other])))
    with pytest.raises(InputError, match="PSMs of other have no decoys"):
        filter_groups(psms, infer_groups(psms).groups)


def test_decoys_that_all_failed_the_psm_filter_were_there():
    rows = [(peptide(n), f"P{n}", 9) for n in range(250)] + [
        (peptide(n), f"rev_P{n}", 1) for n in range(900, 920)
    ]
    psms = filter_psms(hits(*rows, charge=[2] * 110 + [3] * 140 + [2, 3] * 10), by=["charge"])
    assert not psms["is_decoy"].any()
    assert list(filter_groups(psms, infer_groups(psms).groups)["q_value"]) == pytest.approx([1 / 250] * 250)


def test_decoys_without_a_score_give_no_q_value():
    rows = [(peptide(n), f"P{n}", 9) for n in range(200)] + [("AAAK", "rev_A", np.nan)]
    with pytest.raises(InputError, match="no FDR can be estimated"):
        filter_psms(hits(*rows))


def test_input_without_a_score_is_taken_as_filtered(cli):
    rows = [(peptide(n), f"{'rev_' * (n < 3)}P{n}", np.nan) for n in range(30)]
    io.write_table(hits(*rows, score_name=""), "psms.tsv")
    said = cli("run", "--psms", "psms.tsv", "--output-dir", "run").stderr
    assert "already filtered" in said
    assert "no score, so they are taken as filtered, and the protein FDR is skipped" in said
    groups = read("run/groups.tsv")
    assert (len(groups), groups["is_decoy"].sum()) == (30, 3)
    assert "q_value" not in {*groups, *read("run/psms.tsv")}
    cli("protein-fdr", "--psms", "run/psms.tsv", "--groups", "run/groups.tsv", "--output", "again.tsv")
    assert read("again.tsv").equals(groups)
