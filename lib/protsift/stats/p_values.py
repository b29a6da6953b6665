"""P-values as logarithms, which stay accurate in the far tail."""

import numpy as np
from scipy import special

from protsift.arrays import Floats

_LOG2 = float(np.log(2))
_SMALLEST = 1e-300


def p_of(log_p: Floats) -> Floats:
    """The p-values themselves, for a table. None is 0."""
    return np.asarray(np.maximum(np.exp(log_p), np.finfo(float).tiny))


def log_f_tail(f: Floats, tested: Floats | float, residual: Floats | float) -> Floats:
    """log P(F > f), with these degrees of freedom."""
    a, b, x = np.broadcast_arrays(residual / 2, tested / 2, residual / (residual + tested * f))
    p = special.betainc(a, b, x)
    log_p = np.log(np.maximum(p, _SMALLEST))
    far = p < _SMALLEST  # there the series of the incomplete beta function is as good as geometric
    a, b, x = a[far], b[far], x[far]
    first_term = a * np.log(x) + b * np.log1p(-x) - np.log(a) - special.betaln(a, b)
    log_p[far] = first_term - np.log1p(-x * (a + b) / (a + 1))
    return np.asarray(log_p)


def log_chi2_tail(x: Floats, degrees: int) -> Floats:
    """log P(χ² > x)."""
    if degrees == 1:
        return log_p_of(np.sqrt(x))
    a, half = degrees / 2, x / 2
    p = special.gammaincc(a, half)
    log_p = np.log(np.maximum(p, _SMALLEST))
    half = half[p < _SMALLEST]  # as above
    first_term = (a - 1) * np.log(half) - half - special.gammaln(a)
    log_p[p < _SMALLEST] = first_term - np.log1p((1 - a) / half)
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
