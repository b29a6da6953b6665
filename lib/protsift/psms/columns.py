"""The columns of the PSM table, and the keys that say which rows are one peptide or one spectrum."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Strings
from protsift.core.messages import require_choice
from protsift.core.names import run_name

LOCALISATION = "localisation_probability"  # of all sites of a row. With a suffix, of one modification's
PEPTIDE_START = "peptide_start"
# In the order of the table. A whole number or a flag that may be unknown has a nullable type.
COLUMNS = {
    "run": "text",
    "spectrum": "text",
    "scan": "integer",
    "charge": "integer",
    "peptide": "text",
    "peptidoform": "text",
    "proteins": "text",
    "is_decoy": "flag",
    "is_contaminant": "flag",
    "engine": "text",
    "score_name": "text",
    "score": "number",
    "q_value": "number",
    "peptide_q_value": "number",
    "global_q_value": "number",
    "protein_q_value": "number",
    "pep": "number",
    "probability": "number",
    "tryptic_termini": "integer",
    "modified": "flag",
    LOCALISATION: "number",
    PEPTIDE_START: "text",
    "mass_error_ppm": "number",
    "observed_mz": "number",
    "retention_time_sec": "number",
    "spectra": "integer",
    "spectra_unknown": "flag",
    "prefiltered": "flag",
    "chimeric": "flag",
    "unlisted_proteins": "integer",
    "gene": "text",
    "description": "text",
    "trace": "text",
    "intensity": "number",
}
ALWAYS = tuple(COLUMNS)[:12]  # the others appear only where some row has a value
FEATURE = "feature_"  # prefix of the engine's own scores
CHANNEL = "intensity_"  # prefix of the intensity of each label
LIGHT = "light"  # the channel of a row without a label, where each row has one label
CHANCES = ("q_value", "peptide_q_value", "global_q_value", "protein_q_value", "pep", "probability")
LARGEST_LOG = 64  # no log2 of an intensity reaches it
PEPTIDE_KEYS = ("sequence", "modified", "ion")


def kind_of(column: str) -> str:
    return COLUMNS.get(
        column, "number" if column.startswith((FEATURE, CHANNEL, f"{LOCALISATION}_")) else "text"
    )


def ordered(names: Collection[Any]) -> list[str]:
    """The known columns first, then the others by name."""
    return [*(name for name in COLUMNS if name in names), *sorted(set(names) - set(COLUMNS))]


def in_order(psms: pd.DataFrame) -> pd.DataFrame:
    return psms[ordered(psms.columns)]


def only_written(psms: pd.DataFrame) -> list[str]:
    """Those of its columns that nothing reads after the FDR filter."""
    unread = ("observed_mz", "retention_time_sec")
    return [name for name in psms.columns if name.startswith(FEATURE) or name in unread]


def integers(psms: pd.DataFrame, column: str, missing: int) -> Ints:
    if column not in psms:
        return np.full(len(psms), missing, dtype=np.int32)
    return psms[column].to_numpy(dtype=np.int64, na_value=missing)


def numbers(psms: pd.DataFrame, column: str) -> Floats:
    """NaN where the table does not say. They cannot be written to."""
    if column not in psms:
        return np.broadcast_to(np.nan, len(psms))
    return psms[column].to_numpy(dtype=float, na_value=np.nan)


def flags(psms: pd.DataFrame, column: str) -> Bools:
    """False where the table does not say."""
    if column not in psms:
        return np.zeros(len(psms), dtype=bool)
    return psms[column].to_numpy(dtype=bool, na_value=False)


def spectra(psms: pd.DataFrame) -> Ints:
    """How many spectra each row stands for."""
    return integers(psms, "spectra", 1)


def is_of_proteins(table: pd.DataFrame) -> bool:
    """Whether intensities are from a table of proteins, which has a row per group and run."""
    return "group" in table and "peptide" not in table


def intensity_columns(psms: pd.DataFrame) -> list[str]:
    """Those of the table's columns that hold some intensity."""
    return [name for name in psms.columns if is_intensity(name) and (numbers(psms, name) > 0).any()]


def is_measured(psms: pd.DataFrame) -> Bools:
    """Per row, whether it has any intensity."""
    found = np.zeros(len(psms), dtype=bool)
    for name in filter(is_intensity, psms.columns):
        found |= numbers(psms, name) > 0
    return found


def is_intensity(column: str) -> bool:
    return column == "intensity" or column.startswith(CHANNEL)


def channels_by_run(psms: pd.DataFrame) -> dict[str, dict[str, str]]:
    """For each run, the column of each channel in which it has an intensity."""
    run, runs = arrays.encode(psms["run"])
    names = intensity_columns(psms)
    if not has_a_row_per_label(psms):
        names = [name for name in names if name != "intensity"]
    has_any = {name: np.bincount(run, numbers(psms, name) > 0, len(runs)) > 0 for name in names}
    channel = {name: name.removeprefix(CHANNEL) for name in names} | {"intensity": LIGHT}
    return {
        own: {channel[name]: name for name in names if has_any[name][place]}
        for place, own in enumerate(runs.to_pylist())
    }


def has_a_row_per_label(psms: pd.DataFrame) -> bool:
    """As in plexDIA and Skyline. The label may then be part of the peptidoform."""
    is_filled: list[Bools] = [numbers(psms, name) > 0 for name in intensity_columns(psms)]
    return len(is_filled) > 1 and bool(np.sum(is_filled, axis=0).max() == 1)


def run_names(paths: Strings) -> Strings:
    return arrays.apply_distinct(paths, run_name)


def same_mass(sequences: Strings) -> Strings:
    """I, and J for either, written as L."""
    return arrays.translate(sequences, "IJ", "LL")


def peptide_codes(psms: pd.DataFrame, key: str = "sequence") -> tuple[Ints, Strings]:
    """Each row's peptide, with I equal to L: its sequence, its modified form, or that form and charge."""
    require_choice("peptide_key", key, PEPTIDE_KEYS)
    codes, labels = arrays.encode(psms["peptide" if key == "sequence" else "peptidoform"])
    codes, labels = arrays.compact(codes, same_mass(labels))
    if key != "ion":
        return codes, labels
    charge = integers(psms, "charge", 0)
    ions = arrays.group_ids(codes, charge)
    first = arrays.one_of_each(ions)
    names = arrays.concatenate(labels.take(codes[first]), arrays.strings(charge[first]), between="/")
    return arrays.compact(ions, names)


def spectrum_ids(psms: pd.DataFrame) -> Ints:
    """One number per engine, run and spectrum. A row that names no spectrum is one of its own."""
    native, labels = arrays.encode(psms["spectrum"])
    unnamed = (native == 0) & (labels[:1].to_pylist() == [""])
    scan = np.where(unnamed, integers(psms, "scan", -1), -1)
    alone = np.flatnonzero(unnamed & (scan < 0))
    scan[alone] = -2 - alone
    return arrays.group_ids(arrays.encode(psms["run"])[0], scan, native, arrays.encode(psms["engine"])[0])


def ranking_ids(psms: pd.DataFrame) -> Ints:
    """One number per engine and score name: only scores with the same number can be compared."""
    return arrays.group_ids(arrays.encode(psms["engine"])[0], arrays.encode(psms["score_name"])[0])


def column_codes(psms: pd.DataFrame, column: str) -> Ints:
    """Codes that order like a column of any type."""
    if kind_of(column) == "text":
        return arrays.encode(psms[column])[0]
    if kind_of(column) == "integer":
        return integers(psms, column, -(2**31))
    return pd.factorize(psms[column], sort=True)[0]
