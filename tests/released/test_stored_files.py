"""What a release wrote opens whole: every row, column and value arrives."""

import base64
import csv
import json
import re
import shutil
import tomllib
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
import pytest
from pyarrow import parquet

from protsift import io
from released.record import INPUTS


def read_psms(path: Path) -> pd.DataFrame:
    return io.read_psms([path])


# For each reader, the stored tables that it must open, as patterns below `written/`.
PATTERNS = {
    read_psms: "*/psms psms imported chimeric combined engines family_psms label_free tmt psm_tiers",
    io.read_groups: "*/groups */clusters groups clusters parsimony inferencer scaffold engine_groups "
    "family_parsimony family_groups family_clusters",
    io.read_counts: "*/counts counts peptide_group_counts",
    io.read_differential: "*/differential *differential",
}
TABLES = {
    path: reader
    for reader, patterns in PATTERNS.items()
    for pattern in patterns.split()
    for path in sorted(INPUTS.parent.glob(f"*/written/{pattern}.*"))
    if path.suffix in (".tsv", ".parquet")
} | {INPUTS / "design.tsv": io.read_design, INPUTS / "tmt_design.tsv": io.read_design}


def rows(path):
    """A table's cells, read without our own code."""
    if Path(path).suffix == ".parquet":
        return parquet.read_table(path).to_pylist()
    with open(path, newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream, delimiter="\t"))


@pytest.mark.parametrize("path", TABLES, ids=lambda path: path.relative_to(INPUTS.parent).as_posix())
def test_a_table_reads_back_cell_for_cell(path: Path, tmp_path: Path) -> None:
    # What `sure_leads` holds may take another form. test_commands.py shows that protein-fdr gets all of it.
    stored = [{column: row[column] for column in row if column != "sure_leads"} for row in rows(path)]
    io.write_table(TABLES[path](path), tmp_path / path.name)
    again = [{column: row[column] for column in stored[0]} for row in rows(tmp_path / path.name)]
    assert sorted(again, key=str) == sorted(stored, key=str)


def test_stored_psms_and_clusters_give_the_stored_counts(release, cli):
    run = release / "written/run"
    tables = ["--psms", run / "psms.tsv", "--groups", run / "clusters.tsv"]
    cli("count", *tables, "--design", INPUTS / "design.tsv", "--output", "counts.tsv")
    assert rows("counts.tsv") == rows(run / "counts.tsv")


def test_a_report_takes_the_stored_tables_and_summary(release, cli):
    run = release / "written/run"
    names = {"psms": "psms", "groups": "clusters"} | {
        name: name for name in ("fates", "merges", "differential")
    }
    tables = [word for flag, name in names.items() for word in (f"--{flag}", run / f"{name}.tsv")]
    cli("report", *tables, "--summaries", run / "summary.json", "--output", "report.html")
    page, steps = Path("report.html").read_text(), json.loads((run / "summary.json").read_text())["steps"]
    assert f"{steps['import']['psms']} PSMs of {steps['import']['runs']} runs" in page
    assert "(FDR) of 5%" in page
    assert "FDR of 20%" in page
    packed = zlib.decompress(base64.b64decode(re.search(r'id="data"><!--(.*?)-->', page)[1]))
    targets = [row for row in rows(run / "fates.tsv") if not row["protein"].startswith("DECOY_")]
    assert len(targets) == 21
    assert all(row["protein"].encode() in packed for row in targets)
    assert all(row["rule"].encode() in packed for row in rows(run / "merges.tsv"))


def test_a_report_takes_the_stored_tables_of_intensities(cli: Callable[..., Any]) -> None:
    run = INPUTS.parent / "0.1.0-6dca135/written/tmt"
    names = {"groups": "clusters", "peptide-groups": "peptide_groups", "failed": "proteins"}
    names |= {name: name for name in ("psms", "abundances", "differential")}
    tables = [word for flag, name in names.items() for word in (f"--{flag}", run / f"{name}.tsv")]
    tables += ["--design", INPUTS / "tmt_design.tsv", "--summaries", run / "summary.json"]
    cli("report", *tables, "--output", "report.html")
    packed = re.search(r'id="data"><!--(.*?)-->', Path("report.html").read_text())[1]
    data = zlib.decompress(base64.b64decode(packed))
    assert all(row["protein"].encode() in data for row in rows(run / "proteins.tsv"))
    assert all(row["sample"].encode() in data for row in rows(run / "samples.tsv"))


@pytest.mark.parametrize("name", ["vote", "count_sum", "stouffer", "rank_sum"])
def test_a_ranking_can_be_compared(release, cli, name):
    ranking = release / "written" / f"{name}.tsv"
    cli("compare", "--results", ranking, "--top", 1000, "--output", "comparison.tsv")
    assert int(rows("comparison.tsv")[0]["groups"]) == len(rows(ranking))


def test_a_scramble_map_gives_the_stored_decoys_whatever_the_seed(release, cli):
    stored, call = release / "written", ["decoy", "--fasta", INPUTS / "tiers/reviewed.fasta"]
    cli(*call, "--seed", 99, "--map-in", stored / "scrambles.txt", "--output", "kept.fasta")
    cli(*call, "--seed", 99, "--output", "new.fasta")
    assert Path("kept.fasta").read_text() == (stored / "search.fasta").read_text()
    assert Path("new.fasta").read_text() != (stored / "search.fasta").read_text()


def test_a_recipe_builds_the_same_databases_into_its_stored_folder(release, cli):
    stored = release / "written/database"
    shutil.copytree(stored, "database")
    cli(
        "build-tiers",
        "--recipe",
        INPUTS / "tiers/recipe.toml",
        "--seed",
        99,
        "--output-dir",
        "database",
    )
    assert rows("database/changes.tsv") == []
    assert {path.name: path.read_text() for path in Path("database").glob("*.fasta")} == {
        path.name: path.read_text() for path in stored.glob("*.fasta")
    }


@pytest.mark.parametrize("name", ["human", "uniprot-proteome"])
def test_a_copy_of_a_shipped_recipe_builds_all_its_tiers(release, cli, name):
    path = release / "recipes" / f"{name}.toml"
    recipe, fasta = tomllib.loads(path.read_text()), INPUTS / "tiers/reviewed.fasta"
    sources = [word for source in recipe["sources"] for word in ("--source", fasta, "--source-name", source)]
    values = [f"--set={variable}=1" for variable in recipe.get("variables", ())]
    cli("build-tiers", "--recipe", path, "--given-only", *sources, *values, "--output-dir", "database")
    assert len(list(Path("database").glob("tier*_decoy.fasta"))) == len(recipe["tiers"])
