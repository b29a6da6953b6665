"""Stream protein FASTA (and the sequences of PEFF), as databases give it and as people type it."""

import itertools
import re
import string
from collections.abc import Iterable, Iterator

import numpy as np

from protsift.account import note, warn
from protsift.arrays import Bools
from protsift.database.entry import Entry
from protsift.errors import InputError, shorten
from protsift.io.source import PathOrSource, Source, as_source

ENTRIES_AT_ONCE = 20_000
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
    seen, copies = _Seen(), 0
    for source in sources:
        numbered = numbered_entries(source)
        while batch := list(itertools.islice(numbered, ENTRIES_AT_ONCE)):
            new, clash = seen.add([entry for _, entry in batch])
            if clash.any():
                raise _clash(sources, source, *batch[clash.argmax()])
            copies += len(batch) - int(new.sum())
            yield from (entry for _, entry in itertools.compress(batch, new.tolist()))
    count = len(seen.names)
    message = f"Read {count:,} proteins" + (f"; {copies:,} exact copies collapsed." if copies else ".")
    note("fasta", message, entries=count, exact_copies=copies)


class _Seen:
    """Eight bytes of each accession's hash, in order, and eight of its sequence's, so that millions fit."""

    def __init__(self) -> None:
        self.names = self.contents = np.zeros(0, dtype=np.int64)

    def add(self, entries: list[Entry]) -> tuple[Bools, Bools]:
        """Which entries are the first of their accession, and which differ from that first one."""
        names, contents = np.array([(hash(entry.accession), hash(entry.sequence)) for entry in entries]).T
        distinct, first, own = np.unique(names, return_index=True, return_inverse=True)
        at = np.searchsorted(self.names, distinct)
        fresh = at == np.searchsorted(self.names, distinct, "right")
        self.names = np.insert(self.names, at[fresh], distinct[fresh])
        self.contents = np.insert(self.contents, at[fresh], contents[first[fresh]])
        new = np.zeros(len(entries), dtype=bool)
        new[first[fresh]] = True
        return new, contents != self.contents[np.searchsorted(self.names, distinct)][own]


def _clash(sources: list[Source], source: Source, line: int, entry: Entry) -> InputError:
    places = ((s, n) for s in sources for n, e in numbered_entries(s) if e.accession == entry.accession)
    other, first = next(places)
    where = f"line {first}" if other is source else f"{other.name}, line {first}"
    return source.error(f"{entry.accession} has another sequence at {where}. Rename or remove one", line)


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
