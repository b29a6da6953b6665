"""Any table of peptides, of no known format.

A column is taken by its name where its cells fit, and a column that is left but may hold the peptides,
proteins, runs or decoys is an error that shows the --columns to give. What the user names there is taken as
it is. The other columns pass through, with a warning if they seem to hold modifications, scores or samples.

Without a spectrum or a scan, each row is one spectrum. Without proteins, `map-peptides` supplies them.
A table without a score is a list that someone has accepted, so it counts as filtered.
"""

import itertools
import re
import shlex
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Floats, Strings
from protsift.core.messages import InputError, UsageError, listing, note, warn
from protsift.core.names import fold, is_raw_file, run_name
from protsift.design import CHANNEL_COLUMN, match_channels, match_samples, sample_of_each_run, shares_runs
from protsift.io import delimited
from protsift.io.delimited import Batch, Header
from protsift.io.search import convert
from protsift.io.search.hits import CodedFormat, Hits, IntensitySettings, Settings
from protsift.io.search.table_format import Sample, columns_like, samples_of, unfolded
from protsift.io.source import Source
from protsift.psms import notation
from protsift.psms.columns import CHANNEL, COLUMNS, FEATURE, kind_of
from protsift.psms.scores import CONFIDENCES, PREFERRED, known_direction

_ROLES = (*COLUMNS, "rank", "samples")  # what --columns can name
_NONE = "none"  # there, the table has no such column
# A column with one of these names, or with our own, is always taken. So a bad cell in it is an error.
_NAMES = {
    "peptide": ("peptide", "sequence", "peptide sequence", "peptidoform"),
    "proteins": ("proteins", "protein", "accessions", "accession", "protein accession", "protein id"),
    "run": ("run", "raw file", "SpecFile"),
    "scan": ("scan", "scan number", "ScanNum", "ScanNr"),
    "rank": ("rank", "hit rank"),
}
# Patterns of folded names.
_INTENSITY = "(peak)?(area|intensity)|abundance|quantity"
_PROTEINS = "(leading|master|all)?(razor)?prot(ein)?s?(group)?s?(accession|acc|id|identifier|list)?s?"
_SPECTRA = "spectr(al|um|a)counts?|(x|numberof|num)?psms|psmcount|msmscount"
_MODIFICATIONS = ".*(modif|ptm).*|(var|variable|fixed|static|assigned)?mods?(info|string|names?)?|massshifts?"
_OF_AN_ION = ".*(hash|mass|score|length|start|stop|position|time|mz|ppm|error|index|charge|end$|id$|^i?rt).*"
# Patterns of single words in a name.
_FILE = "file|filename|rawfile|rawname|specfile|run|raw|acquisition|injection|shortname"
_SAMPLE = "sample|experiment|(bio)?replicate|fraction|dataset|condition|treatment|tissue|timepoint"
_SAMPLE += "|patient|subject|donor|animal|mouse|individual"
_ID = "name|id|no|nr|number|index|idx|ms|bio|biological|tech|technical"
_OF_A_HIT = "rank|hit|num|charge|z|engine|search|type|label|channel|isotope|ion|fragment|product|frg|mods?"
_OF_A_HIT += "|modifications?|proteins?|accession|gene|decoy|target|missed|length|unique"
_NO_SAMPLE = "precursor|total|max|min|mean|median|avg|average|sum|summed|peak|base|ms|fragment|matched|cv|ion"
_NO_SAMPLE += "|matching|reporter|log|ratio|coverage|apex|relative|normali[sz]ed|raw|library|rank|score"
_NO_SAMPLE += "|correlation|fraction"
# Patterns of cells.
_MISSING = arrays.strings(["", "NA", "N/A", "NaN", "nan", "null", "None"])
_NUMBER = re.compile(r"[+-]?\d[\d.,'\s]*([eE][+-]?\d+)?")  # also with marks for thousands
_DECOY = "decoy|d|dd|reversed?|rev|shuffled|scrambled|random"
_TARGET = r"target|t|tt|forward|fwd|regular|normal|real|target\+decoy|c|contaminant"
_NAMED = r"\b(Oxidation|Carbamidomethyl|Phospho|TMT(\d+plex|pro)|iTRAQ\dplex|(?i:unimod):\d+)\b(?![ -])"
_UNMODIFIED = r"(?i)^(|-|0|0\.0+|na|nan|n/a|no|none|null|false|unmodified|\[\]|[:;,| ]+)$"

_EXAMPLES = 300  # distinct values by which a column is judged
_LONGEST_PEPTIDE = 100  # residues; longer sequences are proteins
_FEWEST_REPEATS = 10
_SMALLEST_INTENSITY = 20  # whole numbers that are mostly below it are spectral counts
_ALIKE = 4  # the factor within which the median of another column is like those of the samples


def _read(source: Source, settings: Settings) -> Iterator[Hits]:
    """All rows at once, since any of them may show that a column is not what it seems."""
    if unknown := sorted(set(settings.columns) - set(_ROLES)):
        choices = listing(_ROLES, 40)
        raise UsageError(f"--columns: a PSM table has no column {listing(unknown)}. Choose from {choices}.")
    signs = {"run": "+", "samples": "..", "is_decoy": ":"}  # with these, a value is more than a column's name
    asked = [name for role, name in settings.columns.items() if signs.get(role, "\0") not in name]
    if named := [name for name in asked if name != _NONE]:
        header = delimited.require_header(source, "--columns", *named)
    else:
        header = _header(source) or delimited.require_header(source, "a table of peptides", "peptide")
    table = _Table(delimited.whole(source, header), settings)
    table.validate()
    hits = table.hits()
    table.describe(hits)
    yield from unfolded(hits, table.batch, table.samples) if table.samples else [hits]


def _header(source: Source) -> Header | None:
    """With a usual name for the peptides, or else a first line with a column that seems to hold them."""
    if named := delimited.find_header(source, delimited.has_columns(any_of=_NAMES["peptide"])):
        return named
    header = delimited.find_header(source, _speaks_of_peptides, within=2)
    if header is None or source.is_xml or len(set(header.names)) < len(header.names):
        return None
    batch = next(delimited.batches(source, header, delimited.Layout(ragged=True, least=1)))
    return header if any(_Column(batch, name).may_be_the_peptides for name in header.names if name) else None


def _speaks_of_peptides(cells: set[str]) -> bool:
    return len(cells) > 1 and any(re.search("seq|pep", cell) for cell in cells)


FORMAT = CodedFormat("table of peptides", lambda source: _header(source) is not None, _read)


class _Column:
    """What a column holds, judged by its name and its cells."""

    def __init__(self, batch: Batch, name: str) -> None:
        self.batch, self.name, self.folded = batch, name, fold(name)
        self.words = re.findall(r"[a-z]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())

    def is_called(self, pattern: str) -> bool:
        return bool(re.fullmatch(pattern, self.folded))

    def has_word(self, pattern: str) -> bool:
        """`RawFile_ID` has the words raw, file and id."""
        return any(re.fullmatch(pattern, word) for word in self.words)

    def mostly(self, pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, value)) for value in self.examples) > len(self.examples)

    def only(self, pattern: str) -> bool:
        return bool(self.examples) and all(re.fullmatch(pattern, value, re.I) for value in self.examples)

    @cached_property
    def cells(self) -> Strings:
        return self.batch.text(self.name)

    @cached_property
    def distinct(self) -> Strings:
        """The values that are not missing, sorted."""
        values = pc.unique(self.cells)
        return values.filter(pc.invert(pc.is_in(values, _MISSING))).sort()

    @cached_property
    def examples(self) -> list[str]:
        return list(self.distinct[:: max(1, len(self.distinct) // _EXAMPLES)].to_pylist())

    @cached_property
    def numbers(self) -> Floats | None:
        """None unless it has numbers, and nothing else."""
        with suppress(InputError):
            values = self.batch.numbers(self.name)
            return values if not np.isnan(values).all() or len(self.distinct) else None
        return None

    @property
    def is_meant_as_numbers(self) -> bool:
        """Also with words or marks for thousands among them, so that reading it names the bad cell."""
        return self.numbers is not None or not self.examples or any(map(_NUMBER.fullmatch, self.examples))

    @property
    def has_intensities(self) -> bool:
        """A bad cell among them is an error only where they are asked for."""
        return self.is_meant_as_numbers if convert.QUANTIFYING.get() else self.numbers is not None

    @property
    def has_whole_numbers(self) -> bool:
        return self.numbers is not None and not (self.numbers[np.isfinite(self.numbers)] % 1).any()

    @property
    def median(self) -> float:
        """Of the values above 0, or 0 if there are none."""
        values = np.zeros(0) if self.numbers is None else self.numbers[self.numbers > 0]
        return float(np.median(values)) if len(values) else 0.0

    @property
    def has_peptides(self) -> bool:
        count = 0
        for written in self.examples:
            with suppress(notation.NotAPeptide):
                peptide = notation.read_peptides(arrays.strings([written])).peptide[0].as_py()
                count += len(peptide) <= _LONGEST_PEPTIDE and peptide not in ("TRUE", "FALSE")
        return 2 * count > len(self.examples)

    @property
    def may_be_the_peptides(self) -> bool:
        return self.is_called(".*(seq|pep).*") and self.mostly("[A-Z]{4}") and self.has_peptides

    @property
    def has_public_accessions(self) -> bool:
        return self.mostly(rf"^(\S*[^A-Za-z0-9\s])?{convert.PUBLIC_ACCESSION}($|[^A-Za-z0-9])")

    @property
    def has_accessions(self) -> bool:
        """Not numbers, lists of numbers, OMSSA's places in the database, or prose such as `Serum albumin`."""
        has_others = self.numbers is not None or self.mostly(r"^([\d.,; ]+$|BL_ORD_ID:\d+$|[A-Za-z-]+,? +\S)")
        return bool(self.examples) and (not has_others or self.has_public_accessions)

    @cached_property
    def titled_runs(self) -> int:
        """How many runs its cells name, if they are titles such as run.10.10.2."""
        if self.numbers is not None or not self.mostly(r"\.\d+\.\d+\.|^mzspec:"):
            return 0
        runs = pc.unique(convert.title_columns(self.distinct)["run"]).to_pylist()
        return len(runs) if all(runs) else 0

    def can_be(self, role: str) -> bool:
        """False where the cells show that one of our names stands for something else."""
        if role == "scan":  # 0 or -1 in every row is none
            return self.numbers is None or bool((self.numbers > 0).any())
        return role not in ("intensity", "observed_mz", "retention_time_sec") or self.numbers is not None

    def names_groups(self, words: str) -> bool:
        """Whether it has such a word, and is neither an id of each row nor numbers under `Sample 1`."""
        if not self.has_word(words) or self.titled_runs or len(self.distinct) > max(25, len(self.cells) / 2):
            return False
        if self.numbers is None:
            return not self.is_called("foundin.*")
        return self.has_whole_numbers and all(re.fullmatch(f"{words}|{_ID}", word) for word in self.words)

    @cached_property
    def decoys(self) -> pa.Array | None:
        """Which rows it calls decoys, or None if it cannot be read so. A label of 1 is a target."""
        says_target, says_decoy = self.has_word("target"), self.has_word("decoy")
        if self.only(f"{_DECOY}|{_TARGET}") and (says_target == says_decoy or not self.only("t")):
            return pc.match_substring_regex(self.cells, f"(?i)^({_DECOY})$")
        if self.numbers is not None and (self.numbers == -1).any():
            return pa.array(self.numbers == -1) if np.isin(self.numbers, (1, -1)).all() else None
        if says_target and says_decoy:  # 1 may stand for either
            return None
        if self.only("[x*]") and not says_target:
            return pc.is_in(self.cells, self.distinct)
        with suppress(InputError):
            flags = self.batch.flags(self.name)
            return pc.invert(flags) if self.has_word("target|label") and not says_decoy else flags
        return None

    @property
    def clearly_marks_decoys(self) -> bool:
        if self.is_called("decoy|reversed?|rev|isreverse|istarget|targetdecoy|td"):
            return self.decoys is not None
        if self.numbers is not None:
            return self.is_called("label") and self.only("-?1(.0)?") and bool((self.numbers == -1).any())
        return self.only(f"{_DECOY}|{_TARGET}") and not self.only(f"{_TARGET}|dd?|random")


# Further columns are taken only if both their name and their cells fit. The first row that fits decides.
_FURTHER: tuple[tuple[str, str, Callable[[_Column], bool]], ...] = (
    ("proteins", _PROTEINS, lambda column: column.has_accessions),
    ("proteins", ".*(prot|acc|defline|locus|reference).*", lambda column: column.has_public_accessions),
    ("proteins", "proteinnames?", lambda column: column.has_accessions and not column.mostly(" ")),
    ("scan", "(first|ms2|msms)?scans?(id|no|number)?", lambda column: column.has_whole_numbers),
    ("spectrum", ".*", lambda column: column.titled_runs > 0),
    ("spectrum", "(spectrum|spec|native)id", lambda column: column.mostly(r"^\w+=\d")),
    ("is_decoy", ".*", lambda column: column.clearly_marks_decoys),
    ("charge", "z|(precursor|peptide|assumed)charge|chargestate", lambda column: column.has_whole_numbers),
    ("spectra", _SPECTRA, lambda column: column.has_whole_numbers),
    ("intensity", _INTENSITY, lambda column: column.has_intensities),
    ("observed_mz", "(precursor|observed|exp|experimental)?mz", lambda column: column.numbers is not None),
)
_CONVERTED = ("peptide", "peptidoform", "run", "score", "is_decoy", "charge", "rank")  # by their own rules
_OF_SPECTRA = {"scan", "spectrum", "spectra"}  # one of these is enough


class _Table:
    """Which column is taken for what, and the hits that follow from that."""

    def __init__(self, batch: Batch, settings: Settings) -> None:
        self.batch, self.settings, self.asked = batch, settings, settings.columns.keys()
        self.columns = {name: _Column(batch, name) for name in batch.header.names if name}
        self.names: dict[str, str] = {}  # ours, and the file's name for it; `run` may be several, joined by +
        self.samples: list[Sample] = []
        self.channels: dict[str, str] = {}  # each one's column
        self.scores: list[str] = []  # beside `score`
        self.design = settings.design if isinstance(settings, IntensitySettings) else None
        self.reasons: list[str] = []  # not to read it so
        self.proposed: dict[str, str] = {}  # what would mend those

        for role, name in settings.columns.items():
            self._take_as_asked(role, name)
        if convert.QUANTIFYING.get() and not self.samples and "intensity" not in self.names:
            self._take_intensities()
        self._take_by_name()
        if not (self.samples or self.channels or self.settled & {"run", "scan", "spectrum", "samples"}):
            self.samples = _usual_samples(self.unused)
        for column in self.unused:
            is_chosen = settings.score and column.folded == fold(settings.score)
            is_known = known_direction(column.name) and column.examples and column.is_meant_as_numbers
            if is_chosen or is_known or column.name.startswith(FEATURE):
                self.scores.append(column.name)

    @property
    def settled(self) -> set[str]:
        return {*self.names, *self.asked}

    @property
    def run_columns(self) -> list[str]:
        run = self.names.get("run")
        return [] if run is None else [run] if run in self.columns else run.split("+")

    @property
    def unused(self) -> list[_Column]:
        used: set[str | None] = {*self.names.values(), *self.run_columns, *self.channels.values()}
        used.update(self.scores)
        for sample in self.samples:
            used |= {sample.intensity, sample.spectra, sample.status, *sample.channels.values()}
        return [column for name, column in self.columns.items() if name not in used]

    def _column(self, role: str) -> _Column | None:
        return self.columns.get(self.names.get(role, ""))

    # Taking columns

    def _take_as_asked(self, role: str, name: str) -> None:
        batch = self.batch
        if name == _NONE and not batch.has(name):
            return
        if role == "samples":
            self.samples = _sample_range(batch, name)
        elif role == "is_decoy" and not batch.has(name):  # COLUMN:VALUE
            name, _, value = name.rpartition(":")
            column = self.columns[batch.name_of(name)]
            self.names[role], column.decoys = column.name, pc.equal(column.cells, value)
        else:
            self.names[role] = "+".join(map(batch.name_of, [name] if batch.has(name) else name.split("+")))

    def _take_by_name(self) -> None:
        is_wide = self.samples and "samples" not in self.asked
        closed = {*self.asked, "run", "intensity"} if is_wide else set(self.asked)
        is_count = re.compile(r"(?i)(#|X\.\.)\s*(?!spec)").match  # as `# Proteins` is, but not `#SpecFile`
        free = Header(0, "", tuple(column.name for column in self.unused if not is_count(column.name)))
        for role in (*COLUMNS, "rank"):
            place = None if role in closed else free.find(*_NAMES.get(role, (role,)))
            if place is not None and self.columns[free.names[place]].can_be(role):
                self.names[role] = free.names[place]
        for role, pattern, fits in (*_FURTHER, ("run", ".*", self._has_runs_of_the_design)):
            for column in self.unused:
                is_open = not {*closed, *self.names} & (_OF_SPECTRA if role in _OF_SPECTRA else {role})
                if is_open and column.is_called(pattern) and fits(column):
                    self.names[role] = column.name
        if "rank" not in self.asked and (ranks := self._column("rank")) and not self._ranks_hits(ranks):
            del self.names["rank"]

    def _ranks_hits(self, ranks: _Column) -> bool:
        """Then most spectra have a first rank. A column that ranks the whole table has hardly any."""
        firsts = len(self.batch) if ranks.numbers is None else np.count_nonzero(~(ranks.numbers > 1))
        spectra = self._column("spectrum") or self._column("scan")
        least = len(spectra.distinct) // 2 if spectra else min(len(self.batch) - 1, 1 + len(self.batch) // 20)
        return bool(firsts > least)

    def _has_runs_of_the_design(self, column: _Column) -> bool:
        if self.design is None or column.numbers is not None or not column.examples:
            return False
        runs = {*map(run_name, self.design["run"]), *sample_of_each_run(self.design)}
        return set(map(run_name, column.examples)) <= runs

    def _take_intensities(self) -> None:
        """The columns that the design names, or else those with usual names such as `Intensity a1`."""
        free, design = self.unused, self.design
        if design is not None:
            find = _of_labels if shares_runs(design) else _of_runs
            if any(find([column.name for column in free if column.is_meant_as_numbers], design)):
                self.samples, self.channels = find([column.name for column in free], design)
                self._check_neighbours(free, design)
                return
        samples = [sample for sample in _usual_samples(free) if sample.intensity]
        runs = [] if design is None else list(design["run"])
        spelled = match_samples([sample.name for sample in samples], runs)
        self.samples = [replace(sample, name=spelled.get(sample.name, sample.name)) for sample in samples]

    def _check_neighbours(self, free: list[_Column], design: pd.DataFrame) -> None:
        """A column beside the samples, with values like theirs, may be one that the design lacks."""
        taken = set(free) - set(self.unused)
        medians = [median for column in taken if (median := column.median)]
        least, most = min(medians, default=np.inf) / _ALIKE, max(medians, default=0) * _ALIKE
        no_sample = f"{_OF_AN_ION}|{_INTENSITY}|({_NO_SAMPLE})(intensity)?"
        alike = {one for one in self.unused if not one.is_called(no_sample) and least <= one.median <= most}
        beside = [column for part in _stretches(free, taken | alike) if taken & set(part) for column in part]
        if not (listed := [column.name for column in beside if column in alike]):
            return
        designed = design[CHANNEL_COLUMN] if self.channels else sample_of_each_run(design)
        if self.samples or len(taken) < designed.nunique():
            raise self.batch.source.error(
                f"the design lacks these columns, which look like samples: {listing(listed, 20)}. It has: "
                f"{listing(designed.unique(), 20)}. Add or rename them in the design, or remove the columns"
            )
        name = self.batch.source.name
        warn(f"{name}: these columns look like channels, but are not in the design: {listing(listed, 20)}.")

    # What is left

    def validate(self) -> None:
        """Stop if a column does not fit, or one is left that could change the result."""
        self._check_peptides()
        self._check_proteins_and_scans()
        self._check_runs()
        self._check_decoys()
        if self.reasons:
            kept = {role: name for role, name in self.names.items() if name not in self.proposed.values()}
            raise InputError(
                f"{self.batch.source.name} is a table of no known format, and is not read on a guess: "
                f"{'; '.join(self.reasons)}. Check this line, and give it to import-psms or run: "
                f"{_columns_line({**kept, **self.settings.columns, **self.proposed})}"
            )

    def _propose(self, role: str, name: str, reason: str) -> None:
        self.proposed[role] = name
        self.reasons.append(reason)

    def _check_peptides(self) -> None:
        if self.asked & {"peptide", "peptidoform"}:
            return
        taken = self._column("peptidoform") or self._column("peptide")
        others = [column for column in self.unused if column.may_be_the_peptides]
        if others and not (taken and taken.has_peptides):
            best = min(others, key=lambda column: column.only("[A-Z]+"))  # one with modifications, if any
            self._propose("peptide", best.name, "no column with a usual name holds peptides")

    def _check_proteins_and_scans(self) -> None:
        proteins, scans = self._column("proteins"), self._column("scan")
        if proteins and "proteins" not in self.asked and proteins.examples and not proteins.has_accessions:
            others = [column for column in self.unused if column.has_public_accessions]
            others += [c for c in self.unused if c.is_called(".*(prot|acc|defline).*") and c.has_accessions]
            reason = f"{proteins.name!r} seems to hold no accessions ({listing(proteins.examples, 1)})"
            reason += f", but proteins={proteins.name} takes it as it is"
            self._propose("proteins", others[0].name if others else _NONE, reason)
        if scans and "scan" not in self.asked and scans.examples and not scans.mostly(r"^-?[\d.]+$"):
            self._propose("spectrum", scans.name, f"{scans.name!r} holds no numbers ({scans.examples[0]})")

    def _check_runs(self) -> None:
        run, spectra = self._column("run"), self._column("spectrum")
        if self.samples or self.asked & {"run", "samples"} or (spectra and spectra.titled_runs > 1):
            return
        varying, chosen = [column for column in self.unused if len(column.distinct) > 1], []
        if not run:
            files = [column for column in varying if all(map(is_raw_file, column.examples))]
            files += [column for column in varying if column.names_groups(_FILE)]
            chosen = files[:1] or [column for column in varying if column.names_groups(_SAMPLE)]
        if chosen := chosen or self._explaining_repeats(varying):
            names, shown = "+".join(column.name for column in chosen), listing(chosen[0].examples, 2)
            reason = f"{names!r} seems to name runs ({shown}), which would become one"
            self._propose("run", f"{names}+{run.name}" if run and len(run.distinct) > 1 else names, reason)
        elif not run and (titles := [column.name for column in varying if column.titled_runs > 1]):
            self._propose("spectrum", titles[0], f"{titles[0]!r} names several runs, which would become one")

    def _explaining_repeats(self, varying: list[_Column]) -> list[_Column]:
        """A column of any name with few values, under each of which a scan, or else an ion, occurs once."""
        ion = ("run", "peptide", "peptidoform", "charge", "proteins")
        roles = ("run", "scan", "spectrum", "rank") if self.names.keys() & {"scan", "spectrum"} else ion
        key = list(filter(None, map(self._column, roles)))
        candidates = [
            column
            for column in varying
            if len(column.distinct) <= len(self.batch) / _FEWEST_REPEATS
            and (column.numbers is None or column.has_whole_numbers)
            and not (column.has_word(_OF_A_HIT) or column.only(f"{_DECOY}|{_TARGET}"))
        ]
        if not candidates or not key:
            return []
        peptides = None if roles is ion else self._column("peptide")  # a hit may have a row per protein
        rows = _combinations([*key, peptides]) if peptides else len(self.batch)
        repeats = rows - _combinations(key)
        if repeats < max(_FEWEST_REPEATS, rows / 20):
            return []
        best = max(candidates, key=lambda column: (_combinations([*key, column]), -len(column.distinct)))
        # A column of chance values would leave about one in so many of the repeats.
        return [best] if rows - _combinations([*key, best]) <= repeats / (10 * len(best.distinct)) else []

    def _check_decoys(self) -> None:
        """Where the column's values do not say which rows are decoys, those with the rarest are proposed."""
        for column in () if "is_decoy" in self.settled else self.unused:
            is_named = column.has_word("decoy|reversed?") or column.is_called("label|target")
            if (is_named or column.only("tt?|dd?")) and column.decoys is not None:
                marked, name = column.decoys.fill_null(False), column.name
            elif column.is_called("decoy|reverse|.*(target.*decoy|decoy.*target).*") and column.examples:
                rarest = Counter(column.cells.to_pylist()).most_common()[-1][0]
                marked, name = pc.equal(column.cells, rarest), f"{column.name}:{rarest}"
            else:
                continue
            proteins = self.batch.text_or_empty(*filter(None, [self.names.get("proteins")])).filter(marked)
            are_tagged = self.settings.tags.only_decoys(convert.from_any_list(proteins)).all()
            if len(proteins) < len(self.batch) and not are_tagged and "is_decoy" not in self.proposed:
                reason = f"{column.name!r} seems to mark decoys, which would count as targets"
                self._propose("is_decoy", name, reason)

    # Reading

    def hits(self) -> Hits:
        batch, names = self.batch, self.names
        if "peptide" in names and "peptidoform" not in self.settled:
            names |= self._modified_form(self.columns[names["peptide"]])
        plain = [ours for ours in names if ours not in _CONVERTED]
        columns = {ours: batch.of_kind(names[ours], kind_of(ours)) for ours in plain}
        columns |= {ours: columns[ours] / 100 for ours in CONFIDENCES if "%" in names.get(ours, "")}
        convert.require_ranges(batch, columns)
        if "intensity" in names and convert.QUANTIFYING.get():
            columns["intensity"] = convert.intensities(batch, names["intensity"])
        for label, name in self.channels.items():
            columns[CHANNEL + label] = convert.intensities(batch, name)
        written = names.get("peptidoform") or names.get("peptide", "peptide")
        columns = convert.peptide_columns(batch, written) | columns
        if "proteins" in names:
            columns["proteins"] = convert.from_any_list(columns["proteins"])
        if "run" in names:
            files = arrays.concatenate(*map(batch.text, self.run_columns), between="_")
            columns |= convert.run_columns(files)
        elif self.channels and self.design is not None and self.design["run"].nunique() == 1:
            columns["run"] = run_name(self.design["run"].iloc[0])
        if (spectra := self._column("spectrum")) and spectra.titled_runs > 1:
            columns[convert.TITLED_RUN] = convert.title_columns(spectra.cells)["run"]
        if charges := self._column("charge"):
            has_signs = charges.numbers is None and charges.mostly(r"\+$")
            columns["charge"] = (convert.read_charges if has_signs else Batch.integers)(batch, charges.name)
        if "rank" in names:
            columns[convert.RANK] = batch.integers(names["rank"])
        if marks := self._column("is_decoy"):
            said = batch.flags(marks.name) if marks.decoys is None else marks.decoys  # which names a bad cell
            columns["is_decoy"] = said if marks.is_called("isdecoy") else convert.true_or_null(said)
        if not names.keys() & _OF_SPECTRA:
            self._without_spectra(columns)
        scores = {name.removeprefix(FEATURE): batch.numbers(name) for name in self.scores}
        preferred = [*PREFERRED, *filter(known_direction, self.scores)]
        if score := names.get("score"):
            preferred = ["score" if fold(score) == "score" else score.removeprefix(FEATURE)]
            scores[preferred[0]] = batch.numbers(score)
        return Hits("unknown", self._passing_through() | columns, scores, preferred)

    def _modified_form(self, peptides: _Column) -> dict[str, str]:
        """Another column that has the very same peptides, with modifications."""
        residues = re.sub(r"^.\.|\..$|[^A-Z]", "", "".join(peptides.cells[:1].to_pylist()))
        for column in self.unused if residues else ():
            letters = iter(column.cells[0].as_py().upper())
            if all(residue in letters for residue in residues):  # in the first row, which is quick
                with suppress(InputError):
                    bare = convert.peptide_columns(self.batch, peptides.name)["peptidoform"]
                    other = convert.peptide_columns(self.batch, column.name)
                    if other["peptide"] == bare != other["peptidoform"]:
                        return {"peptidoform": column.name}
        return {}

    def _without_spectra(self, columns: dict[str, Any]) -> None:
        """Rows of intensities are not spectra. Rows of fragments repeat their precursor, and become one."""

        def varying(pattern: str) -> _Column | None:
            return next((c for c in self.unused if c.is_called(pattern) and len(c.distinct) > 1), None)

        fragments = varying("fragmention|productmz|fragmentmz")
        if fragments or "intensity" in columns:
            columns["spectra_unknown"] = np.ones(len(self.batch), dtype=bool)
        if fragments:
            charges = arrays.strings(columns["charge"]) if "charge" in columns else ""
            columns["spectrum"] = arrays.concatenate(columns["peptidoform"], charges, between="/")
            if columns.pop("intensity", None) is not None:
                warn(f"{self.names['intensity']!r} holds the intensities of fragments, which are not read.")
        elif "intensity" in columns and (column := varying("channel") or varying("isotopelabeltype")):
            labels = column.cells if column.is_called("channel") else convert.isotope_labels(column.cells)
            columns |= convert.by_label(self.batch, columns.pop("intensity"), labels)

    def _passing_through(self) -> dict[str, Any]:
        columns = {}
        for column in self.unused:
            is_channel = re.fullmatch(rf"{CHANNEL}(\d+[NCD]*|[LMH])", column.name)
            if is_channel and convert.QUANTIFYING.get():
                columns[column.name] = convert.intensities(self.batch, column.name)
            elif is_channel and column.numbers is not None:
                columns[column.name] = column.numbers
            else:
                is_ours = column.name in (*COLUMNS, "rank") or column.name.startswith(CHANNEL)
                columns[f"own_{column.name}" if is_ours else column.name] = column.cells
            if column.is_called("(potential)?contaminant") and column.decoys is not None:
                columns[convert.IN_A_CONTAMINANT] = column.decoys.fill_null(False)
        return columns

    def describe(self, hits: Hits) -> None:
        """Say what was taken, and warn of modifications, scores and samples that only pass through."""
        source, names, unused = self.batch.source, self.names, self.unused
        said = [f"{name!r} as {role}" for role, name in names.items()]
        if samples := self.samples:
            kind = "intensities" if samples[0].intensity or samples[0].channels else "spectral counts"
            said.append(f"the {kind} of {len(samples):,} samples ({listing(one.name for one in samples)})")
        elif "run" not in names:
            said.append("no column as the run")
        if self.channels:
            said.append(f"{listing(self.channels.values(), 20)} as channels")
        message = f"{source.name} is of no known format. Took {', '.join(said)}."
        note("import", message, columns=[{"file": source.label, **names}])

        peptides, forms = hits.columns["peptide"], hits.columns["peptidoform"]
        is_bare = pc.or_(pc.equal(forms, peptides), pc.match_substring(forms, notation.UNNAMED))
        for column in unused:
            is_listed = column.is_called(_MODIFICATIONS) or (column.numbers is None and column.mostly(_NAMED))
            if is_listed and not column.cells.equals(peptides):
                is_lost = pc.and_not(is_bare, pc.match_substring_regex(column.cells, _UNMODIFIED))
                if lost := pc.sum(is_lost).as_py():
                    warn(
                        f"{source.name}: the modifications of {lost:,} rows in the column {column.name!r} "
                        "are not read. To keep them, write them into the peptides, as in PEPM[+15.9949]K."
                    )
        numeric = [column for column in unused if column.numbers is not None]
        if numeric and not hits.scores and not names.keys() & CONFIDENCES.keys():
            warn(
                f"{source.name} has no known score, so all its rows count as accepted. If one of "
                f"{listing((column.name for column in numeric), 20)} is a score, name it with --score."
            )
        amounts = [column for column in numeric if not column.is_called(_OF_AN_ION)]
        block = max(_stretches(list(self.columns.values()), amounts), key=len, default=[])
        if len(block) > 2 and not samples and not names.keys() & {"run", "scan", "spectrum"}:
            first, last = block[0].name, block[-1].name
            warn(
                f"{source.name} is read as one run. If the columns from {first!r} to {last!r} are samples, "
                f"give: {_columns_line(names | {'samples': f'{first}..{last}'})}"
            )


def _columns_line(names: Mapping[str, str]) -> str:
    """As it is typed in a shell."""
    return shlex.join(["--columns", *(f"{role}={names[role]}" for role in _ROLES if role in names)])


def _stretches(columns: list[_Column], chosen: Collection[_Column]) -> list[list[_Column]]:
    """The chosen columns, grouped where they stand side by side."""
    return [list(group) for is_chosen, group in itertools.groupby(columns, chosen.__contains__) if is_chosen]


def _combinations(columns: list[_Column]) -> int:
    """How many kinds of row these columns tell apart."""
    codes = [column.cells.dictionary_encode().indices.to_numpy() for column in columns]
    return int(np.max(arrays.group_ids(*codes), initial=-1)) + 1 if codes else 1


# Columns of samples


def _usual_samples(columns: list[_Column]) -> list[Sample]:
    """Two or more columns such as `Intensity a1`, `a1 Spectral Count` or `a1.raw`."""
    header = Header(0, "", tuple(column.name for column in columns if column.is_meant_as_numbers))
    no_sample = re.compile(rf"1[123]\d[NCD]*$|({_NO_SAMPLE})($|[\W_\d])", re.I)  # a channel, or a summary

    def like(*words: str) -> dict[str, str]:
        for pattern in (pattern for word in words for pattern in (f"{word}~(.+)", f"(.+)~{word}")):
            found = {
                name: own for name, own in columns_like(header, pattern).items() if not no_sample.match(name)
            }
            if len(found) > 1:
                return found
        return {}

    files = {name: name for name in header.names if is_raw_file(name)}
    amounts = like("LFQ Intensity", "Intensity", "Area", "Abundance") or files
    counts = like("Spectral Counts?", "SpC", "Number of PSMs", "PSMs", "Spectra")
    counts = counts if not amounts or counts.keys() & amounts.keys() else {}
    status = columns_like(Header(0, "", tuple(column.name for column in columns)), "Detection Type~(.+)")
    return samples_of(intensity=amounts, spectra=counts, status=status) if amounts or counts else []


def _sample_range(batch: Batch, given: str) -> list[Sample]:
    """`FIRST..LAST`. R leaves dots in names, so each place of the two dots is tried."""
    halves = [(given[:at], given[at + 2 :]) for at in range(len(given)) if given.startswith("..", at)]
    ends = max(halves, key=lambda pair: all(map(batch.has, pair)), default=(given, given))
    start, end = sorted(batch.header.names.index(batch.name_of(name)) for name in ends)
    names = [name for name in batch.header.names[start : end + 1] if name]
    values = np.concatenate([batch.numbers(name) for name in names])
    seen = values[(values > 0) & np.isfinite(values)]
    are_counts = len(seen) and not (seen % 1).any() and np.median(seen) < _SMALLEST_INTENSITY
    if are_counts and not convert.QUANTIFYING.get():
        return [Sample(name, spectra=name) for name in names]
    return [Sample(name, intensity=name) for name in names]


def _of_runs(names: list[str], design: pd.DataFrame) -> tuple[list[Sample], dict[str, str]]:
    """The columns that are called as the design's runs are, or as its samples are. There are no channels."""
    matched = max(
        (match_samples(names, list(own)) for own in (design["run"], sample_of_each_run(design))), key=len
    )
    return [Sample(name, intensity=column) for column, name in matched.items()], {}


def _of_labels(names: list[str], design: pd.DataFrame) -> tuple[list[Sample], dict[str, str]]:
    """The columns of the design's samples, or else those of its channels.

    The column of a sample has all fractions of a plex together. It is put down to the plex's first run.
    """
    channels, samples = list(design[CHANNEL_COLUMN].unique()), sample_of_each_run(design)
    column_of = {sample: column for column, sample in match_samples(names, list(samples)).items()}
    fitting = match_channels(channels, channels, names)
    by_channel = {channel: column for channel, column in zip(channels, fitting, strict=True) if column}
    if len(by_channel) >= len(column_of):
        return [], by_channel
    rows = design.assign(column=samples.map(column_of)).dropna(subset="column").drop_duplicates("column")
    plexes: dict[str, dict[str, str]] = {}
    for run, channel, column in rows[["run", CHANNEL_COLUMN, "column"]].to_numpy():
        plexes.setdefault(str(run), {})[channel] = column
    return samples_of(channels=plexes), {}
