"""Warn of PSMs that would give a plausible but wrong answer if they were grouped or counted as they are."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.core.account import warn
from protsift.core.errors import listing
from protsift.psms.columns import flags, numbers

UNFILTERED_DECOYS = 0.15  # no usual threshold lets such a share through
UNFILTERED_Q = 0.1


def check_filtered(psms: pd.DataFrame) -> None:
    """Warn if the decoys or the q-values show that no FDR filter was applied."""
    decoys = int(psms["is_decoy"].sum())
    if decoys >= 20 and decoys > UNFILTERED_DECOYS * len(psms):
        has_scores = not np.isnan(numbers(psms, "score")).all()
        remedy = "Run fdr-filter first." if has_scores else "To filter them, give results that have a score."
        warn(f"{decoys / len(psms):.0%} of the PSMs are decoys, so they look unfiltered. {remedy}")
    else:
        _check_q_values(psms)


def _check_q_values(psms: pd.DataFrame) -> None:
    q = np.fmin(numbers(psms, "q_value"), numbers(psms, "peptide_q_value"))
    unrated = np.isnan(q) & ~np.isnan(numbers(psms, "score")) & ~flags(psms, "prefiltered")
    if (poor := q > UNFILTERED_Q).any():
        warn(
            f"{poor.sum():,} PSMs have a q-value above {UNFILTERED_Q}, and count like the others. Run "
            "fdr-filter first."
        )
    elif unrated.any():
        warn(
            f"{unrated.sum():,} PSMs have no q-value, and all count. Unless they are already filtered, "
            "run fdr-filter first."
        )


def check_spectra(psms: pd.DataFrame) -> None:
    """Warn if what is counted is not spectra."""
    if (unknown := flags(psms, "spectra_unknown")).any():
        warn(
            f"{unknown.sum():,} rows come without spectra, as in DIA or a table of intensities. Each "
            "precursor or peptide counts once per run, so these are no spectral counts, and they hardly "
            "follow abundance."
        )


def check_one_engine(psms: pd.DataFrame) -> None:
    """Warn if counting would take one spectrum several times."""
    engines, names = arrays.encode(psms["engine"])
    if len(names) > 1:
        runs, labels = arrays.encode(psms["run"])
        if np.any(arrays.row_sizes(arrays.incidence(runs, engines, (len(labels), len(names)))) > 1):
            warn(
                f"Runs were searched by several engines ({listing(names.to_pylist())}), so a spectrum "
                "counts once for each."
            )
