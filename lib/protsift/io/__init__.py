"""Files in and out. Every reader knows a format by its content, and raises InputError on bad input."""

from protsift.io.fasta import read_fasta
from protsift.io.hits import Settings
from protsift.io.ontology import read_annotations, read_ontology
from protsift.io.psms import read_psms
from protsift.io.results import read_differential, read_truth
from protsift.io.tables import read_counts, read_design, read_groups, write_table

__all__ = [
    "Settings",
    "read_annotations",
    "read_counts",
    "read_design",
    "read_differential",
    "read_fasta",
    "read_groups",
    "read_ontology",
    "read_psms",
    "read_truth",
    "write_table",
]
