import pytest
from lxml import etree
from pyteomics import mass, mzid

from export_support import ROWS, exported
from protsift import io
from protsift.inference import filter_groups, infer_groups
from support import background, hits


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
