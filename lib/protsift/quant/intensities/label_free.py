"""The ions of a study without labels. An ion is a peptidoform with one charge."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.errors import InputError, listing
from protsift.design import CHANNEL_COLUMN, design_rows, match_channels, sample_of_each_run
from protsift.psms import columns
from protsift.quant.intensities import pooling
from protsift.quant.intensities.accepted import intensity_columns
from protsift.quant.intensities.sampling import Sampling
from protsift.quant.intensities.values import Values


def ions_of(table: pd.DataFrame, rows: Ints, design: pd.DataFrame) -> tuple[Sampling, Values, Ints]:
    """The samples, the values in these `rows` of the table, and a row of each ion."""
    sampling = Sampling.without_labels(design)
    run, runs = arrays.encode(table["run"])
    own_design = design.iloc[design_rows(runs.to_pylist(), design, "intensities")]
    intensity = _intensities(table, run, own_design)
    rows = rows[intensity[rows] > 0]
    ion = arrays.group_ids(columns.peptide_codes(table, "ion")[0][rows])
    by_run = _by_run(
        ion, run[rows], intensity[rows], columns.flags(table, "spectra_unknown")[rows], len(runs)
    )
    row_of_ion = rows[arrays.one_of_each(ion)]
    del rows, ion
    sample_of_run = pd.Index(sampling.names).get_indexer(pd.Index(sample_of_each_run(own_design)))
    values = pooling.pooled(by_run, sample_of_run, len(sampling), pooling.stated_fractions(own_design))
    return sampling, values, row_of_ion


def _by_run(ion: Ints, run: Ints, intensity: Floats, is_a_peak: Bools, runs: int) -> Values:
    """The PSMs of an ion repeat its one peak. Rows without spectra are peaks of their own."""
    place = arrays.group_ids(ion, run)
    peak = arrays.group_max(place, np.where(is_a_peak, 0, intensity))
    np.maximum(peak, arrays.group_sum(place, np.where(is_a_peak, intensity, 0)), out=peak)
    first = arrays.one_of_each(place)
    return Values(ion.astype(np.int32)[first], run[first], np.log2(peak), runs)


def _intensities(table: pd.DataFrame, run: Ints, own_design: pd.DataFrame) -> Floats:
    """Those of the precursors, unless the design names a channel for each run, or there is but one."""
    names = intensity_columns(table)
    channels = [name.removeprefix(columns.CHANNEL) for name in names if name != "intensity"]
    if channels and CHANNEL_COLUMN in own_design:
        chosen = match_channels(list(own_design[CHANNEL_COLUMN]), [""] * len(own_design), channels)
        if all(chosen):
            is_chosen = [(np.array(chosen) == channel)[run] for channel in channels]
            return np.select(is_chosen, [columns.numbers(table, columns.CHANNEL + name) for name in channels])
    if len(channels) > 1:
        raise InputError(
            f"the intensities have the channels {listing(channels, 20)}, but the design has one row per run. "
            "Give it a column channel, and a row for each run and channel. Channels of one condition need a "
            "column sample too."
        )
    return columns.numbers(table, "intensity" if "intensity" in names or not names else names[0])
