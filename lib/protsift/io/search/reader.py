"""Read search results of any format into one PSM table.

Each file is read by its format, and gets one score per engine, for which higher is better. The hits of all
files are gathered in little memory. Then what takes all files to decide is settled: the decoy tags, the
contaminants, the runs and the first ranks.
"""

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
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
from protsift.arrays import Bools, Ints, Strings
from protsift.core import parallel
from protsift.core.messages import about, listing, note, warn
from protsift.core.names import fold
from protsift.core.parallel import in_parallel
from protsift.io.search import formats, runs
from protsift.io.search.convert import (
    FORMER_RANK,
    IN_A_CONTAMINANT,
    QUANTIFYING,
    RANK,
    UNLESS_DECOYS,
    filled_or,
)
from protsift.io.search.formats import generic, psm_table
from protsift.io.search.hits import Hits, IntensitySettings, Settings, as_column
from protsift.io.search.protein_tables import read_proteins
from protsift.io.source import Files, Source, as_sources
from protsift.psms import scores
from protsift.psms.columns import FEATURE, flags, peptide_codes
from protsift.psms.scores import CONFIDENCES
from protsift.psms.table import Spill, tidied, typed
from protsift.psms.tags import Tags, refuse_unknown_decoys, unusual_tags

FEWEST_TO_MERGE = 200_000  # texts
_FEWEST_PASSING = 100  # targets that a feature must pass to serve as the score
_NEARLY_ALL = 0.95  # a score that more hits lack gives way to the next
_OF_THE_RANKING = ("engine", "score_name")


def read_psms(files: Files, settings: Settings = Settings(), decoy_files: Files = ()) -> pd.DataFrame:
    """One PSM table from `files` of search results, in any mix of formats, with each spectrum's first rank.

    Formats, scores and tags are detected, unless `settings` name them. Every hit in `decoy_files` is a decoy.
    """
    return read_and_spill(None, files, settings, decoy_files)


def read_intensities(
    files: Files,
    design: pd.DataFrame | None = None,
    settings: Settings = Settings(),
    decoy_files: Files = (),
) -> pd.DataFrame:
    """A PSM table as from `read_psms`, from `files` that have intensities.

    In a table of no known format, the runs, samples or channels of the `design` name the columns of
    intensities. A word or a negative number among the intensities is an InputError. `settings` and
    `decoy_files` are as in `read_psms`.

    From a table of proteins it is a row per group and run, with the column `group` in place of `peptide`.
    """
    given = {field.name: getattr(settings, field.name) for field in fields(Settings)}
    context = copy_context()
    context.run(QUANTIFYING.set, True)
    return context.run(_read_intensities, files, IntensitySettings(**given, design=design), decoy_files)


def read_proteome(files: Files, design: pd.DataFrame | None, tags: Tags) -> pd.DataFrame | None:
    """The intensities of `--proteome`, if there are any files."""
    with about("proteome"):
        return read_intensities(files, design, Settings(tags)) if files else None


def _read_intensities(files: Files, settings: IntensitySettings, decoy_files: Files) -> pd.DataFrame:
    sources = as_sources(files)
    proteins = [(source, kind) for source in sources if (kind := formats.of_proteins(source, settings))]
    if 0 < len(proteins) < len(sources):
        raise proteins[0][0].error("this is a table of proteins, and other files are not. Give only one kind")
    return read_proteins(proteins, settings) if proteins else read_psms(sources, settings, decoy_files)


def read_and_spill(
    spill: Spill | None,
    files: Files,
    settings: Settings,
    decoy_files: Files,
) -> pd.DataFrame:
    """As `read_psms`, but each file's further scores are spilled to disk once it is read."""
    sources = [(one, False) for one in as_sources(files)] + [(one, True) for one in as_sources(decoy_files)]
    sources.sort(key=lambda given: (given[0].label, given[0].name, given[1]))
    gathering, kinds = _Gathering(), [formats.detect(source, settings) for source, _ in sources]
    formats.require_one_table_each([(source, kind) for (source, _), kind in zip(sources, kinds, strict=True)])

    def read_file(number: int, source: Source, decoys: bool) -> list[pa.Table]:
        tables = map(gathering.coded, _read_file(source, kinds[number], settings, decoys, gathering))
        tables = map(spill.put, tables) if spill else tables
        return [t.append_column(runs.FILE, pa.array(np.full(len(t), number, np.int32))) for t in tables]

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
    hidden = pd.DataFrame({name: frame.pop(name) for name in frame.columns if name[0] == "\0"}, copy=False)
    frame = _with_marked_contaminants(typed(frame), hidden)
    tags = _with_unusual_tags(frame, tags)
    frame = _with_verdicts_unless_decoys(frame, hidden, tags)
    frame, keep = runs.settled(frame, hidden, sources, tags)
    del hidden
    frame = _counting_precursors_once(frame)
    return frame if keep.all() else arrays.moved(frame, np.flatnonzero(keep)), tags


def _read_file(
    source: Source, file_format: formats.Format, settings: Settings, decoys: bool, gathering: "_Gathering"
) -> Iterator[pa.Table]:
    ours = file_format is psm_table.FORMAT
    engines: dict[tuple[str, ...], tuple[Hits, list[pa.Table]]] = {}
    unmeasured, excluded, withdrawn = 0, 0, set[str]()
    # Python walks through XML itself, while a table is left to Arrow, which threads can share.
    read = partial(parallel.in_worker, file_format.read) if source.is_xml else file_format.read
    for hits in read(source, settings):
        unmeasured, excluded = unmeasured + hits.unmeasured, excluded + hits.excluded
        withdrawn.add(hits.withdrawn)
        if len(hits.columns["peptide"]):
            table = gathering.coded(_as_table(hits, source, settings, decoys, ours), but=_OF_THE_RANKING)
            hits.columns, hits.scores = {}, {}
            scoring = (hits.engine, *hits.preferred, *hits.directions.values())
            engines.setdefault(scoring, (hits, []))[1].append(table)
    if source.ends_mid_line and file_format is not generic.FORMAT:  # people type those
        warn(f"{source.name} does not end with a line end. Check whether it is cut off.")
    if unmeasured:
        message = f"{source.name}: left out {unmeasured:,} rows that no sample measured or identified."
        note("import", message, unmeasured=[{"file": source.label, "rows": unmeasured}])
    if excluded:
        message = f"{source.name}: left out the intensities of {excluded:,} rows, which the program excludes."
        note("import", message, excluded_intensities=[{"file": source.label, "rows": excluded}])
    if not engines:
        warn(f"{source.name} ({file_format.name}) holds no hits.")
    for hits, parts in engines.values():
        table = _with_score(pa.concat_tables(parts, promote_options="default"), hits, source, settings)
        table = table.drop_columns(withdrawn & set(table.column_names))
        is_a_bare_list = not ours and not {"score", "prefiltered"} & set(table.column_names)
        if is_a_bare_list:  # so someone has accepted it
            table = table.append_column("prefiltered", pa.repeat(True, len(table)))
        engine, score = (_distinct(table, name) for name in ("engine", "score_name"))
        ranking = f"ranked by {score!r} (higher is better)" if score else "no score"
        facts: dict[str, object] = {"file": source.label, "format": file_format.name, "engine": engine}
        facts |= {"score": score, "hits": len(table)}
        note("import", f"{source.name}: {file_format.name}, {len(table):,} hits, {ranking}.", files=[facts])
        yield table


def _distinct(table: pa.Table, name: str) -> str:
    chunks = table[name].chunks if name in table.column_names else []
    return ", ".join(sorted({label for chunk in chunks for label in chunk.dictionary.to_pylist()} - {""}))


def _as_table(hits: Hits, source: Source, settings: Settings, decoys: bool, ours: bool) -> pa.Table:
    rows = len(hits.columns["peptide"])
    given: dict[str, Any] = {"engine": hits.engine, "run": "", **hits.columns}
    given |= {FEATURE + name: values for name, values in hits.scores.items()}
    if not ours:
        if "charge" in given:  # 0 stands for unknown
            given["charge"] = pc.if_else(pc.equal(given["charge"], 0), None, given["charge"])
        for name, decimals in (("observed_mz", 6), ("retention_time_sec", 3)):
            if name in given:  # 0 and -1 stand for unknown
                is_known = (given[name] > 0) & (given[name] < 1e9)
                given[name] = np.where(is_known, given[name], np.nan).round(decimals)
        if "peptidoform" in given:
            given.setdefault("modified", pc.match_substring(given["peptidoform"], "["))
    if settings.engine:
        given["engine"] = settings.engine
    for kind in ("decoy", "contaminant"):  # a tag that the user names overrules our own table
        if ours and getattr(settings.tags, kind) != getattr(Tags(), kind) and f"is_{kind}" in given:
            given[f"is_{kind}"] = pc.if_else(given[f"is_{kind}"], True, None)
    marks = {"is_decoy": decoys, "prefiltered": hits.filtered, "chimeric": settings.chimeric, runs.OURS: ours}
    given |= {name: np.ones(rows, dtype=bool) for name, holds in marks.items() if holds}
    distinct = {id(values): values for values in given.values()}  # a bare peptide is its own peptidoform
    converted = {key: as_column(values, rows) for key, values in distinct.items()}
    table = {name: converted[id(values)] for name, values in given.items()}
    codes, names = table["run"].indices, table["run"].dictionary
    table[runs.NAMELESS] = pc.equal(names, "").take(codes)
    named = filled_or(names, runs.fallback_run(source))
    return pa.table(table | {"run": pa.DictionaryArray.from_arrays(codes, named)})


def _describe(psms: pd.DataFrame, settings: Settings, tags: Tags, **dropped: int) -> None:
    found = tags.found_in(arrays.split_lists(arrays.encode(psms["proteins"])[1])[1])
    decoys, contaminants = int(psms["is_decoy"].sum()), int(psms["is_contaminant"].sum())
    count = len(arrays.encode(psms["run"])[1])
    message = (
        f"{len(psms):,} PSMs in {count:,} run{'s' * (count != 1)}: {decoys:,} decoys (tag: "
        f"{listing(found.decoy)}), {contaminants:,} contaminants (tag: {listing(found.contaminant)})."
    )
    if dropped["lower_ranked"]:
        message += f" Dropped {dropped['lower_ranked']:,} hits of lower rank."
    if dropped["repeated"]:
        message += f" Joined {dropped['repeated']:,} rows that repeat a spectrum's peptide."
    counts = {"psms": len(psms), "runs": count, "decoys": decoys, "contaminants": contaminants}
    listed = {"decoy_tags": list(found.decoy), "contaminant_tags": list(found.contaminant)}
    note("import", message, **counts, **listed, **dropped)
    for kind in ("decoy", "contaminant"):
        asked = getattr(settings.tags, kind)
        if len(psms) and asked != getattr(Tags(), kind) and not getattr(found, kind):
            warn(f"No accession has the {kind} tag {asked[0]!r}.")


def _with_unusual_tags(psms: pd.DataFrame, tags: Tags) -> Tags:
    """The tags, and in a search without other decoys those that clearly say decoy in another way.

    There, a tag on hits that score like decoys is an error. Any other unusual tag gets a warning. Beside
    known decoys, `Random_` may well mark an entrapment.
    """
    cells, labels = arrays.encode(psms["proteins"])
    members, accessions = arrays.split_lists(labels)
    said = psms["is_decoy"].to_numpy(dtype=np.int8, na_value=-1)
    is_decoy = tags.is_decoy(accessions) | (np.bincount(cells, said == 1, len(labels)) @ members > 0)
    has_decoys = bool(is_decoy.any() or (said == 1).any())
    is_open = not has_decoys and not (said == 0).any() and tags.decoy == Tags().decoy
    candidates = unusual_tags(accessions.filter(~is_decoy), has_decoys, tags.is_contaminant)
    if is_open and not any(unusual.is_clear for unusual in candidates):
        refuse_unknown_decoys(labels, cells, partial(scores.relative_ranks, psms), tags)
    for unusual in candidates:
        found = f"{unusual.accessions:,} accessions have the tag {unusual.tag!r}"
        if unusual.is_clear and is_open:
            warn(f"{found}, so they are taken as decoys. To use another tag, give --decoy-tag.")
            tags = replace(tags, decoy=(*tags.decoy, unusual.tag))
        else:
            warn(f"{found}, and count as targets. If they are decoys, give --decoy-tag {unusual.tag!r}.")
    return tags


def _with_verdicts_unless_decoys(psms: pd.DataFrame, hidden: pd.DataFrame, tags: Tags) -> pd.DataFrame:
    """Those of the engines that have no decoy, in any file."""
    if not (names := [name for name in hidden.columns if name.startswith(UNLESS_DECOYS)]):
        return psms
    (cells, lists), engine = arrays.encode(psms["proteins"]), arrays.encode(psms["engine"])[0]
    has_decoys = np.bincount(engine, flags(psms, "is_decoy") | tags.only_decoys(lists)[cells])[engine] > 0
    for name in names:
        if (verdicts := hidden[name].mask(has_decoys)).notna().any():
            ours = name.removeprefix(UNLESS_DECOYS)
            psms = psms.assign(**{ours: verdicts.fillna(psms[ours]) if ours in psms else verdicts})
    return psms


def _counting_precursors_once(psms: pd.DataFrame) -> pd.DataFrame:
    """Where a precursor has a row for each fragment in a run, one of them counts for it."""
    if "trace" not in psms or not (is_an_ion := flags(psms, "spectra_unknown")).any():
        return psms
    trace = arrays.encode(psms["trace"])[0]
    precursor = arrays.group_ids(arrays.encode(psms["run"])[0], peptide_codes(psms, "ion")[0])
    is_further = is_an_ion & (trace < arrays.group_max(precursor, trace.astype(float))[precursor])
    spectra = psms.get("spectra", pd.Series(pd.NA, psms.index, "Int32"))
    return psms.assign(spectra=spectra.mask(is_further, 0))


def _with_marked_contaminants(psms: pd.DataFrame, hidden: pd.DataFrame) -> pd.DataFrame:
    """A peptide is marked if any of its proteins is a contaminant. So those are never without the mark."""
    if IN_A_CONTAMINANT not in hidden:
        return psms
    marks = hidden[IN_A_CONTAMINANT].to_numpy(dtype=np.int8, na_value=-1)
    cells, labels = arrays.encode(psms["proteins"])
    members = arrays.split_lists(labels)[0]
    is_cleared = np.bincount(cells, marks == 0, len(labels)) @ members > 0
    is_contaminant = (marks == 1) & arrays.all_in_row(members, ~is_cleared)[cells]
    return psms.assign(is_contaminant=psms["is_contaminant"].mask(is_contaminant, True))


# The score


def _with_score(table: pa.Table, hits: Hits, source: Source, settings: Settings) -> pa.Table:
    """Add `score` and `score_name`. The engine's scores stay as features, unless there is only the one."""
    if "score" in table.column_names and _is_settled(table, settings):
        return table
    filled = [name for name in table.column_names if table[name].null_count < len(table)]
    features = {name.removeprefix(FEATURE): name for name in filled if name.startswith(FEATURE)}
    columns = {name: name for name in CONFIDENCES if name in filled} | features
    wanted = [settings.score] if settings.score else [*hits.preferred, *(() if features else CONFIDENCES)]
    found, directions = scores.named(wanted, columns), dict(hits.directions)
    if not found and not settings.score:
        found, directions = _other_scores(table, columns, hits, source)
    if not found:
        if settings.score or features:
            problem = f"there is no score {settings.score!r}" if settings.score else "no score of it is known"
            raise source.error(f"{problem}. It has {listing(columns, 40)}. Choose one with --score")
        return table
    if hits.best_score_serves and len(table) >= _FEWEST_PASSING:
        # A feature that was not computed is constant.
        found = [name for name in found if len(pc.unique(table[columns[name]].drop_null())) > 1] or found
    needs_one = _needs_a_score(table)
    lacking = {name: int((np.isnan(table[columns[name]].to_numpy()) & needs_one).sum()) for name in found}
    total = int(needs_one.sum())
    enough = _NEARLY_ALL * (total - min(lacking.values()))
    name = next(name for name in found if total - lacking[name] >= enough)
    if lacking[name]:
        warn(f"{source.name}: {lacking[name]:,} of {total:,} hits have no {name!r}.")
    direction = settings.score_direction or directions.get(name) or scores.known_direction(name)
    direction = direction or scores.from_vocabulary([name]).get(name)
    if direction is None:
        direction = "higher"
        warn(f"{source.name}: a higher {name!r} is taken as better. If not, add --score-direction lower.")
    score_name, score = scores.oriented(name, table[columns[name]].to_numpy(), direction)
    table = _with_confidences(table, features)
    spent = [features[own] for own in features if scores.counts_decoys(own) or list(features) == [name]]
    table = table.drop_columns([c for c in ("score", "score_name", *spent) if c in table.column_names])
    table = table.append_column("score", as_column(score, len(table)))
    return table.append_column("score_name", as_column(score_name, len(table)))


def _needs_a_score(table: pa.Table) -> Bools:
    """Not the hits of lower rank, which go anyway, nor matches between runs, which have no spectrum."""
    needs_one = np.ones(len(table), dtype=bool)
    if "chimeric" not in table.column_names:
        for name in {RANK, FORMER_RANK} & set(table.column_names):
            needs_one &= table[name].fill_null(1).to_numpy() <= 1
    if "spectra" in table.column_names:
        needs_one &= table["spectra"].fill_null(1).to_numpy() != 0
    return needs_one


def _other_scores(
    table: pa.Table, columns: dict[str, str], hits: Hits, source: Source
) -> tuple[list[str], dict[str, str]]:
    """For a file without any of its format's scores: the candidates in order, and their directions."""
    names = [name for name in columns if not scores.is_about_the_site(name)]
    has_labels = hits.best_score_serves and "is_decoy" in table.column_names
    if has_labels and (best := _best_feature(table, columns)):
        warn(
            f"{source.name} has no known score. Of its features, {best[0]!r} tells targets from decoys best, "
            "so it ranks the PSMs. Choose another with --score, or combine them all with --learn."
        )
        return [best[0]], dict([best])
    if listed := [name for name in names if scores.is_chance(name)]:
        return sorted(listed, key=scores.counts_decoys), {}
    directions = scores.from_vocabulary(names)
    return list(directions) or [name for name in CONFIDENCES if name in columns], directions


def _best_feature(table: pa.Table, columns: dict[str, str]) -> tuple[str, str] | None:
    """The name and direction that pass most targets at about 1%, which is where Percolator starts too."""
    is_decoy = table["is_decoy"].fill_null(False).to_numpy()
    trials = []
    for name in itertools.filterfalse(scores.counts_decoys, columns) if is_decoy.any() else ():
        for sign, direction in ((1, "higher"), (-1, "lower")):
            values = sign * table[columns[name]].to_numpy()
            passes = values >= scores.lowest_confident_score(values, is_decoy)
            trials.append((int((passes & ~is_decoy).sum()), name, direction))
    # As many targets are wrong as there are decoys. A feature that passes those too gives the label away.
    most = np.count_nonzero(~is_decoy) - min(np.count_nonzero(is_decoy), np.count_nonzero(~is_decoy) / 2) / 2
    passing, name, direction = max((trial for trial in trials if trial[0] <= most), default=(0, "", ""))
    return (name, direction) if passing >= _FEWEST_PASSING else None


def _with_confidences(table: pa.Table, features: dict[str, str]) -> pa.Table:
    for ours, usual in CONFIDENCES.items():
        for name in scores.named(usual, features):
            values = table[features[name]]
            if ours not in table.column_names and pc.min(values).as_py() >= 0 and pc.max(values).as_py() <= 1:
                table = table.append_column(ours, values)
    return table


def _is_settled(table: pa.Table, settings: Settings) -> bool:
    """Whether one of our own tables already has the score that is asked for."""
    if not settings.score or settings.score == "score":
        return True
    names = pc.unique(table["score_name"]).to_pylist() if "score_name" in table.column_names else []
    same = {fold(settings.score), fold(f"-log10({settings.score})")}
    return bool(names) and not settings.score_direction and all(fold(name) in same for name in names)


# Gathering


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


class _Gathering:
    """The texts of all hits so far. Several threads may add to them.

    The runs of a study repeat their peptides and proteins. So each text is kept once for all of them, and a
    batch has only a code for it.
    """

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
                frame[name] = column.to_pandas(types_mapper=arrays.NULLABLE.get)
            del column
            arrays.release_memory()
        return pd.DataFrame(frame, copy=False)
