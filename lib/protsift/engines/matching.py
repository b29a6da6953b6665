"""Line up the rows of several tables of groups by their accessions."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
from scipy import sparse

from protsift import arrays
from protsift.arrays import Ints, Strings


def match_groups(tables: Sequence[Strings]) -> tuple[list[Ints], Strings]:
    """From each table's `proteins`: the common row of each of its rows, and every common row's accessions.

    A row joins the one with which it shares the greatest part of their accessions. No two rows of one
    table join the same.
    """
    members, names = arrays.split_lists(pa.concat_arrays(list(tables)))
    common, places, start = sparse.csr_array((0, len(names)), dtype=np.int32), [], 0
    for table in tables:
        own, start = members[start : start + len(table)], start + len(table)
        shared = sparse.coo_array(own @ common.T)
        union = arrays.row_sizes(own)[shared.row] + arrays.row_sizes(common)[shared.col] - shared.data
        order = np.lexsort((shared.col, shared.row, -shared.data / union))
        place, taken = np.full(len(table), -1), set()
        for row, other in zip(shared.row[order].tolist(), shared.col[order].tolist(), strict=True):
            if place[row] < 0 and other not in taken:
                place[row] = other
                taken.add(other)
        new = int((place < 0).sum())
        place[place < 0] = common.shape[0] + np.arange(new)
        common = sparse.vstack([common, sparse.csr_array((new, len(names)), dtype=np.int32)])
        common = arrays.binary(
            common + arrays.incidence(place, np.arange(len(table)), (common.shape[0], len(table))) @ own
        )
        places.append(place)
    return places, arrays.join_lists(common, names)
