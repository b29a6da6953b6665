"""What the library has to say: errors that a user can mend, warnings, and notes with the counts behind them.

Notes and warnings go through the logger `protsift`. A program that uses the library sees only the warnings
unless it asks for more; the tools print it all, and collect it into their summary.
"""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, NoReturn

if TYPE_CHECKING:
    from tqdm import tqdm

log = logging.getLogger("protsift")
WANTED = ContextVar("progress", default=False)  # whether progress bars may show
_SILENT = ContextVar("silent", default=False)
_SUBJECT = ContextVar("subject", default="")


def _passes(record: logging.LogRecord) -> bool:
    if subject := _SUBJECT.get():
        record.msg = f"--{subject}: {record.msg}"
        record.__dict__["step"] = f"{subject}-{record.__dict__.get('step')}"
    return not _SILENT.get()


log.addFilter(_passes)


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


@contextmanager
def about(option: str) -> Iterator[None]:
    """For steps that are done again on an option's files. Their messages and facts are named for it."""
    before = _SUBJECT.set(option)
    try:
        yield
    except InputError as error:
        raise InputError(f"--{option}: {error}") from None
    finally:
        _SUBJECT.reset(before)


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


def progress(what: str, total: int | None, unit: str) -> "tqdm[NoReturn]":
    """A bar that shows only on a terminal, and only once the work has taken a while."""
    from tqdm import tqdm  # not before, since it would be a quarter of the time that --help takes

    disable = None if WANTED.get() else True  # None: only on a terminal
    return tqdm(desc=what, total=total, unit=unit, unit_scale=True, delay=1, leave=False, disable=disable)
