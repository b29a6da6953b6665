"""Protein FASTA, as databases give it and as people type it, and the scramble map that goes with its decoys.

A FASTA is streamed, so memory does not grow with its sequences. They may be in lower case, and have numbers,
blanks and gaps. Lines that start with ; or # are remarks, and a title may stand above the first header.
Nothing here imports pandas or pyarrow, so that `decoy` starts quickly.

A scramble map of format 1 is text. Its first line has the format and the number of rows, so that a file that
was cut short is noticed. The second names the columns. Each row is a key, a tab and the key's scramble, both
as in `database.decoys`.
"""

import itertools
import re
import string
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from protsift.core.messages import InputError, note, shorten, warn
from protsift.database.decoys import ScrambleMap, is_scramble
from protsift.database.digest import END, Bytes, Places, by_length, distinct
from protsift.database.entries import Catalogue, Entry
from protsift.io.source import Files, PathOrSource, Source, as_source, as_sources

ENTRIES_AT_ONCE = 20_000
BYTES_AT_ONCE = 1 << 19  # so that the several passes over them stay in the processor's cache
TITLE_WITHIN = 50  # lines
_SAMPLE = 100  # entries that tell nucleotides from proteins
_UPPER = bytes.maketrans(string.ascii_lowercase.encode(), string.ascii_uppercase.encode())
_IGNORED = (string.digits + string.whitespace + "-.").encode()
_RESIDUES = (string.ascii_uppercase + "*").encode()
_HEADER = re.compile(rb"^[ \t]*>", re.M)
_REMARK = re.compile(rb"^[;#].*", re.M)
# UniProt's server ends a broken download with this sentence, all of whose letters are residues.
_BROKEN_OFF = b"Error encountered when streaming data"


def read_fasta(files: Files) -> Iterator[Entry]:
    """The entries of one or several FASTA `files`, in order, read as they are asked for.

    An exact copy of an entry is left out. One accession for two sequences is an InputError.
    """
    return iter(FastaFiles(files))


def fasta_bytes(entries: Iterable[Entry]) -> Iterator[bytes]:
    """The entries as FASTA, in pieces. Each sequence takes one line."""
    rest = iter(entries)
    while batch := list(itertools.islice(rest, 2000)):
        yield "".join([f">{header}\n{sequence}\n" for header, sequence in batch]).encode()


class FastaFiles:
    """The entries of FASTA files. Once they are read, it knows which file had each one first."""

    def __init__(self, files: Files) -> None:
        self._files = files
        self._seen = _Seen()
        self._are_tiers = False  # there are several, and each holds all entries of those before

    def __iter__(self) -> Iterator[Entry]:
        sources = as_sources(self._files)
        self._seen, self._are_tiers, copies = _Seen(), len(sources) > 1, 0
        for file, source in enumerate(sources):
            numbered = numbered_entries(source)
            while batch := list(itertools.islice(numbered, ENTRIES_AT_ONCE)):
                new, clash = self._seen.add([entry for _, entry in batch], file)
                if clash.any():
                    raise _clash(sources, source, *batch[clash.argmax()])
                copies += len(batch) - int(new.sum())
                yield from (entry for _, entry in itertools.compress(batch, new.tolist()))
            self._are_tiers &= bool((self._seen.last_file == file).all())
        count = len(self._seen.names)
        message = f"Read {count:,} sequences" + (f"; {copies:,} exact copies collapsed." if copies else ".")
        note("fasta", message, entries=count, exact_copies=copies)

    def catalogue(self, entries: Mapping[str, Entry]) -> Catalogue:
        """Entries that were kept while the files were read, by accession, with the first file of each."""
        places = np.searchsorted(self._seen.names, [hash(name) for name in entries])
        first_files = dict(zip(entries, self._seen.first_file[places].tolist(), strict=True))
        return Catalogue(entries, first_files, self._are_tiers)


class _Seen:
    """Eight bytes of each accession's hash, in order, and eight of its sequence's, so that millions fit."""

    def __init__(self) -> None:
        self.names = self.contents = np.zeros(0, dtype=np.int64)
        self.first_file = self.last_file = np.zeros(0, dtype=np.int16)

    def add(self, entries: list[Entry], file: int) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Which entries are the first of their accession, and which differ from that first one."""
        names = np.array([hash(entry.accession) for entry in entries])
        contents = np.array([hash(entry.sequence) for entry in entries])
        distinct, first, own = np.unique(names, return_index=True, return_inverse=True)
        at = np.searchsorted(self.names, distinct)
        fresh = at == np.searchsorted(self.names, distinct, "right")
        self.names = np.insert(self.names, at[fresh], distinct[fresh])
        self.contents = np.insert(self.contents, at[fresh], contents[first[fresh]])
        self.first_file = np.insert(self.first_file, at[fresh], file)
        self.last_file = np.insert(self.last_file, at[fresh], file)
        places = np.searchsorted(self.names, distinct)
        self.last_file[places] = file
        new = np.zeros(len(entries), dtype=bool)
        new[first[fresh]] = True
        return new, contents != self.contents[places][own]


def _clash(sources: list[Source], source: Source, line: int, entry: Entry) -> InputError:
    places = ((s, n) for s in sources for n, e in numbered_entries(s) if e.accession == entry.accession)
    other, first = next(places)
    where = f"line {first}" if other is source else f"{other.name}, line {first}"
    return source.error(f"{entry.accession} has another sequence at {where}. Rename or remove one", line)


def numbered_entries(source: Source) -> Iterator[tuple[int, Entry]]:
    """Every entry of one file, repeats included, with its header's line."""
    sample: list[str] = []
    empty = 0
    for first, text in whole_records(source):
        lines, headers, sequences = _parse(source, first, text)
        if len(sample) < _SAMPLE:
            sample += sequences[: _SAMPLE - len(sample)]
            if len(sample) == _SAMPLE:
                _refuse_nucleotides(source, sample)
        empty += sequences.count("")
        yield from itertools.compress(zip(lines, map(Entry, headers, sequences), strict=True), sequences)
    _refuse_nucleotides(source, sample)
    if empty:
        warn(f"{source.name}: {empty:,} headers have no sequence, and are left out.")
    if not sample:
        warn(f"{source.name} holds no proteins.")


def _refuse_nucleotides(source: Source, sequences: list[str]) -> None:
    residues = "".join(sequences)
    if len(residues) >= 30 and sum(map(residues.count, "ACGTUN")) > 0.95 * len(residues):
        raise source.error("these are nucleotide sequences. Give the protein FASTA")


def whole_records(source: Source) -> Iterator[tuple[int, bytes]]:
    """The text from the first header on, in pieces that each start with a header, and that header's line."""
    pending: list[bytes] = []
    start = 0  # the line of `pending`
    title: list[tuple[int, bytes]] = []
    for line, block in source.blocks(BYTES_AT_ONCE):
        if (broken := block.find(_BROKEN_OFF)) >= 0:
            line += block.count(b"\n", 0, broken)
            raise source.error("the server broke off this download. Fetch the file again", line)
        header = _HEADER.search(block)
        cut = header.start() if header else len(block)
        if start:
            pending.append(block[:cut])
        else:
            above = enumerate(_REMARK.sub(b"", block[:cut]).split(b"\n"), line)
            title += [(number, text) for number, text in above if text.strip()]
            if len(title) > TITLE_WITHIN or any(_may_be_residues(text) for _, text in title):
                break
        if header:
            if start:
                yield start, b"".join(pending)
            start, pending = line + block.count(b"\n", 0, cut), [block[cut:]]
    if title:
        line, text = title[0][0], shorten(title[0][1].decode().strip(), 40)
        if not start:
            raise source.error(f"this is not FASTA: {text!r} stands where a header with > should", line)
        note("fasta", f"{source.name}: {text!r} stands above the first header, and is taken for a title.")
    if start:
        yield start, b"".join(pending).removesuffix(b"\n") + b"\n"


def _may_be_residues(line: bytes) -> bool:
    """A sequence that has lost its header is no title. It has only residues, all in one letter case."""
    others = line.translate(_UPPER, _IGNORED).translate(None, _RESIDUES)
    return not others and (line.isupper() or line.islower())


def _parse(source: Source, first: int, text: bytes) -> tuple[list[int], list[str], list[str]]:
    """The line, header and sequence of each record. The text starts with a header and ends with a line."""
    codes = np.frombuffer(text, dtype=np.uint8)
    bounds = np.concatenate([[0], np.flatnonzero(codes == ord("\n")) + 1])
    initials = codes[bounds[:-1]]
    if np.isin(initials, list(b" \t")).any() and (unindented := _HEADER.sub(b">", text)) != text:
        return _parse(source, first, unindented)
    rows = np.flatnonzero(initials == ord(">"))
    lines, starts, middles = (first + rows).tolist(), bounds[rows].tolist(), bounds[rows + 1].tolist()
    headers = [
        text[start + 1 : end].decode().replace("\u00a0", " ").strip().strip("\x01").lstrip()
        for start, end in zip(starts, middles, strict=True)
    ]
    if "" in headers:
        raise source.error("a header has no accession. Put a name after the >", lines[headers.index("")])
    bodies = [text[start : end - 1] for start, end in zip(middles, [*starts[1:], len(text)], strict=True)]
    unwrapped = [body.replace(b"\n", b"") for body in bodies]
    residues = np.frombuffer(b"".join(unwrapped), dtype=np.uint8)
    if residues.min(initial=ord("A")) >= ord("A") and residues.max(initial=0) <= ord("Z"):  # nothing to clean
        return lines, headers, list(map(bytes.decode, unwrapped))
    return lines, headers, [_sequence(source, *record) for record in zip(lines, bodies, strict=True)]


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


# The scramble map

MAP_FORMAT = 1
_OPENING = re.compile(
    r"\s*# protsift scramble map; format (\d+)(?:; (\d+) peptides\s+# peptide\s+scramble\b)?"
)
_TAB = ord("\t")
_LETTERS = np.isin(np.arange(256), list(b"ABCDEFGHKLMNOPQRSTUVWXYZm"))
_REMEDY = "Give the map as it was written"


def map_bytes(scrambles: ScrambleMap) -> Iterator[bytes]:
    """The file, in pieces."""
    yield (
        f"# protsift scramble map; format {MAP_FORMAT}; {len(scrambles)} peptides\n# peptide\tscramble\n"
    ).encode()
    for length, (keys, orders) in sorted(scrambles.tables.items()):
        size = max(1, (1 << 20) // length)
        for start in range(0, len(keys), size):
            part = slice(start, start + size)
            column = np.ones((len(keys[part]), 1), dtype=np.uint8)
            yield np.hstack([keys[part], column * _TAB, orders[part], column * END]).tobytes()


def read_scramble_map(file: PathOrSource) -> ScrambleMap:
    """Every row is checked, since a wrong one would give decoys other masses than their targets."""
    source = as_source(file)
    first = _OPENING.match(source.head)
    if first and int(first[1]) != MAP_FORMAT:
        raise source.error(f"this map has format {first[1]}, and needs a later protsift. Upgrade", 1)
    if not first or not first[2]:
        raise source.error("this is no scramble map. Give one that decoy or build-tiers wrote", 1)
    parts: dict[int, list[tuple[Bytes, Places]]] = defaultdict(list)
    for rows, lines in _rows(source):
        length = rows.shape[1] // 2
        keys, orders = rows[:, :length], rows[:, length + 1 :]
        fine = np.zeros(len(rows), dtype=bool)
        if length and keys.shape == orders.shape:
            fine = (rows[:, length] == _TAB) & _LETTERS[keys].all(axis=1) & is_scramble(keys, orders)
        if not fine.all():
            problem = f"this is not a peptide and its scramble. {_REMEDY}"
            raise source.error(problem, int(lines[fine.argmin()]))
        parts[length].append((rows, lines))
    scrambles = ScrambleMap()
    for length in sorted(parts):
        rows, lines = map(np.concatenate, zip(*parts.pop(length), strict=True))
        chosen, classes = distinct(rows[:, :length])
        if len(chosen) < len(rows):
            one, other = lines[classes == np.bincount(classes).argmax()][:2]
            raise source.error(f"this peptide is also at line {one}. {_REMEDY}", int(other))
        scrambles.tables[length] = rows[chosen, :length], rows[chosen, length + 1 :]
    if len(scrambles) != int(first[2]):
        raise source.error(f"it holds {len(scrambles):,} peptides, but says {int(first[2]):,}. {_REMEDY}", 1)
    return scrambles


def _rows(source: Source) -> Iterator[tuple[Bytes, Places]]:
    """Lines of one length as a matrix, and their numbers."""
    for line, block in source.blocks():
        if b"#" in block or b" " in block or b"\t\n" in block:
            block = b"\n".join(b"\t".join(row.partition(b"#")[0].split()) for row in block.split(b"\n"))
        text = np.frombuffer(block + b"\n", dtype=np.uint8)
        ends = np.flatnonzero(text == END)
        starts = np.concatenate([[0], ends[:-1] + 1])
        for width, numbers in by_length(np.arange(len(ends), dtype=np.uint32), ends - starts):
            if width:
                yield sliding_window_view(text, width)[starts[numbers]], numbers + line
