"""What the reader of a format is given, and what it yields."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from protsift.arrays import Floats
from protsift.io.files.source import Source
from protsift.psms.tags import Tags

# Columns that a reader may give besides those of the PSM table. No column of a file can be called so.
RANK = "\0rank"  # only the first is kept
FORMER_RANK = "\0former rank"  # the engine's, in a file that is made for or by a rescorer
PATH = "\0path"  # the run's file as it is written, with any folders
# For rows that have one `run`: the runs that their titles name, and a name that may or may not mean a run.
TITLED_RUN, POSSIBLE_RUN = "\0titled run", "\0possible run"
IN_A_CONTAMINANT = "\0in a contaminant"  # true if any of the proteins is one


@dataclass(frozen=True)
class Settings:
    """What the user says about search results, in place of what `read_psms` would detect.

    tags: how the accessions of decoys and contaminants are marked.
    score: the name of the score to rank by.
    score_direction: "higher" or "lower", whichever is better.
    engine: the name to give the search engine.
    columns: for a table in no known format, the file's name for each column of the PSM table.
    id_pattern: a regular expression for the PSM ids, with the named groups run, scan, charge and rank.
    chimeric: let a spectrum keep several peptides, of any rank.
    """

    tags: Tags = field(default_factory=Tags)
    score: str | None = None
    score_direction: str | None = None
    engine: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    id_pattern: str | None = None
    chimeric: bool = False


@dataclass(frozen=True)
class IntensitySettings(Settings):
    """The same for files that are read for their intensities. The design helps to find those."""

    design: pd.DataFrame | None = None


@dataclass
class Hits:
    """A batch of one engine's hits.

    `columns` are those of the PSM table, as Arrow or numpy arrays, or one text for all rows. Only
    `peptide` is required. Leave `is_decoy` null, rather than false, where tags may overrule the file.
    The extra columns that this module names help `read_psms`, and do not reach the table.
    """

    engine: str
    columns: dict[str, Any]
    scores: dict[str, Floats] = field(default_factory=dict)  # as the engine gives them
    preferred: Sequence[str] = ()  # the first of these that has values becomes `score`
    directions: Mapping[str, str] = field(default_factory=dict)  # where the file gives them
    filtered: bool = False  # the format holds only hits that passed a filter
    unmeasured: int = 0  # rows of a table with a column per sample that no sample has, and that are left out
    best_score_serves: bool = False  # if none is known, as among a rescorer's features


@dataclass(frozen=True)
class CodedFormat:
    """A format that has its own code for reading, since it is not a table with known columns."""

    name: str
    recognise: Callable[[Source], bool]  # from the start of the file alone
    read: Callable[[Source, Settings], Iterator[Hits]]
