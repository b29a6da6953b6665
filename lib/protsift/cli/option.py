"""One option of a tool, declared once for the command line, the manual and the workflow engines."""

import argparse
import math
import operator
import re
from dataclasses import dataclass
from typing import Any, Literal

Kind = Literal["input", "output", "folder", "text", "integer", "number", "flag", "choice"]
_METAVARS = {
    "input": "FILE",
    "output": "FILE",
    "folder": "DIR",
    "text": "TEXT",
    "integer": "N",
    "number": "X",
}


@dataclass(frozen=True)
class Option:
    flag: str
    kind: Kind
    label: str  # a few words for a form
    help: str
    default: Any = None
    required: bool = False
    choices: tuple[str, ...] = ()
    values: int | Literal["+"] = 1  # how many follow the flag
    repeat: bool = False  # the flag may be given again, and each time makes one item of a list
    least: float | None = None
    most: float | None = None
    above: float | None = None  # a lower bound that is itself excluded
    formats: tuple[str, ...] = ("tabular",)  # Galaxy's datatypes, for a file
    metavar: str | tuple[str, ...] | None = None
    advanced: bool = False
    # On a shared server, an option that reaches beyond the user's own files is hidden, and a flag that
    # keeps the tool from doing so is always given.
    on_server: Literal["offered", "hidden", "always"] = "offered"
    named_by: str | None = None  # for a repeated input: the flag that gives each file a name
    names_of: tuple[str, ...] = ()  # the inputs whose real file names it takes, in this order
    only_with: tuple[str, str] | None = None  # for an output: the flag and choice ("" for any) that it needs
    format_by: str | None = None  # for an output: the flag whose choices go with `formats`, one for one

    @property
    def name(self) -> str:
        return self.flag.removeprefix("--").replace("-", "_")

    @property
    def usage(self) -> str:
        """As in `--psms FILE...`."""
        if self.kind == "flag":
            return self.flag
        word = self.metavar or _METAVARS.get(self.kind) or "|".join(self.choices)
        return (
            f"{self.flag} {word if isinstance(word, str) else ' '.join(word)}{'...' * (self.values == '+')}"
        )

    def add_to(self, parser: argparse._ActionsContainer) -> None:
        text = self.help + ("" if self.default is None else f" Default: {self.default}.")
        if self.values == 2:
            text += """ Write a name that starts with a dash behind an apostrophe: "'-Dox"."""
        settings: dict[str, Any] = {"help": text.replace("%", "%%")}
        if self.kind == "flag":
            parser.add_argument(self.flag, action="store_true", **settings)
            return
        if self.values != 1:
            settings |= {"nargs": self.values, "action": "extend"}
        if self.repeat:
            settings["action"] = "append"
        parser.add_argument(
            self.flag,
            type=self._parse,
            default=self.default,
            required=self.required,
            choices=self.choices or None,
            metavar=self.metavar or _METAVARS.get(self.kind),
            **settings,
        )

    def _parse(self, text: str) -> str | float:
        if self.kind not in ("integer", "number"):
            if not text:
                raise argparse.ArgumentTypeError("the value is empty")
            # As in our tables. argparse takes any other word with a leading dash for a flag.
            return re.sub("^'(?='*-)", "", text) if self.kind == "text" else text
        try:
            value = int(text) if self.kind == "integer" else float(text)
        except ValueError:
            value = math.nan
        if not -math.inf < value < math.inf:
            raise argparse.ArgumentTypeError(f"{text!r} is not a {'whole ' * (self.kind == 'integer')}number")
        for bound, words, fine in (
            (self.least, "at least", operator.ge),
            (self.above, "above", operator.gt),
            (self.most, "at most", operator.le),
        ):
            if bound is not None and not fine(value, bound):
                raise argparse.ArgumentTypeError(f"must be {words} {bound:g}, not {text}")
        return value
