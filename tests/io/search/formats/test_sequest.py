"""The quirks of what formats/sequest.py reads."""

import re

import pytest

from samples import (
    DTASELECT,
    FORM,
    PEPXML,
    SQT,
    table,
)

INFO = re.search("<modification_info.*</modification_info>", PEPXML, re.S)[0]


def test_sqt_e_value_in_the_sp_field(load):
    psms = load(SQT, "200.1", "1.00E-03", "50.1", "1.00e-01", "20.1", "5.0E+00", score="expect")
    assert psms["score"].tolist() == pytest.approx([3, 1])
    assert "feature_Sp" not in psms


@pytest.mark.parametrize("fixed", ["C=160.160", "C=+57.02", "C=57.0215"])
def test_sqt_header_with_blanks_and_other_masses(load, fixed):
    assert load(SQT, "StaticMod\tC=160.030649", f"StaticMod {fixed}")["peptidoform"][0] == FORM


def test_sqt_symbol_without_a_definition_stays_a_mark(load):
    assert "M[INFO:*]" in load(SQT, "M*=", "M#=")["peptidoform"][0]


def test_sqt_of_prolucid_and_without_a_header(load):
    psms = load(SQT[SQT.index("S\t9") :], "\t9\t12\t", "\t4.2\t9\t12\t", "M*", "M(15.9949)")
    assert psms["peptidoform"][0] == "[+42.0106]-SAM[+15.9949]PLCK"


def test_sqt_match_without_a_protein_is_cut_off(refusal):
    assert "line 12:" in refusal(SQT, "L\tDECOY_P3\n", "")


def test_dtaselect_rows_stand_for_several_spectra(load):
    assert load(DTASELECT)["spectra"].tolist() == [4, 1]


def test_dtaselect_psm_under_two_blocks_counts_once(load):
    again = table("P4 | 1 | 4 | four", "| r1.10.10.2 | 3.5 | 864.3954 | 9.5 | 4 | K.SAMPLCK.A")
    psms = load(DTASELECT, "DECOY_P3", again + "DECOY_P3")
    assert psms[["proteins", "spectra"]].iloc[0].tolist() == ["P1;P2;P4", 4]
    assert len(psms) == 2


def test_dtaselect_without_its_summary_is_warned_of(load, caplog):
    assert len(load(DTASELECT[: DTASELECT.index("\tProteins")])) == 2
    assert "cut off" in caplog.text


def test_sqt_with_blanks_between_its_fields(load):
    assert load(SQT.replace("\t", " ")).equals(load(SQT))


def test_each_of_several_joined_sqt_files_has_its_own_header(load):
    second = SQT.replace("S\t10", "S\t20").replace("S\t11", "S\t21").replace("C=160.030649", "C=103.009185")
    forms = load(SQT + second).set_index("scan")["peptidoform"]
    assert forms[[10, 20]].tolist() == [FORM, FORM.replace("C[+57.0215]", "C")]


def test_sqt_line_of_another_kind_is_refused(refusal):
    assert "line 13: a line that starts with 'X'" in refusal(SQT, "L\tDECOY_P3\n", "X\tP9\nL\tDECOY_P3\n")
