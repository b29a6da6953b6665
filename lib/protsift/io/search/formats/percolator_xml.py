"""Percolator's XML results. Only the PSMs are read: the peptides and proteins after them repeat those.

Decoys are there only if Percolator was told to write them. The attributes may have a namespace.
"""

from collections.abc import Iterator

import pyarrow.compute as pc

from protsift.io.files import xml
from protsift.io.files.source import Source
from protsift.io.files.xml import Element
from protsift.io.search import accessions, conversions
from protsift.io.search.hits import CodedFormat, Hits, Settings
from protsift.io.search.psm_ids import split_ids
from protsift.io.search.records import Records

_FIELDS = ("psm_id", "seq", "decoy", "n", "c", "protein_id", "q_value", "pep")


def recognise(source: Source) -> bool:
    return xml.root_name(source) == "percolator_output"


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    records, seen = Records(source, *_FIELDS), set()
    for element in xml.elements(source, ("psm",), opening=("peptides",)):
        seen.add(xml.local_name(element))
        if xml.local_name(element) == "psm":
            try:
                _add(element, records)
            except KeyError as error:
                raise xml.damaged(source, element, error) from None
        if records.full:
            yield _hand_on(records, settings)
    if seen == {"peptides"}:
        raise source.error("this file has peptides but no PSMs. Give the file that Percolator itself wrote")
    if len(records):
        yield _hand_on(records, settings)


def _add(psm: Element, records: Records) -> None:
    values = {str(name).rpartition("}")[2]: value for name, value in psm.attrib.items()}
    proteins = []
    for child in psm:
        name = xml.local_name(child)
        if name == "protein_id":
            proteins.append((child.text or "").strip())
        elif name == "peptide_seq":
            values |= {str(key).rpartition("}")[2]: value for key, value in child.attrib.items()}
        else:
            values[name] = child.text or ""
    values["protein_id"] = "\t".join(proteins)
    fields = (values["psm_id"], values["seq"], *map(values.get, _FIELDS[2:]))
    records.add(xml.line_of(psm), fields, {"svm_score": values["svm_score"]})


def _hand_on(records: Records, settings: Settings) -> Hits:
    batch, scores = records.take()
    columns = split_ids(batch.text("psm_id"), settings.id_pattern) | conversions.peptide_columns(batch, "seq")
    flanks = conversions.flank_columns(batch, "n", columns["peptide"], "c")
    columns["tryptic_termini"] = pc.coalesce(flanks["tryptic_termini"], columns["tryptic_termini"])
    columns["proteins"] = accessions.from_tabs_or_commas(batch.text("protein_id"))
    columns["is_decoy"] = conversions.true_or_null(batch.flags("decoy"))
    confidences = {name: batch.numbers(name) for name in ("q_value", "pep")}
    conversions.require_ranges(batch, confidences, {})
    return Hits("Percolator", columns | confidences, scores, ["svm_score"])


FORMAT = CodedFormat("Percolator XML", recognise, read)
