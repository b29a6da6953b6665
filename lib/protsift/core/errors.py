"""The failures that a user can mend, and the wording that their messages share."""

from collections.abc import Iterable, Sequence


class InputError(ValueError):
    """Bad input. The message names the file, the place and the remedy."""


class UsageError(ValueError):
    """Options that cannot go together."""


def listing(items: Iterable[object], most: int = 5) -> str:
    """The first few items, for a message."""
    names = [shorten(str(item)) for item in items]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more if names else "none"


def shorten(text: str, most: int = 80) -> str:
    """Text from a file, made fit for one line of a terminal."""
    shown = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[:most])
    return shown + "..." if len(text) > most else shown


def require_choice(name: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
