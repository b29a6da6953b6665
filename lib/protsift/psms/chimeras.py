"""Spectra that hold several peptides."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from numpy.typing import NDArray

from protsift import arrays
from protsift.arrays import Bools, Ints, Strings, bytewise
from protsift.psms import columns

MOST_PER_SPECTRUM = 20  # a hit is compared with so many better ones
_END = 32  # residues that are compared at either end
_FEWEST_SHARED = 4
_PAIRS_AT_ONCE = 200_000
FEWEST_LOST = 20
_LOST_SHARE = 0.05


def echoes(psms: pd.DataFrame, among: Bools) -> Bools:
    """Those of these rows that only echo a better hit of their spectrum.

    A relative of the right peptide explains the same peaks. It is wrong, but it is a target far more often
    than a decoy, so the decoys would not count it.
    """
    found, rows = np.zeros(len(psms), dtype=bool), np.flatnonzero(among)
    spectrum = arrays.group_ids(columns.spectrum_ids(psms), columns.ranking_ids(psms))[rows]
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
        return np.frombuffer(bytewise.laid_out(padded)[1], dtype=np.uint8).reshape(-1, _END + 1)

    return np.asarray((letters(first, "1") != letters(second, "2")).argmax(axis=1))


def lost_second_peptides(psms: pd.DataFrame, is_sure: Bools, is_decoy: Bools, is_lost: Bools) -> int:
    """How many sure targets are lost beside another peptide of their spectrum. 0 unless they are many.

    A sure decoy that is lost stands for one such target that is there by chance.
    """
    if np.count_nonzero(is_sure & is_lost) < FEWEST_LOST:
        return 0
    spectrum = columns.spectrum_ids(psms)
    had_a_rival = (np.bincount(spectrum, is_lost) > 0)[spectrum]
    least = max(FEWEST_LOST, _LOST_SHARE * np.count_nonzero(is_sure & ~is_lost & had_a_rival))
    if np.count_nonzero(is_sure & is_lost & ~is_decoy) < least:
        return 0
    rows = is_sure & (np.bincount(spectrum, is_sure & is_lost) > 0)[spectrum]
    sure, is_decoy, is_lost = psms[rows], is_decoy[rows], is_lost[rows]
    hit = arrays.group_ids(columns.spectrum_ids(sure), columns.peptide_codes(sure)[0])
    is_lost = (np.bincount(hit, ~is_lost) == 0)[hit] & ~echoes(sure, np.ones(len(sure), dtype=bool))
    lost = len(np.unique(hit[is_lost & ~is_decoy])) - len(np.unique(hit[is_lost & is_decoy]))
    return lost if lost >= least else 0
