"""What the library has to say: notes with the counts behind them, and warnings.

Everything goes through the logger `protsift`. A program that uses the library sees only the warnings
unless it asks for more; the tools print it all, and collect it into their summary.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, NoReturn

if TYPE_CHECKING:
    from tqdm import tqdm

log = logging.getLogger("protsift")
_SILENT = ContextVar("silent", default=False)
log.addFilter(lambda _: not _SILENT.get())


def note(step: str, message: str, **facts: Any) -> None:
    """Tell the user something, and file the facts under a step of the summary."""
    log.info(message, extra={"step": step, "facts": facts})


def warn(message: str) -> None:
    log.warning(message)


@contextmanager
def silenced() -> Iterator[None]:
    """For work that repeats a step, whose notes would repeat too."""
    before = _SILENT.set(True)
    try:
        yield
    finally:
        _SILENT.reset(before)


class Account(logging.Handler):
    """Collects the notes and warnings. A fact that is a list grows; any other is replaced."""

    def __init__(self) -> None:
        super().__init__()
        self.steps: dict[str, dict[str, Any]] = {}
        self.warnings: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            self.warnings = list(dict.fromkeys([*self.warnings, record.getMessage()]))
        for name, value in getattr(record, "facts", {}).items():
            step = self.steps.setdefault(record.__dict__["step"], {})
            step[name] = step.get(name, []) + value if isinstance(value, list) else value


WANTED = ContextVar("progress", default=False)


def progress(what: str, total: int | None, unit: str) -> "tqdm[NoReturn]":
    """A bar that shows only on a terminal, and only once the work has taken a while."""
    from tqdm import tqdm  # not before, since it would be a quarter of the time that --help takes

    disable = None if WANTED.get() else True  # None: only on a terminal
    return tqdm(desc=what, total=total, unit=unit, unit_scale=True, delay=1, leave=False, disable=disable)
