"""Tables with a column per sample: find those columns, and unfold them into a row per ion and run."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Floats
from protsift.io.files.batch import Batch, Header
from protsift.io.search.conversions import intensities
from protsift.io.search.hits import PATH, Hits
from protsift.psms.columns import CHANNEL
from protsift.psms.runs import is_raw_file, run_name

_IDENTIFIED = arrays.strings(["by ms/ms", "ms/ms", "msms", "high", "medium", "low"])
_MATCHED = arrays.strings(["by matching", "mbr", "peak found"])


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


def unfolded(hits: Hits, batch: Batch, samples: Sequence[Sample]) -> Iterator[Hits]:
    """For each sample, the rows of `hits` that it measured or identified."""
    shared = {
        name: values
        for name, values in hits.columns.items()
        if name not in _OF_ONE_RUN and not name.startswith(CHANNEL)
    }
    is_anywhere = np.zeros(len(batch), dtype=bool)
    parts = []
    for sample in samples:
        own, is_there = _own_columns(batch, sample)
        is_anywhere |= is_there
        columns = {name: _only(values, is_there) for name, values in (shared | own).items()}
        parts.append(replace(hits, columns=columns, scores={k: v[is_there] for k, v in hits.scores.items()}))
    parts[0].unmeasured = int((~is_anywhere).sum())
    return iter(parts)


# What a row says of its best spectrum holds for one run, and not for the others.
_OF_ONE_RUN = (
    "run",
    PATH,
    "spectrum",
    "scan",
    "spectra",
    "spectra_unknown",
    "intensity",
    "retention_time_sec",
    "observed_mz",
    "mass_error_ppm",
)


def _own_columns(batch: Batch, sample: Sample) -> tuple[dict[str, Any], Bools]:
    amounts = {CHANNEL + channel: column for channel, column in sample.channels.items()}
    amounts |= {"intensity": sample.intensity} if sample.intensity else {}
    columns: dict[str, Any] = {name: intensities(batch, column) for name, column in amounts.items()}
    is_there = np.any(
        [np.zeros(len(batch), dtype=bool), *(values > 0 for values in columns.values())], axis=0
    )
    is_matched = np.zeros(len(batch), dtype=bool)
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
    named = (
        {"run": run_name(sample.name), PATH: sample.name}
        if is_raw_file(sample.name)
        else {"run": sample.name}
    )
    return columns | named, is_there


def _only(values: str | pa.Array | Floats, rows: Bools) -> Any:
    if isinstance(values, str):
        return values
    return values.filter(rows) if isinstance(values, pa.Array) else values[rows]
