"""What holds for every script in tools/, tried on its declared examples."""

import configparser
import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import protsift
from devtools.wrappers import generated_files
from protsift.cli.main import all_tools
from support import EXAMPLE, ROOT

TOOLS = all_tools()
EXAMPLES = [pytest.param(t, e, id=f"{t.name}-{n}") for t in TOOLS.values() for n, e in enumerate(t.examples)]


def written(folder):
    return {path.name: path for path in folder.rglob("*") if path.is_file() and "test-data" not in path.parts}


@pytest.mark.parametrize(("tool", "example"), EXAMPLES)
def test_example(tool, example, cli, tmp_path):
    (tmp_path / "test-data").symlink_to(EXAMPLE)
    arguments = [*shlex.split(example.arguments), "--summary", "account.json", "--quiet"]
    stderr = cli(tool.name, *arguments, status=1 if example.fails else 0).stderr
    if example.fails:
        assert example.fails in stderr.splitlines()[-1]
        assert stderr.count("error:") == 1
        assert [path.name for path in tmp_path.iterdir()] == ["test-data"]
        return
    assert all(line.startswith("Warning: ") for line in stderr.splitlines())
    for name, text in example.expect.items():
        assert text.encode() in written(tmp_path)[name].read_bytes()
    summary = json.loads(Path("account.json").read_text())
    assert (summary["tool"], summary["version"]) == (tool.name, protsift.__version__)
    assert summary["steps"]
    assert all(len(file["sha256"]) == 64 for files in summary["inputs"].values() for file in files)


@pytest.mark.parametrize("name", TOOLS)
def test_help_has_an_example_and_imports_no_pandas(name):
    script = ROOT / "tools" / f"{name.replace('-', '_')}.py"
    done = subprocess.run(
        [sys.executable, "-X", "importtime", script, "--help"], capture_output=True, text=True, check=True
    )
    assert f"protsift {name} --" in done.stdout.partition("example:")[2]
    assert "pandas" not in done.stderr


@pytest.mark.parametrize("name", TOOLS)
def test_bad_usage_is_one_line_and_status_2(name, cli):
    assert len(cli(name, "--no-such-flag", status=2).stderr.splitlines()) == 1


def test_each_tool_has_its_own_command():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    scripts = setup["options.entry_points"]["console_scripts"].strip().splitlines()
    assert {f"protsift-{name} = protsift.tools.{name.replace('-', '_')}:TOOL.main" for name in TOOLS} <= set(
        scripts
    )


def test_every_package_is_installed():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    found = {".".join(path.parent.relative_to(ROOT / "lib").parts) for path in (ROOT / "lib").rglob("*.py")}
    assert set(setup["options"]["packages"].split()) == found | {"protsift.tools"}


def test_generated_files_follow_the_declarations():
    drifted = [
        name
        for name, text in generated_files().items()
        if not (ROOT / name).exists() or (ROOT / name).read_text() != text
    ]
    assert not drifted, "run `make generate`"
