"""Intensities with known changes. A low one is noisier, and is more often missing."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, special

from devtools.simulate.study import Study
from protsift import arrays
from protsift.arrays import Floats
from protsift.psms import tidy_psms

CHANNELS = ("126", *(f"{mass}{variant}" for mass in range(127, 135) for variant in "NC"))
_LEVEL = 22.0  # the log2 intensity of an ordinary ion
_DIGITS = np.array(list("ACDEFGHMNQ"))


@dataclass(frozen=True)
class IntensityPlan:
    """The conditions `a` and `b`. Each protein has its own peptides, four on average."""

    proteins: int = 2000
    samples: tuple[int, int] = (4, 4)  # of a and of b
    changed: float = 0.1  # the share of the proteins. A change is centred on the abundance
    fold: float = 3
    share_up: float = 0.5  # of the changes
    variation: float = 0.3  # a usual protein's between replicates. Some vary half as much, and some twice
    variation_of_b: float = 1  # times that
    missing: float = 0.15  # the share of the values
    interference: float = 0.1  # the standard deviation of an ion's own log2 change
    batches: str = ""  # a letter for each sample
    are_plexes: bool = False  # the batches are plexes
    pools: int = 0  # pooled channels in each plex


class Simulated(NamedTuple):
    table: pd.DataFrame  # a PSM table
    groups: pd.DataFrame
    design: pd.DataFrame
    truth: Floats  # each group's log2 fold change


def simulate_intensities(seed: int, plan: IntensityPlan = IntensityPlan()) -> Simulated:
    rng, design = np.random.default_rng(seed), _design(plan)
    changed = round(plan.changed * plan.proteins)
    truth = np.zeros(plan.proteins)
    truth[:changed] = np.where(np.arange(changed) < plan.share_up * changed, 1, -1) * np.log2(plan.fold)
    side = design["condition"].map({"a": -0.5, "b": 0.5, "pool": 0.0}).to_numpy(dtype=float)
    variation = plan.variation * np.select([side < 0, side > 0], [1, plan.variation_of_b], 0)
    spread = np.sqrt(np.log1p(variation**2)) / np.log(2) * rng.lognormal(0, 0.35, (plan.proteins, 1))
    abundance = rng.normal(_LEVEL, 1.5, (plan.proteins, 1)) + np.outer(truth, side) + rng.normal(0, spread)
    abundance[:, side == 0] = np.log2(np.exp2(abundance[:, side != 0]).mean(axis=1, keepdims=True))

    protein = np.repeat(np.arange(plan.proteins), rng.geometric(0.25, plan.proteins))
    ions, batch = len(protein), pd.factorize(design["batch"])[0]
    log2 = abundance[protein] + rng.normal(0, 1.5, (ions, 1)) + rng.normal(0, 0.3, len(design))
    log2 += np.outer(rng.normal(0, plan.interference, ions), side)
    if plan.batches:
        log2 += rng.normal(0, 0.7, (plan.proteins, batch.max() + 1))[np.ix_(protein, batch)]
    if plan.are_plexes:  # each plex catches an ion at another height, or not at all
        heights = rng.normal(0, 1.5, (ions, batch.max() + 1))
        log2 += np.where(rng.random(heights.shape) < 0.3, np.nan, heights)[:, batch]
    intensities = measured(log2, plan.missing, rng)

    names = np.array([f"P{number:06d}" for number in range(plan.proteins)])
    about = pd.DataFrame({"peptide": _peptides(ions), "proteins": names[protein]})
    groups = pd.DataFrame({"group": names, "proteins": names, "is_decoy": False, "is_contaminant": False})
    table = (_by_channel if plan.are_plexes else _by_run)(about, intensities, design)
    groups = groups[groups["group"].isin(table["proteins"].unique())]
    columns = [
        "run",
        "condition",
        *(["channel", "sample"] if plan.are_plexes else ["batch"] * bool(plan.batches)),
    ]
    return Simulated(tidy_psms(table), groups.reset_index(drop=True), design[columns], truth[groups.index])


def measured(log2: Floats, missing: float, rng: np.random.Generator) -> Floats:
    """The intensities that an instrument reports. One in fifty is an outlier, and this share is NaN."""
    noise = rng.normal(0, 0.1 + 0.4 * special.expit(np.nan_to_num(_LEVEL - 2 - log2)))
    log2 = log2 + noise * np.where(rng.random(log2.shape) < 0.02, 5, 1)
    if missing:
        limit = optimize.brentq(lambda at: np.nanmean(special.expit(at - log2)) - missing, -50, 100)
        log2[rng.random(log2.shape) < special.expit(limit - log2)] = np.nan
    return np.asarray(np.exp2(log2).round())


def label_free_table(
    changes: Floats, proteins: list[str], design: pd.DataFrame, rng: np.random.Generator
) -> pd.DataFrame:
    """A PSM table of ions that follow these log2 `changes`, which are protein by run."""
    protein = np.repeat(np.arange(len(proteins)), rng.geometric(0.25, len(proteins)))
    levels = rng.normal(_LEVEL, 1.5, (len(proteins), 1))[protein] + rng.normal(0, 1.5, (len(protein), 1))
    about = pd.DataFrame({"peptide": _peptides(len(protein)), "proteins": np.array(proteins)[protein]})
    return tidy_psms(_by_run(about, measured(levels + changes[protein], 0.15, rng), design))


def example_tables(study: Study) -> dict[str, pd.DataFrame]:
    """The samples of the example as a label-free table, and as two plexes with a pooled channel each."""
    rng, design = np.random.default_rng(study.plan.seed), study.design
    signal = (study.holders @ study.abundance) * study.response[:, None]
    present = np.flatnonzero(signal.all(axis=1))
    accessions = arrays.strings([entry.accession for entry in study.entries])
    columns = {"peptide": study.peptides, "proteins": arrays.join_lists(study.holders, accessions)}
    about = pd.DataFrame({name: arrays.text(values.take(present)) for name, values in columns.items()})
    log2 = _LEVEL + np.log2(signal[present])
    label_free = pd.DataFrame(measured(log2, 0.15, rng), columns="Intensity " + design["run"])

    plex = np.where(design["run"].str.endswith("_1"), "plex_1", "plex_2")
    pools = pd.DataFrame({"run": ["plex_1", "plex_2"], "condition": "pool", "sample": ["pool_1", "pool_2"]})
    labels = pd.concat([pools, design.assign(sample=design["run"], run=plex)], ignore_index=True)
    labels.insert(1, "channel", [CHANNELS[number] for number in labels.groupby("run").cumcount()])
    pooled = _LEVEL + np.log2(signal[present].mean(axis=1, keepdims=True))
    heights = rng.normal(0, 1.5, (len(present), 2))[:, pd.factorize(labels["run"])[0]]
    reporters = measured(np.hstack([pooled, pooled, log2]) + heights, 0.03, rng)
    labelled = _by_channel(about, reporters, labels).drop(columns="spectra_unknown")
    return {
        "intensities": pd.concat([about, label_free], axis=1),
        "tmt": labelled.rename(columns=lambda name: name.removeprefix("intensity_")),
        "tmt_design": labels.sort_values("run", kind="stable"),
    }


def _design(plan: IntensityPlan) -> pd.DataFrame:
    conditions = ["a"] * plan.samples[0] + ["b"] * plan.samples[1]
    rows = [*zip(conditions, plan.batches or "x" * len(conditions), strict=True)]
    rows += [("pool", batch) for batch in dict.fromkeys(plan.batches) for _ in range(plan.pools)]
    design = pd.DataFrame(rows, columns=["condition", "batch"])
    design["sample"] = design["run"] = [f"{name}{n}" for n, name in enumerate(design["condition"], 1)]
    if plan.are_plexes:
        design["run"] = design["batch"]
        design["channel"] = [CHANNELS[number] for number in design.groupby("batch").cumcount()]
    return design


def _peptides(count: int) -> list[str]:
    digits = np.arange(count)[:, None] // 10 ** np.arange(7) % 10
    return [f"PEP{''.join(residues)}K" for residues in _DIGITS[digits]]


def _by_run(about: pd.DataFrame, intensities: Floats, design: pd.DataFrame) -> pd.DataFrame:
    ion, sample = np.nonzero(intensities > 0)
    runs = arrays.categorical(sample, arrays.strings(design["run"]))
    rows = about.astype("category").take(ion).reset_index(drop=True)
    return rows.assign(run=runs, intensity=intensities[ion, sample], spectra_unknown=True)


def _by_channel(about: pd.DataFrame, intensities: Floats, design: pd.DataFrame) -> pd.DataFrame:
    runs = []
    for run, own in design.groupby("run"):
        reporters = pd.DataFrame(intensities[:, own.index], columns="intensity_" + own["channel"])
        rows = pd.concat([about.assign(run=run, spectra_unknown=True), reporters], axis=1)
        runs.append(rows[reporters.notna().any(axis=1)])
    return pd.concat(runs, ignore_index=True)
