"""From the cells of a file to columns of the PSM table: the conversions that several formats need."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Floats, Strings, bytewise
from protsift.core.errors import shorten
from protsift.io.files.batch import Batch
from protsift.psms import modifications as mods
from protsift.psms import notation
from protsift.psms.columns import CHANNEL

_MOST_LABELS = 64
# True while files are read for their intensities. Otherwise a bad intensity must not cost the PSMs.
QUANTIFYING = ContextVar("quantifying", default=False)

# It is given a cell that is not empty, and the `sites`: the peptide as nPEPTIDEc, so that position 0 is the
# N-terminus. For each modification it yields the position and `mods.written(text, mods.site_at(sites,
# position))`, where the text is a mass or a name. For a cell that it cannot read it raises ValueError.
ModificationParser = Callable[[str, str], Iterable[tuple[int, mods.Shift]]]


def peptide_columns(
    batch: Batch,
    name: str,
    symbols: Mapping[str, float] | None = None,
    totals: bool = False,
    respell: Callable[[Strings], Strings] | None = None,
) -> dict[str, Any]:
    """`peptide`, `peptidoform` and `tryptic_termini`, from a column in any notation."""
    written = respell(batch.text(name)) if respell else batch.text(name)
    try:
        return notation.read_peptides(written, symbols, totals)._asdict()
    except notation.NotAPeptide as error:
        raise batch.bad_cell(pc.index(written, error.text).as_py(), name, "which is not a peptide") from None


def with_listed(
    batch: Batch, columns: dict[str, Any], listed: Strings, parse: ModificationParser
) -> dict[str, Any]:
    """The result of `peptide_columns`, with the modifications that another column lists."""
    listed = pc.if_else(pc.equal(listed, "NA"), "", listed)  # as R saves an empty cell
    pairs = arrays.concatenate(columns["peptide"], listed, between=" ")

    def spell(pair: str) -> str | None:
        peptide, _, cell = pair.partition(" ")
        try:
            found = list(parse(cell, f"n{peptide}c")) if cell else []
            return mods.proforma(peptide, found) if found else None
        except ValueError as error:
            problem = f"the modifications {shorten(cell)!r} cannot be read ({shorten(str(error))})"
            raise batch.error(pc.index(pairs, pair).as_py(), f"{problem}. Correct the cell") from None

    return columns | {"peptidoform": pc.coalesce(arrays.apply_distinct(pairs, spell), columns["peptidoform"])}


def items(pattern: re.Pattern[str], cell: str) -> Iterator[re.Match[str]]:
    """The modifications of a list that its separator alone cannot split. Each match takes its separator."""
    start = 0
    while start < len(cell):
        found = pattern.match(cell, start)
        if not found:
            raise ValueError(f"{cell[start:]!r} is no modification")
        start = found.end()
        yield found


def checked_peptide(written: str) -> str:
    """For the formats that give bare residues."""
    peptide = written.strip().upper()
    if not (peptide.isascii() and peptide.isalpha()):
        raise ValueError(f"{peptide!r} is not a peptide")
    return peptide


def flank_columns(batch: Batch, before: str, peptide: str | Strings, after: str) -> dict[str, Any]:
    """`tryptic_termini`, if the flanks have columns."""
    if not (batch.has(before) and batch.has(after)):
        return {}
    peptides = batch.text(peptide) if isinstance(peptide, str) else peptide
    return {"tryptic_termini": notation.tryptic_termini(batch.text(before), peptides, batch.text(after))}


def mass_columns(batch: Batch, observed: Sequence[str], calculated: Sequence[str]) -> dict[str, Any]:
    """`mass_error_ppm`, if the masses have columns."""
    if not (batch.has(*observed) and batch.has(*calculated)):
        return {}
    return {"mass_error_ppm": mass_error_ppm(batch.numbers(*observed), batch.numbers(*calculated))}


def observed_mz(neutral_mass: Floats, charge: pa.Array | None) -> Floats:
    """NaN without a charge."""
    charges = np.zeros(len(neutral_mass)) if charge is None else charge.fill_null(0).to_numpy()
    with np.errstate(all="ignore"):
        return np.where((charges > 0) & (neutral_mass > 0), neutral_mass / charges + mods.PROTON, np.nan)


def intensities(batch: Batch, *names: str) -> Floats:
    """NaN for what was not measured, which programs also write as 0 or as a word."""
    name = next(filter(batch.has, names), names[0])
    batch.refuse_thousands_points([name])
    values = batch.numbers(name, missing=("filtered", "not detected"))
    if QUANTIFYING.get() and (is_bad := (values < 0) | np.isinf(values)).any():
        problem = "but an intensity is 0 or more, and finite. It must not be a logarithm"
        raise batch.bad_cell(int(is_bad.argmax()), batch.name_of(name), problem)
    return np.where((values > 0) & np.isfinite(values), values, np.nan)


def by_label(batch: Batch, values: Floats, labels: Strings) -> dict[str, Floats]:
    """A column for each label, from intensities that have one label each. No label is `intensity`."""
    codes, names = arrays.factorize(labels)
    if len(names) > _MOST_LABELS:
        raise batch.source.error(
            f"its rows have more than {_MOST_LABELS} labels. Check the column of channels"
        )
    return {
        CHANNEL + name if name else "intensity": np.where(codes == code, values, np.nan)
        for code, name in enumerate(names.to_pylist())
    }


def isotope_labels(cells: Strings) -> Strings:
    """From the column Isotope Label Type of Skyline and MSstats. Light is no label."""
    return pc.if_else(pc.is_in(cells, arrays.strings(["light", "L"])), "", cells)


def charges(batch: Batch, *names: str) -> pa.Array:
    """From `2`, `+2` or `2+`. Null for a list of several, and for Sage's -1."""
    return charges_in(batch.text(*names), r"^\+?(?P<charge>\d+)(?:\.0*)?\+?$")


def charges_in(cells: Strings, pattern: str) -> pa.Array:
    """What the pattern's group `charge` finds in each cell, or null."""
    return whole_numbers(pc.struct_field(pc.extract_regex(cells, pattern), "charge"))


def lenient_numbers(cells: Strings) -> Floats:
    """The number that each cell starts with, or NaN. For values that only describe a hit."""
    found = pc.extract_regex(cells, r"^(?P<number>-?\d{1,15}(?:\.\d*)?(?:[eE][+-]?\d{1,2})?)")
    return np.asarray(pc.struct_field(found, "number").cast(pa.float64()).to_numpy(zero_copy_only=False))


def require_ranges(batch: Batch, columns: Mapping[str, Any], names: Mapping[str, str]) -> None:
    """For tables that people edit. `names` has the file's names for our columns, where they differ."""
    if "spectra" in columns:
        is_count = arrays.to_bools(pc.greater_equal(columns["spectra"].fill_null(1), 0))
        batch.require(is_count, names.get("spectra", "spectra"), "0 or more")
    for name in ("q_value", "peptide_q_value", "pep", "probability"):
        if name in columns:
            batch.require(
                ~((columns[name] < 0) | (columns[name] > 1)), names.get(name, name), "between 0 and 1"
            )


def accession(header: str) -> str:
    """The first word of a FASTA header."""
    words = header.split(None, 1)
    return words[0] if words else ""


def accession_lists(cells: Strings, separators: str) -> Strings:
    """Lists with any of these separators as `;` lists, in which an empty name counts for nothing."""
    return bytewise.translate(arrays.strings(cells), separators, ";" * len(separators))


def whole_numbers(digits: Strings) -> pa.Array:
    """Digits that a pattern has found, as integers; null where it found none."""
    fitting = pc.and_(pc.ascii_is_decimal(digits), pc.less(pc.binary_length(digits), 10))
    return (digits if pc.all(fitting).as_py() else pc.if_else(fitting, digits, None)).cast(pa.int32())


def true_or_null(flags: pa.Array) -> pa.Array:
    """For `is_decoy`, where null leaves the decision to the tags on the accessions."""
    return pc.if_else(flags, True, None)


def mass_error_ppm(observed: Floats, calculated: Floats) -> Floats:
    """The precursor's error, less whole isotope steps."""
    with np.errstate(all="ignore"):
        delta = observed - calculated
        steps = (delta / mods.ISOTOPE).round()
        error = (1e6 * (delta - steps * (abs(steps) <= 3) * mods.ISOTOPE) / calculated).round(3) + 0.0
    return np.where(np.isfinite(error) & (observed > 0) & (calculated > 0), error, np.nan)


def mz_error_ppm(batch: Batch, observed: str, calculated: str, charge: str) -> Floats:
    if not (batch.has(observed) and batch.has(calculated)):
        return np.full(len(batch), np.nan)
    with np.errstate(all="ignore"):
        masses = [(batch.numbers(mz) - mods.PROTON) * batch.numbers(charge) for mz in (observed, calculated)]
    return mass_error_ppm(*masses)
