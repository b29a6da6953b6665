"""The quirks of what formats/percolator.py reads."""

import pytest

from protsift.io import read_psms
from samples import PERCOLATOR, PIN, rows, table, with_columns


def test_a_ragged_row_has_all_its_proteins(load):
    assert load(PERCOLATOR, "P1\tP2", "P1\tP2 a protein\tP4")["proteins"][0] == "P1;P2;P4"


def test_separators(load):
    psms = load(PERCOLATOR, "_.PEPTIDER._\tDECOY_P3", "R.nPEPTIDERc.G\tP1;P2")
    assert psms[["peptide", "peptidoform", "proteins"]].iloc[1].tolist() == ["PEPTIDER", "PEPTIDER", "P1;P2"]


@pytest.mark.parametrize(
    ("psm_id", "expected"),
    [
        ("a_1_2.b_11_3_1", ["a_1_2.b", "", 11]),
        ("/data/a.11.11.3_1", ["a", "", 11]),
        ("a_SII_7_1_11_3_1", ["a", "", 11]),
        ("decoy_0_11_3_1", ["file_0", "", 11]),
        ("query-11", ["r1", "query-11", -1]),
    ],
)
def test_ids_are_parsed_from_the_right_or_taken_whole(load, psm_id, expected):
    psms = load(PERCOLATOR, "r1_11_3_1", psm_id).fillna({"scan": -1})
    assert psms[psms["is_decoy"]][["run", "spectrum", "scan"]].iloc[0].tolist() == expected


def test_a_pattern_for_ids(load):
    psms = load(PERCOLATOR, "r1_10_2_1", "10@x", "r1_11_3_1", "11@x", id_pattern=r"(?P<scan>\d+)@(?P<run>.+)")
    assert psms[["run", "scan"]].to_numpy().tolist() == [["x", 10], ["x", 11]]


def test_a_separate_decoy_search_under_the_targets_names(save):
    head = "PSMId | score | peptide | proteinIds"
    targets = save(table(head, "r_1_2_1 | 2 | K.AAAK.A | P1"), name="t")
    decoys = save(table(head, "r_1_2_1 | 1 | K.CCCK.A | P1"), name="d")
    assert read_psms([targets], decoy_files=[decoys])["proteins"].tolist() == ["P1", "DECOY_P1"]


def test_pin_keeps_every_feature(load):
    psms = load(PIN)
    features = {name: psms[name][0] for name in psms if name.startswith("feature_")}
    assert features == {"feature_Xcorr": 3.5, "feature_flag": 0, "feature_Charge2": 1, "feature_Charge3": 0}


def test_pin_direction_from_the_default_weights(load):
    assert load(PIN, score="flag")["score"].tolist() == [0, -1]


def test_pin_with_plain_ids_and_untagged_decoys(load):
    psms = load(PIN, "r1_10_2_1", "t", "r1_10_2_2", "d", "r1_11_3_1", "e", "DECOY_", "x")
    assert psms[["scan", "charge", "is_decoy"]].to_numpy().tolist() == [
        [10, 2, False],
        [10, 2, True],
        [11, 3, True],
    ]


def test_pin_of_msfragger(load):
    text = table(
        "SpecId | Label | ScanNr | rank | log10_evalue | hyperscore | Peptide | Proteins",
        "a.5.5.2_1 | 1 | 5 | 1 | -3 | 20 | K.PEPM[15.9949]K2.A | P1;",
    )
    assert load(text)[["run", "peptidoform", "proteins", "score"]].iloc[0].tolist() == [
        "a",
        "PEPM[+15.9949]K",
        "P1",
        3,
    ]


def test_pin_label_must_be_one(refusal):
    assert "line 3: column 'Label' holds '2'" in refusal(PIN, "r1_10_2_1\t1", "r1_10_2_1\t2")


def test_commas_between_the_proteins_of_percolator(load):
    assert load(PERCOLATOR, "P1\tP2", "P1,decoy_P4,P2")["proteins"][0] == "P1;P2"
    assert load(PERCOLATOR, "P1\tP2", "P1 kinase, mitochondrial")["proteins"][0] == "P1"
    assert load(PERCOLATOR, "P1\tP2", "P1_A6T,V17A\tP2")["proteins"][0] == "P1_A6T,V17A;P2"


def test_percolator_with_a_column_behind_the_proteins(load):
    psms = load(with_columns(PERCOLATOR, "rt", "12.5", "13.5"))
    assert rows(psms, "proteins", "pep") == [["P1;P2", 0.002], ["DECOY_P3", 0.9]]


def test_mokapot_with_underscores_in_its_names(load):
    text = table(
        "SpecId | ScanNr | Peptide | mokapot_score | mokapot_qvalue | mokapot_posterior_error_prob | "
        "Proteins",
        "a_1_2_1 | 1 | K.SAMPLER.A | 2 | 0.001 | 0.004 | P1 | P2",
    )
    assert rows(load(text), "proteins", "q_value", "pep") == [["P1;P2", 0.001, 0.004]]


def test_sages_pin_file_from_a_peak_list(load):
    text = table(
        "SpecId | Label | ScanNr | FileName | z=2 | ln(hyperscore) | posterior_error | Peptide | Proteins",
        "7 | 1 | b.31.31.2 | b.mgf | 1 | 3 | -4 | SAMPLER | P1;P2",
    )
    psms = load(text)
    assert rows(psms, "run", "scan", "charge", "proteins") == [["b", 31, 2, "P1;P2"]]
    assert psms["pep"][0] == pytest.approx(1e-4)
    assert "feature_posterior_error" not in psms  # it was fitted to the decoys


def test_a_pin_file_of_unknown_features_goes_by_the_best(load, refusal, caplog):
    assert "no score of it is known" in refusal(PIN, "Xcorr", "own")
    labels = [1] * 200 + [1, -1] * 100
    lines = [
        f"a_{n}_2_1 | {label} | {n} | {n % 7} | {n} | {label} | AAAK | P{n}" for n, label in enumerate(labels)
    ]
    psms = load(table("SpecId | Label | ScanNr | noise | error | leak | Peptide | Proteins", *lines))
    assert set(psms["score_name"]) == {"-error"}
    assert "'error' tells targets from decoys best" in caplog.text
