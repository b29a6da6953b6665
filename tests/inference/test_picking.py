"""Sure peptides decide the groups and their leads."""

import itertools
import random

import pandas as pd
import pytest

from protsift import io
from protsift.database import Entry
from protsift.inference import annotate_groups, filter_groups, infer_groups, paw_cluster
from support import background, hits, peptide

SURE, POOR = 50, 2


def shared(proteins, count, first=0, score=SURE):
    return [(peptide(first + n), proteins, score) for n in range(count)]


def listed(*rows, fdr=0.01, columns=("group", "proteins", "rescued"), **parsimony):
    """The rows that pass, less those of the background."""
    psms = hits(*background(), *rows)
    table = filter_groups(psms, infer_groups(psms, **parsimony).groups, fdr)
    return table[~table["group"].str.fullmatch(r"(rev_)?[SN]\d+")][list(columns)].to_numpy().tolist()


@pytest.mark.parametrize(("a", "b"), [("A", "B"), ("sp|P9|A", "sp|P1-2|B"), ("Q9NZP8", "F5GWF3")])
def test_a_poor_match_does_not_name_the_group(a, b):
    assert listed(*shared(f"{a};{b}", 10), ("WWWK", b, POOR)) == [[a, ";".join(sorted([a, b])), a]]


def test_a_sure_peptide_does():
    assert listed(*shared("sp|P1|A;sp|P1-2|A", 10), ("WWWK", "sp|P1-2|A", SURE)) == [["sp|P1-2|A"] * 2 + [""]]


@pytest.mark.parametrize("method", ["exact", "greedy", "subset", "none"])
def test_a_family_does_not_vanish(method):
    rows = [*shared("A;A-2;A-3", 30), ("WWWK", "A-2", POOR), ("YYYK", "A-3", POOR)]
    assert listed(*rows, method=method, columns=("group", "proteins", "peptides")) == [["A", "A;A-2;A-3", 32]]


def test_a_protein_is_not_replaced_by_its_two_halves():
    rows = [*shared("A;B", 5), *shared("A;C", 5, first=5), ("WWWK", "B", POOR), ("YYYK", "C", POOR)]
    assert listed(*rows) == [["A", "A", "A"]]


def test_a_family_has_a_row_though_no_member_passes_on_its_own_peptide():
    rows = [*shared("A;B", 30, score=900), ("WWWK", "A", 10), ("YYYK", "B", 9), ("FFFK", "rev_A", 11)]
    rows += [(peptide(7000 + n), f"S{n % 200}", 10) for n in range(300)]  # so that 9 and 10 are sure
    psms = hits(*background(), *rows[:-300], ("HHHK", "rev_B", 11), *rows[-300:])
    groups = infer_groups(psms).groups
    assert {"A", "B"} & set(filter_groups(psms, groups, plain=True)["group"]) == set()
    assert {"A", "B"} & set(filter_groups(psms, groups)["group"]) == {"A"}


def test_a_read_through_entry_needs_a_peptide_of_its_own():
    rows = [*shared("sp|P1|A;tr|Q1|AB", 5), *shared("sp|P2|B;tr|Q1|AB", 4, first=5)]
    assert listed(*rows, columns=["group"]) == [["sp|P1|A"], ["sp|P2|B"]]
    assert listed(*rows, ("WWWK", "tr|Q1|AB", SURE), columns=["group"]) == [["tr|Q1|AB"]]


def test_a_doubtful_peptide_does_not_put_an_isoform_before_a_doubtful_protein():
    rows = [*shared("sp|P1|A;sp|P1-2|A", 3, score=2.85), ("WWWK", "sp|P1-2|A", POOR)]
    groups = dict(listed(*rows, fdr=1, columns=("group", "q_value")))
    assert groups["sp|P1|A"] < groups["sp|P1-2|A"]


def test_the_fewest_peptides_still_hold():
    rows = [("WWWK", "A;B", SURE), ("YYYK", "A;C", SURE)]
    rows += [*shared("B", 2, score=POOR), *shared("C", 2, first=2, score=POOR)]
    rows += [(peptide(9000 + n), f"S{n}", SURE) for n in range(200)]
    assert listed(*rows, columns=["group"]) == [["A"]]
    assert listed(*rows, columns=["group"], min_peptides=3) == [["B"], ["C"]]


def test_nameless_decoys_do_not_lower_the_fewest_peptides():
    rows = [("AAAK", "sp|P1|A;tr|Q1|AB", SURE), ("CCCK", "sp|P2|B;tr|Q1|AB", SURE), ("DDDK", "", 1)]
    psms = hits(*rows, is_decoy=[False, False, True])
    table = filter_groups(psms, infer_groups(psms, min_peptides=2).groups, 1)
    assert list(table["group"]) == ["tr|Q1|AB", "DECOY_DDDK"]


def test_a_table_of_ones_own_keeps_its_names_columns_and_omissions():
    psms = hits(
        *background(), *shared("A;B", 3), ("WWWK", "B", POOR), ("YYYK", "A2;B", POOR), ("HHHK", "A2", SURE)
    )
    groups = infer_groups(psms).groups.query("group != 'A2'")[["group", "proteins"]]
    groups = groups.assign(group=groups["group"].replace("B", "mine"), remark="kept")
    table = filter_groups(psms, groups).set_index("group")
    assert table.loc["mine", ["proteins", "remark"]].tolist() == ["A;B", "kept"]
    assert "A2" not in table.index


def test_a_doubtful_peptide_does_not_clear_a_contaminants_twin():
    rows = shared("CON__K;K", 5)
    assert listed(*rows, ("WWWK", "K", POOR), columns=("group", "is_contaminant")) == [["K", True]]
    assert listed(*rows, ("WWWK", "K", SURE), columns=("group", "is_contaminant")) == [["K", False]]
    many = shared("K", 6, first=5, score=POOR)
    assert listed(*rows, *many, columns=("group", "is_contaminant")) == [["K", False]]


@pytest.mark.parametrize(("bovine", "expected"), [(100, ["CON__BSA", True]), (2, ["ALB", False])])
def test_a_cluster_is_a_contaminant_where_one_has_nearly_all_its_evidence(bovine, expected):
    psms = hits(*[("AAAK", "ALB;CON__BSA", 1)] * 30, *[("CCCK", "CON__BSA", 1)] * bovine, ("DDDK", "ALB", 1))
    clusters = paw_cluster(psms, infer_groups(psms).groups).groups
    assert clusters[["group", "is_contaminant"]].to_numpy().tolist() == [expected]


def test_a_new_lead_is_chosen_by_its_header_and_gets_its_own_annotation(caplog):
    whole = "".join(map(peptide, range(10)))
    entries = [
        Entry("tr|A1|A (Fragment)", whole),
        Entry("tr|B1|B The whole one GN=WHOLE", whole + "A" * len(whole)),
        Entry("tr|C1|C (Fragment)", whole + "WWWK"),
        Entry("X Both halves", peptide(20) + peptide(21)),
    ]
    rows = [*shared("tr|A1|A;tr|B1|B;tr|C1|C", 10), ("WWWK", "tr|C1|C", POOR)]
    rows += [(peptide(20), "X;Y", SURE), (peptide(21), "X;Z", SURE), ("YYYK", "Y", POOR), ("HHHK", "Z", POOR)]
    psms = hits(*background(), *rows)
    groups = annotate_groups(infer_groups(psms, entries=entries).groups, psms, entries)
    table = filter_groups(psms, groups).set_index("group")
    columns = ["description", "gene", "length", "coverage"]
    assert table.loc["tr|B1|B", columns].tolist() == ["The whole one GN=WHOLE", "WHOLE", 100, 0.5]
    assert table.loc["X", columns].tolist() == ["Both halves", "", 12, 1]
    assert not table.columns.str.contains("lead").any()

    earlier = filter_groups(psms, groups.loc[:, ~groups.columns.str.contains("lead")]).set_index("group")
    assert earlier.loc["X", "description"] == ""
    assert "2 groups have a new lead, without a description" in caplog.text


def test_a_new_leads_coverage_counts_the_peptides_of_its_whole_row():
    entries = [Entry("sp|P1|A", "AAAKWWWCCC"), Entry("tr|Q1|B", "AAAKWWW")]
    psms = hits(*background(), ("AAAK", "sp|P1|A;tr|Q1|B", SURE), ("WWW", "tr|Q1|B", POOR))
    table = filter_groups(psms, annotate_groups(infer_groups(psms).groups, psms, entries)).set_index("group")
    assert table.loc["sp|P1|A", "coverage"] == 7 / 10


def test_both_proteins_that_replace_a_read_through_entry_are_annotated(cli, tmp_path):
    io.write_table(
        hits(*background(), ("AAAK", "sp|P1|A;tr|Q1|AB", SURE), ("CCCK", "sp|P2|B;tr|Q1|AB", SURE)),
        "psms.tsv",
    )
    (tmp_path / "db.fasta").write_text(
        '>sp|P1|A First; "α" 5%3B\nAAAK\n>sp|P2|B Second\nCCCK\n>tr|Q1|AB Both\nAAAKCCCK\n'
    )
    cli("parsimony", "--psms", "psms.tsv", "--fasta", "db.fasta", "--output", "all.tsv")
    cli("protein-fdr", "--psms", "psms.tsv", "--groups", "all.tsv", "--output", "groups.tsv")
    assert [text for text in io.read_groups("groups.tsv")["description"] if text] == [
        'First; "α" 5%3B',
        "Second",
    ]

    for edit in ({"sure_leads": "[1]"}, {"lead_lengths": "long"}, {"lead_genes": ";" * 9}):
        io.write_table(io.read_groups("all.tsv").assign(**edit), "edited.tsv")
        said = cli("protein-fdr", "--psms", "psms.tsv", "--groups", "edited.tsv", "--output", "x", status=1)
        assert "not as parsimony wrote them" in said.stderr


@pytest.mark.parametrize("seed", range(40))
def test_the_sure_rows_are_a_smallest_cover_of_the_sure_peptides(seed):
    rng = random.Random(seed)
    holders = {n: rng.sample("ABCDEFG", rng.randint(1, 3)) for n in range(10)}
    sure = set(rng.sample(range(10), 6))
    rows = [(peptide(n), ";".join(names), SURE if n in sure else POOR) for n, names in holders.items()]
    own = {name: frozenset(n for n in sure if name in holders[n]) for name in "ABCDEFG"}
    fewest = next(
        size
        for size in range(1, 8)
        if any(set().union(*chosen) == sure for chosen in itertools.combinations(own.values(), size))
    )
    passing = pd.DataFrame(listed(*rows), columns=["group", "proteins", "rescued"])
    assert len(passing) == fewest
    assert set().union(*(own[lead] for lead in passing["group"])) == sure
    for lead, proteins, _ in passing.to_numpy():
        assert proteins.split(";") == [name for name in own if own[name] == own[lead]]
        assert lead == proteins[0]
