"""Which rows of a table give their intensities, and whether those are what they should be."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats
from protsift.core.errors import InputError, listing
from protsift.core.messages import note, silenced, warn
from protsift.fdr import filter_psms
from protsift.psms import columns
from protsift.psms.tags import Tags

_LARGEST_LOG = 64  # no log2 of an intensity reaches it
_FEWEST_TO_TELL = 20
_FAR_BELOW = 10  # the factor between a placeholder and the smallest value that was measured


def intensity_columns(table: pd.DataFrame) -> list[str]:
    """Those of the table's columns that hold some intensity."""
    return [name for name in _named_as_intensities(table) if (columns.numbers(table, name) > 0).any()]


def _named_as_intensities(table: pd.DataFrame) -> list[str]:
    return [name for name in table.columns if name == "intensity" or name.startswith(columns.CHANNEL)]


def mention_intensities(psms: pd.DataFrame) -> None:
    """For a tool that counts PSMs which have intensities."""
    if intensity_columns(psms):
        message = "The quantities are PSM counts. The input has intensities too: to use those, give it as"
        note("count", f"{message} --intensities.")


def check_intensities(table: pd.DataFrame) -> None:
    """Raise an InputError unless the table has intensities that are not logged, or has no rows."""
    for name in _named_as_intensities(table):
        values = columns.numbers(table, name)
        if (is_bad := (values < 0) | np.isinf(values)).any():
            row = table.iloc[int(is_bad.argmax())]
            raise InputError(
                f"the {name} of {row['peptide']} in the run {row['run']} is {row[name]:g}, but an intensity "
                "is 0 or more, and finite. It must not be a logarithm."
            )
    names = intensity_columns(table)
    if len(table) and not names:
        raise InputError(
            "the files given as --intensities have none. The manual's page Formats says which file of each "
            "program has them. In a table of your own, call their columns as the design calls its runs, or "
            "its channels if it has a column 'channel'. To compare spectral counts, give the files with "
            "--psms."
        )
    is_a_psm = ~columns.flags(table, "spectra_unknown")
    if is_a_psm.any() and not any((columns.numbers(table, name)[is_a_psm] > 0).any() for name in names):
        raise InputError(
            "some of the files given as --intensities have PSMs but no intensities. Give those with --psms."
        )
    runs, labels = arrays.encode(table["run"])
    rows_of_runs, parts = list(arrays.split_by(runs)), {}
    for name in names:
        values = columns.numbers(table, name)
        for rows in rows_of_runs:
            if (own := values[rows][values[rows] > 0]).size:
                channel = name.removeprefix("intensity").replace("_", " ", 1)
                parts[f"{labels[runs[rows[0]]].as_py()}{channel}"] = own
    _refuse_logs(parts)


def _refuse_logs(parts: dict[str, Floats]) -> None:
    """One weak sample may look logged by chance, but it is then not a thousandth of the others."""
    if not parts:
        return
    if max(own.max() for own in parts.values()) < _LARGEST_LOG:
        everything = np.concatenate(list(parts.values()))
        logged = list(parts) if _look_logged(everything) else []
    else:
        is_far_above = max(np.median(own) for own in parts.values()) > 1000 * _LARGEST_LOG
        logged = [name for name, own in parts.items() if is_far_above and _look_logged(own)]
    if logged:
        values = np.concatenate([parts[name] for name in logged])
        whose = "" if len(logged) == len(parts) else f" of {listing(logged)}"
        raise InputError(
            f"the intensities{whose} all lie between {values.min():.3g} and {values.max():.3g}, so they seem "
            "to be logarithms. Give them before the logarithm is taken. If they are no logarithms, multiply "
            "them all by 1,000."
        )


def _look_logged(values: Floats) -> bool:
    """Intensities span orders of magnitude, and ratios lie around 1."""
    low, middle, high = np.quantile(values, [0.05, 0.5, 0.95])
    are_enough = len(values) >= _FEWEST_TO_TELL or (values % 1 > 0).mean() > 0.5
    return bool(are_enough and values.max() < _LARGEST_LOG and middle > 2 and high < 8 * low)


def without_placeholders(table: pd.DataFrame) -> pd.DataFrame:
    """A value of 1 or less that is common, and far below all others, was put in for a missing one."""
    values = {name: columns.numbers(table, name) for name in intensity_columns(table)}
    least = min((own[own > 0].min() for own in values.values()), default=0.0)
    if least > 1:
        return table
    equal = sum(np.count_nonzero(own == least) for own in values.values())
    above = min((own[own > least].min(initial=np.inf) for own in values.values()), default=np.inf)
    if equal < _FEWEST_TO_TELL or not _FAR_BELOW * least < above < np.inf:
        return table
    warn(f"{equal:,} intensities are {least:g}, far below all others, so they are taken as missing.")
    return table.assign(**{name: np.where(own == least, np.nan, own) for name, own in values.items()})


def accepted_rows(table: pd.DataFrame, fdr: float, tags: Tags) -> pd.DataFrame:
    """The rows with a q-value of at most `fdr`, or with none. Unfiltered search results get theirs first."""
    if _needs_filtering(table):
        with silenced():
            passed = filter_psms(table, fdr, tags=tags)
        reason = f"do not pass an FDR of {fdr:g}"
    else:
        fails: Bools = (columns.numbers(table, "q_value") > fdr) | (
            columns.numbers(table, "prefiltered") == 0
        )
        passed = table[~fails] if fails.any() else table
        reason = f"have a q-value above {fdr:g}, or were rejected by their program"
    if failed := len(table) - len(passed):
        note("quantify", f"Left out the intensities of {failed:,} rows that {reason}.", failed_rows=failed)
    return passed


def loses_its_q_values(table: pd.DataFrame) -> bool:
    """Whether the FDR filter will replace the table's own q-values, since it has decoys too."""
    return bool(columns.flags(table, "is_decoy").any() and (columns.numbers(table, "q_value") >= 0).any())


def _needs_filtering(table: pd.DataFrame) -> bool:
    """Whether nothing but its decoys or probabilities says which rows are right."""

    def has(name: str) -> Bools:
        return ~np.isnan(columns.numbers(table, name))

    can_be_rated = (columns.flags(table, "is_decoy") & has("score")) | has("pep") | has("probability")
    return bool(can_be_rated.any() and not has("q_value").any() and not has("prefiltered").any())
