"""The log2 shift of each sample.

`robust` takes the ratio on which most ions agree. It finds that among the replicates of each condition, and
then between the conditions' means, whose peak is sharper. `total` takes the sums of the intensities.
"""

import numpy as np

from protsift import arrays
from protsift.arrays import Floats, Ints
from protsift.quant.intensities.sampling import Sampling
from protsift.quant.intensities.values import Values
from protsift.stats import mode, ratio

_MOST_PER_SAMPLE = 10_000  # more ions would not change the estimate
_LEAST_PER_SAMPLE = 200
_ROUNDS = 2


def by_totals(values: Values) -> Floats:
    totals = np.bincount(values.sample, np.exp2(values.log2), values.samples)
    return _centred(np.log2(np.where(totals > 0, totals, 1)), values)


def by_most_ions(values: Values, sampling: Sampling, weights: Floats) -> Floats:
    """`weights` say how much each ion counts."""
    side = sampling.side
    in_side = arrays.group_ids(values.ion, side[values.sample])
    first = arrays.one_of_each(in_side)
    within = _shifts(in_side, values.sample, values.log2, weights[values.ion], values.samples)
    means = arrays.group_mean(in_side, values.less(within).log2)
    ion, own_side = values.ion[first], side[values.sample[first]]
    replicates = np.bincount(in_side) / np.bincount(side)[own_side]
    between = _shifts(ion, own_side, means, weights[ion] * replicates, side.max(initial=-1) + 1)
    return _centred(within + between[side], values)


def _shifts(ion: Ints, sample: Ints, log2: Floats, weights: Floats, samples: int) -> Floats:
    """Each sample's mode of its log ratios to the ions' means, over its most complete ions."""
    sizes = np.bincount(ion)[ion]
    chosen = [own[_most_complete(sizes[own])] for own in arrays.split_by(sample)]
    shifts = np.zeros(samples)
    for _ in range(_ROUNDS):
        shifted = log2 - shifts[sample]
        ratios = shifted - arrays.group_mean(ion, shifted)[ion]
        for own in filter(len, chosen):
            shifts[sample[own[0]]] += mode(ratios[own], weights[own])
    return shifts


def _most_complete(sizes: Ints) -> Ints:
    """The places of the half of a sample's ions that most samples have, with all that are as complete."""
    least = np.sort(sizes)[-min(len(sizes), max(len(sizes) // 2, _LEAST_PER_SAMPLE))]
    places = np.flatnonzero(sizes >= max(least, 2))
    return places[:: 1 + len(places) // _MOST_PER_SAMPLE]


def _centred(shifts: Floats, values: Values) -> Floats:
    has_values = np.bincount(values.sample, minlength=values.samples) > 0
    return np.asarray((shifts - ratio(shifts[has_values].sum(), has_values.sum())).round(7) * has_values)
