import os
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

from protsift.cli.main import main
from sequence_support import TOY
from support import ROOT


def pytest_make_parametrize_id(val, argname):
    """Keep a file's bytes out of a test's name.

    Parallel workers must collect the same names, and gzip and zip data hold the time at which they were made.
    """
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session")
def data():
    """The folder of public data sets: $PROTSIFT_DATA, or ../shared/data beside the checkout."""
    folder = Path(os.environ.get("PROTSIFT_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"no real data in {folder}")
    return folder


class Outcome(NamedTuple):
    status: int
    stderr: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Call `protsift` in an empty working folder, and check its exit status."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments, status=0):
        capsys.readouterr()
        outcome = Outcome(main([str(argument) for argument in arguments]), capsys.readouterr().err)
        assert outcome.status == status, outcome.stderr
        return outcome

    return call


@pytest.fixture
def build(cli):
    shutil.copytree(TOY, "in")
    return lambda *more, **kw: cli(
        "build-tiers", "--recipe", "in/recipe.toml", "--output-dir", "db", *more, **kw
    )
