"""From the cells of a file to columns of the PSM table: the conversions that several formats need.

A function whose name ends in `_columns` returns several columns by our names. All work on whole columns,
and a cell that cannot be read is an error that names its line.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextvars import ContextVar
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Floats, Strings
from protsift.core.messages import UsageError, shorten
from protsift.core.names import run_name
from protsift.io.batch import Batch
from protsift.psms import modifications as mods
from protsift.psms import notation
from protsift.psms.columns import CHANCES, CHANNEL, LOCALISATION, run_names
from protsift.psms.tags import Tags

# Columns that a reader may give besides those of the PSM table. No column of a file can be called so.
RANK = "\0rank"  # only the first is kept
FORMER_RANK = "\0former rank"  # the engine's, in a file that is made for or by a rescorer
PATH = "\0path"  # the run's file as it is written, with any folders
# For rows that have one `run`: the runs that their titles name, and a name that may or may not mean a run.
TITLED_RUN, POSSIBLE_RUN = "\0titled run", "\0possible run"
IN_A_CONTAMINANT = "\0in a contaminant"  # true if any of the proteins is one
# Before the name of a verdict's column. Where the engine's hits have decoys, the FDR is worked out anew.
UNLESS_DECOYS = "\0unless decoys: "

# True while files are read for their intensities. Otherwise a bad intensity must not cost the PSMs.
QUANTIFYING = ContextVar("quantifying", default=False)


# Spectra and runs

_ID_PARTS = ("run", "scan", "charge", "rank")
# All are anchored on the right, since a run's name may hold anything.
_ID_PATTERNS = (
    r"^(?P<run>.+)_SII_\d+_\d+_(?P<scan>\d+)_(?P<charge>\d{1,2})_(?P<rank>\d{1,3})$",  # msgf2pin
    r"^(?P<run>.*)_(?P<scan>\d+)_(?P<charge>\d{1,2})_(?P<rank>\d{1,3}|-1)$",
    r"^(?P<run>.+)\.(?P<scan>\d+)\.\d+\.(?P<charge>\d{1,2})(?:_(?P<rank>\d{1,3})|\.dta|\.out)?$",
)
_USI = r"^mzspec:[^:]*:(.+?):scan:(\d+)(?::.*)?$"  # a universal spectrum identifier
_MOST_NUMBERS_IN_A_STEM = 16
# Where all ids end in one of these ways, splitting them is ten times as fast as capturing. After the
# separator come the three numbers that follow the run, and the most digits that each has.
_USUAL = (
    ("_", {"scan": 99, "charge": 2, "rank": 3}),
    (".", {"scan": 99, "last scan": 99, "charge": 2}),
)


def split_ids(ids: Strings, pattern: str | None = None) -> dict[str, Any]:
    """The columns that the ids give. An id that fits no pattern is taken whole, as the `spectrum`."""
    usual = {} if pattern else _split_usual(ids)
    found = dict.fromkeys(_ID_PARTS, pa.nulls(len(ids), arrays.TEXT)) | usual
    fitted = pa.repeat(bool(usual), len(ids))
    for candidate in (_checked(pattern),) if pattern else _ID_PATTERNS:
        if pc.all(fitted).as_py():
            break
        parts = pc.extract_regex(ids, candidate)
        new = pc.and_not(parts.is_valid(), fitted)
        for name in set(_ID_PARTS) & {part.name for part in parts.type}:
            found[name] = pc.if_else(new, pc.struct_field(parts, name), found[name])
        fitted = pc.or_(fitted, new)
    numbers = {name: whole_numbers(found[name]) for name in _ID_PARTS[1:]}
    # Crux writes target_0 and decoy_0 for the hits of one file, and those must compete.
    runs = arrays.apply_distinct(
        found["run"].fill_null(""), lambda run: run_name(re.sub(r"^(?:target|decoy)_(\d+)$", r"file_\1", run))
    )
    numbers[FORMER_RANK] = numbers.pop("rank")
    spectrum = pc.if_else(numbers["scan"].is_valid(), "", ids)
    return {"run": runs, PATH: found["run"].fill_null(""), "spectrum": spectrum, **numbers}


def stem_columns(ids: Strings, scans: pa.Array) -> dict[str, Strings]:
    """For ids of no known pattern: what stands before the scan in them, which may name a run."""
    for numbers_before in range(_MOST_NUMBERS_IN_A_STEM + 1):
        pattern = rf"^(?P<stem>(?:\D*\d+\D){{{numbers_before}}}\D*)(?P<scan>\d+)"
        for rows in (10, len(ids)):  # a few rule most places out
            parts = pc.extract_regex(ids[:rows], pattern)
            fits = pc.equal(whole_numbers(pc.struct_field(parts, "scan")), scans[:rows]).fill_null(False)
            if not pc.all(fits).as_py():
                break
        else:
            return {POSSIBLE_RUN: pc.utf8_rtrim(pc.struct_field(parts, "stem"), "._-:| ")}
    return {}


def native_columns(ids: Strings) -> dict[str, Any]:
    """`spectrum` and `scan` from native ids. A bare number is a scan; `index=N` is not."""
    found = pc.extract_regex(ids, r"(?:^|\bscan(?:Id)?=)(?P<scan>\d+)$|\bscan=(?P<inside>\d+)\s")
    scan = whole_numbers(arrays.concatenate(*(pc.struct_field(found, part) for part in ("scan", "inside"))))
    return {"spectrum": pc.if_else(pc.and_(pc.utf8_is_digit(ids), scan.is_valid()), "", ids), "scan": scan}


def title_columns(titles: Strings) -> dict[str, Any]:
    """`run`, `spectrum` and `scan` from the titles of a peak list, or native ids in their place."""
    if arrays.has_at(titles, 0, "m").any():
        titles = pc.replace_substring_regex(titles, _USI, r"\1.\2.\2.")
    quoted = pc.struct_field(pc.extract_regex(titles, 'NativeID:["~](?P<id>[^"~]+)["~]'), "id")
    native = native_columns(pc.coalesce(quoted, pc.replace_substring_regex(titles, r" RTINSECONDS=\S*$", "")))
    parts = pc.extract_regex(titles, r"^(?P<run>.+?)\.(?P<scan>\d{1,9})\.\d+\.\d{0,2}(?:\.dta)?(?:$|\s)")
    is_sciex = pc.match_substring_regex(titles, r"^(Locus:)?\d+(\.\d+){4}")  # its numbers are no scans
    parts = pc.if_else(is_sciex, pa.scalar(None, parts.type), parts)
    runs = run_names(pc.struct_field(parts, "run").fill_null(""))
    return {
        "run": runs,
        TITLED_RUN: runs,
        "spectrum": pc.if_else(pc.and_not(parts.is_valid(), quoted.is_valid()), "", native["spectrum"]),
        "scan": pc.coalesce(native["scan"], whole_numbers(pc.struct_field(parts, "scan"))),
    }


def run_columns(files: Strings, runs_in_ids: Strings | None = None) -> dict[str, Strings]:
    """The run that each file's name stands for. Where its cell is empty, the run in the id stays."""
    runs = run_names(files)
    if runs_in_ids is not None:
        runs = filled_or(runs, runs_in_ids)
    return {"run": runs, PATH: files}


def _split_usual(ids: Strings) -> dict[str, Strings]:
    if b"_SII_" not in arrays.laid_out(ids)[1]:
        for separator, digits in _USUAL:
            if _split_at(ids[:1], separator, digits) and (parts := _split_at(ids, separator, digits)):
                return {name: values for name, values in parts.items() if name in _ID_PARTS}
    return {}


def _split_at(ids: Strings, separator: str, most_digits: dict[str, int]) -> dict[str, Strings]:
    """Nothing, unless all ids are a run and these numbers."""
    marks = arrays.last_places(ids, separator, len(most_digits))
    if marks is None or not marks[0].all():
        return {}
    parts = {"run": arrays.cut(ids, 0, marks[0])}
    for (name, most), start, end in zip(
        most_digits.items(), marks + 1, [*marks[1:], arrays.sizes(ids)], strict=True
    ):
        parts[name] = arrays.cut(ids, start, end)
        if (end - start > most).any() or not pc.all(pc.ascii_is_decimal(parts[name])).as_py():
            return {}
    return parts


def _checked(pattern: str) -> str:
    try:
        pc.extract_regex(arrays.strings([""]), pattern)
        if "scan" in re.compile(pattern).groupindex:
            return pattern
        problem = "it has no group (?P<scan>...)"
    except (pa.ArrowInvalid, re.error) as error:
        problem = str(error)
    groups = ", ".join(_ID_PARTS)
    raise UsageError(f"--id-pattern {pattern!r} cannot be used: {problem}. Name each group {groups}.")


# Peptides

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


def flank_columns(batch: Batch, before: str, peptides: Strings, after: str) -> dict[str, Any]:
    """`tryptic_termini`, if the flanks have columns."""
    if not (batch.has(before) and batch.has(after)):
        return {}
    return {"tryptic_termini": notation.tryptic_termini(batch.text(before), peptides, batch.text(after))}


# Masses, intensities and other values

_MOST_LABELS = 64
# The shifts of the usual labels of SILAC and of synthetic standards.
_ISOTOPES = r"K\[\+(4\.025|8\.014)|[KR]\[\+6\.020|[RF]\[\+10\.0[02]|[LI]\[\+7\.017|[VP]\[\+6\.013|A\[\+4\.007"


def mass_columns(observed: Floats, calculated: Floats, charge: pa.Array) -> dict[str, Floats]:
    """`mass_error_ppm` and `observed_mz`, from the masses without charge."""
    errors = mass_error_ppm(observed, calculated)
    return {"mass_error_ppm": errors, "observed_mz": observed_mz(observed, charge)}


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


def precursor_columns(
    batch: Batch, ions: Mapping[str, Any], intensity: Floats | None, labels: Strings
) -> dict[str, Any]:
    """For rows that are no spectra. The precursor serves as the id, so rows that repeat it become one."""
    parts = [arrays.strings(ions[name]) for name in ("peptidoform", "charge", "trace") if name in ions]
    ids = pc.utf8_rtrim(arrays.concatenate(*parts, labels, between="/"), "/")
    columns = {"spectrum": ids, "spectra_unknown": np.ones(len(batch), dtype=bool)}
    return columns if intensity is None else columns | by_label(batch, intensity, labels)


def joined(batch: Batch, *names: str) -> Strings | None:
    """Those of these columns that the file has, as one text per row."""
    cells = [batch.text(name) for name in names if batch.has(name)]
    return pc.utf8_trim_whitespace(arrays.concatenate(*cells, between=" ")) if cells else None


def labels_in(peptidoforms: Strings) -> Strings:
    """`heavy` or `medium` for a peptide with stable isotopes, unless all have them, which marks none."""

    def has(pattern: str) -> pa.Array:
        return pc.match_substring_regex(peptidoforms, pattern)

    if not pc.any(is_labelled := has(_ISOTOPES)).as_py() or not pc.any(has(r"[KR]($|[^\[])")).as_py():
        return arrays.strings(pa.repeat("", len(peptidoforms)))
    has_three = pc.any(has(r"R\[\+10\.008")).as_py() and pc.any(has(r"K\[\+4\.025")).as_py()
    is_medium = pc.and_(has(r"K\[\+4\.025|R\[\+6\.020"), has_three)
    return arrays.strings(pc.if_else(is_medium, "medium", pc.if_else(is_labelled, "heavy", "")))


def by_label(batch: Batch, values: Floats, labels: Strings) -> dict[str, Floats]:
    """A column for each label, from intensities that have one label each. No label is `intensity`."""
    codes, names = arrays.factorize(labels)
    if len(names) > _MOST_LABELS:
        raise batch.source.error(f"its rows have over {_MOST_LABELS} labels. Check the column of channels")
    return {
        CHANNEL + name if name else "intensity": np.where(codes == code, values, np.nan)
        for code, name in enumerate(names.to_pylist())
    }


def isotope_labels(cells: Strings) -> Strings:
    """From the column Isotope Label Type of Skyline and MSstats. Light is no label."""
    return pc.if_else(pc.is_in(cells, arrays.strings(["light", "Light", "L", "l"])), "", cells)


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


def require_ranges(batch: Batch, columns: Mapping[str, Any]) -> None:
    """A count of spectra is 0 or more, and a q-value or a probability lies between 0 and 1."""
    if "spectra" in columns and (is_negative := columns["spectra"].fill_null(0).to_numpy() < 0).any():
        raise batch.error(int(is_negative.argmax()), "the number of spectra is below 0. It must be 0 or more")
    for name in (*CHANCES, *(name for name in columns if f"{name}_".startswith(f"{LOCALISATION}_"))):
        if name in columns and (outside := (columns[name] < 0) | (columns[name] > 1)).any():
            row = int(outside.argmax())
            problem = f"the {name} is {columns[name][row]:g}, which is not between 0 and 1"
            raise batch.error(row, f"{problem}. Correct it")


def filled_or(cells: Strings, others: Strings | str) -> Strings:
    """The cells, and the `others` where they are empty."""
    return pc.if_else(pc.equal(cells, ""), others, cells)


def first_filled(batch: Batch, *names: str) -> Strings:
    """For each row, the first of these columns that has a value. R saves an empty cell as NA."""
    columns = [batch.text_or_empty(name) for name in names if batch.has(name) or name == names[0]]
    empty = arrays.strings(["", "NA"])
    filled = [pc.if_else(pc.is_in(cells, empty), None, cells) for cells in columns]
    return arrays.strings(pc.coalesce(*filled))


def whole_numbers(digits: Strings) -> pa.Array:
    """Digits that a pattern has found, as integers; null where it found none."""
    fitting = pc.and_(pc.ascii_is_decimal(digits), pc.less(pc.binary_length(digits), 10))
    return (digits if pc.all(fitting).as_py() else pc.if_else(fitting, digits, None)).cast(pa.int32())


def true_or_null(flags: pa.Array) -> pa.Array:
    """For `is_decoy`, where null leaves the decision to the tags on the accessions."""
    return pc.if_else(flags, True, None)


# Lists of proteins, which become lists with semicolons

_UNIPROT = r"(?:[OPQ]\d[A-Z0-9]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z0-9]{2}\d){1,2})(?:-\d+)?"
_ENSEMBL_OR_REFSEQ = r"(?:ENS[A-Z]*\d{11}|[NXYW]P_\d+)(?:\.\d+)?"
PUBLIC_ACCESSION = rf"(?:(?:sp|tr)\|[^|\s/]+\|[^|\s/:]+|{_UNIPROT}|{_ENSEMBL_OR_REFSEQ})"
_WHOLE = re.compile(rf"(?:[A-Za-z#]+[_#]+)*{PUBLIC_ACCESSION}(?:_REVERSED)?")  # with any tags
_QUOTED = re.compile(r"'((?:[^'\\]|\\.)*)'|\"((?:[^\"\\]|\\.)*)\"")


def accession(header: str) -> str:
    """The first word of a FASTA header."""
    words = header.split(None, 1)
    return words[0] if words else ""


def from_separated(cells: Strings, separator: str) -> Strings:
    """A semicolon separates them too. Some converters write `P1, P2` for a format that has semicolons."""
    if separator == ";" and arrays.anywhere(cells, ","):
        is_list = pc.match_substring_regex(cells, r"^\S+, ")
        return pc.if_else(is_list, pc.replace_substring(cells, ", ", ";"), cells)
    if len(separator) > 1:
        return pc.replace_substring(cells, separator, ";")
    return cells if separator == ";" else arrays.translate(cells, separator, ";")  # which is much faster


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

    def split(found: re.Match[str]) -> str:
        return ";".join((found[1] or "") + name for name in found[2].split("/"))

    counted = re.compile(r"(?:^|(?<=;))\s*([A-Za-z]+_)?\d+/([^;]+)")
    return arrays.apply_distinct(cells, partial(counted.sub, split)) if arrays.anywhere(cells, "/") else cells


def from_commas(cells: Strings, separators: str = ",") -> Strings:
    """Split at commas too, unless a description follows the accession: its commas are prose."""
    if not arrays.anywhere(cells, separators):
        return cells
    is_described = pc.match_substring_regex(cells, r"^[^,;\s]+ +[^,;\s]")
    return pc.if_else(is_described, cells, arrays.translate(cells, separators, ";" * len(separators)))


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
