"""Find the search results in a folder, among the spectra, databases, settings and logs that lie there too.

Programs write one search in several forms. Reading two of them would count its spectra twice, so one form is
taken: the one that the manual recommends, where that is clear.
"""

import os
from collections.abc import Collection, Iterator
from pathlib import Path

from protsift.core.errors import InputError, listing
from protsift.core.messages import note, silenced, warn
from protsift.io.search import formats
from protsift.io.search.hits import Settings
from protsift.io.source import Source

# Where a folder has the first of these, the others are further forms of the same search.
_BEFORE_OTHERS = (
    (
        formats.fragpipe.PSMS,
        (
            formats.fragpipe.PEPTIDES,
            formats.pepxml.FORMAT,
            formats.percolator.PIN,
            formats.fragpipe.MSFRAGGER,
        ),
    ),
    (formats.maxquant.EVIDENCE, (formats.maxquant.MSMS, formats.maxquant.PEPTIDES)),
    (formats.maxquant.MSMS, (formats.maxquant.PEPTIDES,)),
    (formats.metamorpheus.FORMAT, (formats.percolator.PIN,)),
    (formats.sage.RESULTS, (formats.percolator.PIN,)),
)
_INSTRUMENT_FOLDERS = (".d", ".raw")


def results_in(
    folder: Path, *, for_intensities: bool = False, apart_from: Collection[Path] = ()
) -> list[Path]:
    """The files of one format, from the folder or else from its nearest subfolders that have any.

    `apart_from` are files and folders that are outputs, or that another option names.
    """
    files = list(_files(folder, {path.resolve() for path in apart_from}))
    found, unreadable = {}, []
    for path in files:
        with silenced():
            source = _readable(path)
            if source is None:
                unreadable.append(path)
            elif kind := _format(source):
                found[path] = kind
    wanted = _wanted_formats(set(found.values()), for_intensities)
    results = [path for path, kind in found.items() if kind in wanted]
    if not results:
        raise InputError(
            f"{folder}: this folder has no search results of a known format. Name the files, or give a "
            f'pattern such as "{folder / "*.tsv"}". The manual\'s page Formats lists the files that are read.'
        )
    depth = min(len(path.parts) for path in results)
    taken = [path for path in results if len(path.parts) == depth]
    _require_one_form(folder, {path: found[path] for path in taken})

    # A file that is empty or damaged may be a run that failed. It is taken, so that reading it says why not.
    like_taken = {(len(path.parts), _ending(path)) for path in taken}
    taken += [path for path in unreadable if (len(path.parts), _ending(path)) in like_taken]
    _tell(folder, found[taken[0]], taken, files, [path for path in results if path not in taken])
    return sorted(taken)


def _files(folder: Path, apart_from: set[Path]) -> Iterator[Path]:
    """Without hidden files, Excel's locks, the first pass of DIA-NN and the results of an earlier `run`."""

    def is_wanted(path: Path) -> bool:
        is_aside = path.name.startswith((".", "~$")) or "-first-pass" in path.name
        return not is_aside and path.resolve() not in apart_from

    def is_to_enter(path: Path) -> bool:
        is_ours = (path / "summary.json").is_file() and (path / "psms.tsv").is_file()
        is_new = path.resolve() not in seen  # links may lead in a circle
        return is_wanted(path) and is_new and not is_ours and path.suffix.lower() not in _INSTRUMENT_FOLDERS

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}. Check its permissions.")

    seen: set[Path] = set()
    for place, subfolders, names in os.walk(folder, onerror=refuse, followlinks=True):
        seen.add(Path(place).resolve())
        subfolders[:] = [name for name in sorted(subfolders) if is_to_enter(Path(place, name))]
        paths = (Path(place, name) for name in sorted(names))
        yield from (path for path in paths if is_wanted(path) and not path.is_fifo())


def _readable(path: Path) -> Source | None:
    """None for a file that is empty, damaged or no text."""
    try:
        source = Source(path)
        return None if source.is_empty else source
    except InputError:
        return None


def _format(source: Source) -> str | None:
    try:
        return formats.detect(source, Settings()).name
    except InputError:
        return None


def _wanted_formats(present: set[str], for_intensities: bool) -> set[str]:
    sage = (
        (formats.sage.LFQ, (formats.sage.RESULTS,))
        if for_intensities
        else (formats.sage.RESULTS, (formats.sage.LFQ,))
    )
    others = {
        other.name for first, further in (*_BEFORE_OTHERS, sage) if first.name in present for other in further
    }
    # Many a table has a column of peptides, so such tables count only where there is nothing else.
    return present - others - {formats.generic.FORMAT.name} or present


def _require_one_form(folder: Path, formats_of: dict[Path, str]) -> None:
    forms: dict[tuple[str, bool], Path] = {}
    for path, kind in formats_of.items():
        forms.setdefault((kind, _ending(path) == ".parquet"), path)
    if len(forms) > 1:
        examples = [f"{path.relative_to(folder)} ({kind})" for (kind, _), path in forms.items()]
        first = next(iter(forms.values()))
        pattern = first.with_name("*" + _ending(first) + ".gz" * (first.suffix == ".gz"))
        raise InputError(
            f"{folder}: this folder has results in several forms, such as {listing(examples)}. They may be "
            f'of one search. Name the files that you want, or give a pattern such as "{pattern}".'
        )


def _ending(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def _tell(folder: Path, kind: str, taken: list[Path], files: list[Path], deeper: list[Path]) -> None:
    def names(paths: list[Path]) -> str:
        return listing((path.relative_to(folder).as_posix() for path in paths), 10)

    others = sorted(set(files).difference(taken, deeper))
    left_out = f" Left out: {names(others)}." if others else ""
    note("folders", f"{folder}: taking {len(taken):,} of its files ({kind}).{left_out}")
    if deeper:
        warn(f"Results in deeper folders are left out: {names(deeper)}. To add them, name them too.")
