import random
from collections import defaultdict

import pandas as pd
import pytest

from protsift.inference import infer_groups
from protsift.inference.statistics import association_table
from protsift.study import Study
from support import EXAMPLE, graph, hits, peptide, read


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
