"""The file that holds each run's spectra, and how a PSM points to its spectrum in there."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple
from urllib.parse import quote

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Ints, Strings
from protsift.core.account import note, warn
from protsift.core.errors import InputError, UsageError, listing
from protsift.export.terms import Parameter
from protsift.psms import columns
from protsift.psms.runs import run_name

_MZML, _MGF = Parameter("MS:1000584", "mzML format"), Parameter("MS:1001062", "Mascot MGF format")
_FORMATS = {
    "mzml": _MZML,
    "mgf": _MGF,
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
_NATIVE_ID = r"^[A-Za-z]+=\d+( [A-Za-z]+=\d+)*$"


class PeakFile(NamedTuple):
    name: str  # the run's own name, if the file's is not known
    format: Parameter | None
    id_format: Parameter

    @property
    def likely_format(self) -> Parameter:
        """For mzIdentML, which cannot leave the format open."""
        return self.format or (_MGF if self.id_format == _INDEX else _MZML)


def address(name: str) -> str:
    """A file's name as a URL. Blanks stay, since repositories compare the text with the file's name."""
    return "file:///" + re.sub(r"[%#?\[\]\\]", lambda found: quote(found[0]), name)


def peak_files(psms: pd.DataFrame, names: Sequence[str]) -> tuple[dict[str, PeakFile], Strings]:
    """The file of each run, and the id of each PSM's spectrum. `names` are as in `Search.spectra`."""
    codes, runs = arrays.encode(psms["run"])
    name_of = _names_of_runs(runs.to_pylist(), names) if names else {}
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
    return [
        name or (f"scan={scan}" if scan >= 0 else f"unknown={row}") for row, (name, scan) in enumerate(ids, 1)
    ], _NO_IDS
