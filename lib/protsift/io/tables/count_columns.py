"""Which column of a count table is which. Other software, R and people name them in many ways."""

import re
from collections.abc import Sequence
from dataclasses import replace

from protsift.core.names import fold
from protsift.inference.table import GROUP_COLUMNS
from protsift.io.files import delimited
from protsift.io.files.batch import Batch, Header
from protsift.io.files.source import Source
from protsift.study.spellings import spellings

ROW_NAMES = "(row names)"  # what we call a first column that has no name
# The columns that may name the rows, the best first.
_IDENTIFIERS = (
    *("accession", "accessions", "accession number", "protein accession", "protein accessions"),
    *("majority protein IDs", "protein group", "protein groups", "PG.ProteinGroups", "PG.ProteinAccessions"),
    *("protein", "protein ID", "protein IDs", "proteins", "UniProt", "UniProt ID", "UniProt accession"),
    *("entry", "locus", "prot_acc", ROW_NAMES, "Unnamed: 0", "X", "ID", "identifier", "protein name", "name"),
    *("gene", "gene name", "gene symbol", "gene ID"),
)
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
_NUMBER = re.compile(r"[+\-\u2212]?[\d.,' ]*\d[.,]?(e[+-]?\d+)?", re.IGNORECASE)
_NO_VALUE = ("", "na", "nan", "null", "none", "nd")  # folded, so a dash is empty too


def find_header(source: Source, samples: Sequence[str]) -> Header:
    """The header, with a name for the first column if R or pandas wrote none."""
    if ours := delimited.find_header(source, delimited.has_columns("group")):
        return ours
    has_identifier = delimited.has_columns(any_of=_IDENTIFIERS)
    named = {fold(name) for sample in samples for name in spellings(sample)} - {""}
    header = (
        delimited.find_header(source, lambda cells: has_identifier(cells) and bool(cells & named))
        or delimited.find_header(source, lambda cells: len(cells & named) > 1)
        or delimited.find_header(source, has_identifier)
        or delimited.find_header(source, lambda cells: len(cells) > 1)
        or delimited.require_header(source, "a count table", "group")
    )
    if not header.names[0]:
        return replace(header, names=(ROW_NAMES, *header.names[1:]))
    # R's write.table leaves out the cell above the row names. The last line at hand may be cut short.
    lines = source.head.split("\n")[header.line : -1]
    widths = {len(delimited.split_line(line, header.delimiter)) for line in lines} - {0}
    return replace(header, names=(ROW_NAMES, *header.names)) if widths == {len(header.names) + 1} else header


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
        "a count table needs a column of accessions, called 'group', 'Accession' or 'Protein'. Add or "
        "rename the column. If the accessions are numbers, call it 'group'",
        batch.header.line,
    )


def is_annotation(name: str) -> bool:
    """Whether the name is a usual one for what describes a protein, or sums up its samples."""
    known = {*map(fold, GROUP_COLUMNS), *map(fold, _IDENTIFIERS)}
    return name == "#" or fold(name) in known or bool(_ANNOTATION.fullmatch(fold(name)))


def holds_numbers(cells: Sequence[str]) -> bool:
    """Whether half of the values are numbers. One slip must not make a sample look like text."""
    values = [cell for cell in cells if fold(cell) not in _NO_VALUE]
    return bool(values) and 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in values) >= len(values)


def holds_nothing(cells: Sequence[str]) -> bool:
    return all(fold(cell) in _NO_VALUE for cell in cells)


def _all_numbers(batch: Batch, name: str) -> bool:
    return len(batch) > 0 and all(_NUMBER.fullmatch(cell) for cell in batch.text(name).to_pylist())
