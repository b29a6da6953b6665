"""Find a table's header, and read its rows in batches that know their line numbers."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Ints, bytewise
from protsift.core.errors import listing
from protsift.core.names import fold
from protsift.io.files.batch import Batch, Header
from protsift.io.files.source import MAX_LINE, Source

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
        from protsift.io.files import parquet_batch  # slow to import, and seldom needed

        with source.parquet_table() as table:
            if table.rows and header.line == 1 and header.names == tuple(table.names):
                _refuse_repeats(source, header)
                yield from parquet_batch.batches(source, header, table)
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
        rows = bytewise.split_table(block, header.delimiter)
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
