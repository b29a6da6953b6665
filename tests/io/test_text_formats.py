"""The quirks of the formats that are lines of text."""

import pytest

from protsift.io import read_psms
from samples import COMET, CRUX, DTASELECT, FORM, FRAGPIPE, MAXQUANT, MZTAB, PERCOLATOR, PIN, SAGE, SQT, table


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


def test_sage_posterior_error_is_a_log10(load):
    psms = load(SAGE)
    assert psms["pep"].tolist() == pytest.approx([0.001, 0.1])
    assert psms["q_value"].tolist() == [0.01, 0.5]
    assert "feature_spectrum_q" not in psms  # a model would learn the labels from it


def test_sage_of_other_versions_and_on_peak_lists(load):
    title = 'r1.10.10.2 File:"r1.raw", NativeID:"controllerType=0 scan=10"'
    psms = load(SAGE, "sage_discriminant", "discriminant", "spectrum_q", "spectrum_fdr", "scan=10", title)
    assert psms[["spectrum", "scan", "score", "q_value"]].iloc[0].tolist() == [
        "controllerType=0 scan=10",
        10,
        3.5,
        0.01,
    ]


def test_fragpipe_of_later_versions(load):
    psms = load(FRAGPIPE, "PeptideProphet Probability", "Probability", "\tP2", "\tP2, P4")
    assert psms[["proteins", "probability"]].iloc[0].tolist() == ["P1;P2;P4", 0.99]


def test_maxquant_short_notation_and_decoys_without_accessions(load):
    psms = load(MAXQUANT, "(Acetyl (Protein N-term))", "(ac)", "(Oxidation (M))", "(ox)", "DECOY_P3", "")
    assert psms[["peptidoform", "proteins", "is_decoy"]].to_numpy().tolist() == [
        [FORM, "P1;P2", False],
        ["PEPTIDER", "", True],
    ]


def test_no_fixed_modification_is_added_unless_the_mass_shows_it(load):
    assert load(MAXQUANT, "863.3881", "806.3666")["peptidoform"][0] == "[+42.0106]-SAM[+15.9949]PLCK"
    assert load(MAXQUANT, "955.4611", "1184.6240")["peptidoform"][1] == "[+229.1629]-PEPTIDER"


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


@pytest.mark.parametrize(
    ("listed", "form"),
    [
        ("0", "PEPTIDER"),
        ("4[MS, MS:1001876, modification probability, 0.9]-MOD:00047", "PEPT[+79.9663]IDER"),
        ("2|4-UNIMOD:21", "[+79.9663]?PEPTIDER"),
        ("null-UNIMOD:21,[MS, MS:1001524, fragment neutral loss, 98]", "[+79.9663]?PEPTIDER"),
        ("9-UNIMOD:2", "PEPTIDER-[-0.9840]"),
        ("2-UNIMOD:9999", "PE[UNIMOD:9999]PTIDER"),
        ("2-UNIMOD:8888", "PE[+123.4500]PTIDER"),
    ],
)
def test_mztab_modifications(load, listed, form):
    declared = "MTD\tvariable_mod[1]\t[UNIMOD, UNIMOD:8888, Rare, 123.45]\nPSH"
    assert load(MZTAB, "\tnull\t", f"\t{listed}\t", "PSH", declared)["peptidoform"][1] == form


def test_mztab_null_and_other_sections(load):
    psms = load(
        MZTAB + "SMH\tidentifier\nSML\tx\n", "DECOY_P3", "null", "\t3\tms_run[1]:scan=11", "\tnull\tnull"
    )
    assert psms[["spectrum", "proteins", "is_decoy"]].iloc[0].tolist() == ["PSM_ID=2", "", True]


def test_mztab_of_proteins_alone(refusal):
    assert "no PSM section" in refusal(MZTAB[: MZTAB.index("PSH")] + "PRH\taccession\nPRT\tP1\n")


def test_paw_symbols_are_weighed_by_the_calculated_mass(load):
    text = table(
        "ProtGroup | Accession | Sequence | NewDisc | Calc_Mass | DTA_filename",
        "1 | P1 | K.SAMPLCK.A | 5 | 806.3899 | r.1.1.2",
        "1 | P1 | K.SAM*PLCK.A | 5 | 822.3848 | r.2.2.2",
        "1 | P1 | K.PEPTIDER.A | 5 | 956.4684 | r.3.3.2",
        "1 | P1 | K.PEPTIDEK.A | 5 | 928.4622 | r.4.4.2",
    )
    assert load(text)["peptidoform"][:2].tolist() == ["SAMPLC[+57.0215]K", "SAM[+15.9949]PLC[+57.0215]K"]


@pytest.mark.parametrize(("strays", "form"), [(1, "SAM[+15.9949]PLC[+57.0215]K"), (9, "SAM[INFO:*]PLCK")])
def test_a_rare_paw_row_with_another_forms_mass_does_not_hide_the_symbols(load, strays, form):
    rows = [("SAM*PLCK", 806.3899)] * strays + [("SAM*PLCK", 822.3848)] * 200
    rows += [("SAMPLCK", 806.3899), ("PEPTIDER", 956.4684), ("PEPTIDEK", 928.4622)] * 200
    lines = (f"1 | P1 | K.{peptide}.A | 5 | {mass} | r.{n}.{n}.2" for n, (peptide, mass) in enumerate(rows))
    text = table("ProtGroup | Accession | Sequence | NewDisc | Calc_Mass | DTA_filename", *lines)
    assert load(text)["peptidoform"][100] == form


def test_each_row_of_a_bare_list_is_a_spectrum(load):
    psms = load("peptide\nNA\nNAN\nNA\n")
    assert psms["peptide"].tolist() == ["NA", "NA", "NAN"]
    assert psms["prefiltered"].all()


def test_any_table_by_naming_its_columns(load):
    text = table("Seq | Acc | Ions | Note", "PEPTIDEK | P1, P2 | 30 | x")
    psms = load(text, columns={"peptide": "seq", "proteins": "Acc", "score": "Ions"})
    assert psms[["peptide", "proteins", "score", "Note"]].iloc[0].tolist() == ["PEPTIDEK", "P1;P2", 30, "x"]


def test_a_table_whose_numbers_are_no_known_score_says_so(load, caplog):
    load(table("peptide | Ions", "PEPTIDEK | 30"))
    assert "If one of Ions is a score" in caplog.text
