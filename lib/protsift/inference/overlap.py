"""Groups as sets of weighted peptides, for finding pairs that share most of one side's evidence."""

import numpy as np
from scipy import sparse

from protsift import arrays
from protsift.arrays import Floats, Ints, Matrix, occurrence
from protsift.study.evidence import peptide_groups

ROUNDING = 1e-9


class Overlaps:
    """Only shared peptides are kept one by one. Those of a single group are summed in `unique`."""

    def __init__(self, matrix: Matrix, weights: Floats | Ints) -> None:
        collapsed, members = peptide_groups(matrix)
        weight, holders = members @ weights, occurrence(collapsed)
        shared = np.flatnonzero(holders > 1)
        shared = shared[np.argsort(holders[shared], kind="stable")]  # so the lower number is the rarer
        self._matrix, self._weight = arrays.binary(collapsed[:, shared]), weight[shared]
        self._unique = collapsed @ (weight * (holders == 1))
        self.weight: list[float] = self._weight.tolist()
        self.total: list[float] = (collapsed @ weight).tolist()
        self.unique: list[float] = self._unique.tolist()
        self.peptides = [set(items) for items in arrays.row_lists(self._matrix)]
        self.holders = arrays.row_lists(arrays.binary(self._matrix.T))

    def shared(self, a: int, b: int) -> float:
        return sum(map(self.weight.__getitem__, self.peptides[a] & self.peptides[b]))

    def keys(self, slack: Floats) -> Matrix:
        """Each group's rarest peptides: a partner that lacks no more than `slack` of it holds one of them."""
        matrix, sizes = self._matrix, arrays.row_sizes(self._matrix)
        before = np.concatenate([[0], np.cumsum(self._weight[matrix.indices], dtype=np.longdouble)])
        lacking = before[:-1] - np.repeat(before[matrix.indptr[:-1]] - self._unique, sizes)
        is_key = lacking <= np.repeat(slack, sizes) + 1000 * ROUNDING
        return arrays.binary(sparse.csr_array((is_key, matrix.indices, matrix.indptr), shape=matrix.shape))
