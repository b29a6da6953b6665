"""Hits that a reader gathers one by one, handed on as columns."""

import itertools
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Floats
from protsift.core.errors import InputError, shorten
from protsift.io.files.batch import Batch, Header
from protsift.io.files.source import Source
from protsift.psms.scores import known_direction

ROWS_AT_ONCE = 20_000
MAX_SCORES = 500  # distinct names in one batch


@dataclass(frozen=True)
class _Fields(Batch):
    """Its first field names the spectrum, which places an error where a line cannot."""

    WORDS = ("field", "Export the file again")

    def error(self, row: int, problem: str) -> InputError:
        name = self.cells(0)[row].as_py()
        return super().error(row, f"spectrum {shorten(name)!r}: {problem}" if name else problem)


class Records:
    """Fields stay text until they are taken, since Arrow converts a column far faster than Python a value."""

    def __init__(self, source: Source, *fields: str) -> None:
        self._source, self._header = source, Header(0, "\t", fields)
        self._lines: list[int] = []
        self._cells: list[str | None] = []
        self._scores: list[dict[str, str]] = []

    def __len__(self) -> int:
        return len(self._lines)

    @property
    def full(self) -> bool:
        return len(self._lines) >= ROWS_AT_ONCE

    def add(self, line: int, fields: tuple[str | None, ...], scores: dict[str, str]) -> None:
        self._lines.append(line)
        self._cells += fields
        self._scores.append(scores)

    def take(self) -> tuple[Batch, dict[str, Floats]]:
        """The fields and the scores so far. A score of unknown name that holds words is left out."""
        batch = self._batch(self._header, pa.array(self._cells, arrays.TEXT))
        names = [name for name in dict.fromkeys(itertools.chain.from_iterable(self._scores)) if name]
        if len(names) > MAX_SCORES:
            raise self._source.error(f"its hits have more than {MAX_SCORES} scores. Export it with fewer")
        given = pa.array(self._scores, pa.struct([(name, arrays.TEXT) for name in names]))
        scores = {}
        for name in names:
            values = given.field(name)
            try:
                scores[name] = np.asarray(pc.cast(values, pa.float64()).to_numpy(zero_copy_only=False))
            except pa.ArrowInvalid:
                try:
                    scores[name] = self._scores_of(batch, name, values).numbers(name)
                except InputError:
                    if known_direction(name):
                        raise
        self._lines, self._cells, self._scores = [], [], []
        return batch, scores

    def _scores_of(self, batch: Batch, name: str, values: pa.Array) -> Batch:
        pairs = np.arange(2 * len(batch)).reshape(2, -1).T.ravel()
        return self._batch(
            Header(0, "\t", ("", name)), pa.concat_arrays([batch.cells(0), values]).take(pairs)
        )

    def _batch(self, header: Header, cells: pa.Array) -> Batch:
        offsets = np.arange(len(self) + 1, dtype=np.int64) * len(header.names)
        return _Fields(
            self._source, header, pa.LargeListArray.from_arrays(offsets, cells), np.array(self._lines)
        )
