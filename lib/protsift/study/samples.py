"""Which sample and condition each PSM belongs to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Ints
from protsift.core.errors import InputError, listing
from protsift.psms.runs import path_parts, run_name
from protsift.study import plexes

NO_CONDITION = ""  # that of a sample which is counted, but is in no contrast
POOLS = "(pooled channels)"  # the same, for samples that link the plexes


@dataclass(frozen=True)
class Samples:
    names: list[str]  # in the order of the design
    conditions: list[str]  # one per sample
    sample_of_row: Ints  # each PSM's sample


def named_conditions(conditions: Iterable[str]) -> list[str]:
    """The conditions that can be compared, each once and in their order."""
    return [name for name in dict.fromkeys(conditions) if name not in (NO_CONDITION, POOLS)]


def sample_of_each_run(design: pd.DataFrame) -> pd.Series:
    """By row of the design. Without a column `sample`, each run is one, or each of its channels."""
    if "sample" in design:
        return design["sample"]
    return plexes.default_samples(design) if plexes.shares_runs(design) else design["run"]


def design_samples(design: pd.DataFrame) -> dict[str, str]:
    """Each sample's condition, in the order of the design."""
    return dict(zip(sample_of_each_run(design), design["condition"], strict=True))


def design_of_runs(design: pd.DataFrame | None) -> pd.DataFrame | None:
    """The design as PSMs can follow it. A spectrum is of all channels at once, so a plex is one sample."""
    if design is None or not plexes.shares_runs(design):
        return design
    names = plexes.plex_of_each_row(design, sample_of_each_run(design))
    by_run = pd.DataFrame({"run": design["run"], "condition": NO_CONDITION, "sample": names})
    return by_run.drop_duplicates("run").reset_index(drop=True)


def assign_samples(psms: pd.DataFrame, design: pd.DataFrame | None) -> Samples:
    """The sample of each PSM. Without a design each run is a sample."""
    codes, labels = arrays.encode(psms["run"])
    runs, design = labels.to_pylist(), design_of_runs(design)
    if design is None:
        return Samples(runs, runs, codes)
    conditions = design_samples(design)
    number = {name: place for place, name in enumerate(conditions)}
    samples = list(sample_of_each_run(design))
    places = np.array([number[samples[row]] for row in design_rows(runs, design)], dtype=np.int32)
    return Samples(list(conditions), list(conditions.values()), places[codes])


def design_rows(runs: Sequence[str], design: pd.DataFrame, whose: str = "PSMs") -> list[int]:
    """The row of each run in a design that has one row per run. A run that it lacks is an InputError.

    A design may name a run with its folder and extension. So `ctrl/a.raw` is also the run `ctrl_a`, as it is
    called on import when several folders have an `a`. A table with a column per experiment knows no raw
    files, so its runs may all be the design's samples instead.
    """
    samples = list(sample_of_each_run(design))
    given = {run: row for row, run in enumerate(design["run"])}
    by_name: dict[str, list[int]] = {}
    for run, row in given.items():
        *folders, name = path_parts(run)
        for known_as in (name, *(f"{run_name(folder)}_{name}" for folder in folders)):
            by_name.setdefault(known_as, []).append(row)
    found = [[given[run]] if run in given else by_name.get(run_name(run), []) for run in runs]
    if not all(found) and set(runs) <= set(samples):
        return [samples.index(run) for run in runs]
    if missing := [run for run, rows in zip(runs, found, strict=True) if not rows]:
        unused = [run for run in given if run_name(run) not in set(map(run_name, runs))]
        raise InputError(
            f"the design lacks these runs of the {whose}: {listing(missing, 20)}. "
            + (f"It has these, which the {whose} lack: {listing(unused, 20)}. " if unused else "")
            + ("" if unused else f"It has: {listing(given, 20)}. ")
            + "Add or rename them in its column 'run'."
        )
    if unclear := [run for run, rows in zip(runs, found, strict=True) if len({samples[r] for r in rows}) > 1]:
        raise InputError(
            f"the design has several files for the run {listing(unclear)}, in different samples. A run "
            "is known by its name without folder and extension. Give each file a name of its own."
        )
    return [rows[0] for rows in found]
