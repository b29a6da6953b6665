"""A reply that comes in pages, as from UniProt's search: find the next page, and join them into one file."""

import re
from collections.abc import Iterable, Iterator
from email.message import Message
from pathlib import Path
from urllib.parse import urldefrag, urljoin

from lxml import etree

from protsift.io.files import xml
from protsift.io.files.source import MAX_EXPANSION, MIN_EXPANDED, Source
from protsift.io.sequences.reader import sequence_format

# RFC 8288. Addresses and quoted values may hold commas and semicolons.
_LINK = re.compile(r'<([^>]*)>((?:"(?:[^"\\]|\\.)*"|[^",<])*)')
_PARAMETER = re.compile(r';\s*([\w*-]+)\s*=\s*("(?:[^"\\]|\\.)*"|[^;]*)')


def next_page(url: str, headers: Message) -> str | None:
    """The address that `Link: <...>; rel="next"` gives in the reply from this `url`, if any."""
    for target, parameters in _LINK.findall(",".join(headers.get_all("Link", []))):
        relations = [value for name, value in _PARAMETER.findall(parameters) if name.lower() == "rel"]
        if relations and "next" in relations[0].strip().strip("\"'").lower().split():
            return urldefrag(urljoin(url, target.strip())).url
    return None


def join(pages: Iterable[Source], path: Path) -> int:
    """Write the entries of all pages as one unpacked file, and return the number of pages.

    Each page is a whole file: it may be gzipped or not, and XML has a root of its own.
    """
    count, received, first_format = 0, 0, ""
    with path.open("wb") as stream:
        for count, page in enumerate(pages, 1):
            page_format = sequence_format(page)
            is_xml = page_format == "UniProt XML"
            if count == 1:
                first_format = page_format
                stream.write(b"<uniprot>\n" if is_xml else b"")
            elif page_format != first_format:
                raise page.error(f"this page is {page_format}, but the first is {first_format}")
            stream.writelines(_xml_entries(page) if is_xml else _lines(page))
            received += page.path.stat().st_size
            if stream.tell() > max(MIN_EXPANDED, MAX_EXPANSION * received):
                raise page.error(f"the gzip of the pages so far expands more than {MAX_EXPANSION} times")
        if first_format == "UniProt XML":
            stream.write(b"</uniprot>\n")
    return count


def _xml_entries(page: Source) -> Iterator[bytes]:
    for entry in xml.elements(page, ("entry",)):
        yield etree.tostring(entry, with_tail=False) + b"\n"


def _lines(page: Source) -> Iterator[bytes]:
    """The last line gets its end, or the next page's first header would become part of a sequence."""
    for _, block in page.blocks():
        yield block if block.endswith(b"\n") else block + b"\n"
