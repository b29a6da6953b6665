"""Designs with labels, such as TMT. They have a row per run and channel.

A plex is the samples that were mixed. Its fractions and repeated injections are runs with the same samples.
"""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.core.errors import InputError, listing
from protsift.core.names import fold
from protsift.psms.runs import run_name

CHANNEL, PLEX = "channel", "plex"
_NAMES_OF_PLEXES = (PLEX, "mixture")  # columns of a design


def shares_runs(design: pd.DataFrame) -> bool:
    """Whether some run holds several channels."""
    return CHANNEL in design and bool(design.groupby("run")[CHANNEL].nunique().max() > 1)


def refuse_channels(design: pd.DataFrame | None) -> None:
    """For a comparison of spectral counts."""
    if design is not None and shares_runs(design):
        raise InputError(
            "the design has several channels in a run, which spectral counts cannot tell apart. To compare "
            "them, give the results with --intensities."
        )


def default_samples(design: pd.DataFrame) -> pd.Series:
    """A name for each row: its plex if the design says that, else its run, and then its channel."""
    return (
        _given_plexes(design)
        .where(lambda names: names != "", design["run"].map(run_name))
        .str.cat(design[CHANNEL].astype("str"), sep="_")
    )


def plex_of_each_row(design: pd.DataFrame, samples: pd.Series) -> list[str]:
    """Runs that have most of their samples in common are one plex. A pool in several plexes links none."""
    run, runs = pd.factorize(design["run"])
    sample, names = pd.factorize(samples)
    holds = arrays.incidence(run, sample, (len(runs), len(names)))
    common, sizes = (holds @ holds.T).tocoo(), arrays.row_sizes(holds)
    is_most = 2 * common.data > np.maximum(sizes[common.row], sizes[common.col])
    linked = arrays.incidence(common.row[is_most], common.col[is_most], common.shape)
    plex = arrays.components(linked)[run]
    of_rows = _given_plexes(design)
    for _, own in of_rows[of_rows != ""].groupby(plex[of_rows != ""]):
        if own.nunique() > 1:
            raise InputError(
                f"the plexes {listing(own.unique())} of the design have the same samples. If the samples "
                "differ, give each a name of its own. If the runs are fractions or repeats, give them one "
                "plex."
            )
    given = of_rows.groupby(plex).first()
    if not given.is_unique or (given == "").any():
        return [f"{PLEX}_{number + 1}" for number in plex]
    return list(given.to_numpy()[plex])


def _given_plexes(design: pd.DataFrame) -> pd.Series:
    columns = [name for name in design.columns if fold(name) in _NAMES_OF_PLEXES]
    return design[columns[0]].astype("str").fillna("") if columns else pd.Series("", design.index, "str")
