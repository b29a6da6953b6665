"""Public search results: counts from a separate implementation, and agreement with pyteomics."""

import gzip
import math
import re
import shutil
from collections import defaultdict
from importlib.resources import files

import pytest
from psims.controlled_vocabulary import ControlledVocabulary
from pyteomics import mass, mzid, mztab, pepxml, tandem

from protsift.io import read_psms
from support import read

PEPTIDES = {
    **{"cow_comet.pep.xml.gz": 173, "cow_myrimatch.pepXML.gz": 397, "cow_msgf.mzid.gz": 106},
    **{
        "msfragger.pepxml.gz": 25,
        "massive.mzTab.gz": 587,
        "tide.target.txt.gz": 9692,
        "tide.decoy.txt.gz": 10173,
    },
    **{"crux.sqt.gz": 269, "xtandem.t.xml.gz": 252, "percolator.pin.gz": 18001, "comet.txt.gz": 667},
    **{"openms.idXML.gz": 1195, "comet_no_namespace.pepXML.gz": 140, "sage.tsv": 1, "maxquant_msms.txt": 5},
    **{"peptideprophet.pep.xml.gz": 5, "dtaselect_filter.txt": 88, "xtandem.mzid.gz": 153},
}
COWS = [name for name in PEPTIDES if name.startswith("cow")]


@pytest.mark.parametrize("name", PEPTIDES)
def test_each_imports_with_no_option(name, data, cli):
    shutil.copy(data / "formats" / name, "dataset.dat")
    cli("import-psms", "--psms", "dataset.dat", "--output", "psms.tsv")
    assert read("psms.tsv")["peptide"].str.replace("I", "L").nunique() == PEPTIDES[name]


def test_fragpipe_tables(data):
    paths = sorted((data / "prest").glob("fragpipe_*"))
    rows = {path.name[9:11]: gzip.decompress(path.read_bytes()).count(b"\n") - 1 for path in paths}
    assert len(rows) == 9
    assert read_psms(paths)["run"].value_counts().to_dict() == rows


def test_three_engines_line_up_though_their_scans_differ(data):
    psms = read_psms(data / "formats" / name for name in COWS)
    assert set(psms["run"]) == {"201208-378803"}
    spectra = {engine: set(rows["spectrum"]) for engine, rows in psms.groupby("engine")}
    assert len(set.intersection(*spectra.values())) > 0.9 * min(map(len, spectra.values()))
    one = psms[psms["spectrum"] == "sample=1 period=1 cycle=1204 experiment=3"].fillna({"scan": 0})
    assert dict(zip(one["engine"], one["scan"], strict=True)) == {"Comet": 32, "MyriMatch": 31, "MS-GF+": 0}
    one = one[one["peptide"] == "YICDNQDTISSK"]
    forms = dict(zip(one["engine"], one["peptidoform"], strict=True))
    assert forms["MS-GF+"] == "YIC[+58.0055]DN[+0.9840]QDTISSK"  # the files differ on the site
    assert forms["MyriMatch"] == "YIC[+58.0055]DNQ[+0.9840]DTISSK"


@pytest.mark.parametrize("name", COWS)
def test_each_cow_file_goes_through_run(name, data, cli):
    folder = data / "formats"
    said = cli("run", "--psms", folder / name, "--fasta", folder / "cow.fasta", "--output-dir", "out").stderr
    assert len(read("out/groups.tsv")) or "reach" in said


def agree(path, hits, key):
    """`hits` are pyteomics' spectrum, peptide, proteins, scores and total of shifts."""
    proteins, theirs = defaultdict(set), defaultdict(list)
    for spectrum, peptide, accessions, scores, shift in hits:
        proteins[peptide.replace("I", "L")] |= {name.split()[0] for name in accessions}
        theirs[spectrum, peptide.replace("I", "L")].append((scores, shift))
    ours = read_psms([path]).to_dict("records")
    assert sorted((row[key], row["peptide"].replace("I", "L")) for row in ours) == sorted(theirs)
    for row in ours:
        peptide = row["peptide"].replace("I", "L")
        listed, lost = set(row["proteins"].split(";")), proteins[peptide] - set(row["proteins"].split(";"))
        assert listed <= proteins[peptide]
        assert all(re.match("XXX_|decoy_|rev_|Rnd", name) and not row["is_decoy"] for name in lost)
        shifts = [float(shift) for shift in re.findall(r"\[(.*?)\]", row["peptidoform"])]
        assert any(
            scores
            and all(math.isclose(row[f"feature_{name}"], value) for name, value in scores.items())
            and abs(sum(shifts) - shift) <= 0.002 * max(1, len(shifts))
            for scores, shift in theirs[row[key], peptide]
        ), row


@pytest.mark.parametrize("name", [name for name in PEPTIDES if "pep" in name.lower()])
def test_pepxml_agrees_with_pyteomics(name, data):
    def hits(stream):
        for query in pepxml.PepXML(stream, use_index=False):
            for hit in (hit for hit in query.get("search_hit", ()) if hit["hit_rank"] == 1):
                bare = [1.007825, *(mass.std_aa_mass[letter] for letter in hit["peptide"]), 17.00274]
                shift = sum(mod["mass"] - bare[mod["position"]] for mod in hit["modifications"])
                names = [protein["protein"] for protein in hit["proteins"]]
                yield query["start_scan"], hit["peptide"], names, hit["search_score"], shift

    with gzip.open(data / "formats" / name) as stream:
        agree(data / "formats" / name, hits(stream), "scan")


@pytest.mark.parametrize("name", ["cow_msgf.mzid.gz", "xtandem.mzid.gz"])
def test_mzidentml_agrees_with_pyteomics(name, data):
    def every(tag):  # its own look-up of references takes minutes
        with gzip.open(data / "formats" / name) as stream:
            reader = mzid.MzIdentML(stream, cv=vocabulary, use_index=False, retrieve_refs=False)
            return {found["id"]: found for found in reader.iterfind(tag)}

    def hits():
        peptides, evidences, proteins = map(every, ("Peptide", "PeptideEvidence", "DBSequence"))
        for result in every("SpectrumIdentificationResult").values():
            for item in (item for item in result["SpectrumIdentificationItem"] if item["rank"] == 1):
                scores = {
                    n.replace("\\", ""): v for n, v in item.items() if re.search("EValue|Score|Tandem", n)
                }
                peptide = peptides[item["peptide_ref"]]
                shift = sum(mod["monoisotopicMassDelta"] for mod in peptide.get("Modification", ()))
                found = [evidences[ref["peptideEvidence_ref"]] for ref in item["PeptideEvidenceRef"]]
                names = [proteins[evidence["dBSequence_ref"]]["accession"] for evidence in found]
                yield result["spectrumID"], peptide["PeptideSequence"], names, scores, shift

    # Without a vocabulary pyteomics would fetch one.
    with gzip.open(files("psims") / "controlled_vocabulary/vendor/psi-ms.obo.gz") as stream:
        vocabulary = ControlledVocabulary.from_obo(stream, import_resolver=lambda _: None)
    agree(data / "formats" / name, hits(), "spectrum")


def test_tandem_agrees_with_pyteomics(data):
    def hits(stream):
        for group in tandem.read(stream):
            spectrum = group["support"]["fragment ion mass spectrum"]["note"].split()[0]
            for protein in group["protein"]:
                found = protein["peptide"]
                scores = {name: found[name] for name in ("expect", "hyperscore")}
                shift = sum(residue["modified"] for residue in found.get("aa", ()))
                yield spectrum, found["seq"], [protein["note"]], scores, shift

    with gzip.open(data / "formats" / "xtandem.t.xml.gz") as stream:
        agree(data / "formats" / "xtandem.t.xml.gz", hits(stream), "spectrum")


def test_mztab_agrees_with_pyteomics(data):
    def hits(stream):
        for row in mztab.MzTab(stream).spectrum_match_table.to_dict("records"):
            scores = {"Mascot:score": row["search_engine_score[1]"]}
            scores["Scaffold:Peptide Probability"] = row["search_engine_score[4]"]
            terms = re.findall(r"UNIMOD:(\d+)", str(row["modifications"]))
            shift = sum({"4": 57.021464, "35": 15.994915}[term] for term in terms)
            yield row["spectra_ref"].partition(":")[2], row["sequence"], [row["accession"]], scores, shift

    with gzip.open(data / "formats" / "massive.mzTab.gz", "rt") as stream:
        agree(data / "formats" / "massive.mzTab.gz", hits(stream), "spectrum")
