"""The command line: argparse, set up from the declared options, with errors in plain words.

An input may be a name, a pattern or a folder of results. Patterns and ~ are expanded here, since the shells
of Windows do not, and no shell does so inside quotes.
"""

import argparse
import difflib
import glob
import math
import os
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

import protsift
from protsift.cli import knime
from protsift.cli.declare import Option
from protsift.core import NotGiven
from protsift.core.messages import InputError, UsageError, listing


class Parser(argparse.ArgumentParser):
    """It raises UsageError, where argparse would exit."""

    def __init__(self, command: str, options: Sequence[Option[Any]], description: str, example: str) -> None:
        needed = [option.usage for option in options if option.required]
        super().__init__(
            prog=command,
            usage=" ".join([command, *needed, "[options]"]),
            description=description,
            epilog=f"example:\n  {command} {example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # or a new option could break a script that shortens an old one
        )
        self.warnings: dict[str, str] = {}  # by option, on values that are obeyed but may be mistakes
        advanced = self.add_argument_group("advanced options")
        for option in options:
            settings = _settings(option)
            if option.is_error_rate:
                settings["type"] = partial(self._error_rate, option)
            (advanced if option.advanced else self).add_argument(option.flag, **settings)
            if option.also_spelled:
                hidden: dict[str, Any] = {"dest": option.name, "help": argparse.SUPPRESS}
                self.add_argument(option.also_spelled, **settings | hidden)
        self.add_argument("--version", action="version", version=f"protsift {protsift.__version__}")
        self._options = options
        self._flags = ["--help", "--version", *(option.flag for option in options)]
        self._other_spellings = ["-h", *(option.also_spelled for option in options)]

    def _error_rate(self, option: Option[Any], text: str) -> float:
        value = _number(option, text)
        self.warnings.pop(option.name, None)  # of a flag that is given twice, the last value counts
        if value == 1 and "%" not in text:
            self.warnings[option.name] = (
                f"{option.flag} 1 means 100%, so everything passes. For 1%, write 0.01 or 1%. If you do "
                "want everything, write 100%."
            )
        return value

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}.")

    def values(self, words: Sequence[str]) -> dict[str, Any]:
        """Each option's value by name. A mistyped flag is named first, since it may be why one is missing."""
        if words and words[0] == knime.MARKER:
            words = knime.ordinary_words(words[1:], self._options)
        try:
            return vars(self.parse_args(words))
        except UsageError:
            typed = [word.partition("=")[0] for word in words if re.match(r"--?[A-Za-z][\w-]*(=|$)", word)]
            unknown = [flag for flag in typed if flag not in self._flags + self._other_spellings]
            if not unknown:
                raise
        raise UsageError(f"there is no option {unknown[0]}.{suggestion(unknown[0], self._flags)}")


def suggestion(typed: str, known: Sequence[str]) -> str:
    """A sentence that offers the known names that are like the one typed, or nothing."""
    by_word = {name.lstrip("-"): name for name in known}
    word = typed.lstrip("-").lower().replace("_", "-")
    begun = [other for other in by_word if other.startswith(word)]
    alike = [word] if word in by_word else begun[:3] or difflib.get_close_matches(word, by_word, 1)
    return f" Did you mean {' or '.join(by_word[other] for other in alike)}?" if alike else ""


def _settings(option: Option[Any]) -> dict[str, Any]:
    text = option.help + ("" if option.default is None else f" Default: {option.default}.")
    if option.writes_a_table:
        text += " It is Parquet if its name ends in .parquet."
    if option.is_fraction:
        text += " A percentage with its % sign works too."
    if option.values == 2:
        text += """ Write a name that starts with a dash behind an apostrophe: "'-Dox"."""
    settings: dict[str, Any] = {"help": text.replace("%", "%%")}
    if option.kind == "flag":
        return settings | {"action": "store_true"}
    if option.values != 1:
        settings |= {"nargs": option.values, "action": "extend"}
    if option.repeat:
        settings["action"] = "append"
    return settings | {
        "type": partial(_number if option.kind in ("integer", "number") else _word, option),
        "default": NotGiven(option.default) if option.default_gives_way else option.default,
        "required": option.required,
        "choices": option.choices or None,
        "metavar": option.value_name,
    }


def _word(option: Option[Any], text: str) -> str:
    if not text:
        raise argparse.ArgumentTypeError("the value is empty")
    if option.values == 2 and re.fullmatch(r"--[a-z-]+(=.*)?", text):  # newer Pythons take a flag for a value
        raise argparse.ArgumentTypeError("expected 2 arguments")
    # argparse takes a word with a leading dash for a flag. So, as in our tables, an apostrophe guards it.
    return re.sub("^'(?='*-)", "", text) if option.kind == "text" else text


def _number(option: Option[Any], text: str) -> float:
    is_percentage = option.is_fraction and text.rstrip().endswith("%")
    digits = text.rstrip().removesuffix("%") if is_percentage else text
    try:
        value = int(digits) if option.kind == "integer" else float(digits)
    except ValueError:
        value = math.nan
    if not -math.inf < value < math.inf:
        wanted = "a whole number" if option.kind == "integer" else "a number"
        raise argparse.ArgumentTypeError(f"{text!r} is not {wanted}")
    if is_percentage:
        value = _from_percent(value)
    if option.is_fraction and value > 1:
        problem = f"must be at most 1, which is 100%, not {text}"
        if value <= 100 and not is_percentage:
            problem += f". For {value:.15g}%, write {_from_percent(value)} or {value:.15g}%"
        raise argparse.ArgumentTypeError(problem)
    if option.least is not None and value < option.least:
        raise argparse.ArgumentTypeError(f"must be at least {option.least:g}, not {text}")
    if option.above is not None and value <= option.above:
        raise argparse.ArgumentTypeError(f"must be above {option.above:g}, not {text}")
    if option.most is not None and value > option.most:
        raise argparse.ArgumentTypeError(f"must be at most {option.most:g}, not {text}")
    return value


def _from_percent(percent: float) -> float:
    """Move the decimal point. Dividing would not do: 0.7 / 100 is not the float 0.007."""
    return float(Decimal(repr(percent)).scaleb(-2))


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
    from protsift.io.search.formats import results_in  # only now, since it brings pandas

    def files(word: str) -> Sequence[str | Path]:
        if not os.path.isdir(word):
            return [word]
        for_intensities = option.folder_of == "intensities"
        return results_in(Path(word), for_intensities=for_intensities, apart_from=apart_from)

    return [str(file) for word in words for file in files(word)]
