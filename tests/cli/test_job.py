"""In an output folder, a tool removes only what it wrote itself and nobody has changed since."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest

from support import EXAMPLE, ROOT

RUN = ["run", "--psms", EXAMPLE / "target.psms", EXAMPLE / "decoy.psms", "--output-dir"]
DESIGN = ["--design", EXAMPLE / "design.tsv"]
ONE_TIER = ["build-tiers", "--tier", EXAMPLE / "tiers/reviewed.fasta", "--output-dir", "db"]
TWO_TIERS = [*ONE_TIER, "--tier", EXAMPLE / "tiers/unreviewed.fasta"]
RELEASED = ROOT / "tests/released/0.1.0-6645893/written"


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def edit(path, old, new):
    assert old in Path(path).read_text()
    Path(path).write_text(Path(path).read_text().replace(old, new, 1))


@pytest.mark.parametrize("summary", [None, "not JSON", "[]", '{"tool": "run", "outputs": [1]}'])
def test_files_of_someone_else_stay_and_leave_no_mark_on_the_results(cli, summary):
    theirs = {"differential.tsv": b"mine", "merges.tsv": b"mine too"}
    Path("out").mkdir()
    for name, text in theirs.items():
        Path("out", name).write_bytes(text)
    if summary:
        Path("out/summary.json").write_text(summary)
    said = cli(*RUN, "out", "--cluster", "none", "--quiet").stderr
    assert all(f"{Path('out', name)} is not from this run" in said for name in theirs)
    cli(*RUN, "clean", "--cluster", "none")
    assert contents("out") == contents("clean") | theirs


def test_a_stale_result_goes_and_an_edited_one_stays(cli):
    cli(*RUN, "out", *DESIGN)
    recorded = {f["file"]: f["sha256"] for f in json.loads(Path("out/summary.json").read_text())["outputs"]}
    results = {name: text for name, text in contents("out").items() if name != "summary.json"}
    assert recorded == {name: hashlib.sha256(text).hexdigest() for name, text in results.items()}
    edit("out/merges.tsv", "rule", "RULE")
    said = cli(*RUN, "out", "--cluster", "none").stderr
    assert f"this one does not: {Path('out/differential.tsv')}, {Path('out/peptide_groups.tsv')}." in said
    assert "merges.tsv is not from this run" in said
    cli(*RUN, "clean", "--cluster", "none")
    assert contents("out") == contents("clean") | {"merges.tsv": Path("out/merges.tsv").read_bytes()}


def test_a_result_that_was_moved_away_and_linked_stays(cli):
    cli(*RUN, "out", *DESIGN)
    Path("out/differential.tsv").rename("archive.tsv")
    Path("out/differential.tsv").symlink_to("../archive.tsv")
    cli(*RUN, "out")
    assert Path("out/differential.tsv").is_file()


def test_the_results_of_a_release_without_checksums_stay(cli):
    shutil.copytree(RELEASED / "run", "out")
    assert "differential.tsv is not from this run" in cli(*RUN, "out").stderr
    assert contents("out")["differential.tsv"] == (RELEASED / "run/differential.tsv").read_bytes()


def test_a_build_keeps_databases_that_it_did_not_write(cli):
    Path("db").mkdir()
    for name in ("mapping.fasta", "tier7.fasta", "tierN.fasta", "bagit.txt"):
        Path("db", name).write_text("mine")
    said = cli(*ONE_TIER).stderr
    assert "mapping.fasta is not from this run" in said
    assert "tier7.fasta is not from this run" in said
    assert "Using scrambles.txt of the earlier build" in cli(*ONE_TIER).stderr
    assert list(contents("db").values()).count(b"mine") == 4


def test_a_build_removes_a_stale_tier_and_keeps_an_edited_one(cli):
    cli(*TWO_TIERS)
    edit("db/tier2.fasta", ">", ">my_")
    said = cli(*ONE_TIER).stderr
    assert f"this one does not: {Path('db/tier2_decoy.fasta')}." in said
    assert "tier2.fasta is not from this run" in said
    assert [path.name for path in Path("db").glob("tier2*")] == ["tier2.fasta"]


def test_a_stale_tier_that_is_now_an_input_stays(cli):
    cli(*TWO_TIERS)
    cli("build-tiers", "--tier", "db/tier2.fasta", "--output-dir", "db")
    assert Path("db/tier2.fasta").is_file()


def test_an_edited_tier_cannot_stay_in_a_bag(cli):
    cli(*TWO_TIERS, "--bag")
    edit("db/data/tier2.fasta", ">", ">my_")
    before = contents("db/data")
    assert "holds tier2.fasta, which is not part" in cli(*ONE_TIER, "--bag", status=1).stderr
    assert contents("db/data") == before


def test_into_a_bag_and_out_again_leaves_nothing_behind(cli):
    cli(*ONE_TIER)
    plain = contents("db")
    assert "not from this run" not in cli(*ONE_TIER, "--bag").stderr
    assert set(contents("db")) == {
        "bagit.txt",
        "bag-info.txt",
        "manifest-sha256.txt",
        "tagmanifest-sha256.txt",
    }
    assert "not from this run" not in cli(*ONE_TIER).stderr
    assert (contents("db"), contents("db/data")) == (plain, {})


def test_an_edited_manifest_and_edited_bag_information_stay(cli):
    cli(*ONE_TIER)
    edit("db/manifest.json", '"release": null', '"release": "May"')
    assert "manifest.json is not from this run" in cli(*ONE_TIER, "--bag").stderr
    assert "May" in Path("db/manifest.json").read_text()
    edit("db/bag-info.txt", "Payload", "Contact-Name: Ada\nPayload")
    assert "bag-info.txt is not from this run" in cli(*ONE_TIER).stderr
    assert "Ada" in Path("db/bag-info.txt").read_text()
