"""Which row of a design each run and channel of the data is.

Programs know a measurement by different names: by its raw file, by its experiment, or by its plex and
reporter. A design that was written for one program must fit the results of another, so the data says which
column of the design names it. A match that is not the only one possible is none.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Ints
from protsift.core.messages import InputError, listing
from protsift.core.names import fold, fold_name, path_parts, run_name
from protsift.design import (
    CHANNEL_COLUMN,
    OWN_COLUMNS,
    Samples,
    design_of_runs,
    plex_of_each_row,
    sample_of_each_run,
    shares_runs,
)
from protsift.psms.columns import channels_by_run


def assign_samples(psms: pd.DataFrame, design: pd.DataFrame | None) -> tuple[Samples, Ints]:
    """The samples, and the place of each PSM's sample. Without a design each run is a sample."""
    codes, labels = arrays.encode(psms["run"])
    runs, design = labels.to_pylist(), design_of_runs(design)
    if design is None:
        return Samples(runs, runs), codes
    samples = Samples.of(design)
    of_runs = sample_of_each_run(design).iloc[design_rows(runs, design)]
    return samples, pd.Index(samples.names).get_indexer(pd.Index(of_runs)).astype(np.int32)[codes]


def design_rows(runs: Sequence[str], design: pd.DataFrame, whose: str = "PSMs") -> list[int]:
    """The row of each run in a design that has one row per run. A run that it lacks is an InputError."""
    samples = list(sample_of_each_run(design))
    found = _rows_of_runs(runs, design)
    if missing := [run for run, rows in zip(runs, found, strict=True) if not rows]:
        used = {row for rows in found for row in rows}
        unused = [run for row, run in enumerate(design["run"]) if row not in used]
        raise InputError(
            f"the design lacks these runs of the {whose}: {listing(missing, 20)}. "
            + (f"It has these, which the {whose} lack: {listing(unused, 20)}. " if unused else "")
            + ("" if unused else f"It has: {listing(design['run'], 20)}. ")
            + "Add or rename them in its column 'run'."
        )
    if unclear := [run for run, rows in zip(runs, found, strict=True) if len({samples[r] for r in rows}) > 1]:
        raise InputError(
            f"the design has several files for the run {listing(unclear)}, in different samples. A run "
            "is known by its name without folder and extension. Give each file a name of its own."
        )
    return [rows[0] for rows in found]


def rows_in_use(design: pd.DataFrame, table: pd.DataFrame) -> Bools:
    """Per row of the design, whether the table has its run."""
    found = _rows_of_runs(arrays.encode(table["run"])[1].to_pylist(), design)
    return np.isin(np.arange(len(design)), [row for rows in found for row in rows])


def naming_columns(design: pd.DataFrame) -> list[pd.Series]:
    """Those that may name the runs of the data: the runs, the samples, and then any other."""
    further = (design[name] for name in design.columns if name not in (*OWN_COLUMNS, CHANNEL_COLUMN))
    return [design["run"], sample_of_each_run(design), *(cells.astype("str").fillna("") for cells in further)]


def _rows_of_runs(runs: Sequence[str], design: pd.DataFrame) -> list[list[int]]:
    """For each run the rows that name it, in the first column that names them all. Else in `run`.

    A table with a column per experiment knows no raw files, so its runs may be the design's samples. Where
    `run` names some of the runs, the others are a mistake, which no further column may hide.
    """
    own, samples, *further = naming_columns(design)
    by_run, sample = _rows_naming(runs, own), list(samples)
    if all(by_run):
        return by_run
    for column in (samples, *([] if any(by_run) else further)):
        found = _rows_naming(runs, column)
        if all(len({sample[row] for row in rows}) == 1 for rows in found):
            return found
    return by_run


def _rows_naming(runs: Sequence[str], cells: Iterable[str]) -> list[list[int]]:
    """A cell may have folders and an extension.

    So `ctrl/a.raw` is also the run `ctrl_a`, as that is called on import when several folders have an `a`.
    """
    exact: dict[str, list[int]] = defaultdict(list)
    by_name: dict[str, list[int]] = defaultdict(list)
    for row, cell in enumerate(cells):
        exact[cell].append(row)
        *folders, name = path_parts(cell)
        for known_as in (name, *(f"{run_name(folder)}_{name}" for folder in folders)):
            by_name[known_as].append(row)
    found = {run: exact.get(run) or by_name.get(run_name(run), []) for run in runs}
    if lacking := [run for run in runs if not found[run]]:
        used = {row for rows in found.values() for row in rows}
        free = [cell for cell, rows in exact.items() if used.isdisjoint(rows)]
        found |= {run: exact[cell] for run, cell in match_samples(lacking, free).items()}
    return [found[run] for run in runs]


def match_samples(columns: Sequence[str], samples: Iterable[str]) -> dict[str, str]:
    """The sample that each column stands for, as R and people respell it. An exact name comes first."""
    left = dict.fromkeys(samples)
    matched = {name: name for name in columns if name in left}
    keys: tuple[Callable[[str], str], ...] = (str, _in_r, fold_name, _file_id)
    for key in keys:
        by_key: dict[str, set[str]] = defaultdict(set)
        for sample in left.keys() - matched.values():
            for spelling in spellings(sample):
                by_key[key(spelling)].add(sample)
        fitting = {name: by_key[key(run_name(name))] for name in columns if name not in matched}
        claims = Counter(sample for found in fitting.values() for sample in found)
        matched |= {name: min(own) for name, own in fitting.items() if [claims[one] for one in own] == [1]}
    return matched


def spellings(sample: str) -> set[str]:
    """A sample's name, that without folder and extension, and what R's `make.names` makes of it."""
    return {sample, run_name(sample), _in_r(sample)}


def _in_r(name: str) -> str:
    return re.sub(r"[^\w.]", ".", name if re.match(r"[^\W\d_]|\.(?!\d)", name) else "X" + name)


def _file_id(name: str) -> str:
    """Proteome Discoverer calls the file F1 `F1: Sample, control`, by its type and its factors."""
    return re.sub(r"^(F\d+)[\W_]+(n\W?a[\W_]+)?(Sample|Control|Standard|Blank)\b.*", r"\1", name)


# Designs that know a labelled sample, but not its run


def fitted(design: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """The design with the runs and channels of this PSM table, if only its channels show which are meant.

    Any other design stays as it is, also one that does not fit.
    """
    runs, by_run = arrays.encode(table["run"])[1].to_pylist(), design_of_runs(design)
    assert by_run is not None
    if all(_rows_of_runs(runs, by_run)):
        return design
    measured, rows = channels_by_run(table), design.assign(sample=sample_of_each_run(design))
    found = (_with_runs_of_plexes if shares_runs(design) else _with_channels_of_samples)(rows, measured)
    return design if found is None else found.reset_index(drop=True)


def _with_runs_of_plexes(design: pd.DataFrame, measured: dict[str, dict[str, str]]) -> pd.DataFrame | None:
    """FragPipe's annotation names no runs. A run is of the plex whose samples name most of its channels."""
    plex = pd.Series(plex_of_each_row(design), design.index)
    samples = design["sample"].groupby(plex).agg(list)
    runs: dict[str, list[str]] = defaultdict(list)
    for run, channels in measured.items():
        names = [name for name in channels if not name.isdecimal()]
        fits = pd.Series({name: len(match_samples(names, own)) for name, own in samples.items()})
        is_the_only_one = len(channels) > 1 and len(measured) == len(fits) == 1
        if not (is_the_only_one or (fits.max() > 1 and (fits == fits.max()).sum() == 1)):
            return None
        runs[str(fits.idxmax())].append(run)
    own = [runs.get(name, run) for name, run in zip(plex, design["run"], strict=True)]
    return (
        design.assign(run=pd.Series(own, design.index))
        .explode("run")
        .drop_duplicates(["run", CHANNEL_COLUMN])
    )


def _with_channels_of_samples(
    design: pd.DataFrame, measured: dict[str, dict[str, str]]
) -> pd.DataFrame | None:
    """A design with a row per sample may call each as its channel, or as its column: `F1: 127N, Sample`."""

    def words(name: str) -> str:
        return " " + " ".join(re.findall(r"[^\W_]+", name.lower())) + " "

    pairs = [(run, channel) for run, channels in measured.items() for channel in channels]
    columns = [(words(f"{run} {channel}"), words(f"{channel} {run}")) for run, channel in pairs]
    for names in naming_columns(design):
        called = match_samples([channel for _, channel in pairs], names)
        found = [
            (row, *pair)
            for row, (name, text) in enumerate(zip(names, map(words, names), strict=True))
            for pair, (one, other) in zip(pairs, columns, strict=True)
            if called.get(pair[1]) == name or one in text or other in text
        ]
        places = pd.DataFrame(found, columns=["row", "run", CHANNEL_COLUMN])
        if places["row"].nunique() == len(design) and not places.duplicated(["run", CHANNEL_COLUMN]).any():
            rows = design.iloc[places["row"].to_numpy()].reset_index(drop=True)
            return rows.assign(run=places["run"], channel=places[CHANNEL_COLUMN])
    return None


# Channels

_REPORTER = re.compile(r"(?:.*\D)?(1[123]\d)([ncd]*)")
_LABELS = {"light": "l", "medium": "m", "intermediate": "m", "heavy": "h"}
_ONLY_VARIANTS = {"126c": "126", "131n": "131", "134n": "134", "135n": "135"}  # at the ends of the kits
_BY_MASS = ("", "n", "nd", "c", "d", "cd")  # the variants of one reporter; d is deuterium
_TMT = ("126", *(f"{mass}{variant}" for mass in range(127, 136) for variant in "nc"))
_DEUTERATED = ("127d", *(f"{mass}{variant}d" for mass in range(128, 136) for variant in "nc"))
_KITS = (
    ("114", "115", "116", "117"),
    ("113", "114", "115", "116", "117", "118", "119", "121"),
    ("126", "127", "128", "129", "130", "131"),
    *(_TMT[:size] for size in (10, 11, 16, 18)),
    _TMT[:16] + _DEUTERATED[:16],
    _TMT[:18] + _DEUTERATED,
)


def channel_key(name: str) -> str:
    """One for all spellings of a channel: `TMT127N`, `127_N` and `plex1_127N`, or `channel.1` and `1`."""
    if reporter := _REPORTER.fullmatch(fold(re.sub(r"(?<=\d)[\W_](?=\d)", "x", name))):
        return _ONLY_VARIANTS.get(reporter[1] + reporter[2], reporter[1] + reporter[2])
    label = re.sub(r"^(silac|channel|mtraq|reporter(intensity(corrected)?)?)(?=.)0*(?=.)", "", fold(name))
    return _LABELS.get(label, label)


def match_channels(channels: Sequence[str], samples: Sequence[str], columns: Collection[str]) -> list[str]:
    """For each channel of one run its name among the `columns`, or "" where none fits.

    Programs name a channel by its reporter (`127N`), by its number in the kit (MaxQuant and Sage), or by the
    sample (FragPipe). SDRF writes `TMT127N`.
    """

    def only(names: list[str]) -> str:
        return names[0] if len(names) == 1 else ""

    return [
        only([name for name in columns if name == channel])
        or only([name for name in columns if channel_key(name) == channel_key(channel)])
        or only([name for name in columns if fold(name) == fold(sample) and not name.isdecimal()])
        for channel, sample in zip(channels, samples, strict=True)
    ]


def numbers_in_kit(channels: Collection[str], columns: Collection[str]) -> dict[str, str]:
    """Each reporter's column, where those are numbered in the order of mass. Empty if that is not clear."""

    def by_mass(key: str) -> tuple[str, int]:
        return key[:3], _BY_MASS.index(key[3:]) if key[3:] in _BY_MASS else len(_BY_MASS)

    keys = {channel: channel_key(channel) for channel in channels}
    are_numbered = bool(columns) and all(re.fullmatch(r"\d\d?", name) for name in columns)
    if not are_numbered or not all(map(_REPORTER.fullmatch, keys.values())):
        return {}
    numbers = range(0 if "0" in columns else 1, max(map(int, columns)) + 1)
    for kit in (keys.values(), *_KITS):
        ordered = sorted(set(map(channel_key, kit)), key=by_mass)
        if len(ordered) == len(numbers) and set(keys.values()) <= set(ordered):
            return {channel: str(numbers[ordered.index(key)]) for channel, key in keys.items()}
    return {}
