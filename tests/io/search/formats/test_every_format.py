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
    **dict.fromkeys(["pepXML", "X!Tandem XML", "idXML"], ("-log10(expect)", 3, 1)),
    "mzIdentML": ("-log10(MS-GF:SpecEValue)", 3, 1),
    "mzTab": ("-log10(X!Tandem:expect)", 3, 1),
    "Comet text": ("-log10(e-value)", 3, 1),
    "SQT": ("XCorr", 3.5, 1.5),
    "Percolator input": ("Xcorr", 3.5, 1.5),
    "Percolator results": ("score", 3.5, 1.5),
    "mokapot results": ("mokapot score", 3.5, 1.5),
    "Crux text": ("xcorr score", 3.5, 1.5),
    "Sage results": ("sage_discriminant_score", 3.5, 1.5),
    "FragPipe psm.tsv": ("PeptideProphet Probability", 0.99, 0.8),
    "MaxQuant msms.txt": ("Score", 90, 30),
    "DTASelect-filter": ("Prob Score", 9.5, 2.5),
    "PAW peptide results": ("NewDisc", 5.5, 0.5),
    "table of peptides": ("score", 3.5, 1.5),
    "protsift PSM table": ("s", 3.5, 1.5),
    "MS-GF+ table": ("-log10(SpecEValue)", 3, 1),
    "MSFragger table": ("-log10(expectscore)", 3, 1),
    "Proteome Discoverer PSMs": ("-log10(Percolator PEP)", 3, 1),
    "PeptideShaker PSM report": ("Confidence [%]", 99, 80),
    "MetaMorpheus psmtsv": ("Score", 3.5, 1.5),
    "PEAKS export": ("-10lgP", 90, 30),
    "Mascot CSV": ("pep_score", 90, 30),
    "psm_utils table": ("score", 3.5, 1.5),
    "Percolator XML": ("svm_score", 3.5, 1.5),
    "MaxQuant evidence.txt": ("Score", 90, 30),
    "MaxQuant peptides.txt": ("Score", 90, 30),
    "FragPipe ions or peptides": ("", math.nan, math.nan),
    "Proteome Discoverer peptide groups": ("XCorr", 3.5, 1.5),
    "Sage lfq": ("-log10(q_value)", 3, 1),
    "DIA-NN report": ("-log10(PEP)", 3, 1),
    "Spectronaut report": ("-log10(EG.Qvalue)", 3, 1),
    "Skyline report": ("-log10(Detection Q Value)", 3, 1),
}
FILTERED = (
    "FragPipe psm.tsv",
    "FragPipe ions or peptides",
    "MaxQuant msms.txt",
    "MaxQuant evidence.txt",
    "MaxQuant peptides.txt",
    "DTASelect-filter",
    "PAW peptide results",
    "Proteome Discoverer PSMs",
    "Proteome Discoverer peptide groups",
    "PeptideShaker PSM report",
    "PEAKS export",
)
XML = ["pepXML", "mzIdentML", "X!Tandem XML", "idXML", "Percolator XML"]
FORMATS = {one.name: one for one in formats.FORMATS}
every_format = pytest.mark.parametrize("name", SEARCHES)
TABLES = [name for name in SEARCHES if isinstance(FORMATS[name], TableFormat)]


def as_bytes(psms):
    stream = io.BytesIO()
    write_rows(psms, stream)
    return stream.getvalue()


def test_each_format_has_a_sample_and_knows_it(save):
    found = [formats.detect(source.Source(save(text)), Settings()) for text in SEARCHES.values()]
    assert found == [FORMATS[name] for name in SEARCHES]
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
    run = "F1: Sample" if name == "Proteome Discoverer peptide groups" else "r1"
    form = "SAMPLC[+57.0215]K" if name == "MaxQuant peptides.txt" else FORM  # it pools a peptide's forms
    assert psms[["run", "peptidoform", "proteins", "is_decoy"]].to_numpy().tolist() == [
        [run, form, "P1;P2", False],
        [run, "PEPTIDER", "DECOY_P3", True],
    ]
    assert set(psms["score_name"]) == {SCORES[name][0]}
    assert psms["score"].tolist() == pytest.approx(SCORES[name][1:], nan_ok=True)
    assert psms["intensity"].iloc[0] == 1500
    assert psms["scan"].isna().all()
    assert ("prefiltered" in psms) == (name in FILTERED)
    assert ("spectra_unknown" in psms) == (name not in ("FragPipe ions or peptides", "MaxQuant peptides.txt"))
    assert not caplog.records


@pytest.mark.parametrize(
    "name",
    [
        "pepXML",
        "mzIdentML",
        "X!Tandem XML",
        "SQT",
        "MS-GF+ table",
        "MSFragger table",
        "Proteome Discoverer PSMs",
        "PeptideShaker PSM report",
        "MetaMorpheus psmtsv",
        "PEAKS export",
        "Mascot CSV",
        "psm_utils table",
        "MaxQuant evidence.txt",
    ],
)
def test_the_observed_mz_is_kept(name, load):
    assert load(SEARCHES[name])["observed_mz"][0] == pytest.approx(863.3881 / 2 + 1.007276, abs=1e-4)


@pytest.mark.parametrize(
    "name",
    [
        "MS-GF+ table",
        "MSFragger table",
        "Proteome Discoverer PSMs",
        "PeptideShaker PSM report",
        "MetaMorpheus psmtsv",
        "PEAKS export",
        "MaxQuant evidence.txt",
        "DIA-NN report",
        "Spectronaut report",
        "Skyline report",
    ],
)
def test_the_retention_time_is_in_seconds(name, load):
    assert sorted(load(SEARCHES[name])["retention_time_sec"]) == [150, 180]


# The others have rows above the header, or of several lengths.
@pytest.mark.parametrize(
    "name",
    sorted(
        {*TABLES, "protsift PSM table", "table of peptides"}
        - {
            "Comet text",
            "DTASelect-filter",
            "Mascot CSV",
            "PAW peptide results",
            "Percolator results",
            "Percolator input",
        }
    ),
)
@pytest.mark.parametrize("packed", [bytes, gzip.compress])
def test_a_table_saved_as_parquet_is_the_same(name, packed, load):
    assert_frame_equal(load(packed(parquet(SEARCHES[name]))), load(SEARCHES[name]))


@pytest.mark.parametrize("name", [*TABLES, "protsift PSM table", "table of peptides"])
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
@pytest.mark.parametrize("name", sorted({*TABLES, "mzTab", "protsift PSM table"} - {"DTASelect-filter"}))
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
    load(SEARCHES["Percolator results"][:-2])
    assert "cut off" in caplog.text


@pytest.mark.parametrize("name", TABLES)
def test_a_header_alone_is_a_result(name, load, save, caplog):
    header = FORMATS[name].header(source.Source(save(SEARCHES[name])))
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
