"""Mapping heeds the enzyme. pyteomics makes the peptides."""

import logging
import random

import pytest
from pyteomics import parser

from protsift.database import Entry, map_peptides
from protsift.database.digest import ENZYMES
from support import hits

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
