"""Search results that come as a table: a format declares its columns, and this module reads them.

A field of TableFormat that is a `Meaning` says where a value of the PSM table comes from:

    scan="ScanNr"                       the file's column, in any case and spacing
    scan=("ScanNr", "Scan number")      the first of these that the file has
    pep=converted("PEP %", function)    its numbers, put through a function
    scan=function                       for any other quirk: it is given a Batch of rows

The last kind returns what the Batch's own method would: `numbers` for masses and chances (numpy), and
`integers`, `flags` or `text` for the rest (Arrow). A file may lack any column that is not `required`, and
the function then returns None. Lines above the header, such as a title, need no code. A format whose rows
are unusual extends the class and replaces the one method concerned, as formats/maxquant.py does.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Floats, Strings
from protsift.core.names import fold, is_raw_file, run_name
from protsift.io import delimited
from protsift.io.delimited import Batch, Header
from protsift.io.search import psm_ids
from protsift.io.search.hits import (
    IN_A_CONTAMINANT,
    PATH,
    RANK,
    TITLED_RUN,
    Hits,
    ModificationParser,
    Settings,
    accession_lists,
    by_label,
    from_spaced_commas,
    intensities,
    mass_error_ppm,
    observed_mz,
    peptide_columns,
    read_charges,
    tagged,
    true_or_null,
    with_listed,
)
from protsift.io.source import Source
from protsift.psms.columns import CHANNEL
from protsift.psms.notation import tryptic_termini, with_implied
from protsift.psms.tags import Tags

# --- Tables with a column per sample: find those columns, and unfold them into a row per ion and run.

_IDENTIFIED = arrays.strings(["by ms/ms", "ms/ms", "msms", "high", "medium", "low"])
_MATCHED = arrays.strings(["by matching", "mbr", "peak found"])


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
    shared = {
        name: values
        for name, values in hits.columns.items()
        if name not in _OF_ONE_RUN and not name.startswith(CHANNEL)
    }
    is_anywhere = np.zeros(len(batch), dtype=bool)
    parts = []
    for sample in samples:
        own, is_there = _own_columns(batch, sample)
        is_anywhere |= is_there
        columns = {name: _only(values, is_there) for name, values in (shared | own).items()}
        parts.append(replace(hits, columns=columns, scores={k: v[is_there] for k, v in hits.scores.items()}))
    parts[0].unmeasured = int((~is_anywhere).sum())
    return iter(parts)


# What a row says of its best spectrum holds for one run, and not for the others.
_OF_ONE_RUN = (
    "run",
    PATH,
    "spectrum",
    "scan",
    "spectra",
    "spectra_unknown",
    "intensity",
    "retention_time_sec",
    "observed_mz",
    "mass_error_ppm",
)


def _own_columns(batch: Batch, sample: Sample) -> tuple[dict[str, Any], Bools]:
    amounts = {CHANNEL + channel: column for channel, column in sample.channels.items()}
    amounts |= {"intensity": sample.intensity} if sample.intensity else {}
    columns: dict[str, Any] = {name: intensities(batch, column) for name, column in amounts.items()}
    is_there = np.any(
        [np.zeros(len(batch), dtype=bool), *(values > 0 for values in columns.values())], axis=0
    )
    is_matched = np.zeros(len(batch), dtype=bool)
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
    named = (
        {"run": run_name(sample.name), PATH: sample.name}
        if is_raw_file(sample.name)
        else {"run": sample.name}
    )
    return columns | named, is_there


def _only(values: str | pa.Array | Floats, rows: Bools) -> Any:
    if isinstance(values, str):
        return values
    return values.filter(rows) if isinstance(values, pa.Array) else values[rows]


# --- Search results that come as a table: a format declares its columns, and this module reads them.

Names = str | tuple[str, ...]
Meaning = Names | Callable[[Batch], Any]


def converted(column: Names, convert: Callable[[Floats], Floats]) -> Meaning:
    """A column of numbers in another unit, such as percent or MH+."""
    return lambda batch: convert(batch.numbers(*_names(column))) if batch.has(*_names(column)) else None


def minutes(*names: str) -> Meaning:
    """A retention time in minutes."""
    return converted(names, lambda values: 60 * np.minimum(values, 1e9))


def charges(*names: str) -> Meaning:
    """A charge that may be written as `2+`, or be a list."""
    return lambda batch: read_charges(batch, *names) if batch.has(*names) else None


@dataclass(frozen=True, kw_only=True)
class TableFormat:
    """One program's table of PSMs, delimited by tabs, commas or semicolons, or saved as a workbook."""

    name: str  # for messages and the manual
    engine: str | Callable[[Header], str]  # for the column `engine`
    known_by: delimited.HeaderTest  # has_columns(...), with names that no other format has together
    required: tuple[str, ...] = ()  # a file that lacks one of these columns is refused
    header_within: int = delimited.HEADER_WITHIN  # lines from the top
    open_ended: str = ""  # a column that takes all the cells that a row has too many, joined by tabs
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
    # For a table with a column per sample. It is unfolded into a row per ion and sample. See samples.py.
    samples: Callable[[Header], Sequence[Sample]] | None = None

    # The scores. psms/scores.py lists by name whether higher or lower is better.
    scores: tuple[str, ...] = ()  # the first of these that has values ranks the PSMs
    other_scores: tuple[str, ...] = ()  # kept as features, for --learn and --score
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
        return delimited.batches(source, header, delimited.Layout(place is not None, after))

    def hits(self, batch: Batch, settings: Settings) -> Hits:
        """One batch of rows, as columns of the PSM table."""
        columns = self.spectrum_columns(batch, settings) | self._peptide_columns(batch)
        columns |= self._protein_columns(batch, settings.tags) | self._mass_columns(batch, columns)
        columns |= self.intensity_columns(batch) | _columns(
            batch.flags, batch, prefiltered=self.accepted, spectra_unknown=self.spectra_unknown
        )
        columns |= _columns(batch.numbers, batch, retention_time_sec=self.retention_time_sec)
        if self.chimeric:
            columns["chimeric"] = np.ones(len(batch), dtype=bool)
        if self.rows_are_precursors:
            columns |= self._precursor_columns(batch, columns)
        confidences = _columns(
            batch.numbers, batch, q_value=self.q_value, pep=self.pep, probability=self.probability
        )
        _require_chances(batch, confidences)
        scores = self.score_columns(batch)
        if settings.score and fold(settings.score) not in map(fold, confidences):
            scores = _with_chosen_score(scores, batch, settings.score)
        engine = self.engine if isinstance(self.engine, str) else self.engine(batch.header)
        return Hits(engine, columns | confidences, scores, self.scores, filtered=self.filtered)

    def spectrum_columns(self, batch: Batch, settings: Settings) -> dict[str, Any]:
        """`run`, `spectrum`, `scan`, `charge`, `rank` and `spectra`, as far as the file gives them."""
        from_id = self._id_columns(batch, settings)
        own = _columns(
            batch.integers, batch, scan=self.scan, charge=self.charge, rank=self.rank, spectra=self.spectra
        )
        if "scan" in own and self.psm_id and from_id["scan"].null_count == len(batch) > 0:
            own |= psm_ids.stem_columns(from_id["spectrum"], own["scan"])
        for name in own.keys() & from_id.keys():
            own[name] = pc.coalesce(own[name], from_id[name])
        if "rank" in own:
            own[RANK] = own.pop("rank")
        if "spectra" in own and (is_negative := own["spectra"].fill_null(0).to_numpy() < 0).any():
            raise batch.error(int(is_negative.argmax()), "the number of spectra is below 0. Correct it")
        if "scan" in own and "spectrum" in from_id and not batch.has(*_names(self.native_id)):
            is_native = pc.match_substring_regex(from_id["spectrum"], r"^\w+=\S+( \w+=\S+)*$")
            own["spectrum"] = pc.if_else(
                pc.and_not(own["scan"].is_valid(), is_native), "", from_id["spectrum"]
            )
        if (files := _values(batch.text, batch, self.run)) is not None:
            own |= psm_ids.run_columns(files, from_id.get("run"))
        origins = _columns(batch.text, batch, **{PATH: self.run_path, TITLED_RUN: self.titled_run})
        return from_id | own | origins

    def score_columns(self, batch: Batch) -> dict[str, Floats]:
        """The scores that the file has, by name."""
        return {name: _score(batch, name) for name in self.scores + self.other_scores if batch.has(name)}

    def _id_columns(self, batch: Batch, settings: Settings) -> dict[str, Any]:
        def ids(names: Names) -> Strings:
            return batch.filled(*_names(names)) if names in self.required else batch.text(*_names(names))

        if self.native_id and (batch.has(*_names(self.native_id)) or not self.psm_id):
            return psm_ids.native_columns(ids(self.native_id))
        if batch.has(*_names(self.spectrum_title)):
            return psm_ids.title_columns(ids(self.spectrum_title))
        return psm_ids.split_ids(ids(self.psm_id), settings.id_pattern) if self.psm_id else {}

    def _peptide_columns(self, batch: Batch) -> dict[str, Any]:
        written = next(filter(batch.has, _names(self.peptide)), _names(self.peptide)[0])
        columns = peptide_columns(batch, written, respell=self.respell_peptides)
        if self.modifications and (listed := _values(batch.text, batch, self.modifications[0])) is not None:
            columns = with_listed(batch, columns, listed, self.modifications[1])
        before = _values(batch.text, batch, self.residue_before)
        after = _values(batch.text, batch, self.residue_after)
        if before is not None and after is not None:
            columns["tryptic_termini"] = tryptic_termini(before, columns["peptide"], after)
        return columns | _columns(batch.integers, batch, tryptic_termini=self.tryptic_termini)

    def _protein_columns(self, batch: Batch, tags: Tags) -> dict[str, Any]:
        columns = {}
        if (proteins := _values(batch.text, batch, self.proteins)) is not None:
            columns["proteins"] = _with_semicolons(proteins, self.proteins_separated_by)
        if (is_decoy := _values(batch.flags, batch, self.is_decoy)) is not None:
            columns["is_decoy"] = true_or_null(is_decoy)
            if self.tags_decoys and columns["is_decoy"].null_count < len(batch):
                columns["proteins"] = tagged(columns["proteins"], columns["is_decoy"], tags)
        return columns | _columns(batch.flags, batch, **{IN_A_CONTAMINANT: self.in_a_contaminant})

    def _mass_columns(self, batch: Batch, so_far: dict[str, Any]) -> dict[str, Any]:
        observed = _values(batch.numbers, batch, self.observed_mass)
        calculated = _values(batch.numbers, batch, self.calculated_mass)
        columns = {}
        if calculated is not None and observed is not None:
            columns["mass_error_ppm"] = mass_error_ppm(observed, calculated)
        if calculated is not None and self.hides_fixed_modifications:
            columns["peptidoform"] = with_implied(so_far["peptidoform"], calculated)
        if observed is not None and not self.observed_mz:
            columns["observed_mz"] = observed_mz(observed, so_far.get("charge"))
        stated = {"mass_error_ppm": self.mass_error_ppm, "observed_mz": self.observed_mz}
        return columns | _columns(batch.numbers, batch, **stated)

    def intensity_columns(self, batch: Batch) -> dict[str, Floats]:
        """`intensity` and the channels, as far as the file gives them."""
        channels = self.channels(batch) if self.channels else {}
        columns = {CHANNEL + name: intensities(batch, own) for name, own in channels.items()}
        if batch.has(*_names(self.intensity)):
            values = intensities(batch, *_names(self.intensity))
            labels = _values(batch.text, batch, self.channel)
            if labels is None:
                return columns | {"intensity": values}
            return columns | by_label(batch, values, labels)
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


def _score(batch: Batch, name: str) -> Floats:
    """Parquet has true and false where the same program's text has 1 and 0."""
    if len(batch) and batch.take(np.zeros(1, dtype=int)).text(name)[0].as_py() in ("true", "false"):
        return np.asarray(batch.flags(name).cast("float64").to_numpy(zero_copy_only=False))
    return batch.numbers(name)


def _with_semicolons(lists: Strings, separator: str) -> Strings:
    if separator == ";":
        return from_spaced_commas(lists)
    if len(separator) == 1:  # which is much faster
        return accession_lists(lists, separator)
    return pc.replace_substring(lists, separator, ";")


def _require_chances(batch: Batch, columns: dict[str, Floats]) -> None:
    for name, values in columns.items():
        if (outside := (values < 0) | (values > 1)).any():
            row = int(outside.argmax())
            raise batch.error(row, f"the {name} is {values[row]:g}, which is not between 0 and 1. Correct it")


def _with_chosen_score(scores: dict[str, Floats], batch: Batch, chosen: str) -> dict[str, Floats]:
    """The user may rank by any column."""
    place = batch.header.find(chosen)
    if place is None or place in map(batch.header.find, scores):
        return scores
    return scores | {chosen: batch.numbers(chosen)}
