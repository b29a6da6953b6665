"""ProteinInferencer's confidence of protein groups (Zhang 2015)."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats
from protsift.fdr.rates import q_values
from protsift.study import Study


def rate_groups(
    study: Study, groups: pd.DataFrame, psm_scores: Floats, item_fdr: float, window: int
) -> pd.DataFrame:
    """The groups with `score`, `q_value`, `local_fdr`, and the number of `experiments` that each is in.

    The paper's items are peptide ions, and those that pass `item_fdr` are kept. Groups are ranked by the
    sum and by the mean of their kept ions' confidence. The score adds the local confidence on both
    rankings. A group without a kept ion has no score.
    """
    ions = study.evidence_by("ion")
    ion_scores, matrix = ions.best_per_peptide(psm_scores), ions.peptides_of(groups["proteins"])
    is_kept = q_values(ion_scores, ions.is_decoy_peptide, "idpicker") <= item_fdr
    confidence = local_confidence(ion_scores, ions.is_decoy_peptide, window) * is_kept

    kept_ions = matrix @ is_kept
    rated = kept_ions > 0
    sums, is_decoy = (matrix @ confidence)[rated], groups["is_decoy"].to_numpy()[rated]
    # Rounded, so that the order of additions cannot split a tie.
    by_sum = local_confidence(sums.round(9), is_decoy, window)
    by_mean = local_confidence((sums / kept_ions[rated]).round(9), is_decoy, window)
    total = (by_sum + by_mean).round(9)

    score, q, local_fdr = np.full((3, len(groups)), np.nan)
    score[rated], q[rated] = total, q_values(total, is_decoy)
    local_fdr[rated] = (1 - local_confidence(total, is_decoy, window)).round(9)
    in_sample = arrays.binary(study.evidence.peptides_of(groups["proteins"]) @ study.counts)
    return groups.assign(score=score, q_value=q, local_fdr=local_fdr, experiments=arrays.row_sizes(in_sample))


def local_confidence(scores: Floats, is_decoy: Bools, window: int) -> Floats:
    """1 − 2 × the share of decoys, at least 0, among each entry and half the window on either side.

    Entries of equal score have no order, so they share their decoys evenly, and get one value.
    """
    _, level, sizes = np.unique(-scores, return_inverse=True, return_counts=True)
    decoys = np.concatenate([[0], np.cumsum(np.repeat(np.bincount(level, is_decoy) / sizes, sizes))])
    place = np.arange(len(scores))
    start, end = np.maximum(place - window // 2, 0), np.minimum(place + window // 2 + 1, len(scores))
    confidence = np.maximum(1 - 2 * (decoys[end] - decoys[start]) / (end - start), 0)
    return np.asarray((np.bincount(np.repeat(np.arange(len(sizes)), sizes), confidence) / sizes)[level])
