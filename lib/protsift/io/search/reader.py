"""Read search results of any format into one PSM table."""

import itertools
import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.core.account import note, warn
from protsift.core.errors import listing
from protsift.core.parallel import in_parallel
from protsift.io.files.source import PathOrSource, Source, as_source
from protsift.io.search import formats
from protsift.io.search.hits import Hits, Settings
from protsift.io.search.scoring import with_score
from protsift.psms import columns
from protsift.psms.runs import run_name
from protsift.psms.table import tidy_psms

_RANK = "\0rank"  # no column of a file can be called this


def read_psms(
    files: Iterable[PathOrSource], settings: Settings = Settings(), decoy_files: Iterable[PathOrSource] = ()
) -> pd.DataFrame:
    """One PSM table from `files` of search results, in any mix of formats, with each spectrum's first rank.

    Formats, scores and tags are detected, unless `settings` name them. Every hit in `decoy_files` is a decoy.
    """
    sources = [(as_source(file), False) for file in files] + [(as_source(file), True) for file in decoy_files]
    sources.sort(key=lambda given: (given[0].label, given[0].name, given[1]))

    def read_file(source: Source, decoys: bool) -> list[pa.Table]:
        return list(_read_file(source, settings, decoys))

    tables = list(itertools.chain.from_iterable(in_parallel(partial(read_file, *given) for given in sources)))
    read = sum(map(len, tables))
    psms = _first_ranked(_as_frame(tables))
    ranked = len(psms)
    psms = tidy_psms(psms, settings.tags)
    _describe(psms, settings, lower_ranked=read - ranked, repeated=ranked - len(psms))
    return psms


def _read_file(source: Source, settings: Settings, decoys: bool) -> Iterator[pa.Table]:
    if source.is_empty:
        raise source.error("the file is empty. Check the step that wrote it, or leave it out")
    file_format = formats.detect(source, settings)
    engines: dict[tuple[str, ...], tuple[Hits, list[pa.Table]]] = {}
    for hits in file_format.read(source, settings):
        if len(hits.columns["peptide"]):
            table = _as_table(hits, source, settings, decoys, file_format is formats.psm_table.FORMAT)
            hits.columns, hits.scores = {}, {}
            scoring = (hits.engine, *hits.preferred, *hits.directions.values())
            engines.setdefault(scoring, (hits, []))[1].append(table)
    if source.ends_mid_line and file_format is not formats.peptide_table.FORMAT:  # people type those
        warn(f"{source.name} does not end with a line end. Check whether it is cut off.")
    if not engines:
        warn(f"{source.name} ({file_format.name}) holds no hits.")
    for hits, parts in engines.values():
        table = with_score(pa.concat_tables(parts, promote_options="default"), hits, source, settings)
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
        if "rank" in given:
            given[_RANK] = given.pop("rank")
        if "charge" in given:  # 0 stands for unknown
            given["charge"] = pc.if_else(pc.equal(given["charge"], 0), None, given["charge"])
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
    distinct = {id(values): values for values in given.values()}  # a bare peptide is its own peptidoform
    converted = {key: _as_column(values, rows) for key, values in distinct.items()}
    table = {name: converted[id(values)] for name, values in given.items()}
    runs = table["run"]
    named = pc.if_else(pc.equal(runs.dictionary, ""), _fallback_run(source), runs.dictionary)
    return pa.table(table | {"run": pa.DictionaryArray.from_arrays(runs.indices, named)})


def _as_column(values: Any, rows: int) -> pa.Array:
    if isinstance(values, str):
        return pa.DictionaryArray.from_arrays(np.zeros(rows, dtype=np.int32), arrays.strings([values]))
    array = values if isinstance(values, pa.Array) else pa.array(values, from_pandas=True)
    if pa.types.is_string(array.type) or pa.types.is_large_string(array.type):
        return arrays.strings(array).dictionary_encode()
    return array.cast(pa.int32()) if pa.types.is_integer(array.type) else array


def _fallback_run(source: Source) -> str:
    """The file's own name, less the word that tells a run's target and decoy files apart."""
    name = re.sub(r"(?i)(^|[._-])(target|decoy)s?(?=$|[._-])", "", run_name(source.label))
    return name.strip("._-") or "run"


def _as_frame(tables: list[pa.Table]) -> pd.DataFrame:
    """One frame of all the tables, which are emptied on the way so that no column is held twice."""
    if not tables:
        return pd.DataFrame({"peptide": arrays.constant("", 0)})
    table = pa.concat_tables(tables, promote_options="default")
    tables.clear()
    frame: dict[str, Any] = {}
    unmodified = "peptidoform" in table.column_names and table["peptidoform"].equals(table["peptide"])
    for name in table.column_names:
        column, table = table[name], table.drop_columns(name)
        if name == "peptidoform" and unmodified:
            continue
        if pa.types.is_dictionary(column.type):
            labels = [arrays.strings([""]), *(chunk.dictionary for chunk in column.chunks)]
            starts = np.cumsum([len(part) for part in labels[:-1]], dtype=np.int32)
            codes = [
                (pc.add(c.indices, start)).fill_null(0).to_numpy()
                for c, start in zip(column.chunks, starts, strict=True)
            ]
            frame[name] = arrays.categorical(np.concatenate(codes), pa.concat_arrays(labels))
        else:
            frame[name] = column.to_pandas(
                types_mapper={pa.int32(): pd.Int32Dtype(), pa.bool_(): pd.BooleanDtype()}.get
            )
    if unmodified:  # sorting the same text again would take as long
        frame["peptidoform"] = frame["peptide"].copy()
    return pd.DataFrame(frame, copy=False)


def _first_ranked(psms: pd.DataFrame) -> pd.DataFrame:
    if _RANK not in psms:
        return psms
    rank = columns.integers(psms, _RANK, 1)
    psms = psms.drop(columns=_RANK)
    if rank.min() == rank.max():
        return psms
    named = psms if "spectrum" in psms else psms.assign(spectrum=arrays.constant("", len(psms)))
    query = arrays.group_ids(columns.spectrum_ids(named), columns.integers(psms, "charge", 0))
    unnamed = (named["spectrum"] == "").to_numpy() & (columns.integers(psms, "scan", -1) < 0)
    return psms[np.where(unnamed, rank <= 1, -rank == arrays.group_max(query, -rank.astype(float))[query])]


def _describe(psms: pd.DataFrame, settings: Settings, **dropped: int) -> None:
    found = settings.tags.found_in(arrays.split_lists(arrays.encode(psms["proteins"])[1])[1])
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
    tags = {"decoy_tags": list(found.decoy), "contaminant_tags": list(found.contaminant)}
    note(
        "import",
        message,
        psms=len(psms),
        runs=runs,
        decoys=decoys,
        contaminants=contaminants,
        **tags,
        **dropped,
    )
    for kind in ("decoy", "contaminant"):
        asked = getattr(settings.tags, kind)
        if len(psms) and asked != getattr(Settings().tags, kind) and not getattr(found, kind):
            warn(f"No accession has the {kind} tag {asked[0]!r}.")
