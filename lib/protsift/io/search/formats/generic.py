"""Any table of peptides. Its columns have our names or usual ones, or the user names them. See unknown/.

Without a spectrum or a scan, each row is one spectrum. Without proteins, `map-peptides` supplies them.
A table without a score is a list that someone has accepted, so it counts as filtered.
"""

import itertools
import re
import shlex
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Strings
from protsift.core.errors import InputError, UsageError, listing
from protsift.core.messages import note, warn
from protsift.core.names import fold, is_raw_file, run_name
from protsift.design import CHANNEL_COLUMN, match_channels, match_samples, sample_of_each_run, shares_runs
from protsift.io import delimited
from protsift.io.delimited import Batch, Header
from protsift.io.search import hits
from protsift.io.search.hits import (
    IN_A_CONTAMINANT,
    QUANTIFYING,
    RANK,
    TITLED_RUN,
    CodedFormat,
    Hits,
    IntensitySettings,
    Settings,
    by_label,
    from_any_list,
    intensities,
    isotope_labels,
    peptide_columns,
    read_charges,
    require_ranges,
    true_or_null,
)
from protsift.io.search.psm_ids import run_columns, title_columns
from protsift.io.search.table_format import Sample, columns_like, samples_of, unfolded
from protsift.io.source import Source
from protsift.psms import notation
from protsift.psms.columns import CHANNEL, COLUMNS, FEATURE, kind_of
from protsift.psms.modifications import NUMBER
from protsift.psms.notation import UNNAMED
from protsift.psms.scores import (
    CONFIDENCES,
    PREFERRED,
    counts_decoys,
    known_direction,
    lowest_confident_score,
)
from protsift.psms.tags import Tags

# --- What a column holds, judged by its cells.

_EXAMPLES = 300  # distinct values
_EMPTY = arrays.strings(["", "NA", "N/A", "NaN", "nan", "null", "None"])
_DECOY_WORDS = {"decoy", "d", "reverse", "reversed", "rev", "shuffled", "scrambled", "random", "dd"}
_TARGET_WORDS = {
    "target",
    "t",
    "forward",
    "fwd",
    "regular",
    "normal",
    "real",
    "tt",
    "target+decoy",
    "c",
    "contaminant",
}
_A_NUMBER = r"[+-]?[\d.,'\s]+([eE][+-]?\d+)?"  # also with marks for thousands
_LONGEST_PEPTIDE = 100  # in the middle of a column; beyond it they are proteins


class Column:
    def __init__(self, batch: Batch, name: str) -> None:
        self.batch, self.name = batch, name
        self.decoy_value: str | None = None  # if the user says which value marks a decoy

    @cached_property
    def words(self) -> list[str]:
        """Those of the name, in lower case: `RawFile_ID` has raw, file and id."""
        return re.findall(r"[a-z]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", self.name).lower())

    @cached_property
    def cells(self) -> Strings:
        return self.batch.text(self.name)

    @cached_property
    def distinct(self) -> Strings:
        """The values that are not missing, sorted."""
        values = pc.unique(self.cells)
        return values.filter(pc.invert(pc.is_in(values, _EMPTY))).sort()

    @cached_property
    def codes(self) -> Ints:
        """One number for each of its values."""
        return np.asarray(self.cells.dictionary_encode().indices.to_numpy())

    @cached_property
    def examples(self) -> list[str]:
        return list(self.distinct[:: max(1, len(self.distinct) // _EXAMPLES)].to_pylist())

    @cached_property
    def numbers(self) -> Floats | None:
        """None unless it has numbers, and nothing else."""
        try:
            return self.batch.numbers(self.name) if len(self.distinct) else None
        except InputError:
            return None

    @property
    def is_meant_as_numbers(self) -> bool:
        """Whether it is empty or holds numbers, perhaps with a slip among them."""
        if self.numbers is not None or not len(self.distinct):
            return True
        return 2 * sum(bool(re.fullmatch(_A_NUMBER, cell)) for cell in self.examples) >= len(self.examples)

    @property
    def has_whole_numbers(self) -> bool:
        return self.numbers is not None and not (self.numbers[np.isfinite(self.numbers)] % 1).any()

    def mostly(self, pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, value)) for value in self.examples) > len(self.examples)

    @cached_property
    def has_peptides(self) -> bool:
        parsed = [one for one in map(_residues, self.examples) if one not in ("", "TRUE", "FALSE")]
        return (
            2 * len(parsed) > len(self.examples)
            and float(np.median(list(map(len, parsed)))) <= _LONGEST_PEPTIDE
        )

    @property
    def has_only_ids(self) -> bool:
        """Numbers, lists of numbers, or OMSSA's places in the database."""
        return self.numbers is not None or self.mostly(r"^([\d.,; ]+|BL_ORD_ID:\d+)$")

    @property
    def has_prose(self) -> bool:
        """Such as `Serum albumin`, whose first word is no accession."""
        return self.mostly(r"^[A-Za-z-]+,? +\S") and not self.has_public_accessions

    @cached_property
    def has_public_accessions(self) -> bool:
        first_words = arrays.strings([value.split()[0] for value in self.examples])
        return 2 * (pc.sum(hits.looks_public(first_words)).as_py() or 0) > len(first_words)

    @property
    def has_raw_files(self) -> bool:
        return bool(self.examples) and all(map(is_raw_file, self.examples))

    @cached_property
    def titled_runs(self) -> int:
        """How many runs its cells name, if they are titles such as run.10.10.2."""
        if not self.mostly(r"\.\d+\.\d+\.|^mzspec:"):
            return 0
        runs = title_columns(self.distinct)["run"]
        return len(pc.unique(runs)) if pc.all(pc.not_equal(runs, "")).as_py() else 0

    @cached_property
    def says_decoy_in_words(self) -> bool:
        said = {value.lower() for value in self.examples}
        is_named = {"target", "decoy"} <= set(self.words) or self.words == ["td"]
        return bool(said) and said <= _DECOY_WORDS | _TARGET_WORDS and (is_named or not said <= {"t", "c"})

    @cached_property
    def decoys(self) -> pa.Array | None:
        """Which rows it calls decoys, or None if it cannot be read so. A label of 1 is a target."""
        if self.decoy_value is not None:
            return pc.equal(self.cells, self.decoy_value)
        if self.says_decoy_in_words:
            return pc.is_in(pc.utf8_lower(self.cells), arrays.strings(sorted(_DECOY_WORDS)))
        if self.numbers is not None and (self.numbers == -1).any():
            return pa.array(self.numbers == -1) if np.isin(self.numbers, (1, -1)).all() else None
        if {"target", "decoy"} <= set(self.words):  # 1 may stand for either
            return None
        if len(self.distinct) == 1 and self.examples[0].lower() in ("x", "*") and "target" not in self.words:
            return pc.equal(self.cells, self.examples[0])
        try:
            flags = self.batch.flags(self.name)
        except InputError:
            return None
        says_target = {"target", "label"} & set(self.words) and "decoy" not in self.words
        return pc.invert(flags) if says_target else flags


def _residues(written: str) -> str:
    try:
        return str(notation.read_peptides(arrays.strings([written])).peptide[0].as_py())
    except notation.NotAPeptide:
        return ""


# --- Find the columns that tell runs apart, among those that would not be read.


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


def possible_run_columns(unused: list[Column], used: Mapping[str, Column]) -> list[Column]:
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


# --- The columns that are taken by their names, where their cells fit.

ROLES = (*COLUMNS, "rank")
# Beside our own names. A column of such a name is always taken, and is an error if it does not fit.
NAMES = {
    "peptide": ("peptide", "sequence", "peptide sequence", "peptidoform"),
    "proteins": ("proteins", "protein", "accessions", "accession", "protein accession", "protein id"),
    "run": ("run", "raw file", "SpecFile"),
    "scan": ("scan", "scan number", "ScanNum", "ScanNr"),
    "rank": ("rank", "hit rank"),
}
INTENSITY = "(peak)?(area|intensity)|abundance|quantity"  # the folded name of such a column
_COUNT_OF = re.compile(r"(#|X\.\.)\s*(?!spec)", re.I)  # `# Proteins` is a number, but `#SpecFile` a file
DESCRIBES_AN_ION = re.compile(
    "hash|mass|score|length|start|end$|stop|position|time|^i?rt|mz|ppm|error|id$|index|charge"
)
_NO_SAMPLE = {
    *(
        "precursor",
        "total",
        "max",
        "min",
        "mean",
        "median",
        "avg",
        "average",
        "sum",
        "summed",
        "peak",
        "base",
    ),
    *("ms", "fragment", "matched", "matching", "reporter", "log", "ratio", "coverage", "apex", "relative"),
    *("normalized", "normalised", "raw", "library", "ion", "rank", "score", "correlation", "fraction", "cv"),
}


def _is_decoy_column(column: Column) -> bool:
    is_named = fold(column.name) in (
        "decoy",
        "reverse",
        "reversed",
        "rev",
        "isreverse",
        "istarget",
        "targetdecoy",
        "td",
    )
    if fold(column.name) == "label" and column.numbers is not None:
        is_named = bool((column.numbers == -1).any())
    is_spelled_out = column.says_decoy_in_words and any(
        word.lower().startswith(("decoy", "rev", "shuffled")) for word in column.examples
    )
    return is_spelled_out or (is_named and column.decoys is not None)


def _named(pattern: str, fits: Callable[[Column], bool]) -> Callable[[Column], bool]:
    return lambda column: bool(re.fullmatch(pattern, fold(column.name))) and fits(column)


def _has_numbers(column: Column) -> bool:
    return column.numbers is not None


def has_accessions(column: Column) -> bool:
    return len(column.distinct) > 0 and not column.has_only_ids and not column.has_prose


_OF_PROTEINS = r"(leading|master|all)?(razor)?prot(ein)?s?(group)?s?(accession|acc|id|identifier|list)?s?"
# Further columns, which are taken only if name and cells both fit. The first test that any passes decides.
_FURTHER: dict[str, tuple[Callable[[Column], bool], ...]] = {
    "proteins": (
        _named(_OF_PROTEINS, has_accessions),
        _named(".*(prot|acc|defline|locus|reference).*", lambda column: column.has_public_accessions),
        _named("proteinnames?", lambda column: has_accessions(column) and not column.mostly(" ")),
    ),
    "scan": (_named("(first|ms2|msms)?scans?(id|no|number)?", lambda column: column.has_whole_numbers),),
    "spectrum": (
        lambda column: column.titled_runs > 0,
        _named("(spectrum|spec|native)id", lambda column: column.mostly(r"^\w+=\d")),
    ),
    "is_decoy": (_is_decoy_column,),
    "charge": (_named("z|(precursor|peptide|assumed)charge|chargestate", lambda c: c.has_whole_numbers),),
    "spectra": (
        _named(
            "spectr(al|um|a)counts?|(x|numberof|num)?psms|psmcount|msmscount", lambda c: c.has_whole_numbers
        ),
    ),
    "intensity": (_named(INTENSITY, _has_numbers),),
    "observed_mz": (_named("(precursor|observed|exp|experimental)?mz", _has_numbers),),
}


def usual_columns(columns: Mapping[str, Column], settled: Mapping[str, str]) -> dict[str, str]:
    """The file's name for each of our columns that is not `settled` by the user."""
    free = {name: column for name, column in columns.items() if name not in settled.values()}
    header = Header(0, "", tuple(name for name in free if not _COUNT_OF.match(name)))
    places = {role: header.find(*NAMES.get(role, (role,))) for role in ROLES if role not in settled}
    names = {role: header.names[place] for role, place in places.items() if place is not None}
    for role in ("intensity", "observed_mz", "retention_time_sec"):
        if role in names and free[names[role]].numbers is None:
            del names[role]
    if "scan" in names and (scans := free[names["scan"]].numbers) is not None and not (scans > 0).any():
        del names["scan"]  # 0 or -1 in every row
    for role, tests in _FURTHER.items():
        rivals = {"scan", "spectrum", "spectra"} if role in ("scan", "spectrum", "spectra") else {role}
        if not rivals & {*names, *settled}:
            left = [column for name, column in free.items() if name not in names.values()]
            if found := next((column for fits in tests for column in left if fits(column)), None):
                names[role] = found.name
    both = {**settled, **names}
    spectra = columns.get(both.get("spectrum") or both.get("scan", ""))
    if "rank" in names and not _ranks_hits(free[names["rank"]], spectra):
        del names["rank"]
    return names


def _ranks_hits(ranks: Column, spectra: Column | None) -> bool:
    """Then most spectra have a first rank. A column that ranks the whole table has hardly any."""
    if ranks.numbers is None:
        return True  # and reading it names the bad cell
    firsts = np.count_nonzero(~(ranks.numbers > 1))
    return bool(
        2 * firsts > len(spectra.distinct)
        if spectra
        else firsts >= min(len(ranks.cells), 2 + len(ranks.cells) // 20)
    )


def modified_form(columns: Mapping[str, Column], peptide: str) -> str | None:
    """Another column that has the very same peptides, with modifications."""
    batch = columns[peptide].batch
    starts = {
        name: "".join(column.batch.take(np.arange(min(len(batch), 3))).text(name).to_pylist())
        for name, column in columns.items()
    }
    others = [name for name in columns if name != peptide and _holds(starts[name], starts[peptide])]
    bare = peptide_columns(batch, peptide) if others else {}
    for name in others if bare and bare["peptidoform"].equals(bare["peptide"]) else ():
        try:
            other = peptide_columns(batch, name)
        except InputError:
            continue
        if other["peptide"].equals(bare["peptide"]) and not other["peptidoform"].equals(other["peptide"]):
            return name
    return None


def _holds(text: str, residues: str) -> bool:
    """Whether all the residues stand in the text, in their order."""
    letters = iter(text.upper())
    return all(residue in letters for residue in residues if residue.isalpha())


def usual_samples(columns: Mapping[str, Column]) -> list[Sample]:
    """Two or more columns such as `Intensity a1`, `a1 Spectral Count` or `a1.raw`.

    One with a bad cell counts too, so that reading it names the cell and its sample is not lost.
    """
    header = Header(0, "", tuple(name for name, column in columns.items() if column.is_meant_as_numbers))

    def like(*words: str) -> dict[str, str]:
        for pattern in (pattern for word in words for pattern in (f"{word}~(.+)", f"(.+)~{word}")):
            found = {n: c for n, c in columns_like(header, pattern).items() if _is_sample(n, columns[c])}
            if len(found) > 1:
                return found
        return {}

    amounts = like("LFQ Intensity", "Intensity", "Area", "Abundance") or {
        n: n for n in header.names if is_raw_file(n)
    }
    counts = like("Spectral Counts?", "SpC", "Number of PSMs", "PSMs", "Spectra")
    counts = counts if not amounts or counts.keys() & amounts.keys() else {}
    status = columns_like(Header(0, "", tuple(columns)), "Detection Type~(.+)")
    return samples_of(intensity=amounts, spectra=counts, status=status) if amounts or counts else []


def is_of_no_sample(name: str) -> bool:
    """Whether a column's name says that it describes the ion, or sums up the samples."""
    return bool(DESCRIBES_AN_ION.search(fold(name)) or re.fullmatch(INTENSITY, fold(name))) or (
        fold(name).removesuffix("intensity") in _NO_SAMPLE
    )


def _is_sample(name: str, column: Column) -> bool:
    is_channel = re.fullmatch(r"1[123]\d[NCD]*", name, re.I)
    return not is_channel and re.split(r"[\W_\d]", name.lower())[0] not in _NO_SAMPLE


# --- Reasons not to read a table as its columns' names suggest, each with the columns that would work.

NONE = "none"  # in --columns: the table has no such column
_LARGEST_COUNT = 10_000  # numbers beyond it may be ids of NCBI
_FEWEST_PASSING = 20
_MOST_KINDS = 4  # in a column of targets and decoys


class Doubt(NamedTuple):
    reason: str
    columns: dict[str, str]  # ours, and the file's name for it


def doubts(
    columns: Mapping[str, Column], names: Mapping[str, str], asked: Mapping[str, str], tags: Tags
) -> Iterator[Doubt]:
    """`names` is what would be read, and `asked` the part of it that the user named, and so vouches for."""
    unused = [column for name, column in columns.items() if name not in names.values()]
    guessed = {role: columns[name] for role, name in names.items() if role not in asked and name in columns}
    if not {"peptide", "peptidoform"} & asked.keys():
        yield from _about_peptides(guessed.get("peptidoform") or guessed.get("peptide"), unused)
    if "proteins" in guessed:
        yield from _about_proteins(guessed["proteins"], unused)
    if "scan" in guessed and len(guessed["scan"].distinct) and not guessed["scan"].mostly(r"^-?[\d.]+$"):
        scan = guessed["scan"]
        yield Doubt(f"{scan.name!r} holds no numbers ({listing(scan.examples, 1)})", {"spectrum": scan.name})
    used = {role: columns[name] for role, name in names.items() if name in columns}
    is_titled = "spectrum" in used and used["spectrum"].titled_runs > 1
    if not ({"run", "samples"} & asked.keys() or "samples" in names or is_titled):
        yield from _about_runs(unused, used)
    if "is_decoy" not in {*names, *asked}:
        yield from _about_decoys(unused, tagged_rows(columns, names, tags))


def peptide_candidates(columns: list[Column]) -> list[Column]:
    """Those with modifications come first."""
    found = [
        c for c in columns if re.search("seq|pep", fold(c.name)) and c.mostly("[A-Z]{4}") and c.has_peptides
    ]
    return sorted(found, key=lambda column: all(map(str.isalpha, column.examples)))


def _about_peptides(column: Column | None, unused: list[Column]) -> Iterator[Doubt]:
    if (others := peptide_candidates(unused)) and (column is None or not column.has_peptides):
        reason = f"{column.name!r} holds no peptides" if column else "no column has a usual name for peptides"
        yield Doubt(reason, {"peptide": others[0].name})


def _about_proteins(column: Column, unused: list[Column]) -> Iterator[Doubt]:
    if has_accessions(column) or not len(column.distinct):
        return
    named = [
        other for other in unused if re.search("prot|acc|defline", fold(other.name)) and has_accessions(other)
    ]
    others = [other for other in unused if other.has_public_accessions] + named
    may_be_ids = column.numbers is not None and np.nanmedian(column.numbers) > _LARGEST_COUNT
    held = "descriptions" if column.has_prose else "numbers"
    reason = f"{column.name!r} holds {held} ({listing(column.examples, 1)}), not accessions"
    yield Doubt(reason, {"proteins": others[0].name if others else column.name if may_be_ids else NONE})


def _about_runs(unused: list[Column], used: Mapping[str, Column]) -> Iterator[Doubt]:
    if chosen := possible_run_columns(unused, used):
        names = "+".join(column.name for column in chosen)
        reason = f"{names!r} seems to name runs ({listing(chosen[0].examples, 2)}), which would become one"
        has_one = "run" in used and len(used["run"].distinct) > 1
        yield Doubt(reason, {"run": f"{names}+{used['run'].name}" if has_one else names})
    elif "run" not in used and (titles := [column for column in unused if column.titled_runs > 1]):
        reason = f"{titles[0].name!r} names several runs, which would become one"
        yield Doubt(reason, {"spectrum": titles[0].name})


def tagged_rows(columns: Mapping[str, Column], names: Mapping[str, str], tags: Tags) -> Bools:
    """The rows whose proteins all have a decoy tag."""
    if names.get("proteins") not in columns:
        return np.zeros(len(next(iter(columns.values())).cells), dtype=bool)
    codes, cells = arrays.factorize(columns[names["proteins"]].cells)
    return tags.only_decoys(hits.from_any_list(cells))[codes]


def _about_decoys(unused: list[Column], is_tagged: Bools) -> Iterator[Doubt]:
    for column in unused:
        words = set(column.words)
        is_clear = {"target", "decoy"} <= words or fold(column.name) in ("decoy", "reverse")
        is_named = words & {"decoy", "reverse", "reversed"} or words in ({"label"}, {"target"})
        has_letters = {value.lower() for value in column.examples} in ({"t", "d"}, {"tt", "dd"})
        if (is_named or has_letters) and column.decoys is not None:
            is_decoy, reading = arrays.to_bools(column.decoys.fill_null(False)), column.name
        elif is_clear and 1 < np.max(column.codes, initial=0) + 1 <= _MOST_KINDS:
            is_decoy = _likely_decoys(column, is_tagged)
            reading = f"{column.name}:{column.cells[int(is_decoy.argmax())].as_py()}"
        else:
            continue
        if (is_decoy & ~is_tagged).any() and not is_decoy.all():
            yield Doubt(
                f"{column.name!r} seems to mark decoys, which would count as targets", {"is_decoy": reading}
            )
            return


def _likely_decoys(column: Column, is_tagged: Bools) -> Bools:
    """The rows of the value that most tagged rows have, or else of the rarest."""
    votes = np.bincount(column.codes, is_tagged) if is_tagged.any() else -np.bincount(column.codes)
    return np.asarray(column.codes == votes.argmax())


def likely_score(columns: list[Column], is_decoy: Bools) -> tuple[str, str] | None:
    """The name and direction of the column of scores that passes most targets, if the decoys show one."""
    trials = []
    for column in columns if is_decoy.any() else ():
        if (
            column.numbers is not None
            and not counts_decoys(column.name)
            and re.search("score|prob|conf|val|corr|ions", fold(column.name))
        ):
            for sign, direction in ((1, "higher"), (-1, "lower")):
                values = sign * column.numbers
                trials.append(
                    (int((values >= lowest_confident_score(values, is_decoy)).sum()), direction, column.name)
                )
    passing, direction, name = max(trials, default=(0, "", ""))
    is_the_only_one = len(trials) == 2 and passing > 0
    return (name, direction) if passing >= _FEWEST_PASSING or is_the_only_one else None


def columns_line(names: Mapping[str, str]) -> str:
    """As it is typed in a shell."""
    return " ".join(["--columns", *(shlex.quote(f"{role}={name}") for role, name in names.items())])


# --- Find the intensities in a table of no known format, with the help of the design.

_ALIKE = 4  # the factor within which the median of another column is like those of the samples


@dataclass
class Amounts:
    """Where a table has its intensities: in a column per sample, or per channel."""

    samples: list[Sample] = field(default_factory=list)
    channels: dict[str, str] = field(default_factory=dict)  # each one's column

    @property
    def columns(self) -> list[str]:
        own = [name for sample in self.samples for name in (sample.intensity, *sample.channels.values())]
        return [*filter(None, own), *self.channels.values()]


def find_amounts(columns: Mapping[str, Column], design: pd.DataFrame | None) -> Amounts:
    """The columns that the design names, or else those with usual names such as `Intensity a1`."""
    numeric = {name: column for name, column in columns.items() if column.is_meant_as_numbers}
    if design is not None:
        find = _of_labels if shares_runs(design) else _of_runs
        if (found := find(list(numeric), design)).columns:
            with_words = find(list(columns), design)  # to read such a column is an error that names the word
            found = with_words if set(with_words.columns) > set(found.columns) else found
            _check_neighbours(columns, found, design)
            return found
    samples = [sample for sample in usual_samples(numeric) if sample.intensity]
    runs = [] if design is None else list(design["run"])
    spelled = match_samples([sample.name for sample in samples], runs)
    return Amounts([replace(sample, name=spelled.get(sample.name, sample.name)) for sample in samples])


def further_names(
    unused: list[Column], names: Mapping[str, str], design: pd.DataFrame | None
) -> dict[str, str]:
    """For a table with a row per run: its columns of intensities and runs, if the usual rules miss them."""
    known = set() if design is None else {*map(run_name, design["run"]), *sample_of_each_run(design)}
    found = {}
    for column in reversed(unused):
        if re.fullmatch(INTENSITY, fold(column.name)) and column.is_meant_as_numbers:
            found["intensity"] = column.name
        elif column.numbers is None and column.examples and set(map(run_name, column.examples)) <= known:
            found["run"] = column.name
    return {role: name for role, name in found.items() if role not in names}


def _of_runs(names: list[str], design: pd.DataFrame) -> Amounts:
    by_run, by_sample = (
        match_samples(names, list(own)) for own in (design["run"], sample_of_each_run(design))
    )
    matched = by_sample if len(by_sample) > len(by_run) else by_run
    return Amounts([Sample(name, intensity=column) for column, name in matched.items()])


def _of_labels(names: list[str], design: pd.DataFrame) -> Amounts:
    """Columns of samples have all fractions of a plex together. They are put down to its first run."""
    channels, samples = list(design[CHANNEL_COLUMN].unique()), sample_of_each_run(design)
    column_of = {sample: column for column, sample in match_samples(names, list(samples)).items()}
    fitting = match_channels(channels, channels, names)
    by_channel = {channel: column for channel, column in zip(channels, fitting, strict=True) if column}
    if len(by_channel) >= len(column_of):
        return Amounts(channels=by_channel)
    rows = design.assign(column=samples.map(column_of)).dropna(subset="column").drop_duplicates("column")
    return Amounts(
        [
            Sample(str(run), channels=dict(zip(own[CHANNEL_COLUMN], own["column"], strict=True)))
            for run, own in rows.groupby("run", sort=False)
        ]
    )


def _check_neighbours(columns: Mapping[str, Column], found: Amounts, design: pd.DataFrame) -> None:
    """A column that stands among the samples, and is like them, may be one that the design lacks."""
    names, taken = list(columns), set(found.columns)
    medians = [median for name in taken if (median := _median(columns[name]))]
    least, most = min(medians, default=np.inf) / _ALIKE, max(medians, default=0) * _ALIKE
    alike: set[str] = set()
    for in_turn in (names, names[::-1]):
        for before, name in itertools.pairwise(in_turn):
            is_next = (before in taken or before in alike) and name not in taken
            if is_next and not is_of_no_sample(name) and least <= _median(columns[name]) <= most:
                alike.add(name)
    if not alike:
        return
    source, listed = columns[names[0]].batch.source, listing([name for name in names if name in alike], 20)
    designed = design[CHANNEL_COLUMN] if found.channels else sample_of_each_run(design)
    if found.samples or len(taken) < designed.nunique():
        raise source.error(
            f"the design lacks these columns, which look like samples: {listed}. It has: "
            f"{listing(designed.unique(), 20)}. Add or rename them in the design, or remove the columns"
        )
    warn(f"{source.name}: these columns look like channels, but are not in the design: {listed}.")


def _median(column: Column) -> float:
    """Of the values above 0, or 0 if there are none."""
    values = np.zeros(0) if column.numbers is None else column.numbers[column.numbers > 0]
    return float(np.median(values)) if len(values) else 0.0


# --- Decide how to read a table of no known format, or stop and show the --columns that would work.

_SMALLEST_INTENSITY = 20  # whole numbers that are mostly below it are spectral counts
_SHOWN = ("peptide", "peptidoform", "proteins", "run", "scan", "spectrum", "is_decoy", "score")


@dataclass
class Plan:
    columns: dict[str, Column]  # all that have a name
    names: dict[str, str]  # ours, and the file's name for it; `run` may be several, joined by +
    samples: list[Sample] = field(default_factory=list)
    scores: list[str] = field(default_factory=list)  # beside `score`
    channels: dict[str, str] = field(default_factory=dict)  # each one's column
    only_run: str = ""  # the design's, for a table that names none

    @property
    def unused(self) -> list[Column]:
        used: set[str | None] = {*self.names.values(), *self.run_columns, *self.scores}
        used |= {
            name for sample in self.samples for name in (sample.intensity, sample.spectra, sample.status)
        }
        used |= set(Amounts(self.samples, self.channels).columns)
        return [column for name, column in self.columns.items() if name not in used]

    @property
    def run_columns(self) -> list[str]:
        run = self.names.get("run")
        return [] if run is None else [run] if run in self.columns else run.split("+")

    @property
    def has_a_score(self) -> bool:
        return bool(self.scores or self.names.keys() & {"score", *CONFIDENCES})


def asked_for(settings: Settings) -> list[str]:
    """The names that the header must have, for --columns."""
    if unknown := set(settings.columns) - {*ROLES, "samples"}:
        choices = listing([*ROLES, "samples"], 40)
        raise UsageError(
            f"--columns: a PSM table has no column {listing(sorted(unknown))}. Choose from {choices}."
        )
    several = {"run": "+", "samples": "..", "is_decoy": ":"}
    return [
        name
        for role, name in settings.columns.items()
        if name != NONE and several.get(role, "\0") not in name
    ]


def make_plan(batch: Batch, settings: Settings) -> Plan:
    columns = {name: Column(batch, name) for name in batch.header.names if name}
    asked = {role: _spelled(batch, role, name) for role, name in settings.columns.items()}
    if ":" in asked.get("is_decoy", "") and asked["is_decoy"] not in columns:
        asked["is_decoy"] = _with_decoy_value(batch, columns, asked["is_decoy"])
    names, amounts = _names_and_amounts(columns, asked, settings)
    plan = Plan(columns, {role: name for role, name in names.items() if role != "samples"})
    if "samples" in names:
        plan.samples = _range(
            batch, names["samples"], may_be_counts=not isinstance(settings, IntensitySettings)
        )
    elif amounts.columns:
        plan.samples, plan.channels = amounts.samples, amounts.channels
    elif not {"run", "scan", "spectrum", "samples"} & {*names, *asked}:
        plan.samples = usual_samples({column.name: column for column in plan.unused})
    if plan.channels and "run" not in names:
        plan.only_run = _only_run(settings)
    wanted = fold(settings.score or "")
    plan.scores = [
        column.name
        for column in plan.unused
        if column.name.startswith(FEATURE)
        or (wanted and fold(column.name) == wanted)
        or (
            known_direction(column.name)
            and (column.numbers is not None or any(map(NUMBER.fullmatch, column.examples)))
        )
    ]
    per_sample = {"samples": ""} if plan.samples and "samples" not in names else {}
    if found := list(doubts(columns, names | per_sample, asked, settings.tags)):
        raise _stop(batch, plan, found, settings)
    is_open = "peptide" in plan.names and "peptidoform" not in {*names, *asked}
    if is_open and (modified := modified_form(columns, plan.names["peptide"])):
        plan.names["peptidoform"] = modified
    return plan


def _names_and_amounts(
    columns: dict[str, Column], asked: dict[str, str], settings: Settings
) -> tuple[dict[str, str], Amounts]:
    """The file's name for each of our columns. If it is read for its intensities, also where those are."""
    given = {role: name for role, name in asked.items() if name in columns or name != NONE}
    if not isinstance(settings, IntensitySettings):
        return usual_columns(columns, asked) | given, Amounts()
    free = {name: column for name, column in columns.items() if name not in asked.values()}
    is_settled = bool(given.keys() & {"samples", "intensity"})
    amounts = Amounts() if is_settled else find_amounts(free, settings.design)
    others = {name: column for name, column in columns.items() if name not in amounts.columns}
    names = usual_columns(others, asked) | given
    if amounts.samples:
        return {role: name for role, name in names.items() if role not in ("run", "intensity")}, amounts
    unused = [column for name, column in others.items() if name not in names.values()]
    return names | further_names(unused, asked | names, settings.design), amounts


def _only_run(settings: Settings) -> str:
    design = settings.design if isinstance(settings, IntensitySettings) else None
    return run_name(design["run"].iloc[0]) if design is not None and design["run"].nunique() == 1 else ""


def _spelled(batch: Batch, role: str, name: str) -> str:
    """A name of --columns as the header spells it."""
    place = batch.header.find(name)
    if place is not None and not (role == "samples" and ".." in name and name != batch.header.names[place]):
        return batch.header.names[place]
    if role == "run" and name != NONE:
        return "+".join(batch.name_of(part) for part in name.split("+"))
    return name


def _with_decoy_value(batch: Batch, columns: Mapping[str, Column], given: str) -> str:
    """The column's name, from `COLUMN:VALUE`."""
    name, _, value = given.rpartition(":")
    column = columns[batch.name_of(name)]
    column.decoy_value = value
    return column.name


def _range(batch: Batch, given: str, may_be_counts: bool) -> list[Sample]:
    """`FIRST..LAST`. R leaves dots in names, so each place of the two dots is tried."""
    header = batch.header
    halves = [(given[:at], given[at + 2 :]) for at in range(len(given)) if given.startswith("..", at)]
    first, last = next(
        (pair for pair in halves if all(map(batch.has, pair))), halves[0] if halves else (given, given)
    )
    start, end = sorted(header.names.index(batch.name_of(name)) for name in (first, last))
    names = [name for name in header.names[start : end + 1] if name]
    values = np.concatenate([batch.numbers(name) for name in names])
    seen = values[(values > 0) & np.isfinite(values)]
    if may_be_counts and len(seen) and not (seen % 1).any() and np.median(seen) < _SMALLEST_INTENSITY:
        return [Sample(name, spectra=name) for name in names]
    return [Sample(name, intensity=name) for name in names]


def score_remedy(plan: Plan, names: Mapping[str, str], settings: Settings) -> tuple[dict[str, str], str]:
    """For a table without a known score: what to add to --columns, and what to put behind it."""
    is_decoy = tagged_rows(plan.columns, names, settings.tags)
    name, _, value = names.get("is_decoy", "").rpartition(":")
    if name in plan.columns:
        is_decoy = is_decoy | arrays.to_bools(pc.equal(plan.columns[name].cells, value))
    elif (column := plan.columns.get(names.get("is_decoy", ""))) and column.decoys is not None:
        is_decoy = is_decoy | arrays.to_bools(column.decoys.fill_null(False))
    found = None if plan.has_a_score else likely_score(plan.unused, is_decoy)
    return ({"score": found[0]}, f" --score-direction {found[1]}") if found else ({}, "")


def _stop(batch: Batch, plan: Plan, found: list[Doubt], settings: Settings) -> InputError:
    changes = {role: name for doubt in found for role, name in doubt.columns.items()}
    kept = {
        role: name for role, name in plan.names.items() if role in _SHOWN and name not in changes.values()
    }
    names = kept | dict(settings.columns) | changes
    score, direction = score_remedy(plan, names, settings)
    ordered = sorted((names | score).items(), key=lambda item: (*ROLES, "samples").index(item[0]))
    return InputError(
        f"{batch.source.name} is a table of no known format, and is not read on a guess: "
        f"{'; '.join(doubt.reason for doubt in found)}. Check this line, "
        f"and give it to import-psms or run: {columns_line(dict(ordered))}{direction}"
    )


# --- Any table of peptides. Its columns have our names or usual ones, or the user names them. See unknown/.

_OF_FRAGMENTS = ("fragmention", "productmz", "fragmentmz")
_OF_MODIFICATIONS = re.compile(
    r".*(modif|ptm).*|(var|variable|fixed|static|assigned)?mods?(info|string|names?)?|massshifts?"
)
_A_MODIFICATION = (
    r"\b(Oxidation|Carbamidomethyl|Phospho|TMT(\d+plex|pro)|iTRAQ\dplex|(?i:unimod):\d+)\b(?![ -])"
)
_UNMODIFIED = r"(?i)^(|-|0|0\.0+|na|nan|n/a|no|none|null|false|unmodified|\[\]|[:;,| ]+)$"
_A_CHANNEL = re.compile(rf"{CHANNEL}(\d+[NCD]*|[LMH])")
_FEWEST_SAMPLES = 3


def _header(source: Source) -> Header | None:
    """With a usual name for the peptides, or else a first line with a column that seems to hold them."""
    if named := delimited.find_header(source, delimited.has_columns(any_of=NAMES["peptide"])):
        return named
    header = delimited.find_header(
        source, lambda cells: len(cells) > 1 and any(re.search("seq|pep", c) for c in cells), 2
    )
    if header is None or source.head.lstrip().startswith("<") or len(set(header.names)) < len(header.names):
        return None
    batch = next(delimited.batches(source, header, delimited.Layout(ragged=True, least=1)))
    return header if peptide_candidates([Column(batch, name) for name in header.names if name]) else None


def recognise(source: Source) -> bool:
    return _header(source) is not None


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    """All rows at once, since any of them may show that a column is not what it seems."""
    if asked := asked_for(settings):
        header = delimited.require_header(source, "--columns", *asked)
    else:
        header = _header(source) or delimited.require_header(source, "a table of peptides", "peptide")
    batch = delimited.whole(source, header)
    plan = make_plan(batch, settings)
    columns = _passing_through(plan) | _columns(batch, plan)
    _describe(source, plan)
    _check_modifications(source, plan, columns)
    _check_numbers(source, plan, settings)
    called = {name: name.removeprefix(FEATURE) for name in plan.scores}
    preferred = [*PREFERRED, *filter(known_direction, plan.scores)]
    if score := plan.names.get("score"):
        called[score] = "score" if fold(score) == "score" else score.removeprefix(FEATURE)
        preferred = [called[score]]
    hits = Hits("unknown", columns, {ours: batch.numbers(name) for name, ours in called.items()}, preferred)
    yield from unfolded(hits, batch, plan.samples) if plan.samples else [hits]


def _passing_through(plan: Plan) -> dict[str, Any]:
    columns = {}
    for column in plan.unused:
        if _A_CHANNEL.fullmatch(column.name) and QUANTIFYING.get():
            columns[column.name] = intensities(column.batch, column.name)
        elif _A_CHANNEL.fullmatch(column.name) and column.numbers is not None:
            columns[column.name] = column.numbers
        else:
            is_taken = column.name in ROLES or column.name.startswith(CHANNEL)
            columns[f"own_{column.name}" if is_taken else column.name] = column.cells
        if fold(column.name) in ("contaminant", "potentialcontaminant") and column.decoys is not None:
            columns[IN_A_CONTAMINANT] = column.decoys.fill_null(False)
    return columns


def _columns(batch: Batch, plan: Plan) -> dict[str, Any]:
    names = plan.names
    special = ("peptide", "peptidoform", "run", "score", "is_decoy", "charge", "rank")
    columns = {
        ours: batch.of_kind(name, kind_of(ours)) for ours, name in names.items() if ours not in special
    }
    columns |= {ours: columns[ours] / 100 for ours in CONFIDENCES if "%" in names.get(ours, "")}
    require_ranges(batch, columns, names)
    if "intensity" in names and QUANTIFYING.get():
        columns["intensity"] = intensities(batch, names["intensity"])
    columns |= {CHANNEL + channel: intensities(batch, name) for channel, name in plan.channels.items()}
    if plan.only_run:
        columns["run"] = plan.only_run
    columns = peptide_columns(batch, names.get("peptidoform") or names.get("peptide", "peptide")) | columns
    if "proteins" in names:
        columns["proteins"] = from_any_list(columns["proteins"])
    if "run" in names:
        columns |= run_columns(arrays.concatenate(*map(batch.text, plan.run_columns), between="_"))
    if "spectrum" in names and plan.columns[names["spectrum"]].titled_runs > 1:
        columns[TITLED_RUN] = title_columns(columns["spectrum"])["run"]
    if "charge" in names:
        has_signs = plan.columns[names["charge"]].mostly(r"\+$")
        columns["charge"] = (
            read_charges(batch, names["charge"]) if has_signs else batch.integers(names["charge"])
        )
    if "rank" in names:
        columns[RANK] = batch.integers(names["rank"])
    if "is_decoy" in names:
        said = plan.columns[names["is_decoy"]].decoys
        said = batch.flags(names["is_decoy"]) if said is None else said  # which names the bad cell
        columns["is_decoy"] = said if fold(names["is_decoy"]) == "isdecoy" else true_or_null(said)
    return columns if names.keys() & {"scan", "spectrum", "spectra"} else _without_spectra(plan, columns)


def _without_spectra(plan: Plan, columns: dict[str, Any]) -> dict[str, Any]:
    """Rows of intensities are not spectra. Rows of fragments repeat their precursor, and become one."""
    has_fragments = any(
        fold(column.name) in _OF_FRAGMENTS and len(column.distinct) > 1 for column in plan.unused
    )
    if has_fragments:
        charges = arrays.strings(columns["charge"]) if "charge" in columns else ""
        columns["spectrum"] = arrays.concatenate(columns["peptidoform"], charges, between="/")
        if columns.pop("intensity", None) is not None:
            warn(f"{plan.names['intensity']!r} holds the intensities of fragments, which are not read.")
    if has_fragments or "intensity" in columns:
        columns["spectra_unknown"] = np.ones(len(columns["peptide"]), dtype=bool)
    several = {fold(column.name): column for column in plan.unused if len(column.distinct) > 1}
    if "intensity" in columns and (channel := several.get("channel")):
        columns |= by_label(channel.batch, columns.pop("intensity"), channel.cells)
    elif "intensity" in columns and (label := several.get("isotopelabeltype")):
        labels = isotope_labels(label.cells)
        columns |= by_label(label.batch, columns.pop("intensity"), labels)
    return columns


def _describe(source: Source, plan: Plan) -> None:
    taken = plan.names
    said = [f"{name!r} as {role}" for role, name in taken.items()]
    if plan.samples:
        kind = "intensities" if plan.samples[0].intensity or plan.samples[0].channels else "spectral counts"
        said.append(
            f"the {kind} of {len(plan.samples):,} samples ({listing(sample.name for sample in plan.samples)})"
        )
    elif "run" not in taken:
        said.append("no column as the run")
    if plan.channels:
        said.append(f"{listing(plan.channels.values(), 20)} as channels")
    note(
        "import",
        f"{source.name} is of no known format. Took {', '.join(said)}.",
        columns=[{"file": source.label, **taken}],
    )


def _check_modifications(source: Source, plan: Plan, columns: dict[str, Any]) -> None:
    forms = columns["peptidoform"]
    is_bare = pc.or_(pc.equal(forms, columns["peptide"]), pc.match_substring(forms, UNNAMED))
    for column in plan.unused:
        is_named = _OF_MODIFICATIONS.fullmatch(fold(column.name))
        if is_named or (column.numbers is None and column.mostly(_A_MODIFICATION)):
            unread = pc.sum(pc.and_not(is_bare, pc.match_substring_regex(column.cells, _UNMODIFIED))).as_py()
            if unread and not column.distinct.equals(pc.unique(columns["peptide"]).sort()):
                warn(
                    f"{source.name}: the modifications of {unread:,} rows in the column {column.name!r} are "
                    "not read. To keep them, write them into the peptides, as in PEPM[+15.9949]K."
                )


def _check_numbers(source: Source, plan: Plan, settings: Settings) -> None:
    """Columns of numbers that pass through may be the score, or samples."""
    numeric = [column.name for column in plan.unused if column.numbers is not None]
    if numeric and not plan.has_a_score:
        score, direction = score_remedy(plan, plan.names, settings)
        remedy = (
            f"The decoys suggest: {columns_line(plan.names | score)}{direction}"
            if score
            else f"If one of {listing(numeric, 20)} is a score, name it with --score."
        )
        warn(f"{source.name} has no known score, so all its rows count as accepted. {remedy}")
    block = _longest_stretch(
        list(plan.columns), {name for name in numeric if not DESCRIBES_AN_ION.search(fold(name))}
    )
    if (
        len(block) >= _FEWEST_SAMPLES
        and not plan.samples
        and not plan.names.keys() & {"run", "scan", "spectrum"}
    ):
        line = columns_line(plan.names | {"samples": f"{block[0]}..{block[-1]}"})
        warn(
            f"{source.name} is read as one run. If the columns from {block[0]!r} to {block[-1]!r} are "
            f"samples, give: {line}"
        )


def _longest_stretch(names: list[str], chosen: set[str]) -> list[str]:
    stretches = (
        list(group) for is_chosen, group in itertools.groupby(names, chosen.__contains__) if is_chosen
    )
    return max(stretches, key=len, default=[])


FORMAT = CodedFormat("table of peptides", recognise, read)
