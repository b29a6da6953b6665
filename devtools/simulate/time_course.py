"""Donors in two groups, each sampled at three times. Group, time and their interaction each change a tenth.

How much donors differ and how much a donor's samples vary are unrelated, protein by protein. So no single
correlation fits all proteins.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from devtools.simulate.intensities import label_free_table
from protsift import quant
from protsift.arrays import Floats
from protsift.inference import infer_groups

FORMULA = "~ group * time"
_TIMES = ("day0", "day7", "day28")


@dataclass(frozen=True)
class TimeCoursePlan:
    proteins: int = 2000
    donors: int = 5  # in each group
    between: float = 0.5  # the standard deviation among donors, in log2
    within: float = 0.25  # that among a donor's samples
    injections: int = 1  # of each sample. The first are one batch, the second another
    missed: float = 0  # the share of the samples that were not taken


class TimeCourse(NamedTuple):
    design: pd.DataFrame
    log2: Floats  # protein by run
    truth: pd.DataFrame  # `effect`, `condition_b`, `group` and `truth`: the log2 change
    rng: np.random.Generator


def simulate_time_course(seed: int, plan: TimeCoursePlan = TimeCoursePlan()) -> TimeCourse:
    rng, proteins = np.random.default_rng(seed), plan.proteins
    group, donor, time, batch = np.indices((2, plan.donors, len(_TIMES), plan.injections)).reshape(4, -1)
    donor += plan.donors * group
    sample = donor * len(_TIMES) + time

    def changes(*shape: int) -> Floats:
        sizes = rng.choice([-1, 1], (proteins, *shape)) * rng.uniform(1, 2, (proteins, *shape))
        return np.asarray(sizes * (rng.random((proteins, 1)) < 0.1))

    def variation(spread: float, levels: np.ndarray) -> Floats:
        own = spread * rng.lognormal(0, 0.3, (proteins, 1))
        return np.asarray((own * rng.normal(0, 1, (proteins, levels.max() + 1)))[:, levels])

    of_group, of_time, of_both = changes(1), changes(2), changes(2)
    by_time, by_both = (np.hstack([np.zeros((proteins, 1)), later]) for later in (of_time, of_both))
    by_both -= by_both.mean(axis=1, keepdims=True)
    log2 = (of_group + by_both[:, time]) * (group - 0.5) + by_time[:, time]
    log2 += variation(plan.between, donor) + variation(plan.within, sample)
    log2 += variation(0.08, np.arange(len(sample))) + variation(0.5, batch) * (plan.injections > 1)

    design = pd.DataFrame({"group": np.array(["healthy", "ill"])[group], "time": np.array(_TIMES)[time]})
    design = design.assign(run=[f"s{n}" for n in design.index], donor=[f"d{n}" for n in donor])
    design = design.assign(condition=design["group"] + "_" + design["time"], batch=batch.astype(str))
    is_taken = ((rng.random(sample.max() + 1) >= plan.missed)[sample]) | (donor % plan.donors == 0)
    columns = {("group", "ill"): of_group[:, 0]}
    for place, later in enumerate(_TIMES[1:]):
        columns["time", later] = of_time[:, place]
        columns["group:time", f"ill ({later}/day0)"] = of_both[:, place]
    names = [f"P{number:06d}" for number in range(proteins)]
    truth = pd.concat(
        pd.DataFrame({"effect": effect, "condition_b": b, "group": names, "truth": values})
        for (effect, b), values in columns.items()
    )
    return TimeCourse(design[is_taken], log2[:, is_taken], truth, rng)


def compared_time_course(seed: int, of_counts: bool, plan: TimeCoursePlan = TimeCoursePlan()) -> pd.DataFrame:
    """The table of differences, with the column `truth`."""
    design, log2, truth, rng = simulate_time_course(seed, plan)
    names, comparison = truth["group"].unique(), quant.Comparison(design_formula=FORMULA)
    if of_counts:
        counts = rng.poisson(rng.lognormal(np.log(15), 1, (len(log2), 1)) * np.exp2(log2))
        table = pd.DataFrame(counts, columns=design["run"]).assign(group=names)
        return quant.differentiate_counts(table, design, comparison).merge(truth)
    table = label_free_table(log2, list(names), design, rng)
    return quant.differentiate_intensities(table, infer_groups(table).groups, design, comparison).merge(truth)
