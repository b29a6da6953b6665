"""Six proteins spiked into yeast (Choi 2017), as searched by Phil Wilmarth with Comet and PAW."""

import re
import subprocess

import numpy as np
import pandas as pd
import pytest

from protsift import inference, io, quant
from protsift.inference.yields import yields
from protsift.study import Study
from support import ROOT, read


@pytest.fixture(scope="module")
def folder(data):
    return data / "iprg2015"


@pytest.fixture(scope="module")
def psms(folder):
    return io.read_psms(folder.glob("*_peptide_results_8.txt.gz"))


@pytest.fixture(scope="module")
def groups(psms):
    return inference.infer_groups(psms, "none").groups


def test_parsimony(psms, groups):
    assert (len(psms), len(inference.peptide_table(psms, groups, groups)), len(groups)) == (
        234_926,
        26_838,
        2879,
    )
    assert [len(inference.infer_groups(psms, method).groups) for method in ("subset", "exact")] == [
        2879,
        2865,
    ]


def test_the_readmes_design_fits_the_data(psms, folder, tmp_path):
    commands = re.search(r"^echo run,condition.*?^done$", (ROOT / "README.md").read_text(), re.M | re.S)[0]
    subprocess.run(["sh", "-c", commands], cwd=tmp_path, check=True)
    design = pd.read_csv(tmp_path / "design.csv")
    assert sorted(design["run"]) == sorted(set(psms["run"]))
    assert design.to_numpy().tolist() == read(folder / "design.tsv").to_numpy().tolist()


def test_a_threshold_on_groups_keeps_more_peptides_than_one_on_psms(psms):
    """As in figure 4 of Zhang 2015."""
    best = (
        yields(Study(psms))
        .query("protein_fdr <= 0.01")
        .groupby("filter")[["target_groups", "peptides"]]
        .max()
    )
    assert (best.loc["protein"] > best.loc["psm"]).all()


def test_paw_by_the_thesis(psms, groups):
    merged = inference.paw_cluster(psms, groups).groups["merged"]
    assert (len(merged), merged.str.contains(";").sum()) == (2850, 17)


def test_paw_gives_the_pipelines_published_clusters(psms, groups, folder):
    clusters = inference.paw_cluster(psms, groups, inference.PAW_PRESETS["pipeline"]).groups
    published = pd.read_csv(
        folder / "published" / "grouped_protein_summary_8.txt.gz", sep="\t", skiprows=4, dtype=str
    )
    expected = {
        frozenset(name.split()[0] for name in cell.split("&"))
        for cell in published["Similar"].dropna()
        if "&" in cell
    }
    assert {frozenset(cell.split(";")) for cell in clusters["merged"] if ";" in cell} == expected
    assert (len(clusters), len(expected)) == (2848, 18)
    qic = quant.information_content(psms, clusters)
    assert (round(qic["groups"], 4), round(qic["clusters"], 4)) == (0.9420, 0.9505)


def test_scaffold(psms, groups):
    rows = [
        len(inference.scaffold_cluster(psms, groups, min_shared_fraction=f).groups)
        for f in (0.2, 0.5, 0.7, 0.8)
    ]
    assert rows == [2722, 2781, 2814, 2825]


def test_human_albumin_is_only_ever_shared_driven(psms, groups, folder):
    result = quant.differentiate(psms, groups, io.read_design(folder / "design.tsv"))
    called = result[result["group"].str.contains("ALBU_HUMAN") & (result["p_adjusted"] <= 0.05)]
    assert len(called)
    assert called["shared_driven"].all()
    assert set(called["call"]) == {"shared"}


def test_run_finds_the_spikes_and_no_yeast(folder, cli):
    cli(
        "run",
        "--psms",
        *folder.glob("*_peptide_results_8.txt.gz"),
        "--design",
        folder / "design.tsv",
        "--output-dir",
        "out",
    )
    called = read("out/differential.tsv").query("p_adjusted <= 0.05")
    assert not called["proteins"].str.contains("_YEAST").any()
    called, found = called.query("call in ('up', 'down')"), 0
    for spike in read(folder / "spikes.tsv").to_dict("records"):
        for row in called[called["proteins"].str.contains(spike["protein"])].itertuples():
            truth = np.log2(spike[row.condition_b] / spike[row.condition_a])
            found += abs(truth) >= 1 and truth * row.log2_fold_change > 0
    assert found >= 26
    differing = read("out/any_difference.tsv").query("p_adjusted <= 0.05")["proteins"]
    assert (differing.str.contains("EXTRA_").sum(), differing.str.contains("_YEAST").sum()) == (6, 0)
