"""Tables: find the header, and read the rows below it, one `Batch` at a time.

The header is the first line whose cells pass a format's test, so a title above it needs no code. It also
shows the delimiter. The rows are split by pyarrow.csv, a block of lines at a time. That reads only
rectangles. A block with rows of several lengths, such as Percolator's, is split by Arrow's `split_pattern`,
or by Python's csv if it has quotes.
"""

import csv
import io
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow.csv import ConvertOptions, ParseOptions, ReadOptions, read_csv

from protsift import arrays
from protsift.arrays import Bools, Ints, Strings
from protsift.core.messages import listing, progress
from protsift.core.names import fold
from protsift.core.parallel import stop_if_unwanted
from protsift.io.batch import Batch, Header, Layout, marks_shown, split_line
from protsift.io.source import MAX_LINE, PathOrSource, Source, as_source

HeaderTest = Callable[[set[str]], bool]  # it is given the folded cells of a line
HEADER_WITHIN = 50  # lines
ROWS_AT_ONCE, PARQUET_ROWS_AT_ONCE = 25_000, 100_000
DELIMITERS = "\t,;"

_PARSED_AT_ONCE = 1 << 18  # bytes. pyarrow first sets so many aside for each column

csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))


# Headers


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


# Rows


def batches(source: Source, header: Header, layout: Layout = Layout()) -> Iterator[Batch]:
    """The rows below the header, without empty ones and repeats of it. There is at least one batch."""
    if repeated := [name for name, times in Counter(header.names).items() if name and times > 1]:
        raise source.error(f"the header has {listing(repeated)} twice. Rename or remove one", header.line)
    split = partial(_parquet_batches if source.is_parquet else _text_batches, source, header, layout)

    @cache
    def marks_in_file(place: int) -> set[str]:
        shown = (marks_shown(_checked(other, layout).cells(place)) for other in split())
        return next(filter(None, shown), set())

    batch = None
    for batch in split():
        yield replace(_checked(batch, layout), marks_in_file=marks_in_file)
    if batch is None:
        yield Batch.of_rows(source, header, pa.array([], pa.large_list(arrays.TEXT)), np.zeros(0, dtype=int))


def whole(source: Source, header: Header, layout: Layout = Layout()) -> Batch:
    """All rows as one batch, for a table that is small or can only be understood whole."""
    parts = list(batches(source, header, layout))

    def column(place: int) -> pa.Array:
        return pa.concat_arrays([part.cells(place) for part in parts])

    lines, sizes = np.concatenate([p.lines for p in parts]), np.concatenate([p.sizes for p in parts])
    return Batch(source, header, column, lines, sizes)


def read_table(file: PathOrSource, what: str, *names: str) -> Batch:
    """The whole of a table that must have these columns. `what` it is goes into the error."""
    source = as_source(file)
    return whole(source, require_header(source, what, *names))


def _checked(batch: Batch, layout: Layout) -> Batch:
    names, width = batch.header.names, len(batch.header.names)
    if pc.any(pc.is_in(pc.utf8_trim_whitespace(batch.cells(0)), arrays.strings([names[0], ""]))).as_py():
        # Behind the last column stands one more, with the cells that a row has too many.
        batch = _without(_without(batch, names), [""] * (width + 1))
    if layout.only:
        batch = batch.filter(_holds(batch, 0, layout.only))
    if layout.prose:
        batch = batch.filter(~_holds(batch, 1, ""))
    batch.require_cells(width if layout.least is None else layout.least)
    if not layout.ragged and not (fits := _holds(batch, width, "")).all():
        row = int(fits.argmin())
        cells = width + 1 + batch.cells(width)[row].as_py().rstrip().count("\t")
        problem = f"{cells} cells stand under a header of {width}. Look for a stray delimiter in a cell"
        raise batch.error(row, problem)
    return batch


def _holds(batch: Batch, place: int, cell: str) -> Bools:
    return arrays.to_bools(pc.equal(pc.utf8_trim_whitespace(batch.cells(place)), cell))


def _without(batch: Batch, unwanted: Sequence[str]) -> Batch:
    """The rows that do not have just these cells."""
    rows = np.arange(len(batch))
    for place, cell in enumerate(unwanted):
        rows = rows[_holds(batch.take(rows) if place else batch, place, cell)]
        if not len(rows):
            return batch
    return batch.take(np.delete(np.arange(len(batch)), rows))


# Splitting


def _parquet_batches(source: Source, header: Header, layout: Layout) -> Iterator[Batch]:
    from protsift.io.parquet import ParquetTable  # slow to import, and seldom needed

    table, line = ParquetTable(source), 2
    if header.line > 1 or header.names != tuple(table.names):
        yield from _text_batches(source, header, layout)
        return

    def column(groups: tuple[int, ...], rows: int, place: int) -> pa.Array:
        return table.column(groups, place) if place < len(table.names) else pa.nulls(rows, arrays.TEXT)

    with progress(source.label, table.rows, " rows") as bar:
        for groups, rows in table.row_groups(PARQUET_ROWS_AT_ONCE):
            columns, sizes = cache(partial(column, groups, rows)), np.full(rows, len(table.names))
            batch = Batch(source, header, columns, line + np.arange(rows), sizes)
            for start in range(0, rows, PARQUET_ROWS_AT_ONCE):
                stop_if_unwanted()
                yield batch.take(np.arange(start, min(start + PARQUET_ROWS_AT_ONCE, rows)))
            line += rows
            bar.update(rows)


def _text_batches(source: Source, header: Header, layout: Layout) -> Iterator[Batch]:
    blocks, width = _blocks_below(source, header.line), len(header.names)
    for first, block in blocks:
        if block.count(b'"', block.rfind(b"\n", 0, -1) + 1) % 2:  # the last cell may go on in the next line
            block += next(blocks, (0, b""))[1]
        if (columns := _split_rectangle(block, header, layout)) is not None:
            rows = len(columns[0])
            column = partial(_column_of_columns, columns, width)
            yield Batch(source, header, column, first + np.arange(rows), np.full(rows, len(columns)))
            continue
        opening_quote = f'(^|[\n{header.delimiter}]) *"'
        if b'"' in block and arrays.has_pattern(block, opening_quote):
            lists, lines = _split_quoted(source, header, first, block, blocks)
        else:
            ends = np.array([0, len(block) - block.endswith(b"\n")], dtype=np.int64)
            texts = pc.split_pattern(arrays.from_bytes(ends, block), "\n").values
            lists, lines = pc.split_pattern(texts, header.delimiter), first + np.arange(len(texts))
        batch = Batch.of_rows(source, header, lists, lines, layout)
        # An editor may have taken the tabs off the ends of the rows. A row that is cut off has no line end.
        may_be_trimmed = header.delimiter == "\t" and not layout.after_ragged and batch.sizes.min() < width
        if may_be_trimmed and b"\t\n" not in block:
            is_cut = lines == source.unended_line
            batch = replace(batch, sizes=np.where(is_cut, batch.sizes, batch.sizes.clip(width)))
        yield batch


def _blocks_below(source: Source, line: int) -> Iterator[tuple[int, bytes]]:
    bytes_per_line = len(source.head) // (source.head.count("\n") + 1) + 1
    for first, block in source.blocks(ROWS_AT_ONCE * bytes_per_line):
        skip = max(0, line + 1 - first)
        parts = block.split(b"\n", skip)
        if len(parts) > skip and parts[-1]:
            yield first + skip, parts[-1]


def _split_rectangle(block: bytes, header: Header, layout: Layout) -> list[Strings] | None:
    """The columns, if each line is a row, all have one length, and none lacks a cell.

    pyarrow lets a quote that is not closed swallow the rows after it, so it heeds only quotes that enclose a
    cell within a line. Between tabs any other quote is text, since search engines do not quote their cells.
    """
    delimiter = header.delimiter
    cell = f'(?:"(?:[^"\n]|"")*"| *(?:[^" {delimiter}\n][^{delimiter}\n]*)?)'
    only_cells = f"^(?:{cell}[{delimiter}\n])*{cell}$"
    has_strays = b'"' in block and not arrays.has_pattern(block, only_cells)
    if has_strays and delimiter != "\t":
        return None
    most_columns = io.BytesIO(block).readline().count(delimiter.encode()) + 1
    as_text = {f"f{place}": arrays.TEXT for place in range(most_columns)}
    try:
        table = read_csv(
            pa.BufferReader(block),
            ReadOptions(use_threads=False, block_size=_PARSED_AT_ONCE, autogenerate_column_names=True),
            ParseOptions(delimiter=delimiter, quote_char=not has_strays and '"', ignore_empty_lines=False),
            ConvertOptions(column_types=as_text, check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    surplus = table.num_columns - len(header.names)
    if surplus < 0 or (surplus and (layout.ragged or has_strays)):
        return None
    return [_unquoted(column) if has_strays else column for column in table.columns]


def _unquoted(cells: Strings) -> Strings:
    inside = pc.replace_substring(pc.replace_substring_regex(cells, '^ *"(.*)" *$', r"\1"), '""', '"')
    return pc.if_else(pc.match_substring_regex(cells, '^ *"(?:[^"]|"")*" *$'), inside, cells)


def _split_quoted(
    source: Source, header: Header, first: int, block: bytes, later: Iterator[tuple[int, bytes]]
) -> tuple[pa.Array, Ints]:
    """A list of cells for each row, and its line. A cell still open at the end goes on in `later`."""
    waiting = deque(io.BytesIO(block))

    def texts() -> Iterator[str]:
        while waiting:
            yield waiting.popleft().decode()
            if not waiting:
                waiting.extend(io.BytesIO(next(later, (0, b""))[1]))

    reader = csv.reader(texts(), delimiter=header.delimiter, skipinitialspace=True, strict=True)
    rows, lines = [], []
    try:
        while waiting:
            lines.append(first + reader.line_num)
            rows.append(next(reader) or [""])
            if first + reader.line_num > lines[-1] + 1 and any(_holds_rows(header, c) for c in rows[-1]):
                raise csv.Error
    except csv.Error:
        raise source.error("a quoted cell does not end with its quote. Mend the quotes", lines[-1]) from None
    return pa.array(rows, pa.large_list(arrays.TEXT)), np.array(lines)


def _holds_rows(header: Header, cell: str) -> bool:
    """Whether a cell of several lines has the tabs of half a row, as that between two stray quotes has."""
    return "\n" in cell and 2 * cell.count("\t") >= len(header.names)


def _column_of_columns(columns: list[Strings], width: int, place: int) -> Strings:
    if place < width:
        return arrays.strings(columns[place])
    if surplus := columns[width:]:
        return arrays.concatenate(*map(arrays.strings, surplus), between="\t")
    return pa.nulls(len(columns[0]), arrays.TEXT)
