"""Protein FDR by picking: a group competes with its own decoy, on its best unique peptide.

Plain picking lets hundreds of sure groups pay for a tail of doubtful ones, nearly all of which rest on
one peptide: a wrong match may repeat in every run, but it brings no second peptide. Such a lone group
is right only if that peptide is, so it answers for the peptide's own chance of error.
"""

import numpy as np
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Floats, Matrix, Strings, occurrence
from protsift.fdr.rates import q_values
from protsift.psms.tags import Tags
from protsift.study.evidence import Evidence

SURE = 0.01  # a lone peptide with a greater chance of error is doubtful


def best_unique(matrix: Matrix, scores: Floats) -> Floats:
    """Each group's best score among the peptides that no other has; NaN without one."""
    entries = sparse.coo_array(matrix)
    unique = occurrence(matrix)[entries.col] == 1
    return arrays.group_max(entries.row[unique], scores[entries.col[unique]], matrix.shape[0])


def picked_q_values(
    evidence: Evidence,
    lists: Strings,
    matrix: Matrix,
    is_decoy: Bools,
    is_cluster: Bools,
    scores: Floats,
    errors: Floats | None,
) -> Floats:
    """Each group's q-value from its peptides' scores; NaN where it lost to its twin or has nothing unique.

    Without the peptides' chances of error, picking is plain.
    """
    score = best_unique(matrix, scores)
    known = evidence.accessions
    tags = evidence.tags.learn_decoy_tag(known.filter(evidence.is_decoy), known.filter(~evidence.is_decoy))
    members, names = arrays.split_lists(lists)
    stems, labels = arrays.factorize(tags.without_decoy_tag(names))
    pairs = arrays.binary(members @ arrays.incidence(np.arange(len(names)), stems, (len(names), len(labels))))
    rows = np.flatnonzero(
        ~np.isnan(score) & ~_beaten(pairs, is_decoy, score, ~is_cluster & (errors is not None))
    )

    error, doubtful = np.zeros(len(score)), np.zeros(len(score), dtype=bool)
    if errors is not None:
        own = arrays.binary(matrix @ sparse.diags_array(occurrence(matrix) == 1, dtype=np.int32))
        error = np.where(_lone(evidence, tags, pairs, labels, own), own @ errors, 0)
        doubtful = error > SURE
    standing = arrays.group_ids(~doubtful[rows] * 1, np.unique(score[rows], return_inverse=True)[1])
    q = np.full(len(score), np.nan)
    q[rows] = q_values(standing.astype(float), is_decoy[rows])
    return np.asarray(np.maximum(q, error * doubtful))


def _lone(evidence: Evidence, tags: Tags, pairs: Matrix, labels: Strings, unique: Matrix) -> Bools:
    """The groups of one peptide, counting those of their twins too.

    A wrong match that falls on a relative of a present protein has company, and the decoy that stands for
    it must be treated alike. Where no decoy names a target, that cannot be done, and only unique ones count.
    """
    stems = tags.without_decoy_tag(evidence.accessions)
    if (arrays.positions(stems.filter(evidence.is_decoy), stems.filter(~evidence.is_decoy)) < 0).all():
        return np.asarray(arrays.row_sizes(unique) == 1)
    places = arrays.positions(stems, labels)
    twins = arrays.incidence(places[places >= 0], np.flatnonzero(places >= 0), (len(labels), len(stems)))
    return np.asarray(arrays.row_sizes(arrays.binary(pairs @ twins @ evidence.matrix)) == 1)


def _beaten(pairs: Matrix, is_decoy: Bools, score: Floats, whole: Bools) -> Bools:
    """Whether a twin of the other kind scores higher. Decoys win ties.

    A winner marked `whole` beats only a group that holds all its proteins. If targets A and B cannot be
    told apart, a wrong match on B alone would report B in place of A, so B's decoy must stay to count that.
    """
    twins = sparse.coo_array(pairs @ pairs.T)
    own, rival = twins.row, twins.col
    higher = (score[rival] > score[own]) | ((score[rival] == score[own]) & is_decoy[rival])
    covered = ~whole[rival] | (twins.data == arrays.row_sizes(pairs)[rival])
    return np.bincount(own[(is_decoy[own] != is_decoy[rival]) & higher & covered], minlength=len(score)) > 0
