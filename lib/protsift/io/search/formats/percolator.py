"""Percolator's input and results, and the results of mokapot.

Results as text: the proteins take as many cells as they need, or are joined by commas. Targets and decoys
come in separate files, and only a tag or `--decoy-psms` tells them apart. The id is usually
run_scan_charge_rank. As XML, only the PSMs are read, since the peptides and proteins after them repeat those.
Decoys are there only if Percolator was told to write them. The attributes may have a namespace.

Input (pin) has a label, a scan and any number of features per hit. Row 2 may be `DefaultDirection`, a weight
per feature. The proteins run to the end of the row. Charge is in the id, or spread over one column per value.
MSFragger writes it behind the peptide as well. Sage writes a peak list's title as the scan. `ExpMass` may be
neutral, MH+ or m/z, so it gives no `observed_mz`.

mokapot keeps the columns of what it was given: those of a pin file, with the proteins joined by tabs, or
those of psm_utils and MS2Rescore, with `protein_list` written as in Python.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Floats, Strings
from protsift.core.names import fold
from protsift.io import delimited, xml
from protsift.io.batch import Batch, Header, Layout
from protsift.io.delimited import has_columns
from protsift.io.search import convert
from protsift.io.search.formats import sage
from protsift.io.search.hits import Hits, Records, Settings, require_ranking_score, walk, xml_format
from protsift.io.search.table_format import TableFormat
from protsift.io.source import Source
from protsift.io.xml import Element
from protsift.psms.scores import known_direction

RESULTS = TableFormat(
    name="Percolator results",
    engine="Percolator",
    known_by=has_columns("PSMId", any_of=("posterior_error_prob", "proteinIds")),
    required=("PSMId", "score", "peptide", "proteinIds"),
    open_ended="proteinIds",
    psm_id="PSMId",
    run="filename",
    peptide="peptide",
    proteins=lambda batch: convert.from_tabs_or_commas(batch.text("proteinIds")),
    scores=("score",),
    q_value="q-value",
    pep="posterior_error_prob",
)


_NO_TARGET = "(?i)^(false|-1|0)$"
MOKAPOT = TableFormat(
    name="mokapot results",
    engine="mokapot",
    known_by=has_columns("mokapot score"),
    required=("mokapot score", "peptide"),
    open_ended="proteins",
    native_id="spectrum_id",
    psm_id=("SpecId", "PSMId"),
    run=("run", "filename"),
    scan="ScanNr",
    charge="charge",
    peptide="peptide",
    proteins=lambda batch: convert.from_tabs_or_commas(
        convert.from_python(batch.text("protein_list", "proteins"))
    ),
    is_decoy=lambda batch: pc.match_substring_regex(batch.text_or_empty("is_target", "Label"), _NO_TARGET),
    observed_mass="expmass",
    observed_mz=lambda batch: None,  # the mass may be neutral, MH+ or m/z, as in the pin file
    calculated_mass="calcmass",
    scores=("mokapot score",),
    q_value="mokapot q-value",
    pep=("mokapot PEP", "mokapot_posterior_error_prob"),
)


def _read_xml(source: Source, settings: Settings) -> Iterator[Hits]:
    fields = "psm_id peptide=seq is_decoy=decoy before=n after=c protein_id q_value pep"
    records, names = Records(source, fields, settings.score), set()
    for name in walk(source, {"psm": partial(_add_psm, records)}, {"peptides": lambda element: None}):
        names.add(name)
        if records.full:
            yield _xml_hits(records, settings)
    if names == {"peptides"}:
        raise source.error("this file has peptides but no PSMs. Give the file that Percolator itself wrote")
    if records:
        yield _xml_hits(records, settings)


def _add_psm(records: Records, psm: Element) -> None:
    holders = (psm, *psm.iterchildren("{*}peptide_seq"))
    values = {xml.local_name(child): child.text or "" for child in psm}
    values |= {str(key).rpartition("}")[2]: value for one in holders for key, value in one.attrib.items()}
    values["protein_id"] = "\t".join((one.text or "").strip() for one in psm.iterchildren("{*}protein_id"))
    further = map(values.get, ("decoy", "n", "c", "protein_id", "q_value", "pep"))
    fields = (values["psm_id"], values["seq"], *further)
    records.add(xml.line_of(psm), fields, {"svm_score": values["svm_score"]})


def _xml_hits(records: Records, settings: Settings) -> Hits:
    batch, hits = records.take("Percolator", ["svm_score"])
    hits.columns |= convert.split_ids(batch.text("psm_id"), settings.id_pattern)
    hits.columns |= {name: batch.numbers(name) for name in ("q_value", "pep")}
    hits.columns["proteins"] = convert.from_tabs_or_commas(batch.text("protein_id"))
    convert.require_ranges(batch, hits.columns)
    return hits


XML = xml_format("Percolator XML", ["percolator_output"], _read_xml)


_IDS = ("SpecId", "PSMId")
_FILES = ("FileName", "SpectraFile")
_PROTEINS = ("Proteins", "proteinIds", "proteinId1", "Protein")
_NO_FEATURES = set(map(fold, ("Label", "ScanNr", "ExpMass", "CalcMass", "RT", "retentiontime", *_FILES)))
_NO_FEATURES.add("posteriorerror")  # Sage has fitted it to the decoys
_has_label_and_id = has_columns("Label", any_of=("SpecId", "ScanNr"))
_PEPTIDES = ("Peptide", "Peptides")
_METAMORPHEUS = "TotalMatchingFragmentCount"  # it has a row for each precursor that it finds in a spectrum


class _WithAnyFeatures(TableFormat):
    def read(self, source: Source, settings: Settings) -> Iterator[Hits]:
        header = self.header(source)
        features = _features(header)
        layout = Layout(ragged=header.find(*_PROTEINS) == len(header.names) - 1, least=1)
        directions: dict[str, str] = {}
        for rows in delimited.batches(source, header, layout):
            first_cells = pc.utf8_lower(rows.text(header.names[0]))
            holds_weights = arrays.to_bools(pc.equal(first_cells, "defaultdirection"))
            directions |= _directions(rows.filter(holds_weights), features)
            batch = rows.filter(~holds_weights)
            batch.require_cells(len(header.names))
            hits = self.hits(batch, settings)
            if batch.has(_METAMORPHEUS):
                hits.columns["chimeric"] = np.ones(len(batch), dtype=bool)
            preferred = features if len(features) == 1 else self.scores
            require_ranking_score(batch, hits.scores, [settings.score] if settings.score else preferred)
            yield replace(hits, preferred=preferred, directions=directions, best_score_serves=True)

    def score_columns(self, batch: Batch) -> dict[str, Floats]:
        return {name: batch.numbers_or_missing(name) for name in _features(batch.header)}

    def spectrum_columns(self, batch: Batch, settings: Settings) -> dict[str, Any]:
        """The id's column may have any name. Its charge and rank overrule those among the features."""
        ids = batch.text(*_IDS, batch.header.names[0])
        columns = convert.split_ids(ids, settings.id_pattern)
        if batch.has("ScanNr") and not settings.id_pattern:
            columns |= _scan_columns(batch, ids, columns)
        if batch.has(*_FILES):
            columns |= convert.run_columns(batch.text(*_FILES), columns["run"])
        if batch.has("rank"):
            columns[convert.FORMER_RANK] = pc.coalesce(columns[convert.FORMER_RANK], batch.integers("rank"))
        if columns["charge"].null_count:
            columns["charge"] = pc.coalesce(columns["charge"], _charge_among_features(batch))
        return columns


def _scan_columns(batch: Batch, ids: Strings, from_ids: dict[str, Any]) -> dict[str, Any]:
    if pc.any(pc.match_substring_regex(batch.text("ScanNr")[:100], r"[A-Za-z=].*\d.*\d|=\d")).as_py():
        titled = convert.title_columns(batch.text("ScanNr"))
        return titled | {"run": convert.filled_or(from_ids["run"], titled["run"])}
    scans = pc.coalesce(batch.integers("ScanNr"), from_ids["scan"])
    columns = {"scan": scans, "spectrum": pc.if_else(scans.is_valid(), "", ids)}
    return columns | (convert.stem_columns(ids, scans) if from_ids["scan"].null_count == len(ids) > 0 else {})


def _features(header: Header) -> list[str]:
    """Every column that has no other meaning."""
    texts = (header.find(*_IDS) or 0, header.find(*_PEPTIDES), header.find(*_PROTEINS))
    return [
        name
        for place, name in enumerate(header.names)
        if name and place not in texts and fold(name) not in _NO_FEATURES
    ]


def _directions(weights: Batch, features: list[str]) -> dict[str, str]:
    """The signs of the default weights. Writers differ in what they put under the other columns."""
    found = {}
    for name in features if len(weights) else ():
        weight = weights.text(name)[0].as_py()
        if re.search("[1-9]", weight) and not known_direction(name):  # one weight among many can mislead
            found[name] = "lower" if weight.startswith("-") else "higher"
    return found


def _charge_among_features(batch: Batch) -> pa.Array:
    if batch.has("charge"):
        return batch.integers("charge")
    charge = np.zeros(len(batch), dtype=np.int32)
    for name in _features(batch.header):
        if found := re.fullmatch(r"(?:charge|z)(\d{1,2})", fold(name)):
            charge[batch.numbers(name) == 1] = int(found[1])
    return pa.array(charge, mask=charge == 0)


def _pin_is_decoy(batch: Batch) -> pa.Array:
    label = batch.numbers("Label")
    batch.require(np.isin(label, (1, -1, 0)), "Label", "1 for a target or -1 for a decoy")
    return pa.array(label != 1)


PIN = _WithAnyFeatures(
    name="Percolator input",
    engine="Percolator input",
    known_by=lambda cells: _has_label_and_id(cells) and has_columns(any_of=_PEPTIDES)(cells),
    peptide=_PEPTIDES,
    proteins=lambda batch: convert.from_tabs_or_commas(batch.text_or_empty(*_PROTEINS)),
    is_decoy=_pin_is_decoy,
    observed_mass="ExpMass",
    observed_mz=lambda batch: None,
    calculated_mass="CalcMass",
    hides_fixed_modifications=True,
    scores=(
        *("lnExpect", "log10_evalue", "lnSpecEValue", "lnEValue", "NegLog10CombinePValue", "NegLog10PValue"),
        *("TailorScore", "Xcorr", "hyperscore", "ln(hyperscore)", "AndromedaScore", "RawScore", "score"),
        *("andromeda", _METAMORPHEUS, "spectral_angle"),
    ),
    pep=sage.PEP,
)
