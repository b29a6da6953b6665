"""The rows of abundances that a comparison needs: the groups, their peptide groups, and parts of those."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Ints, Matrix
from protsift.quant.intensities.abundances import Abundances
from protsift.quant.intensities.measurements import Measurements
from protsift.quant.intensities.rollup import Rollup, roll_up


@dataclass(frozen=True)
class Pairs:
    """Rows that should change alike, if a group is one protein."""

    group: Ints
    row: Ints
    reference: Ints  # the row that it is held against


@dataclass(frozen=True)
class Rows:
    """The first rows are the groups' own, as in the table of abundances."""

    rollup: Rollup
    of_group: Ints  # the row that is tested for it
    of_peptide_group: Ints
    own_pairs: Pairs  # unique peptides that other members hold than most of them, against those
    shared_pairs: Pairs  # each shared peptide group, against the unique peptides of each group that has it

    @classmethod
    def of(cls, abundances: Abundances, level: str) -> "Rows":
        """`level` says which ions a group is tested on."""
        measured, has_own_ions = abundances.measurements, abundances.has_own_ions
        tally, ions = measured.tally, measured.ions_of_peptide_groups
        further = _Further(len(tally.groups))
        no_ions = further.add(sparse.csr_array((1, ions.shape[1]), dtype=np.int32))[0]
        own = np.where(has_own_ions, np.arange(len(tally.groups)), no_ions)

        of_peptide_group = np.zeros(len(tally.occurrence), dtype=np.int64)
        group, peptide_group = tally.members.nonzero()
        of_peptide_group[peptide_group] = own[group]
        shared = np.flatnonzero(tally.occurrence > 1)
        of_peptide_group[shared] = further.add(ions[shared])
        is_paired = (tally.occurrence[peptide_group] > 1) & has_own_ions[group]
        paired = group[is_paired]
        shared_pairs = Pairs(paired, of_peptide_group[peptide_group[is_paired]], paired)

        of_group = own if level == "unique" else np.arange(len(tally.groups))
        if level == "protein":
            with_both = np.unique(paired)
            of_group[with_both] = further.add(tally.members[with_both] @ ions)
        own_pairs = _own_pairs(measured, abundances.ions, has_own_ions, further)
        others = roll_up(abundances.values, further.ions(), abundances.rollup.noise)
        return cls(
            Rollup.joined([abundances.rollup, others]), of_group, of_peptide_group, own_pairs, shared_pairs
        )


class _Further:
    """Collects the rows that follow the groups' own."""

    def __init__(self, first: int) -> None:
        self._next = first
        self._parts: list[Matrix] = []

    def add(self, ions: Matrix) -> Ints:
        """The numbers that these rows get."""
        self._parts.append(ions)
        self._next += ions.shape[0]
        return np.arange(self._next - ions.shape[0], self._next)

    def ions(self) -> Matrix:
        return arrays.binary(sparse.vstack(self._parts))


def _own_pairs(measured: Measurements, ions: Matrix, has_own_ions: Bools, further: _Further) -> Pairs:
    """A group's unique ions fall into parts by the proteins that hold them, such as its isoforms."""
    group, ion = ions.nonzero()
    proteins = measured.protein_set[measured.peptide[ion]]
    parts = np.bincount(
        group[arrays.one_of_each(arrays.group_ids(group, proteins))], minlength=len(has_own_ions)
    )
    is_split = (has_own_ions & (parts > 1))[group]
    group, ion = group[is_split], ion[is_split]
    part = arrays.group_ids(group, proteins[is_split])
    group = group[arrays.one_of_each(part)]
    row = further.add(arrays.incidence(part, ion, (len(group), ions.shape[1])))
    by_size = np.lexsort((-np.bincount(part, measured.values.sizes[ion]), group))
    largest = by_size[arrays.run_starts(group[by_size])][arrays.group_ids(group)]
    others = row != row[largest]
    return Pairs(group[others], row[others], row[largest][others])
