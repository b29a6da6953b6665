"""What a tool sets up in its process while it works, and undoes afterwards."""

import gc
import logging
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING

from protsift.core import workers
from protsift.core.account import Account, log
from protsift.core.parallel import THREADS
from protsift.core.progress import WANTED

if TYPE_CHECKING:
    from protsift.io.files.source import Source

WORTH_A_WORKER = 1 << 20  # bytes of XML, packed or not


class _Plain(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return ("Warning: " if record.levelno >= logging.WARNING else "") + record.getMessage()


@contextmanager
def listening(quiet: bool) -> Iterator[Account]:
    """Print the library's notes and warnings, each warning once, and collect them for the summary."""
    account, terminal = Account(), logging.StreamHandler(sys.stderr)
    terminal.setFormatter(_Plain())
    terminal.addFilter(
        lambda record: record.levelno < logging.WARNING or record.getMessage() not in account.warnings
    )
    terminal.setLevel(logging.WARNING if quiet else logging.INFO)
    level, bars = log.level, WANTED.set(not quiet)
    log.setLevel(logging.INFO)
    log.addHandler(terminal)  # first, so that it sees which warnings are new
    log.addHandler(account)
    try:
        yield account
    finally:
        log.removeHandler(account)
        log.removeHandler(terminal)
        log.setLevel(level)
        WANTED.reset(bars)


@contextmanager
def terminable() -> Iterator[None]:
    """A scheduler's SIGTERM and a closed terminal clean up as Ctrl-C does; `nohup` keeps its meaning."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    heeded = [number for number in numbers if signal.getsignal(number) is not signal.SIG_IGN]
    before = {number: signal.signal(number, signal.default_int_handler) for number in heeded}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Imports and readers make millions of objects and hardly a cycle, so looking for cycles is wasted."""
    before = gc.get_threshold()
    gc.set_threshold(workers.SELDOM_COLLECTING)
    try:
        yield
    finally:
        gc.freeze()
        gc.unfreeze()  # they now count as old, or a search of them all would be due at once
        gc.set_threshold(*before)


def reading_xml(files: "Iterable[Source]") -> AbstractContextManager[None]:
    """A worker for each further core that a file of XML can keep busy."""
    sizes = sorted((file.path.stat().st_size for file in files if file.is_xml), reverse=True)
    wanted = min(THREADS.get() - 1, len(sizes) - 1, sum(sizes[1:]) // WORTH_A_WORKER)
    return workers.hired(wanted, "protsift.io.search.formats")
