"""What the search found in each sample: how much, with what mass error, and how well it was digested.

A spectrum is of all channels at once. So with TMT or iTRAQ, a row is a plex.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Floats, Ints
from protsift.database.enzymes import NON_SPECIFIC, enzyme_of_peptides, missed_cleavages
from protsift.psms.columns import numbers
from protsift.stats import ratio
from protsift.study import Study

BOX = (0.05, 0.25, 0.5, 0.75, 0.95)  # the quantiles of a box plot


class Identifications(NamedTuple):
    """Of the target PSMs. Each array has a row per sample."""

    samples: list[str]
    psms: Ints
    peptides: Ints
    mass_errors: Floats  # by the quantiles of BOX, in ppm. NaN where none is known
    enzyme: str  # as the peptides' ends show it
    missed_cleavages: (
        Floats  # the shares of the PSMs with one, and with more. NaN if the digest is not specific
    )

    @classmethod
    def of(cls, study: Study) -> "Identifications":
        if study.peptide_key != "sequence":
            study = replace(study, peptide_key="sequence")
        evidence, samples = study.evidence, study.samples
        is_target = ~study.psms["is_decoy"].to_numpy(dtype=bool)
        targets = np.flatnonzero(is_target[evidence.first_rows])
        counts, peptides = study.counts[targets], evidence.spelled(study.psms).take(targets)
        psms, enzyme = counts.sum(axis=0), enzyme_of_peptides(peptides)
        missed = missed_cleavages(peptides, enzyme)
        shares = np.column_stack([ratio(kind @ counts, psms) for kind in (missed == 1, missed > 1)])
        shares[(psms == 0) | (enzyme == NON_SPECIFIC)] = np.nan
        errors = np.where(is_target, numbers(study.psms, "mass_error_ppm"), np.nan)
        return cls(
            samples=samples.names,
            psms=psms.astype(np.int64),
            peptides=arrays.occurrence(arrays.binary(counts)),
            mass_errors=boxes(errors, samples.sample_of_row, len(samples.names)),
            enzyme=enzyme,
            missed_cleavages=shares,
        )

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "sample": arrays.text(self.samples),
                "psms": pd.array(self.psms, dtype="Int64"),
                "peptides": pd.array(self.peptides, dtype="Int64"),
                "mass_error_ppm": self.mass_errors[:, BOX.index(0.5)].round(3) + 0.0,
                "missed_cleavages": self.missed_cleavages.sum(axis=1).round(4),
            }
        )


def boxes(values: Floats, sample: Ints, samples: int) -> Floats:
    """Sample by the quantiles of BOX, from values and the sample of each. Those that are NaN do not count."""
    found = np.full((samples, len(BOX)), np.nan)
    for own in arrays.split_by(sample):
        if len(known := own[np.isfinite(values[own])]):
            found[sample[own[0]]] = np.quantile(values[known], BOX)
    return found
