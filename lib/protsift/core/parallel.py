"""Work on several threads. Results, notes and errors still come in the order of the tasks."""

import itertools
import logging
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import ContextVar, copy_context
from functools import partial
from threading import Event, Thread
from typing import TypeVar

from protsift.core.account import log

T = TypeVar("T")
THREADS = ContextVar("threads", default=1)
_HELD: ContextVar[list[logging.LogRecord] | None] = ContextVar("held", default=None)
_STOP: ContextVar[Event | None] = ContextVar("stop", default=None)


def _hold(record: logging.LogRecord) -> bool:
    held = _HELD.get()
    if held is not None:
        held.append(record)
    return held is None


log.addFilter(_hold)


def stop_if_unwanted() -> None:
    """Long work calls this now and then, so that an interrupt or another task's failure ends it soon."""
    if (stop := _STOP.get()) is not None and stop.is_set():
        raise KeyboardInterrupt


def in_parallel(tasks: Iterable[Callable[[], T]]) -> list[T]:
    """It pays for work inside Arrow or numpy, which lets other threads run meanwhile."""
    tasks, stop = list(tasks), Event()
    if THREADS.get() == 1 or len(tasks) < 2:
        return [task() for task in tasks]

    def quietly(task: Callable[[], T], held: list[logging.LogRecord]) -> T:
        _HELD.set(held)
        _STOP.set(stop)
        THREADS.set(1)
        return task()

    pool, results = ThreadPoolExecutor(THREADS.get()), []
    notes: list[list[logging.LogRecord]] = [[] for _ in tasks]
    try:
        futures = [
            pool.submit(copy_context().run, partial(quietly, task, held))
            for task, held in zip(tasks, notes, strict=True)
        ]
        for future, held in zip(futures, notes, strict=True):
            future.exception()  # waits
            for record in held:
                log.handle(record)
            results.append(future.result())
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
    return results


def a_few_at_a_time(tasks: Iterable[Callable[[], T]]) -> Iterator[T]:
    """As `in_parallel`, for tasks or results that are too many to hold at once."""
    rest = iter(tasks)
    while several := list(itertools.islice(rest, 4 * THREADS.get())):
        yield from in_parallel(several)


def in_advance(task: Callable[[], object]) -> None:
    """Start work that keeps its result and will be asked for later. Any error then comes again."""

    def attempt() -> None:
        with suppress(Exception):
            task()

    if THREADS.get() > 1:
        Thread(target=attempt, daemon=True).start()
