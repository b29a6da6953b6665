"""Which sample and condition each PSM belongs to."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Ints
from protsift.core.errors import InputError, listing
from protsift.psms.runs import path_parts, run_name

NO_CONDITION = ""  # that of a sample which is counted, but is in no contrast


@dataclass(frozen=True)
class Samples:
    names: list[str]  # in the order of the design
    conditions: list[str]  # one per sample
    sample_of_row: Ints  # each PSM's sample


def named_conditions(conditions: Iterable[str]) -> list[str]:
    """The conditions that can be compared, each once and in their order."""
    return [name for name in dict.fromkeys(conditions) if name != NO_CONDITION]


def sample_of_each_run(design: pd.DataFrame) -> pd.Series:
    """By row of the design. Without a column `sample`, each run is one."""
    return design["sample" if "sample" in design else "run"]


def design_samples(design: pd.DataFrame) -> dict[str, str]:
    """Each sample's condition, in the order of the design."""
    return dict(zip(sample_of_each_run(design), design["condition"], strict=True))


def assign_samples(psms: pd.DataFrame, design: pd.DataFrame | None) -> Samples:
    """The sample of each PSM. Without a design each run is a sample.

    A design may name a run with its folder and extension. So `ctrl/a.raw` is also the run `ctrl_a`, as it is
    called on import when several folders have an `a`.
    """
    codes, labels = arrays.encode(psms["run"])
    runs = labels.to_pylist()
    if design is None:
        return Samples(runs, runs, codes)
    conditions = design_samples(design)
    number = {name: place for place, name in enumerate(conditions)}
    given = dict(zip(design["run"], sample_of_each_run(design), strict=True))
    by_name: dict[str, set[str]] = {}
    for run, sample in given.items():
        *folders, name = path_parts(run)
        for known_as in (name, *(f"{run_name(folder)}_{name}" for folder in folders)):
            by_name.setdefault(known_as, set()).add(sample)
    found = [{given[run]} if run in given else by_name.get(run_name(run), set()) for run in runs]
    if missing := [run for run, samples in zip(runs, found, strict=True) if not samples]:
        unused = [run for run in given if run_name(run) not in set(map(run_name, runs))]
        raise InputError(
            f"the design lacks these runs of the PSMs: {listing(missing, 20)}. "
            + (f"It has these, which the PSMs lack: {listing(unused, 20)}. " if unused else "")
            + ("" if unused else f"It has: {listing(given, 20)}. ")
            + "Add or rename them in its column 'run'."
        )
    if unclear := [run for run, samples in zip(runs, found, strict=True) if len(samples) > 1]:
        raise InputError(
            f"the design has several files for the run {listing(unclear)}, in different samples. A run "
            "is known by its name without folder and extension. Give each file a name of its own."
        )
    places = np.array([number[samples.pop()] for samples in found], dtype=np.int32)
    return Samples(list(conditions), list(conditions.values()), places[codes])
