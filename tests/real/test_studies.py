"""Real studies, with nothing but their table and their design, and a made-up DIA cohort."""

import subprocess
import sys

import pandas as pd
import pytest

from devtools.spike_ins import UPS_IN_YEAST_PROTEINS
from support import read


@pytest.fixture
def run(data, cli):
    def call(name, *options):
        folder = data / "studies" / name
        files = ["--intensities", *folder.glob("*.gz"), "--design", folder / "design.tsv"]
        cli("run", *files, "--no-report", "--output-dir", ".", *options)
        return read("differential.tsv")

    return call


@pytest.mark.parametrize(
    ("name", "samples", "conditions"),
    [
        ("arid1a_tamoxifen", 44, 4),
        ("csf_phospho", 90, 2),
        ("er_pulldown", 10, 3),
        ("ubiquitin_chains", 12, 4),
    ],
)
def test_every_sample_is_quantified_and_every_real_condition_compared(run, name, samples, conditions):
    changes = run(name)
    assert len({*changes["condition_a"], *changes["condition_b"]}) == conditions
    assert read("abundances.tsv").drop(columns="group").notna().any().sum() == samples


def test_the_knock_outs_lack_arid1a(run):
    changes = run("arid1a_tamoxifen").set_index(["group", "condition_a", "condition_b"])
    assert changes["call"]["O14497", "WT_vehicle", "KO_vehicle"] == "down"


def test_the_genotypes_effect_is_the_mean_over_the_treatments(run):
    changes = run("arid1a_tamoxifen", "--design-formula", "~ genotype * treatment")
    row = changes.set_index(["group", "effect"]).loc["O14497", "genotype"]
    assert list(row[["condition_a", "condition_b", "call"]]) == ["WT", "KO", "down"]
    # limma's change, by `make designs`. It does not weigh the weak values of the knock-outs less.
    assert row["log2_fold_change"] == pytest.approx(-1.65, rel=0.1)
    assert list(changes["effect"].unique()) == ["genotype", "treatment", "genotype:treatment"]


def test_a_bait_is_up_against_its_control_and_no_sample_is_swapped(run):
    changes = run("er_pulldown").set_index(["group", "condition_a", "condition_b"])
    assert changes["call"]["P03372", "IgG", "ER_FA"] == "up"
    samples = read("samples.tsv").set_index("sample")
    assert samples["finding"].dropna().to_dict() == {"DSG.FA.rep01": "outlier"}  # it has far more background


def test_replicates_scaled_within_their_conditions_give_the_enriched_proteins(run):
    changes = run("er_pulldown", "--normalise", "within", "--control", "IgG")
    assert (changes["call"].isin(["up", "only_b"]).groupby(changes["condition_b"]).sum() >= 100).all()
    assert changes["call"].isin(["down", "only_a"]).sum() <= 5


@pytest.mark.parametrize("chains", ["Ubi4", "Ubi6"])
def test_the_binders_that_the_control_lacks_lead_the_list(run, chains):
    """The known binders of linear chains: LUBAC, NEMO, ABIN-1, N4BP1, and the protease USP5."""
    changes = run("ubiquitin_chains", "--contrast", "Ctrl", chains)
    assert {"USP5", "RNF31", "RBCK1", "IKBKG", "TNIP1", "N4BP1"} <= set(changes["gene"].head(20))
    assert set(changes["call"].head(10)) == {"only_b"}


def test_maxquants_rows_stand_but_for_decoys_and_sites(run, data):
    table = read(data / "studies" / "ubiquitin_chains" / "proteinGroups.txt.gz")
    kept = table[table["Reverse"].isna() & table["Only identified by site"].isna()]
    assert set(run("ubiquitin_chains")["group"]) == set(kept["Majority protein IDs"].str.partition(";")[0])


def test_a_table_of_proteins_is_tested_about_as_well_as_by_limma(run, data):
    """On the same table limma makes 78 true calls and 19 false ones (`make spike-ins`)."""
    score = UPS_IN_YEAST_PROTEINS.score(data, run("ups_in_yeast_proteins"))
    assert score.true >= 76
    assert score.false <= 14


def test_wrong_matches_do_not_pile_up_over_a_cohort(data, cli):
    subprocess.run([sys.executable, data.parent / "makers" / "dia_cohort.py", ".", "10", "300"], check=True)
    cli("run", "--intensities", "report.parquet", "--design", "design.tsv", "--output-dir", "out")
    reported = set(pd.read_parquet("report.parquet")["Protein.Group"])
    results = read("out/results.tsv")
    assert set(results["group"]) == {name for name in reported if name.startswith("P")} != reported
    assert (results["gene"] == "GENE" + results["group"]).all()
    assert set(read("out/proteins.tsv").query("protein > 'X'")["fate"]) == {"failed-psm-fdr"}
