"""Where each row came from, which the PSM table does not keep."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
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

    @property
    def file(self) -> Ints:
        """Each row's place in `sources`."""
        return columns.integers(self.hidden, FILE, 0)

    @cached_property
    def is_decoy(self) -> Bools:
        """By the row alone. Its peptide may still turn out to be in a target."""
        cells, labels = arrays.encode(self.psms["proteins"])
        return np.asarray(columns.flags(self.psms, "is_decoy") | self.tags.only_decoys(labels)[cells])

    @cached_property
    def is_marked_first(self) -> Bools:
        """Whether nothing says that the row is of lower rank."""
        ranks = [columns.integers(self.hidden, name, 1) for name in (hits.RANK, hits.FORMER_RANK)]
        return np.asarray(np.maximum(*ranks) <= 1)


def fallback_run(source: Source) -> str:
    """The file's own name, less the word that tells a run's target and decoy files apart."""
    name = re.sub(r"(?i)(^|[._-])(target|decoy)s?(?=$|[._-])", "", run_name(source.label))
    return name.strip("._-") or "run"


def folder_of(source: Source) -> str:
    """Nothing for a file that a workflow engine has renamed, or that came through a pipe."""
    return source.path.absolute().parent.as_posix() if Path(source.name) == source.path else ""
