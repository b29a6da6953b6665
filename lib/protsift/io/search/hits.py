"""What the reader of a format is given, and the hits that it yields.

A table is read by its declaration (table_format.py). Any other format is a `CodedFormat`. For XML, `walk`
hands each element to a function, which adds the hits to `Records`, and those become columns of `Hits`.
"""

import itertools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Floats
from protsift.core.messages import InputError, shorten
from protsift.io import xml
from protsift.io.batch import Batch, Header
from protsift.io.search import convert
from protsift.io.source import Source
from protsift.io.xml import Element
from protsift.psms.columns import is_intensity
from protsift.psms.scores import known_direction, named
from protsift.psms.tags import Tags

ROWS_AT_ONCE = 20_000
MAX_SCORES = 500  # distinct names in one batch
PROTEIN_Q_VALUE = convert.UNLESS_DECOYS + "protein_q_value"
_WHOLE_SPECTRA, _THEN_ONE_IN = 2000, 10  # of so many spectra the second rank is read


@dataclass(frozen=True)
class Settings:
    """What the user says about search results, in place of what `read_psms` would detect.

    tags: how the accessions of decoys and contaminants are marked.
    score: the name of the score to rank by.
    score_direction: "higher" or "lower", whichever is better.
    engine: the name to give the search engine.
    columns: for a table in no known format, the file's name for each column of the PSM table.
    id_pattern: a regular expression for the PSM ids, with the named groups run, scan, charge and rank.
    chimeric: let a spectrum keep several peptides, of any rank.
    modification: the one whose localisation and positions are read. Without it, those of all modifications
        that samples are enriched for, such as Phospho.
    """

    tags: Tags = field(default_factory=Tags)
    score: str | None = None
    score_direction: str | None = None
    engine: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    id_pattern: str | None = None
    chimeric: bool = False
    modification: str | None = None


@dataclass(frozen=True)
class IntensitySettings(Settings):
    """The same for files that are read for their intensities. The design helps to find those."""

    design: pd.DataFrame | None = None


@dataclass
class Hits:
    """A batch of one engine's hits.

    `columns` are those of the PSM table, as Arrow or numpy arrays, or one text for all rows. Only
    `peptide` is required. Leave `is_decoy` null, rather than false, where tags may overrule the file.
    The extra columns that convert.py names help `read_psms`, and do not reach the table.
    """

    engine: str
    columns: dict[str, Any]
    scores: dict[str, Floats] = field(default_factory=dict)  # as the engine gives them
    preferred: Sequence[str] = ()  # the first of these that has values becomes `score`
    directions: Mapping[str, str] = field(default_factory=dict)  # where the file or its format gives them
    filtered: bool = False  # the format holds only hits that passed a filter
    unmeasured: int = 0  # rows of a table with a column per sample that no sample has, and that are left out
    best_score_serves: bool = False  # if none is known, as among a rescorer's features
    is_quantified: Bools | None = None  # per row, whether the program lets its intensities be used
    excluded: int = 0  # rows that lost their intensities by that
    withdrawn: str = ""  # a column of the file's earlier batches


def as_column(values: Any, rows: int) -> pa.Array:
    """A column of `Hits` in Arrow. Its texts are a dictionary."""
    if isinstance(values, str):
        return pa.DictionaryArray.from_arrays(np.zeros(rows, dtype=np.int32), arrays.strings([values]))
    array = values if isinstance(values, pa.Array) else pa.array(values, from_pandas=True)
    if pa.types.is_string(array.type) or pa.types.is_large_string(array.type):
        return arrays.strings(array).dictionary_encode()
    return array.cast(pa.int32()) if pa.types.is_integer(array.type) else array


def withdrawing(column: str) -> Hits:
    """The last batch of a file whose end shows that this column means nothing."""
    return Hits("", {"peptide": ()}, withdrawn=column)


def with_verdict(hits: Hits, is_quantified: Bools | None) -> Hits:
    """The hits without the intensities that their program excludes. They still count as identified."""
    if is_quantified is None:
        return hits
    names = list(filter(is_intensity, hits.columns))
    is_measured = np.any([hits.columns[name] > 0 for name in names], axis=0)
    kept = {name: np.where(is_quantified, hits.columns[name], np.nan) for name in names}
    excluded = int(np.count_nonzero(is_measured & ~is_quantified))
    return replace(hits, columns=hits.columns | kept, is_quantified=is_quantified, excluded=excluded)


@dataclass(frozen=True)
class CodedFormat:
    """A format that has its own code for reading, since it is not a table with known columns."""

    name: str
    recognise: Callable[[Source], bool]  # from the start of the file alone
    read: Callable[[Source, Settings], Iterator[Hits]]


def xml_format(name: str, roots: Sequence[str], read: Callable[..., Iterator[Hits]]) -> CodedFormat:
    """One that is known by the name of its root element."""
    return CodedFormat(name, lambda source: xml.root_name(source) in roots, read)


Handlers = Mapping[str, Callable[[Element], object]]


def walk(source: Source, whole: Handlers, opening: Handlers) -> Iterator[str]:
    """Yield the name of each of these elements, and then give the element to its function.

    One of `whole` comes with its children, and one of `opening` as it opens. A KeyError or ValueError in a
    function becomes an error that names the element and its line.
    """
    handlers = {**whole, **opening}
    for element in xml.elements(source, tuple(whole), tuple(opening)):
        yield (name := xml.local_name(element))
        try:
            handlers[name](element)
        except (KeyError, ValueError) as error:
            raise xml.damaged(source, element, error) from None


class RanksToRead:
    """Which hits of each spectrum are worth reading, since each takes time.

    A sample of the second ranks is, since it shows a search for several peptides per spectrum.
    """

    def __init__(self, chimeric: bool) -> None:
        self._chimeric, self._spectra = chimeric, 0

    def of(self, ranked: Sequence[tuple[int, Element]]) -> list[tuple[str, Element]]:
        """From the next spectrum's ranks and hits. The ranks then count from 1, even if not before."""
        self._spectra += 1
        last = 2 if self._spectra <= _WHOLE_SPECTRA or self._spectra % _THEN_ONE_IN == 0 else 1
        start = min([1, *[rank for rank, _ in ranked]]) - 1
        return [(str(rank - start), hit) for rank, hit in ranked if self._chimeric or rank - start <= last]


class Records:
    """Hits that are gathered one by one. They stay text until they are taken, since Arrow converts faster.

    `fields` names the values of a hit, with blanks between. The first is the spectrum's name, for messages.
    A field `ours=theirs` becomes that column of the hits without further code, and has the file's own name.
    """

    def __init__(self, source: Source, fields: str, chosen_score: str | None) -> None:
        pairs = [one.rpartition("=")[::2] for one in fields.split()]
        self._source, self._names, self._chosen = source, dict(pairs), chosen_score
        self._header = Header(0, "\t", tuple(theirs for _, theirs in pairs))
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

    def take(self, engine: str, preferred: Sequence[str], totals: bool = False) -> tuple[Batch, Hits]:
        """The fields and the hits so far. Without a `peptidoform`, the `peptide` may be in any notation."""
        starts = np.arange(len(self) + 1, dtype=np.int64) * len(self._header.names)
        rows = pa.LargeListArray.from_arrays(starts, pa.array(self._cells, arrays.TEXT))
        batch, names = _Fields.of_rows(self._source, self._header, rows, np.array(self._lines)), self._names
        texts = names.keys() & {"peptide", "peptidoform", "proteins"}
        columns = {ours: batch.text(names[ours]) for ours in texts}
        columns |= {ours: batch.integers(names[ours]) for ours in names.keys() & {"scan", "charge"}}
        for ours in names.keys() & {"retention_time_sec", "observed_mz"}:
            columns[ours] = convert.lenient_numbers(batch.text(names[ours]))
        if "description" in names:
            columns |= description_columns(batch.cells(self._header.names.index(names["description"])))
        if "rank" in names:
            columns[convert.RANK] = batch.integers(names["rank"])
        if "is_decoy" in names:
            columns["is_decoy"] = convert.true_or_null(batch.flags(names["is_decoy"]))
        if "peptidoform" not in names:
            columns |= convert.peptide_columns(batch, names["peptide"], totals=totals)
        termini = convert.flank_columns(batch, names["before"], columns["peptide"], names["after"])
        columns |= {name: pc.coalesce(own, columns.get(name, own)) for name, own in termini.items()}
        hits = Hits(engine, columns, self._take_scores(batch, preferred), preferred)
        self._lines, self._cells, self._scores = [], [], []
        return batch, hits

    def _take_scores(self, batch: Batch, preferred: Sequence[str]) -> dict[str, Floats]:
        """A score of unknown name that holds words is left out."""
        names = [name for name in dict.fromkeys(itertools.chain.from_iterable(self._scores)) if name]
        if len(names) > MAX_SCORES:
            raise self._source.error(f"its hits have more than {MAX_SCORES} scores. Export it with fewer")
        given = pa.array(self._scores, pa.struct([(name, arrays.TEXT) for name in names]))
        columns = (batch.column(0), *given.flatten())
        batch, scores = replace(batch, header=Header(0, "\t", ("", *names)), column=columns.__getitem__), {}
        wanted = [self._chosen] if self._chosen else preferred
        for name in names:
            with suppress(InputError):
                is_score = known_direction(name) or name in wanted
                scores[name] = batch.numbers_or_missing(name) if is_score else batch.numbers(name)
        require_ranking_score(batch, scores, wanted)
        return scores


class _Fields(Batch):
    """Its first field names the spectrum, which places an error where a line cannot."""

    WORDS = ("field", "Export the file again")

    def error(self, row: int, problem: str) -> InputError:
        name = self.cells(0)[row].as_py()
        return super().error(row, f"spectrum {shorten(name)!r}: {problem}" if name else problem)


def require_ranking_score(
    batch: Batch, scores: Mapping[str, Floats], wanted: Sequence[str], missing: Sequence[str] = ()
) -> None:
    """Text is an error in the first `wanted` score that has values. In the others it is a missing value."""
    for name in named(wanted, scores):
        if (is_missing := np.isnan(scores[name])).any():
            batch.numbers(name, missing=missing)
        if not is_missing.all():
            return


# What a file says of its proteins

_NO_DESCRIPTION = re.compile(r"(?i)no description|null|Protein No\. \d+")  # the last is OpenMS's


@lru_cache(maxsize=100_000)
def description(accession: str, text: str) -> str:
    """From a protein's description, or its whole FASTA header."""
    words = text.partition("\x01")[0].split()
    text = " ".join(words[words[:1] == [accession] :])
    return "" if _NO_DESCRIPTION.fullmatch(text) else text


def description_columns(texts: pa.Array) -> dict[str, pa.Array]:
    """No column where no row has one."""
    return {"description": texts} if arrays.sizes(texts).any() else {}


def protein_q_columns(lists: pa.Array, q_values: Mapping[str, float]) -> dict[str, pa.Array]:
    """The best q-value among each row's proteins. It is 1 where the program has rated none of them."""

    def best(cell: str) -> float:
        return min(q_values.get(name.strip(), 1.0) for name in cell.split(";"))

    return {PROTEIN_Q_VALUE: arrays.apply_distinct(lists, best, pa.float64())} if q_values else {}
