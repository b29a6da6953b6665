from pathlib import Path
from urllib.parse import quote

import numpy as np
import pandas as pd
import pytest
from lxml import html
from playwright.sync_api import expect

from intensity_support import noisy, unchanged, wide
from protsift import io
from protsift.database import Entry
from protsift.inference import infer_groups
from protsift.psms import tidy_psms
from protsift.report import Results, payload, render_report
from report_support import LAPTOP, REPORT, answer, overprinted, saved, view_of
from support import EXAMPLE, design_of, peptide, read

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


def test_the_table_sorts_filters_and_finds_peptides_and_genes(cli, visit):
    cli(*RUN, "--fasta", EXAMPLE / "proteins.fasta")
    page = visit(Path("out/report.html"))
    page.click("nav >> text=Proteins")
    names = page.locator("#protein-table tbody td:first-child a")
    page.get_by_role("button", name="Protein").press("Enter")
    clusters = io.read_groups("out/clusters.tsv").query("not is_decoy")
    expect(names).to_have_text(sorted(clusters["group"])[:50])
    page.get_by_label("Show").select_option("Changed")
    expect(names).to_have_text(
        sorted(io.read_differential("out/differential.tsv").query("call in ('up', 'down')")["group"])
    )
    page.get_by_label("Show").select_option("All proteins")
    row = (
        pd.read_csv("out/peptides.tsv", sep="\t")
        .query("cluster_status == 'unique' and peptide.str.contains('L')")
        .iloc[0]
    )
    page.fill("#search", row["peptide"].replace("L", "I").lower())
    expect(page.locator("#answers")).to_contain_text(f"is unique to {row['clusters']}")
    page.fill("#search", clusters["gene"].iloc[0])
    expect(names.filter(has_text=clusters["group"].iloc[0])).to_have_count(1)


def test_without_scripts_every_view_can_be_read(cli, visit):
    cli(*RUN, "--fdr", "0.02")
    page = visit(Path("out/report.html"), java_script_enabled=False)
    for name in ("volcano", "pca", "correlation", "normalisation", "heat-map", "scores", "shared-peptides"):
        expect(page.locator(f"figure[data-name^='{name}'] svg").first).to_be_visible()
    text = page.inner_text("body")
    assert text.index("What changed") < text.index("Percolator results")
    for words in ("(FDR) of 2%", "Madhira (2016)", "proteins with most PSMs", "Correlation with replicates"):
        assert words in text
    assert "Save as SVG" not in text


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
    page.click("#overview-view table a:text('RIDER')")
    expect(page.locator("#group-view .notice")).to_contain_text("rests on shared peptides")
    interval = "−1.68 to +1.68"  # with 6 on each side, 24 ln cosh(1.68 ln 2 / 2) is the limit of χ², 3.84
    expect(page.locator("tbody tr:has-text('Unique to this protein') td")).to_have_text(
        ["Unique to this protein", "1", "5 versus 5", "0.00", interval, "1", "not significant"]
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
    page = visit(Path("report.html"))
    expect(page.locator("#changes-view")).to_contain_text("1 changed, and 1 significant only by shared")
    page.click("#overview-view table a:text('RIDER')")
    expect(page.locator("#group-view tr:has-text('ko versus wt') td").last).to_have_text(
        "only by shared peptides"
    )
    expect(page.locator("tbody tr:has-text('Unique to this protein') td")).to_have_text(
        ["Unique to this protein", "1", "3 versus 7", "−1.00", "", "0.03", "▼ down"]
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
    table = saved(page, page.get_by_role("button", name="Save this table"))[1]
    assert table == Path("out/results.tsv").read_text()
    page.click("#answers a")
    expect(page.locator("#group-view h2")).to_have_text("<b>%P1")
    expect(page.locator("#group-view .about")).to_have_text(HOSTILE)
    assert page.locator("img, b").count() == 0


def test_100_000_groups_open_and_say_what_is_left_out(tmp_path, visit):
    numbers = np.arange(payload.MOST_LINKS + 50_000)
    psms = tidy_psms(
        pd.DataFrame({"peptide": map(peptide, numbers), "proteins": [f"P{n // 3:06d}" for n in numbers]})
    )
    (tmp_path / "big.html").write_text(render_report(Results(psms, infer_groups(psms).groups)))
    page = visit(tmp_path / "big.html")
    assert "leaves out the peptides of 16,667 of its 100,000 proteins" in page.inner_text(".notice")
    page.fill("#search", "P099999")
    page.click("#answers a")
    assert "leaves out the peptides of this protein" in page.inner_text("#group-view .notice")


def test_10_000_proteins_in_200_samples_are_under_25_megabytes(tmp_path, visit):
    rng, names = np.random.default_rng(0), [f"P{n:05d}" for n in range(10_000)]
    residues = np.frombuffer(b"ACDEFGHKLMNPQRSTVWY", "S1")[rng.integers(0, 19, (10_000, 560))]
    entries = {name: Entry(name, own.tobytes().decode()) for name, own in zip(names, residues, strict=True)}
    found = [
        (own.sequence[n : n + 14], name, "s0") for name, own in entries.items() for n in range(0, 280, 14)
    ]
    psms = tidy_psms(pd.DataFrame(found, columns=["peptide", "proteins", "run"]))
    abundances = pd.DataFrame(rng.lognormal(15, 2, (10_000, 200))).add_prefix("s").assign(group=names)
    changes = pd.DataFrame({"condition_a": "a", "condition_b": "b", "group": names})
    changes = changes.assign(log2_fold_change=rng.normal(size=10_000), p_adjusted=rng.random(10_000) ** 3)
    groups = pd.DataFrame({"group": names, "proteins": names})
    results = Results(
        psms, groups, design_of("ab" * 100), differential=changes, entries=entries, abundances=abundances
    )
    (tmp_path / "big.html").write_text(render_report(results), "utf-8")
    assert (tmp_path / "big.html").stat().st_size < 25_000_000
    page = visit(tmp_path / "big.html")
    expect(answer(page, "P09999")).to_contain_text("It is reported.")
    expect(page.locator(".left-out")).to_have_count(0)
    view = view_of(page, "P09999")
    expect(view.locator("figure[data-name^='values'] circle")).to_have_count(200)
    expect(view).to_contain_text("cover 280 of the 560 residues")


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


def test_an_empty_sample_is_no_zero_and_isoforms_and_ions_are_told_apart(cli, visit):
    Path("db.fasta").write_text(
        ">sp|P00001|A_HUMAN GN=ABC\nAAAKCCCK\n>sp|P00001-2|A_HUMAN GN=ABC\nAAAKDDDK\n"
    )
    rows = [
        f"{run}\t{own}\t{charge}\n" for run in "xz" for own in ("AAAK", "CCCK", "DDDK") for charge in (2, 3)
    ]
    Path("list.tsv").write_text("run\tpeptide\tcharge\n" + "".join(rows))
    Path("design.tsv").write_text("run\tcondition\nx\twt\ny\twt\nz\tko\n")
    inputs = ["--psms", "list.tsv", "--fasta", "db.fasta", "--design", "design.tsv"]
    cli("run", *inputs, "--peptide-key", "ion", "--cluster", "none", "--output-dir", "out")
    page = visit(Path("out/report.html"))
    expect(page.locator("#overview")).to_contain_text("3 peptides")
    view = view_of(page, "P00001")
    for words in ("4 peptide ions", "Shared with ABC (P00001-2)", "y: not measured"):
        expect(view).to_contain_text(words)


def run(cli, conditions, *ions):
    wide(*ions, *unchanged(np.random.default_rng(1), len(conditions))).to_csv("ions.csv", index=False)
    design_of(conditions).to_csv("design.csv", index=False)
    cli("run", "--intensities", "ions.csv", "--design", "design.csv", "--output-dir", "out")


def test_a_protein_that_appears_and_an_isoform(cli, visit):
    rng = np.random.default_rng(0)
    isoform = noisy(rng, "LONG", [1, 1, 1, 8, 8, 8], 2) + noisy(rng, "LONG;SHORT", [1] * 6, 6)
    run(cli, ["wt"] * 3 + ["ko"] * 3, *isoform, *noisy(rng, "NEW", [0, 0, 0, 1, 1, 1]))
    page = visit(REPORT)
    for words in ("measured in one condition only", "only in ko", "No value was imputed"):
        expect(page.locator("body")).to_contain_text(words)
    expect(view_of(page, "NEW")).to_contain_text("3 versus 0")
    expect(view_of(page, "LONG")).to_contain_text("as those of an isoform")


def test_without_replicates_it_shows_the_fold_change(cli, visit):
    run(cli, "ab", *noisy(np.random.default_rng(0), "RISES", [1, 1000]))
    page = visit(REPORT)
    expect(page.locator("body")).to_contain_text("b versus a: no p-values")
    expect(view_of(page, "RISES")).to_contain_text("1 versus 1")


def test_with_labels_the_psms_are_those_of_plexes(cli, visit):
    cli(
        "run",
        "--intensities",
        EXAMPLE / "tmt.tsv",
        "--design",
        EXAMPLE / "tmt_design.tsv",
        "--output-dir",
        "out",
    )
    expect(visit(REPORT).locator("body")).to_contain_text("Identifications per plex")


@pytest.mark.parametrize("tool", ["run", "report"])
def test_each_peptide_group_has_its_values_in_each_sample(cli, visit, tool):
    steady = [(f"BG{n}", [1000 + n] * 4) for n in range(40)]
    ions = [("A", [100, 100, 800, 0]), ("A;B", [5000, 5000, 2500, 2500]), ("B", [70] * 4), *steady]
    wide(*ions).to_csv("ions.csv", index=False)
    design_of("wwkk").to_csv("design.csv", index=False)
    given = ["--intensities", "ions.csv", "--design", "design.csv"]
    cli("run", *given, "--cluster", "none", "--output-dir", "out")
    if tool == "report":
        cli("report", *given, "--psms", "out/psms.tsv", "--groups", "out/clusters.tsv", "--output", REPORT)
    view = view_of(visit(REPORT), "A")
    assert [row.locator("td").all_text_contents()[2:] for row in view.locator("#values tbody tr").all()] == [
        ["100", "100", "5,000"],
        ["100", "100", "5,000"],
        ["800", "800", "2,500"],
        ["", "", "2,500"],
    ]
    expect(view.locator("figure").first).to_contain_text("s3: not measured")


def test_counts_are_not_drawn_beside_the_changes_of_intensities(cli, visit):
    run(cli, "aaabbb", *noisy(np.random.default_rng(0), "RISES", [1, 1, 1, 9, 9, 9]))
    tables = [
        "--psms",
        "out/psms.tsv",
        "--groups",
        "out/clusters.tsv",
        "--differential",
        "out/differential.tsv",
    ]
    said = cli("report", *tables, "--design", "design.csv", "--output", REPORT).stderr
    assert "The changes are of abundances, but the samples' values are counts" in said
    page = visit(REPORT)
    expect(view_of(page, "RISES")).to_contain_text("the report was made without those")
    expect(page.locator("figure[data-name^='values'], figure[data-name^='heat-map']")).to_have_count(0)


def test_an_ion_of_six_samples_is_six_identifications_and_a_cut_list_says_so(cli, visit):
    rng = np.random.default_rng(0)
    new = [ion for n in range(13) for ion in noisy(rng, f"NEW{n}", [0, 0, 0, 1, 1, 1])]
    run(cli, "aaabbb", *new, *noisy(rng, "STEADY", [1] * 6, 2))
    page = visit(REPORT)
    expect(view_of(page, "STEADY")).to_contain_text("2 peptides, 12 identifications")
    expect(page.locator("#changes-0")).to_contain_text("Only the first 10 are listed here.")


def check_every_view(page):
    """No label overprints, and every call points the way of its fold change."""
    results = read("out/results.tsv")
    calls = [name for name in results if name.startswith("call_")]
    for name in calls:
        change = results[name.replace("call_", "log2_fold_change_", 1)]
        assert (change[results[name] == "up"] > 0).all()
        assert (change[results[name] == "down"] < 0).all()
    sharing = results.assign(shared=results["peptides"] - results["unique_peptides"]).nlargest(3, "shared")
    proteins = [
        f"group={quote(name)}" for name in (*results["group"][:: len(results) // 4], *sharing["group"])
    ]
    contrasts = [f"changes-{place}" for place in range(len(calls))]
    assert overprinted(page, ["overview", "samples", *contrasts, "proteins", "methods", *proteins]) == []


def test_iprg2015(data, cli, visit):
    folder = data / "iprg2015"
    said = cli(
        "run",
        "--psms",
        *folder.glob("*_peptide_results_8.txt.gz"),
        "--design",
        folder / "design.tsv",
        "--output-dir",
        "out",
    )
    assert "The sample" not in said.stderr
    assert REPORT.stat().st_size < 10_000_000
    page = visit(REPORT, viewport=LAPTOP)
    check_every_view(page)
    expect(answer(page, "HXT5_YEAST")).to_contain_text("subsumable")
    view = view_of(page, "HXT5_YEAST")
    expect(view.locator("h2")).to_have_text("sp|P32467|HXT4_YEAST")
    expect(view.locator("figure[data-name^='graph']")).to_contain_text("dropped: subsumable")
    expect(view.locator("#after-parsimony")).to_be_visible()

    answer(page, "ALBU_BOVIN").locator("a").press("Enter")
    expect(view.locator("h2")).to_contain_text("EXTRA_0005cluster of")
    for words in ("pseudo-subset", "Association table", "Unique to this protein", "▲ up"):
        expect(view).to_contain_text(words)


@pytest.mark.parametrize(
    ("folder", "inputs"),
    [
        (
            "prest",
            "--psms andromeda_percolator.target.psms.gz andromeda_percolator.decoy.psms.gz "
            "--fasta prest.fasta",
        ),
        ("intensities/tmt_three_plexes", "--intensities discoverer_psms.txt.gz"),
    ],
)
def test_a_sound_study(data, cli, visit, folder, inputs):
    words = [
        word if word.startswith("--") else data / folder / word
        for word in f"{inputs} --design design.tsv".split()
    ]
    cli("run", *words, "--output-dir", "out")
    page = visit(REPORT, viewport=LAPTOP)
    verdict = (
        "No outlier; a swap cannot be ruled out"
        if "plexes" in folder
        else "None looks like an outlier or swapped"
    )
    expect(page.locator("#overview-view")).to_contain_text(verdict)
    assert ("differ more by their plex" in page.inner_text("#overview-view")) == ("plexes" in folder)
    check_every_view(page)


def test_a_swapped_pair_of_labels_is_on_the_first_screen(data, cli, visit):
    folder = data / "intensities" / "ecoli_in_human"
    design = (folder / "design.tsv").read_text().replace("a2\ta", "a2\te").replace("e3\te", "e3\ta")
    Path("design.tsv").write_text(design)
    cli("run", "--intensities", folder / "peptides.txt.gz", "--design", "design.tsv", "--output-dir", "out")
    page = visit(REPORT, viewport=LAPTOP)
    alarm = page.locator("#overview-view .alarm")
    expect(alarm).to_contain_text("a2 and e3 may be swapped: a2 is labelled e but looks like a")
    for shown in (alarm, page.locator("#overview-view figure[data-name='pca'] svg")):
        expect(shown).to_be_in_viewport(ratio=1)
    check_every_view(page)
