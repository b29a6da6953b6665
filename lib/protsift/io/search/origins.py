"""Where each row came from, which the PSM table does not keep."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Ints
from protsift.io.files.source import Source
from protsift.io.search import hits
from protsift.psms import columns
from protsift.psms.runs import run_name
from protsift.psms.tags import Tags

FILE, NAMELESS, OURS = "\0file", "\0nameless", "\0ours"  # columns that `read_psms` adds


@dataclass(frozen=True)
class Origins:
    psms: pd.DataFrame  # typed, with the fixed columns
    hidden: pd.DataFrame  # the columns of the same rows that start with a zero byte
    sources: Sequence[Source]
    tags: Tags

    def with_runs(self, runs: "pd.Categorical[str]") -> "Origins":
        """If the runs are the same as before, what has been worked out is kept."""
        return self if runs.equals(self.psms["run"].array) else replace(self, psms=self.psms.assign(run=runs))

    @cached_property
    def file(self) -> Ints:
        """Each row's place in `sources`."""
        return columns.integers(self.hidden, FILE, 0)

    @cached_property
    def is_decoy(self) -> Bools:
        """By the row alone. Its peptide may still turn out to be in a target."""
        cells, labels = arrays.encode(self.psms["proteins"])
        return np.asarray(columns.flags(self.psms, "is_decoy") | self.tags.only_decoys(labels)[cells])

    @cached_property
    def is_nameless(self) -> Bools:
        """Whether only the file's name names the row's run."""
        return columns.flags(self.hidden, NAMELESS)

    @cached_property
    def repeats_a_spectrum(self) -> Bools:
        """Whether the row is one of several first-ranked targets of its spectrum, in a file from a search."""
        is_counted = self.is_marked_first & ~self.is_decoy & ~columns.flags(self.hidden, OURS)
        if not is_counted.any():
            return is_counted
        spectrum = columns.spectrum_ids(self.psms)
        return np.asarray(is_counted & (np.bincount(spectrum, is_counted) > 1)[spectrum])

    @cached_property
    def is_marked_first(self) -> Bools:
        """Whether nothing says that the row is of lower rank."""
        ranks = [columns.integers(self.hidden, name, 1) for name in (hits.RANK, hits.FORMER_RANK)]
        return np.asarray(np.maximum(*ranks) <= 1)


def fallback_run(source: Source) -> str:
    """The file's own name, less the word that tells a run's target and decoy files apart."""
    return without_kind(run_name(source.label)) or "run"


def without_kind(name: str) -> str:
    return re.sub(r"(?i)(^|[._-])(target|decoy)s?(?=$|[._-])", "", name).strip("._-")


def folder_of(source: Source) -> str:
    """Nothing for a file that a workflow engine has renamed, or that came through a pipe."""
    return source.path.absolute().parent.as_posix() if Path(source.name) == source.path else ""
