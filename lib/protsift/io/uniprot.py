"""The sources of a tiered database, with their variants: FASTA, PEFF, and UniProt's flat files and XML.

Flat files are read in the layouts before and since 2019. An entry of UniProt gets the accession, name and
gene that it has in UniProt's FASTA, where a locus or ORF name stands in for a gene's. Only its displayed
sequence is read; isoforms come as FASTA.

In a header of PEFF, `\\VariantSimple=(position|residue|tag)` counts from 1, and * is a stop. The tag is
optional free text; UniProt lists a variant's sources there, as in `[dbSNP][cosmic curated]`.
`\\VariantComplex` and the older `\\Variant` have a start and an end. An item may begin with an identifier and
a colon.
"""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from protsift.core.messages import shorten
from protsift.database.entries import Entry, Variant
from protsift.io import fasta, xml
from protsift.io.source import PathOrSource, Source, as_source
from protsift.tiers import Record

_CHANGE = re.compile(r"([A-Z ]+?) ?-> ?([A-Z]+)(?![ ,]*[A-Z]\b)")
_FRAGMENTS = {"single": " (Fragment)", "multiple": " (Fragments)"}
_EVIDENCE = re.compile(r"\s*\{[^}]*\}")
_FIELD = re.compile(r"\s\\Variant(Simple|Complex|)=(.*?)(?=\s+\\[\w-]+=|$)")
_ITEM = re.compile(r"\(((?:[^()\\]|\\.|\([^()]*\))*)\)")
_SIMPLE = re.compile(r"(?:\w+:)?(?P<start>\d{1,9})\|(?P<new>[A-Za-z*]*)(?:\|(?P<tag>.*))?")
_COMPLEX = re.compile(r"(?:\w+:)?(?P<start>\d{1,9})\|(?P<end>\d{1,9})\|(?P<new>[A-Za-z*]*)(?:\|(?P<tag>.*))?")


def read_records(file: PathOrSource, name: str) -> Iterator[Record]:
    """Every entry, repeats included, as a record of the source of this name."""
    source = as_source(file)
    readers = {"UniProt text": _flat_entries, "UniProt XML": _xml_entries}
    for line, entry, variants in readers.get(sequence_format(source), _peff_entries)(source):
        yield Record(entry, name, line, variants)


def sequence_format(source: Source) -> str:
    if root := xml.root_name(source):
        if root != "uniprot":
            raise source.error(f"this is XML or HTML with the root <{root}>, not FASTA, PEFF or UniProt", 1)
        return "UniProt XML"
    if re.match(r"\s*ID   \S", source.head):
        return "UniProt text"
    return "PEFF" if re.match(r"\s*#\s*PEFF", source.head) else "FASTA"


def peff_release(source: Source) -> str | None:
    found = re.search(r"^#\s*DbVersion=(.+)", source.head, re.M)
    return found[1].strip() if found else None


def _peff_entries(source: Source) -> Iterator[tuple[int, Entry, tuple[Variant, ...]]]:
    """Each entry with its line and its variants, which are taken out of its header. Plain FASTA has none."""
    if decoys := re.search(r"(?im)^#\s*Decoy=true", source.head):
        problem = "this PEFF holds decoys, which would count as targets. Give one without them"
        raise source.error(problem, source.head.count("\n", 0, decoys.start()) + 1)
    for line, entry in fasta.numbered_entries(source):
        if "\\Variant" in entry.header:
            variants = tuple(_peff_variants(source, line, entry.header))
            yield line, Entry(_FIELD.sub("", entry.header), entry.sequence), variants
        else:
            yield line, entry, ()


def _peff_variants(source: Source, line: int, header: str) -> Iterator[Variant]:
    for kind, text in _FIELD.findall(header):
        for item in [*_ITEM.findall(text), *_ITEM.sub("", text).split()]:
            found = (_SIMPLE if kind == "Simple" else _COMPLEX).fullmatch(item)
            if not found:
                raise source.error(f"{shorten(item, 40)!r} is no \\Variant{kind} item. Correct it", line)
            single = kind == "Simple" or int(found["start"]) == int(found["end"])
            names = [name for name in re.split(r"[][,;|]", found["tag"] or "") if name.strip()]
            cosmic_only = bool(names) and all("cosmic" in name.lower() for name in names)
            yield Variant(int(found["start"]) if single else None, "", found["new"].upper(), cosmic_only)


def _flat_entries(source: Source) -> Iterator[tuple[int, Entry, tuple[Variant, ...]]]:
    """Each entry with its first line and its variants."""
    start, lines = 0, list[str]()
    for number, line in source.lines():
        if not start and line.strip():
            start = number
        if line[:2] in ("ID", "AC", "DE", "GN", "OS", "OX", "FT", "SQ", "  ") and line.strip():
            lines.append(line)
        elif line.startswith("//"):
            yield start, *_flat_entry(source, start, lines)
            start, lines = 0, []
    if lines:
        raise source.error("this entry has no closing //, so the file is cut off. Copy it again", start)


def _flat_entry(source: Source, line: int, lines: list[str]) -> tuple[Entry, tuple[Variant, ...]]:
    from Bio import SwissProt

    read: Any = SwissProt.read
    try:
        with warnings.catch_warnings(action="ignore"):
            record = read(io.StringIO("\n".join([*lines, "//\n"])))
        accession = record.accessions[0]
    except (ValueError, IndexError, KeyError, AssertionError, AttributeError) as error:
        problem = " ".join(str(error).split())[:80]
        raise source.error(f"this is no UniProt entry ({problem}). Download the file again", line) from None
    name = re.search(r"Full=([^;]+)", _EVIDENCE.sub("", record.description))
    kinds = ("Name", "OrderedLocusNames", "ORFNames")  # the last two are lists
    given = [gene[kind] for gene in record.gene_name for kind in kinds if kind in gene]
    genes = [_EVIDENCE.sub("", one if isinstance(one, str) else ",".join(one)).split(",")[0] for one in given]
    fragment = re.search(r"Flags:.*\b(Fragments?)\b", record.description)
    header = _header(
        record.data_class in ("Reviewed", "STANDARD"),
        f"{accession}|{record.entry_name}",
        (name[1] if name else record.description) + (f" ({fragment[1]})" if fragment else ""),
        OS=re.split(r"\s\(", record.organism)[0].rstrip("."),
        OX="".join(record.taxonomy_id[:1]),
        GN="".join(genes[:1]),
    )
    entry = _entry(source, line, header, record.sequence, str(record.sequence_length))
    return entry, tuple(_flat_variant(feature) for feature in record.features if feature.type == "VARIANT")


def _flat_variant(feature: Any) -> Variant:
    text, place = " ".join(feature.qualifiers.values()), feature.location
    change = _CHANGE.match(text)
    exact = all(type(end).__name__ == "ExactPosition" for end in (place.start, place.end))
    if not change or not exact or place.ref or place.end - place.start != 1:
        return Variant(None, "", "")
    return Variant(int(place.end), change[1], change[2], _cosmic_only(text))


def _xml_entries(source: Source) -> Iterator[tuple[int, Entry, tuple[Variant, ...]]]:
    for element in xml.elements(source, ("entry",)):
        line, sequence = element.sourceline or 0, element.find("{*}sequence")
        accession = element.findtext("{*}accession")
        if not accession or sequence is None:
            raise source.error("this entry lacks its accession or sequence. Download the file again", line)
        taxon = element.find("{*}organism/{*}dbReference[@type='NCBI Taxonomy']")
        header = _header(
            element.get("dataset") == "Swiss-Prot",
            f"{accession}|{element.findtext('{*}name', '')}",
            element.findtext("{*}protein//{*}fullName", "")
            + _FRAGMENTS.get(sequence.get("fragment", ""), ""),
            OS=element.findtext("{*}organism/{*}name[@type='scientific']", "").partition(" (")[0],
            OX="" if taxon is None else taxon.get("id", ""),
            GN=next(
                (
                    name.text or ""
                    for name in element.iterfind("{*}gene/{*}name")
                    if name.get("type") != "synonym"
                ),
                "",
            ),
        )
        cited = {
            evidence.get("key"): " ".join(r.get("type", "") for r in evidence.iterfind(".//{*}dbReference"))
            for evidence in element.iterfind("{*}evidence")
        }
        features = element.iterfind("{*}feature[@type='sequence variant']")
        variants = tuple(variant for feature in features for variant in _xml_variants(feature, cited))
        yield line, _entry(source, line, header, sequence.text or "", sequence.get("length")), variants


def _xml_variants(feature: xml.Element, cited: dict[str | None, str]) -> Iterator[Variant]:
    place, isoform = feature.find("{*}location/{*}position"), feature.find("{*}location[@sequence]")
    number = "" if place is None or place.get("status", "certain") != "certain" else place.get("position", "")
    position = int(number) if number.isdecimal() and isoform is None else None
    evidence = (cited.get(key, "") for key in feature.get("evidence", "").split())
    cosmic_only = _cosmic_only(" ".join([feature.get("description", ""), *evidence]))
    for new in [variation.text or "" for variation in feature.iterfind("{*}variation")] or [""]:
        yield Variant(position, feature.findtext("{*}original", ""), new, cosmic_only)


def _cosmic_only(text: str) -> bool:
    return "cosmic" in text.lower() and not re.search(r"dbSNP|PubMed|Ref\.", text)


def _header(reviewed: bool, identity: str, name: str, **fields: str) -> str:
    words = [f"{'sp' if reviewed else 'tr'}|{identity}", name, *(f"{k}={v}" for k, v in fields.items() if v)]
    return " ".join(" ".join(words).split())


def _entry(source: Source, line: int, header: str, text: str, length: str | None) -> Entry:
    sequence = "".join(text.split()).upper()
    if not re.fullmatch("[A-Z]+", sequence) or length not in (None, str(len(sequence))):
        raise source.error(f"this entry's sequence is not the {length} residues it states. Correct it", line)
    return Entry(header, sequence)
