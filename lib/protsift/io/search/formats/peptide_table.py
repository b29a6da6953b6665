"""Any table of peptides. Its columns have our names or usual ones, or the user names them.

Without a spectrum or a scan, each row is one spectrum. Without proteins, `map-peptides` supplies them.
A table without a score is a list that someone has accepted, so it counts as filtered.
"""

from collections.abc import Iterator
from typing import Any

import pyarrow.compute as pc

from protsift.arrays import Strings
from protsift.core.account import warn
from protsift.core.errors import UsageError, listing
from protsift.core.names import fold
from protsift.io.files import delimited
from protsift.io.files.batch import Batch, Header
from protsift.io.files.source import Source
from protsift.io.search.conversions import accession_lists, peptide_columns, require_ranges
from protsift.io.search.hits import CodedFormat, Hits, Settings
from protsift.psms.columns import COLUMNS, FEATURE, kind_of
from protsift.psms.runs import run_names
from protsift.psms.scores import CONFIDENCES, PREFERRED, known_direction

_USUAL = {
    "peptide": ("peptide", "sequence", "peptide sequence", "peptidoform"),
    "proteins": ("proteins", "protein", "accessions", "accession", "protein accession", "protein id"),
    "run": ("run", "raw file", "SpecFile"),
    "scan": ("scan", "scan number", "ScanNum", "ScanNr"),
    "rank": ("rank", "hit rank"),
}


def _header(source: Source) -> Header | None:
    return delimited.find_header(source, delimited.has_columns(any_of=_USUAL["peptide"]))


def recognise(source: Source) -> bool:
    return _header(source) is not None


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    if unknown := set(settings.columns) - {*COLUMNS, "rank"}:
        raise UsageError(
            f"--columns: a PSM table has no column {listing(sorted(unknown))}. Choose from "
            f"{listing(COLUMNS, 30)}."
        )
    if settings.columns:
        header = delimited.require_header(source, "--columns", *settings.columns.values())
    else:
        header = _header(source) or delimited.require_header(source, "a table of peptides", "peptide")
    given = {ours: header.find(name) for ours, name in settings.columns.items()}
    usual = {ours: header.find(*_USUAL.get(ours, (ours,))) for ours in (*COLUMNS, "rank")}
    places = {ours: place for ours, place in usual.items() if place not in given.values()} | given
    names = {ours: header.names[place] for ours, place in places.items() if place is not None}
    score = names.pop("score", None)
    others = [name for name in header.names if name and name not in names.values()]
    asked = [fold(name) for name in (score, settings.score) if name]
    scores = [
        name for name in others if known_direction(name) or fold(name) in asked or kind_of(name) == "number"
    ]
    others = [name for name in others if name not in scores and name not in (*COLUMNS, "rank")]
    called = {name: "score" if fold(name) == "score" else name.removeprefix(FEATURE) for name in scores}
    preferred = (
        [called[score]]
        if score and score in called
        else [*PREFERRED, *(name for name in scores if known_direction(name))]
    )
    filtered = not scores and not names.keys() & CONFIDENCES.keys()
    for number, batch in enumerate(delimited.batches(source, header)):
        columns = {name: batch.text(name) for name in others} | _columns(batch, names)
        numeric = [name for name in others if filtered and not number and _holds_numbers(columns[name])]
        if numeric:
            warn(
                f"{source.name} has no known score, so all its rows count as accepted. If one of "
                f"{listing(numeric, 20)} is a score, name it with --score."
            )
        values = {called[name]: batch.numbers(name) for name in scores}
        yield Hits("unknown", columns, values, preferred, filtered=filtered)


def _holds_numbers(cells: Strings) -> bool:
    return bool(pc.all(pc.match_substring_regex(cells, r"^[+-]?[\d.,]+([eE][+-]?\d+)?$")).as_py())


def _columns(batch: Batch, names: dict[str, str]) -> dict[str, Any]:
    columns = {
        ours: batch.of_kind(name, "integer" if ours == "rank" else kind_of(ours))
        for ours, name in names.items()
        if ours not in ("peptide", "peptidoform")
    }
    require_ranges(batch, columns, names)
    if "proteins" in columns:
        described = pc.match_substring_regex(columns["proteins"], r"^[^,;\s]+ +[^,;\s]")  # commas are prose
        listed = accession_lists(columns["proteins"], ",;\t")
        columns["proteins"] = pc.if_else(described, columns["proteins"], listed)
    if "run" in columns:
        columns["run"] = run_names(columns["run"])
    return peptide_columns(batch, names.get("peptidoform") or names.get("peptide", "peptide")) | columns


FORMAT = CodedFormat("table of peptides", recognise, read)
