"""The tools on sequence databases: threads leave no mark, and decoy starts without pandas."""

import subprocess
import sys
from pathlib import Path

import pytest

from protsift.io import writer
from sequence_support import TOY, random_proteins, save, snapshot
from support import EXAMPLE


@pytest.mark.parametrize(
    "call",
    [
        "decoy --fasta db.fasta --output {}/search.fasta --map-out {}/scrambles.txt --summary {}/s.json",
        "db-stats --fasta db.fasta --preset paw --output {}/stats.tsv",
        "build-tiers --tier db.fasta --output-dir {}",
    ],
)
def test_threads_give_the_same_bytes(cli, call):
    save(Path("db.fasta"), **{f"P{n}": sequence for n, sequence in enumerate(random_proteins(1, 400))})
    for threads in ("1", "4"):
        cli(*call.replace("{}", threads).split(), "--threads", threads)
    assert snapshot(Path("1"))
    assert snapshot(Path("1")) == snapshot(Path("4"))


def test_a_table_written_in_pieces_keeps_its_order(cli, monkeypatch):
    cli("import-psms", "--psms", EXAMPLE / "target.psms", "--threads", 1, "--output", "whole.tsv")
    monkeypatch.setattr(writer, "ROWS_AT_ONCE", 37)
    cli("import-psms", "--psms", EXAMPLE / "target.psms", "--threads", 4, "--output", "pieces.tsv")
    assert Path("pieces.tsv").read_bytes() == Path("whole.tsv").read_bytes()


def test_decoy_needs_no_heavy_library(tmp_path):
    call = ["protsift", "decoy", "--fasta", TOY / "reviewed.fasta", "--output", tmp_path / "search.fasta"]
    done = subprocess.run([sys.executable, "-v", "-m", *call], capture_output=True, text=True, check=True)
    assert "import 'numpy'" in done.stderr
    assert not [name for name in ("pandas", "pyarrow", "scipy") if f"import '{name}'" in done.stderr]
