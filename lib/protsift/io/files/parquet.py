"""A Parquet table as tab-separated text, so that whatever reads a table reads Parquet too."""

from collections.abc import Callable, Iterator
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from protsift import arrays
from protsift.arrays import Strings, bytewise
from protsift.core.errors import InputError, shorten

ROWS_AT_ONCE = 8192
_UNNAMED_INDEX = "__index_level_0__"  # pandas stores the row names so


class TooLarge(Exception):
    """The table holds more than it may."""


def as_text(stream: IO[bytes], most_bytes: int, error: Callable[[str], InputError]) -> Iterator[bytes]:
    """The header, and then some thousand rows at a time. Raises TooLarge before it unpacks `most_bytes`."""
    try:
        file = _open(stream, most_bytes)
        names = [field.name for field in file.schema_arrow if not _is_row_number(field)]
        yield _lines([arrays.strings([name]) for name in names])
        for batch in file.iter_batches(ROWS_AT_ONCE, columns=names, use_threads=False):
            batch.validate(full=True)
            most_bytes -= sum(map(_unpacked_size, batch.columns))
            if most_bytes < 0:
                raise TooLarge
            yield _lines([_cells(column) for column in batch.columns])
    except MemoryError:
        raise
    except (pa.ArrowException, OSError, UnicodeError, ValueError) as failure:
        problem = shorten(" ".join(str(failure).split()))
        raise error(f"the Parquet file is cut off or damaged ({problem}). Copy or export it again") from None


def _open(stream: IO[bytes], most_bytes: int) -> Any:
    """Text stays in its dictionary, so that its size is known before every cell has a copy."""
    metadata = pq.read_metadata(stream)
    groups = [metadata.row_group(number) for number in range(metadata.num_row_groups)]
    chunks = [group.column(number) for group in groups for number in range(group.num_columns)]
    if sum(max(chunk.total_uncompressed_size, chunk.num_values) for chunk in chunks) > most_bytes:
        raise TooLarge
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


def _cells(column: pa.Array) -> Strings:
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
    cells = [_quoted(column) for column in columns]
    cells[-1] = arrays.concatenate(cells[-1], "\n")
    return bytewise.laid_out(arrays.concatenate(*cells, between="\t"))[1]


def _quoted(cells: Strings) -> Strings:
    if not bytewise.anywhere(cells, '"\t\r\n'):
        return cells
    quoted = arrays.concatenate('"', pc.replace_substring(cells, '"', '""'), '"')
    return pc.if_else(pc.match_substring_regex(cells, r'^ *"|[\t\r\n]'), quoted, cells)
