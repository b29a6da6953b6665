"""All that goes into a file for a repository, whichever format it has.

A `Submission` settles once what both PSI formats say: the modifications, the file that holds each run's
spectra, how a PSM points to its spectrum in there, and each PSM's masses.
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from protsift import arrays, study
from protsift.arrays import Floats, Ints, Strings
from protsift.core.messages import InputError, UsageError, listing, note, warn
from protsift.core.names import run_name
from protsift.database.entries import Catalogue, Entry
from protsift.export import modifications
from protsift.export.modifications import I_AS_L, neutral_mass
from protsift.psms import columns, vocabulary
from protsift.psms.modifications import PROTON
from protsift.psms.tags import Tags
from protsift.study import Study

NO_NUMBER = "NaN"  # for a number that has to be stated and is not known. Readers refuse a word in its place
_UNWRITABLE = re.compile(r"[\x00-\x1f\ufffe\uffff]")
_ANALYSIS_SOFTWARE, _ENGINE_SCORE = "MS:1001456", "MS:1001143"
_NATIVE_ID = r"^[A-Za-z]+=\d+( [A-Za-z]+=\d+)*$"
_ISOTOPES = 4  # Da; an instrument may pick a heavier peak of the precursor
_TOO_MANY = 0.02  # of the PSMs


@dataclass(frozen=True)
class Search:
    """What a repository wants to know of the search, and our tables do not hold.

    spectra: the names of the peak files. Each is matched to the run of its name. `RUN=FILE` names any other,
        and `*.mzML` stands for every run with that ending.
    fixed_modifications: by residue, `N-term` or `C-term`, a title of Unimod or a mass. They are added to the
        peptides that lack them. Empty means that there were none. With None, the peptides decide.
    entries: those of the database, for the proteins' sequences and the peptides' places.
    database: its file's name.
    """

    spectra: Sequence[str] = ()
    fixed_modifications: Mapping[str, str] | None = None
    entries: Iterable[Entry] = ()
    database: str = ""


class Place(NamedTuple):
    """Of a peptide in a protein. Both formats use these names."""

    pre: str | None = None  # - is the protein's end
    post: str | None = None
    start: int | None = None  # from 1
    end: int | None = None


class Submission:
    """The PSMs and groups, with all that `search` adds. `entries` are by the proteins' accessions."""

    def __init__(self, psms: pd.DataFrame, groups: pd.DataFrame, tags: Tags, search: Search) -> None:
        study.check_filtered(psms)
        modifications.require_readable(psms)
        given = search.fixed_modifications
        self.fixed = None if given is None else modifications.fixed_shifts(given)
        psms = _with_spectra(psms)
        self.psms = modifications.with_fixed(psms, self.fixed) if self.fixed else psms
        self.study = Study(self.psms, tags=tags)
        self.evidence = self.study.evidence
        self.groups = self.evidence.flagged(groups)
        self.group_peptides = self.evidence.group_peptides(groups)
        self.accessions: list[str] = self.evidence.accessions.to_pylist()
        self.database = search.database
        names, tags = self.evidence.accessions, self.evidence.tags
        found = Catalogue.of(search.entries, names, tags).own_entries(names, tags, self.evidence.is_decoy)
        self.entries = {name: one for name, one in zip(self.accessions, found, strict=True) if one.sequence}
        self.files, spectrum_ids = peak_files(self.psms, search.spectra)
        self.matches = match_table(self.psms, spectrum_ids)
        self.engines: list[str] = arrays.encode(self.psms["engine"])[1].to_pylist()

    def place(self, peptide: str, protein: str) -> Place:
        """The first one, with I equal to L where the peptide is not there as it is spelled."""
        if protein not in self.entries:
            return Place()
        sequence = self.entries[protein].sequence
        start = sequence.find(peptide)
        if start < 0 and (start := sequence.translate(I_AS_L).find(peptide.translate(I_AS_L))) < 0:
            return Place()
        end = start + len(peptide)
        flanks = (one if one.isalpha() else "-" for one in (sequence[:start][-1:], sequence[end : end + 1]))
        return Place(next(flanks), next(flanks), start + 1, end)

    def searched(self, psms: pd.DataFrame) -> list[modifications.Searched]:
        """The modifications of the search that gave these PSMs. It says which it takes for fixed."""
        found = modifications.searched(psms, self.fixed)
        if self.fixed is None and len(psms):
            names = [f"{one.name or one.mass} on {site}" for site, one, is_fixed in found if is_fixed]
            message = (
                f"Fixed modifications, as far as the peptides show them: {listing(names)}. If the search had "
                "others, give --fixed-modifications."
            )
            note("export", message, fixed_modifications=names)
        if names := sorted({one.name for _, one, _ in found if one.mass is None}):
            warn(f"These modifications have no known mass, and are written as unknown: {listing(names)}.")
        return found


def _with_spectra(psms: pd.DataFrame) -> pd.DataFrame:
    """A match between runs is no PSM."""
    is_match = columns.spectra(psms) > 0
    if is_match.all():
        return psms
    left_out = int((~is_match).sum())
    note("export", f"Left out {left_out:,} matches between runs, which have no spectrum.", left_out=left_out)
    return psms[is_match].reset_index(drop=True)


def match_table(psms: pd.DataFrame, spectrum_ids: Strings) -> pd.DataFrame:
    """Each PSM with its `row`, its `form` (a number for the modified peptide) and both its m/z.

    Numbers that are not known are NaN, but a scan is then -1 and a charge 0.
    """
    form = arrays.group_ids(arrays.encode(psms["peptidoform"])[0], arrays.encode(psms["peptide"])[0])
    forms = psms[["peptide", "peptidoform"]].take(arrays.first_of_each(form)).to_numpy()
    neutral = np.array([neutral_mass(*names) for names in forms], dtype=float)[form]
    charge = columns.integers(psms, "charge", 0)
    calculated, observed = _mass_to_charge(neutral, charge), columns.numbers(psms, "observed_mz")
    _check_masses(observed * np.abs(charge), calculated * np.abs(charge))
    implied = _mass_to_charge(neutral * (1 + columns.numbers(psms, "mass_error_ppm") / 1e6), charge)
    return psms[["run", "peptide", "peptidoform", "proteins", "engine", "score_name", "is_decoy"]].assign(
        row=np.arange(len(psms)),
        form=form,
        spectrum=arrays.text(spectrum_ids),
        scan=columns.integers(psms, "scan", -1),
        charge=charge,
        calculated_mz=calculated,
        observed_mz=np.where(observed > 0, observed, implied),
        **{name: columns.numbers(psms, name) for name in ("score", "q_value", "pep", "retention_time_sec")},
    )


def _mass_to_charge(neutral: Floats, charge: Ints) -> Floats:
    return np.asarray(neutral / np.where(charge, np.abs(charge), np.nan) + np.sign(charge) * PROTON).round(6)


def _check_masses(observed: Floats, calculated: Floats) -> None:
    """As a repository does."""
    differing = int((np.abs(observed - calculated) > _ISOTOPES).sum())
    if differing > _TOO_MANY * len(observed):
        warn(
            f"{differing:,} of {len(observed):,} PSMs have an observed mass that is more than {_ISOTOPES} Da "
            "from their peptide's, and a repository may refuse them. Unless this was an open search, the "
            "peptides lack their fixed modifications: give --fixed-modifications."
        )


# Parameters


class Parameter(NamedTuple):
    """How both PSI formats state a fact: a term of a vocabulary, and perhaps a value."""

    accession: str  # empty where no vocabulary has a term
    name: str
    value: str | float | None = None


def clean(value: object) -> str:
    """Text without what XML and tab-separated lines cannot hold."""
    return _UNWRITABLE.sub(" ", str(value))


def software(name: str) -> Parameter:
    """A program's term. One that has none, as protsift itself, is the value of the general term."""
    term = vocabulary.term_below(_ANALYSIS_SOFTWARE, name)
    return Parameter(*term) if term else Parameter(_ANALYSIS_SOFTWARE, "analysis software", name or "unknown")


def engine_score(engine: str, score_name: str, score: float) -> Parameter | None:
    """A score of our table as the engine gave it, if PSI-MS has a term for that."""
    term, turned = _score_term(engine, score_name)
    if term is None or not math.isfinite(score):
        return None
    if turned == "-log10":  # twelve digits are more than an engine writes, and fewer than rounding spoils
        return Parameter(*term, float(f"{10.0 ** -max(score, -300):.12g}"))
    return Parameter(*term, -score if turned else score)


@lru_cache(maxsize=100)
def _score_term(engine: str, score_name: str) -> tuple[vocabulary.Term | None, str]:
    """The term, and what was done to the score so that higher is better."""
    if logged := re.fullmatch(r"-log10\((.*)\)", score_name):
        name, turned = logged[1], "-log10"
    else:
        name, turned = score_name.removeprefix("-"), "-" * score_name.startswith("-")
    prefix = engine.rstrip("+") + ":"  # the scores of MS-GF+ are filed under MS-GF
    spellings = (name, prefix + name, prefix + re.sub("(?i)^(expect|e-value)$", "expectation value", name))
    found = (vocabulary.term_below(_ENGINE_SCORE, spelling) for spelling in spellings)
    return next(filter(None, found), None), turned


def psm_threshold(psms: pd.DataFrame) -> Parameter:
    """The FDR that all these PSMs pass. A table does not record its threshold, but its q-values show it.

    Of the two levels, it is the one with the lower bound, since the filter leaves the other free.
    """
    bounds = [
        Parameter(accession, name, bound)
        for column, accession, name in (
            ("q_value", "MS:1002260", "PSM:FDR threshold"),
            ("peptide_q_value", "MS:1001448", "pep:FDR threshold"),
        )
        if (bound := _bound(columns.numbers(psms, column)[~columns.flags(psms, "is_decoy")])) is not None
    ]
    unknown = Parameter("MS:1002483", "PSM-level statistical threshold", NO_NUMBER)
    return min(bounds, key=lambda one: float(one.value or 0), default=unknown)


def group_threshold(groups: pd.DataFrame) -> Parameter:
    """The same for protein groups."""
    bound = _bound(columns.numbers(groups, "q_value")[~columns.flags(groups, "is_decoy")])
    if bound is None:
        return Parameter("MS:1002486", "protein group-level statistical threshold", NO_NUMBER)
    return Parameter("MS:1002369", "protein group-level global FDR", bound)


def _bound(q_values: Floats) -> float | None:
    """The largest q-value, if every row has one."""
    return float(q_values.max()) if len(q_values) and not np.isnan(q_values).any() else None


# Peak files

_FORMATS = {
    "mzml": Parameter("MS:1000584", "mzML format"),
    "mgf": Parameter("MS:1001062", "Mascot MGF format"),
    "mzxml": Parameter("MS:1000566", "ISB mzXML format"),
    "ms2": Parameter("MS:1001466", "MS2 format"),
    "mzdata": Parameter("MS:1000564", "PSI mzData format"),
    "mz5": Parameter("MS:1001881", "mz5 format"),
    "mzmlb": Parameter("MS:1002838", "mzMLb format"),
    "pkl": Parameter("MS:1000565", "Micromass PKL format"),
    "dta": Parameter("MS:1000613", "DTA format"),
    "raw": Parameter("MS:1000563", "Thermo RAW format"),
    "wiff": Parameter("MS:1000562", "ABI WIFF format"),
    "wiff2": Parameter("MS:1003448", "SCIEX WIFF2 format"),
    "d": Parameter("MS:1002817", "Bruker TDF format"),
}
_SCAN = Parameter("MS:1000776", "scan number only nativeID format")
_INDEX = Parameter("MS:1000774", "multiple peak list nativeID format")
_WATERS = Parameter("MS:1000769", "Waters nativeID format")
_AGILENT = Parameter("MS:1001508", "Agilent MassHunter nativeID format")
_ANY_IN_MZML = Parameter("MS:1001530", "mzML unique identifier")
_NO_IDS = Parameter("MS:1000824", "no nativeID format")
_ID_FORMATS = {  # by the keys of an id
    "scan": _SCAN,
    "index": _INDEX,
    "controllerType controllerNumber scan": Parameter("MS:1000768", "Thermo nativeID format"),
    "function process scan": _WATERS,
    "sample period cycle experiment": Parameter("MS:1000770", "WIFF nativeID format"),
    "spectrum": Parameter("MS:1000777", "spectrum identifier nativeID format"),
    "scanId": _AGILENT,
    "frame scan": Parameter("MS:1002818", "Bruker TDF nativeID format"),
}
_OTHER_MAKERS = {  # whose files have the same ending
    ("raw", _WATERS): Parameter("MS:1000526", "Waters raw format"),
    ("d", _AGILENT): Parameter("MS:1001509", "Agilent MassHunter format"),
}


class PeakFile(NamedTuple):
    name: str  # the run's own name, if the file's is not known
    format: Parameter | None
    id_format: Parameter

    @property
    def likely_format(self) -> Parameter:
        """For mzIdentML, which cannot leave the format open."""
        return self.format or _FORMATS["mgf" if self.id_format == _INDEX else "mzml"]


def address(name: str) -> str:
    """A file's name as a URL. Blanks stay, since repositories compare the text with the file's name."""
    return "file:///" + re.sub(r"[%#?\[\]\\]", lambda found: quote(found[0]), name)


def peak_files(psms: pd.DataFrame, names: Sequence[str]) -> tuple[dict[str, PeakFile], Strings]:
    """The file of each run, and the id of each PSM's spectrum. `names` are as in `Search.spectra`."""
    codes, runs = arrays.encode(psms["run"])
    name_of = _names_of_runs(runs.to_pylist(), [names] if isinstance(names, str) else names) if names else {}
    own, scans = arrays.strings(psms["spectrum"]), columns.integers(psms, "scan", -1)
    files, ids = {}, np.empty(len(psms), dtype=object)
    for run, rows in zip(runs.to_pylist(), arrays.split_by(codes), strict=False):
        ending = _ending(name_of.get(run, ""))
        ids[rows], id_format = _spectrum_ids(own.take(rows), scans[rows], ending)
        format = _OTHER_MAKERS.get((ending, id_format), _FORMATS.get(ending))
        files[run] = PeakFile(name_of.get(run, run), format, id_format)
    if files and not names:
        warn(
            "The peak files are not named, so each run's name stands for its file, and mzIdentML has to "
            'guess their format. A repository needs them: give --spectra, as in --spectra "*.mzML".'
        )
    if unclear := [run for run, file in files.items() if file.id_format == _NO_IDS]:
        warn(
            f"The PSMs of {listing(unclear)} do not all say which spectrum they are of, so a repository "
            "cannot check them against the peak files. For that, export from the search engine's own PSMs."
        )
    return files, arrays.strings(ids.tolist())


def _names_of_runs(runs: list[str], words: Sequence[str]) -> dict[str, str]:
    """Each run's file, without its folder. A pattern serves the runs that no other word names."""
    named: dict[str, str] = {}
    by_pattern: dict[str, str] = {}
    unused = []
    for word in words:
        run, is_pair, path = word.partition("=")
        if not (is_pair and run in runs):
            run, path = word if word in runs else run_name(word), word
        name = re.split(r"[\\/]", path.rstrip("\\/"))[-1]
        if _ending(name) not in _FORMATS:
            raise UsageError(
                f"{word!r} does not end like a peak file. Give its whole name, which ends in .mzML, .mgf, "
                f".raw or another of these: {listing(_FORMATS, len(_FORMATS))}."
            )
        if "*" in name or "?" in name:
            by_pattern = _fitting(name, runs) | by_pattern
        elif run not in runs:
            unused.append(name)
        elif named.setdefault(run, name) != name:
            raise UsageError(f"the run {run} has two peak files, {named[run]} and {name}. Give one.")
    named = by_pattern | named
    if missing := [run for run in runs if run not in named]:
        raise InputError(
            f"no peak file is named for these runs of the PSMs: {listing(missing, 20)}. These files are of "
            f"no run: {listing(unused, 20)}. If a file's name differs from its run's, write RUN=FILE."
        )
    if unused:
        note("export", f"These peak files have no PSMs, and are left out: {listing(unused)}.", unused=unused)
    return named


def _fitting(pattern: str, runs: list[str]) -> dict[str, str]:
    """The files that a pattern would match if they were there: each run's name with the pattern's ending."""
    stem = run_name(pattern)
    ending = pattern[len(stem) :]
    return {run: run + ending for run in runs if fnmatchcase(run, stem.replace("[", "[[]"))}


def _ending(name: str) -> str:
    return re.sub(r"\.(gz|zip)$", "", name.lower()).rpartition(".")[2] if "." in name else ""


def _spectrum_ids(own: Strings, scans: Ints, ending: str) -> tuple[list[str], Parameter]:
    """The ids of one run, which share a format. No id is made up that would point to some other spectrum."""
    if pc.all(pc.match_substring_regex(own, _NATIVE_ID)).as_py():
        keys, *others = pc.unique(pc.replace_substring_regex(own, r"=\d+", "")).to_pylist()
        unlisted = _ANY_IN_MZML if ending in ("mzml", "") else _NO_IDS
        return own.to_pylist(), _NO_IDS if others else _ID_FORMATS.get(keys, unlisted)
    if (scans >= 0).all():
        return [f"scan={scan}" for scan in scans.tolist()], _SCAN
    ids = zip(own.to_pylist(), scans.tolist(), strict=True)
    named = [
        name or (f"scan={scan}" if scan >= 0 else f"unknown={row}") for row, (name, scan) in enumerate(ids, 1)
    ]
    return named, _NO_IDS
