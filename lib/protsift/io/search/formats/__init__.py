"""The search results that we read. A new format is one module here, and one row in FORMATS."""

import re

from protsift.core.errors import shorten
from protsift.io import delimited, xml
from protsift.io.delimited import has_columns
from protsift.io.search.formats import (
    comet,
    diann,
    discoverer,
    dtaselect,
    fragpipe,
    generic,
    idxml,
    mascot,
    maxquant,
    metamorpheus,
    msgf,
    mzidentml,
    mztab,
    paw,
    peaks,
    peptideshaker,
    pepxml,
    percolator,
    psm_table,
    psm_utils,
    sage,
    skyline,
    spectronaut,
    sqt,
    tandem,
)
from protsift.io.search.hits import CodedFormat, Settings
from protsift.io.search.table_format import TableFormat
from protsift.io.source import HEAD, Source

# --- Text files that are often given in the place of search results, and what to give instead.

_SEARCH_FIRST = "which holds spectra. Search it first, and give the search engine's results"
_OF_PROTEINS = "which has proteins but no peptides"
_PSMS_TSV = "not a table of PSMs. Give the search results, or psms.tsv"

_XML_ROOTS = {
    **dict.fromkeys(("mzML", "indexedmzML"), f"mzML, {_SEARCH_FIRST}"),
    **{root: f"{root}, {_SEARCH_FIRST}" for root in ("mzXML", "mzData")},
    "protein_summary": "protXML, which has proteins but no PSMs. Give the pepXML that it was made from",
    "featureMap": "featureXML. Give the idXML or mzTab of the same analysis",
    "consensusXML": "consensusXML. Give the idXML or mzTab of the same analysis",
    "mascot_search_results": "Mascot's own XML. Export mzIdentML, pepXML or CSV",
    "uniprot": "a protein database. Give it with --fasta, and the search results with --psms",
    "html": "a web page. Download the file itself",
}
_STARTS = {
    r"(?m)^BEGIN IONS": f"a peak list (MGF), {_SEARCH_FIRST}",
    r"\A\s*(#.*\n)*>\S": "a protein database. Give it with --fasta, and the search results with --psms",
    r"\AMIME-Version:.*Mascot": "a Mascot .dat file. Export mzIdentML, pepXML or CSV from it",
    r"\Aversion https://git-lfs": "a pointer of Git LFS. Download the file itself",
}
# Tables that may well have a column of peptides, so they are told before any format is tried.
_TABLES = (
    (has_columns("group", "proteins", "unique_psms"), f"a group table, {_PSMS_TSV}"),
    (has_columns("group", "condition_a", "p_adjusted"), f"a table of differences, {_PSMS_TSV}"),
    (
        has_columns("peptide", "group_status", "cluster_status"),
        f"the table of each peptide's groups, {_PSMS_TSV}",
    ),
    (
        has_columns("Protein IDs", any_of=("Majority protein IDs", "Peptide counts (all)")),
        f"MaxQuant's proteinGroups.txt, {_OF_PROTEINS}. Give evidence.txt, msms.txt or peptides.txt",
    ),
    (
        has_columns(
            "Protein",
            any_of=("Protein Probability", "Indistinguishable Proteins", "Top Peptide Probability"),
            at_least=2,
        ),
        f"a protein table of FragPipe, {_OF_PROTEINS}. Give psm.tsv or combined_ion.tsv",
    ),
    (
        has_columns(
            "Accession",
            any_of=(
                "Coverage [%]",
                "Coverage in Percent",
                "Protein FDR Confidence: Combined",
                "MW [kDa]",
                "MW in kDa",
            ),
            at_least=2,
        ),
        f"a protein table of Proteome Discoverer, {_OF_PROTEINS}. Export the PSMs or the peptide groups",
    ),
)
# Tables that are told only when no format fits.
_LEFT_OVER = (
    (
        has_columns("Protein.Group", any_of=("Protein.Names", "Genes")),
        f"a protein matrix of DIA-NN, {_OF_PROTEINS}. Give the main report",
    ),
    (
        has_columns(any_of=("PG.ProteinGroups", "PG.ProteinAccessions")),
        f"a report of Spectronaut, {_OF_PROTEINS}. Export one with EG.PrecursorId",
    ),
    (
        has_columns("scannr", "ion_injection_time"),
        "Sage's tmt.tsv, which has no peptides. Give results.sage.parquet, which has the channels too",
    ),
    (
        has_columns("source name", "comment[data file]"),
        "an SDRF file. Give it with --design, and the search results with --psms",
    ),
)


def refuse_other_kinds(source: Source) -> None:
    """For the files that must not be tried as search results."""
    if kind := _XML_ROOTS.get(xml.root_name(source) or ""):
        raise source.error(f"this is {kind}")
    for pattern, kind in _STARTS.items():
        if re.search(pattern, source.head[:20_000]):
            raise source.error(f"this is {kind}")
    _refuse_tables(source, _TABLES)


def refuse_left_over(source: Source) -> None:
    """For a file of no known format: say what it is, if we know."""
    _refuse_tables(source, _LEFT_OVER)


def _refuse_tables(source: Source, kinds: tuple[tuple[delimited.HeaderTest, str], ...]) -> None:
    for fits, kind in kinds:
        if delimited.find_header(source, fits):
            raise source.error(f"this is {kind}")


# --- The search results that we read. A new format is one module here, and one row in FORMATS.

Format = TableFormat | CodedFormat

# The first that recognises a file reads it, so the least particular come last.
FORMATS: tuple[Format, ...] = (
    pepxml.FORMAT,
    mzidentml.FORMAT,
    tandem.FORMAT,
    idxml.FORMAT,
    percolator.XML,
    mztab.FORMAT,
    sqt.FORMAT,
    psm_table.FORMAT,
    percolator.MOKAPOT,
    percolator.RESULTS,
    psm_utils.FORMAT,
    sage.RESULTS,
    sage.LFQ,
    percolator.PIN,
    comet.COMET,
    comet.CRUX,
    fragpipe.PSMS,
    fragpipe.PEPTIDES,
    fragpipe.MSFRAGGER,
    msgf.FORMAT,
    maxquant.PEPTIDES,
    maxquant.EVIDENCE,
    maxquant.MSMS,
    discoverer.PEPTIDE_GROUPS,
    discoverer.PSMS,
    peptideshaker.FORMAT,
    metamorpheus.FORMAT,
    peaks.FORMAT,
    diann.FORMAT,
    spectronaut.FORMAT,
    skyline.FORMAT,
    mascot.FORMAT,
    dtaselect.FORMAT,
    paw.FORMAT,
    generic.FORMAT,
)


def detect(source: Source, settings: Settings) -> Format:
    """The format of a file, from its content."""
    if settings.columns:
        return generic.FORMAT
    refuse_other_kinds(source)
    for candidate in FORMATS:
        if candidate.recognise(source):
            return candidate
    refuse_left_over(source)
    if len(source.head) > HEAD // 2 and "\n" not in source.head:
        raise source.error(
            f"the first line is longer than {HEAD >> 10} KB. Check that this is the right file"
        )
    start = shorten(source.head.strip().partition("\n")[0], 60)
    raise source.error(
        f"unknown format; it starts with '{start}'. The manual's page Formats lists the files that are read. "
        "For another table of peptides, name its columns with import-psms --columns"
    )
