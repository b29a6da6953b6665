"""Where each row came from, which the PSM table does not keep."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.errors import InputError, listing
from protsift.core.messages import note, warn
from protsift.core.names import path_parts, run_name
from protsift.fdr.competition import FEWEST_LOST, lost_second_peptides
from protsift.io.search import hits
from protsift.io.source import Source
from protsift.psms import columns
from protsift.psms.scores import high_confidence_hits
from protsift.psms.tags import Tags

# --- Where each row came from, which the PSM table does not keep.

FILE, NAMELESS, OURS = "\0file", "\0nameless", "\0ours"  # columns that `read_psms` adds


@dataclass(frozen=True)
class Origins:
    psms: pd.DataFrame  # typed, with the fixed columns
    hidden: pd.DataFrame  # the columns of the same rows that start with a zero byte
    sources: Sequence[Source]
    tags: Tags

    def with_runs(self, runs: "pd.Categorical[str]") -> "Origins":
        """If the runs are the same as before, what has been worked out is kept."""
        return self if runs.equals(self.psms["run"].array) else replace(self, psms=self.psms.assign(run=runs))

    @cached_property
    def file(self) -> Ints:
        """Each row's place in `sources`."""
        return columns.integers(self.hidden, FILE, 0)

    @cached_property
    def is_decoy(self) -> Bools:
        """By the row alone. Its peptide may still turn out to be in a target."""
        cells, labels = arrays.encode(self.psms["proteins"])
        return np.asarray(columns.flags(self.psms, "is_decoy") | self.tags.only_decoys(labels)[cells])

    @cached_property
    def is_nameless(self) -> Bools:
        """Whether only the file's name names the row's run."""
        return columns.flags(self.hidden, NAMELESS)

    @cached_property
    def repeats_a_spectrum(self) -> Bools:
        """Whether the row is one of several first-ranked targets of its spectrum, in a file from a search."""
        is_counted = self.is_marked_first & ~self.is_decoy & ~columns.flags(self.hidden, OURS)
        if not is_counted.any():
            return is_counted
        spectrum = columns.spectrum_ids(self.psms)
        return np.asarray(is_counted & (np.bincount(spectrum, is_counted) > 1)[spectrum])

    @cached_property
    def is_marked_first(self) -> Bools:
        """Whether nothing says that the row is of lower rank."""
        ranks = [columns.integers(self.hidden, name, 1) for name in (hits.RANK, hits.FORMER_RANK)]
        return np.asarray(np.maximum(*ranks) <= 1)


def fallback_run(source: Source) -> str:
    """The file's own name, less the word that tells a run's target and decoy files apart."""
    return without_kind(run_name(source.label)) or "run"


def without_kind(name: str) -> str:
    return re.sub(r"(?i)(^|[._-])(target|decoy)s?(?=$|[._-])", "", name).strip("._-")


def folder_of(source: Source) -> str:
    """Nothing for a file that a workflow engine has renamed, or that came through a pipe."""
    return source.path.absolute().parent.as_posix() if Path(source.name) == source.path else ""


# --- Keep each spectrum's first rank.

Hit = TypeVar("Hit")
_WHOLE_SPECTRA, _THEN_ONE_IN = 2000, 10


class RanksToRead:
    """For a format in which each hit takes time to read: which hits of each spectrum are worth it.

    A sample of the second ranks is, since it shows a search for several peptides per spectrum.
    """

    def __init__(self, chimeric: bool) -> None:
        self._chimeric, self._spectra = chimeric, 0

    def of(self, ranked: Sequence[tuple[int, Hit]]) -> list[tuple[str, Hit]]:
        """From the next spectrum's ranks and hits. The ranks then count from 1, even if not before."""
        self._spectra += 1
        last = 2 if self._spectra <= _WHOLE_SPECTRA or self._spectra % _THEN_ONE_IN == 0 else 1
        start = min([1, *[rank for rank, _ in ranked]]) - 1
        return [(str(rank - start), hit) for rank, hit in ranked if self._chimeric or rank - start <= last]


def first_ranked(rows: Origins) -> Bools:
    """The rows to keep. It warns if many of the others are sure.

    A rank from before a rescoring only decides among the rows that are there: the rescorer may have kept
    the second hit and dropped the first.
    """
    keep = np.ones(len(rows.psms), dtype=bool)
    for name in (hits.RANK, hits.FORMER_RANK):
        rank = columns.integers(rows.hidden, name, 1)
        if (rank != 1).any():
            query = arrays.group_ids(
                columns.spectrum_ids(rows.psms), columns.integers(rows.psms, "charge", 0)
            )
            keep &= -rank == arrays.group_max(query, -rank.astype(float))[query]
            keep &= (rank <= 1) | (name == hits.FORMER_RANK)
    keep |= columns.flags(rows.psms, "chimeric")
    if np.count_nonzero(~keep) >= FEWEST_LOST:
        is_sure = high_confidence_hits(rows.psms, rows.is_decoy, keep)
        if lost := lost_second_peptides(rows.psms, is_sure, rows.is_decoy, ~keep):
            warn(
                f"At least {lost:,} hits of lower rank score as well as the sure first ones, and are "
                "dropped. If the search looked for several peptides per spectrum, add --chimeric."
            )
    return keep


# --- Whether rows that have one run's name, but different origins, are from one run. The hits show it.

FEWEST_CASES = 10
_CLASHING = 0.2  # of the spectra that two origins are sure of; two searches of one run differ on far fewer
_FEWEST_CLASHES = 5
_LEAST_OVERLAP = 0.05  # of the shared spectra that one is sure of; searches of two databases have less
_BEST_SHARE = 0.25
_TOLERANCES = {"retention_time_sec": 0.011, "observed_mz": 0.02, "intensity": 1e-6}


@dataclass(frozen=True)
class Witness:
    """One engine's first-ranked hits under one run's name. An `origin` is a code for each of them."""

    psms: pd.DataFrame
    is_decoy: Bools

    def one_run(self, origin: Ints, may_be_ranks: bool) -> bool | None:
        """None where the hits do not show it. Files of a chimeric search's ranks clash, yet are one run."""
        shared, clashing = self._sure_of_the_same_spectra(origin)
        if shared and clashing <= _CLASHING * shared:
            return True
        if not self._has_spectrum.any():
            return self._measured_alike(origin, "intensity")
        if (same_times := self._measured_alike(origin, "retention_time_sec")) is not None:
            return same_times
        if self._measured_alike(origin, "observed_mz"):
            return True
        is_contested = _distinct_per(self._place, origin)[self._place] > 1
        contested = len(np.unique(self._place[self._is_sure & is_contested]))
        if clashing < max(_FEWEST_CLASHES, _LEAST_OVERLAP * contested):
            return None
        return may_be_ranks and self._has_only_further_hits(origin)

    def _has_only_further_hits(self, origin: Ints) -> bool:
        """Whether one origin has all the spectra, and each other clearly fewer, like files of later ranks."""
        *others, most = np.sort(_distinct_per(origin, self._place))
        return bool(most == len(np.unique(self._place)) and max(others, default=0) <= 0.8 * most)

    def has_two_times_per_scan(self) -> bool:
        """Not for filtered results, in which the time may be a feature's and not the scan's."""
        if columns.flags(self.psms, "prefiltered").any():
            return False
        return self._measured_alike(columns.peptide_codes(self.psms)[0], "retention_time_sec") is False

    def clashes(self) -> int:
        """How many sure targets share their spectrum with another one. 0 unless that is the rule."""
        sure = self.psms[self._is_confident & self._is_sure]
        spectrum = columns.spectrum_ids(sure)
        order = np.lexsort((-columns.numbers(sure, "score"), spectrum))
        is_second = np.empty(len(sure), dtype=bool)
        is_second[order] = ~arrays.run_starts(spectrum[order])
        if len(np.unique(spectrum[is_second])) < FEWEST_CASES:  # a mass fingerprint is one spectrum
            return 0
        everyone = np.ones(len(sure), dtype=bool)
        second = lost_second_peptides(sure, everyone, ~everyone, is_second)
        return second if second >= _CLASHING / 2 * len(sure) else 0

    @cached_property
    def _has_spectrum(self) -> Bools:
        named = (columns.integers(self.psms, "scan", -1) >= 0) | (self.psms["spectrum"] != "").to_numpy()
        return np.asarray(named & ~columns.flags(self.psms, "spectra_unknown"))

    @cached_property
    def _place(self) -> Ints:
        """Where two origins can be compared: a spectrum, or without one an ion."""
        scan, native = columns.integers(self.psms, "scan", -1), arrays.encode(self.psms["spectrum"])[0]
        ion = columns.peptide_codes(self.psms, "ion")[0]
        return arrays.group_ids(scan, np.where(scan < 0, native, -1), np.where(self._has_spectrum, -1, ion))

    @cached_property
    def _is_confident(self) -> Bools:
        return high_confidence_hits(self.psms, self.is_decoy)

    @cached_property
    def _is_sure(self) -> Bools:
        """Where nothing tells the chance of error, the best scores serve to compare two origins."""
        is_sure, score = self._is_confident, columns.numbers(self.psms, "score")
        if not is_sure.any() and not self.is_decoy.any() and not np.isnan(score).all():
            is_sure = score >= np.nanquantile(score, 1 - _BEST_SHARE, method="lower")
        return is_sure & ~self.is_decoy & self._has_spectrum

    def _sure_of_the_same_spectra(self, origin: Ints) -> tuple[int, int]:
        """Of how many spectra several origins are sure, and on how many of those they differ."""
        place, origin = self._place[self._is_sure], origin[self._is_sure]
        if not len(place):
            return 0, 0
        hit = arrays.group_ids(place, columns.peptide_codes(self.psms)[0][self._is_sure])
        origins, finders = _distinct_per(place, origin), _distinct_per(hit, origin)
        is_agreed = np.bincount(place, finders[hit] == origins[place]) > 0
        return int((origins > 1).sum()), int(((origins > 1) & ~is_agreed).sum())

    def _measured_alike(self, origin: Ints, column: str) -> bool | None:
        """Whether the origins give one value for one place. A column that hardly varies shows nothing."""
        values: Floats = columns.numbers(self.psms, column)
        rows = np.flatnonzero(values > 0)
        if len(rows) < FEWEST_CASES:
            return None
        rows = rows[np.unique(arrays.group_ids(self._place[rows], origin[rows]), return_index=True)[1]]
        place, values = self._place[rows], values[rows]
        is_shared = np.bincount(place) > 1
        highest, lowest = (sign * arrays.group_max(place, sign * values)[is_shared] for sign in (1, -1))
        if len(np.unique(highest)) < max(FEWEST_CASES, len(highest) / 10):
            return None
        return bool(np.mean(highest - lowest > _TOLERANCES[column]) <= _CLASHING)


def _distinct_per(group: Ints, values: Ints) -> Ints:
    return np.bincount(group[np.unique(arrays.group_ids(group, values), return_index=True)[1]])


# --- Give a separate decoy search the run name of its targets, so that the two compete.

_SAME_SCANS = 0.8  # of the scans that either run has


def with_decoys_joined(rows: Origins) -> "pd.Categorical[str]":
    """The column `run`. A run of nothing but decoys joins the run of targets that it clearly belongs to."""
    codes, labels = arrays.encode(rows.psms["run"])
    codes, names = codes.astype(np.int32), labels.to_pylist()
    engine = arrays.encode(rows.psms["engine"])[0]
    search = arrays.group_ids(engine, codes)
    decoys, hits = np.bincount(search, rows.is_decoy), np.bincount(search)
    if (decoys == hits).any() and (decoys < hits / 10).any():  # a few of its targets may be in decoys only
        parts = list(arrays.split_by(search))
        scan = columns.integers(rows.psms, "scan", -1)
        for alone in np.flatnonzero(decoys == hits):
            own = parts[alone]
            others = [
                parts[n] for n in np.flatnonzero(decoys < hits / 10) if engine[parts[n][0]] == engine[own[0]]
            ]
            name = without_kind(names[codes[own[0]]])
            found = [other for other in others if without_kind(names[codes[other[0]]]) == name]
            found = found or [other for other in others if _share_scans(scan[own], scan[other])]
            if len(found) == 1:
                was, now = names[codes[own[0]]], names[codes[found[0][0]]]
                note(
                    "import", f"The run {was!r} has only decoys, and is taken as the decoy search of {now!r}."
                )
                codes[own] = codes[found[0][0]]
    return arrays.categorical(codes, labels)


def _share_scans(first: Ints, second: Ints) -> bool:
    first, second = np.unique(first[first >= 0]), np.unique(second[second >= 0])
    shared = len(np.intersect1d(first, second, assume_unique=True))
    return shared >= FEWEST_CASES and shared > _SAME_SCANS * (len(first) + len(second) - shared)


# --- Give two samples that have one run's name each a name of its own, or stop.
#
# Their scans would otherwise compete, and half of the PSMs would vanish. The rows of one engine and run name
# are split by each sign of origin in turn. Their hits decide (same_run.py); where they show nothing, the
# sign's own weight does.

# What programs call a run whose name they do not know.
_PLACEHOLDER = re.compile(r"analysis|file_\d+|ms_run\[\d+\]|NA")
_RANK_FILE = re.compile(r"[._-]rank\d+")  # MSFragger writes a file for each rank
_FEWEST_PER_STEM = 5


@dataclass(frozen=True)
class _Sign:
    kind: str  # title, stem, path, folder, label or file
    codes: Ints  # per row
    texts: list[str]  # per code


def separated_runs(rows: Origins) -> "pd.Categorical[str]":
    """The column `run`, in which no two samples have one name."""
    codes, labels = arrays.encode(rows.psms["run"])
    codes, names = codes.astype(np.int32), labels.to_pylist()
    signs = [sign for sign in _signs(rows) if len(sign.texts) > 1]
    for group in arrays.split_by(arrays.group_ids(arrays.encode(rows.psms["engine"])[0], codes)):
        run = names[codes[group[0]]]
        is_vague = bool(_PLACEHOLDER.fullmatch(run) or rows.is_nameless[group].all())
        parts = list(_Splitter(rows, is_vague).split(run, group, signs))
        if len(parts) > 1:
            _announce(run, [name for name, _ in parts])
            for name, part in parts:
                codes[part] = len(names)
                names.append(name)
    return arrays.categorical(codes, arrays.strings(names))


def _signs(rows: Origins) -> Iterator[_Sign]:
    for kind, column in (("path", hits.PATH), ("title", hits.TITLED_RUN), ("stem", hits.POSSIBLE_RUN)):
        if column in rows.hidden:
            codes, labels = arrays.encode(rows.hidden[column])
            texts = labels.to_pylist()
            yield _distinct(
                kind, codes, ["/".join(path_parts(text)[:-1]) for text in texts] if kind == "path" else texts
            )
    yield _distinct("folder", rows.file, [folder_of(source) for source in rows.sources])
    yield _distinct("label", rows.file, [_RANK_FILE.sub("", fallback_run(source)) for source in rows.sources])
    yield _Sign("file", rows.file, [source.name for source in rows.sources])


def _distinct(kind: str, codes: Ints, texts: list[str]) -> _Sign:
    recoded, labels = arrays.factorize(arrays.strings(texts))
    return _Sign(kind, recoded[codes], labels.to_pylist())


@dataclass(frozen=True)
class _Splitter:
    rows: Origins
    is_vague: bool  # the name says little: a placeholder, or the file's own name

    def split(self, run: str, group: Ints, signs: Sequence[_Sign]) -> Iterator[tuple[str, Ints]]:
        """The name and the rows of each run among these."""
        for place, sign in enumerate(signs):
            if np.ptp(sign.codes[group]) == 0:
                continue
            with_targets = np.unique(sign.codes[group[~self.rows.is_decoy[group]]])
            if len(with_targets) > 1 and self._are_apart(sign, group, with_targets):
                if sign.kind == "file":
                    raise self._same_names(run, group)
                for name, part in self._parts(run, sign, group, with_targets):
                    yield from self.split(name, part, signs[place + 1 :])
                return
        self._require_one_run(run, group)
        yield run, group

    def _witness(self, group: Ints) -> tuple[Witness, Ints]:
        first = group[self.rows.is_marked_first[group]]
        return Witness(self.rows.psms.take(first), self.rows.is_decoy[first]), first

    def _are_apart(self, sign: _Sign, group: Ints, with_targets: Ints) -> bool:
        texts = [sign.texts[code] for code in with_targets]
        if not all(texts) or (sign.kind == "stem" and len(texts) * _FEWEST_PER_STEM > len(group)):
            return False
        if sign.kind == "file" and len({_RANK_FILE.sub("", text) for text in texts}) < len(set(texts)):
            return False
        witness, first = self._witness(group)
        may_be_ranks = sign.kind in ("label", "file") and not self.is_vague
        one_run = witness.one_run(sign.codes[first], may_be_ranks) if len(first) else None
        if one_run is None:
            return sign.kind in ("path", "title") or (self.is_vague and sign.kind in ("folder", "label"))
        return not one_run

    def _parts(self, run: str, sign: _Sign, group: Ints, with_targets: Ints) -> Iterator[tuple[str, Ints]]:
        """A separate decoy search goes with the targets whose origin is most like its own."""
        texts = [sign.texts[code] for code in with_targets]
        goes_with = np.zeros(len(sign.texts), dtype=np.int64)
        for code in np.unique(sign.codes[group]).tolist():
            if sign.kind == "title" and code not in with_targets:
                texts.append(sign.texts[code])
            nearest = _most_alike(sign.texts[code], texts)
            if nearest is None:
                raise self._unmatched_decoys(run, group[sign.codes[group] == code])
            goes_with[code] = nearest
        names = _names(run, sign.kind, texts)
        for part in arrays.split_by(goes_with[sign.codes[group]]):
            yield names[goes_with[sign.codes[group[part[0]]]]], group[part]

    def _require_one_run(self, run: str, group: Ints) -> None:
        """Clashes are second peptides, unless the file names no run or a scan has two retention times."""
        if not (self.is_vague or "retention_time_sec" in self.rows.psms):
            return
        if np.count_nonzero(self.rows.repeats_a_spectrum[group]) < FEWEST_LOST:
            return
        witness = self._witness(group)[0]
        if clashes := witness.clashes():
            if witness.has_two_times_per_scan():
                raise self._several_runs(run, group, clashes, "Their retention times differ too.")
            if self.is_vague and not columns.flags(witness.psms, "chimeric").any():
                remedy = "If the search looked for several peptides per spectrum, add --chimeric."
                raise self._several_runs(run, group, clashes, remedy)

    def _several_runs(self, run: str, group: Ints, clashes: int, last_word: str) -> InputError:
        return InputError(
            f"{self._files(group)}: {clashes:,} confident hits have the scan of another confident hit, so "
            f"{run!r} seems to be several runs, which nothing tells apart. Give each run a file of its own, "
            f"or say where the run stands with --id-pattern or --columns. {last_word}"
        )

    def _same_names(self, run: str, group: Ints) -> InputError:
        return InputError(
            f"{self._files(group)}: these files all call their run {run!r}, but their hits show different "
            "runs. Give each file a name of its own, by renaming it or with --file-name."
        )

    def _unmatched_decoys(self, run: str, group: Ints) -> InputError:
        return InputError(
            f"{self._files(group)}: several runs are called {run!r}, and it is not clear to which of them "
            "these decoys belong. Name each run's files alike, as in a.target.txt and a.decoy.txt."
        )

    def _files(self, group: Ints) -> str:
        return ", ".join(self.rows.sources[file].name for file in np.unique(self.rows.file[group])[:5])


def _most_alike(text: str, others: list[str]) -> int | None:
    """The place of the one that shares most of its start and end, if there is one."""
    if text in others:
        return others.index(text)
    shared = [_common_start(text, other) + _common_start(text[::-1], other[::-1]) for other in others]
    return shared.index(max(shared)) if shared.count(max(shared)) == 1 else None


def _common_start(first: str, second: str) -> int:
    pairs = enumerate(zip(first, second, strict=False))
    return next((place for place, (a, b) in pairs if a != b), min(len(first), len(second)))


def _names(run: str, kind: str, texts: list[str]) -> list[str]:
    """The nearest folder that tells them apart goes in front of the name, as in ctrl_fraction1."""
    if kind in ("title", "stem"):
        return texts
    if kind == "label":
        return [text if run in text else f"{text}_{run}" for text in texts]
    folders = [[run_name(part) for part in text.split("/") if part] for text in texts]
    depths = range(1, max(map(len, folders)) + 1)
    choices = [["".join(parts[-depth:][:1]) for parts in folders] for depth in depths]
    choices += [["_".join(parts[-depth:]) for parts in folders] for depth in depths]
    numbered = [str(number) for number in range(1, len(texts) + 1)]
    return [f"{mark}_{run}" for mark in next((c for c in choices if len(set(c)) == len(texts)), numbered)]


def _announce(run: str, names: list[str]) -> None:
    if len(set(names)) < len(names):
        raise InputError(
            f"several runs are called {run!r}, and their origins give no distinct names. Rename the files."
        )
    listed = listing(sorted(names), 8)
    warn(f"The hits under the run name {run!r} are from {len(names)} runs, which are now called {listed}.")
