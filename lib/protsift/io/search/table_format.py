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

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Floats, Strings
from protsift.core.names import fold
from protsift.design import shares_runs
from protsift.design.matching import match_samples, naming_columns
from protsift.io import delimited
from protsift.io.batch import Batch, Header, Layout
from protsift.io.search import convert
from protsift.io.search.convert import IN_A_CONTAMINANT, PATH, RANK, TITLED_RUN, ModificationParser
from protsift.io.search.hits import Hits, IntensitySettings, Settings, require_ranking_score, with_verdict
from protsift.io.search.localisation import Carriers, Probabilities, Starts
from protsift.io.search.sample_columns import Sample, designed_samples, unfolded, usual_samples
from protsift.io.search.unknown_column import UnknownColumn
from protsift.io.source import Source
from protsift.psms.columns import CHANCES, CHANNEL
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

    # The peptide. A format that has none is a table of proteins, which protein_tables.py takes further.
    peptide: Names = ()  # bare, or with flanks and modifications in any usual notation
    respell_peptides: Callable[[Strings], Strings] | None = None  # for a notation of the program's own
    # A column that lists the modifications, and the function that reads one cell. See formats/fragpipe.py.
    modifications: tuple[Meaning, ModificationParser] | None = None
    residue_before: Meaning = ()
    residue_after: Meaning = ()
    tryptic_termini: Meaning = ()  # 0, 1 or 2
    # The sites of its modifications. localisation.py has the notations.
    site_probabilities: Probabilities | None = None
    localisation_probability: Meaning = ()  # or one figure for all sites of the row, from 0 to 1
    peptide_start: Starts | None = None

    # The proteins. A tag on the accessions makes a decoy too, whatever `is_decoy` says.
    proteins: Meaning = ()
    proteins_separated_by: str = ";"  # a semicolon separates them in any case
    is_decoy: Meaning = ()  # as `Batch.flags` reads it, where T is true; other labels need a function
    tags_decoys: bool = False  # for a program whose decoys may have accessions without a tag
    in_a_contaminant: Meaning = ()  # true if any of the proteins is one
    gene: Meaning = ()
    description: Meaning = ()
    peptides: Meaning = ()  # in a table of proteins: how many each has
    unique_peptides: Meaning = ()

    # The masses of the precursor, without charge.
    observed_mass: Meaning = ()
    observed_mz: Meaning = ()  # if the file gives it; otherwise it follows from the mass and the charge
    calculated_mass: Meaning = ()
    mass_error_ppm: Meaning = ()  # if the file gives it; otherwise it follows from the two masses
    hides_fixed_modifications: bool = False  # they are then worked out from the calculated mass

    # The intensities, in which 0 means not measured.
    intensity: Names = ()
    channels: Callable[[Batch], Mapping[str, str]] | None = None  # each label's name and column
    channel: Meaning = ()  # or each precursor has the intensity of one label, and this names it
    trace: Meaning = ()  # where an ion has several rows in a run: its fragment, or its FAIMS voltage
    # For a table with a column per sample. It is unfolded into a row per ion and sample.
    samples: Callable[[Header], Sequence[Sample]] | None = None

    # The scores. Higher is better, unless the name is that of an e-value, p-value, q-value or PEP.
    scores: tuple[str, ...] = ()  # the first of these that has values ranks the PSMs
    other_scores: tuple[str, ...] = ()  # kept as features, for --learn and --score
    lower_is_better: tuple[str, ...] = ()  # any further ones among those
    pep: Meaning = ()
    probability: Meaning = ()  # from 0 to 1

    # The program's verdicts. fdr/verdicts.py applies the q-values. `worst` joins several of one level.
    q_value: Meaning = ()  # of the row, in its run
    global_q_value: Meaning = ()  # of its precursor or peptide, over all runs
    protein_q_value: Meaning = ()  # of the protein group that the program gave it to, over all runs
    filtered: bool = False  # the program writes only the rows that passed its filter
    accepted: Meaning = ()  # or it says for each row whether it passed
    quantified: Meaning = ()  # false where the identification counts, but the intensities must not be used

    def recognise(self, source: Source) -> bool:
        return delimited.find_header(source, self.known_by, self.header_within) is not None

    def read(self, source: Source, settings: Settings) -> Iterator[Hits]:
        header, samples = self.header(source), None
        for batch in self.batches(source, header):
            samples = self.samples_in(batch, settings) if samples is None else samples
            hits = self.hits(batch, settings)
            if samples:
                measure = partial(self._measured, hits.columns, self._carriers(hits.columns, settings))
                yield from unfolded(hits, batch, samples, measure)
            else:
                yield hits

    def header(self, source: Source) -> Header:
        what = f"the format {self.name!r}"
        known = None if self.required else delimited.find_header(source, self.known_by, self.header_within)
        return known or delimited.require_header(source, what, *self.required, within=self.header_within)

    def batches(self, source: Source, header: Header) -> Iterator[Batch]:
        """The rows that are PSMs, some thousands at a time."""
        place = header.find(self.open_ended) if self.open_ended else None
        after = 0 if place is None else len(header.names) - 1 - place
        for batch in delimited.batches(source, header, Layout(place is not None, after)):
            yield batch.filter(self.rows(batch)) if self.rows else batch

    def samples_in(self, batch: Batch, settings: Settings) -> Sequence[Sample]:
        """Those that the program names. If the design knows none of them, it may name columns itself.

        People rename a table's columns, or want others than the program's first choice.
        """
        own = self.samples(batch.header) if self.samples else ()
        design = settings.design if isinstance(settings, IntensitySettings) else None
        is_long = not self.samples or (not own and _values(batch.text, batch, self.run) is not None)
        if design is None or is_long or any(sample.channels for sample in own):
            return own
        if not own and self.channels and self.channels(batch) and shares_runs(design):  # it has one plex
            return own
        columns = [UnknownColumn(batch, name) for name in batch.header.names if name]

        def is_designed(samples: Sequence[Sample]) -> bool:
            names = [sample.name for sample in samples]
            return not shares_runs(design) and any(
                match_samples(names, one) for one in naming_columns(design)
            )

        others = set(batch.header.names) - {sample.intensity for sample in own}
        if is_designed(own) and not others.issuperset(design["run"]):
            return own
        designed = designed_samples(columns, design, has_runs=False)[0]
        return designed or (usual if is_designed(usual := usual_samples(columns)) else own)

    def hits(self, batch: Batch, settings: Settings) -> Hits:
        """One batch of rows, as columns of the PSM table."""
        columns = self.spectrum_columns(batch, settings) | self._peptide_columns(batch)
        columns |= self._protein_columns(batch, settings.tags) | self._mass_columns(batch, columns)
        columns |= _columns(batch.flags, batch, spectra_unknown=self.spectra_unknown)
        columns |= _columns(batch.text, batch, trace=self.trace)
        if self.chimeric:
            columns["chimeric"] = np.ones(len(batch), dtype=bool)
        convert.require_ranges(batch, columns)
        if carriers := self._carriers(columns, settings):
            columns |= carriers.placed(batch, self.peptide_start)
        hits, chosen = self._measured(columns, carriers, batch), settings.score
        if chosen and batch.has(chosen) and fold(chosen) not in map(fold, [*hits.scores, *hits.columns]):
            hits.scores[chosen] = batch.numbers(chosen)  # the user may rank by any column
        require_ranking_score(batch, hits.scores, [chosen] if chosen else self.scores, self.no_value)
        engine = self.engine if isinstance(self.engine, str) else self.engine(batch.header)
        directions = {name: known_direction(name) or "higher" for name in self.scores}
        directions |= dict.fromkeys(self.lower_is_better, "lower")
        hits = replace(hits, engine=engine, columns=columns | hits.columns, filtered=self.filtered)
        return replace(hits, preferred=self.scores, directions=directions)

    def _carriers(self, ions: dict[str, Any], settings: Settings) -> Carriers | None:
        knows_sites = self.site_probabilities or self.localisation_probability or self.peptide_start
        return Carriers(ions["peptidoform"], settings.modification) if knows_sites else None

    def _measured(
        self, ions: dict[str, Any], carriers: Carriers | None, batch: Batch, label: str = ""
    ) -> Hits:
        """What a run says of these `ions`: their sites, intensities, scores and verdicts."""
        columns: dict[str, Any] = {}
        if carriers and len(carriers.rows):
            overall = _values(
                partial(batch.numbers, missing=self.no_value), batch, self.localisation_probability
            )
            columns = carriers.localised(batch, self.site_probabilities, overall)
        amounts: dict[str, Any] = self.intensity_columns(batch)
        if self.rows_are_precursors:
            amounts = self._precursor_columns(batch, ions | columns, amounts, label)
        columns |= amounts
        columns |= _columns(batch.flags, batch, prefiltered=self.accepted)
        columns |= _columns(batch.numbers, batch, retention_time_sec=self.retention_time_sec)
        chances = {name: getattr(self, name) for name in CHANCES if hasattr(self, name)}
        columns |= _columns(partial(batch.numbers, missing=self.no_value), batch, **chances)
        convert.require_ranges(batch, columns)
        said = _values(batch.flags, batch, self.quantified)
        is_quantified = None if said is None else arrays.to_bools(said.fill_null(True))
        return with_verdict(Hits("", columns, self.score_columns(batch)), is_quantified)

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
        return {name: _score(batch, name) for name in names}

    def _id_columns(self, batch: Batch, settings: Settings) -> dict[str, Any]:
        def ids(names: Names) -> Strings:
            return batch.filled(*_names(names)) if names in self.required else batch.text(*_names(names))

        if self.native_id and (batch.has(*_names(self.native_id)) or not self.psm_id):
            return convert.native_columns(ids(self.native_id))
        if batch.has(*_names(self.spectrum_title)):
            return convert.title_columns(ids(self.spectrum_title))
        return convert.split_ids(ids(self.psm_id), settings.id_pattern) if self.psm_id else {}

    def _peptide_columns(self, batch: Batch) -> dict[str, Any]:
        if not self.peptide:
            counts = {"peptides": self.peptides, "unique_peptides": self.unique_peptides}
            return {"line": batch.lines} | _columns(batch.integers, batch, **counts)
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
        columns = _columns(batch.text, batch, gene=self.gene, description=self.description)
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
        if names := self.intensity_names(batch):
            columns["intensity"] = convert.intensities(batch, names[0])
        return columns

    def intensity_names(self, batch: Batch) -> list[str]:
        """The column that `intensity` is from, if there is one."""
        return [batch.name_of(*_names(self.intensity))] if batch.has(*_names(self.intensity)) else []

    def _precursor_columns(
        self, batch: Batch, ions: dict[str, Any], amounts: dict[str, Any], label: str
    ) -> dict[str, Any]:
        """The `amounts`, each under its label. A label that no column names may show in the peptide."""
        labels = pa.repeat(label, len(batch)) if label else _values(batch.text, batch, self.channel)
        labels = convert.labels_in(ions["peptidoform"]) if labels is None else arrays.strings(labels)
        return convert.precursor_columns(batch, ions, amounts.pop("intensity", None), labels) | amounts


# Meanings that several formats have


def converted(column: Names, function: Callable[[Floats], Floats]) -> Meaning:
    """A column of numbers in another unit, such as percent or MH+."""
    return lambda batch: function(batch.numbers(*_names(column))) if batch.has(*_names(column)) else None


def worst(*names: str) -> Meaning:
    """The highest of those of these q-values that the file has. A row must pass them all."""

    def highest(batch: Batch) -> Floats | None:
        values = [batch.numbers(name) for name in names if batch.has(name)]
        return np.fmax.reduce(values) if values else None

    return highest


def none_of(*names: str) -> Meaning:
    """True unless one of these flags is. For columns that mark the rows which a program rejects."""

    def is_unmarked(batch: Batch) -> pa.Array | None:
        marks = [arrays.to_bools(batch.flags(name).fill_null(False)) for name in names if batch.has(name)]
        return pa.array(~np.any(marks, axis=0)) if marks else None

    return is_unmarked


def one_of(column: Names, *words: str) -> Meaning:
    """True where a cell is one of these words, in any case and spacing."""
    allowed = set(map(fold, words))

    def is_allowed(batch: Batch) -> pa.Array | None:
        cells = _values(batch.text, batch, column)
        return (
            None
            if cells is None
            else arrays.apply_distinct(cells, lambda cell: fold(cell) in allowed, pa.bool_())
        )

    return is_allowed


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


def _score(batch: Batch, name: str) -> Floats:
    """Parquet has true and false where the same program's text has 1 and 0."""
    if batch.take(np.arange(min(len(batch), 1))).text(name).to_pylist() in (["true"], ["false"]):
        return np.asarray(batch.flags(name).cast("float64").to_numpy(zero_copy_only=False))
    return batch.numbers_or_missing(name)
