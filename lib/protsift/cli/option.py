"""One option of a tool, declared once for the command line, the manual and the workflow engines."""

from dataclasses import dataclass, replace
from typing import Any, Generic, Literal, Self, TypedDict, TypeVar, Unpack, cast, overload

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
