"""Ordinary mistakes that would otherwise give a plausible answer."""

from pathlib import Path

import pytest

from support import EXAMPLE

GROUPS, DESIGN = ["--groups", EXAMPLE / "groups.tsv"], ["--design", EXAMPLE / "design.tsv"]
OUTPUT = ["--output", "out.tsv"]


@pytest.mark.parametrize("call", [["parsimony"], ["count", *GROUPS], ["differentiate", *GROUPS, *DESIGN]])
def test_unfiltered_targets_are_named(cli, call):
    assert "run fdr-filter first" in cli(*call, "--psms", EXAMPLE / "target.psms", *OUTPUT).stderr
    assert "Warning" not in cli(*call, "--psms", EXAMPLE / "psms.tsv", *OUTPUT).stderr


def test_poor_q_values_are_named(cli):
    Path("in.tsv").write_text("peptide\tproteins\tq_value\nAAAK\tA\t0\nCCCK\tB\t0.5\n")
    assert "1 PSMs have a q-value above" in cli("parsimony", "--psms", "in.tsv", *OUTPUT).stderr


def test_a_looser_filter_cannot_bring_psms_back(cli):
    again = ["fdr-filter", "--psms", EXAMPLE / "psms.tsv", *OUTPUT]
    assert "already cut" in cli(*again, "--fdr", "0.05").stderr
    assert "already cut" not in cli(*again).stderr


def test_our_tables_in_the_wrong_place(cli):
    assert (
        "no column for a sample"
        in cli("differentiate", "--counts", GROUPS[1], *DESIGN, *OUTPUT, status=1).stderr
    )
    assert "this is a group table" in cli("count", "--psms", GROUPS[1], *GROUPS, *OUTPUT, status=1).stderr


def test_an_error_names_a_renamed_file_by_its_real_name(cli):
    call = ["import-psms", "--psms", DESIGN[1], "--file-name", "my search", *OUTPUT]
    assert "error: my search: unknown format" in cli(*call, status=1).stderr
