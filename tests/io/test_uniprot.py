from pathlib import Path

import pytest

from protsift import InputError
from protsift.io.uniprot import read_records
from sequence_support import fasta, save

FLAT = """\
ID   TOY_HUMAN               Reviewed;          10 AA.
AC   P00001; P00009;
DE   RecName: Full=Toy {{ECO:0000305}};
GN   Name=TOY {{ECO:0000305}};
OS   Homo sapiens (Human).
OX   NCBI_TaxID=9606;
{}
SQ   SEQUENCE   10 AA;  1000 MW;  0000000000000000 CRC64;
     MADEFGHKST
//
"""


NEW = """\
FT   VARIANT         3
FT                   /note="D -> N (in dbSNP:rs1)"
FT   VARIANT         4
FT                   /note="E -> W (in COSMIC:1)"
FT   VARIANT         5..6
FT                   /note="FG -> AA"
FT   VARIANT         7
FT                   /note="Missing"
FT   VARIANT         8
FT                   /note="K -> KQ"
FT   VARIANT         P00001-2:9
FT                   /note="S -> Y"
FT   CONFLICT        2
FT                   /note="A -> C\""""


OLD = """\
FT   VARIANT       3      3       D -> N (in dbSNP:rs1).
FT                                /FTId=VAR_000001.
FT   VARIANT       4      4       E -> W (in COSMIC:1).
FT   VARIANT       5      6       FG -> AA.
FT   VARIANT       7      7       Missing.
FT   CONFLICT      2      2       A -> C."""


FEATURE = (
    '<feature type="sequence variant" evidence="{}"><original>{}</original><variation>{}</variation>'
    '<location {}><position position="{}"/></location></feature>'
)


XML = f"""<uniprot xmlns="https://uniprot.org/uniprot"><entry dataset="Swiss-Prot">
<accession>P00001</accession><name>TOY_HUMAN</name><gene><name type="primary">TOY</name></gene>
{FEATURE.format("1 2", "D", "N", "", 3)}{FEATURE.format(1, "E", "W", "", 4)}
{FEATURE.format("", "S", "Y", 'sequence="P00001-2"', 9)}
<evidence key="1"><source><dbReference type="COSMIC"/></source></evidence>
<evidence key="2"><source><dbReference type="PubMed"/></source></evidence>
<sequence length="10">MADEF GHKST</sequence></entry></uniprot>"""


PEFF = (
    "# PEFF 1.0\n>sp|P00001|TOY_HUMAN \\VariantSimple=(1:3|N|[cosmic curated][ExAC])(4|W|COSMIC (v9))(9|*) "
    "\\GName=TOY \\VariantComplex=(5|6|AA)(7|7|)\nMADEFGHKST\n"
)


@pytest.mark.parametrize(
    "text", [FLAT.format(NEW), FLAT.format(OLD), XML, PEFF], ids=["new", "old", "xml", "peff"]
)
@pytest.mark.parametrize("skip", [False, True])
def test_every_format_gives_the_same_substitutions(text, skip, cli):
    Path("in").write_text(text)
    Path("r.toml").write_text(
        'format = 1\nsources.s.path = "in"\ntiers = [{components = "s"}]\nmapping.components = "v"\n'
        f'[components.v]\nfrom = "s"\nvariants = true\nflank = 3\nskip_cosmic_only = {str(skip).lower()}'
    )
    cli("build-tiers", "--recipe", "r.toml", "--output-dir", "db")
    name = "sp|P00001|TOY_HUMAN"
    wanted = {name: "MADEFGHKST", f"{name}_D3N": "MANEFG"} | ({} if skip else {f"{name}_E4W": "MADWFGH"})
    assert fasta("db/mapping.fasta") == wanted
    assert "change=D3N start=1 GN=TOY\n" in Path("db/mapping.fasta").read_text()
    assert list(fasta("db/tier1.fasta")) == [name]


@pytest.mark.parametrize(
    ("text", "status", "problem"),
    [
        (FLAT.format(NEW)[:-3], 1, "in, line 1: this entry has no closing //"),
        (FLAT.format(NEW).replace("GHKST", "GHK"), 1, "in, line 1: this entry's sequence"),
        (FLAT.format(NEW).replace("5..6", "five"), 1, "in, line 1: this is no UniProt entry"),
        (XML[:-30], 1, "cut off"),
        (PEFF.replace("(9|*)", "(9|*"), 1, "in, line 2: '(9|*' is no"),
        (FLAT.format(NEW).replace("D -> N", "W -> N"), 0, "1 variants do not fit"),
        (PEFF.replace("(9|*)", "(11|A)"), 0, "1 variants do not fit"),
        (">P1\nMDEK\n", 0, "have no variants"),
    ],
)
def test_damaged_sources(text, status, problem, cli):
    Path("in").write_text(text)
    said = cli(
        "build-tiers", "--tier", save("t", A="MDEK"), "--variants", "in", "--output-dir", "db", status=status
    )
    assert problem in said.stderr


@pytest.mark.parametrize(
    "text",
    [
        FLAT.format("FT   CHAIN           1..10")
        .replace("Name=TOY {ECO:0000305};", "OrderedLocusNames=b1 {ECO:1, ECO:2}, b2; ORFNames=o1;")
        .replace("GN   ", "DE   Flags: Precursor; Fragment;\nGN   "),
        XML.replace('"primary">TOY', '"ordered locus">b1</name><name type="ORF">o1')
        .replace("<gene>", "<protein><submittedName><fullName>Toy</fullName></submittedName></protein><gene>")
        .replace('length="10"', 'length="10" fragment="single"'),
    ],
    ids=["flat", "xml"],
)
def test_a_fragment_and_a_locus_are_named_as_in_uniprots_fasta(text, tmp_path):
    (tmp_path / "in").write_text(text)
    [record] = read_records(tmp_path / "in", "s")
    assert record.entry.description.startswith("Toy (Fragment) ")
    assert record.entry.gene == "b1"


def test_a_peff_key_may_have_a_hyphen_and_decoys_are_refused(tmp_path):
    (path := tmp_path / "in").write_text(PEFF.replace("GName=TOY", "3D-Status=available"))
    [record] = read_records(path, "s")
    assert [variant.position for variant in record.variants] == [3, 4, 9, None, 7]
    path.write_text(PEFF.replace("1.0\n", "1.0\n# Decoy=true\n"))
    with pytest.raises(InputError, match="line 2: this PEFF holds decoys"):
        list(read_records(path, "s"))
