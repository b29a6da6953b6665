"""Count tables from other software, from R and from people."""

import pytest

from protsift.core.messages import InputError
from protsift.io import read_counts
from samples import table
from support import read

COUNTS = {"group": ["P1", "P2"], "a": [1, 30], "b": [20, 4]}


@pytest.fixture
def differentiate(cli, save):
    def call(*lines, design=("a | x | a", "b | y | b"), status=0):
        counts = save(table(*lines), name="counts")
        design = save(table("run | condition | sample", *design), name="design")
        return cli("differentiate", "--counts", counts, "--design", design, "--output", "out", status=status)

    return call


def counted():
    return {row.group: (row.count_a, row.count_b) for row in read("out").itertuples()}


@pytest.mark.parametrize("samples", [None, ["a", "b"]])
@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{name}\ta\tb\nP1\t1\t20\nP2\t30\t4\n"
            for name in ("Accession", "PROTEIN", "Protein.IDs", "Gene", "")
        ),
        '"","a","b"\n"P1",1,20\n"P2",30,4\n',  # write.csv
        '"a"\t"b"\n"P1"\t1\t20\n"P2"\t30\t4\n',  # write.table
        '"","Protein","a","b"\n"1","P1",1,20\n"7","P2",30,4\n',
        '"Protein"\t"a"\t"b"\n"1"\t"P1"\t1\t20\n"7"\t"P2"\t30\t4\n',
        ",gene,a,b\nP1,G,1,20\nP2,G,30,4\n",
        "Protein Group,Accession,# Proteins,a,b\n1,P1,2,1,20\n2,P2,1,30,4\n",
        "Counts\n\nAccession,Description,MW [kDa],a,b,Total\nP1,protein,5.5,1,20,21\nP2,,NA,30,4,34\n",
        "group,gene,a,remark,b\nP1,SEPT7,1,good,20\nP2,NA,30,,4\n",
    ],
)
def test_the_rows_names_and_the_samples_are_found(save, text, samples):
    assert read_counts(save(text), samples).to_dict("list") == COUNTS


@pytest.mark.parametrize("text", ["Thing,a,b\nP1,1,2\n", ",a,b\n1,1,2\n2,3,4\n", "Protein,a,b\n1,1,2\n"])
def test_rows_without_accessions_are_refused(save, text):
    with pytest.raises(InputError, match=r"line 1: .*called 'group', 'Accession' or 'Protein'"):
        read_counts(save(text), ["a", "b"])


def test_a_note_called_feature_does_not_make_the_rows_sites(differentiate):
    differentiate("group | feature | a | b", "P1 | kinase | 1 | 20", "P2 | kinase | 30 | 4")
    assert counted() == {"P1": (1, 20), "P2": (30, 4)}


def test_annotations_are_left_out_and_named(differentiate):
    said = differentiate(
        "Accession | gene | Length | Mol. weight [kDa] | a | b | Total",
        "P1 | 44621 | 100 | 11.5 | 1 | 20 | 21",
        "P2 | G2 | 200 | 22 | 30 | 4 | 34",
    ).stderr
    assert "not taken for samples: gene, Length, Mol. weight [kDa], Total." in said
    assert counted() == {"P1": (1, 20), "P2": (30, 4)}


def test_a_sample_may_have_the_name_of_an_annotation(differentiate, save):
    differentiate(
        "ID | total | protein", "P1 | 1 | 20", design=("total | x | total", "protein | y | protein")
    )
    assert counted() == {"P1": (1, 20)}
    assert list(read_counts(save("group,total,length\nP1,1,2\n"))) == ["group", "total", "length"]


@pytest.mark.parametrize("cells", [("1", "2"), ("NA", "2"), ("1e3", "2")])
@pytest.mark.parametrize("name", ["c", "total_1", "hydropathy"])
def test_unknown_numbers_are_neither_dropped_nor_taken_for_a_sample(differentiate, name, cells):
    lines = f"Protein | a | b | {name}", f"P1 | 1 | 20 | {cells[0]}", f"P2 | 30 | 4 | {cells[1]}"
    assert f"lacks these samples of the count table: {name}." in differentiate(*lines, status=1).stderr


def test_numbers_without_a_name_are_warned_of(differentiate):
    assert (
        "column 3 holds numbers but has no name" in differentiate("group | a |  | b", "P1 | 1 | 5 | 2").stderr
    )


@pytest.mark.parametrize(
    ("columns", "runs"),
    [
        ("WT_1 | Ko 1", ("wt_1", "KO1")),
        ("wt | WT", ("wt", "WT")),
        ("a.raw | b.mzML", ("a", "b")),
        ("a | b", ("a.raw", "data/b.raw")),
        ("X01 | ko.1", ("01", "ko-1")),
    ],
)
def test_a_sample_may_be_spelled_another_way(differentiate, columns, runs):
    design = f"{runs[0]} | x | s1", f"{runs[1]} | y | s2"
    differentiate(f"Protein | {columns}", "P1 | 1 | 20", "P2 | NA | 4", design=design)
    assert counted() == {"P1": (1, 20), "P2": (0, 4)}


@pytest.mark.parametrize(("columns", "runs"), [("Wt | b", ("wt", "WT")), ("Dox. | b", ("Dox+", "Dox-"))])
def test_a_name_that_fits_two_samples_is_not_guessed(differentiate, columns, runs):
    design = [f"{run} | {run} | {run}" for run in (*runs, "b")]
    assert (
        "the design lacks"
        in differentiate(f"Protein | {columns}", "P1 | 1 | 2", design=design, status=1).stderr
    )


def test_the_total_of_a_samples_runs_does_not_count_twice(differentiate):
    design = "a1 | x | a", "a2 | x | a", "b | y | b"
    said = differentiate("Protein | a1 | a2 | a | b", "P1 | 1 | 2 | 3 | 4", design=design, status=1).stderr
    assert "the sample a, and also for its runs a1, a2" in said


def test_a_point_that_may_mark_thousands_is_refused(save):
    for text in ("Protein;a;b\nP1;1.200;3\n", "Protein\ta\tb\nP1\t1.200\t3,5\n"):
        with pytest.raises(InputError, match=r"line 2: .*'1.200'.*decimals or thousands"):
            read_counts(save(text))
    for text in ("Protein;a;b\nP1;1.125;3.5\n", "group\ta\tb\nP1\t1.125\t3\n"):
        assert list(read_counts(save(text))["a"]) == [1.125]
