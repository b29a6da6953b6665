"""Work on several threads. Results, notes and errors still come in the order of the tasks."""

import gc
import importlib
import itertools
import logging
import os
import pickle
import signal
import subprocess
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar, copy_context
from functools import partial
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import IO, Any, TypeVar

from protsift.core.messages import log

# --- Work on several threads. Results, notes and errors still come in the order of the tasks.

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


# --- Further processes, for work in Python itself, which threads cannot do side by side.
#
# A thread of `in_parallel` hands its work to a worker that is idle, and waits. So results, notes and errors
# keep their order. The workers are plain child processes: `multiprocessing` would run the caller's script
# again
# in each, or fork a process that has threads.

Message = tuple[str, Any]  # its kind: ready, item, note, end, error or gone
SELDOM_COLLECTING = 1_000_000  # new objects between two searches for cycles
_START = (
    "import sys; sys.path[:] = sys.argv[2:]; from protsift.core.parallel import serve; serve(sys.argv[1])"
)
_TEAM: ContextVar["_Team | None"] = ContextVar("team", default=None)


class _Worker:
    def __init__(self, module: str) -> None:
        command = [sys.executable, "-c", _START, module, *map(str, sys.path)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._messages: SimpleQueue[Message] = SimpleQueue()
        self._listener = Thread(target=self._listen, args=[self._process.stdout], daemon=True)
        self._listener.start()

    def results(self, function: Callable[..., Iterator[T]], arguments: tuple[Any, ...]) -> Iterator[T]:
        assert self._process.stdin
        if self._next()[0] != "ready":  # it could not start
            self._messages.put(("gone", None))
            yield from function(*arguments)
            return
        with suppress(OSError):  # then it is gone, as the next message says
            _send(self._process.stdin, (function, arguments))
        while (message := self._next())[0] != "end":
            kind, content = message
            if kind == "item":
                yield content
            elif kind == "note":
                log.handle(content)
            else:
                raise content or MemoryError  # that is why the system ends a process unasked

    def stop(self) -> None:
        self._process.kill()
        self._listener.join()
        with suppress(OSError), self._process:  # closes the pipes, and waits
            pass

    def _listen(self, stream: IO[bytes]) -> None:
        try:
            with suppress(Exception):
                while True:
                    self._messages.put(pickle.load(stream))
        finally:
            self._messages.put(("gone", None))

    def _next(self) -> Message:
        while True:
            stop_if_unwanted()
            with suppress(Empty):
                return self._messages.get(timeout=0.1)


class _Team:
    def __init__(self) -> None:
        self.members: list[_Worker] = []
        self.idle: SimpleQueue[_Worker] = SimpleQueue()

    def dismiss(self) -> None:
        self.idle = SimpleQueue()
        while self.members:
            self.members.pop().stop()


@contextmanager
def hired(count: int, module: str) -> Iterator[None]:
    """So many workers stand by. Each imports the `module` at once, while this process imports its own."""
    team = _Team()
    before = _TEAM.set(team)
    try:
        with suppress(OSError):  # where no process may be started, the threads do all the work
            for _ in range(count if sys.executable else 0):
                team.members.append(_Worker(module))
                team.idle.put(team.members[-1])
        yield
    finally:
        team.dismiss()
        _TEAM.reset(before)


def dismiss() -> None:
    """End the workers early, which frees their memory. None may be at work."""
    if team := _TEAM.get():
        team.dismiss()


def elsewhere(function: Callable[..., Iterator[T]], *arguments: Any) -> Iterator[T]:
    """What the function yields, from an idle worker if there is one. Arguments and items are pickled."""
    team, worker = _TEAM.get(), None
    with suppress(Empty):
        worker = team and team.idle.get_nowait()
    if not (team and worker):
        yield from function(*arguments)
        return
    yield from worker.results(function, arguments)
    team.idle.put(worker)


def serve(module: str) -> None:
    """The life of a worker. It ends with its parent, which alone answers Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(SELDOM_COLLECTING)
    pipe, sys.stdout = sys.stdout.buffer, sys.stderr
    importlib.import_module(module)

    class Forwarding(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            _send(pipe, ("note", record))

    log.addHandler(Forwarding())
    log.setLevel(logging.INFO)
    with suppress(EOFError, OSError):
        while True:
            _send(pipe, ("ready", None))
            for message in _messages(*pickle.load(sys.stdin.buffer)):
                _send(pipe, message)
    os._exit(0)  # nothing is left to write, and nobody to read it


def _messages(function: Callable[..., Iterator[Any]], arguments: tuple[Any, ...]) -> Iterator[Message]:
    try:
        yield from (("item", item) for item in function(*arguments))
    except Exception as error:
        error.add_note(traceback.format_exc())
        yield "error", error
    else:
        yield "end", None


def _send(stream: IO[bytes], content: object) -> None:
    stream.write(pickle.dumps(content, pickle.HIGHEST_PROTOCOL))
    stream.flush()
