import itertools
import random

import pandas as pd
import pytest

from protsift import InputError
from protsift.database import Entry
from protsift.inference import annotate_groups, infer_groups, parsimony, peptide_table
from support import graph, hits

CASES = {"A": [1, 2, 3], "A2": [1, 2, 3], "SUB": [1, 2], "MID": [3, 4], "B": [4, 5, 6], "ONE": [7]}


def random_graph(seed):
    rng = random.Random(seed)
    proteins = {f"P{n}": rng.sample(range(10), rng.randint(1, 3)) for n in range(rng.randint(2, 12))}
    return proteins, {n: rng.randint(1, 4) for n in range(10)}


def test_every_protein_has_a_fate():
    fates = infer_groups(graph(CASES), min_peptides=2).fates
    assert {protein: tuple(rest) for protein, *rest in fates.to_numpy()} == {
        "A": ("lead", "A"),
        "A2": ("same-set", "A"),
        "SUB": ("subset", "A"),
        "MID": ("subsumable", "A;B"),
        "B": ("lead", "B"),
        "ONE": ("too-few-peptides", ""),
    }


@pytest.mark.parametrize(
    ("method", "leads"),
    [("none", "A B MID ONE SUB"), ("subset", "A B MID ONE"), ("greedy", "A B ONE"), ("exact", "A B ONE")],
)
def test_what_each_method_keeps(method, leads):
    assert sorted(infer_groups(graph(CASES), method).groups["group"]) == leads.split()


def test_counts_are_among_the_tables_rows():
    groups = infer_groups(graph({"A": [1, 2], "B": [2, 3], "S": [1], "C": [4]}, {1: 5, 2: 3})).groups
    columns = ["group", "peptides", "unique_peptides", "psms", "unique_psms", "component"]
    assert groups[columns].to_numpy().tolist() == [
        ["A", 2, 1, 8, 5, 1],
        ["B", 2, 1, 4, 1, 1],
        ["C", 1, 1, 1, 1, 2],
    ]


def test_greedy_counts_peptide_groups_and_can_miss_the_smallest_cover():
    psms = graph({"TOP": [1, 2, 3], "LOW": [4, 5, 6], "WIDE": [1, 2, 4, 5], "x": [1], "y": [4]})
    assert sorted(infer_groups(psms, "greedy").groups["group"]) == ["LOW", "TOP", "WIDE"]
    assert sorted(infer_groups(psms, "exact").groups["group"]) == ["LOW", "TOP"]


@pytest.mark.parametrize("seed", range(80))
def test_exact_agrees_with_brute_force(seed):
    proteins, counts = random_graph(seed)
    everything = set().union(*proteins.values())
    covers = (
        c
        for size in range(1, 11)
        for c in itertools.combinations(proteins.values(), size)
        if set().union(*c) == everything
    )
    best = min((len(c), -sum(counts[n] for own in c for n in own)) for c in covers)
    groups = infer_groups(graph(proteins, counts)).groups
    assert (len(groups), -groups["psms"].sum()) == best


@pytest.mark.parametrize("method", ["exact", "greedy", "subset", "none"])
@pytest.mark.parametrize("seed", range(10))
def test_a_cover_explains_every_peptide_and_every_protein(seed, method):
    proteins, counts = random_graph(seed)
    groups, fates = infer_groups(graph(proteins, counts), method)
    assert {n for lead in groups["group"] for n in proteins[lead]} == set().union(*proteins.values())
    assert list(fates["protein"]) == sorted(proteins)
    for protein, _, leads in fates.to_numpy():
        assert set(proteins[protein]) <= {n for lead in leads.split(";") for n in proteins[lead]}


def test_past_the_work_limit_the_cover_is_greedy_and_says_so(monkeypatch, caplog):
    monkeypatch.setattr(parsimony, "MAX_CORE", 2)
    assert len(infer_groups(graph({"A": [1, 2], "B": [2, 3], "C": [3, 1]})).groups) == 2
    assert "Greedy parsimony was used" in caplog.text


def test_the_minimum_holds_for_targets_and_decoys_alike():
    assert infer_groups(graph({"T": [1], "rev_T": [2]}), min_peptides=2).groups.empty


def test_the_minimum_within_one_sample():
    psms = hits(("AAAK", "A", 1), ("CCCK", "A", 1), run=["r1", "r2"])
    pooled = pd.DataFrame({"run": ["r1", "r2"], "condition": "c", "sample": "s"})
    assert len(infer_groups(psms, min_peptides=2).groups) == 1
    assert len(infer_groups(psms, min_peptides=2, per_sample=True).groups) == 0
    assert len(infer_groups(psms, min_peptides=2, per_sample=True, design=pooled).groups) == 1


def test_i_and_l_are_one_shared_peptide():
    psms = hits(("PEPTIDEK", "A", 1), ("PEPTLDEK", "B", 1), ("AAAK", "A", 1), ("CCCK", "B", 1))
    groups = infer_groups(psms).groups
    assert list(groups["unique_peptides"]) == [1, 1]
    row = peptide_table(psms, groups, groups).iloc[-1]
    assert (row["peptide"], row["psms"], row["groups"], row["group_status"]) == (
        "PEPTIDEK",
        2,
        "A;B",
        "shared",
    )


@pytest.mark.parametrize(("key", "peptides"), [("sequence", 1), ("modified", 2), ("ion", 3)])
def test_what_counts_as_one_peptide(key, peptides):
    psms = hits(*[("AMK", "A", 1)] * 3, peptidoform=["AMK", "AMK", "AM[+15.9949]K"], charge=[2, 3, 2])
    assert infer_groups(psms, peptide_key=key).groups["peptides"][0] == peptides


def test_a_contaminants_twin_leads_and_is_flagged():
    groups = infer_groups(graph({"CON__A": [1], "Z": [1], "CON__B": [2]})).groups
    assert groups[["group", "is_contaminant"]].to_numpy().tolist() == [["CON__B", True], ["Z", True]]


def test_psms_without_proteins_are_refused():
    with pytest.raises(InputError, match="map-peptides"):
        infer_groups(hits(("AAAK", "", 1)))


def test_coverage_counts_each_residue_once():
    psms = hits(("AIK", "P", 1), ("ALKCC", "P", 1), ("WWW", "rev_P", 1))
    groups = annotate_groups(infer_groups(psms).groups, psms, [Entry("P Kinase GN=KIN1", "MALKCCGALK")])
    assert groups[["description", "gene", "length", "coverage"]].iloc[0].tolist() == [
        "Kinase GN=KIN1",
        "KIN1",
        10,
        0.8,
    ]
    assert groups["length"].isna().tolist() == [False, True]
