"""Protein groups that explain the peptides (Zhang 2007; Madhira 2016), and what became of each protein."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Ints, Matrix, occurrence
from protsift.core.account import note, warn
from protsift.core.errors import InputError, require_choice
from protsift.inference import cover, table
from protsift.psms.tags import Tags
from protsift.study.checks import check_filtered
from protsift.study.evidence import Evidence, peptide_groups
from protsift.study.samples import assign_samples

METHODS = ("exact", "greedy", "subset", "none")
FATES = ("lead", "same-set", "subset", "subsumable", "too-few-peptides")


class Parsimony(NamedTuple):
    groups: pd.DataFrame
    fates: pd.DataFrame  # protein, fate, explained_by


def infer_groups(
    psms: pd.DataFrame,
    method: str = "exact",
    *,
    min_peptides: int = 1,
    per_sample: bool = False,
    design: pd.DataFrame | None = None,
    peptide_key: str = "sequence",
    tags: Tags = Tags(),
) -> Parsimony:
    """Collapse proteins with the same peptides, and keep the groups that the method needs.

    Proteins with fewer than `min_peptides` go first; with `per_sample`, those that have no one sample
    with so many. Ties go to more PSMs, more peptides, no contaminant, and then the first accession.
    """
    require_choice("method", method, METHODS)
    samples = assign_samples(psms, design)
    evidence = Evidence.of(psms, peptide_key, tags)
    check_filtered(psms)
    _check_proteins(evidence)
    seen = arrays.row_sizes(evidence.matrix)
    if per_sample and len(seen):
        seen = (evidence.matrix @ arrays.binary(evidence.by_sample(samples))).max(axis=1).toarray()

    # In order of preference, so that each class of equal proteins starts with its lead.
    order = np.lexsort(
        (evidence.is_contaminant, -arrays.row_sizes(evidence.matrix), -(evidence.matrix @ evidence.psms))
    )
    proteins = order[seen[order] >= min_peptides]
    classes, first = arrays.same_rows(evidence.matrix[proteins])
    leads = proteins[first]
    matrix = evidence.matrix[leads]
    collapsed = peptide_groups(matrix)[0]
    kept = np.zeros(len(leads), dtype=bool)
    kept[_choose(collapsed, matrix @ evidence.psms, method)] = True

    members = arrays.incidence(classes, proteins, (len(leads), len(order)))[np.flatnonzero(kept)]
    groups = pd.DataFrame(
        {
            "group": arrays.text(evidence.accessions.take(leads[kept])),
            "proteins": arrays.text(arrays.join_lists(members, evidence.accessions)),
            "is_decoy": members @ ~evidence.is_decoy == 0,
            "is_contaminant": members @ ~evidence.is_contaminant == 0,
        }
    )
    fates = _fates(evidence, proteins, classes, leads, collapsed, kept)
    _describe(groups, fates, method)
    return Parsimony(table.counted(groups, matrix[np.flatnonzero(kept)], evidence), fates)


def _choose(matrix: Matrix, psms: Ints, method: str) -> Ints:
    if method == "none":
        return np.arange(len(psms))
    if method == "subset":
        return np.flatnonzero(arrays.row_sizes(cover.supersets(matrix, matrix)) == 0)
    return cover.greedy_cover(matrix) if method == "greedy" else cover.exact_cover(matrix, psms)


def _fates(
    evidence: Evidence, proteins: Ints, classes: Ints, leads: Ints, matrix: Matrix, kept: Bools
) -> pd.DataFrame:
    """A subset is explained by each group that holds it; a subsumable by each peptide's best group."""
    reported, dropped = np.flatnonzero(kept), np.flatnonzero(~kept)
    within = cover.supersets(matrix[dropped], matrix[reported])
    is_subset = arrays.row_sizes(within) > 0
    holders = arrays.binary(matrix[reported].T)
    best = arrays.incidence(np.arange(matrix.shape[1]), holders.indices[holders.indptr[:-1]], holders.shape)
    others = within + sparse.diags_array(~is_subset, dtype=np.int32) @ matrix[dropped] @ best
    explaining = sparse.vstack(
        [sparse.eye_array(len(reported), dtype=np.int32), others, sparse.csr_array((1, len(reported)))]
    )
    names = arrays.join_lists(sparse.csr_array(explaining), evidence.accessions.take(leads[reported]))

    place = np.argsort(np.concatenate([reported, dropped]))  # each class's row in `explaining`
    row = np.full(len(evidence.accessions), len(kept))
    row[proteins] = place[classes]
    same_set = np.full(len(reported), "same-set")
    fate = np.concatenate([same_set, np.where(is_subset, "subset", "subsumable"), ["too-few-peptides"]])[row]
    fate[leads[reported]] = "lead"
    columns = {"protein": evidence.accessions, "fate": fate, "explained_by": names.take(row)}
    return pd.DataFrame({name: arrays.text(values) for name, values in columns.items()})


def _check_proteins(evidence: Evidence) -> None:
    orphans = int((occurrence(evidence.matrix) == 0).sum())
    if orphans and orphans == len(evidence.peptides):
        raise InputError(
            "the PSMs name no proteins. Map them to a FASTA first, with map-peptides or run --fasta."
        )
    if orphans:
        warn(
            f"{orphans:,} peptides have no protein, and are in no group. map-peptides can supply their "
            "proteins."
        )


def _describe(groups: pd.DataFrame, fates: pd.DataFrame, method: str) -> None:
    tally = {fate: int((fates["fate"] == fate).sum()) for fate in FATES}
    decoys = int(groups["is_decoy"].sum())
    others = ", ".join(f"{count:,} {fate}" for fate, count in tally.items() if count and fate != "lead")
    message = (
        f"Parsimony ({method}): {len(fates):,} proteins make {len(groups) - decoys:,} target "
        f"and {decoys:,} decoy groups"
    )
    message += f"; the others are {others}." if others else "."
    note("parsimony", message, proteins=len(fates), groups=len(groups), decoy_groups=decoys, fates=tally)
