"""Combine the tests of a protein's peptide groups into one (Chen 2012, section 2.3)."""

import numpy as np
from scipy import sparse

from protsift.arrays import Floats, Ints, Matrix
from protsift.quant.significance import z_of


def combine_peptide_groups(
    members: Matrix,
    count: Floats,
    occurrence: Ints,
    direction: Floats,
    log_p: Floats,
    residuals: Floats | None = None,
) -> Floats:
    """Each group's S, which is standard normal when nothing changed.

        w = sqrt((count / occurrence) / Σ (count / occurrence))
        S = Σ w · d · Φ⁻¹(1 − p/2)

    Given residuals, S is divided by max(1, sqrt(vᵀRv)), where v = w · d and R is their correlation.
    """
    share = count / occurrence
    sums = members @ share
    scale = np.divide(1, np.sqrt(sums), out=np.zeros(len(sums)), where=sums > 0)
    v = sparse.diags_array(scale) @ members @ sparse.diags_array(np.sqrt(share) * direction)
    combined = v @ z_of(log_p)
    if residuals is None:
        return np.asarray(combined)
    # With rows of unit length, R is U Uᵀ and vᵀRv is |Uᵀv|². A row without spread correlates with no other.
    centred = residuals - residuals.mean(axis=1, keepdims=True)
    length = np.linalg.norm(centred, axis=1, keepdims=True)
    varies = length > 1e-9
    unit = np.divide(centred, length, out=np.zeros_like(centred), where=varies)
    variance = ((v @ unit) ** 2).sum(axis=1) + v.power(2) @ ~varies[:, 0]
    return np.asarray(combined / np.maximum(1, np.sqrt(variance)))
