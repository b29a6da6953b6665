"""Give a separate decoy search the run name of its targets, so that the two compete."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Ints
from protsift.core.account import note
from protsift.io.search.origins import Origins, without_kind
from protsift.io.search.same_run import FEWEST_CASES
from protsift.psms import columns

_SAME_SCANS = 0.8  # of the scans that either run has


def with_decoys_joined(rows: Origins) -> "pd.Categorical[str]":
    """The column `run`. A run of nothing but decoys joins the run of targets that it clearly belongs to."""
    codes, labels = arrays.encode(rows.psms["run"])
    codes, names = codes.astype(np.int32), labels.to_pylist()
    engine = arrays.encode(rows.psms["engine"])[0]
    search = arrays.group_ids(engine, codes)
    decoys, hits = np.bincount(search, rows.is_decoy), np.bincount(search)
    if (decoys == hits).any() and (decoys < hits / 10).any():  # a few of its targets may be in decoys only
        parts = list(arrays.split_by(search))
        scan = columns.integers(rows.psms, "scan", -1)
        for alone in np.flatnonzero(decoys == hits):
            own = parts[alone]
            others = [
                parts[n] for n in np.flatnonzero(decoys < hits / 10) if engine[parts[n][0]] == engine[own[0]]
            ]
            name = without_kind(names[codes[own[0]]])
            found = [other for other in others if without_kind(names[codes[other[0]]]) == name]
            found = found or [other for other in others if _share_scans(scan[own], scan[other])]
            if len(found) == 1:
                was, now = names[codes[own[0]]], names[codes[found[0][0]]]
                note(
                    "import", f"The run {was!r} has only decoys, and is taken as the decoy search of {now!r}."
                )
                codes[own] = codes[found[0][0]]
    return arrays.categorical(codes, labels)


def _share_scans(first: Ints, second: Ints) -> bool:
    first, second = np.unique(first[first >= 0]), np.unique(second[second >= 0])
    shared = len(np.intersect1d(first, second, assume_unique=True))
    return shared >= FEWEST_CASES and shared > _SAME_SCANS * (len(first) + len(second) - shared)
