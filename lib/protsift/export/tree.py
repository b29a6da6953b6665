"""XML too large to hold: branches are opened and closed around elements that are made one at a time."""

from collections.abc import Iterable
from typing import IO, Any, NamedTuple

from lxml import etree

from protsift.export.terms import clean

Element = etree._Element


class Branch(NamedTuple):
    tag: str
    attributes: dict[str, str]
    children: Iterable["Element | Branch"]


def node(tag: str, /, *children: Element, **attributes: Any) -> Element:
    values = {
        name: str(v).lower() if isinstance(v, bool) else clean(v)
        for name, v in attributes.items()
        if v is not None
    }
    element = etree.Element(tag, values)
    element.extend(children)
    return element


def text_node(tag: str, text: str) -> Element:
    element = etree.Element(tag)
    element.text = text
    return element


def cv(accession: str, name: str, value: Any = None, **unit: str) -> Element:
    return node(
        "cvParam",
        cvRef="PSI-MS" if accession.startswith("MS:") else "UNIMOD",
        accession=accession,
        name=name,
        value=value,
        **unit,
    )


def write_tree(root: Branch, stream: IO[bytes]) -> None:
    """A branch's attributes are our own, and need no escaping."""

    def write(part: Element | Branch) -> None:
        if not isinstance(part, Branch):
            stream.write(etree.tostring(part, encoding="utf-8", pretty_print=True))
            return
        attributes = "".join(f' {name}="{value}"' for name, value in part.attributes.items())
        stream.write(f"<{part.tag}{attributes}>\n".encode())
        for child in part.children:
            write(child)
        stream.write(f"</{part.tag}>\n".encode())

    stream.write(b'<?xml version="1.0" encoding="UTF-8"?>\n')
    write(root)
