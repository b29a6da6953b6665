"""What a report is made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from protsift.database.entry import Entry
from protsift.psms.tags import Tags
from protsift.quant import Comparison


@dataclass(frozen=True)
class Results:
    """Only the PSMs and the groups or clusters are needed. Each further table adds its part."""

    psms: pd.DataFrame
    groups: pd.DataFrame
    design: pd.DataFrame | None = None
    fates: pd.DataFrame | None = None
    merges: pd.DataFrame | None = None
    differential: pd.DataFrame | None = None
    entries: Mapping[str, Entry] = field(default_factory=dict)  # by accession; only the headers are used
    summaries: Sequence[Mapping[str, Any]] = ()  # of the tools that made the tables
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # to show as they are
    peptide_key: str = "sequence"
    tags: Tags = field(default_factory=Tags)

    def step(self, name: str) -> dict[str, Any]:
        """What a step counted. Every tool imports PSMs, so the first summary that has the step speaks."""
        return next(
            (dict(summary["steps"][name]) for summary in self.summaries if name in summary["steps"]), {}
        )

    def option(self, step: str, *names: str, default: Any = None) -> Any:
        """An option of the tool that did a step, by the first of these names that the tool has."""
        options: Mapping[str, Any] = next(
            (summary["options"] for summary in self.summaries if step in summary["steps"]), {}
        )
        return next((options[name] for name in names if name in options), default)

    @property
    def comparison(self) -> Comparison:
        """The settings behind the differences, as far as the summaries tell."""
        names = ("level", "test", "adjust", "normalise", "alpha", "drop_contaminants")
        return Comparison(
            **{name: value for name in names if (value := self.option("differentiate", name)) is not None}
        )
