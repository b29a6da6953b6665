"""What a list of groups holds at each threshold, and its FDR (Zhang 2015, figures 3 and 4).

A list can be made cleaner in two ways. A stricter filter on PSMs removes false groups, but also many
correct peptides of true ones. A filter on groups removes the false groups and leaves the others whole.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix, occurrence
from protsift.core.messages import note, silenced
from protsift.fdr.qvalues import q_values
from protsift.inference import parsimony, picking, protein_fdr
from protsift.inference.parsimony import exact_cover
from protsift.inference.protein_fdr import Method, find_obstacle, with_decoy_groups
from protsift.psms.columns import numbers
from protsift.study import Evidence, Study

THRESHOLDS = (1e-5, 2e-5, 5e-5, 1e-4, 2e-4, 5e-4, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5)


class _Point(NamedTuple):
    """One row of the table. `peptides` and `psms` are those of the target groups."""

    filter: str  # what the threshold applies to: psm or protein
    threshold: float
    psm_fdr: float
    protein_fdr: float
    target_groups: int
    decoy_groups: int
    peptides: int
    psms: int
    decoy_psms: int


def yields(study: Study, groups: pd.DataFrame | None = None, method: Method = Method()) -> pd.DataFrame:
    """A row per `filter` and `threshold`. There is none if the PSMs allow no protein FDR.

    `groups` are those before the protein FDR. If there are none, or they have passed one, those of the
    default parsimony are taken. Both FDRs are (decoys + 1) / targets, counted
    in the list that is left.
    """
    scores = None if find_obstacle(study.psms) else picking.comparable_scores(study.psms)
    evidence = study.evidence
    if scores is None or not evidence.matrix.nnz or (groups is not None and groups.empty):
        return _table([])
    if groups is not None and not np.isnan(numbers(groups, "q_value")).all():
        # Their decoys could be taken from the PSMs, but not the targets that failed.
        note("yields", "The groups have passed a protein FDR, so the yields start from a new parsimony.")
        groups = None
    with silenced():  # these steps say what they do where their result is kept
        groups = parsimony.infer(study).groups if groups is None else groups
        groups = with_decoy_groups(evidence, evidence.flagged(groups))
        rated = protein_fdr.rate(study, groups, method)
        by_psms = _filtering_psms(evidence, groups, _psm_q_values(study, scores))
    return _table(by_psms + _filtering_groups(evidence, rated))


def _table(points: list[_Point]) -> pd.DataFrame:
    return pd.DataFrame(points, columns=_Point._fields).astype(_Point.__annotations__)


def _psm_q_values(study: Study, scores: Floats) -> Floats:
    """Those that the PSMs have, or else from the decoys that their filter has let through."""
    given, evidence = numbers(study.psms, "q_value"), study.evidence
    if not np.isnan(given).any():
        return given
    is_decoy = evidence.is_decoy_peptide[evidence.peptide_of_row]
    return q_values(scores, is_decoy, weights=evidence.spectra_of_row)


def _filtering_psms(evidence: Evidence, groups: pd.DataFrame, q: Floats) -> list[_Point]:
    """At each threshold, the fewest of the groups that explain the PSMs that pass."""
    matrix, is_decoy = evidence.peptides_of(groups["proteins"]), groups["is_decoy"].to_numpy()
    least_q, no_preference = -evidence.best_per_peptide(-q), np.zeros(len(groups), dtype=np.int64)
    points = []
    for threshold in _thresholds(q):
        explaining = arrays.only_columns(matrix, least_q <= threshold)
        needed = exact_cover(explaining, no_preference)
        psms = np.bincount(evidence.peptide_of_row, evidence.spectra_of_row * (q <= threshold), len(least_q))
        points.append(_point("psm", threshold, explaining[needed], is_decoy[needed], psms))
    return points


def _filtering_groups(evidence: Evidence, rated: pd.DataFrame) -> list[_Point]:
    """At each threshold, the groups that pass, with all their PSMs."""
    matrix, is_decoy = evidence.peptides_of(rated["proteins"]), rated["is_decoy"].to_numpy()
    q, points = rated["q_value"].to_numpy(), []
    for threshold in _thresholds(q):
        passing = np.flatnonzero(q <= threshold)
        points.append(_point("protein", threshold, matrix[passing], is_decoy[passing], evidence.psm_counts))
    return points


def _thresholds(q: Floats) -> list[float]:
    """The round ones that keep some and drop some, and the highest q-value, which keeps all."""
    q = q[~np.isnan(q)]
    if not len(q):
        return []
    least, most = float(q.min()), float(q.max())
    return [*(threshold for threshold in THRESHOLDS if least <= threshold < most), most]


def _point(kind: str, threshold: float, listed: Matrix, is_decoy: Bools, psms: Ints | Floats) -> _Point:
    """`listed` is group by peptide, and `psms` is per peptide."""
    in_target = occurrence(listed[np.flatnonzero(~is_decoy)]) > 0
    only_in_decoy = (occurrence(listed) > 0) & ~in_target
    target_psms, decoy_psms = int(psms[in_target].sum()), int(psms[only_in_decoy].sum())
    targets, decoys = int((~is_decoy).sum()), int(is_decoy.sum())
    rates = _fdr(target_psms, decoy_psms), _fdr(targets, decoys)
    return _Point(kind, threshold, *rates, targets, decoys, int(in_target.sum()), target_psms, decoy_psms)


def _fdr(targets: int, decoys: int) -> float:
    return min((decoys + 1) / max(targets, 1), 1.0)
