"""Read search results of any format into one PSM table."""

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextvars import copy_context
from dataclasses import fields, replace
from functools import partial
from threading import Lock
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Ints, Strings
from protsift.core import parallel
from protsift.core.errors import listing
from protsift.core.messages import note, warn
from protsift.core.parallel import in_parallel
from protsift.io.search import formats
from protsift.io.search.hits import IN_A_CONTAMINANT, QUANTIFYING, Hits, IntensitySettings, Settings
from protsift.io.search.runs import (
    FILE,
    NAMELESS,
    OURS,
    Origins,
    fallback_run,
    first_ranked,
    separated_runs,
    with_decoys_joined,
)
from protsift.io.search.scoring import with_score
from protsift.io.source import PathOrSource, Source, as_source
from protsift.psms import columns
from protsift.psms.table import Spill, tidied, typed
from protsift.psms.tags import Tags, unusual_tags

# --- Gather the hits of many batches and files in little memory, and make one frame of them.
#
# The runs of a study repeat their peptides and proteins. So each text is kept once for all of them, and a
# batch has only a code for it.

FEWEST_TO_MERGE = 200_000  # texts
_NULLABLE = {pa.int32(): pd.Int32Dtype(), pa.bool_(): pd.BooleanDtype()}


class _Texts:
    """Those of one column. Each that is added gets the next code, and repeats are merged now and then."""

    def __init__(self) -> None:
        self._distinct = arrays.strings([""])
        self._places: list[Ints] = [np.zeros(1, dtype=np.int32)]  # by code: where it stands among those
        self._waiting: list[Strings] = []
        self._codes, self._merged = 1, 1

    def coded(self, column: pa.DictionaryArray) -> pa.Array:
        """The code of each row's text."""
        codes = pc.add(column.indices, pa.scalar(self._codes, pa.int32()))
        self._waiting.append(column.dictionary)
        self._codes += len(column.dictionary)
        # A merge looks at every distinct text again, so it waits for as many new ones.
        if self._codes - self._merged >= max(FEWEST_TO_MERGE, 2 * len(self._distinct)):
            self._merge()
        return codes

    def column(self, codes: pa.ChunkedArray) -> "pd.Categorical[Any]":
        """The texts of these codes. A null stands for the empty one."""
        self._merge()
        places = np.concatenate(self._places)
        if not codes.null_count:
            places[0] = places[-1]  # so that the empty text is kept only where it is used
        return arrays.categorical(places, self._distinct).take(codes.fill_null(0).to_numpy())

    def _merge(self) -> None:
        """The texts are numbered in the order in which they come, so the earlier ones keep their places."""
        encoded = pa.concat_arrays([self._distinct, *self._waiting]).dictionary_encode()
        self._places.append(encoded.indices.to_numpy()[len(self._distinct) :].copy())
        self._distinct, self._waiting, self._merged = encoded.dictionary, [], self._codes


class Gathering:
    """The texts of all hits so far. Several threads may add to them."""

    def __init__(self) -> None:
        self._texts: dict[str, _Texts] = defaultdict(_Texts)
        self._lock = Lock()

    def coded(self, table: pa.Table, but: Collection[str] = ()) -> pa.Table:
        """The table with codes in place of its dictionaries of text, `but` for these columns."""
        for place, (name, column) in enumerate(zip(table.column_names, table.columns, strict=True)):
            if pa.types.is_dictionary(column.type) and name not in but:
                with self._lock:
                    codes = [self._texts[name].coded(chunk) for chunk in column.chunks]
                table = table.set_column(place, name, pa.chunked_array(codes, pa.int32()))
        return table

    def frame(self, tables: list[pa.Table]) -> pd.DataFrame:
        """One frame of the coded tables, which are emptied on the way so that no column is held twice."""
        if not tables:
            return pd.DataFrame({"peptide": arrays.constant("", 0)})
        table = pa.concat_tables(tables, promote_options="default")
        tables.clear()
        frame: dict[str, Any] = {}
        for name in table.column_names:
            column, table = table[name], table.drop_columns(name)
            if name in self._texts:
                frame[name] = self._texts.pop(name).column(column)
            elif pa.types.is_floating(column.type):  # Arrow would be slow to give this memory back
                frame[name] = np.concatenate([part.to_numpy(zero_copy_only=False) for part in column.chunks])
            else:
                frame[name] = column.to_pandas(types_mapper=_NULLABLE.get)
            del column
            arrays.release_memory()
        return pd.DataFrame(frame, copy=False)


# --- Decoys and contaminants that the usual tags do not show.


def with_unlisted_tags(psms: pd.DataFrame, tags: Tags) -> Tags:
    """The tags, and in a search without other decoys those that clearly say decoy in another way.

    Any other suspect gets a warning. Beside known decoys, `Random_` may well mark an entrapment.
    """
    cells, labels = arrays.encode(psms["proteins"])
    members, accessions = arrays.split_lists(labels)
    said = psms["is_decoy"].to_numpy(dtype=np.int8, na_value=-1)
    is_decoy = tags.is_decoy(accessions) | (np.bincount(cells, said == 1, len(labels)) @ members > 0)
    has_decoys = bool(is_decoy.any() or (said == 1).any())
    is_open = not has_decoys and not (said == 0).any() and tags.decoy == Tags().decoy
    for suspect in unusual_tags(accessions.filter(~is_decoy), has_decoys, tags.is_contaminant):
        found = f"{suspect.accessions:,} accessions have the tag {suspect.tag!r}"
        if suspect.is_clear and is_open:
            warn(f"{found}, so they are taken as decoys. To use another tag, give --decoy-tag.")
            tags = replace(tags, decoy=(*tags.decoy, suspect.tag))
        else:
            warn(f"{found}, and count as targets. If they are decoys, give --decoy-tag {suspect.tag!r}.")
    return tags


def with_marked_contaminants(psms: pd.DataFrame, hidden: pd.DataFrame) -> pd.DataFrame:
    """A peptide is marked if any of its proteins is a contaminant. So those are never without the mark."""
    if IN_A_CONTAMINANT not in hidden:
        return psms
    marks = hidden[IN_A_CONTAMINANT].to_numpy(dtype=np.int8, na_value=-1)
    cells, labels = arrays.encode(psms["proteins"])
    members = arrays.split_lists(labels)[0]
    is_cleared = np.bincount(cells, marks == 0, len(labels)) @ members > 0
    is_contaminant = (marks == 1) & arrays.all_in_row(members, ~is_cleared)[cells]
    return psms.assign(
        is_contaminant=psms["is_contaminant"].mask(
            is_contaminant | columns.flags(psms, "is_contaminant"), True
        )
    )


# --- Read search results of any format into one PSM table.

_OF_THE_RANKING = ("engine", "score_name")


def read_psms(
    files: Iterable[PathOrSource], settings: Settings = Settings(), decoy_files: Iterable[PathOrSource] = ()
) -> pd.DataFrame:
    """One PSM table from `files` of search results, in any mix of formats, with each spectrum's first rank.

    Formats, scores and tags are detected, unless `settings` name them. Every hit in `decoy_files` is a decoy.
    """
    return read_and_spill(None, files, settings, decoy_files)


def read_and_spill(
    spill: Spill | None,
    files: Iterable[PathOrSource],
    settings: Settings,
    decoy_files: Iterable[PathOrSource],
) -> pd.DataFrame:
    """The same, but each file's further scores go onto the spill once it is read."""
    sources = [(as_source(file), False) for file in files] + [(as_source(file), True) for file in decoy_files]
    sources.sort(key=lambda given: (given[0].label, given[0].name, given[1]))

    gathering = Gathering()

    def read_file(number: int, source: Source, decoys: bool) -> list[pa.Table]:
        tables = map(gathering.coded, _read_file(source, settings, decoys, gathering))
        tables = map(spill.put, tables) if spill else tables
        return [t.append_column(FILE, pa.array(np.full(len(t), number, np.int32))) for t in tables]

    jobs = (partial(read_file, number, *given) for number, given in enumerate(sources))
    tables = list(itertools.chain.from_iterable(in_parallel(jobs)))
    if any(source.is_xml for source, _ in sources):
        parallel.stop_workers()
    read = sum(map(len, tables))
    psms, tags = _settled(gathering.frame(tables), [source for source, _ in sources], settings.tags)
    ranked = len(psms)
    psms = tidied(typed(arrays.moved(psms)), tags, spill)
    _describe(psms, settings, tags, lower_ranked=read - ranked, repeated=ranked - len(psms))
    return psms


def _settled(frame: pd.DataFrame, sources: Sequence[Source], tags: Tags) -> tuple[pd.DataFrame, Tags]:
    """What takes all files to decide: the decoy tags, the contaminants, the runs and the first ranks."""
    hidden = pd.DataFrame(
        {name: frame.pop(name) for name in frame.columns if name.startswith("\0")}, copy=False
    )
    frame = with_marked_contaminants(typed(frame), hidden)
    rows = Origins(frame, hidden, sources, with_unlisted_tags(frame, tags))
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
    read = partial(parallel.in_worker, file_format.read) if source.is_xml else file_format.read
    for hits in read(source, settings):
        unmeasured += hits.unmeasured
        if len(hits.columns["peptide"]):
            table = gathering.coded(_as_table(hits, source, settings, decoys, ours), but=_OF_THE_RANKING)
            hits.columns, hits.scores = {}, {}
            scoring = (hits.engine, *hits.preferred, *hits.directions.values())
            engines.setdefault(scoring, (hits, []))[1].append(table)
    if source.ends_mid_line and file_format is not formats.generic.FORMAT:  # people type those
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
        given[OURS] = np.ones(rows, dtype=bool)
    distinct = {id(values): values for values in given.values()}  # a bare peptide is its own peptidoform
    converted = {key: _as_column(values, rows) for key, values in distinct.items()}
    table = {name: converted[id(values)] for name, values in given.items()}
    runs = table["run"]
    is_nameless = pc.equal(runs.dictionary, "")
    table[NAMELESS] = is_nameless.take(runs.indices)
    named = pc.if_else(is_nameless, fallback_run(source), runs.dictionary)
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


# --- Read search results for the sake of their intensities.


def read_intensities(
    files: Iterable[PathOrSource],
    design: pd.DataFrame | None = None,
    settings: Settings = Settings(),
    decoy_files: Iterable[PathOrSource] = (),
) -> pd.DataFrame:
    """A PSM table as from `read_psms`, from `files` that have intensities.

    In a table of no known format, the runs, samples or channels of the `design` name the columns of
    intensities. A word or a negative number among the intensities is an InputError. `settings` and
    `decoy_files` are as in `read_psms`.
    """
    given = {field.name: getattr(settings, field.name) for field in fields(Settings)}
    context = copy_context()
    context.run(QUANTIFYING.set, True)
    return context.run(read_psms, files, IntensitySettings(**given, design=design), decoy_files)
