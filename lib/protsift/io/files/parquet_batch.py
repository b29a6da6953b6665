"""The rows of a Parquet table as batches. Only the columns that a format asks for are read.

A batch answers as that of the same table in text would, but its numbers need no parsing.
"""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Floats, Strings, bytewise
from protsift.core.parallel import stop_if_unwanted
from protsift.core.progress import progress
from protsift.io.files import parquet
from protsift.io.files.batch import Batch, Header
from protsift.io.files.source import Source

ROWS_AT_ONCE = 100_000


@dataclass(frozen=True)
class _Stretch:
    """Some row groups. A column is read when it is first needed."""

    table: parquet.Table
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
        cells = parquet.cells(self._values(place))
        text = bytewise.laid_out(cells)[1]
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


def batches(source: Source, header: Header, table: parquet.Table) -> Iterator[Batch]:
    """The rows, without empty ones and without repeats of the header."""
    line = header.line + 1
    with progress(source.label, table.rows, " rows") as bar:
        for groups, rows in table.stretches(ROWS_AT_ONCE):
            stretch = _Stretch(table, groups)
            for start in range(0, max(rows, 1), ROWS_AT_ONCE):
                stop_if_unwanted()
                numbers = np.arange(start, min(start + ROWS_AT_ONCE, rows))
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
