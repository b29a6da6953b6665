"""The log2 intensities of ions in samples. Only those that were measured take up memory."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from protsift import arrays
from protsift.arrays import Floats, Ints


@dataclass(frozen=True)
class Values:
    """In the order of their ions, and within an ion of their samples. An ion has one value at least."""

    ion: Ints
    sample: Ints
    log2: Floats
    samples: int

    @classmethod
    def summed(cls, ion: Ints, sample: Ints, intensities: Floats, samples: int) -> "Values":
        """From intensities in any order. Those of one ion and sample are added up."""
        place = arrays.group_ids(ion, sample)
        first = arrays.one_of_each(place)
        sums = arrays.group_sum(place, intensities)
        return cls(ion[first].astype(np.int32), sample[first].astype(np.int32), np.log2(sums), samples)

    @cached_property
    def sizes(self) -> Ints:
        """Per ion, in how many samples it was measured."""
        return np.bincount(self.ion)

    @cached_property
    def _starts(self) -> Ints:
        return np.cumsum(self.sizes) - self.sizes

    def of_ions(self, ions: Ints) -> "Values":
        """These ions, which may repeat. They are numbered anew, in this order."""
        sizes = self.sizes[ions]
        moved = self._starts[ions] - (np.cumsum(sizes) - sizes)
        taken = np.repeat(moved, sizes) + np.arange(sizes.sum())
        ion = np.repeat(np.arange(len(ions), dtype=np.int32), sizes)
        return Values(ion, self.sample[taken], self.log2[taken], self.samples)

    def less(self, shifts: Floats) -> "Values":
        """With a shift for each sample taken off."""
        return Values(self.ion, self.sample, self.log2 - shifts[self.sample], self.samples)
