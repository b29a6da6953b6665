"""The quirks of what formats/skyline.py reads."""

from samples import SKYLINE


def test_skyline_with_only_transitions_says_what_to_add(load, caplog):
    assert len(load(SKYLINE, "TotalArea", "Area")) == 2
    assert "add Total Area" in caplog.text
