"""A failure ends in one message, no partial output, and the earlier output intact."""

import errno
import gzip
import os
import resource
import signal
from pathlib import Path

import pytest

from protsift.io import writer
from samples import PEPXML
from support import EXAMPLE

PSMS = ["--psms", EXAMPLE / "target.psms", EXAMPLE / "decoy.psms"]
CALLS = {
    "file": ["import-psms", "--output", "out/psms.tsv", "--summary", "out/summary.json"],
    "folder": ["run", "--output-dir", "out"],
}
EARLIER = {"psms.tsv": "old", "summary.json": "old", "differential.tsv": "old", "notes.txt": "mine"}


@pytest.fixture(params=CALLS)
def fails(request, cli):
    """Call a tool over earlier outputs, check that it leaves them be, and return its message."""
    Path("out").mkdir()
    for name, text in EARLIER.items():
        Path("out", name).write_text(text)

    def call(psms=PSMS, status=1):
        said = cli(*CALLS[request.param], *psms, "--quiet", status=status).stderr
        assert {path.name: path.read_text() for path in Path("out").iterdir()} == EARLIER
        (message,) = (line for line in said.splitlines() if not line.startswith("Warning"))
        return message

    return call


def test_a_cut_off_input(fails, save):
    assert "r1.dat, line" in fails(["--psms", save(PEPXML[:-100])])


def test_a_full_disk(fails):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, before[1]))
    try:
        message = fails()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert "psms.tsv: cannot be written" in message


def test_an_unwritable_folder(fails, monkeypatch):
    def denied(*_, **__):  # permissions do not hold for root
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))

    monkeypatch.setattr(Path, "touch", denied)
    assert "cannot be written: Permission denied" in fails()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_an_interrupt_while_writing(fails, monkeypatch, number):
    def interrupted(table, stream):
        stream.write(b"half a table")
        signal.raise_signal(number)

    monkeypatch.setattr(writer, "write_rows", interrupted)
    before = signal.signal(number, signal.default_int_handler if number == signal.SIGINT else signal.SIG_DFL)
    try:
        assert "interrupted" in fails(status=130)
    finally:
        signal.signal(number, before)


def test_when_the_last_file_cannot_be_replaced_the_others_come_back(fails, monkeypatch):
    def replace(self, target):
        if self.suffix == ".part" and target.name == "summary.json":
            raise PermissionError(errno.EPERM, os.strerror(errno.EPERM))
        os.replace(self, target)

    monkeypatch.setattr(Path, "replace", replace)
    assert "summary.json: cannot be written" in fails()


def test_a_folder_that_was_made_goes_again(cli, save):
    cli("run", "--psms", save(PEPXML[:-100]), "--output-dir", "new/deep", status=1)
    assert not Path("new").exists()


def test_a_file_in_the_place_of_the_folder(cli, save):
    path = save(PEPXML)
    assert "cannot be written" in cli("run", *PSMS, "--output-dir", path / "out", status=1).stderr


def test_an_input_is_not_overwritten_even_through_a_link(cli, save):
    Path("link").symlink_to(save(PEPXML))
    assert "is an input" in cli("import-psms", "--psms", "r1.dat", "--output", "link", status=2).stderr
    assert Path("r1.dat").read_text() == PEPXML


def test_success_replaces_the_output_and_leaves_nothing_else(cli, save):
    save("old", name="psms.tsv.gz").chmod(0o640)
    cli("import-psms", "--psms", save(PEPXML), "--output", "psms.tsv.gz")
    assert gzip.decompress(Path("psms.tsv.gz").read_bytes()).count(b"\n") == 3
    assert Path("psms.tsv.gz").stat().st_mode & 0o777 == 0o640
    assert sorted(os.listdir()) == ["psms.tsv.gz", "r1.dat"]
