"""Each peptide's groups and clusters, and how sure it is."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats
from protsift.inference.picking import comparable_scores
from protsift.inference.protein_fdr import local_confidence
from protsift.psms.columns import numbers, ranking_ids
from protsift.study import Study

NEIGHBOURS = 200  # as in Zhang 2015


def list_peptides(study: Study, groups: pd.DataFrame, clusters: pd.DataFrame) -> pd.DataFrame:
    """One row per peptide, spelled as in its first PSM, with its status among groups and clusters.

    It also has its `confidence`, and the best q-values and probability of its PSMs.
    """
    evidence = study.evidence
    first = study.psms.take(evidence.first_rows).reset_index(drop=True)
    keys = ["peptide", *(["peptidoform"] if study.peptide_key != "sequence" else [])]
    table = first[[*keys, "proteins", "is_decoy", "is_contaminant"]].assign(psms=evidence.psm_counts)
    if study.peptide_key == "ion":
        table.insert(2, "charge", first["charge"])
    for name, rows in (("group", groups), ("cluster", clusters)):
        holders = arrays.binary(evidence.peptides_of(rows["proteins"]).T)
        table[f"{name}s"] = arrays.text(arrays.join_lists(holders, arrays.strings(rows["group"])))
        status = np.minimum(arrays.row_sizes(holders), 2)
        table[f"{name}_status"] = arrays.categorical(
            status, arrays.strings(["unassigned", "unique", "shared"])
        )
    return table.assign(
        confidence=_confidence(study),
        q_value=_best(study, "q_value", sign=-1),
        peptide_q_value=_best(study, "peptide_q_value", sign=-1),
        probability=_best(study, "probability", sign=1),
    )


def _confidence(study: Study) -> Floats:
    """ProteinInferencer's local confidence, among the peptides that have a score."""
    evidence = study.evidence
    confidence, is_decoy = np.full(len(evidence.peptides), np.nan), evidence.is_decoy_peptide
    if (scores := _scores(study.psms, is_decoy[evidence.peptide_of_row])) is not None:
        best = evidence.best_per_peptide(scores)
        ranked = ~np.isnan(best)
        confidence[ranked] = local_confidence(best[ranked], is_decoy[ranked], NEIGHBOURS).round(4)
    return confidence


def _scores(psms: pd.DataFrame, is_decoy: Bools) -> Floats | None:
    """On one scale. None unless each engine has scored decoys, without which all would look certain."""
    scores = numbers(psms, "score")
    has_score = ~np.isnan(scores)
    if not (has_score & is_decoy).any():
        return None
    if psms["engine"].nunique() == psms["score_name"].nunique() == 1:  # the usual case, and much faster
        return scores
    ranking = ranking_ids(psms)
    lacks_decoys = (np.bincount(ranking, has_score) > 0) & (np.bincount(ranking, has_score & is_decoy) == 0)
    if lacks_decoys.any() or (comparable := comparable_scores(psms)) is None:
        return None
    return np.where(has_score, comparable, np.nan)


def _best(study: Study, column: str, sign: int) -> Floats:
    """Per peptide, the highest value of its PSMs, or with a `sign` of −1 the lowest."""
    if column not in study.psms:
        return np.full(len(study.evidence.peptides), np.nan)
    return sign * study.evidence.best_per_peptide(sign * numbers(study.psms, column))
