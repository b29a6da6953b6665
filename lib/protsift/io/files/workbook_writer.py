"""Write frames as the sheets of an .xlsx workbook. Numbers are numbers, and text stays text.

XlsxWriter makes the workbook with its headers and styles. It takes a Python call for each cell, which is far
too slow for a cohort (docs/performance.md). So the rows below the header are made in Arrow, in the form that
XlsxWriter gives them, and put into its sheets.
"""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from lxml import etree

from protsift import arrays
from protsift.arrays import Strings, bytewise

MOST_ROWS, MOST_COLUMNS = 1_048_575, 16_384  # that a sheet can have, beside its header
_LONGEST_CELL = 32_767
_CELLS_AT_ONCE = 500_000
_NO_DATE = datetime(2000, 1, 1, tzinfo=UTC)  # a workbook must have one, and ours must not differ by it
_NARROWEST, _WIDEST, _WIDEST_PROSE = 10, 44, 110  # of a column, in characters
_NOT_FOR_XML = "[\x00-\x08\x0b-\x1f\ufffe\uffff]"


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
        yield bytewise.laid_out(rows)[1]


def _contents(column: pd.Series) -> Strings:
    """Each cell's XML from its type to its value. Null for an empty cell."""
    values = pa.array(column, from_pandas=True)
    if pd.api.types.is_bool_dtype(column):
        return arrays.concatenate(' t="b"><v>', values.cast(pa.int8()).cast(arrays.TEXT), "</v>")
    if not pd.api.types.is_numeric_dtype(column):
        return _as_text(arrays.strings(values))
    digits = values.cast(arrays.TEXT)
    numbers = arrays.concatenate("><v>", digits, "</v>")
    is_infinite = np.isinf(column.to_numpy(dtype=float, na_value=np.nan))
    return (
        pc.if_else(is_infinite, _as_text(arrays.strings(digits)), numbers) if is_infinite.any() else numbers
    )


def _as_text(cells: Strings) -> Strings:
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
