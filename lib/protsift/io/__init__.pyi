from .design import read_design
from .fasta import read_fasta
from .ontology import read_annotations, read_ontology
from .sample_tables import read_counts
from .search.hits import Settings
from .search.reader import read_intensities, read_psms
from .tables import read_differential, read_groups, read_truth
from .writer import write_table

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
