"""Choose the score of one engine's hits in one file, and make it higher-is-better."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools
from protsift.core.errors import listing
from protsift.core.messages import warn
from protsift.core.names import fold
from protsift.io.search.hits import FORMER_RANK, RANK, Hits, Settings
from protsift.io.source import Source
from protsift.psms.columns import FEATURE
from protsift.psms.scores import (
    CONFIDENCES,
    counts_decoys,
    from_vocabulary,
    is_about_the_site,
    is_chance,
    known_direction,
    lowest_confident_score,
    oriented,
    spellings,
)

_FEWEST_PASSING = 100
_NEARLY_ALL = 0.95  # a score that more hits lack gives way to the next


def with_score(table: pa.Table, hits: Hits, source: Source, settings: Settings) -> pa.Table:
    """Add `score` and `score_name`. The engine's scores stay as features, unless there is only the one."""
    if "score" in table.column_names and _is_settled(table, settings):
        return table
    filled = [name for name in table.column_names if table[name].null_count < len(table)]
    features = {name.removeprefix(FEATURE): name for name in filled if name.startswith(FEATURE)}
    columns = {name: name for name in CONFIDENCES if name in filled} | features
    wanted = [settings.score] if settings.score else [*hits.preferred, *(() if features else CONFIDENCES)]
    found, directions = _named(wanted, columns), dict(hits.directions)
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
    name = next(
        name for name in found if total - lacking[name] >= _NEARLY_ALL * (total - min(lacking.values()))
    )
    if lacking[name]:
        warn(f"{source.name}: {lacking[name]:,} of {total:,} hits have no {name!r}.")
    direction = (
        settings.score_direction
        or directions.get(name)
        or known_direction(name)
        or from_vocabulary([name]).get(name)
    )
    if direction is None:
        direction = "higher"
        warn(f"{source.name}: a higher {name!r} is taken as better. If not, add --score-direction lower.")
    score_name, score = oriented(name, table[columns[name]].to_numpy(), direction)
    table = _with_confidences(table, features)
    spent = [column for own, column in features.items() if counts_decoys(own) or list(features) == [name]]
    table = table.drop_columns([c for c in ("score", "score_name", *spent) if c in table.column_names])
    names = pa.DictionaryArray.from_arrays(np.zeros(len(table), dtype=np.int32), arrays.strings([score_name]))
    return table.append_column("score", pa.array(score, from_pandas=True)).append_column("score_name", names)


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
    names = [name for name in columns if not is_about_the_site(name)]
    if (
        hits.best_score_serves
        and "is_decoy" in table.column_names
        and (best := _best_feature(table, columns))
    ):
        warn(
            f"{source.name} has no known score. Of its features, {best[0]!r} tells targets from decoys best, "
            "so it ranks the PSMs. Choose another with --score, or combine them all with --learn."
        )
        return [best[0]], dict([best])
    if listed := [name for name in names if is_chance(name)]:
        return sorted(listed, key=counts_decoys), {}
    directions = from_vocabulary(names)
    return list(directions) or [name for name in CONFIDENCES if name in columns], directions


def _best_feature(table: pa.Table, columns: dict[str, str]) -> tuple[str, str] | None:
    """The name and direction that pass most targets at about 1%, which is where Percolator starts too."""
    is_decoy = table["is_decoy"].fill_null(False).to_numpy()
    trials = []
    for name in columns if is_decoy.any() else ():
        for sign, direction in ((1, "higher"), (-1, "lower")):
            values = sign * table[columns[name]].to_numpy()
            if not counts_decoys(name):
                passing = int(((values >= lowest_confident_score(values, is_decoy)) & ~is_decoy).sum())
                trials.append((passing, name, direction))
    # As many targets are wrong as there are decoys. A feature that passes those too gives the label away.
    most = np.count_nonzero(~is_decoy) - min(np.count_nonzero(is_decoy), np.count_nonzero(~is_decoy) / 2) / 2
    passing, name, direction = max((trial for trial in trials if trial[0] <= most), default=(0, "", ""))
    return (name, direction) if passing >= _FEWEST_PASSING else None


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
