"""A tool's options, declared once for the command line, the manual and the workflow engines.

There is a function for each kind of option, whose return type is what the tool finds in `options`. Each takes
a label of a few words for a form, and the help. A list is empty where the option is not given.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Generic, Literal, Self, TypedDict, TypeVar, Unpack, cast, overload

from protsift.core.messages import UsageError

if TYPE_CHECKING:
    from protsift.io.source import Source

Kind = Literal["input", "output", "folder", "text", "integer", "number", "flag", "choice"]
Value_co = TypeVar("Value_co", covariant=True)
Given = TypeVar("Given")
_METAVARS = {
    "input": "FILE",
    "output": "FILE",
    "folder": "DIR",
    "text": "TEXT",
    "integer": "N",
    "number": "X",
}


class Details(TypedDict, total=False):
    """The keywords that any declaration takes. They are fields of Option, which explains them."""

    advanced: bool
    also_spelled: str
    metavar: str | tuple[str, ...]
    least: float
    most: float
    above: float
    is_error_rate: bool
    default_gives_way: bool
    formats: tuple[str, ...]
    on_server: Literal["offered", "hidden", "always"]
    folder_of: Literal["psms", "intensities"]
    named_by: str
    names_of: tuple[str, ...]
    only_with: tuple[str, str]
    format_by: str


@dataclass(frozen=True)
class Option(Generic[Value_co]):
    """The functions of `declare` make these. `Option[float]` is one whose value is a float."""

    kind: Kind
    label: str  # a few words for a form
    help: str
    name: str = ""  # that of its attribute in a ToolOptions class, which fills it in
    default: Any = None
    required: bool = False
    choices: tuple[str, ...] = ()
    values: int | Literal["+"] = 1  # how many follow the flag
    repeat: bool = False  # the flag may be given again, and each time makes one item of a list
    advanced: bool = False  # it is listed last, and folded away in a form
    also_spelled: str | None = None  # a second flag that works too
    metavar: str | tuple[str, ...] | None = None  # what --help calls the value
    least: float | None = None
    most: float | None = None
    above: float | None = None  # a lower bound that is itself excluded
    is_error_rate: bool = False  # such as an FDR: 1 lets everything pass, and was likely meant as 1%
    # The tool may depart from the default, but obeys the same number if it is given. So a form starts empty.
    default_gives_way: bool = False
    formats: tuple[str, ...] = ("tabular",)  # Galaxy's datatypes, for a file
    # On a shared server, an option that reaches beyond the user's own files is hidden, and a flag that
    # keeps the tool from doing so is always given.
    on_server: Literal["offered", "hidden", "always"] = "offered"
    folder_of: Literal["psms", "intensities"] | None = None  # for an input that may be a folder of results
    named_by: str | None = None  # for a repeated input: the flag that gives each file a name
    names_of: tuple[str, ...] = ()  # the inputs whose files it renames, in this order
    only_with: tuple[str, str] | None = None  # for an output: the flag and choice ("" for any) that it needs
    format_by: str | None = None  # for an output: the flag whose choices go with `formats`, one for one

    @overload
    def __get__(self, options: None, owner: type) -> Self: ...
    @overload
    def __get__(self, options: object, owner: type) -> Value_co: ...
    def __get__(self, options: object, owner: type) -> Any:
        """This tells the type checker that `options.fdr` is the value. At run time the instance holds it."""
        return self

    def but(self, *, label: str = "", help: str = "", **details: Unpack[Details]) -> Self:
        """A shared option, with other words or details for one tool."""
        return replace(self, label=label or self.label, help=help or self.help, **details)

    def as_required(self: "Option[Given | None]") -> "Option[Given]":
        """The same option, which the user must give. So its value is never None."""
        return cast("Option[Given]", replace(self, required=True))

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def form_default(self) -> Any:
        """What the field of a form starts with. A workflow engine passes that on as if the user gave it."""
        return None if self.default_gives_way else self.default

    @property
    def is_list(self) -> bool:
        return self.repeat or self.values != 1

    @property
    def is_fraction(self) -> bool:
        """A rate or a share: a number that is at most 1. It may be given as a percentage."""
        return self.kind == "number" and self.most == 1

    @property
    def writes_a_table(self) -> bool:
        return self.kind == "output" and self.formats == ("tabular",)

    @property
    def value_name(self) -> str | tuple[str, ...] | None:
        """As FILE in `--psms FILE`. A choice has none."""
        return self.metavar or _METAVARS.get(self.kind)

    @property
    def usage(self) -> str:
        """As in `--psms FILE...`."""
        if self.kind == "flag":
            return self.flag
        words = self.value_name or "|".join(self.choices)
        more = "..." if self.values == "+" else ""
        return f"{self.flag} {words if isinstance(words, str) else ' '.join(words)}{more}"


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


T = TypeVar("T")


class ToolOptions:
    """Each attribute declares an option, and names it: `min_peptides` is `--min-peptides`.

    On an instance the same attribute is the user's value. A class also has the options of its bases, which
    are listed after its own.
    """

    summary = output_file(
        "Summary",
        "A JSON file with the options, the inputs' checksums and what was counted.",
        formats=("json",),
    )
    quiet = flag("Quiet", "Print only warnings and errors.")

    def __init__(self, values: Mapping[str, Any]) -> None:
        vars(self).update(values)

    @classmethod
    def declared(cls) -> list[Option[Any]]:
        """The options, each with its name."""
        found: dict[str, Option[Any]] = {}
        for base in cls.__mro__:
            for name, option in vars(base).items():
                if isinstance(option, Option):
                    found.setdefault(name, replace(option, name=name))
        return list(found.values())


def given_or(value: T | None, preset: T) -> T:
    """For an option that replaces one value of a preset."""
    return preset if value is None else value


def name_value_pairs(words: Sequence[str], usage: str) -> dict[str, str]:
    """Words such as `taxon=10090`. `usage` says what the option takes, for the error."""
    pairs = [word.partition("=") for word in words]
    if bad := ["".join(pair) for pair in pairs if not all(pair)]:
        raise UsageError(f"{usage}, not {bad[0]!r}.")
    return {name: value for name, _, value in pairs}
