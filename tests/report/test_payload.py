from pathlib import Path

import pytest
from playwright.sync_api import expect

from protsift.cli.main import main
from protsift.database import mapping
from protsift.io import write_table
from report_support import answer, view_of
from support import hits, peptide

ACTIN, PART, WEAK = "sp|P60709|ACTB_HUMAN", "sp|Q562R1|ACTBL_HUMAN", "sp|P11111|WEAK_HUMAN"
FAINT, BEATEN, UNSEEN = "sp|P22222|FAINT_HUMAN", "sp|P33333|BEAT_HUMAN", "sp|P04637|P53_HUMAN"
HEADERS = {
    ACTIN: "Actin, cytoplasmic 1 OS=Homo sapiens OX=9606 GN=ACTB PE=1 SV=1",
    PART: "Beta-actin-like protein 2 OS=Homo sapiens OX=9606 GN=ACTBL2 PE=1 SV=2",
    UNSEEN: "Cellular tumor antigen p53 OS=Homo sapiens OX=9606 GN=TP53 PE=1 SV=4",
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """201 sure proteins, and one of each other fate. The decoy of the unseen protein passes both filters."""
    folder = tmp_path_factory.mktemp("search")
    rows = [(peptide(n), f"P{n // 6}", 2000 - n) for n in range(1200)]
    rows += [("AGFAGDDAPR", f"{ACTIN};{PART}", 3000), ("GYSFTTTAER", ACTIN, 3000)]
    rows += [(peptide(2000), f"rev_{UNSEEN}", 900), (peptide(2001), f"rev_{BEATEN}", 60)]
    rows += [(peptide(2010 + n), f"rev_D{n}", 50 - n) for n in range(4)]
    rows += [(peptide(3000), WEAK, 20), (peptide(3001), BEATEN, 19)]
    rows += [(peptide(4000 + n), f"rev_E{n}", 10) for n in range(53)] + [(peptide(5000), FAINT, 1)]
    write_table(hits(*rows), folder / "psms.tsv")
    sequences = {UNSEEN: "MEEPQSDPSVEPPLSQETFSDLWK"}
    for own, proteins, _ in rows:
        for name in proteins.split(";"):
            sequences[name] = sequences.get(name, "") + own + "AK"
    text = "".join(f">{name} {HEADERS.get(name, '')}\n{own}\n" for name, own in sequences.items())
    (folder / "db.fasta").write_text(text)
    inputs = ["--psms", folder / "psms.tsv", "--fasta", folder / "db.fasta", "--plain-picking"]
    assert main(["run", *map(str, inputs), "--quiet", "--output-dir", str(folder / "out")]) == 0
    return folder


@pytest.fixture
def page(study, visit):
    return visit(study / "out" / "report.html")


def listed(page):
    return page.locator("#protein-table tbody td:first-child a")


def exact(page, query):
    return answer(page, query).locator("> .answers > li")


@pytest.mark.parametrize(
    "query",
    [ACTIN, "p60709", "ACTB_HUMAN", " actb ", "sp|P60709", "P60709-1", "actin, cytoplasmic 1", '"P60709"'],
)
def test_a_reported_protein_by_any_of_its_names(page, query):
    expect(exact(page, query)).to_have_count(1)
    expect(exact(page, query)).to_contain_text(f"{ACTIN}reported")
    expect(listed(page)).to_have_text([ACTIN])


def test_a_subset_leads_to_the_protein_that_has_its_peptides(page):
    expect(exact(page, "ACTBL2")).to_contain_text("It is not reported, since it has no peptide of its own")
    expect(listed(page)).to_have_count(0)
    expect(view_of(page, "ACTBL2").locator("h2")).to_contain_text(ACTIN)


def test_a_protein_that_failed_the_psm_fdr(page):
    # 59 decoys and 1,205 targets
    expect(exact(page, "P22222")).to_contain_text(
        "None of its PSMs passed the FDR filter. The best one has a q-value of 0.05,"
    )


def test_a_protein_that_failed_the_protein_fdr(page):
    # 6 decoys and 202 targets
    expect(exact(page, "P11111")).to_contain_text("did not pass the protein FDR. It has a q-value of 0.035,")


def test_a_protein_that_was_never_hit_though_its_decoy_was(page, study):
    assert f"rev_{UNSEEN}" in (study / "out" / "clusters.tsv").read_text()
    for query in ("TP53", "P04637", UNSEEN, "tumor antigen"):
        found = answer(page, query)
        expect(found.locator("li")).to_have_count(1)
        expect(found).to_contain_text("It is in the FASTA, but it was never hit")
        expect(page.locator("#proteins-view")).not_to_contain_text("rev_")


def test_a_decoy_never_answers(page):
    expect(exact(page, "P33333")).to_have_text(
        [
            f"{BEATEN}failed the protein FDR It did not pass the protein FDR: "
            "its own decoy sequence scored as well or better."
        ]
    )
    expect(answer(page, f"rev_{UNSEEN}")).to_contain_text("This is the name of a decoy")
    for of_a_decoy in ("D1", peptide(2000)):
        expect(answer(page, of_a_decoy)).to_contain_text("not found")


@pytest.mark.parametrize("typo", ["P60790", "P6709", "P607099", "ACTV"])
def test_a_typo_is_not_found_and_gets_a_suggestion(page, typo):
    found = answer(page, typo)
    expect(found).to_contain_text("No protein of the results or of the FASTA has this name. Did you mean")
    expect(listed(page)).to_have_count(0)
    found.get_by_role("button").first.click()
    expect(listed(page)).to_have_text([ACTIN])


def test_a_part_of_a_name_is_said_to_be_one(page):
    expect(answer(page, "actin")).to_contain_text(
        "Nothing has exactly the name “actin”. It is a part of these 2"
    )
    expect(exact(page, "P1")).to_have_count(1)  # and not P10 to P199
    expect(listed(page)).to_have_text(["P1"])


def test_a_peptide(page):
    expect(answer(page, "K.AGFAGDDAPR.A").locator("li")).to_have_count(1)
    expect(answer(page, "agfagddapr")).to_contain_text(f"It has 1 PSM, and is unique to {ACTIN}")


@pytest.mark.parametrize("between", ["\r\n", "\t", ", ", " ", ";"])
def test_a_pasted_list_gets_an_answer_for_each_name(study, visit, between):
    page = visit(study / "out" / "report.html", permissions=["clipboard-read", "clipboard-write"])
    names = ["ACTB", "P7", "Q562R1", "P22222", "P11111", "TP53", "P60790"]
    page.focus("#search")
    page.evaluate("(text) => navigator.clipboard.writeText(text)", between.join(names) + between)
    page.keyboard.press("Control+V")
    expect(page.locator("#answers")).to_contain_text("7 names: 2 reported, 4 not reported, 1 not found.")
    expect(page.locator("#answers td:first-child")).to_have_text(names)
    expect(page.locator("#answers .tag")).to_have_text(
        [
            "reported",
            "reported",
            "not reported: subset",
            "no accepted PSM",
            "failed the protein FDR",
            "never hit",
            "not found",
        ]
    )
    expect(listed(page)).to_have_text(["P7", ACTIN])


def test_a_list_of_descriptions(page):
    found = answer(
        page, "Actin, cytoplasmic 1; Beta-actin-like protein 2; tumor antigen; Serum albumin; P7 P8"
    )
    expect(found).to_contain_text(
        "6 names: 3 reported, 1 not reported, 1 found only within descriptions, 1 not found."
    )
    expect(listed(page)).to_have_text(["P7", "P8", ACTIN])


def test_whole_words_come_first(page):
    expect(answer(page, "protein 2").locator("li")).to_have_count(1)
    expect(answer(page, "actin-like (").locator("li")).to_contain_text("not found")


def test_the_number_of_proteins_leads_to_them_all(page):
    answer(page, "ACTB")
    page.click("nav >> text=Overview")
    page.click(".tiles a >> text=proteins")
    expect(page.locator("#position")).to_have_text("1 to 50 of 201 proteins")


def test_a_filter_hides_nothing_that_was_asked_for(page):
    page.click("nav >> text=Proteins")
    page.get_by_label("Show").select_option("Contaminants")
    answer(page, "ACTB")
    expect(listed(page)).to_have_text([ACTIN])


def test_with_fewer_tables_it_claims_less(study, cli, visit, monkeypatch):
    tables = ["report", "--psms", study / "out" / "psms.tsv", "--groups", study / "out" / "clusters.tsv"]
    cli(*tables, "--output", "bare.html")
    expect(answer(visit(Path("bare.html")), "P22222")).to_contain_text(
        "No protein with an accepted PSM has this name. No FASTA was given, so only the genes that the input"
    )
    cli(*tables, "--fasta", study / "db.fasta", "--output", "fasta.html")
    expect(answer(visit(Path("fasta.html")), "P22222")).to_contain_text(
        "in the FASTA, but no accepted PSM was assigned"
    )
    cli(
        *tables,
        "--fasta",
        study / "db.fasta",
        "--failed",
        study / "out" / "proteins.tsv",
        "--output",
        "all.html",
    )
    expect(answer(visit(Path("all.html")), "P22222")).to_contain_text("a q-value of 0.05")
    monkeypatch.setattr(mapping, "MOST_ENTRIES", 0)
    cli(*tables, "--fasta", study / "db.fasta", "--output", "huge.html")
    expect(answer(visit(Path("huge.html")), "TP53")).to_contain_text("does not list the whole FASTA")


def test_a_table_of_proteins_has_pages_without_peptides(cli, visit):
    rows = [f"P{n};Q{n}\tGA{n};GB{n}\t{1000 + n}\t{1100 + n}\t{4000 + n}\t{4100 + n}\n" for n in range(30)]
    Path("in.tsv").write_text("Protein\tGene\ta1\ta2\tb1\tb2\n" + "".join(rows))
    Path("design.tsv").write_text("run,condition\na1,a\na2,a\nb1,b\nb2,b\n")
    cli("run", "--intensities", "in.tsv", "--design", "design.tsv", "--output-dir", "out")
    page = visit(Path("out/report.html"))
    expect(page.locator("#overview")).to_contain_text("30 proteins as the table lists them")
    answer(page, "gb7")
    listed(page).click()
    expect(page.locator("#group-view")).to_contain_text("P7, Q7")
    expect(page.locator("#group-view")).to_contain_text("The input was a table of proteins")
    expect(page.locator("#group-view circle")).to_have_count(4)
