import itertools
import random

import pytest

from protsift import InputError, arrays
from protsift.database import Entry, map_peptides, search
from protsift.psms import Tags
from support import hits, peptide


def mapped(psms, **keywords):
    def onto(**sequences):
        return map_peptides(psms, [Entry(*item) for item in sequences.items()], **keywords)

    return onto


def test_i_equals_l_and_the_spelling_stays():
    result = mapped(hits(("LGNLKK", "old", 1)))(A="MIGNIKK", B="LGNLKKA")
    assert (result["peptide"][0], result["proteins"][0]) == ("LGNLKK", "A;B")


def test_nothing_maps_across_a_stop_or_into_the_next_protein(caplog):
    psms = hits(("GGGTCR", "", 1), ("AAGGGG", "kept", 1), ("TCRMM", "", 1))
    assert list(mapped(psms, max_unmapped=1)(P="AAAG*GGGTCR", Q="MMK")["proteins"]) == ["P", "kept", ""]
    assert "2 of 3 target peptides are in no protein of the FASTA: AAGGGG, TCRMM" in caplog.text


def test_an_engines_own_decoy_stays_and_one_in_a_target_turns():
    result = mapped(hits(("AAAK", "rev_A", 1), ("CCCK", "rev_C", 1)))(T="MCCCK", DECOY_X="CCCKM")
    assert list(zip(result["proteins"], result["is_decoy"], strict=True)) == [("rev_A", True), ("T", False)]


def test_the_wrong_database_is_refused():
    with pytest.raises(InputError, match="Give the FASTA that was searched"):
        mapped(hits(("AAAK", "A", 1), ("CCCK", "C", 1)))(A="AAAK")


def test_tags_that_disagree_are_handled_or_both_named():
    psms = hits(*((peptide(10000 + n), f"rev_P{n}", 1) for n in range(4)))
    sequences = {f"Reverse_P{n}": peptide(10000 + n) for n in range(4)}
    assert mapped(psms)(**sequences)["is_decoy"].all()
    with pytest.raises(InputError, match="PSMs say rev_P0 where the FASTA says Reverse_P0"):
        mapped(psms, tags=Tags.given("rev_"))(**sequences)


@pytest.mark.parametrize("seed", range(20))
def test_agrees_with_a_plain_search(seed, monkeypatch):
    monkeypatch.setattr(search, "RESIDUES_AT_ONCE", 70)
    monkeypatch.setattr(search, "BLOCK", 13)
    rng = random.Random(seed)
    sequences = {f"P{n:02d}": "".join(rng.choices("AILK", (1, 9, 9, 1), k=30)) for n in range(20)}
    peptides = [sequence[3 : 3 + rng.randint(2, 27)] for sequence in sequences.values()]
    result = mapped(hits(*((one, "", 1) for one in peptides)))(**sequences)
    expected = [
        ";".join(name for name, s in sequences.items() if one.replace("I", "L") in s.replace("I", "L"))
        for one in peptides
    ]
    assert list(result["proteins"]) == expected


def test_short_peptides_are_found_at_every_place_also_where_they_overlap():
    text = "".join(random.Random(1).choices("AK\n", (9, 9, 1), k=500)) + "AKKAAKAKA"
    peptides = ["".join(letters) for size in range(1, 10) for letters in itertools.product("AK", repeat=size)]
    found = search.PeptideIndex(arrays.strings(peptides)).find(text.encode())
    assert sorted(zip(*found, strict=True)) == [
        (number, place)
        for number, one in enumerate(peptides)
        for place in range(len(text))
        if text.startswith(one, place)
    ]


def test_accessions_that_differ_only_after_a_semicolon_are_refused():
    entries = [Entry("contig7;orf1", "MKAAAEDK"), Entry("contig7;orf2", "MKDDDEFK")]
    with pytest.raises(InputError, match=r"contig7;orf1, contig7;orf2 differ only after a semicolon"):
        map_peptides(hits(("AAAEDK", "", 1), ("DDDEFK", "", 1)), entries)


@pytest.mark.parametrize(
    ("reported", "in_fasta", "expected", "is_contaminant"),
    [
        ("CON__B;H", ["H"], "CON__B;H", False),
        ("CON__B", ["H"], "CON__B;H", False),
        ("CON__B", ["B"], "CON__B", True),
        ("CON__P1", ["sp|P1|B"], "CON__P1", True),
        ("contam_sp|P1|B", ["sp|P1|B"], "contam_sp|P1|B", True),
        ("CON__B", ["CONT_B"], "CONT_B", True),
        ("CON__P1;P1", ["sp|P1|K"], "CON__P1;sp|P1|K", False),
        ("H;untagged", ["H"], "H;untagged", False),
        ("P1", ["sp|P1|A"], "sp|P1|A", False),
        ("sp|P1|A", ["P1"], "P1", False),
        ("IPI001", ["sp|P1|A"], "sp|P1|A", False),
    ],
)
def test_a_reported_protein_stays_unless_the_fasta_has_it_by_another_name(
    reported, in_fasta, expected, is_contaminant
):
    result = mapped(hits(("AAAK", reported, 1)))(**dict.fromkeys(in_fasta, "AAAK"))
    assert result[["proteins", "is_contaminant"]].to_numpy().tolist() == [[expected, is_contaminant]]


def test_a_peptide_that_the_fasta_lacks_follows_its_protein_to_the_new_name():
    result = mapped(hits(("AAAK", "P1", 1), ("CCCK", "P1", 1)), max_unmapped=1)(**{"sp|P1|A": "AAAK"})
    assert list(result["proteins"]) == ["sp|P1|A"] * 2


def test_a_bait_that_the_fasta_lacks_keeps_the_peptides_that_it_shares():
    psms = hits(("AAAK", "GFP_P53;P53", 1), ("CCCK", "GFP_P53", 1))
    result = mapped(psms, max_unmapped=1)(P53="AAAK", isoform="AAAK")
    assert list(result["proteins"]) == ["GFP_P53;P53;isoform", "GFP_P53"]


def test_a_placeholder_does_not_become_a_protein():
    psms = hits(*((peptide(n), "unknown", 1) for n in range(5)))
    result = mapped(psms)(**{f"P{n}": peptide(n) for n in range(4)})
    assert list(result["proteins"]) == ["P0", "P1", "P2", "P3", "unknown"]
