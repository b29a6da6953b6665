"""Outputs that appear together and whole, or not at all."""

import gzip
import os
import secrets
import shutil
import signal
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Self, TypeAlias, cast

from protsift.core.messages import InputError, UsageError, listing, note, warn
from protsift.core.parallel import on_stop_signals
from protsift.io.source import checksum

Target: TypeAlias = str | os.PathLike[str]


class Outputs:
    """Each file is written beside its place, and moved there when the `with` block ends without error."""

    def __init__(self, inputs: Iterable[Path] = ()) -> None:
        self._inputs = list(inputs)
        self._staged: dict[Path, Path] = {}
        self._written: set[Path] = set()
        self._leftovers: dict[Path, str | None] = {}  # and the checksum that an earlier run recorded
        self._made: list[Path] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        try:
            if failure is None:
                self._commit()
        finally:
            for staged in self._staged.values():
                staged.unlink(missing_ok=True)
            for folder in reversed(self._made):
                with suppress(OSError):  # it stays if it holds anything
                    folder.rmdir()

    def protect(self, path: Path) -> None:
        """Add an input that came to light after the start."""
        self._inputs.append(path)
        for place in self._staged:
            self._refuse_input(place)

    def reserve(self, target: Target) -> Path:
        """Check, before any work is done, that a file can be written here and nothing else will be."""
        place = _place(target)
        if place in self._staged:
            raise UsageError(f"{target} is named for two outputs. Give each a file of its own.")
        self._refuse_input(place)
        with _writing(target):
            if place.is_dir():
                raise InputError(f"{target} is a folder. Name a file to write.")
            if _is_stream(place):
                handle, name = tempfile.mkstemp(prefix="protsift-")
                os.close(handle)
                self._staged[place] = Path(name)
            else:
                self._make(place.parent)
                self._staged[place] = place.with_name(f".{place.name[:60]}.{secrets.token_hex(4)}.part")
                self._staged[place].touch(exist_ok=False)
        return place

    @contextmanager
    def open(self, target: Target) -> Iterator[IO[bytes]]:
        """A stream to write the file to. A name that ends in .gz gets gzip."""
        place = self._reserved(target)
        with _writing(target), self._staged[place].open("wb") as stream:
            if os.fspath(target).endswith(".gz"):
                with gzip.GzipFile("", "wb", 6, stream, mtime=0) as packed:
                    yield cast(IO[bytes], packed)
            else:
                yield stream
        self._written.add(place)

    def checksum(self, target: Target) -> str | None:
        """The SHA-256 of what has been written for this file, or None if nothing has."""
        place = _place(target)
        return checksum(self._staged[place]) if place in self._written else None

    def remove_if_stale(self, path: Path, recorded: str | None) -> None:
        """Say what happens to a file with the name of a result, if this run does not write it.

        It is removed if it still has the checksum that an earlier run `recorded`. Any other stays, with a
        warning. A later call for the same path replaces an earlier one.
        """
        self._leftovers[path] = recorded

    def may_remove(self, path: Path, recorded: str | None) -> bool:
        """Whether a file is as an earlier run wrote it, and is no input now. No run writes a link."""
        if recorded is None or path.is_symlink() or not path.is_file() or self._is_input(path):
            return False
        try:
            return checksum(path) == recorded
        except OSError:
            return False

    def _reserved(self, target: Target) -> Path:
        return _place(target) if _place(target) in self._staged else self.reserve(target)

    def _is_input(self, place: Path) -> bool:
        return place.is_file() and any(path.exists() and place.samefile(path) for path in self._inputs)

    def _refuse_input(self, place: Path) -> None:
        if self._is_input(place):
            raise UsageError(f"{place} is an input, and would be overwritten. Choose another output.")

    def _make(self, folder: Path) -> None:
        if not folder.is_dir():
            self._make(folder.parent)
            folder.mkdir()
            self._made.append(folder)

    def _commit(self) -> None:
        left = [p for p in sorted(self._leftovers) if p.is_file() and _place(p) not in self._written]
        stale = [path for path in left if self.may_remove(path, self._leftovers[path])]
        self._move_into_place([self._reserved(path) for path in stale])
        # This comes after the summary is written, whose bytes must not depend on what the folder held.
        if stale:
            note("outputs", f"Removed what an earlier run wrote and this one does not: {listing(stale, 50)}.")
        for path in left:
            if path not in stale:
                warn(
                    f"{path} is not from this run. It was kept, because it may be your own or may have been "
                    "edited. Move or delete it, so that it is not taken for one of these results."
                )

    def _move_into_place(self, stale: list[Path]) -> None:
        streams = [place for place in self._staged if place in self._written and _is_stream(place)]
        for place in streams:
            with _writing(place), self._staged[place].open("rb") as staged, place.open("ab") as stream:
                shutil.copyfileobj(staged, stream)
        earlier: dict[Path, Path | None] = {}
        with on_stop_signals(signal.SIG_IGN):  # the last renames must finish
            try:
                for place in sorted(self._written.union(stale).difference(streams)):
                    with _writing(place):
                        self._replace(place, earlier)
            except InputError:
                for place, kept in earlier.items():
                    with suppress(OSError):  # it then stays under its hidden name
                        _restore(place, kept)
                raise
            for kept in filter(None, earlier.values()):
                kept.unlink()

    def _replace(self, place: Path, earlier: dict[Path, Path | None]) -> None:
        """The earlier file is kept aside, so that it can come back if a later one cannot be replaced."""
        staged, kept = self._staged[place], None
        if place.is_file():
            shutil.copymode(place, staged)
            kept = staged.with_suffix(".earlier")
            try:
                kept.hardlink_to(place)
            except OSError:  # not every file system has links
                place.replace(kept)
        if place in self._written:
            earlier[place] = kept
            staged.replace(place)
        elif kept:
            earlier[place] = kept
            place.unlink(missing_ok=True)


def _restore(place: Path, kept: Path | None) -> None:
    if kept and not (place.exists() and place.samefile(kept)):
        kept.replace(place)
    else:
        (kept or place).unlink(missing_ok=True)


def _place(target: Target) -> Path:
    path = Path(target).absolute()
    return path if _is_stream(path) else Path(os.path.realpath(path))


def _is_stream(path: Path) -> bool:
    """A pipe or a device is written to, never replaced. So is whatever standard output leads to."""
    return str(path) in ("/dev/stdout", "/dev/stderr") or path.is_fifo() or path.is_char_device()


@contextmanager
def _writing(target: Target) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{target}: cannot be written: {error.strerror}. Check the folder, its permissions and its "
            "free space."
        ) from None
