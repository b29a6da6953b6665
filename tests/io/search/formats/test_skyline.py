"""The quirks of what formats/skyline.py reads."""

from samples import SKYLINE


def test_skyline_with_only_transitions_has_their_areas(load):
    assert sorted(load(SKYLINE, "TotalArea", "Area")["intensity"]) == [20, 1500]


def test_a_standard_is_identified_but_not_quantified(load):
    psms = load(SKYLINE, "BestRetentionTime", "StandardType", "2.5", "iRT")
    assert psms.set_index("peptide")["intensity"].fillna(0).to_dict() == {"SAMPLCK": 0, "PEPTIDER": 20}
