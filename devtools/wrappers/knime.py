"""A plugin folder for GenericKnimeNodes, with a Common Tool Description (CTD) of each tool.

A descriptor declares the ports and the fields of the dialog, and maps each to its flag. The command line that
GenericKnimeNodes makes of this is described in `protsift.cli.knime_dialect`.
"""

import html
from collections.abc import Sequence
from pathlib import Path

from lxml import etree

import protsift
from devtools.wrappers.knime_help import field_help
from devtools.wrappers.knime_payload import FOLDER, LAUNCHER
from devtools.wrappers.markup import NOTICE, Element, Option, Tool, add, extension, xml_text
from protsift.cli.knime import MARKER, field_names, is_text_list, output_endings
from protsift.core.citations import CITATIONS

_TYPES = {"input": "input-file", "output": "output-file", "folder": "output-prefix", "flag": "bool"}
_NUMBERS = {"integer": "int", "number": "double"}
# A port refuses a file whose ending it does not list, and it cannot be open to all. KNIME takes the longest
# ending that any plugin has registered.
_MORE_ENDINGS = {
    "tabular": ("tab", "tabular", "psmtsv"),
    "fasta": ("fa", "faa", "fas"),
    "pepxml": ("pep.xml",),
    "mzid": ("mzidentml",),
    "tandem": ("t.xml",),
    "percin": ("pin", "pout", "psms", "sqt"),
    "txt": ("dat", "gaf"),
}
# Endings of one MIME type. Only such files can be loaded together, by one Input Files node.
_SAME_TYPE = (
    ("fasta", "fa", "faa", "fas"),
    ("tsv", "tab", "tabular"),
    ("pepxml", "pep.xml"),
    ("tandem", "t.xml"),
    ("mzid", "mzidentml"),
)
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
_NO_OTHER_PLUGINS = f"The node generator needs this folder, even with no plugin in it.\n{NOTICE}\n"


def files(tools: Sequence[Tool]) -> dict[str, str]:
    return {f"{FOLDER}/descriptors/{_name(tool)}.ctd": _descriptor(tool) for tool in tools} | {
        f"{FOLDER}/descriptors/mime.types": _mime_types(tools),
        f"{FOLDER}/plugin.properties": _PROPERTIES,
        f"{FOLDER}/contributing-plugins/README": _NO_OTHER_PLUGINS,
    }


def _name(tool: Tool) -> str:
    return "Protsift" + tool.name.title().replace("-", "")  # it becomes the name of a Java class


def _mime_types(tools: Sequence[Tool]) -> str:
    used = {ending for tool in tools for option in tool.all_options for ending in _endings(tool, option)}
    types = {next((same for same in _SAME_TYPE if ending in same), (ending,)) for ending in used}
    return "".join(f"application/x-{endings[0]} {' '.join(endings)}\n" for endings in sorted(types))


def _endings(tool: Tool, option: Option) -> list[str]:
    """Those that a port takes or gives. The first is the type that an output port starts with."""
    if option.kind == "input":
        endings = [e for name in option.formats for e in (extension(name), *_MORE_ENDINGS.get(name, ()))]
        endings.append("gz")
    elif option.kind == "output":
        endings = output_endings(option)
    elif option.kind == "folder":
        endings = [ending for name in tool.files if (ending := Path(name).suffix[1:])]
    else:
        endings = []
    return list(dict.fromkeys(endings))


def _descriptor(tool: Tool) -> str:
    name = _name(tool)
    root = etree.Element("tool", ctdVersion="1.7", name=name, version=protsift.__version__, category="")
    works = [CITATIONS[key] for key in tool.citations]
    add(root, "description", _as_markup(f"{tool.purpose[0].upper()}{tool.purpose[1:]}."))
    add(root, "manual", _as_markup("\n".join([*tool.paragraphs, *map(str, works)])))
    if dois := [work.doi for work in works if work.doi]:
        citations = add(root, "citations")
        for doi in dois:
            add(citations, "citation", doi=doi, url=f"https://doi.org/{doi}")
    add(root, "executableName", LAUNCHER)
    cli = add(root, "cli")
    for word in (tool.name, MARKER):
        add(cli, "clielement", optionIdentifier=word, isList=False)
    node = add(add(root, "PARAMETERS", version="1.7.0"), "NODE", name=name, description=tool.purpose)
    for option in tool.all_options:
        element = add(cli, "clielement", optionIdentifier=option.flag, isList=_is_file_list(option))
        for field in field_names(option):
            add(element, "mapping", referenceName=f"{name}.{field}")
            _add_item(node, tool, option, field)
    return xml_text(root)


def _as_markup(text: str) -> str:
    """The node generator pastes this text into the XML of the node's help, without escaping it."""
    return html.escape(text, quote=False).encode("ascii", "xmlcharrefreplace").decode()


def _is_file_list(option: Option) -> bool:
    return option.is_list and not is_text_list(option)


def _add_item(node: Element, tool: Tool, option: Option, field: str) -> None:
    # The dialog cannot empty a number's field again, so a number that starts empty is a text.
    default = False if option.kind == "flag" else None if option.is_list else option.form_default
    is_number = option.kind in _NUMBERS and default is not None
    add(
        node,
        "ITEMLIST" if _is_file_list(option) else "ITEM",
        name=field,
        value=None if _is_file_list(option) else "" if default is None else default,
        type=_NUMBERS[option.kind] if is_number else _TYPES.get(option.kind, "string"),
        description=field_help(option, field),
        required=option.required or option.form_default is not None,
        advanced=option.advanced,
        restrictions=_bounds(option) if is_number else ",".join(option.choices) or None,
        supported_formats=",".join(f"*.{ending}" for ending in _endings(tool, option)) or None,
    )


def _bounds(option: Option) -> str:
    bounds = (option.above if option.least is None else option.least, option.most)
    return ":".join("" if bound is None else str(bound) for bound in bounds)
