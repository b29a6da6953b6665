import itertools
import random

import pytest

from protsift import fdr
from protsift.inference import filter_groups, infer_groups
from protsift.inference.protein_fdr import Method
from protsift.inference.yields import yields
from protsift.study import Study
from support import EXAMPLE, background, hits, peptide, read


def rows_of(table, kind):
    return list(table[table["filter"] == kind].itertuples())


def test_a_stricter_psm_threshold_by_arithmetic():
    rows = [("AAAK", "A", 9), ("AAAK", "A", 5), ("CCCK", "A;B", 8), ("DDDK", "B", 4), ("EEEK", "rev_C", 3)]
    psms = hits(*rows, q_value=[0.005, 0.01, 0.005, 0.015, 0.015], spectra=[7, 2, 1, 1, 1])
    assert [row[2:] for row in rows_of(yields(Study(psms)), "psm")] == [
        (0.005, 1 / 8, 1 / 1, 1, 0, 2, 8, 0),  # A explains the shared peptide, so B is not needed
        (0.01, 1 / 10, 1 / 1, 1, 0, 2, 10, 0),
        (0.015, 2 / 11, 2 / 2, 2, 1, 3, 11, 1),
    ]


@pytest.mark.parametrize("seed", range(10))
def test_the_groups_at_a_psm_threshold_are_a_smallest_cover(seed):
    rng = random.Random(seed)
    proteins = {f"P{n}": set(rng.sample(range(14), 3)) for n in range(7)} | {"rev_P": {20}}
    q = {n: rng.choice([0.001, 0.002, 0.005, 0.01]) for n in sorted(set().union(*proteins.values()))}
    found = [(peptide(n), ";".join(p for p in proteins if n in proteins[p]), -q[n]) for n in q]
    psms = hits(*found, q_value=list(q.values()))
    for row in rows_of(yields(Study(psms), infer_groups(psms, "none").groups), "psm"):
        passing = {n for n in q if q[n] <= row.threshold}
        covers = (c for size in range(9) for c in itertools.combinations(proteins.values(), size))
        fewest = next(len(c) for c in covers if passing <= set().union(*c))
        assert (row.target_groups + row.decoy_groups, row.peptides) == (fewest, len(passing - {20}))


@pytest.mark.parametrize("options", [{}, {"plain": True}, {"method": "inferencer", "window": 20}])
def test_a_threshold_on_groups_gives_what_the_filter_gives(options):
    psms = fdr.filter_psms(hits(*background()), 1)
    groups = infer_groups(psms).groups
    rows = rows_of(
        yields(
            Study(psms), groups, Method(**{"name" if k == "method" else k: v for k, v in options.items()})
        ),
        "protein",
    )
    assert len(rows) > 1
    for row in rows:
        passing = filter_groups(psms, groups, row.threshold, **options)
        targets, decoys = passing[~passing["is_decoy"]], passing[passing["is_decoy"]]
        assert (row.target_groups, row.decoy_groups) == (len(targets), len(decoys))
        assert (row.peptides, row.decoy_psms) == (targets["peptides"].sum(), decoys["psms"].sum())
        assert row.protein_fdr == (len(decoys) + 1) / len(targets)


def test_psms_without_q_values_get_them_from_their_decoys():
    psms = hits(*background())
    assert yields(Study(psms)).equals(yields(Study(fdr.filter_psms(psms, 1))))


def test_decoy_groups_that_were_removed_still_count():
    psms = hits(*background())
    groups = infer_groups(psms).groups
    assert yields(Study(psms), groups[~groups["is_decoy"]]).equals(yields(Study(psms), groups))


@pytest.mark.parametrize(
    "psms", [hits(), hits(("AAAK", "A", 1)), hits(("AAAK", "A", None), ("CCCK", "rev_A", None))]
)
def test_no_rows_without_scored_decoys(psms):
    table = yields(Study(psms))
    assert table.empty
    assert "protein_fdr" in table


@pytest.mark.parametrize("method", ["picked", "inferencer"])
@pytest.mark.parametrize("kind", ["all", "no hits", "no scores", "only decoys", "no groups"])
def test_the_tool_writes_them_for_any_input_and_says_no_more(cli, tmp_path, kind, method):
    psms = read(EXAMPLE / "psms.tsv")
    psms = {
        "no hits": psms[:0],
        "no scores": psms[["run", "scan", "peptide", "proteins"]],
        "only decoys": psms[psms["is_decoy"]],
    }.get(kind, psms)
    psms.to_csv("psms.tsv", sep="\t", index=False)
    fewest = 999 if kind == "no groups" else 1
    cli("parsimony", "--psms", "psms.tsv", "--min-peptides", fewest, "--output", "groups.tsv")
    call = [
        "protein-fdr",
        "--psms",
        "psms.tsv",
        "--groups",
        "groups.tsv",
        "--method",
        method,
        "--output",
        "out",
    ]
    assert cli(*call, "--yields", "yields.tsv", "--yield-plot", "yields.svg").stderr == cli(*call).stderr
    is_empty = kind in ("no hits", "no scores", "no groups")
    assert read("yields.tsv").empty == is_empty
    assert ("No FDR can be drawn" in (tmp_path / "yields.svg").read_text()) == is_empty


def test_groups_that_were_filtered_before_give_the_yields_of_all():
    weak = [(peptide(1000 + n), f"{'DECOY_' * (n % 2)}W{n}", -n) for n in range(40)]
    psms = hits(*[(peptide(n), f"P{n}", 50 + n) for n in range(200)], *weak)
    groups = infer_groups(psms).groups
    passed = filter_groups(psms, groups, 0.01)
    assert (~passed["is_decoy"]).sum() < 220

    table = yields(Study(psms), passed)
    last = rows_of(table, "psm")[-1]
    assert (last.target_groups, last.decoy_groups) == (220, 20)
    assert table.equals(yields(Study(psms), groups))
