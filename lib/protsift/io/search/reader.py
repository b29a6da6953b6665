"""Read search results of any format into one PSM table."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.core import workers
from protsift.core.account import note, warn
from protsift.core.errors import listing
from protsift.core.parallel import in_parallel
from protsift.io.files.source import PathOrSource, Source, as_source
from protsift.io.search import formats, marks, origins
from protsift.io.search.gathering import Gathering
from protsift.io.search.hits import Hits, Settings
from protsift.io.search.origins import Origins
from protsift.io.search.ranks import first_ranked
from protsift.io.search.scoring import with_score
from protsift.io.search.separate_decoys import with_decoys_joined
from protsift.io.search.separate_runs import separated_runs
from protsift.psms import columns
from protsift.psms.shelf import Shelf
from protsift.psms.table import tidied, typed
from protsift.psms.tags import Tags

_OF_THE_RANKING = ("engine", "score_name")


def read_psms(
    files: Iterable[PathOrSource], settings: Settings = Settings(), decoy_files: Iterable[PathOrSource] = ()
) -> pd.DataFrame:
    """One PSM table from `files` of search results, in any mix of formats, with each spectrum's first rank.

    Formats, scores and tags are detected, unless `settings` name them. Every hit in `decoy_files` is a decoy.
    """
    return read_onto(None, files, settings, decoy_files)


def read_onto(
    shelf: Shelf | None,
    files: Iterable[PathOrSource],
    settings: Settings,
    decoy_files: Iterable[PathOrSource],
) -> pd.DataFrame:
    """The same, but each file's further scores go onto the shelf once it is read."""
    sources = [(as_source(file), False) for file in files] + [(as_source(file), True) for file in decoy_files]
    sources.sort(key=lambda given: (given[0].label, given[0].name, given[1]))

    gathering = Gathering()

    def read_file(number: int, source: Source, decoys: bool) -> list[pa.Table]:
        tables = map(gathering.coded, _read_file(source, settings, decoys, gathering))
        tables = map(shelf.put, tables) if shelf else tables
        return [t.append_column(origins.FILE, pa.array(np.full(len(t), number, np.int32))) for t in tables]

    jobs = (partial(read_file, number, *given) for number, given in enumerate(sources))
    tables = list(itertools.chain.from_iterable(in_parallel(jobs)))
    if any(source.is_xml for source, _ in sources):
        workers.dismiss()
    read = sum(map(len, tables))
    psms, tags = _settled(gathering.frame(tables), [source for source, _ in sources], settings.tags)
    ranked = len(psms)
    psms = tidied(typed(arrays.moved(psms)), tags, shelf)
    _describe(psms, settings, tags, lower_ranked=read - ranked, repeated=ranked - len(psms))
    return psms


def _settled(frame: pd.DataFrame, sources: Sequence[Source], tags: Tags) -> tuple[pd.DataFrame, Tags]:
    """What takes all files to decide: the decoy tags, the contaminants, the runs and the first ranks."""
    hidden = pd.DataFrame(
        {name: frame.pop(name) for name in frame.columns if name.startswith("\0")}, copy=False
    )
    frame = marks.with_marked_contaminants(typed(frame), hidden)
    rows = Origins(frame, hidden, sources, marks.with_unlisted_tags(frame, tags))
    rows = rows.with_runs(separated_runs(rows))
    rows = rows.with_runs(with_decoys_joined(rows))
    frame, tags, keep = rows.psms, rows.tags, first_ranked(rows)
    del rows, hidden
    return frame if keep.all() else arrays.moved(frame, np.flatnonzero(keep)), tags


def _read_file(source: Source, settings: Settings, decoys: bool, gathering: Gathering) -> Iterator[pa.Table]:
    if source.is_empty:
        raise source.error("the file is empty. Check the step that wrote it, or leave it out")
    file_format = formats.detect(source, settings)
    ours = file_format is formats.psm_table.FORMAT
    engines: dict[tuple[str, ...], tuple[Hits, list[pa.Table]]] = {}
    unmeasured = 0
    # Python walks through XML itself, while a table is left to Arrow, which threads can share.
    read = partial(workers.elsewhere, file_format.read) if source.is_xml else file_format.read
    for hits in read(source, settings):
        unmeasured += hits.unmeasured
        if len(hits.columns["peptide"]):
            table = gathering.coded(_as_table(hits, source, settings, decoys, ours), but=_OF_THE_RANKING)
            hits.columns, hits.scores = {}, {}
            scoring = (hits.engine, *hits.preferred, *hits.directions.values())
            engines.setdefault(scoring, (hits, []))[1].append(table)
    if source.ends_mid_line and file_format is not formats.peptide_table.FORMAT:  # people type those
        warn(f"{source.name} does not end with a line end. Check whether it is cut off.")
    if unmeasured:
        message = f"{source.name}: left out {unmeasured:,} rows that no sample measured or identified."
        note("import", message, unmeasured=[{"file": source.label, "rows": unmeasured}])
    if not engines:
        warn(f"{source.name} ({file_format.name}) holds no hits.")
    for hits, parts in engines.values():
        table = with_score(pa.concat_tables(parts, promote_options="default"), hits, source, settings)
        is_a_bare_list = not ours and not {"score", "prefiltered"} & set(table.column_names)
        if is_a_bare_list:  # so someone has accepted it
            table = table.append_column("prefiltered", pa.repeat(True, len(table)))
        engine, score = (_distinct(table, name) for name in ("engine", "score_name"))
        ranking = f"ranked by {score!r} (higher is better)" if score else "no score"
        facts = {
            "file": source.label,
            "format": file_format.name,
            "engine": engine,
            "score": score,
            "hits": len(table),
        }
        note("import", f"{source.name}: {file_format.name}, {len(table):,} hits, {ranking}.", files=[facts])
        yield table


def _distinct(table: pa.Table, name: str) -> str:
    chunks = table[name].chunks if name in table.column_names else []
    return ", ".join(sorted({label for chunk in chunks for label in chunk.dictionary.to_pylist()} - {""}))


def _as_table(hits: Hits, source: Source, settings: Settings, decoys: bool, ours: bool) -> pa.Table:
    rows = len(hits.columns["peptide"])
    given: dict[str, Any] = {"engine": hits.engine, "run": "", **hits.columns}
    given |= {columns.FEATURE + name: values for name, values in hits.scores.items()}
    if not ours:
        if "charge" in given:  # 0 stands for unknown
            given["charge"] = pc.if_else(pc.equal(given["charge"], 0), None, given["charge"])
        for name, decimals in (("observed_mz", 6), ("retention_time_sec", 3)):
            if name in given:  # 0 and -1 stand for unknown
                given[name] = np.where((given[name] > 0) & (given[name] < 1e9), given[name], np.nan).round(
                    decimals
                )
        if "peptidoform" in given:
            given.setdefault("modified", pc.match_substring(given["peptidoform"], "["))
    if settings.engine:
        given["engine"] = settings.engine
    if decoys:
        given["is_decoy"] = np.ones(rows, dtype=bool)
    elif ours and settings.tags.decoy != Settings().tags.decoy and "is_decoy" in given:
        given["is_decoy"] = pc.if_else(given["is_decoy"], True, None)  # a tag that the user names overrules
    if ours and settings.tags.contaminant != Settings().tags.contaminant and "is_contaminant" in given:
        given["is_contaminant"] = pc.if_else(given["is_contaminant"], True, None)
    if hits.filtered:
        given["prefiltered"] = np.ones(rows, dtype=bool)
    if settings.chimeric:
        given["chimeric"] = np.ones(rows, dtype=bool)
    if ours:
        given[origins.OURS] = np.ones(rows, dtype=bool)
    distinct = {id(values): values for values in given.values()}  # a bare peptide is its own peptidoform
    converted = {key: _as_column(values, rows) for key, values in distinct.items()}
    table = {name: converted[id(values)] for name, values in given.items()}
    runs = table["run"]
    is_nameless = pc.equal(runs.dictionary, "")
    table[origins.NAMELESS] = is_nameless.take(runs.indices)
    named = pc.if_else(is_nameless, origins.fallback_run(source), runs.dictionary)
    return pa.table(table | {"run": pa.DictionaryArray.from_arrays(runs.indices, named)})


def _as_column(values: Any, rows: int) -> pa.Array:
    if isinstance(values, str):
        return pa.DictionaryArray.from_arrays(np.zeros(rows, dtype=np.int32), arrays.strings([values]))
    array = values if isinstance(values, pa.Array) else pa.array(values, from_pandas=True)
    if pa.types.is_string(array.type) or pa.types.is_large_string(array.type):
        return arrays.strings(array).dictionary_encode()
    return array.cast(pa.int32()) if pa.types.is_integer(array.type) else array


def _describe(psms: pd.DataFrame, settings: Settings, tags: Tags, **dropped: int) -> None:
    found = tags.found_in(arrays.split_lists(arrays.encode(psms["proteins"])[1])[1])
    decoys, contaminants = int(psms["is_decoy"].sum()), int(psms["is_contaminant"].sum())
    runs = len(arrays.encode(psms["run"])[1])
    message = (
        f"{len(psms):,} PSMs in {runs:,} run{'s' * (runs != 1)}: {decoys:,} decoys (tag: "
        f"{listing(found.decoy)}), {contaminants:,} contaminants (tag: {listing(found.contaminant)})."
    )
    if dropped["lower_ranked"]:
        message += f" Dropped {dropped['lower_ranked']:,} hits of lower rank."
    if dropped["repeated"]:
        message += f" Joined {dropped['repeated']:,} rows that repeat a spectrum's peptide."
    listed = {"decoy_tags": list(found.decoy), "contaminant_tags": list(found.contaminant)}
    note(
        "import",
        message,
        psms=len(psms),
        runs=runs,
        decoys=decoys,
        contaminants=contaminants,
        **listed,
        **dropped,
    )
    for kind in ("decoy", "contaminant"):
        asked = getattr(settings.tags, kind)
        if len(psms) and asked != getattr(Settings().tags, kind) and not getattr(found, kind):
            warn(f"No accession has the {kind} tag {asked[0]!r}.")
