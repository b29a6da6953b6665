"""The settings of a comparison, and the pairs of conditions that they ask for."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Ints
from protsift.core.messages import InputError, UsageError, listing, require_choice
from protsift.core.names import as_spelled_in, fold
from protsift.design import NO_BLOCKS, formula
from protsift.psms.tags import short_accessions

LEVELS = ("peptide-group", "protein", "unique")
TESTS = ("auto", "moderated", "fisher", "quasi-poisson")
ADJUSTMENTS = ("groups", "peptide-groups")
NORMALISATIONS = ("total", "robust", "within", "none")
FEATURES = ("auto", "protein", "peptide", "site")


@dataclass(frozen=True)
class Features:
    """What the rows of quantities are.

    kind: "protein", "peptide" or "site". "auto" takes sites where most ions carry a modification that samples
        are enriched for, and otherwise proteins.
    modification: the one whose sites are the rows, such as "Phospho". Without it, the commonest of those.
    min_localisation: ions whose sites are less sure than this are left out.
    """

    kind: str = "auto"
    modification: str | None = None
    min_localisation: float = 0.75

    def __post_init__(self) -> None:
        require_choice("features", self.kind, FEATURES)
        if self.modification and self.kind in ("protein", "peptide"):
            raise UsageError(f"--modification is for sites, so it cannot go with --features {self.kind}.")
        if not 0 <= self.min_localisation <= 1:
            raise UsageError("--min-localisation is a probability, from 0 to 1.")

    @property
    def are_sites(self) -> bool:
        """Whether sites were asked for, whatever the input is."""
        return self.kind == "site" or bool(self.modification)


@dataclass(frozen=True)
class Scaling:
    """How samples are scaled: by one of the NORMALISATIONS, and then by any `reference` proteins."""

    method: str = "robust"
    reference: Sequence[str] = ()

    def __post_init__(self) -> None:
        require_choice("normalise", self.method, NORMALISATIONS)
        if isinstance(self.reference, str):
            raise ValueError(f"reference must be a list of proteins, such as [{self.reference!r}]")

    @property
    def name(self) -> str:
        return "reference" if self.reference else self.method

    def reference_among(self, groups: pd.DataFrame) -> Ints:
        """The places of the groups that it names: by their own name, a member's accession, or a gene."""
        wanted = [
            name.strip() for names in self.reference for name in re.split("[,;]", names) if name.strip()
        ]
        is_named, known = np.zeros(len(groups), dtype=bool), set[str]()
        for column in filter(groups.__contains__, ("group", "proteins", "gene")):
            holders, names = arrays.split_lists(arrays.strings(groups[column]))
            for spelled in (names, short_accessions(names)):
                folded = [name.casefold() for name in spelled.to_pylist()]
                is_named |= holders @ np.isin(folded, [name.casefold() for name in wanted]) > 0
                known.update(folded)
        if unknown := [name for name in wanted or self.reference if name.casefold() not in known]:
            raise InputError(
                f"--reference: no group has the protein {listing(unknown)}. Give accessions as the tables "
                f"have them, such as {listing(groups['group'].head(3))}."
            )
        return np.flatnonzero(is_named)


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
    design_formula: the terms to test in place of the conditions, such as "~ genotype * drug + age".
    control: the condition, or the level of a formula's factor, with which every other is compared.
    min_fold_change: the test is whether a change is larger than this factor.
    reference: proteins that are made equal in all samples, such as a bait or a spiked standard.
    features: whether the rows are proteins, peptides or sites.
    """

    contrasts: Sequence[Sequence[str]] = ()
    level: str = "peptide-group"
    test: str = "auto"
    adjust: str = "groups"
    normalise: str = "robust"
    alpha: float = 0.05
    drop_contaminants: bool = False
    blocks: Sequence[str] = ()
    design_formula: str | None = None
    control: str | None = None
    min_fold_change: float = 1.0
    reference: Sequence[str] = ()
    features: Features = Features()

    def __post_init__(self) -> None:
        require_choice("level", self.level, LEVELS)
        require_choice("test", self.test, TESTS)
        require_choice("adjust", self.adjust, ADJUSTMENTS)
        Scaling(self.normalise, self.reference)
        if not isinstance(self.features, Features):
            raise ValueError(f"features must be given as Features({self.features!r})")
        if isinstance(self.blocks, str):
            raise ValueError(f"blocks must be a list of columns, such as [{self.blocks!r}]")
        if self.test == "fisher" and {*map(fold, self.blocks)} - {NO_BLOCKS}:
            raise UsageError("--test fisher cannot allow for a --block. Leave out one of the two.")
        if self.test == "fisher" and self.design_formula:
            raise UsageError("--test fisher cannot fit a --design-formula. Leave out one of the two.")
        if not 1 <= self.min_fold_change < np.inf:
            raise UsageError("--min-fold-change is a factor of 1 or more, such as 1.5, and no logarithm.")
        if self.min_fold_change > 1 and (self.test in ("fisher", "quasi-poisson") or self.adjust != "groups"):
            raise UsageError("--min-fold-change needs the moderated test. Leave out --test and --adjust.")
        if self.design_formula:
            formula.parse(self.design_formula)
        if self.adjust == "peptide-groups" and self.level != "peptide-group":
            raise UsageError("--adjust peptide-groups needs --level peptide-group.")

    def for_intensities(self) -> "Comparison":
        """The same settings, or a UsageError if some are for counts only."""
        if self.test in ("auto", "moderated") and self.adjust == "groups":
            return self
        raise UsageError("intensities have one test. Leave out --test and --adjust, which are for counts.")

    @property
    def scaling(self) -> Scaling:
        return Scaling(self.normalise, tuple(self.reference))

    @property
    def own_alpha(self) -> float:
        """The unadjusted p-value up to which a peptide group shows a change by itself."""
        return max(self.alpha, 0.05)

    @property
    def needs_a_design(self) -> bool:
        """Whether it names anything of one."""
        return bool(self.contrasts or self.blocks or self.design_formula or self.control)

    def pairs(self, factors: Mapping[str, Sequence[str]]) -> dict[str, list[tuple[str, str]]]:
        """By factor, the pairs to test among its levels. A name that fits none is an InputError.

        A name may be spelled in another case. A formula's factor is compared with its first level, and
        conditions with each other, unless a contrast or the control says otherwise.
        """
        asked = {
            name: [(as_spelled_in(levels, a), as_spelled_in(levels, b)) for a, b in self.contrasts]
            for name, levels in factors.items()
        }
        controls = {name: as_spelled_in(levels, self.control or "") for name, levels in factors.items()}
        known = [level for levels in factors.values() for level in levels]
        lacks = "no factor of the formula has" if self.design_formula else "the design has no condition"
        has = f"{'They have' if self.design_formula else 'It has'} {listing(known, 20) or 'no levels'}."
        for number, (a, b) in enumerate(self.contrasts):
            if not any({*asked[name][number]} <= {*levels} for name, levels in factors.items()):
                unknown = [name for name in (a, b) if as_spelled_in(known, name) not in known]
                raise InputError(f"--contrast: {lacks} {listing(unknown) or f'both {a} and {b}'}. {has}")
        if same := [a for pairs in asked.values() for a, b in pairs if a == b]:
            raise InputError(f"--contrast compares {same[0]} with itself. Name two conditions.")
        if self.control and not any(controls[name] in levels for name, levels in factors.items()):
            raise InputError(f"--control: {lacks} {self.control}. {has}")
        found = {}
        for name, levels in factors.items():
            if len(levels) < 2:
                only = f"only the condition {listing(levels)}" if levels else "no condition"
                raise InputError(f"the design has {only}. A comparison needs two.")
            pairs = [pair for pair in asked[name] if {*pair} <= {*levels}]
            if controls[name] in levels:
                pairs += [(controls[name], level) for level in levels if level != controls[name]]
            usual = list(itertools.combinations(levels, 2))[
                : len(levels) - 1 if self.design_formula else None
            ]
            found[name] = list(dict.fromkeys(pairs)) or usual
        return found
