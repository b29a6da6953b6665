"""Our own PSM table. Its `score` already points upwards, and unknown columns pass through."""

from collections.abc import Iterator

import pyarrow.compute as pc

from protsift.io.files import delimited
from protsift.io.files.source import Source
from protsift.io.search.hits import Hits, Settings, peptide_columns, require_ranges
from protsift.psms.columns import COLUMNS, FEATURE, kind_of

NAME = "protsift PSM table"
_OURS = {"peptidoform", "scorename", "iscontaminant", "engine", "isdecoy"}


def _fits(cells: set[str]) -> bool:
    return len(cells & _OURS) >= 3


def recognise(source: Source) -> bool:
    return delimited.find_header(source, _fits) is not None


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    header = delimited.require_header(source, "a PSM table", "run", "peptide", "proteins")
    for batch in delimited.batches(source, header):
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
