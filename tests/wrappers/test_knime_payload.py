"""The launchers of the KNIME plugin, in the environment that GenericKnimeNodes gives them."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from devtools.wrappers import knime_payload
from support import EXAMPLE, ROOT
from wrappers.knime_node import DESCRIPTORS, PLUGIN, Node

(EXECUTABLE,) = {root.findtext("executableName") for root in DESCRIPTORS.values()}


def launch(words, folder, **users_variables):
    """The user's PATH is replaced by that of binaries.ini and Java's folder."""
    with zipfile.ZipFile(PLUGIN / "payload" / "binaries_lnx_64.zip") as payload:
        launcher = Path(payload.extract(f"bin/{EXECUTABLE}", folder / "payload"))
        ini = dict(line.split("=", 1) for line in payload.read("binaries.ini").decode().splitlines())
    launcher.chmod(0o755)
    path = ini.get("PATH", "").replace("${PATH}", users_variables.get("PATH", "/nowhere"))
    variables = {"HOME": str(folder)} | users_variables | {"PATH": f"{path}{os.pathsep}/java/bin"}
    return subprocess.run(
        [launcher, *words], cwd=folder, env=variables, capture_output=True, text=True, check=False
    )


def test_the_payloads_follow_their_source():
    assert {name: (ROOT / name).read_bytes() for name in knime_payload.archives()} == knime_payload.archives()


def test_a_node_starts_the_installed_protsift(tmp_path):
    node = Node("decoy", {"fasta": [f"{EXAMPLE}/proteins.fasta"]})
    done = launch(node.prepare(tmp_path), tmp_path, PATH=str(Path(sys.executable).parent))
    assert done.returncode == 0, done.stderr
    assert ">DECOY_SIM0001" in node.outputs["output"].read_text()


@pytest.mark.parametrize("found_by", ["PROTSIFT", "PATH", "HOME"])
def test_the_words_and_the_exit_status_pass_through(found_by, tmp_path):
    home = tmp_path / "my home"
    program = home / "protsift" / "bin" / "protsift"
    program.parent.mkdir(parents=True)
    program.write_text('#!/bin/sh\nprintf "[%s]" "$@"\nexit 3\n')
    program.chmod(0o755)
    place = {"PROTSIFT": program, "PATH": program.parent, "HOME": home}[found_by]
    done = launch(["run", "a b"], tmp_path, **{found_by: str(place)})
    assert (done.returncode, done.stdout) == (3, "[run][a b]")


def test_without_protsift_the_launcher_says_what_to_do(tmp_path):
    done = launch(["run"], tmp_path)
    assert done.returncode == 127
    assert "set the variable PROTSIFT" in done.stderr


def test_windows_finds_a_batch_file_and_no_shell_script():
    """A name without an ending would be found first. cmd.exe misses labels unless lines end in CR LF."""
    with zipfile.ZipFile(PLUGIN / "payload" / "binaries_win_64.zip") as payload:
        assert payload.namelist() == [f"bin/{EXECUTABLE}.bat", "binaries.ini"]
        script = payload.read(f"bin/{EXECUTABLE}.bat")
    assert script.count(b"\r\n") == script.count(b"\n") > 0
