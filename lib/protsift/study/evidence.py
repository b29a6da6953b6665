"""The graph of proteins and peptides that a PSM table holds, and a group table's place in it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Ints, Matrix, Strings, occurrence
from protsift.core.account import warn
from protsift.core.errors import InputError, listing
from protsift.psms import columns
from protsift.psms.proteins import peptide_proteins
from protsift.psms.tags import Tags
from protsift.study.samples import Samples


@dataclass(frozen=True)
class Evidence:
    peptides: Strings  # sorted, I as L
    of_row: Ints  # each PSM's peptide
    weights: Ints  # each PSM's spectra
    psms: Ints  # per peptide
    matrix: Matrix  # protein by peptide
    accessions: Strings  # sorted
    is_decoy: Bools  # per protein
    is_contaminant: Bools
    tags: Tags

    @classmethod
    def of(cls, psms: pd.DataFrame, peptide_key: str = "sequence", tags: Tags = Tags()) -> "Evidence":
        of_row, peptides = columns.peptide_codes(psms, peptide_key)
        holders = peptide_proteins(psms, of_row, len(peptides), tags)
        weights = columns.spectra(psms)
        counts = np.bincount(of_row, weights, len(peptides)).astype(np.int64)
        matrix = arrays.binary(holders.matrix.T)
        return cls(
            peptides,
            of_row,
            weights,
            counts,
            matrix,
            holders.accessions,
            holders.is_decoy,
            holders.is_contaminant,
            tags,
        )

    def spelled(self, psms: pd.DataFrame) -> Strings:
        """Each peptide's residues as its first PSM has them, I and all."""
        codes, labels = arrays.encode(psms["peptide"])
        return labels.take(codes[np.unique(self.of_row, return_index=True)[1]])

    def by_sample(self, samples: Samples) -> Matrix:
        """PSM counts, peptide by sample."""
        shape = len(self.peptides), len(samples.names)
        return sparse.csr_array((self.weights, (self.of_row, samples.of_row)), shape=shape)

    def peptides_of(self, lists: Strings) -> Matrix:
        """Row by peptide: the peptides of any accession in each `;` list."""
        members, names = arrays.split_lists(lists)
        places = arrays.positions(names, self.accessions)
        known = np.flatnonzero(places >= 0)
        return arrays.binary(members[:, known] @ self.matrix[places[known]])

    def of_groups(self, groups: pd.DataFrame) -> Matrix:
        """Group by peptide, with a check that the table belongs to these PSMs."""
        matrix = self.peptides_of(arrays.strings(groups["proteins"]))
        stale = arrays.row_sizes(matrix) == 0
        if stale.any() and len(self.peptides):
            names = listing(groups["group"][stale])
            if stale.all():
                raise InputError(
                    f"no protein of the groups ({names}) is among those of the PSMs "
                    f"({listing(self.accessions.to_pylist())}). Give the PSM table that the groups were "
                    "made from."
                )
            warn(f"{stale.sum():,} groups have no PSM here, and count as zero: {names}.")
        return matrix

    def flags(self, groups: pd.DataFrame, column: str) -> Bools:
        """A group table's `is_decoy` or `is_contaminant`; where it does not say, whether all members are."""
        said = columns.numbers(groups, column)
        if not np.isnan(said).any():
            return np.asarray(said == 1)
        members, names = arrays.split_lists(arrays.strings(groups["proteins"]))
        places = arrays.positions(names, self.accessions)
        flagged = np.where(
            places < 0, getattr(self.tags, column)(names), np.append(getattr(self, column), False)[places]
        )
        return np.asarray(np.where(np.isnan(said), members @ ~flagged == 0, said == 1))


def peptide_groups(matrix: Matrix) -> tuple[Matrix, Matrix]:
    """Collapse the peptides that the same rows hold: row by peptide group, and peptide group by peptide.

    Peptides of no row are left out.
    """
    held = np.flatnonzero(occurrence(matrix))
    holders = sparse.csr_array(matrix.T)[held]
    classes, first = arrays.same_rows(holders)
    return arrays.binary(holders[first].T), arrays.incidence(classes, held, (len(first), matrix.shape[1]))
