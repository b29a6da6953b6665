"""The groups that a cover chooses from. Proteins with the same peptides are one candidate."""

from typing import NamedTuple

import numpy as np

from protsift import arrays
from protsift.arrays import Bools, Ints, Matrix
from protsift.study.evidence import peptide_groups


class Candidates(NamedTuple):
    """Best first: by PSMs, then by peptides, then by the standing of their leads."""

    members: Matrix  # candidate by protein
    leads: Ints  # each candidate's leading protein
    peptide_groups: Matrix  # candidate by peptide group
    psm_counts: Ints

    @classmethod
    def of(cls, matrix: Matrix, psms_of_peptide: Ints, standing: Ints, is_eligible: Bools) -> "Candidates":
        """`matrix` is protein by peptide. Of proteins with the same peptides, the lowest `standing` leads."""
        psm_counts = matrix @ psms_of_peptide
        best_first = np.lexsort((standing, -arrays.row_sizes(matrix), -psm_counts))
        proteins = best_first[is_eligible[best_first]]
        candidate_of, first = arrays.same_rows(matrix[proteins])
        leads = proteins[first]
        members = arrays.incidence(candidate_of, proteins, (len(leads), len(is_eligible)))
        return cls(members, leads, peptide_groups(matrix[leads])[0], psm_counts[leads])

    def where(self, keep: Bools) -> "Candidates":
        """Only these, in their order."""
        rows = np.flatnonzero(keep)
        return Candidates(
            self.members[rows], self.leads[rows], self.peptide_groups[rows], self.psm_counts[rows]
        )
