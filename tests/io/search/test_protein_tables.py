"""Tables of proteins. In each, P1 has 100 in the sample a and 400 in b, and no other row may be reported."""

import random
from pathlib import Path

import numpy as np
import pytest

from protsift import io, quant
from protsift.core.messages import InputError
from samples import table
from support import EXAMPLE, read

TABLES = {
    "MaxQuant": (
        "Protein IDs | Majority protein IDs | Gene names | Q-value | Intensity | Intensity a | Intensity b | "
        "LFQ intensity a | LFQ intensity b | Only identified by site | Reverse",
        "P1;P9 | P1 | G1 | 0.01005 | 3 | 1 | 2 | 100 | 400 | | ",
        "REV__P2 | REV__P2 | | 0 | 3 | 1 | 2 | 100 | 400 | | +",
        "P3 | P3 | G3 | 0 | 3 | 1 | 2 | 100 | 400 | + | ",
        "P4 | P4 | G4 | 0.04 | 3 | 1 | 2 | 100 | 400 | | ",
    ),
    "MaxQuant without LFQ and genes": (
        "Protein IDs | Majority protein IDs | Fasta headers | Intensity | Intensity a | Intensity b",
        "P1 | P1 | sp|P1|X One GN=G1 PE=1;sp|P9|Y Nine GN=G9 | 500 | 100 | 400",
    ),
    "FragPipe": (
        "Protein | Gene | Protein Probability | Combined Spectral Count | a Intensity | b Intensity | "
        "a MaxLFQ Intensity | b MaxLFQ Intensity | Indistinguishable Proteins",
        "P1 | G1 | 1 | 9 | 1 | 2 | 100 | 400 | ",
        "rev_P2 | G2 | 1 | 9 | 1 | 2 | 100 | 400 | ",
    ),
    "FragPipe without MaxLFQ": (
        "Protein | Gene | Protein Probability | a Unique Intensity | a Intensity | a Total Intensity | "
        "b Intensity | Indistinguishable Proteins",
        "P1 | G1 | 1 | 7 | 100 | 900 | 400 | ",
    ),
    "TMT-Integrator": (
        "Index | NumberPSM | Gene | MaxPepProb | ReferenceIntensity | a | b",
        f"P1 | 3 | G1 | 1 | 7 | {np.log2(100)} | {np.log2(400)}",
    ),
    "DIA-NN": (r"Protein.Group | Genes | N.Sequences | D:\x\a.raw | D:\x\b.raw", "P1 | G1 | 4 | 100 | 400"),
    "Spectronaut": (
        "PG.ProteinGroups | PG.Genes | PG.Qvalue | [1] a.raw.PG.RunEvidenceCount | [1] a.raw.PG.Quantity | "
        "[2] b.raw.PG.Quantity",
        "P1 | G1 | 0.001 | 3 | 100 | 400",
        "P2 | G2 | 0.2 | 3 | Filtered | 400",
    ),
    "Spectronaut, with a row per precursor": (
        "R.FileName | PG.ProteinGroups | PG.Genes | PG.Quantity | EG.PrecursorId",
        *(f"a | P1 | G1 | 100 | {precursor}" for precursor in ("_AAAK_.2", "_CCCK_.2")),
        "b | P1 | G1 | 400 | _AAAK_.2",
    ),
    "Proteome Discoverer": (
        "Protein FDR Confidence: Combined | Master | Accession | Gene Symbol | "
        "Abundances (Scaled): F1: Sample | Abundance: F1: Sample | Abundance: F2: Sample",
        "High | IsMasterProtein | P1 | G1 | 40 | 100 | 400",
        "High | IsMasterProteinCandidate | P2 | G2 | 40 | 100 | 400",
        "Medium | IsMasterProtein | P3 | G3 | 40 | 100 | 400",
    ),
    "plain": ("Accession | Gene | Length | A | B", "P1 | G1 | 350 | 100 | 400"),
    "plain, with a row per run": (
        "Protein | Gene | Sample | Abundance",
        "P1 | G1 | a | 100",
        "P1 | G1 | b | 400",
    ),
    "plain, under a title": ("Table S1 | | | ", " | | | ", "Protein | Gene | a | b", "P1 | G1 | 100 | 400"),
    "plain, with usual names": ("Protein | Gene | LFQ intensity a | LFQ intensity b", "P1 | G1 | 100 | 400"),
}
DESIGN = table("run | condition | File ID", "a | x | F1", "b | y | F2")


@pytest.fixture
def run(cli, save):
    def call(lines, *options, design=DESIGN, **settings):
        files = ["--intensities", save(table(*lines)), "--design", save(design, name="design.tsv")]
        return cli(
            "run", *files, "--normalise", "none", "--no-report", "--output-dir", "out", *options, **settings
        )

    return call


@pytest.mark.parametrize("name", TABLES)
def test_the_rows_that_the_program_accepts_are_the_groups(run, name):
    said = run(TABLES[name]).stderr
    (row,) = read("out/results.tsv").to_dict("records")
    assert [row[column] for column in ("group", "proteins", "gene", "a", "b")] == ["P1", "P1", "G1", 100, 400]
    assert row["log2_fold_change_y_versus_x"] == pytest.approx(2)
    assert "shared peptides count was decided by the program" in said
    assert not Path("out/psms.tsv").exists()


def test_it_says_which_columns_it_took_and_whose_fdr_it_is(run):
    said = run(TABLES["MaxQuant"]).stderr
    assert "Took 2 columns of intensities, such as 'LFQ intensity a'" in said
    assert "At 1% protein FDR, as estimated in the results of MaxQuant" in said
    assert read("out/proteins.tsv").set_index("protein")["fate"].to_dict() == {
        "P1": "lead",
        "P4": "failed-protein-fdr",
    }
    run(TABLES["MaxQuant"], "--protein-fdr", "0.05")
    assert list(read("out/results.tsv")["group"]) == ["P1", "P4"]


def test_a_design_may_name_other_columns(run):
    run(
        TABLES["MaxQuant"],
        design=table("run | condition | sample", "Intensity a | x | a", "Intensity b | y | b"),
    )
    assert read("out/abundances.tsv").to_dict("records") == [{"group": "P1", "a": 1, "b": 2}]


@pytest.mark.parametrize(
    ("columns", "channels"),
    [
        ("Reporter intensity corrected 1 r | Reporter intensity corrected 2 r | Intensity r", ("1", "2")),
        (
            "Reporter intensity corrected 0 | Reporter intensity corrected 1 | Intensity",
            ("channel.0", "channel.1"),
        ),
        ("Reporter intensity 0 | Reporter intensity 1 | Reporter intensity not corrected 0", ("0", "1")),
        ("Intensity L r | Intensity H r | Intensity r", ("light", "heavy")),
    ],
)
def test_maxquants_channels(run, columns, channels):
    design = table("run | channel | condition | sample", "r | {} | x | a", "r | {} | y | b").format(*channels)
    run([f"Protein IDs | Majority protein IDs | {columns}", "P1 | P1 | 100 | 400 | 500"], design=design)
    assert read("out/abundances.tsv").to_dict("records") == [{"group": "P1", "a": 100, "b": 400}]


def test_groups_that_overlap_or_repeat_stay_as_they_are_in_any_order(save):
    rows = [
        "P1;P2 | 100 | 400",
        "P1 | 200 | 200",
        "CON__P3;P3 | 300 | 300",
        "P4 | 500 | 500",
        "P4 | 900 | 900",
    ]
    rows += ["P5 | 0 | 0", *(f"Q{number} | 100 | 100" for number in range(10))]
    found = []
    for seed in range(3):
        lines = table("Protein | a | b", *random.Random(seed).sample(rows, len(rows)))
        found.append(quant.quantify(io.read_intensities([save(lines)]), None, normalise="none"))
    assert found[0].equals(found[1])
    assert found[0].equals(found[2])
    of_a = found[0].set_index("group")["a"].fillna(0).head(6).to_dict()
    assert of_a == {"CON__P3": 300, "P1": 200, "P1+P2": 100, "P4": 900, "P4#2": 500, "P5": 0}


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (("Protein | Feature | a | b", "P1 | 1 | 100 | 200", "P1 | 2 | 300 | 400"), "--columns peptide="),
        (("Protein | c | d", "P1 | 100 | 200"), "none of its columns is known to hold.*The design has a, b"),
        (("Protein | a | b | c", "P1 | 100 | 200 | 300"), "the design lacks these columns"),
        (("Protein | a | b", "P1 | 20.5 | 21.3", "P2 | 24.1 | 23.9"), "seem to be logarithms"),
    ],
)
def test_what_is_unclear_is_refused(save, lines, message):
    design = io.read_design(save(DESIGN, name="design.tsv"))
    with pytest.raises(InputError, match=message):
        quant.quantify(io.read_intensities([save(table(*lines))], design), None, design)


def test_it_goes_with_no_psms_or_groups(run, cli):
    assert "rows are the groups" in run(TABLES["plain"], "--psms", EXAMPLE / "psms.tsv", status=1).stderr
    files = ["--intensities", EXAMPLE / "intensities.tsv", "--output", "out.tsv"]
    assert "need --groups" in cli("quantify", *files, status=2).stderr


def test_a_row_of_totals_is_no_protein(run):
    assert (
        "a row of totals" in run(("Protein | a | b", "P1 | 100 | 400", "Total | 100 | 400"), status=1).stderr
    )


def test_a_fasta_adds_its_names(run, save):
    run(("Protein | a | b", "P1 | 100 | 400"), "--fasta", save(">sp|P1|X One GN=G1\nAAAK\n", name="db.fasta"))
    assert read("out/results.tsv")[["gene", "length"]].to_numpy().tolist() == [["G1", 4]]


def test_the_single_tools_give_the_tables_of_run(cli):
    files = ["--intensities", EXAMPLE / "protein_intensities.tsv", "--design", EXAMPLE / "design.tsv"]
    cli("run", *files, "--no-report", "--output-dir", "out")
    for tool, name in (("quantify", "abundances.tsv"), ("differentiate", "differential.tsv")):
        cli(tool, *files, "--output", name)
        assert Path(name).read_bytes() == Path("out", name).read_bytes()
