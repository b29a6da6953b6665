"""A tool's options as a class, so that the type checker sees every use of one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from protsift.cli import declare
from protsift.cli.option import Option
from protsift.core.errors import UsageError

T = TypeVar("T")


class ToolOptions:
    """Each attribute declares an option, and names it: `min_peptides` is `--min-peptides`.

    On an instance the same attribute is the user's value. A class also has the options of its bases, which
    are listed after its own.
    """

    summary = declare.output_file(
        "Summary",
        "A JSON file with the options, the inputs' checksums and what was counted.",
        formats=("json",),
    )
    quiet = declare.flag("Quiet", "Print only warnings and errors.")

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
