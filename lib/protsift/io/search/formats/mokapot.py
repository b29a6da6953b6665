"""mokapot's results, which keep the columns of what it was given.

From a pin file: SpecId, Label, ScanNr, Peptide, and Proteins joined by tabs. From psm_utils and
MS2Rescore: run, spectrum_id, is_target, peptide, and protein_list written as a Python list.
"""

from collections.abc import Iterator
from typing import Any

import pyarrow.compute as pc

from protsift import arrays
from protsift.io.files import delimited
from protsift.io.files.batch import Batch
from protsift.io.files.source import Source
from protsift.io.search.hits import Hits, Settings, accession_lists, mass_columns, peptide_columns
from protsift.io.search.psm_ids import native_columns, split_ids
from protsift.psms.runs import run_names

NAME = "mokapot results"
_SCORE = "mokapot score"


def recognise(source: Source) -> bool:
    return delimited.find_header(source, delimited.has_columns(_SCORE)) is not None


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    header = delimited.require_header(source, "a mokapot result of PSMs", _SCORE, "peptide")
    layout = delimited.Layout(ragged=header.find("proteins") == len(header.names) - 1)
    for batch in delimited.batches(source, header, layout):
        columns = _spectra(batch, settings) | peptide_columns(batch, "peptide")
        listed = pc.replace_substring_regex(batch.text("protein_list", "proteins"), r"^\[|\]$|['\"]", "")
        columns["proteins"] = accession_lists(listed, "\t" if batch.has("proteins") else ",")
        if batch.has("is_target", "Label"):
            label = pc.utf8_lower(batch.text("is_target", "Label"))
            columns["is_decoy"] = pc.if_else(
                pc.is_in(label, arrays.strings(["false", "-1", "0"])), True, None
            )
        for ours, name in (("q_value", "mokapot q-value"), ("pep", "mokapot PEP")):
            if batch.has(name):
                columns[ours] = batch.numbers(name)
        columns |= mass_columns(batch, ["expmass"], ["calcmass"])
        yield Hits("mokapot", columns, {_SCORE: batch.numbers(_SCORE)}, [_SCORE])


def _spectra(batch: Batch, settings: Settings) -> dict[str, Any]:
    columns: dict[str, Any]
    if batch.has("spectrum_id"):
        columns = native_columns(batch.text("spectrum_id"))
    else:
        columns = split_ids(batch.text("SpecId", "PSMId"), settings.id_pattern)
        if batch.has("ScanNr"):
            columns |= {"scan": batch.integers("ScanNr"), "spectrum": ""}
    if batch.has("run", "filename"):
        columns["run"] = run_names(batch.text("run", "filename"))
    if batch.has("charge"):
        columns["charge"] = batch.integers("charge")
    return columns
