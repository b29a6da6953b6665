import math
from pathlib import Path

import pytest
from pyteomics import mztab

from export_support import ROWS, exported
from protsift import io
from protsift.inference import infer_groups
from samples import table
from support import hits


def test_pyteomics_reads_the_mztab(psms, cli):
    read = mztab.MzTab(exported(cli, "mztab"))
    assert (read.version, list(read.protein_table["accession"])) == ("1.0.0", ["A", "C", "rev_<D&>"])
    assert read.protein_table["ambiguity_members"].iloc[0] == "A2,B"
    assert len(read.spectrum_match_table) == sum(row[1].count(";") + 1 for row in ROWS)
    assert read.spectrum_match_table["modifications"].iloc[0] == "0-UNIMOD:1,3-UNIMOD:35"


DESIGN = table(
    "run | sample | condition",
    *("a1.raw | a | control", "a2.raw | a | control", "b.raw | b | control", "c.raw | c | treated"),
)


@pytest.fixture
def export(cli):
    """P has three PSMs in the fractions of a, and one in b. Q has one in b. Nothing was found in c."""
    rows = [("AAK", "P", 1), ("AAK", "P", 1), ("CCK", "P", 1), ("AAK", "P", 1), ("DDK", "Q", 1)]
    psms = hits(*rows, run=["a1", "a2", "a2", "b", "b"], q_value=0.001, intensity=[1, 2, 3, 4, math.nan])
    io.write_table(psms, "psms.tsv")
    io.write_table(infer_groups(psms).groups, "groups.tsv")

    def call(status=0, **tables):
        words = ["--psms", "psms.tsv", "--groups", "groups.tsv", "--format", "mztab", "--output", "out"]
        for name, text in tables.items():
            Path(name).write_text(text)
            words += [f"--{name}", name]
        said = cli("export", *words, status=status).stderr
        return said if status else mztab.MzTab("out")

    return call


def test_without_a_design_each_run_has_its_count_and_each_psm_its_intensity(export):
    read = export()
    assert read.type == "Identification"
    assert read.protein_table.filter(like="num_psms").to_numpy().tolist() == [[1, 2, 1], [0, 0, 1]]
    assert list(read.spectrum_match_table["opt_global_intensity"].dropna()) == [1, 2, 3, 4]


def test_abundances_by_sample_and_by_condition(export):
    read = export(design=DESIGN, abundances=table("group | c | a | b", "Q | 7 |  | 5", "P |  | 10 | 14"))
    metadata, proteins = read.metadata, read.protein_table
    assert read.type == "Quantification"
    assert [metadata[f"sample[{n}]-description"] for n in (1, 2, 3)] == ["c", "a", "b"]
    assert metadata["assay[2]-ms_run_ref"] == "ms_run[1],ms_run[2]"
    assert metadata[metadata["assay[1]-ms_run_ref"] + "-location"] == "file:///c.raw"
    assert metadata["study_variable[2]-description"] == "control"
    assert metadata["study_variable[2]-assay_refs"] == "assay[2],assay[3]"
    values = proteins.filter(like="abundance").astype(float).fillna(-1)
    assert list(values.loc["P"]) == pytest.approx([-1, 10, 14, -1, -1, -1, 12, math.sqrt(8), 2])
    assert list(values.loc["Q"]) == [7, -1, 5, 7, -1, -1, 5, -1, -1]


def test_with_a_design_alone_the_psms_are_counted(export):
    read = export(design=DESIGN)
    assert "spectral counting" in str(read.metadata["quantification_method"])
    assert read.protein_table.filter(like="_assay").to_numpy().tolist() == [[3, 1, 0], [0, 1, 0]]


def test_each_channel_is_an_assay_with_its_reagent(export):
    rows = [f"{run} | {channel} | {channel} | x" for run in ("a1", "a2", "b") for channel in ("127N", "134N")]
    design = table("run | channel | sample | condition", *rows)
    read = export(design=design, abundances=table("group | 127N | 134N", "P | 1 | 2"))
    text = Path("out").read_text()
    assert "assay[1]-quantification_reagent\t[MS, MS:1002763, TMT reagent 127N, ]" in text
    assert "assay[2]-quantification_reagent\t[, , channel, 134N]" in text
    assert "isobaric" in str(read.metadata["quantification_method"])
    assert read.metadata["assay[2]-ms_run_ref"] == "ms_run[1],ms_run[2],ms_run[3]"


def test_quantities_that_do_not_fit_are_refused(export):
    assert "Give the design" in export(1, abundances=table("group | a | b", "P | 1 | 2"))
    assert "of other groups: X" in export(
        1, design=DESIGN, counts=table("group | a | b | c", "X | 1 | 2 | 3")
    )
