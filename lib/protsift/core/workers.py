"""Further processes, for work in Python itself, which threads cannot do side by side.

A thread of `in_parallel` hands its work to a worker that is idle, and waits. So results, notes and errors
keep their order. The workers are plain child processes: `multiprocessing` would run the caller's script again
in each, or fork a process that has threads.
"""

import gc
import importlib
import logging
import os
import pickle
import signal
import subprocess
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Any, TypeVar

from protsift.core.account import log
from protsift.core.parallel import stop_if_unwanted

T = TypeVar("T")
Message = tuple[str, Any]  # its kind: ready, item, note, end, error or gone
SELDOM_COLLECTING = 1_000_000  # new objects between two searches for cycles
_START = "import sys; sys.path[:] = sys.argv[2:]; from protsift.core.workers import serve; serve(sys.argv[1])"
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
