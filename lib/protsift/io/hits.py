"""What a format's reader is given and what it yields, and the steps that readers share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift.arrays import Floats, Strings
from protsift.errors import shorten
from protsift.io.batch import Batch
from protsift.psms import notation
from protsift.psms.tags import Tags


@dataclass(frozen=True)
class Settings:
    """What the user says, in place of what would be detected."""

    tags: Tags = field(default_factory=Tags)
    score: str | None = None
    score_direction: str | None = None  # higher or lower
    engine: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # ours to the file's, for any table of peptides
    id_pattern: str | None = None  # with the named groups run, scan, charge and rank


@dataclass
class Hits:
    """A batch of one engine's hits.

    `columns` are those of the PSM table, as Arrow or numpy arrays, or one text for all rows. Only
    `peptide` is required. Leave `is_decoy` null, rather than false, where tags may overrule the file.
    An extra column `rank` lets only each query's best rank through.
    """

    engine: str
    columns: dict[str, Any]
    scores: dict[str, Floats] = field(default_factory=dict)  # as the engine gives them
    preferred: Sequence[str] = ()  # the first of these that has values becomes `score`
    directions: Mapping[str, str] = field(
        default_factory=dict
    )  # where the file says which way a score points
    filtered: bool = False  # the format holds only hits that passed a filter


def peptide_columns(batch: Batch, name: str, symbols: Mapping[str, float] | None = None) -> dict[str, Any]:
    """`peptide`, `peptidoform` and `tryptic_termini`, from a column in any notation."""
    written = batch.text(name)
    try:
        return notation.read_peptides(written, symbols)._asdict()
    except notation.NotAPeptide as error:
        row = pc.index(written, error.text).as_py()
        raise batch.error(
            row, f"{shorten(error.text)!r} in column {name!r} is not a peptide. Correct the cell"
        ) from None


def accession_lists(cells: Strings, separators: str) -> Strings:
    """Lists with any of these separators as `;` lists."""
    return pc.replace_substring_regex(cells, f"[{separators}]+", ";")


def whole_numbers(digits: Strings) -> pa.Array:
    """Digits that a pattern has found, as integers; null where it found none."""
    return pc.if_else(pc.match_substring_regex(digits, r"^\d{1,9}$"), digits, None).cast(pa.int32())


def true_or_null(flags: pa.Array) -> pa.Array:
    return pc.if_else(flags, True, None)


def mass_error_ppm(observed: Floats, calculated: Floats) -> Floats:
    """The precursor's error, less whole isotope steps."""
    delta = observed - calculated
    steps = (delta / 1.003355).round()
    delta = delta - steps * (abs(steps) <= 3) * 1.003355
    return np.asarray((1e6 * delta / calculated.clip(1)).round(3) + 0.0)
