"""Stream XML in bounded memory. No entity is expanded and nothing is fetched."""

import re
from collections.abc import Iterator
from typing import TypeAlias

from lxml import etree

from protsift.errors import shorten
from protsift.io.source import Source

Element: TypeAlias = etree._Element


def root_name(source: Source) -> str | None:
    """The root element's name without its prefix, or None if this is no XML."""
    found = re.match(
        r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE(?:[^\[>]|\[.*?\])*>)*+<(?:\w+:)?(\w+)", source.head, re.S
    )
    return found[1] if found else None


def local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def elements(source: Source, whole: tuple[str, ...], opening: tuple[str, ...] = ()) -> Iterator[Element]:
    """The elements of these names, in any namespace.

    One of `whole` comes with its children, and is freed afterwards. One of `opening` comes as it opens.
    """
    parser = etree.XMLPullParser(
        ("start", "end"),
        tag=[f"{{*}}{name}" for name in whole + opening],
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_blank_text=True,
        collect_ids=False,
    )
    try:
        for chunk in source.chunks(1 << 16):
            parser.feed(chunk)
            for event, element in parser.read_events():
                if (local_name(element) in opening) == (event == "start"):
                    yield element
                if event == "end":
                    element.clear()
                    parent = element.getparent()
                    while parent is not None and element.getprevious() is not None:
                        del parent[0]
        parser.close()
    except etree.XMLSyntaxError as error:
        problem = shorten(re.sub(r", line \d+.*", "", error.msg or ""))
        raise source.error(
            f"the XML is cut off or damaged ({problem}). Copy or export it again", error.lineno
        ) from None
