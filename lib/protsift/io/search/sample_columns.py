"""Find the samples in a table of no known format: by usual names, by a range of columns, or by the design."""

import re

import numpy as np
import pandas as pd

from protsift.core.names import is_raw_file
from protsift.design import CHANNEL_COLUMN, match_channels, match_samples, sample_of_each_run
from protsift.io.delimited import Batch, Header
from protsift.io.search import convert
from protsift.io.search.table_format import Sample, columns_like, samples_of
from protsift.io.search.unknown_column import UnknownColumn

# A pattern of single words in a name.
NO_SAMPLE = "precursor|total|max|min|mean|median|avg|average|sum|summed|peak|base|ms|fragment|matched|cv|ion"
NO_SAMPLE += "|matching|reporter|log|ratio|coverage|apex|relative|normali[sz]ed|raw|library|rank|score"
NO_SAMPLE += "|correlation|fraction"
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


def of_runs(names: list[str], design: pd.DataFrame) -> tuple[list[Sample], dict[str, str]]:
    """The columns that are called as the design's runs are, or as its samples are. There are no channels."""
    matched = max(
        (match_samples(names, list(own)) for own in (design["run"], sample_of_each_run(design))), key=len
    )
    return [Sample(name, intensity=column) for column, name in matched.items()], {}


def of_labels(names: list[str], design: pd.DataFrame) -> tuple[list[Sample], dict[str, str]]:
    """The columns of the design's samples, or else those of its channels.

    The column of a sample has all fractions of a plex together. It is put down to the plex's first run.
    """
    channels, samples = list(design[CHANNEL_COLUMN].unique()), sample_of_each_run(design)
    column_of = {sample: column for column, sample in match_samples(names, list(samples)).items()}
    fitting = match_channels(channels, channels, names)
    by_channel = {channel: column for channel, column in zip(channels, fitting, strict=True) if column}
    if len(by_channel) >= len(column_of):
        return [], by_channel
    rows = design.assign(column=samples.map(column_of)).dropna(subset="column").drop_duplicates("column")
    plexes: dict[str, dict[str, str]] = {}
    for run, channel, column in rows[["run", CHANNEL_COLUMN, "column"]].to_numpy():
        plexes.setdefault(str(run), {})[channel] = column
    return samples_of(channels=plexes), {}
