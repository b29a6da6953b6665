"""The variants in the headers of PEFF.

`\\VariantSimple=(position|residue|tag)` counts from 1, and * is a stop. The tag is optional free text;
UniProt lists a variant's sources there, as in `[dbSNP][cosmic curated]`. `\\VariantComplex` and the
older `\\Variant` have a start and an end. An item may begin with an identifier and a colon.
"""

import re
from collections.abc import Iterator

from protsift.core.errors import shorten
from protsift.database.entry import Entry
from protsift.database.variants import Variant
from protsift.io.files.source import Source
from protsift.io.sequences.fasta import numbered_entries

_FIELD = re.compile(r"\s\\Variant(Simple|Complex|)=(.*?)(?=\s+\\\w+=|$)")
_ITEM = re.compile(r"\(((?:[^()\\]|\\.|\([^()]*\))*)\)")
_SIMPLE = re.compile(r"(?:\w+:)?(?P<start>\d{1,9})\|(?P<new>[A-Za-z*]*)(?:\|(?P<tag>.*))?")
_COMPLEX = re.compile(r"(?:\w+:)?(?P<start>\d{1,9})\|(?P<end>\d{1,9})\|(?P<new>[A-Za-z*]*)(?:\|(?P<tag>.*))?")


def peff_entries(source: Source) -> Iterator[tuple[int, Entry, tuple[Variant, ...]]]:
    """Each entry with its line and its variants, which are taken out of its header. Plain FASTA has none."""
    for line, entry in numbered_entries(source):
        if "\\Variant" in entry.header:
            variants = tuple(_variants(source, line, entry.header))
            yield line, Entry(_FIELD.sub("", entry.header), entry.sequence), variants
        else:
            yield line, entry, ()


def peff_release(source: Source) -> str | None:
    found = re.search(r"^#\s*DbVersion=(.+)", source.head, re.M)
    return found[1].strip() if found else None


def _variants(source: Source, line: int, header: str) -> Iterator[Variant]:
    for kind, text in _FIELD.findall(header):
        for item in [*_ITEM.findall(text), *_ITEM.sub("", text).split()]:
            found = (_SIMPLE if kind == "Simple" else _COMPLEX).fullmatch(item)
            if not found:
                raise source.error(f"{shorten(item, 40)!r} is no \\Variant{kind} item. Correct it", line)
            single = kind == "Simple" or int(found["start"]) == int(found["end"])
            names = [name for name in re.split(r"[][,;|]", found["tag"] or "") if name.strip()]
            cosmic_only = bool(names) and all("cosmic" in name.lower() for name in names)
            yield Variant(int(found["start"]) if single else None, "", found["new"].upper(), cosmic_only)
