"""What the missing values say about a change.

A weak ion is more often missing, along a logistic curve that the replicates show (Li and Smyth 2023):

    logit P(measured) = the condition's intercept + slope · log2 intensity + spread · u

`u` is the ion's own, since some ions are found more easily than others of the same intensity. How often a
row's ions were measured on each side of a contrast then gives a likelihood of its change. Nothing is imputed.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix
from protsift.core.parallel import in_parallel
from protsift.quant.contrasts import Contrast
from protsift.quant.rollup import Parts, Values
from protsift.stats import Estimate, ratio, z_of

_BY_ACCIDENT = 0.001  # the share of values that are missing, or present, whatever the abundance
_U = np.linspace(-8, 8, 25)
_SHARES_OF_U = (1 + _U**2 / 4) ** -2.5 / ((1 + _U**2 / 4) ** -2.5).sum()  # Student's t: its tails are long
_MOST_REPLICATES = 24  # of a side. With more, what else differs between the sides matters more than chance
_LEVEL_STEP = _COUNT_STEP = 0.25  # ions that are equal to within these share their likelihood
_STEP, _NONE = 0.5, 24
_CHANGES = _STEP * np.arange(-_NONE, _NONE + 1)  # the log2 changes at which the likelihood is worked out
_STEPS = 50
_MOST_KEPT = 3_000_000  # ions of the sides that are remembered
_VALUES_AT_ONCE = 30_000  # these stay in the processor's cache

# Standard deviations, in log2.
_USUAL_CHANGE = 4.0  # of a weak prior, which keeps a change finite
_OWN_CHANGE = 2.0  # of an ion that comes or goes by itself
_DEPTH = 0.3  # of how much deeper one side was measured than the curve says

_FEWEST_IONS = 20  # that count as much as the guess that a tenth come or go by themselves
_UNLIKELY = np.log(20)  # a change that is so much less likely than the best is ruled out
_CLEAR, _TRUST = 3, 10  # the z of a measured change that shows the slope, and the weight of the curve's own
_NO_STRAYS = 10  # so many are too many to be strays
_CHANCE_OF_A_STRAY = 0.04  # which is a wrong match or a wrong peak
_COST_OF_A_STRAY = 3  # in squared standard errors


class Curve(NamedTuple):
    """The chance that an ion is measured."""

    intercepts: Floats  # per cell, which is a condition in one plex
    slope: float
    spread: float

    @classmethod
    def fitted(cls, values: Values, cell: Ints) -> "Curve":
        """From how many of a `cell`'s samples have each ion, so that no true change is taken for chance.

        The steps are those of Berndt et al. 1974. Weak priors serve a study that shows too little.
        """
        own = arrays.group_ids(values.ion, cell[values.sample])
        levels, sizes = arrays.group_mean(own, values.log2), np.bincount(cell)
        cells, most = cell[values.sample[arrays.one_of_each(own)]], np.minimum(sizes, _MOST_REPLICATES)
        scaled, middle = -(-np.bincount(own) * most[cells] // sizes[cells]), np.median(levels)
        (cells, times, steps), kind = _distinct(cells, scaled, _in_steps(levels - middle, _LEVEL_STEP))
        ions, level, seen, n = np.bincount(kind), steps * _LEVEL_STEP, times[:, None], most[cells, None]

        # The intercepts, then the logs of the slope and the spread.
        found = usual = np.append(np.full(len(sizes), 2.0), [0, 0.4])
        prior = np.diag(np.append(np.ones(len(sizes)), [4, 4]))
        prior[:-2, :-2] -= 0.9 / len(sizes)  # the intercepts are close to each other, wherever they are
        in_cell = arrays.incidence(np.arange(len(cells)), cells, (len(cells), len(sizes)))
        for _ in range(_STEPS):
            slope, spread = np.exp(found[-2:])
            p = _chance((found[cells] + slope * level)[:, None], spread)
            as_seen, never = _SHARES_OF_U * p**seen * (1 - p) ** (n - seen), _SHARES_OF_U * (1 - p) ** n
            # An ion that no sample of the cell has is not known, so the likelihood is that among the others.
            by_u = as_seen / as_seen.sum(axis=1, keepdims=True) * (seen / p - (n - seen) / (1 - p))
            by_u -= never / (1 - never.sum(axis=1, keepdims=True)) * n / (1 - p)
            by_u *= (p - _BY_ACCIDENT) * (1 - _BY_ACCIDENT - p)
            of_logit = by_u.sum(axis=1, keepdims=True)
            of_shape = np.column_stack([of_logit[:, 0] * slope * level, spread * (by_u * _U).sum(axis=1)])
            scores = sparse.hstack([in_cell * of_logit, sparse.csr_array(of_shape)], "csr")
            information = (scores.T @ (scores * ions[:, None])).toarray() + prior
            step = np.linalg.solve(information, ions @ scores - prior @ (found - usual))
            found = (found + step / max(1, np.abs(step).max())).round(6)  # more depends on the processor
            if np.abs(step).max() < 0.01:
                break
        slope, spread = np.exp(found[-2:])
        return cls(found[:-2] - slope * middle, float(slope), float(spread))


class Missing(NamedTuple):
    """What the missing values say about each row's change."""

    estimate: Estimate  # its variance is infinite where they say nothing
    strays: Floats  # how many it takes to explain the values of one side. Values that repeat count more

    def at_the_scale_of(self, measured: Estimate, among: Bools) -> "Missing":
        """The curve's slope is that between ions, and one ion's may be steeper. Measured changes show it.

        They cannot show that it is flatter, since a row that vanishes has no measured change.
        """
        change, variance, degrees = self.estimate
        rows = among & (measured.change**2 > _CLEAR**2 * measured.variance) & (self.strays > _NO_STRAYS)
        x, y, weights = measured.change[rows], change[rows], 1 / variance[rows]
        steeper = max(((weights * x * y).sum() + _TRUST) / ((weights * x * x).sum() + _TRUST), 1)
        return self._replace(estimate=Estimate(change / steeper, variance / steeper**2, degrees))

    def joined(self, measured: Estimate, of_replicates: Floats) -> tuple[Estimate, Bools]:
        """The mean with what was `measured`, by their precisions. Both share the variance `of_replicates`.

        The few values of one side may be strays. So they can move the p-value of the missing ones only so
        far, in either direction. Also returned is which rows rest on the missing values alone.
        """
        change, variance, degrees = self.estimate
        own = np.maximum(measured.variance - of_replicates, 0)
        weight = own / (own + variance)
        total = measured.variance - weight * own
        share = weight * (1 - weight) * own / total
        both = Estimate(
            measured.change + np.nan_to_num(weight) * (change - measured.change),
            total,
            1 / ((1 - share) ** 2 / measured.degrees + share**2 / degrees),  # Satterthwaite
        )
        unmeasured = Estimate(change, variance + of_replicates, degrees)
        says_nothing = Estimate(*np.full((3, len(change)), np.nan))
        both = both.where(~np.isnan(measured.change), unmeasured.where(variance < np.inf, says_nothing))

        without_them = np.where(change * both.change > 0, unmeasured.log_p(), 0)
        by_strays = without_them + np.log(_CHANCE_OF_A_STRAY) * self.strays.clip(1, 1e4)
        both = _with_z(both.change, z_of(by_strays)).where(by_strays > both.log_p(), both)
        alone = self.alone(of_replicates)
        is_alone = alone.log_p() < both.log_p() - 1e-9
        return alone.where(is_alone, both), is_alone | (np.isnan(measured.change) & (variance < np.inf))

    def alone(self, of_replicates: Floats) -> Estimate:
        """If the values of one side are strays. Each of them costs some of the evidence."""
        change, variance, degrees = self.estimate
        square = change**2 / (variance + of_replicates) - _COST_OF_A_STRAY * self.strays
        return _with_z(change, np.sqrt(np.maximum(square, 0)))._replace(degrees=degrees)


def _with_z(change: Floats, z: Floats) -> Estimate:
    variance = np.where((z > 0) & (change != 0), ratio(change, z) ** 2, np.inf)
    return Estimate(change, variance, np.full(len(z), np.inf))


class Detection:
    """Which ions of some rows were measured in which samples."""

    def __init__(self, values: Values, shifts: Floats, ions: Matrix, cell: Ints, parts: Parts) -> None:
        """`values` are as measured, and `shifts` scale their samples. `ions` is row by ion."""
        self._parts = parts
        self._curve = Curve.fitted(values, cell)
        self._logits = self._curve.intercepts[cell] + self._curve.slope * shifts  # at a scaled level of 0
        layout = values.sample, np.append(0, np.cumsum(values.sizes)).astype(values.sample.dtype)
        shape = len(values.sizes), values.samples
        self._seen = sparse.csr_array((np.ones(len(values.log2)), *layout), shape)
        self._log2 = sparse.csr_array((values.log2, *layout), shape)
        self._shifts, self._ions = shifts, sparse.csr_array(ions, dtype=float)
        self._sides: dict[bytes, _Side] = {}  # a condition's serves many contrasts
        self._counts = (self._ions @ self._seen).toarray().T  # sample by row

    def of(self, contrast: Contrast, weights: Floats, centre: float, unchanged: Bools) -> Missing:
        """The evidence on the sum of the contrast's samples with these `weights`, less a `centre`.

        The samples whose weights have one sign are a side, so the sides are alike in blocks and other terms.
        The `unchanged` rows are known by their measured values, and calibrate the evidence.
        """
        size = weights[weights > 0].sum()
        a, b = sides = [self._side(contrast, np.maximum(sign * weights, 0) / size) for sign in (-1, 1)]
        is_known = (a.seen + b.seen > 0) & (a.possible * b.possible > 0)
        rows = np.flatnonzero(self._ions @ (is_known & (a.seen + b.seen < a.possible + b.possible)))
        strays = np.array([self._ions @ side.strays for side in sides])
        change, variance, degrees = np.zeros(len(unchanged)), *np.full((2, len(unchanged)), np.inf)
        if len(rows):
            likelihood = _Likelihood(self._curve, a, b, is_known)
            logs = likelihood.of_rows(self._ions[rows], centre / size, unchanged @ self._ions)
            dispersion = self._dispersion(contrast, weights / size, sides, rows)
            only_in = np.diff(np.sign(strays[:, rows]), axis=0)[0]
            change[rows], variance[rows] = _as_normal(logs / dispersion[:, None], only_in)
            with np.errstate(divide="ignore"):
                degrees[rows] = contrast.degrees / (1 - 1 / dispersion) ** 2
        return Missing(Estimate(size * change, size**2 * variance, degrees), strays.min(axis=0))

    def _side(self, contrast: Contrast, weights: Floats) -> "_Side":
        """`weights` are per sample of the contrast, and add up to 1."""
        replicates = 1 / (contrast.model.replicates.sums(weights) ** 2).sum()
        of_samples = np.bincount(contrast.samples, weights * replicates, len(self._shifts))
        if (key := of_samples.tobytes()) not in self._sides:
            if len(self._sides) * self._seen.shape[0] > _MOST_KEPT:
                self._sides.clear()
            seen, possible = self._seen @ of_samples, self._parts.of_ions @ (self._parts.samples @ of_samples)
            self._sides[key] = _Side(
                seen=seen.round(6),
                possible=np.maximum(seen, possible).round(6),
                replicates=replicates,
                levels=self._log2 @ of_samples - self._seen @ (of_samples * self._shifts),
                logit=float(np.average(self._logits, weights=of_samples)),
            )
        return self._sides[key]

    def _dispersion(self, contrast: Contrast, weights: Floats, sides: list["_Side"], rows: Ints) -> Floats:
        """How many times more the rows' numbers of ions vary between replicates than if each ion were alone.

        A keratin may have all its ions in one sample, and none in the others.
        """
        by_chance = self._ions[rows] @ sum(
            ratio(
                side.seen * (side.possible - side.seen), np.maximum(side.possible - 1, 0) * side.replicates**2
            )
            for side in sides
        )
        model, counts = contrast.model, self._counts[np.ix_(contrast.samples, rows)]
        fit = model.fit(counts, np.ones(counts.shape), np.ones(len(model.replicates)))
        depths = ratio(fit.residuals.sum(axis=1, keepdims=True), by_chance.sum())  # some have more of any ion
        squares = ratio((fit.residuals - depths * by_chance) ** 2, fit.freedom.round(6))
        variance = (model.replicates.sums(weights)[:, None] ** 2 * squares).sum(axis=0)
        times = np.maximum(ratio(variance, by_chance).round(6), 1)
        return np.asarray(times - 1 + 1 / times)  # a small excess is mostly chance


class _Side(NamedTuple):
    """The arrays are per ion. They count the samples by their weights, so that a replicate is about 1."""

    seen: Floats
    possible: Floats  # the replicates that have the ion's plex or fraction
    replicates: float
    levels: Floats  # the sum of the scaled log2 intensities
    logit: float  # of being measured, at a level of 0

    @property
    def strays(self) -> Floats:
        """An ion that every replicate has is as good as never a stray."""
        return np.asarray(self.seen / np.maximum(1 - ratio(self.seen, self.possible), 1e-4))


class _Likelihood:
    """That of a change, by the missing values alone. Ions that are alike are one kind."""

    def __init__(self, curve: Curve, a: _Side, b: _Side, is_known: Bools) -> None:
        self._curve, self._logits = curve, (a.logit, b.logit)
        # An ion that both sides often lack is at its limit there, or is kept away by something else.
        shares = np.array([ratio(side.seen, side.possible) for side in (a, b)])
        fuller = np.where(
            shares[0] == shares[1], max(self._logits), np.take(self._logits, shares.argmax(axis=0))
        )
        at_limit = (special.logit(shares.max(axis=0)) - fuller) / curve.slope
        level = np.minimum(ratio(a.levels + b.levels, a.seen + b.seen), at_limit)
        keys = [_in_steps(np.where(is_known, level, 0), _LEVEL_STEP)]
        for side in (a, b):
            most = np.minimum(side.possible, _MOST_REPLICATES)
            seen = _in_steps(ratio(side.seen, side.possible) * most, _COUNT_STEP)
            keys += [np.maximum(seen, side.seen > 0), np.maximum(_in_steps(most, _COUNT_STEP), 1)]
        (steps, *counts), kind = _distinct(*(key[is_known] for key in keys))
        self._level, self._counts = _LEVEL_STEP * steps[:, None], _COUNT_STEP * np.array(counts)[:, :, None]
        self._kinds = arrays.incidence(np.flatnonzero(is_known), kind, (len(is_known), len(steps)))

    def of_rows(self, ions: Matrix, centre: float, unchanged: Floats) -> Floats:
        """Row by the _CHANGES from the `centre`: the log likelihood, less that of no change.

        The `unchanged` ions show two things. One side may have been measured less deeply than the curve says.
        And some ions come or go by themselves, as where another ion hides them on one side.
        """
        from scipy.ndimage import gaussian_filter1d  # slow to import, and counts do not need it

        times = unchanged @ self._kinds
        close_by = self._at(centre + np.array([-_STEP, 0, _STEP]))
        below, at, above = (times[:, None] * np.log(close_by)).sum(axis=0)
        curvature = max(2 * at - above - below, 0) + (_STEP / _DEPTH) ** 2
        centre = round(centre + _STEP * (above - below) / (2 * curvature), 6)

        chances = self._at(centre + _CHANGES)
        by_itself, share = gaussian_filter1d(chances, _OWN_CHANGE / _STEP, mode="nearest"), 0.1
        for _ in range(_STEPS):
            odds = share / (1 - share) * by_itself[:, _NONE] / chances[:, _NONE]
            share = ((times * odds / (1 + odds)).sum() + 0.1 * _FEWEST_IONS) / (times.sum() + _FEWEST_IONS)
        logs = np.log((1 - share) * chances + share * by_itself)
        return np.asarray(ions @ self._kinds @ (logs - logs[:, [_NONE]]).round(7))

    def _at(self, changes: Floats) -> Floats:
        """Kind by change: the chance of its values being measured as they were, given that any was."""
        pieces = np.array_split(changes, 1 + len(changes) * self._level.size * len(_U) // _VALUES_AT_ONCE)
        return np.vstack(
            in_parallel(partial(self._at_some, own[:, None, None]) for own in pieces if len(own))
        ).T

    def _at_some(self, changes: Floats) -> Floats:
        seen_a, possible_a, seen_b, possible_b = self._counts
        level_a = self._level - changes * seen_b / (seen_a + seen_b)  # the measured values keep their mean
        as_seen, never = np.zeros((2, *level_a.shape[:2], len(_U)))
        for logit, level, seen, possible in (
            (self._logits[0], level_a, seen_a, possible_a),
            (self._logits[1], level_a + changes, seen_b, possible_b),
        ):
            p = _chance(logit + self._curve.slope * level, self._curve.spread)
            never += possible * np.log(1 - p)
            as_seen += seen * np.log(p / (1 - p))
        as_seen, never = (
            np.einsum("cku,u->ck", np.exp(own), _SHARES_OF_U) for own in (as_seen + never, never)
        )
        return np.asarray(as_seen / (1 - never))


def _as_normal(logs: Floats, only_in: Floats) -> tuple[Floats, Floats]:
    """Each row's change and its variance, such that a normal curve gives the same evidence against 0.

    `logs` is the log likelihood at the _CHANGES. Where a row is `only_in` A (-1) or B (1), that rises for
    ever. Its change is then the least that is not ruled out, and p is the chance of no value on one side.
    """
    rows, posterior = np.arange(len(logs)), logs - _CHANGES**2 / (2 * _USUAL_CHANGE**2)
    best = np.clip(posterior.round(6).argmax(axis=1), 1, len(_CHANGES) - 2)
    below, at, above = (posterior[rows, best + step] for step in (-1, 0, 1))
    curvature = np.maximum(2 * at - above - below, 1e-9)
    moved = np.clip((above - below) / (2 * curvature), -1, 1)
    change, gain = _CHANGES[best] + _STEP * moved, at + moved * (above - below - curvature * moved) / 2
    variance = np.where(best == _NONE, _STEP**2 / curvature, change**2 / np.maximum(2 * gain, 1e-9))

    rising = np.maximum.accumulate(
        np.where(only_in[:, None] > 0, logs[:, _NONE:], logs[:, _NONE::-1]), axis=1
    )
    enough = rising[:, -1] - np.minimum(_UNLIKELY, rising[:, -1] / 2)
    first = np.maximum((rising >= enough[:, None]).argmax(axis=1), 1)
    before, after = rising[rows, first - 1], rising[rows, first]
    bound = only_in * _STEP * (first - ratio(after - enough, after - before))
    of_bound = bound**2 / np.maximum(z_of(-rising[:, -1]) ** 2, 1e-9)
    return np.where(only_in != 0, bound, change), np.where(only_in != 0, of_bound, variance)


def _chance(logit: Floats, spread: float) -> Floats:
    """Of being measured. The last axis is that of u."""
    odds_against = np.exp(-logit.clip(-200, 200)) * np.exp(-spread * _U)
    return np.asarray(_BY_ACCIDENT + (1 - 2 * _BY_ACCIDENT) / (1 + odds_against))


def _in_steps(values: Floats, step: float) -> Ints:
    return np.asarray(np.rint((values / step).round(6)).astype(np.int64))


def _distinct(*keys: Ints) -> tuple[list[Ints], Ints]:
    """The distinct combinations of the keys, and the place of each item among them."""
    kind = arrays.group_ids(*(key - key.min() for key in keys))
    first = arrays.one_of_each(kind)
    return [key[first] for key in keys], kind
