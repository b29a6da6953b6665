import random
from math import comb
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from Bio.Align import PairwiseAligner, substitution_matrices
from sklearn.metrics import silhouette_samples

from protsift import io
from protsift.evaluate import cluster_silhouettes
from protsift.evaluate.clusters import alignment_distances
from support import read

OBO = """\
[Term]
id: GO:0000001
name: root
namespace: molecular_function

[Term]
id: GO:0000002
name: kinase
namespace: molecular_function
is_a: GO:0000001 ! root

[Term]
id: GO:0000003
name: special kinase
namespace: molecular_function
alt_id: GO:0000030
relationship: part_of GO:0000002 ! kinase

[Term]
id: GO:0000004
name: nucleus
namespace: cellular_component

[Typedef]
id: part_of
"""


def test_a_distance_by_hand():
    # BLOSUM62: W/W 11, C/C 9, F/F 6, Y/Y 7, F/Y 3. A gap of one costs 11.
    distances = alignment_distances(["WWCF", "WWCY", "WWC"])
    assert distances[0, 1:] == pytest.approx([1 - 34 / np.sqrt(37 * 38), 1 - 20 / np.sqrt(37 * 31)])


@pytest.mark.parametrize("seed", range(3))
def test_silhouettes_agree_with_scikit_learn(seed):
    rng, residues = random.Random(seed), "ACDEFGHIKLMNPQRSTVWY"
    founders = ["".join(rng.choices(residues, k=size)) for size in (12, 40, 60, 300)]
    labels = [0, 0, 1, 1, 1, 2, 2, 3, 3, 4, 4]
    sequences = [
        "".join(r if rng.random() < 0.8 else rng.choice(residues) for r in founders[n % 4]) for n in labels
    ]
    aligner = PairwiseAligner(
        substitution_matrix=substitution_matrices.load("BLOSUM62"), open_gap_score=-11, extend_gap_score=-1
    )
    scores = np.array([[aligner.score(a, b) for a in sequences] for b in sequences])
    distances = np.clip(1 - scores / np.sqrt(np.outer(scores.diagonal(), scores.diagonal())), 0, 1)
    expected = pd.Series(silhouette_samples(distances, labels, metric="precomputed")).groupby(labels).mean()
    names = pd.Series([f"P{n}" for n in range(len(labels))])
    groups = pd.DataFrame(
        {"group": names.groupby(labels).first(), "proteins": names.groupby(labels).agg(";".join)}
    )
    assert list(
        cluster_silhouettes(groups, dict(zip(names, sequences, strict=True)))["silhouette"]
    ) == pytest.approx(list(expected), abs=1e-6)


@pytest.fixture
def files(cli):
    """Twenty proteins: a cluster of three kinases, a cluster of a kinase and another, and fifteen others."""
    rows = [
        "sp|K001|A;sp|K002-2|B;sp|K003|C",
        "sp|K004|D;N000",
        *(f"N{n:03d}" for n in range(1, 16)),
        "rev_X;rev_Y",
    ]
    io.write_table(
        pd.DataFrame({"group": [row.split(";")[0] for row in rows], "proteins": rows}), "groups.tsv"
    )
    Path("go.obo").write_text(OBO)
    terms = {
        "K001": "GO:0000002;GO:0000004",
        "K002": "GO:0000030",
        "K003": "GO:0000002",
        "K004": "GO:0000002",
    }
    terms |= {f"N{n:03d}": "GO:0000001" for n in range(16)}
    Path("table.tsv").write_text(
        "protein\tterms\n" + "".join(f"{name}\t{own}\n" for name, own in terms.items())
    )
    lines = [(name, "enables", term) for name, own in terms.items() for term in own.split(";")] + [
        ("N000", "NOT|enables", "GO:0000002")
    ]
    Path("go.gaf").write_text(
        "!gaf-version: 2.2\n"
        + "".join(
            f"DB\t{name}\tsym\t{how}\t{term}\tREF\tIEA\t\tF\t\t\tprotein\ttaxon:1\t20200101\tDB\t\t\n"
            for name, how, term in lines
        )
    )
    return [
        "evaluate-clusters",
        "--groups",
        "groups.tsv",
        "--obo",
        "go.obo",
        "--output",
        "out.tsv",
        "--annotations",
    ]


@pytest.mark.parametrize("annotations", ["table.tsv", "go.gaf"])
def test_coherence_by_hand(cli, files, annotations):
    cli(*files, annotations)
    table = read("out.tsv")
    assert list(table["coherent"]) == [True, False]
    # All three of the first cluster are among 4 kinases of 20; it is the least p of three terms.
    assert table[["best_term", "best_term_name"]].iloc[0].tolist() == ["GO:0000002", "kinase"]
    assert table["p_adjusted"][0] == pytest.approx(3 * comb(4, 3) / comb(20, 3))


def test_terms_among_changed_groups_by_hand(cli, files):
    groups = read("groups.tsv")[:17]
    io.write_table(groups.assign(log2_fold_change=1, p_adjusted=[0.01] * 2 + [0.9] * 15), "changes.tsv")
    cli(*files, "table.tsv", "--differential", "changes.tsv", "--enriched", "terms.tsv")
    (row,) = read("terms.tsv").to_dict("records")
    assert (row["term"], row["in_set"], row["background_size"]) == ("GO:0000002", 2, 17)
    assert row["namespace"] == "molecular_function"
    assert (row["p_value"], row["p_adjusted"]) == pytest.approx((1 / comb(17, 2), 3 / comb(17, 2)))


def test_annotations_of_other_ids_show_both_kinds(cli, files):
    Path("other.tsv").write_text("YAL001C\tGO:0000002\n")
    assert (
        "ids such as YAL001C, and the groups such as sp|K001|A" in cli(*files, "other.tsv", status=1).stderr
    )


def test_a_real_ontology(data):
    ontology = io.read_ontology(data / "fasta" / "goslim_generic.obo.gz")
    assert ontology.closure(["GO:0019952", "GO:0000228"]) == {"GO:0000003", "GO:0008150"}


def test_process_and_function_apart(cli, files):
    """The second cluster shares a process, which one protein of the first has too."""
    Path("go.obo").write_text(OBO + "[Term]\nid: GO:0000005\nname: growth\nnamespace: biological_process\n")
    with Path("table.tsv").open("a") as table:
        table.write("K004\tGO:0000005\nN000\tGO:0000005\nK001\tGO:0000005\n")
    cli(*files, "table.tsv", "--coherence", "shares.tsv", "--coherence-plot", "shares.svg")
    table = read("out.tsv").fillna({"process_terms": "", "function_best_term_name": ""})
    assert list(table["coherent"]) == [True, True]
    assert list(table["best_term_namespace"]) == ["molecular_function", "biological_process"]
    assert table[["process_terms", "process_coherent"]].to_numpy().tolist() == [
        ["", False],
        ["GO:0000005", True],
    ]
    assert table[["function_best_term_name", "function_coherent"]].to_numpy().tolist() == [
        ["kinase", True],
        ["", False],
    ]
    # Both of the second cluster are among 3 of 20, and it has three terms in both namespaces together.
    assert table["process_p_adjusted"][1] == pytest.approx(3 * comb(3, 2) / comb(20, 2))
    assert read("shares.tsv").to_numpy().tolist() == [
        ["biological_process", 2, 5, 0, 0, 2, 1, 0.5],
        ["molecular_function", 2, 5, 0, 0, 2, 1, 0.5],
        ["either", 2, 5, 0, 0, 2, 2, 1],
    ]
    assert "1 of 2 (50%)" in Path("shares.svg").read_text()


def test_a_cluster_of_one_gene_is_not_eligible(cli, files):
    genes = {"sp|K001|A": "X", "sp|K002-2|B": "X", "sp|K003|C": "X", "sp|K004|D": "Y"}
    Path("db").write_text("".join(f">{name} GN={gene}\nPEPTIDEK\n" for name, gene in genes.items()))
    cli(*files, "table.tsv", "--fasta", "db", "--coherence", "shares.tsv")
    assert read("shares.tsv").iloc[1].tolist() == ["molecular_function", 2, 5, 4, 2, 1, 0, 0]
    assert read("out.tsv")[["process_coherent", "function_coherent"]].iloc[0].isna().all()


def test_the_shares_where_there_is_nothing_to_judge(cli, files):
    outputs = "--coherence", "shares.tsv", "--coherence-plot", "shares.svg"
    Path("groups.tsv").write_text("group\tproteins\nN000\tN000\n")
    cli(*files, "table.tsv", *outputs)
    assert read("shares.tsv")["share"].isna().all()
    assert "No cluster has two or more genes" in Path("shares.svg").read_text()
    Path("db").write_text(">N000\nPEPTIDEK\n")
    cli("evaluate-clusters", "--groups", "groups.tsv", "--fasta", "db", "--output", "out.tsv", *outputs)
    assert read("shares.tsv").empty
    assert "needs an ontology" in Path("shares.svg").read_text()
