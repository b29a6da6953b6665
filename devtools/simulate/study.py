"""A proteome of families, and how much of each protein every run holds."""

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Floats, Matrix, Strings
from protsift.database.entries import Entry

_RESIDUES = np.frombuffer(b"ACDEFGHLNQSTVWY", dtype="S1")  # no cleavage site, and no I beside the L


@dataclass(frozen=True)
class Plan:
    seed: int = 1
    families: int = 300
    least_own: int = 0  # peptides that a relative has to itself; with 0 it may be a mere subset
    present: float = 0.6  # share of the proteins that are in the samples
    conditions: tuple[str, ...] = ("control", "treated")
    replicates: int = 3
    spectra: int = 3000  # per run
    foreign: float = 0.3  # share of the spectra that no peptide of the database explains
    changed: float = 0.15  # share of the present proteins, half up and half down
    fold: float = 4.0  # from the first condition to the others
    variation: float = 0.15  # coefficient of variation between replicates
    spread: float = 1.0  # σ of log abundance


@dataclass(frozen=True)
class Study:
    plan: Plan
    entries: list[Entry]
    peptides: Strings
    holders: Matrix  # peptide by protein
    response: Floats  # how readily each peptide is seen
    abundance: Floats  # protein by run
    design: pd.DataFrame
    truth: pd.DataFrame  # protein, present, log2_fold_change


def make_study(plan: Plan = Plan()) -> Study:
    rng = np.random.default_rng(plan.seed)
    proteins, family = _families(plan, rng)
    count = max(map(max, proteins)) + 1
    sizes = rng.integers(8, 16, count)
    letters = rng.choice(_RESIDUES, sizes.sum())
    letters[np.cumsum(sizes) - 1] = rng.choice([b"K", b"R"], count)
    text = letters.tobytes().decode()
    peptides = [text[start:end] for start, end in itertools.pairwise([0, *np.cumsum(sizes).tolist()])]
    entries = [
        Entry(f"SIM{n:04d} Simulated protein of family {f} GN=FAM{f}", "".join(peptides[p] for p in own))
        for n, (own, f) in enumerate(zip(proteins, family, strict=True), 1)
    ]

    present = rng.random(len(entries)) < plan.present
    change = (
        np.log2(plan.fold)
        * rng.choice([-1, 1], len(entries))
        * (present & (rng.random(len(entries)) < plan.changed))
    )
    design = pd.DataFrame(
        [(f"{name}_{n}", name) for name in plan.conditions for n in range(1, plan.replicates + 1)],
        columns=["run", "condition"],
    )
    side = np.where(design["condition"] == plan.conditions[0], -0.5, 0.5)
    noise = rng.lognormal(0, np.sqrt(np.log1p(plan.variation**2)), (len(entries), len(design)))
    abundance = (
        (present * rng.lognormal(0, plan.spread, len(entries)))[:, None] * 2 ** np.outer(change, side) * noise
    )
    truth = pd.DataFrame(
        {"protein": [e.accession for e in entries], "present": present, "log2_fold_change": change + 0.0}
    )
    holders = arrays.binary(arrays.from_row_lists(proteins, count).T)
    return Study(
        plan, entries, arrays.strings(peptides), holders, rng.lognormal(0, 1, count), abundance, design, truth
    )


def _families(plan: Plan, rng: np.random.Generator) -> tuple[list[list[int]], list[int]]:
    """Each protein's peptides and family. A relative keeps most of the founder's, and may add its own."""
    fresh = itertools.count()
    proteins: list[list[int]] = []
    family: list[int] = []
    for number in range(1, plan.families + 1):
        founder = list(itertools.islice(fresh, int(rng.integers(4, 16))))
        proteins.append(founder)
        for _ in range(rng.choice([0, 0, 1, 1, 2, 3])):
            kept = [peptide for peptide in founder if rng.random() < 0.85] or founder[:1]
            proteins.append([*kept, *itertools.islice(fresh, int(rng.integers(plan.least_own, 4)))])
        family += [number] * (len(proteins) - len(family))
    return proteins, family
