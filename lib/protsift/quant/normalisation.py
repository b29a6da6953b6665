"""The scaling of intensities. That of counts is in `count_sizes`.

`total` goes by each sample's sum. In a pull-down, or where an abundant protein changes, that makes all other
proteins seem to change the other way. `within` scales the replicates of each condition to each other, by the
ratio on which most ions agree. `robust` then also scales the conditions, by their `unchanged` proteins. A
reference comes last, and makes the named proteins equal in all samples.

Intensities are scaled once for the study, and with `robust` each contrast's changes are then centred.
`across_plexes` puts TMT plexes on one scale.
"""

import numpy as np

from protsift import arrays
from protsift.arrays import Floats, Ints, Matrix
from protsift.core.messages import InputError, warn
from protsift.design import Samples
from protsift.linear_models import TwoWay
from protsift.quant.comparison import Scaling
from protsift.quant.rollup import Values, roll_up
from protsift.quant.unchanged import centres_of_changes, too_few_in_common
from protsift.stats import MAD_OF_A_NORMAL, cautious_prior, mode, ratio

_FEWEST_FOR_A_MAJORITY, _FEW_GROUPS = 3, 30
_LEAST_IONS, _MOST_IONS = 200, 10_000  # of a sample. More would not change the estimate
_MOST_VALUES = 1_000_000  # the same, of a study
_ROUNDS = 2
_USUAL_VARIANCE = 0.05  # of a protein's log2 abundance, where no replicates show it
_BINS, _LEAST_PER_BIN = 5, 100  # of ions, by their intensity
_FAR = 2.5  # standard deviations
_WEIGHT_OF_A_POOL = 10_000  # so other samples count only where no pool does


def method_for(groups: int, scaling: Scaling) -> str:
    """How the intensities of so many groups are scaled. Two methods need a majority of groups to go by."""
    if (asked := scaling.method) not in ("robust", "within") or not 0 < groups < _FEW_GROUPS:
        return asked
    if scaling.reference:
        return "none"
    if groups < _FEWEST_FOR_A_MAJORITY:
        warn("The samples are not normalised: with one or two groups, that would take out their changes.")
        return "none"
    warn(
        f"The samples are normalised on very few groups ({groups}), and a change that most of them "
        "share is taken out. If the samples need no scaling, give --normalise none."
    )
    return asked


def log2_shifts(values: Values, samples: Samples, protein: Ints, method: str) -> Floats:
    """What is taken off each sample. `protein` is equal for the ions of the same proteins."""
    totals = np.bincount(values.sample, np.exp2(values.log2) if method == "total" else None, values.samples)
    has_values, cell = totals > 0, samples.condition_in_plex
    if method == "total":
        shifts = np.log2(np.where(has_values, totals, 1))
    else:
        shifts = _among_replicates(values, cell, protein)
        shifts -= ratio(np.bincount(cell, shifts), np.bincount(cell, has_values))[cell]
    if method == "robust":
        shifts += _between_conditions(_some(values, protein).less(shifts), samples, protein)
    return np.asarray((shifts - ratio(shifts[has_values].sum(), has_values.sum())).round(7) * has_values)


def _some(values: Values, protein: Ints) -> Values:
    """Those of every so many proteins, in a large study."""
    kept = protein[values.ion] % (1 + len(values.log2) // _MOST_VALUES) == 0
    return Values(values.ion[kept], values.sample[kept], values.log2[kept], values.samples)


def _weights(values: Values, protein: Ints) -> Floats:
    """Per value. An abundant protein has many ions, but they all change together."""
    ions = np.bincount(protein[: len(values.sizes)], values.sizes > 0, protein.max() + 1)
    return np.asarray((np.maximum(ions, 1) ** -0.5)[protein][values.ion])


def _among_replicates(values: Values, cell: Ints, protein: Ints) -> Floats:
    """Each sample's mode of its log ratios to the ions' means in its cell, over its most complete ions."""
    ion, weights = arrays.group_ids(values.ion, cell[values.sample]), _weights(values, protein)
    sizes = np.bincount(ion)[ion]
    chosen = [own[_most_complete(sizes[own])] for own in arrays.split_by(values.sample)]
    shifts = np.zeros(values.samples)
    for _ in range(_ROUNDS):
        shifted = values.less(shifts).log2
        ratios = shifted - arrays.group_mean(ion, shifted)[ion]
        for own in filter(len, chosen):
            shifts[values.sample[own[0]]] += mode(ratios[own], weights[own])
    return shifts


def _most_complete(sizes: Ints) -> Ints:
    """The places of the half of a sample's ions that most samples have, with all that are as complete."""
    least = np.sort(sizes)[-min(len(sizes), max(len(sizes) // 2, _LEAST_IONS))]
    places = np.flatnonzero(sizes >= max(least, 2))
    return places[:: 1 + len(places) // _MOST_IONS]


def _between_conditions(values: Values, samples: Samples, protein: Ints) -> Floats:
    """Per sample: how far its condition's unchanged proteins are above those of the plex's fullest one."""
    cell, plex = samples.condition_in_plex, samples.plex
    own = arrays.group_ids(values.ion, cell[values.sample])
    means, sizes, first = arrays.group_mean(own, values.log2), np.bincount(own), arrays.one_of_each(own)
    variances = _variances_of_proteins(values, protein, values.log2 - means[own], 1 - 1 / sizes[own])
    ion, sample = values.ion[first], values.sample[first]

    fullness = np.bincount(cell[values.sample], minlength=cell.max() + 1)[cell] - cell / len(cell)
    is_fullest = fullness == arrays.group_max(plex, fullness)[plex]
    in_plex = arrays.group_ids(ion, plex[sample])
    partner = arrays.group_max(in_plex, np.where(is_fullest[sample], np.arange(len(ion)), -1.0))[in_plex]
    compared = np.flatnonzero((partner >= 0) & ~is_fullest[sample])
    shifts, count = np.zeros(cell.max() + 1), len(np.unique(protein[ion]))
    for places in arrays.split_by(cell[sample[compared]]):
        here = compared[places]
        there, (proteins, of) = partner[here].astype(int), np.unique(protein[ion[here]], return_inverse=True)
        changes, times = (
            arrays.group_mean(of, one)
            for one in (means[here] - means[there], 1 / sizes[here] + 1 / sizes[there])
        )
        if not too_few_in_common(len(proteins), count):
            shifts[cell[sample[here[0]]]] = centres_of_changes(changes, variances[proteins] * times)[0].change
    return np.asarray(shifts[cell] - arrays.group_mean(plex, shifts[cell])[plex])


def _variances_of_proteins(values: Values, protein: Ints, residuals: Floats, freedom: Floats) -> Floats:
    """Between replicates, roughly: by the mean of their ions' residuals in each sample."""
    of_values, count = protein[values.ion], protein.max() + 1
    own = arrays.group_ids(of_values, values.sample)
    squares, degrees = (
        arrays.group_sum(of_values[arrays.one_of_each(own)], one, count)
        for one in (arrays.group_mean(own, residuals) ** 2, arrays.group_mean(own, freedom))
    )
    if not (known := degrees > 0.5).any():
        return np.full(count, _USUAL_VARIANCE)
    variances, level = ratio(squares, degrees), np.log1p(np.bincount(of_values, np.exp2(values.log2), count))
    prior = cautious_prior(variances[known], degrees[known], level[known])
    return prior.moderate(variances, degrees, level).variances


def without_bias(values: Values, samples: Samples, protein: Ints, method: str) -> Values:
    """The scaled `values`, less each sample's bias that depends on intensity, as from a saturated detector.

    It is measured in bins of intensity, on the ions that do not differ between the conditions. It is taken
    off as far as replicates differ in it by more than chance. What a condition's replicates have in common is
    taken off only by `robust`, and only as far as their own biases can explain it.
    """
    cell, some = samples.condition_in_plex, _some(values, protein)
    own = arrays.group_ids(some.ion, cell[some.sample])
    ion = arrays.group_ids(some.ion, samples.plex[some.sample])
    in_cell, overall = (arrays.group_mean(ids, some.log2)[ids] for ids in (own, ion))
    sizes, freedom = np.bincount(ion)[ion], 1 - 1 / np.bincount(own)[own]
    is_used = (2 * sizes > np.bincount(samples.plex)[samples.plex[some.sample]]) & (sizes > 1)
    if np.count_nonzero(is_used & (freedom > 0)) < _BINS * _LEAST_PER_BIN * len(samples):
        return values
    edges = np.quantile(overall[is_used], np.linspace(0, 1, 2 * _BINS + 1)).round(6)
    bins = np.searchsorted(edges[2:-1:2], overall.round(6))
    scatter = np.abs(some.log2 - in_cell) / np.sqrt(np.maximum(freedom, 1e-9))
    shows = [is_used & (freedom > 0) & (bins == number) for number in range(_BINS)]
    noise = np.array([np.median(scatter[one]) if one.any() else 0 for one in shows])[bins] / MAD_OF_A_NORMAL
    between = arrays.group_mean(ion, (in_cell - overall) ** 2 / (1 - freedom))[ion]
    is_used &= between <= (_FAR * noise) ** 2

    place, weights = (some.sample * _BINS + bins)[is_used], _weights(some, protein)[is_used]
    ratios = np.clip(some.log2 - overall, -_FAR * noise, _FAR * noise)[is_used]

    def by_place(of_values: Floats) -> Floats:
        return arrays.group_sum(place, of_values, len(samples) * _BINS).reshape(-1, _BINS)

    total = by_place(weights)
    bias = ratio(by_place(weights * ratios), total)
    error = ratio(by_place((weights * (ratios - bias.ravel()[place])) ** 2), total**2)
    bias -= bias.mean(axis=1, keepdims=True)
    members = arrays.incidence(cell, np.arange(len(cell)), (cell.max() + 1, len(cell)))
    replicates = np.bincount(cell)[cell, None]
    common = (members @ bias)[cell] / replicates
    degrees = (1 - 1 / replicates).sum()
    variance = np.maximum(((bias - common) ** 2).sum(axis=0) / degrees - error.mean(axis=0), 0)
    reach = _FAR * np.sqrt(variance / replicates) * (method == "robust")
    bias = (ratio(variance, variance + error) * (bias - common + np.clip(common, -reach, reach))).round(7)

    level = arrays.group_mean(own := arrays.group_ids(values.ion, cell[values.sample]), values.log2)[own]
    between_bins = np.interp(level, edges[1::2], np.arange(_BINS))
    lower = np.minimum(between_bins.astype(int), _BINS - 2)
    below, above = (bias[values.sample, lower + step] for step in (0, 1))
    log2 = values.log2 - below - (between_bins - lower) * (above - below)
    return Values(values.ion, values.sample, log2, values.samples)


def of_reference(values: Values, ions: Matrix, plex: Ints) -> Floats:
    """What is taken off each sample to make some groups equal. NaN where it has none of them.

    `ions` is group by ion. The groups are rolled up as the ions of one protein are.
    """
    log2 = roll_up(values, ions).levels.log2
    group, sample = np.nonzero(~np.isnan(log2))
    if not len(group):
        raise InputError("--reference: those proteins have no intensity in any sample.")
    of_groups = Values.summed(
        arrays.group_ids(group, plex[sample]), sample, np.exp2(log2[group, sample]), values.samples
    )
    level = roll_up(of_groups, arrays.binary(np.ones((1, len(of_groups.sizes))))).levels.log2[0]
    means = ratio(np.bincount(plex, np.nan_to_num(level)), np.bincount(plex, ~np.isnan(level)))
    return np.asarray((level - means[plex]).round(7))


def across_plexes(log2: Floats, samples: Samples) -> Floats:
    """Internal reference scaling (Plubell 2017) of abundances, row by sample. The tests do not need it.

    Each row is shifted in each plex so that the pooled channels agree. Where no pool has it, the conditions
    are made to agree. Plexes that share no condition get the same mean.
    """
    plex = samples.plex
    if not plex.any() or np.isnan(log2).all():
        return log2
    row, sample = np.nonzero(~np.isnan(log2))
    in_plex = arrays.group_ids(row, plex[sample])
    order = np.argsort(in_plex, kind="stable")
    row, sample, in_plex = row[order], sample[order], in_plex[order]
    in_condition = arrays.group_ids(row, samples.condition[sample])
    table = TwoWay(in_plex, in_condition, (in_plex.max() + 1, in_condition.max() + 1))
    values, weights = log2[row, sample], np.where(samples.is_pool[sample], _WEIGHT_OF_A_POOL, 1.0)
    shifted = values - table.fit(values, weights).rows[in_plex]
    part = table.part_of_row[in_plex]
    aligned = np.full(log2.shape, np.nan)
    aligned[row, sample] = (
        shifted - arrays.group_mean(part, shifted)[part] + arrays.group_mean(row, values)[row]
    )
    return aligned


def warn_unless_linked(samples: Samples) -> None:
    plex, condition = samples.plex, samples.condition
    holds = arrays.incidence(plex, condition, (plex.max(initial=0) + 1, condition.max(initial=-1) + 1))
    if len(set(arrays.components(arrays.binary(holds @ holds.T)))) > 1:
        warn(
            "Some plexes share no condition and no pool, so a group gets the same mean in each. Do not "
            "compare the abundances between them. To link them, give a design that says what they share."
        )
