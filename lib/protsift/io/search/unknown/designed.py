"""Find the intensities in a table of no known format, with the help of the design."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from protsift.core.account import warn
from protsift.core.errors import listing
from protsift.core.names import fold
from protsift.io.search.samples import Sample
from protsift.io.search.unknown.contents import Column
from protsift.io.search.unknown.usual import INTENSITY, is_of_no_sample, usual_samples
from protsift.psms.runs import run_name
from protsift.study import plexes
from protsift.study.channels import match_channels
from protsift.study.samples import sample_of_each_run
from protsift.study.spellings import match_samples

_ALIKE = 4  # the factor within which the median of another column is like those of the samples


@dataclass
class Amounts:
    """Where a table has its intensities: in a column per sample, or per channel."""

    samples: list[Sample] = field(default_factory=list)
    channels: dict[str, str] = field(default_factory=dict)  # each one's column

    @property
    def columns(self) -> list[str]:
        own = [name for sample in self.samples for name in (sample.intensity, *sample.channels.values())]
        return [*filter(None, own), *self.channels.values()]


def find_amounts(columns: Mapping[str, Column], design: pd.DataFrame | None) -> Amounts:
    """The columns that the design names, or else those with usual names such as `Intensity a1`."""
    numeric = {name: column for name, column in columns.items() if column.is_meant_as_numbers}
    if design is not None:
        find = _of_labels if plexes.shares_runs(design) else _of_runs
        if (found := find(list(numeric), design)).columns:
            with_words = find(list(columns), design)  # to read such a column is an error that names the word
            found = with_words if set(with_words.columns) > set(found.columns) else found
            _check_neighbours(columns, found, design)
            return found
    samples = [sample for sample in usual_samples(numeric) if sample.intensity]
    runs = [] if design is None else list(design["run"])
    spelled = match_samples([sample.name for sample in samples], runs)
    return Amounts([replace(sample, name=spelled.get(sample.name, sample.name)) for sample in samples])


def further_names(
    unused: list[Column], names: Mapping[str, str], design: pd.DataFrame | None
) -> dict[str, str]:
    """For a table with a row per run: its columns of intensities and runs, if the usual rules miss them."""
    known = set() if design is None else {*map(run_name, design["run"]), *sample_of_each_run(design)}
    found = {}
    for column in reversed(unused):
        if re.fullmatch(INTENSITY, fold(column.name)) and column.is_meant_as_numbers:
            found["intensity"] = column.name
        elif column.numbers is None and column.examples and set(map(run_name, column.examples)) <= known:
            found["run"] = column.name
    return {role: name for role, name in found.items() if role not in names}


def _of_runs(names: list[str], design: pd.DataFrame) -> Amounts:
    by_run, by_sample = (
        match_samples(names, list(own)) for own in (design["run"], sample_of_each_run(design))
    )
    matched = by_sample if len(by_sample) > len(by_run) else by_run
    return Amounts([Sample(name, intensity=column) for column, name in matched.items()])


def _of_labels(names: list[str], design: pd.DataFrame) -> Amounts:
    """Columns of samples have all fractions of a plex together. They are put down to its first run."""
    channels, samples = list(design[plexes.CHANNEL].unique()), sample_of_each_run(design)
    column_of = {sample: column for column, sample in match_samples(names, list(samples)).items()}
    fitting = match_channels(channels, channels, names)
    by_channel = {channel: column for channel, column in zip(channels, fitting, strict=True) if column}
    if len(by_channel) >= len(column_of):
        return Amounts(channels=by_channel)
    rows = design.assign(column=samples.map(column_of)).dropna(subset="column").drop_duplicates("column")
    return Amounts(
        [
            Sample(str(run), channels=dict(zip(own[plexes.CHANNEL], own["column"], strict=True)))
            for run, own in rows.groupby("run", sort=False)
        ]
    )


def _check_neighbours(columns: Mapping[str, Column], found: Amounts, design: pd.DataFrame) -> None:
    """A column that stands among the samples, and is like them, may be one that the design lacks."""
    names, taken = list(columns), set(found.columns)
    medians = [median for name in taken if (median := _median(columns[name]))]
    least, most = min(medians, default=np.inf) / _ALIKE, max(medians, default=0) * _ALIKE
    alike: set[str] = set()
    for in_turn in (names, names[::-1]):
        for before, name in itertools.pairwise(in_turn):
            is_next = (before in taken or before in alike) and name not in taken
            if is_next and not is_of_no_sample(name) and least <= _median(columns[name]) <= most:
                alike.add(name)
    if not alike:
        return
    source, listed = columns[names[0]].batch.source, listing([name for name in names if name in alike], 20)
    designed = design[plexes.CHANNEL] if found.channels else sample_of_each_run(design)
    if found.samples or len(taken) < designed.nunique():
        raise source.error(
            f"the design lacks these columns, which look like samples: {listed}. It has: "
            f"{listing(designed.unique(), 20)}. Add or rename them in the design, or remove the columns"
        )
    warn(f"{source.name}: these columns look like channels, but are not in the design: {listed}.")


def _median(column: Column) -> float:
    """Of the values above 0, or 0 if there are none."""
    values = np.zeros(0) if column.numbers is None else column.numbers[column.numbers > 0]
    return float(np.median(values)) if len(values) else 0.0
