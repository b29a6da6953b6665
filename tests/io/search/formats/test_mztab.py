"""The quirks of what formats/mztab.py reads."""

import pytest

from samples import (
    MZTAB,
    table,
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


@pytest.mark.parametrize(
    ("score", "last", "q_values"),
    [
        ("OpenMS:Target-decoy protein q-value", "P3", [0.002, 0.04]),
        ("protein group-level q-value", "P4", [0.002, 0.04]),  # an ambiguity member
        ("protein group-level q-value", "P5", [0.002, 1]),  # the program has dropped it
        ("protein group-level q-value", "DECOY_P3", None),
        ("Scaffold:Protein Probability", "P3", None),
    ],
)
def test_mztab_protein_q_values_serve_without_decoys(load, score, last, q_values):
    proteins = table(
        f"MTD | protein_search_engine_score[1] | [MS, MS:0, {score}, ]",
        "PRH | accession | ambiguity_members | best_search_engine_score[1]",
        *(
            "PRT | P1 | null | 0.3",
            "PRT | P2 | null | 0.002",
            "PRT | P3 | P6, P4 | 0.04",
            "PRT | P5 | null | null",
        ),
    )
    psms = load(MZTAB, "PSH", proteins + "PSH", "DECOY_P3", last, "scan=11\t1", "scan=11\t0")
    assert (psms["protein_q_value"].tolist() if "protein_q_value" in psms else None) == q_values
