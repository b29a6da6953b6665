"""The quirks of pepXML, mzIdentML, X!Tandem and idXML."""

import re

import pytest

from samples import FORM, IDXML, MZIDENTML, PEPXML, TANDEM

INFO = re.search("<modification_info.*</modification_info>", PEPXML, re.S)[0]


def test_pepxml_without_a_namespace(load):
    assert len(load(re.sub(' xmlns="[^"]*"', "", PEPXML))) == 2


def test_pepxml_terminal_totals_hold_h_or_oh(load):
    for info, form in (
        ('mod_nterm_mass="145.1099"', "[+144.1021]-SAMPLC[+57.0215]K"),  # the fixed one is not repeated
        ('mod_cterm_mass="16.0187"', "SAMPLC[+57.0215]K-[-0.9840]"),
        ('mod_nterm_mass="1.0079" mod_cterm_mass="17.0031"', "SAMPLC[+57.0215]K"),
    ):
        assert load(PEPXML, INFO, f"<modification_info {info}/>")["peptidoform"][0] == form


def test_pepxml_average_totals(load):
    assert load(PEPXML, "160.030649", "160.1603", "147.035385", "147.1875")["peptidoform"][0] == FORM


def test_pepxml_runs(load):
    run = re.search("<msms_run_summary.*</msms_run_summary>", PEPXML, re.S)[0]
    other = run.replace(r"C:\data\r1", "").replace("r1.", "two.2.")
    assert load(PEPXML, run, run + other)["run"].tolist() == ["r1", "r1", "two.2", "two.2"]


def test_msfragger_is_known_by_its_version(load):
    assert load(PEPXML, '"Comet"', '"X! Tandem"', '"2024"', '"MSFragger-4.0"')["engine"][0] == "MSFragger"


def test_myrimatch_ranks_by_mvh_and_has_a_query_per_charge(load):
    psms = load(PEPXML, '"expect"', '"mvh"', 'start_scan="11"', 'start_scan="10"')
    assert set(psms["score_name"]) == {"mvh"}
    assert psms[["scan", "charge"]].to_numpy().tolist() == [[10, 3], [10, 2]]


def test_iprophet_goes_before_peptideprophet(load):
    results = "".join(
        f'<analysis_result><{tool}prophet_result probability="{p}"/></analysis_result>'
        for tool, p in (("peptide", 0.2), ("inter", 0.95))
    )
    change = ("</search_hit>", results + "</search_hit>")
    assert load(PEPXML, *change)[["score", "probability"]].iloc[0].tolist() == [0.95, 0.95]
    assert load(PEPXML, *change, score="probability")["score"][0] == 0.2


def test_pepxml_spectra_without_scans_stay_apart(load):
    text = re.sub(r'start_scan="\d+"', 'start_scan="0"', PEPXML)
    psms = load(text, "r1.00010.00010.2", "Cmpd 1, 5.2", "r1.00011.00011.3", "Cmpd 1, 5.3")
    assert psms["spectrum"].tolist() == ["Cmpd 1, 5.2", "Cmpd 1, 5.3"]
    assert psms["scan"].isna().all()


def test_mass_error_and_termini(load):
    psms = load(PEPXML, 'precursor_neutral_mass="863.3881"', 'precursor_neutral_mass="864.395772"')
    assert psms["mass_error_ppm"][0] == pytest.approx(5, abs=0.01)  # one isotope step and 5 ppm
    assert psms["tryptic_termini"][0] == 2


@pytest.mark.parametrize(
    ("text", "old", "new", "said"),
    [
        (PEPXML, ' peptide="SAMPLCK"', "", "line 9: the spectrum_query 'r1.00010.00010.2' needs 'peptide'"),
        (PEPXML, 'position="6"', 'position="8"', "position 8 lies outside"),
        (PEPXML, 'value="0.1"', 'value="x"', "spectrum 'r1.00011.00011.3': field 'expect' holds 'x'"),
        (PEPXML, 'start_scan="11"', 'start_scan="1.5"', "'start_scan' holds '1.5'"),
        (MZIDENTML, 'peptideEvidence_ref="e2"', 'peptideEvidence_ref="e9"', "needs 'e9'"),
        (MZIDENTML, 'location="6"', 'location="9"', "position 9 lies outside"),
        (MZIDENTML, "MzIdentML", "mzIdentML", "1.0 is not read"),
        (TANDEM, 'at="23"', 'at="3"', "residue 3 lies outside"),
        (IDXML, "PH_0 PH_1", "PH_0 PH_7", "needs 'PH_7'"),
        (IDXML, "[/data/r1.mzML]", "[a.mzML,b.mzML]", "needs 'id_merge_index'"),
    ],
    ids=range(10),
)
def test_bad_values_are_placed(refusal, text, old, new, said):
    assert said in refusal(text, old, new)


@pytest.mark.parametrize("start", ["\n\n", "\r\n \r\n\t", "\ufeff\n\n"])
def test_blank_lines_before_the_declaration_are_counted(load, refusal, start):
    assert len(load(start + PEPXML)) == 2
    assert "line 11: the spectrum_query" in refusal(start + PEPXML, ' peptide="SAMPLCK"', "")


def test_mzidentml_index_is_no_scan(load):
    psms = load(MZIDENTML, "MS:1001115", "MS:1000016", "r1.11.11.3", "a title")
    assert psms["spectrum"].tolist() == ["index=0", "index=1"]
    assert psms["scan"].isna().all()


def test_mzidentml_decoy_by_flag_or_by_tag(load):
    assert load(MZIDENTML, ' isDecoy="true"', "")["is_decoy"].tolist() == [False, True]
    assert load(MZIDENTML, "DECOY_P3", "Rnd3")["is_decoy"].tolist() == [False, True]


def test_mzidentml_target_and_decoy_of_one_accession(load):
    psms = load(MZIDENTML, "DECOY_P3", "P1")
    assert psms[["proteins", "is_decoy"]].to_numpy().tolist() == [["P1;P2", False], ["DECOY_P1", True]]


def test_mzidentml_peptide_of_a_target_and_an_untagged_decoy(load):
    psms = load(MZIDENTML, 'dBSequence_ref="d2"', 'dBSequence_ref="d2" isDecoy="1"')
    assert psms[["proteins", "is_decoy"]].iloc[0].tolist() == ["P1", False]


def test_mzidentml_ties_share_a_rank(load):
    assert load(MZIDENTML, 'rank="2"', 'rank="1"')["scan"].tolist() == [10, 10, 11]


@pytest.mark.parametrize(
    ("new", "form"),
    [
        ('Modification location="8" monoisotopicMassDelta="-0.984"', "SAM[+15.9949]PLC[+57.0215]K-[-0.9840]"),
        ('Modification monoisotopicMassDelta="79.9663"', "[+79.9663]?SAM[+15.9949]PLC[+57.0215]K"),
        (
            'SubstitutionModification location="2" originalResidue="A" replacementResidue="G"',
            "SA[-14.0157]M[+15.9949]PLC[+57.0215]K",
        ),
    ],
)
def test_mzidentml_locations(load, new, form):
    psms = load(MZIDENTML, 'Modification location="0" monoisotopicMassDelta="42.010565"', new)
    assert psms["peptidoform"][0].replace("0156", "0157") == form  # CH2 is 14.01565


def with_protocol(*modifications):
    """The sample without the alkylation on its peptide, and with a search that has these modifications."""
    declared = "".join(f"<SearchModification {one}</SearchModification>" for one in modifications)
    protocol = f"""<AnalysisCollection><SpectrumIdentification spectrumIdentificationProtocol_ref="pr"
 spectrumIdentificationList_ref="l"/></AnalysisCollection>
<AnalysisProtocolCollection><SpectrumIdentificationProtocol id="pr" analysisSoftware_ref="sw">
<ModificationParams>{declared}</ModificationParams>
</SpectrumIdentificationProtocol></AnalysisProtocolCollection><DataCollection>"""
    return MZIDENTML.replace("<DataCollection>", protocol).replace(ALKYLATION, "")


ALKYLATION = '<Modification location="6" monoisotopicMassDelta="57.021464"/>'
ACETYLATION = '<Modification location="0" monoisotopicMassDelta="42.010565"/>'
FIXED_C = 'fixedMod="true" massDelta="57.021464" residues="C">'
AT_THE_START = '<SpecificityRules><cvParam accession="MS:1001189"/></SpecificityRules>'


def test_mzidentml_fixed_modifications_may_be_in_the_protocol_only(load):
    acetyl = f'fixedMod="1" massDelta="42.010565" residues=".">{AT_THE_START}'
    assert load(with_protocol(FIXED_C))["peptidoform"].tolist() == [FORM, "PEPTIDER"]
    # The second hit has no calculated mass to bear the acetyl out.
    assert load(with_protocol(FIXED_C, acetyl), ACETYLATION, "")["peptidoform"].tolist() == [FORM, "PEPTIDER"]


@pytest.mark.parametrize(
    "change",
    [
        ('List id="l"', 'List id="misspelt"'),
        ('calculatedMassToCharge="432.7013"', 'calculatedMassToCharge="431.6940"'),  # without the protons
    ],
)
def test_mzidentml_fixed_modifications_as_comet_and_omssa_write_them(load, change):
    assert load(with_protocol(FIXED_C), *change)["peptidoform"][0] == FORM


def test_mzidentml_fixed_modifications_are_not_added_twice(load):
    assert load(with_protocol(FIXED_C), ACETYLATION, ACETYLATION + ALKYLATION)["peptidoform"][0] == FORM


def test_mzidentml_variable_modification_on_top_of_a_fixed_one(load):
    """Carboxymethyl, as 0.984016 Da more than carbamidomethyl. At charge 2 that adds 0.4920 to the m/z."""
    variable = '<Modification location="6" monoisotopicMassDelta="0.984016"/>'
    psms = load(with_protocol(FIXED_C), ACETYLATION, ACETYLATION + variable, "432.7013", "433.1933")
    assert psms["peptidoform"][0] == "[+42.0106]-SAM[+15.9949]PLC[+58.0055]K"


@pytest.mark.parametrize(
    "declared",
    [
        FIXED_C.replace("true", "false"),
        FIXED_C.replace("57.021464", "45.987721"),  # the calculated mass contradicts it
        FIXED_C.replace("57.021464", "unknown"),
        FIXED_C + AT_THE_START,  # only a C that starts the peptide
    ],
)
def test_mzidentml_modifications_of_the_protocol_that_are_not_added(load, declared):
    assert load(with_protocol(declared))["peptidoform"][0] == "[+42.0106]-SAM[+15.9949]PLCK"


def test_mzidentml_evidence_may_be_left_to_the_peptide(load):
    assert load(re.sub("<PeptideEvidenceRef[^>]*>", "", MZIDENTML))["proteins"].tolist() == [
        "P1;P2",
        "DECOY_P3",
    ]


@pytest.mark.parametrize(
    ("declared", "name"), [("Cp1252", "Müller€"), ("Shift_JIS", "試料"), ("cp1251", "проба")]
)
def test_declared_encodings(load, declared, name):
    text = MZIDENTML.replace("UTF-8", declared).replace("r1.mgf", f"{name}.mgf")
    assert load(text.encode(declared))["run"][0] == name


@pytest.mark.parametrize(
    ("name", "becomes"),
    [
        (r"X\!Tandem:expect", "-log10(X!Tandem:expect)"),
        ("OMSSA:evalue", "-log10(OMSSA:evalue)"),
        ("Comet:expectation value", "-log10(Comet:expectation value)"),
        ("Mascot:score", "Mascot:score"),
        ("MyriMatch:MVH", "MyriMatch:MVH"),
        ("Amanda:AmandaScore", "Amanda:AmandaScore"),
    ],
)
def test_mzidentml_scores_point_the_right_way(load, name, becomes):
    assert load(MZIDENTML, "MS-GF:SpecEValue", name)["score_name"][0] == becomes


def test_tandem_ties(load):
    tie = '<domain start="1" expect="0.1" hyperscore="20" seq="PEPTDIER"/></peptide></protein>\n<group'
    psms = load(TANDEM, 'seq="PEPTIDER"/></peptide></protein>\n<group', 'seq="PEPTIDER"/>' + tie)
    assert psms["peptide"].tolist() == ["SAMPLCK", "PEPTDIER", "PEPTIDER"]


@pytest.mark.parametrize("title", ["", "unknown"])
def test_tandem_goes_by_id_where_titles_do_not_help(load, title):
    psms = load(TANDEM, "r1.10.10.2", title, "r1.11.11.3", title)
    assert psms["spectrum"].tolist() == ["1", "2"]


def test_tandem_titles_of_a_merged_peak_list_name_the_runs(load):
    assert load(TANDEM, "r1.11.11.3", "r2.10.10.3")["run"].tolist() == ["r1", "r2"]


def test_tandem_run_from_the_parameters(load):
    assert load(TANDEM, "models from '/data/r1.mgf'", "", ">r1.mgf", ">other.mgf")["run"][0] == "other"


def test_tandem_label_on_the_terminus_and_the_first_residue(load):
    text = re.sub(
        r'<aa type="S" (at="\d+") modified="42.01057"/>', r'<aa \1 modified="229.1629"/>' * 2, TANDEM
    )
    assert load(text, "SAMPLCK", "KAMPLCK")["peptidoform"][0].startswith("[+229.1629]-K[+229.1629]A")


def test_idxml_direction_is_the_files(load):
    psms = load(IDXML, '"false"', '"true"', '"expect"', '"own"')
    assert psms[["peptide", "score"]].iloc[0].tolist() == ["AAAAK", 5]


def test_idxml_direction_may_differ_between_spectra(load):
    second = '"false" spectrum_reference="scan=11"'
    psms = load(IDXML, '"expect"', '"own"', second, second.replace("false", "true"))
    assert psms[["score_name", "score"]].to_numpy().tolist() == [["-own", -0.001], ["own", 0.1]]


def test_idxml_target_and_decoy_is_a_target(load):
    psms = load(IDXML, 'value="target"', 'value="target+decoy"', "PH_0 PH_1", "PH_0 PH_2", "DECOY_P3", "x3")
    assert psms[["proteins", "is_decoy"]].to_numpy().tolist() == [["P1", False], ["x3", True]]


def test_idxml_notation(load):
    psms = load(IDXML, "PEPTIDER", "P[197.0528]EPTIDER(Label:13C(6)15N(4)).(Amidated)")
    assert psms["peptidoform"][1] == "P[+100.0000]EPTIDER[+10.0083]-[-0.9840]"


def test_idxml_merged_runs(load):
    text = IDXML.replace("[/data/r1.mzML]", "[a.mzML, b.mzML]")
    for index in "10":
        end = f'<UserParam name="id_merge_index" value="{index}"/></PeptideIdentification >'
        text = text.replace("</PeptideIdentification>", end, 1)
    assert load(text)[["run", "scan"]].to_numpy().tolist() == [["a", 11], ["b", 10]]
