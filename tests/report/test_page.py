from pathlib import Path

import numpy as np
import pandas as pd
from lxml import html
from playwright.sync_api import expect

from protsift import io
from protsift.inference import infer_groups
from protsift.psms import tidy_psms
from protsift.report import Results, payload, render_report
from support import EXAMPLE, peptide

RUN = [
    "run",
    "--psms",
    EXAMPLE / "target.psms",
    EXAMPLE / "decoy.psms",
    "--design",
    EXAMPLE / "design.tsv",
    "--output-dir",
    "out",
]
HOSTILE = """=cmd("x") --></script><script>console.log('ran')</script><img src=x> "it's" &amp;"""


def test_a_real_study(data, cli, visit):
    folder = data / "iprg2015"
    cli(
        "run",
        "--psms",
        *folder.glob("*_peptide_results_8.txt.gz"),
        "--design",
        folder / "design.tsv",
        "--output-dir",
        "out",
    )
    assert Path("out/report.html").stat().st_size < 10_000_000
    page = visit(Path("out/report.html"))
    page.fill("#search", "HXT5_YEAST")
    expect(page.locator("#answers")).to_contain_text("subsumable")
    page.click("#answers a")
    view = page.locator("#group-view")
    expect(view.locator("h2")).to_have_text("sp|P32467|HXT4_YEAST")
    expect(view.locator("svg")).to_contain_text("dropped: subsumable")

    page.fill("#search", "ALBU_BOVIN")
    page.locator("#answers a").press("Enter")
    expect(view.locator("h2")).to_contain_text("EXTRA_0005cluster of")
    for words in ("pseudo-subset", "Association table", "Unique to this row", "▲ up"):
        expect(view).to_contain_text(words)


def test_the_table_sorts_filters_and_finds_peptides_and_genes(cli, visit):
    cli(*RUN, "--fasta", EXAMPLE / "proteins.fasta")
    page = visit(Path("out/report.html"))
    page.click("nav >> text=Proteins")
    names = page.locator("#proteins-view tbody td:first-child a")
    page.get_by_role("button", name="Group").press("Enter")
    clusters = io.read_groups("out/clusters.tsv").query("not is_decoy")
    expect(names).to_have_text(sorted(clusters["group"])[:50])
    page.get_by_label("Show").select_option("Changed")
    expect(names).to_have_text(
        sorted(io.read_differential("out/differential.tsv").query("call in ('up', 'down')")["group"])
    )
    page.get_by_label("Show").select_option("Targets")
    row = (
        pd.read_csv("out/peptides.tsv", sep="\t")
        .query("cluster_status == 'unique' and peptide.str.contains('L')")
        .iloc[0]
    )
    page.fill("#search", row["peptide"].replace("L", "I").lower())
    expect(page.locator("#answers")).to_contain_text(f"is unique to {row['clusters']}")
    page.fill("#search", clusters["gene"].iloc[0])
    expect(names.filter(has_text=clusters["group"].iloc[0])).to_have_count(1)


def test_without_scripts_the_overview_is_whole(cli, visit):
    cli(*RUN, "--fdr", "0.02")
    page = visit(Path("out/report.html"), java_script_enabled=False)
    expect(page.locator("svg")).to_have_count(4)
    for words in ("Percolator results", "(FDR) of 2%", "Madhira (2016)", "groups with most PSMs"):
        assert words in page.inner_text("body")


def test_a_call_by_shared_peptides_is_plain_to_see(cli, visit):
    rows = [
        ("AAAK", "UP", 10, 60),
        ("CCCK", "UP;RIDER", 10, 90),
        ("DDDK", "RIDER", 5, 5),
        ("EEEK", "BULK", 975, 845),
    ]
    Path("list.tsv").write_text(
        "run\tpeptide\tproteins\tspectra\n"
        + "".join(f"a\t{p}\t{n}\t{a}\nb\t{p}\t{n}\t{b}\n" for p, n, a, b in rows)
    )
    Path("design.tsv").write_text("run\tcondition\na\twt\nb\tko\n")
    cli("run", "--psms", "list.tsv", "--design", "design.tsv", "--output-dir", "out")
    page = visit(Path("out/report.html"))
    page.click("#overview-view a:text('RIDER')")
    expect(page.locator("#group-view .notice")).to_contain_text("rests on shared peptides")
    expect(page.locator("tr:has-text('Unique to this row') td")).to_have_text(
        ["Unique to this row", "5", "5", "0.00", "−1.63 to +1.63", "1", "no change"]  # 1.96 sqrt(2/6) / ln 2
    )


def test_the_page_shows_the_tables_that_it_is_given_and_tests_nothing(cli, visit):
    rows = [("AAAK", "UP"), ("CCCK", "UP;RIDER"), ("DDDK", "RIDER")]
    Path("list.tsv").write_text("run\tpeptide\tproteins\n" + "".join(f"a\t{p}\t{n}\n" for p, n in rows))
    Path("groups.tsv").write_text("group\tproteins\nUP\tUP\nRIDER\tRIDER\n")
    Path("changes.tsv").write_text(
        "condition_a\tcondition_b\tgroup\tlog2_fold_change\tp_adjusted\tcall\n"
        "wt\tko\tUP\t2\t0.08\tup\nwt\tko\tRIDER\t1\t0.001\tshared\n"
    )
    Path("parts.tsv").write_text(
        "condition_a\tcondition_b\tgroups\tcount_a\tcount_b\tlog2_fold_change\tp_value\tchange\n"
        "wt\tko\tRIDER\t7\t3\t-1\t0.03\tdown\nwt\tko\tRIDER;UP\t11\t99\t3\t0.002\tup\n"
    )
    call = ["report", "--psms", "list.tsv", "--groups", "groups.tsv", "--differential", "changes.tsv"]
    cli(*call, "--peptide-groups", "parts.tsv", "--output", "report.html")
    cli(*call, "--tables", "parts.tsv", "--output", "same.html")
    assert Path("same.html").read_text() == Path("report.html").read_text()
    page = visit(Path("report.html"))
    expect(page.locator("#overview-view")).to_contain_text("1 changed, and 1 significant only by shared")
    page.click("#overview-view a:text('RIDER')")
    expect(page.locator("#group-view tr:has-text('ko versus wt') td").last).to_have_text(
        "only by shared peptides"
    )
    expect(page.locator("tr:has-text('Unique to this row') td")).to_have_text(
        ["Unique to this row", "7", "3", "−1.00", "", "0.03", "▼ down"]
    )


def test_users_text_stays_text(cli, visit):
    Path("db.fasta").write_text(f"><b>%P1 {HOSTILE}\nAAAK\n")
    Path("list.tsv").write_text("run\tpeptide\n=1+1\tAAAK\n")
    cli("run", "--psms", "list.tsv", "--fasta", "db.fasta", "--title", HOSTILE, "--output-dir", "out")
    for name in ("groups", "clusters"):
        assert pd.read_csv(f"out/{name}.tsv", sep="\t")["description"][0] == "'" + HOSTILE
        assert io.read_groups(f"out/{name}.tsv")["description"][0] == HOSTILE
    assert list(pd.read_csv("out/counts.tsv", sep="\t")) == ["group", "'=1+1"]
    assert "<" not in html.parse("out/report.html").find(".//script[@id='data']").text[4:]
    page = visit(Path("out/report.html"))
    expect(page.locator("h1")).to_have_text(HOSTILE)
    page.fill("#search", "cmd")
    page.click("#answers a")
    expect(page.locator("#group-view h2")).to_have_text("<b>%P1")
    expect(page.locator("#group-view > p")).to_have_text(HOSTILE)
    assert page.locator("img, b").count() == 0


def test_100_000_groups_open_and_say_what_is_left_out(tmp_path, visit):
    numbers = np.arange(payload.MOST_LINKS + 50_000)
    psms = tidy_psms(
        pd.DataFrame({"peptide": map(peptide, numbers), "proteins": [f"P{n // 3:06d}" for n in numbers]})
    )
    (tmp_path / "big.html").write_text(render_report(Results(psms, infer_groups(psms).groups)))
    page = visit(tmp_path / "big.html")
    assert "leaves out the peptides of 16,667 of its 100,000 groups" in page.inner_text(".notice")
    page.fill("#search", "P099999")
    page.click("#answers a")
    assert "leaves out the peptides of this group" in page.inner_text("#group-view .notice")


def test_differences_of_other_groups_are_refused(cli):
    Path("other.tsv").write_text("group\tlog2_fold_change\tp_adjusted\nELSE\t1\t0.01\n")
    tables = [
        "--psms",
        EXAMPLE / "psms.tsv",
        "--groups",
        EXAMPLE / "groups.tsv",
        "--differential",
        "other.tsv",
    ]
    assert "of other groups: ELSE" in cli("report", *tables, "--output", "report.html", status=1).stderr
