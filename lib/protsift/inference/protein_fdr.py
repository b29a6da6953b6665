"""Filter protein groups or clusters to a false discovery rate."""

from typing import Any

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix, occurrence
from protsift.core.account import note, warn
from protsift.core.errors import InputError, listing, require_choice
from protsift.fdr.filtering import out_of_reach, require_rate
from protsift.fdr.rates import local_fdr
from protsift.inference import picking, table
from protsift.inference.inferencer import inferencer
from protsift.inference.rescue import rescued_proteins
from protsift.psms import columns
from protsift.psms.tags import Tags
from protsift.study.evidence import Evidence
from protsift.study.samples import assign_samples

METHODS = ("picked", "inferencer")
MANY_PSMS = 10


def filter_groups(
    psms: pd.DataFrame,
    groups: pd.DataFrame,
    fdr: float = 0.01,
    *,
    method: str = "picked",
    plain: bool = False,
    item_fdr: float = 0.05,
    window: int = 200,
    design: pd.DataFrame | None = None,
    drop_decoys: bool = False,
    peptide_key: str = "sequence",
    tags: Tags = Tags(),
) -> pd.DataFrame:
    """The groups with a q-value of at most `fdr`, with `score` and `q_value`, and their counts anew.

    `plain` picks without the rules of `picking` and `rescue`. `item_fdr`, `window` and `design` are for
    the inferencer, which adds `local_fdr` and the number of `experiments` (samples) that a group is in.
    """
    require_choice("method", method, METHODS)
    require_rate(fdr)
    if len(psms) and not can_estimate(psms):
        raise InputError(
            "the PSMs have no decoys, so no protein FDR can be estimated. Tags tried: "
            f"{', '.join(tags.decoy)}. "
            "Run fdr-filter without --drop-decoys, or name your tag with --decoy-tag."
        )
    evidence = Evidence.of(psms, peptide_key, tags)
    matrix, is_decoy = evidence.of_groups(groups), evidence.flags(groups, "is_decoy")
    _check_decoys(evidence, matrix, is_decoy)
    lists, row_scores = arrays.strings(groups["proteins"]), _comparable_scores(psms)
    found: dict[str, Any]
    errors = None
    if method == "picked":
        scores = arrays.group_max(evidence.of_row, row_scores, len(evidence.peptides))
        errors = None if plain else local_fdr(scores, evidence.is_decoy @ evidence.matrix > 0)
        is_cluster = groups.get("merged", groups["group"]).str.contains(";").to_numpy(dtype=bool)
        q = picking.picked_q_values(evidence, lists, matrix, is_decoy, is_cluster, scores, errors)
        found = {"score": picking.best_unique(matrix, scores), "q_value": q}
    else:
        items = Evidence.of(psms, "ion", tags)
        scores = arrays.group_max(items.of_row, row_scores, len(items.peptides))
        found = inferencer(
            items.peptides_of(lists), is_decoy, scores, items.is_decoy @ items.matrix > 0, item_fdr, window
        )
        experiments = arrays.row_sizes(
            arrays.binary(matrix @ evidence.by_sample(assign_samples(psms, design)))
        )
        found = {**found, "experiments": experiments}
    _describe(found["score"], found["q_value"], is_decoy, fdr, method)
    passed = np.flatnonzero((found["q_value"] <= fdr) & ~(is_decoy & drop_decoys))
    flags = {"is_decoy": is_decoy, "is_contaminant": evidence.flags(groups, "is_contaminant")}
    rated = groups.drop(columns=["local_fdr", "experiments"], errors="ignore").assign(**flags, **found)
    rated = rated.take(passed)
    if errors is not None:
        # The peptide on which a group passed is sure too.
        is_sure = (errors <= picking.SURE) | (
            scores == np.nan_to_num(found["score"][passed]) @ matrix[passed]
        )
        _check_families(groups, matrix, found["q_value"] <= fdr, (errors <= picking.SURE) * evidence.psms)
        rated = _with_rescued(rated, evidence, rescued_proteins(evidence, lists, matrix, passed, is_sure))
    return table.counted(rated, evidence.peptides_of(arrays.strings(rated["proteins"])), evidence)


def _check_families(groups: pd.DataFrame, matrix: Matrix, passed: Bools, sure_psms: Ints) -> None:
    """Relatives with little of their own can all fail, though one of them is surely there."""
    orphaned = sure_psms * ((occurrence(matrix) > 1) & (passed @ matrix == 0))
    if passed.any() and (lost := matrix @ orphaned >= MANY_PSMS).any():
        warn(
            f"{lost.sum():,} groups fail for want of unique peptides, and take along the sure ones that "
            "they share: "
            f"{listing(groups['group'][lost])}. To keep such families, cluster first and run protein-fdr "
            "on the clusters."
        )


def _with_rescued(groups: pd.DataFrame, evidence: Evidence, rescued: Matrix) -> pd.DataFrame:
    names = arrays.join_lists(rescued, evidence.accessions)
    members = arrays.split_lists(arrays.concatenate(arrays.strings(groups["proteins"]), names, between=";"))
    if rescued.nnz:
        message = f"{rescued.nnz:,} proteins join a group from which only doubtful peptides set them apart."
        note("protein-fdr", message, rescued=rescued.nnz)
    return groups.assign(
        proteins=arrays.text(arrays.join_lists(*members)),
        is_contaminant=groups["is_contaminant"] & (rescued @ ~evidence.is_contaminant == 0),
        rescued=arrays.text(names),
    )


def can_estimate(psms: pd.DataFrame) -> bool:
    """Whether the PSMs have decoys, or q-values of 1 / targets, which show that none came near passing."""
    hits = columns.spectra(psms).sum()
    return bool(psms["is_decoy"].any() or np.allclose(columns.numbers(psms, "q_value") * hits, 1))


def _check_decoys(evidence: Evidence, matrix: Matrix, is_decoy: Bools) -> None:
    if len(is_decoy) and not is_decoy.any() and evidence.is_decoy.any():
        most = arrays.row_sizes(evidence.matrix)[evidence.is_decoy].max()
        fewest = arrays.row_sizes(matrix).min()
        if most >= fewest:
            warn(
                "The PSMs have decoys but the groups have none. If they were removed, the protein FDR is "
                "too low."
            )


def _comparable_scores(psms: pd.DataFrame) -> Floats:
    """The PSMs' own scores if they share one ranking, else −log10 of their chance of error."""
    if columns.ranking_ids(psms).max(initial=0) == 0:
        scores = columns.numbers(psms, "score")
        return np.where(np.isnan(scores), np.nanmin(scores, initial=0), scores)
    for name in ("pep", "q_value"):
        if not np.isnan(errors := columns.numbers(psms, name)).any():
            return np.asarray(-np.log10(np.maximum(errors, np.finfo(float).tiny)) + 0.0)
    raise InputError("the PSMs have scores of several kinds, which cannot be compared. Run fdr-filter first.")


def _describe(score: Floats, q: Floats, is_decoy: Bools, fdr: float, method: str) -> None:
    passed, unscored = q <= fdr, np.isnan(score)
    facts = {
        "targets": int((passed & ~is_decoy).sum()),
        "decoys": int((passed & is_decoy).sum()),
        "above_threshold": int((q > fdr).sum()),
        "lost_to_twin": int((np.isnan(q) & ~unscored).sum()),
        "unscored": int(unscored.sum()),
    }
    reasons = {
        "above_threshold": "above the threshold",
        "lost_to_twin": "that lost to their own target or decoy",
        "unscored": "without a unique peptide" if method == "picked" else "without a passing peptide",
    }
    dropped = ", ".join(f"{facts[name]:,} {why}" for name, why in reasons.items() if facts[name])
    message = (
        f"At {100 * fdr:g}% protein FDR ({method}): {facts['targets']:,} target groups and "
        f"{facts['decoys']:,} decoys."
    )
    note("protein-fdr", message + (dropped and f" Dropped {dropped}."), **facts)
    if (~is_decoy).any() and not facts["targets"]:
        least = float(np.nanmin(q[~is_decoy], initial=1.0))
        warn(
            out_of_reach(
                "the protein groups",
                "--fdr (in run, --protein-fdr)",
                fdr,
                int((~is_decoy).sum()),
                int(is_decoy.sum()),
                least,
            )
        )
