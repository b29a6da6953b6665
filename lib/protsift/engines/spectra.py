"""Which rows of different engines speak of one spectrum."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Ints
from protsift.core.account import warn
from protsift.core.errors import InputError, listing
from protsift.psms import columns


def match_spectra(psms: pd.DataFrame) -> Ints:
    """One number per spectrum. Rows join on run and native id, and on the scan where one has no such id.

    A scan may be an engine's own count, so the one within a native id is trusted before it.
    """
    runs, (native, ids) = arrays.encode(psms["run"])[0], arrays.encode(psms["spectrum"])
    named = arrays.lengths(ids)[native] > 0
    digits = pc.struct_field(pc.extract_regex(ids, r"\bscan=(?P<scan>\d{1,9})\b"), "scan")
    within = digits.cast(pa.int64()).fill_null(-1).to_numpy()[native]
    scan = np.where(within >= 0, within, columns.integers(psms, "scan", -1))

    def id_is(pattern: str) -> arrays.Bools:
        return arrays.to_bools(pc.match_substring_regex(ids, pattern))[native]

    # `scan=5` only repeats the scan, and `index=5` means nothing to an engine that read another peak list.
    by_scan = np.bincount(runs, within >= 0)[runs] > 0
    joinable = named & ~id_is(r"^scan=\d+$") & ~(id_is(r"^index=\d+$") & (scan >= 0) & by_scan)
    place = arrays.group_ids(runs, np.where(scan < 0, -1 - np.arange(len(psms)), scan))
    known = np.where(joinable, native, np.nan)
    low, high = -arrays.group_max(place, -known)[place], arrays.group_max(place, known)[place]
    native = np.where(joinable, native, np.where(low == high, low, -1)).astype(
        np.int64
    )  # a scan of one id takes it
    return arrays.group_ids(runs, np.where(native < 0, place, -1), native)


def require_common_spectra(psms: pd.DataFrame, spectrum: Ints) -> None:
    engine, labels = arrays.encode(psms["engine"])
    names = labels.to_pylist()
    seen = arrays.incidence(spectrum, engine, (int(spectrum.max()) + 1, len(names)))
    shared = arrays.row_sizes(seen)[spectrum] > 1
    for own in np.flatnonzero(np.bincount(engine, shared) == 0)[:1]:
        others = listing(name for name in names if name != names[own])
        raise InputError(
            f"{names[own]} and {others} have no spectrum in common: the first has "
            f"{_examples(psms[engine == own])}, the second {_examples(psms[engine != own])}. They must have "
            "searched the same runs, under the same names."
        )
    runs, run_names = arrays.encode(psms["run"])
    if (alone := np.bincount(runs, shared) == 0).any():
        warn(
            f"No two engines share a spectrum in the runs {listing(run_names.filter(alone).to_pylist())}. "
            "Check their names."
        )


def _examples(psms: pd.DataFrame) -> str:
    rows = psms.take(np.unique(np.linspace(0, len(psms) - 1, 2).astype(int))).to_dict("records")
    return " and ".join(f"run {row['run']} {row['spectrum'] or 'scan ' + str(row['scan'])}" for row in rows)
