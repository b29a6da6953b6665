"""The model matrix of a design's terms, and the effects that are tested in it.

An effect is a weighted sum of the matrix's rows, and so does not depend on how a factor is coded. A main
effect is the mean over the levels of the factors that it is crossed with, at the mean of each covariate.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.messages import InputError
from protsift.design.formula import Column, Term


class Effect(NamedTuple):
    """What one test asks: mostly one difference, or else whether there is any among several."""

    term: str  # such as condition, genotype:drug or age
    compared: tuple[str, ...]  # the names of A and B, or of more
    weights: Floats  # difference by column of the matrix. Each is from the first of the compared
    sides: list[Bools]  # for each of the compared, its samples
    scale: float  # the effect is this times what its weights give, which is about the difference of its sides
    levels: Ints  # per sample: equal where the term's factors are
    has_its_levels: Bools  # per sample
    covariates: list[Floats]  # the term's
    of_covariates: Ints  # the columns of the matrix that depend on those
    is_of_levels: bool  # the compared are levels of one factor. Else the sides only show its direction


class _Part(NamedTuple):
    """What one column of a term adds to an effect."""

    weights: Floats  # per level, or for a covariate at 0 and at 1
    of_samples: Floats  # in which way, and how strongly, each sample bears on the effect


class ModelMatrix:
    """Sample by column, for some terms of these `columns`. formulaic gets them under names of ours."""

    def __init__(self, columns: Mapping[str, Column], terms: Sequence[Term]) -> None:
        import formulaic

        self.columns, self.terms = columns, terms
        self._ours = {name: f"v{number}" for number, name in enumerate(columns)}
        formula = " + ".join(["1", *(":".join(map(self._ours.__getitem__, term)) for term in terms)])
        matrix = formulaic.model_matrix(formula, self._frame(columns), context={}, output="numpy")
        self.values, self._layout = np.asarray(matrix, dtype=float), matrix.model_spec

    def _frame(self, columns: Mapping[str, Column]) -> pd.DataFrame:
        return pd.DataFrame({self._ours[name]: values for name, values in columns.items()})

    @cached_property
    def levels(self) -> dict[str, list[str]]:
        """Those of each factor."""
        factors = {name: own for name, own in self.columns.items() if isinstance(own, pd.Categorical)}
        return {name: list(own.categories) for name, own in factors.items()}

    @cached_property
    def cells(self) -> Ints:
        """Per sample: equal where all factors are."""
        return self._alike(self.levels)

    def _alike(self, names: Sequence[str] | Mapping[str, object]) -> Ints:
        codes = (pd.factorize(self.columns[name])[0] for name in names)
        return arrays.group_ids(np.zeros(len(self.values), dtype=int), *codes)

    def effects(self, term: Term, pairs: Mapping[str, Sequence[tuple[str, str]]]) -> Iterator[Effect]:
        """The differences of a term. `pairs` has the levels A and B to compare, by factor.

        As in R, `genotype + genotype:drug` gives the drug's effect within each genotype.
        """
        known = [set(), *map(set, self.terms)]
        factors = [name for name in term if name in self.levels]
        compared = [name for name in factors if set(term) - {name} in known]
        within, covariates = _but(factors, compared), _but(term, factors)
        if not compared and not covariates:
            raise InputError(
                f"--design-formula: {':'.join(term)} needs its main effects. Write {' * '.join(term)}."
            )
        levels, amounts = self._alike(factors), [np.asarray(self.columns[name]) for name in covariates]
        depending = {
            place for name in covariates for place in self._layout.variable_indices[self._ours[name]]
        }
        mean_rows = self._mean_rows(term)
        choices = [*(pairs[name] for name in compared), *(zip(self.levels[name]) for name in within)]
        for choice in itertools.product(*choices):
            chosen = dict(zip([*compared, *within], choice, strict=True))
            parts = [self._part(name, chosen.get(name, ())) for name in term]
            weights = mean_rows
            for part in parts:
                weights = np.einsum("l,l...->...", part.weights, weights)
            pull = np.prod([part.of_samples for part in parts], axis=0)
            sides = [pull < 0, pull > 0]
            scale = 1 / (pull[sides[1]].mean() - pull[sides[0]].mean()) if np.any(sides, 1).all() else 1.0
            has_levels = [
                part.of_samples != 0 for name, part in zip(term, parts, strict=True) if name in chosen
            ]
            yield Effect(
                term=":".join(term),
                compared=_names(chosen, compared, covariates),
                weights=weights[None].round(12) / scale,
                sides=sides,
                scale=scale,
                levels=levels,
                has_its_levels=np.all([np.full(len(levels), True), *has_levels], axis=0),
                covariates=amounts,
                of_covariates=np.array(sorted(depending), dtype=int),
                is_of_levels=len(compared) == 1 and not covariates,
            )

    def _part(self, name: str, levels: Sequence[str]) -> _Part:
        column = self.columns[name]
        if not isinstance(column, pd.Categorical):
            return _Part(np.array([-1.0, 1.0]), column)
        weights = np.zeros(len(column.categories))
        weights[list(map(self.levels[name].index, levels))] = (-1, 1) if len(levels) == 2 else 1
        return _Part(weights, weights[column.codes] / len(levels))

    def _mean_rows(self, term: Term) -> Floats:
        """The matrix's row for each combination of a term's levels, averaged over what it is crossed with.

        There is an axis for each column of the term, and the last is that of the matrix's columns.
        """
        crossed = {name for other in self.terms if set(other) & set(term) for name in other}
        axes: dict[str, range] = {}  # the numbers of a factor's levels, or a covariate's values
        for name in (*term, *_but(list(self.columns), term)):
            if name in self.levels:
                axes[name] = range(len(self.levels[name]) if name in crossed else 1)
            else:
                axes[name] = range(2 if name in term else 1)
        grid: dict[str, Column] = {}
        for name, values in zip(axes, np.array(list(itertools.product(*axes.values()))).T, strict=True):
            if name in self.levels:
                grid[name] = pd.Categorical.from_codes(values, pd.Index(self.levels[name]))
            else:
                grid[name] = values.astype(float)
        rows = np.asarray(self._layout.get_model_matrix(self._frame(grid), context={}), dtype=float)
        return np.asarray(rows.reshape(*(len(axes[name]) for name in term), -1, rows.shape[1]).mean(axis=-2))


def any_of(effects: Sequence[Effect]) -> Effect:
    """One test of all these differences of a term. Those of levels must have the same A."""
    first = effects[0]
    joined = first._replace(
        weights=np.vstack([effect.weights for effect in effects]),
        has_its_levels=np.any([effect.has_its_levels for effect in effects], axis=0),
    )
    if first.is_of_levels and len({effect.compared[0] for effect in effects}) == 1:
        compared = (first.compared[0], *(effect.compared[1] for effect in effects))
        return joined._replace(compared=compared, sides=[first.sides[0], *(e.sides[1] for e in effects)])
    return joined._replace(sides=list(np.any([e.sides for e in effects], axis=0)), is_of_levels=False)


def _but(names: Sequence[str], others: Sequence[str]) -> list[str]:
    return [name for name in names if name not in others]


def _names(
    chosen: Mapping[str, Sequence[str]], compared: Sequence[str], covariates: Sequence[str]
) -> tuple[str, ...]:
    """A and B, such that "B versus A" says what the change is, as in `KO (drug/no) versus WT (drug/no)`."""
    if compared:
        names, slopes = chosen[compared[0]], covariates
    else:
        names, slopes = (covariates[0], f"{covariates[0]} + 1"), covariates[1:]
    further = [f"{chosen[name][1]}/{chosen[name][0]}" for name in compared[1:]]
    further += [f"per {name}" for name in slopes]
    further += [f"in {levels[0]}" for levels in chosen.values() if len(levels) == 1]
    return tuple(f"{name} ({', '.join(further)})" if further else name for name in names)
