"""Write a frame as one of our tables: tab-separated text, Parquet, or a sheet of an .xlsx workbook.

The lines of text are joined in Arrow, since pyarrow.csv quotes either all text or none.

In a workbook, numbers are numbers and text stays text. XlsxWriter makes it with its headers and styles. It
takes a Python call for each cell, which is far too slow for a cohort (docs/performance.md). So the rows below
the header are made in Arrow, in the form that XlsxWriter gives them, and put into its sheets.
"""

import io
import os
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, datetime
from functools import partial
from itertools import chain
from typing import IO, TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from lxml import etree

from protsift import arrays
from protsift.arrays import Column, Strings
from protsift.core.messages import warn
from protsift.core.parallel import a_few_at_a_time
from protsift.io.outputs import Outputs, Target

if TYPE_CHECKING:
    from protsift.findings import ResultTable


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
    return arrays.laid_out(arrays.concatenate(*cells, between="\t"))[1]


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
    if not (arrays.has_at(cells, 0, "'=+-@").any() or arrays.anywhere(cells, '"\t\r\n')):
        return cells
    formula = pc.and_not(
        pc.match_substring_regex(cells, r"^'*[=+\-@]"), pc.match_substring_regex(cells, _NUMBER)
    )
    cells = pc.if_else(formula, arrays.concatenate("'", cells), cells)
    quoted = arrays.concatenate('"', pc.replace_substring(cells, '"', '""'), '"')
    return pc.if_else(pc.match_substring_regex(cells, r"[\"\t\r\n]"), quoted, cells)


# Workbooks

MOST_ROWS, MOST_COLUMNS = 1_048_575, 16_384  # that a sheet can have, beside its header
_LONGEST_CELL = 32_767
_CELLS_AT_ONCE = 500_000
_NO_DATE = datetime(2000, 1, 1, tzinfo=UTC)  # a workbook must have one, and ours must not differ by it
_NARROWEST, _WIDEST, _WIDEST_PROSE = 10, 44, 110  # of a column, in characters
_NOT_FOR_XML = "[\x00-\x08\x0b-\x1f\ufffe\uffff]"
MOST_CELLS = 5_000_000  # a spreadsheet takes minutes to open more
_SHOWN_AS = {
    **dict.fromkeys(("p_value_", "p_adjusted_", "q_value"), "[<0.001]0.0E+00;0.000"),
    **dict.fromkeys(("log2_fold_change_", "coverage", "identified_share"), "0.00"),
}


def workbook(results: "ResultTable") -> bytes:
    """The results, and a sheet that explains their columns. What does not fit is named on that sheet."""
    rows, meanings = results.rows, results.meanings
    room = min(MOST_COLUMNS, MOST_CELLS // max(min(len(rows), MOST_ROWS), 1))
    shown, explained = rows.iloc[:MOST_ROWS, :room], meanings.head(room)
    if shown.shape != rows.shape:
        message = (
            f"The workbook has room for {len(shown):,} of {len(rows):,} rows and {shown.shape[1]:,} of "
            f"{rows.shape[1]:,} columns. results.tsv has them all."
        )
        warn(message)
        explained = pd.concat([pd.DataFrame({"column": ["(left out)"], "meaning": [message]}), explained])
    return workbook_bytes({"Results": shown, "Columns": explained}, _SHOWN_AS)


def workbook_bytes(sheets: Mapping[str, pd.DataFrame], shown_as: Mapping[str, str]) -> bytes:
    """`shown_as` has number formats, by the start of a column's name. They round nothing that is stored."""
    import xlsxwriter  # seldom needed

    empty, full = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(empty, {"in_memory": True}) as book:
        book.set_properties({"created": _NO_DATE})
        for name, table in sheets.items():
            _add_empty_sheet(book, name, table, shown_as)
    tables = {f"xl/worksheets/sheet{number}.xml": table for number, table in enumerate(sheets.values(), 1)}
    with zipfile.ZipFile(empty) as source, zipfile.ZipFile(full, "w") as target:
        for name in source.namelist():
            content = _with_rows(source.read(name), tables[name]) if name in tables else source.read(name)
            target.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=2)
    return full.getvalue()


def _add_empty_sheet(book: Any, name: str, table: pd.DataFrame, shown_as: Mapping[str, str]) -> None:
    sheet, is_prose = book.add_worksheet(name), len(table.columns) <= 2
    head = book.add_format({"bold": True, "bottom": 1, "bg_color": "#f3f6f9", "num_format": "@"})
    # As text, so that a spreadsheet does not make a date of SEPT7 even when the cell is edited.
    text = book.add_format({"num_format": "@", "text_wrap": is_prose, "valign": "top"})
    looks = {start: book.add_format({"num_format": pattern}) for start, pattern in shown_as.items()}
    for place, (title, column) in enumerate(table.items()):
        width, look = len(str(title)) + 3, text
        if pd.api.types.is_numeric_dtype(column):
            look = next((own for start, own in looks.items() if str(title).startswith(start)), None)
        else:
            width = max(width, 2 + int(arrays.lengths(arrays.strings(column)[:200]).max(initial=0)))
        sheet.set_column(
            place, place, min(max(width, _NARROWEST), _WIDEST_PROSE if is_prose else _WIDEST), look
        )
        sheet.write_string(0, place, str(title), head)
    sheet.freeze_panes(1, 0 if is_prose else 1)
    if not is_prose:
        sheet.autofilter(0, 0, len(table), len(table.columns) - 1)


def _with_rows(sheet: bytes, table: pd.DataFrame) -> bytes:
    from xlsxwriter.utility import xl_col_to_name

    styles = {
        place: column.get("style", "0")
        for column in etree.fromstring(sheet).iter("{*}col")
        for place in range(int(column.attrib["min"]) - 1, int(column.attrib["max"]))
    }
    letters = [xl_col_to_name(place) for place in range(len(table.columns))]
    extent = f'<dimension ref="A1:{letters[-1]}{len(table) + 1}"/>'.encode()
    before, end, after = re.sub(rb"<dimension [^>]*>", extent, sheet, count=1).partition(b"</sheetData>")
    whole = io.BytesIO()
    whole.writelines(chain([before], _rows(table, letters, styles), [end, after]))
    return whole.getvalue()


def _rows(table: pd.DataFrame, letters: list[str], styles: Mapping[int, str]) -> Iterator[bytes]:
    step = max(1, _CELLS_AT_ONCE // len(letters))
    for start in range(0, len(table), step):
        part = table.iloc[start : start + step]
        numbers = arrays.strings(np.arange(len(part)) + start + 2)
        cells = [
            arrays.concatenate(
                f'<c r="{letters[place]}', numbers, f'" s="{styles[place]}"', _contents(column), "</c>"
            )
            for place, (_, column) in enumerate(part.items())
        ]
        rows = arrays.concatenate('<row r="', numbers, '">', *(own.fill_null("") for own in cells), "</row>")
        yield arrays.laid_out(rows)[1]


def _contents(column: pd.Series) -> Strings:
    """Each cell's XML from its type to its value. Null for an empty cell."""
    values = pa.array(column, from_pandas=True)
    if pd.api.types.is_bool_dtype(column):
        return arrays.concatenate(' t="b"><v>', values.cast(pa.int8()).cast(arrays.TEXT), "</v>")
    if not pd.api.types.is_numeric_dtype(column):
        return _as_cell_text(arrays.strings(values))
    digits = values.cast(arrays.TEXT)
    numbers = arrays.concatenate("><v>", digits, "</v>")
    is_infinite = np.isinf(column.to_numpy(dtype=float, na_value=np.nan))
    return (
        pc.if_else(is_infinite, _as_cell_text(arrays.strings(digits)), numbers)
        if is_infinite.any()
        else numbers
    )


def _as_cell_text(cells: Strings) -> Strings:
    cut = arrays.concatenate(pc.utf8_slice_codeunits(cells, 0, _LONGEST_CELL - 1), "…")
    cells = pc.if_else(arrays.lengths(cells) > _LONGEST_CELL, cut, cells)
    if pc.any(pc.match_substring_regex(cells, r"[&<>\x00-\x1f\x{fffe}\x{ffff}]|_x")).as_py():
        cells = arrays.apply_distinct(cells, _escaped)
    filled = pc.if_else(pc.equal(cells, ""), None, cells)
    return arrays.concatenate(' t="inlineStr"><is><t xml:space="preserve">', filled, "</t></is>")


def _escaped(text: str) -> str:
    """A character that XML cannot hold is written like _x0001_, and a text that looks so is guarded."""
    text = re.sub(rf"_(?=x[\da-fA-F]{{4}}_)|{_NOT_FOR_XML}", lambda found: f"_x{ord(found[0]):04X}_", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
