"""The rows of counts that a test needs: each peptide group, and each protein group's sum of them."""

from typing import NamedTuple

import numpy as np

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.quant.combination import weights_of_sums
from protsift.quant.layout import Layout
from protsift.quant.tally import Tally


class Sums(NamedTuple):
    counts: Floats  # row by sample of the layout. The peptide groups come first, in the tally's order
    row_of_group: Ints  # a group of one peptide group has that one's row
    psms: Floats  # per group, in the compared conditions and without weights
    has_shared_psms: Bools  # per group, in the same conditions

    @classmethod
    def of(cls, tally: Tally, layout: Layout, level: str) -> "Sums":
        """`level` says what a group adds up: its peptide groups by weight, all alike, or the unique one."""
        counts = tally.counts[:, layout.samples]
        compared = counts.sum(axis=1, where=layout.conditions < len(layout.compared))
        members = tally.unique if level == "unique" else tally.members
        is_single = arrays.row_sizes(members) == 1
        several = members[np.flatnonzero(~is_single)]
        if level == "peptide-group":
            several = weights_of_sums(several, compared, tally.occurrence)
        row_of_group = len(counts) + np.cumsum(~is_single) - 1
        row_of_group[is_single] = members.indices[members.indptr[:-1][is_single]]
        has_shared_psms = tally.members @ (compared * (tally.occurrence > 1)) > 0
        return cls(np.vstack([counts, several @ counts]), row_of_group, members @ compared, has_shared_psms)
