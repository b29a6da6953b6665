"""A rate or a share may be given as a percentage, and a percentage without its sign is pointed out."""

import json
from pathlib import Path

import pytest

from protsift.cli.main import all_tools
from protsift.cli.parser import Parser
from support import EXAMPLE, read

FILTER = ["fdr-filter", "--psms", EXAMPLE / "target.psms", EXAMPLE / "decoy.psms"]
ERROR_RATES = {"--fdr", "--protein-fdr", "--item-fdr", "--alpha"}
FRACTIONS = [
    pytest.param(option, id=f"{tool.name} {option.flag}")
    for tool in all_tools().values()
    for option in tool.all_options
    if option.flag in ERROR_RATES | {"--max-unmapped", "--min-shared-fraction"}
]


@pytest.mark.parametrize("option", FRACTIONS)
def test_a_percentage_is_exactly_the_fraction_and_only_a_bare_1_as_an_error_rate_is_warned_of(option):
    parser = Parser("tool", [option], "", "")
    for text, value in {"1%": 0.01, "0.7%": 0.007, "1.1 %": 0.011, "1e-3%": 0.00001, "100%": 1}.items():
        assert parser.values([option.flag, "1", option.flag, text]) == {option.name: value}
        assert not parser.warnings
    assert parser.values([option.flag, "1.0"]) == {option.name: 1}
    assert bool(parser.warnings) == (option.flag in ERROR_RATES)


def test_a_percentage_gives_the_same_bytes(cli):
    for name, fdr in (("a", "0.7%"), ("b", "0.007")):
        cli(*FILTER, "--fdr", fdr, "--output", f"{name}.tsv", "--summary", f"{name}.json")
    assert all(Path(f"a.{end}").read_bytes() == Path(f"b.{end}").read_bytes() for end in ("tsv", "json"))


def test_an_fdr_of_1_is_obeyed_with_a_warning(cli):
    said = cli(*FILTER, "--fdr", "1", "--output", "all.tsv", "--summary", "all.json", "--quiet").stderr
    assert "Warning: --fdr 1 means 100%" in said
    assert "write 0.01 or 1%" in json.loads(Path("all.json").read_text())["warnings"][0]
    assert read("all.tsv")["q_value"].max() > 0.01


@pytest.mark.parametrize(
    ("flag", "text", "said"),
    [
        ("--fdr", "5", "For 5%, write 0.05 or 5%."),
        ("--fdr", "1.1", "For 1.1%, write 0.011 or 1.1%."),
        ("--fdr", "150%", "at most 1, which is 100%, not 150%. See"),
        ("--fdr", "0%", "must be above 0"),
        ("--fdr", "1%%", "is not a number"),
        ("--fdr", "inf%", "is not a number"),
        ("--seed", "5%", "is not a whole number"),
    ],
)
def test_a_bad_value_says_what_to_write(cli, flag, text, said):
    assert said in cli(*FILTER, flag, text, "--output", "out.tsv", status=2).stderr
