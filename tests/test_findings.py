import io as streams
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from lxml import etree, html

from protsift.io import writer
from protsift.io.writer import workbook_bytes
from support import EXAMPLE, read

DESIGN, FASTA = ["--design", EXAMPLE / "design.tsv"], ["--fasta", EXAMPLE / "proteins.fasta"]
SEARCH = ["--psms", EXAMPLE / "target.psms", EXAMPLE / "decoy.psms"]
TABLES = ["--psms", EXAMPLE / "psms.tsv", "--groups", EXAMPLE / "clusters.tsv"]


@pytest.mark.parametrize(
    ("inputs", "quantities"),
    [(SEARCH, "counts"), ([*SEARCH, "--intensities", EXAMPLE / "intensities.tsv"], "abundances")],
)
def test_one_table_has_names_quantities_and_changes(cli, inputs, quantities):
    said = cli("run", *inputs, *DESIGN, *FASTA, "--output-dir", "out").stderr
    results = read("out/results.tsv").set_index("group")
    clusters = read("out/clusters.tsv").query("not is_decoy").set_index("group")
    values, changes = (read(f"out/{name}.tsv").set_index("group") for name in (quantities, "differential"))
    evidence = ["gene", "description", "proteins", "peptides", "psms", "q_value", "coverage"]
    pd.testing.assert_frame_equal(results[evidence], clusters[evidence])
    pd.testing.assert_frame_equal(results[values.columns], values.loc[results.index])
    for name in ("log2_fold_change", "p_adjusted", "call"):
        assert results[f"{name}_treated_versus_control"].equals(changes.loc[results.index, name])

    tile = html.parse("out/report.html").find(".//ul[@class='tiles']/li//strong").text_content()
    assert tile == f"{len(results)} proteins"
    assert [line for line in said.splitlines() if re.search(r"\d proteins", line)] == [
        f"The result has {len(results)} proteins."
    ]
    assert json.loads(Path("out/summary.json").read_text())["steps"]["summarise"]["proteins"] == len(results)


def test_the_files_of_a_run_can_be_summarised_again(cli):
    cli("run", *SEARCH, "--intensities", EXAMPLE / "intensities.tsv", *DESIGN, *FASTA, "--output-dir", "run")
    given = {"psms": "psms", "groups": "clusters", "failed": "proteins"}
    given |= {name: name for name in ("abundances", "differential", "fates")}
    flags = [word for flag, name in given.items() for word in (f"--{flag}", f"run/{name}.tsv")]
    cli("summarise", *flags, *DESIGN, *FASTA, "--output-dir", "again")
    for path in Path("again").iterdir():
        assert path.read_bytes() == Path("run", path.name).read_bytes(), path.name


def test_a_sample_may_have_the_name_of_a_column(cli):
    Path("list.tsv").write_text("run\tpeptide\tproteins\ngene\tAAAK\tP1\n")
    cli("run", "--psms", "list.tsv", "--output-dir", "out")
    assert read("out/results.tsv")["gene_"].tolist() == [1]


@pytest.mark.parametrize(
    ("flag", "text", "message"),
    [
        ("--counts", "group\tcontrol_1\nELSE\t1\n", "the counts are of other groups: ELSE"),
        (
            "--abundances",
            "group\tmine\nSIM0302\t1\n",
            "the design lacks these samples of the abundances: mine",
        ),
        ("--abundances", "group\tcontrol_1\nSIM0302\t-1.5\n", "line 2"),
        ("--failed", "protein\tfate\tq_value\nP\tfailed-psm-fdr\t5\n", "between 0 and 1"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(cli, flag, text, message):
    Path("given.tsv").write_text(text)
    assert (
        message
        in cli("summarise", *TABLES, *DESIGN, flag, "given.tsv", "--output-dir", "out", status=1).stderr
    )
    assert not Path("out").exists()


def test_the_differences_of_clusters_do_not_go_with_the_groups_before_clustering(cli):
    tables = ["--psms", EXAMPLE / "psms.tsv", "--groups", EXAMPLE / "groups.tsv"]
    said = cli(
        "summarise", *tables, "--differential", EXAMPLE / "differential.tsv", "--output-dir", "out", status=1
    )
    assert "the differences are of clusters that the table of groups has apart" in said.stderr


def cells_in_libreoffice(workbook):
    """Each sheet's rows of (type, value, formula), as LibreOffice saves them again."""
    if not (program := shutil.which("soffice")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no soffice on the PATH")
    profile = f"-env:UserInstallation={Path('profile').resolve().as_uri()}"
    subprocess.run(
        [program, profile, "--headless", "--convert-to", "fods", workbook], check=True, capture_output=True
    )

    def attribute(element, name, otherwise=None):
        found = (
            value for key, value in element.items() if "opendocument" in key and key.endswith(f"}}{name}")
        )
        return next(found, otherwise)

    def cells(row):
        for cell in row:
            kind, text = attribute(cell, "value-type"), "\n".join("".join(line.itertext()) for line in cell)
            value = float(attribute(cell, "value")) if kind == "float" else text
            yield from [(kind, value, attribute(cell, "formula"))] * min(
                int(attribute(cell, "number-columns-repeated", 1)), 50
            )

    sheets = etree.parse(Path(workbook).with_suffix(".fods").name).iter("{*}table")
    return {
        attribute(sheet, "name"): [list(cells(row)) for row in sheet.iter("{*}table-row")] for sheet in sheets
    }


def test_libreoffice_opens_the_workbook_with_numbers_as_numbers_and_names_as_text(cli):
    genes = {"P1": "SEPT7", "P2": "MARCH1", "2310009E13": "=1+1", "007": "-A&B<"}
    sequences = dict(zip(genes, ("AAAK", "CCCK", "DDDK", "EEEK"), strict=True))
    Path("db.fasta").write_text(
        "".join(f">{name} =cmd() GN={genes[name]}\n{own}\n" for name, own in sequences.items())
    )
    rows = [
        f"{run}\t{own}\t{count}\n"
        for run, counts in (("a", (90, 7, 5, 3)), ("b", (9, 7, 5, 3)))
        for own, count in zip(sequences.values(), counts, strict=True)
    ]
    Path("list.tsv").write_text("run\tpeptide\tspectra\n" + "".join(rows))
    Path("design.tsv").write_text("run\tcondition\na\twt\nb\tko\n")
    cli("run", "--psms", "list.tsv", "--fasta", "db.fasta", "--design", "design.tsv", "--output-dir", "out")

    sheets = cells_in_libreoffice("out/results.xlsx")
    names = [value for kind, value, _ in sheets["Results"][0] if kind]
    column = {name: [row[place] for row in sheets["Results"][1:5]] for place, name in enumerate(names)}
    assert column["group"] == [("string", name, None) for name in genes]
    assert column["gene"] == [("string", gene, None) for gene in genes.values()]
    assert column["description"][0] == ("string", "=cmd() GN=SEPT7", None)
    assert column["a"] == [("float", count, None) for count in (90, 7, 5, 3)]
    table = read("out/results.tsv")
    for name in ("log2_fold_change_ko_versus_wt", "p_adjusted_ko_versus_wt"):
        assert [value for _, value, _ in column[name]] == pytest.approx(list(table[name]), rel=1e-12)
    explained = {row[0][1]: row[1][1] for row in sheets["Columns"][1:] if row[0][0]}
    assert list(explained) == names == list(table.columns)
    assert "twice as much in ko" in explained["log2_fold_change_ko_versus_wt"]


def test_any_cell_reads_back():
    rng = np.random.default_rng(0)
    texts = ["", " a ", "x\ty\nz", "bell\x07", "_x0041_", "<&>\"'", "漢字", "x" * 40_000]
    table = pd.DataFrame(
        {"text": texts, "flag": [True, False] * 4, "whole": pd.array([None, *range(7)], "Int32")}
    )
    table[[f"n{n}" for n in range(30)]] = rng.normal(size=(8, 30)) * 10.0 ** rng.integers(-300, 300, (8, 30))
    table.loc[0, ["n0", "n1"]] = np.nan, -np.inf
    sheet = openpyxl.load_workbook(streams.BytesIO(workbook_bytes({"a": table}, {})), read_only=True)["a"]
    header, *rows = sheet.values
    assert header == tuple(table.columns)
    assert [row[0] and openpyxl.utils.escape.unescape(row[0]) for row in rows] == [
        None,
        *texts[1:-1],
        "x" * 32_766 + "…",
    ]
    assert [row[1:3] for row in rows[:2]] == [(True, None), (False, 0)]
    assert rows[0][3:5] == (None, "-inf")
    assert np.array_equal([row[5:] for row in rows], table.iloc[:, 5:])


def test_a_workbook_says_what_it_has_no_room_for(cli, monkeypatch):
    monkeypatch.setattr(writer, "MOST_CELLS", 1500)
    said = cli("summarise", *TABLES, "--output-dir", "out").stderr
    book = openpyxl.load_workbook("out/results.xlsx")
    assert book["Results"].max_column == 1500 // len(read("out/results.tsv"))
    assert book["Columns"]["B2"].value in said
    assert "results.tsv has them all" in said
