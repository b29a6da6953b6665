"""Read search results for the sake of their intensities."""

from collections.abc import Iterable
from contextvars import copy_context
from dataclasses import fields

import pandas as pd

from protsift.io.files.source import PathOrSource
from protsift.io.search.conversions import QUANTIFYING
from protsift.io.search.hits import IntensitySettings, Settings
from protsift.io.search.reader import read_psms


def read_intensities(
    files: Iterable[PathOrSource],
    design: pd.DataFrame | None = None,
    settings: Settings = Settings(),
    decoy_files: Iterable[PathOrSource] = (),
) -> pd.DataFrame:
    """A PSM table as from `read_psms`, from `files` that have intensities.

    In a table of no known format, the runs, samples or channels of the `design` name the columns of
    intensities. A word or a negative number among the intensities is an InputError. `settings` and
    `decoy_files` are as in `read_psms`.
    """
    given = {field.name: getattr(settings, field.name) for field in fields(Settings)}
    context = copy_context()
    context.run(QUANTIFYING.set, True)
    return context.run(read_psms, files, IntensitySettings(**given, design=design), decoy_files)
