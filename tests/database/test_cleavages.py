import random

import pytest
from pyteomics import parser

from protsift import arrays
from protsift.database.digest import ENZYMES
from protsift.database.enzymes import enzyme_of_peptides, missed_cleavages

RESIDUES = "ACDEFGHIKLMNPQRSTVWY"


def proteins(seed, count=60):
    rng = random.Random(seed)
    return ["".join(rng.choices(RESIDUES, k=500)) for _ in range(count)]


def digested(enzyme, seed=1, **options):
    rule = parser.psims_rules[ENZYMES[enzyme]]
    found = (parser.cleave(p, rule, 1, min_length=7, regex=True, **options) for p in proteins(seed))
    return sorted(set().union(*found))


@pytest.mark.parametrize("enzyme", ENZYMES)
def test_each_enzyme_is_told_from_its_peptides(enzyme):
    assert enzyme_of_peptides(arrays.strings(digested(enzyme))) == enzyme


def test_semi_tryptic_peptides_are_still_of_trypsin():
    whole = digested("trypsin")
    ragged = [p[:-1] for p in whole[::3]]
    assert enzyme_of_peptides(arrays.strings(whole + ragged)) == "trypsin"


def test_random_pieces_and_hla_peptides_are_non_specific():
    pieces = [p[start : start + 9] for p in proteins(2) for start in range(0, 490, 10)]
    anchored = [p[:-1] + "LLFYYWVVKA"[n % 10] for n, p in enumerate(pieces)]
    assert [enzyme_of_peptides(arrays.strings(p)) for p in (pieces, anchored)] == ["none", "none"]


@pytest.mark.parametrize("peptides", [[], [""], ["AAAE", "CCCE", "DDDE"]])
def test_a_few_peptides_say_nothing_against_trypsin(peptides):
    assert enzyme_of_peptides(arrays.strings(peptides)) == "trypsin"


@pytest.mark.parametrize("enzyme", ENZYMES)
def test_missed_cleavages_agree_with_pyteomics(enzyme):
    rng, rule = random.Random(3), parser.psims_rules[ENZYMES[enzyme]]
    peptides = ["".join(rng.choices(RESIDUES, k=rng.randint(1, 25))) for _ in range(500)]
    expected = [len(list(parser.icleave(p, rule, regex=True))) - 1 for p in peptides]
    assert missed_cleavages(arrays.strings(peptides), enzyme).tolist() == expected


def test_missed_cleavages_of_a_slice_with_empty_values():
    peptides = arrays.strings(["KKKK", "", "AKAKPAR", "", "K", "RRA", ""])[1:]
    assert missed_cleavages(peptides, "trypsin").tolist() == [0, 1, 0, 0, 2, 0]
    assert missed_cleavages(peptides, "none").tolist() == [0] * 6
    assert missed_cleavages(peptides[:0], "trypsin").tolist() == []


def test_an_unknown_enzyme_is_refused():
    with pytest.raises(ValueError, match="enzyme"):
        missed_cleavages(arrays.strings(["AK"]), "papain")
