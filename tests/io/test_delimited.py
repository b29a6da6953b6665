"""Rows come back as they were written, with their lines, wherever a block ends."""

import csv
import io
import random

import pytest

from protsift.core.messages import InputError
from protsift.io import delimited, source
from protsift.io.batch import Batch, Layout


@pytest.fixture(autouse=True, params=[1, 40, 10_000])
def block_size(request, monkeypatch):
    monkeypatch.setattr(source, "BLOCK", request.param)


@pytest.fixture
def rows_of(save):
    def read(text, **layout):
        file = source.Source(save(text))
        return delimited.whole(file, delimited.find_header(file, any), Layout(**layout))

    return read


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize("delimiter", "\t,;")
@pytest.mark.parametrize("seed", range(10))
def test_what_python_writes_comes_back(rows_of, seed, delimiter, quoting):
    rng, text, rows, lines = random.Random(seed), io.StringIO(), [], []
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator="\n")
    writer.writerow("abcde")
    for number in range(30):
        letters = 'xé1,;\t"\n' if rng.random() < 0.2 else "xé1"
        rows.append([str(number), *("".join(rng.choices(letters, k=rng.randrange(4))) for _ in range(4))])
        lines.append(text.getvalue().count("\n") + 1)
        writer.writerow(rows[-1])
    batch = rows_of(text.getvalue())
    assert (batch.all_cells(), batch.lines.tolist()) == (rows, lines)


def test_a_stray_quote_between_tabs_is_text(rows_of):
    rows = [["1", '"Similar to a kinase', "x"], ["2", '"Big" subunit', "y"], ["3", 'subunit B"', "z"]]
    assert rows_of("a\tb\tc\n" + "".join("\t".join(row) + "\n" for row in rows)).all_cells() == rows


@pytest.mark.parametrize(
    "text",
    ['a,b,c\n1,"x,y\n2,x,y\n', 'a,b,c\n1,x,"y\n', 'a,b,c\n1,"x"x,y\n', 'a\tb\tc\td\n1\t"x\n2\ty\tz"\t\n'],
)
def test_a_stray_quote_that_may_swallow_cells_is_refused(rows_of, text):
    with pytest.raises(InputError, match="line 2: a quoted cell"):
        rows_of(text)


def test_a_blank_may_precede_a_quote(rows_of):
    assert rows_of('"a", "b"\n"1", "x"\n').all_cells() == [["1", "x"]]


def test_an_open_ended_column_takes_the_cells_that_a_row_has_too_many(rows_of):
    batch = rows_of("a\tb\tc\n1\tP1\tP2\tx\n2\tP3\ty\n", ragged=True, after_ragged=1)
    assert batch.all_cells() == [["1", "P1\tP2", "x"], ["2", "P3", "y"]]


@pytest.fixture
def numbers_of(save):
    def read(cells, delimiter="\t", method=Batch.numbers):
        lines = [f"row{delimiter}value", *(f'r{delimiter}"{cell}"' for cell in cells)]
        file = source.Source(save("\n".join(lines) + "\n"))
        parts = delimited.batches(file, delimited.find_header(file, any))
        return [number for part in parts for number in method(part, "value").tolist()]

    return read


@pytest.mark.parametrize("delimiter", "\t,;")
@pytest.mark.parametrize(
    "cells",
    [
        ["1,500", "12", "4,630,317.5"],
        ["1.500", "12", "4.630.317,5"],
        ["1 500", "12", "4 630 317,5"],
        ["1\u00a0500", "12", "4\u202f630\u202f317.5"],
        ["1'500", "12", "4\u2019630\u2019317.5"],
    ],
)
def test_digits_may_be_grouped(numbers_of, cells, delimiter):
    assert numbers_of(cells, delimiter) == [1500, 12, 4630317.5]


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,500", "-4,630,317"], [1500, -4630317]),
        (["1.500", "-4.630.317"], [1500, -4630317]),
        (["1,500", "0,5"], [1.5, 0.5]),
        (["1,500", "0.5"], [1500, 0.5]),
        (["1.500", "4,630,317"], [1.5, 4630317]),
        (["1.500", "2.500"], [1.5, 2.5]),
    ],
)
def test_a_later_cell_decides_for_its_column(numbers_of, cells, numbers):
    assert numbers_of(cells) == numbers


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        (["12", "1,500"], "line 3.*comma may mark decimals or thousands"),
        (["12", "46,30,317"], "line 3.*not a number"),
        (["12", "1 50"], "line 3.*not a number"),
        (["12", "#NUM!"], "line 3.*not a number"),
    ],
)
def test_an_unclear_number_is_refused(numbers_of, cells, said):
    with pytest.raises(InputError, match=said):
        numbers_of(cells)


def test_decimals_that_a_spreadsheet_took_for_thousands_are_refused(rows_of):
    """A German Excel shows 4.630317 as 4.630.317, and leaves 0.5 as text."""
    with pytest.raises(InputError, match=r"line 3.*not a number"):
        rows_of("a\tb\nx\t0.5\ny\t4.630.317\n").numbers("b")


def test_any_text_may_stand_for_a_missing_number(numbers_of):
    words = ["n. def.", "NeuN", "Non Numérique", "#NUM!", "#DIV/0!", "-nan(ind)", "1.#QNAN"]
    *missing, last = numbers_of([*words, "2,5"], method=Batch.numbers_or_missing)
    assert last == 2.5
    assert list(map(str, missing)) == ["nan"] * len(words)
