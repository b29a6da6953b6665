"""A tool's declaration, and the one place where failures become messages."""

import gc
import logging
import signal
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

from protsift.cli.declare import Option, ToolOptions
from protsift.cli.job import SUMMARY, Job
from protsift.cli.parser import Parser, expanded
from protsift.core import parallel
from protsift.core.messages import WANTED, Account, InputError, UsageError, log, warn
from protsift.core.parallel import THREADS

if TYPE_CHECKING:
    from protsift.io.source import Source

WORTH_A_WORKER = 1 << 20  # bytes of XML, packed or not
Options = TypeVar("Options", bound=ToolOptions)
# The headings under which `protsift --help` lists the tools, in order.
Stage = Literal["Start here", "Databases", "PSMs", "Protein groups", "Quantities", "Results"]


@dataclass(frozen=True)
class Example:
    """A call on files in test-data/. It is a test, here and in Galaxy. The first is shown in the help."""

    arguments: str
    expect: Mapping[str, str] = field(default_factory=dict)  # an output's file name, and text that it holds
    fails: str | None = None  # text of the error, for a call that must fail with status 1


@dataclass(frozen=True)
class Tool(Generic[Options]):
    """All that the command line, the manual and the wrappers need to know of one script in tools/."""

    name: str  # that of the script, with - for _
    stage: Stage
    purpose: str  # one line, in lower case
    description: str  # paragraphs of plain text
    options: type[Options]
    work: Callable[[Options, Job], None]
    examples: tuple[Example, ...]
    citations: tuple[str, ...] = ()  # keys of core.citations.CITATIONS
    files: Mapping[str, str] = field(default_factory=dict)  # what it may write into --output-dir

    def __post_init__(self) -> None:
        """Some details of an option name another by its flag. A misspelt one fails on import."""
        flags = {option.flag for option in self.all_options}
        for option in self.all_options:
            named = (option.named_by, option.format_by, *option.names_of, *(option.only_with or ())[:1])
            if unknown := set(filter(None, named)) - flags:
                raise TypeError(f"{self.name}: {option.flag} refers to {', '.join(unknown)}, which it lacks")

    @cached_property
    def all_options(self) -> list[Option[Any]]:
        return self.options.declared()

    @property
    def paragraphs(self) -> list[str]:
        return [" ".join(paragraph.split()) for paragraph in self.description.strip().split("\n\n")]

    def parser(self) -> Parser:
        description = "\n\n".join(textwrap.fill(paragraph, 79) for paragraph in self.paragraphs)
        return Parser(f"protsift {self.name}", self.all_options, description, self.examples[0].arguments)

    def main(self, argv: Sequence[str] | None = None) -> int:
        """Run the tool. Returns 0 on success, 1 on bad input, 2 on bad usage and 130 on an interrupt."""
        try:
            parser = self.parser()
            parsed = parser.values(sys.argv[1:] if argv is None else argv)
            THREADS.set(parsed.get("threads", 1))
            # A scheduler's SIGTERM and a closed terminal clean up as Ctrl-C does.
            stopping = parallel.on_stop_signals(signal.default_int_handler)
            with listening(parsed["quiet"]) as account, stopping, seldom_collecting():
                for warning in parser.warnings.values():
                    warn(warning)
                self._run(Job(self.name, self.all_options, expanded(self.all_options, parsed), account))
        except UsageError as error:
            return self._fail(2, f"{error} See protsift {self.name} --help.")
        except InputError as error:
            return self._fail(1, str(error))
        except OSError as error:
            problem = f"{error.filename or 'a file'}: {error.strerror or error}"
            return self._fail(1, f"{problem}. Nothing was written.")
        except MemoryError:
            return self._fail(
                1, "out of memory. Nothing was written. Use a machine with more, or fewer files."
            )
        except KeyboardInterrupt:
            return self._fail(130, "interrupted. Nothing was written.")
        return 0

    def _run(self, job: Job) -> None:
        options = self.options(job.values)
        folders = [job.values[option.name] for option in self.all_options if option.kind == "folder"]
        folder_files = [Path(folder, name) for folder in folders for name in self.files]
        if options.summary and Path(options.summary) in (f for f in folder_files if f.name == SUMMARY):
            options.summary = None  # it is written there anyway
        with job.outputs:
            for folder in folders:
                job.reserve_folder(Path(folder), list(self.files))
            for option in self.all_options:
                if option.kind == "output" and (target := getattr(options, option.name)):
                    job.outputs.reserve(target)
            if options.summary or SUMMARY in self.files:
                job.prepare_summary()
            with reading_xml(job.search_results):
                self.work(options, job)
            job.write_summary(options.summary)
        if job.closing:
            log.info(job.closing)

    def _fail(self, status: int, message: str) -> int:
        print(f"protsift {self.name}: error: {message}", file=sys.stderr)
        return status


# What a tool sets up in its process while it works, and undoes afterwards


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
def seldom_collecting() -> Iterator[None]:
    """Imports and readers make millions of objects and hardly a cycle, so looking for cycles is wasted."""
    before = gc.get_threshold()
    gc.set_threshold(parallel.SELDOM_COLLECTING)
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
    return parallel.workers(wanted, "protsift.io.search.formats")
