"""Made-up MaxQuant results on which a protein list goes wrong in silence."""

import pytest

from support import read


@pytest.fixture
def cases(data):
    return data.parent / "cases"


@pytest.mark.parametrize(
    "options", [[], ["--plain-picking"], ["--protein-method", "inferencer"], ["--protein-fdr", "0.05"]]
)
def test_decoys_without_proteins_count_like_named_ones(cases, cli, options):
    tables = []
    for name in ("msms.txt", "named_decoys.txt"):
        cli("run", "--psms", cases / "nameless-decoys" / name, *options, "--output-dir", name)
        tables.append(read(f"{name}/groups.tsv").query("not is_decoy")[["group", "q_value"]])
    assert tables[0].to_numpy().tolist() == tables[1].to_numpy().tolist()
    if not options:
        assert len(tables[0]) >= 145  # of 150
        assert not tables[0]["group"].str.startswith("FALSE").any()


@pytest.mark.parametrize("files", [[], ["human.fasta"], ["human.fasta", "contaminants.fasta"]])
def test_a_contaminant_stays_one_through_remapping(cases, cli, files):
    case = cases / "contaminants-and-fasta"
    inputs = ["--psms", case / "msms.txt", "--design", case / "design.tsv"]
    inputs += [word for file in files for word in ("--fasta", case / file)]
    cli("run", *inputs, "--drop-contaminants", "--output-dir", "out")
    albumins = read("out/clusters.tsv").query("proteins.str.contains('P0276')")
    assert albumins[["proteins", "is_contaminant", "psms"]].to_numpy().tolist() == [
        ["CON__P02769", True, 174]
    ]
    assert not read("out/differential.tsv")["proteins"].str.contains("P0276").any()


def test_a_contaminants_twin_is_flagged(cases, cli):
    cli("run", "--psms", cases / "contaminant-twin/msms.txt", "--output-dir", "out")
    assert list(read("out/clusters.tsv").query("is_contaminant")["proteins"]) == ["CON__P13647;P13647"]
