"""A finished table of counts or abundances: each group's value in each sample."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Floats, Ints
from protsift.core.messages import InputError, listing
from protsift.design import NO_CONDITION, Samples, design_of_runs
from protsift.quant.comparison import Scaling
from protsift.quant.count_sizes import CountSizes
from protsift.study import Study

ABUNDANCE, PSMS, IONS = "abundance", "PSMs", "ions"


def row_name(table: pd.DataFrame) -> str:
    """The column that tells the rows apart. In a table of groups, a `feature` is a note of the user's."""
    has_features = "feature" in table and not pd.api.types.is_numeric_dtype(table["feature"])
    return "feature" if has_features and "is_decoy" not in table else "group"


def noun_of(table: pd.DataFrame) -> str:
    """What the rows of a table are: groups, sites or peptides. A site's name starts with its protein's."""
    if row_name(table) == "group":
        return "groups"
    return "sites" if table["feature"].head(1).astype("str").str.match(r"[^\[]*_").all() else "peptides"


def require_groups(table: pd.DataFrame, step: str) -> None:
    """For a `step` that matches rows by their proteins, and would mix up the sites of one."""
    if (noun := noun_of(table)) != "groups":
        raise InputError(
            f"{step} needs a table of proteins, and this is of {noun}. Make it with --features protein."
        )


def sample_table(rows: pd.DataFrame, samples: list[str], values: Floats | Ints) -> pd.DataFrame:
    """`group` and any `feature` of these rows, then a column for each sample."""
    names = {name: arrays.text(rows[name]) for name in ("group", row_name(rows))}
    for name in names.keys() & set(samples):
        raise InputError(
            f"a sample is called {name!r}, as a column of the table is. Rename it in the design."
        )
    return pd.concat([pd.DataFrame(names), pd.DataFrame(values, columns=samples)], axis=1)


@dataclass(frozen=True)
class Quantities:
    """The values of the reported proteins, as quality control, the report and the exports need them."""

    unit: str  # ABUNDANCE, PSMS or IONS
    samples: Samples  # each once
    values: Floats  # protein by sample. NaN where an abundance is missing, or the table lacks the protein
    proteins: pd.DataFrame = field(default_factory=pd.DataFrame)  # their names, as in a group table
    _scales: dict[Scaling, Floats] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(
        cls, design: pd.DataFrame | None, proteins: pd.DataFrame, table: pd.DataFrame, unit: str
    ) -> "Quantities":
        """From a `table` of counts or abundances, in the order of these `proteins`."""
        by_group = table.set_index(row_name(table)).select_dtypes("number")
        values = by_group.reindex(proteins[row_name(table)]).to_numpy(dtype=float, na_value=np.nan)
        samples = [str(name) for name in by_group.columns]
        design = design if unit == ABUNDANCE else design_of_runs(design)
        if design is None:
            return cls(unit, Samples(samples, [NO_CONDITION] * len(samples)), values, proteins)
        designed = Samples.of(design)
        if unknown := [name for name in samples if name not in designed.names]:
            raise InputError(
                f"the design lacks these samples of the {'abundances' if unit == ABUNDANCE else 'counts'}: "
                f"{listing(unknown)}. It has {listing(designed.names)}. Give the design that fits them."
            )
        return cls(unit, designed.take([designed.names.index(name) for name in samples]), values, proteins)

    @property
    def noun(self) -> str:
        """What people call the rows."""
        return noun_of(self.proteins).replace("groups", "proteins")

    @property
    def are_counts(self) -> bool:
        return self.unit != ABUNDANCE

    def scales(self, scaling: Scaling = Scaling()) -> Floats:
        """What each sample's values are divided by, to be compared. Abundances are normalised already."""
        if scaling not in self._scales:
            counts, scales = np.nan_to_num(self.values), np.ones(len(self.samples))
            if self.are_counts and (has_any := counts.sum(axis=0) > 0).any():
                counts = counts[:, has_any]
                reference = (
                    counts[scaling.reference_among(self.proteins)].sum(axis=0) if scaling.reference else None
                )
                sizes = CountSizes(counts, counts.sum(axis=0), scaling.method, reference).of_all(
                    self.samples.condition[has_any]
                )
                scales[has_any] = sizes / sizes.mean()
            self._scales[scaling] = scales
        return self._scales[scaling]

    def log2(self, scaling: Scaling = Scaling()) -> Floats:
        """Normalised and logged. A count has 1 added first. A sample without any value is all NaN."""
        if not self.are_counts:
            return np.log2(np.where(self.values > 0, self.values, np.nan))
        return np.where(
            (self.values > 0).any(axis=0), np.log2(self.values / self.scales(scaling) + 1), np.nan
        )


def counted_things(study: Study) -> str:
    """What a row of the study's PSM table is. A table of peptides or of DIA precursors has no spectra."""
    return PSMS if study.has_spectra else IONS


def totalled_things(study: Study) -> str:
    """The word for a count over several samples. One ion that ten samples have is not ten ions."""
    return PSMS if study.has_spectra else "identifications"
