"""Judge clusters by sequence and function, and compare lists with each other and with an answer key."""

from protsift.evaluate.clusters import (
    Ontology,
    annotate_proteins,
    cluster_silhouettes,
    cluster_terms,
    enriched_terms,
)
from protsift.evaluate.comparison import compare_lists, list_overlap, list_variation

__all__ = [
    "Ontology",
    "annotate_proteins",
    "cluster_silhouettes",
    "cluster_terms",
    "compare_lists",
    "enriched_terms",
    "list_overlap",
    "list_variation",
]
