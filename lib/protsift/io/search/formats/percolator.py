"""Percolator's tab-separated results.

The proteins run to the end of the row. Targets and decoys come in separate files, and only a tag or
`--decoy-psms` tells them apart. The id is usually run_scan_charge_rank.
"""

from collections.abc import Iterator

import pyarrow.compute as pc

from protsift.io.files import delimited
from protsift.io.files.source import Source
from protsift.io.search.hits import Hits, Settings, accession_lists, peptide_columns
from protsift.io.search.psm_ids import split_ids
from protsift.psms.runs import run_names

NAME = "Percolator results"


def recognise(source: Source) -> bool:
    return delimited.find_header(source, delimited.has_columns("PSMId")) is not None and bool(
        delimited.find_header(source, lambda cells: bool(cells & {"posteriorerrorprob", "proteinids"}))
    )


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    header = delimited.require_header(
        source, "a Percolator result", "PSMId", "score", "peptide", "proteinIds"
    )
    layout = delimited.Layout(ragged=header.find("proteinIds") == len(header.names) - 1)
    for batch in delimited.batches(source, header, layout):
        columns = split_ids(batch.filled("PSMId"), settings.id_pattern) | peptide_columns(batch, "peptide")
        columns["proteins"] = accession_lists(batch.text("proteinIds"), "\t")
        if batch.has("filename"):
            named = run_names(batch.text("filename"))
            columns["run"] = pc.if_else(pc.equal(named, ""), columns["run"], named)
        for ours, name in (("q_value", "q-value"), ("pep", "posterior_error_prob")):
            if batch.has(name):
                columns[ours] = batch.numbers(name)
        yield Hits("Percolator", columns, {"score": batch.numbers("score")}, ["score"])
