"""A Galaxy wrapper for each tool."""

import re
import shlex
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

from lxml import etree

import protsift
from protsift.cli import Example, Option, Tool
from protsift.cli.citations import CITATIONS
from protsift.wrappers.galaxy_command import command, fields, needed, parameters

Element = etree._Element
_DATATYPES = {".tsv": "tabular", ".json": "json", ".html": "html", ".fasta": "fasta", ".txt": "txt"}
_SHED = """\
name: protsift
owner: protsift
description: From peptide-spectrum matches to proteins, clusters and differences
categories:
  - Proteomics
type: unrestricted
auto_tool_repositories:
  name_template: "{{ tool_id }}"
  description_template: "protsift: {{ tool_name }}"
suite:
  name: suite_protsift
  description: The protsift tools for protein inference and spectral counting
"""


def files(tools: Sequence[Tool]) -> dict[str, str]:
    wrappers = {f"tool_xml/{tool.name.replace('-', '_')}.xml": _text(_wrapper(tool)) for tool in tools}
    return wrappers | {"tool_xml/macros.xml": _text(_macros()), "tool_xml/.shed.yml": _SHED}


def _add(parent: Element, tag: str, text: str | etree.CDATA | None = None, /, **attributes: Any) -> Element:
    values = {
        name: str(v).lower() if isinstance(v, bool) else str(v)
        for name, v in attributes.items()
        if v is not None
    }
    child = etree.SubElement(parent, tag, values)
    child.text = text
    return child


def _text(root: Element) -> str:
    root.insert(0, etree.Comment(" Written by `make generate` from the declarations in tools/. "))
    etree.indent(root, "    ")
    return etree.tostring(root, encoding="unicode") + "\n"


def _macros() -> Element:
    root = etree.Element("macros")
    _add(root, "token", protsift.__version__, name="@TOOL_VERSION@")
    _add(root, "token", "0", name="@VERSION_SUFFIX@")
    _add(root, "token", "24.0", name="@PROFILE@")
    requirements = _add(root, "xml", name="requirements")
    _add(
        _add(requirements, "requirements"),
        "requirement",
        "protsift",
        type="package",
        version="@TOOL_VERSION@",
    )
    _add(requirements, "version_command", "protsift --version")
    for key, work in CITATIONS.items():
        venue = work.venue.replace("&", r"\&")
        fields = {"author": work.authors, "year": work.year, "title": work.title, "note": venue}
        bibtex = f"@misc{{{key}, " + ", ".join(f"{name}={{{value}}}" for name, value in fields.items()) + "}"
        _add(
            _add(root, "xml", name=key), "citation", work.doi or bibtex, type="doi" if work.doi else "bibtex"
        )
    return root


def _wrapper(tool: Tool) -> Element:
    name = f"protsift {tool.name}"
    identity = {"id": name.replace(" ", "_").replace("-", "_"), "name": name}
    root = etree.Element(
        "tool",
        identity
        | {"version": "@TOOL_VERSION@+galaxy@VERSION_SUFFIX@", "profile": "@PROFILE@", "license": "MIT"},
    )
    _add(root, "description", tool.purpose)
    _add(_add(root, "macros"), "import", "macros.xml")
    _add(root, "expand", macro="requirements")
    _add(root, "command", etree.CDATA("\n".join(["", *command(tool), "    "])), detect_errors="exit_code")
    inputs = _add(root, "inputs")
    for option in sorted(parameters(tool), key=lambda option: option.advanced):
        _parameter(_section(inputs, option, title="Advanced options", expanded=False), option)
    _add_outputs(_add(root, "outputs"), tool)
    tests = _add(root, "tests")
    for example in tool.examples:
        _test(tests, tool, example)
    _add(root, "help", etree.CDATA("\n" + "\n\n".join(["**What it does**", *tool.paragraphs]) + "\n    "))
    citations = _add(root, "citations")
    for key in tool.citations:
        _add(citations, "expand", macro=key)
    return root


def _outputs(tool: Tool) -> dict[str, tuple[str, str, str | None]]:
    """Each output's datatype, label and file in the results. An N in a file's name stands for any number."""
    named: dict[str, tuple[str, str, str | None]]
    named = {o.name: (o.formats[0], o.label.lower(), None) for o in tool.all_options if o.kind == "output"}
    stems = {file: PurePath(file).stem.replace("N", "s") for file in tool.files}
    return {
        stem + "_out": (_DATATYPES[PurePath(file).suffix], stem, file)
        for file, stem in stems.items()
        if stem not in named
    } | named


def _pattern(file: str) -> str:
    path = PurePath(file)
    return "(?P<designation>" + path.stem.replace("N", r"\d+") + ")" + re.escape(path.suffix) + "$"


def _add_outputs(outputs: Element, tool: Tool) -> None:
    conditions = {option.name: needed(tool, option) for option in tool.options if option.only_with}
    for name, (datatype, what, file) in _outputs(tool).items():
        label = f"${{tool.name}} on ${{on_string}}: {what}"
        if file and "N" in file:
            collection = _add(outputs, "collection", name=name, type="list", label=label)
            _add(
                collection, "discover_datasets", pattern=_pattern(file), directory="results", format=datatype
            )
            continue
        path = file and f"results/{file}"
        data = _add(outputs, "data", name=name, format=datatype, from_work_dir=path, label=label)
        if name in conditions:
            _add(data, "filter", conditions[name])


def _section(parent: Element, option: Option, **attributes: Any) -> Element:
    if not option.advanced:
        return parent
    section = parent.find("section")
    return _add(parent, "section", name="advanced", **attributes) if section is None else section


def _text_field(repeat: Element, name: str, label: str) -> None:
    text = _add(repeat, "param", name=name, type="text", optional=False, label=label)
    _add(text, "sanitizer", sanitize=False)
    _add(text, "validator", type="empty_field")


def _parameter(parent: Element, option: Option) -> None:
    words = {"label": option.label, "help": option.help}
    optional = (not option.required and option.default is None) or None
    if names := fields(option):
        repeat = _add(
            parent, "repeat", name=option.name, title=option.label, help=f"{option.help} ({option.flag})"
        )
        for field in names:
            _text_field(repeat, field, f"{option.label} {field.upper()}" if len(names) > 1 else option.label)
    elif option.kind == "input":
        data = {"type": "data", "format": ",".join(option.formats), "multiple": option.values == "+" or None}
        if not option.repeat:
            _add(parent, "param", argument=option.flag, **data, optional=optional, **words)
            return
        repeat = _add(
            parent, "repeat", name=option.name, title=option.label, help=f"{option.help} ({option.flag})"
        )
        if option.named_by:
            _text_field(repeat, "title", "Name")
        _add(repeat, "param", name="data", **data, label=option.label)
    elif option.kind == "flag":
        _add(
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
        select = _add(parent, "param", argument=option.flag, type="select", optional=optional, **words)
        for choice in option.choices:
            _add(select, "option", choice, value=choice, selected=choice == option.default or None)
    elif option.kind == "text":
        text = _add(
            parent,
            "param",
            argument=option.flag,
            type="text",
            value=option.default,
            optional=optional,
            **words,
        )
        _add(text, "sanitizer", sanitize=False)
    else:
        bounds = {"min": option.above if option.least is None else option.least, "max": option.most}
        kind = "float" if option.kind == "number" else "integer"
        _add(
            parent,
            "param",
            argument=option.flag,
            type=kind,
            value=option.default,
            optional=optional,
            **bounds,
            **words,
        )


def _test(tests: Element, tool: Tool, example: Example) -> None:
    given = vars(tool.parser().parse_args(shlex.split(example.arguments)))
    by_flag = {option.flag: given[option.name] for option in tool.options}
    absent = sum(by_flag[o.only_with[0]] != o.only_with[1] for o in tool.options if o.only_with)
    test = (
        _add(tests, "test", expect_failure=True)
        if example.fails
        else _add(tests, "test", expect_num_outputs=len(_outputs(tool)) - absent)
    )
    for option in sorted(parameters(tool), key=lambda option: option.advanced):
        value = given[option.name]
        if value is not None and value is not False and value != option.default:
            _test_value(_section(test, option), option, value, by_flag.get(option.named_by or ""))
    for file, text in example.expect.items():
        _add(_add(_test_output(test, tool, given, file), "assert_contents"), "has_text", text=text)
    if example.fails:
        _add(_add(test, "assert_stderr"), "has_text", text=example.fails)


def _test_value(parent: Element, option: Option, value: Any, titles: list[str] | None) -> None:
    if names := fields(option):
        for item in value:
            repeat = _add(parent, "repeat", name=option.name)
            for field, word in zip(names, item if len(names) > 1 else [item], strict=True):
                _add(repeat, "param", name=field, value=word)
    elif option.kind == "input":
        for number, item in enumerate(value if option.repeat else [value]):
            holder = _add(parent, "repeat", name=option.name) if option.repeat else parent
            if titles:
                _add(holder, "param", name="title", value=titles[number])
            paths = [PurePath(path) for path in (item if option.values == "+" else [item])]
            files = ",".join(str(path.relative_to("test-data")) for path in paths)
            _add(
                holder,
                "param",
                name="data" if option.repeat else option.name,
                value=files,
                ftype=option.formats[0],
            )
    else:
        _add(parent, "param", name=option.name, value=value)


def _test_output(test: Element, tool: Tool, given: dict[str, Any], file: str) -> Element:
    for name, (*_, declared) in _outputs(tool).items():
        if file in (declared, given.get(name)):
            return _add(test, "output", name=name)
        if declared and (member := re.match(_pattern(declared), file)):
            return _add(_add(test, "output_collection", name=name, type="list"), "element", name=member[1])
    raise ValueError(f"an example of {tool.name} expects {file}, which it does not write")
