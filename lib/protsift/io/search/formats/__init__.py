"""The search results that we read. A new format is one module here, and one row in FORMATS."""

from protsift.core.errors import shorten
from protsift.io.files import delimited
from protsift.io.files.source import HEAD, Source
from protsift.io.search.formats import (
    comet,
    crux,
    dtaselect,
    fragpipe,
    idxml,
    maxquant,
    mokapot,
    mzidentml,
    mztab,
    paw,
    peptide_table,
    pepxml,
    percolator,
    pin,
    psm_table,
    sage,
    sqt,
    tandem,
)
from protsift.io.search.hits import CodedFormat, Settings
from protsift.io.search.table_format import TableFormat

Format = TableFormat | CodedFormat

# The first that recognises a file reads it, so the least particular come last.
FORMATS: tuple[Format, ...] = (
    pepxml.FORMAT,
    mzidentml.FORMAT,
    tandem.FORMAT,
    idxml.FORMAT,
    mztab.FORMAT,
    sqt.FORMAT,
    psm_table.FORMAT,
    mokapot.FORMAT,
    percolator.FORMAT,
    sage.FORMAT,
    pin.FORMAT,
    comet.FORMAT,
    crux.FORMAT,
    fragpipe.FORMAT,
    maxquant.FORMAT,
    dtaselect.FORMAT,
    paw.FORMAT,
    peptide_table.FORMAT,
)
# Our other tables, which are easily given in the wrong place.
_NOT_PSMS = {
    "a group table": ("group", "proteins", "unique_psms"),
    "a table of differences": ("group", "condition_a", "p_adjusted"),
    "the table of each peptide's groups": ("peptide", "group_status", "cluster_status"),
}


def detect(source: Source, settings: Settings) -> Format:
    """The format of a file, from its content."""
    if settings.columns:
        return peptide_table.FORMAT
    for what, columns in _NOT_PSMS.items():
        if delimited.find_header(source, delimited.has_columns(*columns)):
            raise source.error(f"this is {what}, not a table of PSMs. Give the search results, or psms.tsv")
    for candidate in FORMATS:
        if candidate.recognise(source):
            return candidate
    if len(source.head) > HEAD // 2 and "\n" not in source.head:
        raise source.error(
            f"the first line is longer than {HEAD >> 10} KB. Check that this is the right file"
        )
    start = shorten(source.head.strip().partition("\n")[0], 60)
    raise source.error(
        f"unknown format; it starts with '{start}'. Give one of: {', '.join(f.name for f in FORMATS)}. "
        "For another table, name its columns with import-psms --columns"
    )
