from .fasta import read_fasta
from .hits import Settings
from .ontology import read_annotations, read_ontology
from .psms import read_psms
from .results import read_differential, read_truth
from .tables import read_counts, read_design, read_groups, write_table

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
