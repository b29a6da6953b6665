"""Compare the names of columns and scores, which programs and people spell in many ways."""

import re

_IGNORED = re.compile(r"[\W_]+")


def fold(name: str) -> str:
    """A name without its letter case, blanks and punctuation."""
    return _IGNORED.sub("", name.lower())
