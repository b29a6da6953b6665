"""The quirks of what formats/idxml.py reads."""

from samples import IDXML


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
