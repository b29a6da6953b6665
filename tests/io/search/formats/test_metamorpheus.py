"""The quirks of what formats/metamorpheus.py reads."""

from protsift.fdr import filter_psms
from samples import METAMORPHEUS, rows


def test_metamorpheus_ambiguous_sequences_tie(load):
    psms = load(METAMORPHEUS, "PEPTIDER\tDECOY_P3\tD", "PEPTIDER|PEPTLDER|EPPTIDER\tP3|P4|DECOY_P5\tT|T|D")
    assert rows(psms[1:], "peptide", "proteins", "is_decoy") == [
        ["EPPTIDER", "DECOY_P5", True],
        ["PEPTIDER", "P3;P4", False],
    ]
    assert filter_psms(psms, 1)["peptide"].tolist() == ["SAMPLCK"]


def test_metamorpheus_has_a_row_for_each_precursor_of_a_spectrum(load):
    assert len(filter_psms(load(METAMORPHEUS, "r1\t11", "r1\t10"), 1)) == 2
