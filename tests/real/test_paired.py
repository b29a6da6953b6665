"""Retinal and choroidal endothelial cells of five donors (Smith 2018), as counted by Phil Wilmarth."""

import itertools

import pytest

from protsift import io, quant
from support import read


@pytest.fixture(scope="module")
def folder(data):
    return data / "paired"


def test_the_donors_are_used_unasked(folder, cli):
    call = ["differentiate", "--counts", folder / "counts.txt.gz", "--design", folder / "design.tsv"]
    assert "allowing for donor" in cli(*call, "--output", "paired.tsv").stderr
    assert "not used: donor" in cli(*call, "--block", "none", "--output", "unpaired.tsv").stderr
    paired, unpaired = (
        read(f"{name}.tsv")["call"].isin(["up", "down"]).sum() for name in ("paired", "unpaired")
    )
    assert paired >= 420  # edgeR's quasi-likelihood test calls 438, and 183 without the donors
    assert unpaired < 250


def test_with_two_donors_labels_swapped_next_to_nothing_is_called(folder):
    counts, design = io.read_counts(folder / "counts.txt.gz"), io.read_design(folder / "design.tsv")
    other = design["condition"].map({"HCEC": "HREC", "HREC": "HCEC"})
    for donors in itertools.combinations(design["donor"].unique(), 2):
        swapped = design.assign(condition=other.where(design["donor"].isin(donors), design["condition"]))
        assert (quant.differentiate_counts(counts, swapped)["call"] != "none").sum() <= 2
