"""Protein FDR by picking: a group competes with its own decoy, on its best unique peptide.

A target protein and the decoy that was made from it are twins. Plain picking has three steps:

1. A group's score is that of its best unique peptide.
2. Of a group and its twin, only the one with the higher score stays.
3. Those that stay are ranked by score, and get q-values from (decoys + 1) / targets.

That lets hundreds of sure groups pay for a tail of doubtful ones, nearly all of which rest on one
peptide: a wrong match may repeat in every run, but it brings no second peptide. So the default differs:

- A group is doubtful if it and its twins have only one peptide between them, shared ones included, and
  that peptide is not sure. It ranks below all others, and its q-value is at least the peptide's chance
  of error.
- A group with the higher score removes a rival only if the rival holds the twins of all its proteins. A
  cluster needs only the higher score.
- Afterwards, `rescue` gives back the proteins that only a doubtful peptide had ruled out.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Floats, Matrix, occurrence
from protsift.fdr.rates import local_fdr, q_values
from protsift.study.evidence import Evidence

SURE = 0.01  # a peptide is sure if its chance of error is at most this, and doubtful otherwise


class Peptides(NamedTuple):
    """What the PSMs say of each peptide."""

    score: Floats  # of its best PSM
    error: Floats  # the chance that a target peptide with this score is wrong


class Twins(NamedTuple):
    """A pair is an accession without its decoy tag, and so stands for a target and its decoy."""

    pairs_of_group: Matrix  # group by pair
    proteins_of_pair: Matrix  # pair by protein of the evidence
    any_found: bool  # whether the PSMs name both twins of any pair


def rate_peptides(evidence: Evidence, psm_scores: Floats) -> Peptides:
    """Each peptide's score, and its chance of error from the decoy peptides that score alike."""
    score = evidence.best_per_peptide(psm_scores)
    return Peptides(score, local_fdr(score, evidence.is_decoy_peptide))


def rate_groups(
    evidence: Evidence, groups: pd.DataFrame, matrix: Matrix, peptides: Peptides, plain: bool
) -> pd.DataFrame:
    """The groups with `score` and `q_value`. `matrix` is group by peptide.

    A group without a unique peptide has neither, and one that lost to its twin has no q-value.
    """
    is_decoy = groups["is_decoy"].to_numpy()
    unique = arrays.only_columns(matrix, occurrence(matrix) == 1)
    score = _best_of_each(unique, peptides.score)
    twins = _find_twins(evidence, groups)
    if plain:
        wins_by_score = np.ones(len(groups), dtype=bool)
        error_of_only_peptide = np.zeros(len(groups))
    else:
        wins_by_score = _is_cluster(groups)
        summed_errors = unique @ peptides.error  # used only where the sum has one term
        error_of_only_peptide = np.where(_has_one_peptide(evidence, twins, unique), summed_errors, 0)
    is_doubtful = error_of_only_peptide > SURE

    stays = ~np.isnan(score) & ~_loses_to_its_twin(twins, is_decoy, score, wins_by_score)
    q = np.full(len(groups), np.nan)
    q[stays] = q_values(_doubtful_last(score[stays], is_doubtful[stays]), is_decoy[stays])
    return groups.assign(score=score, q_value=np.maximum(q, error_of_only_peptide * is_doubtful))


def _best_of_each(group_peptides: Matrix, peptide_scores: Floats) -> Floats:
    held = sparse.coo_array(group_peptides)
    return arrays.group_max(held.row, peptide_scores[held.col], group_peptides.shape[0])


def _is_cluster(groups: pd.DataFrame) -> Bools:
    """Clustering adds the column `merged`, which lists the groups of each row."""
    return groups.get("merged", groups["group"]).str.contains(";").to_numpy(dtype=bool)


def _find_twins(evidence: Evidence, groups: pd.DataFrame) -> Twins:
    proteins, is_decoy = evidence.accessions, evidence.is_decoy
    tags = evidence.tags.learn_decoy_tag(proteins.filter(is_decoy), proteins.filter(~is_decoy))
    members, names = arrays.split_lists(arrays.strings(groups["proteins"]))
    pair_of_member, pairs = arrays.factorize(tags.without_decoy_tag(names))
    to_pair = arrays.incidence(np.arange(len(names)), pair_of_member, (len(names), len(pairs)))

    untagged = tags.without_decoy_tag(proteins)
    pair_of_protein = arrays.positions(untagged, pairs)
    paired = np.flatnonzero(pair_of_protein >= 0)
    return Twins(
        pairs_of_group=arrays.binary(members @ to_pair),
        proteins_of_pair=arrays.incidence(pair_of_protein[paired], paired, (len(pairs), len(proteins))),
        any_found=bool((arrays.positions(untagged.filter(is_decoy), untagged.filter(~is_decoy)) >= 0).any()),
    )


def _has_one_peptide(evidence: Evidence, twins: Twins, unique: Matrix) -> Bools:
    """Per group, whether it and its twins have only one peptide between them.

    A wrong match on a relative of a present protein comes with that protein's shared peptides. The decoy
    that stands for such a match must be treated alike, so it is credited with its target's peptides, and a
    target with its decoy's. Where no decoy names a target, only the unique peptides count on both sides.
    """
    if not twins.any_found:
        return np.asarray(arrays.row_sizes(unique) == 1)
    with_twins = arrays.binary(twins.pairs_of_group @ twins.proteins_of_pair @ evidence.matrix)
    return np.asarray(arrays.row_sizes(with_twins) == 1)


def _loses_to_its_twin(twins: Twins, is_decoy: Bools, score: Floats, wins_by_score: Bools) -> Bools:
    """Per group, whether a group of the other kind shares a pair with it and beats it. Decoys win ties.

    A higher score is enough for a rival marked `wins_by_score`. Any other beats only a group that has the
    twins of all its proteins. If targets A and B cannot be told apart, a wrong match on B alone would report
    B in place of A, so the decoy of B must stay to count that.
    """
    contests = sparse.coo_array(twins.pairs_of_group @ twins.pairs_of_group.T)
    group, rival, common_pairs = contests.row, contests.col, contests.data
    of_other_kind = is_decoy[group] != is_decoy[rival]
    scores_higher = (score[rival] > score[group]) | ((score[rival] == score[group]) & is_decoy[rival])
    has_all_of_rival = common_pairs == arrays.row_sizes(twins.pairs_of_group)[rival]
    lost = of_other_kind & scores_higher & (wins_by_score[rival] | has_all_of_rival)
    return np.bincount(group[lost], minlength=len(score)) > 0


def _doubtful_last(score: Floats, is_doubtful: Bools) -> Floats:
    """Ranks, higher for better: by score, but with every doubtful group below every other."""
    rank_of_score = np.unique(score, return_inverse=True)[1]
    return np.asarray(rank_of_score - len(score) * is_doubtful, dtype=float)
