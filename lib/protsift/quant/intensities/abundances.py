"""Each group's abundance in each sample, from the ions that are its own."""

from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix
from protsift.core.errors import InputError, require_choice
from protsift.core.messages import note, warn
from protsift.quant.intensities import normalisation
from protsift.quant.intensities.bridging import across_plexes, warn_unless_linked
from protsift.quant.intensities.measurements import Measurements
from protsift.quant.intensities.rollup import Levels, Rollup, roll_up
from protsift.quant.intensities.values import Values
from protsift.quant.normalisation import NORMALISATIONS
from protsift.stats import ratio

_FEWEST_FOR_A_MAJORITY, _FEW_GROUPS = 3, 30


class Abundances:
    """Each step is done when it is first needed."""

    def __init__(self, measurements: Measurements, normalise: str) -> None:
        require_choice("normalise", normalise, NORMALISATIONS)
        self.measurements, self._asked = measurements, normalise

    @cached_property
    def normalise(self) -> str:
        """How the samples are scaled. `robust` needs a majority of groups to go by."""
        groups = np.count_nonzero(arrays.row_sizes(self.ions))
        if self._asked != "robust" or not 0 < groups < _FEW_GROUPS:
            return self._asked
        if groups < _FEWEST_FOR_A_MAJORITY:
            warn("The samples are not normalised: with one or two groups, that would take out their changes.")
            return "none"
        warn(
            f"The samples are normalised on very few groups ({groups}), and a change that most of them "
            "share is taken out. If the samples need no scaling, give --normalise none."
        )
        return self._asked

    @cached_property
    def has_own_ions(self) -> Bools:
        """Per group. One that has none falls back on those that it shares."""
        return np.asarray(self.measurements.tally.unique @ self._ions_per_peptide_group > 0)

    @cached_property
    def ions(self) -> Matrix:
        """Group by ion: those that it is quantified from."""
        tally = self.measurements.tally
        fallback = sparse.diags_array(~self.has_own_ions, dtype=np.int32) @ tally.members
        return arrays.binary((tally.unique + fallback) @ self.measurements.ions_of_peptide_groups)

    @cached_property
    def values(self) -> Values:
        """The normalised ones."""
        measured = self.measurements
        if self.normalise == "none" or not len(measured.values.log2):
            return measured.values
        if self.normalise == "total":
            return measured.values.less(normalisation.by_totals(measured.values))
        # An abundant protein has many ions, but they all change together.
        ions_alike = self._ions_per_peptide_group[measured.peptide_group[measured.peptide]]
        shifts = normalisation.by_most_ions(measured.values, measured.sampling, ions_alike**-0.5)
        return measured.values.less(shifts)

    @cached_property
    def rollup(self) -> Rollup:
        """A row per group."""
        return roll_up(self.values, self.ions)

    def table(self, drop_contaminants: bool = False) -> pd.DataFrame:
        """`group`, then each sample's abundance, not logged."""
        tally, sampling = self.measurements.tally, self.measurements.sampling
        if "group" in sampling.names:
            raise InputError(
                "a sample is called 'group', as the table's first column is. Rename it in the design."
            )
        rows = tally.rows_without_contaminants() if drop_contaminants else np.arange(len(tally.groups))
        warn_unless_linked(sampling)
        means = self._per_sample(self.rollup.levels)[rows]
        table = pd.DataFrame(unlogged(means), columns=self.samples)
        table.insert(0, "group", arrays.text(arrays.strings(tally.groups["group"]).take(rows)))
        self._describe(~np.isnan(means), self.has_own_ions[rows])
        return table

    @property
    def samples(self) -> list[str]:
        """Each once, also a pool that is in several plexes."""
        return list(dict.fromkeys(self.measurements.sampling.names))

    def of_peptide_groups(self, wanted: Ints) -> Floats:
        """These peptide groups by the `samples`, not logged. A unique one has the values of its group."""
        tally, log2 = self.measurements.tally, np.full((len(wanted), len(self.samples)), np.nan)
        ions = self.measurements.ions_of_peptide_groups[wanted]
        is_measured, is_shared = arrays.row_sizes(ions) > 0, tally.occurrence[wanted] > 1
        if len(unique := np.flatnonzero(is_measured & ~is_shared)):
            groups = arrays.binary(tally.members.T)[wanted[unique]].indices
            log2[unique] = self._per_sample(self.rollup.levels.take(groups))
        if len(shared := np.flatnonzero(is_measured & is_shared)):
            log2[shared] = self._per_sample(roll_up(self.values, ions[shared], self.rollup.noise).levels)
        return np.asarray(np.exp2(log2))

    def _per_sample(self, levels: Levels) -> Floats:
        """Log2, with the plexes on one scale, and the mean where a sample is in several."""
        sampling = self.measurements.sampling
        log2, sample = across_plexes(levels, sampling), sampling.sample
        of_sample = arrays.incidence(np.arange(len(sample)), sample, (len(sample), len(self.samples)))
        times = ~np.isnan(log2) @ of_sample
        return np.where(times > 0, ratio(np.nan_to_num(log2) @ of_sample, times), np.nan)

    @cached_property
    def _ions_per_peptide_group(self) -> Floats:
        return arrays.row_sizes(self.measurements.ions_of_peptide_groups).astype(float)

    def _describe(self, is_measured: Bools, has_own_ions: Bools) -> None:
        has_any, plexes = is_measured.any(axis=1), len(set(self.measurements.sampling.plexes or ()))
        facts = {
            "rows": int(has_any.sum()),
            "samples": is_measured.shape[1],
            "plexes": plexes,
            "ions": len(np.unique(self.ions.indices)),
            "missing": round(float(1 - is_measured[has_any].mean()), 4) if has_any.any() else 0.0,
            "from_shared_ions": int((has_any & ~has_own_ions).sum()),
            "without_intensities": int((~has_any).sum()),
            "normalise": self.normalise,
        }
        message = "Quantified {rows:,} groups from {ions:,} ions in {samples:,} samples"
        message += " of {plexes:,} plexes" * (plexes > 1)
        message += " (normalisation: {normalise}); {missing:.0%} of the abundances are missing."
        if facts["from_shared_ions"]:
            message += " Groups that have only shared ions: {from_shared_ions:,}."
        if facts["without_intensities"]:
            message += " Groups without any intensity: {without_intensities:,}."
        note("quantify", message.format(**facts), **facts)


def unlogged(log2: Floats) -> Floats:
    """With seven significant digits or so, since no intensity has more."""
    short = pa.array(np.exp2(log2).astype(np.float32).ravel()).cast(arrays.TEXT).cast(pa.float64())
    return np.asarray(short.to_numpy()).reshape(log2.shape)
