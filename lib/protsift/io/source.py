"""An input file as text, however it was saved.

A `Source` knows its file by the content, never by the name. xopen unpacks gzip, bzip2, xz and zstd. A
workbook or a Parquet file reads as tab-separated text, so whatever reads a table reads those too. A pipe is
copied, to be read more than once.

No encoding is guessed. The first bytes show UTF-16 and UTF-32, and `json.detect_encoding` reads them. All
other text is UTF-8, in which a byte that does not fit is Windows-1252. charset-normalizer is not used: in
short tables with one accented word, it took about one UTF-8 file in ten for Windows-1252.
"""

import codecs
import csv
import hashlib
import io
import itertools
import json
import os
import re
import shutil
import tempfile
import unicodedata
import warnings
import weakref
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from functools import cached_property
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np
from xopen import xopen

from protsift.core.messages import InputError, note, progress
from protsift.core.names import run_name
from protsift.core.parallel import stop_if_unwanted

BLOCK = 8 << 20
HEAD = 256 << 10  # a format is known by this much of its start
MAX_LINE = 16 << 20
MAX_EXPANSION = 200  # of a packed file, once past MIN_EXPANDED; search results expand up to about 40 times
MIN_EXPANDED = 128 << 20
MAX_UNPACKED = 256 << 20  # of a workbook
MAX_CELLS = 20_000_000  # of the rectangle that a sheet uses
ZERO_BYTE = "a zero byte stands in the text, so the file is damaged. Copy it again"

_SEARCH_FIRST = "Search it first, and give the search engine's results"
_UNPACK = "Unpack it, and give the files inside"
# Files that are no text, by the pattern of their start.
_REFUSED = {
    rb"7z\xbc\xaf\x27\x1c": f"a 7-Zip archive. {_UNPACK}",
    rb"Rar!\x1a\x07": f"a RAR archive. {_UNPACK}",
    rb".{257}ustar(\0| +\0)": f"a tar archive. {_UNPACK}",
    rb"\x01\xa1F\0i\0n\0n\0i\0g\0a\0n": f"a Thermo .raw file, which holds spectra. {_SEARCH_FIRST}",
    rb"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls), or a Sciex .wiff file of spectra. "
    "Save a workbook as .xlsx or text. Search spectra first",
    rb"SQLite format 3\0": "an SQLite database, such as .msf, .pdResult, .blib, .osw or .tdf. "
    "Export the PSMs from its program as text or mzIdentML",
    rb"\x89HDF\r\n": "an HDF5 file. Export the table from its program as text or Parquet",
    rb"RD[XA][23]\n|X\n\0\0\0[\2\3]": "a file of R (.RData or .rds). Write the table with write.csv",
    rb"ARROW1\0\0": "an Arrow or Feather file. Save the table as Parquet or text",
    rb"%PDF-\d": "a PDF document. Give the table as text, .xlsx or Parquet",
}


class Source:
    """A file that can be read any number of times. `label` stands for its name where that is meaningless."""

    def __init__(self, path: str | os.PathLike[str], label: str | None = None) -> None:
        self.name = os.fspath(path)
        self.path = Path(path)
        self.label = label or self.path.name
        self.unended_line = 0  # the last line, if it has no line end; known once that line has been read
        self._said_windows = False
        if self.path.is_dir():
            raise self.error("this is a folder. Name the files in it, or give a pattern with *")
        try:
            with self.path.open("rb") as stream:
                if not self.path.is_file():
                    self.path = self._copy_of(stream)
        except OSError as error:
            raise self.error(f"cannot be read: {error.strerror}. Check the path") from None

    def error(self, problem: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {problem}.")

    @cached_property
    def checksum(self) -> str:
        return checksum(self.path)

    @cached_property
    def head(self) -> str:
        """The first lines, as text. The last of them may be cut short."""
        start = b""
        for piece in self.text(HEAD):
            start += piece
            if len(start) >= HEAD:
                break
        return tidy_text(start).decode()

    @cached_property
    def is_empty(self) -> bool:
        return not self.head.strip() and len(self.head) < HEAD // 2

    @property
    def is_parquet(self) -> bool:
        return self._start.startswith(b"PAR1\x15")

    @property
    def is_xml(self) -> bool:
        """Whether it starts as XML does, in any encoding."""
        return self._start.lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n").startswith(b"<")

    @property
    def ends_mid_line(self) -> bool:
        return self.unended_line > 0

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line's number and text, without its end."""
        for first, block in self.blocks():
            yield from enumerate(block.decode().removesuffix("\n").split("\n"), first)

    def blocks(self, size: int = BLOCK) -> Iterator[tuple[int, bytes]]:
        """Whole lines as `tidy_text` leaves them, and the number of each block's first line."""
        line, rest = 1, b""
        for piece in itertools.chain(self.text(min(size, BLOCK)), [None]):
            text = rest + (piece or b"")
            # A final \r or \r\r may be part of a line end, so it waits for the next piece.
            end = max(text.rfind(b"\n"), text.rstrip(b"\r").rfind(b"\r")) + 1
            if len(text) > MAX_LINE and not re.search(b"[\r\n]", text[: MAX_LINE + 1]):
                problem = f"a line is longer than {MAX_LINE >> 20} MB. Check that this is the right file"
                raise self.error(problem, line)
            if piece is None:
                end = len(text)
                self.unended_line = line if text.strip() and not text.endswith(b"\r") else 0
            block, rest = tidy_text(text[:end]), text[end:]
            if b"\0" in block:
                raise self.error(ZERO_BYTE, line + block.count(b"\n", 0, block.index(b"\0")))
            if block:
                yield line, block
                line += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))  # count is slower

    def text(self, size: int = BLOCK) -> Iterator[bytes]:
        """The text as UTF-8, in pieces that end after any character."""
        if self.is_parquet:
            from protsift.io.parquet import ParquetTable  # slow to import, and seldom needed

            return _decoded(self, _in_pieces(ParquetTable(self).as_text(), size), "utf-8")
        if self._start.startswith(b"PK\x03\x04"):
            return _decoded(self, _in_pieces(iter([self._sheet]), size), "utf-8")
        for pattern, kind in _REFUSED.items():
            if re.match(pattern, self._start, re.S):
                raise self.error(f"this is {kind}")
        encoding = _declared_in_xml(self._start) or json.detect_encoding(self._start)
        return _decoded(self, self.chunks(size), encoding.removesuffix("-sig"))

    def chunks(self, size: int = BLOCK) -> Iterator[bytes]:
        """The file's bytes, unpacked."""
        with (
            self.path.open("rb") as named,
            open(named.fileno(), "rb", closefd=False) as raw,  # without its name, or xopen would go by that
            xopen(raw, "rb", threads=0) as stream,
            progress(self.label, self.path.stat().st_size, "B") as bar,
        ):
            unpacked = 0
            while chunk := self._read(stream, size, is_packed=stream is not raw):
                unpacked += len(chunk)
                if unpacked > most_unpacked(raw.tell()):
                    raise self.error(
                        f"it expands more than {MAX_EXPANSION} times. If that is real, unpack it"
                    )
                stop_if_unwanted()
                bar.update(raw.tell() - bar.n)
                yield chunk

    def _read(self, stream: IO[bytes], size: int, is_packed: bool) -> bytes:
        try:
            return stream.read(size)
        except Exception as error:  # each kind of compression has errors of its own
            if not is_packed or isinstance(error, MemoryError):
                raise
            raise self.error("the packed data is cut off or damaged. Copy the file again") from None

    def _copy_of(self, pipe: IO[bytes]) -> Path:
        with tempfile.NamedTemporaryFile(prefix="protsift-", delete=False) as copy:
            weakref.finalize(self, os.unlink, copy.name)
            shutil.copyfileobj(pipe, copy)
        return Path(copy.name)

    @cached_property
    def _start(self) -> bytes:
        return next(self.chunks(4096), b"")

    @cached_property
    def _sheet(self) -> bytes:
        return _first_sheet(self)


PathOrSource: TypeAlias = str | os.PathLike[str] | Source
Files: TypeAlias = Iterable[PathOrSource] | PathOrSource


def as_source(file: PathOrSource) -> Source:
    return file if isinstance(file, Source) else Source(file)


def as_sources(files: Files) -> list[Source]:
    """From several files, or from one."""
    several = files if isinstance(files, Iterable) and not isinstance(files, str) else [files]
    return [as_source(file) for file in several]


def checksum(path: Path) -> str:
    """The file's SHA-256."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def most_unpacked(packed_bytes: int) -> int:
    """The size from which so many packed bytes are taken for a bomb."""
    return max(MIN_EXPANDED, MAX_EXPANSION * packed_bytes)


def tidy_text(text: bytes) -> bytes:
    """UTF-8 with Unix line ends, with accents joined to their letters, and without byte-order marks.

    macOS keeps accents apart, and files that were joined have such marks inside.
    """
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text.decode().replace("\ufeff", "")).encode()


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


# Encodings


def _declared_in_xml(start: bytes) -> str | None:
    """Programs declare Unicode or Western text whatever they write, so only other code pages are believed."""
    with suppress(LookupError):
        if declared := re.match(rb"<\?xml[^>]{0,80}encoding=.([\w-]+)", start):
            name = codecs.lookup(declared[1].decode()).name
            if re.match(r"cp(125[^2]|9\d\d)|iso8859-(?!1$)|shift_jis|euc_|gb|big5|koi8", name):
                return name
    return None


def _decoded(source: Source, chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)()
    for chunk in itertools.chain(chunks, [b""]):
        if encoding == "utf-8" and chunk.isascii() and not decoder.getstate()[0]:
            yield chunk
            continue
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeError:
            if encoding != "utf-8":
                name = codecs.lookup(encoding).name.upper()
                raise source.error(f"it starts as {name} text but is damaged. Save it again") from None
            if not source._said_windows:
                note("import", f"{source.name} is not UTF-8, and is read as Windows-1252.")
            source._said_windows, decoder.errors = True, "protsift-windows"
            text = decoder.decode(chunk, final=not chunk)
        yield text.encode()


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode("cp1252", "replace"), error.end


codecs.register_error("protsift-windows", _as_windows)


def _in_pieces(texts: Iterator[bytes], size: int) -> Iterator[bytes]:
    for text in texts:
        yield from (text[start : start + size] for start in range(0, len(text), size))


# Workbooks


def _first_sheet(source: Source) -> bytes:
    """The first visible sheet of an .xlsx workbook that holds anything, as tab-separated text."""
    import openpyxl  # slow to import, and seldom needed

    try:
        with source.path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            _check_archive(source, stream)
            with closing(openpyxl.load_workbook(stream, read_only=True, data_only=True)) as book:
                tables = (_rows(source, sheet) for sheet in book.worksheets if sheet.sheet_state == "visible")
                rows = next((table for table in tables if any(table)), [])
    except (InputError, MemoryError):
        raise
    except Exception as failure:  # openpyxl lets the errors of zipfile, XML and its own model through
        problem = "this is a zip archive, but no readable .xlsx workbook. Unpack it or save it again"
        raise source.error(problem) from failure
    text, width = io.StringIO(), max(map(len, rows), default=0)
    padded = (row + [""] * (width - len(row)) for row in rows)
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(padded)
    return text.getvalue().encode()


def _check_archive(source: Source, stream: IO[bytes]) -> None:
    with zipfile.ZipFile(stream) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            raise source.error(f"the workbook unpacks to more than {MAX_UNPACKED >> 20} MB. Save it as text")
        for member in archive.infolist():
            with archive.open(member) as part:
                if b"<!ENTITY" in part.read(member.file_size).replace(b"\0", b""):  # UTF-16 too
                    raise source.error("it declares XML entities, which are never expanded. Save it again")


def _rows(source: Source, sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # those that a file states are often wrong
    rows: list[list[str]] = []
    width = 1
    for values in sheet.values:
        width = max(width, len(values))
        if width * (len(rows) + 1) > MAX_CELLS:
            raise source.error(f"the sheet spans more than {MAX_CELLS:,} cells. Save it as text")
        row = ["" if value is None else str(value) for value in values]
        while row and not row[-1]:
            row.pop()
        rows.append(row)
    return rows
