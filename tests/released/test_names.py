"""The functions and flags that the manual shows exist. `test_commands.py` checks the columns."""

import importlib
import inspect
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

from protsift.cli.main import main
from support import ROOT

API = (ROOT / "docs/api.md").read_text()
CALLS = re.findall(r"^(\w+)\.(\w+)\(([^()]*)\)$", API.partition("## Arguments")[2], re.M)
FLAGS = [line.split() for line in Path(__file__).with_name("flags.txt").read_text().splitlines()]


def public(package: str, name: str) -> Callable[..., Any]:
    return getattr(importlib.import_module(f"protsift.{package}"), name)


def test_the_manual_shows_the_arguments_of_every_public_name() -> None:
    rows = re.findall(r"^\| `protsift\.(\w+)` \| (.*) \|$", API, re.M)
    listed = {(package, name) for package, row in rows for name in re.findall(r"`(\w+)`", row)}
    assert ("fdr", "filter_psms") in listed
    assert {call[:2] for call in CALLS} == {pair for pair in listed if callable(public(*pair))}


@pytest.mark.parametrize(("package", "name", "arguments"), CALLS, ids=[call[1] for call in CALLS])
def test_a_function_takes_the_arguments_that_the_manual_shows(
    package: str, name: str, arguments: str
) -> None:
    shown = inspect.signature(eval(f"lambda {' '.join(arguments.split())}: None")).parameters
    taken = inspect.signature(public(package, name)).parameters
    assert [(p.name, p.kind) for p in taken.values()] == [(p.name, p.kind) for p in shown.values()]
    for argument, parameter in shown.items():
        if parameter.default is ...:
            assert taken[argument].default is not parameter.empty, argument
        else:
            assert taken[argument].default == parameter.default, argument


@pytest.mark.parametrize("words", FLAGS, ids=lambda words: words[0])
def test_a_tool_has_its_flags_and_their_choices(words: list[str], capsys: pytest.CaptureFixture[str]) -> None:
    tool, *flags = words
    with pytest.raises(SystemExit, match="0"):
        main([tool, "--help"])
    offered = dict(re.findall(r"^  (--[\w-]+)(?: \{(.*?)\})?", capsys.readouterr().out, re.M))
    for flag, _, choices in (word.partition("=") for word in flags):
        assert flag in offered
        assert set(choices.split(",")) <= set(offered[flag].split(",")), flag
