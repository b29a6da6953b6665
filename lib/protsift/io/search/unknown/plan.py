"""Decide how to read a table of no known format, or stop and show the --columns that would work."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pyarrow.compute as pc

from protsift import arrays
from protsift.core.errors import InputError, UsageError, listing
from protsift.core.names import fold
from protsift.io.files.batch import Batch
from protsift.io.search.hits import IntensitySettings, Settings
from protsift.io.search.samples import Sample
from protsift.io.search.unknown import designed
from protsift.io.search.unknown.contents import Column
from protsift.io.search.unknown.doubts import NONE, Doubt, columns_line, doubts, likely_score, tagged_rows
from protsift.io.search.unknown.usual import ROLES, modified_form, usual_columns, usual_samples
from protsift.psms.columns import FEATURE
from protsift.psms.modifications import NUMBER
from protsift.psms.runs import run_name
from protsift.psms.scores import CONFIDENCES, known_direction

_SMALLEST_INTENSITY = 20  # whole numbers that are mostly below it are spectral counts
_SHOWN = ("peptide", "peptidoform", "proteins", "run", "scan", "spectrum", "is_decoy", "score")


@dataclass
class Plan:
    columns: dict[str, Column]  # all that have a name
    names: dict[str, str]  # ours, and the file's name for it; `run` may be several, joined by +
    samples: list[Sample] = field(default_factory=list)
    scores: list[str] = field(default_factory=list)  # beside `score`
    channels: dict[str, str] = field(default_factory=dict)  # each one's column
    only_run: str = ""  # the design's, for a table that names none

    @property
    def unused(self) -> list[Column]:
        used: set[str | None] = {*self.names.values(), *self.run_columns, *self.scores}
        used |= {
            name for sample in self.samples for name in (sample.intensity, sample.spectra, sample.status)
        }
        used |= set(designed.Amounts(self.samples, self.channels).columns)
        return [column for name, column in self.columns.items() if name not in used]

    @property
    def run_columns(self) -> list[str]:
        run = self.names.get("run")
        return [] if run is None else [run] if run in self.columns else run.split("+")

    @property
    def has_a_score(self) -> bool:
        return bool(self.scores or self.names.keys() & {"score", *CONFIDENCES})


def asked_for(settings: Settings) -> list[str]:
    """The names that the header must have, for --columns."""
    if unknown := set(settings.columns) - {*ROLES, "samples"}:
        choices = listing([*ROLES, "samples"], 40)
        raise UsageError(
            f"--columns: a PSM table has no column {listing(sorted(unknown))}. Choose from {choices}."
        )
    several = {"run": "+", "samples": "..", "is_decoy": ":"}
    return [
        name
        for role, name in settings.columns.items()
        if name != NONE and several.get(role, "\0") not in name
    ]


def make_plan(batch: Batch, settings: Settings) -> Plan:
    columns = {name: Column(batch, name) for name in batch.header.names if name}
    asked = {role: _spelled(batch, role, name) for role, name in settings.columns.items()}
    if ":" in asked.get("is_decoy", "") and asked["is_decoy"] not in columns:
        asked["is_decoy"] = _with_decoy_value(batch, columns, asked["is_decoy"])
    names, amounts = _names_and_amounts(columns, asked, settings)
    plan = Plan(columns, {role: name for role, name in names.items() if role != "samples"})
    if "samples" in names:
        plan.samples = _range(
            batch, names["samples"], may_be_counts=not isinstance(settings, IntensitySettings)
        )
    elif amounts.columns:
        plan.samples, plan.channels = amounts.samples, amounts.channels
    elif not {"run", "scan", "spectrum", "samples"} & {*names, *asked}:
        plan.samples = usual_samples({column.name: column for column in plan.unused})
    if plan.channels and "run" not in names:
        plan.only_run = _only_run(settings)
    wanted = fold(settings.score or "")
    plan.scores = [
        column.name
        for column in plan.unused
        if column.name.startswith(FEATURE)
        or (wanted and fold(column.name) == wanted)
        or (
            known_direction(column.name)
            and (column.numbers is not None or any(map(NUMBER.fullmatch, column.examples)))
        )
    ]
    per_sample = {"samples": ""} if plan.samples and "samples" not in names else {}
    if found := list(doubts(columns, names | per_sample, asked, settings.tags)):
        raise _stop(batch, plan, found, settings)
    is_open = "peptide" in plan.names and "peptidoform" not in {*names, *asked}
    if is_open and (modified := modified_form(columns, plan.names["peptide"])):
        plan.names["peptidoform"] = modified
    return plan


def _names_and_amounts(
    columns: dict[str, Column], asked: dict[str, str], settings: Settings
) -> tuple[dict[str, str], designed.Amounts]:
    """The file's name for each of our columns. If it is read for its intensities, also where those are."""
    given = {role: name for role, name in asked.items() if name in columns or name != NONE}
    if not isinstance(settings, IntensitySettings):
        return usual_columns(columns, asked) | given, designed.Amounts()
    free = {name: column for name, column in columns.items() if name not in asked.values()}
    is_settled = bool(given.keys() & {"samples", "intensity"})
    amounts = designed.Amounts() if is_settled else designed.find_amounts(free, settings.design)
    others = {name: column for name, column in columns.items() if name not in amounts.columns}
    names = usual_columns(others, asked) | given
    if amounts.samples:
        return {role: name for role, name in names.items() if role not in ("run", "intensity")}, amounts
    unused = [column for name, column in others.items() if name not in names.values()]
    return names | designed.further_names(unused, asked | names, settings.design), amounts


def _only_run(settings: Settings) -> str:
    design = settings.design if isinstance(settings, IntensitySettings) else None
    return run_name(design["run"].iloc[0]) if design is not None and design["run"].nunique() == 1 else ""


def _spelled(batch: Batch, role: str, name: str) -> str:
    """A name of --columns as the header spells it."""
    place = batch.header.find(name)
    if place is not None and not (role == "samples" and ".." in name and name != batch.header.names[place]):
        return batch.header.names[place]
    if role == "run" and name != NONE:
        return "+".join(batch.name_of(part) for part in name.split("+"))
    return name


def _with_decoy_value(batch: Batch, columns: Mapping[str, Column], given: str) -> str:
    """The column's name, from `COLUMN:VALUE`."""
    name, _, value = given.rpartition(":")
    column = columns[batch.name_of(name)]
    column.decoy_value = value
    return column.name


def _range(batch: Batch, given: str, may_be_counts: bool) -> list[Sample]:
    """`FIRST..LAST`. R leaves dots in names, so each place of the two dots is tried."""
    header = batch.header
    halves = [(given[:at], given[at + 2 :]) for at in range(len(given)) if given.startswith("..", at)]
    first, last = next(
        (pair for pair in halves if all(map(batch.has, pair))), halves[0] if halves else (given, given)
    )
    start, end = sorted(header.names.index(batch.name_of(name)) for name in (first, last))
    names = [name for name in header.names[start : end + 1] if name]
    values = np.concatenate([batch.numbers(name) for name in names])
    seen = values[(values > 0) & np.isfinite(values)]
    if may_be_counts and len(seen) and not (seen % 1).any() and np.median(seen) < _SMALLEST_INTENSITY:
        return [Sample(name, spectra=name) for name in names]
    return [Sample(name, intensity=name) for name in names]


def score_remedy(plan: Plan, names: Mapping[str, str], settings: Settings) -> tuple[dict[str, str], str]:
    """For a table without a known score: what to add to --columns, and what to put behind it."""
    is_decoy = tagged_rows(plan.columns, names, settings.tags)
    name, _, value = names.get("is_decoy", "").rpartition(":")
    if name in plan.columns:
        is_decoy = is_decoy | arrays.to_bools(pc.equal(plan.columns[name].cells, value))
    elif (column := plan.columns.get(names.get("is_decoy", ""))) and column.decoys is not None:
        is_decoy = is_decoy | arrays.to_bools(column.decoys.fill_null(False))
    found = None if plan.has_a_score else likely_score(plan.unused, is_decoy)
    return ({"score": found[0]}, f" --score-direction {found[1]}") if found else ({}, "")


def _stop(batch: Batch, plan: Plan, found: list[Doubt], settings: Settings) -> InputError:
    changes = {role: name for doubt in found for role, name in doubt.columns.items()}
    kept = {
        role: name for role, name in plan.names.items() if role in _SHOWN and name not in changes.values()
    }
    names = kept | dict(settings.columns) | changes
    score, direction = score_remedy(plan, names, settings)
    ordered = sorted((names | score).items(), key=lambda item: (*ROLES, "samples").index(item[0]))
    return InputError(
        f"{batch.source.name} is a table of no known format, and is not read on a guess: "
        f"{'; '.join(doubt.reason for doubt in found)}. Check this line, "
        f"and give it to import-psms or run: {columns_line(dict(ordered))}{direction}"
    )
