"""Read tables with a row per protein and a column per sample: counts and abundances.

They may come from other software. Their columns are then told apart by their names and by what they hold, and
the user is told of each one that is left out.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from protsift import arrays
from protsift.core.messages import listing, note, warn
from protsift.core.names import fold
from protsift.design import design_of_runs, design_samples
from protsift.design.matching import match_samples, spellings
from protsift.inference.groups import GROUP_COLUMNS
from protsift.io import delimited
from protsift.io.batch import Batch, Header, split_line
from protsift.io.source import PathOrSource, Source, as_source

_ROW_NAMES = "(row names)"  # what we call a first column that has no name
# The columns that may name the rows, the best first.
_IDENTIFIERS = (
    *("accession", "accessions", "accession number", "protein accession", "protein accessions"),
    *("majority protein IDs", "protein group", "protein groups", "PG.ProteinGroups", "PG.ProteinAccessions"),
    *("protein", "protein ID", "protein IDs", "proteins", "UniProt", "UniProt ID", "UniProt accession"),
    *("master protein accessions", "entry", "locus", "prot_acc", _ROW_NAMES, "Unnamed: 0", "X"),
    *("ID", "identifier", "protein name", "name"),
    *("gene", "genes", "gene name", "gene names", "gene symbol", "gene ID"),
)
has_identifier = delimited.has_columns(any_of=("group", *_IDENTIFIERS))
# Folded names of columns that are no samples, though they may hold numbers. Whole names only: a column
# `total_1` may well be a total lysate.
_ANNOTATION = re.compile(
    r"""(protein|sequence|seq)?(length|len|mass|coverage|score|probability|description)(aa|k?da)?
    | (mw|molweight|molwt|molecularweight|molecularmass)(in)?(k?da)? | aas | (calc)?pi | percentcoverage
    | (grand|row)?(totals?|sum|mean|average|median)
    | (combined)?(total|sum|unique|razorunique)?(peptides|psms|spectra|(spectral|spectrum|msms)?counts?)
    | (entrez)?gene(s|id|names?|symbol)? | entrez(id)? | tax(on|onomy)?id | index | row | no | rank""",
    re.VERBOSE,
)
_NUMBER = re.compile(r"[+\-\u2212]?[\d.,'\u2019\s]*\d[.,]?(e[+-]?\d+)?", re.IGNORECASE)
_NO_VALUE = ("", "na", "nan", "null", "none", "nd")  # folded, so a dash is empty too


def read_counts(file: PathOrSource, samples: list[str] | None = None) -> pd.DataFrame:
    """The count table in a `file`: `group`, `proteins` if it is there, and a column of counts per sample.

    The rows may be named by a column such as `Accession` or `Protein`, or by R's row names. Columns of text
    are left out. If the `samples` are named, so are known annotations such as `length` and `total`, and a
    column that spells a sample another way gets that sample's name. Any other column of numbers is kept.
    """
    table = _read_sample_table(file, samples, "a count")
    if gaps := int(table.isna().sum().sum()):
        warn(f"{as_source(file).name}: {gaps:,} missing counts are taken as 0.")
    return table.fillna(dict.fromkeys(table.select_dtypes("number"), 0.0))


def read_sample_counts(file: PathOrSource, design: pd.DataFrame | None) -> pd.DataFrame:
    """A count table whose columns are the samples of this design."""
    by_run = design_of_runs(design)
    return read_counts(file, None if by_run is None else list(design_samples(by_run)))


def read_abundances(file: PathOrSource, design: pd.DataFrame | None) -> pd.DataFrame:
    """The table that `quantify` writes. An empty cell, or a 0, was not measured."""
    samples = None if design is None else list(design_samples(design))
    table = _read_sample_table(file, samples, "an abundance, which is not logged", is_of_abundances=True)
    return table.replace(0.0, np.nan)


def _read_sample_table(
    file: PathOrSource, samples: list[str] | None, value: str, is_of_abundances: bool = False
) -> pd.DataFrame:
    """A column per sample, with NaN where a cell is empty. `value` says what a cell must be, for an error."""
    source = as_source(file)
    batch = delimited.whole(source, find_sample_header(source, samples or []))
    identifier = find_identifier(batch, samples or [])
    is_ours = identifier == _column_called(batch, "group")
    # Beside the counts of distinct groups, a column `feature` is the user's own note.
    may_have_features = is_ours and (is_of_abundances or len(batch.text(identifier).unique()) < len(batch))
    feature = _column_called(batch, "feature") if may_have_features else ""
    feature = "" if feature in (samples or []) or not feature or _all_numbers(batch, feature) else feature
    batch.require_distinct(feature or identifier)
    refuse_totals(batch, identifier)
    if not is_ours:
        note("counts", f"{source.name}: the column {identifier!r} names the rows.", identifier=identifier)
    counts: dict[str, object] = {"group": arrays.text(batch.text(identifier))}
    if feature:
        counts["feature"] = arrays.text(batch.filled(feature))

    others = [name for name in batch.header.names if name and name not in (identifier, feature)]
    proteins = _column_called(batch, "proteins")
    is_free = proteins in others and proteins not in (samples or [])
    # In other software's tables, a column of this name may hold the number of proteins.
    if is_free and (is_ours or not _holds_numbers(batch.text(proteins).to_pylist())):
        counts["proteins"] = arrays.text(batch.text(proteins))
        others.remove(proteins)

    sample_of = _sample_columns(batch, others, samples, is_ours)
    batch.refuse_thousands_points(list(sample_of))
    for name, sample in sample_of.items():
        values = batch.numbers(name)
        batch.require(~((values < 0) | np.isinf(values)), name, value)
        counts[sample] = values
    _warn_of_nameless_columns(batch)
    return pd.DataFrame(counts)


def _column_called(batch: Batch, name: str) -> str:
    """The name as the header spells it. Empty if there is no such column."""
    return batch.name_of(name) if batch.has(name) else ""


def refuse_totals(batch: Batch, identifier: str) -> None:
    names = batch.text(identifier)
    total = pc.match_substring_regex(names, "^(grand )?(totals?|sum|summe):?$", ignore_case=True)
    if pc.any(total).as_py():
        raise batch.error(pc.index(total, True).as_py(), "a row of totals would count as a group. Remove it")


def _sample_columns(
    batch: Batch, columns: list[str], samples: list[str] | None, is_ours: bool
) -> dict[str, str]:
    """The columns of counts, each with its sample's name. It tells the user of every other column."""
    matched = match_samples(columns, samples or [])

    def may_be_a_sample(name: str) -> bool:
        cells = batch.text(name).to_pylist()
        if samples is None and is_ours:  # `count` writes no annotations, and a sample may be called total
            return _holds_numbers(cells) or _holds_nothing(cells)
        return _holds_numbers(cells) and not is_annotation(name)

    kept = {name: matched.get(name, name) for name in columns if name in matched or may_be_a_sample(name)}
    if renamed := [f"{name} as {sample}" for name, sample in kept.items() if name != sample]:
        message = (
            f"{batch.source.name}: these columns are read as the design's samples: {listing(renamed, 20)}."
        )
        note("counts", message, renamed=renamed)
    if left_out := [name for name in columns if name not in kept]:
        message = (
            f"{batch.source.name}: these columns are not taken for samples: {listing(left_out, 50)}. "
            "If one is a sample, name it in the design."
        )
        note("counts", message, left_out=left_out)
    return kept


def _warn_of_nameless_columns(batch: Batch) -> None:
    """The first column is exempt: there, numbers without a name count the rows."""
    for place, name in enumerate(batch.header.names):
        if place and not name and _holds_numbers(batch.cells(place).to_pylist()):
            warn(
                f"{batch.source.name}: column {place + 1} holds numbers but has no name, and is left out. "
                "If it is a sample, name it."
            )


def find_sample_header(source: Source, samples: Sequence[str]) -> Header:
    """The header, with a name for the first column if R or pandas wrote none."""
    if ours := delimited.find_header(source, delimited.has_columns("group")):
        return ours
    named = {fold(name) for sample in samples for name in spellings(sample)} - {""}
    header = (
        delimited.find_header(source, lambda cells: has_identifier(cells) and bool(cells & named))
        or delimited.find_header(source, lambda cells: len(cells & named) > 1)
        or delimited.find_header(source, has_identifier)
        or delimited.find_header(source, lambda cells: len(cells) > 1)
        or delimited.require_header(source, "a count table", "group")
    )
    if not header.names[0]:
        return replace(header, names=(_ROW_NAMES, *header.names[1:]))
    # R's write.table leaves out the cell above the row names. The last line at hand may be cut short.
    lines = source.head.split("\n")[header.line : -1]
    widths = {len(split_line(line, header.delimiter)) for line in lines} - {0}
    return replace(header, names=(_ROW_NAMES, *header.names)) if widths == {len(header.names) + 1} else header


def find_identifier(batch: Batch, samples: Sequence[str]) -> str:
    """The column that names the rows. Unless it is our own `group`, it must hold more than numbers."""
    names = batch.header.names
    if (place := batch.header.find("group")) is not None:
        return names[place]
    for wanted in map(fold, _IDENTIFIERS):
        for name in names:
            if fold(name) == wanted and name not in samples and not _all_numbers(batch, name):
                return name
    raise batch.source.error(
        "the table needs a column of accessions, called 'group', 'Accession' or 'Protein'. Add or "
        "rename the column. If the accessions are numbers, call it 'group'",
        batch.header.line,
    )


def is_annotation(name: str) -> bool:
    """Whether the name is a usual one for what describes a protein, or sums up its samples."""
    known = {*map(fold, GROUP_COLUMNS), *map(fold, _IDENTIFIERS)}
    return name == "#" or fold(name) in known or bool(_ANNOTATION.fullmatch(fold(name)))


def _holds_numbers(cells: Sequence[str]) -> bool:
    """Whether half of the values are numbers. One slip must not make a sample look like text."""
    values = [cell for cell in cells if fold(cell) not in _NO_VALUE]
    return bool(values) and 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in values) >= len(values)


def _holds_nothing(cells: Sequence[str]) -> bool:
    return all(fold(cell) in _NO_VALUE for cell in cells)


def _all_numbers(batch: Batch, name: str) -> bool:
    return len(batch) > 0 and all(_NUMBER.fullmatch(cell) for cell in batch.text(name).to_pylist())
