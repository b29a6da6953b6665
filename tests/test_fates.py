import random
from pathlib import Path

import pandas as pd
import pytest

from devtools import simulate
from devtools.simulate.files import write_study
from protsift.fates import above_threshold
from protsift.findings import summarise
from protsift.inference import infer_groups
from protsift.io import write_table
from support import background, graph, hits, peptide, read


def last_words(cli, *rows, options=(), **columns):
    write_table(hits(*rows, **columns), "psms.tsv")
    cli("run", "--psms", "psms.tsv", *options, "--output-dir", "out")
    return read("out/proteins.tsv").fillna({"reported_in": ""}).set_index("protein")


def sure(holders):
    return [(peptide(number), proteins, 900 + number) for number, proteins in enumerate(holders)]


def test_the_fates_of_parsimony_lead_to_the_final_rows(cli):
    family = sure(["A;TWIN;PART;MIX", "A;TWIN", "A;TWIN", "A;TWIN", "B;MIX", "B", "B", "B"])
    words = last_words(cli, *family, *background())
    assert words.loc[["A", "TWIN", "PART", "MIX"], ["fate", "reported_in", "psms"]].to_numpy().tolist() == [
        ["lead", "A", 4],
        ["same-set", "A", 4],
        ["subset", "A", 1],
        ["subsumable", "A;B", 2],
    ]
    assert not words.index.str.startswith("rev_").any()


def test_a_protein_that_fails_the_psm_fdr_has_its_best_q_value(cli):
    good = [(peptide(n), f"P{n}", 1000 - n) for n in range(200)]
    decoys = [(peptide(300 + n), f"rev_D{n}", 50 - n) for n in range(9)]
    words = last_words(cli, *good, *decoys, (peptide(400), "WEAK", 2), (peptide(401), "WEAK", 1))
    assert words.loc["WEAK", ["fate", "reported_in", "psms"]].tolist() == ["failed-psm-fdr", "", 0]
    assert words.loc["WEAK", "q_value"] == pytest.approx((9 + 1) / 202)
    assert "a q-value of 0.05, and the threshold is 0.01" in words.loc["WEAK", "explanation"]


def test_a_protein_that_only_lost_its_spectrum_has_no_q_value(cli):
    rows = [*background(), (peptide(1), "LOSER", 5)]
    words = last_words(cli, *rows, scan=[*range(1, len(rows)), 1])
    assert words.loc["LOSER", "fate"] == "failed-psm-fdr"
    assert pd.isna(words.loc["LOSER", "q_value"])
    assert "matched another peptide" in words.loc["LOSER", "explanation"]


def test_the_protein_fdr_is_the_last_word_on_a_lead_and_its_subset(cli):
    good = [(peptide(n), f"P{n // 5}", 2000 - n) for n in range(1000)]
    decoys = [(peptide(2000 + n), f"rev_D{n}", 50 - n) for n in range(4)] + [
        (peptide(2010), "rev_BEATEN", 60)
    ]
    weak = [(peptide(3000), "WEAK;PART", 2), (peptide(3001), "WEAK", 1), (peptide(3002), "BEATEN", 3)]
    words = last_words(cli, *good, *decoys, *weak, options=["--plain-picking"])
    assert read("out/fates.tsv").set_index("protein").loc[["WEAK", "PART"], "fate"].tolist() == [
        "lead",
        "subset",
    ]
    assert set(words.loc[["WEAK", "PART", "BEATEN"], "fate"]) == {"failed-protein-fdr"}
    assert set(words.loc[["WEAK", "PART", "BEATEN"], "reported_in"]) == {""}
    assert words.loc[["WEAK", "PART"], "q_value"].tolist() == pytest.approx([(5 + 1) / 201] * 2)
    assert "with WEAK, which did not pass" in words.loc["PART", "explanation"]
    assert pd.isna(words.loc["BEATEN", "q_value"])
    assert "its own decoy" in words.loc["BEATEN", "explanation"]


def test_a_protein_that_parsimony_dropped_may_lead_in_the_end(cli):
    family = [*sure(["A;A-2"] * 10), (peptide(99), "A-2", 2.05)]
    words = last_words(cli, *family, *background(), options=["--fdr", "0.05"])
    assert read("out/fates.tsv").set_index("protein").loc["A", "fate"] == "subset"
    assert words.loc[["A", "A-2"], ["fate", "reported_in"]].to_numpy().tolist() == [
        ["lead", "A"],
        ["same-set", "A"],
    ]
    assert "only low-confidence peptides" in words.loc["A-2", "explanation"]


def test_a_merged_group_is_reported_in_its_cluster_and_too_few_peptides_stay_too_few(cli):
    family = sure(["A;B"] * 30 + ["A", "A", "B", "LONE"])
    words = last_words(cli, *family, *background(), options=["--min-peptides", "2"])
    assert words.loc["B", ["fate", "reported_in"]].tolist() == ["lead", "A"]
    assert "within a cluster" in words.loc["B", "explanation"]
    assert words.loc["LONE", ["fate", "reported_in", "psms"]].tolist() == ["too-few-peptides", "", 1]


def test_a_row_that_the_user_removed_is_not_said_to_have_failed():
    psms = graph({"A": [1], "B": [2]})
    words = summarise(psms, infer_groups(psms).groups.query("group == 'A'")).proteins
    assert words["fate"].tolist() == ["lead", "not-reported"]


@pytest.mark.parametrize("seed", range(20))
def test_without_a_table_of_fates_they_follow_from_the_peptides(seed):
    rng = random.Random(seed)
    held = {f"P{n}": set(rng.sample(range(12), rng.randint(1, 4))) for n in range(15)}
    psms = graph(held)
    groups = infer_groups(psms).groups
    row_of = {name: row.group for row in groups.itertuples() for name in row.proteins.split(";")}
    for word in summarise(psms, groups).proteins.itertuples():
        own, rows = held[word.protein], set(word.reported_in.split(";"))
        supersets = {lead for lead in groups["group"] if own <= held[lead]}
        if word.protein in row_of:
            assert (word.fate, rows) == (
                "lead" if word.protein in rows else "same-set",
                {row_of[word.protein]},
            )
        elif supersets:
            assert (word.fate, rows) == ("subset", supersets)
        else:
            assert word.fate == "subsumable"
            assert own <= set().union(*(held[lead] for lead in rows))
        assert word.psms == len(own)


def test_every_target_that_was_hit_has_one_last_word(cli):
    write_study(simulate.make_study(simulate.Plan(3, families=250, spectra=900)), Path())
    cli("run", "--psms", "target.psms", "decoy.psms", "--output-dir", "out")
    lines = Path("target.psms").read_text().splitlines()[1:]
    hit = {name for line in lines for name in line.split("\t")[3:]}
    words = read("out/proteins.tsv").set_index("protein")
    assert words.index.is_unique
    assert hit <= set(words.index)
    members = {name for cell in read("out/results.tsv")["proteins"] for name in cell.split(";")}
    assert set(words.index[words["fate"].isin(["lead", "same-set"])]) == members
    failed = words[words["fate"].str.startswith("failed")]
    assert set(failed["fate"]) == {"failed-psm-fdr", "failed-protein-fdr"}
    assert not (failed["q_value"] <= 0.01).any()


def test_a_q_value_just_above_the_threshold_does_not_look_equal_to_it():
    assert above_threshold(0.01004, 0.01) == "a q-value of 0.01004, and the threshold is 0.01"
