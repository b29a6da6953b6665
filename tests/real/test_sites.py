"""Phosphopeptides of cerebrospinal fluid, whose authors give the places of the modifications in `mod_loc`."""

import re

import pandas as pd
import pytest

from devtools.sites import beside_limma
from support import for_msstats, require_r


@pytest.fixture
def folder(data):
    return data / "studies" / "csf_phospho"


@pytest.fixture
def stated(folder):
    """The rows whose `mod_loc` has one place for each phosphate. Others have more, or none."""
    rows = pd.read_csv(folder / "peptides.csv.gz").dropna(subset="mod_loc")
    rows = rows[
        rows.filter(like="Intensity").notna().any(axis=1) & ~rows["Modifications"].str.contains("Ox|Ac")
    ]
    residues = rows["Modified.sequence"].str.findall(r"([STY])\(Phospho")
    places = rows["mod_loc"].str.findall(r"\d+").map(lambda own: sorted(own, key=int))
    names = ["_".join(map("".join, zip(*pair, strict=False))) for pair in zip(residues, places, strict=True)]
    rows = rows.assign(site=rows["Leading.razor.protein"].str.split("|").str[1] + "_" + names)
    return rows[(residues.str.len() == places.str.len()) & (places.map(set).str.len() == places.str.len())]


def sites_of_forms(cli, intensities, folder, *options):
    given = ["--intensities", intensities, "--design", folder / "design.tsv", "--features", "site", *options]
    ions = for_msstats(cli, given, "--max-unmapped", "1")
    return ions.drop_duplicates("PeptideSequence").set_index("PeptideSequence")["ProteinName"]


def as_ours(rows):
    return rows["modified_sequence"].str.replace("(Phospho (STY))", "[+79.9663]", regex=False)


def test_the_rows_agree_with_mod_loc(cli, folder, stated):
    ours = as_ours(stated).map(sites_of_forms(cli, folder / "peptides.csv.gz", folder)).dropna()
    assert len(ours) > 240
    assert [
        site
        for site, name in zip(stated["site"][ours.index], ours, strict=True)
        if site not in name.split(";")
    ] == []


def test_the_fasta_gives_the_same_positions_without_mod_loc(cli, data, folder, stated):
    pd.read_csv(folder / "peptides.csv.gz").drop(columns="mod_loc").to_csv("peptides.csv", index=False)
    fasta = ["--fasta", data / "fasta" / "human_subset_canonical.fasta.gz"]
    ours = as_ours(stated).map(sites_of_forms(cli, "peptides.csv", folder, *fasta)).dropna()
    placed = ours[[bool(re.search(r"_[STY]\d+$", name)) for name in ours]]
    assert len(placed) > 20
    assert list(placed) == list(stated["site"][placed.index])


def test_the_changes_agree_with_limmas(folder, tmp_path):
    require_r("limma")
    both = beside_limma(folder / "peptides.csv.gz", folder / "design.tsv", [], tmp_path)
    both = both.query("samples_a >= 3 and samples_b >= 3")
    assert len(both) > 500
    assert both["log2_fold_change"].corr(both["log2_fold_change_limma"]) > 0.9
    called = both.query("call != 'none'")
    assert len(called)
    assert list(called["call"]) == list(called["call_limma"])
