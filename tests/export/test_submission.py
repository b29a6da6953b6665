import gzip
import math
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import obonet
import pandas as pd
import pytest
from lxml import etree
from networkx import descendants

from export_support import exported, forms, mzid, mztab, written
from protsift import InputError, export, io
from protsift.database import Entry
from protsift.inference import infer_groups


@pytest.mark.parametrize("kind", ["mzid", "mztab"])
def test_our_import_returns_the_same_psms(psms, cli, kind):
    same = [name for name in psms if name != "score_name"]
    pd.testing.assert_frame_equal(io.read_psms([exported(cli, kind)])[same], psms[same], atol=0.01)


VOCABULARIES = Path(find_spec("psims").origin).with_name("controlled_vocabulary") / "vendor"


def terms(tree, parent):
    return [(one.get("name"), one.get("value")) for one in tree.iterfind(f".//{{*}}{parent}/{{*}}cvParam")]


@pytest.mark.parametrize(
    ("columns", "threshold"),
    [
        ({"q_value": [0.002, 0.009], "peptide_q_value": [0.004, 0.03]}, ("PSM:FDR threshold", "0.009")),
        ({"q_value": [0.002, 0.2], "peptide_q_value": [0.004, 0.01]}, ("pep:FDR threshold", "0.01")),
        ({"q_value": [0.002, math.nan]}, ("PSM-level statistical threshold", "NaN")),
    ],
)
def test_the_threshold_is_what_the_q_values_show(columns, threshold):
    psms = forms("AAK", "CCK", **columns)
    unfiltered = ("protein group-level statistical threshold", "NaN")
    assert terms(mzid(psms), "Threshold") == [threshold, unfiltered]
    groups = infer_groups(psms).groups.assign(q_value=0.007)
    assert terms(mzid(psms, groups=groups), "Threshold")[1] == ("protein group-level global FDR", "0.007")
    assert "global FDR, 0.007]" in mztab(psms, groups=groups)[0]["false_discovery_rate"]


def test_the_observed_mz_is_the_instruments_or_is_not_stated():
    psms = forms("GGK", "AAK", observed_mz=[131.5834, math.nan], retention_time_sec=[61.5, math.nan])
    items = mzid(psms).iter("{*}SpectrumIdentificationItem")
    assert [item.get("experimentalMassToCharge") for item in items] == ["131.5834", "NaN"]
    rows = mztab(psms)[1]
    assert [(row["exp_mass_to_charge"], row["retention_time"]) for row in rows] == [
        ("131.5834", "61.5"),
        ("null", "null"),
    ]


@pytest.mark.parametrize(
    ("spectra", "names", "formats"),
    [
        (["b 2.mzML.gz", r"C:\raw\a.mgf", "blank.mgf"], ["a.mgf", "b 2.mzML.gz"], ["Mascot MGF", "mzML"]),
        (["b*.mgf", "raw/?.mzML"], ["a.mzML", "b 2.mgf"], ["mzML", "Mascot MGF"]),
        (["*.raw"], ["a.raw", "b 2.raw"], ["Thermo RAW"] * 2),
        (["*.ms2", "a=other.mzXML"], ["other.mzXML", "b 2.ms2"], ["ISB mzXML", "MS2"]),
    ],
)
def test_each_run_gets_its_peak_files_whole_name(spectra, names, formats):
    psms = forms("AAK", "CCK", run=["a", "b 2"])
    tree, (metadata, _) = mzid(psms, spectra=spectra), mztab(psms, spectra=spectra)
    assert [one.get("location") for one in tree.iter("{*}SpectraData")] == names
    assert terms(tree, "SpectraData/{*}FileFormat") == [(f"{name} format", None) for name in formats]
    assert [metadata[f"ms_run[{n}]-location"] for n in (1, 2)] == [f"file:///{name}" for name in names]


def test_a_run_without_its_peak_file_is_an_error():
    with pytest.raises(InputError, match=r"runs of the PSMs: b\. These files are of no run: c\.mgf"):
        mzid(forms("AAK", "CCK", run=["a", "b"]), spectra=["a.mgf", "c.mgf"])


@pytest.mark.parametrize(
    ("words", "problem"),
    [
        (["--spectra", "r"], "does not end like a peak file"),
        (["--spectra", "r.mgf", "r.mzML"], "two peak files"),
        (["--fixed-modifications", "Carbamidomethyl"], "takes SITE=NAME"),
        (["--fixed-modifications", "STY=Phospho"], "on one residue"),
        (["--fixed-modifications", "C=Nonsense"], "Unimod has no"),
        (["--fixed-modifications", "K=TMT", "K=GG"], "a site twice"),
    ],
)
def test_mistakes_in_the_options(cli, words, problem):
    io.write_table(psms := forms("AAK"), "psms.tsv")
    io.write_table(infer_groups(psms).groups, "groups.tsv")
    given = ("export", "--psms", "psms.tsv", "--groups", "groups.tsv", "--output", "out", *words)
    assert problem in cli(*given, status=2).stderr


THERMO = "controllerType=0 controllerNumber=1 scan=7"


@pytest.mark.parametrize(
    ("spectrum", "scan", "ids", "kind"),
    [
        ([THERMO], [7], [THERMO], "Thermo nativeID format"),
        (["index=3"], [9], ["index=3"], "multiple peak list nativeID format"),
        ([THERMO, ""], [7, 8], ["scan=7", "scan=8"], "scan number only nativeID format"),
        (["AAK/2"], [None], ["AAK/2"], "no nativeID format"),
        ([""], [None], ["unknown=1"], "no nativeID format"),
    ],
)
def test_the_ids_of_spectra_fit_their_format_and_none_is_made_up(spectrum, scan, ids, kind):
    tree = mzid(forms(*["AAK"] * len(ids), spectrum=spectrum, scan=scan))
    assert [one.get("spectrumID") for one in tree.iter("{*}SpectrumIdentificationResult")] == ids
    assert terms(tree, "SpectrumIDFormat") == [(kind, None)]


def test_a_match_between_runs_is_no_psm():
    metadata, rows = mztab(forms("AAK", "CCK", "DDK", run=list("abc"), spectra=[1, 0, 1]))
    assert [(row["sequence"], row["spectra_ref"]) for row in rows] == [
        ("AAK", "ms_run[1]:scan=1"),
        ("DDK", "ms_run[2]:scan=3"),
    ]
    assert metadata["ms_run[2]-location"] == "file:///c"


def test_the_database_places_each_peptide():
    entries = [Entry("P1 Albumin OS=Bos taurus OX=9913 GN=ALB", "MAIKCCRDDK")]
    psms, search = forms("MALK", "CCR", "DDK", "EEK"), {"entries": entries, "database": "cow.fasta"}
    expected = [("-", "C", "1", "4"), ("K", "D", "5", "7"), ("R", "-", "8", "10")]
    names = ("pre", "post", "start", "end")
    assert [tuple(map(row.get, names)) for row in mztab(psms, **search)[1]] == [*expected, ("null",) * 4]
    tree = mzid(psms, **search)
    assert {tuple(map(one.get, names)) for one in tree.iter("{*}PeptideEvidence")} == {*expected, (None,) * 4}
    assert tree.findtext(".//{*}Seq") == "MAIKCCRDDK"
    assert b"GN=ALB\t9913\tBos taurus\tcow.fasta\t" in written(export.write_mztab, psms, **search)


@pytest.mark.parametrize(
    ("engine", "score_name", "term", "value"),
    [
        ("Comet", "-log10(expect)", "Comet:expectation value", "0.001"),
        ("X! Tandem", "-log10(expect)", "X!Tandem:expect", "0.001"),
        ("MS-GF+", "-log10(SpecEValue)", "MS-GF:SpecEValue", "0.001"),
        ("MyriMatch", "mvh", "MyriMatch:MVH", "3.0"),
    ],
)
def test_a_score_is_also_given_as_the_engine_gave_it(engine, score_name, term, value):
    tree = mzid(forms("AAK", engine=engine, score_name=score_name))
    assert terms(tree, "SpectrumIdentificationItem")[0] == (term, value)
    assert terms(tree, "SoftwareName")[0] == (engine.replace(" ", ""), None)


@pytest.mark.parametrize(("score", "value"), [(3.0, "3.0"), (math.nan, None)])
def test_every_psm_has_the_term_without_which_openms_drops_it(score, value):
    tree = mzid(forms("AAK", score=score, q_value=math.nan))
    assert terms(tree, "SpectrumIdentificationItem") == [
        ("PSM-level search engine specific statistic", value)
    ]


@cache
def psi_ms():
    with gzip.open(VOCABULARIES / "psi-ms.obo.gz", "rt", encoding="utf-8") as stream:
        return obonet.read_obo(stream)  # without the obsolete terms


PARENTS = {
    "SpectraData/{*}FileFormat": {"MS:1000560"},
    "SpectrumIDFormat": {"MS:1000767", "MS:1001529"},
    "SpectrumIdentificationProtocol/{*}Threshold": {"MS:1002573"},
    "ProteinDetectionProtocol/{*}Threshold": {"MS:1002572", "MS:1002706"},
    "AdditionalSearchParams": {"MS:1002489"},
    "SpectrumIdentificationResult": {"MS:1001405"},
    "SpectrumIdentificationItem": {"MS:1001405"},
    "AnalysisSoftware[@id='ENGINE_0']/{*}SoftwareName": {"MS:1001456"},
}


@pytest.mark.parametrize("ending", ["mzML", "mgf", "raw", "d", "wiff", "ms2", "mzXML", None])
def test_terms_are_current_and_in_their_places(ending):
    psms = forms("[+123.4]-AAK", "[+42.0106]-CCK", engine="Comet", score_name="xcorr", retention_time_sec=9)
    tree = mzid(psms, spectra=[f"*.{ending}"] if ending else [])
    for term in tree.iterfind(".//{*}cvParam[@cvRef='PSI-MS']"):
        assert psi_ms().nodes[term.get("accession")]["name"] == term.get("name")
    for path, parents in PARENTS.items():
        used = [term.get("accession") for term in tree.iterfind(f".//{{*}}{path}/{{*}}cvParam")]
        assert used, path
        assert all(parents & descendants(psi_ms(), accession) for accession in used), path


@pytest.mark.parametrize("case", ["fixed", "named", "unknown_mass", "unplaced"])
def test_the_cases_pass_the_schema_and_keep_their_modifications(cli, data, case):
    file = data.parent / "cases" / "export-modifications" / f"{case}.tsv"
    cli("parsimony", "--psms", file, "--output", "groups.tsv")
    for kind in ("mztab", "mzid"):
        given = ("--format", kind, "--spectra", "a=50% [x].mzML", "--output", "out")
        cli("export", "--psms", file, "--groups", "groups.tsv", *given)
        again = io.read_psms(["out"])
        assert list(again["peptidoform"]) == list(io.read_psms([file])["peptidoform"])
        assert set(again["run"]) == {"50% [x]"}
    etree.XMLSchema(file=str(data / "schemas" / "mzIdentML1.2.0.xsd")).assertValid(etree.parse("out"))
