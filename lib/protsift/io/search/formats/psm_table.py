"""Our own PSM table. Its `score` already points upwards, and unknown columns pass through."""

from collections.abc import Iterator
from dataclasses import replace

import pyarrow.compute as pc

from protsift.core.messages import InputError, warn
from protsift.core.names import fold
from protsift.io import delimited
from protsift.io.batch import Batch
from protsift.io.search import convert
from protsift.io.search.hits import CodedFormat, Hits, Settings
from protsift.io.source import Source
from protsift.psms.columns import CHANNEL, COLUMNS, FEATURE, LOCALISATION, kind_of

_OURS = ("peptidoform", "score_name", "is_contaminant", "engine", "is_decoy")
# An earlier release did not know these, so a table of then may have a user's own column of such a name.
_LATER = (
    *("observed_mz", "retention_time_sec", "spectra_unknown", "chimeric", "intensity"),
    *("global_q_value", "protein_q_value", "unlisted_proteins", LOCALISATION),
)
_KINDS_OF_LATER = {fold(name): COLUMNS[name] for name in _LATER}


def _is_ours(source: Source) -> bool:
    return delimited.find_header(source, delimited.has_columns(any_of=_OURS, at_least=3)) is not None


def _read(source: Source, settings: Settings) -> Iterator[Hits]:
    header = delimited.require_header(source, "a PSM table", "run", "peptide", "proteins")
    for batch in delimited.batches(source, header):
        batch = _with_words_renamed(batch)
        columns = batch.typed(COLUMNS, kind_of)
        if not pc.all(pc.match_substring_regex(columns["peptide"], "^[A-Z]+$"), min_count=0).as_py():
            parsed = convert.peptide_columns(batch, "peptide")
            columns = {"peptidoform": parsed["peptidoform"], **columns, "peptide": parsed["peptide"]}
        convert.require_ranges(batch, columns)
        features = [name for name in columns if name.startswith(FEATURE)]
        scores = {name.removeprefix(FEATURE): columns.pop(name) for name in features}
        if (chosen := settings.score) and chosen not in (*scores, *COLUMNS) and batch.has(chosen):
            scores[chosen] = batch.numbers(chosen)
        yield Hits("", columns, scores)


def _with_words_renamed(batch: Batch) -> Batch:
    """A user's own column may have a name that means a number to us. If it holds words, it gets another."""
    names = list(batch.header.names)
    for place, name in enumerate(names):
        if convert.QUANTIFYING.get() and (fold(name) == "intensity" or name.startswith(CHANNEL)):
            convert.intensities(batch, name)
        elif fold(name) in _KINDS_OF_LATER or name.startswith(CHANNEL):
            try:
                batch.of_kind(name, _KINDS_OF_LATER.get(fold(name), "number"))
            except InputError:
                names[place] = f"own_{name}"
                warn(f"{batch.source.name}: the column {name!r} holds text, so it is kept as 'own_{name}'.")
    return replace(batch, header=replace(batch.header, names=tuple(names)))


FORMAT = CodedFormat("protsift PSM table", _is_ours, _read)
