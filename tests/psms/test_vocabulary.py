"""Scores and modifications that only the vocabularies know, checked against psims's own reading of them."""

import gzip
import re
import subprocess
import sys
from importlib.resources import files

import pytest
from psims.controlled_vocabulary import ControlledVocabulary

from protsift import arrays
from protsift.fdr import filter_psms
from protsift.io import read_psms
from protsift.psms import modifications as mods
from protsift.psms import notation, vocabulary
from protsift.psms.scores import from_vocabulary
from samples import IDXML, MZIDENTML, PEPXML


@pytest.fixture
def scored_by(tmp_path):
    """A search whose only score has this name: 0.001 for the target, and 0.1 for the decoy."""

    def load(name, text=MZIDENTML):
        only = re.sub('<cvParam accession="MS:1002049".*?/>', "", text).replace("MS-GF:SpecEValue", name)
        (tmp_path / "a.mzid").write_text(only)
        return read_psms([tmp_path / "a.mzid"])

    return load


@pytest.mark.parametrize(
    ("name", "is_lower"),
    [
        *((name, False) for name in ("Byonic:Score", "ZCore:probScore", "SpectrumMill:SPI", "IdentiPy:RHNS")),
        *(
            (name, True)
            for name in ("Byonic:Peptide LogProb", "ProSight:spectral P-score", "TopPIC:spectral FDR")
        ),
        *((name, True) for name in ("PSM-level FDRScore", "Andromeda:PEP", "MS:1002054", "Phenyx:PepPvalue")),
    ],
)
def test_a_score_of_psi_ms_is_used_with_its_direction(scored_by, name, is_lower, caplog):
    psms = scored_by(name)
    assert (psms["score"][0] > psms["score"][1]) == is_lower
    assert not caplog.records


def test_every_term_that_names_a_score_or_a_chance_is_known():
    with gzip.open(files("psims") / "controlled_vocabulary" / "vendor" / "psi-ms.obo.gz") as stream:
        terms = ControlledVocabulary.from_obo(stream).terms.values()
    names = [
        term.name.replace("\\", "")
        for term in terms
        if term.id.startswith("MS:") and term.is_of_type("MS:1002347")
    ]
    wanted = [
        name for name in names if re.search(r"(?i)(score|[eqp][- ]?value|PEP|xcorr|probability)$", name)
    ]
    assert len(wanted) > 80
    assert set(from_vocabulary(wanted)) == set(wanted)
    assert not from_vocabulary(["Mascot:identity threshold", "number of matched peaks", "my own score"])


@pytest.mark.parametrize(
    "name", ["OpenMS:Target-decoy PSM q-value", "ProSight:spectral Q-value", "MS-GF:QValue"]
)
def test_a_q_value_term_filters_a_file_without_decoys(scored_by, name):
    psms = scored_by(name, MZIDENTML.replace("DECOY_", "").replace('isDecoy="true"', ""))
    assert filter_psms(psms)["peptide"].tolist() == ["SAMPLCK"]


def test_a_score_about_the_site_does_not_rank_the_matches(tmp_path):
    text = IDXML.replace(
        '"expect" higher_score_better="false"', '"Luciphor_delta_score" higher_score_better="true"'
    )
    text = re.sub(r'<PeptideHit score="5".*\n', "", text).replace(
        'name="xcorr" value="3.5"', 'name="q-value" value="0.01"'
    )
    (tmp_path / "a.idXML").write_text(text)
    assert set(read_psms([tmp_path / "a.idXML"])["score_name"]) == {"-log10(q-value)"}


@pytest.mark.parametrize(
    ("written", "form"),
    [  # The masses follow from the formulas: C4H6O2, K for H, H(-3)N(-1) and CH2.
        ("AK[UNIMOD:1849]R", "AK[+86.0368]R"),
        ("AK(hydroxyisobutyryl)R", "AK[+86.0368]R"),
        ("AE[Cation:K]R", "AE[+37.9559]R"),
        ("AN[Formula:H-3N-1]R", "AN[-17.0265]R"),
        ("AH[UniProt:Tele-methylhistidine on H]R", "AH[+14.0157]R"),
        ("AK[MOD:00085]R", "AK[+14.0157]R"),
    ],
)
def test_a_modification_that_the_short_table_lacks(written, form):
    assert notation.read_peptides(arrays.strings([written])).peptidoform[0].as_py() == form


def test_the_short_table_agrees_with_unimod():
    for known in mods.KNOWN:
        assert vocabulary.modification_mass(f"UNIMOD:{known.unimod}") == pytest.approx(known.mass, abs=2e-6)


def test_an_ordinary_search_loads_no_vocabulary(tmp_path):
    (tmp_path / "a.xml").write_text(PEPXML)
    code = (
        "import sys; from protsift import io; from protsift.psms import vocabulary; vocabulary._shipped = "
        "None; io.read_psms([sys.argv[1]]); print('psims' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code, tmp_path / "a.xml"], text=True) == "False\n"
