"""Any table of peptides, of no known format.

A column is taken by its name where its cells fit, and a column that is left but may hold the peptides,
proteins, runs or decoys is an error that shows the --columns to give. What the user names there is taken as
it is. The other columns pass through, with a warning if they seem to hold modifications, scores or samples.

Without a spectrum or a scan, each row is one spectrum. Without proteins, `map-peptides` supplies them.
A table without a score is a list that someone has accepted, so it counts as filtered.
"""

import re
import shlex
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Strings
from protsift.core.messages import InputError, UsageError, listing, note, warn
from protsift.core.names import fold, is_raw_file, run_name, words_in
from protsift.design import sample_of_each_run
from protsift.design.matching import match_samples
from protsift.io import delimited
from protsift.io.batch import Batch, Header, Layout
from protsift.io.search import convert
from protsift.io.search.hits import CodedFormat, Hits, IntensitySettings, Settings
from protsift.io.search.localisation import Carriers, in_columns, of_one_protein
from protsift.io.search.sample_columns import (
    INTENSITY,
    OF_AN_ION,
    Sample,
    designed_samples,
    sample_range,
    stretches,
    unfolded,
    usual_samples,
)
from protsift.io.search.unknown_column import DECOY, TARGET, UnknownColumn
from protsift.io.source import Source
from protsift.psms import notation
from protsift.psms.columns import CHANNEL, COLUMNS, FEATURE, LOCALISATION, PEPTIDE_START, kind_of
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
_STARTS = ("protein start", "start position", "start")  # of the peptide in its protein
# Patterns of folded names.
_PROTEINS = "(leading|master|all)?(razor)?prot(ein)?s?(group)?s?(accession|acc|id|identifier|list)?s?"
_SPECTRA = "spectr(al|um|a)counts?|(x|numberof|num)?psms|psmcount|msmscount"
_MODIFICATIONS = ".*(modif|ptm).*|(var|variable|fixed|static|assigned)?mods?(info|string|names?)?|massshifts?"
_LABEL = "isotope(label)?type|isotopelabel|labeltype"
_FRAGMENT = "(fragment|frg|product|transition)(ion|type|name|id|annotation|mz)?"
_OF_A_TRACE = "(fragment|frg|product)(charge|number|num|seriesnumber)|.*losstype|.*(faims|comp.*voltage).*"
# Patterns of single words in a name.
_FILE = "file|filename|rawfile|rawname|specfile|run|raw|acquisition|injection|shortname"
_SAMPLE = "sample|experiment|(bio)?replicate|fraction|dataset|condition|treatment|tissue|timepoint"
_SAMPLE += "|patient|subject|donor|animal|mouse|individual"
_OF_A_HIT = "rank|hit|num|charge|z|engine|search|type|label|channel|isotope|ion|fragment|product|frg|mods?"
_OF_A_HIT += "|modifications?|proteins?|accession|gene|decoy|target|missed|length|unique"
# Patterns of cells.
_NAMED = r"\b(Oxidation|Carbamidomethyl|Phospho|TMT(\d+plex|pro)|iTRAQ\dplex|(?i:unimod):\d+)\b(?![ -])"
_UNMODIFIED = r"(?i)^(|-|0|0\.0+|na|nan|n/a|no|none|null|false|unmodified|\[\]|[:;,| ]+)$"

_FEWEST_REPEATS = 10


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
    yield from table.unfolded(hits) if table.samples else [hits]


def _header(source: Source) -> Header | None:
    """With a usual name for the peptides, or else a first line with a column that seems to hold them."""
    if named := delimited.find_header(source, delimited.has_columns(any_of=_NAMES["peptide"])):
        return named
    header = delimited.find_header(source, _speaks_of_peptides, within=2)
    if header is None or source.is_xml or len(set(header.names)) < len(header.names):
        return None
    batch = next(delimited.batches(source, header, Layout(ragged=True, least=1)))
    return (
        header
        if any(UnknownColumn(batch, name).may_be_the_peptides for name in header.names if name)
        else None
    )


def _speaks_of_peptides(cells: set[str]) -> bool:
    return len(cells) > 1 and any(re.search("seq|pep", cell) for cell in cells)


FORMAT = CodedFormat("table of peptides", lambda source: _header(source) is not None, _read)


# Further columns are taken only if both their name and their cells fit. The first row that fits decides.
_FURTHER: tuple[tuple[str, str, Callable[[UnknownColumn], bool]], ...] = (
    ("proteins", _PROTEINS, lambda column: column.has_accessions),
    ("proteins", ".*(prot|acc|defline|locus|reference).*", lambda column: column.has_public_accessions),
    ("proteins", "proteinnames?", lambda column: column.has_accessions and not column.mostly(" ")),
    ("scan", "(first|ms2|msms)?scans?(id|no|number)?", lambda column: column.has_whole_numbers),
    ("spectrum", ".*", lambda column: column.titled_runs > 0),
    ("spectrum", "(spectrum|spec|native)id", lambda column: column.mostly(r"^\w+=\d")),
    ("is_decoy", ".*", lambda column: column.clearly_marks_decoys),
    ("charge", "z|(precursor|peptide|assumed)charge|chargestate", lambda column: column.has_whole_numbers),
    ("spectra", _SPECTRA, lambda column: column.has_whole_numbers),
    ("gene", "(pg)?genes?(names?|symbols?)?", lambda column: column.numbers is None),
    ("description", "(pg|first|master)?(protein)?descriptions?", lambda column: column.numbers is None),
    ("intensity", INTENSITY, lambda column: column.has_intensities),
    (LOCALISATION, "(best|site)?locali[sz]ationprob(ability)?", lambda column: column.numbers is not None),
    ("observed_mz", "(precursor|observed|exp|experimental)?mz", lambda column: column.numbers is not None),
)
_CONVERTED = ("peptide", "peptidoform", "run", "score", "is_decoy", "charge", "rank")  # by their own rules
_OF_SPECTRA = {"scan", "spectrum", "spectra"}  # one of these is enough


class _Table:
    """Which column is taken for what, and the hits that follow from that."""

    def __init__(self, batch: Batch, settings: Settings) -> None:
        self.batch, self.settings, self.asked = batch, settings, settings.columns.keys()
        self.columns = {name: UnknownColumn(batch, name) for name in batch.header.names if name}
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
            self.samples = usual_samples(self.unused)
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
    def unused(self) -> list[UnknownColumn]:
        used: set[str | None] = {*self.names.values(), *self.run_columns, *self.channels.values()}
        used.update(self.scores)
        for sample in self.samples:
            used |= {sample.intensity, sample.spectra, sample.status, *sample.channels.values()}
        return [column for name, column in self.columns.items() if name not in used]

    def _column(self, role: str) -> UnknownColumn | None:
        return self.columns.get(self.names.get(role, ""))

    # Taking columns

    def _take_as_asked(self, role: str, name: str) -> None:
        batch = self.batch
        if name == _NONE and not batch.has(name):
            return
        if role == "samples":
            self.samples = sample_range(batch, name)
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

    def _ranks_hits(self, ranks: UnknownColumn) -> bool:
        """Then most spectra have a first rank. A column that ranks the whole table has hardly any."""
        firsts = len(self.batch) if ranks.numbers is None else np.count_nonzero(~(ranks.numbers > 1))
        spectra = self._column("spectrum") or self._column("scan")
        least = len(spectra.distinct) // 2 if spectra else min(len(self.batch) - 1, 1 + len(self.batch) // 20)
        return bool(firsts > least)

    def _has_runs_of_the_design(self, column: UnknownColumn) -> bool:
        if self.design is None or column.numbers is not None or not column.examples:
            return False
        runs = {*map(run_name, self.design["run"]), *sample_of_each_run(self.design)}
        return set(map(run_name, column.examples)) <= runs

    def _take_intensities(self) -> None:
        """The columns that the design names, or else those with usual names such as `Intensity a1`."""
        free, design = self.unused, self.design
        if design is not None:
            self.samples, self.channels = designed_samples(free, design, has_runs=True)
            if self.samples or self.channels:
                return
        samples = [sample for sample in usual_samples(free) if sample.intensity]
        runs = [] if design is None else list(design["run"])
        spelled = match_samples([sample.name for sample in samples], runs)
        self.samples = [replace(sample, name=spelled.get(sample.name, sample.name)) for sample in samples]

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

    def _explaining_repeats(self, varying: list[UnknownColumn]) -> list[UnknownColumn]:
        """A column of any name with few values, under each of which a scan, or else an ion, occurs once."""
        ion = ("run", "peptide", "peptidoform", "charge", "proteins")
        roles = ("run", "scan", "spectrum", "rank") if self.names.keys() & {"scan", "spectrum"} else ion
        key = list(filter(None, map(self._column, roles)))
        key += self._varying(f"channel|{_LABEL}|{_FRAGMENT}|{_OF_A_TRACE}") if key else []
        candidates = [
            column
            for column in varying
            if len(column.distinct) <= len(self.batch) / _FEWEST_REPEATS
            and (column.numbers is None or column.has_whole_numbers)
            and not (column.has_word(_OF_A_HIT) or column.only(f"{DECOY}|{TARGET}"))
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
        carriers = Carriers(columns["peptidoform"], self.settings.modification)
        columns |= carriers.localised(batch, in_columns, None)
        if PEPTIDE_START not in names and "proteins" in names:
            columns |= carriers.placed(batch, of_one_protein(self._only_protein, *_STARTS))
        columns |= self._trace_columns(columns)
        if not names.keys() & _OF_SPECTRA:
            self._without_spectra(columns)
        scores = {name.removeprefix(FEATURE): batch.numbers(name) for name in self.scores}
        known = sorted(filter(known_direction, self.scores), key=_is_of_a_protein)
        preferred = [*PREFERRED, *known]
        if score := names.get("score"):
            preferred = ["score" if fold(score) == "score" else score.removeprefix(FEATURE)]
            scores[preferred[0]] = batch.numbers(score)
        return Hits("unknown", self._passing_through() | columns, scores, preferred)

    def _only_protein(self, batch: Batch) -> Strings:
        """Of several, it is not known in which one a position counts."""
        proteins = convert.from_any_list(batch.text(self.names["proteins"]))
        return pc.if_else(pc.match_substring(proteins, ";"), "", proteins)

    def _modified_form(self, peptides: UnknownColumn) -> dict[str, str]:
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
        """Rows of intensities are not spectra. A precursor may have a row for each fragment and label."""
        fragments = self._varying(_FRAGMENT)
        if fragments or "intensity" in columns:
            columns["spectra_unknown"] = np.ones(len(self.batch), dtype=bool)
        intensity, labels = columns.pop("intensity", None), self._labels(columns)
        if fragments and not self.samples:
            columns |= convert.precursor_columns(self.batch, columns, intensity, labels)
        elif intensity is not None:
            columns |= convert.by_label(self.batch, intensity, labels)

    def _labels(self, columns: dict[str, Any]) -> Strings:
        """Of each row, by a column or else by its peptide. Empty for a row without one."""
        for column in self._varying("channel") or self._varying(_LABEL):
            return column.cells if column.is_called("channel") else convert.isotope_labels(column.cells)
        return convert.labels_in(columns["peptidoform"])

    def unfolded(self, hits: Hits) -> Iterator[Hits]:
        """The hits of each sample. A row with a label has its intensities under that."""
        labels, samples = self._labels(hits.columns), self.samples
        if arrays.sizes(labels).any():
            samples = [
                replace(one, pivoted={"intensity": one.intensity}) if one.intensity else one
                for one in samples
            ]

        def measure(batch: Batch, _: str) -> Hits:
            return Hits("", convert.by_label(batch, convert.intensities(batch, "intensity"), labels))

        return unfolded(hits, self.batch, samples, measure)

    def _varying(self, pattern: str) -> list[UnknownColumn]:
        return [column for column in self.unused if column.is_called(pattern) and len(column.distinct) > 1]

    def _trace_columns(self, columns: dict[str, Any]) -> dict[str, Any]:
        """What tells the rows of one ion apart, so that only equal ones are compared between runs.

        With a column per sample, each row is a trace, whatever its columns are called. Rows of one ion are
        then numbered by their total, so that their order does not matter.
        """
        amounts = [name for sample in self.samples for name in sample.amounts.values()]
        if "trace" in columns or not (amounts or "intensity" in columns):
            return {}
        if named := self._varying(f"{_FRAGMENT}|{_OF_A_TRACE}"):
            return {"trace": convert.joined(self.batch, *(column.name for column in named))}
        parts = (arrays.strings(columns[name]) for name in ("peptidoform", "charge") if name in columns)
        ion = arrays.factorize(arrays.concatenate(*parts, self._labels(columns), between="/"))[0]
        if not amounts or np.bincount(ion).max(initial=1) == 1:
            return {}
        total = np.nansum([convert.intensities(self.batch, name) for name in amounts], axis=0)
        return {"trace": arrays.strings(pd.Series(-total).groupby(ion).rank(method="dense").astype(int))}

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
        amounts = [column for column in numeric if not column.is_called(OF_AN_ION)]
        block = max(stretches(list(self.columns.values()), amounts), key=len, default=[])
        if len(block) > 2 and not samples and not names.keys() & {"run", "scan", "spectrum"}:
            first, last = block[0].name, block[-1].name
            warn(
                f"{source.name} is read as one run. If the columns from {first!r} to {last!r} are samples, "
                f"give: {_columns_line(names | {'samples': f'{first}..{last}'})}"
            )


def _is_of_a_protein(score: str) -> bool:
    """Such a score would let the wrong matches of a right protein pass."""
    return bool({"pg", "protein"} & set(words_in(score)))


def _columns_line(names: Mapping[str, str]) -> str:
    """As it is typed in a shell."""
    return shlex.join(["--columns", *(f"{role}={names[role]}" for role in _ROLES if role in names)])


def _combinations(columns: list[UnknownColumn]) -> int:
    """How many kinds of row these columns tell apart."""
    codes = [column.cells.dictionary_encode().indices.to_numpy() for column in columns]
    return int(np.max(arrays.group_ids(*codes), initial=-1)) + 1 if codes else 1
