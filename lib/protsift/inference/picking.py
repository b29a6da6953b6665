"""Protein FDR by picking: a group competes with its own decoy, and the winners are ranked.

A target protein and the decoy that was made from it are twins. Of a group and its twin only the stronger
stays, and those that stay get q-values from (decoys + 1) / targets.

Plain picking measures a group by its best unique peptide. The default, which follows `regrouping`, measures
it by the chance that it is wrong, which follows from its peptides.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Floats, Matrix, occurrence
from protsift.fdr.rates import local_fdr, q_values_with_floor
from protsift.inference.regrouping import Regrouped
from protsift.psms import columns
from protsift.psms.sure import SURE
from protsift.psms.tags import short_accessions
from protsift.study.evidence import Evidence


class Peptides(NamedTuple):
    """What the PSMs say of each peptide."""

    score: Floats  # of its best PSM
    error: Floats  # the chance that a target peptide with this score is wrong

    @property
    def is_sure(self) -> Bools:
        return np.asarray(self.error <= SURE)


def comparable_scores(psms: pd.DataFrame) -> Floats | None:
    """The PSMs' own scores if they share one ranking, else −log10 of their chance of error, else None."""
    if columns.ranking_ids(psms).max(initial=0) == 0:
        scores = columns.numbers(psms, "score")
        return np.where(np.isnan(scores), np.nanmin(scores, initial=0), scores)
    for name in ("pep", "q_value"):
        if not np.isnan(errors := columns.numbers(psms, name)).any():
            return np.asarray(-np.log10(np.maximum(errors, np.finfo(float).tiny)) + 0.0)
    return None


def rate_peptides(evidence: Evidence, psm_scores: Floats) -> Peptides:
    """Each peptide's score, and its chance of error from the decoy peptides that score alike.

    A short list cannot show 1%. So a peptide that outscores every decoy is sure in any case.
    """
    score, is_decoy = evidence.best_per_peptide(psm_scores), evidence.is_decoy_peptide
    error = local_fdr(score, is_decoy)
    beats_every_decoy = score > score[is_decoy].max(initial=-np.inf)
    return Peptides(score, np.where(beats_every_decoy, np.minimum(error, SURE), error))


def pick_plainly(evidence: Evidence, groups: pd.DataFrame, peptides: Peptides) -> pd.DataFrame:
    """The groups with `score` and `q_value`.

    A group without a unique peptide has neither, and one that lost to its twin has no q-value.
    """
    score = _best_of_each(_unique(evidence.peptides_of(groups["proteins"])), peptides.score)
    return groups.assign(score=score, q_value=_q_values(evidence, groups, score, np.zeros(len(groups))))


def pick(evidence: Evidence, regrouped: Regrouped, peptides: Peptides) -> pd.DataFrame:
    """The same for regrouped rows. The q-value of a row is never below the chance that it is wrong.

    Otherwise hundreds of sure rows would pay for a tail of doubtful ones. A shared peptide speaks for the
    holder with the best unique ones, so the strongest row of a family always has the family's evidence.
    """
    groups, claims = regrouped.groups, regrouped.claims
    unique = _unique(claims)
    credited = _to_strongest_holder(claims, _strength(unique, peptides))
    strength = _strength(credited, peptides)
    q = _q_values(evidence, groups, strength, (10 ** -_confidence(credited, peptides)).round(9))
    return groups.assign(score=_best_of_each(unique, peptides.score), q_value=q)


def _confidence(held: Matrix, peptides: Peptides) -> Floats:
    """Per row, −log10 of the chance that it is wrong: that all its sure peptides are, or two typical ones.

    Doubtful peptides count by their mean. Their sum would favour long proteins, which gather poor matches by
    chance in a deep search.
    """
    confidence = -np.log10(peptides.error)
    of_sure_ones = held @ (confidence * peptides.is_sure)
    of_two_typical_ones = held @ confidence / np.maximum(arrays.row_sizes(held) / 2, 1)
    return np.asarray(np.maximum(of_sure_ones, of_two_typical_ones).round(9))  # so that sums can tie


def _strength(held: Matrix, peptides: Peptides) -> Floats:
    """Ranks, higher for better: by confidence, and then by the best score. NaN for a row without peptides."""
    keys = _confidence(held, peptides), _best_of_each(held, peptides.score)
    ranks = arrays.group_ids(*(np.unique(key, return_inverse=True)[1] for key in keys))
    return np.where(arrays.row_sizes(held) > 0, ranks, np.nan)


def _unique(matrix: Matrix) -> Matrix:
    return arrays.only_columns(matrix, occurrence(matrix) == 1)


def _to_strongest_holder(matrix: Matrix, strength: Floats) -> Matrix:
    held = sparse.coo_array(matrix)
    of_holder = np.nan_to_num(strength, nan=-1)[held.row]
    keep = of_holder == arrays.group_max(held.col, of_holder, matrix.shape[1])[held.col]
    return arrays.incidence(held.row[keep], held.col[keep], matrix.shape)


def _best_of_each(group_peptides: Matrix, peptide_scores: Floats) -> Floats:
    held = sparse.coo_array(group_peptides)
    return arrays.group_max(held.row, peptide_scores[held.col], group_peptides.shape[0])


def _q_values(evidence: Evidence, groups: pd.DataFrame, strength: Floats, floor: Floats) -> Floats:
    is_decoy = groups["is_decoy"].to_numpy()
    stays = ~np.isnan(strength) & ~_loses_to_its_twin(_pairs(evidence, groups), is_decoy, strength)
    q = np.full(len(groups), np.nan)
    q[stays] = q_values_with_floor(strength[stays], is_decoy[stays], floor[stays])
    return q


def _pairs(evidence: Evidence, groups: pd.DataFrame) -> Matrix:
    """Group by pair. A pair is an accession without its decoy tag, so it stands for both twins.

    It is the short accession, because an engine's own decoys may have only that.
    """
    proteins, is_decoy = evidence.accessions, evidence.is_decoy
    tags = evidence.tags.learn_decoy_tag(proteins.filter(is_decoy), proteins.filter(~is_decoy))
    members, names = arrays.split_lists(arrays.strings(groups["proteins"]))
    pair_of_member, pairs = arrays.factorize(short_accessions(tags.without_decoy_tag(names)))
    to_pair = arrays.incidence(np.arange(len(names)), pair_of_member, (len(names), len(pairs)))
    return arrays.binary(members @ to_pair)


def _loses_to_its_twin(pairs: Matrix, is_decoy: Bools, strength: Floats) -> Bools:
    """Per group, whether a stronger group of the other kind shares a pair with it. Decoys win ties."""
    contests = sparse.coo_array(pairs @ pairs.T)
    group, rival = contests.row, contests.col
    is_stronger = (strength[rival] > strength[group]) | (
        (strength[rival] == strength[group]) & is_decoy[rival]
    )
    lost = (is_decoy[group] != is_decoy[rival]) & is_stronger
    return np.bincount(group[lost], minlength=len(strength)) > 0
