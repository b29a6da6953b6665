"""Any bytes give a result or a clear error. The test suite tries seeded mutations; this searches by coverage.

    pip install atheris
    python tests/fuzz.py CORPUS_FOLDER -max_total_time=3600

It stops at the first fault and writes the input to `crash-...`, which it takes as an argument to repeat it.
"""

import io
import logging
import random
import re
import sys
import tempfile
import warnings
from pathlib import Path

from samples import DIANN, SAGE, SEARCHES, SEQUENCES, TABLES, UNKNOWN_TABLES, parquet

SEEDS = {name: text.encode() for name, text in (SEARCHES | TABLES | UNKNOWN_TABLES | SEQUENCES).items()}
SEEDS |= {"diann.parquet": parquet(DIANN, compression=None), "sage.parquet": parquet(SAGE)}
_WORD = re.compile(rb'[^\t\n "<>=]+')
_STRAY = [
    *(
        b"",
        b"\0",
        b"\xff",
        b'"',
        b"\t",
        b"\n",
        b"\r",
        b",",
        b";",
        b"<",
        b"&",
        b"[",
        b")",
        b"-",
        b".",
        b"null",
    ),
    *(b"nan", b"inf", b"-1", b"0", b"1e999", b"1e308", b"9" * 30, "é²٣".encode()),
]


def mutate(data, rng):
    """A cut, a stray byte, a field swapped or replaced, or a line lost or repeated."""
    words, lines = list(_WORD.finditer(data)), data.splitlines(keepends=True)
    kind, at = rng.randrange(7), rng.randrange(len(data) + 1)
    if kind == 0:
        return data[:at]
    if kind == 1 or len(words) < 2:
        return data[:at] + rng.choice(_STRAY) + data[at:]
    a, b = sorted(rng.sample(words, 2), key=re.Match.start)
    if kind == 2:
        return data[: a.start()] + b[0] + data[a.end() : b.start()] + a[0] + data[b.end() :]
    if kind in (3, 4):
        return data[: b.start()] + rng.choice(_STRAY) + data[b.end() :]
    line = rng.randrange(len(lines))
    return b"".join(
        lines[:line] + ([] if kind == 5 else [rng.choice(lines), lines[line]]) + lines[line + 1 :]
    )


def check(data, path):
    """Whether the file was read. Anything but an InputError of one line that names it is a fault."""
    from protsift.core.messages import InputError
    from protsift.io import read_counts, read_design, read_fasta, read_groups, read_psms
    from protsift.io.uniprot import read_records
    from protsift.io.writer import write_rows

    path.write_bytes(data)
    readers = [lambda file: read_psms([file])]
    if re.search(rb"(?i)group\b|condition|data file", data[:400]):
        readers += [read_groups, read_counts, read_design]
    if re.match(rb"\s*[>#;]|ID   ", data):
        readers += [lambda file: list(read_fasta([file])), lambda file: list(read_records(file, "own"))]
    read = False
    for reader in readers:
        try:
            if not isinstance(result := reader(path), list):
                write_rows(result, io.BytesIO())
            read = True
        except InputError as error:
            message = str(error)
            if str(path) not in message or "\n" in message:
                raise
    return read


def main():
    import atheris

    with atheris.instrument_imports(include=["protsift"]):
        from protsift.io import read_fasta, read_groups, read_psms  # noqa: F401  (a reader is loaded only when named)

    def either(data, most, seed):
        rng = random.Random(seed)
        return (mutate(data, rng) if rng.random() < 0.5 else atheris.Mutate(data, most))[:most]

    if len(sys.argv) > 1 and not Path(sys.argv[1]).is_file():
        Path(sys.argv[1]).mkdir(exist_ok=True)
        for name, data in SEEDS.items():
            Path(sys.argv[1], name).write_bytes(data)
    logging.disable()
    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input.dat")
        atheris.Setup([*sys.argv, "-timeout=30"], lambda data: check(data, path), custom_mutator=either)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
