"""Join the runs of a sample. Its fractions are added up, and its repeated injections are averaged.

Adding up repeats would halve an ion that one of two missed. A design seldom says which runs are repeats, but
the data does: they have the same ions, in the same proportions.
"""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Floats, Ints
from protsift.core.messages import note
from protsift.core.names import fold, fold_value
from protsift.quant.intensities.values import Values
from protsift.stats import MAD_OF_A_NORMAL

_FRACTION = ("fraction", "fractionid", "commentfractionidentifier")  # folded names of a design's column
_LEAST_OVERLAP = 0.3  # of the ions of the run that has fewer
_MOST_SCATTER = 1.0  # the standard deviation of the log2 ratios between repeats


def is_of_fractions(column: str) -> bool:
    """Whether this column of a design names the fractions."""
    return fold(column) in _FRACTION


def stated_fractions(design: pd.DataFrame) -> Ints | None:
    """A number for each row's fraction, if the design has such a column."""
    names = list(filter(is_of_fractions, design.columns))
    return np.asarray(pd.factorize(design[names[0]].map(str).map(fold_value))[0]) if names else None


def pooled(by_run: Values, sample_of_run: Ints, samples: int, stated: Ints | None) -> Values:
    """The values by sample, from values whose samples are runs. `stated` has each run's fraction."""
    if len(np.unique(sample_of_run)) == len(sample_of_run):
        order = arrays.ordering(arrays.group_ids(by_run.ion, sample_of_run[by_run.sample]))
        sample = sample_of_run[by_run.sample[order]].astype(np.int32)
        return Values(by_run.ion[order].astype(np.int32), sample, by_run.log2[order], samples)
    fraction, shifts = _fractions_and_shifts(by_run, sample_of_run, stated)
    fraction = arrays.group_ids(sample_of_run, fraction)
    _describe(sample_of_run, fraction)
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


def _describe(sample_of_run: Ints, fraction: Ints) -> None:
    facts = {"runs": len(fraction), "fractions": len(np.unique(fraction)), "pooled": len(set(sample_of_run))}
    parts = ["Joined {runs:,} runs into {pooled:,} samples."]
    if facts["runs"] > facts["fractions"]:
        parts.append(f"{(np.bincount(fraction)[fraction] > 1).sum():,} runs are averaged as repeats.")
    if facts["fractions"] > facts["pooled"]:
        parts.append("{fractions:,} fractions are added up.")
    note("quantify", " ".join(parts).format(**facts), **facts)
