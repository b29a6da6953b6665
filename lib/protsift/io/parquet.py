"""A Parquet table, by its columns or as tab-separated text. So whatever reads a table reads Parquet too."""

import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from protsift import arrays
from protsift.arrays import Floats, Strings
from protsift.core.errors import InputError, shorten
from protsift.core.messages import progress
from protsift.core.parallel import stop_if_unwanted
from protsift.io.delimited import Batch, Header
from protsift.io.source import Source

# --- A Parquet table, by its columns or as tab-separated text. So whatever reads a table reads Parquet too.

ROWS_AT_ONCE = 1024  # few, since a format is known by the first of them
_UNNAMED_INDEX = "__index_level_0__"  # pandas stores the row names so


class _TooLarge(Exception):
    """The table holds more than it may."""


class Table:
    """An open file. It raises `too_large` before it unpacks `most_bytes`, and an `error` if it is damaged."""

    def __init__(
        self, stream: IO[bytes], most_bytes: int, too_large: InputError, error: Callable[[str], InputError]
    ) -> None:
        self._bytes_left, self._too_large, self._error = most_bytes, too_large, error
        with self._reading():
            self._file = _open(stream, most_bytes)
            fields = [field for field in self._file.schema_arrow if not _is_row_number(field)]
        self.names: list[str] = [field.name for field in fields]
        self.kinds: list[pa.DataType] = [field.type for field in fields]
        self.rows: int = self._file.metadata.num_rows

    def as_text(self) -> Iterator[bytes]:
        """The header, and then some rows at a time."""
        with self._reading():
            yield _lines([arrays.strings([name]) for name in self.names])
            for batch in self._file.iter_batches(ROWS_AT_ONCE, columns=self.names, use_threads=False):
                yield _lines([as_cells(self._checked(column)) for column in batch.columns])

    def stretches(self, least_rows: int) -> Iterator[tuple[list[int], int]]:
        """The row groups, as many at a time as have so many rows, and the number of those."""
        groups, rows, count = [], 0, self._file.num_row_groups
        for group in range(count):
            groups.append(group)
            rows += self._file.metadata.row_group(group).num_rows
            if rows >= least_rows or group == count - 1:
                yield groups, rows
                groups, rows = [], 0

    def column(self, groups: list[int], place: int) -> pa.Array:
        """One column of these row groups. Its text is in a dictionary."""
        name = self.names[place]
        with self._reading():
            column = self._file.read_row_groups(groups, [name], use_threads=False)[name]
            if len(column) != sum(self._file.metadata.row_group(group).num_rows for group in groups):
                raise ValueError(f"the column {name} has a wrong number of rows")
            return self._checked(column.combine_chunks())

    def _checked(self, column: pa.Array) -> pa.Array:
        column.validate(full=True)
        self._bytes_left -= _unpacked_size(column)
        if self._bytes_left < 0:
            raise _TooLarge
        return column

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except _TooLarge:
            raise self._too_large from None
        except MemoryError:
            raise
        except (pa.ArrowException, OSError, UnicodeError, ValueError) as failure:
            problem = shorten(" ".join(str(failure).split()))
            raise self._error(
                f"the Parquet file is cut off or damaged ({problem}). Copy or export it again"
            ) from None


def _open(stream: IO[bytes], most_bytes: int) -> Any:
    """Text stays in its dictionary, so that its size is known before every cell has a copy."""
    metadata = pq.read_metadata(stream)
    groups = [metadata.row_group(number) for number in range(metadata.num_row_groups)]
    chunks = [group.column(number) for group in groups for number in range(group.num_columns)]
    if sum(max(chunk.total_uncompressed_size, chunk.num_values) for chunk in chunks) > most_bytes:
        raise _TooLarge
    texts = {chunk.path_in_schema for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"}
    deltas = {chunk.path_in_schema for chunk in chunks if "DELTA" in " ".join(chunk.encodings)}
    return pq.ParquetFile(stream, metadata=metadata, read_dictionary=sorted(texts - deltas))


def _is_row_number(field: pa.Field) -> bool:
    return bool(field.name == _UNNAMED_INDEX and pa.types.is_integer(field.type))


def _is_list(column: pa.Array) -> bool:
    return bool(pa.types.is_list(column.type) or pa.types.is_large_list(column.type))


def _unpacked_size(column: pa.Array) -> int:
    if _is_list(column):
        return len(column) + _unpacked_size(column.flatten())
    if pa.types.is_dictionary(column.type):
        sizes = pc.binary_length(column.dictionary.cast(arrays.TEXT)).take(column.indices)
        return len(column) + int(pc.sum(sizes).as_py() or 0)
    return len(column) + int(column.nbytes)


def as_cells(column: pa.Array) -> Strings:
    """A list is joined by semicolons. Records within a cell are no part of a table, and get a mark."""
    if _is_list(column) and not pa.types.is_nested(column.type.value_type):
        items = pa.LargeListArray.from_arrays(column.offsets.cast(pa.int64()), arrays.strings(column.values))
        return pc.binary_join(items, pa.scalar(";", arrays.TEXT))
    if pa.types.is_nested(column.type):
        is_filled = pc.greater(pc.list_value_length(column), 0) if _is_list(column) else column.is_valid()
        return arrays.strings(pc.if_else(is_filled, "(records)", ""))
    return arrays.strings(column)


def _lines(columns: list[Strings]) -> bytes:
    if not columns:
        return b""
    quoted = [_quoted(column) for column in columns]
    quoted[-1] = arrays.concatenate(quoted[-1], "\n")
    return arrays.laid_out(arrays.concatenate(*quoted, between="\t"))[1]


def _quoted(texts: Strings) -> Strings:
    if not arrays.anywhere(texts, '"\t\r\n'):
        return texts
    quoted = arrays.concatenate('"', pc.replace_substring(texts, '"', '""'), '"')
    return pc.if_else(pc.match_substring_regex(texts, r'^ *"|[\t\r\n]'), quoted, texts)


# --- The rows of a Parquet table as batches. Only the columns that a format asks for are read.
#
# A batch answers as that of the same table in text would, but its numbers need no parsing.

BATCH_ROWS = 100_000


@dataclass(frozen=True)
class _Stretch:
    """Some row groups. A column is read when it is first needed."""

    table: Table
    groups: list[int]
    _read: dict[int, pa.Array] = field(default_factory=dict)

    def column(self, place: int) -> pa.Array:
        if place not in self._read:
            self._read[place] = self.table.column(self.groups, place)
        return self._read[place]


@dataclass(frozen=True, kw_only=True)
class ParquetBatch(Batch):
    """Its `rows` are row numbers within the stretch."""

    stretch: _Stretch

    def cells(self, place: int) -> Strings:
        cells = as_cells(self._values(place))
        text = arrays.laid_out(cells)[1]
        if b"\0" in text:
            row = pc.index(pc.match_substring(cells, "\0"), True).as_py()
            raise self.error(row, "a zero byte stands in the text, so the file is damaged. Copy it again")
        return cells if text.isascii() and b"\r" not in text else arrays.apply_distinct(cells, _as_in_text)

    def all_cells(self) -> list[list[str]]:
        columns = (self.cells(place).to_pylist() for place in range(len(self.header.names)))
        return [list(row) for row in zip(*columns, strict=True)]

    def numbers(self, *names: str, missing: Sequence[str] = ()) -> Floats:
        """A number of 32 bits goes through its text, so that 0.1 does not become 0.10000000149."""
        values = self._values(self._place(names))
        if not (pa.types.is_float64(values.type) or pa.types.is_integer(values.type)):
            return super().numbers(*names, missing=missing)
        return np.asarray(values.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))

    def flags(self, *names: str) -> pa.Array:
        values = self._values(self._place(names))
        return values if pa.types.is_boolean(values.type) else super().flags(*names)

    def refuse_thousands_points(self, columns: Sequence[str]) -> None:
        """A number that is stored as one leaves no doubt."""
        if texts := [name for name in columns if self._is_text(self._place((name,)))]:
            super().refuse_thousands_points(texts)

    def _first_cells(self, rows: int) -> Strings:
        return arrays.strings(
            [cell for row in self.take(np.arange(len(self))[:rows]).all_cells() for cell in row]
        )

    def _is_text(self, place: int) -> bool:
        kind = self.stretch.table.kinds[place]
        return not (pa.types.is_floating(kind) or pa.types.is_integer(kind))

    def _values(self, place: int) -> Any:
        return self.stretch.column(place).take(self.rows)


def batches(source: Source, header: Header, table: Table) -> Iterator[Batch]:
    """The rows, without empty ones and without repeats of the header."""
    line = header.line + 1
    with progress(source.label, table.rows, " rows") as bar:
        for groups, rows in table.stretches(BATCH_ROWS):
            stretch = _Stretch(table, groups)
            for start in range(0, max(rows, 1), BATCH_ROWS):
                stop_if_unwanted()
                numbers = np.arange(start, min(start + BATCH_ROWS, rows))
                batch = ParquetBatch(source, header, pa.array(numbers), line + numbers, stretch=stretch)
                yield _without(_without(batch, header.names), [""] * len(header.names))
                bar.update(len(numbers))
            line += rows


def _without(batch: Batch, unwanted: Sequence[str]) -> Batch:
    """The rows that do not have just these cells."""
    alike = batch
    for place, cell in enumerate(unwanted):
        alike = alike.filter(arrays.to_bools(pc.equal(pc.utf8_trim_whitespace(alike.cells(place)), cell)))
        if not len(alike):
            return batch
    return batch.filter(~np.isin(batch.lines, alike.lines))


def _as_in_text(cell: str) -> str:
    lines = cell.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", lines.replace("\ufeff", ""))
