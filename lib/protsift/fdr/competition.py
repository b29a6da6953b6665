"""Keep the best hit of each spectrum, target or decoy."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools
from protsift.core.account import note
from protsift.core.errors import require_choice
from protsift.psms import columns

AMBIGUOUS = ("drop", "keep")


def compete(psms: pd.DataFrame, ambiguous: str = "drop") -> pd.DataFrame:
    """Of the `psms`, the best hit per engine, run and spectrum, across charges and files.

    `ambiguous` says what to do where different peptides tie for best: drop the spectrum (Zhang 2007), or keep
    them all.
    """
    return psms[winners(psms, ambiguous)].reset_index(drop=True)


def winners(
    psms: pd.DataFrame, ambiguous: str, among: Bools | None = None, step: str = "fdr-filter"
) -> Bools:
    """The rows that `compete` keeps. Rows outside `among` stay without a contest."""
    require_choice("ambiguous", ambiguous, AMBIGUOUS)
    exempt = np.zeros(len(psms), dtype=bool) if among is None else ~among
    spectrum = arrays.group_ids(columns.spectrum_ids(psms), columns.ranking_ids(psms))
    score = columns.numbers(psms, "score")
    top = arrays.group_max(spectrum, score)[spectrum]
    best = (score == top) | np.isnan(top) | exempt
    tied = (np.bincount(spectrum, best) > 1)[spectrum] & best & ~exempt
    facts = {
        "spectra": len(np.flatnonzero(np.bincount(spectrum, ~exempt))),
        "outscored": int((~best).sum()),
        "ambiguous_spectra": len(np.unique(spectrum[tied])),
    }
    if facts["spectra"]:
        fate = "Dropped" if ambiguous == "drop" else "Kept"
        message = "{spectra:,} spectra. Dropped {outscored:,} hits that lost to a better one. "
        message += fate + " {ambiguous_spectra:,} spectra where different peptides tie."
        note(step, message.format(**facts), **facts)
    return np.asarray(best & ~tied if ambiguous == "drop" else best)
