"""A plugin folder for GenericKnimeNodes, with a Common Tool Description (CTD) of each tool.

GenericKnimeNodes repeats a flag for each item of a list, and takes one item from each of several mapped
lists. It leaves out a string that is empty, so an option without a default is declared as a string.
"""

import io
import zipfile
from collections.abc import Sequence

from lxml import etree

import protsift
from devtools.wrappers.markup import NOTICE, Element, Option, Tool, add, extension, xml_text
from protsift.core.citations import CITATIONS

FOLDER = "workflows/knime"
_LAUNCHER = "protsift-launcher"
_TYPES = {"input": "input-file", "output": "output-file", "folder": "output-prefix", "flag": "bool"}
_NUMBERS = {"integer": "int", "number": "double"}
# KNIME knows a file by its ending, and refuses one that a port does not list.
_MORE_ENDINGS = {
    "tabular": ("tab",),
    "fasta": ("fa", "faa"),
    "percin": ("pin", "pout", "psms", "sqt"),
    "txt": ("dat", "gaf"),
}
_PROPERTIES = f"""\
# {NOTICE}
pluginPackage=org.protsift.knime
pluginName=protsift
pluginVersion={protsift.__version__}
# Releases of GenericKnimeNodes differ in how they spell this key.
nodeRepositoyRoot=community
nodeRepositoryRoot=community
executor=com.genericworkflownodes.knime.execution.impl.LocalToolExecutor
commandGenerator=com.genericworkflownodes.knime.execution.impl.CLICommandGenerator
"""


def files(tools: Sequence[Tool]) -> dict[str, str]:
    endings = sorted({ending for tool in tools for option in tool.all_options for ending in _endings(option)})
    return {f"{FOLDER}/descriptors/{_name(tool)}.ctd": _descriptor(tool) for tool in tools} | {
        f"{FOLDER}/descriptors/mime.types": "".join(f"application/x-{e} {e}\n" for e in endings),
        f"{FOLDER}/plugin.properties": _PROPERTIES,
    }


def payloads() -> dict[str, bytes]:
    """For each platform, a launcher of the protsift that the user has installed."""
    members = {f"bin/{_LAUNCHER}": '#!/bin/sh\nexec "${PROTSIFT:-protsift}" "$@"\n', "binaries.ini": ""}
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, text in members.items():
            member = zipfile.ZipInfo(name)
            member.create_system, member.external_attr = 3, 0o100755 << 16  # Unix, and executable
            archive.writestr(member, text)
    return {f"{FOLDER}/payload/binaries_{platform}_64.zip": packed.getvalue() for platform in ("lnx", "mac")}


def _name(tool: Tool) -> str:
    return "Protsift" + tool.name.title().replace("-", "")  # it becomes the name of a Java class


def _endings(option: Option) -> list[str]:
    if option.kind == "output":
        return [{"xml": "graphml"}.get(datatype, extension(datatype)) for datatype in option.formats]
    if option.kind != "input":
        return []
    return [*(e for name in option.formats for e in (extension(name), *_MORE_ENDINGS.get(name, ()))), "gz"]


def _descriptor(tool: Tool) -> str:
    name = _name(tool)
    root = etree.Element("tool", ctdVersion="1.7", name=name, version=protsift.__version__, category="")
    works = [CITATIONS[key] for key in tool.citations]
    add(root, "description", f"{tool.purpose[0].upper()}{tool.purpose[1:]}.")
    add(root, "manual", "\n\n".join([*tool.paragraphs, *map(str, works)]))
    if dois := [work.doi for work in works if work.doi]:
        citations = add(root, "citations")
        for doi in dois:
            add(citations, "citation", doi=doi, url=f"https://doi.org/{doi}")
    add(root, "executableName", _LAUNCHER)
    cli = add(root, "cli")
    add(cli, "clielement", optionIdentifier=tool.name, isList=False)
    node = add(add(root, "PARAMETERS", version="1.7.0"), "NODE", name=name, description=tool.purpose)
    for option in tool.all_options:
        element = add(cli, "clielement", optionIdentifier=option.flag, isList=option.is_list)
        for word in option.metavar if isinstance(option.metavar, tuple) else ("",):
            key = option.name + f"_{word.lower()}" * bool(word)
            add(element, "mapping", referenceName=f"{name}.{key}")
            _item(node, option, key)
    return xml_text(root)


def _item(node: Element, option: Option, key: str) -> None:
    kind, text, limits = _TYPES.get(option.kind, "string"), f"{option.label}: {option.help}", None
    if option.default is None:
        text += f" Empty, or one of: {', '.join(option.choices)}." * bool(option.choices)
    elif option.kind in _NUMBERS:
        bounds = (option.above if option.least is None else option.least, option.most)
        kind, limits = (
            _NUMBERS[option.kind],
            ":".join("" if bound is None else f"{bound:g}" for bound in bounds),
        )
    elif option.choices:
        limits = ",".join(option.choices)
    if option.only_with:
        text += f" Deactivate this port unless {' '.join(option.only_with).strip()} is given."
    if option.kind == "input" and option.repeat and option.values == "+":
        text += " Here each file makes one."
    value = False if option.kind == "flag" else "" if option.default is None else option.default
    add(
        node,
        "ITEMLIST" if option.is_list else "ITEM",
        name=key,
        value=None if option.is_list else value,
        type=kind,
        description=text,
        required=option.required or option.default is not None,
        advanced=option.advanced,
        restrictions=limits,
        supported_formats=",".join(f"*.{ending}" for ending in _endings(option)) or None,
    )
