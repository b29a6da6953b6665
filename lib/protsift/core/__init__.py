"""What every part uses: messages, names, threads and citations. It never imports pandas."""

from collections.abc import Callable
from threading import RLock
from typing import Any

import lazy_loader

# Python gives up with a deadlock error when two threads enter one package by different modules.
# Whoever holds this lock may wait for any module, so our modules must not use these names as they load.
_IMPORTING = RLock()


def public_names(package: str, file: str) -> tuple[Callable[[str], Any], Callable[[], list[str]], list[str]]:
    """`__getattr__`, `__dir__` and `__all__` for the names in the `.pyi` beside the file."""
    fetch, listing, names = lazy_loader.attach_stub(package, file)

    def in_turn(name: str) -> Any:
        if name not in names:
            return fetch(name)
        with _IMPORTING:
            return fetch(name)

    return in_turn, listing, names


class NotGiven(float):
    """A default that gives way: the code may depart from it, but obeys the same number if it is given."""


def if_given(value: float) -> float | None:
    """The user's own value, or None."""
    return None if isinstance(value, NotGiven) else value
