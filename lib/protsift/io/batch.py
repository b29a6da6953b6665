"""Some rows of a table, which give their columns as text, numbers or flags.

A cell that is not what it should be is an error that names its line.

A spreadsheet may group a number's digits, and its language decides what a point and a comma mean. A cell such
as 4,630,317 or 0,5 shows that for its whole column, in which 1,500 is then clear too.
"""

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache, partial
from typing import Any, ClassVar, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Strings
from protsift.core.messages import InputError, listing, shorten
from protsift.core.names import fold
from protsift.io.source import Source

_GUARDED = re.compile(r"'+[=+\-@]")  # against being taken for a formula
_MISSING = arrays.strings(["", "-", "na", "n/a", "#n/a", "nan", "-nan", "-nan(ind)", "null", "none"])
_NUMBER = r"^[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)$"
_GROUPED = r"[+-]?[1-9]\d{{0,2}}(?:[{0}]\d{{3}})+(?:[{1}]\d*)?"  # by the marks of thousands and of decimals
_SPACES = " '\u2019\u00a0\u2009\u202f"  # which group digits in any language
_DECIMAL = r"[+-]?[\d{0}]*[{1}]\d+(?:[eE][+-]?\d+)?"
_UNCLEAR = r"^[+-]?[1-9]\d{{0,2}}[{0}]\d{{3}}$"
_MARKS = {"point": ".", "comma": ","}
_TRUE = arrays.strings(["true", "t", "yes", "y", "1", "+", "wahr", "vrai"])
_FALSE = arrays.strings(["false", "f", "no", "n", "0", "falsch", "faux"])


@dataclass(frozen=True)
class Header:
    line: int
    delimiter: str
    names: tuple[str, ...]

    def find(self, *names: str) -> int | None:
        """The place of the first of these names that is there: as written, else in any case and spacing."""
        for name in names:
            place = self._places.get(name, self._folded.get(fold(name) or name))
            if place is not None:
                return place
        return None

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in reversed(list(enumerate(self.names)))}

    @cached_property
    def _folded(self) -> dict[str, int]:
        return {fold(name): place for place, name in reversed(list(enumerate(self.names)))}


def split_line(line: str, delimiter: str) -> list[str]:
    """One line's cells, trimmed, without the empty ones at its end."""
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    cells = [cell[1:] if _GUARDED.match(cell) else cell for cell in map(str.strip, cells)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


@dataclass(frozen=True)
class Layout:
    """How far a format's rows may depart from a rectangle."""

    ragged: bool = False  # the last column runs to the end of the row; its cells are joined by tabs
    after_ragged: int = 0  # or it is not the last, and this many columns are counted from the end
    least: int | None = None  # rows may have as few cells as this
    prose: bool = False  # lines of one cell are comments
    only: str = ""  # rows that start with another cell belong to other tables


@dataclass(frozen=True)
class Batch:
    """Some rows of a table. Methods that take several names use the first that the header has."""

    WORDS: ClassVar[tuple[str, str]] = ("column", "Correct the cell")  # for messages

    source: Source
    header: Header
    column: Callable[[int], pa.Array]  # by its place, made only when it is asked for; Parquet's have types
    lines: Ints
    sizes: Ints  # how many cells each row has
    marks_in_file: Callable[[int], set[str]] = lambda place: set()  # of decimals, as other batches show them

    @classmethod
    def of_rows(
        cls, source: Source, header: Header, rows: pa.Array, lines: Ints, layout: Layout = Layout()
    ) -> Self:
        """From a list of cells per row."""
        column = cache(partial(_column_of_rows, rows, len(header.names), layout))
        return cls(source, header, column, lines, np.diff(rows.offsets.to_numpy()))

    def __len__(self) -> int:
        return len(self.lines)

    def has(self, *names: str) -> bool:
        return self.header.find(*names) is not None

    def name_of(self, *names: str) -> str:
        """As the header spells it."""
        return self.header.names[self._place(names)]

    def filter(self, keep: Bools) -> "Batch":
        return self if keep.all() else self.take(np.flatnonzero(keep))

    def take(self, rows: Ints) -> "Batch":
        def column(place: int) -> pa.Array:
            return self.column(place).take(rows)

        return replace(self, column=column, lines=self.lines[rows], sizes=self.sizes[rows])

    def cells(self, place: int) -> Strings:
        """As they are written. Empty in a row that ends before."""
        return arrays.strings(self.column(place))

    def all_cells(self) -> list[list[str]]:
        """Row by row, which is slow."""
        columns = (self.cells(place).to_pylist() for place in range(len(self.header.names)))
        return [list(row) for row in zip(*columns, strict=True)]

    def text(self, *names: str) -> Strings:
        """Trimmed, and without the apostrophe that keeps spreadsheets from seeing a formula."""
        cells = pc.utf8_trim_whitespace(self.cells(self._place(names)))
        if arrays.has_at(cells, 0, "'").any():
            return pc.replace_substring_regex(cells, r"^'('*[=+\-@])", r"\1")
        return cells

    def text_or_empty(self, *names: str) -> Strings:
        """For a column that the file may lack."""
        return self.text(*names) if self.has(*names) else pa.repeat(pa.scalar("", arrays.TEXT), len(self))

    def filled(self, name: str) -> Strings:
        """Text that no row may lack."""
        cells = self.text(name)
        self.require(arrays.to_bools(pc.not_equal(cells, "")), name, "allowed to be empty")
        return cells

    def numbers(self, *names: str, missing: Sequence[str] = ()) -> Floats:
        """NaN for a missing value. `missing` are further words for one, in lower case."""
        return self._numbers(self.name_of(*names), self._place(names), missing)

    def numbers_or_missing(self, name: str) -> Floats:
        """NaN for any cell that is no clear number, such as #DIV/0!. For a column that decides nothing."""
        return self._numbers(name, self._place([name]), None)

    def _numbers(self, name: str, place: int, missing: Sequence[str] | None) -> Floats:
        values, numbers = self.column(place), None
        if not (pa.types.is_float64(values.type) or pa.types.is_integer(values.type)):
            cells = arrays.strings(values)  # also of 32 bits, so that 0.1 does not become 0.10000000149
            is_empty = arrays.sizes(cells) == 0
            values = pc.if_else(is_empty, None, cells) if is_empty.any() else cells
        is_text = not pa.types.is_primitive(self.column(place).type)
        if not (is_text and self._has_decimal_commas and arrays.anywhere(self.cells(place), ".")):
            with suppress(pa.ArrowInvalid):
                numbers = values.cast(pa.float64(), safe=False)
        if numbers is None:
            numbers = self._typed_numbers(name, missing)
        return np.asarray(numbers.to_numpy(zero_copy_only=False))

    def integers(self, *names: str) -> pa.Array:
        """Null for a missing value."""
        values = self.numbers(*names)
        missing = np.isnan(values)
        fine = missing | ((values == np.round(values)) & (np.abs(values) < 2**31))
        self.require(fine, self.name_of(*names), "a whole number")
        return pa.array(np.where(missing, 0, values).astype(np.int32), mask=missing)

    def flags(self, *names: str) -> pa.Array:
        """Null for a missing value."""
        if pa.types.is_boolean((values := self.column(self._place(names))).type):
            return values
        cells = pc.utf8_lower(self.text(*names))
        true, missing = pc.is_in(cells, _TRUE), pc.is_in(cells, _MISSING)
        fine = pc.or_(pc.or_(true, missing), pc.is_in(cells, _FALSE))
        self.require(arrays.to_bools(fine), self.name_of(*names), "true or false")
        return pc.if_else(missing, None, true)

    def typed(self, known: Iterable[str], kind_of: Callable[[str], str]) -> dict[str, Any]:
        """Every named column by its kind: ours under our spelling, the others as they are called."""
        ours = {self.header.find(name): name for name in known}
        names = {ours.get(place, name): name for place, name in enumerate(self.header.names) if name}
        return {name: self.of_kind(written, kind_of(name)) for name, written in names.items()}

    def of_kind(self, name: str, kind: str) -> Any:
        read: dict[str, Callable[[str], Any]]
        read = {"text": self.text, "number": self.numbers, "integer": self.integers, "flag": self.flags}
        return read[kind](name)

    def error(self, row: int, problem: str) -> InputError:
        return self.source.error(problem, int(self.lines[row]))

    def require(self, fine: Bools, name: str, expected: str) -> None:
        if not fine.all():
            raise self.bad_cell(int(fine.argmin()), name, f"which is not {expected}")

    def bad_cell(self, row: int, name: str, problem: str) -> InputError:
        cell, (kind, remedy) = shorten(self.text(name)[row].as_py()), self.WORDS
        return self.error(row, f"{kind} {name!r} holds {cell!r}, {problem}. {remedy}")

    def require_cells(self, least: int) -> None:
        if (is_short := self.sizes < least).any():
            row = int(is_short.argmax())
            problem = f"{self.sizes[row]} cells stand under a header of {len(self.header.names)}"
            raise self.error(row, f"{problem}. Check whether the file is cut off, or lacks a cell")

    def require_distinct(self, name: str) -> None:
        """Every row must have a value of its own in this column."""
        codes, labels = arrays.factorize(self.filled(name))
        first = np.unique(codes, return_index=True)[1][codes]
        again = np.flatnonzero(first != np.arange(len(codes)))
        if len(again):
            row = int(again[0])
            problem = f"{name} {labels[codes[row]].as_py()!r} is also at line {self.lines[first[row]]}"
            raise self.error(row, f"{problem}. Give each row a name of its own")

    def refuse_thousands_points(self, columns: Sequence[str]) -> None:
        """Where commas mark decimals, 1.200 may be twelve hundred. Another value must show which it is."""
        written = [
            name for name in columns if not pa.types.is_primitive(self.column(self._place([name])).type)
        ]
        texts = [self.text(name) for name in written]

        def matching(pattern: str) -> Bools:
            return np.array([_matches(text, pattern) for text in texts], dtype=bool)

        if texts and (self._has_decimal_commas or any(arrays.anywhere(text, ",") for text in texts)):
            is_unclear = matching(r"^[1-9]\d{0,2}\.\d{3}$")
            if (is_unclear == matching(r"^[^,]*\.[^,]*$")).all():
                for name, rows in zip(written, is_unclear, strict=True):
                    if rows.any() and not self._decimal_marks(name):
                        self.require(~rows, name, "clear: the point may mark decimals or thousands")

    @property
    def _has_decimal_commas(self) -> bool:
        """Whether the delimiter or the first rows suggest so."""
        return _starts_with_decimal_commas(self.source.head, self.header)

    def _decimal_marks(self, name: str) -> set[str]:
        """As the column shows them. Its other batches are read only if this one leaves it open."""
        cells = self.text(name)
        if (marks := marks_shown(cells)) or not arrays.anywhere(cells, ".,"):
            return marks
        return self.marks_in_file(self._place([name]))

    def _typed_numbers(self, name: str, words: Sequence[str] | None) -> pa.Array:
        """Without `words`, any cell may be missing."""
        cells = pc.replace_substring(pc.utf8_lower(self.text(name)), "\u2212", "-")
        marks, unclear = self._decimal_marks(name), ""
        if marks == {"."}:
            cells = _ungrouped(cells, ",", ".")
        elif marks == {","} and self._has_decimal_commas:
            cells = _ungrouped(cells, ".", ",")
        elif marks == {","}:  # the start did not show it, so earlier batches read 1.200 as 1.2
            unclear = "point"
        elif not marks and self.header.delimiter != ";":
            unclear = "comma"
        is_clear = ~_matches(cells, _UNCLEAR.format(_MARKS[unclear])) if unclear else np.ones(len(self), bool)
        cells = pc.replace_substring(_ungrouped(cells, _SPACES, ".,"), ",", ".")
        is_number = _matches(cells, _NUMBER)
        if words is not None:
            self.require(is_clear, name, f"clear: the {unclear} may mark decimals or thousands")
            missing = pc.is_in(cells, pa.concat_arrays([_MISSING, arrays.strings(list(words))]))
            self.require(is_number | arrays.to_bools(missing), name, "a number")
        return pc.if_else(is_number & is_clear, pc.utf8_ltrim(cells, "+"), None).cast(pa.float64())

    def _place(self, names: Sequence[str]) -> int:
        place = self.header.find(*names)
        if place is None:
            raise self.source.error(
                f"the column {names[0]!r} is missing; the header has {listing(self.header.names, 20)}. "
                "Add or rename the column",
                self.header.line,
            )
        return place


@lru_cache(maxsize=32)
def _starts_with_decimal_commas(head: str, header: Header) -> bool:
    line, delimiter = header.line, header.delimiter
    rows = (split_line(text, delimiter) for text in head.split("\n", line + 10)[line:-1])
    has_commas = any(re.fullmatch(r"-?\d+,\d\d+", cell) for row in rows for cell in row)
    grouped = r'(?m)(^|[\t"])-?[1-9]\d{0,2}\.\d{3}(\.\d{3}|,\d+)+($|[\t"]|,\D)'
    return delimiter == ";" or has_commas or arrays.has_pattern(head.encode(), grouped)


def _matches(cells: Strings, pattern: str) -> Bools:
    return arrays.to_bools(pc.match_substring_regex(cells, pattern))


def marks_shown(cells: Strings) -> set[str]:
    """The marks of decimals that the cells show: a point for 0.5 or 1,234,567, but none for 1,234."""
    cells = pc.utf8_trim(cells.filter(_matches(cells, "[.,]")), " \u2212")
    cells = cells.filter(~_matches(cells, _UNCLEAR.format(".,")))
    return {
        mark
        for mark, other in (".,", ",.")
        if _matches(cells, f"^(?:{_DECIMAL.format(_SPACES, mark)}|{_GROUPED.format(other, mark)})$").any()
    }


def _ungrouped(cells: Strings, thousands: str, decimals: str) -> Strings:
    is_grouped = _matches(cells, f"^{_GROUPED.format(thousands, decimals)}$")
    return pc.if_else(is_grouped, pc.replace_substring_regex(cells, f"[{thousands}]", ""), cells)


def _column_of_rows(rows: pa.Array, width: int, layout: Layout, place: int) -> Strings:
    """The open-ended column joins its cells. In a layout without one, it stands behind the last column."""
    offsets = rows.offsets.to_numpy().astype(np.int64)
    wanted, ends = offsets[:-1] + place, offsets[1:]
    open_ended = width - 1 - layout.after_ragged if layout.ragged else width
    if place == open_ended:
        starts = np.minimum(wanted, ends)
        bounds = np.column_stack([starts, np.maximum(starts, ends - layout.after_ragged)])
        edges = np.append(bounds, len(rows.values))  # every second list lies between two rows
        lists = pa.LargeListArray.from_arrays(edges, rows.values).take(np.arange(0, 2 * len(rows), 2))
        return pc.binary_join(lists, pa.scalar("\t", arrays.TEXT))
    if place > open_ended:
        wanted = np.maximum(wanted, ends - (width - place))
    is_lacking = wanted >= ends
    return rows.values.take(pa.array(wanted, mask=is_lacking if is_lacking.any() else None))
