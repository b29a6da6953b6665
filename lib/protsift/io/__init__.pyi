from .files.writer import write_table
from .search.hits import Settings
from .search.intensities import read_intensities
from .search.reader import read_psms
from .sequences.fasta import read_fasta
from .tables.counts import read_counts
from .tables.design import read_design
from .tables.groups import read_groups
from .tables.ontology import read_annotations, read_ontology
from .tables.results import read_differential, read_truth

__all__ = [
    "Settings",
    "read_annotations",
    "read_counts",
    "read_design",
    "read_differential",
    "read_fasta",
    "read_groups",
    "read_intensities",
    "read_ontology",
    "read_psms",
    "read_truth",
    "write_table",
]
