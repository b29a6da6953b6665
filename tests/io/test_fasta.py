"""A FASTA is read in blocks, whose ends must leave no mark."""

import random

import pytest

from protsift import InputError
from protsift.io import fasta, read_fasta
from protsift.io.source import Source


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
