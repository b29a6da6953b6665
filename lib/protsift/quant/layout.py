"""Which samples and blocks a test between conditions uses. This holds for any kind of quantity.

A test uses the samples of its own conditions, since other conditions may vary more or less. It borrows the
other conditions' replicates only where it has none itself, or where only they link its blocks.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from protsift import arrays
from protsift.arrays import Bools, Ints
from protsift.core.errors import InputError, listing
from protsift.design import NO_BLOCKS, NO_CONDITION, NO_VALUE, named_blocks, unasked_blocks
from protsift.quant.remarks import Remarks
from protsift.stats import Model


@dataclass(frozen=True)
class Layout:
    """The samples of one test, and its two models."""

    compared: tuple[str, ...]  # the conditions: A and B, or more
    samples: Ints  # their places in the design
    conditions: Ints  # per sample. The compared ones are 0, 1 and so on, and borrowed ones follow
    blocks: Mapping[str, Ints]  # by column, each sample's level

    @property
    def name(self) -> str:
        return name_of(self.compared)

    @property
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


class Planner:
    """Makes the layout of each test of one design, and remarks on the blocks that it cannot use."""

    def __init__(
        self,
        samples: Sequence[str],
        conditions: Sequence[str],
        columns: Mapping[str, Sequence[str]],
        asked: Sequence[str],
        remarks: Remarks,
        always: Sequence[str] = (),
    ) -> None:
        """`columns` are the design's further ones, by sample, and `asked` the blocks that the user named.

        Those in `always` are blocks of every layout, since samples cannot be compared across them.
        """
        self._samples, self._conditions = np.array(samples), np.array(conditions)
        self._columns = {name: np.array(values) for name, values in columns.items()}
        self._named, self._unasked = named_blocks(columns, asked), unasked_blocks(columns, asked)
        self._remarks, self._always = remarks, always

    def without_blocks(self, compared: Sequence[str]) -> Layout:
        """The compared conditions' own samples. Others join only if nothing else links them."""
        own = self._layout(compared, (), borrow=False)
        return own if own.differences else self._layout(compared, (), borrow=True)

    def best(self, compared: Sequence[str]) -> Layout:
        """With every block that can be used. A named one that cannot is an InputError."""
        layout = self._usable(compared, ())
        if layout is None:
            if self._named:
                raise InputError(f"--block needs replicates, but {name_of(compared)} has none. Leave it out.")
            return self.without_blocks(compared)
        for column in (*self._named, *self._unasked):
            if len(set(self._columns[column][layout.samples])) == 1:
                continue
            blocked = self._usable(compared, (*layout.blocks, column))
            if blocked is None:
                self._refuse(layout, column)
            elif column in self._unasked and _is_alone(blocked.blocks[column]).mean() > 0.5:
                self._remarks.warn(
                    layout.name,
                    f"Most samples share their {column} with no other, so that column is not used",
                    "To test only the samples that do, give it as --block.",
                )
            else:
                layout = blocked
        for column in (name for name in layout.blocks if name not in self._always):
            self._remark_on_gaps(layout, column)
        if layout.differences < len(compared) - 1:
            self._remarks.warn(
                layout.name,
                f"Some conditions share no {' and '.join(layout.blocks)} with the others",
                "Differences between those and the others are not tested.",
            )
        return layout

    def _usable(self, compared: Sequence[str], blocks: Sequence[str]) -> Layout | None:
        layouts = (self._layout(compared, blocks, borrow) for borrow in (False, True))
        return next((layout for layout in layouts if layout.degrees and layout.differences), None)

    def _layout(self, compared: Sequence[str], blocks: Sequence[str], borrow: bool) -> Layout:
        used = list(compared)
        if borrow:
            names, sizes = np.unique(self._conditions, return_counts=True)
            used += [name for name in names[sizes > 1] if name not in (*compared, NO_CONDITION)]
        samples, conditions = np.nonzero(self._conditions[:, None] == np.array(used))
        blocks = [*(name for name in self._always if len(set(self._columns[name][samples])) > 1), *blocks]
        levels = {name: np.unique(self._columns[name][samples], return_inverse=True)[1] for name in blocks}
        return Layout(tuple(compared), samples, conditions, levels)

    def _refuse(self, layout: Layout, column: str) -> None:
        """Say why the column cannot join the layout's blocks."""
        values = self._columns[column][layout.samples]
        beside = f", beside {listing(layout.blocks)}," if layout.blocks else ""
        if len(set(values)) == len(values):
            reason = f"The column {column} has another value for every sample, so it pairs none"
            if column not in self._named:
                return  # as the donors of any unpaired study do
        elif not self._layout(layout.compared, (*layout.blocks, column), borrow=True).differences:
            reason = f"The column {column}{beside} is confounded with the conditions"
        else:
            reason = f"The column {column}{beside} leaves no replicate to measure the variation"
            if column not in self._named:
                self._remarks.warn(layout.name, f"{reason}, so it is not used")
                return
        if column in self._named:
            raise InputError(
                f"--block cannot be used in {layout.name}. {reason}. A block needs samples of both "
                "conditions, and its values are taken as names, not as amounts. Leave it out, or choose "
                "other conditions with --contrast."
            )
        self._remarks.warn(
            layout.name,
            f"{reason}, so it is not used",
            "A change may be due to it, and not to the condition. If samples with one value are no "
            "independent replicates, pool them with the design's column sample.",
        )

    def _remark_on_gaps(self, layout: Layout, column: str) -> None:
        samples, is_alone = self._samples[layout.samples], _is_alone(layout.blocks[column])
        if len(alone := samples[is_alone]):
            self._remarks.warn(
                layout.name,
                f"These samples share their {column} with no other, so they add nothing to the test",
                f"To test without blocks, give --block {NO_BLOCKS}.",
                alone,
            )
        if len(unknown := samples[(self._columns[column][layout.samples] == NO_VALUE) & ~is_alone]):
            self._remarks.warn(
                layout.name, f"These samples have no {column}, and are taken as one block", "", unknown
            )


def _is_alone(levels: Ints) -> Bools:
    """Per sample: whether no other has its level."""
    return np.asarray(np.bincount(levels)[levels] == 1)
