"""Percolator's input: a label, a scan and any number of features per hit.

Row 2 may be `DefaultDirection`, a weight per feature. The proteins run to the end of the row. Charge is
in the id, or spread over one column per value. MSFragger writes it behind the peptide as well. Sage writes
a peak list's title as the scan. `ExpMass` may be neutral, MH+ or m/z, so it gives no `observed_mz`.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Floats, Strings
from protsift.core.names import fold
from protsift.io.files import delimited
from protsift.io.files.batch import Batch, Header
from protsift.io.files.delimited import has_columns
from protsift.io.files.source import Source
from protsift.io.search import accessions
from protsift.io.search.formats import sage
from protsift.io.search.hits import FORMER_RANK, Hits, Settings
from protsift.io.search.psm_ids import run_columns, split_ids, stem_columns, title_columns
from protsift.io.search.table_format import TableFormat
from protsift.psms.scores import known_direction

_IDS = ("SpecId", "PSMId")
_FILES = ("FileName", "SpectraFile")
_PROTEINS = ("Proteins", "proteinIds", "proteinId1", "Protein")
_NO_FEATURES = {
    "label",
    "scannr",
    "expmass",
    "calcmass",
    "rt",
    "retentiontime",
    "posteriorerror",
    *map(fold, _FILES),
}
_PEPTIDES = ("Peptide", "Peptides")
_METAMORPHEUS = "TotalMatchingFragmentCount"  # it has a row for each precursor that it finds in a spectrum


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
            if batch.has(_METAMORPHEUS):
                hits.columns["chimeric"] = np.ones(len(batch), dtype=bool)
            preferred = features if len(features) == 1 else self.scores
            yield replace(hits, preferred=preferred, directions=directions, best_score_serves=True)

    def score_columns(self, batch: Batch) -> dict[str, Floats]:
        return {name: batch.numbers(name) for name in _features(batch.header)}

    def spectrum_columns(self, batch: Batch, settings: Settings) -> dict[str, Any]:
        """The id's column may have any name. Its charge and rank overrule those among the features."""
        ids = batch.text(*_IDS, batch.header.names[0])
        columns = split_ids(ids, settings.id_pattern)
        if batch.has("ScanNr") and not settings.id_pattern:
            columns |= _scan_columns(batch, ids, columns)
        if batch.has(*_FILES):
            columns |= run_columns(batch.text(*_FILES), columns["run"])
        if batch.has("rank"):
            columns[FORMER_RANK] = pc.coalesce(columns[FORMER_RANK], batch.integers("rank"))
        if columns["charge"].null_count:
            columns["charge"] = pc.coalesce(columns["charge"], _charge_among_features(batch))
        return columns


def _scan_columns(batch: Batch, ids: Strings, from_ids: dict[str, Any]) -> dict[str, Any]:
    if pc.any(pc.match_substring_regex(batch.text("ScanNr")[:100], r"[A-Za-z=].*\d.*\d|=\d")).as_py():
        titled = title_columns(batch.text("ScanNr"))
        return titled | {"run": pc.if_else(pc.equal(from_ids["run"], ""), titled["run"], from_ids["run"])}
    scans = pc.coalesce(batch.integers("ScanNr"), from_ids["scan"])
    columns = {"scan": scans, "spectrum": pc.if_else(scans.is_valid(), "", ids)}
    return columns | (stem_columns(ids, scans) if from_ids["scan"].null_count == len(ids) > 0 else {})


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


def _is_decoy(batch: Batch) -> pa.Array:
    label = batch.numbers("Label")
    batch.require(np.isin(label, (1, -1, 0)), "Label", "1 for a target or -1 for a decoy")
    return pa.array(label != 1)


FORMAT = _WithAnyFeatures(
    name="Percolator input",
    engine="Percolator input",
    known_by=lambda cells: (
        has_columns("Label", any_of=("SpecId", "ScanNr"))(cells) and has_columns(any_of=_PEPTIDES)(cells)
    ),
    peptide=_PEPTIDES,
    proteins=lambda batch: accessions.from_tabs_or_commas(batch.text_or_empty(*_PROTEINS)),
    is_decoy=_is_decoy,
    observed_mass="ExpMass",
    observed_mz=lambda batch: None,
    calculated_mass="CalcMass",
    hides_fixed_modifications=True,
    scores=(
        *("lnExpect", "log10_evalue", "lnSpecEValue", "lnEValue", "NegLog10CombinePValue", "NegLog10PValue"),
        *("TailorScore", "Xcorr", "hyperscore", "ln(hyperscore)", "AndromedaScore", "RawScore", "score"),
        *("andromeda", _METAMORPHEUS, "spectral_angle"),
    ),
    pep=sage.pep,
)
