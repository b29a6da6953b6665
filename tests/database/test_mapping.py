import logging
import random

import pytest
from pyteomics import parser

from protsift import InputError
from protsift.database import Entry, map_peptides, search
from protsift.database.digest import ENZYMES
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


RULES = {name: parser.psims_rules[title] for name, title in ENZYMES.items()}


def proteins(seed, count=40):
    rng = random.Random(seed)
    return [Entry(f"P{n:02d}", "".join(rng.choices("ACDEFGHKLMNPQRSTVWY", k=400))) for n in range(count)]


def digest(entries, enzyme):
    return sorted(
        {p for e in entries for p in parser.cleave(e.sequence, RULES[enzyme], 1, 7, 30, regex=True)}
    )


def assumed(caplog, psms, entries):
    with caplog.at_level(logging.INFO, "protsift"):
        map_peptides(psms, entries)
    return [name for record in caplog.records for name in getattr(record, "facts", {}).get("enzymes", ())]


def bare(peptides, **columns):
    return hits(*((one, "", 1) for one in peptides), **columns)


@pytest.mark.parametrize("enzyme", ENZYMES)
def test_the_enzyme_is_told_from_the_peptides(enzyme, caplog):
    entries = proteins(1)
    assert assumed(caplog, bare(digest(entries, enzyme)), entries) == [enzyme]


def test_a_semi_tryptic_digest_is_specific(caplog):
    entries = proteins(2)
    peptides = [one[2:] if n % 2 else one for n, one in enumerate(digest(entries, "trypsin"))]
    assert assumed(caplog, bare(peptides), entries) == ["trypsin"]


@pytest.mark.parametrize("anchors", ["ACDEFGHKLMNPQRSTVWY", "KR", "LFY"])
def test_hla_peptides_are_non_specific_whatever_their_last_residue(anchors, caplog):
    entries = proteins(3)
    nonamers = [e.sequence[start : start + 9] for e in entries for start in range(0, 390, 7)]
    assert assumed(caplog, bare([one for one in nonamers if one[-1] in anchors]), entries) == ["none"]
    assert "A non-specific digest is assumed" in caplog.text


def test_the_wrong_matches_of_a_non_specific_search_have_no_say(caplog):
    entries = proteins(4)
    correct = [(one, "", 9) for one in digest(entries[:10], "trypsin")]
    wrong = [(e.sequence[start : start + 9], "", 1) for e in entries for start in range(0, 390, 7)]
    decoys = [(one[::-1], "rev_X", 1) for one, _, _ in wrong]
    assert assumed(caplog, hits(*correct, *wrong, *decoys), entries) == ["trypsin"]


def test_each_run_of_a_study_with_two_enzymes_has_its_own():
    entries = [*proteins(5), Entry("A", "GKAAAAAAEGGK"), Entry("B", "GEAAAAAAEGGK")]
    tryptic, other = (
        [*digest(entries[:40], "trypsin"), "AAAAAAEGGK"],
        [*digest(entries[:9], "glu-c"), "AAAAAAE"],
    )
    mapped = map_peptides(bare(tryptic + other, run=["t"] * len(tryptic) + ["v8"] * len(other)), entries)
    assert mapped.set_index("peptide").loc[["AAAAAAEGGK", "AAAAAAE"], "proteins"].tolist() == ["A", "B"]
    assert set(mapped["tryptic_termini"]) == {2}


@pytest.mark.parametrize(
    ("enzyme", "expected"),
    [
        ("auto", "after_K;after_M;end;start;stop"),
        ("trypsin-p", "after_K;after_M;before_P;end;start;stop"),
        ("none", "after_G;after_K;after_M;before_P;end;inner_M;start;stop"),
    ],
)
def test_a_peptide_goes_where_it_has_most_termini(enzyme, expected):
    around = {"after_K": "GK.A", "after_M": "M.A", "inner_M": "GM.A", "after_G": "GG.A", "before_P": "GK.P"}
    around |= {"start": ".A", "end": "GR.", "stop": "G*.*"}
    entries = [Entry(name, text.replace(".", "ELVISLIVESK")) for name, text in around.items()]
    mapped = map_peptides(bare(["ELVISLIVESK"]), entries, enzyme=enzyme)
    assert mapped[["proteins", "tryptic_termini"]].to_numpy().tolist() == [[expected, 2]]


@pytest.mark.parametrize("seed", range(10))
def test_agrees_with_a_plain_count(seed):
    rng = random.Random(seed)
    entries = [Entry(f"P{n:02d}", "".join(rng.choices("AKPM", (5, 3, 1, 1), k=20))) for n in range(20)]
    peptides = [entry.sequence[rng.randint(0, 8) :][: rng.randint(3, 12)] for entry in entries]

    def most_termini(one, sequence):
        cuts = {
            0,
            len(sequence),
            *(n + 1 for n in range(19) if sequence[n] == "K" and sequence[n + 1] != "P"),
        }
        starts = [n for n in range(20) if sequence.startswith(one, n)]
        counts = [(n in cuts or sequence[:n] == "M") + (n + len(one) in cuts) for n in starts]
        return max(counts, default=-1)

    mapped = map_peptides(bare(peptides), entries, enzyme="trypsin")
    for one, found, termini in mapped[["peptide", "proteins", "tryptic_termini"]].to_numpy():
        counts = {entry.accession: most_termini(one, entry.sequence) for entry in entries}
        assert termini == max(counts.values())
        assert found == ";".join(name for name, count in counts.items() if count == termini)


def test_a_decoy_stays_one_where_no_target_could_yield_it():
    psms = hits(("AAAAAAAK", "T", 9), ("CCCCK", "rev_X", 1), ("DDDDK", "rev_X", 1))
    mapped = map_peptides(psms, [Entry("T", "AAAAAAAKGCCCCKDDDDK")])
    assert list(mapped["proteins"]) == ["T", "rev_X", "T"]


def test_termini_of_targets_and_decoys_have_one_source():
    entries = [Entry("T", "AAAAAAAK")]
    psms = hits(("AAAAAAAK", "T", 9), ("CCCCK", "rev_X", 1), tryptic_termini=1)
    assert list(map_peptides(psms, entries)["tryptic_termini"]) == [1, 1]
    assert list(map_peptides(psms, [*entries, Entry("rev_X", "CCCCK")])["tryptic_termini"]) == [2, 2]


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("B (Fragment)", "A;B"),
        ("B apolipoprotein, partial", "A;B"),
        ("ENSP01.1", "A;ENSP01.1"),
        ("B whole", "B"),
    ],
)
@pytest.mark.parametrize("whole", ["GKDTAVFECLPQHAMFGG", "MGGDTAVFECLPQHAMF"])
def test_where_a_fragment_ends_takes_no_peptide_from_the_whole_protein(header, expected, whole):
    entries = [Entry("A", whole), Entry(header, "DTAVFECLPQHAMF")]
    assert list(map_peptides(bare(["DTAVFECLPQHAMF"]), entries, enzyme="trypsin")["proteins"]) == [expected]


def test_the_fasta_names_the_proteins_that_were_not_listed():
    psms = hits(("PEPTIDEK", "A", 1), ("SAMPLER", "C", 1), unlisted_proteins=[1, 2])
    result = mapped(psms, max_unmapped=1)(A="MKPEPTIDEK", B="MRPEPTIDEK")
    assert result["unlisted_proteins"].fillna(0).tolist() == [0, 2]
    assert "unlisted_proteins" not in mapped(psms)(A="MKPEPTIDEK", C="MKSAMPLER")
