"""Spectral counts with known changes, without the spectra."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Floats
from protsift.quant.tally import Tally

PEPTIDE_GROUPS = 4
MEDIAN_COUNT = 12  # of a protein in a sample


def simulate_counts(
    seed: int,
    *,
    proteins: int = 2000,
    replicates: int = 4,
    changed: float = 0.1,
    fold: float = 3,
    variation: float = 0.3,
) -> tuple[Tally, Floats]:
    """Poisson counts of conditions `a` and `b`, and each protein's true log2 fold change.

    Abundance is log-normal with σ = 1. A change is centred on it, half up and half down. A protein's
    peptide groups take equal shares, and vary together between replicates.
    """
    rng = np.random.default_rng(seed)
    change = np.zeros(proteins)
    change[: round(changed * proteins)] = np.resize([1, -1], round(changed * proteins)) * np.log2(fold)
    spread = np.sqrt(np.log1p(variation**2))
    noise = rng.lognormal(-(spread**2) / 2, spread, (proteins, 2 * replicates))
    means = rng.lognormal(np.log(MEDIAN_COUNT), 1, (proteins, 1)) * 2 ** np.outer(
        change, np.repeat([-0.5, 0.5], replicates)
    )
    counts = rng.poisson(np.repeat(means * noise / PEPTIDE_GROUPS, PEPTIDE_GROUPS, axis=0)).astype(float)
    rows = np.arange(len(counts))
    names = arrays.text([f"P{number:06d}" for number in range(proteins)])
    conditions = ["a"] * replicates + ["b"] * replicates
    tally = Tally(
        pd.DataFrame({"group": names, "proteins": names}),
        arrays.incidence(rows // PEPTIDE_GROUPS, rows, (proteins, len(rows))),
        np.ones(len(rows), dtype=int),
        counts,
        [f"{name}{number}" for number, name in enumerate(conditions, 1)],
        conditions,
        is_contaminant=np.zeros(proteins, dtype=bool),
    )
    return tally, change
