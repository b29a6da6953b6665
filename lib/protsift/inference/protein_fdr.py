"""Filter protein groups or clusters to a false discovery rate (FDR).

Correct PSMs pile up on few proteins, while wrong ones each fall on another. So 1% of wrong PSMs makes many
percent of wrong groups. Decoy groups show how many: `picking` or `inferencer` gives each group a q-value
from them, and this module keeps the groups that pass.
"""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix, occurrence
from protsift.core.account import note, warn
from protsift.core.errors import InputError, listing, require_choice
from protsift.fdr.reach import out_of_reach, require_rate
from protsift.inference import inferencer, picking, rescue, table
from protsift.psms import columns
from protsift.study import Study
from protsift.study.evidence import Evidence

METHODS = ("picked", "inferencer")
MANY_PSMS = 10  # a family that loses so many sure PSMs is worth a warning


def keep_passing(
    study: Study,
    groups: pd.DataFrame,
    fdr: float,
    *,
    method: str = "picked",
    plain: bool = False,
    item_fdr: float = 0.05,
    window: int = 200,
    drop_decoys: bool = False,
) -> pd.DataFrame:
    """The groups with a q-value of at most `fdr`, with `score` and `q_value`, and their counts anew.

    `plain` is for picking: it leaves out the three additions that `picking` lists, the rescue included.
    `item_fdr` and `window` are for the inferencer.
    """
    require_choice("method", method, METHODS)
    require_rate(fdr)
    _require_decoys(study)
    evidence = study.evidence
    matrix = evidence.group_peptides(groups)
    groups = evidence.flagged(groups.drop(columns=["local_fdr", "experiments"], errors="ignore"))
    _check_decoy_groups(evidence, matrix, groups["is_decoy"].to_numpy())
    psm_scores = _comparable_scores(study.psms)

    if method == "inferencer":
        rated = inferencer.rate_groups(study, groups, psm_scores, item_fdr, window)
        _describe(rated, fdr, method)
        passing = rated.take(_rows_that_pass(rated, fdr, drop_decoys))
    else:
        peptides = picking.rate_peptides(evidence, psm_scores)
        rated = picking.rate_groups(evidence, groups, matrix, peptides, plain)
        _describe(rated, fdr, method)
        rows = _rows_that_pass(rated, fdr, drop_decoys)
        if plain:
            passing = rated.take(rows)
        else:
            _check_families(rated, matrix, fdr, evidence.psm_counts * (peptides.error <= picking.SURE))
            passing = rescue.with_rescued(evidence, rated, matrix, rows, peptides)
    return table.counted(passing, evidence.peptides_of(passing["proteins"]), evidence)


def can_estimate(psms: pd.DataFrame) -> bool:
    """Whether the PSMs were searched with decoys, as a protein FDR needs.

    They were if they hold some. They also were if every q-value is 1 / targets: fdr-filter writes that
    when no decoy came near passing.
    """
    hits = columns.spectra(psms).sum()
    return bool(psms["is_decoy"].any() or np.allclose(columns.numbers(psms, "q_value") * hits, 1))


def _require_decoys(study: Study) -> None:
    if len(study.psms) and not can_estimate(study.psms):
        raise InputError(
            "the PSMs have no decoys, so no protein FDR can be estimated. "
            f"Tags tried: {', '.join(study.tags.decoy)}. "
            "Run fdr-filter without --drop-decoys, or name your tag with --decoy-tag."
        )


def _rows_that_pass(rated: pd.DataFrame, fdr: float, drop_decoys: bool) -> Ints:
    q, is_decoy = rated["q_value"].to_numpy(), rated["is_decoy"].to_numpy()
    return np.flatnonzero((q <= fdr) & ~(is_decoy & drop_decoys))


def _check_families(rated: pd.DataFrame, matrix: Matrix, fdr: float, sure_psms: Ints) -> None:
    """Relatives with little of their own can all fail, though one of them is surely there."""
    passes = rated["q_value"].to_numpy() <= fdr
    is_shared, is_unexplained = occurrence(matrix) > 1, passes @ matrix == 0
    lost = matrix @ (sure_psms * (is_shared & is_unexplained)) >= MANY_PSMS
    if passes.any() and lost.any():
        warn(
            f"{lost.sum():,} related groups all fail the protein FDR because they lack good unique peptides, "
            f"although the peptides that they share are confident: {listing(rated['group'][lost])}. "
            "To keep such families, cluster first and run protein-fdr on the clusters."
        )


def _check_decoy_groups(evidence: Evidence, matrix: Matrix, is_decoy: Bools) -> None:
    """Decoy groups may be missing because each had too few peptides. Otherwise someone has removed them."""
    if len(is_decoy) and not is_decoy.any() and evidence.is_decoy.any():
        largest_decoy = arrays.row_sizes(evidence.matrix)[evidence.is_decoy].max()
        if largest_decoy >= arrays.row_sizes(matrix).min():
            warn(
                "The PSMs have decoys but the groups have none. If they were removed, the protein FDR is "
                "too low. Give the groups as parsimony wrote them."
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


def _describe(rated: pd.DataFrame, fdr: float, method: str) -> None:
    q, is_decoy = rated["q_value"].to_numpy(), rated["is_decoy"].to_numpy()
    passed, unscored = q <= fdr, np.isnan(rated["score"].to_numpy())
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
        targets, decoys = int((~is_decoy).sum()), int(is_decoy.sum())
        warn(out_of_reach("the protein groups", "--fdr (in run, --protein-fdr)", fdr, targets, decoys, least))
