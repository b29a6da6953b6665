"""What the readers of XML share."""

import pytest

from samples import (
    DTASELECT,
    IDXML,
    MZIDENTML,
    MZTAB,
    PEPXML,
    PIN,
    SQT,
    TANDEM,
)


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


@pytest.mark.parametrize("word", ["n. def.", "#DIV/0!", "1.#QNAN"])
@pytest.mark.parametrize(
    ("text", "cell", "name"),
    [(PEPXML, '"{}"', "xcorr"), (IDXML, '"{}"', "xcorr"), (SQT, "\t{}\t", "Sp"), (PIN, "\t{}\t", "flag")],
    ids=["pepXML", "idXML", "SQT", "pin"],
)
def test_text_is_an_error_only_in_the_score_that_ranks(load, refusal, text, cell, name, word):
    old = {"xcorr": "3.5", "Sp": "200.1", "flag": "3.5\t0"}[name]
    change = (cell.format(old), cell.format("3.5\t" * (name == "flag") + word))
    assert load(text, *change)["score"].tolist() == load(text)["score"].tolist()
    assert f"{name!r} holds {word!r}" in refusal(text, *change, score=name)


@pytest.mark.parametrize(
    ("text", "changes"),
    [
        (PEPXML, ()),
        (PEPXML, ('"P1 one"', '"P1" protein_descr="one"')),
        (PEPXML, ('"P1 one"', '"P1" protein_descr="P1  one"')),
        (MZIDENTML, ('"P1"/>', '"P1"><cvParam accession="MS:1001088" value="P1 one"/></DBSequence>')),
        (IDXML, ('"P1"/>', '"P1"><UserParam name="Description" value="one"/></ProteinHit>')),
        (MZTAB, ("PSH", "PRH\taccession\tdescription\nPRT\tP1\tone\nPRT\tP2\tone\nPSH")),
        (TANDEM, ('label="P2"><', 'label="P2"><note label="description">P2 one</note><')),
        (SQT, ("L\tP1", "L\tP1\tone")),
        (SQT, ("L\tP1", "L\tP1 one")),
        (DTASELECT, ()),
    ],
    ids=range(10),
)
def test_a_row_has_the_description_of_its_first_protein(load, text, changes):
    assert load(text, *changes)["description"][0] == "one"


@pytest.mark.parametrize(
    ("text", "changes"),
    [
        (PEPXML, ('"P1 one"', '"P1" protein_descr="Protein No. 1"')),
        (SQT, ("L\tP1", "L\tP1\t17")),
        (MZIDENTML, ()),
    ],
    ids=["OpenMS", "ProLuCID", "none"],
)
def test_what_is_no_description_gives_no_column(load, text, changes):
    assert "description" not in load(text, *changes)
