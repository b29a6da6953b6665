"""From the rows of a PSM table to the log2 intensities of ions in samples.

Without labels an ion is a peptidoform with one charge. Where the input has several traces of it, such as its
fragments or its FAIMS voltages, each is an ion of its own: their sum would fall wherever one is missing.
`fractions` joins the runs of one sample.

With labels such as TMT, only the channels of one spectrum can be compared, since another spectrum caught the
peak at another height. So an ion in one run is an ion of its own, and its spectra in that run are added up.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.messages import InputError, listing, note, silenced, warn
from protsift.design import (
    CHANNEL_COLUMN,
    Samples,
    default_samples,
    design_of_runs,
    sample_of_each_run,
    shares_runs,
)
from protsift.design.matching import channel_key, design_rows, fitted, match_channels, numbers_in_kit
from protsift.fdr import filter_psms
from protsift.fdr.verdicts import rejected
from protsift.psms import columns
from protsift.psms.columns import LARGEST_LOG, channels_by_run, intensity_columns
from protsift.psms.tags import Tags
from protsift.quant.fractions import joined_runs
from protsift.quant.rollup import Parts, Values

_FEATURE = "\0feature"  # a column, with a name that no file can have
_FEWEST_TO_TELL = 20
_FAR_BELOW = 10  # the factor between a placeholder and the smallest value that was measured


class Ions(NamedTuple):
    samples: Samples
    values: Values
    rows: Ints  # per ion, one of its rows in the table
    fractions: Parts | None = None  # where some sample lacks one


def ions_of(
    table: pd.DataFrame,
    rows: Ints,
    design: pd.DataFrame | None,
    normalise: str = "none",
    feature: Ints | None = None,
) -> Ions:
    """The ions in these `rows`. Without a design each run is a sample, or each channel of each run.

    `normalise` says how fractions are scaled before they are added up. Rows that differ in their `feature`,
    such as their site, are never one ion.
    """
    table = _without_placeholders(table) if len(rows) else table
    table = table if feature is None else table.assign(**{_FEATURE: feature})
    if design is None and sum(name != "intensity" for name in intensity_columns(table)) > 1:
        pairs = [(run, channel) for run, channels in channels_by_run(table).items() for channel in channels]
        design = pd.DataFrame(pairs, columns=["run", CHANNEL_COLUMN])
        return _labelled(table, rows, design.assign(condition=default_samples, sample=default_samples))
    if design is None:
        runs = arrays.text(arrays.encode(table["run"])[1])
        design = pd.DataFrame({"run": runs, "condition": runs})
    design = fitted(design, table)
    return (
        _labelled(table, rows, design) if shares_runs(design) else _label_free(table, rows, design, normalise)
    )


def _ion_keys(table: pd.DataFrame, peptide_key: str) -> list[Ints]:
    """What makes rows one ion. In a table of proteins, each group stands for one."""
    if columns.is_of_proteins(table):
        return [arrays.encode(table["group"])[0]]
    traces = [arrays.encode(table["trace"])[0]] if "trace" in table else []
    features = [table[_FEATURE].to_numpy()] if _FEATURE in table else []
    return [columns.peptide_codes(table, peptide_key)[0], *traces, *features]


def check_fit(table: pd.DataFrame, design: pd.DataFrame | None) -> None:
    """Raise the InputError of a design that does not fit the table, before the long work of a run."""
    with silenced():
        ions_of(table, np.zeros(0, dtype=int), design)


# Which rows give their intensities, and whether those are valid


def mention_intensities(psms: pd.DataFrame) -> None:
    """For a tool that counts PSMs which have intensities."""
    if intensity_columns(psms):
        message = "The quantities are PSM counts. The input has intensities too: to use those, give it as"
        note("count", f"{message} --intensities.")


def accepted_rows(table: pd.DataFrame, fdr: float, tags: Tags) -> pd.DataFrame:
    """The rows that pass their program's verdicts at this `fdr`. Unfiltered search results are filtered."""
    if not _needs_filtering(table):
        fails = rejected(table, fdr, "quantify")
        return table[~fails] if fails.any() else table
    with silenced():
        passed = filter_psms(table, fdr, tags=tags)
    if failed := len(table) - len(passed):
        message = f"Left out the intensities of {failed:,} rows that do not pass an FDR of {fdr:g}."
        note("quantify", message, failed_rows=failed)
    return passed


def _needs_filtering(table: pd.DataFrame) -> bool:
    """Whether nothing but its decoys or probabilities says which rows are right."""

    def has(name: str) -> Bools:
        return ~np.isnan(columns.numbers(table, name))

    can_be_rated = (columns.flags(table, "is_decoy") & has("score")) | has("pep") | has("probability")
    return bool(can_be_rated.any() and not has("q_value").any() and not has("prefiltered").any())


def loses_its_q_values(table: pd.DataFrame) -> bool:
    """Whether the FDR filter will replace the table's own q-values, since it has decoys too."""
    return bool(columns.flags(table, "is_decoy").any() and (columns.numbers(table, "q_value") >= 0).any())


def validate_intensities(table: pd.DataFrame) -> None:
    """Raise an InputError unless the table has intensities that are not logged, or has no rows."""
    for name in filter(columns.is_intensity, table.columns):
        values = columns.numbers(table, name)
        if (is_bad := (values < 0) | np.isinf(values)).any():
            row = table.iloc[int(is_bad.argmax())]
            raise InputError(
                f"the {name} of {row.get('peptide', row.get('group'))} in the run {row['run']} is "
                f"{row[name]:g}, but an intensity is 0 or more, and finite. It must not be a logarithm."
            )
    names = intensity_columns(table)
    if len(table) and not names:
        raise InputError(
            "the files given as --intensities have none. The manual's page Formats says which file of each "
            "program has them. In a table of your own, call their columns as the design calls its runs, or "
            "its channels if it has a column 'channel'. To compare spectral counts, give the files with "
            "--psms."
        )
    is_a_psm = ~columns.flags(table, "spectra_unknown")
    if is_a_psm.any() and not any((columns.numbers(table, name)[is_a_psm] > 0).any() for name in names):
        raise InputError(
            "some of the files given as --intensities have PSMs but no intensities. Give those with --psms."
        )
    runs, labels = arrays.encode(table["run"])
    rows_of_runs, parts = list(arrays.split_by(runs)), {}
    for name in names:
        values = columns.numbers(table, name)
        for rows in rows_of_runs:
            if (own := values[rows][values[rows] > 0]).size:
                channel = name.removeprefix("intensity").replace("_", " ", 1)
                parts[f"{labels[runs[rows[0]]].as_py()}{channel}"] = own
    _refuse_logs(parts)


def _refuse_logs(parts: dict[str, Floats]) -> None:
    """One weak sample may look logged by chance, but it is then not a thousandth of the others."""
    if not parts:
        return
    if max(own.max() for own in parts.values()) < LARGEST_LOG:
        everything = np.concatenate(list(parts.values()))
        logged = list(parts) if _look_logged(everything) else []
    else:
        is_far_above = max(np.median(own) for own in parts.values()) > 1000 * LARGEST_LOG
        logged = [name for name, own in parts.items() if is_far_above and _look_logged(own)]
    if logged:
        values = np.concatenate([parts[name] for name in logged])
        whose = "" if len(logged) == len(parts) else f" of {listing(logged)}"
        raise InputError(
            f"the intensities{whose} all lie between {values.min():.3g} and {values.max():.3g}, so they seem "
            "to be logarithms. Give them before the logarithm is taken. If they are no logarithms, multiply "
            "them all by 1,000."
        )


def _look_logged(values: Floats) -> bool:
    """Intensities span orders of magnitude, and ratios lie around 1."""
    low, middle, high = np.quantile(values, [0.05, 0.5, 0.95])
    are_enough = len(values) >= _FEWEST_TO_TELL or (values % 1 > 0).mean() > 0.5
    return bool(are_enough and values.max() < LARGEST_LOG and middle > 2 and high < 8 * low)


def _without_placeholders(table: pd.DataFrame) -> pd.DataFrame:
    """A value of 1 or less that is common, and far below all others, was put in for a missing one."""
    values = {name: columns.numbers(table, name) for name in intensity_columns(table)}
    least = min((own[own > 0].min() for own in values.values()), default=0.0)
    if least > 1:
        return table
    equal = sum(np.count_nonzero(own == least) for own in values.values())
    above = min((own[own > least].min(initial=np.inf) for own in values.values()), default=np.inf)
    if equal < _FEWEST_TO_TELL or not _FAR_BELOW * least < above < np.inf:
        return table
    warn(f"{equal:,} intensities are {least:g}, far below all others, so they are taken as missing.")
    return table.assign(**{name: np.where(own == least, np.nan, own) for name, own in values.items()})


# Without labels


def _label_free(table: pd.DataFrame, rows: Ints, design: pd.DataFrame, normalise: str) -> Ions:
    samples = Samples.of(design)
    run, runs = arrays.encode(table["run"])
    own_design = design.iloc[design_rows(runs.to_pylist(), design, "intensities")]
    intensity = _intensities(table, run, own_design)
    rows = rows[intensity[rows] > 0]
    ion = arrays.group_ids(*(codes[rows] for codes in _ion_keys(table, "ion")))
    is_a_peak = columns.flags(table, "spectra_unknown")[rows]
    by_run = _by_run(ion, run[rows], intensity[rows], is_a_peak, len(runs))
    row_of_ion = rows[arrays.one_of_each(ion)]
    del rows, ion, is_a_peak
    sample_of_run = pd.Index(samples.names).get_indexer(pd.Index(sample_of_each_run(own_design)))
    fractions = None
    if len(np.unique(sample_of_run)) == len(sample_of_run):
        order = arrays.ordering(arrays.group_ids(by_run.ion, sample_of_run[by_run.sample]))
        sample = sample_of_run[by_run.sample[order]].astype(np.int32)
        values = Values(by_run.ion[order].astype(np.int32), sample, by_run.log2[order], len(samples))
    else:
        proteins = arrays.encode(table["proteins"])[0][row_of_ion]
        values, fractions = joined_runs(by_run, sample_of_run, samples, own_design, proteins, normalise)
    return Ions(samples, values, row_of_ion, fractions)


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
    if channels and "intensity" in names and columns.has_a_row_per_label(table):
        message = f"The rows with the label {channels[0]} are taken as a standard, and are left out."
        note("quantify", f"{message} If they are samples, give the design a row for each run and channel.")
    return columns.numbers(table, "intensity" if "intensity" in names or not names else names[0])


def _by_run(ion: Ints, run: Ints, intensity: Floats, is_a_peak: Bools, runs: int) -> Values:
    """The PSMs of an ion repeat its one peak. Rows without spectra are peaks of their own."""
    place = arrays.group_ids(ion, run)
    peak = arrays.group_max(place, np.where(is_a_peak, 0, intensity))
    np.maximum(peak, arrays.group_sum(place, np.where(is_a_peak, intensity, 0)), out=peak)
    first = arrays.one_of_each(place)
    return Values(ion.astype(np.int32)[first], run[first], np.log2(peak), runs)


# With labels


def _labelled(table: pd.DataFrame, rows: Ints, design: pd.DataFrame) -> Ions:
    samples, sample_of_row = Samples.of_channels(design)
    run = arrays.encode(table["run"])[0]
    key = "sequence" if _has_labels_in_peptidoforms(table) else "modified"
    form = arrays.group_ids(*_ion_keys(table, key), columns.integers(table, "charge", 0), run)
    parts: list[tuple[Ints, Ints, Floats]] = [(rows[:0], rows[:0], np.zeros(0))]
    for name, row_of_run in _design_rows_by_column(table, design).items():
        of_channel = columns.numbers(table, name)
        own = rows[(of_channel[rows] > 0) & (row_of_run[run[rows]] >= 0)]
        parts.append((own, row_of_run[run[own]], of_channel[own]))
    row, channel, intensity = map(np.concatenate, zip(*parts, strict=True))
    ion = arrays.group_ids(form[row])
    # A sample that is in two channels of a run gets their mean.
    place = arrays.group_ids(ion, sample_of_row[channel])
    channels = np.bincount(place[arrays.one_of_each(arrays.group_ids(place, channel))])
    values = Values.summed(ion, sample_of_row[channel], intensity / channels[place], len(samples))
    return Ions(samples, values, row[arrays.one_of_each(ion)])


def _has_labels_in_peptidoforms(table: pd.DataFrame) -> bool:
    """Whether each row has one label, and no peptidoform has rows with several."""
    if not columns.has_a_row_per_label(table) or columns.is_of_proteins(table):
        return False
    form, forms = columns.peptide_codes(table, "modified")
    labels = [
        np.bincount(form, columns.numbers(table, name) > 0, len(forms)) > 0
        for name in intensity_columns(table)
    ]
    return bool(np.sum(labels, axis=0).max() == 1)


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
    of_runs, by_run = rows.groupby("run").indices, design_of_runs(design)
    assert by_run is not None
    if numbers := numbers_in_kit(set(rows["channel"]), everywhere):
        pairs = [f"{n} is {name}" for name, n in sorted(numbers.items(), key=lambda pair: int(pair[1]))]
        note("quantify", f"The channels are numbered, and are taken in order of mass: {listing(pairs, 40)}.")
    _require_one_numbering(measured, {channel_key(numbers.get(name, name)) for name in rows["channel"]})
    found = {name: np.full(len(measured), -1) for name in everywhere.values()}
    unmatched, unused = set(), set()
    designed = design_rows(list(measured), by_run, "intensities")
    for place, (channels, first) in enumerate(zip(measured.values(), designed, strict=True)):
        own = rows.iloc[of_runs[by_run["run"].iloc[first]]]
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


def _require_one_numbering(measured: dict[str, dict[str, str]], designed: set[str]) -> None:
    """MaxQuant numbered the channels from 0, and later from 1. A joined table may have runs of both kinds."""
    numbers = {run: [int(name) for name in own if name.isdecimal()] for run, own in measured.items()}
    last = max((max(own) for own in numbers.values() if own and 0 not in own), default=0)
    from_zero = [run for run, own in numbers.items() if 0 in own and max(own) < last]
    if from_zero and "0" not in designed:
        raise InputError(
            f"the channels of {listing(from_zero)} are numbered from 0, but those of the other runs and of "
            "the design from 1. In the design, number the channels of these runs from 0."
        )
