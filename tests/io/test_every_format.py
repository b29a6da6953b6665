"""What holds for every format, on one small search that each of them writes."""

import csv
import gzip
import io
import math
import random
import re

import pytest
from pandas.testing import assert_frame_equal

import fuzz
from protsift.io import Settings, read_psms, source, xml
from protsift.io.search import formats, hits
from protsift.io.search.table_format import TableFormat
from protsift.io.writer import write_rows
from samples import FORM, SEARCHES, WITHOUT_SPECTRA, parquet

SCORES = {
    **dict.fromkeys(["pepxml", "tandem", "idxml"], ("-log10(expect)", 3, 1)),
    "mzidentml": ("-log10(MS-GF:SpecEValue)", 3, 1),
    "mztab": ("-log10(X!Tandem:expect)", 3, 1),
    "comet": ("-log10(e-value)", 3, 1),
    "sqt": ("XCorr", 3.5, 1.5),
    "pin": ("Xcorr", 3.5, 1.5),
    "percolator": ("score", 3.5, 1.5),
    "mokapot": ("mokapot score", 3.5, 1.5),
    "crux": ("xcorr score", 3.5, 1.5),
    "sage": ("sage_discriminant_score", 3.5, 1.5),
    "fragpipe": ("PeptideProphet Probability", 0.99, 0.8),
    "maxquant": ("Score", 90, 30),
    "dtaselect": ("Prob Score", 9.5, 2.5),
    "paw": ("NewDisc", 5.5, 0.5),
    "peptide_table": ("score", 3.5, 1.5),
    "psm_table": ("s", 3.5, 1.5),
    "msgf": ("-log10(SpecEValue)", 3, 1),
    "msfragger": ("-log10(expectscore)", 3, 1),
    "discoverer": ("-log10(Percolator PEP)", 3, 1),
    "peptideshaker": ("Confidence [%]", 99, 80),
    "metamorpheus": ("Score", 3.5, 1.5),
    "peaks": ("-10lgP", 90, 30),
    "mascot": ("pep_score", 90, 30),
    "psm_utils": ("score", 3.5, 1.5),
    "percolator_xml": ("svm_score", 3.5, 1.5),
    "maxquant_evidence": ("Score", 90, 30),
    "maxquant_peptides": ("Score", 90, 30),
    "fragpipe_peptides": ("", math.nan, math.nan),
    "discoverer_peptides": ("XCorr", 3.5, 1.5),
    "sage_lfq": ("-log10(q_value)", 3, 1),
    "diann": ("-log10(PEP)", 3, 1),
    "spectronaut": ("-log10(EG.Qvalue)", 3, 1),
    "skyline": ("-log10(Detection Q Value)", 3, 1),
}
FILTERED = (
    *(
        "fragpipe",
        "fragpipe_peptides",
        "maxquant",
        "maxquant_evidence",
        "maxquant_peptides",
        "dtaselect",
        "paw",
    ),
    *("discoverer", "discoverer_peptides", "peptideshaker", "peaks"),
)
XML = ["pepxml", "mzidentml", "tandem", "idxml", "percolator_xml"]
SHARING_A_MODULE = {
    "comet": formats.comet.COMET,
    "crux": formats.comet.CRUX,
    "discoverer": formats.discoverer.PSMS,
    "discoverer_peptides": formats.discoverer.PEPTIDE_GROUPS,
    "fragpipe": formats.fragpipe.PSMS,
    "fragpipe_peptides": formats.fragpipe.PEPTIDES,
    "msfragger": formats.fragpipe.MSFRAGGER,
    "maxquant": formats.maxquant.MSMS,
    "maxquant_evidence": formats.maxquant.EVIDENCE,
    "maxquant_peptides": formats.maxquant.PEPTIDES,
    "percolator": formats.percolator.RESULTS,
    "percolator_xml": formats.percolator.XML,
    "pin": formats.percolator.PIN,
    "mokapot": formats.percolator.MOKAPOT,
    "sage": formats.sage.RESULTS,
    "sage_lfq": formats.sage.LFQ,
    "peptide_table": formats.generic.FORMAT,
}


def format_of(name):
    return SHARING_A_MODULE.get(name) or getattr(formats, name).FORMAT


every_format = pytest.mark.parametrize("name", SEARCHES)
TABLES = [name for name in SEARCHES if isinstance(format_of(name), TableFormat)]


def as_bytes(psms):
    stream = io.BytesIO()
    write_rows(psms, stream)
    return stream.getvalue()


def test_each_format_has_a_sample_and_knows_it(save):
    found = [formats.detect(source.Source(save(text)), Settings()) for text in SEARCHES.values()]
    assert found == [format_of(name) for name in SEARCHES]
    assert set(found) == set(formats.FORMATS)


@pytest.mark.parametrize("name", [name for name in SEARCHES if name not in WITHOUT_SPECTRA])
def test_all_give_the_same_psms(name, load, caplog):
    psms = load(SEARCHES[name])
    assert psms[
        ["run", "scan", "charge", "peptide", "peptidoform", "proteins", "is_decoy"]
    ].to_numpy().tolist() == [
        ["r1", 10, 2, "SAMPLCK", FORM, "P1;P2", False],
        ["r1", 11, 3, "PEPTIDER", "PEPTIDER", "DECOY_P3", True],
    ]
    assert set(psms["score_name"]) == {SCORES[name][0]}
    assert psms["score"].tolist() == pytest.approx(SCORES[name][1:])
    assert ("prefiltered" in psms) == (name in FILTERED)
    assert not caplog.records


@pytest.mark.parametrize("name", WITHOUT_SPECTRA)
def test_those_without_spectra_give_the_same_ions(name, load, caplog):
    psms = load(SEARCHES[name]).sort_values("is_decoy")
    run = "F1: Sample" if name == "discoverer_peptides" else "r1"
    form = "SAMPLC[+57.0215]K" if name == "maxquant_peptides" else FORM  # it pools a peptide's forms
    assert psms[["run", "peptidoform", "proteins", "is_decoy"]].to_numpy().tolist() == [
        [run, form, "P1;P2", False],
        [run, "PEPTIDER", "DECOY_P3", True],
    ]
    assert set(psms["score_name"]) == {SCORES[name][0]}
    assert psms["score"].tolist() == pytest.approx(SCORES[name][1:], nan_ok=True)
    assert psms["intensity"].iloc[0] == 1500
    assert psms["scan"].isna().all()
    assert ("prefiltered" in psms) == (name in FILTERED)
    assert ("spectra_unknown" in psms) == (name not in ("fragpipe_peptides", "maxquant_peptides"))
    assert not caplog.records


@pytest.mark.parametrize(
    "name",
    [
        "pepxml",
        "mzidentml",
        "tandem",
        "sqt",
        "msgf",
        "msfragger",
        "discoverer",
        "peptideshaker",
        "metamorpheus",
        "peaks",
        "mascot",
        "psm_utils",
        "maxquant_evidence",
    ],
)
def test_the_observed_mz_is_kept(name, load):
    assert load(SEARCHES[name])["observed_mz"][0] == pytest.approx(863.3881 / 2 + 1.007276, abs=1e-4)


@pytest.mark.parametrize(
    "name",
    [
        "msgf",
        "msfragger",
        "discoverer",
        "peptideshaker",
        "metamorpheus",
        "peaks",
        "maxquant_evidence",
        "diann",
        "spectronaut",
        "skyline",
    ],
)
def test_the_retention_time_is_in_seconds(name, load):
    assert sorted(load(SEARCHES[name])["retention_time_sec"]) == [150, 180]


# The others have rows above the header, or of several lengths.
@pytest.mark.parametrize(
    "name",
    sorted(
        {*TABLES, "psm_table", "peptide_table"} - {"comet", "dtaselect", "mascot", "paw", "percolator", "pin"}
    ),
)
@pytest.mark.parametrize("packed", [bytes, gzip.compress])
def test_a_table_saved_as_parquet_is_the_same(name, packed, load):
    assert_frame_equal(load(packed(parquet(SEARCHES[name]))), load(SEARCHES[name]))


@pytest.mark.parametrize("name", [*TABLES, "psm_table", "peptide_table"])
def test_rows_that_an_editor_has_trimmed_are_the_same(name, load):
    assert_frame_equal(load(re.sub(r"\t+\n", "\n", SEARCHES[name])), load(SEARCHES[name]))


@every_format
def test_our_table_reads_back_unchanged(name, load):
    written = as_bytes(load(SEARCHES[name]))
    assert as_bytes(load(written)) == written


@every_format
def test_packing_encoding_and_line_ends_change_nothing(name, load):
    text = SEARCHES[name]
    clean = load(text)
    for data in (gzip.compress(text.encode("utf-8-sig")), text.replace("\n", "\r\n").encode("utf-16")):
        assert_frame_equal(load(data), clean)


@every_format
def test_batches_may_end_anywhere(name, load, monkeypatch):
    clean = load(SEARCHES[name])
    monkeypatch.setattr(hits, "ROWS_AT_ONCE", 1)
    monkeypatch.setattr(source, "BLOCK", 7)
    monkeypatch.setattr(xml, "_CHUNK", 7)
    assert_frame_equal(load(SEARCHES[name]), clean)


@pytest.mark.parametrize("chunk", [7, 100_000])
@pytest.mark.parametrize("start", ["", '<?xml version="1.0"?>', "<?xml-stylesheet a?><!DOCTYPE x [<?b?>]>"])
@pytest.mark.parametrize("name", XML)
def test_xml_instructions_and_comments_change_nothing(name, start, chunk, load, monkeypatch):
    clean, body = load(SEARCHES[name]), SEARCHES[name].partition("?>")[2]
    monkeypatch.setattr(xml, "_CHUNK", chunk)
    # After every tag, and in the middle of every text.
    strewn = re.sub(r">(\w\w)?", r'\g<0><?aside name="expect" value="9" rank="0"?><!-- c -->', body)
    assert_frame_equal(load(start + strewn), clean)


@pytest.mark.parametrize("name", XML)
def test_xml_that_is_cut_off_is_refused(name, refusal):
    text = SEARCHES[name]
    for length in range(200, len(text) - 2, len(text) // 12):
        assert "cut off" in refusal(text[:length])


# DTASelect has the peptide in its last cell. A cut there shows by the missing summary, tested elsewhere.
@pytest.mark.parametrize("name", sorted({*TABLES, "mztab", "psm_table"} - {"dtaselect"}))
def test_a_table_that_is_cut_off_names_the_line(name, refusal):
    text = SEARCHES[name][: SEARCHES[name].rindex("PEPTIDER") + 3]
    assert f"line {text.count(chr(10)) + 1}:" in refusal(text)


@pytest.mark.parametrize("delimiter", ",;")
@pytest.mark.parametrize("name", TABLES)
def test_a_table_saved_as_csv_is_the_same(name, delimiter, load):
    saved = io.StringIO()
    csv.writer(saved, delimiter=delimiter).writerows(line.split("\t") for line in SEARCHES[name].splitlines())
    assert_frame_equal(load(saved.getvalue()), load(SEARCHES[name]))


def test_a_cut_in_the_last_cell_is_warned_of(load, caplog):
    load(SEARCHES["percolator"][:-2])
    assert "cut off" in caplog.text


@pytest.mark.parametrize("name", TABLES)
def test_a_header_alone_is_a_result(name, load, save, caplog):
    header = format_of(name).header(source.Source(save(SEARCHES[name])))
    assert load("".join(SEARCHES[name].splitlines(keepends=True)[: header.line])).empty
    assert "no hits" in caplog.text


def test_the_order_of_files_changes_no_byte(save):
    files = [save(text, name=f"{name}.dat") for name, text in SEARCHES.items()]
    psms = read_psms(files)
    assert as_bytes(read_psms(random.Random(1).sample(files, len(files)))) == as_bytes(psms)
    assert all(math.isfinite(score) for score in psms["score"][psms["score_name"] != ""])


@pytest.mark.parametrize("name", fuzz.SEEDS)
def test_mutations_give_a_result_or_a_clear_error(name, tmp_path):
    rng, path = random.Random(name), tmp_path / "input.dat"
    assert fuzz.check(fuzz.SEEDS[name], path)
    for _ in range(20):
        fuzz.check(fuzz.mutate(fuzz.SEEDS[name], rng), path)
