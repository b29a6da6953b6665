"""Whether rows that have one run's name, but different origins, are from one run. The hits show it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.psms import chimeras, columns
from protsift.psms.sure import sure_hits

FEWEST_CASES = 10
_CLASHING = 0.2  # of the spectra that two origins are sure of; two searches of one run differ on far fewer
_FEWEST_CLASHES = 5
_LEAST_OVERLAP = 0.05  # of the shared spectra that one is sure of; searches of two databases have less
_BEST_SHARE = 0.25
_TOLERANCES = {"retention_time_sec": 0.011, "observed_mz": 0.02, "intensity": 1e-6}


@dataclass(frozen=True)
class Witness:
    """One engine's first-ranked hits under one run's name. An `origin` is a code for each of them."""

    psms: pd.DataFrame
    is_decoy: Bools

    def one_run(self, origin: Ints, may_be_ranks: bool) -> bool | None:
        """None where the hits do not show it. Files of a chimeric search's ranks clash, yet are one run."""
        shared, clashing = self._sure_of_the_same_spectra(origin)
        if shared and clashing <= _CLASHING * shared:
            return True
        if not self._has_spectrum.any():
            return self._measured_alike(origin, "intensity")
        if (same_times := self._measured_alike(origin, "retention_time_sec")) is not None:
            return same_times
        if self._measured_alike(origin, "observed_mz"):
            return True
        is_contested = _distinct_per(self._place, origin)[self._place] > 1
        contested = len(np.unique(self._place[self._is_sure & is_contested]))
        if clashing < max(_FEWEST_CLASHES, _LEAST_OVERLAP * contested):
            return None
        return may_be_ranks and self._has_only_further_hits(origin)

    def _has_only_further_hits(self, origin: Ints) -> bool:
        """Whether one origin has all the spectra, and each other clearly fewer, like files of later ranks."""
        *others, most = np.sort(_distinct_per(origin, self._place))
        return bool(most == len(np.unique(self._place)) and max(others, default=0) <= 0.8 * most)

    def has_two_times_per_scan(self) -> bool:
        """Not for filtered results, in which the time may be a feature's and not the scan's."""
        if columns.flags(self.psms, "prefiltered").any():
            return False
        return self._measured_alike(columns.peptide_codes(self.psms)[0], "retention_time_sec") is False

    def clashes(self) -> int:
        """How many sure targets share their spectrum with another one. 0 unless that is the rule."""
        sure = self.psms[self._is_confident & self._is_sure]
        spectrum = columns.spectrum_ids(sure)
        order = np.lexsort((-columns.numbers(sure, "score"), spectrum))
        is_second = np.empty(len(sure), dtype=bool)
        is_second[order] = ~arrays.run_starts(spectrum[order])
        if len(np.unique(spectrum[is_second])) < FEWEST_CASES:  # a mass fingerprint is one spectrum
            return 0
        everyone = np.ones(len(sure), dtype=bool)
        second = chimeras.lost_second_peptides(sure, everyone, ~everyone, is_second)
        return second if second >= _CLASHING / 2 * len(sure) else 0

    @cached_property
    def _has_spectrum(self) -> Bools:
        named = (columns.integers(self.psms, "scan", -1) >= 0) | (self.psms["spectrum"] != "").to_numpy()
        return np.asarray(named & ~columns.flags(self.psms, "spectra_unknown"))

    @cached_property
    def _place(self) -> Ints:
        """Where two origins can be compared: a spectrum, or without one an ion."""
        scan, native = columns.integers(self.psms, "scan", -1), arrays.encode(self.psms["spectrum"])[0]
        ion = columns.peptide_codes(self.psms, "ion")[0]
        return arrays.group_ids(scan, np.where(scan < 0, native, -1), np.where(self._has_spectrum, -1, ion))

    @cached_property
    def _is_confident(self) -> Bools:
        return sure_hits(self.psms, self.is_decoy)

    @cached_property
    def _is_sure(self) -> Bools:
        """Where nothing tells the chance of error, the best scores serve to compare two origins."""
        is_sure, score = self._is_confident, columns.numbers(self.psms, "score")
        if not is_sure.any() and not self.is_decoy.any() and not np.isnan(score).all():
            is_sure = score >= np.nanquantile(score, 1 - _BEST_SHARE, method="lower")
        return is_sure & ~self.is_decoy & self._has_spectrum

    def _sure_of_the_same_spectra(self, origin: Ints) -> tuple[int, int]:
        """Of how many spectra several origins are sure, and on how many of those they differ."""
        place, origin = self._place[self._is_sure], origin[self._is_sure]
        if not len(place):
            return 0, 0
        hit = arrays.group_ids(place, columns.peptide_codes(self.psms)[0][self._is_sure])
        origins, finders = _distinct_per(place, origin), _distinct_per(hit, origin)
        is_agreed = np.bincount(place, finders[hit] == origins[place]) > 0
        return int((origins > 1).sum()), int(((origins > 1) & ~is_agreed).sum())

    def _measured_alike(self, origin: Ints, column: str) -> bool | None:
        """Whether the origins give one value for one place. A column that hardly varies shows nothing."""
        values: Floats = columns.numbers(self.psms, column)
        rows = np.flatnonzero(values > 0)
        if len(rows) < FEWEST_CASES:
            return None
        rows = rows[np.unique(arrays.group_ids(self._place[rows], origin[rows]), return_index=True)[1]]
        place, values = self._place[rows], values[rows]
        is_shared = np.bincount(place) > 1
        highest, lowest = (sign * arrays.group_max(place, sign * values)[is_shared] for sign in (1, -1))
        if len(np.unique(highest)) < max(FEWEST_CASES, len(highest) / 10):
            return None
        return bool(np.mean(highest - lowest > _TOLERANCES[column]) <= _CLASHING)


def _distinct_per(group: Ints, values: Ints) -> Ints:
    return np.bincount(group[np.unique(arrays.group_ids(group, values), return_index=True)[1]])
