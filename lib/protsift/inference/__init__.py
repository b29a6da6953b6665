"""From peptides to protein groups and clusters."""

from protsift.inference.api import (
    annotate_groups,
    filter_groups,
    infer_groups,
    paw_cluster,
    peptide_table,
    scaffold_cluster,
)
from protsift.inference.clustering import PAW_PRESETS, Clusters, PawRules
from protsift.inference.parsimony import Parsimony

__all__ = [
    "PAW_PRESETS",
    "Clusters",
    "Parsimony",
    "PawRules",
    "annotate_groups",
    "filter_groups",
    "infer_groups",
    "paw_cluster",
    "peptide_table",
    "scaffold_cluster",
]
