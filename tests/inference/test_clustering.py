import itertools
import random
from collections import Counter

import pandas as pd
import pytest

from protsift import InputError, quant
from protsift.inference import PAW_PRESETS, PawRules, infer_groups, paw_cluster, scaffold_cluster
from protsift.inference.clustering import cluster_sizes
from protsift.inference.peptides import shared_peptides
from protsift.study import Study
from support import EXAMPLE, graph, hits, read


def ungrouped(proteins, counts=None):
    psms = graph(proteins, counts)
    return psms, infer_groups(psms, "none").groups


def partition(clusters):
    return sorted(cell.split(";") for cell in clusters.groups["merged"])


def family(seed):
    rng = random.Random(seed)
    counts = {n: rng.choice([1, 1, 1, 2, 3, 8, 15, 30]) for n in range(16)}
    founders = [rng.sample(range(16), rng.randint(2, 5)) for _ in range(3)]
    proteins = {
        f"P{n:02d}": {p for p in rng.choice(founders) if rng.random() < 0.8} | {rng.randrange(16)}
        for n in range(14)
    }
    psms, groups = ungrouped(proteins, counts)
    return psms, groups, {name: proteins[name] for name in groups["group"]}, counts


def plain_paw(sets, counts, limits):
    """Section 2.6 of the thesis as it reads, for one sample: recompute everything after each merge."""
    sets, members = dict(sets), {name: [name] for name in sets}

    def psms(peptides):
        return sum(counts[p] for p in peptides)

    def rank(name):
        return (
            -psms(sets[name].difference(*(s for other, s in sets.items() if other != name))),
            -psms(sets[name]),
            name,
        )

    rules = [
        lambda s, us: max(us) <= limits.max_unique and s >= limits.pseudo_ratio * max(us),
        lambda s, us: any(u <= limits.max_unique and s >= limits.pseudo_ratio * max(u, 1) for u in us),
        lambda s, us: any(
            (u <= limits.max_unique_per_sample and s > limits.min_shared_per_sample)
            or s > limits.shared_ratio * u
            for u in us
        ),
    ]

    def merge_first(rule):
        for a, b in itertools.combinations(sorted(sets, key=rank), 2):
            if sets[a] & sets[b] and rule(
                psms(sets[a] & sets[b]), (psms(sets[a] - sets[b]), psms(sets[b] - sets[a]))
            ):
                sets[a] = sets[a] | sets.pop(b)
                members[a] += members.pop(b)
                return True
        return False

    before = None
    while before != len(sets):
        before = len(sets)
        for rule in rules:
            while merge_first(rule):
                pass
    return sorted(sorted(names) for names in members.values())


@pytest.mark.parametrize(
    ("shared", "own_a", "own_b", "rule"),
    [
        (20, 2, 2, "pseudo-redundant"),
        (19, 2, 2, ""),
        (10, 50, 1, "pseudo-subset"),
        (9, 50, 1, ""),
        (121, 50, 3, "shared-dominates"),
        (120, 50, 3, ""),
    ],
)
def test_each_paw_rule_at_its_edge(shared, own_a, own_b, rule):
    groups, merges = paw_cluster(*ungrouped({"A": [0, 1], "B": [0, 2]}, {0: shared, 1: own_a, 2: own_b}))
    assert list(groups["merged_by"]) == ([rule] if rule else ["", ""])
    assert merges.to_numpy().tolist() == ([["A", rule, "A", "B", shared, own_a, own_b]] if rule else [])


def test_the_third_rule_counts_the_designs_samples():
    psms, groups = ungrouped({"A": [0, 1], "B": [0, 2]}, {0: 41, 1: 50, 2: 5})
    design = pd.DataFrame({"run": ["r", "empty"], "condition": "c"})
    assert len(paw_cluster(psms, groups).groups) == 2
    assert len(paw_cluster(psms, groups, design=design).groups) == 1
    assert len(paw_cluster(psms, groups, PAW_PRESETS["pipeline"], design=design).groups) == 2


@pytest.mark.parametrize("limits", [*PAW_PRESETS.values(), PawRules(3, 4, 5, 9, 3)])
@pytest.mark.parametrize("seed", range(40))
def test_paw_agrees_with_the_plain_algorithm(seed, limits):
    psms, groups, sets, counts = family(seed)
    assert partition(paw_cluster(psms, groups, limits)) == plain_paw(sets, counts, limits)


@pytest.mark.parametrize("fraction", [0, 0.5, 0.75, 1])
@pytest.mark.parametrize("seed", range(10))
def test_scaffold_agrees_with_linking_every_pair(seed, fraction):
    psms, groups, sets, _ = family(seed)
    cluster = {name: {name} for name in sets}
    for a, b in itertools.combinations(sets, 2):
        if len(sets[a] & sets[b]) >= max(1, fraction * min(len(sets[a]), len(sets[b]))):
            cluster |= dict.fromkeys(cluster[a] | cluster[b], cluster[a] | cluster[b])
    expected = sorted(map(list, {tuple(sorted(names)) for names in cluster.values()}))
    assert partition(scaffold_cluster(psms, groups, min_shared_fraction=fraction)) == expected


@pytest.mark.parametrize(("best", "rows"), [(0.94, 2), (0.95, 1)])
def test_scaffold_takes_each_peptides_best_probability(best, rows):
    psms = hits(
        ("AAAK", "A;B", 1),
        ("AAAK", "A;B", 1),
        ("CCCK", "A", 1),
        ("DDDK", "B", 1),
        probability=[0.5, best, 0.9, 1],
    )
    assert len(scaffold_cluster(psms, infer_groups(psms).groups).groups) == rows


@pytest.mark.parametrize("method", [paw_cluster, scaffold_cluster])
@pytest.mark.parametrize("seed", range(5))
def test_clusters_partition_the_groups_in_any_row_order(seed, method):
    psms, groups, _, _ = family(seed)
    result = method(psms, groups)
    assert sorted(itertools.chain(*partition(result))) == sorted(groups["group"])
    assert sorted(";".join(result.groups["proteins"]).split(";")) == sorted(
        ";".join(groups["proteins"]).split(";")
    )
    assert len(result.merges) == len(groups) - len(result.groups)
    for ours, again in zip(result, method(psms, groups.sample(frac=1, random_state=seed)), strict=True):
        pd.testing.assert_frame_equal(ours, again)


def test_a_cluster_has_its_leads_columns_and_its_best_q_value():
    psms, groups = ungrouped({"A": [0, 1], "B": [0]}, {0: 30})
    row = paw_cluster(psms, groups.assign(q_value=[0.01, 0.002], note=["mine", "other"])).groups.iloc[0]
    assert (row["group"], row["q_value"], row["note"], row["unique_psms"]) == ("A", 0.002, "mine", 31)


def test_groups_of_other_psms_are_refused():
    with pytest.raises(InputError, match=r"groups \(X\) is among those of the PSMs \(A\)"):
        paw_cluster(graph({"A": [1]}), ungrouped({"X": [1]})[1])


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
