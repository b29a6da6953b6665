"""Stream XML in bounded memory. No entity is expanded and nothing is fetched."""

import re
from codecs import BOM_UTF8
from collections.abc import Iterator
from typing import TypeAlias

from lxml import etree

from protsift.core.messages import InputError, shorten
from protsift.io.source import Source

Element: TypeAlias = etree._Element

MAX_DEPTH = 256  # libxml2's own limit
MAX_RECORD = 8 << 20  # of an element that is read whole, such as a spectrum with its hits, or of any text
_CHUNK = 64 << 10  # small enough for the tree to stay in the processor's cache
_LAST_LINE = 65535  # libxml2 counts an element's line no further
_DECLARATION = re.compile(rb"\A(?P<space>\s*)(?P<declaration>(?:<\?xml\s[^>]*>)?)")
_ROOT = re.compile(r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE(?:[^\[>]|\[.*?\])*+>)*+<(?:\w+:)?(\w+)", re.S)


def root_name(source: Source) -> str | None:
    """The root element's name without its prefix, or None if this is no XML."""
    found = _ROOT.match(source.head)
    return found[1] if found else None


def local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def line_of(element: Element) -> int:
    """0 where it is not known."""
    line = element.sourceline or 0
    return line if line < _LAST_LINE else 0


def damaged(source: Source, element: Element, error: KeyError | ValueError) -> InputError:
    """What to say when an element lacks an attribute or has a bad value."""
    if isinstance(error, InputError):
        return error
    name = element.get("id") or element.get("spectrum") or element.get("spectrum_reference")
    place = local_name(element) + (f" {shorten(name)!r}" if name else "")
    problem = (
        f"needs {shorten(str(error))}, which is missing"
        if isinstance(error, KeyError)
        else f"has a bad value ({shorten(str(error))})"
    )
    return source.error(f"the {place} {problem}. Export the file again", line_of(element))


def elements(source: Source, whole: tuple[str, ...], opening: tuple[str, ...] = ()) -> Iterator[Element]:
    """The elements of these names, in any namespace and in the order of the file.

    One of `whole` comes with its children, and is freed afterwards. One of `opening` comes as it opens.
    """
    tags = [f"{{*}}{name}" for name in whole + opening]
    opened: list[Element] = []
    held, since = None, 0
    for root, done, fed in _growing_tree(source):
        path = [] if done else _open_path(root, whole)
        waiting = path[-1] if path and local_name(path[-1]) in whole else None
        if not path or path[-1] is not held:
            held, since = (path[-1] if path else None), fed
        elif fed - since > MAX_RECORD:
            problem = f"one {local_name(path[-1])} is larger than {MAX_RECORD >> 20} MB"
            raise source.error(f"{problem}. Export the file with fewer hits in it", line_of(path[-1]))
        else:
            continue
        instructed = next(root.iter(etree.PI), None) is not None
        for element in root.iter(*tags):
            if element is waiting:
                break
            if instructed and local_name(element) in whole:
                etree.strip_tags(element, etree.PI)
            if element not in opened:
                yield element
        opened = path[:-1] if waiting is not None else path
        element = root  # lxml cannot free a subtree that Python still points into
        for parent in opened:
            del parent[:-1]


def _open_path(root: Element, whole: tuple[str, ...]) -> list[Element]:
    """The elements that may not have ended yet, down to the first that is wanted whole."""
    path = [root]
    while local_name(path[-1]) not in whole and (last := next(reversed(path[-1]), None)) is not None:
        path.append(last)
    return path


def _growing_tree(source: Source) -> Iterator[tuple[Element, bool, int]]:
    """The root after each piece of the file, whether that was the last, and the bytes so far.

    Walking the tree after each piece is much faster than an event for each element. Even to pass over an
    element, an event takes Python's lock, and files on several threads would fight for it. So the only
    events are processing instructions, and one of our own at the start leads to the tree.
    """
    prolog = _ROOT.match(source.head)
    if not prolog:
        raise source.error("this is no XML, or its start is damaged. Copy or export it again")
    if declared := re.search("<!(ENTITY|ATTLIST)", prolog[0]):
        raise source.error(
            "it declares XML entities or attributes, which are never expanded. Remove the DOCTYPE",
            prolog[0].count("\n", 0, declared.start()) + 1,
        )
    parser = etree.XMLPullParser(  # not collect_ids=False, which makes libxml2 load an external DTD
        ("pi",),
        encoding="utf-8",
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_blank_text=True,
    )
    marker, fed = None, 0
    try:
        for chunk in _marked(source.text(_CHUNK)):
            parser.feed(chunk)
            fed += len(chunk)
            for _, instruction in parser.read_events():
                marker = instruction if marker is None else marker
            _require_sound(parser)
            if marker is not None and (root := marker.getroottree().getroot()) is not None:
                yield root, False, fed
        yield parser.close(), True, fed
    except etree.XMLSyntaxError as error:
        problem = shorten(re.sub(r",? (line \d+|use XML_PARSE|try XML_PARSE).*", "", error.msg or ""))
        if "depth" in problem:
            problem = f"the XML is nested more than {MAX_DEPTH} deep. Check that this is the right file"
        else:
            problem = f"the XML is cut off or damaged ({problem}). Copy or export it again"
        raise source.error(problem, error.lineno) from None


def _marked(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """The text with a processing instruction in the first place where one may stand.

    Nothing may precede the declaration, so blank lines move behind it, where they still count as lines.
    """
    start = b""
    for chunk in chunks:
        start += chunk
        if b">" in start or len(start) > MAX_RECORD:
            break
    yield _DECLARATION.sub(rb"\g<declaration><?protsift?>\g<space>", start.replace(BOM_UTF8, b""))
    yield from chunks


def _require_sound(parser: "etree.XMLPullParser[Element]") -> None:
    """lxml forgives an unknown entity when it resolves none, though text is then lost."""
    for entry in parser.feed_error_log:
        if "UNDECLARED_ENTITY" in entry.type_name:
            raise etree.XMLSyntaxError(entry.message, entry.type, entry.line, entry.column)
