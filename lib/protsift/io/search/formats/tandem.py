"""X!Tandem's own XML.

A model group is one spectrum: its proteins, each with the domains that matched, and then its title.
Parameter blocks are groups too. Modifications are placed along the protein. A protein's `label` is cut
short, and its note has the whole header, with `:reversed` at the end for the engine's own decoys.
"""

import re
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.core.names import run_name
from protsift.io import xml
from protsift.io.batch import Batch
from protsift.io.search import convert
from protsift.io.search.hits import Hits, Records, Settings, description, walk, xml_format
from protsift.io.source import Source
from protsift.io.xml import Element
from protsift.psms import modifications as mods

_SCORES = ("expect", "hyperscore", "nextscore", *(f"{i}_{n}" for i in "abcxyz" for n in ("score", "ions")))
_FIELDS = """id charge=z mh title retention_time_sec=rt peptide=peptide peptidoform=peptidoform
proteins=proteins before=pre after=post calculated description=description"""
_OTHER_CHARGE = 100_000_000  # added to the id of a spectrum that is tried with another charge


def _read(source: Source, settings: Settings) -> Iterator[Hits]:
    """All hits at once, since it takes all titles to see whether they tell the spectra apart."""
    file = _File(source, settings)
    opening = {"bioml": file.start, "group": file.group, "protein": file.protein}
    names = set(walk(source, {"note": file.note, "domain": file.domain}, opening))
    file.close_model()
    if "group" not in names and 'type="input"' in source.head:
        raise source.error("these are X!Tandem's parameters. Give the file that the search wrote")
    if file.records:
        batch, hits = file.records.take("X!Tandem", ("expect", "hyperscore"))
        observed, calculated = (batch.numbers(name) - mods.PROTON for name in ("mh", "calculated"))
        hits.columns |= convert.mass_columns(observed, calculated, hits.columns["charge"])
        hits.columns |= _spectra(batch, run_name(file.path)) | {convert.PATH: file.path}
        yield hits


FORMAT = xml_format("X!Tandem XML", ["bioml"], _read)


class _File:
    """What has been read so far. The domains of a model wait for its title, which follows them."""

    def __init__(self, source: Source, settings: Settings) -> None:
        self.records, self.decoy_tag = Records(source, _FIELDS, settings.score), settings.tags.front
        self.path = self.title = self.seconds = self.accession = self.description = ""
        self.spectrum: tuple[str | None, ...] = ()  # id, charge and MH+; nothing outside a model
        self.domains: list[tuple[int, tuple[str | None, ...], dict[str, str]]] = []

    def start(self, element: Element) -> None:
        self.path = "".join(re.findall(r"^models from '(.*)'", element.get("label", "")))

    def group(self, element: Element) -> None:
        if element.get("type") in ("model", "parameters"):
            self.close_model()
            self.spectrum = (
                tuple(map(element.get, ("id", "z", "mh"))) if element.get("type") == "model" else ()
            )
            self.title, self.seconds = "", element.get("rt", "").removeprefix("PT")

    def protein(self, element: Element) -> None:
        self.accession, self.description = self._accession(element.get("label", "")), ""

    def domain(self, element: Element) -> None:
        if self.spectrum:
            self.domains.append(_domain(element, self.accession, self.description))

    def note(self, element: Element) -> None:
        label, text, parent = element.get("label", "").lower(), element.text or "", element.getparent()
        if label == "spectrum, path":
            self.path = self.path or text
        elif label == "description" and parent is not None and xml.local_name(parent) == "protein":
            self.accession = self._accession(text) or self.accession
            self.description = description(convert.accession(text), text)
        elif label == "description":
            self.seconds = "".join(re.findall(r"RTINSECONDS=(\S*)", text)[:1]) or self.seconds
            self.title = re.sub(r"\s*RTINSECONDS=\S*", "", text).strip()

    def close_model(self) -> None:
        for line, fields, scores in self.domains:
            self.records.add(line, (*self.spectrum, self.title, self.seconds, *fields), scores)
        self.domains = []

    def _accession(self, header: str) -> str:
        header = header.strip()
        return self.decoy_tag * header.endswith(":reversed") + convert.accession(
            header.removesuffix(":reversed")
        )


def _domain(
    domain: Element, protein: str, described: str
) -> tuple[int, tuple[str | None, ...], dict[str, str]]:
    peptide = convert.checked_peptide(domain.attrib["seq"])
    found = []
    for residue in domain.iterchildren("{*}aa"):
        position = int(residue.attrib["at"]) - int(domain.attrib["start"]) + 1
        if not 1 <= position <= len(peptide):
            raise ValueError(f"residue {residue.get('at')} lies outside the peptide")
        found.append((position, float(residue.get("modified", 0))))
    before, after = domain.get("pre", "")[-1:].replace("[", "-"), domain.get("post", "")[:1].replace("]", "-")
    fields = (peptide, mods.proforma(peptide, found), protein, before, after, domain.get("mh"), described)
    return xml.line_of(domain), fields, {name: value for name in _SCORES if (value := domain.get(name))}


def _spectra(batch: Batch, run: str) -> dict[str, pa.Array | str]:
    """By title; by id where there is none, or where one title is given to several spectra."""
    titles = batch.text("title")
    columns = convert.title_columns(titles)
    ids = batch.integers("id").fill_null(0).to_numpy() % _OTHER_CHARGE
    codes = arrays.factorize(titles)[0]
    shared = arrays.group_max(codes, ids.astype(float)) != arrays.group_min(codes, ids.astype(float))
    has_scan = arrays.to_bools(columns["scan"].is_valid())
    by_id = arrays.to_bools(pc.equal(titles, "")) | (shared[codes] & ~has_scan)
    columns["spectrum"] = pc.if_else(by_id, arrays.strings(ids), columns["spectrum"])
    merged = len(pc.unique(columns["run"])) > 1  # one peak list of several raw files
    return columns | {"run": convert.filled_or(columns["run"], run) if merged else run}
