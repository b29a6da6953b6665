"""What saves time and memory in a large study changes no result. Here it is made to start on a small one."""

import gzip
from pathlib import Path

import loky
import numpy as np
import pytest
from protsift.tools import run

from protsift.cli import tool
from protsift.io import delimited
from protsift.io.search import reader
from protsift.quant import rollup
from samples import IDXML, MZIDENTML, PEPXML, PERCOLATOR, PERCOLATOR_XML, TANDEM
from support import EXAMPLE, background, hits, read

RESULTS = ["--psms", EXAMPLE / "target.psms", EXAMPLE / "decoy.psms"]
STUDY = ["run", *RESULTS, "--design", EXAMPLE / "design.tsv"]


def results(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.name != "summary.json"}


def test_no_report_leaves_the_tables_as_they_are_and_takes_an_earlier_report_away(cli):
    cli(*STUDY, "--output-dir", "out")
    whole = results("out")
    assert "Open results.tsv first" in cli(*STUDY, "--no-report", "--output-dir", "out").stderr
    assert whole.keys() - results("out").keys() == {"report.html", "results.xlsx"}
    assert results("out").items() <= whole.items()


def test_texts_that_are_merged_on_the_way_give_the_same_table(cli, monkeypatch):
    cli("import-psms", *RESULTS, "--output", "at_once.tsv")
    monkeypatch.setattr(delimited, "ROWS_AT_ONCE", 200)
    monkeypatch.setattr(reader, "FEWEST_TO_MERGE", 1)
    cli("import-psms", *RESULTS, "--output", "merged.tsv")
    assert Path("merged.tsv").read_bytes() == Path("at_once.tsv").read_bytes()


@pytest.mark.parametrize("seed", range(6))
def test_scores_on_the_shelf_break_ties_and_come_back_as_without_it(cli, monkeypatch, seed):
    """Each file repeats the hits of the others, with some scores of its own."""
    rng, files = np.random.default_rng(seed), ["a.tsv", "b.tsv", "c.tsv"]
    for file in files:
        psms = hits(*background(60))
        for name in rng.choice(
            ["feature_a", "feature_b", "earlier", "later"], rng.integers(4), replace=False
        ):
            psms[name] = rng.choice([np.nan, 0.0, -0.0, 1.5], len(psms))
        psms["feature_of_failures"] = psms["score"].where(psms["score"] < 2)
        psms.to_csv(file, sep="\t", index=False)
    cli("fdr-filter", "--psms", *files, "--output", "filtered.tsv")
    monkeypatch.setattr(run, "SPILL_IN_MEMORY", 100)
    cli("run", "--psms", *files, "--no-report", "--output-dir", "out")
    assert 0 < len(read("filtered.tsv")) < len(psms)
    assert Path("out/psms.tsv").read_bytes() == Path("filtered.tsv").read_bytes()


def test_a_score_on_the_shelf_can_split_the_fdr(cli):
    psms = hits(*background(), feature_kind=lambda frame: frame["scan"] % 2)
    psms.to_csv("psms.tsv", sep="\t", index=False)
    given = ["--psms", "psms.tsv", "--by", "feature_kind"]
    cli("fdr-filter", *given, "--output", "filtered.tsv")
    cli("run", *given, "--no-report", "--output-dir", "out")
    assert Path("out/psms.tsv").read_bytes() == Path("filtered.tsv").read_bytes()


@pytest.mark.parametrize(("table", "design"), [("intensities", "design"), ("tmt", "tmt_design")])
def test_groups_that_are_fitted_a_few_at_a_time_get_the_same_abundances(cli, monkeypatch, table, design):
    call = ["run", "--intensities", EXAMPLE / f"{table}.tsv", "--design", EXAMPLE / f"{design}.tsv"]
    cli(*call, "--no-report", "--output-dir", "at_once")
    monkeypatch.setattr(rollup, "VALUES_AT_ONCE", 150)
    cli(*call, "--no-report", "--output-dir", "in_slices")
    assert results("in_slices") == results("at_once")


@pytest.fixture
def handed_over(monkeypatch):
    """The files that workers have read."""
    files, submit = [], loky.ProcessPoolExecutor.submit

    def noting(pool, function, *tasks):
        files.extend(task.args[1][0].label for task in tasks)
        return submit(pool, function, *tasks)

    monkeypatch.setattr(tool, "WORTH_A_WORKER", 1)
    monkeypatch.setattr(loky.ProcessPoolExecutor, "submit", noting)
    return files


def test_workers_read_every_kind_of_xml_to_the_same_table_and_messages(cli, handed_over):
    searches = {
        "a.xml": PEPXML,
        "b.mzid": MZIDENTML,
        "c.xml": TANDEM,
        "d.idXML": IDXML,
        "e.xml": PERCOLATOR_XML,
    }
    for name, text in (searches | {"f.psms": PERCOLATOR}).items():
        Path(name).write_text(text.replace("r1", name[0]))
    Path("g.xml.gz").write_bytes(gzip.compress(PEPXML.replace("UTF-8", "UTF-16").encode("utf-16")))
    call = [
        "import-psms",
        "--psms",
        *searches,
        "f.psms",
        "g.xml.gz",
        "--output",
        "out.tsv",
        "--summary",
        "s.json",
    ]

    def outcome(threads):
        said = cli(*call, "--threads", threads).stderr
        return said, Path("out.tsv").read_bytes(), Path("s.json").read_bytes()

    alone = outcome(1)
    assert not handed_over
    assert outcome(8) == alone
    assert len(handed_over) >= 5
    assert "f.psms" not in handed_over


def test_a_damaged_file_gets_the_same_error_from_a_worker(cli, handed_over):
    for name in ("a.xml", "b.xml"):
        Path(name).write_text(PEPXML[:-200])
    call = ["import-psms", "--psms", "a.xml", "b.xml", "--output", "out.tsv"]
    alone = cli(*call, "--threads", 1, status=1).stderr
    assert "a.xml" in alone
    assert cli(*call, "--threads", 2, status=1).stderr == alone
    assert handed_over
    assert not Path("out.tsv").exists()
