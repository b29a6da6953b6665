"""The quirks of what formats/msgf.py reads."""

from samples import MSGF, rows


def test_msgf_without_scans(load):
    psms = load(MSGF, "\t10\t", "\t-1\t")
    assert rows(psms, "spectrum", "scan", "tryptic_termini")[0] == ["index=0", None, 2]


def test_msgf_from_a_converter_that_writes_commas(load):
    assert load(MSGF, ";P2", ", P2")["proteins"][0] == "P1;P2"
