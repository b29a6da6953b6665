"""The ions of a study with labels, such as TMT.

Only the channels of one spectrum can be compared, since another spectrum caught the peak at another height.
So an ion in one run is an ion of its own, and its spectra in that run are added up.
"""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.errors import InputError, listing
from protsift.core.messages import note, warn
from protsift.design import (
    CHANNEL_COLUMN,
    default_samples,
    design_rows,
    match_channels,
    numbers_in_kit,
    sample_of_each_run,
)
from protsift.psms import columns
from protsift.quant.intensities.accepted import intensity_columns
from protsift.quant.intensities.sampling import Sampling
from protsift.quant.intensities.values import Values

_LIGHT = "light"  # the channel of a row without a label, where each row has one label


def channels_by_run(table: pd.DataFrame) -> dict[str, dict[str, str]]:
    """For each run, the column of each channel in which it has an intensity."""
    run, runs = arrays.encode(table["run"])
    names = intensity_columns(table)
    if not _has_a_row_per_label(table, names):
        names = [name for name in names if name != "intensity"]
    has_any = {name: np.bincount(run, columns.numbers(table, name) > 0, len(runs)) > 0 for name in names}
    return {
        own: {_channel_of(name): name for name in names if has_any[name][place]}
        for place, own in enumerate(runs.to_pylist())
    }


def default_design(table: pd.DataFrame) -> pd.DataFrame:
    """Each channel of each run is a sample."""
    rows = [(run, channel) for run, channels in channels_by_run(table).items() for channel in channels]
    design = pd.DataFrame(rows, columns=["run", CHANNEL_COLUMN])
    names = default_samples(design)
    return design.assign(condition=names, sample=names)


def ions_of(table: pd.DataFrame, rows: Ints, design: pd.DataFrame) -> tuple[Sampling, Values, Ints]:
    """The samples, the values in these `rows` of the table, and a row of each ion."""
    sampling, sample_of_row = Sampling.with_labels(design)
    run = arrays.encode(table["run"])[0]
    key = "sequence" if _has_a_row_per_label(table, intensity_columns(table)) else "modified"
    form = arrays.group_ids(columns.peptide_codes(table, key)[0], columns.integers(table, "charge", 0), run)
    none = np.zeros(0, dtype=np.int64)
    row_parts: list[Ints] = [none]
    channel_parts: list[Ints] = [none]
    intensity_parts: list[Floats] = [np.zeros(0)]
    for name, row_of_run in _design_rows_by_column(table, design).items():
        of_channel = columns.numbers(table, name)
        own = rows[(of_channel[rows] > 0) & (row_of_run[run[rows]] >= 0)]
        row_parts.append(own)
        channel_parts.append(row_of_run[run[own]])
        intensity_parts.append(of_channel[own])
    row, channel = np.concatenate(row_parts), np.concatenate(channel_parts)
    intensity = np.concatenate(intensity_parts)
    ion = arrays.group_ids(form[row])
    # A sample that is in two channels of a run gets their mean.
    place = arrays.group_ids(ion, sample_of_row[channel])
    channels = np.bincount(place[arrays.one_of_each(arrays.group_ids(place, channel))])
    values = Values.summed(ion, sample_of_row[channel], intensity / channels[place], len(sampling))
    return sampling, values, row[arrays.one_of_each(ion)]


def _channel_of(column: str) -> str:
    return _LIGHT if column == "intensity" else column.removeprefix(columns.CHANNEL)


def _has_a_row_per_label(table: pd.DataFrame, names: list[str]) -> bool:
    """As in plexDIA and Skyline. The label may then be part of the peptidoform."""
    is_filled: list[Bools] = [columns.numbers(table, name) > 0 for name in names]
    return len(names) > 1 and bool(np.sum(is_filled, axis=0).max() == 1)


def _design_rows_by_column(table: pd.DataFrame, design: pd.DataFrame) -> dict[str, Ints]:
    """For each column of intensities, each run's row in the design, or -1."""
    measured = channels_by_run(table)
    everywhere = {channel: name for channels in measured.values() for channel, name in channels.items()}
    if not everywhere and len(table):
        raise InputError(
            "the design has channels, but the intensities have none. Give the file that has the reporter "
            "ions, or a design with one row per run."
        )
    rows = pd.DataFrame({"run": design["run"], "channel": design[CHANNEL_COLUMN].map(str)})
    rows = rows.assign(sample=sample_of_each_run(design)).reset_index(drop=True)
    of_runs, firsts = rows.groupby("run").indices, rows.drop_duplicates("run")
    if numbers := numbers_in_kit(set(rows["channel"]), everywhere):
        pairs = [f"{n} is {name}" for name, n in sorted(numbers.items(), key=lambda pair: int(pair[1]))]
        note("quantify", f"The channels are numbered, and are taken in order of mass: {listing(pairs, 40)}.")
    found = {name: np.full(len(measured), -1) for name in everywhere.values()}
    unmatched, unused = set(), set()
    designed = design_rows(list(measured), firsts.assign(sample=firsts["run"]), "intensities")
    for place, (channels, first) in enumerate(zip(measured.values(), designed, strict=True)):
        own = rows.iloc[of_runs[firsts["run"].iloc[first]]]
        wanted = [numbers.get(name, name) for name in own["channel"]]
        fitting = match_channels(wanted, list(own["sample"]), channels)
        for row, channel in zip(own.index, fitting, strict=True):
            if channel and found[channels[channel]][place] >= 0:
                raise InputError(f"the design has the channel {channel} twice in one run. Remove one row.")
            if channel:
                found[channels[channel]][place] = row
        if left_over := set(channels) - set(fitting):
            unused |= left_over
            known = match_channels(wanted, list(own["sample"]), everywhere)
            unmatched |= {
                n for n, a, b in zip(own["channel"], fitting, known, strict=True) if not a and not b
            }
    if unmatched:
        raise InputError(
            f"the intensities lack these channels of the design: {listing(sorted(unmatched), 20)}. They have "
            f"these, which the design lacks: {listing(sorted(unused), 20)}. Rename them in its column "
            "'channel'."
        )
    if unused:
        left_out = listing(sorted(unused), 20)
        warn(f"The design lacks these channels of some runs, so they are left out there: {left_out}.")
    return found
