"""A Galaxy wrapper for each tool. Every text that a user controls passes through `shlex.quote`."""

import shlex
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import Any

from lxml import etree

import protsift
from protsift.cli import Example, Option, Tool
from protsift.cli.citations import CITATIONS

Element = etree._Element
_HIDDEN = ("--quiet", "--file-name")
_DATATYPES = {".tsv": "tabular", ".json": "json", ".html": "html", ".fasta": "fasta"}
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
    command = [
        "",
        "#import shlex",
        name,
        *(line for option in tool.all_options for line in _arguments(tool, option)),
        "    ",
    ]
    _add(root, "command", etree.CDATA("\n".join(command)), detect_errors="exit_code")
    inputs = _add(root, "inputs")
    for option in sorted(_parameters(tool), key=lambda option: option.advanced):
        _parameter(_section(inputs, option, title="Advanced options", expanded=False), option)
    outputs = _add(root, "outputs")
    for output, (datatype, label, path) in _outputs(tool).items():
        _add(
            outputs,
            "data",
            name=output,
            format=datatype,
            from_work_dir=path,
            label=f"${{tool.name}} on ${{on_string}}: {label}",
        )
    tests = _add(root, "tests")
    for example in tool.examples:
        _test(tests, tool, example)
    _add(root, "help", etree.CDATA("\n" + "\n\n".join(["**What it does**", *tool.paragraphs]) + "\n    "))
    citations = _add(root, "citations")
    for key in tool.citations:
        _add(citations, "expand", macro=key)
    return root


def _parameters(tool: Tool) -> list[Option]:
    return [o for o in tool.all_options if o.kind not in ("output", "folder") and o.flag not in _HIDDEN]


def _outputs(tool: Tool) -> dict[str, tuple[str, str, str | None]]:
    """Each output's datatype, label and path in the working folder."""
    named: dict[str, tuple[str, str, str | None]]
    named = {o.name: (o.formats[0], o.label.lower(), None) for o in tool.all_options if o.kind == "output"}
    paths = map(PurePath, tool.files)
    return {
        path.stem + "_out": (_DATATYPES[path.suffix], path.stem, f"results/{path}")
        for path in paths
        if path.stem not in named
    } | named


def _section(parent: Element, option: Option, **attributes: Any) -> Element:
    if not option.advanced:
        return parent
    section = parent.find("section")
    return _add(parent, "section", name="advanced", **attributes) if section is None else section


def _fields(option: Option) -> tuple[str, ...]:
    """The names within one item of a repeat; none for an option that needs no repeat."""
    if option.kind == "input" or (option.values == 1 and not option.repeat):
        return ()
    return tuple(word.lower() for word in option.metavar) if isinstance(option.metavar, tuple) else ("value",)


def _arguments(tool: Tool, option: Option) -> Iterator[str]:
    flag, value = option.flag, f"${'advanced.' * option.advanced}{option.name}"
    if flag == "--file-name":
        for files in (o for o in tool.options if o.name in ("psms", "decoy_psms")):
            named = "--file-name=${shlex.quote(str($file.element_identifier))}"
            yield from (
                f"#if ${files.name}",
                f"    #for $file in ${files.name}",
                f"        {named}",
                "    #end for",
                "#end if",
            )
    elif flag in _HIDDEN:
        return
    elif option.kind in ("folder", "output", "flag"):
        yield {"folder": f"{flag} results", "output": f"{flag} '{value}'", "flag": value}[option.kind]
    elif fields := _fields(option):
        words = " ".join(f"${{shlex.quote(str($item.{field}))}}" for field in fields)
        yield from (
            f"#for $item in {value}",
            f"    {flag}{' ' if len(fields) > 1 else '='}{words}",
            "#end for",
        )
    elif option.kind == "input":
        many = f"    {flag} #for $file in {value}# '$file' #end for#"
        yield from (f"#if {value}", many if option.values == "+" else f"    {flag} '{value}'", "#end if")
    else:
        given = f"str({value}) not in ('', 'None')" if option.kind != "text" else value
        yield from (f"#if {given}", f"    {flag}=${{shlex.quote(str({value}))}}", "#end if")


def _parameter(parent: Element, option: Option) -> None:
    words = {"label": option.label, "help": option.help}
    optional = (not option.required and option.default is None) or None
    if fields := _fields(option):
        repeat = _add(
            parent, "repeat", name=option.name, title=option.label, help=f"{option.help} ({option.flag})"
        )
        for field in fields:
            text = _add(
                repeat,
                "param",
                name=field,
                type="text",
                optional=False,
                label=f"{option.label} {field.upper()}" if len(fields) > 1 else option.label,
            )
            _add(text, "sanitizer", sanitize=False)
            _add(text, "validator", type="empty_field")
    elif option.kind == "input":
        many = option.values == "+" or None
        _add(
            parent,
            "param",
            argument=option.flag,
            type="data",
            format=",".join(option.formats),
            multiple=many,
            optional=optional,
            **words,
        )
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
    outputs = _outputs(tool)
    test = (
        _add(tests, "test", expect_failure=True)
        if example.fails
        else _add(tests, "test", expect_num_outputs=len(outputs))
    )
    for option in sorted(_parameters(tool), key=lambda option: option.advanced):
        value = given[option.name]
        if value is None or value is False or value == option.default:
            continue
        parent = _section(test, option)
        if fields := _fields(option):
            for item in value:
                repeat = _add(parent, "repeat", name=option.name)
                for field, word in zip(fields, item if len(fields) > 1 else [item], strict=True):
                    _add(repeat, "param", name=field, value=word)
        elif option.kind == "input":
            paths = [PurePath(path) for path in (value if option.values == "+" else [value])]
            names = ",".join(str(path.relative_to("test-data")) for path in paths)
            _add(parent, "param", name=option.name, value=names, ftype=option.formats[0])
        else:
            _add(parent, "param", name=option.name, value=value)
    for file, text in example.expect.items():
        name = next(
            name
            for name, (*_, path) in outputs.items()
            if path == f"results/{file}" or given.get(name) == file
        )
        _add(_add(_add(test, "output", name=name), "assert_contents"), "has_text", text=text)
    if example.fails:
        _add(_add(test, "assert_stderr"), "has_text", text=example.fails)
