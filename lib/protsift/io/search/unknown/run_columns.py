"""Find the columns that tell runs apart, among those that would not be read."""

from collections.abc import Mapping

import numpy as np

from protsift import arrays
from protsift.arrays import Ints
from protsift.io.search.unknown.contents import Column


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_OF_A_FILE = _words("file filename rawfile rawname specfile run raw acquisition injection shortname")
_OF_A_SAMPLE = _words(
    """sample experiment replicate bioreplicate fraction dataset condition treatment tissue patient subject
    donor animal mouse individual timepoint"""
)
_OF_AN_ID = _words("name id no nr number index idx ms bio biological tech technical")
# They too tell the rows of one scan or peptide apart.
_OF_A_HIT = _words(
    """rank hit num charge z engine search type label channel isotope ion fragment product frg mod mods
    modification modifications protein proteins accession gene decoy target missed length unique"""
)
_FEWEST_REPEATS = 10


def run_columns(unused: list[Column], used: Mapping[str, Column]) -> list[Column]:
    """Those that should name the runs, beside any that does. `used` has the columns by our names."""
    varying = [column for column in unused if len(column.distinct) > 1]
    if "run" not in used:
        files = [column for column in varying if column.has_raw_files]
        files += [column for column in varying if _names_groups(column, _OF_A_FILE)]
        if named := files[:1] or _finest(
            [column for column in varying if _names_groups(column, _OF_A_SAMPLE)]
        ):
            return named
    return _explaining_repeats(varying, used)


def _names_groups(column: Column, words: frozenset[str]) -> bool:
    """Not an id of each row, and not one sample's numbers, as under `Sample 1`."""
    rows = len(column.cells)
    if not words & set(column.words) or column.titled_runs or (rows > 50 and len(column.distinct) > rows / 2):
        return False
    if column.numbers is not None:
        return column.has_whole_numbers and set(column.words) <= words | _OF_AN_ID
    return not {"found", "in"} <= set(column.words)


def _finest(columns: list[Column]) -> list[Column]:
    """The fewest of these columns that tell apart all that they do together, such as sample and fraction."""
    chosen: list[Column] = []
    for column in sorted(columns, key=lambda column: -len(column.distinct)):
        if _combinations([*chosen, column]) > _combinations(chosen):
            chosen.append(column)
    return [column for column in columns if column in chosen]


def _explaining_repeats(unused: list[Column], used: Mapping[str, Column]) -> list[Column]:
    """A column of few values under each of which a scan, or else an ion, occurs once, whatever its name."""
    has_spectra = bool(used.keys() & {"scan", "spectrum"})
    roles = (
        ("run", "scan", "spectrum", "rank")
        if has_spectra
        else ("run", "peptide", "peptidoform", "charge", "proteins")
    )
    candidates = [
        column
        for column in unused
        if len(column.distinct) <= len(column.cells) / _FEWEST_REPEATS
        and (column.numbers is None or column.has_whole_numbers)
        and not _OF_A_HIT & set(column.words)
        and not column.says_decoy_in_words
    ]
    key = [used[role] for role in roles if role in used]
    if not candidates or not key:
        return []
    rows = len(key[0].cells)
    if has_spectra and "peptide" in used:  # a hit may have a row for each of its proteins
        rows = _combinations([*key, used["peptide"]])
    repeats = rows - _combinations(key)
    if repeats < max(_FEWEST_REPEATS, rows / 20):
        return []
    best = max(candidates, key=lambda column: (_combinations([*key, column]), -len(column.distinct)))
    left = rows - _combinations([*key, best])
    # A column of chance values would leave about one in so many of the repeats.
    return [best] if left <= repeats / (10 * len(best.distinct)) and len(best.distinct) <= 200 else []


def _combinations(columns: list[Column]) -> int:
    codes: list[Ints] = [column.codes for column in columns]
    return int(np.max(arrays.group_ids(*codes), initial=-1)) + 1 if codes else 1
