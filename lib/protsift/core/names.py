"""Compare the names of columns, scores and conditions, which programs and people spell in many ways."""

import re
from collections.abc import Iterable

_IGNORED = re.compile(r"[\W_]+")


def fold(name: str) -> str:
    """A name without its letter case, blanks and punctuation."""
    return _IGNORED.sub("", name.lower())


def fold_value(value: str) -> str:
    """A value without its letter case and blanks. Punctuation stays, since `Dox+` is not `Dox-`."""
    return "".join(value.casefold().split())


def as_spelled_in(known: Iterable[str], value: str) -> str:
    """The one known value that differs from this at most in case and blanks. Else the value as it is."""
    alike = {other for other in known if fold_value(other) == fold_value(value)}
    return alike.pop() if len(alike) == 1 else value
