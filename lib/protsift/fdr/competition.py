"""Let the hits of a spectrum compete: the best one stays, target or decoy.

A chimeric spectrum holds several peptides. Where the search looked for those, each stays unless it only
echoes a better one. Where many high-confidence hits lose, a warning says that the search may be of that kind.
"""

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from numpy.typing import NDArray

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Strings
from protsift.core.messages import note, require_choice, warn
from protsift.psms import columns
from protsift.psms.scores import high_confidence_hits

AMBIGUOUS = ("drop", "keep")
MOST_PER_SPECTRUM = 20  # a hit is compared with so many better ones
_END = 32  # residues that are compared at either end
_FEWEST_SHARED = 4
_PAIRS_AT_ONCE = 200_000
FEWEST_LOST = 20
_LOST_SHARE = 0.05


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
    spectrum = _spectra(psms)
    is_chimeric = columns.flags(psms, "chimeric")
    if not is_chimeric.any():
        return spectrum
    known = [name for name in ("charge", "observed_mz", "score") if name in psms]
    return arrays.group_ids(
        spectrum, *(np.where(is_chimeric, columns.column_codes(psms, n), -2) for n in known)
    )


def _spectra(psms: pd.DataFrame) -> Ints:
    """One number for a spectrum's hits of one engine and score."""
    return arrays.group_ids(columns.spectrum_ids(psms), columns.ranking_ids(psms))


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
        best &= exempt | ~echoes(psms, is_chimeric)
    tied = (np.bincount(contest, best) > 1)[contest] & best & ~exempt
    spectrum = _spectra(psms) if is_chimeric.any() else contest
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


def wins_outright(contest: Ints, score: Floats) -> Bools:
    """Which hits have the best score of their contest, without a tie."""
    is_best = score == arrays.group_max(contest, score)[contest]
    return np.asarray(is_best & (np.bincount(contest, is_best) == 1)[contest])


def _check_losers(psms: pd.DataFrame, has_lost: Bools, step: str) -> None:
    is_decoy = psms["is_decoy"].to_numpy(dtype=bool)
    if np.count_nonzero(has_lost & ~is_decoy) < FEWEST_LOST:
        return
    is_confident = high_confidence_hits(psms, is_decoy, ~has_lost)
    if lost := lost_second_peptides(psms, is_confident, is_decoy, has_lost):
        remedy = (
            "Combining engines keeps one peptide per spectrum. To keep them all, filter each engine on its "
            "own"
            if step == "combine-psms"
            else "If the search looked for several peptides per spectrum, add --chimeric"
        )
        warn(
            f"About {lost:,} high-confidence hits are dropped, because another peptide won their spectrum. "
            f"{remedy}. If they are from different runs, give those different names."
        )


def echoes(psms: pd.DataFrame, among: Bools) -> Bools:
    """Those of these rows that only echo a better hit of their spectrum.

    A relative of the right peptide explains the same peaks. It is wrong, but it is a target far more often
    than a decoy, so the decoys would not count it.
    """
    found, rows = np.zeros(len(psms), dtype=bool), np.flatnonzero(among)
    spectrum = _spectra(psms)[rows]
    score = np.nan_to_num(columns.numbers(psms, "score")[rows], nan=-np.inf)
    peptide, sequences = columns.peptide_codes(psms)
    order = np.lexsort((peptide[rows], -score, spectrum))
    rows, spectrum, score = rows[order], spectrum[order], score[order]
    for gap in range(1, MOST_PER_SPECTRUM + 1):
        worse = gap + np.flatnonzero((spectrum[gap:] == spectrum[:-gap]) & (score[gap:] < score[:-gap]))
        for start in range(0, len(worse), _PAIRS_AT_ONCE):
            some = worse[start : start + _PAIRS_AT_ONCE]
            found[rows[some]] |= are_alike(*(sequences.take(peptide[rows[at]]) for at in (some, some - gap)))
    return found


def are_alike(first: Strings, second: Strings) -> Bools:
    """Per pair, whether the residues that they share at their two ends are half of the shorter peptide.

    A common start gives the same b ions, and a common end the same y ions.
    """
    shortest = np.minimum(arrays.lengths(first), arrays.lengths(second))
    shared = _common_start(first, second) + _common_start(pc.utf8_reverse(first), pc.utf8_reverse(second))
    return np.asarray(shared >= np.maximum(shortest / 2, _FEWEST_SHARED))


def _common_start(first: Strings, second: Strings) -> Ints:
    def letters(peptides: Strings, filler: str) -> NDArray[np.uint8]:
        padded = pc.ascii_rpad(pc.utf8_slice_codeunits(peptides, 0, _END), _END + 1, filler)
        return np.frombuffer(arrays.laid_out(padded)[1], dtype=np.uint8).reshape(-1, _END + 1)

    return np.asarray((letters(first, "1") != letters(second, "2")).argmax(axis=1))


def lost_second_peptides(psms: pd.DataFrame, is_confident: Bools, is_decoy: Bools, is_lost: Bools) -> int:
    """How many high-confidence targets lose to another peptide of their spectrum. 0 unless they are many.

    A high-confidence decoy that is lost stands for one such target that is there by chance.
    """
    if np.count_nonzero(is_confident & is_lost) < FEWEST_LOST:
        return 0
    spectrum = columns.spectrum_ids(psms)
    had_a_rival = (np.bincount(spectrum, is_lost) > 0)[spectrum]
    least = max(FEWEST_LOST, _LOST_SHARE * np.count_nonzero(is_confident & ~is_lost & had_a_rival))
    if np.count_nonzero(is_confident & is_lost & ~is_decoy) < least:
        return 0
    rows = is_confident & (np.bincount(spectrum, is_confident & is_lost) > 0)[spectrum]
    confident, is_decoy, is_lost = psms[rows], is_decoy[rows], is_lost[rows]
    hit = arrays.group_ids(columns.spectrum_ids(confident), columns.peptide_codes(confident)[0])
    is_lost = (np.bincount(hit, ~is_lost) == 0)[hit] & ~echoes(confident, np.ones(len(confident), dtype=bool))
    lost = len(np.unique(hit[is_lost & ~is_decoy])) - len(np.unique(hit[is_lost & is_decoy]))
    return lost if lost >= least else 0
