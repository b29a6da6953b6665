"""Choose the score of one engine's hits in one file, and make it higher-is-better."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.core.account import warn
from protsift.core.errors import listing
from protsift.core.names import fold
from protsift.io.files.source import Source
from protsift.io.search.hits import Hits, Settings
from protsift.psms.columns import FEATURE
from protsift.psms.scores import CONFIDENCES, counts_decoys, known_direction, oriented, spellings

_NEARLY_ALL = 0.95  # a score that more hits lack gives way to the next


def with_score(table: pa.Table, hits: Hits, source: Source, settings: Settings) -> pa.Table:
    """Add `score` and `score_name`. The engine's scores stay as features, unless there is only the one."""
    if "score" in table.column_names and _is_settled(table, settings):
        return table
    filled = [name for name in table.column_names if table[name].null_count < len(table)]
    features = {name.removeprefix(FEATURE): name for name in filled if name.startswith(FEATURE)}
    columns = {name: name for name in CONFIDENCES if name in filled} | features
    wanted = [settings.score] if settings.score else [*hits.preferred, *(() if features else CONFIDENCES)]
    found = _named(wanted, columns)
    if not found:
        if settings.score or features:
            problem = f"there is no score {settings.score!r}" if settings.score else "no score of it is known"
            raise source.error(f"{problem}. It has {listing(columns, 40)}. Choose one with --score")
        return table
    values = {name: len(table) - table[columns[name]].null_count for name in found}
    name = next(name for name in found if values[name] >= _NEARLY_ALL * max(values.values()))
    if values[name] < len(table):
        warn(f"{source.name}: {len(table) - values[name]:,} of {len(table):,} hits have no {name!r}.")
    direction = settings.score_direction or hits.directions.get(name) or known_direction(name)
    if direction is None:
        direction = "higher"
        warn(f"{source.name}: a higher {name!r} is taken as better. If not, add --score-direction lower.")
    score_name, score = oriented(name, table[columns[name]].to_numpy(), direction)
    table = _with_confidences(table, features)
    spent = [column for own, column in features.items() if counts_decoys(own) or list(features) == [name]]
    table = table.drop_columns([c for c in ("score", "score_name", *spent) if c in table.column_names])
    names = pa.DictionaryArray.from_arrays(np.zeros(len(table), dtype=np.int32), arrays.strings([score_name]))
    return table.append_column("score", pa.array(score, from_pandas=True)).append_column("score_name", names)


def _named(wanted: Iterable[str], names: Iterable[str]) -> list[str]:
    """The names that are wanted, in that order: as written, folded, or without the engine in front."""
    spelt = {name: spellings(name) for name in names}
    found = []
    for want in wanted:
        folded = fold(want)
        found += [want] * (want in spelt)
        found += [name for part in (0, 1) for name, own in spelt.items() if folded and own[part] == folded]
    return list(dict.fromkeys(found))


def _with_confidences(table: pa.Table, features: dict[str, str]) -> pa.Table:
    for ours, usual in CONFIDENCES.items():
        for name in _named(usual, features):
            values = table[features[name]]
            if ours not in table.column_names and pc.min(values).as_py() >= 0 and pc.max(values).as_py() <= 1:
                table = table.append_column(ours, values)
    return table


def _is_settled(table: pa.Table, settings: Settings) -> bool:
    """Whether one of our own tables already has the score that is asked for."""
    if not settings.score or settings.score == "score":
        return True
    names = (
        pc.unique(table["score_name"].cast(arrays.TEXT)).to_pylist()
        if "score_name" in table.column_names
        else []
    )
    same = {fold(settings.score), fold(f"-log10({settings.score})")}
    return bool(names) and not settings.score_direction and all(fold(name) in same for name in names)
