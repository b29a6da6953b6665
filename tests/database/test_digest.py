import random
from collections import Counter

import pytest
from pyteomics import mass, parser

from protsift import arrays
from protsift.cli.main import all_tools
from protsift.database import Digest, Entry, database_statistics
from protsift.database.digest import ENZYMES, Proteins, enzyme_of_peptides, missed_cleavages
from sequence_support import random_proteins, save
from support import read


def by_brute_force(sequences, digest):
    times, holders = Counter(), Counter()
    for sequence in set(sequences):
        found = []
        for part in sequence.split("*"):
            cut = set(
                parser.xcleave(
                    part, parser.psims_rules[ENZYMES[digest.enzyme]], digest.missed_cleavages, regex=True
                )
            )
            found += [
                p.replace("I", "L")
                for _, p in cut
                if digest.min_length <= len(p) <= (digest.max_length or 999)
            ]
        if digest.min_mass:
            weighed = [(p, mass.fast_mass(p) + 57.021464 * p.count("C")) for p in found if "X" not in p]
            found = [p for p, weight in weighed if digest.min_mass <= weight <= digest.max_mass]
        times.update(found)
        holders.update(set(found))
    return (
        len(sequences),
        len(set(sequences)),
        len(times),
        sum(n > 1 for n in holders.values()),
        sum(n > 1 for n in times.values()),
    )


@pytest.mark.parametrize("enzyme", ENZYMES)
@pytest.mark.parametrize("limits", [(0, 1), (1, 3, 9), (2, 2, None, 400, 1200)])
def test_statistics_agree_with_pyteomics(enzyme, limits, monkeypatch):
    monkeypatch.setattr(Proteins.parts, "__defaults__", (300,))
    sequences = random_proteins(len(enzyme), letters="ACDEFPKRILMUX*")
    sequences += sequences[:3]
    digest = Digest(enzyme, *limits)
    assert database_statistics([Entry("P", s) for s in sequences], digest) == by_brute_force(
        sequences, digest
    )


def test_the_tool_offers_every_enzyme():
    assert next(o.choices for o in all_tools()["db-stats"].all_options if o.flag == "--enzyme") == tuple(
        ENZYMES
    )


def test_databases_side_by_side_with_an_option_over_the_preset(cli, tmp_path):
    (tmp_path / "x").mkdir()
    files = save("db", A="PEPTIDEKAAK", B="PEPTLDEK"), save("x/db", A="AAAG*GGGTCRGGGTCR")
    cli("db-stats", "--fasta", *files, "--min-length", 4, "--output", "out")
    assert read("out").to_numpy().tolist() == [["db (1)", 2, 2, 1, 1, 1], ["db (2)", 1, 1, 2, 0, 1]]
    assert (
        "--max-length 50"
        in cli("db-stats", "--fasta", "db", "--min-length", 51, "--output", "out", status=2).stderr
    )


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
