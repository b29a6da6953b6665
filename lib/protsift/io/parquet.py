"""A Parquet table, by its columns or as tab-separated text.

The text shows the header and the format. The columns are then read one by one as a format asks for them, and
their numbers need no parsing. A list is joined by semicolons. How large the cells are is checked before they
are unpacked.
"""

import io
from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from protsift import arrays
from protsift.arrays import Strings
from protsift.core.messages import InputError, shorten
from protsift.core.parallel import stop_if_unwanted
from protsift.io.source import MAX_EXPANSION, ZERO_BYTE, Source, most_unpacked, tidy_text

ROWS_AT_ONCE = 1024  # as text: few, since a format is known by the first of them
_ROW_NUMBERS = "__index_level_0__"  # pandas stores the row names so


class ParquetTable:
    def __init__(self, source: Source) -> None:
        self._source, self._bytes_left = source, most_unpacked(source.path.stat().st_size)
        with self._reading():
            self._file = self._open()
            fields = list(self._file.schema_arrow)
        self.names = [f.name for f in fields if f.name != _ROW_NUMBERS or not pa.types.is_integer(f.type)]
        self.rows: int = self._file.metadata.num_rows

    def as_text(self) -> Iterator[bytes]:
        """The header, and then some rows at a time."""
        with self._reading():
            yield self._lines([arrays.strings([name]) for name in self.names])
            for batch in self._file.iter_batches(ROWS_AT_ONCE, columns=self.names, use_threads=False):
                stop_if_unwanted()
                yield self._lines([_as_cells(self._checked(column)) for column in batch.columns])

    def row_groups(self, least_rows: int) -> Iterator[tuple[tuple[int, ...], int]]:
        """The row groups, as many at a time as have so many rows, and the number of those."""
        groups, rows, count = [], 0, self._file.num_row_groups
        for group in range(count):
            groups.append(group)
            rows += self._file.metadata.row_group(group).num_rows
            if rows >= least_rows or group == count - 1:
                yield tuple(groups), rows
                groups, rows = [], 0

    def column(self, groups: tuple[int, ...], place: int) -> pa.Array:
        """One column of these row groups. Numbers and flags keep their type, and all else is text."""
        name = self.names[place]
        with self._reading():
            column = self._file.read_row_groups(groups, [name], use_threads=False)[name]
            if len(column) != sum(self._file.metadata.row_group(group).num_rows for group in groups):
                raise ValueError(f"the column {name} has a wrong number of rows")
            column = self._checked(column.combine_chunks())
            if pa.types.is_dictionary(column.type):
                return pa.DictionaryArray.from_arrays(column.indices, self._tidy(name, column.dictionary))
            return column if pa.types.is_primitive(column.type) else self._tidy(name, column)

    def _open(self) -> pq.ParquetFile:
        """Text stays in its dictionary, so that its size is known before every cell has a copy."""
        with self._source.path.open("rb") as stream:
            is_packed = stream.read(4) != b"PAR1"  # Parquet is read from its end, so that is undone first
        file = io.BytesIO(b"".join(self._source.chunks())) if is_packed else self._source.path
        metadata = pq.read_metadata(file)
        groups = [metadata.row_group(number) for number in range(metadata.num_row_groups)]
        chunks = [group.column(number) for group in groups for number in range(group.num_columns)]
        self._require_room(sum(max(chunk.total_uncompressed_size, chunk.num_values) for chunk in chunks))
        texts = {chunk.path_in_schema for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"}
        deltas = {chunk.path_in_schema for chunk in chunks if "DELTA" in " ".join(chunk.encodings)}
        return pq.ParquetFile(
            file, metadata=metadata, read_dictionary=sorted(texts - deltas), pre_buffer=False
        )

    def _checked(self, column: pa.Array) -> pa.Array:
        column.validate(full=True)
        self._require_room(size := _unpacked_size(column))
        self._bytes_left -= size
        return column

    def _require_room(self, size: int) -> None:
        if size > self._bytes_left:
            problem = f"the Parquet file expands more than {MAX_EXPANSION} times"
            raise self._source.error(f"{problem}. If that is real, save it as text")

    def _tidy(self, name: str, column: pa.Array) -> Strings:
        """The cells as they would come out of a text file."""
        cells = _as_cells(column)
        text = arrays.laid_out(cells)[1]
        if b"\0" in text:
            raise self._source.error(f"column {name!r}: {ZERO_BYTE}")
        if text.isascii() and b"\r" not in text:
            return cells
        return arrays.apply_distinct(cells, lambda cell: tidy_text(cell.encode()).decode())

    def _lines(self, columns: list[Strings]) -> bytes:
        text, options = io.BytesIO(), pyarrow.csv.WriteOptions(include_header=False, delimiter="\t")
        pyarrow.csv.write_csv(pa.table(columns, self.names), text, options)
        return text.getvalue()

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError):
            raise
        except (pa.ArrowException, OSError, ValueError) as failure:
            problem = shorten(" ".join(str(failure).split()))
            raise self._source.error(
                f"the Parquet file is cut off or damaged ({problem}). Copy or export it again"
            ) from None


def _is_list(column: pa.Array) -> bool:
    return bool(pa.types.is_list(column.type) or pa.types.is_large_list(column.type))


def _unpacked_size(column: pa.Array) -> int:
    if _is_list(column):
        return len(column) + _unpacked_size(column.flatten())
    if pa.types.is_dictionary(column.type):
        sizes = pc.binary_length(column.dictionary.cast(arrays.TEXT)).take(column.indices)
        return len(column) + int(pc.sum(sizes).as_py() or 0)
    return len(column) + int(column.nbytes)


def _as_cells(column: pa.Array) -> Strings:
    """Records within a cell are no part of a table, and get a mark."""
    if _is_list(column) and not pa.types.is_nested(column.type.value_type):
        items = pa.LargeListArray.from_arrays(column.offsets.cast(pa.int64()), arrays.strings(column.values))
        return pc.binary_join(items, pa.scalar(";", arrays.TEXT))
    if pa.types.is_nested(column.type):
        is_filled = pc.greater(pc.list_value_length(column), 0) if _is_list(column) else column.is_valid()
        return arrays.strings(pc.if_else(is_filled, "(records)", ""))
    return arrays.strings(column)
