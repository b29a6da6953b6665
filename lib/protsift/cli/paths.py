"""The files that the words of an input option stand for: a name, a pattern, or a folder of results.

The shells of Windows expand neither patterns nor ~, and no shell does so inside quotes.
"""

import glob
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from protsift.cli.option import Option
from protsift.core.errors import InputError, UsageError, listing


def expanded(declared: Sequence[Option[Any]], parsed: Mapping[str, Any]) -> dict[str, Any]:
    """The options' values, with each input as the names of its files."""
    values = dict(parsed)
    given = [option for option in declared if parsed[option.name]]
    for option in given:
        if option.kind == "input":
            values[option.name] = _with_patterns(option, parsed[option.name])
        elif option.kind in ("output", "folder"):
            values[option.name] = _from_home(parsed[option.name])

    outputs = [values[option.name] for option in given if option.kind in ("output", "folder")]
    for option in given:
        if option.folder_of and any(map(os.path.isdir, values[option.name])):
            rivals = [other for other in given if other.folder_of == option.folder_of and other is not option]
            named = [*outputs, *(name for other in rivals for name in values[other.name])]
            values[option.name] = _with_folders(option, values[option.name], [Path(name) for name in named])
    return values


def _with_patterns(option: Option[Any], value: Any) -> Any:
    if isinstance(value, str):
        first, *others = found = _matches(value)
        if others:
            raise UsageError(f"{option.flag} takes one file, but {value} matches {listing(found)}.")
        return first
    if option.values == "+" and isinstance(value[0], str):
        return [name for word in value for name in _matches(word)]
    return [_with_patterns(option, item) for item in value]


def _matches(word: str) -> list[str]:
    """In order of name, as a shell gives them. A file that really has such a name is no pattern."""
    word = _from_home(word)
    if os.path.lexists(word) or not set(word) & set("*?["):
        return [word]
    for pattern in (word.replace("[", "[[]"), word):  # brackets are more often part of a folder's name
        if found := glob.glob(pattern, recursive=True):
            return sorted(found)
    if set(word) & set("*?"):
        raise InputError(f"{word}: no file matches this pattern. Check the path.")
    return [word]


def _from_home(word: str) -> str:
    return word if os.path.lexists(word) else os.path.expanduser(word)


def _with_folders(option: Option[Any], words: Sequence[str], apart_from: Sequence[Path]) -> list[str]:
    from protsift.io.search.folders import results_in  # only now, since it brings pandas

    def files(word: str) -> Sequence[str | Path]:
        if not os.path.isdir(word):
            return [word]
        for_intensities = option.folder_of == "intensities"
        return results_in(Path(word), for_intensities=for_intensities, apart_from=apart_from)

    return [str(file) for word in words for file in files(word)]
