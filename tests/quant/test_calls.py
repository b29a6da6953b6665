"""A change that only shared peptides carry counts as one nowhere."""

from pathlib import Path

import pandas as pd
import pytest

from protsift import evaluate, io
from protsift.engines import combine_engines, combine_results
from protsift.inference import infer_groups
from support import hits, peptide, read

HEADER = "group\tlog2_fold_change\tp_adjusted\tshared_driven\tunique_peptides_agree\tcall"
ROWS = [
    "RIDER\t3\t0.0001\ttrue\tfalse\tshared",
    "UP\t2\t0.001\tfalse\ttrue\tup",
    "DOWN\t-1\t0.03\tfalse\ttrue\tdown",
    "NEARLY\t1\t0.07\tfalse\ttrue\tnone",
    "NEARLY_RIDER\t1\t0.08\tfalse\tfalse\tnone",
    *(f"S{n}\t0\t1\tfalse\ttrue\tnone" for n in range(30)),
]


@pytest.fixture(params=[6, 4], ids=["with call", "of the first release"])
def changes(request, cli):
    lines = ("\t".join(line.split("\t")[: request.param]) for line in (HEADER, *ROWS))
    Path("changes.tsv").write_text("\n".join(lines) + "\n")
    return "changes.tsv"


def listed(cli, *options):
    cli("compare", "--results", "changes.tsv", "--output", "comparison.tsv", *options)
    return read("comparison.tsv")["groups"][0]


def test_compare(cli, changes):
    assert (listed(cli), listed(cli, "--alpha", 0.01)) == (2, 1)


def test_a_call_stands_unless_another_threshold_is_given(cli):
    rows = [row.replace("0.07\tfalse\ttrue\tnone", "0.07\tfalse\ttrue\tUp") for row in ROWS]
    Path("changes.tsv").write_text("\n".join([HEADER, *rows, "NEW\t\t\t\t\tonly_b", ""]))
    assert [listed(cli), listed(cli, "--alpha", 0.05), listed(cli, "--alpha", 0.1)] == [4, 3, 4]


def test_a_column_call_of_other_software_is_not_mistaken_for_ours(cli):
    Path("changes.tsv").write_text(
        "group\tlog2_fold_change\tp_adjusted\tcall\nA\t1\t0.01\thit\nB\t1\t0.5\tns\n"
    )
    assert listed(cli) == 1
    assert list(io.read_differential("changes.tsv")["given_call"]) == ["hit", "ns"]


def test_go_enrichment(changes):
    terms = {name: {"GO:1"} for name in ("RIDER", "UP", "DOWN")}
    table = evaluate.enriched_terms(io.read_differential(changes), terms, evaluate.Ontology())
    assert table[["in_set", "set_size", "groups"]].to_numpy().tolist() == [[2, 2, "DOWN;UP"]]


@pytest.mark.parametrize("model", ["vote", "stouffer", "rank-sum"])
def test_rankings_of_results(cli, changes, model):
    results = dict.fromkeys(["one", "two"], io.read_differential(changes))
    table = combine_results(results, model)
    assert table[["group", "call", "call_one"]][:2].to_numpy().tolist() == [
        ["UP", "up", "up"],
        ["DOWN", "down", "down"],
    ]
    rider = table.set_index("group").loc["RIDER"]
    assert (rider["call"], rider.get("votes", 0)) == ("shared", 0)
    assert rider["rank"] >= len(table) - 1
    assert list(combine_results(results, model, ["B", "A"])["call"][:2]) == ["down", "up"]
    io.write_table(table, "changes.tsv")
    assert listed(cli, "--top", 1000) == len(table) - (table["call"] == "shared").sum()


@pytest.mark.parametrize("model", ["vote", "stouffer", "rank-sum", "count-sum"])
def test_rankings_of_psms(model):
    counts = {"UP": (10, 60), "UP;RIDER": (10, 200), "RIDER": (5, 5)} | {f"S{n}": (50, 50) for n in range(20)}
    rows = [
        (peptide(n), proteins, engine, run, spectra)
        for n, (proteins, pair) in enumerate(counts.items())
        for engine in ("one", "two")
        for run, spectra in zip("ab", pair, strict=True)
    ]
    _, _, engines, runs, spectra = zip(*rows, strict=True)
    psms = hits(*((*row[:2], 1) for row in rows), engine=engines, run=runs, spectra=spectra)
    design = pd.DataFrame({"run": ["a", "b"], "condition": ["wt", "ko"]})
    table = combine_engines(psms, infer_groups(psms).groups, design, model)
    assert list(table["call"]) == ["up", *["none"] * 20, "shared"]
    assert (table["group"].iloc[0], table["group"].iloc[-1]) == ("UP", "RIDER")


def test_engines_that_agree_on_a_weak_change_do_not_make_it_a_call():
    weak = pd.DataFrame({"group": ["A"], "proteins": ["A"], "log2_fold_change": [1.0], "p_adjusted": [0.2]})
    results = dict.fromkeys("wxyz", weak.assign(condition_a="a", condition_b="b"))
    row = combine_results(results, "stouffer").iloc[0]
    assert (row["p_combined"] < 0.05, row["call"]) == (True, "none")
