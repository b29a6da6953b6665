import random
from collections import Counter

import pandas as pd
import pytest

from protsift import quant
from protsift.inference import infer_groups, scaffold_cluster
from protsift.inference.statistics import cluster_sizes, shared_peptides
from protsift.study import Study
from support import EXAMPLE, graph, hits, read


def test_sizes_count_groups_of_target_clusters():
    clusters = pd.DataFrame(
        {
            "proteins": ["A;A2;B", "C;C2", "D;E", "F;G;H;I", "rev_A;rev_B", "J"],
            "merged": ["A;B", "C", "D;E", "F;G;H;I", "rev_A;rev_B", None],
        }
    )
    assert cluster_sizes(clusters).to_numpy().tolist() == [[1, 2], [2, 2], [4, 1]]
    assert cluster_sizes(clusters[["proteins"]]).to_numpy().tolist() == [[1, 5]]
    assert cluster_sizes(clusters[:0]).empty


def test_sharing_falls_from_level_to_level():
    psms = graph({"A": [1, 2, 3], "SUB": [1], "B": [2, 3, 4], "C": [4, 5, 6, 7]}, {1: 10, 2: 4})
    groups = infer_groups(psms, "subset").groups
    clusters = scaffold_cluster(psms, groups).groups
    assert shared_peptides(Study(psms).evidence, clusters).to_numpy().tolist() == [
        ["database", 7, 4, 4 / 7, 19, 16, 16 / 19],
        ["groups", 7, 3, 3 / 7, 19, 6, 6 / 19],
        ["clusters", 7, 1, 1 / 7, 19, 1, 1 / 19],
    ]
    assert list(shared_peptides(Study(psms).evidence, groups)["level"]) == ["database", "groups"]


@pytest.mark.parametrize("seed", range(15))
def test_sharing_agrees_with_counting_and_with_the_qic(seed):
    rng = random.Random(seed)
    proteins = {f"P{n}": rng.sample(range(25), rng.randint(1, 4)) for n in range(12)}
    counts = {n: rng.randint(1, 5) for n in range(25)}
    psms = graph(proteins, counts)
    groups = infer_groups(psms, min_peptides=2).groups
    clusters = scaffold_cluster(psms, groups).groups
    table = shared_peptides(Study(psms).evidence, clusters)
    qic = quant.information_content(psms, clusters)
    for row, lists in zip(
        table.itertuples(), (proteins, groups["proteins"], clusters["proteins"]), strict=True
    ):
        holders = Counter(n for cell in lists for n in {n for p in cell.split(";") for n in proteins[p]})
        shared = [n for n, rows in holders.items() if rows > 1]
        assert (row.peptides, row.shared_peptides) == (len(holders), len(shared))
        assert (row.psms, row.shared_psms) == (sum(map(counts.get, holders)), sum(map(counts.get, shared)))
        assert qic[row.level] == pytest.approx(1 - row.shared_psm_share)


def test_without_hits_there_is_no_share():
    psms = hits()
    table = shared_peptides(Study(psms).evidence, infer_groups(psms).groups)
    assert table["psms"].tolist() == [0, 0]
    assert table["shared_psm_share"].isna().all()


@pytest.mark.parametrize("tool", ["paw-cluster", "scaffold-cluster"])
def test_the_tools_write_both_tables(cli, tool):
    outputs = ["--output", "clusters.tsv", "--cluster-sizes", "sizes.tsv", "--shared-peptides", "shared.tsv"]
    cli(tool, "--psms", EXAMPLE / "psms.tsv", "--groups", EXAMPLE / "groups.tsv", *outputs)
    clusters, sizes, shared = read("clusters.tsv"), read("sizes.tsv"), read("shared.tsv").iloc[-1]
    assert sizes["clusters"].sum() == (~clusters["is_decoy"]).sum()
    assert sizes["clusters"] @ sizes["size"] == (~read(EXAMPLE / "groups.tsv")["is_decoy"]).sum()
    assert shared["psms"] - shared["shared_psms"] == clusters["unique_psms"].sum()

    for name in ("psms", "groups"):
        read(EXAMPLE / f"{name}.tsv")[:0].to_csv(f"no_{name}.tsv", sep="\t", index=False)
    cli(tool, "--psms", "no_psms.tsv", "--groups", "no_groups.tsv", *outputs)
    assert (len(read("sizes.tsv")), read("shared.tsv")["psms"].sum()) == (0, 0)
