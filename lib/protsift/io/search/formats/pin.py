"""Percolator's input: a label, a scan and any number of features per hit.

Row 2 may be `DefaultDirection`, a weight per feature. The proteins run to the end of the row. Charge is
in the id, or spread over one column per value. MSFragger writes it behind the peptide as well.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Floats
from protsift.core.names import fold
from protsift.io.files import delimited
from protsift.io.files.batch import Batch
from protsift.io.files.source import Source
from protsift.io.search.hits import (
    Hits,
    Settings,
    accession_lists,
    mass_columns,
    peptide_columns,
    true_or_null,
)
from protsift.io.search.psm_ids import split_ids
from protsift.psms.fixed import with_implied
from protsift.psms.runs import run_names
from protsift.psms.scores import known_direction

NAME = "Percolator input"
_FILES = ("FileName", "SpectraFile")
_NO_FEATURES = {"label", "scannr", "expmass", "calcmass", "rt", "retentiontime", *map(fold, _FILES)}
_PREFERRED = (
    *("lnExpect", "log10_evalue", "lnSpecEValue", "lnEValue", "NegLog10CombinePValue", "NegLog10PValue"),
    *("TailorScore", "Xcorr", "hyperscore", "ln(hyperscore)", "AndromedaScore", "RawScore", "score"),
)


def _fits(cells: set[str]) -> bool:
    return {"label", "peptide"} <= cells and bool(cells & {"specid", "scannr"})


def recognise(source: Source) -> bool:
    return delimited.find_header(source, _fits) is not None


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    header = delimited.require_header(source, "a Percolator input", "Label", "Peptide")
    proteins = header.find("Proteins", "proteinIds", "proteinId1", "Protein")
    texts = (header.find("SpecId", "PSMId") or 0, header.find("Peptide"), proteins)
    features = [
        name
        for place, name in enumerate(header.names)
        if name and place not in texts and fold(name) not in _NO_FEATURES
    ]
    layout = delimited.Layout(ragged=proteins == len(header.names) - 1, least=1)
    directions: dict[str, str] = {}
    for batch in delimited.batches(source, header, layout):
        weights = arrays.to_bools(pc.equal(pc.utf8_lower(batch.text(header.names[0])), "defaultdirection"))
        directions |= _directions(batch.filter(weights), features)
        batch = batch.filter(~weights)
        batch.require_cells(len(header.names))
        label = batch.numbers("Label")
        batch.require(np.isin(label, (1, -1, 0)), "Label", "1 for a target or -1 for a decoy")
        scores = {name: batch.numbers(name) for name in features}
        columns = _spectra(batch, scores, settings) | peptide_columns(batch, "Peptide")
        columns["is_decoy"] = true_or_null(pa.array(label != 1))
        if proteins is not None:
            columns["proteins"] = accession_lists(batch.text(header.names[proteins]), "\t")
        columns |= mass_columns(batch, ["ExpMass"], ["CalcMass"])
        if batch.has("CalcMass"):
            columns["peptidoform"] = with_implied(columns["peptidoform"], batch.numbers("CalcMass"))
        preferred = features if len(features) == 1 else _PREFERRED
        yield Hits("Percolator input", columns, scores, preferred, directions)


def _directions(weights: Batch, features: list[str]) -> dict[str, str]:
    """The signs of the default weights. Writers differ in what they put under the other columns."""
    found = {}
    for name in features if len(weights) else ():
        weight = weights.text(name)[0].as_py()
        if re.search("[1-9]", weight) and not known_direction(name):  # one weight among many can mislead
            found[name] = "lower" if weight.startswith("-") else "higher"
    return found


def _spectra(batch: Batch, scores: dict[str, Floats], settings: Settings) -> dict[str, Any]:
    ids = batch.text("SpecId", "PSMId", batch.header.names[0])
    columns = split_ids(ids, settings.id_pattern)
    if batch.has("ScanNr") and not settings.id_pattern:
        columns["scan"] = pc.coalesce(batch.integers("ScanNr"), columns["scan"])
        columns["spectrum"] = pc.if_else(columns["scan"].is_valid(), "", ids)
    if batch.has(*_FILES):
        named = run_names(batch.text(*_FILES))
        columns["run"] = pc.if_else(pc.equal(named, ""), columns["run"], named)
    if batch.has("rank"):
        columns["rank"] = pc.coalesce(columns["rank"], batch.integers("rank"))
    charge = np.zeros(len(batch), dtype=np.int32)
    for name, values in scores.items():
        if found := re.fullmatch(r"(?:charge|z)(\d{1,2})", fold(name)):
            charge[values == 1] = int(found[1])
    stated = batch.integers("charge") if batch.has("charge") else pa.array(charge, mask=charge == 0)
    return columns | {"charge": pc.coalesce(columns["charge"], stated)}
