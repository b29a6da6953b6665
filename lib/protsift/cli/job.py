"""One call of a tool: its options, its inputs, its staged outputs and its summary."""

import json
from argparse import Namespace
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import protsift
from protsift.cli.option import Option
from protsift.core.account import Account
from protsift.core.errors import UsageError

if TYPE_CHECKING:
    import pandas as pd

    from protsift.io.files.outputs import Target
    from protsift.io.files.source import Source


class Job:
    """In `options`, each input is a Source, which any reader takes."""

    def __init__(self, tool: str, declared: Sequence[Option], options: Namespace, account: Account) -> None:
        from protsift.io.files.outputs import Outputs
        from protsift.io.files.source import Source

        def opened(value: Any) -> Any:
            return [opened(item) for item in value] if isinstance(value, list) else value and Source(value)

        self.tool, self.declared, self.options, self.account = tool, declared, options, account
        self.inputs: dict[str, list[Source]] = {}
        for option in declared:
            if option.kind == "input":
                setattr(options, option.name, opened(getattr(options, option.name)))
                self.inputs[option.name] = list(_flat(getattr(options, option.name)))
        self.outputs = Outputs(source.path for sources in self.inputs.values() for source in sources)
        self.closing = ""  # said once the outputs are in place

    def chosen(self, *names: str) -> dict[str, Any]:
        """These options, as keywords for the library."""
        return {name: getattr(self.options, name) for name in names}

    def write(self, target: "Target | None", table: "pd.DataFrame") -> None:
        """Write a table, if the user asked for it."""
        from protsift.io.files.writer import write_rows

        if target is not None:
            with self.outputs.open(target) as stream:
                write_rows(table, stream)

    def write_summary(self, target: "Target | None") -> None:
        if target is not None:
            with self.outputs.open(target) as stream:
                stream.write(
                    json.dumps(self.summary(), indent=2, default=lambda v: v.item()).encode() + b"\n"
                )

    def summary(self) -> dict[str, Any]:
        """Files go by name and checksum, and outputs not at all, so that no folder leaves its mark."""
        settings = [
            o.name
            for o in self.declared
            if o.kind not in ("input", "output", "folder") and o.name not in ("quiet", "threads")
        ]
        warnings = self.account.warnings
        for source in sorted(
            (s for sources in self.inputs.values() for s in sources), key=lambda s: -len(s.name)
        ):
            warnings = [warning.replace(source.name, source.label) for warning in warnings]
        return {
            "tool": self.tool,
            "version": protsift.__version__,
            "options": {name: getattr(self.options, name) for name in settings},
            "inputs": {
                name: [
                    {"file": label, "sha256": digest}
                    for label, digest in sorted((s.label, s.checksum) for s in sources)
                ]
                for name, sources in self.inputs.items()
                if sources
            },
            "steps": self.account.steps,
            "warnings": warnings,
        }


def rename(files: "Sequence[Source]", names: Sequence[str] | None, flag: str = "--file-name") -> None:
    """Give files that a workflow engine has renamed their real names."""
    if names:
        if len(names) != len(files):
            raise UsageError(f"{flag} is given {len(names)} times, for {len(files)} files.")
        for source, name in zip(files, names, strict=True):
            source.label = source.name = name


def _flat(value: Any) -> Iterator[Any]:
    if isinstance(value, list):
        for item in value:
            yield from _flat(item)
    elif value is not None:
        yield value
