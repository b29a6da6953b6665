"""A design, a table of intensities, a PSM table and a FASTA give the same result however they were saved."""

import bz2
import csv
import gzip
import io
import lzma
import random
import re
from pathlib import Path

import pytest
from xopen import xopen

from protsift.io import read_design, read_fasta, read_intensities, read_psms
from protsift.io.source import Source, as_sources
from support import EXAMPLE, peptide

RUNS = ["Müller_1", "Müller_2", "Sørensen_1", "Sørensen_2"]
DESIGN = [
    ["run", "condition", "dose"],
    *([run, "témoin" if "ü" in run else "traité", f"{n} µg"] for n, run in enumerate(RUNS)),
]
INTENSITIES = [
    ["peptide", "proteins", *RUNS],
    *([peptide(n), f"Pré{n // 2};Q{n // 2}", *(f"{1000 + n}.{k}25" for k in range(4))] for n in range(6)),
]
PSMS = [
    ["run", "scan", "peptide", "proteins", "is_decoy", "score_name", "score"],
    *(
        [RUNS[n % 4], str(n + 1), peptide(n), f"Pré{n // 2};Q{n // 2}", "false", "s", f"{n}.125"]
        for n in range(6)
    ),
]
FASTA = ">Pré0 Müller’s protein\nMDEFHK\nSWYEK\n>Q0 5 µm\nMSWYEK\n"
TITLE = "Étude de Müller, 2024\n\n"
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def as_text(rows, delimiter="\t"):
    if delimiter == ";":
        rows = [[re.sub(r"^(\d+)\.(\d+)$", r"\1,\2", cell) for cell in row] for row in rows]
    csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()


@pytest.fixture(params=[(encoding, end) for encoding in ENCODINGS for end in ("\n", "\r\n", "\r")], ids=repr)
def saved(request, save):
    encoding, end = request.param
    return lambda text, name: save(text.replace("\n", end).encode(encoding), name=name)


@pytest.mark.parametrize("title", ["", TITLE])
@pytest.mark.parametrize("delimiter", "\t;")
def test_tables(saved, delimiter, title):
    design, intensities, psms = (
        saved(title + as_text(rows, delimiter), str(n)) for n, rows in enumerate([DESIGN, INTENSITIES, PSMS])
    )
    design = read_design(design)
    assert design[DESIGN[0]].to_numpy().tolist() == DESIGN[1:]
    found = read_intensities([intensities], design)[["run", "peptide", "proteins", "intensity"]]
    assert sorted(found.to_numpy().tolist()) == sorted(
        [run, *row[:2], float(value)]
        for row in INTENSITIES[1:]
        for run, value in zip(RUNS, row[2:], strict=True)
    )
    found = read_psms([psms]).sort_values("scan")[["run", "peptide", "proteins", "score"]]
    assert found.to_numpy().tolist() == [[row[0], *row[2:4], float(row[-1])] for row in PSMS[1:]]


@pytest.mark.parametrize("title", ["", TITLE, "Proteins of our study\n"])
def test_a_fasta(saved, title):
    expected = [("Pré0 Müller’s protein", "MDEFHKSWYEK"), ("Q0 5 µm", "MSWYEK")]
    assert list(read_fasta(saved(title + FASTA, "db"))) == expected


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("text", ["é,b\n", "run\ngérm\n", "x\n" * 200_000 + "Müller\n"], ids=len)
def test_one_accent_is_enough_wherever_it_stands(save, text, encoding):
    assert (
        b"".join(block for _, block in Source(save(text.encode(encoding))).blocks(1 << 16)) == text.encode()
    )


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_no_text_is_taken_for_another_encoding(save, encoding):
    draw, words = random.Random(1), ["Müller", "37°C", "Größe", "±", "ÉTÉ", "10µg", "™", "plain"]
    texts = [(EXAMPLE / name).read_text().splitlines()[:20] for name in ("design.tsv", "psms.tsv")]
    for _ in range(60):
        lines = draw.choice(texts)[: draw.randint(2, 20)]
        lines[draw.randrange(len(lines))] += draw.choice(words)
        assert Source(save("\n".join(lines).encode(encoding))).head == "\n".join(lines)


def test_a_letter_that_was_cut_in_half_spoils_no_other(save):
    lines = Source(save("Müller\n".encode() + "café".encode()[:-1] + "\nMüller\n".encode())).lines()
    assert [line for _, line in lines] == ["Müller", "cafÃ", "Müller"]


def zstd(data):
    with xopen("packed.zst", "wb", threads=0) as stream:
        stream.write(data)
    return Path("packed.zst").read_bytes()


@pytest.mark.parametrize("name", ["a.dat", "a.gz"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress, zstd])
def test_compression_is_known_by_the_content(save, pack, name, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert Source(save(pack(FASTA.encode()), name=name)).head == FASTA


@pytest.mark.parametrize("given", [str, Path, Source, lambda path: [path], lambda path: iter([str(path)])])
def test_one_path_serves_for_several(save, given):
    path = save("x")
    assert [source.path for source in as_sources(given(path))] == [path]
