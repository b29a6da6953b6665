"""The output ports of a KNIME node, which name a file even if the tool cannot or should not write it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from protsift.cli.option import Option
from protsift.core.errors import UsageError

_OUTPUT_ENDINGS = {"tabular": "tsv", "xml": "graphml"}  # where Galaxy's datatype is not the ending


def output_endings(option: Option[Any]) -> list[str]:
    """The ending of each of an output's formats."""
    return [_OUTPUT_ENDINGS.get(datatype, datatype) for datatype in option.formats]


def files_to_write(
    output: Option[Any], options: Sequence[Option[Any]], given: Mapping[str, list[str]]
) -> list[str]:
    """The file that this port names, or none. `given` has the values of all `options` by flag.

    All ports of a new node are active, so one that the other settings rule out gets an empty file here.
    """
    file = Path(given[output.flag][-1])
    if not output.required and not file.parent.is_dir():
        return []  # a port that was deactivated after a run still names its file of that run
    if output.only_with:
        flag, choice = output.only_with
        if not (_chosen(flag, options, given) == choice if choice else given[flag]):
            file.touch()  # a port without its file cannot be loaded again
            return []
    _check_port_type(output, options, given)
    return given[output.flag]


def _chosen(flag: str, options: Sequence[Option[Any]], given: Mapping[str, list[str]]) -> str:
    """The value of a choice. One that was emptied in the dialog has its default."""
    default = next(option.default for option in options if option.flag == flag)
    return given[flag][-1] if given[flag] else str(default)


def _check_port_type(
    output: Option[Any], options: Sequence[Option[Any]], given: Mapping[str, list[str]]
) -> None:
    """KNIME goes by a file's ending, and the dialog lets the ending and the format be chosen apart."""
    for chooser in (option for option in options if option.flag == output.format_by):
        chosen = _chosen(chooser.flag, options, given)
        ending = dict(zip(chooser.choices, output_endings(output), strict=True)).get(chosen)
        if ending and not given[output.flag][-1].endswith(f".{ending}"):
            raise UsageError(
                f"{chooser.name} is {chosen}, so the port {output.name} needs the type {ending}. Choose it "
                "in the node's tab OutputTypes."
            )
