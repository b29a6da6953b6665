"""What is compared, and on which samples and blocks. This holds for counts and intensities alike.

A test uses the samples of its own conditions, since other conditions may vary more or less. It borrows the
other conditions' replicates only where it has none itself, or where only they link its blocks.
"""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from protsift import arrays
from protsift.arrays import Bools, Ints
from protsift.core.messages import InputError, UsageError, listing, require_choice, warn
from protsift.core.names import as_spelled_in, fold
from protsift.design import (
    NO_BLOCKS,
    NO_CONDITION,
    NO_VALUE,
    PLEX,
    Samples,
    is_block_name,
    named_blocks,
    named_conditions,
)
from protsift.stats import Model

LEVELS = ("peptide-group", "protein", "unique")
TESTS = ("auto", "moderated", "fisher", "quasi-poisson")
ADJUSTMENTS = ("groups", "peptide-groups")
NORMALISATIONS = ("total", "robust", "none")


@dataclass(frozen=True)
class Comparison:
    """What to compare, and how. The fields take the values of the same options of `protsift differentiate`.

    contrasts: pairs of conditions A and B. Without any, all pairs are compared, in the order of the design,
        but for pools and empty channels.
    level: whether each peptide group is tested, or each protein group as a whole.
    test: the statistical test. "auto" chooses by whether there are replicates.
    adjust: whose p-values are adjusted for multiple testing.
    normalise: how the samples are scaled.
    alpha: a group is significant at an adjusted p-value of at most this.
    drop_contaminants: leave the contaminant groups out.
    blocks: columns of the design that the tests allow for. One with a name such as donor or batch is used
        without being named here, unless "none" is.
    """

    contrasts: Sequence[Sequence[str]] = ()
    level: str = "peptide-group"
    test: str = "auto"
    adjust: str = "groups"
    normalise: str = "robust"
    alpha: float = 0.05
    drop_contaminants: bool = False
    blocks: Sequence[str] = ()

    def __post_init__(self) -> None:
        require_choice("level", self.level, LEVELS)
        require_choice("test", self.test, TESTS)
        require_choice("adjust", self.adjust, ADJUSTMENTS)
        require_choice("normalise", self.normalise, NORMALISATIONS)
        if isinstance(self.blocks, str):
            raise ValueError(f"blocks must be a list of columns, such as [{self.blocks!r}]")
        if self.test == "fisher" and {*map(fold, self.blocks)} - {NO_BLOCKS}:
            raise UsageError("--test fisher cannot allow for a --block. Leave out one of the two.")
        if self.adjust == "peptide-groups" and self.level != "peptide-group":
            raise UsageError("--adjust peptide-groups needs --level peptide-group.")

    def for_intensities(self) -> "Comparison":
        """The same settings, or a UsageError if some are for counts only."""
        if self.test in ("auto", "moderated") and self.adjust == "groups":
            return self
        raise UsageError("intensities have one test. Leave out --test and --adjust, which are for counts.")

    @property
    def own_alpha(self) -> float:
        """The unadjusted p-value up to which a peptide group shows a change by itself."""
        return max(self.alpha, 0.05)

    def pairs(self, conditions: Sequence[str]) -> list[tuple[str, str]]:
        """The pairs to test among a design's conditions. A contrast that does not fit is an InputError.

        A contrast may spell a condition in another case. Samples with an empty condition are in no pair.
        """
        known = named_conditions(conditions)
        asked = [(as_spelled_in(known, a), as_spelled_in(known, b)) for a, b in self.contrasts]
        if unknown := [name for pair in asked for name in pair if name not in known]:
            raise InputError(
                f"--contrast: the design has no condition {listing(unknown)}. It has {listing(known, 20)}."
            )
        if same := [a for a, b in asked if a == b]:
            raise InputError(f"--contrast compares {same[0]} with itself. Name two conditions.")
        if len(known) < 2:
            has = f"only the condition {listing(known)}" if known else "no condition"
            raise InputError(f"the design has {has}. A comparison needs two.")
        return list(dict.fromkeys(asked)) or list(itertools.combinations(known, 2))


@dataclass(frozen=True)
class Contrast:
    """The conditions and samples of one test, and its two models."""

    compared: tuple[str, ...]  # the conditions: A and B, or more
    samples: Ints  # their places in the design
    conditions: Ints  # per sample. The compared ones are 0, 1 and so on, and borrowed ones follow
    blocks: Mapping[str, Ints]  # by column, each sample's level

    @property
    def name(self) -> str:
        return name_of(self.compared)

    @cached_property
    def sides(self) -> list[Bools]:
        """For each compared condition, its samples."""
        return [self.conditions == number for number in range(len(self.compared))]

    @property
    def borrows(self) -> bool:
        return bool(self.conditions.max() >= len(self.compared))

    def unbalanced_blocks(self) -> list[Ints]:
        """The places of each set of samples that share all blocks. Empty if the design is balanced."""
        if not self.blocks:
            return []
        kinds = arrays.group_ids(*self.blocks.values())
        shares = [np.bincount(kinds[side], minlength=kinds.max() + 1) / side.sum() for side in self.sides]
        return [] if np.allclose(shares, shares[0]) else list(arrays.split_by(kinds))

    @cached_property
    def full(self) -> Model:
        """Blocks + condition."""
        return self._with_conditions(self.conditions)

    @cached_property
    def null(self) -> Model:
        """The same with the compared conditions as one."""
        return self._with_conditions(np.maximum(self.conditions, len(self.compared) - 1))

    def as_the_first(self, condition: int) -> Model:
        """The full model, but for the difference between this condition and the first."""
        return self._with_conditions(np.where(self.conditions == condition, 0, self.conditions))

    def _with_conditions(self, conditions: Ints) -> Model:
        """Blocks + these conditions, one for each sample."""
        return Model(len(self.samples), [*self.blocks.values(), conditions])

    @property
    def degrees(self) -> int:
        """The residual degrees of freedom: what is left to measure the variation between replicates."""
        return self.full.degrees

    @property
    def differences(self) -> int:
        """How many can be tested: one less than the conditions, and fewer if blocks could explain some."""
        return self.null.degrees - self.full.degrees


def name_of(compared: Sequence[str]) -> str:
    return f"{compared[1]} versus {compared[0]}" if len(compared) == 2 else "the test for any difference"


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
        self.aside = [] if comparison.contrasts else _conditions_aside(samples)
        self.pairs = comparison.pairs([name for name in samples.conditions if name not in self.aside])
        self.warnings = ContrastWarnings()
        self._comparison, self._samples = comparison, np.array(samples.names)
        self._conditions = np.where(has_values, np.array(samples.conditions), NO_CONDITION)
        compared = {name for pair in self.pairs for name in pair}
        self._empty = set(self._conditions[samples.is_aside & ~samples.is_pool])  # so they link no plexes
        self.conditions = [name for name in dict.fromkeys(self._conditions.tolist()) if name in compared]
        # Channels cannot be compared across plexes, so those are a block of every test.
        self._plexes = {PLEX: samples.plexes} if samples.plexes else {}
        self.columns = {name: np.array(values) for name, values in (samples.columns | self._plexes).items()}
        asked = [name for name in comparison.blocks if fold(name) not in self._plexes]
        self._named = named_blocks(self.columns, asked)
        self._unasked = [] if NO_BLOCKS in map(fold, asked) else list(filter(is_block_name, self.columns))

    def between(self, compared: Sequence[str]) -> Contrast | None:
        """The contrast of these conditions. None, with a warning, if they cannot be compared."""
        if not set(compared) <= set(self.conditions):
            self.warnings.add(name_of(compared), "One condition has no values at all, so there is no test")
            return None
        is_fisher = self._comparison.test == "fisher"
        contrast = self._without_blocks(compared) if is_fisher else self._with_blocks(compared)
        if contrast.differences:
            return contrast
        fact = "The conditions are in different plexes that nothing links, so they cannot be compared"
        advice = "If the plexes have a pooled channel, give it the same condition in all of them."
        if self._comparison.contrasts and len(compared) == 2:
            raise InputError(f"--contrast asks for {contrast.name}. {fact}. {advice}")
        self.warnings.add(contrast.name, fact, advice)
        return None

    def _without_blocks(self, compared: Sequence[str]) -> Contrast:
        """The compared conditions' own samples. Others join only if nothing else links them."""
        own = self._contrast(compared, (), borrow=False)
        return own if own.differences else self._contrast(compared, (), borrow=True)

    def _with_blocks(self, compared: Sequence[str]) -> Contrast:
        """With every block that can be used. A named one that cannot is an InputError."""
        contrast = self._testable(compared, ())
        if contrast is None:
            if self._named:
                raise InputError(f"--block needs replicates, but {name_of(compared)} has none. Leave it out.")
            return self._without_blocks(compared)
        for column in dict.fromkeys((*self._named, *self._unasked)):
            if len(set(self.columns[column][contrast.samples])) == 1:
                continue
            blocked = self._testable(compared, (*contrast.blocks, column))
            if blocked is None:
                self._refuse(contrast, column)
            elif column not in self._named and is_alone(blocked.blocks[column]).mean() > 0.5:
                fact = f"Most samples share their {column} with no other, so that column is not used"
                self.warnings.add(
                    contrast.name, fact, "To test only the samples that do, give it as --block."
                )
            else:
                contrast = blocked
        for column in (name for name in contrast.blocks if name not in self._plexes):
            self._warn_of_gaps(contrast, column)
        if contrast.differences < len(compared) - 1:
            fact = f"Some conditions share no {' and '.join(contrast.blocks)} with the others"
            self.warnings.add(contrast.name, fact, "Differences between those and the others are not tested.")
        return contrast

    def _testable(self, compared: Sequence[str], blocks: Sequence[str]) -> Contrast | None:
        contrasts = (self._contrast(compared, blocks, borrow) for borrow in (False, True))
        return next((contrast for contrast in contrasts if contrast.degrees and contrast.differences), None)

    def _contrast(self, compared: Sequence[str], blocks: Sequence[str], borrow: bool) -> Contrast:
        used = list(compared)
        if borrow:
            names, sizes = np.unique(self._conditions, return_counts=True)
            used += [name for name in names[sizes > 1] if name not in (*compared, NO_CONDITION, *self._empty)]
        samples, conditions = np.nonzero(self._conditions[:, None] == np.array(used))
        blocks = [*(name for name in self._plexes if len(set(self.columns[name][samples])) > 1), *blocks]
        levels = {name: np.unique(self.columns[name][samples], return_inverse=True)[1] for name in blocks}
        return Contrast(tuple(compared), samples, conditions, levels)

    def _refuse(self, contrast: Contrast, column: str) -> None:
        """Say why the column cannot join the contrast's blocks."""
        values, advice = self.columns[column][contrast.samples], ""
        beside = f", beside {listing(contrast.blocks)}," if contrast.blocks else ""
        if pairs_none := len(set(values)) == len(values):  # as the donors of any unpaired study do
            reason = f"The column {column} has another value for every sample, so it pairs none"
        elif self._contrast(contrast.compared, (*contrast.blocks, column), borrow=True).differences:
            reason = f"The column {column}{beside} leaves no replicate to measure the variation"
        else:
            reason = f"The column {column}{beside} is confounded with the conditions"
            advice = (
                "A change may be due to it, and not to the condition. If samples with one value are no "
                "independent replicates, pool them with the design's column sample."
            )
        if column in self._named:
            raise InputError(
                f"--block cannot be used in {contrast.name}. {reason}. A block needs samples of both "
                "conditions, and its values are taken as names, not as amounts. Leave it out, or choose "
                "other conditions with --contrast."
            )
        if not pairs_none:
            self.warnings.add(contrast.name, f"{reason}, so it is not used", advice)

    def _warn_of_gaps(self, contrast: Contrast, column: str) -> None:
        samples, alone = self._samples[contrast.samples], is_alone(contrast.blocks[column])
        if alone.any():
            fact = f"These samples share their {column} with no other, so they add nothing to the test"
            advice = f"To test without blocks, give --block {NO_BLOCKS}."
            self.warnings.add(contrast.name, fact, advice, samples[alone])
        if len(unknown := samples[(self.columns[column][contrast.samples] == NO_VALUE) & ~alone]):
            fact = f"These samples have no {column}, and are taken as one block"
            self.warnings.add(contrast.name, fact, items=unknown)


def _conditions_aside(samples: Samples) -> list[str]:
    """Those of pools and empty channels, unless nothing else could be compared."""
    aside = named_conditions(itertools.compress(samples.conditions, samples.is_aside))
    return aside if len(named_conditions(samples.conditions)) - len(aside) > 1 else []


def is_alone(levels: Ints) -> Bools:
    """Per sample: whether no other has its level."""
    return np.asarray(np.bincount(levels)[levels] == 1)
