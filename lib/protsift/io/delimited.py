"""Find a table's header, and read its rows in batches that know their line numbers."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, ClassVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Strings
from protsift.core.errors import InputError, listing, shorten
from protsift.core.names import fold
from protsift.io.source import MAX_LINE, Source

# --- Rows of a table as typed columns. A cell that is not what it should be is an error with its line.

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
        if arrays.has_at(cells, 0, "'").any():
            return pc.replace_substring_regex(cells, r"^'('*[=+\-@])", r"\1")
        return cells

    def numbers(self, *names: str, missing: Sequence[str] = ()) -> Floats:
        """NaN for a missing value. `missing` are further words for one, in lower case."""
        cells = self.cells(self._place(names))
        try:
            is_empty = arrays.sizes(cells) == 0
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
            or any(arrays.anywhere(self.text(name), ",") for name in columns)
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


# --- Find a table's header, and read its rows in batches that know their line numbers.

HeaderTest = Callable[[set[str]], bool]  # it is given the folded cells of a line
HEADER_WITHIN = 50  # lines
ROWS_AT_ONCE = 25_000
DELIMITERS = "\t,;"
_GUARDED = re.compile(r"'+[=+\-@]")  # against being taken for a formula

csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))


@dataclass(frozen=True)
class Layout:
    """How far a format's rows may depart from a rectangle."""

    ragged: bool = False  # the last column runs to the end of the row; its cells are joined by tabs
    after_ragged: int = 0  # or it is not the last, and this many columns are counted from the end
    least: int | None = None  # rows may have as few cells as this
    prose: bool = False  # lines of one cell are remarks
    only: str = ""  # rows that start with another cell belong to other tables


def find_header(source: Source, fits: HeaderTest, within: int = HEADER_WITHIN) -> Header | None:
    """The first line whose folded cells fit, under whichever delimiter gives it most cells.

    A line of one cell may be a title, so it counts only where no wider one fits.
    """
    fitting = [header for header, cells in _readings(source.head, within) if fits(cells)]
    return min(fitting, key=lambda header: len(header.names) == 1, default=None)


@lru_cache(maxsize=32)  # each format asks in turn, on each thread
def _readings(head: str, within: int) -> list[tuple[Header, set[str]]]:
    headers = [
        Header(number, delimiter, tuple(cells))
        for number, line in enumerate(head.split("\n", within)[:within], 1)
        for delimiter in DELIMITERS
        if (cells := split_line(line, delimiter))
    ]
    headers.sort(key=lambda header: (header.line, -len(header.names)))
    return [(header, set(map(fold, header.names))) for header in headers]


def has_columns(*names: str, any_of: Sequence[str] = (), at_least: int = 1) -> HeaderTest:
    """The test for a header with all these names, and `at_least` so many of `any_of`.

    Case, blanks and punctuation do not count.
    """
    needed, typical = set(map(fold, names)), set(map(fold, any_of))
    return lambda cells: needed <= cells and (not typical or len(typical & cells) >= at_least)


def require_header(source: Source, what: str, *names: str, within: int = HEADER_WITHIN) -> Header:
    """The header that has these columns, or an error that says which is missing."""
    header = find_header(source, has_columns(*names), within)
    if header:
        return header
    nearest = find_header(source, has_columns(any_of=names), within) or find_header(source, any)
    if nearest is None:
        raise source.error(f"the file is empty, but {what} needs a header with {listing(names)}")
    missing = [repr(name) for name in names if nearest.find(name) is None]
    raise source.error(
        f"{what} needs the column {' and '.join(missing)}, but the header has {listing(nearest.names, 20)}. "
        "Add or rename the column",
        nearest.line,
    )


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


def batches(source: Source, header: Header, layout: Layout = Layout()) -> Iterator[Batch]:
    """The rows below the header, without empty ones and without repeats of the header."""
    if source.is_parquet and not (layout.only or layout.prose or layout.least):
        from protsift.io import parquet  # slow to import, and seldom needed

        with source.parquet_table() as table:
            if table.rows and header.line == 1 and header.names == tuple(table.names):
                _refuse_repeats(source, header)
                yield from parquet.batches(source, header, table)
                return
    yield from _text_batches(source, header, layout)


def whole(source: Source, header: Header, layout: Layout = Layout()) -> Batch:
    """All rows as one batch, for a table that is small or can only be understood whole."""
    parts = list(_text_batches(source, header, layout))
    rows = pa.concat_arrays([part.rows for part in parts])
    return replace(parts[0], rows=rows, lines=np.concatenate([part.lines for part in parts]))


def _refuse_repeats(source: Source, header: Header) -> None:
    repeated = [name for name, times in Counter(header.names).items() if name and times > 1]
    if repeated:
        raise source.error(f"the header has {listing(repeated)} twice. Rename or remove one", header.line)


def _text_batches(source: Source, header: Header, layout: Layout) -> Iterator[Batch]:
    _refuse_repeats(source, header)
    nothing = True
    for rows, lines in _rows(source, header):
        nothing = False
        yield _checked(Batch(source, header, rows, lines, layout.ragged, layout.after_ragged), layout)
    if nothing:
        yield Batch(source, header, pa.array([], pa.large_list(arrays.TEXT)), np.zeros(0, dtype=int))


def _rows(source: Source, header: Header) -> Iterator[tuple[pa.Array, Ints]]:
    blocks = _below(source, header.line)
    # A quote that opens a cell, read backwards: a pattern is fastest when it starts with a fixed byte.
    opening = re.compile(rb'" *(?:\Z|[\n%s])' % header.delimiter.encode())
    for first, block in blocks:
        if b'"' in block and opening.search(block[::-1]):
            yield from _quoted(source, header, first, itertools.chain([block], (b for _, b in blocks)))
            return
        rows = arrays.split_table(block, header.delimiter)
        yield rows, np.arange(first, first + len(rows))


def _below(source: Source, line: int) -> Iterator[tuple[int, bytes]]:
    for first, block in source.blocks(source.size_of(ROWS_AT_ONCE)):
        skip = max(0, line + 1 - first)
        parts = block.split(b"\n", skip)
        if len(parts) > skip and parts[-1]:
            yield first + skip, parts[-1]


def _quoted(
    source: Source, header: Header, first: int, blocks: Iterator[bytes]
) -> Iterator[tuple[pa.Array, Ints]]:
    lines = (line + "\n" for block in blocks for line in block.decode().removesuffix("\n").split("\n"))
    reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=True, strict=True)
    ends = [0]
    while True:
        rows, ends = [], ends[-1:]
        try:
            for row in itertools.islice(reader, ROWS_AT_ONCE):
                rows.append(row or [""])
                ends.append(reader.line_num)
        except csv.Error:
            raise source.error(
                "a quoted cell does not end with its quote. Mend the quotes", first + ends[-1]
            ) from None
        if not rows:
            return
        yield pa.array(rows, pa.large_list(arrays.TEXT)), first + np.array(ends[:-1])


def _checked(batch: Batch, layout: Layout) -> Batch:
    header, width = batch.header, len(batch.header.names)
    first = pc.utf8_trim_whitespace(batch.rows.values.take(batch.rows.offsets[:-1]))
    sizes = pc.list_value_length(batch.rows).to_numpy()
    filled = sizes.copy()  # cells up to the last that holds something, worked out only where it matters
    keep = np.ones(len(batch), dtype=bool)
    odd = np.flatnonzero(arrays.to_bools(pc.equal(first, "")) | ((sizes > width) & (not layout.ragged)))
    if len(odd):
        rows = batch.rows.take(odd)
        used = np.flatnonzero(arrays.to_bools(pc.not_equal(pc.utf8_trim_whitespace(rows.flatten()), "")))
        parents = pc.list_parent_indices(rows).to_numpy()[used]
        filled[odd] = 0
        np.maximum.at(filled, odd[parents], used - rows.offsets.to_numpy()[parents] + 1)
    for row in np.flatnonzero(arrays.to_bools(pc.equal(first, header.names[0]))).tolist():
        keep[row] = tuple(cell.strip() for cell in batch.rows[row].as_py()[:width]) != header.names
    keep &= filled > 0
    if layout.only:
        keep &= arrays.to_bools(pc.equal(first, layout.only))
    if layout.prose:
        keep &= arrays.to_bools(pc.not_equal(batch.cells(1), ""))
    batch, filled = batch.filter(keep), filled[keep]
    batch.require_cells(width if layout.least is None else layout.least)
    if not layout.ragged and (filled > width).any():
        row = int((filled > width).argmax())
        raise batch.error(
            row, f"{filled[row]} cells stand under a header of {width}. Look for a stray delimiter in a cell"
        )
    return batch
