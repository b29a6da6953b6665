"""What the readers of XML share."""

import pytest

from samples import (
    IDXML,
    MZIDENTML,
    PEPXML,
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
