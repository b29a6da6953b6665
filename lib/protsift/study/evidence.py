"""The graph of proteins and peptides that a PSM table holds, and a group table's place in it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix, Strings, occurrence
from protsift.core.account import warn
from protsift.core.errors import InputError, listing
from protsift.psms import columns
from protsift.psms.proteins import peptide_proteins
from protsift.psms.stand_ins import with_stand_ins
from protsift.psms.tags import Tags


@dataclass(frozen=True)
class Evidence:
    """A peptide is its place in `peptides`, a protein its place in `accessions`, and a row is a PSM."""

    peptides: Strings  # sorted, with I written as L
    accessions: Strings  # sorted
    matrix: Matrix  # protein by peptide
    psm_counts: Ints  # per peptide
    is_decoy: Bools  # per protein
    is_contaminant: Bools  # per protein
    is_stand_in: Bools  # per protein: it is our name for the unknown protein of a decoy peptide
    peptide_of_row: Ints
    spectra_of_row: Ints  # how many spectra the row stands for
    tags: Tags

    @classmethod
    def of(cls, psms: pd.DataFrame, peptide_key: str, tags: Tags) -> "Evidence":
        """Build the graph. Steps do not call this: they ask their Study, which keeps it."""
        peptide_of_row, peptides = columns.peptide_codes(psms, peptide_key)
        named, stand_ins = with_stand_ins(psms, tags)
        holders = peptide_proteins(named, peptide_of_row, len(peptides), tags)
        spectra = columns.spectra(psms)
        return cls(
            peptides=peptides,
            accessions=holders.accessions,
            matrix=arrays.binary(holders.matrix.T),
            psm_counts=np.bincount(peptide_of_row, spectra, len(peptides)).astype(np.int64),
            is_decoy=holders.is_decoy,
            is_contaminant=holders.is_contaminant,
            is_stand_in=arrays.positions(holders.accessions, stand_ins) >= 0,
            peptide_of_row=peptide_of_row,
            spectra_of_row=spectra,
            tags=tags,
        )

    @cached_property
    def first_rows(self) -> Ints:
        """Each peptide's first PSM."""
        return arrays.first_of_each(self.peptide_of_row)

    @property
    def is_decoy_peptide(self) -> Bools:
        """Per peptide, whether a decoy holds it. Then no target does."""
        return np.asarray(self.is_decoy @ self.matrix > 0)

    @property
    def is_contaminant_peptide(self) -> Bools:
        """Per peptide, whether a contaminant holds it."""
        return np.asarray(self.is_contaminant @ self.matrix > 0)

    def only_in_contaminants(self, matrix: Matrix) -> Bools:
        """Per row of peptides, whether contaminants hold them all, so that nothing sets it apart."""
        return arrays.all_in_row(matrix, self.is_contaminant_peptide) & (arrays.row_sizes(matrix) > 0)

    def best_per_peptide(self, values: Floats) -> Floats:
        """From a value per PSM, the highest of each peptide."""
        return arrays.group_max(self.peptide_of_row, values, len(self.peptides))

    def spelled(self, psms: pd.DataFrame) -> Strings:
        """Each peptide's residues as its first PSM has them, with I and L apart."""
        codes, labels = arrays.encode(psms["peptide"])
        return labels.take(codes[self.first_rows])

    def peptides_of(self, lists: "Strings | arrays.Column") -> Matrix:
        """List by peptide: the peptides of any accession in each `;` list."""
        members, names = arrays.split_lists(arrays.strings(lists))
        places = arrays.positions(names, self.accessions)
        known = np.flatnonzero(places >= 0)
        return arrays.binary(members[:, known] @ self.matrix[places[known]])

    def group_peptides(self, groups: pd.DataFrame) -> Matrix:
        """Group by peptide, with a check that the group table belongs to these PSMs."""
        matrix = self.peptides_of(groups["proteins"])
        without_psms = arrays.row_sizes(matrix) == 0
        if without_psms.any() and len(self.peptides):
            names = listing(groups["group"][without_psms])
            if without_psms.all():
                raise InputError(
                    f"no protein of the groups ({names}) is among those of the PSMs "
                    f"({listing(self.accessions.to_pylist())}). Give the PSM table that the groups were "
                    "made from."
                )
            warn(f"{without_psms.sum():,} groups have no PSM in this input, and count as zero: {names}.")
        return matrix

    def flagged(self, groups: pd.DataFrame) -> pd.DataFrame:
        """The groups with `is_decoy` and `is_contaminant` in every row.

        Where the table does not say, a group has a flag if all its members have. It is also a contaminant if
        contaminants hold all its peptides.
        """
        is_contaminant = self._flags(groups, "is_contaminant", self.is_contaminant, self.tags.is_contaminant)
        if (unstated := np.isnan(columns.numbers(groups, "is_contaminant"))).any():
            is_contaminant |= unstated & self.only_in_contaminants(self.peptides_of(groups["proteins"]))
        is_decoy = self._flags(groups, "is_decoy", self.is_decoy, self.tags.is_decoy)
        return groups.assign(is_decoy=is_decoy, is_contaminant=is_contaminant)

    def _flags(
        self, groups: pd.DataFrame, column: str, by_psms: Bools, by_tag: Callable[[Strings], Bools]
    ) -> Bools:
        stated = columns.numbers(groups, column)
        if not np.isnan(stated).any():
            return np.asarray(stated == 1)
        members, names = arrays.split_lists(arrays.strings(groups["proteins"]))
        places = arrays.positions(names, self.accessions)
        has_flag = np.where(places < 0, by_tag(names), np.append(by_psms, False)[places])
        return np.asarray(np.where(np.isnan(stated), arrays.all_in_row(members, has_flag), stated == 1))


def peptide_groups(matrix: Matrix) -> tuple[Matrix, Matrix]:
    """Collapse the peptides that the same rows hold: row by peptide group, and peptide group by peptide.

    Peptides of no row are left out.
    """
    held = np.flatnonzero(occurrence(matrix))
    holders = sparse.csr_array(matrix.T)[held]
    classes, first = arrays.same_rows(holders)
    return arrays.binary(holders[first].T), arrays.incidence(classes, held, (len(first), matrix.shape[1]))
