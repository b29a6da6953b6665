"""The quirks of what formats/idxml.py reads."""

import pytest

from samples import IDXML
from support import peptide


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


def merged(*searches, listed=None):
    """Each search is a list of spectra: a number for its time and peptide, and its parameters."""
    text = '<IdXML version="1.5">'
    for spectra in searches:
        text += (
            '<IdentificationRun search_engine="OMSSA" search_parameters_ref="SP_0"><ProteinIdentification>'
        )
        text += '<ProteinHit id="PH_0" accession="P1"/>'
        text += f'<UserParam name="spectra_data" value="[{listed}]"/>' * (listed is not None)
        text += "</ProteinIdentification>"
        for number, parameters in spectra:
            text += (
                f'<PeptideIdentification score_type="q-value" higher_score_better="false" RT="{number + 1}" '
            )
            text += f'MZ="500"><PeptideHit score="0" sequence="{peptide(number)}" protein_refs="PH_0"/>'
            text += "".join(
                f'<UserParam name="{name}" value="{value}"/>' for name, value in parameters.items()
            )
            text += "</PeptideIdentification>"
        text += "</IdentificationRun>"
    return text + "</IdXML>\n"


@pytest.mark.parametrize(
    ("listed", "name", "values", "runs"),
    [
        (r"a\|1.mzML,b\|1.mzML,c.mzML", "id_merge_index", "012", ["a,1", "b,1", "c"]),
        ("[1]a.mzML,b.mzML,c.mzML", "map_index", "012", ["[1]a", "b", "c"]),
        ("x.mzML,y.mzML,z.mzML", "file_origin", ["a.idXML", "b.idXML", "c.idXML"], ["a", "b", "c"]),
        ("", "id_merge_index", "012", ["r1_1", "r1_2", "r1_3"]),
        ("UNKNOWN,UNKNOWN,UNKNOWN", "id_merge_index", "012", ["r1_1", "r1_2", "r1_3"]),
        (None, "map_index", "012", ["r1_1", "r1_2", "r1_3"]),
        ("a.mzML", "map_index", "012", ["a"]),  # the channels of one run
    ],
)
def test_idxml_one_search_of_three_runs(load, listed, name, values, runs):
    assert load(merged([(0, {name: value}) for value in values], listed=listed))["run"].tolist() == runs


def test_idxml_three_nameless_searches_are_three_runs_though_some_spectra_coincide(load):
    """As in the output of Epifany among OpenMS's tests, whose times are rounded."""
    searches = ([(n, {}) for n in (*range(12), *range(100 * run, 100 * run + 50))] for run in (1, 2, 3))
    assert load(merged(*searches))["run"].value_counts().to_dict() == {"r1_1": 62, "r1_2": 62, "r1_3": 62}


def test_idxml_protein_q_values_serve_without_decoys(load):
    text = IDXML.replace("<ProteinIdentification>", '<ProteinIdentification score_type="q-value">')
    for name, value in (("P1", 0.3), ("P2", 0.002), ("DECOY_P3", 0.04)):
        text = text.replace(f'"{name}"', f'"{name}" score="{value}"')
    assert "protein_q_value" not in load(text)
    assert load(text, "DECOY_", "", '"decoy"', '"target"')["protein_q_value"].tolist() == [0.002, 0.04]
