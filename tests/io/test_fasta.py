"""FASTA and scramble maps. A FASTA is read in blocks, whose ends must leave no mark."""

import gzip
import random
import re
from pathlib import Path

import pytest

from protsift import InputError
from protsift.io import fasta, read_fasta
from protsift.io.source import Source
from sequence_support import counted, save
from sequence_support import fasta as sequences


@pytest.fixture(autouse=True, params=[1, 5, 64, 10_000])
def blocks(monkeypatch, request):
    monkeypatch.setattr(fasta, "BYTES_AT_ONCE", request.param)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("seed", range(5))
def test_entries_and_their_lines_come_back(tmp_path, seed, end):
    rng, lines, expected = random.Random(seed), ["; a remark > here", ""], []
    for number in range(12):
        header, sequence = f"P{number} a > é", "".join(rng.choices("EFIKLMPW", k=rng.randint(1, 40)))
        lines.append(rng.choice([">", ">", " >", "\t> "]) + header)
        expected.append((len(lines), (header, sequence)))
        for start in range(0, len(sequence), 15):
            piece = sequence[start : start + 15]
            lines += rng.choice([[piece]] * 5 + [[piece.lower()], [f" {start} {piece}"], [piece, "", "#>"]])
    path = tmp_path / "db.fasta"
    path.write_bytes((end.join(lines) + rng.choice(["", end])).encode())
    assert list(fasta.numbered_entries(Source(path))) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n#\nMKW\n>A\nMK\n", "line 3: this is not FASTA"),
        ("sp|P1|A has lost its sign\nmkwvt fisll\n>A\nMK\n", "line 1: this is not FASTA"),
        ("Name,Length\n" + "P1,7\n" * 60 + ">A\nMK\n", "line 1: this is not FASTA"),
        (">A\nMK\n>B\nMK\nW?K\n", r"line 5: '\?' is no amino acid"),
        (">A\nMK\nWK\n> \nMK\n", "line 4: a header has no accession"),
        (">A\nMK\n\nError encountered when streaming data\n", "line 4: the server broke off"),
    ],
)
def test_an_error_has_its_line(tmp_path, text, message):
    (tmp_path / "db.fasta").write_text(text)
    with pytest.raises(InputError, match=message):
        list(read_fasta(tmp_path / "db.fasta"))


@pytest.mark.parametrize("batch", [1, 7, 1000])
def test_copies_collapse_and_a_clash_names_both_lines(tmp_path, monkeypatch, batch):
    monkeypatch.setattr(fasta, "ENTRIES_AT_ONCE", batch)
    numbers = [0, *random.Random(1).choices(range(40), k=99)]
    text, path = "".join(f">P{n}\n{'M' * n}WK\n" for n in numbers), tmp_path / "db.fasta"
    path.write_text(text)
    assert [entry.accession for entry in read_fasta(path)] == [f"P{n}" for n in dict.fromkeys(numbers)]
    path.write_text(text + ">P0\nEEEK\n")
    with pytest.raises(InputError, match="line 201: P0 has another sequence at line 1"):
        list(read_fasta(path))


def test_repeated_accessions(cli):
    Path("in").write_text(">P1\nAAAK\n>P2\nDDEK\n>P1\nCCCK\n")
    assert (
        "line 5: P1 has another sequence at line 1"
        in cli("decoy", "--fasta", "in", "--output", "out", status=1).stderr
    )
    Path("in").write_text(">P1\nAAAK\n>P1\nAAAK\n")
    cli("decoy", "--fasta", "in", "--output", "out", "--summary", "s.json")
    assert (list(sequences("out")), counted("fasta")["exact_copies"]) == (["P1", "DECOY_P1"], 1)


MAP = (
    "# protsift scramble map; format 1; 3 peptides\n# "
    "peptide\tscramble\nmADEK\tmEADK\nGLSLKPTR\tLTGSKPLR\nHW\tWH\n"
)


@pytest.mark.parametrize("text", [MAP, MAP.replace("\n", " \r\n\r\n"), MAP.replace("\t", "   ").rstrip()])
def test_a_map_of_format_1_opens(text, cli):
    Path("map").write_bytes(text.encode())
    cli("decoy", "--fasta", save("in", A="MADEKGISLKPTRHW"), "--map-in", "map", "--output", "out")
    assert sequences("out")["DECOY_A"] == "MEADKLTGSKPIRWH"


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("format 1", "format 2", "line 1: this map has format 2"),
        ("# protsift", "", "line 1: this is no scramble map"),
        ("HW\tWH\n", "", "holds 2 peptides, but says 3"),
        ("mEADK", "mEAAK", "line 3"),
        ("mEADK", "EmADK", "line 3"),
        ("LTGSKPLR", "LTGSKLPR", "line 4"),
        ("HW\tWH", "HP\tPH", "line 5"),
        ("HW\tWH", "HW\tW", "line 5"),
        ("HW\tWH", "mADEK\tmDAEK", "line 5: this peptide is also at line 3"),
        ("# peptide\tscramble", "scramble\t# peptide", "this is no scramble map"),
    ],
)
def test_a_damaged_map_is_refused(old, new, problem, cli):
    Path("map").write_text(MAP.replace(old, new))
    assert (
        problem
        in cli(
            "decoy", "--fasta", save("in", A="MDEK"), "--map-in", "map", "--output", "out", status=1
        ).stderr
    )


CLEAN = ">P1 one\nMADEUFGHKSTOVWXYR\nLNQDEK\n>P2 two\nMGHSTWYKPEEDR\n"


SAVED = {
    "windows": CLEAN.replace("\n", "\r\n").encode(),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "lower case": re.sub(r"(?m)^[A-Z]+$", lambda line: line[0].lower(), CLEAN).encode(),
    "blank lines": ("\n" + CLEAN.replace("\n", "\n \n")).encode(),
    "digits and blanks": CLEAN.replace("\nM", "\n   1 M").replace("GH", "G H\t10 ").encode(),
    "final star": CLEAN.replace("EK\n", "EK*\n").replace("DR\n", "DR\n*\n").encode(),
    "no last newline": CLEAN.rstrip().encode(),
    "gzip": gzip.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("way", SAVED)
def test_fasta_as_people_save_it(way, cli):
    results = []
    for content in (CLEAN.encode(), SAVED[way]):
        Path("in").write_bytes(content)
        cli("decoy", "--fasta", "in", "--output", "decoy")
        cli("db-stats", "--fasta", "in", "--output", "stats")
        cli("build-tiers", "--tier", "in", "--output-dir", "db", "--fresh")
        results.append(
            [Path(name).read_bytes() for name in ("decoy", "stats", "db/tier1_decoy.fasta", "db/origins.tsv")]
        )
    assert results[0] == results[1]
    assert sequences("decoy")["P1"] == "MADEUFGHKSTOVWXYRLNQDEK"


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (">g\n" + "ACGTTGCA" * 9, "in.fa: these are nucleotide"),
        ("\nname\tsequence\n", "in.fa, line 2: this is not FASTA"),
        (">P1\nMDEK\nAD(ox)K\n", "in.fa, line 3: '(' is no amino acid"),
        (
            ">P1\nMDEK\n\nError encountered when streaming data. Please try again later.\n",
            "in.fa, line 4: the server",
        ),
    ],
)
@pytest.mark.parametrize(
    "call", ["decoy --output o --fasta", "db-stats --output o --fasta", "build-tiers --output-dir o --tier"]
)
def test_what_is_not_protein_fasta_gives_one_message(text, problem, call, cli):
    Path("in.fa").write_text(text)
    (line,) = cli(*call.split(), "in.fa", status=1).stderr.splitlines()
    assert problem in line
    assert not Path("o").exists()


def test_an_empty_file_is_a_result(cli):
    Path("in").touch()
    assert "holds no proteins" in cli("decoy", "--fasta", "in", "--output", "out", "--map-out", "map").stderr
    cli("build-tiers", "--tier", "in", "--map-in", "map", "--output-dir", "db")
    assert Path("out").read_text() == Path("db/tier1_decoy.fasta").read_text() == ""
