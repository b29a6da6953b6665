from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from intensity_support import noisy, unchanged, wide
from samples import table
from support import EXAMPLE, design_of, read

PSMS = ["--psms", EXAMPLE / "target.psms", EXAMPLE / "decoy.psms"]
DESIGN = ["--design", EXAMPLE / "design.tsv"]
LABEL_FREE = ["--intensities", EXAMPLE / "intensities.tsv", *DESIGN]
TMT = ["--intensities", EXAMPLE / "tmt.tsv", "--design", EXAMPLE / "tmt_design.tsv"]
OUT = ["--output-dir", "out"]


@pytest.mark.parametrize(("given", "psms"), [(LABEL_FREE, []), (LABEL_FREE, PSMS), (TMT, [])])
def test_the_tools_give_the_tables_of_run(cli, given, psms):
    cli("run", *given, *psms, *OUT)
    for own in [["--psms", "out/psms.tsv"]] + [[]] * (not psms):
        common = [*given, *own, "--groups", "out/clusters.tsv"]
        cli("quantify", *common, "--output", "abundances.tsv")
        cli(
            "differentiate", *common, "--output", "differential.tsv", "--peptide-groups", "peptide_groups.tsv"
        )
        for name in ("abundances.tsv", "differential.tsv", "peptide_groups.tsv"):
            assert Path(name).read_bytes() == Path("out", name).read_bytes()


@pytest.mark.parametrize("given", [LABEL_FREE, TMT], ids=["label-free", "TMT"])
def test_the_examples_changes_are_found(cli, given):
    cli("run", *given, "--contrast", "control", "treated", *OUT)
    truth = read(EXAMPLE / "truth.tsv").set_index("protein")["log2_fold_change"]
    called = read("out/differential.tsv").query("call in ('up', 'down')")
    holders = (
        read("out/peptides.tsv").groupby("clusters")["proteins"].agg(";".join)
    )  # of a row's own peptides
    is_true = [
        (truth[holders[group].split(";")] * change > 0).any()
        for group, change in called[["group", "log2_fold_change"]].to_numpy()
    ]
    assert sum(is_true) >= max(10, 0.9 * len(called))


def test_sages_results_and_its_lfq_file(cli):
    header = "peptide | proteins | num_proteins | filename | scannr | label | hyperscore | spectrum_q"
    hits = ["AAAK | P1 | 1 | a.mzML | 1 | 1 | 30 | 0.001", "CCCK | P1 | 1 | a.mzML | 2 | 1 | 30 | 0.001"]
    Path("results").write_text(table(header, *hits))
    Path("lfq").write_text(
        table(
            "peptide | charge | proteins | q_value | score | spectral_angle | a.mzML | b.mzML",
            "AAAK | -1 | P1 | 0.001 | 0.9 | 0.9 | 1000 | 3000",
            "CCCK | -1 | P1 | 0.4 | 0.2 | 0.2 | 9000 | 9000",
            "DDDK | -1 | P1 | 0.001 | 0.9 | 0.9 | 5000 | 5000",
        )
    )
    cli("run", "--psms", "results", "--intensities", "lfq", *OUT)
    assert read("out/abundances.tsv").to_dict("records") == [{"group": "P1", "a": 1000, "b": 3000}]
    assert "Give those with --psms" in cli("run", "--intensities", "results", "lfq", *OUT, status=1).stderr


def test_abundances_are_not_taken_for_counts_in_silence(cli):
    cli("run", *LABEL_FREE, *OUT)
    said = cli("differentiate", "--counts", "out/abundances.tsv", *DESIGN, "--output", "changes.tsv").stderr
    assert "The tests need spectral counts" in said


def test_with_only_psms_the_quantities_are_counts_and_it_says_so(cli):
    said = cli("run", "--psms", EXAMPLE / "intensities.tsv", *DESIGN, *OUT).stderr
    assert "give it as --intensities" in said
    assert not Path("out/abundances.tsv").exists()
    assert "abundance_a" not in read("out/differential.tsv")


@pytest.mark.parametrize("log", [np.log2, np.log10])
@pytest.mark.parametrize("columns", ["Intensity", "treated_2"])
def test_logged_values_are_refused(cli, log, columns):
    given = read(EXAMPLE / "intensities.tsv")
    given.assign(**log(given.filter(like=columns))).to_csv("logged.csv", index=False)
    said = cli("run", "--intensities", "logged.csv", *DESIGN, *OUT, status=1).stderr
    assert "seem to be logarithms" in said
    assert ("of treated_2 all" in said) == (columns == "treated_2")


def test_a_sample_with_nothing_is_named_and_left_out(cli):
    read(EXAMPLE / "intensities.tsv").assign(**{"Intensity treated_2": 0}).to_csv("gap.csv", index=False)
    assert "left out of the tests: treated_2" in cli("run", "--intensities", "gap.csv", *DESIGN, *OUT).stderr
    assert read("out/abundances.tsv")["treated_2"].isna().all()
    assert read("out/differential.tsv")["samples_b"].max() == 2


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        ([*LABEL_FREE[:2], "--design", "short.csv"], 1, "treated_3"),
        ([*LABEL_FREE[:2], *TMT[2:]], 1, "the design has channels, but the intensities have none"),
        (["--psms", *TMT[1:]], 1, "give the results with --intensities"),
        (["--intensities", EXAMPLE / "psms.tsv"], 1, "have none"),
        ([*LABEL_FREE, "--test", "fisher"], 2, "Leave out --test"),
        ([], 2, "--psms, or --intensities"),
    ],
)
def test_what_does_not_fit_is_refused(cli, arguments, status, said):
    pd.read_csv(EXAMPLE / "design.tsv", sep="\t")[:-1].to_csv("short.csv", index=False)
    assert said in cli("run", *arguments, *OUT, status=status).stderr
    assert not Path("out").exists()


def test_a_table_without_rows_gives_empty_results(cli):
    read(EXAMPLE / "intensities.tsv")[:0].to_csv("empty.csv", index=False)
    cli("run", "--intensities", "empty.csv", *DESIGN, *OUT)
    assert read("out/abundances.tsv").empty
    assert read("out/differential.tsv").empty


def test_engines_are_combined_though_their_tables_have_no_counts(cli):
    rng = np.random.default_rng(0)
    design_of("aaabbb").to_csv("design.csv", index=False)
    for engine, sometimes in (("x", [0, 0, 0, 1, 1, 1]), ("y", [9, 9, 9, 1, 1, 1])):
        amounts = {"RISES": [1, 1, 1, 9, 9, 9], "NEW": [0, 0, 0, 1, 1, 1], "OPPOSED": sometimes}
        ions = [ion for name, own in amounts.items() for ion in noisy(rng, name, own)]
        wide(*ions, *unchanged(rng, 6)).to_csv("ions.csv", index=False)
        cli("run", "--intensities", "ions.csv", "--design", "design.csv", *OUT)
        Path("out/differential.tsv").rename(f"{engine}.tsv")
    cli("combine-engines", "--results", "x.tsv", "y.tsv", "--model", "stouffer", "--output", "ranking.tsv")
    calls = read("ranking.tsv").set_index("group")["call"]
    assert calls[["RISES", "NEW", "OPPOSED"]].tolist() == ["up", "only_b", "none"]
    summed = ["--results", "x.tsv", "y.tsv", "--model", "count-sum", "--output", "summed.tsv"]
    assert "results are of intensities" in cli("combine-engines", *summed, status=1).stderr
