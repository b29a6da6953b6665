"""Join the runs of a label-free sample: average its repeated injections, and add up its fractions.

Adding repeats would halve an ion that one of two missed. A design seldom says which runs are of one fraction,
but the data does: they have the same ions, in the same proportions.

How much of a fraction was loaded differs from sample to sample, and a protein may be in one fraction only. So
each fraction is first scaled on its own, against the same fraction of the other samples.
"""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.messages import listing, note, warn
from protsift.core.names import fold_value
from protsift.design import Samples, is_fraction_name
from protsift.quant.normalisation import log2_shifts
from protsift.quant.rollup import Parts, Values
from protsift.quant.unchanged import FEWEST_PROTEINS
from protsift.stats import MAD_OF_A_NORMAL, ratio

_LEAST_OVERLAP = 0.3  # of the ions of the run that has fewer
_MOST_SCATTER = 1.0  # the standard deviation of the log2 ratios between repeats


def joined_runs(
    by_run: Values,
    sample_of_run: Ints,
    samples: Samples,
    design: pd.DataFrame,
    proteins: Ints,
    normalise: str,
) -> tuple[Values, Parts | None]:
    """The values by sample, from values whose samples are runs. Also the fractions, if a sample lacks one.

    The `design` has a row for each run. `proteins` is equal for the ions of the same proteins.
    """
    order = arrays.ordering(by_run.sample)
    of_run = np.split(order, np.cumsum(np.bincount(by_run.sample, minlength=by_run.samples))[:-1])
    names = list(filter(is_fraction_name, design.columns))
    stated = pd.factorize(design[names[0]].map(str).map(fold_value))[0] if names else None
    repeated, shifts = _repeats(by_run, of_run, sample_of_run, stated)
    _describe(sample_of_run, repeated)

    place = arrays.group_ids(by_run.ion, repeated[by_run.sample])
    means = np.log2(arrays.group_mean(place, np.exp2(by_run.less(shifts).log2)))
    first = arrays.one_of_each(place)
    ion, run = by_run.ion[first], repeated[by_run.sample[first]]
    values, parts = Values(ion, sample_of_run[run], means, len(samples)), None
    if len(set(repeated)) > len(set(sample_of_run)):
        fraction = (_fractions(by_run, of_run, sample_of_run, repeated) if stated is None else stated)[run]
        if normalise != "none":
            means = means - _loading(values, fraction, samples, proteins, normalise)
        parts, is_whole = _lost_fractions(values, fraction, samples)
        values = Values(ion[is_whole], values.sample[is_whole], means[is_whole], len(samples))
    return Values.summed(values.ion, values.sample, np.exp2(values.log2), len(samples)), parts


def _lost_fractions(values: Values, fraction: Ints, samples: Samples) -> tuple[Parts | None, Bools]:
    """Each ion's main fraction, if some sample has lost one. And per value, whether its sample has that.

    Else the value is only what spills over into a neighbour. A sample that was just cut otherwise has no run
    of some fractions either, but it has their ions.
    """
    shape = fraction.max(initial=0) + 1, len(samples)
    has_a_run = arrays.incidence(fraction, values.sample, shape).toarray() > 0
    if has_a_run.all():
        return None, np.ones(len(fraction), dtype=bool)
    own = arrays.group_ids(values.ion, fraction)
    first = arrays.one_of_each(own)
    strongest_first = first[np.lexsort((-arrays.group_mean(own, values.log2).round(9), values.ion[first]))]
    main = fraction[strongest_first[arrays.run_starts(values.ion[strongest_first])]]
    of_ions = arrays.incidence(np.arange(len(main)), main, (len(main), shape[0]))
    ions = np.bincount(main, minlength=shape[0])[:, None]
    found = (of_ions.T @ arrays.incidence(values.ion, values.sample, (len(main), len(samples)))).toarray()
    usual = ratio((found * has_a_run).sum(axis=0), (ions * has_a_run).sum(axis=0))
    is_lost = ~has_a_run & (2 * found < usual * ions)
    if not is_lost.any():
        return None, np.ones(len(fraction), dtype=bool)
    names = listing(np.array(samples.names)[is_lost.any(axis=0)], 10)
    warn(f"These samples lack a fraction that others have: {names}. Its ions are compared without them.")
    return Parts(of_ions, arrays.binary(1 * ~is_lost)), ~is_lost[main[values.ion], values.sample]


def _repeats(
    by_run: Values, of_run: list[Ints], sample_of_run: Ints, stated: Ints | None
) -> tuple[Ints, Floats]:
    """Per run: the first run that it repeats, and its log2 ratio to the mean of all those repeats."""
    repeated, shifts = np.arange(by_run.samples), np.zeros(by_run.samples)
    for runs in arrays.split_by(sample_of_run):
        firsts: list[int] = []
        for run in sorted(runs.tolist(), key=lambda run: -len(of_run[run])):
            for first in firsts:
                ratios = _log_ratios(by_run, of_run[run], of_run[first])
                if _are_repeats(ratios, len(of_run[run])) if stated is None else stated[run] == stated[first]:
                    repeated[run], shifts[run] = first, np.median(ratios) if len(ratios) else 0
                    break
            else:
                firsts.append(run)
    return repeated, shifts - arrays.group_mean(repeated, shifts)[repeated]


def _log_ratios(values: Values, own: Ints, others: Ints) -> Floats:
    """Of the ions that two runs share. `own` and `others` are the places of their values."""
    _, here, there = np.intersect1d(values.ion[own], values.ion[others], True, return_indices=True)
    return np.asarray(values.log2[own[here]] - values.log2[others[there]])


def _are_repeats(ratios: Floats, ions: int) -> bool:
    if not len(ratios) or len(ratios) < _LEAST_OVERLAP * ions:
        return False
    return bool(np.median(np.abs(ratios - np.median(ratios))) <= _MOST_SCATTER * MAD_OF_A_NORMAL)


def _fractions(by_run: Values, of_run: list[Ints], sample_of_run: Ints, repeated: Ints) -> Ints:
    """Per run, the one with which it shares most ions, among those of the sample with most fractions."""
    firsts = np.unique(repeated)
    fullest = firsts[sample_of_run[firsts] == np.bincount(sample_of_run[firsts]).argmax()]
    holds = arrays.incidence(by_run.sample, by_run.ion, (by_run.samples, len(by_run.sizes)))
    sizes = np.maximum(list(map(len, of_run)), 1)
    return np.asarray(((holds @ holds[fullest].T).toarray() / np.sqrt(sizes[fullest])).argmax(axis=1))


def _loading(values: Values, fraction: Ints, samples: Samples, proteins: Ints, normalise: str) -> Floats:
    """Per value, by how much more its fraction was loaded than the sample's others.

    The sample's own stays.
    """
    shifts = np.zeros(len(fraction))
    for own in arrays.split_by(fraction):
        if len(np.unique(proteins[values.ion[own]])) >= FEWEST_PROTEINS:
            part = Values(values.ion[own], values.sample[own], values.log2[own], values.samples)
            shifts[own] = log2_shifts(part, samples, proteins, normalise)[part.sample]
    return np.asarray(shifts - arrays.group_mean(values.sample, shifts)[values.sample])


def _describe(sample_of_run: Ints, repeated: Ints) -> None:
    facts = {"runs": len(repeated), "fractions": len(np.unique(repeated)), "pooled": len(set(sample_of_run))}
    parts = ["Joined {runs:,} runs into {pooled:,} samples."]
    if facts["runs"] > facts["fractions"]:
        parts.append(f"{(np.bincount(repeated)[repeated] > 1).sum():,} runs are averaged as repeats.")
    if facts["fractions"] > facts["pooled"]:
        parts.append("{fractions:,} fractions are added up.")
    note("quantify", " ".join(parts).format(**facts), **facts)
