"""Rows of a table as typed columns. A cell that is not what it should be is an error with its line."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Strings, bytewise
from protsift.core.errors import InputError, listing, shorten
from protsift.core.names import fold
from protsift.io.files.source import Source

_MISSING = arrays.strings(["", "-", "na", "n/a", "#n/a", "nan", "-nan", "null", "none"])
_NUMBER = r"^[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)$"
_THOUSANDS = r"^[+-]?[1-9]\d{0,2},\d{3}$"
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


@dataclass(frozen=True)
class Batch:
    """Methods that take several names use the first that the header has."""

    WORDS: ClassVar[tuple[str, str]] = ("column", "Correct the cell")  # for messages

    source: Source
    header: Header
    rows: pa.Array  # a list of cells per row
    lines: Ints
    ragged: bool = False  # one column takes all the cells that a row has too many
    after_ragged: int = 0  # how many columns follow that one

    def __len__(self) -> int:
        return len(self.rows)

    def has(self, *names: str) -> bool:
        return self.header.find(*names) is not None

    def name_of(self, *names: str) -> str:
        """As the header spells it."""
        return self.header.names[self._place(names)]

    def filter(self, keep: Bools) -> "Batch":
        return self if keep.all() else replace(self, rows=self.rows.filter(keep), lines=self.lines[keep])

    def error(self, row: int, problem: str) -> InputError:
        return self.source.error(problem, int(self.lines[row]))

    def require(self, fine: Bools, name: str, expected: str) -> None:
        if not fine.all():
            raise self.bad_cell(int(fine.argmin()), name, f"which is not {expected}")

    def bad_cell(self, row: int, name: str, problem: str) -> InputError:
        cell, (kind, remedy) = shorten(self.text(name)[row].as_py()), self.WORDS
        return self.error(row, f"{kind} {name!r} holds {cell!r}, {problem}. {remedy}")

    def require_cells(self, least: int) -> None:
        """An editor may have taken the tabs off the ends of the rows. Then no row ends in an empty cell."""
        sizes = pc.list_value_length(self.rows).to_numpy()
        short = sizes < least
        if short.any() and self.header.delimiter == "\t" and not self.after_ragged:
            last_cells = self.rows.values.take(self.rows.offsets.to_numpy()[1:] - 1)
            if not pc.any(pc.equal(last_cells, "")).as_py():
                short &= self.lines == self.source.unended_line
        if short.any():
            row = int(short.argmax())
            raise self.error(
                row,
                f"{sizes[row]} cells stand under a header of {len(self.header.names)}. "
                "Check whether the file is cut off, or lacks a cell",
            )

    def cells(self, place: int) -> Strings:
        offsets = self.rows.offsets.to_numpy()
        wanted, from_end = offsets[:-1] + place, len(self.header.names) - place
        if self.ragged and from_end == self.after_ragged + 1:
            return self._joined(np.minimum(wanted, offsets[1:]), offsets[1:] - self.after_ragged)
        if self.ragged and from_end <= self.after_ragged:
            wanted = np.maximum(wanted, offsets[1:] - from_end)
        is_lacking = wanted >= offsets[1:]
        return arrays.strings(
            self.rows.values.take(pa.array(wanted, mask=is_lacking if is_lacking.any() else None))
        )

    def all_cells(self) -> list[list[str]]:
        """Row by row, which is slow."""
        return list(self.rows.to_pylist())

    def _joined(self, starts: Ints, ends: Ints) -> Strings:
        """Each row's cells from its start to its end. Every second of these lists lies between two rows."""
        edges = np.append(np.column_stack([starts, np.maximum(starts, ends)]), len(self.rows.values))
        lists = pa.LargeListArray.from_arrays(edges, self.rows.values).take(np.arange(0, 2 * len(self), 2))
        return pc.binary_join(lists, pa.scalar("\t", arrays.TEXT))

    def take(self, rows: Ints) -> "Batch":
        return replace(self, rows=self.rows.take(rows), lines=self.lines[rows])

    def text(self, *names: str) -> Strings:
        """Trimmed, and without the apostrophe that keeps spreadsheets from seeing a formula."""
        cells = pc.utf8_trim_whitespace(self.cells(self._place(names)))
        if bytewise.has_at(cells, 0, "'").any():
            return pc.replace_substring_regex(cells, r"^'('*[=+\-@])", r"\1")
        return cells

    def numbers(self, *names: str, missing: Sequence[str] = ()) -> Floats:
        """NaN for a missing value. `missing` are further words for one, in lower case."""
        cells = self.cells(self._place(names))
        try:
            is_empty = bytewise.sizes(cells) == 0
            plain = (pc.if_else(is_empty, None, cells) if is_empty.any() else cells).cast(pa.float64())
        except pa.ArrowInvalid:
            plain = self._typed_numbers(self.name_of(*names), missing)
        return np.asarray(plain.to_numpy(zero_copy_only=False))

    def _typed_numbers(self, name: str, words: Sequence[str]) -> pa.Array:
        cells = pc.replace_substring(pc.utf8_lower(self.text(name)), "\u2212", "-")
        commas = cells.filter(pc.match_substring(cells, ","))
        if len(commas) and self.header.delimiter != ";":
            clear = pc.any(pc.invert(pc.match_substring_regex(commas, _THOUSANDS))).as_py()
            doubtful = arrays.to_bools(pc.match_substring_regex(cells, _THOUSANDS))
            self.require(~doubtful | clear, name, "clear: the comma may mark decimals or thousands")
        cells = pc.replace_substring(cells, ",", ".")
        missing = pc.is_in(cells, pa.concat_arrays([_MISSING, arrays.strings(list(words))]))
        self.require(
            arrays.to_bools(pc.or_(missing, pc.match_substring_regex(cells, _NUMBER))), name, "a number"
        )
        return pc.if_else(missing, None, pc.utf8_ltrim(cells, "+")).cast(pa.float64())

    def refuse_thousands_points(self, columns: Sequence[str]) -> None:
        """Where commas mark decimals, 1.200 is twelve hundred, unless a value such as 1.5 shows otherwise."""

        def matching(pattern: str) -> Bools:
            found = [arrays.to_bools(pc.match_substring_regex(self.text(name), pattern)) for name in columns]
            return np.array(found, dtype=bool)

        if (
            self.header.delimiter == ";"
            or self._starts_with_decimal_commas
            or any(bytewise.anywhere(self.text(name), ",") for name in columns)
        ):
            doubtful = matching(r"^[1-9]\d{0,2}\.\d{3}$")
            if (doubtful == matching(r"^[^,]*\.[^,]*$")).all():
                for name, rows in zip(columns, doubtful, strict=True):
                    self.require(~rows, name, "clear: the point may mark decimals or thousands")

    @cached_property
    def _starts_with_decimal_commas(self) -> bool:
        return bool(pc.any(pc.match_substring_regex(self._first_cells(10), r"^-?\d+,\d\d+$")).as_py())

    def _first_cells(self, rows: int) -> Strings:
        return self.rows[:rows].flatten()

    def integers(self, *names: str) -> pa.Array:
        """Null for a missing value."""
        values = self.numbers(*names)
        missing = np.isnan(values)
        fine = missing | ((values == np.round(values)) & (np.abs(values) < 2**31))
        self.require(fine, self.name_of(*names), "a whole number")
        return pa.array(np.where(missing, 0, values).astype(np.int32), mask=missing)

    def flags(self, *names: str) -> pa.Array:
        """Null for a missing value."""
        cells = pc.utf8_lower(self.text(*names))
        true, missing = pc.is_in(cells, _TRUE), pc.is_in(cells, _MISSING)
        fine = pc.or_(pc.or_(true, missing), pc.is_in(cells, _FALSE))
        self.require(arrays.to_bools(fine), self.name_of(*names), "true or false")
        return pc.if_else(missing, None, true)

    def text_or_empty(self, *names: str) -> Strings:
        """For a column that the file may lack."""
        return self.text(*names) if self.has(*names) else pa.repeat(pa.scalar("", arrays.TEXT), len(self))

    def filled(self, name: str) -> Strings:
        """Text that no row may lack."""
        cells = self.text(name)
        self.require(arrays.to_bools(pc.not_equal(cells, "")), name, "allowed to be empty")
        return cells

    def require_distinct(self, name: str) -> None:
        """Every row must have a value of its own in this column."""
        codes, labels = arrays.factorize(self.filled(name))
        first = np.unique(codes, return_index=True)[1][codes]
        again = np.flatnonzero(first != np.arange(len(codes)))
        if len(again):
            row = int(again[0])
            problem = f"{name} {labels[codes[row]].as_py()!r} is also at line {self.lines[first[row]]}"
            raise self.error(row, f"{problem}. Give each row a name of its own")

    def typed(self, known: Iterable[str], kind_of: Callable[[str], str]) -> dict[str, Any]:
        """Every named column by its kind: ours under our spelling, the others as they are called."""
        ours = {self.header.find(name): name for name in known}
        names = {ours.get(place, name): name for place, name in enumerate(self.header.names) if name}
        return {name: self.of_kind(written, kind_of(name)) for name, written in names.items()}

    def of_kind(self, name: str, kind: str) -> Any:
        read: dict[str, Callable[[str], Any]]
        read = {"text": self.text, "number": self.numbers, "integer": self.integers, "flag": self.flags}
        return read[kind](name)

    def _place(self, names: tuple[str, ...]) -> int:
        place = self.header.find(*names)
        if place is None:
            raise self.source.error(
                f"the column {names[0]!r} is missing; the header has {listing(self.header.names, 20)}. "
                "Add or rename the column",
                self.header.line,
            )
        return place
