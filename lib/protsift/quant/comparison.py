"""The settings of a comparison between conditions."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from protsift.core.errors import InputError, listing, require_choice
from protsift.core.names import as_spelled_in, fold
from protsift.design import NO_BLOCKS, named_conditions
from protsift.quant.normalisation import NORMALISATIONS

LEVELS = ("peptide-group", "protein", "unique")
TESTS = ("auto", "moderated", "fisher", "quasi-poisson")
ADJUSTMENTS = ("groups", "peptide-groups")


@dataclass(frozen=True)
class Comparison:
    """What to compare, and how. The fields take the values of the same options of `protsift differentiate`.

    contrasts: pairs of conditions A and B. Without any, all pairs are compared, in the order of the design.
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
            raise ValueError("Fisher's test cannot allow for blocks")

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
