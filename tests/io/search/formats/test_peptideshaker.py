"""The quirks of what formats/peptideshaker.py reads."""

import pytest

from protsift.fdr import filter_psms
from samples import PEPTIDESHAKER


@pytest.mark.parametrize(
    ("listed", "positions", "proteins"),
    [
        ("P1_A6T,V17A, P2", "21; 101", "P1_A6T,V17A;P2"),
        ("P1_A6T,V17A", "21", "P1_A6T,V17A"),
        ("P1,P2", "21;101", "P1;P2"),
    ],
)
def test_peptideshaker_has_one_accession_for_each_position(load, listed, positions, proteins):
    assert load(PEPTIDESHAKER, "P1, P2", listed, "21; 101", positions)["proteins"][0] == proteins


def test_peptideshaker_modification_at_several_places(load):
    psms = load(PEPTIDESHAKER, "PEPTIDER\t1\t", "PEPTIDER\t1\tMethylation of E (2, 7)")
    assert psms["peptidoform"][1] == "PE[+14.0157]PTIDE[+14.0157]R"
    assert psms["prefiltered"].tolist() == [True, False]


def test_peptideshaker_without_a_score_keeps_what_it_validated(load):
    assert filter_psms(load(PEPTIDESHAKER, "Confidence [%]", "Other"))["peptide"].tolist() == ["SAMPLCK"]
