"""Work on several cores. Results, messages and errors still come in the order of the tasks.

Threads serve for work inside Arrow or numpy. Work in Python itself, such as walking through XML, cannot run
side by side in threads. So a thread hands it to an idle worker process, and waits. The workers are loky's,
since those of `multiprocessing` would run the caller's script again, or fork a process that has threads.
"""

import gc
import importlib
import itertools
import logging
import os
import signal
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar, copy_context
from functools import partial
from threading import Event, RLock, Semaphore, Thread, current_thread, main_thread
from typing import Any, NamedTuple, TypeVar

from protsift.core.messages import log

T = TypeVar("T")
THREADS = ContextVar("threads", default=1)
SELDOM_COLLECTING = 1_000_000  # new objects between two searches for cycles

_HELD: ContextVar[list[logging.LogRecord] | None] = ContextVar("held", default=None)
_STOP: ContextVar[Event | None] = ContextVar("stop", default=None)
_WORKERS: ContextVar["_Workers | None"] = ContextVar("workers", default=None)


class _Workers(NamedTuple):
    pool: Any
    started: Future[Any]  # a first, empty task
    idle: Semaphore


def in_parallel(tasks: Iterable[Callable[[], T]]) -> list[T]:
    """The tasks' results, from as many threads as THREADS allows."""
    tasks, stop = list(tasks), Event()
    if THREADS.get() == 1 or len(tasks) < 2:
        return [task() for task in tasks]
    pool = ThreadPoolExecutor(THREADS.get())
    try:
        futures = [pool.submit(copy_context().run, _attempt, task, stop) for task in tasks]
        return [_report(*future.result()) for future in futures]
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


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


def stop_if_unwanted() -> None:
    """Long work calls this now and then, so that an interrupt or another task's failure ends it soon."""
    if (stop := _STOP.get()) is not None and stop.is_set():
        raise KeyboardInterrupt


@contextmanager
def on_stop_signals(handler: Any) -> Iterator[None]:
    """Give Ctrl-C, SIGTERM and SIGHUP this handler. One that is ignored, as under `nohup`, stays so."""
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    is_main = current_thread() is main_thread()  # no signal reaches another
    heeded = [number for number in numbers if is_main and signal.getsignal(number) is not signal.SIG_IGN]
    before = {number: signal.signal(number, handler) for number in heeded}
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)


@contextmanager
def workers(count: int, module: str) -> Iterator[None]:
    """So many processes stand by. Each imports the `module` at once, while this process imports its own."""
    before = _WORKERS.set(None)
    try:
        if count > 0:
            from loky import ProcessPoolExecutor  # seldom needed

            with suppress(OSError, NotImplementedError):  # where none may start, the threads do all the work
                pool = ProcessPoolExecutor(count, initializer=_start_worker, initargs=(module, os.getpid()))
                _WORKERS.set(_Workers(pool, pool.submit(int), Semaphore(count)))
        yield
    except BaseException:
        if running := _WORKERS.get():
            running.pool.shutdown(kill_workers=True)
        raise
    finally:
        stop_workers()
        _WORKERS.reset(before)


def stop_workers() -> None:
    """Let the workers end, which frees their memory. None may be at work."""
    if running := _WORKERS.get():
        _WORKERS.set(None)
        running.pool.shutdown(wait=False)


def in_worker(function: Callable[..., Iterator[T]], *arguments: Any) -> Iterator[T]:
    """What the function yields, from an idle worker if there is one. Arguments and items are pickled."""
    running = _WORKERS.get()
    if not running or not running.idle.acquire(blocking=False) or running.started.exception():
        yield from function(*arguments)
        return
    try:
        future = running.pool.submit(_attempt, partial(_listed, function, arguments))
        while wait([future], timeout=0.1).not_done:
            stop_if_unwanted()
        items: list[T] = _report(*future.result())
    except BrokenExecutor:
        raise MemoryError from None  # that is why the system ends a process unasked
    running.idle.release()
    while items:
        yield items.pop(0)


def _listed(function: Callable[..., Iterator[T]], arguments: tuple[Any, ...]) -> list[T]:
    return list(function(*arguments))


def _start_worker(module: str, parent: int) -> None:
    """A worker ends with its parent, which alone answers Ctrl-C."""
    from tqdm import tqdm

    def follow_parent() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        Thread(target=follow_parent, daemon=True).start()
    gc.set_threshold(SELDOM_COLLECTING)
    log.setLevel(logging.INFO)
    tqdm.set_lock(RLock())  # its own is a semaphore of the system, which a killed worker would leave behind
    importlib.import_module(module)
    gc.freeze()  # loky searches for cycles after each task


def _attempt(
    task: Callable[[], Any], stop: Event | None = None
) -> tuple[list[logging.LogRecord], Any, Exception | None]:
    """The task's messages, which are held back until it is its turn, and its result or its error."""
    messages: list[logging.LogRecord] = []
    _HELD.set(messages)
    _STOP.set(stop)
    THREADS.set(1)
    try:
        return messages, task(), None
    except Exception as error:
        return messages, None, error


def _report(messages: list[logging.LogRecord], result: T, error: Exception | None) -> T:
    for record in messages:
        log.handle(record)
    if error:
        raise error
    return result


def _hold(record: logging.LogRecord) -> bool:
    if (held := _HELD.get()) is not None:
        held.append(record)
    return held is None


log.addFilter(_hold)
