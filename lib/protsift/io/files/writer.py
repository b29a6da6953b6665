"""Write a frame as one of our tables."""

import os
from collections.abc import Callable
from functools import partial
from typing import IO

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Column, Strings, bytewise
from protsift.core.parallel import a_few_at_a_time
from protsift.io.files.outputs import Outputs, Target

ROWS_AT_ONCE, CELLS_AT_ONCE = 25_000, 600_000
ROWS_PER_GROUP = 100_000  # in Parquet
_NUMBER = r"^[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"


def write_table(table: pd.DataFrame, path: Target) -> None:
    """Write a `table` to `path` as the tools do, whole or not at all.

    It is tab-separated text, or Parquet if the name ends in .parquet.
    """
    with Outputs() as outputs:
        write_into(outputs, path, table)


def write_into(outputs: Outputs, target: Target, table: pd.DataFrame) -> None:
    write = _write_parquet if os.fspath(target).lower().endswith(".parquet") else write_rows
    with outputs.open(target) as stream:
        write(table, stream)


def write_rows(table: pd.DataFrame, stream: IO[bytes]) -> None:
    """UTF-8, tab-separated, one header line. A number is as short as still reads back exactly."""
    stream.write(("\t".join(_escape(arrays.strings(list(table.columns))).to_pylist()) + "\n").encode())
    columns = [_prepare(column, _escape) for _, column in table.items()]
    rows = min(ROWS_AT_ONCE, 1 + CELLS_AT_ONCE // max(len(columns), 1))
    starts = range(0, len(table), rows)
    stream.writelines(a_few_at_a_time(partial(_lines, columns, start, rows) for start in starts))


def _lines(columns: list[pa.Array], start: int, rows: int) -> bytes:
    cells = [_as_text(column.slice(start, rows)) for column in columns]
    cells[-1] = arrays.concatenate(cells[-1], "\n")
    return bytewise.laid_out(arrays.concatenate(*cells, between="\t"))[1]


def _as_text(column: pa.Array) -> Strings:
    """Finding a number's shortest text is slow, and q-values repeat. Their bits tell 0 from -0."""
    if pa.types.is_float64(column.type):
        encoded = column.view(pa.int64()).dictionary_encode()
        column = encoded.dictionary.view(pa.float64()).cast(arrays.TEXT).take(encoded.indices)
    return arrays.strings(column)


def _write_parquet(table: pd.DataFrame, stream: IO[bytes]) -> None:
    """Numbers and flags keep their types, and are null where missing."""
    import pyarrow.parquet as pq  # slow to import, and seldom needed

    columns = [_prepare(column, _guard_apostrophes) for _, column in table.items()]
    names = _guard_apostrophes(arrays.strings(list(table.columns))).to_pylist()
    kinds = [
        pa.string() if pa.types.is_dictionary(c.type) or c.type == arrays.TEXT else c.type for c in columns
    ]
    schema, whole = pa.schema(zip(names, kinds, strict=True)), pa.table(columns, names)
    texts = [field.name for field in schema if field.type == pa.string()]
    with pq.ParquetWriter(stream, schema, compression="zstd", use_dictionary=texts) as writer:
        for start in range(0, len(table), ROWS_PER_GROUP):
            writer.write_table(whole.slice(start, ROWS_PER_GROUP).cast(schema))


def _prepare(column: Column, escape: Callable[[Strings], Strings]) -> pa.Array:
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, labels = arrays.encode(column)
        return pa.DictionaryArray.from_arrays(codes, escape(labels))
    if pd.api.types.is_numeric_dtype(column.dtype):
        return pa.array(column, from_pandas=True)
    return escape(arrays.strings(column))


def _guard_apostrophes(cells: Strings) -> Strings:
    """No spreadsheet opens Parquet, but our readers would take an apostrophe off such a text."""
    return pc.replace_substring_regex(cells, r"^('+[=+\-@])", r"'\1")


def _escape(cells: Strings) -> Strings:
    """Keep a spreadsheet from running a cell as a formula, and quote what would break the row."""
    if not (bytewise.has_at(cells, 0, "'=+-@").any() or bytewise.anywhere(cells, '"\t\r\n')):
        return cells
    formula = pc.and_not(
        pc.match_substring_regex(cells, r"^'*[=+\-@]"), pc.match_substring_regex(cells, _NUMBER)
    )
    cells = pc.if_else(formula, arrays.concatenate("'", cells), cells)
    quoted = arrays.concatenate('"', pc.replace_substring(cells, '"', '""'), '"')
    return pc.if_else(pc.match_substring_regex(cells, r"[\"\t\r\n]"), quoted, cells)
