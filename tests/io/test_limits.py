"""Input past each limit is refused, and XML can neither expand nor fetch."""

import gzip
import io
import os
import tarfile
import threading
import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from protsift.io import read_psms, source, xml
from protsift.io.search import hits
from samples import FRAGPIPE, PEPXML, PERCOLATOR, SAGE, parquet

ROOT = "<msms_pipeline_analysis"


def sheet(**cells):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for place, value in cells.items():
        book.active[place] = value
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize("length", [1001, 5000])
@pytest.mark.parametrize("end", ["", "\n"])
def test_line_length(refusal, monkeypatch, length, end):
    monkeypatch.setattr(source, "BLOCK", 500)
    monkeypatch.setattr(source, "MAX_LINE", 1000)
    assert "line 4: a line is longer" in refusal(PERCOLATOR + "x" * length + end)


def test_gzip_expansion(load, refusal, monkeypatch):
    packed = gzip.compress(PERCOLATOR.encode() + b"\n" * 400_000)
    assert len(load(packed)) == 2  # a small file may expand as it likes
    monkeypatch.setattr(source, "MIN_EXPANDED", 300_000)
    assert "it expands more than 200 times" in refusal(packed)


def test_gzip_that_is_cut_off(refusal):
    assert "cut off" in refusal(gzip.compress(PERCOLATOR.encode())[:-6])


def test_xml_depth(load, refusal):
    def nested(depth):
        return PEPXML, "<search_summary", "<a>" * depth + "</a>" * depth + "<search_summary"

    assert len(load(*nested(200))) == 2
    assert "nested more than 256 deep" in refusal(*nested(300))


def test_size_of_one_xml_record(load, refusal, monkeypatch):
    monkeypatch.setattr(xml, "MAX_RECORD", 100_000)
    filler = "<a/>" * 100_000
    assert len(load(PEPXML, "<search_summary", f"<b>{filler}</b><search_summary")) == 2  # it is not kept
    assert "one spectrum_query is larger" in refusal(PEPXML, "<search_result>", "<search_result>" + filler)


def test_a_comment_that_never_ends(refusal, monkeypatch):
    monkeypatch.setattr(xml, "MAX_RECORD", 100_000)
    assert "is larger" in refusal(PEPXML, "<search_summary", "<!--" + "x" * 300_000)


def test_length_of_the_first_line(refusal):
    assert "first line is longer than 256 KB" in refusal("A" * 300_000)


def test_number_of_scores(refusal):
    scores = "".join(f'<search_score name="s{n}" value="1"/>' for n in range(hits.MAX_SCORES))
    assert "more than 500 scores" in refusal(PEPXML, "</search_hit>", scores + "</search_hit>")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("entity", ['"P1"', 'SYSTEM "{path}"'])
def test_entities_are_refused(refusal, save, entity, encoding):
    doctype = f"<!DOCTYPE x [<!ENTITY e {entity.format(path=save('P1', name='other'))}>]>"
    text = PEPXML.replace(ROOT, doctype + ROOT).replace("P1 one", "&e;")
    assert "line 2: it declares XML entities" in refusal(text.encode(encoding))


def test_a_dtd_is_not_read(load, refusal, save):
    dtd = save('<!ENTITY e "P7"><!ATTLIST spectrum_query spectrumNativeID CDATA "from the DTD">', name="dtd")
    text = PEPXML.replace(ROOT, f'<!DOCTYPE msms_pipeline_analysis SYSTEM "{dtd}">{ROOT}')
    assert set(load(text)["spectrum"]) == {""}
    assert "Entity 'e' not defined" in refusal(text, "P1 one", "&e;")


def test_workbook_limits(refusal, monkeypatch):
    assert "spans more than" in refusal(sheet(A1="peptide", XFD1="x", A1000000="PEPTIDEK"))
    monkeypatch.setattr(source, "MAX_UNPACKED", 1000)
    assert "unpacks to more than" in refusal(sheet(A1="peptide"))


def test_workbook_with_entities(refusal):
    stream = io.BytesIO(sheet(A1="peptide"))
    with zipfile.ZipFile(stream, "a") as archive:
        archive.writestr("xl/extra.xml", '<!DOCTYPE x [<!ENTITY e "e">]><x/>')
    assert "declares XML entities" in refusal(stream.getvalue())


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"", "is empty"),
        (b"BZh91AY", "cut off"),
        (b"Rar!\x1a\x07", "RAR archive"),
        (b"PK\x03\x04x", "zip archive"),
        (b">P1\nAAAK\n", "a protein database"),
    ],
)
def test_what_is_no_search_result(refusal, data, said):
    assert said in refusal(data)


def test_a_pipe_is_read(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(target=(tmp_path / "pipe").write_text, args=[PERCOLATOR], daemon=True).start()
    assert len(read_psms([tmp_path / "pipe"])) == 2


def tar_archive():
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("psm.tsv"))
    return stream.getvalue()


@pytest.mark.parametrize(
    ("data", "kind", "remedy"),
    [
        ('<?xml version="1.0"?>\n<indexedmzML><mzML/></indexedmzML>', "mzML", "Search it first"),
        ("COM=a\nBEGIN IONS\nPEPMASS=400\n", "MGF", "Search it first"),
        (b"\x01\xa1" + "Finnigan".encode("utf-16-le") + bytes(99), ".raw", "Search it first"),
        ("<protein_summary/>", "protXML", "Give the pepXML"),
        ("Protein IDs\tMajority protein IDs\tPeptides\tSequence\n", "proteinGroups.txt", "evidence.txt"),
        ("Protein.Group\tGenes\ta.raw\n", "matrix of DIA-NN", "main report"),
        (tar_archive(), "tar archive", "Unpack it"),
    ],
    ids=lambda value: value if len(value) < 18 else "",
)
def test_the_wrong_kind_of_file_is_named_with_what_to_give_instead(refusal, data, kind, remedy):
    said = refusal(data)
    assert kind in said
    assert remedy in said


@pytest.mark.parametrize(
    "column",
    [
        pa.DictionaryArray.from_arrays(pa.repeat(pa.scalar(0, pa.int32()), 500), ["x" * 5000]),
        pa.array([["x" * 5000] * 500]),
        pa.array(["x" * 2_000_000]),
        pa.nulls(2_000_000, pa.int8()),
    ],
    ids=["one value in many rows", "in a list", "packed", "empty rows"],
)
def test_parquet_expansion(refusal, monkeypatch, column):
    stream = io.BytesIO()
    pq.write_table(pa.table({"peptide": column}), stream, compression="zstd")
    monkeypatch.setattr(source, "MIN_EXPANDED", 300_000)
    assert "Parquet file expands more than 200 times" in refusal(stream.getvalue())


def test_parquet_that_is_cut_off(refusal):
    assert "cut off" in refusal(parquet(SAGE)[:-9])


def test_a_trimmed_table_that_is_cut_off_is_still_refused(refusal):
    trimmed = FRAGPIPE.replace("\t\n", "\n")
    assert "line 3: 8 cells" in refusal(trimmed[:-3])
    assert "line 2: 8 cells" in refusal(FRAGPIPE, "\t40\t", "\t")  # its other row is not trimmed
