"""The quirks of what formats/mztab.py reads."""

import pytest

from samples import (
    MZTAB,
)


@pytest.mark.parametrize(
    ("listed", "form"),
    [
        ("0", "PEPTIDER"),
        ("4[MS, MS:1001876, modification probability, 0.9]-MOD:00047", "PEPT[+79.9663]IDER"),
        ("2|4-UNIMOD:21", "[+79.9663]?PEPTIDER"),
        ("null-UNIMOD:21,[MS, MS:1001524, fragment neutral loss, 98]", "[+79.9663]?PEPTIDER"),
        ("9-UNIMOD:2", "PEPTIDER-[-0.9840]"),
        ("2-UNIMOD:9999", "PE[UNIMOD:9999]PTIDER"),
        ("2-UNIMOD:8888", "PE[+123.4500]PTIDER"),
    ],
)
def test_mztab_modifications(load, listed, form):
    declared = "MTD\tvariable_mod[1]\t[UNIMOD, UNIMOD:8888, Rare, 123.45]\nPSH"
    assert load(MZTAB, "\tnull\t", f"\t{listed}\t", "PSH", declared)["peptidoform"][1] == form


def test_mztab_null_and_other_sections(load):
    psms = load(
        MZTAB + "SMH\tidentifier\nSML\tx\n", "DECOY_P3", "null", "\t3\tms_run[1]:scan=11", "\tnull\tnull"
    )
    assert psms[["spectrum", "proteins", "is_decoy"]].iloc[0].tolist() == ["PSM_ID=2", "", True]


def test_mztab_of_proteins_alone(refusal):
    assert "no PSM section" in refusal(MZTAB[: MZTAB.index("PSH")] + "PRH\taccession\nPRT\tP1\n")
