import io

import pandas as pd
import pytest

from report_support import LAPTOP, REPORT, answer, go, overprinted, saved
from support import EXAMPLE, read

GIVEN = ["--intensities", EXAMPLE / "phospho.tsv", "--design", EXAMPLE / "design.tsv", "--output-dir", "out"]
FASTA = ["--fasta", EXAMPLE / "proteins.fasta"]


@pytest.fixture
def page(cli, visit):
    cli("run", *GIVEN, *FASTA, "--proteome", EXAMPLE / "intensities.tsv")
    return visit(REPORT, viewport=LAPTOP)


def test_the_rows_are_sites_and_lead_to_their_values(page):
    results = read("out/results.tsv").set_index("feature")
    best = read("out/differential.tsv").query("call in ['up', 'down']").iloc[0]
    assert f"{len(results)} sites" in go(page, "overview").locator(".tiles").inner_text()
    label = f"{best['gene']} {best['feature'].partition('_')[2]}"
    page.locator("#overview-view .top-changes a", has_text=label).click()
    view = page.locator("#group-view")
    view.get_by_text(f"Change of {label}").wait_for()
    assert f"own change of {best['protein_log2_fold_change']:+.2f}".replace("-", "−") in view.inner_text()
    shown = view.locator("#values td.number").all_text_contents()
    expected = results.loc[best["feature"]].filter(regex=r"^(control|treated)_\d")
    assert [float(cell.replace(",", "") or "nan") for cell in shown] == pytest.approx(
        list(expected), rel=1e-3, nan_ok=True
    )
    assert "Kohler 2023" in go(page, "methods").inner_text()
    assert overprinted(page, ["overview", "samples", "changes", "proteins", f"group={best['group']}"]) == []


def test_a_proteins_sites_stand_along_its_sequence(page):
    results = read("out/results.tsv")
    own = results[results["group"] == results["group"].mode()[0]]
    view = go(page, f"group={own['group'].iloc[0]}")
    marks = view.locator("#sites svg circle").evaluate_all(
        "(all) => all.map((one) => [+one.getAttribute('cx'), +one.getAttribute('cy')])"
    )
    x, y = pd.DataFrame(marks).T.to_numpy()
    assert (
        pd.Series(x).corr(own["feature"].str.extract(r"(\d+)$")[0].astype(int).reset_index(drop=True))
        > 0.9999
    )
    assert pd.Series(y).corr(own["log2_fold_change_treated_versus_control"].reset_index(drop=True)) < -0.999
    view.locator("#sites table a").last.click()
    view.get_by_text(f"{own['feature'].iloc[-1].partition('_')[2]} in each sample").wait_for()


def test_a_site_can_be_searched_and_the_table_is_saved_with_its_columns(page):
    results = read("out/results.tsv")
    for name in (
        f"{results['gene'][0]} {results['feature'][0].partition('_')[2]}",
        results["feature"][0].lower(),
    ):
        assert "not found" not in answer(page, name).inner_text()
    table = pd.read_csv(io.StringIO(saved(page, page.get_by_text("Save this table"))[1]), sep="\t")
    expected = results[results["group"].str.contains(results["group"][0])].reset_index(drop=True)
    pd.testing.assert_frame_equal(table, expected, check_dtype=False, rtol=1e-3)


def test_peptides_are_bars_and_sites_without_a_position_are_listed(cli, visit):
    cli("run", *GIVEN, *FASTA, "--features", "peptide")
    group = read("out/results.tsv")["group"].mode()[0]
    count = read("out/results.tsv")["group"].str.contains(group).sum()
    assert go(visit(REPORT), f"group={group}").locator("#sites svg a rect").count() == count
    cli("run", *GIVEN)
    view = go(visit(REPORT), f"group={group}")
    assert (view.locator("#sites svg").count(), view.locator("#sites tbody tr").count()) == (0, count)
    assert "That needs the FASTA" in view.inner_text()
