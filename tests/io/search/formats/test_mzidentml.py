"""The quirks of what formats/mzidentml.py reads."""

import re

import pytest

from protsift.io import read_psms
from samples import FORM, MZIDENTML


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


@pytest.mark.parametrize(
    ("threshold", "said", "has_decoys", "verdicts"),
    [
        ("Mascot:SigThreshold", ("true", "false"), False, [True, False]),
        ("PSM-level global FDR", ("1", "1"), False, [True, True]),
        ("no threshold", ("true", "false"), False, [True, False]),
        ("no threshold", ("true", "true"), False, None),
        ("no threshold", ("false", "false"), False, None),  # as Comet writes it
        ("Mascot:SigThreshold", ("true", "false"), True, None),
    ],
)
def test_mzidentml_pass_threshold(load, threshold, said, has_decoys, verdicts):
    protocol = f'<Threshold><cvParam name="{threshold}"/></Threshold>'
    protocol = f"<SpectrumIdentificationProtocol>{protocol}</SpectrumIdentificationProtocol><DataCollection>"
    text = MZIDENTML.replace("<DataCollection>", protocol).replace(
        'rank="2"', 'passThreshold="false" rank="2"'
    )
    for word in said:
        text = text.replace('Item rank="1"', f'Item passThreshold="{word}" rank="1"', 1)
    psms = load(text) if has_decoys else load(text, "DECOY_", "", ' isDecoy="true"', "")
    assert (psms["prefiltered"].tolist() if "prefiltered" in psms else None) == verdicts


def test_decoys_in_another_file_overrule_the_threshold_too(save):
    text = MZIDENTML.replace("DECOY_", "").replace(' isDecoy="true"', "")
    for word in ("true", "false"):
        text = text.replace('Item rank="1"', f'Item passThreshold="{word}" rank="1"', 1)
    targets, decoys = save(text), str(save(text.replace('"P', '"Q'), name="decoys.mzid"))
    assert read_psms(targets)["prefiltered"].tolist() == [True, False]
    assert "prefiltered" not in read_psms(targets, decoy_files=decoys)
