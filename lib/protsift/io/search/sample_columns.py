"""Tables with a column per sample: find those columns, and unfold them into a row per ion and run.

A program's own names for them are in its format. Otherwise they are found by the design, by usual names, or
by a range of columns.
"""

import bisect
import itertools
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Floats
from protsift.core.messages import listing, warn
from protsift.core.names import fold, is_raw_file, run_name
from protsift.design import CHANNEL_COLUMN, sample_of_each_run, shares_runs
from protsift.design.matching import match_channels, match_samples, naming_columns
from protsift.io.batch import Batch, Header
from protsift.io.search import convert
from protsift.io.search.convert import PATH
from protsift.io.search.hits import Hits, with_verdict
from protsift.io.search.unknown_column import UnknownColumn
from protsift.psms.columns import CHANNEL, is_intensity

_IDENTIFIED = arrays.strings(["by ms/ms", "ms/ms", "msms", "high", "medium", "low"])
_MATCHED = arrays.strings(["by matching", "mbr", "peak found"])
# What a row says of its best spectrum holds for one run, and not for the others.
_RUN = ("run", PATH)
_OF_ONE_RUN = (*_RUN, "spectrum", "scan", "spectra", "spectra_unknown")
_OF_ONE_SPECTRUM = ("retention_time_sec", "observed_mz", "mass_error_ppm")


@dataclass(frozen=True)
class Sample:
    """One sample's columns, by their names in the header. It needs only one of them."""

    name: str
    intensity: str | None = None
    channels: Mapping[str, str] = field(default_factory=dict)
    spectra: str | None = None  # its spectral count
    features: str | None = None  # any other count, which shows that the peptide was seen
    listed: str | None = None  # a column that is filled, if only with 0, where the peptide was identified
    status: str | None = None  # whether the peptide was identified there, or matched from another run
    retention_time_sec: str | None = None
    # In a pivoted report: its columns, by the folded names that they have in a report with a row per run.
    pivoted: Mapping[str, str] = field(default_factory=dict)
    label: str = ""  # in one that was pivoted by label too. If only by that, the sample has no name

    @property
    def amounts(self) -> dict[str, str]:
        """Its columns of intensities, by our names for them."""
        channels = {CHANNEL + channel: column for channel, column in self.channels.items()}
        return channels | ({"intensity": self.intensity} if self.intensity else {})


def columns_like(header: Header, *patterns: str) -> dict[str, str]:
    """The columns that fit the first pattern that any fits, by what the pattern's group holds.

    Case does not count. A blank stands for any signs between words, which R turns into dots, and a tilde for
    one sign, next to a name that may start or end with another.
    """
    for pattern in patterns:
        loose = re.compile(pattern.replace(" ", r"[\W_]+").replace("~", r"[\W_]"), re.I | re.S)
        if found := {match[1]: name for name in header.names if (match := loose.fullmatch(name))}:
            return found
    return {}


def samples_of(**kinds: Mapping[str, Any]) -> list[Sample]:
    """From fields of Sample, each with its column for every sample that has one."""
    names = dict.fromkeys(name for columns in kinds.values() for name in columns)
    return [
        Sample(name, **{kind: columns[name] for kind, columns in kinds.items() if name in columns})
        for name in names
    ]


def with_total(samples: list[Sample], header: Header, *totals: str) -> list[Sample]:
    """The spectral count over all samples is a sample's own, if there is only the one."""
    place = header.find(*totals)
    if len(samples) != 1 or samples[0].spectra or place is None:
        return samples
    return [replace(samples[0], spectra=header.names[place])]


def pivoted(header: Header, start: str, amounts: Sequence[str]) -> list[Sample]:
    """The samples of a report that was pivoted by run, by the first of these `amounts` that it has per run.

    `start` is a pattern for what stands before such a name, with a group for the sample's.
    """
    for amount in amounts:
        words = r"[\W_]*".join(fold(amount))
        pattern = re.compile(rf"({start}){words}\W*", re.I | re.S)
        if found := list(filter(None, map(pattern.fullmatch, header.names))):
            names = sorted(header.names)
            return [Sample(one[2], intensity=one[0], pivoted=_starting_with(one[1], names)) for one in found]
    return []


def _starting_with(start: str, names: list[str]) -> dict[str, str]:
    """Those of the sorted names, by the rest of each."""
    later = names[bisect.bisect_left(names, start) :]
    return {fold(one[len(start) :]): one for one in itertools.takewhile(lambda n: n.startswith(start), later)}


@dataclass(frozen=True)
class _OneRunsHeader(Header):
    """That of a pivoted report, in which one run's columns answer to their names without the run."""

    own: Mapping[str, str] = field(compare=False)

    def find(self, *names: str) -> int | None:
        return super().find(*(self.own.get(fold(name), name) for name in names))


def unfolded(
    hits: Hits, batch: Batch, samples: Sequence[Sample], measure: Callable[[Batch, str], Hits] | None = None
) -> Iterator[Hits]:
    """For each sample, the rows of `hits` that it measured or identified. A row of a protein is in all.

    For a pivoted sample, `measure` reads what the format knows of one run, and is given the sample's label.
    """
    shared = {
        name: values
        for name, values in hits.columns.items()
        if name not in (*_OF_ONE_RUN, *_OF_ONE_SPECTRUM) and not is_intensity(name)
    }
    is_anywhere = np.zeros(len(batch), dtype=bool)
    parts = []
    for sample in samples:
        if sample.pivoted and measure:
            header = _OneRunsHeader(
                batch.header.line, batch.header.delimiter, batch.header.names, sample.pivoted
            )
            measured = measure(replace(batch, header=header), sample.label)
        else:
            measured = Hits(
                "", {name: convert.intensities(batch, own) for name, own in sample.amounts.items()}
            )
            measured = with_verdict(measured, hits.is_quantified)
        own, is_there = _own_columns(batch, sample, measured.columns)
        is_there |= "peptide" not in shared
        is_anywhere |= is_there
        own = {
            name: values for name, values in hits.columns.items() if not sample.name and name in _RUN
        } | own
        columns = {name: _only(values, is_there) for name, values in (shared | own).items()}
        scores = {name: values[is_there] for name, values in (hits.scores | measured.scores).items()}
        parts.append(replace(hits, columns=columns, scores=scores, excluded=measured.excluded))
    parts[0].unmeasured = int((~is_anywhere).sum())
    return iter(parts)


def _own_columns(batch: Batch, sample: Sample, columns: dict[str, Any]) -> tuple[dict[str, Any], Bools]:
    """The `columns` that were measured with the sample's others, and which rows the sample has."""
    is_there, is_matched = np.zeros((2, len(batch)), dtype=bool)
    for name in filter(is_intensity, columns):
        is_there |= columns[name] > 0
    if sample.features:
        is_there |= batch.numbers(sample.features) > 0
    if sample.listed:
        is_there |= ~np.isnan(batch.numbers(sample.listed))
    if sample.status:
        status = pc.utf8_lower(batch.text(sample.status))
        is_there |= arrays.to_bools(pc.is_in(status, _IDENTIFIED))
        is_matched = arrays.to_bools(pc.is_in(status, _MATCHED))
    if sample.spectra:
        columns["spectra"] = batch.integers(sample.spectra).fill_null(0)
        batch.require(columns["spectra"].to_numpy() >= 0, sample.spectra, "0 or more")
        is_there |= columns["spectra"].to_numpy() > 0
    else:
        columns["spectra"] = pa.array(np.zeros(len(batch), dtype=np.int32), mask=~is_matched)
        columns["spectra_unknown"] = ~is_matched
    if sample.retention_time_sec:
        columns["retention_time_sec"] = batch.numbers(sample.retention_time_sec)
    if is_raw_file(sample.name):
        return columns | {"run": run_name(sample.name), PATH: sample.name}, is_there
    return columns | ({"run": sample.name} if sample.name else {}), is_there


def _only(values: str | pa.Array | Floats, rows: Bools) -> Any:
    if isinstance(values, str):
        return values
    return values.filter(rows) if isinstance(values, pa.Array) else values[rows]


# Samples whose columns no format names

# A pattern of single words in a name, and two of whole names.
NO_SAMPLE = "precursor|total|max|min|mean|median|avg|average|sum|summed|peak|base|ms|fragment|matched|cv|ion"
NO_SAMPLE += "|matching|reporter|log|ratio|coverage|apex|relative|normali[sz]ed|raw|library|rank|score"
NO_SAMPLE += "|correlation|fraction"
OF_AN_ION = ".*(hash|mass|score|length|start|stop|position|time|mz|ppm|error|index|charge|end$|id$|^i?rt).*"
INTENSITY = "(peak)?(area|intensity)|abundance|quantity"
_ALIKE = 4  # the factor within which the median of another column is like those of the samples
_SMALLEST_INTENSITY = 20  # whole numbers that are mostly below it are spectral counts


def usual_samples(columns: list[UnknownColumn]) -> list[Sample]:
    """Two or more columns such as `Intensity a1`, `a1 Spectral Count` or `a1.raw`."""
    header = Header(0, "", tuple(column.name for column in columns if column.is_meant_as_numbers))
    no_sample = re.compile(rf"1[123]\d[NCD]*$|({NO_SAMPLE})($|[\W_\d])", re.I)  # a channel, or a summary

    def like(*words: str) -> dict[str, str]:
        for pattern in (pattern for word in words for pattern in (f"{word}~(.+)", f"(.+)~{word}")):
            found = {
                name: own for name, own in columns_like(header, pattern).items() if not no_sample.match(name)
            }
            if len(found) > 1:
                return found
        return {}

    files = {name: name for name in header.names if is_raw_file(name)}
    amounts = like("LFQ Intensity", "Intensity", "Area", "Abundance") or files
    counts = like("Spectral Counts?", "SpC", "Number of PSMs", "PSMs", "Spectra")
    counts = counts if not amounts or counts.keys() & amounts.keys() else {}
    status = columns_like(Header(0, "", tuple(column.name for column in columns)), "Detection Type~(.+)")
    return samples_of(intensity=amounts, spectra=counts, status=status) if amounts or counts else []


def sample_range(batch: Batch, given: str) -> list[Sample]:
    """`FIRST..LAST`. R leaves dots in names, so each place of the two dots is tried."""
    halves = [(given[:at], given[at + 2 :]) for at in range(len(given)) if given.startswith("..", at)]
    ends = max(halves, key=lambda pair: all(map(batch.has, pair)), default=(given, given))
    start, end = sorted(batch.header.names.index(batch.name_of(name)) for name in ends)
    names = [name for name in batch.header.names[start : end + 1] if name]
    values = np.concatenate([batch.numbers(name) for name in names])
    seen = values[(values > 0) & np.isfinite(values)]
    are_counts = len(seen) and not (seen % 1).any() and np.median(seen) < _SMALLEST_INTENSITY
    if are_counts and not convert.QUANTIFYING.get():
        return [Sample(name, spectra=name) for name in names]
    return [Sample(name, intensity=name) for name in names]


def designed_samples(
    columns: list[UnknownColumn], design: pd.DataFrame, has_runs: bool
) -> tuple[list[Sample], dict[str, str]]:
    """Those of the `columns` that the design names: as samples, or as channels if the table `has_runs`.

    A column beside them, with values like theirs, may be a sample that the design lacks.
    """
    find = partial(_of_labels, has_runs=has_runs) if shares_runs(design) else _of_runs
    if not any(find([column.name for column in columns if column.is_meant_as_numbers], design)):
        return [], {}
    samples, channels = find([column.name for column in columns], design)
    names = {*channels.values(), *(name for sample in samples for name in sample.amounts.values())}
    taken = {column for column in columns if column.name in names}
    medians = [median for column in taken if (median := column.median)]
    least, most = min(medians, default=np.inf) / _ALIKE, max(medians, default=0) * _ALIKE
    no_sample = f"{OF_AN_ION}|{INTENSITY}|({NO_SAMPLE})(intensity)?"
    alike = {
        one for one in set(columns) - taken if not one.is_called(no_sample) and least <= one.median <= most
    }
    beside = [column for part in stretches(columns, taken | alike) if taken & set(part) for column in part]
    if listed := [column.name for column in beside if column in alike]:
        source = columns[0].batch.source
        designed = design[CHANNEL_COLUMN] if channels else sample_of_each_run(design)
        if samples or len(taken) < designed.nunique():
            raise source.error(
                f"the design lacks these columns, which look like samples: {listing(listed, 20)}. It has: "
                f"{listing(designed.unique(), 20)}. Add or rename them in the design, or remove the columns"
            )
        warn(
            f"{source.name}: these columns look like channels, but are not in the design: "
            f"{listing(listed, 20)}."
        )
    return samples, channels


def stretches(columns: list[UnknownColumn], chosen: Collection[UnknownColumn]) -> list[list[UnknownColumn]]:
    """The chosen columns, grouped where they stand side by side."""
    return [list(group) for is_chosen, group in itertools.groupby(columns, chosen.__contains__) if is_chosen]


def _of_runs(names: list[str], design: pd.DataFrame) -> tuple[list[Sample], dict[str, str]]:
    """The columns that are called as in one column of the design, such as `run`. There are no channels."""
    matched = max((match_samples(names, own) for own in naming_columns(design)), key=len)
    return [Sample(name, intensity=column) for column, name in matched.items()], {}


def _of_labels(names: list[str], design: pd.DataFrame, has_runs: bool) -> tuple[list[Sample], dict[str, str]]:
    """The columns of the design's samples, or else those of its channels.

    The column of a sample has all fractions of a plex together. It is put down to the plex's first run.
    """
    channels, samples = list(design[CHANNEL_COLUMN].unique()), sample_of_each_run(design)
    column_of = {sample: column for column, sample in match_samples(names, list(samples)).items()}
    fitting = match_channels(channels, channels, names)
    by_channel = {channel: column for channel, column in zip(channels, fitting, strict=True) if column}
    if has_runs and len(by_channel) >= len(column_of):
        return [], by_channel
    own = samples.map(column_of)
    if len(by_channel) > len(column_of) and samples.nunique() == len(channels):  # each channel is one sample
        own = design[CHANNEL_COLUMN].map(by_channel)
    rows = design.assign(column=own).dropna(subset="column").drop_duplicates("column")
    plexes: dict[str, dict[str, str]] = {}
    for run, channel, column in rows[["run", CHANNEL_COLUMN, "column"]].to_numpy():
        plexes.setdefault(str(run), {})[channel] = column
    return samples_of(channels=plexes), {}
