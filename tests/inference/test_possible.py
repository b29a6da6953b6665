import random

import pandas as pd
import pytest
from pyteomics import parser

from protsift.database import Entry
from protsift.database.entries import Catalogue
from protsift.inference.statistics import possible_peptides
from protsift.study import Study
from support import hits

PIECES = ["MAAAAAAK", "CCCCCCCR", "DK", "EEEIEEEK", "EEELEEEK", "FFFFFFFF"]  # four are possible


def shares(sequences, found, names=None, **options):
    """`found` is pairs of peptide and proteins. Each name is a group of its own."""
    catalogue = Catalogue({name: Entry(name, sequence) for name, sequence in sequences.items()})
    study = Study(hits(*((peptide, proteins, 1) for peptide, proteins in found)), catalogue=catalogue)
    names = list(sequences) if names is None else names
    table = possible_peptides(study, pd.DataFrame({"group": names, "proteins": names}), **options)
    return [tuple(None if pd.isna(value) else value for value in row) for row in table.to_numpy()]


@pytest.mark.parametrize(
    ("peptides", "share"),
    [
        (["CCCCCCCR"], 1 / 4),
        (["CCCCCCCR", "CCCCCCCRDK"], 1 / 4),  # a missed cleavage is no further peptide
        (["MAAAAAAKCCCCCCCR"], 2 / 4),
        (["AAAAAAK"], 1 / 4),  # the cell has removed the M
        (["CCCCR", "CCCCC"], 0),  # parts do not make a whole
        (["EEELEEEK"], 1 / 4),
        (["".join(PIECES[a:b]) for a in range(6) for b in range(a + 1, 7)], 1),
    ],
)
def test_what_counts_as_identified(peptides, share):
    assert shares({"A": "".join(PIECES)}, [(p, "A") for p in peptides], enzyme="trypsin") == [(4, share)]


def test_a_peptide_that_is_not_the_rows_does_not_count():
    sequences = {"A": "CCCCCCCRDDDDDDDK", "B": "CCCCCCCREEEEEEEK"}
    assert shares(sequences, [("CCCCCCCR", "A"), ("EEEEEEEK", "B")]) == [(2, 0.5), (2, 0.5)]


def test_what_is_missing():
    sequences = {"A": "CCCCCCCR", "SHORT": "AKAAK"}
    found = [("CCCCCCCR", "A"), ("AKAAK", "SHORT"), ("DDDK", "rev_A"), ("EEEK", "ABSENT")]
    names, nothing = ["ABSENT", "rev_A", "SHORT", "A"], (None, None)
    assert shares(sequences, found, names) == [nothing, nothing, (0, None), (1, 1)]
    assert shares({}, found, names) == shares(sequences, found, names, enzyme="none") == [nothing] * 4
    assert shares(sequences, found, []) == []
    assert shares(sequences, [], ["A"]) == [(1, 0)]


@pytest.mark.parametrize("rule", ["Trypsin", "V8-E", "Asp-N"])
@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_pyteomics(seed, rule):
    rng, rule = random.Random(seed), parser.psims_rules[rule]
    sequences = {f"P{n}": "".join(rng.choices("ACDEFGHKLNPQRSTVWY", k=400)) for n in range(12)}
    found, expected = [], []
    for name, sequence in sequences.items():
        seen = rng.sample(sorted(parser.cleave(sequence, rule, 2, min_length=7, regex=True)), 10)
        found += [(peptide, name) for peptide in seen]
        possible = parser.cleave(sequence, rule, 0, min_length=7, max_length=50, regex=True)
        identified = sum(any(piece in peptide for peptide in seen) for piece in possible)
        expected.append((len(possible), pytest.approx(identified / len(possible), abs=1e-4)))
    assert shares(sequences, found) == expected
