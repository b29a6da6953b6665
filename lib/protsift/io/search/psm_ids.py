"""Take run, scan, charge and rank out of a PSM's id."""

import re
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Strings
from protsift.core.errors import UsageError
from protsift.core.names import run_name
from protsift.io.search.hits import FORMER_RANK, PATH, POSSIBLE_RUN, TITLED_RUN, whole_numbers
from protsift.psms.columns import run_names

PARTS = ("run", "scan", "charge", "rank")
# All are anchored on the right, since a run's name may hold anything.
PATTERNS = (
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


def _split_usual(ids: Strings) -> dict[str, Strings]:
    if b"_SII_" not in arrays.laid_out(ids)[1]:
        for separator, digits in _USUAL:
            if _split_at(ids[:1], separator, digits) and (parts := _split_at(ids, separator, digits)):
                return {name: values for name, values in parts.items() if name in PARTS}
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


def split_ids(ids: Strings, pattern: str | None = None) -> dict[str, Any]:
    """The columns that the ids give. An id that fits no pattern is taken whole, as the `spectrum`."""
    usual = {} if pattern else _split_usual(ids)
    found = dict.fromkeys(PARTS, pa.nulls(len(ids), arrays.TEXT)) | usual
    fitted = pa.repeat(bool(usual), len(ids))
    for candidate in (_checked(pattern),) if pattern else PATTERNS:
        if pc.all(fitted).as_py():
            break
        parts = pc.extract_regex(ids, candidate)
        new = pc.and_not(parts.is_valid(), fitted)
        for name in set(PARTS) & {part.name for part in parts.type}:
            found[name] = pc.if_else(new, pc.struct_field(parts, name), found[name])
        fitted = pc.or_(fitted, new)
    numbers = {name: whole_numbers(found[name]) for name in PARTS[1:]}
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
    titles = (
        pc.replace_substring_regex(titles, _USI, r"\1.\2.\2.")
        if arrays.has_at(titles, 0, "m").any()
        else titles
    )
    quoted = pc.struct_field(pc.extract_regex(titles, 'NativeID:["~](?P<id>[^"~]+)["~]'), "id")
    native = native_columns(pc.coalesce(quoted, pc.replace_substring_regex(titles, r" RTINSECONDS=\S*$", "")))
    parts = pc.extract_regex(titles, r"^(?P<run>.+?)\.(?P<scan>\d{1,9})\.\d+\.\d{0,2}(?:\.dta)?(?:$|\s)")
    is_sciex = pc.match_substring_regex(
        titles, r"^(Locus:)?\d+\.\d+\.\d+\.\d+\.\d+"
    )  # its numbers are no scans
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
    return {
        "run": runs if runs_in_ids is None else pc.if_else(pc.equal(runs, ""), runs_in_ids, runs),
        PATH: files,
    }


def _checked(pattern: str) -> str:
    try:
        pc.extract_regex(arrays.strings([""]), pattern)
        if "scan" in re.compile(pattern).groupindex:
            return pattern
        problem = "it has no group (?P<scan>...)"
    except (pa.ArrowInvalid, re.error) as error:
        problem = str(error)
    raise UsageError(
        f"--id-pattern {pattern!r} cannot be used: {problem}. Name each group {', '.join(PARTS)}."
    )
