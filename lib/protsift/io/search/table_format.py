"""Search results that come as a table: a format declares its columns, and this module reads them.

A field of TableFormat that is a `Meaning` says where a value of the PSM table comes from:

    scan="ScanNr"                       the file's column, in any case and spacing
    scan=("ScanNr", "Scan number")      the first of these that the file has
    pep=converted("PEP %", function)    its numbers, put through a function
    scan=function                       for any other quirk: it is given a Batch of rows

The last kind returns what the Batch's own method would: `numbers` for masses and chances (numpy), and
`integers`, `flags` or `text` for the rest (Arrow). A file may lack any column that is not `required`, and
the function then returns None. Lines above the header, such as a title, need no code. A format whose rows
are unusual extends the class and replaces the one method concerned, as formats/comet.py does.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Floats, Strings
from protsift.core.names import fold, is_raw_file, run_name
from protsift.io import delimited
from protsift.io.delimited import Batch, Header
from protsift.io.search import convert
from protsift.io.search.convert import IN_A_CONTAMINANT, PATH, RANK, TITLED_RUN, ModificationParser
from protsift.io.search.hits import Hits, Settings
from protsift.io.source import Source
from protsift.psms.columns import CHANNEL
from protsift.psms.modifications import PROTON
from protsift.psms.notation import tryptic_termini, with_implied
from protsift.psms.scores import known_direction
from protsift.psms.tags import Tags

Names = str | tuple[str, ...]
Meaning = Names | Callable[[Batch], Any]


@dataclass(frozen=True, kw_only=True)
class TableFormat:
    """One program's table of PSMs, delimited by tabs, commas or semicolons, or saved as a workbook."""

    name: str  # for messages and the manual
    engine: str | Callable[[Header], str]  # for the column `engine`
    known_by: delimited.HeaderTest  # has_columns(...), with names that no other format has together
    required: tuple[str, ...] = ()  # a file that lacks one of these columns is refused
    header_within: int = delimited.HEADER_WITHIN  # lines from the top
    open_ended: str = ""  # a column that takes all the cells that a row has too many, joined by tabs
    rows: Callable[[Batch], Bools] | None = None  # which rows are PSMs, if not all are
    no_value: tuple[str, ...] = ()  # the program's own words for a missing score, in lower case
    filtered: bool = False  # the program writes only the PSMs that passed its filter
    accepted: Meaning = ()  # or it says for each row whether it passed
    chimeric: bool = False  # it reports each of the peptides that it finds in a spectrum
    # A row is a precursor in a run, as in DIA, and stands for no known number of spectra. Its repeats, such
    # as a row for each fragment, are joined.
    rows_are_precursors: bool = False

    # The spectrum. An id is taken apart, and a column below overrules that part wherever its cell is filled.
    psm_id: Names = ()  # such as run_scan_charge_rank or run.scan.scan.charge; --id-pattern applies to it
    native_id: Names = ()  # such as `controllerType=0 controllerNumber=1 scan=7`
    spectrum_title: Names = ()  # as in a peak list
    run: Meaning = ()  # its folder and extension are dropped; with no run, the file's own name is the run
    run_path: Meaning = ()  # the run's file with its folders, if that is another column
    titled_run: Meaning = ()  # a name for each of the runs, should several turn out to have one `run`
    scan: Meaning = ()
    charge: Meaning = ()
    rank: Meaning = ()  # only the first is kept
    spectra: Meaning = ()  # how many a row stands for
    spectra_unknown: Meaning = ()  # true where that is not known
    retention_time_sec: Meaning = ()

    # The peptide.
    peptide: Names  # bare, or with flanks and modifications in any usual notation
    respell_peptides: Callable[[Strings], Strings] | None = None  # for a notation of the program's own
    # A column that lists the modifications, and the function that reads one cell. See formats/fragpipe.py.
    modifications: tuple[Meaning, ModificationParser] | None = None
    residue_before: Meaning = ()
    residue_after: Meaning = ()
    tryptic_termini: Meaning = ()  # 0, 1 or 2

    # The proteins. A tag on the accessions makes a decoy too, whatever `is_decoy` says.
    proteins: Meaning = ()
    proteins_separated_by: str = ";"  # a semicolon separates them in any case
    is_decoy: Meaning = ()  # as `Batch.flags` reads it, where T is true; other labels need a function
    tags_decoys: bool = False  # for a program whose decoys may have accessions without a tag
    in_a_contaminant: Meaning = ()  # true if any of the proteins is one

    # The masses of the precursor, without charge.
    observed_mass: Meaning = ()
    observed_mz: Meaning = ()  # if the file gives it; otherwise it follows from the mass and the charge
    calculated_mass: Meaning = ()
    mass_error_ppm: Meaning = ()  # if the file gives it; otherwise it follows from the two masses
    hides_fixed_modifications: bool = False  # they are then worked out from the calculated mass

    # The intensities, in which 0 means not measured.
    intensity: Names = ()
    channels: Callable[[Batch], Mapping[str, str]] | None = None  # each label's name and column
    channel: Meaning = ()  # or each row has the intensity of one label, and this names it
    # For a table with a column per sample. It is unfolded into a row per ion and sample.
    samples: "Callable[[Header], Sequence[Sample]] | None" = None

    # The scores. Higher is better, unless the name is that of an e-value, p-value, q-value or PEP.
    scores: tuple[str, ...] = ()  # the first of these that has values ranks the PSMs
    other_scores: tuple[str, ...] = ()  # kept as features, for --learn and --score
    lower_is_better: tuple[str, ...] = ()  # any further ones among those
    q_value: Meaning = ()
    pep: Meaning = ()
    probability: Meaning = ()  # from 0 to 1

    def recognise(self, source: Source) -> bool:
        return delimited.find_header(source, self.known_by, self.header_within) is not None

    def read(self, source: Source, settings: Settings) -> Iterator[Hits]:
        header = self.header(source)
        samples = self.samples(header) if self.samples else ()
        for batch in self.batches(source, header):
            hits = self.hits(batch, settings)
            yield from unfolded(hits, batch, samples) if samples else [hits]

    def header(self, source: Source) -> Header:
        what = f"the format {self.name!r}"
        known = None if self.required else delimited.find_header(source, self.known_by, self.header_within)
        return known or delimited.require_header(source, what, *self.required, within=self.header_within)

    def batches(self, source: Source, header: Header) -> Iterator[Batch]:
        """The rows that are PSMs, some thousands at a time."""
        place = header.find(self.open_ended) if self.open_ended else None
        after = 0 if place is None else len(header.names) - 1 - place
        for batch in delimited.batches(source, header, delimited.Layout(place is not None, after)):
            yield batch.filter(self.rows(batch)) if self.rows else batch

    def hits(self, batch: Batch, settings: Settings) -> Hits:
        """One batch of rows, as columns of the PSM table."""
        columns = self.spectrum_columns(batch, settings) | self._peptide_columns(batch)
        columns |= self._protein_columns(batch, settings.tags) | self._mass_columns(batch, columns)
        columns |= self.intensity_columns(batch)
        columns |= _columns(batch.flags, batch, prefiltered=self.accepted)
        columns |= _columns(batch.flags, batch, spectra_unknown=self.spectra_unknown)
        columns |= _columns(batch.numbers, batch, retention_time_sec=self.retention_time_sec)
        if self.chimeric:
            columns["chimeric"] = np.ones(len(batch), dtype=bool)
        if self.rows_are_precursors:
            columns |= self._precursor_columns(batch, columns)
        numbers = partial(batch.numbers, missing=self.no_value)
        chances = _columns(numbers, batch, q_value=self.q_value, pep=self.pep, probability=self.probability)
        convert.require_ranges(batch, columns | chances)
        scores, chosen = self.score_columns(batch), settings.score
        if chosen and batch.has(chosen) and fold(chosen) not in map(fold, [*scores, *chances]):
            scores[chosen] = batch.numbers(chosen)  # the user may rank by any column
        engine = self.engine if isinstance(self.engine, str) else self.engine(batch.header)
        directions = {name: known_direction(name) or "higher" for name in self.scores}
        directions |= dict.fromkeys(self.lower_is_better, "lower")
        return Hits(engine, columns | chances, scores, self.scores, directions, self.filtered)

    def spectrum_columns(self, batch: Batch, settings: Settings) -> dict[str, Any]:
        """`run`, `spectrum`, `scan`, `charge`, `rank` and `spectra`, as far as the file gives them."""
        from_id = self._id_columns(batch, settings)
        own = _columns(
            batch.integers, batch, scan=self.scan, charge=self.charge, rank=self.rank, spectra=self.spectra
        )
        if "scan" in own and self.psm_id and from_id["scan"].null_count == len(batch) > 0:
            own |= convert.stem_columns(from_id["spectrum"], own["scan"])
        for name in own.keys() & from_id.keys():
            own[name] = pc.coalesce(own[name], from_id[name])
        if "rank" in own:
            own[RANK] = own.pop("rank")
        if "scan" in own and "spectrum" in from_id and not batch.has(*_names(self.native_id)):
            is_native = pc.match_substring_regex(from_id["spectrum"], r"^\w+=\S+( \w+=\S+)*$")
            is_spent = pc.and_not(own["scan"].is_valid(), is_native)
            own["spectrum"] = pc.if_else(is_spent, "", from_id["spectrum"])
        if (files := _values(batch.text, batch, self.run)) is not None:
            own |= convert.run_columns(files, from_id.get("run"))
        origins = _columns(batch.text, batch, **{PATH: self.run_path, TITLED_RUN: self.titled_run})
        return from_id | own | origins

    def score_columns(self, batch: Batch) -> dict[str, Floats]:
        """The scores that the file has, by name."""
        names = filter(batch.has, self.scores + self.other_scores)
        return {name: _score(batch, name, self.no_value) for name in names}

    def _id_columns(self, batch: Batch, settings: Settings) -> dict[str, Any]:
        def ids(names: Names) -> Strings:
            return batch.filled(*_names(names)) if names in self.required else batch.text(*_names(names))

        if self.native_id and (batch.has(*_names(self.native_id)) or not self.psm_id):
            return convert.native_columns(ids(self.native_id))
        if batch.has(*_names(self.spectrum_title)):
            return convert.title_columns(ids(self.spectrum_title))
        return convert.split_ids(ids(self.psm_id), settings.id_pattern) if self.psm_id else {}

    def _peptide_columns(self, batch: Batch) -> dict[str, Any]:
        written = next(filter(batch.has, _names(self.peptide)), _names(self.peptide)[0])
        columns = convert.peptide_columns(batch, written, respell=self.respell_peptides)
        if self.modifications and (listed := _values(batch.text, batch, self.modifications[0])) is not None:
            columns = convert.with_listed(batch, columns, listed, self.modifications[1])
        before = _values(batch.text, batch, self.residue_before)
        after = _values(batch.text, batch, self.residue_after)
        if before is not None and after is not None:
            columns["tryptic_termini"] = tryptic_termini(before, columns["peptide"], after)
        return columns | _columns(batch.integers, batch, tryptic_termini=self.tryptic_termini)

    def _protein_columns(self, batch: Batch, tags: Tags) -> dict[str, Any]:
        columns = {}
        if (proteins := _values(batch.text, batch, self.proteins)) is not None:
            columns["proteins"] = convert.from_separated(proteins, self.proteins_separated_by)
        if (is_decoy := _values(batch.flags, batch, self.is_decoy)) is not None:
            columns["is_decoy"] = convert.true_or_null(is_decoy)
            if self.tags_decoys and columns["is_decoy"].null_count < len(batch):
                columns["proteins"] = convert.tagged(columns["proteins"], columns["is_decoy"], tags)
        return columns | _columns(batch.flags, batch, **{IN_A_CONTAMINANT: self.in_a_contaminant})

    def _mass_columns(self, batch: Batch, so_far: dict[str, Any]) -> dict[str, Any]:
        observed = _values(batch.numbers, batch, self.observed_mass)
        calculated = _values(batch.numbers, batch, self.calculated_mass)
        columns = {}
        if calculated is not None and observed is not None:
            columns["mass_error_ppm"] = convert.mass_error_ppm(observed, calculated)
        if calculated is not None and self.hides_fixed_modifications:
            columns["peptidoform"] = with_implied(so_far["peptidoform"], calculated)
        if observed is not None and not self.observed_mz:
            columns["observed_mz"] = convert.observed_mz(observed, so_far.get("charge"))
        stated = {"mass_error_ppm": self.mass_error_ppm, "observed_mz": self.observed_mz}
        return columns | _columns(batch.numbers, batch, **stated)

    def intensity_columns(self, batch: Batch) -> dict[str, Floats]:
        """`intensity` and the channels, as far as the file gives them."""
        channels = self.channels(batch) if self.channels else {}
        columns = {CHANNEL + name: convert.intensities(batch, own) for name, own in channels.items()}
        if batch.has(*_names(self.intensity)):
            values = convert.intensities(batch, *_names(self.intensity))
            labels = _values(batch.text, batch, self.channel)
            columns |= {"intensity": values} if labels is None else convert.by_label(batch, values, labels)
        return columns

    def _precursor_columns(self, batch: Batch, so_far: dict[str, Any]) -> dict[str, Any]:
        """The precursor serves as the spectrum's id, so that rows that repeat it become one."""
        parts = [so_far["peptidoform"]]
        if "charge" in so_far:
            parts.append(arrays.strings(so_far["charge"]))
        if (labels := _values(batch.text, batch, self.channel)) is not None:
            parts.append(labels)
        precursors = pc.utf8_rtrim(arrays.concatenate(*parts, between="/"), "/")
        return {"spectrum": precursors, "spectra_unknown": np.ones(len(batch), dtype=bool)}


# Meanings that several formats have


def converted(column: Names, function: Callable[[Floats], Floats]) -> Meaning:
    """A column of numbers in another unit, such as percent or MH+."""
    return lambda batch: function(batch.numbers(*_names(column))) if batch.has(*_names(column)) else None


def minutes(*names: str) -> Meaning:
    """A retention time in minutes."""
    return converted(names, lambda values: 60 * np.minimum(values, 1e9))


def charges(*names: str) -> Meaning:
    """A charge that may be written as `2+`, or be a list."""
    return lambda batch: convert.read_charges(batch, *names) if batch.has(*names) else None


def mh_plus(*names: str) -> Meaning:
    """A mass that is written with one proton."""
    return converted(names, lambda mass: mass - PROTON)


def letter(place: int, *names: str) -> Meaning:
    """One letter of each cell, such as a flank among several."""
    return lambda batch: pc.utf8_slice_codeunits(batch.text_or_empty(*names), place, place + 1)


def _names(names: Names) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else names


def _values(read: Callable[..., Any], batch: Batch, meaning: Meaning) -> Any:
    """The values, or None if the file lacks them. `read` is the batch's method for their kind."""
    if callable(meaning):
        return meaning(batch)
    return read(*_names(meaning)) if batch.has(*_names(meaning)) else None


def _columns(read: Callable[..., Any], batch: Batch, **meanings: Meaning) -> dict[str, Any]:
    """The same for several columns of one kind, without those that the file lacks."""
    found = {name: _values(read, batch, meaning) for name, meaning in meanings.items()}
    return {name: values for name, values in found.items() if values is not None}


def _score(batch: Batch, name: str, no_value: Sequence[str]) -> Floats:
    """Parquet has true and false where the same program's text has 1 and 0."""
    if batch.take(np.arange(min(len(batch), 1))).text(name).to_pylist() in (["true"], ["false"]):
        return np.asarray(batch.flags(name).cast("float64").to_numpy(zero_copy_only=False))
    return batch.numbers(name, missing=no_value)


# Tables with a column per sample, which are unfolded into a row per ion and run

_IDENTIFIED = arrays.strings(["by ms/ms", "ms/ms", "msms", "high", "medium", "low"])
_MATCHED = arrays.strings(["by matching", "mbr", "peak found"])
# What a row says of its best spectrum holds for one run, and not for the others.
_OF_ONE_RUN = ("run", PATH, "spectrum", "scan", "spectra", "spectra_unknown", "intensity")
_OF_ONE_SPECTRUM = ("retention_time_sec", "observed_mz", "mass_error_ppm")


@dataclass(frozen=True)
class Sample:
    """One sample's columns, by their names in the header. It needs only one of them."""

    name: str
    intensity: str | None = None
    channels: Mapping[str, str] = field(default_factory=dict)
    spectra: str | None = None  # its spectral count
    features: str | None = None  # any other count, which shows that the peptide was seen
    listed: str | None = None  # a column that is filled, if only with 0, where the peptide was identified
    status: str | None = None  # whether the peptide was identified there, or matched from another run
    retention_time_sec: str | None = None


def columns_like(header: Header, *patterns: str) -> dict[str, str]:
    """The columns that fit the first pattern that any fits, by what the pattern's group holds.

    Case does not count. A blank stands for any signs between words, which R turns into dots, and a tilde for
    one sign, next to a name that may start or end with another.
    """
    for pattern in patterns:
        loose = re.compile(pattern.replace(" ", r"[\W_]+").replace("~", r"[\W_]"), re.I | re.S)
        if found := {match[1]: name for name in header.names if (match := loose.fullmatch(name))}:
            return found
    return {}


def samples_of(**kinds: Mapping[str, Any]) -> list[Sample]:
    """From fields of Sample, each with its column for every sample that has one."""
    names = dict.fromkeys(name for columns in kinds.values() for name in columns)
    return [
        Sample(name, **{kind: columns[name] for kind, columns in kinds.items() if name in columns})
        for name in names
    ]


def with_total(samples: list[Sample], header: Header, *totals: str) -> list[Sample]:
    """The spectral count over all samples is a sample's own, if there is only the one."""
    place = header.find(*totals)
    if len(samples) != 1 or samples[0].spectra or place is None:
        return samples
    return [replace(samples[0], spectra=header.names[place])]


def unfolded(hits: Hits, batch: Batch, samples: Sequence[Sample]) -> Iterator[Hits]:
    """For each sample, the rows of `hits` that it measured or identified."""
    per_run = {*_OF_ONE_RUN, *_OF_ONE_SPECTRUM, *(name for name in hits.columns if name.startswith(CHANNEL))}
    shared = {name: values for name, values in hits.columns.items() if name not in per_run}
    is_anywhere = np.zeros(len(batch), dtype=bool)
    parts = []
    for sample in samples:
        own, is_there = _own_columns(batch, sample)
        is_anywhere |= is_there
        columns = {name: _only(values, is_there) for name, values in (shared | own).items()}
        parts.append(replace(hits, columns=columns, scores={k: v[is_there] for k, v in hits.scores.items()}))
    parts[0].unmeasured = int((~is_anywhere).sum())
    return iter(parts)


def _own_columns(batch: Batch, sample: Sample) -> tuple[dict[str, Any], Bools]:
    amounts = {CHANNEL + channel: column for channel, column in sample.channels.items()}
    amounts |= {"intensity": sample.intensity} if sample.intensity else {}
    columns: dict[str, Any] = {name: convert.intensities(batch, column) for name, column in amounts.items()}
    is_there, is_matched = np.zeros((2, len(batch)), dtype=bool)
    for values in columns.values():
        is_there |= values > 0
    if sample.features:
        is_there |= batch.numbers(sample.features) > 0
    if sample.listed:
        is_there |= ~np.isnan(batch.numbers(sample.listed))
    if sample.status:
        status = pc.utf8_lower(batch.text(sample.status))
        is_there |= arrays.to_bools(pc.is_in(status, _IDENTIFIED))
        is_matched = arrays.to_bools(pc.is_in(status, _MATCHED))
    if sample.spectra:
        columns["spectra"] = batch.integers(sample.spectra).fill_null(0)
        batch.require(columns["spectra"].to_numpy() >= 0, sample.spectra, "0 or more")
        is_there |= columns["spectra"].to_numpy() > 0
    else:
        columns["spectra"] = pa.array(np.zeros(len(batch), dtype=np.int32), mask=~is_matched)
        columns["spectra_unknown"] = ~is_matched
    if sample.retention_time_sec:
        columns["retention_time_sec"] = batch.numbers(sample.retention_time_sec)
    if is_raw_file(sample.name):
        return columns | {"run": run_name(sample.name), PATH: sample.name}, is_there
    return columns | {"run": sample.name}, is_there


def _only(values: str | pa.Array | Floats, rows: Bools) -> Any:
    if isinstance(values, str):
        return values
    return values.filter(rows) if isinstance(values, pa.Array) else values[rows]
