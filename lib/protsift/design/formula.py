"""From the columns of a design to a model matrix, and to the effects that are tested in it.

A formula names columns, as in R: `~ genotype * drug + age`. Without one it is `~ condition`. formulaic parses
it and makes the matrix, but never sees the user's words together with data: each name is looked up here, and
replaced by one of ours. So nothing in a formula can run as Python.

An effect is a weighted sum of the matrix's rows, and so does not depend on how a factor is coded. A main
effect is the mean over the levels of the factors that it is crossed with, at the mean of each covariate.
"""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.messages import InputError, UsageError, listing
from protsift.design import (
    NAMES_OF_CONDITIONS,
    NO_VALUE,
    PLEX,
    Samples,
    column_called,
    is_block_name,
    is_donor_name,
)

CONDITION = "condition"
Term = tuple[str, ...]  # the columns that are multiplied in it
Column: TypeAlias = "pd.Categorical[Any] | Floats"  # a factor or a covariate, with a value per sample

_AS_FACTOR = re.compile(r"(?:C|factor)\((.+)\)")
_PLAIN_POWER = re.compile(r"\)\s*(\^|\*\*)\s*[23](?!\s*[\d.^*])")  # as in (a + b + c)^2
_EXAMPLE = "Write it as ~ genotype * drug + age, and put a name with blanks or signs in `backticks`."
# SDRF writes an age as 58Y.
_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d{1,2})?)(?: ?y| years)?", re.IGNORECASE)
_UNCLEAR_NUMBER = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class Formula(NamedTuple):
    """As the user spelled its names."""

    terms: list[Term]
    factors: set[str]  # those in C(), which are factors even if they hold numbers

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(itertools.chain(*self.terms)))


def parse(text: str) -> Formula:
    """Anything but names, C() and the operators between them is a UsageError."""
    import formulaic  # slow to import, and only a comparison needs it

    operators = _PLAIN_POWER.sub("", re.sub("`[^`]*`", "", text))
    if "|" in operators:
        raise UsageError(
            "--design-formula has no random effects. A column called donor is allowed for anyway."
        )
    if "^" in operators or "**" in operators:
        raise UsageError("--design-formula computes no powers. Add a column with the values to the design.")
    try:
        parsed = formulaic.Formula(text.replace("as.factor(", "C("))
    except (formulaic.errors.FormulaicError, SyntaxError, ValueError, RecursionError) as error:
        raise UsageError(f"--design-formula {text!r} cannot be read. {_EXAMPLE}") from error
    if not isinstance(parsed, formulaic.SimpleFormula):
        raise UsageError(f"--design-formula takes nothing before the ~. {_EXAMPLE}")
    terms, factors, plain = [], set(), set()
    for term in parsed:
        names = []
        for part in (part for part in term.factors if part.eval_method.value != "literal"):
            name, is_call = part.expr, part.eval_method.value == "python"
            if is_call and (as_factor := _AS_FACTOR.fullmatch(name)):
                factors.add(name := as_factor[1].strip("`"))
            elif is_call and "(" in name:
                raise UsageError(
                    f"--design-formula names columns, and does not compute {name}. Add a column with those "
                    "values to the design."
                )
            else:
                plain.add(name)
            names.append(name)
        terms += [tuple(names)] if names else []
    if not terms:
        raise UsageError(f"--design-formula names no column. {_EXAMPLE}")
    if both := sorted(factors & plain):
        raise UsageError(f"--design-formula has {both[0]} with and without C(). Write it in one way.")
    return Formula(terms, factors)


class Terms(NamedTuple):
    """A formula in a design."""

    tested: list[Term]
    variables: dict[str, Column]  # by their names in those terms
    columns: list[str]  # the same, as the design spells them
    blocks: list[str]  # the columns of donors and plexes that it names. They are allowed for, and not tested

    @property
    def described(self) -> str:
        """What each column is taken as."""
        return ", ".join(
            f"{name} as a factor ({listing(own.categories, 6)})"
            if isinstance(own, pd.Categorical)
            else f"{name} as a covariate"
            for name, own in self.variables.items()
        )

    @classmethod
    def of(cls, text: str | None, samples: Samples, used: Bools) -> "Terms":
        """`used` are the samples that are compared."""
        if not text:
            conditions = pd.Categorical(samples.conditions, list(dict.fromkeys(samples.conditions)))
            return cls([(CONDITION,)], {CONDITION: conditions}, [], [])
        formula, plexes = parse(text), [PLEX] * bool(samples.plexes)
        column_of = {name: _column_called(name, [*samples.columns, *plexes]) for name in formula.names}
        blocks = {name: own for name, own in column_of.items() if is_donor_name(own) or own in plexes}
        if not (tested := [term for term in formula.terms if not blocks.keys() & term]):
            raise InputError(f"--design-formula has nothing to test beside {listing(blocks)}. Add a term.")
        if not used.any():
            raise InputError("the design has no condition, so there is nothing to compare.")
        variables = {}
        for name in dict.fromkeys(itertools.chain(*tested)):
            values = samples.columns.get(column_of[name], samples.conditions)
            variables[name] = _typed(name, values, samples.names, used, name in formula.factors)
        return cls(tested, variables, [column_of[name] for name in variables], list(blocks.values()))


def _column_called(name: str, columns: Sequence[str]) -> str:
    """That of the conditions may have been called group or the like."""
    if column := column_called(columns, name):
        return column
    if column_called(NAMES_OF_CONDITIONS, name):
        return CONDITION
    raise InputError(
        f"--design-formula: the design has no column {name!r}. Beside run and sample, it has "
        f"{listing([CONDITION, *columns], 20)}."
    )


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def _typed(name: str, values: Sequence[str], samples: Sequence[str], used: Bools, is_factor: bool) -> Column:
    """A column of numbers is a covariate, and is centred. A factor's levels are in the order of the design.

    Samples that are not `used` get the first level, or the mean.
    """
    texts, names = np.array(values, dtype=object)[used], np.array(samples)[used]
    about = f"--design-formula: the column {name}"
    if (lacking := texts == NO_VALUE).any():
        raise InputError(f"{about} has no value for {listing(names[lacking], 10)}. Fill it in.")
    if several := [sample for sample, text in zip(names, texts, strict=True) if ";" in text]:
        raise InputError(f"{about} has several values for {listing(several, 10)}. Give each sample one.")
    levels = list(dict.fromkeys(texts))
    words = [text for text in levels if not is_number(text) or _UNCLEAR_NUMBER.fullmatch(text)]
    if is_factor or is_block_name(name) or not any(map(is_number, levels)):
        column: Column = pd.Categorical(np.where(used, values, texts[0]), levels)
    elif words:
        raise InputError(
            f"{about} has numbers, but also {listing(map(repr, words))}. For a covariate, write them all as "
            f"plain numbers. For a factor, write C({name})."
        )
    else:
        numbers = np.array([float(_NUMBER.sub(r"\1", text).replace(",", ".")) for text in texts])
        column, levels = np.zeros(len(used)), list(set(numbers))
        column[used] = numbers - numbers.mean()
    if len(levels) == 1:
        raise InputError(f"{about} is {texts[0]!r} for every sample, so it has no effect. Leave it out.")
    return column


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
    """Sample by column, for some terms of these `columns`."""

    def __init__(self, columns: Mapping[str, Column], terms: Sequence[Term]) -> None:
        import formulaic

        self.columns, self.terms = columns, terms
        self._ours = {name: f"v{number}" for number, name in enumerate(columns)}
        formula = " + ".join(["1", *(":".join(map(self._ours.__getitem__, term)) for term in terms)])
        matrix = formulaic.model_matrix(formula, self._frame(columns), context={}, output="numpy")
        self.values, self._layout = np.asarray(matrix, dtype=float), matrix.model_spec
        self._means: dict[Term, Floats] = {}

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
        within, covariates = [name for name in factors if name not in compared], _but(term, factors)
        if not compared and not covariates:
            raise InputError(
                f"--design-formula: {':'.join(term)} needs its main effects. Write {' * '.join(term)}."
            )
        levels, amounts = self._alike(factors), [np.asarray(self.columns[name]) for name in covariates]
        depending = {
            place for name in covariates for place in self._layout.variable_indices[self._ours[name]]
        }
        choices = [*(pairs[name] for name in compared), *(zip(self.levels[name]) for name in within)]
        for choice in itertools.product(*choices):
            chosen = dict(zip([*compared, *within], choice, strict=True))
            parts = [self._part(name, chosen.get(name, ())) for name in term]
            weights = self._mean_rows(term)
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
        if term not in self._means:
            crossed = {name for other in self.terms if set(other) & set(term) for name in other}
            names = [*term, *_but(list(self.columns), term)]
            axes = [
                range(len(self.levels[name]) if name in crossed else 1)
                if name in self.levels
                else range(1 + (name in term))
                for name in names
            ]
            grid: dict[str, Column] = {}
            for name, values in zip(names, np.array(list(itertools.product(*axes))).T, strict=True):
                is_factor = name in self.levels
                grid[name] = (
                    pd.Categorical.from_codes(values, pd.Index(self.levels[name]))
                    if is_factor
                    else 1.0 * values
                )
            rows = np.asarray(self._layout.get_model_matrix(self._frame(grid), context={}), dtype=float)
            self._means[term] = rows.reshape(*map(len, axes[: len(term)]), -1, rows.shape[1]).mean(axis=-2)
        return self._means[term]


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
