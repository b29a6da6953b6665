"""Read a source of a tiered database: FASTA, PEFF, or UniProt's flat file or XML."""

import re
from collections.abc import Iterator

from protsift.io.files import xml
from protsift.io.files.source import PathOrSource, Source, as_source
from protsift.io.sequences import peff, uniprot
from protsift.tiers.components import Record

_READERS = {
    "FASTA": peff.peff_entries,
    "PEFF": peff.peff_entries,
    "UniProt text": uniprot.flat_entries,
    "UniProt XML": uniprot.xml_entries,
}


def read_records(file: PathOrSource, name: str) -> Iterator[Record]:
    """Every entry, repeats included, as a record of the source of this name."""
    source = as_source(file)
    for line, entry, variants in _READERS[sequence_format(source)](source):
        yield Record(entry, name, line, variants)


def sequence_format(source: Source) -> str:
    if root := xml.root_name(source):
        if root != "uniprot":
            raise source.error(f"this is XML or HTML with the root <{root}>, not FASTA, PEFF or UniProt", 1)
        return "UniProt XML"
    if re.match(r"\s*ID   \S", source.head):
        return "UniProt text"
    return "PEFF" if re.match(r"\s*#\s*PEFF", source.head) else "FASTA"
