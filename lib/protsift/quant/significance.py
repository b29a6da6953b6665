"""Tests of one row of counts between two conditions. All work in log p, to stay accurate in the far tail."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from protsift import arrays
from protsift.arrays import Bools, Floats

PRIOR_DEGREES = 6
NEIGHBOURS = 101
_LOG2 = float(np.log(2))


def fisher(a: Floats, b: Floats, total_a: float, total_b: float) -> Floats:
    """Fisher's two-sided exact test of each a / total_a against b / total_b."""
    first, both = np.rint(a).astype(np.int64), (np.rint(a) + np.rint(b)).astype(np.int64)
    size_a, size_b = (
        max(round(total_a), first.max(initial=0)),
        max(round(total_b), (both - first).max(initial=0)),
    )
    log_p = np.zeros(len(first))
    for rows in arrays.split_by(both):  # rows with one sum share one hypergeometric distribution
        drawn = int(both[rows[0]])
        x = np.arange(max(0, drawn - size_b), min(drawn, size_a), dtype=float)
        steps = np.log((size_a - x) * (drawn - x) / ((x + 1) * (size_b - drawn + x + 1)))
        log_mass = np.concatenate([[0], np.cumsum(steps)])
        rising = np.sort(log_mass)
        tails = np.logaddexp.accumulate(rising)
        observed = log_mass[first[rows] - max(0, drawn - size_b)]
        log_p[rows] = tails[np.searchsorted(rising, observed + 1e-7, side="right") - 1] - tails[-1]
    return log_p


@dataclass(frozen=True)
class PoissonFit:
    """A rate per condition for each row, with the samples' sizes as offset (QuasiTel; Li 2010)."""

    gain: Floats  # in deviance, over one rate for both
    deviance: Floats
    residuals: Floats  # Pearson's, row by sample
    degrees: int
    total: Floats

    @classmethod
    def of(cls, counts: Floats, sizes: Floats, in_b: Bools) -> "PoissonFit":
        pooled = np.column_stack([counts[:, ~in_b].sum(axis=1), counts[:, in_b].sum(axis=1)])
        size = np.array([sizes[~in_b].sum(), sizes[in_b].sum()])
        total = pooled.sum(axis=1)
        fitted = (pooled / size)[:, in_b.astype(int)] * sizes
        return cls(
            gain=np.maximum(2 * special.kl_div(pooled, np.outer(total, size / size.sum())).sum(axis=1), 0),
            deviance=np.maximum(2 * special.kl_div(counts, fitted).sum(axis=1), 0),
            residuals=np.divide(
                counts - fitted, np.sqrt(fitted), out=np.zeros_like(fitted), where=fitted > 0
            ),
            degrees=len(sizes) - 2,
            total=total,
        )


def quasi_poisson(fit: PoissonFit) -> Floats:
    """The F test on the deviance, with each row's own dispersion by Pearson's residuals."""
    return _log_f_tail(fit.gain, (fit.residuals**2).sum(axis=1) / fit.degrees, fit.degrees)


def moderated(fit: PoissonFit) -> Floats:
    """The F test with a dispersion shrunk toward that of similar rows, and never bolder than Poisson."""
    own = fit.deviance / fit.degrees
    degrees = fit.degrees + PRIOR_DEGREES
    shrunk = (fit.deviance + PRIOR_DEGREES * _neighbours_mean(own, fit.total)) / degrees
    return np.maximum(_log_f_tail(fit.gain, shrunk, degrees), log_p_of(np.sqrt(fit.gain)))


def _neighbours_mean(values: Floats, total: Floats) -> Floats:
    """The mean over the rows nearest in rank of total. Rows of equal total share their places."""
    _, level, rows = np.unique(total, return_inverse=True, return_counts=True)
    edges = np.concatenate([[0], np.cumsum(rows)])
    sums = np.concatenate([[0], np.cumsum(np.bincount(level, values))])
    width = min(NEIGHBOURS, len(values))
    start = np.clip((edges[:-1] + edges[1:] - width) / 2, 0, len(values) - width)
    return np.asarray(
        ((np.interp(start + width, edges, sums) - np.interp(start, edges, sums)) / max(width, 1))[level]
    )


def _log_f_tail(gain: Floats, dispersion: Floats, degrees: int) -> Floats:
    """log P(F > gain / dispersion), on 1 and `degrees` degrees of freedom."""
    spread = degrees * np.maximum(dispersion, 1e-12)
    x, half = spread / (spread + np.where(gain > 1e-11, gain, 0)), degrees / 2
    p = special.betainc(half, 0.5, x)
    log_p = np.log(np.maximum(p, 1e-300))
    far = p < 1e-300  # there the incomplete beta function is taken from its series
    x = x[far]
    series = 0.5 * np.log1p(-x) + np.log(special.hyp2f1(half + 0.5, 1, half + 1, x))
    log_p[far] = half * np.log(x) + series - np.log(half) - special.betaln(half, 0.5)
    return np.asarray(log_p)


def z_of(log_p: Floats) -> Floats:
    """Φ⁻¹(1 − p/2)."""
    return np.asarray(np.maximum(-special.ndtri_exp(np.minimum(log_p, 0) - _LOG2), 0))


def log_p_of(z: Floats) -> Floats:
    """log 2 (1 − Φ(|z|))."""
    return np.asarray(np.minimum(_LOG2 + special.log_ndtr(-np.abs(z)), 0))


def benjamini_hochberg(log_p: Floats) -> Floats:
    """The logs of the adjusted p-values, in the order given."""
    order = np.argsort(log_p, kind="stable")
    scaled = log_p[order] + np.log(len(order) / np.arange(1, len(order) + 1))
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(np.minimum.accumulate(scaled[::-1])[::-1], 0)
    return adjusted
