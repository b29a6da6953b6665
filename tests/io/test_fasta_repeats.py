import random

import pytest

from protsift import InputError
from protsift.io import fasta, read_fasta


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
