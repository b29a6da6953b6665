"""Read a formula, and find its factors and covariates in a design.

A formula names columns, as in R: `~ genotype * drug + age`. Without one it is `~ condition`. formulaic only
parses the user's words. Each name is then looked up here, so nothing in a formula can run as Python.
"""

import itertools
import re
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from protsift.arrays import Bools, Floats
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
