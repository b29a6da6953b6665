"""From the rows of a PSM table to the log2 intensities of ions in samples.

Without labels an ion is a peptidoform with one charge. The fractions of a sample are added up, and its
repeated injections are averaged: adding those would halve an ion that one of two missed. A design seldom says
which runs are repeats, but the data does: they have the same ions, in the same proportions.

With labels such as TMT, only the channels of one spectrum can be compared, since another spectrum caught the
peak at another height. So an ion in one run is an ion of its own, and its spectra in that run are added up.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.messages import InputError, listing, note, silenced, warn
from protsift.core.names import fold_value
from protsift.design import (
    CHANNEL_COLUMN,
    Samples,
    default_samples,
    design_rows,
    is_fraction_name,
    match_channels,
    numbers_in_kit,
    sample_of_each_run,
    shares_runs,
)
from protsift.fdr import filter_psms
from protsift.psms import columns
from protsift.psms.tags import Tags
from protsift.quant.rollup import Values
from protsift.stats import MAD_OF_A_NORMAL

_LIGHT = "light"  # the channel of a row without a label, where each row has one label
_LEAST_OVERLAP = 0.3  # of the ions of the run that has fewer
_MOST_SCATTER = 1.0  # the standard deviation of the log2 ratios between repeats
_LARGEST_LOG = 64  # no log2 of an intensity reaches it
_FEWEST_TO_TELL = 20
_FAR_BELOW = 10  # the factor between a placeholder and the smallest value that was measured


class Ions(NamedTuple):
    samples: Samples
    values: Values
    rows: Ints  # per ion, one of its rows in the table


def ions_of(table: pd.DataFrame, rows: Ints, design: pd.DataFrame | None) -> Ions:
    """The ions in these `rows`. Without a design each run is a sample, or each channel of each run."""
    table = _without_placeholders(table) if len(rows) else table
    if design is None and sum(name != "intensity" for name in intensity_columns(table)) > 1:
        pairs = [(run, channel) for run, channels in _channels_by_run(table).items() for channel in channels]
        design = pd.DataFrame(pairs, columns=["run", CHANNEL_COLUMN])
        return _labelled(table, rows, design.assign(condition=default_samples, sample=default_samples))
    if design is None:
        runs = arrays.text(arrays.encode(table["run"])[1])
        design = pd.DataFrame({"run": runs, "condition": runs})
    return (_labelled if shares_runs(design) else _label_free)(table, rows, design)


def check_fit(table: pd.DataFrame, design: pd.DataFrame | None) -> None:
    """Raise the InputError of a design that does not fit the table, before the long work of a run."""
    with silenced():
        ions_of(table, np.zeros(0, dtype=int), design)


# Which rows give their intensities, and whether those are valid


def intensity_columns(table: pd.DataFrame) -> list[str]:
    """Those of the table's columns that hold some intensity."""
    return [name for name in _named_as_intensities(table) if (columns.numbers(table, name) > 0).any()]


def _named_as_intensities(table: pd.DataFrame) -> list[str]:
    return [name for name in table.columns if name == "intensity" or name.startswith(columns.CHANNEL)]


def mention_intensities(psms: pd.DataFrame) -> None:
    """For a tool that counts PSMs which have intensities."""
    if intensity_columns(psms):
        message = "The quantities are PSM counts. The input has intensities too: to use those, give it as"
        note("count", f"{message} --intensities.")


def accepted_rows(table: pd.DataFrame, fdr: float, tags: Tags) -> pd.DataFrame:
    """The rows with a q-value of at most `fdr`, or with none. Unfiltered search results get theirs first."""
    if _needs_filtering(table):
        with silenced():
            passed = filter_psms(table, fdr, tags=tags)
        reason = f"do not pass an FDR of {fdr:g}"
    else:
        fails = (columns.numbers(table, "q_value") > fdr) | (columns.numbers(table, "prefiltered") == 0)
        passed = table[~fails] if fails.any() else table
        reason = f"have a q-value above {fdr:g}, or were rejected by their program"
    if failed := len(table) - len(passed):
        note("quantify", f"Left out the intensities of {failed:,} rows that {reason}.", failed_rows=failed)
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
    for name in _named_as_intensities(table):
        values = columns.numbers(table, name)
        if (is_bad := (values < 0) | np.isinf(values)).any():
            row = table.iloc[int(is_bad.argmax())]
            raise InputError(
                f"the {name} of {row['peptide']} in the run {row['run']} is {row[name]:g}, but an intensity "
                "is 0 or more, and finite. It must not be a logarithm."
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
    if max(own.max() for own in parts.values()) < _LARGEST_LOG:
        everything = np.concatenate(list(parts.values()))
        logged = list(parts) if _look_logged(everything) else []
    else:
        is_far_above = max(np.median(own) for own in parts.values()) > 1000 * _LARGEST_LOG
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
    return bool(are_enough and values.max() < _LARGEST_LOG and middle > 2 and high < 8 * low)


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


def _label_free(table: pd.DataFrame, rows: Ints, design: pd.DataFrame) -> Ions:
    samples = Samples.of(design)
    run, runs = arrays.encode(table["run"])
    own_design = design.iloc[design_rows(runs.to_pylist(), design, "intensities")]
    intensity = _intensities(table, run, own_design)
    rows = rows[intensity[rows] > 0]
    ion = arrays.group_ids(columns.peptide_codes(table, "ion")[0][rows])
    is_a_peak = columns.flags(table, "spectra_unknown")[rows]
    by_run = _by_run(ion, run[rows], intensity[rows], is_a_peak, len(runs))
    row_of_ion = rows[arrays.one_of_each(ion)]
    del rows, ion, is_a_peak
    sample_of_run = pd.Index(samples.names).get_indexer(pd.Index(sample_of_each_run(own_design)))
    return Ions(samples, _by_sample(by_run, sample_of_run, len(samples), own_design), row_of_ion)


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


def _by_run(ion: Ints, run: Ints, intensity: Floats, is_a_peak: Bools, runs: int) -> Values:
    """The PSMs of an ion repeat its one peak. Rows without spectra are peaks of their own."""
    place = arrays.group_ids(ion, run)
    peak = arrays.group_max(place, np.where(is_a_peak, 0, intensity))
    np.maximum(peak, arrays.group_sum(place, np.where(is_a_peak, intensity, 0)), out=peak)
    first = arrays.one_of_each(place)
    return Values(ion.astype(np.int32)[first], run[first], np.log2(peak), runs)


def _by_sample(by_run: Values, sample_of_run: Ints, samples: int, own_design: pd.DataFrame) -> Values:
    """The values by sample, from values whose samples are runs. `own_design` has a row for each run."""
    if len(np.unique(sample_of_run)) == len(sample_of_run):
        order = arrays.ordering(arrays.group_ids(by_run.ion, sample_of_run[by_run.sample]))
        sample = sample_of_run[by_run.sample[order]].astype(np.int32)
        return Values(by_run.ion[order].astype(np.int32), sample, by_run.log2[order], samples)
    names = list(filter(is_fraction_name, own_design.columns))
    stated = pd.factorize(own_design[names[0]].map(str).map(fold_value))[0] if names else None
    fraction, shifts = _fractions_and_shifts(by_run, sample_of_run, stated)
    fraction = arrays.group_ids(sample_of_run, fraction)
    _describe_runs(sample_of_run, fraction)
    place = arrays.group_ids(by_run.ion, fraction[by_run.sample])
    means = arrays.group_mean(place, np.exp2(by_run.less(shifts).log2))
    first = arrays.one_of_each(place)
    return Values.summed(by_run.ion[first], sample_of_run[by_run.sample[first]], means, samples)


def _fractions_and_shifts(by_run: Values, sample_of_run: Ints, stated: Ints | None) -> tuple[Ints, Floats]:
    """Per run: the first run that it repeats, and its log2 ratio to the mean of all those repeats."""
    order = arrays.ordering(by_run.sample)
    of_run = np.split(order, np.cumsum(np.bincount(by_run.sample, minlength=by_run.samples))[:-1])
    fraction, shifts = np.arange(by_run.samples), np.zeros(by_run.samples)
    for runs in arrays.split_by(sample_of_run):
        firsts: list[int] = []
        for run in sorted(runs.tolist(), key=lambda run: -len(of_run[run])):
            for first in firsts:
                ratios = _log_ratios(by_run, of_run[run], of_run[first])
                if _are_repeats(ratios, len(of_run[run])) if stated is None else stated[run] == stated[first]:
                    fraction[run], shifts[run] = first, np.median(ratios) if len(ratios) else 0
                    break
            else:
                firsts.append(run)
    return fraction, shifts - arrays.group_mean(fraction, shifts)[fraction]


def _log_ratios(values: Values, own: Ints, others: Ints) -> Floats:
    """Of the ions that two runs share. `own` and `others` are the places of their values."""
    _, here, there = np.intersect1d(values.ion[own], values.ion[others], True, return_indices=True)
    return np.asarray(values.log2[own[here]] - values.log2[others[there]])


def _are_repeats(ratios: Floats, ions: int) -> bool:
    if not len(ratios) or len(ratios) < _LEAST_OVERLAP * ions:
        return False
    return bool(np.median(np.abs(ratios - np.median(ratios))) <= _MOST_SCATTER * MAD_OF_A_NORMAL)


def _describe_runs(sample_of_run: Ints, fraction: Ints) -> None:
    facts = {"runs": len(fraction), "fractions": len(np.unique(fraction)), "pooled": len(set(sample_of_run))}
    parts = ["Joined {runs:,} runs into {pooled:,} samples."]
    if facts["runs"] > facts["fractions"]:
        parts.append(f"{(np.bincount(fraction)[fraction] > 1).sum():,} runs are averaged as repeats.")
    if facts["fractions"] > facts["pooled"]:
        parts.append("{fractions:,} fractions are added up.")
    note("quantify", " ".join(parts).format(**facts), **facts)


# With labels


def _labelled(table: pd.DataFrame, rows: Ints, design: pd.DataFrame) -> Ions:
    samples, sample_of_row = Samples.of_channels(design)
    run = arrays.encode(table["run"])[0]
    key = "sequence" if _has_a_row_per_label(table, intensity_columns(table)) else "modified"
    form = arrays.group_ids(columns.peptide_codes(table, key)[0], columns.integers(table, "charge", 0), run)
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


def _channels_by_run(table: pd.DataFrame) -> dict[str, dict[str, str]]:
    """For each run, the column of each channel in which it has an intensity."""
    run, runs = arrays.encode(table["run"])
    names = intensity_columns(table)
    if not _has_a_row_per_label(table, names):
        names = [name for name in names if name != "intensity"]
    has_any = {name: np.bincount(run, columns.numbers(table, name) > 0, len(runs)) > 0 for name in names}
    channel = {name: name.removeprefix(columns.CHANNEL) for name in names} | {"intensity": _LIGHT}
    return {
        own: {channel[name]: name for name in names if has_any[name][place]}
        for place, own in enumerate(runs.to_pylist())
    }


def _has_a_row_per_label(table: pd.DataFrame, names: list[str]) -> bool:
    """As in plexDIA and Skyline. The label may then be part of the peptidoform."""
    is_filled: list[Bools] = [columns.numbers(table, name) > 0 for name in names]
    return len(names) > 1 and bool(np.sum(is_filled, axis=0).max() == 1)


def _design_rows_by_column(table: pd.DataFrame, design: pd.DataFrame) -> dict[str, Ints]:
    """For each column of intensities, each run's row in the design, or -1."""
    measured = _channels_by_run(table)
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
