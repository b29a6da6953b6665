"""The database tools on public sequences, and what they build in real search engines."""

import os
import random
import re
import shutil
import subprocess
from pathlib import Path

import bagit
import pytest
from lxml import etree
from pyteomics import mass

from protsift.cli.main import main
from sequence_support import fasta, snapshot, tryptic
from support import read

RECIPE = r"""
format = 1
merge_identical = true
variables.folder = ""

[sources]
canonical.path = "{folder}/human_subset_canonical.fasta.gz"
all.path = "{folder}/human_subset_all.fasta.gz"
crap.path = "{folder}/crap.fasta"
paw.path = "{folder}/paw_contaminants.fasta"
peff.path = "{folder}/variants.peff"
hla.path = "{folder}/uniprot_hla_a.dat.gz"
old.path = "{folder}/uniprot_old_layout.dat.gz"

[components]
foreign = { from = "crap", exclude = "_HUMAN", contaminant = true }
isoforms = { from = "all", match = '^sp\|\w+-\d+\|' }
more = { from = "paw", not_in = ["all", "crap"], contaminant = true }
variants = { from = ["peff", "hla", "old"], variants = true, skip_cosmic_only = true }

[[tiers]]
components = ["canonical", "foreign"]
[[tiers]]
components = ["isoforms"]
[[tiers]]
components = ["more", "peff"]
[[tiers]]
components = ["all"]
[mapping]
components = ["variants"]
"""


def build(data, folder):
    (folder / "recipe.toml").write_text(RECIPE)
    words = [
        "--recipe",
        folder / "recipe.toml",
        "--set",
        f"folder={data / 'fasta'}",
        "--output-dir",
        folder / "db",
    ]
    assert main(["build-tiers", "--bag", "--quiet", *map(str, words)]) == 0
    return folder / "db"


@pytest.fixture(scope="module")
def built(data, tmp_path_factory):
    return build(data, tmp_path_factory.mktemp("tiers"))


@pytest.mark.parametrize(
    ("preset", "row"), [("thisp", [143_351, 2_636, 2_674]), ("paw", [646_533, 10_892, 11_048])]
)
def test_yeast_statistics(preset, row, data, cli):
    cli("db-stats", "--fasta", data / "fasta/yeast_ensembl.fasta.gz", "--preset", preset, "--output", "out")
    assert read("out").to_numpy().tolist() == [["yeast_ensembl.fasta.gz", 6_692, 6_610, *row]]


def test_few_yeast_peptides_equal_a_decoy(data, cli):
    yeast = data / "fasta/yeast_ensembl.fasta.gz"
    said = cli("decoy", "--fasta", yeast, "--order", "decoys-only", "--output", "out").stderr
    targets, decoys = (
        {p for s in fasta(file).values() for p in tryptic(s.replace("I", "L")) if len(p) >= 7}
        for file in (yeast, "out")
    )
    assert len(targets & decoys) <= len(targets) / 5000
    assert (
        f"Of {len(targets):,} target peptides with seven or more residues, {len(targets & decoys)} equal"
        in said
    )


def test_four_tiers_nest_repeat_and_are_a_bag(built, data, tmp_path):
    bagit.Bag(str(built)).validate()
    assert snapshot(build(data, tmp_path)) == snapshot(built)
    for ending in ("", "_decoy"):
        tiers = [set(fasta(built / f"data/tier{n}{ending}.fasta").items()) for n in (1, 2, 3, 4)]
        assert tiers[0] < tiers[1] < tiers[2] < tiers[3]
    assert set(fasta(data / "fasta/human_subset_all.fasta.gz").values()) < {s for _, s in tiers[3]}


def test_variant_peptides_as_read_off_their_entries(built):
    mapping = fasta(built / "data/mapping.fasta")
    assert mapping["sp|P04439|HLAA_HUMAN_V3I"] == "MA" + "I" + "MAPRTLLLLLSGALALTQTWAGSHSMRYFF"
    assert (
        mapping["sp|P00750|TPA_HUMAN_A34D"]
        == "MKRGLCCVLLLCGAVFVSPSQEIHARFRRG" + "D" + "RSYQVICRDEKTQMIYQQHQSWLRPVLRSN"
    )
    assert mapping["up:P21802_R6C"] == "MVSWG" + "C" + "FICLVVVTMATLSLARPSFSLVEDTTLEPE"
    assert (
        mapping["up:P21802-23_T32A"]
        == "VSWGRFICLVVVTMATLSLARPSFSLVEDT" + "A" + "LEPEEPPTKYQISQPEVYVAAPGESLEVRC"
    )
    assert "up:P21802_S24F" not in mapping  # its only tag is "cosmic curated"


def test_xml_and_flat_file_of_the_same_entries_agree(data, cli):
    for name in ("uniprot.xml.gz", "uniprot_old_layout.dat.gz"):
        cli(
            "build-tiers",
            "--tier",
            data / "fasta" / name,
            "--variants",
            data / "fasta" / name,
            "--output-dir",
            name,
        )
    found = fasta("uniprot.xml.gz/mapping.fasta")
    assert found == fasta("uniprot_old_layout.dat.gz/mapping.fasta")
    assert len(found) == 8 + 9


def engine(name):
    if not shutil.which(name):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return name


@pytest.fixture
def planted(built, cli):
    """Writes spectra of five peptides from each of 30 proteins. Returns each scan's peptide and protein.

    The peptides are in no other entry. Those of one more protein, a decoy, give the search its decoy hits.
    """
    database = fasta(built / "data/tier1_decoy.fasta")
    text = "|".join(database.values()).replace("I", "L")
    chosen = []
    names = [name for name in database if not name.startswith("DECOY_")]
    random.Random(1).shuffle(names)
    for name in names:
        usable = [
            p for p in tryptic(database[name])[1:] if re.fullmatch("[^BCJOUXZKREQ][^BCJOUXZKR]{8,18}[KR]", p)
        ]
        usable = [p for p in usable if text.count(p.replace("I", "L")) == 1]
        if len(usable) >= 5:
            chosen += [(peptide, name) for peptide in usable[:5]]
        if len(chosen) == 150:
            break
    chosen.append((tryptic(database["DECOY_CONT_sp|ALBU_BOVIN|"])[1], "DECOY_CONT_sp|ALBU_BOVIN|"))
    with Path("run.mgf").open("w") as mgf:
        for scan, (peptide, _) in enumerate(chosen, 1):
            cuts = range(1, len(peptide))
            ions = [mass.fast_mass(peptide[:n], ion_type="b", charge=1) for n in cuts]
            ions += [mass.fast_mass(peptide[n:], ion_type="y", charge=1) for n in cuts]
            peaks = "".join(f"{mz:.5f} 100\n" for mz in sorted(ions))
            head = f"TITLE={scan}\nSCANS={scan}\nPEPMASS={mass.fast_mass(peptide, charge=2):.5f}\nCHARGE=2+"
            mgf.write(f"BEGIN IONS\n{head}\n{peaks}END IONS\n")
    return chosen


def test_comet_finds_the_proteins_that_were_put_in(built, planted, cli):
    database = built / "data/tier1_decoy.fasta"
    subprocess.run([engine("comet-ms"), "-p"], capture_output=True, check=False)
    settings = Path("comet.params.new").read_text()
    for name, value in (("num_threads", 1), ("add_C_cysteine", 0)):
        settings = re.sub(rf"(?m)^{name} = \S+", f"{name} = {value}", settings)
    Path("comet.params").write_text(settings)
    subprocess.run(["comet-ms", f"-D{database}", "run.mgf"], capture_output=True, check=True)
    levels = "--fdr", 0.05, "--protein-fdr", 0.1  # 30 proteins and a decoy cannot show 1%
    cli("run", "--psms", "run.pep.xml", "--fasta", database, *levels, "--output-dir", "out")
    groups = read("out/groups.tsv")
    assert set(groups["proteins"][~groups["is_decoy"]]) == {name for _, name in planted[:-1]}
    assert list(groups["is_contaminant"]) == ["CONT_" in name for name in groups["proteins"]]
    cli(
        "tier-gain", "--psms", "out/psms.tsv", "--fasta", database, "--output", "peptides", "--gains", "gains"
    )
    assert list(read("gains")["peptides"]) == [150]


def test_xtandem_finds_the_peptides_that_were_put_in(built, planted):
    settings = {
        "list path, taxonomy information": "taxonomy.xml",
        "protein, taxon": "built",
        "protein, cleavage site": "[RK]|{P}",
        "spectrum, path": "run.mgf",
        "spectrum, fragment mass type": "monoisotopic",
        "spectrum, fragment monoisotopic mass error": "0.02",
        "spectrum, fragment monoisotopic mass error units": "Daltons",
        "spectrum, parent monoisotopic mass error plus": "10",
        "spectrum, parent monoisotopic mass error minus": "10",
        "spectrum, parent monoisotopic mass error units": "ppm",
        "spectrum, use noise suppression": "no",
        "scoring, b ions": "yes",
        "scoring, y ions": "yes",
        "output, path": "run.t.xml",
        "output, path hashing": "no",
        "output, proteins": "yes",
        "output, results": "all",
    }
    notes = "".join(
        f'<note type="input" label="{label}">{value}</note>\n' for label, value in settings.items()
    )
    Path("input.xml").write_text(f'<?xml version="1.0"?>\n<bioml>\n{notes}</bioml>\n')
    file = f'<file format="peptide" URL="{built}/data/tier1_decoy.fasta"/>'
    Path("taxonomy.xml").write_text(
        f'<?xml version="1.0"?>\n<bioml><taxon label="built">{file}</taxon></bioml>\n'
    )
    subprocess.run([engine("tandem"), "input.xml"], capture_output=True, check=True, stdin=subprocess.DEVNULL)
    proteins = etree.parse("run.t.xml").iterfind("group/protein")
    assert {(p.find(".//domain").get("seq"), p.findtext("note").split()[0]) for p in proteins} == set(planted)
