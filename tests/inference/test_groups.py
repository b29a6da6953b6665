import pytest

from protsift.database import Entry
from protsift.inference import annotate_groups, infer_groups, scaffold_cluster
from support import graph, read

BETTER_AND_WORSE = [
    ("sp|P1|A", "sp|P1-2|A"),
    ("sp|P1-2|A", "sp|P1-10|A"),
    ("sp|Q9NZP8|C1RL_HUMAN", "sp|P0C0L4-2|CO4A_HUMAN"),
    ("sp|Q9NZP8-2|C1RL_HUMAN", "tr|F5GWF3|F5GWF3_HUMAN"),
    ("sp|Q9NZP8|C1RL_HUMAN", "ENSP00000266542.4"),
    ("P02768", "A0A087WWT3"),
    ("Q14624", "O5AAA1"),
    ("Q9NZP8", "F5GWF3"),
    ("H0YA55", "A0A087WWT3"),
    ("Q9NZP8", "Q9NZP8-2"),
    ("Q9NZP8", "Q5TFM2"),
    ("YP_003024026.1", "XP_011520000.1"),
    ("gi|99|ref|NP_000468.1|", "gi|11|ref|XP_011520000.1|"),
    ("NP_000468.1", "ENSP00000295897.4"),
    ("A", "B"),
]


def lead(*accessions, **keywords):
    (group,) = infer_groups(graph({name: [1, 2] for name in accessions}), **keywords).groups["group"]
    return group


@pytest.mark.parametrize(("better", "worse"), BETTER_AND_WORSE)
@pytest.mark.parametrize("tagged", ["{}", "rev_{}", "{}_REVERSED", "CON__{}"])
def test_by_accession_and_decoys_like_their_targets(better, worse, tagged):
    assert lead(tagged.format(worse), tagged.format(better)) == tagged.format(better)


def test_a_bare_accession_with_isoforms_is_a_reviewed_one():
    assert lead("Q9BQ29", "Q5VZM2", "Q5VZM2-2") == "Q5VZM2"


@pytest.mark.parametrize(
    ("better", "worse"),
    [
        ("tr|Z9|Z9_HUMAN Albumin", "tr|A1|A1_HUMAN Albumin (Fragment)"),
        ("sp|Q2|B_HUMAN Keratin PE=1 SV=1", "sp|A1|A_HUMAN Putative keratin PE=5 SV=1"),
        ("sp|P62805|H4_HUMAN Histone H4 PE=1", "sp|A0A0U1RRH7|H4L_HUMAN Histone H4-like PE=3"),
        ("A0A075B6H7 Immunoglobulin", "Q5T985 Inhibitor (Fragment)"),
        ("NP_9.1 titin isoform 1 [Homo sapiens]", "NP_1.1 titin isoform 12 [Homo sapiens]"),
        ("NP_9.1 tau isoform a [Homo sapiens]", "NP_1.1 tau isoform c [Homo sapiens]"),
        ("XP_9.1 tau isoform X1 [Sus scrofa]", "XP_1.1 tau isoform X2 [Sus scrofa]"),
        ("XP_9.1 tau [Sus scrofa]", "XP_1.1 tau, partial [Sus scrofa]"),
        ("XP_9.1 tau [Sus scrofa]", "XP_1.1 LOW QUALITY PROTEIN: tau [Sus scrofa]"),
        (
            "ENSP9.1 pep transcript_biotype:protein_coding",
            "ENSP1.1 pep transcript_biotype:nonsense_mediated_decay",
        ),
        ("ENSP9.1 pep chromosome:GRCh38:6:1:9:1", "ENSP1.1 pep scaffold:GRCh38:HSCHR6_MHC_COX_CTG1:1:9:1"),
    ],
)
@pytest.mark.parametrize("tag", ["", "rev_"])
def test_by_header(better, worse, tag):
    entries = [Entry(worse, "MAAAK"), Entry(better, "MAAAK")]
    assert lead(*(tag + entry.accession for entry in entries), entries=entries) == tag + entries[1].accession


def test_the_longer_of_two_ensembl_proteins_leads():
    entries = [Entry("ENSP1.1 pep", "AAAK"), Entry("ENSP9.1 pep", "MCCCKAAAK")]
    assert lead("ENSP1.1", "ENSP9.1", entries=entries) == "ENSP9.1"


def test_a_short_accession_finds_its_entry():
    entries = [
        Entry("tr|B4E1Z4|B4E1Z4_HUMAN C2 (Fragment)", "AAAK"),
        Entry("tr|E7ETN3|E7ETN3_HUMAN C2", "AAAK"),
    ]
    assert lead("B4E1Z4", "E7ETN3", entries=entries) == "E7ETN3"
    psms = graph({"CON__E7ETN3": [1]})
    assert list(annotate_groups(infer_groups(psms).groups, psms, entries)["description"]) == ["C2"]


def test_evidence_goes_before_the_name():
    groups = infer_groups(graph({"sp|P1|A": [1], "tr|Q1|B": [1, 2]})).groups
    assert list(groups["group"]) == ["tr|Q1|B"]


def test_a_cluster_of_equal_groups_is_led_by_the_better_name():
    psms = graph({"sp|P1|A": [1, 2, 3], "sp|P1-2|A": [1, 2, 4]})
    assert list(scaffold_cluster(psms, infer_groups(psms).groups).groups["group"]) == ["sp|P1|A"]


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ([["Z"], ["A"]], "Z"),
        ([["Z", "A"]], "A"),
        ([["tr|Z|Z"], ["sp|A|A"]], "sp|A|A"),
        ([["tr|Z|Z"], ["sp|A|A", "tr|Z|Z"]], "tr|Z|Z"),
    ],
    ids=["the earlier file", "not the order within one", "files that are no tiers", "tiers"],
)
def test_by_file(files, expected, cli, tmp_path):
    for number, names in enumerate(files):
        (tmp_path / f"{number}.fasta").write_text("".join(f">{name}\nMPEPCK\n" for name in names))
    proteins = ";".join(name for names in files for name in names)
    (tmp_path / "psms.tsv").write_text(f"peptide\tproteins\nPEPCK\t{proteins}\n")
    inputs = ["--psms", "psms.tsv", "--fasta", *sorted(tmp_path.glob("*.fasta"))]
    cli("parsimony", *inputs, "--output", "groups.tsv")
    cli("run", *inputs, "--output-dir", "run")
    assert [*read("groups.tsv")["group"], *read("run/groups.tsv")["group"]] == [expected] * 2
