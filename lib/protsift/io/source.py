"""An input file, however it was saved: gzip, any usual encoding or line end, workbook, Parquet or pipe."""

import codecs
import csv
import gzip
import hashlib
import io
import os
import re
import shutil
import tempfile
import unicodedata
import warnings
import weakref
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from protsift.core.errors import InputError
from protsift.core.messages import note, progress
from protsift.core.names import run_name
from protsift.core.parallel import stop_if_unwanted

if TYPE_CHECKING:
    from protsift.io import parquet

# --- Files that are no text, known by their first bytes, and what to tell a user who gives one.

_SEARCH_FIRST = "Search it first, and give the search engine's results"
_UNPACK = "Unpack it, and give the files inside. Only gzip is read as it is"

# The pattern of its start, what it is, and the remedy.
_KINDS = (
    (rb"BZh[1-9]1AY", "a file packed with bzip2", _UNPACK),
    (rb"\xfd7zXZ", "a file packed with xz", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a file packed with zstd", _UNPACK),
    (rb"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb".{257}ustar(\0| +\0)", "a tar archive", "Unpack it, and give the files inside"),
    (rb"\x01\xa1F\0i\0n\0n\0i\0g\0a\0n", "a Thermo .raw file, which holds spectra", _SEARCH_FIRST),
    (
        rb"\xd0\xcf\x11\xe0",
        "an old Excel workbook (.xls), or a Sciex .wiff file of spectra",
        "Save a workbook as .xlsx or text. Search spectra first",
    ),
    (
        rb"SQLite format 3\0",
        "an SQLite database, such as .msf, .pdResult, .blib, .osw or .tdf",
        "Export the PSMs from its program as text or mzIdentML",
    ),
    (rb"\x89HDF\r\n", "an HDF5 file", "Export the table from its program as text or Parquet"),
    (rb"RD[XA][23]\n|X\n\0\0\0[\2\3]", "a file of R (.RData or .rds)", "Write the table with write.csv"),
    (rb"ARROW1\0\0", "an Arrow or Feather file", "Save the table as Parquet or text"),
    (rb"%PDF-\d", "a PDF document", "Give the table as text, .xlsx or Parquet"),
)


def refusal(start: bytes) -> str | None:
    """Why a file that starts so is not read, if it is of a kind that we know."""
    for pattern, kind, remedy in _KINDS:
        if re.match(pattern, start, re.S):
            return f"this is {kind}. {remedy}"
    return None


# --- The first visible sheet of an .xlsx workbook that holds anything, as tab-separated text.

MAX_UNPACKED = 256 << 20
MAX_CELLS = 20_000_000  # of the rectangle that is in use


def as_text(path: Path, error: Callable[[str], InputError]) -> bytes:
    import openpyxl  # slow to import, and seldom needed

    try:
        with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            _check_archive(stream, error)
            sheets = openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets
            tables = (_rows(sheet, error) for sheet in sheets if sheet.sheet_state == "visible")
            rows = next((table for table in tables if any(table)), [])
    except (InputError, MemoryError):
        raise
    except Exception as failure:  # openpyxl lets the errors of zipfile, XML and its own model through
        raise error(
            "this is a zip archive, but no readable .xlsx workbook. Unpack it or save it again"
        ) from failure
    text, width = io.StringIO(), max(map(len, rows), default=0)
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        row + [""] * (width - len(row)) for row in rows
    )
    return text.getvalue().encode()


def _check_archive(stream: IO[bytes], error: Callable[[str], InputError]) -> None:
    with zipfile.ZipFile(stream) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            raise error(f"the workbook unpacks to more than {MAX_UNPACKED >> 20} MB. Save it as text")
        for member in archive.infolist():
            with archive.open(member) as part:
                last = b""
                while piece := part.read(1 << 20).replace(b"\0", b""):  # UTF-16 too
                    if b"<!ENTITY" in last + piece:
                        raise error("it declares XML entities, which are never expanded. Save it again")
                    last = piece[-8:]


def _rows(sheet: Any, error: Callable[[str], InputError]) -> list[list[str]]:
    sheet.reset_dimensions()  # those that a file states are often wrong
    rows: list[list[str]] = []
    width = 1
    for values in sheet.values:
        width = max(width, len(values))
        if width * (len(rows) + 1) > MAX_CELLS:
            raise error(f"the sheet spans more than {MAX_CELLS:,} cells. Save it as text")
        row = ["" if value is None else str(value) for value in values]
        while row and not row[-1]:
            row.pop()
        rows.append(row)
    return rows


# --- An input file, however it was saved: gzip, any usual encoding or line end, workbook, Parquet or pipe.

BLOCK = 8 << 20
HEAD = 256 << 10  # a format is known by this much of its start
MAX_LINE = 16 << 20
MAX_EXPANSION = 200  # of gzip and Parquet, once past MIN_EXPANDED; search results expand up to about 40 times
MIN_EXPANDED = 128 << 20

_PARQUET = b"PAR1\x15"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode("cp1252", "replace"), error.end


codecs.register_error("protsift-windows", _as_windows)


class Source:
    """A file that can be read any number of times. `label` stands for its name where that is meaningless."""

    def __init__(self, path: str | os.PathLike[str], label: str | None = None) -> None:
        self.name = os.fspath(path)
        self.path = Path(path)
        self.label = label or self.path.name
        self.unended_line = 0  # the last line, if it has no line end; known once that line has been read
        self._vetted = self._said_windows = False
        if self.path.is_dir():
            raise self.error("this is a folder. Name the files in it, or give a pattern with *")
        try:
            with self.path.open("rb") as stream:
                if not self.path.is_file():
                    self.path = self._spool(stream)
        except OSError as error:
            raise self.error(f"cannot be read: {error.strerror}. Check the path") from None

    def _spool(self, pipe: IO[bytes]) -> Path:
        with tempfile.NamedTemporaryFile(prefix="protsift-", delete=False) as copy:
            weakref.finalize(self, os.unlink, copy.name)
            shutil.copyfileobj(pipe, copy)
        return Path(copy.name)

    @property
    def ends_mid_line(self) -> bool:
        return self.unended_line > 0

    def error(self, problem: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {problem}.")

    @cached_property
    def checksum(self) -> str:
        with self.path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()

    @cached_property
    def head(self) -> str:
        """The first lines, as text. The last of them may be cut short."""
        start = b""
        for piece in self._utf8(HEAD):
            start += piece
            if len(start) >= HEAD:
                break
        text = start.decode("utf-8", "protsift-windows").replace("\ufeff", "")
        return re.sub(r"\r\r\n|\r\n?", "\n", unicodedata.normalize("NFC", text))

    @cached_property
    def is_empty(self) -> bool:
        return not self.head.strip() and len(self.head) < HEAD // 2

    def chunks(self, size: int = BLOCK) -> Iterator[bytes]:
        """The file's bytes, unpacked."""
        with self._open() as (raw, stream), progress(self.label, self.path.stat().st_size, "B") as bar:
            expanded = 0
            while chunk := stream.read(size):
                expanded += len(chunk)
                if expanded > MAX_EXPANSION * raw.tell() and not self._vetted:
                    self._vet_expansion()
                stop_if_unwanted()
                bar.update(raw.tell() - bar.n)
                yield chunk

    def _vet_expansion(self) -> None:
        """Look ahead through gzip that expands suspiciously, before any memory goes into its content."""
        with self._open() as (raw, stream):
            expanded = 0
            while chunk := stream.read(1 << 20):
                expanded += len(chunk)
                if expanded > max(MIN_EXPANDED, MAX_EXPANSION * raw.tell()):
                    raise self.error(
                        f"gzip expands more than {MAX_EXPANSION} times. If that is real, unpack it"
                    )
        self._vetted = True

    def blocks(self, size: int | None = None) -> Iterator[tuple[int, bytes]]:
        """Whole lines as UTF-8 with Unix line ends, and the number of each block's first line."""
        line, rest = 1, b""
        for piece in self._utf8(size or BLOCK):
            piece = rest + piece
            # A final \r or \r\r may be part of a line end, so it waits for the next piece.
            end = max(piece.rfind(b"\n"), piece.rstrip(b"\r").rfind(b"\r")) + 1
            block, rest = piece[:end], piece[end:]
            if len(rest) > MAX_LINE or (end > MAX_LINE and not re.search(b"[\r\n]", piece[: MAX_LINE + 1])):
                raise self.error(
                    f"a line is longer than {MAX_LINE >> 20} MB. Check that this is the right file", line
                )
            if block:
                block = self._clean(block, line)
                yield line, block
                line += block.count(b"\n")
        if rest:
            self.unended_line = line if rest.strip() and not rest.endswith(b"\r") else 0
            yield line, self._clean(rest, line)

    def size_of(self, lines: int) -> int:
        """About how many bytes so many lines have, but no more than a block."""
        return min(BLOCK, lines * (len(self.head) // (self.head.count("\n") + 1) + 1))

    def text(self, size: int = BLOCK) -> Iterator[bytes]:
        """The text as UTF-8, in pieces that end anywhere."""
        decoder = codecs.getincrementaldecoder("utf-8")("protsift-windows")
        for piece in self._utf8(size):
            yield piece if piece.isascii() and not decoder.getstate()[0] else decoder.decode(piece).encode()
        yield decoder.decode(b"", final=True).encode()

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line's number and text, without its end."""
        for first, block in self.blocks():
            yield from enumerate(block.decode().removesuffix("\n").split("\n"), first)

    def _clean(self, block: bytes, line: int) -> bytes:
        if b"\r" in block:
            block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if b"\0" in block:
            line += block.count(b"\n", 0, block.index(b"\0"))
            raise self.error("a zero byte stands in the text, so the file is damaged. Copy it again", line)
        if block.isascii():
            return block
        try:
            text = block.decode()
        except UnicodeDecodeError:
            text = block.decode("utf-8", "protsift-windows")
            if not self._said_windows:
                note("import", f"{self.name} is not UTF-8, and is read as Windows-1252.")
            self._said_windows = True
        # Files that were joined have byte-order marks inside, and macOS keeps accents apart from letters.
        return unicodedata.normalize("NFC", text.replace("\ufeff", "")).encode()

    @cached_property
    def _sheet(self) -> bytes:
        return as_text(self.path, self.error)

    @property
    def is_parquet(self) -> bool:
        return self._first_bytes.startswith(_PARQUET)

    @property
    def is_xml(self) -> bool:
        """Whether it starts as XML does, in any encoding."""
        return self._first_bytes.lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n").startswith(b"<")

    @cached_property
    def _first_bytes(self) -> bytes:
        with self._open() as (_, stream):
            return stream.read(100)

    @contextmanager
    def parquet_table(self) -> Iterator["parquet.Table"]:
        from protsift.io import parquet  # slow to import, and seldom needed

        most_bytes = max(MIN_EXPANDED, MAX_EXPANSION * self.path.stat().st_size)
        too_large = self.error(
            f"the Parquet file expands more than {MAX_EXPANSION} times. If that is real, save it as text"
        )
        with self._open() as (raw, stream):
            # Parquet is read from its end, so gzip around it is undone first.
            whole = raw if stream is raw else io.BytesIO(b"".join(self.chunks()))
            yield parquet.Table(whole, most_bytes, too_large, self.error)

    def _parquet_as_text(self) -> Iterator[bytes]:
        with self.parquet_table() as table:
            for text in table.as_text():
                stop_if_unwanted()
                yield text

    def _utf8(self, size: int) -> Iterator[bytes]:
        """The text in pieces. Bytes that are no UTF-8 remain, and are read as Windows-1252 later."""
        chunks = self.chunks(size)
        first = next(chunks, b"")
        if first.startswith(b"PK\x03\x04"):
            yield from _in_pieces(iter([self._sheet]), size)
            return
        if first.startswith(_PARQUET):
            yield from _in_pieces(self._parquet_as_text(), size)
            return
        if problem := refusal(first):
            raise self.error(problem)
        encoding = _wide_encoding(first) or _declared_encoding(first)
        if encoding is None:
            yield first.removeprefix(codecs.BOM_UTF8)
            yield from chunks
            return
        decoder = codecs.getincrementaldecoder(encoding)()
        try:
            yield decoder.decode(first).encode()
            yield from (decoder.decode(chunk).encode() for chunk in chunks)
            decoder.decode(b"", final=True)
        except UnicodeError:
            raise self.error(f"it starts as {encoding.upper()} text but is damaged. Save it again") from None

    @contextmanager
    def _open(self) -> Iterator[tuple[IO[bytes], IO[bytes] | gzip.GzipFile]]:
        try:
            with self.path.open("rb") as raw:
                yield raw, gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
        except (EOFError, gzip.BadGzipFile, zlib.error):
            raise self.error("the gzip data is cut off or damaged. Copy the file again") from None


def _in_pieces(texts: Iterator[bytes], size: int) -> Iterator[bytes]:
    for text in texts:
        yield from (text[start : start + size] for start in range(0, len(text), size))


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:40:2], start[1:40:2]
    if odd and not any(odd) and all(even):
        return "utf-16-le"
    return "utf-16-be" if odd and not any(even) and all(odd) else None


def _declared_encoding(start: bytes) -> str | None:
    """What XML declares, unless it is Unicode or Western: those are often wrong, and the bytes tell."""
    declared = re.match(rb"<\?xml[^>]{0,80}encoding=.([\w-]+)", start)
    try:
        name = codecs.lookup(declared[1].decode()).name if declared else ""
    except LookupError:
        return None
    regional = re.match(r"cp(125[^2]|9\d\d)|iso8859-(?!1$)|shift_jis|euc_|gb|big5|koi8", name)
    return name if regional else None


PathOrSource: TypeAlias = str | os.PathLike[str] | Source


def as_source(file: PathOrSource) -> Source:
    return file if isinstance(file, Source) else Source(file)


# --- Names for files in tables, where each file is a row or a column.


def with_file_names(files: Sequence[Source]) -> list[tuple[str, Source]]:
    """Each file with its name, as in `tier1.fasta`. Files of one name are numbered."""
    times = Counter(file.label for file in files)
    return [
        (f"{file.label} ({number})" if times[file.label] > 1 else file.label, file)
        for number, file in enumerate(files, 1)
    ]


def by_short_name(files: Sequence[Source]) -> dict[str, Source]:
    """The files by name without extension; where two have the same, with their folders, or else numbered."""
    short = [run_name(file.label) for file in files]
    in_folders = [f"{file.path.absolute().parent.name}/{run_name(file.label)}" for file in files]
    numbered = [f"{name} {number}" for number, name in enumerate(short, 1)]
    names = next(names for names in (short, in_folders, numbered) if len(set(names)) == len(files))
    return dict(zip(names, files, strict=True))
