"""What the writers of wrappers share: types, XML, the notice and the endings of files."""

from typing import Any, TypeAlias

from lxml import etree

from protsift import cli

Element = etree._Element
Option: TypeAlias = cli.Option[Any]
Tool: TypeAlias = cli.Tool[Any]
NOTICE = "Written by `make generate` from the declarations in tools/."


def add(parent: Element, tag: str, text: str | etree.CDATA | None = None, /, **attributes: Any) -> Element:
    values = {
        name: str(v).lower() if isinstance(v, bool) else str(v)
        for name, v in attributes.items()
        if v is not None
    }
    child = etree.SubElement(parent, tag, values)
    child.text = text
    return child


def xml_text(root: Element) -> str:
    root.insert(0, etree.Comment(f" {NOTICE} "))
    etree.indent(root, "    ")
    return etree.tostring(root, encoding="unicode") + "\n"


def extension(datatype: str) -> str:
    """The usual ending of a file of one of Galaxy's datatypes."""
    return {"tabular": "tsv"}.get(datatype, datatype)
