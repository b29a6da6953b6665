"""One call of a tool: its inputs, its staged outputs and its summary."""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import protsift
from protsift.cli.declare import Option
from protsift.core.messages import Account, UsageError
from protsift.core.parallel import in_advance

if TYPE_CHECKING:
    import pandas as pd

    from protsift.io.outputs import Target
    from protsift.io.source import Source

SUMMARY = "summary.json"  # in an output folder. Its checksums tell a later run which files are ours
_NO_SETTINGS = ("quiet", "threads")  # they change no result, and so no summary


class Job:
    """What a tool writes through. Nothing appears in its place until the whole tool has succeeded."""

    def __init__(
        self, tool: str, declared: Sequence[Option[Any]], parsed: Mapping[str, Any], account: Account
    ) -> None:
        from protsift.io.outputs import Outputs  # not before, since --help needs no files

        self.values = {option.name: _value(option, parsed[option.name]) for option in declared}
        self.closing = ""  # a last message, said once the outputs are in place
        self._tool, self._account = tool, account
        self._results: list[Path] = []  # the files whose checksums the summary records
        self._inputs = {o.name: list(_files(self.values[o.name])) for o in declared if o.kind == "input"}
        self.search_results = [
            file
            for o in declared
            if o.kind == "input" and "pepxml" in o.formats
            for file in self._inputs[o.name]
        ]
        self._settings = {
            option.name: parsed[option.name]
            for option in declared
            if option.kind not in ("input", "output", "folder") and option.name not in _NO_SETTINGS
        }
        name_of = {option.flag: option.name for option in declared}
        for option in declared:
            files = [file for flag in option.names_of for file in self._inputs[name_of[flag]]]
            if files and parsed[option.name]:
                _rename(files, parsed[option.name], option.flag)
        self.outputs = Outputs(file.path for files in self._inputs.values() for file in files)

    def reserve_folder(self, folder: Path, names: Sequence[str]) -> None:
        """Check that these files can be written. One that is not written goes if an earlier run left it."""
        recorded = _recorded_checksums(folder / SUMMARY, self._tool)
        for name in names:
            self.outputs.reserve(folder / name)
            self.outputs.remove_if_stale(folder / name, recorded.get(name))
        if SUMMARY in names:
            self._results = [folder / name for name in sorted(names) if name != SUMMARY]

    def write(self, target: "Target | None", table: "pd.DataFrame") -> None:
        """Write a table. With no target, the user did not ask for it, and nothing happens."""
        from protsift.io.writer import write_into

        if target is not None:
            write_into(self.outputs, target, table)

    def write_text(self, target: "Target | None", text: str) -> None:
        """The same for a text, such as a page of HTML."""
        self.write_bytes(target, text.encode())

    def write_bytes(self, target: "Target | None", content: bytes) -> None:
        """The same for a file that is no text, such as a workbook."""
        if target is not None:
            with self.outputs.open(target) as stream:
                stream.write(content)

    def write_summary(self, target: "Target | None") -> None:
        """The same for the summary. Every tool does this by itself for --summary.

        It records the checksums of the results in an output folder, so write it after them.
        """
        if target is None:
            return
        summary = self.summary()
        if self._results:
            checksums = {path.name: self.outputs.checksum(path) for path in self._results}
            summary["outputs"] = [
                {"file": name, "sha256": digest} for name, digest in checksums.items() if digest
            ]
        self.write_text(target, json.dumps(summary, indent=2, default=lambda v: v.item()) + "\n")

    def add_input(self, name: str, file: "Source") -> None:
        """A file that came to light after the start. It is never overwritten, and the summary lists it."""
        self.outputs.protect(file.path)
        self._inputs.setdefault(name, []).append(file)

    def record_settings(self, in_force: Mapping[str, Any]) -> None:
        """Put the values that a preset supplied into the summary."""
        self._settings |= in_force

    def prepare_summary(self) -> None:
        """Let another core work out the inputs' checksums, while this one imports the library."""
        files = list(_files(list(self._inputs.values())))
        in_advance(lambda: [file.checksum for file in files])

    def summary(self) -> dict[str, Any]:
        """Files go by name and checksum, and outputs not at all, so that no folder leaves its mark."""
        warnings = self._account.warnings
        for file in sorted(_files(list(self._inputs.values())), key=lambda file: -len(file.name)):
            warnings = [warning.replace(file.name, file.label) for warning in warnings]
        inputs = {name: sorted((f.label, f.checksum) for f in files) for name, files in self._inputs.items()}
        return {
            "tool": self._tool,
            "version": protsift.__version__,
            "options": self._settings,
            "inputs": {
                name: [{"file": label, "sha256": digest} for label, digest in files]
                for name, files in inputs.items()
                if files
            },
            "steps": self._account.steps,
            "warnings": warnings,
        }


def _recorded_checksums(summary: Path, tool: str) -> dict[str, str]:
    """What an earlier run of this tool wrote, by name. Empty if no summary says so, as in release 0.1.0."""
    try:
        earlier = json.loads(summary.read_bytes()) if summary.is_file() else {}
        outputs = earlier["outputs"] if earlier["tool"] == tool else []
        return {file["file"]: file["sha256"] for file in outputs}
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return {}


def _value(option: Option[Any], parsed: Any) -> Any:
    """What the tool is given: a Source for each input file, and an empty list where argparse has None."""
    from protsift.io.source import Source

    if parsed is None:
        return [] if option.is_list else None
    if option.kind != "input":
        return parsed
    return [_value(option, item) for item in parsed] if isinstance(parsed, list) else Source(parsed)


def _files(value: Any) -> "Iterator[Source]":
    if isinstance(value, list):
        for item in value:
            yield from _files(item)
    elif value is not None:
        yield value


def _rename(files: "Sequence[Source]", names: Sequence[str], flag: str) -> None:
    """Give files that a workflow engine has renamed their real names."""
    if len(names) != len(files):
        raise UsageError(
            f"{flag} is given {len(names)} times, for {len(files)} files. Give it once for each."
        )
    for file, name in zip(files, names, strict=True):
        file.label = file.name = name
