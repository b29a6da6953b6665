"""Our own PSM table. Its `score` already points upwards, and unknown columns pass through."""

from collections.abc import Iterator
from dataclasses import replace

import pyarrow.compute as pc

from protsift.core.errors import InputError
from protsift.core.messages import warn
from protsift.core.names import fold
from protsift.io import delimited
from protsift.io.delimited import Batch
from protsift.io.search.hits import (
    QUANTIFYING,
    CodedFormat,
    Hits,
    Settings,
    intensities,
    peptide_columns,
    require_ranges,
)
from protsift.io.source import Source
from protsift.psms.columns import CHANNEL, COLUMNS, FEATURE, kind_of

_OURS = ("peptidoform", "score_name", "is_contaminant", "engine", "is_decoy")
_NOT_IN_FORMAT_1 = {
    fold(name): COLUMNS[name]
    for name in ("observed_mz", "retention_time_sec", "spectra_unknown", "chimeric", "intensity")
}


def recognise(source: Source) -> bool:
    return delimited.find_header(source, delimited.has_columns(any_of=_OURS, at_least=3)) is not None


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    header = delimited.require_header(source, "a PSM table", "run", "peptide", "proteins")
    for batch in delimited.batches(source, header):
        batch = _with_words_renamed(batch)
        columns = batch.typed(COLUMNS, kind_of)
        if not pc.all(pc.match_substring_regex(columns["peptide"], "^[A-Z]+$"), min_count=0).as_py():
            parsed = peptide_columns(batch, "peptide")
            columns = {"peptidoform": parsed["peptidoform"], **columns, "peptide": parsed["peptide"]}
        require_ranges(batch, columns, {})
        scores = {
            name.removeprefix(FEATURE): columns.pop(name)
            for name in list(columns)
            if name.startswith(FEATURE)
        }
        if (
            settings.score
            and settings.score not in scores
            and settings.score not in COLUMNS
            and batch.has(settings.score)
        ):
            scores[settings.score] = batch.numbers(settings.score)
        yield Hits("", columns, scores)


def _with_words_renamed(batch: Batch) -> Batch:
    """A user's own column may have a name that means a number to us. If it holds words, it gets another."""
    names = list(batch.header.names)
    for place, name in enumerate(names):
        if QUANTIFYING.get() and (fold(name) == "intensity" or name.startswith(CHANNEL)):
            intensities(batch, name)
        elif fold(name) in _NOT_IN_FORMAT_1 or name.startswith(CHANNEL):
            try:
                batch.of_kind(name, _NOT_IN_FORMAT_1.get(fold(name), "number"))
            except InputError:
                names[place] = f"own_{name}"
                warn(
                    f"{batch.source.name}: the column {name!r} holds text, so it is kept as {names[place]!r}."
                )
    return replace(batch, header=replace(batch.header, names=tuple(names)))


FORMAT = CodedFormat("protsift PSM table", recognise, read)
