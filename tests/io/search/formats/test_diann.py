"""The quirks of what formats/diann.py reads."""

from samples import DIANN, with_columns


def test_diann_decoys_have_their_targets_accessions(load):
    text = with_columns(DIANN, "Decoy", "0", "1")
    assert set(load(text, "DECOY_P3", "P1")["proteins"]) == {"P1;P2", "DECOY_P1"}


def test_each_label_of_a_precursor_has_a_column(load):
    twice = DIANN[: DIANN.rindex("D:")] + DIANN.splitlines(keepends=True)[1].replace("1500", "30")
    psms = load(with_columns(twice, "Channel", "L", "H"))
    assert psms[["intensity_L", "intensity_H"]].sum().tolist() == [1500, 30]
