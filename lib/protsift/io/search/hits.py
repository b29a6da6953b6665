"""What the reader of a format is given, and what it yields."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Floats, Strings
from protsift.core.errors import InputError, shorten
from protsift.io.delimited import Batch, Header
from protsift.io.source import Source
from protsift.psms import modifications as mods
from protsift.psms import notation
from protsift.psms.columns import CHANNEL
from protsift.psms.scores import known_direction
from protsift.psms.tags import Tags

# --- What the reader of a format is given, and what it yields.

# Columns that a reader may give besides those of the PSM table. No column of a file can be called so.
RANK = "\0rank"  # only the first is kept
FORMER_RANK = "\0former rank"  # the engine's, in a file that is made for or by a rescorer
PATH = "\0path"  # the run's file as it is written, with any folders
# For rows that have one `run`: the runs that their titles name, and a name that may or may not mean a run.
TITLED_RUN, POSSIBLE_RUN = "\0titled run", "\0possible run"
IN_A_CONTAMINANT = "\0in a contaminant"  # true if any of the proteins is one


@dataclass(frozen=True)
class Settings:
    """What the user says about search results, in place of what `read_psms` would detect.

    tags: how the accessions of decoys and contaminants are marked.
    score: the name of the score to rank by.
    score_direction: "higher" or "lower", whichever is better.
    engine: the name to give the search engine.
    columns: for a table in no known format, the file's name for each column of the PSM table.
    id_pattern: a regular expression for the PSM ids, with the named groups run, scan, charge and rank.
    chimeric: let a spectrum keep several peptides, of any rank.
    """

    tags: Tags = field(default_factory=Tags)
    score: str | None = None
    score_direction: str | None = None
    engine: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    id_pattern: str | None = None
    chimeric: bool = False


@dataclass(frozen=True)
class IntensitySettings(Settings):
    """The same for files that are read for their intensities. The design helps to find those."""

    design: pd.DataFrame | None = None


@dataclass
class Hits:
    """A batch of one engine's hits.

    `columns` are those of the PSM table, as Arrow or numpy arrays, or one text for all rows. Only
    `peptide` is required. Leave `is_decoy` null, rather than false, where tags may overrule the file.
    The extra columns that this module names help `read_psms`, and do not reach the table.
    """

    engine: str
    columns: dict[str, Any]
    scores: dict[str, Floats] = field(default_factory=dict)  # as the engine gives them
    preferred: Sequence[str] = ()  # the first of these that has values becomes `score`
    directions: Mapping[str, str] = field(default_factory=dict)  # where the file gives them
    filtered: bool = False  # the format holds only hits that passed a filter
    unmeasured: int = 0  # rows of a table with a column per sample that no sample has, and that are left out
    best_score_serves: bool = False  # if none is known, as among a rescorer's features


@dataclass(frozen=True)
class CodedFormat:
    """A format that has its own code for reading, since it is not a table with known columns."""

    name: str
    recognise: Callable[[Source], bool]  # from the start of the file alone
    read: Callable[[Source, Settings], Iterator[Hits]]


# --- Hits that a reader gathers one by one, handed on as columns.

ROWS_AT_ONCE = 20_000
MAX_SCORES = 500  # distinct names in one batch


@dataclass(frozen=True)
class _Fields(Batch):
    """Its first field names the spectrum, which places an error where a line cannot."""

    WORDS = ("field", "Export the file again")

    def error(self, row: int, problem: str) -> InputError:
        name = self.cells(0)[row].as_py()
        return super().error(row, f"spectrum {shorten(name)!r}: {problem}" if name else problem)


class Records:
    """Fields stay text until they are taken, since Arrow converts a column far faster than Python a value."""

    def __init__(self, source: Source, *fields: str) -> None:
        self._source, self._header = source, Header(0, "\t", fields)
        self._lines: list[int] = []
        self._cells: list[str | None] = []
        self._scores: list[dict[str, str]] = []

    def __len__(self) -> int:
        return len(self._lines)

    @property
    def full(self) -> bool:
        return len(self._lines) >= ROWS_AT_ONCE

    def add(self, line: int, fields: tuple[str | None, ...], scores: dict[str, str]) -> None:
        self._lines.append(line)
        self._cells += fields
        self._scores.append(scores)

    def take(self) -> tuple[Batch, dict[str, Floats]]:
        """The fields and the scores so far. A score of unknown name that holds words is left out."""
        batch = self._batch(self._header, pa.array(self._cells, arrays.TEXT))
        names = [name for name in dict.fromkeys(itertools.chain.from_iterable(self._scores)) if name]
        if len(names) > MAX_SCORES:
            raise self._source.error(f"its hits have more than {MAX_SCORES} scores. Export it with fewer")
        given = pa.array(self._scores, pa.struct([(name, arrays.TEXT) for name in names]))
        scores = {}
        for name in names:
            values = given.field(name)
            try:
                scores[name] = np.asarray(pc.cast(values, pa.float64()).to_numpy(zero_copy_only=False))
            except pa.ArrowInvalid:
                try:
                    scores[name] = self._scores_of(batch, name, values).numbers(name)
                except InputError:
                    if known_direction(name):
                        raise
        self._lines, self._cells, self._scores = [], [], []
        return batch, scores

    def _scores_of(self, batch: Batch, name: str, values: pa.Array) -> Batch:
        pairs = np.arange(2 * len(batch)).reshape(2, -1).T.ravel()
        return self._batch(
            Header(0, "\t", ("", name)), pa.concat_arrays([batch.cells(0), values]).take(pairs)
        )

    def _batch(self, header: Header, cells: pa.Array) -> Batch:
        offsets = np.arange(len(self) + 1, dtype=np.int64) * len(header.names)
        return _Fields.of_rows(
            self._source, header, pa.LargeListArray.from_arrays(offsets, cells), np.array(self._lines)
        )


# --- From the cells of a file to columns of the PSM table: the conversions that several formats need.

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


def read_charges(batch: Batch, *names: str) -> pa.Array:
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
    return arrays.translate(arrays.strings(cells), separators, ";" * len(separators))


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


# --- Lists of proteins, in the many ways that programs write them, as lists with semicolons.

_UNIPROT = r"(?:[OPQ]\d[A-Z0-9]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z0-9]{2}\d){1,2})(?:-\d+)?"
_PUBLIC = rf"(?:(?:sp|tr)\|[^|\s/]+\|[^|\s/:]+|{_UNIPROT}|ENS[A-Z]*\d{{11}}(?:\.\d+)?|[NXYW]P_\d+(?:\.\d+)?)"
_WHOLE = re.compile(rf"(?:[A-Za-z#]+[_#]+)*{_PUBLIC}(?:_REVERSED)?")  # with any tags
_QUOTED = re.compile(r"'((?:[^'\\]|\\.)*)'|\"((?:[^\"\\]|\\.)*)\"")


def looks_public(cells: Strings) -> Strings:
    """Per cell, whether it holds an accession of UniProt, Ensembl or RefSeq."""
    return pc.match_substring_regex(cells, rf"(^|[^A-Za-z0-9]){_PUBLIC}($|[^A-Za-z0-9])")


def tagged(lists: Strings, is_decoy: pa.Array, tags: Tags) -> Strings:
    """The lists, with a decoy tag on each accession of these rows that has none."""
    chosen = is_decoy.fill_null(False)
    members, names = arrays.split_lists(lists.filter(chosen))
    names = pc.if_else(tags.is_decoy(names), names, arrays.concatenate(tags.front, names))
    return pc.replace_with_mask(lists, chosen, arrays.join_lists(members, names))


def without_flanks(cells: Strings) -> Strings:
    """MS-GF+ writes `P1(pre=R,post=Y)`, and ionbot `P1((21-30))`."""
    return pc.replace_substring_regex(cells, r"\(pre=[^(),]*,post=[^(),]*\)|\(\([^()]*\)\)", "")


def from_python(cells: Strings) -> Strings:
    """`['P1', "P2 5'-nucleotidase, cytosolic"]`. Any other cell stays."""

    def unquoted(cell: str) -> str:
        if not cell.startswith("["):
            return cell
        items = [one or other for one, other in _QUOTED.findall(cell)] or cell.strip("[]").split(",")
        return ";".join(word for item in items for word in item.split()[:1])

    return arrays.apply_distinct(cells, unquoted) if arrays.has_at(cells, 0, "[").any() else cells


def from_counted(cells: Strings) -> Strings:
    """`2/P1/P2`, as the libraries of OpenSWATH have it, perhaps with a decoy tag in front of the count."""

    def split(item: str) -> str:
        found = re.fullmatch(r"([A-Za-z]+_)?\d+/(.+)", item)
        return ";".join((found[1] or "") + name for name in found[2].split("/")) if found else item

    if not arrays.anywhere(cells, "/"):
        return cells
    return arrays.apply_distinct(
        cells, lambda cell: ";".join(split(item.strip()) for item in cell.split(";"))
    )


def from_commas(cells: Strings, separators: str = ",") -> Strings:
    """Split at commas too, unless a description follows the accession: its commas are prose."""
    if not arrays.anywhere(cells, separators):
        return cells
    is_described = pc.match_substring_regex(cells, r"^[^,;\s]+ +[^,;\s]")
    return pc.if_else(is_described, cells, arrays.translate(cells, separators, ";" * len(separators)))


def from_spaced_commas(cells: Strings) -> Strings:
    """`P1, P2`, as some converters write a format that otherwise has semicolons."""
    if not arrays.anywhere(cells, ","):
        return cells
    return pc.if_else(
        pc.match_substring_regex(cells, r"^\S+, "), pc.replace_substring(cells, ", ", ";"), cells
    )


def from_tabs_or_commas(cells: Strings) -> Strings:
    """Percolator's tabs, in trimmed cells. Crux and others write commas, which count if no row has a tab."""
    return arrays.translate(cells, "\t", ";") if arrays.anywhere(cells, "\t") else from_commas(cells)


def from_any_list(cells: Strings) -> Strings:
    """For a table of no known format. A sign that accessions may hold splits only into public ones."""
    cells = pc.replace_substring(cells, "||", ";")
    cells = from_commas(from_counted(from_python(without_flanks(cells))), ",\t")
    return arrays.apply_distinct(cells, _split_public) if arrays.anywhere(cells, "/|: ") else cells


def _split_public(cell: str) -> str:
    for separator in ("/", "|", ":", " "):
        parts = [part.strip() for part in cell.strip(separator).split(separator)]
        if separator in cell and all(map(_WHOLE.fullmatch, parts)):
            return ";".join(parts)
    return cell
