from pathlib import Path

import numpy as np
from playwright.sync_api import expect

from intensity_support import noisy, unchanged, wide
from support import EXAMPLE, design_of

REPORT = Path("out/report.html")


def run(cli, conditions, *ions):
    wide(*ions, *unchanged(np.random.default_rng(1), len(conditions))).to_csv("ions.csv", index=False)
    design_of(conditions).to_csv("design.csv", index=False)
    cli("run", "--intensities", "ions.csv", "--design", "design.csv", "--output-dir", "out")


def view_of(page, protein):
    page.fill("#search", protein)
    page.locator("#answers a").first.click()
    return page.locator("#group-view")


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
    expect(visit(REPORT).locator("body")).to_contain_text("Target PSMs per plex")
