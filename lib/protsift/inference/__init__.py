"""From peptides to protein groups and clusters: `parsimony`, `protein_fdr`, then `clustering`.

The public functions here work on frames. Each makes a Study and hands it to the step that does the work.
"""

from collections.abc import Iterable

import pandas as pd
import pyarrow as pa

from protsift import arrays
from protsift.database.entries import Catalogue, Entry
from protsift.inference import clustering, parsimony, peptides, protein_fdr
from protsift.inference.clustering import PAW_PRESETS, Clusters, PawRules
from protsift.inference.parsimony import Parsimony
from protsift.psms.tags import Tags
from protsift.study import Study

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


def infer_groups(
    psms: pd.DataFrame,
    method: str = "exact",
    *,
    min_peptides: int = 1,
    per_sample: bool = False,
    design: pd.DataFrame | None = None,
    entries: Iterable[Entry] | None = None,
    peptide_key: str = "sequence",
    tags: Tags = Tags(),
) -> Parsimony:
    """From filtered `psms`, the table of protein groups and the table of each protein's fate.

    `method` is exact, greedy, subset or none. Proteins with fewer than `min_peptides` are dropped first; with
    `per_sample`, one sample of the `design` must have that many. The `entries` of a FASTA help to choose
    the leads. `peptide_key` and `tags` are as in `fdr.filter_psms`.
    """
    study = Study(psms, design, peptide_key, tags)
    if entries is not None:
        study = study.with_catalogue(Catalogue.of(entries, study.evidence.accessions, tags))
    return parsimony.infer(study, method, min_peptides=min_peptides, per_sample=per_sample)


def annotate_groups(groups: pd.DataFrame, psms: pd.DataFrame, entries: Iterable[Entry]) -> pd.DataFrame:
    """The `groups` with the `description`, `gene`, `length` and `coverage` of their leads in the FASTA.

    `entries` come from `io.read_fasta`. Coverage is the share of residues in the peptides of the `psms`.
    The same values for the proteins that `filter_groups` may make a lead go under `possible_leads`.
    """
    study = Study(psms)
    names = pa.concat_arrays([study.evidence.accessions, arrays.strings(groups["group"])])
    study = study.with_catalogue(Catalogue.of(entries, names, study.tags))
    return protein_fdr.annotate_for_picking(study, groups)


def filter_groups(
    psms: pd.DataFrame,
    groups: pd.DataFrame,
    fdr: float | None = 0.01,
    *,
    method: str = "picked",
    plain: bool = False,
    item_fdr: float = 0.05,
    window: int = 200,
    design: pd.DataFrame | None = None,
    drop_decoys: bool = False,
    peptide_key: str = "sequence",
    tags: Tags = Tags(),
) -> pd.DataFrame:
    """The `groups` with a q-value of at most `fdr`, with `score` and `q_value`.

    The groups and their `psms` must still have their decoys; `drop_decoys` leaves those out of the result.
    An `fdr` of None is 0.01, or for a list that is too short for that the least within reach, up to 0.05.

    `method` is picked or inferencer. Unless it is `plain`, picking first groups the proteins again by their
    high-confidence peptides, and a row may get another lead. The inferencer keeps peptide ions at `item_fdr`,
    judges each entry among `window` neighbours, and adds `local_fdr` and the number of `experiments` (samples
    of the `design`) that a group is in. `peptide_key` and `tags` are as in `fdr.filter_psms`.
    """
    study = Study(psms, design, peptide_key, tags)
    rating = protein_fdr.Method(method, plain, item_fdr, window)
    return protein_fdr.keep_passing(study, groups, fdr, rating, drop_decoys=drop_decoys).groups


def paw_cluster(
    psms: pd.DataFrame,
    groups: pd.DataFrame,
    rules: PawRules = PAW_PRESETS["thesis"],
    *,
    design: pd.DataFrame | None = None,
    peptide_key: str = "sequence",
    tags: Tags = Tags(),
) -> Clusters:
    """The `groups` merged by PAW's `rules` on the counts of their `psms`, and the table of merges.

    The `design` gives the number of samples; without one, each run is a sample. `peptide_key` and `tags` are
    as in `fdr.filter_psms`.
    """
    return clustering.cluster_by_paw(Study(psms, design, peptide_key, tags), groups, rules)


def scaffold_cluster(
    psms: pd.DataFrame,
    groups: pd.DataFrame,
    *,
    min_shared_fraction: float = 0.5,
    min_shared_probability: float = 0.95,
    peptide_key: str = "sequence",
    tags: Tags = Tags(),
) -> Clusters:
    """The `groups` clustered in the manner of Scaffold by their `psms`, and the table of merges.

    Two groups are linked when their shared peptides' probabilities add up to `min_shared_probability`, and to
    `min_shared_fraction` of either group's total. A peptide has the best probability of its PSMs, or 1 where
    they have none. `peptide_key` and `tags` are as in `fdr.filter_psms`.
    """
    return clustering.cluster_by_scaffold(
        Study(psms, None, peptide_key, tags), groups, min_shared_fraction, min_shared_probability
    )


def peptide_table(
    psms: pd.DataFrame, groups: pd.DataFrame, clusters: pd.DataFrame, *, peptide_key: str = "sequence"
) -> pd.DataFrame:
    """One row per peptide of the `psms`: its `groups` and `clusters`, and whether it is unique in each.

    `peptide_key` is as in `fdr.filter_psms`.
    """
    return peptides.list_peptides(Study(psms, None, peptide_key), groups, clusters)
