"""Read what FASTA files say of the proteins that were hit."""

from collections.abc import Iterable, Mapping

from protsift.arrays import Strings
from protsift.database.catalogue import Catalogue
from protsift.database.entry import Entry
from protsift.io.files.source import PathOrSource
from protsift.io.sequences.fasta import FastaFiles
from protsift.psms.tags import Tags


def read_catalogue(files: Iterable[PathOrSource], accessions: Strings, tags: Tags) -> Catalogue:
    """The entries that describe these proteins, and the file of each."""
    fasta = FastaFiles(files)
    return catalogue_of(fasta, Catalogue.of(fasta, accessions, tags).entries)


def catalogue_of(fasta: FastaFiles, entries: Mapping[str, Entry]) -> Catalogue:
    """The same for entries that were kept while the files were read for another purpose."""
    return Catalogue(entries, fasta.first_files(entries), fasta.are_tiers)
