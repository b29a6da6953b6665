"""Finding one's way: the list of tools, and mistyped tools and flags."""

from pathlib import Path

import pytest

from protsift.cli.main import main, tool_names
from support import EXAMPLE


def test_the_help_leads_with_run_and_lists_every_tool(capsys):
    assert main(["--help"]) == 0
    listed = [line.split()[0] for line in capsys.readouterr().out.splitlines() if line.startswith("  ")]
    assert listed[0] == "run"
    assert sorted(listed) == sorted(tool_names())


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("run --psm a --output-dir b", "--psms"),
        ("run --psms a --output_dir b", "--output-dir"),
        ("run --psms a --output-dir b --FDR 0.1", "--fdr"),
        ("run --psms a --output-dir b --desing=c", "--design"),
        ("run --psms a --output-dir b -fasta c", "--fasta"),
        ("parsimoney", "parsimony"),
    ],
)
def test_a_mistyped_word_gets_a_suggestion(cli, typed, meant):
    assert f"Did you mean {meant}?" in cli(*typed.split(), status=2).stderr


def test_a_word_like_no_flag_gets_none(cli):
    assert "Did you mean" not in cli("run", "--xyzzy", status=2).stderr


def test_normalize_is_normalise(cli):
    call = ["differentiate", "--counts", EXAMPLE / "counts.tsv", "--design", EXAMPLE / "design.tsv"]
    cli(*call, "--output", "default")
    cli(*call, "--normalise", "total", "--output", "british")
    cli(*call, "--normalize", "total", "--output", "american")
    assert Path("american").read_text() == Path("british").read_text() != Path("default").read_text()
