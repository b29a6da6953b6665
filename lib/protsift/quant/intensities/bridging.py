"""Put the plexes on one scale, for the table of abundances. The tests allow for the plexes themselves.

Each group is shifted in each plex so that the pooled channels agree (Plubell 2017). Where no pool has the
group, the conditions are made to agree. Plexes that share no condition get the same mean.
"""

import numpy as np

from protsift import arrays
from protsift.arrays import Floats
from protsift.core.messages import warn
from protsift.quant.intensities.rollup import Levels
from protsift.quant.intensities.sampling import Sampling
from protsift.stats import TwoWay

_WEIGHT_OF_A_POOL = 10_000  # so other samples count only where no pool does


def warn_unless_linked(sampling: Sampling) -> None:
    plex, condition = sampling.plex, sampling.condition
    holds = arrays.incidence(plex, condition, (plex.max(initial=0) + 1, condition.max(initial=-1) + 1))
    if len(set(arrays.components(arrays.binary(holds @ holds.T)))) > 1:
        warn(
            "Some plexes share no condition and no pool, so a group gets the same mean in each. Do not "
            "compare the abundances between them. To link them, give a design that says what they share."
        )


def across_plexes(levels: Levels, sampling: Sampling) -> Floats:
    """The log2 abundances, row by sample."""
    plex = sampling.plex
    if not plex.any() or np.isnan(levels.log2).all():
        return levels.log2
    row, sample = np.nonzero(~np.isnan(levels.log2))
    in_plex = arrays.group_ids(row, plex[sample])
    order = np.argsort(in_plex, kind="stable")
    row, sample, in_plex = row[order], sample[order], in_plex[order]
    in_condition = arrays.group_ids(row, sampling.condition[sample])
    table = TwoWay(in_plex, in_condition, (in_plex.max() + 1, in_condition.max() + 1))
    log2, weights = levels.log2[row, sample], np.where(sampling.is_pool[sample], _WEIGHT_OF_A_POOL, 1.0)
    shifted = log2 - table.fit(log2, weights).rows[in_plex]
    part = table.part_of_row[in_plex]
    aligned = np.full(levels.log2.shape, np.nan)
    aligned[row, sample] = (
        shifted - arrays.group_mean(part, shifted)[part] + arrays.group_mean(row, log2)[row]
    )
    return aligned
