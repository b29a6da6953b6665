"""An input file, however it was saved: gzip, any usual encoding or line end, workbook, Parquet or pipe."""

import codecs
import gzip
import hashlib
import io
import os
import re
import shutil
import tempfile
import unicodedata
import weakref
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, TYPE_CHECKING, TypeAlias

from protsift.core.account import note
from protsift.core.errors import InputError
from protsift.core.parallel import stop_if_unwanted
from protsift.core.progress import progress
from protsift.io.files import binary, workbook

if TYPE_CHECKING:
    from protsift.io.files import parquet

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
        return workbook.as_text(self.path, self.error)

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
        from protsift.io.files import parquet  # slow to import, and seldom needed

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
        if problem := binary.refusal(first):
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
