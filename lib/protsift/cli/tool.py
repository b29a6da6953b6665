"""A tool's declaration, its command line, and the one place where failures become messages."""

import argparse
import gc
import logging
import signal
import sys
import textwrap
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn

import protsift
from protsift.cli.job import Job
from protsift.cli.option import Option
from protsift.core.account import Account, log
from protsift.core.errors import InputError, UsageError
from protsift.core.parallel import THREADS

COMMON = (
    Option(
        "--summary", "output", "Summary", "Options, input checksums and counts, as JSON.", formats=("json",)
    ),
    Option("--quiet", "flag", "Quiet", "Print only warnings and errors."),
)


@dataclass(frozen=True)
class Example:
    """A call on files in test-data/. It is shown in the help, and is a test here and in Galaxy."""

    arguments: str
    expect: Mapping[str, str] = field(default_factory=dict)  # an output's file name, and text that it holds
    fails: str | None = None  # text of the error, for a call that must fail


@dataclass(frozen=True)
class Tool:
    name: str
    purpose: str  # one line, in lower case
    description: str  # paragraphs of plain text
    options: tuple[Option, ...]
    work: Callable[[Job], None]
    examples: tuple[Example, ...]
    citations: tuple[str, ...] = ()  # keys of citations.CITATIONS
    files: Mapping[str, str] = field(default_factory=dict)  # what it may write into --output-dir

    @property
    def all_options(self) -> tuple[Option, ...]:
        return self.options + COMMON

    @property
    def paragraphs(self) -> list[str]:
        return [" ".join(paragraph.split()) for paragraph in self.description.strip().split("\n\n")]

    def parser(self) -> argparse.ArgumentParser:
        needed = " ".join(option.usage for option in self.options if option.required)
        parser = _Parser(
            prog=f"protsift {self.name}",
            usage=f"%(prog)s {needed} [options]",
            description="\n\n".join(textwrap.fill(paragraph, 79) for paragraph in self.paragraphs),
            epilog=f"example:\n  protsift {self.name} {self.examples[0].arguments}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # or a new option could break a script that shortens an old one
        )
        advanced = parser.add_argument_group("advanced options")
        for option in self.all_options:
            option.add_to(advanced if option.advanced else parser)
        parser.add_argument("--version", action="version", version=f"protsift {protsift.__version__}")
        return parser

    def main(self, argv: Sequence[str] | None = None) -> int:
        """Run the tool. Returns 0 on success, 1 on bad input, 2 on bad usage and 130 on an interrupt."""
        try:
            options = self.parser().parse_args(argv)
            with _listening(options.quiet) as account, _terminable(), _seldom_collecting():
                THREADS.set(vars(options).get("threads", 1))
                self._run(Job(self.name, self.all_options, options, account))
        except UsageError as error:
            return self._fail(2, f"{error} See protsift {self.name} --help.")
        except InputError as error:
            return self._fail(1, str(error))
        except OSError as error:
            return self._fail(
                1, f"{error.filename or 'a file'}: {error.strerror or error}. Nothing was written."
            )
        except MemoryError:
            return self._fail(
                1, "out of memory. Nothing was written. Give it more, or fewer files at a time."
            )
        except KeyboardInterrupt:
            return self._fail(130, "interrupted. Nothing was written.")
        return 0

    def _run(self, job: Job) -> None:
        with job.outputs:
            for option in self.all_options:
                target = getattr(job.options, option.name)
                if option.kind == "output" and target is not None:
                    job.outputs.reserve(target)
                elif option.kind == "folder":
                    for name in self.files:
                        job.outputs.remove_unless_written(Path(target, name))
                    if (
                        "summary.json" in self.files
                        and job.options.summary
                        and Path(job.options.summary) == Path(target, "summary.json")
                    ):
                        job.options.summary = None  # it is written there anyway
            self.work(job)
            job.write_summary(job.options.summary)
        if job.closing:
            log.info(job.closing)

    def _fail(self, status: int, message: str) -> int:
        print(f"protsift {self.name}: error: {message}", file=sys.stderr)
        return status


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}.")


class _Plain(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return "Warning: " * (record.levelno >= logging.WARNING) + record.getMessage()


@contextmanager
def _listening(quiet: bool) -> Iterator[Account]:
    from protsift.core.progress import WANTED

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
def _terminable() -> Iterator[None]:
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
def _seldom_collecting() -> Iterator[None]:
    """Imports and readers make millions of objects and hardly a cycle, so looking for cycles is wasted."""
    before = gc.get_threshold()
    gc.set_threshold(1_000_000)
    try:
        yield
    finally:
        gc.set_threshold(*before)
