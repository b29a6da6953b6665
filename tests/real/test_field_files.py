"""Results as people's software wrote them, against the counts of a separate reading."""

import shutil

import pandas as pd
import pytest
from pyteomics.proforma import ProForma

from protsift.cli.main import main
from protsift.fdr import filter_psms
from protsift.io import read_psms
from support import read

FILES = [
    "comet_2020.mzid.gz",
    "diann_report.parquet",
    "diann_report.tsv.gz",
    "discoverer_peptide_groups.txt.gz",
    "discoverer_psms.txt.gz",
    "discoverer_psms_r_headers.tsv.gz",
    "luciphor.idXML.gz",
    "mascot.csv.gz",
    "mascot.mzid.gz",
    "maxquant_evidence.txt.gz",
    "maxquant_peptides.txt.gz",
    "merged.idXML.gz",
    "metamorpheus.pin.gz",
    "metamorpheus.psmtsv.gz",
    "msfragger.tsv.gz",
    "msgf.tsv.gz",
    "mzidlib_combined.mzid.gz",
    "openms_lfq.mzTab.gz",
    "peaks.csv.gz",
    "peptideshaker_six_runs.tabular.gz",
    "peptideshaker_unvalidated.tabular.gz",
    "percolator.xml.gz",
    "psm_utils.tsv.gz",
    "quantms.mzTab.gz",
    "sage.parquet",
    "sage_lfq.tsv.gz",
    "spectronaut.csv.gz",
]
WITHOUT_AN_FDR = ("comet_2020.mzid.gz", "mascot.csv.gz", "msfragger.tsv.gz")
WITH_COMMAS_IN_ACCESSIONS = "peptideshaker_six_runs.tabular.gz"


def test_no_file_is_left_out(data):
    assert sorted(read(data / "field" / "expected.tsv")["file"]) == FILES


@pytest.mark.parametrize("name", FILES)
def test_each_imports_with_no_option(name, data, cli):
    expected = read(data / "field" / "expected.tsv").set_index("file").loc[name]
    shutil.copy(data / "field" / name, "dataset.dat")
    cli("import-psms", "--psms", "dataset.dat", "--output", "psms.tsv")
    psms = read("psms.tsv")
    assert psms["peptide"].str.replace("I", "L").nunique() == expected["peptides"]
    assert psms["run"].nunique() == expected["runs"]
    # Repeated rows are joined, and a peptide that a target has too loses its decoy accessions.
    decoys = psms[psms["is_decoy"]]
    rows = decoys["peptide"].nunique() if expected["shape"] == "wide" else len(decoys)
    assert rows == pytest.approx(expected["decoy_rows"], rel=0.035)
    if pd.notna(expected["accessions"]) and name != WITH_COMMAS_IN_ACCESSIONS:
        accessions = psms["proteins"].dropna().astype(str).str.split(";").explode().nunique()
        assert accessions == pytest.approx(expected["accessions"], rel=0.005)


def test_peptideshaker_gives_as_many_accessions_as_positions(data):
    """Its variant proteins are called like NP_036071_A69T,V177A. The separate reading cut those apart."""
    path = data / "field" / WITH_COMMAS_IN_ACCESSIONS
    report, psms = read(path), read_psms([path])
    positions = report["Position"].astype(str).str.count(";").groupby(report["Sequence"]).max() + 1
    ours = psms["proteins"].astype(str).str.count(";").groupby(psms["peptide"].astype(str)).max() + 1
    assert ours.to_dict() == positions.to_dict()


@pytest.mark.parametrize("name", FILES)
def test_each_goes_through_run_or_says_what_is_missing(name, data, tmp_path, capsys):
    status = main(["run", "--psms", str(data / "field" / name), "--output-dir", str(tmp_path)])
    said = capsys.readouterr().err
    assert status == (name in WITHOUT_AN_FDR)
    if status:
        assert "have no decoys and no q_value" in said
    else:
        assert len(read(tmp_path / "groups.tsv")) or "is out of reach" in said


def test_comets_peptides_weigh_what_was_observed(data):
    """Its mzIdentML has the alkylation in the protocol only. The precursor may be a heavier isotope."""
    psms = read_psms([data / "field" / "comet_2020.mzid.gz"])
    calculated = [ProForma.parse(form).mass for form in psms["peptidoform"]]
    observed = (psms["observed_mz"] - 1.007276) * psms["charge"]
    assert observed.tolist() == pytest.approx(calculated, abs=3.1)


def test_figures_that_were_wrong(data, cli):
    folder = data / "field"
    assert read_psms([folder / "quantms.mzTab.gz"])["is_contaminant"].sum() == 20
    assert read_psms([folder / "msfragger.tsv.gz"])["modified"].sum() == 382
    assert len(filter_psms(read_psms([folder / "luciphor.idXML.gz"]))) == pytest.approx(160, abs=5)
    assert len(filter_psms(read_psms([folder / "metamorpheus.pin.gz"]))) > 4000
    cli("run", "--psms", folder / "peptideshaker_unvalidated.tabular.gz", "--output-dir", "out")
    assert (~read("out/groups.tsv")["is_decoy"]).sum() == pytest.approx(800, abs=20)


@pytest.mark.parametrize(
    ("name", "column", "is_ours"),
    [
        ("prest/combined_ion.tsv.gz", " Spectral Count$", "^spectra$"),
        ("prest/combined_ion.tsv.gz", " Intensity$", "^intensity$"),
        ("ecoli_in_human/peptides.txt.gz", "^Intensity .", "^intensity$"),
    ],
)
def test_unfolding_loses_nothing(data, name, column, is_ours):
    path = data / "intensities" / name
    total = pd.read_csv(path, sep="\t", low_memory=False).filter(regex=column).sum().sum()
    assert read_psms([path]).filter(regex=is_ours).sum().sum() == pytest.approx(total)
