"""The first sheet of an .xlsx workbook that holds anything, as tab-separated text."""

import csv
import io
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

from protsift.errors import InputError


def as_text(path: Path, error: Callable[[str], InputError]) -> Iterator[bytes]:
    import openpyxl  # slow to import, and seldom needed

    text = io.StringIO()
    try:
        with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            for sheet in openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()
                rows = [["" if cell is None else str(cell) for cell in row] for row in sheet.values]
                if any(map(any, rows)):
                    width = max(map(len, rows))
                    padded = (row + [""] * (width - len(row)) for row in rows)
                    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(padded)
                    break
    except Exception as failure:  # openpyxl lets the errors of zipfile, XML and its own model through
        raise error(
            "this is a zip archive, but no readable .xlsx workbook. Unpack it or save it again"
        ) from failure
    yield text.getvalue().encode()
