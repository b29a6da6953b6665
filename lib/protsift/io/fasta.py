"""Stream protein FASTA (and the sequences of PEFF), as databases give it and as people type it."""

import itertools
import re
import string
from collections.abc import Iterable, Iterator

from protsift.account import note, warn
from protsift.database.entry import Entry
from protsift.errors import shorten
from protsift.io.source import PathOrSource, Source, as_source

_UPPER = bytes.maketrans(string.ascii_lowercase.encode(), string.ascii_uppercase.encode())
_IGNORED = (string.digits + string.whitespace + "-.").encode()
_RESIDUES = (string.ascii_uppercase + "*").encode()
_REMARK = re.compile(rb"^[;#].*", re.M)
# UniProt's server ends a broken download with this sentence, all of whose letters are residues.
_BROKEN_OFF = b"Error encountered when streaming data"


def read_fasta(files: Iterable[PathOrSource] | PathOrSource) -> Iterator[Entry]:
    """The entries of the files. Exact copies collapse; one accession for two sequences is an error."""
    sources = [
        as_source(f)
        for f in (files if isinstance(files, Iterable) and not isinstance(files, str) else [files])
    ]
    # Eight bytes of the accession's hash to eight of the sequence's, so that millions of entries fit.
    seen: dict[int, int] = {}
    copies = 0
    for source in sources:
        for line, entry in numbered_entries(source):
            name, content = hash(entry.accession), hash(entry.sequence)
            if name not in seen:
                seen[name] = content
                yield entry
            elif seen[name] == content:
                copies += 1
            else:
                places = (
                    (s, n) for s in sources for n, e in numbered_entries(s) if e.accession == entry.accession
                )
                other, first = next(places)
                where = f"line {first}" if other is source else f"{other.name}, line {first}"
                raise source.error(
                    f"{entry.accession} has another sequence at {where}. Rename or remove one", line
                )
    message = f"Read {len(seen):,} proteins" + (f"; {copies:,} exact copies collapsed." if copies else ".")
    note("fasta", message, entries=len(seen), exact_copies=copies)


def fasta_bytes(entries: Iterable[Entry]) -> Iterator[bytes]:
    """The entries as FASTA, in pieces. Each sequence takes one line."""
    rest = iter(entries)
    while batch := list(itertools.islice(rest, 2000)):
        yield "".join([f">{header}\n{sequence}\n" for header, sequence in batch]).encode()


def numbered_entries(source: Source) -> Iterator[tuple[int, Entry]]:
    """Every entry of one file, repeats included, with its header's line."""
    count, empty, residues, bases = 0, 0, 0, 0
    for line, record in _records(source):
        header, _, body = record.partition(b"\n")
        entry = Entry(
            header.decode().replace("\u00a0", " ").strip().strip("\x01").lstrip(),
            _sequence(source, line, body),
        )
        if not entry.header:
            raise source.error("a header has no accession. Put a name after the >", line)
        if count < 100:
            residues += len(entry.sequence)
            bases += sum(map(entry.sequence.count, "ACGTUN"))
        count += 1
        empty += not entry.sequence
        if count == 100:
            _refuse_nucleotides(source, residues, bases)
        if entry.sequence:
            yield line, entry
    _refuse_nucleotides(source, residues, bases)
    if empty:
        warn(f"{source.name}: {empty:,} headers have no sequence, and are left out.")
    if not count:
        warn(f"{source.name} holds no proteins.")


def _refuse_nucleotides(source: Source, residues: int, bases: int) -> None:
    if residues >= 30 and bases > 0.95 * residues:
        raise source.error("these are nucleotide sequences. Give the protein FASTA")


def _records(source: Source) -> Iterator[tuple[int, bytes]]:
    pending: list[bytes] = []
    start = 0  # of the record in `pending`; 0 before the first header
    for line, block in source.blocks():
        if (broken := block.find(_BROKEN_OFF)) >= 0:
            line += block.count(b"\n", 0, broken)
            raise source.error("the server broke off this download. Fetch the file again", line)
        text = b"\n" + block
        if b" >" in text or b"\t>" in text:
            text = re.sub(rb"\n[ \t]+>", b"\n>", text)
        rest, *records = text.split(b"\n>")
        if not start and (junk := re.search(rb"\S.*", _REMARK.sub(b"", rest))):
            raise source.error(
                f"this is not FASTA: {shorten(junk[0].decode(), 40)!r} stands where a header with > should",
                line + rest.count(b"\n", 1, rest.find(junk[0])),
            )
        pending.append(rest[1:])
        line += rest.count(b"\n")
        for record in records:
            if start:
                yield start, b"".join(pending)
            start, pending = line, [record]
            line += record.count(b"\n") + 1
    if start:
        yield start, b"".join(pending)


def _sequence(source: Source, line: int, body: bytes) -> str:
    sequence = body.translate(_UPPER, _IGNORED)
    if sequence.translate(None, _RESIDUES):
        body = _REMARK.sub(b"", body).replace("\u00a0".encode(), b"").replace(b"\x1a", b"")
        sequence = body.translate(_UPPER, _IGNORED)
        if stray := sequence.translate(None, _RESIDUES):
            line += 1 + body.count(b"\n", 0, body.index(stray[:1]))
            raise source.error(
                f"{stray.decode()[0]!r} is no amino acid. Remove it, or start a new line there", line
            )
    return sequence.rstrip(b"*").decode()
