"""A wrapper's form."""

from typing import Any

from devtools.wrappers.galaxy_command import fields, parameters
from devtools.wrappers.markup import Element, Option, Tool, add


def add_inputs(inputs: Element, tool: Tool) -> None:
    for option in sorted(parameters(tool), key=lambda option: option.advanced):
        _parameter(section(inputs, option, title="Advanced options", expanded=False), option)


def datatypes(option: Option) -> list[str]:
    """With the packed forms that Galaxy knows, which it would else unpack in a job of its own."""
    return [*option.formats, *(f"{name}.gz" for name in option.formats if name in ("tabular", "fasta"))]


def section(parent: Element, option: Option, **attributes: Any) -> Element:
    if not option.advanced:
        return parent
    found = parent.find("section")
    return add(parent, "section", name="advanced", **attributes) if found is None else found


def _text_field(repeat: Element, name: str, label: str) -> None:
    text = add(repeat, "param", name=name, type="text", optional=False, label=label)
    add(text, "sanitizer", sanitize=False)
    add(text, "validator", type="empty_field")


def _parameter(parent: Element, option: Option) -> None:
    words = {"label": option.label, "help": option.help}
    optional = (not option.required and option.form_default is None) or None
    if names := fields(option):
        repeat = add(
            parent, "repeat", name=option.name, title=option.label, help=f"{option.help} ({option.flag})"
        )
        for field in names:
            _text_field(repeat, field, f"{option.label} {field.upper()}" if len(names) > 1 else option.label)
    elif option.kind == "input":
        data = {
            "type": "data",
            "format": ",".join(datatypes(option)),
            "multiple": option.values == "+" or None,
        }
        if option.values == "+":
            words["help"] += " Choose datasets, or one collection, which keeps its order."
        if not option.repeat:
            add(parent, "param", argument=option.flag, **data, optional=optional, **words)
            return
        repeat = add(
            parent, "repeat", name=option.name, title=option.label, help=f"{option.help} ({option.flag})"
        )
        if option.named_by:
            _text_field(repeat, "title", "Name")
        add(repeat, "param", name="data", **data, label=option.label)
    elif option.kind == "flag":
        add(
            parent,
            "param",
            argument=option.flag,
            type="boolean",
            truevalue=option.flag,
            falsevalue="",
            checked=False,
            **words,
        )
    elif option.kind == "choice":
        select = add(parent, "param", argument=option.flag, type="select", optional=optional, **words)
        for choice in option.choices:
            add(select, "option", choice, value=choice, selected=choice == option.default or None)
    elif option.kind == "text":
        text = add(
            parent,
            "param",
            argument=option.flag,
            type="text",
            value=option.default,
            optional=optional,
            **words,
        )
        add(text, "sanitizer", sanitize=False)
    else:
        bounds = {"min": option.above if option.least is None else option.least, "max": option.most}
        kind = "float" if option.kind == "number" else "integer"
        number = add(
            parent,
            "param",
            argument=option.flag,
            type=kind,
            value=option.form_default,
            optional=optional,
            **bounds,
            **words,
        )
        if option.above is not None:
            add(number, "validator", type="in_range", min=option.above, exclude_min=True)
