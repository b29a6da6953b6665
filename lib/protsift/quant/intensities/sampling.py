"""The samples whose intensities are compared."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Ints
from protsift.design import (
    CHANNEL_COLUMN,
    NO_CONDITION,
    PLEX,
    POOLS,
    design_samples,
    plex_of_each_row,
    sample_columns,
    sample_of_each_run,
)

_A_POOL = re.compile(r"pool|bridge|reference|^(ref|norm|irs|gis)[\W_\d]*$", re.IGNORECASE)


@dataclass(frozen=True)
class Sampling:
    """A sample that is in several plexes, as a pool may be, is here one sample for each of them."""

    names: list[str]
    conditions: list[str]
    columns: dict[str, list[str]] = field(default_factory=dict)  # the design's further ones
    plexes: list[str] | None = None  # None without labels

    @classmethod
    def without_labels(cls, design: pd.DataFrame) -> "Sampling":
        conditions = design_samples(design)
        return cls(list(conditions), list(conditions.values()), sample_columns(design))

    @classmethod
    def with_labels(cls, design: pd.DataFrame) -> "tuple[Sampling, Ints]":
        """The samples, and that of each row of the design."""
        names = sample_of_each_run(design)
        rows = design.assign(sample=names, plex=plex_of_each_row(design, names))
        number = rows.groupby(["sample", "plex"], sort=False).ngroup().to_numpy()
        first = rows.drop_duplicates(["sample", "plex"])
        is_pool = first["sample"].duplicated(keep=False) | first["sample"].map(_A_POOL.search).notna()
        conditions = first["condition"].mask((first["condition"] == NO_CONDITION) & is_pool, POOLS)
        further = design.drop(columns=[CHANNEL_COLUMN, PLEX], errors="ignore").assign(sample=number)
        return cls(
            list(first["sample"]), list(conditions), sample_columns(further), list(first["plex"])
        ), number

    def take(self, places: Sequence[int]) -> "Sampling":
        """Only these samples."""

        def taken(values: list[str]) -> list[str]:
            return [values[place] for place in places]

        columns = {name: taken(values) for name, values in self.columns.items()}
        return Sampling(
            taken(self.names), taken(self.conditions), columns, self.plexes and taken(self.plexes)
        )

    def __len__(self) -> int:
        return len(self.names)

    @property
    def sample(self) -> Ints:
        """A number for each sample's name, so a pool has the same one in all its plexes."""
        return np.asarray(pd.factorize(pd.Series(self.names))[0])

    @property
    def plex(self) -> Ints:
        """A number for each sample's plex. Without labels they are all 0."""
        return np.asarray(pd.factorize(pd.Series(self.plexes or [""] * len(self)))[0])

    @property
    def condition(self) -> Ints:
        """A number for each sample's condition."""
        return np.asarray(pd.factorize(pd.Series(self.conditions))[0])

    @property
    def side(self) -> Ints:
        """A number that is equal for replicates: the samples of one condition in one plex."""
        return arrays.group_ids(self.plex, self.condition)

    @property
    def is_pool(self) -> Bools:
        """Whether it is a pooled channel, by the name of its condition."""
        return np.array([bool(self.plexes and _A_POOL.search(name)) for name in self.conditions], dtype=bool)
