"""Our own PSM table. Its `score` already points upwards, and unknown columns pass through."""

from collections.abc import Iterator

import pyarrow.compute as pc

from protsift.io.files import delimited
from protsift.io.files.source import Source
from protsift.io.search.conversions import peptide_columns, require_ranges
from protsift.io.search.hits import CodedFormat, Hits, Settings
from protsift.psms.columns import COLUMNS, FEATURE, kind_of

_OURS = ("peptidoform", "score_name", "is_contaminant", "engine", "is_decoy")


def recognise(source: Source) -> bool:
    return delimited.find_header(source, delimited.has_columns(any_of=_OURS, at_least=3)) is not None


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


FORMAT = CodedFormat("protsift PSM table", recognise, read)
