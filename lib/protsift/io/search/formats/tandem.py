"""X!Tandem's own XML.

A model group is one spectrum: its proteins, each with the domains that matched, and then its title.
Parameter blocks are groups too. Modifications are placed along the protein. A protein's `label` is cut
short, and its note has the whole header, with `:reversed` at the end for the engine's own decoys.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.core.names import run_name
from protsift.io import xml
from protsift.io.delimited import Batch
from protsift.io.search.hits import (
    PATH,
    CodedFormat,
    Hits,
    Records,
    Settings,
    accession,
    checked_peptide,
    flank_columns,
    lenient_numbers,
    mass_error_ppm,
    observed_mz,
)
from protsift.io.search.psm_ids import title_columns
from protsift.io.source import Source
from protsift.io.xml import Element
from protsift.psms import modifications as mods

_SCORES = ("expect", "hyperscore", "nextscore", *(f"{i}_{n}" for i in "abcxyz" for n in ("score", "ions")))
_OTHER_CHARGE = 100_000_000  # added to the id of a spectrum that is tried with another charge


@dataclass
class _Model:
    spectrum: tuple[str, str | None, str | None]  # id, charge, MH+
    seconds: str
    title: str = ""
    protein: str = ""
    domains: list[tuple[int, tuple[str | None, ...], dict[str, str]]] = field(default_factory=list)


def recognise(source: Source) -> bool:
    return xml.root_name(source) == "bioml"


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    fields = (
        "id",
        "z",
        "mh",
        "title",
        "rt",
        "peptide",
        "peptidoform",
        "proteins",
        "pre",
        "post",
        "calculated",
    )
    records, path, model, groups = Records(source, *fields), "", None, 0
    for element in xml.elements(source, ("note", "domain"), opening=("bioml", "group", "protein")):
        name, label = xml.local_name(element), element.get("label", "")
        try:
            if name == "bioml":
                path = "".join(re.findall(r"^models from '(.*)'", label))
            elif name == "group" and element.get("type") in ("model", "parameters"):
                _close(model, records)
                groups += 1
                spectrum = (element.get("id", ""), element.get("z"), element.get("mh"))
                model = (
                    _Model(spectrum, element.get("rt", "").removeprefix("PT"))
                    if element.get("type") == "model"
                    else None
                )
            elif model is None:
                path = path or (element.text or "" if label == "spectrum, path" else "")
            else:
                _add(model, element, settings.tags.front)
        except (KeyError, ValueError) as error:
            raise xml.damaged(source, element, error) from None
    _close(model, records)
    if not groups and 'type="input"' in source.head:
        raise source.error("these are X!Tandem's parameters. Give the file that the search wrote")
    if len(records):
        batch, scores = records.take()
        columns = {name: batch.text(name) for name in ("peptide", "peptidoform", "proteins")}
        columns |= _spectra(batch, run_name(path)) | flank_columns(batch, "pre", "peptide", "post")
        columns["charge"] = batch.integers("z")
        observed, calculated = (batch.numbers(name) - mods.PROTON for name in ("mh", "calculated"))
        columns["mass_error_ppm"] = mass_error_ppm(observed, calculated)
        columns["observed_mz"] = observed_mz(observed, columns["charge"])
        columns |= {"retention_time_sec": lenient_numbers(batch.text("rt")), PATH: path}
        yield Hits("X!Tandem", columns, scores, ("expect", "hyperscore"))


def _add(model: _Model, element: Element, decoy_tag: str) -> None:
    name, parent = xml.local_name(element), element.getparent()
    if name == "domain":
        model.domains.append(_domain(element, model.protein))
    elif name == "protein":
        model.protein = _protein(element.get("label", ""), decoy_tag)
    elif name == "note" and parent is not None and element.get("label", "").lower() == "description":
        if xml.local_name(parent) == "protein":
            model.protein = _protein(element.text or "", decoy_tag) or model.protein
        else:
            model.seconds = "".join(re.findall(r"RTINSECONDS=(\S*)", element.text or "")[:1]) or model.seconds
            model.title = re.sub(r"\s*RTINSECONDS=\S*", "", element.text or "").strip()


def _protein(header: str, decoy_tag: str) -> str:
    header = header.strip()
    return decoy_tag * header.endswith(":reversed") + accession(header.removesuffix(":reversed"))


def _domain(domain: Element, protein: str) -> tuple[int, tuple[str | None, ...], dict[str, str]]:
    peptide = checked_peptide(domain.attrib["seq"])
    found = []
    for residue in domain.iterchildren("{*}aa"):
        position = int(residue.attrib["at"]) - int(domain.attrib["start"]) + 1
        if not 1 <= position <= len(peptide):
            raise ValueError(f"residue {residue.get('at')} lies outside the peptide")
        found.append((position, float(residue.get("modified", 0))))
    before, after = domain.get("pre", "")[-1:].replace("[", "-"), domain.get("post", "")[:1].replace("]", "-")
    fields = (peptide, mods.proforma(peptide, found), protein, before, after, domain.get("mh"))
    return xml.line_of(domain), fields, {name: value for name in _SCORES if (value := domain.get(name))}


def _close(model: _Model | None, records: Records) -> None:
    for line, fields, scores in model.domains if model else ():
        assert model is not None
        records.add(line, (*model.spectrum, model.title, model.seconds, *fields), scores)


def _spectra(batch: Batch, run: str) -> dict[str, pa.Array | str]:
    """By title; by id where there is none, or where one title is given to several spectra."""
    titles = batch.text("title")
    columns = title_columns(titles)
    ids = batch.integers("id").fill_null(0).to_numpy() % _OTHER_CHARGE
    codes = arrays.factorize(titles)[0]
    shared = arrays.group_max(codes, ids.astype(float)) != -arrays.group_max(codes, -ids.astype(float))
    by_id = arrays.to_bools(pc.equal(titles, "")) | (
        shared[codes] & ~arrays.to_bools(columns["scan"].is_valid())
    )
    columns["spectrum"] = pc.if_else(by_id, arrays.strings(np.asarray(ids)), columns["spectrum"])
    merged = len(pc.unique(columns["run"])) > 1  # one peak list of several raw files
    return columns | {"run": pc.if_else(pc.equal(columns["run"], ""), run, columns["run"]) if merged else run}


FORMAT = CodedFormat("X!Tandem XML", recognise, read)
