"""Settle which hits are from one run, and keep the first rank of each spectrum.

Two samples can have one run's name. Their scans would then compete, and half of the PSMs would vanish. So one
engine's hits under one name are compared wherever their origins differ. The hits decide whether they are one
run; where they show nothing, the kind of origin does. If they show several runs that no origin tells apart,
the import stops. The other way round, a separate search of decoys gets the run name of its targets.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from os.path import commonprefix
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Ints
from protsift.core.messages import InputError, listing, note, warn
from protsift.core.names import path_parts, run_name
from protsift.io.search.convert import FORMER_RANK, PATH, POSSIBLE_RUN, RANK, TITLED_RUN
from protsift.io.source import Source
from protsift.psms import columns
from protsift.psms.scores import high_confidence_hits
from protsift.psms.tags import Tags

FILE, NAMELESS, OURS = "\0file", "\0nameless", "\0ours"  # columns that `read_psms` adds

_PLACEHOLDER = re.compile(r"analysis|file_\d+|ms_run\[\d+\]|NA")  # for a run whose name is not known
_RANK_FILE = re.compile(r"[._-]rank\d+")  # MSFragger writes a file for each rank
_FEWEST_CASES = 10  # spectra that show anything
_FEWEST_CLASHES = _FEWEST_PER_STEM = 5
_CLASHING = 0.2  # of the spectra that are compared; two searches of one run differ on far fewer
_LEAST_OVERLAP = 0.05  # of the shared spectra with a high-confidence hit; searches of two databases have less
_BEST_SHARE = 0.25  # of the hits, which count as high-confidence ones where nothing else says which are
_TOLERANCES = {"retention_time_sec": 0.011, "observed_mz": 0.02, "intensity": 1e-6}


def settled(
    psms: pd.DataFrame, hidden: pd.DataFrame, sources: Sequence[Source], tags: Tags
) -> tuple[pd.DataFrame, Bools]:
    """The typed `psms` with their true runs, and which rows to keep. `hidden` has their further columns."""
    cells, labels = arrays.encode(psms["proteins"])
    rows = _Rows(psms, hidden, sources, columns.flags(psms, "is_decoy") | tags.only_decoys(labels)[cells])
    for step in (_separated_runs, _with_decoys_joined):
        if not (runs := step(rows)).equals(rows.psms["run"].array):
            rows = replace(rows, psms=rows.psms.assign(run=runs))
    return rows.psms, _first_ranked(rows)


def fallback_run(source: Source) -> str:
    """The file's own name, less the word that tells a run's target and decoy files apart."""
    return _without_kind(run_name(source.label)) or "run"


def _without_kind(name: str) -> str:
    return re.sub(r"(?i)(^|[._-])(target|decoy)s?(?=$|[._-])", "", name).strip("._-")


@dataclass(frozen=True)
class _Rows:
    psms: pd.DataFrame
    hidden: pd.DataFrame
    sources: Sequence[Source]
    is_decoy: Bools  # by the row alone. Its peptide may still turn out to be in a target

    @cached_property
    def is_first(self) -> Bools:
        """Whether nothing says that the row is of lower rank."""
        ranks = [columns.integers(self.hidden, name, 1) for name in (RANK, FORMER_RANK)]
        return np.asarray(np.maximum(*ranks) <= 1)

    @cached_property
    def repeats_a_spectrum(self) -> Bools:
        """Whether the row is one of several first-ranked targets of its spectrum, in a file from a search."""
        is_counted = self.is_first & ~self.is_decoy & ~columns.flags(self.hidden, OURS)
        if not is_counted.any():
            return is_counted
        spectrum = columns.spectrum_ids(self.psms)
        return np.asarray(is_counted & (np.bincount(spectrum, is_counted) > 1)[spectrum])

    def comparison(self, rows: Ints) -> "_Comparison":
        first = rows[self.is_first[rows]]
        return _Comparison(self.psms.take(first), self.is_decoy[first])

    def error(self, rows: Ints, problem: str) -> InputError:
        files = np.unique(self.hidden[FILE].take(rows))[:5]
        return InputError(f"{', '.join(self.sources[file].name for file in files)}: {problem}.")


def _first_ranked(rows: _Rows) -> Bools:
    """The rows to keep. It warns if many of the others have high confidence.

    A rank from before a rescoring only decides among the rows that are there: the rescorer may have kept
    the second hit and dropped the first.
    """
    psms, keep = rows.psms, np.ones(len(rows.psms), dtype=bool)
    for name in (RANK, FORMER_RANK):
        rank = columns.integers(rows.hidden, name, 1)
        if (rank != 1).any():
            query = arrays.group_ids(columns.spectrum_ids(psms), columns.integers(psms, "charge", 0))
            keep &= -rank == arrays.group_max(query, -rank.astype(float))[query]
            keep &= (rank <= 1) | (name == FORMER_RANK)
    keep |= columns.flags(psms, "chimeric")
    if np.count_nonzero(~keep) >= _FEWEST_CASES:
        from protsift.fdr.competition import lost_second_peptides  # seldom needed

        is_confident = high_confidence_hits(psms, rows.is_decoy, keep)
        if lost := lost_second_peptides(psms, is_confident, rows.is_decoy, ~keep):
            warn(
                f"At least {lost:,} hits of lower rank score as well as the high-confidence first ones, and "
                "are dropped. If the search looked for several peptides per spectrum, add --chimeric."
            )
    return keep


def _with_decoys_joined(rows: _Rows) -> "pd.Categorical[str]":
    """The column `run`. A run of nothing but decoys joins the one run of targets with its name or scans."""
    codes, labels = arrays.encode(rows.psms["run"])
    codes, engine = codes.astype(np.int32), arrays.encode(rows.psms["engine"])[0]
    search = arrays.group_ids(engine, codes)
    decoy_share = arrays.group_mean(search, rows.is_decoy.astype(float))
    if (decoy_share == 1).any():
        parts, scan = list(arrays.split_by(search)), columns.integers(rows.psms, "scan", -1)
        names = [labels[codes[part[0]]].as_py() for part in parts]
        of_targets = np.flatnonzero(decoy_share < 0.1)  # a few of its hits may be in decoys only
        for alone in np.flatnonzero(decoy_share == 1):
            own = parts[alone]
            others = [n for n in of_targets if engine[parts[n][0]] == engine[own[0]]]
            found = [n for n in others if _without_kind(names[n]) == _without_kind(names[alone])]
            if len(found := found or [n for n in others if _share_scans(scan[own], scan[parts[n]])]) == 1:
                message = f"The run {names[alone]!r} has only decoys, and is taken as the decoy search of "
                note("import", f"{message}{names[found[0]]!r}.")
                codes[own] = codes[parts[found[0]][0]]
    return arrays.categorical(codes, labels)


def _share_scans(first: Ints, second: Ints) -> bool:
    shared, either = (np.count_nonzero(join(first, second) >= 0) for join in (np.intersect1d, np.union1d))
    return bool(shared >= _FEWEST_CASES and shared > (1 - _CLASHING) * either)


# Runs that have one name


class _Origin(NamedTuple):
    kind: str  # the raw file's path, a title, the stem of an id, or the result's folder, label or file
    codes: Ints  # per row
    texts: list[str]  # per code


def _separated_runs(rows: _Rows) -> "pd.Categorical[str]":
    """The column `run`, in which no two samples have one name."""
    codes, labels = arrays.encode(rows.psms["run"])
    codes, names = codes.astype(np.int32), labels.to_pylist()
    origins = [origin for origin in _origins(rows) if len(origin.texts) > 1]
    is_nameless = columns.flags(rows.hidden, NAMELESS)
    for group in arrays.split_by(arrays.group_ids(arrays.encode(rows.psms["engine"])[0], codes)):
        run = names[codes[group[0]]]
        is_vague = bool(_PLACEHOLDER.fullmatch(run) or is_nameless[group].all())
        if len(parts := list(_split(rows, run, group, origins, is_vague))) == 1:
            continue
        if len(new := sorted({name for name, _ in parts})) < len(parts):
            raise rows.error(group, f"the runs called {run!r} can get no distinct names. Rename the files")
        found = f"The hits under the run name {run!r} are from {len(new)} runs"
        warn(f"{found}, which are now called {listing(new, 8)}.")
        for name, part in parts:
            codes[part] = len(names)
            names.append(name)
    return arrays.categorical(codes, arrays.strings(names))


def _origins(rows: _Rows) -> Iterator[_Origin]:
    """In the order in which they are tried."""

    def distinct(kind: str, codes: Ints, texts: list[str]) -> _Origin:
        recoded, labels = arrays.factorize(arrays.strings(texts))
        return _Origin(kind, recoded[codes], labels.to_pylist())

    for kind, column in (("path", PATH), ("title", TITLED_RUN), ("stem", POSSIBLE_RUN)):
        if column in rows.hidden:
            codes, labels = arrays.encode(rows.hidden[column])
            texts = ["/".join(path_parts(one)[:-1]) if kind == "path" else one for one in labels.to_pylist()]
            yield distinct(kind, codes, texts)
    file, sources = columns.integers(rows.hidden, FILE, 0), rows.sources
    # The folder means nothing if a workflow engine has renamed the file, or if it came through a pipe.
    folders = [s.path.absolute().parent.as_posix() if Path(s.name) == s.path else "" for s in sources]
    yield distinct("folder", file, folders)
    yield distinct("label", file, [_RANK_FILE.sub("", fallback_run(source)) for source in sources])
    yield _Origin("file", file, [source.name for source in sources])


def _split(
    rows: _Rows, run: str, group: Ints, origins: Sequence[_Origin], is_vague: bool
) -> Iterator[tuple[str, Ints]]:
    """The name and rows of each run in the `group`. A vague name is a placeholder or a file's."""
    for place, origin in enumerate(origins):
        codes = origin.codes[group]
        with_targets = np.unique(codes[~rows.is_decoy[group]]) if np.ptp(codes) else ()
        texts = [origin.texts[code] for code in with_targets]
        if len(texts) < 2 or not _are_apart(rows, group, origin, texts, is_vague):
            continue
        if origin.kind == "file":
            problem = f"these files all call their run {run!r}, but their hits show different runs"
            raise rows.error(group, f"{problem}. Give each a name of its own: rename it, or use --file-name")
        if origin.kind == "title":  # there, a run of nothing but decoys is a run too
            texts = [origin.texts[code] for code in np.unique(codes)]
        goes_with = np.zeros(len(origin.texts), dtype=np.int64)
        for code in np.unique(codes):  # a separate decoy search goes with the targets of the nearest origin
            if (nearest := _most_alike(origin.texts[code], texts)) is None:
                problem = f"several runs are called {run!r}, and it is not clear to which these decoys belong"
                remedy = "Name each run's files alike, as in a.target.txt and a.decoy.txt"
                raise rows.error(group[codes == code], f"{problem}. {remedy}")
            goes_with[code] = nearest
        names = _names(run, origin.kind, texts)
        for name, part in zip(names, arrays.split_by(goes_with[codes]), strict=True):
            yield from _split(rows, name, group[part], origins[place + 1 :], is_vague)
        return
    _require_one_run(rows, run, group, is_vague)
    yield run, group


def _are_apart(rows: _Rows, group: Ints, origin: _Origin, texts: list[str], is_vague: bool) -> bool:
    if not all(texts) or (origin.kind == "stem" and len(texts) * _FEWEST_PER_STEM > len(group)):
        return False
    if origin.kind == "file" and len({_RANK_FILE.sub("", text) for text in texts}) < len(set(texts)):
        return False
    codes = origin.codes[group[rows.is_first[group]]]
    may_be_ranks = origin.kind in ("label", "file") and not is_vague
    one_run = rows.comparison(group).one_run(codes, may_be_ranks) if len(codes) else None
    if one_run is None:
        return origin.kind in ("path", "title") or (is_vague and origin.kind in ("folder", "label"))
    return not one_run


def _require_one_run(rows: _Rows, run: str, group: Ints, is_vague: bool) -> None:
    """Clashes are second peptides, unless the file names no run or a scan has two retention times."""
    can_show = is_vague or "retention_time_sec" in rows.psms
    if not can_show or np.count_nonzero(rows.repeats_a_spectrum[group]) < _FEWEST_CASES:
        return
    hits = rows.comparison(group)
    if not (clashes := hits.clashes()):
        return
    problem = (
        f"{clashes:,} high-confidence hits have the scan of another such hit, so {run!r} seems to be several "
        "runs, which nothing tells apart. Give each run a file of its own, or say where the run stands with "
        "--id-pattern or --columns"
    )
    if hits.has_two_times_per_scan():
        raise rows.error(group, f"{problem}. Their retention times differ too")
    if is_vague and not columns.flags(hits.psms, "chimeric").any():
        raise rows.error(group, f"{problem}. If spectra were searched for several peptides, add --chimeric")


def _most_alike(text: str, others: list[str]) -> int | None:
    """The place of the one that shares most of its start and end, if there is one."""
    if text in others:
        return others.index(text)
    pairs = (([text, other], [text[::-1], other[::-1]]) for other in others)
    shared = [sum(len(commonprefix(pair)) for pair in both) for both in pairs]  # noqa: RUF071
    return shared.index(max(shared)) if shared.count(max(shared)) == 1 else None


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


@dataclass(frozen=True)
class _Comparison:
    """One engine's first-ranked hits under one run's name. An `origin` is a code for each of them."""

    psms: pd.DataFrame
    is_decoy: Bools

    def one_run(self, origin: Ints, may_be_ranks: bool) -> bool | None:
        """None where the hits do not show it. Files of a chimeric search's ranks clash, yet are one run."""
        shared, clashing = self._identified_by_several(origin)
        if shared and clashing <= _CLASHING * shared:
            return True
        if not self._has_spectrum.any():
            return self._measured_alike(origin, "intensity")
        if (same_times := self._measured_alike(origin, "retention_time_sec")) is not None:
            return same_times
        if self._measured_alike(origin, "observed_mz"):
            return True
        is_contested = _distinct_per(self._place, origin)[self._place] > 1
        contested = len(np.unique(self._place[self._is_compared & is_contested]))
        if clashing < max(_FEWEST_CLASHES, _LEAST_OVERLAP * contested):
            return None
        return may_be_ranks and self._has_only_further_hits(origin)

    def _has_only_further_hits(self, origin: Ints) -> bool:
        """Whether one origin has all the spectra, and each other clearly fewer, like files of later ranks."""
        *others, most = np.sort(_distinct_per(origin, self._place))
        return bool(most == len(np.unique(self._place)) and max(others, default=0) <= (1 - _CLASHING) * most)

    def has_two_times_per_scan(self) -> bool:
        """Not for filtered results, in which the time may be a feature's and not the scan's."""
        if columns.flags(self.psms, "prefiltered").any():
            return False
        return self._measured_alike(columns.peptide_codes(self.psms)[0], "retention_time_sec") is False

    def clashes(self) -> int:
        """How many high-confidence targets share their spectrum with another one. 0 unless that is usual."""
        confident = self.psms[self._is_confident & self._is_compared]
        spectrum = columns.spectrum_ids(confident)
        order = np.lexsort((-columns.numbers(confident, "score"), spectrum))
        is_second = np.empty(len(confident), dtype=bool)
        is_second[order] = ~arrays.run_starts(spectrum[order])
        if len(np.unique(spectrum[is_second])) < _FEWEST_CASES:  # a mass fingerprint is one spectrum
            return 0
        from protsift.fdr.competition import lost_second_peptides  # seldom needed

        everyone = np.ones(len(confident), dtype=bool)
        second = lost_second_peptides(confident, everyone, ~everyone, is_second)
        return second if second >= _CLASHING / 2 * len(confident) else 0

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
    def _is_compared(self) -> Bools:
        """Where nothing tells the chance of error, the best scores serve to compare two origins."""
        is_good, score = self._is_confident, columns.numbers(self.psms, "score")
        if not is_good.any() and not self.is_decoy.any() and not np.isnan(score).all():
            is_good = score >= np.nanquantile(score, 1 - _BEST_SHARE, method="lower")
        return is_good & ~self.is_decoy & self._has_spectrum

    def _identified_by_several(self, origin: Ints) -> tuple[int, int]:
        """How many spectra several origins identify with high confidence, and on how many they differ."""
        place, origin = self._place[self._is_compared], origin[self._is_compared]
        if not len(place):
            return 0, 0
        hit = arrays.group_ids(place, columns.peptide_codes(self.psms)[0][self._is_compared])
        origins, finders = _distinct_per(place, origin), _distinct_per(hit, origin)
        is_agreed = np.bincount(place, finders[hit] == origins[place]) > 0
        return int((origins > 1).sum()), int(((origins > 1) & ~is_agreed).sum())

    def _measured_alike(self, origin: Ints, column: str) -> bool | None:
        """Whether the origins give one value for one place. A column that hardly varies shows nothing."""
        values = columns.numbers(self.psms, column)
        rows = np.flatnonzero(values > 0)
        if len(rows) < _FEWEST_CASES:
            return None
        rows = rows[np.unique(arrays.group_ids(self._place[rows], origin[rows]), return_index=True)[1]]
        place, values = self._place[rows], values[rows]
        is_shared = np.bincount(place) > 1
        highest, lowest = (sign * arrays.group_max(place, sign * values)[is_shared] for sign in (1, -1))
        if len(np.unique(highest)) < max(_FEWEST_CASES, len(highest) / 10):
            return None
        return bool(np.mean(highest - lowest > _TOLERANCES[column]) <= _CLASHING)


def _distinct_per(group: Ints, values: Ints) -> Ints:
    return np.bincount(group[np.unique(arrays.group_ids(group, values), return_index=True)[1]])
