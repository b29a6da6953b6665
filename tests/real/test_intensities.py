"""Public studies of intensities. docs/accuracy.md credits them."""

import numpy as np
import pytest

from devtools.spike_ins import (
    DIA_HYE,
    ECOLI_IN_HUMAN,
    THREE_LABS,
    THREE_SPECIES,
    TMT_HYE,
    calls_among_replicates,
)
from support import read


@pytest.fixture
def run(data, cli):
    def call(name, design=None):
        file = data / "intensities" / name
        cli(
            "run",
            "--intensities",
            file,
            "--design",
            design or file.with_name("design.tsv"),
            "--output-dir",
            ".",
        )
        return read("abundances.tsv").set_index("group")

    return call


@pytest.mark.parametrize(
    ("study", "least_true", "most_false", "least_ranked"),
    [
        (THREE_SPECIES, 1750, 0.06, 1850),
        (DIA_HYE, 135, 0.06, 142),
        (ECOLI_IN_HUMAN, 1350, 0.05, 1580),
        (TMT_HYE, 160, 0.06, 161),
        (THREE_LABS, 60, 0.06, 60),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_spike_ins(data, cli, study, least_true, most_false, least_ranked):
    cli("run", *study.arguments(data), "--no-report", "--output-dir", ".")
    score = study.score(data, read("differential.tsv"))
    assert score.true >= least_true
    assert score.false <= most_false * (score.true + score.false)
    assert score.ranked >= least_ranked


def test_the_intervals_of_proteins_that_vanish_hold_their_changes(data, cli):
    """These ions come and go far more sharply than the replicates show."""
    cli("run", *DIA_HYE.arguments(data), "--no-report", "--output-dir", ".")
    assert DIA_HYE.score(data, read("differential.tsv").query("call in ['only_a', 'only_b']")).held >= 0.85


def test_replicates_against_replicates_give_next_to_no_calls(data):
    calls = calls_among_replicates(data)
    assert len(calls) == 15
    assert np.median(calls) == 0
    assert sum(calls) <= 25


def test_three_species_of_ceruloplasmin_are_told_apart(run):
    found = run("ceruloplasmin/psms.tsv.gz")
    rat, mouse, human = (found["117"] / found["114"])[["P13635", "Q61147", "P00450"]]
    assert rat > 6
    assert mouse < 1 / 6
    assert human == pytest.approx(1, abs=0.15)
    assert read("differential.tsv")["p_value"].isna().all()


def test_absent_fragments_get_no_abundance(data, run):
    found = run("prest/combined_ion.tsv.gz", data / "prest" / "design.tsv")
    members = read("clusters.tsv").set_index("group")["proteins"][found.index]
    absent = 0  # of the other pool. An entrapment fragment is there by a wrong match, and not by sharing
    for runs, pool, other in (("B", "_poolB", "_poolA"), ("C", "_poolA", "_poolB")):
        is_measured = found.filter(regex=f"^{runs}").notna().sum(axis=1) >= 2
        assert (is_measured & members.str.contains(pool)).sum() > 150
        absent += (is_measured & members.str.contains(other) & ~members.str.contains(pool)).sum()
    assert absent <= 15


def test_the_pools_of_three_plexes_agree(data, run):
    file = "tmt_three_plexes/discoverer_psms.txt.gz"
    design = read(data / "intensities" / "tmt_three_plexes" / "design.tsv")
    pools = design.query("condition == 'Norm'")["sample"].drop_duplicates()
    log2 = np.log2(run(file))
    assert log2.shape[1] == 30
    assert log2[pools].dropna().std(axis=1).median() < 0.15
    # Each plex has two. One of each is kept from the alignment, so that they do not agree by construction.
    hidden = pools[::2]
    design["condition"] = design["condition"].mask(design["sample"].isin(hidden), design["sample"].str[:18])
    design.to_csv("design.csv", index=False)
    assert np.log2(run(file, "design.csv"))[hidden].dropna().std(axis=1).median() < 0.25


@pytest.mark.parametrize(
    "name",
    [
        "diann_report.parquet",
        "diann_report.tsv.gz",
        "discoverer_peptide_groups.txt.gz",
        "maxquant_evidence.txt.gz",
        "maxquant_peptides.txt.gz",
        "sage_lfq.tsv.gz",
        "spectronaut.csv.gz",
    ],
)
def test_each_programs_file_goes_through_run(data, cli, name):
    cli("run", "--intensities", data / "field" / name, "--output-dir", ".")
    found = read("abundances.tsv").set_index("group")
    assert found.shape[1] == read(data / "field" / "expected.tsv").set_index("file").loc[name, "runs"]
    assert (found > 0).mean(axis=None) > 0.5


@pytest.mark.parametrize("name", ["sage_lfq.tsv.gz", "discoverer_peptide_groups.txt.gz"])
def test_mixtures_that_the_method_was_not_developed_on(data, cli, name):
    """From ProteoBench: B has as much human protein as A, half the yeast and four times the E. coli."""
    given = ["--intensities", data / "field" / name, "--output-dir", "."]
    cli("run", *given)
    runs = read("abundances.tsv").columns[1:].to_series(name="run")
    runs.to_frame().assign(condition=runs.str.extract("Condition_?([AB])")[0]).to_csv(
        "design.csv", index=False
    )
    cli("run", *given, "--design", "design.csv")
    rows = read("differential.tsv")
    species = rows["group"].str.extract("_(HUMAN|YEAST|ECOLI)")[0]
    human, *others = rows["log2_fold_change"].groupby(species).median()[["HUMAN", "YEAST", "ECOLI"]]
    assert human == pytest.approx(0, abs=0.1)
    assert np.subtract(others, human) == pytest.approx([-1, 2], abs=0.25)
    called = species[rows["call"].isin(["up", "down", "only_a", "only_b"])].dropna()
    assert len(called) > 100
    assert (called == "HUMAN").mean() <= 0.05
