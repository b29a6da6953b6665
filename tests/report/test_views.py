"""The figures and the table, as a reader points at them, clicks them and saves them."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lxml import etree
from playwright.sync_api import expect

from protsift.cli.main import main
from report_support import LAPTOP, REPORT, go, overprinted, saved, view_of
from support import EXAMPLE, peptide, read

ORANGE = "#c4570c"


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    inputs = [
        "--psms",
        EXAMPLE / "target.psms",
        EXAMPLE / "decoy.psms",
        "--intensities",
        EXAMPLE / "intensities.tsv",
    ]
    inputs += ["--fasta", EXAMPLE / "proteins.fasta", "--design", EXAMPLE / "design.tsv"]
    assert main(["run", *map(str, inputs), "--quiet", "--output-dir", str(folder)]) == 0
    return folder


def report_of(cli, changes):
    """The page of these (name, log2 fold change, adjusted p, call)."""
    table = pd.DataFrame(changes, columns=["group", "log2_fold_change", "p_adjusted", "call"])
    table.to_csv("changes.csv", index=False)
    table[["group"]].assign(proteins=table["group"], peptide=map_peptides(table)).to_csv(
        "rows.csv", index=False
    )
    cli(
        "report",
        "--psms",
        "rows.csv",
        "--groups",
        "rows.csv",
        "--differential",
        "changes.csv",
        "--output",
        "out.html",
    )
    return Path("out.html")


def map_peptides(table):
    return [peptide(number) for number in range(len(table))]


def centre(mark):
    box = mark.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


@pytest.mark.parametrize("least_p", [1e-6, 1e-200, 0])
def test_a_mark_of_the_volcano_tells_its_name_and_opens_its_protein(cli, visit, least_p):
    others = [(f"N{n}", n / 20, 0.5, "none") for n in range(10)]
    page = visit(
        report_of(
            cli, [("TOP", 3, least_p, "up"), ("MID", 1, 1e-3, "up"), ("LOW", -2, 1e-4, "down"), *others]
        )
    )
    rises = go(page, "changes").locator(f"figure[data-contrast] g[style*='{ORANGE}'] > use")
    page.mouse.move(*centre(rises.nth(1)))  # the rows are in order of name, with equal PSMs
    expect(page.locator("#tooltip")).to_contain_text("TOPlog2 fold change +3.00")
    page.mouse.click(*centre(rises.nth(0)))
    expect(page.locator("#group-view h2")).to_have_text("MID")
    expect(page.locator("#tooltip")).to_be_hidden()
    page.go_back()
    expect(page.locator("#changes-view")).to_be_visible()


def test_the_threshold_parts_the_significant_from_the_others(example, visit):
    picture = etree.fromstring(saved_figure(visit(example / "report.html"), "changes", "volcano").encode())
    (line,) = {
        path.get("d")
        for path in picture.iter("{*}path")
        if "dasharray" in path.get("style", "") and path.get("clip-path")
    }
    level = float(re.findall(r"[\d.]+", line)[1])
    heights = {"#a3adb8": [], ORANGE: [], "#1f66a8": []}
    for group in picture.iter("{*}g"):
        for colour in (colour for colour in heights if colour in group.get("style", "")):
            heights[colour] += [float(mark.get("y")) for mark in group]
    assert max(heights[ORANGE] + heights["#1f66a8"]) <= level < min(heights["#a3adb8"])  # y runs downwards
    assert "adjusted p = 0.05" in "".join(picture.itertext())


def test_without_a_summary_the_calls_give_the_threshold(cli):
    page = report_of(cli, [("A", 1, 0.08, "up"), ("B", 1, 0.11, "none")]).read_text()
    assert "adjusted p = 0.1<" in page


def saved_figure(page, address, name):
    return saved(page, go(page, address).locator(f"figure[data-name^='{name}'] button").first)[1]


def test_every_figure_is_saved_as_an_svg_that_stands_alone(example, visit, tmp_path):
    page, names = visit(example / "report.html"), set()
    shared = read(example / "results.tsv").query("unique_peptides < peptides")["group"].iloc[0]
    for address in ("overview", "samples", "changes", "methods", f"group={shared}"):
        view = go(page, address)
        assert view.locator("svg").count() == view.get_by_role("button", name="Save as SVG").count() > 1
        for button in view.get_by_role("button", name="Save as SVG").all():
            name, text = saved(page, button)
            picture = etree.fromstring(text.encode())
            assert picture.tag == "{http://www.w3.org/2000/svg}svg"
            assert len(list(picture.iter("{*}text"))) > 3
            assert not list(picture.iter("{*}a", "{*}style", "{*}script"))
            assert set(re.findall(r'href="#([^"]+)', text)) <= set(picture.xpath("//@id"))
            names.add(name)
            (tmp_path / name).write_text(text, "utf-8")
    assert {"pca.svg", "heat-map.svg", "volcano-treated-versus-control.svg", "normalisation.svg"} <= names
    expect(visit(tmp_path / "pca.svg").locator("text", has_text="Component 1")).to_be_visible()


def test_the_filtered_table_is_saved_with_the_columns_of_the_results(example, visit):
    page = visit(example / "report.html")
    go(page, "changes").get_by_role("button", name="List all changed proteins").click()
    name, text = saved(page, page.get_by_role("button", name="Save this table"))
    ours, results = read(io.StringIO(text)), read(example / "results.tsv")
    expected = results[results["call_treated_versus_control"].isin(["up", "down"])]
    assert name.endswith(".tsv")
    assert 0 < len(expected) < len(results)
    assert ours["p_adjusted_treated_versus_control"].is_monotonic_increasing
    pd.testing.assert_frame_equal(
        *(table.set_index("group").sort_index() for table in (ours, expected)),
        rtol=5e-4,
        atol=0,
        check_dtype=False,
    )

    page.get_by_label("Show").select_option("All proteins")
    expect(page.locator("#position")).to_have_text(f"1 to 50 of {len(results)} proteins")
    assert len(read(io.StringIO(saved(page, page.get_by_role("button", name="Save this table"))[1]))) == len(
        results
    )


def test_a_name_in_the_heat_map_opens_its_protein(example, visit):
    page = visit(example / "report.html")
    name = go(page, "changes").locator("figure[data-name='heat-map'] a text").first
    gene = name.text_content().split()[0]  # an accession follows if two rows have this gene
    name.click()
    expect(page.locator("#group-view h2")).to_contain_text(f"· {gene}")


def test_a_proteins_page_has_each_samples_value_its_coverage_and_its_database_entry(cli, visit):
    actin = "sp|P60709|ACTB_HUMAN"
    Path("db.fasta").write_text(
        f">{actin} Actin OS=Homo sapiens GN=ACTB\nAAAKCCCKDDDKWWWWWWWR\n>NP_000001.2\nCCCKEEEK\n"
    )
    counts = {"AAAK": (1, 2, 3, 40_000), "CCCK": (10, 20, 0, 5), "EEEK": (7, 7, 7, 7)}
    rows = [f"{run}\t{own}\t{n}\n" for own in counts for run, n in zip("wxyz", counts[own], strict=True) if n]
    Path("list.tsv").write_text("run\tpeptide\tspectra\n" + "".join(rows))
    Path("design.tsv").write_text("run\tcondition\nw\twt\nx\tko\ny\twt\nz\tko\n")
    cli(
        "run",
        "--psms",
        "list.tsv",
        "--fasta",
        "db.fasta",
        "--design",
        "design.tsv",
        "--cluster",
        "none",
        "--output-dir",
        "out",
    )
    page = visit(REPORT)
    view = view_of(page, "ACTB")
    expect(view.locator(".about")).to_have_text("Actin · P60709 in UniProt")
    expect(view.locator(".about a")).to_have_attribute(
        "href", "https://www.uniprot.org/uniprotkb/P60709/entry"
    )
    expect(view.locator("#values th")).to_have_text(
        ["Sample", "Condition", "PSMs", "Unique to this protein", "Shared with NP_000001.2"]
    )
    assert [row.locator("td").all_text_contents() for row in view.locator("#values tbody tr").all()] == [
        ["w", "wt", "11", "1", "10"],
        ["y", "wt", "3", "3", "0"],
        ["x", "ko", "22", "2", "20"],
        ["z", "ko", "40,005", "40,000", "5"],
    ]
    expect(view.locator("figure[data-name^='values'] circle")).to_have_count(3 * 4)
    expect(view.locator("figure[data-name^='coverage'] rect title")).to_have_text(
        ["AAAK: residues 1 to 4, 40,006 PSMs", "CCCK: residues 5 to 8, 35 PSMs"]
    )
    expect(view).to_contain_text("cover 8 of the 20 residues")
    expect(view_of(page, "NP_000001").locator(".about a")).to_have_attribute(
        "href", "https://www.ncbi.nlm.nih.gov/protein/NP_000001.2"
    )


@pytest.mark.parametrize(("samples", "conditions"), [(1, 1), (9, 3), (40, 20), (150, 6)])
def test_no_label_overprints_whatever_the_names_and_sizes(cli, visit, samples, conditions):
    rng = np.random.default_rng(samples)
    runs = [f"{n}_a_very_long_name_of_a_raw_file_WWW_{n}" for n in range(samples)]
    condition = np.arange(samples) % conditions
    log2 = rng.normal(20, 2, (60, 1)) + rng.normal(0, 2, (60, conditions))[:, condition]
    table = pd.DataFrame(2 ** (log2.repeat(2, axis=0) + rng.normal(0, 0.2, (120, samples))), columns=runs)
    names = [f"LONG_ACCESSION_WITH_MANY_WIDE_LETTERS_{n // 2}" for n in range(120)]
    table.assign(peptide=map_peptides(table), proteins=names).to_csv("ions.csv", index=False)
    design = pd.DataFrame({"run": runs, "condition": [f"{n} days with a long treatment" for n in condition]})
    design.to_csv("design.csv", index=False)
    contrast = ["--contrast", *design["condition"][:2]] * (conditions > 1)
    cli("run", "--intensities", "ions.csv", "--design", "design.csv", *contrast, "--output-dir", "out")
    views = ["overview", "samples", "changes", "proteins", "methods", f"group={names[0]}"]
    assert overprinted(visit(REPORT, viewport=LAPTOP), views) == []
