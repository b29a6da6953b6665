"""One function for each kind of option. Its return type is what the tool finds in `options`.

Each takes a label of a few words for a form, and the help. A list is empty where the option is not given.
`.as_required()` makes an option one that must be given.
"""

from typing import TYPE_CHECKING, TypeVar, Unpack

from protsift.cli.option import Details, Option

if TYPE_CHECKING:
    from protsift.io.files.source import Source

# The type of a default: None makes the value optional.
Text = TypeVar("Text", bound=str | None)
Whole = TypeVar("Whole", bound=int | None)
Number = TypeVar("Number", bound=float | None)


def input_file(label: str, help: str, **details: Unpack[Details]) -> "Option[Source | None]":
    return Option("input", label, help, **details)


def input_files(label: str, help: str, **details: Unpack[Details]) -> "Option[list[Source]]":
    """As in `--psms a b`."""
    return Option("input", label, help, values="+", **details)


def repeated_input_file(label: str, help: str, **details: Unpack[Details]) -> "Option[list[Source]]":
    """As in `--source a --source b`."""
    return Option("input", label, help, repeat=True, **details)


def repeated_input_files(label: str, help: str, **details: Unpack[Details]) -> "Option[list[list[Source]]]":
    """As in `--tier a b --tier c`."""
    return Option("input", label, help, values="+", repeat=True, **details)


def output_file(label: str, help: str, **details: Unpack[Details]) -> Option[str | None]:
    return Option("output", label, help, **details)


def output_folder(label: str, help: str) -> Option[str]:
    """The Tool's `files` say what may be written into it."""
    return Option("folder", label, help, required=True)


def flag(label: str, help: str, **details: Unpack[Details]) -> Option[bool]:
    return Option("flag", label, help, **details)


def choice(
    label: str, help: str, *, choices: tuple[str, ...], default: Text, **details: Unpack[Details]
) -> Option[str | Text]:
    return Option("choice", label, help, choices=choices, default=default, **details)


def integer(label: str, help: str, *, default: Whole, **details: Unpack[Details]) -> Option[int | Whole]:
    return Option("integer", label, help, default=default, **details)


def number(label: str, help: str, *, default: Number, **details: Unpack[Details]) -> Option[float | Number]:
    """With `most=1` it is a rate or a share, and `1%` may be written for 0.01."""
    return Option("number", label, help, default=default, **details)


def text(label: str, help: str, *, default: Text, **details: Unpack[Details]) -> Option[str | Text]:
    return Option("text", label, help, default=default, **details)


def texts(label: str, help: str, **details: Unpack[Details]) -> Option[list[str]]:
    """As in `--by run charge`."""
    return Option("text", label, help, values="+", **details)


def repeated_text(label: str, help: str, **details: Unpack[Details]) -> Option[list[str]]:
    """As in `--file-name a --file-name b`."""
    return Option("text", label, help, repeat=True, **details)


def repeated_pair(label: str, help: str, **details: Unpack[Details]) -> Option[list[list[str]]]:
    """As in `--contrast a b --contrast a c`."""
    return Option("text", label, help, values=2, repeat=True, **details)
