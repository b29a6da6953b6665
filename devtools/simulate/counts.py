"""Spectral counts with known changes, without the spectra."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Floats
from protsift.design import Samples
from protsift.quant.counts import Counts


@dataclass(frozen=True)
class CountPlan:
    """Poisson counts of the conditions `a` and `b`. Abundance is log-normal with σ = 1."""

    proteins: int = 2000
    samples: tuple[int, int] = (4, 4)  # of a and of b
    peptide_groups: tuple[int, ...] = (4,)  # the proteins take turns. Each has an equal share of its PSMs
    median_count: float = 12  # of a protein in a sample
    changed: float = 0.1  # the share of the proteins. A change is centred on the abundance
    fold: float = 3
    share_up: float = 0.5  # of the changes
    variation: float = 0.3  # a protein's between replicates. Its peptide groups vary together
    depth_variation: float = 0  # that of the samples' sizes
    batches: str = ""  # a letter for each sample
    batch_variation: float = 0.7  # a protein's between batches


def simulate_counts(seed: int, plan: CountPlan = CountPlan()) -> tuple[Counts, Floats]:
    """The counts, and each protein's true log2 fold change."""
    rng, proteins, samples = np.random.default_rng(seed), plan.proteins, sum(plan.samples)

    def noise(variation: float, *shape: int) -> Floats:
        spread = np.sqrt(np.log1p(variation**2))
        return rng.lognormal(-(spread**2) / 2, spread, shape)

    changed = round(plan.changed * proteins)
    change = np.zeros(proteins)
    change[:changed] = np.where(np.arange(changed) < plan.share_up * changed, 1, -1) * np.log2(plan.fold)
    means = rng.lognormal(np.log(plan.median_count), 1, (proteins, 1))
    means = means * 2 ** np.outer(change, np.repeat([-0.5, 0.5], plan.samples))
    means *= noise(plan.variation, proteins, samples) * noise(plan.depth_variation, samples)
    if plan.batches:
        batch = np.unique(list(plan.batches), return_inverse=True)[1]
        means *= noise(plan.batch_variation, proteins, samples)[:, batch]

    parts = np.resize(plan.peptide_groups, proteins)
    protein = np.repeat(np.arange(proteins), parts)
    names = arrays.strings([f"P{number:06d}" for number in range(proteins)])
    conditions = ["a"] * plan.samples[0] + ["b"] * plan.samples[1]
    counts = Counts(
        groups=pd.DataFrame({"group": arrays.text(names), "proteins": arrays.text(names)}),
        members=arrays.incidence(protein, np.arange(len(protein)), (proteins, len(protein))),
        occurrence=np.ones(len(protein), dtype=int),
        holders=names.take(protein),
        values=rng.poisson((means / parts[:, None])[protein]).astype(float),
        samples=Samples(
            [f"{name}{number}" for number, name in enumerate(conditions, 1)],
            conditions,
            {"batch": list(plan.batches)} if plan.batches else {},
        ),
        is_contaminant=np.zeros(proteins, dtype=bool),
    )
    return counts, change
