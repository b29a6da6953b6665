"""Give two samples that have one run's name each a name of its own, or stop.

Their scans would otherwise compete, and half of the PSMs would vanish. The rows of one engine and run name
are split by each sign of origin in turn. Their hits decide (same_run.py); where they show nothing, the
sign's own weight does.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Ints
from protsift.core.account import warn
from protsift.core.errors import InputError, listing
from protsift.io.search import hits
from protsift.io.search.origins import Origins, fallback_run, folder_of
from protsift.io.search.same_run import Witness
from protsift.psms import chimeras, columns
from protsift.psms.runs import path_parts, run_name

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
        if np.count_nonzero(self.rows.repeats_a_spectrum[group]) < chimeras.FEWEST_LOST:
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
