"""Protein FDR by picking: a group competes with its own decoy, and the winners are ranked.

A target protein and the decoy that was made from it are twins. Of a group and its twin only the stronger
stays, and those that stay get q-values from (decoys + 1) / targets. Plain picking measures a group by its
best unique peptide. The default regroups first, and measures a row by the chance that it is wrong.

Parsimony believes every peptide. One wrong match on an absent isoform then puts that isoform in the place of
its protein, and wrong matches on two isoforms leave the protein no peptide of its own. So `regroup` makes the
cover again from the high-confidence peptides alone, and proteins with the same of those form one row. A
low-confidence peptide counts for a row that holds it, and only those that no row holds make further rows.

An isoform or an unreviewed entry gets a row only for a peptide that no canonical protein has. Otherwise the
smallest cover would report one read-through entry in the place of two real proteins.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix, Strings, occurrence, only_columns
from protsift.fdr.qvalues import Levels, local_fdr
from protsift.inference.groups import (
    ANNOTATIONS,
    is_secondary,
    possible_leads,
    standing_in,
    without_missing_text,
)
from protsift.inference.parsimony import Candidates, exact_cover
from protsift.psms import columns
from protsift.psms.scores import HIGH_CONFIDENCE
from protsift.psms.tags import short_accessions
from protsift.study import Evidence


class Peptides(NamedTuple):
    """What the PSMs say of each peptide."""

    score: Floats  # of its best PSM
    error: Floats  # the chance that a target peptide with this score is wrong

    @property
    def is_confident(self) -> Bools:
        return np.asarray(self.error <= HIGH_CONFIDENCE)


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

    A short list cannot show 1%. So a peptide that outscores every decoy is of high confidence in any case.
    """
    score, is_decoy = evidence.best_per_peptide(psm_scores), evidence.is_decoy_peptide
    error = local_fdr(score, is_decoy)
    beats_every_decoy = score > score[is_decoy].max(initial=-np.inf)
    return Peptides(score, np.where(beats_every_decoy, np.minimum(error, HIGH_CONFIDENCE), error))


def pick_plainly(evidence: Evidence, groups: pd.DataFrame, peptides: Peptides) -> pd.DataFrame:
    """The groups with `score` and `q_value`.

    A group without a unique peptide has neither, and one that lost to its twin has no q-value.
    """
    score = best_of_each(only_unique(evidence.peptides_of(groups["proteins"])), peptides.score)
    return groups.assign(score=score, q_value=_q_values(evidence, groups, score, np.zeros(len(groups))))


def pick(evidence: Evidence, groups: pd.DataFrame, peptides: Peptides) -> pd.DataFrame:
    """The same after regrouping. The q-value of a row is never below the chance that it is wrong.

    Otherwise hundreds of confident rows would pay for a tail of low-confidence ones. A shared peptide speaks
    for the holder with the best unique ones, so the strongest row of a family always has the family's
    evidence.
    """
    groups, claims = regroup(evidence, groups, peptides.is_confident)
    unique = only_unique(claims)
    credited = _to_strongest_holder(claims, _strength(unique, peptides))
    strength = _strength(credited, peptides)
    q = _q_values(evidence, groups, strength, (10 ** -_confidence(credited, peptides)).round(9))
    return groups.assign(score=best_of_each(unique, peptides.score), q_value=q)


def _confidence(held: Matrix, peptides: Peptides) -> Floats:
    """Per row, −log10 of the chance that it is wrong.

    That is the chance that all its high-confidence peptides are wrong, or two typical ones. The others count
    by their mean: their sum would favour long proteins, which gather poor matches by chance in a deep search.
    """
    confidence = -np.log10(peptides.error)
    of_confident_ones = held @ (confidence * peptides.is_confident)
    of_two_typical_ones = held @ confidence / np.maximum(arrays.row_sizes(held) / 2, 1)
    return np.asarray(np.maximum(of_confident_ones, of_two_typical_ones).round(9))  # so that sums can tie


def _strength(held: Matrix, peptides: Peptides) -> Floats:
    """Ranks, higher for better: by confidence, and then by the best score. NaN for a row without peptides."""
    keys = _confidence(held, peptides), best_of_each(held, peptides.score)
    ranks = arrays.group_ids(*(np.unique(key, return_inverse=True)[1] for key in keys))
    return np.where(arrays.row_sizes(held) > 0, ranks, np.nan)


def only_unique(matrix: Matrix) -> Matrix:
    return arrays.only_columns(matrix, occurrence(matrix) == 1)


def _to_strongest_holder(matrix: Matrix, strength: Floats) -> Matrix:
    held = sparse.coo_array(matrix)
    of_holder = np.nan_to_num(strength, nan=-1)[held.row]
    keep = of_holder == arrays.group_max(held.col, of_holder, matrix.shape[1])[held.col]
    return arrays.incidence(held.row[keep], held.col[keep], matrix.shape)


def best_of_each(group_peptides: Matrix, peptide_scores: Floats) -> Floats:
    held = sparse.coo_array(group_peptides)
    return arrays.group_max(held.row, peptide_scores[held.col], group_peptides.shape[0])


def _q_values(evidence: Evidence, groups: pd.DataFrame, strength: Floats, floor: Floats) -> Floats:
    is_decoy = groups["is_decoy"].to_numpy()
    stays = ~np.isnan(strength) & ~_loses_to_its_twin(_pairs(evidence, groups), is_decoy, strength)
    q = np.full(len(groups), np.nan)
    q[stays] = Levels.of(strength[stays], is_decoy[stays]).q_values("tdc", floor[stays])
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


# Regrouping


class _Parts(NamedTuple):
    """What the new rows are made of: first the given groups, then single proteins that parsimony dropped."""

    names: Strings
    matrix: Matrix  # part by peptide
    standing: Ints
    is_given: Bools
    is_secondary: Bools
    is_decoy: Bools
    is_contaminant: Bools


def regroup(evidence: Evidence, groups: pd.DataFrame, is_confident: Bools) -> tuple[pd.DataFrame, Matrix]:
    """The new rows, and row by peptide, the peptides that may speak for each.

    The `groups` must have their flags, and none is split. `is_confident` is per peptide. A row lists in
    `rescued` the members that were in no group. It keeps the other columns of its best group, but has the
    annotation of its own lead. A row of low-confidence peptides has no claim to the peptides of an earlier
    row.
    """
    listed = possible_leads(groups)
    rank = np.append(listed["rank"].to_numpy(dtype=float), np.inf)[
        arrays.positions(evidence.accessions, arrays.strings(listed.index))
    ]
    parts = _parts(evidence, groups, is_confident, np.argsort(np.lexsort((standing_in(evidence), rank))))
    members, leads, claims = _covers(parts, is_confident, evidence.psm_counts)

    by_standing = np.argsort(parts.standing[: len(groups)], kind="stable")
    best_group = np.append(by_standing, -1)[arrays.first_items(members[:, by_standing])]
    rows = groups.reset_index(drop=True).reindex(best_group).reset_index(drop=True)
    rows = rows.assign(
        **_names(groups, parts, members, leads),
        is_decoy=arrays.all_in_row(members, parts.is_decoy),
        is_contaminant=_is_contaminant(evidence, parts, claims, is_confident),
    )
    of_new_leads = listed.reindex(rows["group"]).set_axis(rows.index)
    for name in (name for name in ANNOTATIONS if name in rows):
        rows[name] = rows[name].where(best_group == leads, of_new_leads[name].astype(rows[name].dtype))
    return without_missing_text(rows), claims


def _parts(evidence: Evidence, groups: pd.DataFrame, is_confident: Bools, standing: Ints) -> _Parts:
    """A dropped protein takes part where a low-confidence peptide or a secondary entry may be the reason."""
    lists, leads = arrays.strings(groups["proteins"]), arrays.strings(groups["group"])
    given = evidence.peptides_of(lists)
    dropped = np.flatnonzero(arrays.positions(evidence.accessions, arrays.split_lists(lists)[1]) < 0)
    matrix = arrays.binary(sparse.vstack([given, evidence.matrix[dropped]]))
    is_given = np.arange(matrix.shape[0]) < len(groups)
    protein = np.concatenate([arrays.positions(leads, evidence.accessions), dropped])  # -1: no accession
    secondary = np.append(is_secondary(evidence.accessions, evidence.tags), False)[protein]

    family, same_peptides = arrays.components(matrix), arrays.same_rows(matrix)[0]
    in_question = np.isin(family, family[is_given & (secondary | (matrix @ ~is_confident > 0))])
    is_a_given_set = np.isin(same_peptides, same_peptides[is_given])
    was_left_out = matrix @ (is_confident & (occurrence(given) == 0)) > 0  # by --min-peptides, or by the user
    kept = np.flatnonzero(is_given | (in_question & ~is_a_given_set & ~was_left_out))

    names = pa.concat_arrays([leads, evidence.accessions.take(dropped)])
    own_names_first = arrays.factorize(names)[0] - len(names)
    return _Parts(
        names=names.take(kept),
        matrix=matrix[kept],
        standing=np.where(protein < 0, own_names_first, np.append(standing, 0)[protein])[kept],
        is_given=is_given[kept],
        is_secondary=secondary[kept],
        is_decoy=np.concatenate([groups["is_decoy"], evidence.is_decoy[dropped]])[kept],
        is_contaminant=np.concatenate([groups["is_contaminant"], evidence.is_contaminant[dropped]])[kept],
    )


def _covers(parts: _Parts, is_confident: Bools, psm_counts: Ints) -> tuple[Matrix, Ints, Matrix]:
    """One cover after the other, for the peptides that are left: those of high confidence first.

    It gives row by part, each row's leading part, and row by the peptides that no earlier cover explains.
    """
    sizes = arrays.row_sizes(parts.matrix)[parts.is_given & ~parts.is_decoy]
    fewest = sizes[sizes > 0].min(initial=len(is_confident))  # so that --min-peptides still holds
    is_left = parts.is_given @ parts.matrix > 0
    members, leads, claims = [], [], []
    for peptides, with_secondary in ((is_confident, True), (~is_confident, False), (~is_confident, True)):
        matrix = only_columns(parts.matrix, peptides & is_left)
        candidates = Candidates.of(matrix, psm_counts, parts.standing, arrays.row_sizes(matrix) > 0)
        is_large = arrays.row_sizes(candidates.members @ parts.matrix) >= fewest
        candidates = candidates.where(is_large | (candidates.members @ parts.is_given > 0))
        is_primary = candidates.members @ ~parts.is_secondary > 0
        has_own = candidates.peptide_groups @ (is_primary @ candidates.peptide_groups == 0) > 0
        candidates = candidates.where(is_primary | (has_own & with_secondary))

        chosen = exact_cover(candidates.peptide_groups, candidates.psm_counts)
        members.append(candidates.members[chosen])
        leads.append(candidates.leads[chosen])
        claims.append(only_columns(members[-1] @ parts.matrix, is_left))
        is_left = is_left & (occurrence(claims[-1]) == 0)
    return arrays.binary(sparse.vstack(members)), np.concatenate(leads), arrays.binary(sparse.vstack(claims))


def _is_contaminant(evidence: Evidence, parts: _Parts, claims: Matrix, is_confident: Bools) -> Bools:
    """Per row, whether contaminants hold all its confident peptides, and most of all its peptides."""
    is_own = ~evidence.is_contaminant_peptide & (parts.is_contaminant @ parts.matrix == 0)
    return np.asarray(
        (claims @ (is_own & is_confident) == 0) & (2 * (claims @ is_own) < arrays.row_sizes(claims))
    )


def _names(groups: pd.DataFrame, parts: _Parts, members: Matrix, leads: Ints) -> dict[str, Any]:
    """The columns that name proteins or groups. `members` is row by part."""
    singles, nothing = parts.names[len(groups) :], arrays.strings([""] * len(parts.names))

    def joined(column: str, of_singles: Strings) -> Any:
        of_groups = arrays.strings(groups[column]) if column in groups else nothing[: len(groups)]
        lists, names = arrays.split_lists(pa.concat_arrays([of_groups, of_singles]))
        return arrays.text(arrays.join_lists(members @ lists, names))

    return {
        "group": arrays.text(parts.names.take(leads)),
        "proteins": joined("proteins", singles),
        "rescued": joined("rescued", singles),
        **{name: joined(name, nothing[len(groups) :]) for name in ("merged", "merged_by") if name in groups},
    }
