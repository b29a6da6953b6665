"""What is compared, and on which samples, replicates and blocks. This holds for counts and intensities alike.

A test of conditions uses their own samples, since other conditions may vary more or less. It borrows the
other conditions' replicates only where it has none itself, or where only they link its blocks. With a
formula, a test uses all samples but the pools. Within donors it too keeps to its own levels, since two days
that are close are more alike than two that are far apart.

The replicates of an effect are the donors at each of its levels. So an effect between donors is tested
against the variation between donors, and one within them against how differently they respond.
"""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.messages import InputError, listing, warn
from protsift.core.names import as_spelled_in, fold
from protsift.design import (
    NO_BLOCKS,
    NO_CONDITION,
    NO_VALUE,
    PLEX,
    Samples,
    donor_column,
    is_block_name,
    is_donor_name,
    named_blocks,
    named_conditions,
)
from protsift.design.effects import Effect, ModelMatrix, any_of
from protsift.design.formula import CONDITION, Terms
from protsift.linear_models import Model
from protsift.quant.calls import ContrastName
from protsift.quant.comparison import Comparison

_OTHERS = "(not compared)"


@dataclass(frozen=True)
class Contrast:
    """An effect, with the samples and the model of its test."""

    effect: Effect
    samples: Ints  # their places in the design
    conditions: Ints  # per sample, from 0. With a formula they are the combinations of its factors
    blocks: Mapping[str, Ints]  # by column, each sample's level
    model: Model  # its tested columns give the effect
    borrows: bool  # the samples of other conditions

    @property
    def name(self) -> str:
        return name_of(self.effect)

    @cached_property
    def sides(self) -> list[Bools]:
        """For each side of the effect, its samples."""
        return [side[self.samples] for side in self.effect.sides]

    @cached_property
    def replicates_of_sides(self) -> list[Bools]:
        """For each side of the effect, its replicates."""
        return [self.model.replicates.sums(1.0 * side) > 0 for side in self.sides]

    @cached_property
    def condition_of_replicates(self) -> Ints:
        """From 0. A replicate that is in several has the last."""
        return arrays.group_ids(
            arrays.group_max(self.model.replicates.levels, 1.0 * self.conditions).astype(int)
        )

    def threshold(self, min_fold_change: float) -> float:
        """That fold change as the model's log2 effect."""
        return float(np.log2(min_fold_change) / self.effect.scale)

    def unbalanced_blocks(self) -> list[Ints]:
        """The places of each set of samples that share all blocks. Empty if the design is balanced."""
        if not self.blocks:
            return []
        kinds = arrays.group_ids(*self.blocks.values())
        shares = [np.bincount(kinds[side], minlength=kinds.max() + 1) / side.sum() for side in self.sides]
        return [] if np.allclose(shares, shares[0]) else list(arrays.split_by(kinds))

    @property
    def degrees(self) -> int:
        """The residual degrees of freedom: what is left to measure the variation between replicates."""
        return round(float(self.model.complete.degrees[0]))

    @property
    def differences(self) -> int:
        """How many of the effect's can be tested. Blocks or other terms may explain some."""
        return int(np.count_nonzero(self.model.complete.information))


def name_of(effect: Effect) -> str:
    if len(effect.weights) == 1:
        return ContrastName.of(effect).title
    return "the test for any difference" + f" in {effect.term}" * (effect.term != CONDITION)


def _with_tested_columns(matrix: Floats, weights: Floats) -> Floats:
    """The same model in other columns. The coefficient of each of the last is a row of `weights` · β."""
    both, tested = np.vstack([weights, matrix]), list[int]()
    for row in range(len(weights)):
        sizes = np.abs(both[row])
        sizes[tested] = 0
        tested.append(pivot := int(sizes.argmax()))
        column = both[:, pivot] / both[row, pivot]
        taken = np.outer(column, both[row])
        both = np.where(np.isclose(both, taken, 1e-9, 0), 0, both - taken)
        both[:, pivot] = column
    return np.hstack([np.delete(both, tested, axis=1), both[:, tested]])[len(weights) :]


class ContrastWarnings:
    """Each warning is given once, however many contrasts it holds for."""

    def __init__(self) -> None:
        self._found: dict[tuple[str, str], tuple[list[str], list[str]]] = {}

    def add(self, contrast: str, fact: str, advice: str = "", items: Iterable[str] = ()) -> None:
        """Keep a warning. The `items` are listed after the `fact`, which has no full stop."""
        contrasts, listed = self._found.setdefault((fact, advice), ([], []))
        contrasts.append(contrast)
        listed.extend(items)

    def give(self) -> None:
        """Give the warnings that were kept, and forget them."""
        for (fact, advice), (contrasts, items) in self._found.items():
            listed = f": {listing(dict.fromkeys(items), 10)}" if items else ""
            sentences = (f"{fact}{listed}.", advice, f"This holds for {listing(contrasts, 3)}.")
            warn(" ".join(filter(None, sentences)))
        self._found.clear()


class Contrasts:
    """The contrasts of one comparison. It chooses the samples and blocks of each, and keeps the warnings."""

    def __init__(self, samples: Samples, comparison: Comparison, has_values: Bools | bool = True) -> None:
        """A sample without values is no replicate."""
        self.warnings = ContrastWarnings()
        self._comparison, self._samples = comparison, samples
        self._names, self._has_values = np.array(samples.names), np.full(len(samples), True) & has_values
        # Channels cannot be compared across plexes, so those are a block of every test.
        self._plexes = {PLEX: samples.plexes} if samples.plexes else {}
        self.columns = {name: np.array(values) for name, values in (samples.columns | self._plexes).items()}
        self._block_columns: dict[str, Floats] = {}

        self.aside = [] if comparison.contrasts and not comparison.design_formula else self._aside()
        conditions = named_conditions(name for name in samples.conditions if name not in self.aside)
        self._is_compared = np.isin(samples.conditions, conditions)
        self.terms = Terms.of(comparison.design_formula, samples, self._is_compared)
        self.matrix = self._matrix()
        levels = {name: own for name, own in self.matrix.levels.items() if name in self.terms.variables}
        self.pairs = comparison.pairs(levels if comparison.design_formula else {CONDITION: conditions})
        self.effects = [
            effect for term in self.terms.tested for effect in self.matrix.effects(term, self.pairs)
        ]

        asked = [name for name in comparison.blocks if fold(name) not in self._plexes]
        others = [name for name in self.columns if name not in self.terms.columns]
        self._named = [name for name in named_blocks(self.columns, asked) if name in others]
        unasked = self.terms.blocks if NO_BLOCKS in map(fold, asked) else filter(is_block_name, others)
        self._blocks = list(dict.fromkeys((*self._named, *unasked)))
        may_be_donors = self._blocks if comparison.test != "fisher" else ()
        self.donor = donor_column({name: self.columns[name][self._is_compared] for name in may_be_donors})
        self._donors = self._donor_numbers()

    def _aside(self) -> list[str]:
        """The conditions of pools and empty channels, unless nothing else could be compared."""
        conditions, comparison = named_conditions(self._samples.conditions), self._comparison
        wanted = [comparison.control or "", *itertools.chain(*comparison.contrasts)]
        aside = named_conditions(itertools.compress(self._samples.conditions, self._samples.is_aside))
        aside = [name for name in aside if name not in [as_spelled_in(conditions, one) for one in wanted]]
        return aside if len(conditions) - len(aside) > (0 if comparison.design_formula else 1) else []

    def _matrix(self) -> ModelMatrix:
        """Each kind of pool has a level of its own beside a formula, so that it can link the plexes."""
        if not self._comparison.design_formula or self._is_compared.all():
            return ModelMatrix(self.terms.variables, self.terms.tested)
        others = np.where(self._is_compared, -1, self._samples.condition)
        return ModelMatrix(
            self.terms.variables | {_OTHERS: pd.Categorical(others)}, [*self.terms.tested, (_OTHERS,)]
        )

    def _donor_numbers(self) -> Ints:
        """Per sample. One without a donor is its own, in all its plexes. A pool is its own in each."""
        samples = self._samples
        own = np.where(
            self._is_compared & ~samples.is_pool, samples.sample, len(samples) + np.arange(len(samples))
        )
        if self.donor is None:
            return own
        donors = self.columns[self.donor]
        is_known = (donors != NO_VALUE) & (own < len(samples))
        return np.where(is_known, -1 - np.unique(donors, return_inverse=True)[1], own)

    @property
    def may_use_fisher(self) -> bool:
        """Whether counts without replicates get Fisher's test. It knows no donors, terms or thresholds."""
        return not (self.donor or self._comparison.design_formula or self._comparison.min_fold_change > 1)

    def overall(self) -> list[Effect]:
        """For each term, the test for any difference among the levels that are compared and have values."""
        pairs = {}
        for name, own in self.pairs.items():
            compared = {*itertools.chain(*own)} & {*np.asarray(self.terms.variables[name])[self._has_values]}
            levels = [level for level in self.matrix.levels[name] if level in compared]
            pairs[name] = [(levels[0], level) for level in levels[1:]]
        of_terms = (list(self.matrix.effects(term, pairs)) for term in self.terms.tested)
        return [any_of(effects) for effects in of_terms if effects]

    def of(self, effect: Effect) -> Contrast | None:
        """The contrast that tests it. None, with a warning, if its conditions cannot be compared."""
        name = name_of(effect)
        if np.any(np.array(effect.sides) & self._has_values & self._is_compared, axis=1).all():
            is_fisher = self._comparison.test == "fisher"
            contrast = self._without_blocks(effect) if is_fisher else self._with_blocks(effect)
            if contrast.differences:
                return contrast
        elif not self._comparison.design_formula:
            self.warnings.add(name, "One condition has no values at all, so there is no test")
            return None
        if self._comparison.design_formula:
            lost = [one.term for one in self.effects if not self._without_blocks(one).differences]
            terms = dict.fromkeys([effect.term, *lost])
            raise InputError(
                f"--design-formula: the term{'s' * (len(terms) > 1)} {listing(terms, 10)} cannot be "
                f"estimated. Terms are confounded with each other{' or the plexes' * bool(self._plexes)}, "
                "or a combination of levels has no sample with values. Leave out a term or an interaction. "
                f"The formula takes {self.terms.described}."
            )
        fact = "The conditions are in different plexes that nothing links, so they cannot be compared"
        advice = "If the plexes have a pooled channel, give it the same condition in all of them."
        if self._comparison.contrasts and len(effect.compared) == 2:
            raise InputError(f"--contrast asks for {name}. {fact}. {advice}")
        self.warnings.add(name, fact, advice)
        return None

    def checked(self, effects: Iterable[Effect], lacks_reference: Bools) -> Iterator[Contrast]:
        """The contrasts that can be tested. One with a sample that lacks the reference is an InputError."""
        for contrast in filter(None, map(self.of, effects)):
            if len(lacking := contrast.samples[lacks_reference[contrast.samples]]):
                raise InputError(
                    f"--reference: these samples have no value of it, so {contrast.name} has no scale: "
                    f"{listing(self._names[lacking])}. Name more proteins, or choose other conditions with "
                    "--contrast."
                )
            yield contrast

    def _without_blocks(self, effect: Effect) -> Contrast:
        """The effect's own samples. Others join only if nothing else links them."""
        own = self._contrast(effect, (), borrow=False)
        return own if own.differences else self._contrast(effect, (), borrow=True)

    def _with_blocks(self, effect: Effect) -> Contrast:
        """With every block that can be used. A named one that cannot is an InputError."""
        contrast = self._testable(effect, ())
        if contrast is None:
            if self._named and self._named != [self.donor]:
                raise InputError(f"--block needs replicates, but {name_of(effect)} has none. Leave it out.")
            return self._without_blocks(effect)
        for column in self._blocks:
            if len(set(self.columns[column][contrast.samples])) == 1 or column in contrast.blocks:
                continue
            blocked = self._testable(effect, (*contrast.blocks, column))
            if blocked is None:
                self._refuse(contrast, column)
            elif column not in self._named and _is_alone(blocked, column).mean() > 0.5:
                fact = f"Most samples share their {column} with no other, so that column is no block"
                advice = "To test only the samples that do, give it as --block."
                self.warnings.add(contrast.name, fact, advice)
            else:
                contrast = blocked
        for column in (name for name in contrast.blocks if name not in self._plexes):
            self._warn_of_gaps(contrast, column)
        if contrast.differences < len(effect.weights):
            fact = f"Some conditions share no {' and '.join(contrast.blocks)} with the others"
            self.warnings.add(contrast.name, fact, "Differences between those and the others are not tested.")
        return contrast

    def _testable(self, effect: Effect, blocks: Sequence[str]) -> Contrast | None:
        contrasts = (self._contrast(effect, blocks, borrow) for borrow in (False, True))
        return next((contrast for contrast in contrasts if contrast.degrees and contrast.differences), None)

    def _contrast(self, effect: Effect, blocks: Sequence[str], borrow: bool) -> Contrast:
        takes_all = self._comparison.design_formula and self.donor not in blocks
        own = self._is_compared & (True if takes_all else effect.has_its_levels)
        samples = np.flatnonzero((own | (borrow and self._can_be_borrowed)) & self._has_values)
        blocks = [*(name for name in self._plexes if len(set(self.columns[name][samples])) > 1), *blocks]
        levels = {name: np.unique(self.columns[name][samples], return_inverse=True)[1] for name in blocks}
        replicates, matrix = _replicates(effect, self._donors[samples], samples), self.matrix.values[samples]
        for place in effect.of_covariates:  # what they do within a replicate is no evidence
            matrix[:, place] = arrays.group_mean(replicates, matrix[:, place])[replicates]
        # The model takes the largest block as a factor, which costs next to nothing.
        whole = [
            name for name in levels if arrays.group_ids(replicates, levels[name]).max() == replicates.max()
        ]
        largest = max(whole, key=lambda name: levels[name].max(), default="")
        columns = [self._columns_of(name)[samples] for name in levels if name != largest]
        columns.append(_with_tested_columns(matrix, effect.weights))
        model = Model(np.hstack(columns), len(effect.weights), levels.get(largest), replicates)
        conditions = arrays.group_ids(self.matrix.cells[samples])
        return Contrast(effect, samples, conditions, levels, model, not own[samples].all())

    @cached_property
    def _can_be_borrowed(self) -> Bools:
        """The samples of conditions that have several. Empty channels link no plexes."""
        samples, condition = self._samples, self._samples.condition
        has_several = np.bincount(condition, self._has_values)[condition] > 1
        is_named = np.array(samples.conditions) != NO_CONDITION
        return np.asarray(has_several & is_named & (samples.is_pool | ~samples.is_aside))

    def _columns_of(self, block: str) -> Floats:
        if block not in self._block_columns:
            matrix = ModelMatrix({block: pd.Categorical(self.columns[block])}, [(block,)])
            self._block_columns[block] = matrix.values
        return self._block_columns[block]

    def _refuse(self, contrast: Contrast, column: str) -> None:
        """Say why the column cannot join the contrast's blocks. Donors are the replicates even so."""
        values, advice = self.columns[column][contrast.samples], ""
        beside = f", beside {listing(contrast.blocks)}," if contrast.blocks else ""
        if is_usual := len(set(values)) == len(values):
            reason = f"The column {column} has another value for every sample, so it pairs none"
        elif self._contrast(contrast.effect, (*contrast.blocks, column), borrow=True).differences:
            reason = f"The column {column}{beside} leaves no replicate to measure the variation"
        else:
            is_usual = is_donor_name(column)
            reason = f"The column {column}{beside} is confounded with the conditions"
            advice = (
                "A change may be due to it, and not to the condition. If samples with one value are no "
                "independent replicates, call the column donor."
            )
        if column in self._named and not (is_usual and is_donor_name(column)):
            raise InputError(
                f"--block cannot be used in {contrast.name}. {reason}. A block needs samples of both "
                "conditions, and its values are names. For amounts such as an age, give --design-formula. If "
                "the column names the replicates, call it donor."
            )
        if not is_usual:
            self.warnings.add(contrast.name, f"{reason}, so it is no block", advice)

    def _warn_of_gaps(self, contrast: Contrast, column: str) -> None:
        samples, alone = self._names[contrast.samples], _is_alone(contrast, column)
        if alone.any():
            fact = (
                f"These samples share their {column} with no other replicate, so they add nothing to the test"
            )
            self.warnings.add(contrast.name, fact, items=samples[alone])
        if len(unknown := samples[(self.columns[column][contrast.samples] == NO_VALUE) & ~alone]):
            fact = f"These samples have no {column}, and are taken as one block"
            self.warnings.add(contrast.name, fact, items=unknown)


def _replicates(effect: Effect, donors: Ints, samples: Ints) -> Ints:
    """The donors at each level. A covariate that varies mostly within those has two: its two halves.

    So a trend is tested against how the donors' own trends differ, however many points each has.
    """
    at_levels = arrays.group_ids(donors, effect.levels[samples])
    halves = []
    for values in (covariate[samples] for covariate in effect.covariates):
        within = values - arrays.group_mean(at_levels, values)[at_levels]
        if 2 * within.var() > values.var():
            halves.append((within > 1e-9 * values.std()).astype(int))
    return arrays.group_ids(at_levels, *halves)


def _is_alone(contrast: Contrast, block: str) -> Bools:
    """Per sample: whether no other replicate has its level."""
    levels = contrast.blocks[block]
    once_per_replicate = arrays.one_of_each(arrays.group_ids(levels, contrast.model.replicates.levels))
    return np.asarray(np.bincount(levels[once_per_replicate])[levels] == 1)
