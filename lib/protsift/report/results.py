"""What a report is made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from protsift.database.entry import Entry
from protsift.psms.tags import Tags
from protsift.quant import Comparison
from protsift.quant.calls import with_calls
from protsift.study import Study


class _Summarised:
    """What the tools' summaries say of how the tables were made."""

    summaries: Sequence[Mapping[str, Any]]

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


@dataclass(frozen=True)
class Results(_Summarised):
    """The tables for `render_report`. Only the filtered `psms` and their `groups` are needed.

    The `design`, the `fates` of parsimony, the `merges` of clustering, the `differential` table and that of
    its `peptide_groups` each add a part. `entries` are those of the FASTA, by accession. `summaries` are the
    JSON summaries of the tools that made the tables, in their order. `tables` are any others, by title, to
    show as they are. `peptide_key` and `tags` are as in `fdr.filter_psms`.
    """

    psms: pd.DataFrame
    groups: pd.DataFrame
    design: pd.DataFrame | None = None
    fates: pd.DataFrame | None = None
    merges: pd.DataFrame | None = None
    differential: pd.DataFrame | None = None
    entries: Mapping[str, Entry] = field(default_factory=dict)
    summaries: Sequence[Mapping[str, Any]] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    peptide_key: str = "sequence"
    tags: Tags = field(default_factory=Tags)
    peptide_groups: pd.DataFrame | None = None


@dataclass(frozen=True)
class Contents(_Summarised):
    """The same around a Study, whose evidence the earlier steps may already have built."""

    study: Study
    groups: pd.DataFrame
    fates: pd.DataFrame | None = None
    merges: pd.DataFrame | None = None
    differential: pd.DataFrame | None = None
    entries: Mapping[str, Entry] = field(default_factory=dict)
    summaries: Sequence[Mapping[str, Any]] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    peptide_groups: pd.DataFrame | None = None

    @cached_property
    def contrasts(self) -> dict[tuple[str, str], pd.DataFrame]:
        """The rows of the differences with their `call`, by conditions A and B."""
        table = self.differential
        if table is None:
            return {}
        return by_contrast(table if "call" in table else with_calls(table, self.comparison.alpha))


def by_contrast(table: pd.DataFrame) -> dict[tuple[str, str], pd.DataFrame]:
    """A table's rows, by conditions A and B."""
    return {
        (str(a), str(b)): rows for (a, b), rows in table.groupby(["condition_a", "condition_b"], sort=False)
    }
