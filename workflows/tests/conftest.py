"""Tests in the engines themselves: `make test-galaxy`, `make test-nextflow` and `make test-slurm`."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def iprg():
    folder = Path(os.environ.get("PROTSIFT_DATA", ROOT.parent / "shared" / "data"), "iprg2015")
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"no real data in {folder}")
    return sorted(folder.glob("*_peptide_results_8.txt.gz")), folder / "design.tsv"


@pytest.fixture(scope="session")
def tables_of_run(tmp_path_factory):
    """The tables that `protsift run` gives on the command line, by name."""

    def run(*arguments):
        folder = tmp_path_factory.mktemp("run")
        command = [ROOT / ".venv/bin/protsift", "run", *arguments, "--quiet", "--output-dir", folder]
        subprocess.run(command, check=True, timeout=600)
        return {path.stem: path.read_bytes() for path in folder.glob("*.tsv")}

    return run
