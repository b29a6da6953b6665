from pathlib import Path

import bagit

from sequence_support import edit, snapshot


def test_a_rebuild_removes_only_its_own_stale_files(build, cli):
    build()
    Path("db/notes.txt").touch()
    build("--bag")
    bagit.Bag("db").validate()
    assert not list(Path("db").glob("*.fasta"))
    cli("build-tiers", "--tier", "in/reviewed.fasta", "--output-dir", "db", "--bag")
    bagit.Bag("db").validate()
    assert sorted(path.name for path in Path("db/data").glob("*.fasta")) == [
        "tier1.fasta",
        "tier1_decoy.fasta",
    ]
    Path("db/data/tier1.fasta.idx").touch()
    assert "tier1.fasta.idx" in build("--bag", status=1).stderr
    build()
    assert not Path("db/bagit.txt").exists()
    assert Path("db/notes.txt").exists()


def test_a_changed_map_is_not_reused(build):
    build()
    Path("db/scrambles.txt").unlink()
    assert "--fresh" in build(status=1).stderr
    build("--fresh")


def test_a_source_is_never_overwritten(build):
    build()
    edit("in/recipe.toml", '"predicted.fasta"', '"../db/tier1.fasta"')
    before = snapshot("db")
    assert "is an input" in build(status=2).stderr
    assert snapshot("db") == before
