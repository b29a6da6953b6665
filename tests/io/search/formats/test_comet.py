"""The quirks of what formats/comet.py reads."""

from samples import COMET, CRUX, table


def test_comet_files_that_were_joined(load):
    assert load(COMET + COMET.replace("/data/r1", "r2"))["run"].tolist() == ["r1", "r1", "r2", "r2"]


def test_comet_of_before_the_modifications_column(load):
    text = table(
        "CometVersion 2013.02 | old | date | db",
        "scan | charge | e-value | xcorr | plain_peptide | peptide | protein | duplicate_protein_count",
        "7 | 2 | 0.01 | 2.5 | PEPMK | K.PEPM[16.0]K.A | P1 | 0",
    )
    assert load(text)[["run", "peptidoform"]].iloc[0].tolist() == ["old", "PEPM[+15.9949]K"]


def test_a_bad_list_of_modifications_names_the_line(refusal):
    assert "line 3: the modifications" in refusal(COMET, "6_S_", "16_S_")


def test_crux_decoy_by_column(load):
    assert load(CRUX, "DECOY_", "")["is_decoy"].tolist() == [False, True]


def test_crux_p_values_go_before_xcorr(load):
    psms = load(CRUX, "xcorr score", "exact p-value", "3.5", "0.001")
    assert psms[["score_name", "score"]].iloc[0].tolist() == ["-log10(exact p-value)", 3]
