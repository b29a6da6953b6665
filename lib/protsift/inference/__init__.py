"""From peptides to protein groups and clusters."""

from protsift.inference.annotation import annotate_groups
from protsift.inference.clusters import Clusters
from protsift.inference.parsimony import Parsimony, infer_groups
from protsift.inference.paw import PAW_PRESETS, PawRules, paw_cluster
from protsift.inference.peptides import peptide_table
from protsift.inference.protein_fdr import filter_groups
from protsift.inference.scaffold import scaffold_cluster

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
