"""The first visible sheet of an .xlsx workbook that holds anything, as tab-separated text."""

import csv
import io
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from protsift.core.errors import InputError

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
