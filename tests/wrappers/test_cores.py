"""The cores that an engine grants reach --threads, in every tool that has it and in no other."""

import os
import re
import subprocess

import pytest

from devtools.wrappers import galaxy_command, nextflow
from protsift.cli.main import all_tools

TOOLS = list(all_tools().values())


def has_threads(tool):
    return any(option.flag == "--threads" for option in tool.all_options)


def galaxy_lines(tool):
    return [line for line in galaxy_command.command(tool) if "--threads" in line]


@pytest.mark.parametrize("tool", TOOLS, ids=lambda tool: tool.name)
def test_a_wrapper_passes_galaxys_slots_and_offers_no_field(tool):
    assert galaxy_lines(tool) == [r"--threads \${GALAXY_SLOTS:-1}"] * has_threads(tool)
    assert "--threads" not in [option.flag for option in galaxy_command.parameters(tool)]


@pytest.mark.parametrize(("slots", "expected"), [("6", "6"), ("", "1")])
def test_the_shell_fills_in_the_slots(slots, expected):
    (line,) = galaxy_lines(all_tools()["run"])
    after_cheetah = line.replace(r"\$", "$")
    words = subprocess.check_output(
        ["sh", "-c", f"echo {after_cheetah}"], env=os.environ | {"GALAXY_SLOTS": slots}, text=True
    )
    assert words.split() == ["--threads", expected]


def test_a_module_passes_its_cpus_before_the_users_options():
    files = nextflow.files(TOOLS)
    for tool in TOOLS:
        text = files[f"workflows/nextflow/modules/protsift/{nextflow.module_name(tool)}/main.nf"]
        expected = ["--threads=${task.cpus}"] * has_threads(tool) + ["${args}"]
        assert re.findall(r"--threads\S*|\$\{args\}", text) == expected, tool.name


def test_the_last_threads_count():
    words = ["--fasta", "in", "--output", "out", "--threads=4", "--threads", "3"]
    assert all_tools()["decoy"].parser().parse_args(words).threads == 3
