"""Progress bars, shown only on a terminal and only once work has taken a while."""

from contextvars import ContextVar
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from tqdm import tqdm

WANTED = ContextVar("progress", default=False)


def progress(what: str, total: int | None, unit: str) -> "tqdm[NoReturn]":
    from tqdm import tqdm  # not before, since it would be a quarter of the time that --help takes

    disable = None if WANTED.get() else True  # None: only on a terminal
    return tqdm(desc=what, total=total, unit=unit, unit_scale=True, delay=1, leave=False, disable=disable)
