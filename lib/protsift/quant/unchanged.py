"""Where the unchanged proteins are, among the changes between two conditions that are not yet scaled.

They need not be the most. They form a spike that is as narrow as their standard errors, while real changes
differ in size. So the changes are fitted as a spike plus a smooth rest, and the spike goes where the
likelihood is highest. Results are rounded, since their last digits depend on the processor.
"""

from typing import NamedTuple

import numpy as np

from protsift.arrays import Floats

FEWEST_PROTEINS = 10  # that can show a common ratio
TOO_FEW = "The conditions have too few proteins in common for robust normalisation"
_MOST_PROTEINS = 1500  # more would not move the spike to another place
_SMOOTH = 0.4  # the rest is normal curves that are so far apart, and so wide beside the error, in log2
_LEAST_ERROR = 0.05  # even unchanged proteins differ by so much
_REACH = 8  # from the median. A change beyond counts as if it were there
_BROAD_MIDDLE = 3  # to each side
_LEAST_SHARE = 0.15  # of the proteins. Fewer that move together may be a complex
OF_CHANGED = 0.3  # the density of a changed protein beside the spike, where a standard normal's peak is 1
_USUAL_LOADING = 2  # in log2. A spike that needs so much more scaling than another may well be the enriched
_PLACES = 3  # that are tried
_UNLIKELY, _ABOUT_AS_WELL = 3, 0.3  # a rival is behind by less log likelihood, or by less of the best's gain
_STEPS = 20


def too_few_in_common(common: int, proteins: int) -> bool:
    """The few proteins that a clean control has may be binders that leak. A small panel has no others."""
    return common < min(FEWEST_PROTEINS, proteins / 2)


class Centre(NamedTuple):
    change: float  # the log2 change that stands for none
    is_spike: bool  # else it is the median of a broad middle, as between two tissues
    gain: float = 0  # what the spike adds to the log likelihood. That counts more where it holds over half


def centres_of_changes(changes: Floats, variances: Floats, at_equal_loading: float = 0) -> list[Centre]:
    """The best, and a second if it fits about as well. A place that needs less scaling is preferred."""
    if len(changes) < FEWEST_PROTEINS:
        return [Centre(float(np.median(changes)) if len(changes) else 0.0, False)]
    order = np.lexsort((variances.round(9), changes.round(9)))
    middle = changes[order[len(order) // 2]]
    changes = np.clip(changes[order], middle - _REACH, middle + _REACH)
    variances = variances[order] + _LEAST_ERROR**2
    some = slice(None, None, 1 + len(order) // _MOST_PROTEINS)
    mixture = _Mixture(changes[some], variances[some])
    found = list(map(mixture.with_spike, mixture.likely_places(at_equal_loading)))
    least_scaling = min((abs(one.change - at_equal_loading) for one in found if one.gain > 0), default=np.inf)

    def merit(centre: Centre) -> float:
        scaling = abs(centre.change - at_equal_loading)
        return centre.gain / (1 + max(scaling - least_scaling - _USUAL_LOADING, 0) ** 2) - scaling

    broad = max(found, key=merit).change
    for _ in range(_STEPS):
        first, last = np.searchsorted(changes, [broad - _BROAD_MIDDLE, broad + _BROAD_MIDDLE])
        broad = (changes[(first + last - 1) // 2] + changes[(first + last) // 2]) / 2
    plain = Centre(round(float(broad), 7), False)
    found = [one for one in found if one.gain > 0 or merit(one) > merit(plain)]
    best, *others = sorted([*found, plain], key=merit, reverse=True)
    least = merit(best) - max(_UNLIKELY, _ABOUT_AS_WELL * merit(best))
    rivals = [one for one in others if merit(one) > least and abs(one.change - best.change) > _SMOOTH]
    return [
        one._replace(change=_nearest_peak(changes, variances, one.change)) if one.is_spike else one
        for one in (best, *rivals[:1])
    ]


class _Mixture:
    """Fitted by expectation and maximisation (Dempster 1977), at first without a spike."""

    def __init__(self, changes: Floats, variances: Floats) -> None:
        self._changes, self._variances = changes, variances
        steps = np.rint(changes / _SMOOTH)
        places = _SMOOTH * np.unique([steps - 1, steps, steps + 1])
        self._curves = _normal(changes - places[:, None], variances + _SMOOTH**2)
        self._shares = self._curves.sum(axis=1) / self._curves.sum()
        for _ in range(_STEPS):
            self._shares *= self._curves @ (1 / (self._shares @ self._curves)) / len(changes)
        self._smooth = self._shares @ self._curves

    def likely_places(self, at_equal_loading: float) -> list[float]:
        """Those where a small spike adds most to the smooth fit."""
        places = self._changes[np.linspace(0, len(self._changes) - 1, 42).astype(int)[1:-1]]
        spikes = _normal(self._changes - places[:, None], self._variances)
        gains = np.log1p(_LEAST_SHARE * (spikes / self._smooth - 1)).sum(axis=1)
        gains = (gains - np.abs(places - at_equal_loading)).round(6)
        is_peak = (np.diff(gains, prepend=-np.inf) >= 0) & (np.diff(gains, append=-np.inf) <= 0)
        places, gains, found = places[is_peak], gains[is_peak], list[float]()
        while len(found) < _PLACES and len(places):
            found.append(float(places[gains.argmax()]))
            is_apart = np.abs(places - found[-1]) > _SMOOTH
            places, gains = places[is_apart], gains[is_apart]
        return found

    def with_spike(self, centre: float) -> Centre:
        """Where a spike ends that starts here."""
        share, shares = 0.5, self._shares
        for _ in range(_STEPS):
            spike = share * _normal(self._changes - centre, self._variances)
            both = spike + (1 - share) * (shares @ self._curves)
            centre = float(np.average(self._changes, weights=spike / both / self._variances))
            share, shares = max((spike / both).mean(), _LEAST_SHARE), shares * (self._curves @ (1 / both))
            shares /= shares.sum()
        gain = np.log(both / self._smooth).sum() - 2  # for its two parameters (Akaike)
        return Centre(round(centre, 6), True, round(float(2 * share * gain), 4))


def _nearest_peak(changes: Floats, variances: Floats, centre: float) -> float:
    """Each step weighs a change by its precision, and by the chance that it is none."""
    for _ in range(_STEPS):
        density = _normal(changes - centre, variances)
        weights = density / (density + OF_CHANGED) / variances
        centre, before = float(np.average(changes, weights=weights)), centre
        if abs(centre - before) < 1e-4:
            break
    return round(centre, 7)


def _normal(distances: Floats, variances: Floats) -> Floats:
    """The density, times the root of 2π. It is never quite 0."""
    return np.asarray(np.exp(-np.minimum(distances**2 / (2 * variances), 200)) / np.sqrt(variances))
