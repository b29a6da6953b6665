"""No group gets a q-value without decoys that could have raised it."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Ints, occurrence
from protsift.core.account import note
from protsift.inference.candidates import Candidates
from protsift.inference.cover import exact_cover
from protsift.inference.leads import standing_in
from protsift.inference.table import without_missing_text
from protsift.psms import columns
from protsift.study.evidence import Evidence

NO_SCORE = "have no score, so they are taken as filtered"


def obstacle(psms: pd.DataFrame) -> str:
    """Why no protein FDR can be estimated, in words that follow "The PSMs". Empty if it can."""
    has_score = ~np.isnan(columns.numbers(psms, "score"))
    rankings = list(arrays.split_by(columns.ranking_ids(psms)))
    if not all(has_score[rows].any() for rows in rankings):
        return NO_SCORE
    is_decoy = psms["is_decoy"].to_numpy(dtype=bool) & has_score
    for rows in rankings:  # one engine's decoys cannot speak for another's targets
        if not is_decoy[rows].any() and not _all_decoys_failed(psms, rows):
            whose = f"of {psms['engine'].iloc[rows[0]] or 'one file'} " if len(rankings) > 1 else ""
            return f"{whose}have no decoys"
    return ""


def _all_decoys_failed(psms: pd.DataFrame, rows: Ints) -> bool:
    """Where no decoy came near passing, fdr-filter gives each of a class's n targets the q-value 1 / n."""
    q = columns.numbers(psms, "q_value")[rows]
    level = arrays.falling_ranks(q)
    classes = np.bincount(level, columns.spectra(psms)[rows]) * arrays.group_max(level, q)
    is_ours = np.allclose(columns.numbers(psms, "pep")[rows], q) or np.allclose(classes, 1)
    return bool(is_ours and np.allclose(classes, np.maximum(classes.round(), 1)))


def completed(evidence: Evidence, groups: pd.DataFrame) -> pd.DataFrame:
    """The flagged `groups`, and the decoy groups that the PSMs have and the table wrongly lacks."""
    is_missing = _missing_decoys(evidence, groups)
    if stand_ins := int(evidence.is_stand_in.sum()):
        message = f"{stand_ins:,} decoy peptides name no protein of their own, so each counts as one."
        note("protein-fdr", message, nameless_decoys=stand_ins)
    if not is_missing.any():
        return groups
    candidates = Candidates.of(evidence.matrix, evidence.psm_counts, standing_in(evidence), is_missing)
    chosen = exact_cover(candidates.peptide_groups, candidates.psm_counts)
    note("protein-fdr", f"{len(chosen):,} decoy groups that the table lacks are taken from the PSMs.")
    added = {
        "group": arrays.text(evidence.accessions.take(candidates.leads[chosen])),
        "proteins": arrays.text(arrays.join_lists(candidates.members[chosen], evidence.accessions)),
        "is_decoy": True,
        "is_contaminant": False,
    }
    return without_missing_text(pd.concat([groups, pd.DataFrame(added)], ignore_index=True))


def _missing_decoys(evidence: Evidence, groups: pd.DataFrame) -> Bools:
    """A decoy may rightly be missing for too few peptides. A stand-in may not: its number is not known."""
    held = evidence.peptides_of(groups["proteins"])
    is_unexplained = evidence.matrix @ (occurrence(held) == 0) > 0
    sizes = arrays.row_sizes(held)
    were_removed = sizes.any() and not groups["is_decoy"].any()
    is_large = arrays.row_sizes(evidence.matrix) >= sizes[sizes > 0].min(initial=held.shape[1])
    return np.asarray(is_unexplained & evidence.is_decoy & (evidence.is_stand_in | (were_removed & is_large)))
