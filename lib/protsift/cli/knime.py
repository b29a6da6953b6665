"""The command line of a KNIME node, translated into an ordinary one.

A node runs `protsift TOOL --from-knime ...`, and the command generator of GenericKnimeNodes writes the rest:

- Each flag has exactly one value, which may start with a dash. The flag of a switch has none.
- A port with several files repeats its flag.
- An empty field is left out, but a choice whose dialog was never saved gives an empty word. No field gives
  `null` for being empty, so that word is a text like any other.
- A list of texts is one field, as in `run;charge`, because the generator throws on an empty list.
- A list of pairs is two such fields with the same flag: `--contrast a1;a2 --contrast b1;b2`.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from protsift.cli.declare import Option
from protsift.core.messages import UsageError

MARKER = "--from-knime"
# A semicolon inside a value is doubled. A backslash would not do, as it may end the path of a folder.
_LIST_ITEM = re.compile(r"((?:[^;]|;;)*)(?:;|\Z)")
_OUTPUT_ENDINGS = {"tabular": "tsv", "xml": "graphml"}  # where Galaxy's datatype is not the ending


def field_names(option: Option[Any]) -> list[str]:
    """What the node calls an option. `--contrast A B` is two fields, `contrast_a` and `contrast_b`."""
    if isinstance(option.metavar, tuple):
        return [f"{option.name}_{word.lower()}" for word in option.metavar]
    return [option.name]


def is_text_list(option: Option[Any]) -> bool:
    """Whether the option's values share a text field. Files do not: they come through a port."""
    return option.is_list and option.kind != "input"


def ordinary_words(words: Sequence[str], options: Sequence[Option[Any]]) -> list[str]:
    """The words that mean the same as those which a node has put behind the marker."""
    given = _values_by_flag(words, options)
    for option in options:
        if is_text_list(option) and given[option.flag]:
            given[option.flag] = _list_values(option, given[option.flag])
    for option in options:
        if option.kind == "output" and given[option.flag]:
            given[option.flag] = files_to_write(option, options, given)
    return [word for option in options for word in _words(option, given[option.flag])]


def _values_by_flag(words: Sequence[str], options: Sequence[Option[Any]]) -> dict[str, list[str]]:
    """An option that is not given has no values. A switch that is on has the value `true`."""
    switches = {option.flag for option in options if option.kind == "flag"}
    given: dict[str, list[str]] = {option.flag: [] for option in options}
    remaining = iter(words)
    for flag in remaining:
        if flag not in given:
            raise UsageError(
                f"the node passes {flag!r}, which is no option of this protsift. Install the plugin and "
                "protsift from the same version."
            )
        value = "true" if flag in switches else next(remaining, None)
        if value is None:
            raise UsageError(f"the node passes {flag} without a value.")
        if value.strip():
            given[flag].append(value)
    return given


def _list_values(option: Option[Any], texts: Sequence[str]) -> list[str]:
    """The values in an option's fields, in the order of an ordinary command line."""
    names = field_names(option)
    lists = [values for text in texts if (values := _split(option, text))]
    if len(names) == 1 or not lists:
        return [value for values in lists for value in values]
    fields = " and ".join(names)
    if len(lists) != len(names):
        raise UsageError(f"{fields} go together. Fill in both fields, or leave both empty.")
    if len({len(values) for values in lists}) > 1:
        counts = " and ".join(str(len(values)) for values in lists)
        raise UsageError(f"{fields} must have the same number of values, but they have {counts}.")
    return [value for pair in zip(*lists, strict=True) for value in pair]


def _split(option: Option[Any], text: str) -> list[str]:
    values = [item.replace(";;", ";").strip() for item in _LIST_ITEM.findall(text)]
    while values and not values[-1]:
        values.pop()
    if "" in values:  # to skip it would move the later values to another file or contrast
        field = " or ".join(field_names(option))
        raise UsageError(f"the field {field} has an empty value in {text!r}. Remove a semicolon.")
    return values


def _words(option: Option[Any], values: Sequence[str]) -> list[str]:
    if option.kind == "flag":
        return [option.flag] if values else []
    if option.kind == "text":  # the parser takes one apostrophe off again
        values = [f"'{value}" if re.match("'*-", value) else value for value in values]
    if option.values in (1, "+"):  # a flag for each value, so each file of --tier is a tier
        return [f"{option.flag}={value}" for value in values]
    size = int(option.values)
    return [word for at in range(0, len(values), size) for word in (option.flag, *values[at : at + size])]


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
