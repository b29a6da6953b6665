"""The columns are those of `.checkUnProcessedDataValidity` in MSstats 4.13, and of
`.checkSummarizationParams` in MSstatsTMT 2.13. Neither checks for repeated rows, so we must write none.
"""

import pandas as pd
import pytest

from protsift import io
from support import EXAMPLE, for_msstats, read

OF_BOTH = {"ProteinName", "PeptideSequence", "Condition", "BioReplicate", "Run", "Intensity"}


@pytest.fixture
def exported(cli):
    def call(intensities, design, *options):
        return for_msstats(cli, ["--intensities", intensities, "--design", design, *options])

    return call


def test_each_unique_ion_has_its_raw_intensities_under_our_group(exported):
    io.write_table(read(EXAMPLE / "design.tsv").assign(donor=["x", "y", "z"] * 2), "design.tsv")
    long = exported(EXAMPLE / "intensities.tsv", "design.tsv")
    assert set(long) == OF_BOTH | {"PrecursorCharge", "FragmentIon", "ProductCharge", "IsotopeLabelType"}
    unique = read("peptides.tsv").query("cluster_status == 'unique'").set_index("peptide")["clusters"]
    given = read(EXAMPLE / "intensities.tsv").drop(columns="proteins").melt("peptide").dropna()
    given = given[given["peptide"].isin(unique.index)].set_index(["peptide", "variable"])["value"]
    found = long.set_index(["PeptideSequence", "Intensity " + long["Run"]])
    assert found["Intensity"].to_dict() == pytest.approx(given.to_dict(), rel=1e-6)
    assert found.index.is_unique
    assert list(long["ProteinName"]) == list(unique[long["PeptideSequence"]])
    assert {*long[["Run", "Condition", "BioReplicate"]].itertuples(index=False)} == {
        *read("design.tsv").itertuples(index=False)
    }


def test_sites_are_the_proteins_of_an_enriched_study(exported):
    long = exported(EXAMPLE / "phospho.tsv", EXAMPLE / "design.tsv", "--fasta", EXAMPLE / "proteins.fasta")
    assert set(long["ProteinName"]) == set(
        read("abundances.tsv").query("~group.str.contains(';')")["feature"]
    )


def test_with_labels_an_ion_has_every_channel_of_its_best_fraction(exported):
    channels = {"126": [10, 500, 70], "127": [20, 0, 0], "128": [30, 900, 90], "129": [1, 1, 1]}
    psms = {
        "peptide": ["AAAK", "AAAK", "CCCK"],
        "charge": 2,
        "proteins": ["P1", "P1", "P2"],
        "run": ["f1", "f2", "f2"],
    }
    io.write_table(
        pd.DataFrame(psms | {name: [1000 * one for one in own] for name, own in channels.items()}), "tmt.tsv"
    )
    plex = pd.DataFrame(
        {
            "channel": list(channels),
            "condition": ["a", "b", "pool", "empty"],
            "sample": list("wxyz"),
            "plex": "one",
        }
    )
    io.write_table(pd.concat([plex.assign(run=run) for run in ("f1", "f2")]), "design.tsv")
    long = exported("tmt.tsv", "design.tsv")
    assert set(long) == OF_BOTH | {"Charge", "PSM", "Mixture", "TechRepMixture", "Channel"}
    assert list(long["Intensity"].fillna(0) / 1000) == [10, 20, 30, 1, 70, 0, 90, 1]
    assert list(long["Condition"]) == ["a", "b", "Norm", "Empty"] * 2
    assert list(long["Channel"]) == [126, 127, 128, 129] * 2
    assert (set(long["PSM"]), set(long["Run"])) == ({"AAAK_2", "CCCK_2"}, {"one"})


def test_a_table_of_proteins_has_no_ions(cli):
    given = ["--intensities", EXAMPLE / "protein_intensities.tsv", "--design", EXAMPLE / "design.tsv"]
    assert (
        "needs peptides"
        in cli("export", *given, "--format", "msstats", "--output", "long.tsv", status=1).stderr
    )
