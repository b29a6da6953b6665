from collections import Counter

import pytest
from pyteomics import mass, parser

from protsift.cli.main import all_tools
from protsift.database import Digest, Entry, database_statistics
from protsift.database.digest import ENZYMES, Proteins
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
