"""Choose the score of one engine's hits in one file, and make it higher-is-better."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.errors import listing
from protsift.io.hits import Hits, Settings
from protsift.io.source import Source
from protsift.psms.columns import FEATURE
from protsift.psms.scores import fold, known_direction, oriented

_CONFIDENCES = {"probability": "higher", "pep": "lower", "q_value": "lower"}


def with_score(table: pa.Table, hits: Hits, source: Source, settings: Settings) -> pa.Table:
    """Add `score` and `score_name`. The engine's scores stay as features, unless there is only the one."""
    columns = {name: name for name in _CONFIDENCES if name in table.column_names}
    features = {name.removeprefix(FEATURE): name for name in table.column_names if name.startswith(FEATURE)}
    columns = {
        name: column for name, column in (columns | features).items() if table[column].null_count < len(table)
    }
    if "score" in table.column_names and _is_settled(table, settings):
        return table
    by_fold = {fold(name): name for name in columns}
    wanted = [settings.score] if settings.score else [*hits.preferred, *(() if features else _CONFIDENCES)]
    name = next((n if n in columns else by_fold[fold(n)] for n in wanted if fold(n) in by_fold), None)
    if name is None:
        if settings.score or set(columns) & set(features):
            problem = (
                f"there is no score {settings.score!r}"
                if settings.score
                else "none of its scores is one we know"
            )
            raise source.error(f"{problem}. It has {listing(columns, 40)}. Choose one with --score")
        return table
    direction = (
        settings.score_direction
        or hits.directions.get(name)
        or _CONFIDENCES.get(name)
        or known_direction(name)
    )
    if direction is None:
        raise source.error(f"is a higher or a lower {name!r} better? Say so with --score-direction")
    score_name, score = oriented(name, table[columns[name]].to_numpy(), direction)
    spent = ["score", "score_name", *([columns[name]] if list(features) == [name] else [])]
    table = table.drop_columns([column for column in spent if column in table.column_names])
    names = pa.DictionaryArray.from_arrays(np.zeros(len(table), dtype=np.int32), arrays.strings([score_name]))
    return table.append_column("score", pa.array(score, from_pandas=True)).append_column("score_name", names)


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
