"""Any table of peptides. Its columns have our names or usual ones, or the user names them.

Without a spectrum or a scan, each row is one spectrum. Without proteins, `map-peptides` supplies them.
A table without a score is a list that someone has accepted, so it counts as filtered.
"""

from collections.abc import Iterator
from typing import Any

import pyarrow.compute as pc

from protsift.errors import UsageError, listing
from protsift.io import delimited
from protsift.io.batch import Batch
from protsift.io.hits import Hits, Settings, accession_lists, peptide_columns
from protsift.io.source import Source
from protsift.psms.columns import COLUMNS, kind_of
from protsift.psms.runs import run_names
from protsift.psms.scores import fold, known_direction

NAME = "table of peptides"
_USUAL = {
    "peptide": ("peptide", "sequence", "peptide sequence", "peptidoform"),
    "proteins": ("proteins", "protein", "accessions", "accession"),
}


def recognise(source: Source) -> bool:
    return (
        delimited.find_header(source, lambda cells: any(fold(n) in cells for n in _USUAL["peptide"]))
        is not None
    )


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    unknown = set(settings.columns) - {*COLUMNS, "rank"}
    if unknown:
        raise UsageError(
            f"--columns: {listing(sorted(unknown))} is not ours. Choose from {listing(COLUMNS, 30)}."
        )
    if settings.columns:
        header = delimited.require_header(source, "--columns", *settings.columns.values())
    else:
        found = delimited.find_header(source, lambda cells: any(fold(n) in cells for n in _USUAL["peptide"]))
        header = found or delimited.require_header(source, "a table of peptides", "peptide")
    places = {name: header.find(*_USUAL.get(name, (name,))) for name in (*COLUMNS, "rank")}
    names = {name: header.names[place] for name, place in places.items() if place is not None}
    names = {ours: name for ours, name in names.items() if name not in settings.columns.values()} | dict(
        settings.columns
    )
    score = names.pop("score", None)
    others = [
        name for name in header.names if name and header.find(name) not in map(header.find, names.values())
    ]
    scores = [
        name
        for name in others
        if known_direction(name) or fold(name) in map(fold, (score or "", settings.score or ""))
    ]
    preferred = [name for name in scores if fold(name) == fold(score or "")] or scores[: len(scores) == 1]
    for batch in delimited.batches(source, header):
        columns = {name: batch.text(name) for name in others if name not in scores and name not in COLUMNS}
        columns |= _columns(batch, names)
        values = {name: batch.numbers(name) for name in scores}
        filtered = not scores and not {"q_value", "pep", "probability"} & set(columns)
        yield Hits("unknown", columns, values, preferred, filtered=filtered)


def _columns(batch: Batch, names: dict[str, str]) -> dict[str, Any]:
    read: dict[str, Any] = {
        "text": batch.text,
        "number": batch.numbers,
        "integer": batch.integers,
        "flag": batch.flags,
    }
    columns = {
        ours: read["integer" if ours == "rank" else kind_of(ours)](name) for ours, name in names.items()
    }
    columns = peptide_columns(batch, names.get("peptidoform") or names.get("peptide", "peptide")) | {
        name: values for name, values in columns.items() if name not in ("peptide", "peptidoform")
    }
    if "proteins" in columns:
        described = pc.match_substring_regex(
            columns["proteins"], r"^[^,;\s]+ +[^,;\s]"
        )  # its commas are prose
        columns["proteins"] = pc.if_else(
            described, columns["proteins"], accession_lists(columns["proteins"], ",;\t")
        )
    if "run" in columns:
        columns["run"] = run_names(columns["run"])
    return columns
