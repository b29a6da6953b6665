"""Write a frame as one of our tables."""

from functools import partial
from typing import IO

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Column, Strings, bytewise
from protsift.core.parallel import a_few_at_a_time
from protsift.io.files.outputs import Outputs, Target

ROWS_AT_ONCE = 25_000
_NUMBER = r"^[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"


def write_table(table: pd.DataFrame, path: Target) -> None:
    """Write a `table` to `path` as the tools do: tab-separated, and whole or not at all."""
    with Outputs() as outputs, outputs.open(path) as stream:
        write_rows(table, stream)


def write_rows(table: pd.DataFrame, stream: IO[bytes]) -> None:
    """UTF-8, tab-separated, one header line. A number is as short as still reads back exactly."""
    stream.write(("\t".join(_escape(arrays.strings(list(table.columns))).to_pylist()) + "\n").encode())
    columns = [_prepare(column) for _, column in table.items()]
    starts = range(0, len(table), ROWS_AT_ONCE)
    stream.writelines(a_few_at_a_time(partial(_lines, columns, start) for start in starts))


def _lines(columns: list[pa.Array], start: int) -> bytes:
    cells = [column.slice(start, ROWS_AT_ONCE).cast(arrays.TEXT).fill_null("") for column in columns]
    cells[-1] = arrays.concatenate(cells[-1], "\n")
    return bytewise.laid_out(arrays.concatenate(*cells, between="\t"))[1]


def _prepare(column: Column) -> pa.Array:
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, labels = arrays.encode(column)
        return pa.DictionaryArray.from_arrays(codes, _escape(labels))
    if pd.api.types.is_numeric_dtype(column.dtype):
        return pa.array(column, from_pandas=True)
    return _escape(arrays.strings(column))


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
