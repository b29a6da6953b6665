"""What both PSI formats say of each PSM."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Floats, Strings
from protsift.core.account import warn
from protsift.export.modifications import neutral_mass
from protsift.psms import columns
from protsift.psms.modifications import PROTON

ROWS_AT_ONCE = 50_000
_ISOTOPES = 4  # Da; an instrument may pick a heavier peak of the precursor
_TOO_MANY = 0.02  # of the PSMs


def match_table(psms: pd.DataFrame, spectrum_ids: Strings) -> pd.DataFrame:
    """Each PSM with its `row`, its `form` (a number for the modified peptide) and both its m/z.

    Numbers that are not known are NaN, but a scan is then -1 and a charge 0.
    """
    form = arrays.group_ids(arrays.encode(psms["peptidoform"])[0], arrays.encode(psms["peptide"])[0])
    forms = psms[["peptide", "peptidoform"]].take(np.unique(form, return_index=True)[1]).to_numpy()
    neutral = np.array([neutral_mass(*names) for names in forms], dtype=float)[form]
    charge = columns.integers(psms, "charge", 0)
    calculated, observed = _mass_to_charge(neutral, charge), columns.numbers(psms, "observed_mz")
    _compare(observed * np.abs(charge), calculated * np.abs(charge))
    implied = _mass_to_charge(neutral * (1 + columns.numbers(psms, "mass_error_ppm") / 1e6), charge)
    return psms[["run", "peptide", "peptidoform", "proteins", "engine", "score_name", "is_decoy"]].assign(
        row=np.arange(len(psms)),
        form=form,
        spectrum=arrays.text(spectrum_ids),
        scan=columns.integers(psms, "scan", -1),
        charge=charge,
        calculated_mz=calculated,
        observed_mz=np.where(observed > 0, observed, implied),
        **{name: columns.numbers(psms, name) for name in ("score", "q_value", "pep", "retention_time_sec")},
    )


def _mass_to_charge(neutral: Floats, charge: arrays.Ints) -> Floats:
    return np.asarray(neutral / np.where(charge, np.abs(charge), np.nan) + np.sign(charge) * PROTON).round(6)


def _compare(observed: Floats, calculated: Floats) -> None:
    """As a repository does."""
    differing = int((np.abs(observed - calculated) > _ISOTOPES).sum())
    if differing > _TOO_MANY * len(observed):
        warn(
            f"{differing:,} of {len(observed):,} PSMs have an observed mass that is more than {_ISOTOPES} Da "
            "from their peptide's, and a repository may refuse them. Unless this was an open search, the "
            "peptides lack their fixed modifications: give --fixed-modifications."
        )


def records(matches: pd.DataFrame) -> Iterator[Any]:
    """The rows, without an object for all of them at once."""
    for start in range(0, len(matches), ROWS_AT_ONCE):
        yield from matches.iloc[start : start + ROWS_AT_ONCE].itertuples(index=False)
