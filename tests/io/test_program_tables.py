"""The quirks of the tables that search engines and quantifying programs export."""

import io
import re

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pandas.testing import assert_frame_equal

from protsift.fdr import filter_psms
from samples import (
    DIANN,
    DISCOVERER,
    DISCOVERER_PEPTIDES,
    EVIDENCE,
    FORM,
    FRAGPIPE,
    MASCOT,
    MAXQUANT,
    METAMORPHEUS,
    MSFRAGGER,
    MSGF,
    PEPTIDESHAKER,
    PERCOLATOR,
    PIN,
    PSM_UTILS,
    SKYLINE,
    SPECTRONAUT,
    table,
)


def rows(psms, *names):
    return psms[list(names)].astype(object).where(psms[list(names)].notna(), None).to_numpy().tolist()


def with_columns(text, names, *cells):
    """A sample with further columns at its end, filled row by row."""
    lines = text.splitlines()
    return "".join(f"{line}\t{table(more)}" for line, more in zip(lines, (names, *cells), strict=True))


def test_msgf_without_scans(load):
    psms = load(MSGF, "\t10\t", "\t-1\t")
    assert rows(psms, "spectrum", "scan", "tryptic_termini")[0] == ["index=0", None, 2]


def test_msfragger_with_alternative_proteins(load):
    text = with_columns(MSFRAGGER, "alternative_proteins", "P4 four; a note@@P5", "", "")
    assert load(text, "\tproteins", "\tprotein", ";P2 two", "")["proteins"][0] == "P1;P4;P5"


@pytest.mark.parametrize(
    "respell",
    [
        lambda name: re.sub(r"\W", ".", name.replace("#", "X#")),  # R's make.names
        lambda name: (
            re.sub(r" \[(.*)\]", r" in \1", name).replace("#", "Number of").replace("/", "").replace(":", "")
        ),
    ],
    ids=["mangled by R", "R-friendly"],
)
@pytest.mark.parametrize("text", [DISCOVERER, DISCOVERER_PEPTIDES], ids=["PSMs", "peptide groups"])
def test_discoverer_headers_in_other_spellings(load, text, respell):
    header, _, body = text.partition("\n")
    respelled = "\t".join(map(respell, header.split("\t"))) + "\n" + body.replace("\t\t", "\tNA\t")
    assert_frame_equal(load(respelled).drop(columns="run"), load(text).drop(columns="run"))


def test_discoverer_reporters_and_an_n_in_front(load):
    psms = load(DISCOVERER, "[K].PEPTIDER.[-]\t", "[K].nEPTIDEc.[-]\tN-Term(TMTpro); C8(Methylthio)")
    assert rows(psms, "intensity_126", "intensity_127N") == [[100.5, 200], [None, 5]]
    assert psms["peptidoform"][1] == "[+304.2071]-NEPTIDEC[+45.9877]"


def test_discoverer_without_a_file_name_goes_by_its_id(load):
    assert set(load(DISCOVERER, "Spectrum File", "Other")["run"]) == {"F1"}


def test_discoverer_without_q_values_keeps_what_it_is_confident_of(load):
    psms = load(DISCOVERER, "DECOY_", "", "Percolator PEP", "Other", "High\t[K].PEP", "Low\t[K].PEP")
    assert filter_psms(psms)["peptide"].tolist() == ["SAMPLCK"]


def test_a_peptide_that_a_contaminant_shares_does_not_make_the_other_protein_one(load):
    text = table(
        "Sequence | Master Protein Accessions | Contaminant | First Scan",
        "AAAAK | TRYP | True | 1",
        "CCCCK | ACTB; ACTB_BOVIN | True | 2",
        "DDDDK | ACTB | False | 3",
    )
    assert load(text)["is_contaminant"].tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("listed", "form"),
    [
        ("2xPhospho [T4(99.1); S/T]", "[+79.9663]?PEPT[+79.9663]IDER"),
        ("1xPhospho []; 1xLabel:13C(6)15N(4) [R8]", "[+79.9663]?PEPTIDER[+10.0083]"),
    ],
)
def test_discoverer_modifications_of_open_place(load, listed, form):
    assert form in set(load(DISCOVERER_PEPTIDES, "[-]\t\t", f"[-]\t{listed}\t")["peptidoform"])


@pytest.mark.parametrize(
    ("listed", "positions", "proteins"),
    [
        ("P1_A6T,V17A, P2", "21; 101", "P1_A6T,V17A;P2"),
        ("P1_A6T,V17A", "21", "P1_A6T,V17A"),
        ("P1,P2", "21;101", "P1;P2"),
    ],
)
def test_peptideshaker_has_one_accession_for_each_position(load, listed, positions, proteins):
    assert load(PEPTIDESHAKER, "P1, P2", listed, "21; 101", positions)["proteins"][0] == proteins


def test_peptideshaker_modification_at_several_places(load):
    psms = load(PEPTIDESHAKER, "PEPTIDER\t1\t", "PEPTIDER\t1\tMethylation of E (2, 7)")
    assert psms["peptidoform"][1] == "PE[+14.0157]PTIDE[+14.0157]R"
    assert psms["prefiltered"].tolist() == [True, False]


def test_metamorpheus_ambiguous_sequences_tie(load):
    psms = load(METAMORPHEUS, "PEPTIDER\tDECOY_P3\tD", "PEPTIDER|PEPTLDER|EPPTIDER\tP3|P4|DECOY_P5\tT|T|D")
    assert rows(psms[1:], "peptide", "proteins", "is_decoy") == [
        ["EPPTIDER", "DECOY_P5", True],
        ["PEPTIDER", "P3;P4", False],
    ]
    assert filter_psms(psms, 1)["peptide"].tolist() == ["SAMPLCK"]


def test_metamorpheus_has_a_row_for_each_precursor_of_a_spectrum(load):
    assert len(filter_psms(load(METAMORPHEUS, "r1\t11", "r1\t10"), 1)) == 2


def test_mascot_with_unassigned_hits_and_queries(load):
    header = next(line for line in MASCOT.splitlines(keepends=True) if line.startswith("prot_hit_num"))
    more = table("Peptide matches not assigned to protein hits | --------") + header
    more += table("| | 13 | 1 | 400 | 2 | 9 | CCCCK | | | a title", "Queries | --------", "1 | 400 | 2+ | 5")
    assert rows(load(MASCOT + more)[:1], "run", "spectrum", "proteins") == [["peaks", "query=13", ""]]


def test_mascot_of_before_the_sections_of_modifications(load):
    named = table(
        "Fixed modifications | Carbamidomethyl (C)", "Variable modifications | Oxidation (M),Acetyl (N-term)"
    )
    text = MASCOT[: MASCOT.index("Fixed mod")] + named + MASCOT[MASCOT.index("Protein hits") :]
    assert load(text)["peptidoform"][0] == FORM


def test_psm_utils_as_parquet_has_real_lists(load):
    columns = {
        "peptidoform": ["PEPK/2"],
        "spectrum_id": ["7"],
        "score": [1.5],
        "protein_list": [["P2", "P1"]],
    }
    columns["metadata"] = pa.array([[("a", "b")]], pa.map_(pa.string(), pa.string()))
    stream = io.BytesIO()
    pq.write_table(pa.table(columns), stream)
    assert rows(load(stream.getvalue()), "scan", "charge", "proteins") == [[7, 2, "P1;P2"]]


def test_psm_utils_keeps_its_engines_apart(load):
    assert load(PSM_UTILS, "]\tsage\nPEP", "]\tcomet\nPEP")["engine"].tolist() == ["comet", "sage"]


def test_psm_utils_has_no_observed_mz_for_tandem(load):
    psms = load(PSM_UTILS, "]\tsage\nPEP", "]\tX!Tandem\nPEP")
    assert psms["observed_mz"].fillna(0).tolist() == [0, 319.4943]


def test_sage_as_text_keeps_every_tmt_channel(load):
    psms = load(
        "peptide\tproteins\tnum_proteins\tfilename\tscannr\tlabel\thyperscore\ttmt_1\ttmt_2\n"
        "AAAK\tP1\t1\ta.mzML\tscan=1\t1\t30\t100\t200\n"
    )
    assert rows(psms, "intensity_1", "intensity_2") == [[100, 200]]


def test_sage_as_parquet_has_flags_and_a_list_of_reporters(load):
    frame = pd.DataFrame(
        {"filename": "a.mzML", "scannr": ["1", "2"], "peptide": ["AAAK", "CCCK"], "proteins": ["P1", "P2"]}
        | {"num_proteins": 1, "is_decoy": [False, True], "semi_enzymatic": [True, False], "hyperscore": 9.0}
        | {"reporter_ion_intensity": [[5.0, 0.0, 7.0], None]}
    )
    psms = load(frame.to_parquet())
    assert rows(psms, "is_decoy", "feature_semi_enzymatic", "intensity_1", "intensity_3") == [
        [False, 1, 5, 7],
        [True, 0, None, None],
    ]


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("Quan Usage | liver | NA | NA", ["liver", "NA_2", "NA_3"]),
        ("Quan Usage | Intensity a | Intensity b | SNR a", ["a", "b"]),
    ],
)
def test_fragpipe_reporters(load, names, expected):
    psms = load(with_columns(FRAGPIPE, names, "true | 1 | 2 | 3", "true | 4 | 5 | 6"))
    assert {name: psms[name][0] for name in psms.filter(like="intensity")} == {
        f"intensity_{name}": number for number, name in enumerate(expected, 1)
    }


def test_maxquant_reporters_are_the_corrected_ones(load):
    names = "Reporter intensity corrected 1 | Reporter intensity 1 | Reporter intensity count 1"
    psms = load(with_columns(MAXQUANT, names, "5 | 6 | 1", "0 | 0 | 0"))
    assert rows(psms, *psms.filter(like="intensity")) == [[5], [None]]


def test_a_match_between_runs_has_no_spectrum_and_passes_with_its_peptide(load, caplog):
    matched = table(
        "SAMPLCK | _(ac)SAM(ox)PLCK_ | P1;P2 | P1 | MULTI-MATCH | r2 | 2 | 432.7 | 863.3881 | 2.5 | 0 | | "
        "NaN | 70 | | 2"
    )
    psms = load(EVIDENCE + matched)
    assert rows(psms, "spectra", "intensity") == [[3, 1500], [1, None], [0, 70]]
    assert not caplog.records
    # (0 decoys + 1) / 3 spectra; with the decoy it is 2 / 3.
    assert rows(filter_psms(psms, 0.5), "run", "q_value") == [["r1", 1 / 3], ["r2", 1 / 3]]


def test_diann_decoys_have_their_targets_accessions(load):
    text = with_columns(DIANN, "Decoy", "0", "1")
    assert set(load(text, "DECOY_P3", "P1")["proteins"]) == {"P1;P2", "DECOY_P1"}


def test_each_label_of_a_precursor_has_a_column(load):
    twice = DIANN[: DIANN.rindex("D:")] + DIANN.splitlines(keepends=True)[1].replace("1500", "30")
    psms = load(with_columns(twice, "Channel", "L", "H"))
    assert psms[["intensity_L", "intensity_H"]].sum().tolist() == [1500, 30]


def test_spectronaut_values_that_are_words_or_imputed(load):
    text = with_columns(SPECTRONAUT, "EG.IsImputed", "True", "True", "False")
    assert "intensity" not in load(text, "0.1\t3\t20", "Filtered\t3\tFiltered")


def test_skyline_with_only_transitions_says_what_to_add(load, caplog):
    assert len(load(SKYLINE, "TotalArea", "Area")) == 2
    assert "add Total Area" in caplog.text


def test_commas_between_the_proteins_of_percolator(load):
    assert load(PERCOLATOR, "P1\tP2", "P1,decoy_P4,P2")["proteins"][0] == "P1;P2"
    assert load(PERCOLATOR, "P1\tP2", "P1 kinase, mitochondrial")["proteins"][0] == "P1"
    assert load(PERCOLATOR, "P1\tP2", "P1_A6T,V17A\tP2")["proteins"][0] == "P1_A6T,V17A;P2"


def test_percolator_with_a_column_behind_the_proteins(load):
    psms = load(with_columns(PERCOLATOR, "rt", "12.5", "13.5"))
    assert rows(psms, "proteins", "pep") == [["P1;P2", 0.002], ["DECOY_P3", 0.9]]


def test_mokapot_with_underscores_in_its_names(load):
    text = table(
        "SpecId | ScanNr | Peptide | mokapot_score | mokapot_qvalue | mokapot_posterior_error_prob | "
        "Proteins",
        "a_1_2_1 | 1 | K.SAMPLER.A | 2 | 0.001 | 0.004 | P1 | P2",
    )
    assert rows(load(text), "proteins", "q_value", "pep") == [["P1;P2", 0.001, 0.004]]


def test_sages_pin_file_from_a_peak_list(load):
    text = table(
        "SpecId | Label | ScanNr | FileName | z=2 | ln(hyperscore) | posterior_error | Peptide | Proteins",
        "7 | 1 | b.31.31.2 | b.mgf | 1 | 3 | -4 | SAMPLER | P1;P2",
    )
    psms = load(text)
    assert rows(psms, "run", "scan", "charge", "proteins") == [["b", 31, 2, "P1;P2"]]
    assert psms["pep"][0] == pytest.approx(1e-4)
    assert "feature_posterior_error" not in psms  # it was fitted to the decoys


def test_a_pin_file_of_unknown_features_goes_by_the_best(load, refusal, caplog):
    assert "no score of it is known" in refusal(PIN, "Xcorr", "own")
    labels = [1] * 200 + [1, -1] * 100
    lines = [
        f"a_{n}_2_1 | {label} | {n} | {n % 7} | {n} | {label} | AAAK | P{n}" for n, label in enumerate(labels)
    ]
    psms = load(table("SpecId | Label | ScanNr | noise | error | leak | Peptide | Proteins", *lines))
    assert set(psms["score_name"]) == {"-error"}
    assert "'error' tells targets from decoys best" in caplog.text


def test_msgf_from_a_converter_that_writes_commas(load):
    assert load(MSGF, ";P2", ", P2")["proteins"][0] == "P1;P2"


def test_every_accession_of_a_maxquant_decoy_is_one(load):
    assert load(EVIDENCE, "DECOY_P3", "REV__P3;more")["proteins"][1] == "DECOY_more;REV__P3"


def test_peptideshaker_without_a_score_keeps_what_it_validated(load):
    assert filter_psms(load(PEPTIDESHAKER, "Confidence [%]", "Other"))["peptide"].tolist() == ["SAMPLCK"]
