import random
from collections import defaultdict

import numpy as np
import pandas as pd
import pytest
from pyteomics import parser

from protsift.database import Entry
from protsift.database.entries import Catalogue
from protsift.inference import infer_groups, peptide_table
from protsift.inference.peptides import association_table, possible_peptides
from protsift.study import Study
from support import EXAMPLE, background, graph, hits, peptide, read


def listed(psms):
    groups = infer_groups(psms).groups
    return peptide_table(psms, groups, groups).set_index("peptide")


@pytest.mark.parametrize("seed", range(3))
def test_confidence_is_that_of_the_200_neighbours(seed):
    rng = random.Random(seed)
    is_decoy = [rng.random() < (rank / 600) ** 3 for rank in range(500)]
    best = [(peptide(n), f"{'rev_' * decoy}P{n}", 1000 - n) for n, decoy in enumerate(is_decoy)]
    poorer = [(name, protein, rng.random()) for name, protein, _ in rng.sample(best, 200)]
    windows = [is_decoy[max(n - 100, 0) : n + 101] for n in range(500)]
    expected = [max(1 - 2 * sum(window) / len(window), 0) for window in windows]
    confidence = listed(hits(*best, *poorer))["confidence"]
    assert confidence[[name for name, *_ in best]].tolist() == pytest.approx(expected, abs=1e-4)


def test_a_peptide_has_the_best_values_of_its_psms():
    rows = [("AAAK", "A", 3), ("AAAK", "A", 2), ("CCCK", "A", 1), ("DDDK", "A", 1)]
    psms = hits(
        *rows, q_value=[0, 0.004, 0.01, None], probability=[0.99, 0.9, 0.5, None], peptide_q_value=0.02
    )
    values = listed(psms)[["q_value", "peptide_q_value", "probability"]].to_numpy()
    np.testing.assert_array_equal(values, [[0, 0.02, 0.99], [0.01, 0.02, 0.5], [np.nan, 0.02, np.nan]])
    assert not np.signbit(values[0, 0])


@pytest.mark.parametrize(
    "psms",
    [
        hits(),
        hits(("AAAK", "A", 2), ("CCCK", "B", 1)),
        hits(("AAAK", "A", None), ("CCCK", "rev_B", None)),
        hits(("AAAK", "A", 2), ("CCCK", "rev_B", None)),
        hits(("AAAK", "A", 2), ("CCCK", "rev_B", 1), ("DDDK", "C", 9), engine=["x", "x", "y"], pep=0.1),
        hits(*[("AAAK", "A", 2), ("CCCK", "rev_B", 1)] * 2, engine=["x", "x", "y", "y"]),
    ],
    ids=["no hits", "no decoys", "no scores", "unscored decoys", "an engine without decoys", "two scales"],
)
def test_no_confidence_without_decoys_to_judge_by(psms):
    assert listed(psms)["confidence"].isna().all()


def test_a_peptide_without_a_score_has_no_confidence_and_changes_no_other():
    confidence = listed(hits(*background(), ("WWWK", "S1", None)))["confidence"]
    assert np.isnan(confidence.pop("WWWK"))
    assert confidence.to_dict() == listed(hits(*background()))["confidence"].to_dict()


def test_two_engines_are_ranked_by_their_chance_of_error():
    rows = background()
    engines = ["xxyy"[n % 4] for n in range(len(rows))]
    rescaled = [(name, protein, score + 1000 * (n % 4 > 1)) for n, (name, protein, score) in enumerate(rows)]
    psms = hits(*rescaled, engine=engines, pep=[1 / score for *_, score in rows])
    assert listed(psms)["confidence"].to_dict() == listed(hits(*rows))["confidence"].to_dict()


def associations(psms, method="exact", peptide_key="sequence"):
    groups = infer_groups(psms, method, peptide_key=peptide_key).groups
    return association_table(Study(psms, peptide_key=peptide_key), groups)


def test_peptide_groups_join_when_parsimony_drops_what_told_them_apart():
    """As Zhang 2007 tells of figure 5: three sequences in 17 spectra belong to C and D, and D is dropped."""
    psms = graph({"C": [1, 2, 3, 4, 5], "D": [2, 3, 4], "E": [5, 6]}, {1: 20, 2: 10, 3: 4, 4: 3, 5: 2})
    columns = ["groups", "peptides", "psms"]
    others = [["C;E", 1, 2], ["E", 1, 1]]
    assert associations(psms, "none")[columns].to_numpy().tolist() == [["C", 1, 20], ["C;D", 3, 17], *others]
    assert associations(psms)[columns].to_numpy().tolist() == [["C", 4, 37], *others]


@pytest.mark.parametrize("method", ["none", "exact"])
@pytest.mark.parametrize("seed", range(10))
def test_agrees_with_brute_force(seed, method):
    rng = random.Random(seed)
    proteins = {f"P{n}": rng.sample(range(25), rng.randint(1, 4)) for n in range(12)} | {"rev_P": [30, 31]}
    counts = {n: rng.randint(1, 5) for n in range(32)}
    psms = graph(proteins, counts)
    groups = infer_groups(psms, method, min_peptides=2).groups
    component = dict(zip(groups["group"], groups["component"], strict=True))
    classes = defaultdict(list)
    for n in counts:
        if holders := tuple(sorted(lead for lead in component if n in proteins[lead])):
            classes[holders].append(n)
    expected = [
        {
            "component": component[holders[0]],
            "groups": ";".join(holders),
            "occurrence": len(holders),
            "is_decoy": holders == ("rev_P",),
            "peptides": len(own),
            "psms": sum(counts[n] for n in own),
            "sequences": ";".join(sorted(map(peptide, own))),
        }
        for holders, own in classes.items()
    ]
    expected.sort(key=lambda row: (row["component"], -row["psms"], row["groups"]))
    for given in (groups, groups[["group", "proteins"]]):
        table = association_table(Study(psms), given)
        assert table.pop("peptide_group").tolist() == list(range(1, len(expected) + 1))
        assert table.to_dict("records") == expected


@pytest.mark.parametrize(
    ("key", "sequences"),
    [("sequence", "IMK"), ("modified", "IMK;IM[+15.9949]K"), ("ion", "IMK/2;IMK/3;IM[+15.9949]K/2")],
)
def test_peptides_are_spelled_as_they_were_found(key, sequences):
    psms = hits(*[("IMK", "A", 1)] * 3, peptidoform=["IMK", "IMK", "IM[+15.9949]K"], charge=[2, 3, 2])
    assert associations(psms, peptide_key=key)["sequences"].tolist() == [sequences]


@pytest.mark.parametrize("key", ["sequence", "ion"])
def test_no_hits_give_no_rows(key):
    assert associations(hits(), peptide_key=key).empty


def test_a_groups_rows_add_up_to_its_counts(cli):
    cli("parsimony", "--psms", EXAMPLE / "psms.tsv", "--output", "groups.tsv", "--associations", "rows.tsv")
    rows = read("rows.tsv")
    sums = rows.assign(group=rows["groups"].str.split(";")).explode("group").groupby("group")
    columns = ["peptides", "psms"]
    pd.testing.assert_frame_equal(
        sums[columns].sum(), read("groups.tsv").set_index("group").sort_index()[columns]
    )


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
