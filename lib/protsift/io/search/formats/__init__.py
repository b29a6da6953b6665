"""The search results that we read. A new format is one module here, and one row in FORMATS."""

from protsift.core.errors import shorten
from protsift.io.files.source import HEAD, Source
from protsift.io.search.formats import (
    comet,
    crux,
    diann,
    discoverer,
    discoverer_peptides,
    dtaselect,
    fragpipe,
    fragpipe_peptides,
    idxml,
    mascot,
    maxquant,
    maxquant_evidence,
    maxquant_peptides,
    metamorpheus,
    mokapot,
    msfragger,
    msgf,
    mzidentml,
    mztab,
    others,
    paw,
    peaks,
    peptide_table,
    peptideshaker,
    pepxml,
    percolator,
    percolator_xml,
    pin,
    psm_table,
    psm_utils,
    sage,
    sage_lfq,
    skyline,
    spectronaut,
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
    percolator_xml.FORMAT,
    mztab.FORMAT,
    sqt.FORMAT,
    psm_table.FORMAT,
    mokapot.FORMAT,
    percolator.FORMAT,
    psm_utils.FORMAT,
    sage.FORMAT,
    sage_lfq.FORMAT,
    pin.FORMAT,
    comet.FORMAT,
    crux.FORMAT,
    fragpipe.FORMAT,
    fragpipe_peptides.FORMAT,
    msfragger.FORMAT,
    msgf.FORMAT,
    maxquant_peptides.FORMAT,
    maxquant_evidence.FORMAT,
    maxquant.FORMAT,
    discoverer_peptides.FORMAT,
    discoverer.FORMAT,
    peptideshaker.FORMAT,
    metamorpheus.FORMAT,
    peaks.FORMAT,
    diann.FORMAT,
    spectronaut.FORMAT,
    skyline.FORMAT,
    mascot.FORMAT,
    dtaselect.FORMAT,
    paw.FORMAT,
    peptide_table.FORMAT,
)


def detect(source: Source, settings: Settings) -> Format:
    """The format of a file, from its content."""
    if settings.columns:
        return peptide_table.FORMAT
    others.refuse_other_kinds(source)
    for candidate in FORMATS:
        if candidate.recognise(source):
            return candidate
    others.refuse_left_over(source)
    if len(source.head) > HEAD // 2 and "\n" not in source.head:
        raise source.error(
            f"the first line is longer than {HEAD >> 10} KB. Check that this is the right file"
        )
    start = shorten(source.head.strip().partition("\n")[0], 60)
    raise source.error(
        f"unknown format; it starts with '{start}'. The manual's page Formats lists the files that are read. "
        "For another table of peptides, name its columns with import-psms --columns"
    )
