"""Percolator's input: a label, a scan and any number of features per hit.

Row 2 may be `DefaultDirection`, a weight per feature. The proteins run to the end of the row. Charge is
in the id, or spread over one column per value. MSFragger writes it behind the peptide as well.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Floats
from protsift.core.names import fold
from protsift.io.files import delimited
from protsift.io.files.batch import Batch, Header
from protsift.io.files.delimited import has_columns
from protsift.io.files.source import Source
from protsift.io.search.hits import Hits, Settings
from protsift.io.search.psm_ids import runs_of_files, split_ids
from protsift.io.search.table_format import TableFormat
from protsift.psms.scores import known_direction

_IDS = ("SpecId", "PSMId")
_FILES = ("FileName", "SpectraFile")
_PROTEINS = ("Proteins", "proteinIds", "proteinId1", "Protein")
_NO_FEATURES = {"label", "scannr", "expmass", "calcmass", "rt", "retentiontime", *map(fold, _FILES)}


class _WithAnyFeatures(TableFormat):
    def read(self, source: Source, settings: Settings) -> Iterator[Hits]:
        header = self.header(source)
        features = _features(header)
        layout = delimited.Layout(ragged=header.find(*_PROTEINS) == len(header.names) - 1, least=1)
        directions: dict[str, str] = {}
        for rows in delimited.batches(source, header, layout):
            first_cells = pc.utf8_lower(rows.text(header.names[0]))
            holds_weights = arrays.to_bools(pc.equal(first_cells, "defaultdirection"))
            directions |= _directions(rows.filter(holds_weights), features)
            batch = rows.filter(~holds_weights)
            batch.require_cells(len(header.names))
            hits = self.hits(batch, settings)
            yield replace(
                hits, preferred=features if len(features) == 1 else self.scores, directions=directions
            )

    def score_columns(self, batch: Batch) -> dict[str, Floats]:
        return {name: batch.numbers(name) for name in _features(batch.header)}

    def spectrum_columns(self, batch: Batch, settings: Settings) -> dict[str, Any]:
        """The id's column may have any name. Its charge and rank overrule those among the features."""
        ids = batch.text(*_IDS, batch.header.names[0])
        columns = split_ids(ids, settings.id_pattern)
        if batch.has("ScanNr") and not settings.id_pattern:
            columns["scan"] = pc.coalesce(batch.integers("ScanNr"), columns["scan"])
            columns["spectrum"] = pc.if_else(columns["scan"].is_valid(), "", ids)
        if batch.has(*_FILES):
            columns["run"] = runs_of_files(batch.text(*_FILES), columns["run"])
        if batch.has("rank"):
            columns["rank"] = pc.coalesce(columns["rank"], batch.integers("rank"))
        if columns["charge"].null_count:
            columns["charge"] = pc.coalesce(columns["charge"], _charge_among_features(batch))
        return columns


def _features(header: Header) -> list[str]:
    """Every column that has no other meaning."""
    texts = (header.find(*_IDS) or 0, header.find("Peptide"), header.find(*_PROTEINS))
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


def _is_decoy(batch: Batch) -> pa.Array:
    label = batch.numbers("Label")
    batch.require(np.isin(label, (1, -1, 0)), "Label", "1 for a target or -1 for a decoy")
    return pa.array(label != 1)


FORMAT = _WithAnyFeatures(
    name="Percolator input",
    engine="Percolator input",
    known_by=has_columns("Label", "Peptide", any_of=("SpecId", "ScanNr")),
    required=("Label", "Peptide"),
    peptide="Peptide",
    proteins=_PROTEINS,
    proteins_separated_by="\t",
    is_decoy=_is_decoy,
    observed_mass="ExpMass",
    calculated_mass="CalcMass",
    hides_fixed_modifications=True,
    scores=(
        *("lnExpect", "log10_evalue", "lnSpecEValue", "lnEValue", "NegLog10CombinePValue", "NegLog10PValue"),
        *("TailorScore", "Xcorr", "hyperscore", "ln(hyperscore)", "AndromedaScore", "RawScore", "score"),
    ),
)
