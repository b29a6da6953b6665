"""The quirks of what formats/mascot.py reads."""

from samples import FORM, MASCOT, rows, table


def test_mascot_with_unassigned_hits_and_queries(load):
    header = next(line for line in MASCOT.splitlines(keepends=True) if line.startswith("prot_hit_num"))
    more = table("Peptide matches not assigned to protein hits | --------") + header
    more += table("| | 13 | 1 | 400 | 2 | 9 | CCCCK | | | a title", "Queries | --------", "1 | 400 | 2+ | 5")
    assert rows(load(MASCOT + more)[:1], "run", "spectrum", "proteins") == [["peaks", "query=13", ""]]


def test_mascot_of_before_the_sections_of_modifications(load):
    named = table(
        "Fixed modifications | Carbamidomethyl (C)", "Variable modifications | Oxidation (M),Acetyl (N-term)"
    )
    text = MASCOT[: MASCOT.index("Fixed mod")] + named + MASCOT[MASCOT.index("Protein hits") :]
    assert load(text)["peptidoform"][0] == FORM
