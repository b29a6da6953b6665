"""Sequences for tests, read and cut without our own code."""

import gzip
import json
import random
import re
from pathlib import Path

from support import EXAMPLE

TOY = EXAMPLE / "tiers"


def fasta(path):
    """Each accession's sequence, in the order of the file."""
    raw = Path(path).read_bytes()
    text = (gzip.decompress(raw) if raw[:2] == b"\x1f\x8b" else raw).decode().replace("\r", "")
    records = [record.partition("\n") for record in f"\n{text}".split("\n>")[1:]]
    found = {header.split()[0]: "".join(body.split()).rstrip("*") for header, _, body in records}
    assert len(found) == len(records)
    return found


def save(path, **sequences):
    Path(path).write_text("".join(f">{name}\n{sequence}\n" for name, sequence in sequences.items()))
    return path


def tryptic(sequence):
    return [piece for piece in re.split(r"(?<=[KR])(?!P)|\*", sequence) if piece]


def random_proteins(seed, count=60, letters="AGPPKRILMSTDUX*"):
    """Short, rich in the residues that have rules, and sharing many stretches."""
    rng = random.Random(seed)
    pool = ["".join(rng.choices(letters, k=rng.randint(1, 14))) for _ in range(count)]
    return [
        rng.choice(["M", "", "P"]) + "".join(rng.choices(pool, k=rng.randint(1, 6))) + rng.choice("KAP")
        for _ in range(count)
    ]


def snapshot(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in Path(folder).rglob("*") if p.is_file()}


def counted(step="decoy"):
    return json.loads(Path("s.json").read_text())["steps"][step]


def edit(path, old, new):
    assert old in Path(path).read_text()
    Path(path).write_text(Path(path).read_text().replace(old, new, 1))
