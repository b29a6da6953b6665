"""Combine the tests of a protein's peptide groups into one (Chen 2012, section 2.3)."""

import numpy as np
from scipy import sparse

from protsift.arrays import Floats, Ints, Matrix
from protsift.stats import ratio, z_of


def combine_peptide_groups(
    members: Matrix, count: Floats, occurrence: Ints, direction: Floats, log_p: Floats
) -> Floats:
    """Each group's S, which is standard normal if nothing changed and its peptide groups are independent.

    w = sqrt((count / occurrence) / Σ (count / occurrence))
    S = Σ w · d · Φ⁻¹(1 − p/2)
    """
    evidence = count / occurrence
    return ratio(members @ (np.sqrt(evidence) * direction * z_of(log_p)), np.sqrt(members @ evidence))


def weighted_mean(members: Matrix, count: Floats, occurrence: Ints, values: Floats) -> Floats:
    """Each group's mean of its peptide groups' values, with the weights w²."""
    evidence = count / occurrence
    return ratio(members @ (evidence * values), members @ evidence)


def weights_of_sums(members: Matrix, count: Floats, occurrence: Ints) -> Matrix:
    """Group by peptide group: the weights of a sum of counts whose test is that of S.

    A peptide group's d · Φ⁻¹(1 − p/2) is about (B − A) / sqrt(count). So S tests the sum of the counts, each
    over sqrt(occurrence). That sum's variation between replicates shows how far the peptide groups rise and
    fall together. It is scaled so that counting alone gives it a variance equal to its mean, like any count.
    """
    weights = 1 / np.sqrt(occurrence)
    scale = ratio(members @ (count * weights), members @ (count / occurrence))
    return sparse.csr_array(members.multiply(weights).multiply(scale[:, None]))
