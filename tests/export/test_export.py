import networkx as nx
import pandas as pd
import pytest
from lxml import etree
from pyteomics import mass, mzid, mztab

from protsift import io
from protsift.inference import filter_groups, infer_groups, paw_cluster
from support import background, hits

FORMS = {
    "SAMPLER": "[+42.0106]-SAM[+15.9949]PLER",
    "CCCK": "C[+57.0215]CCK-[-0.9840]",
    "DDDK": "D[+123.4567]DDK",
    "FFFK": "[+79.9663]?FFFK",
}
ROWS = [
    *[("SAMPLER", "A;A2;B;SUB", 9.5)] * 30,
    ("CCCK", "A;A2;MID", 8),
    ("DDDK", "B", 7),
    ("EEEK", "C;MID", 6),
    ("FFFK", "C", 5),
    ("GGGK", "rev_<D&>", -1),
]


@pytest.fixture
def psms(cli):
    table = hits(
        *ROWS,
        peptidoform=[FORMS.get(row[0], row[0]) for row in ROWS],
        run=["one"] * 20 + ["two 2"] * 15,
        engine=["x"] * 34 + ["y"],
        spectrum=[f"controllerType=0 controllerNumber=1 scan={n}" for n in range(1, 35)] + ["index=3"],
        charge=2,
        q_value=0.001,
        pep=0.01,
        mass_error_ppm=3.0,
    )
    io.write_table(table, "psms.tsv")
    io.write_table(
        paw_cluster(
            table, infer_groups(table).groups.assign(q_value=0.005, description='=<a> "b"\tc')
        ).groups,
        "groups.tsv",
    )
    return table


def exported(cli, kind):
    cli("export", "--psms", "psms.tsv", "--groups", "groups.tsv", "--format", kind, "--output", "out.dat")
    return "out.dat"


def test_mzidentml_passes_the_schema(psms, cli, data):
    etree.XMLSchema(file=str(data / "schemas" / "mzIdentML1.2.0.xsd")).assertValid(
        etree.parse(exported(cli, "mzid"))
    )


def test_mzidentml_follows_the_rules_for_groups(psms, cli):
    tree = etree.parse(exported(cli, "mzid"))

    def terms(element):
        return {term.get("accession"): term.get("value") for term in element.iterchildren("{*}cvParam")}

    names = {protein.get("id"): protein.get("accession") for protein in tree.iter("{*}DBSequence")}
    found, clusters = [], {}
    for group in tree.iter("{*}ProteinAmbiguityGroup"):
        found.append(
            {
                names[one.get("dBSequence_ref")]: set(terms(one))
                for one in group.iterchildren("{*}ProteinDetectionHypothesis")
            }
        )
        clusters[next(iter(found[-1]))] = terms(group)["MS:1002407"]
        assert (terms(group)["MS:1002415"], terms(group)["MS:1002373"]) == ("true", "0.005")
    lead, same = {"MS:1002401", "MS:1002403"}, {"MS:1002401", "MS:1001594"}
    subset, subsumable = {"MS:1002402", "MS:1001596"}, {"MS:1002402", "MS:1001598"}
    assert found == [
        {"A": lead, "A2": same, "SUB": subset, "MID": subsumable},
        {"B": lead, "SUB": subset},
        {"C": lead, "MID": subsumable},
        {"rev_<D&>": lead},
    ]
    assert clusters == {"A": "1", "B": "1", "C": "2", "rev_<D&>": "3"}
    assert terms(tree.find(".//{*}ProteinDetectionList"))["MS:1002404"] == "4"


def test_pyteomics_reads_the_mzidentml(psms, cli):
    with mzid.MzIdentML(exported(cli, "mzid"), retrieve_refs=True, read_schema=False) as reader:
        items = [item for result in reader for item in result["SpectrumIdentificationItem"]]
    assert [item["PeptideSequence"] for item in items] == [row[0] for row in ROWS]
    assert [(one["location"], one["name"]) for one in items[0]["Modification"]] == [
        (0, "Acetyl"),
        (3, "Oxidation"),
    ]
    expected = mass.fast_mass("SAMPLER", charge=2) + (42.010565 + 15.994915) / 2
    assert items[0]["calculatedMassToCharge"] == pytest.approx(expected, abs=1e-5)


def test_pyteomics_reads_the_mztab(psms, cli):
    read = mztab.MzTab(exported(cli, "mztab"))
    assert (read.version, list(read.protein_table["accession"])) == ("1.0.0", ["A", "C", "rev_<D&>"])
    assert read.protein_table["ambiguity_members"].iloc[0] == "A2,B"
    assert len(read.spectrum_match_table) == sum(row[1].count(";") + 1 for row in ROWS)
    assert read.spectrum_match_table["modifications"].iloc[0] == "0-UNIMOD:1,3-UNIMOD:35"


@pytest.mark.parametrize("kind", ["mzid", "mztab"])
def test_our_import_returns_the_same_psms(psms, cli, kind):
    same = [name for name in psms if name != "score_name"]
    pd.testing.assert_frame_equal(io.read_psms([exported(cli, kind)])[same], psms[same], atol=0.01)


def test_networkx_reads_the_graph(psms, cli):
    graph = nx.read_graphml(exported(cli, "graphml"))
    name = nx.get_node_attributes(graph, "name")
    held = {
        name[node]: sorted(name[other] for other in graph[node])
        for node, kind in graph.nodes("kind")
        if kind == "protein"
    }
    assert held == {
        "A": ["CCCK", "SAMPLER"],
        "B": ["DDDK", "SAMPLER"],
        "C": ["EEEK +1"],
        "rev_<D&>": ["GGGK"],
    }
    assert [cluster for _, cluster in graph.nodes("cluster")][:3] == ["A", "A", "C"]


def test_mzidentml_keeps_the_lead_that_the_sure_peptides_chose(cli, data):
    rows = [("AAAK", "A;A-2;A-3", 50), ("CCCK", "A-2", 2), ("DDDK", "A-3", 2), ("EEEK", "", 1)]
    psms = hits(*rows, *background(), is_decoy=[None] * 3 + [True] + [None] * len(background()))
    io.write_table(psms, "psms.tsv")
    io.write_table(filter_groups(psms, infer_groups(psms).groups, 1), "groups.tsv")
    tree = etree.parse(exported(cli, "mzid"))
    etree.XMLSchema(file=str(data / "schemas" / "mzIdentML1.2.0.xsd")).assertValid(tree)
    names = {protein.get("id"): protein.get("accession") for protein in tree.iter("{*}DBSequence")}
    roles = [
        (names[one.get("dBSequence_ref")], [term.get("name") for term in one.iterchildren("{*}cvParam")])
        for one in tree.iter("{*}ProteinDetectionHypothesis")
    ]
    assert [role for role in roles if role[0].startswith("A")] == [
        ("A", ["leading protein", "group representative"]),
        ("A-2", ["non-leading protein", "marginally distinguished protein"]),
        ("A-3", ["non-leading protein", "marginally distinguished protein"]),
    ]
