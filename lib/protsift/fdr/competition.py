"""Keep the best hit of each spectrum, target or decoy."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Ints
from protsift.core.account import note, warn
from protsift.core.errors import require_choice
from protsift.psms import chimeras, columns
from protsift.psms.sure import sure_hits

AMBIGUOUS = ("drop", "keep")


def compete(psms: pd.DataFrame, ambiguous: str = "drop") -> pd.DataFrame:
    """Of the `psms`, the best hit per engine, run and spectrum, across charges and files.

    Rows that a filter has accepted stay, and so do the several peptides of a chimeric spectrum. `ambiguous`
    says what to do where different peptides tie for best: drop the spectrum (Zhang 2007), or keep them all.
    """
    return psms[winners(psms, ambiguous)].reset_index(drop=True)


def contests(psms: pd.DataFrame) -> Ints:
    """One number for the hits of which only one can be right.

    That is a spectrum's hits. In a chimeric search it is only those that tie for one precursor.
    """
    spectrum = arrays.group_ids(columns.spectrum_ids(psms), columns.ranking_ids(psms))
    is_chimeric = columns.flags(psms, "chimeric")
    if not is_chimeric.any():
        return spectrum
    known = [name for name in ("charge", "observed_mz", "score") if name in psms]
    return arrays.group_ids(
        spectrum, *(np.where(is_chimeric, columns.column_codes(psms, n), -2) for n in known)
    )


def trials(psms: pd.DataFrame) -> Ints:
    """One number for the hits that count once towards the FDR: a contest's, or one that a filter accepted."""
    trial, accepted = contests(psms), np.flatnonzero(columns.flags(psms, "prefiltered"))
    trial[accepted] = -1 - accepted
    return trial


def winners(
    psms: pd.DataFrame, ambiguous: str, among: Bools | None = None, step: str = "fdr-filter"
) -> Bools:
    """The rows that `compete` keeps. Rows outside `among` stay without a contest."""
    require_choice("ambiguous", ambiguous, AMBIGUOUS)
    exempt = columns.flags(psms, "prefiltered") | (False if among is None else ~among)
    contest = contests(psms)
    score = columns.numbers(psms, "score")
    top = arrays.group_max(contest, score)[contest]
    best = (score == top) | np.isnan(top) | exempt
    if (is_chimeric := columns.flags(psms, "chimeric")).any():
        best &= exempt | ~chimeras.echoes(psms, is_chimeric)
    tied = (np.bincount(contest, best) > 1)[contest] & best & ~exempt
    spectrum = (
        arrays.group_ids(columns.spectrum_ids(psms), columns.ranking_ids(psms))
        if is_chimeric.any()
        else contest
    )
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
    _check_losers(psms, ~best, step)
    return np.asarray(best & ~tied if ambiguous == "drop" else best)


def _check_losers(psms: pd.DataFrame, has_lost: Bools, step: str) -> None:
    is_decoy = psms["is_decoy"].to_numpy(dtype=bool)
    if np.count_nonzero(has_lost & ~is_decoy) < chimeras.FEWEST_LOST:
        return
    if lost := chimeras.lost_second_peptides(psms, sure_hits(psms, is_decoy, ~has_lost), is_decoy, has_lost):
        remedy = (
            "Combining engines keeps one peptide per spectrum. To keep them all, filter each engine on its "
            "own"
            if step == "combine-psms"
            else "If the search looked for several peptides per spectrum, add --chimeric"
        )
        warn(
            f"About {lost:,} confident hits are dropped, because another peptide won their spectrum. "
            f"{remedy}. If they are from different runs, give those different names."
        )
