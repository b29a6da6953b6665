"""A group table as the PSI formats see it: groups within clusters, each with the proteins it explains."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import components
from protsift.inference.cover import supersets
from protsift.study.evidence import Evidence


class Group(NamedTuple):
    lead: int  # proteins are rows of the evidence
    cluster: int
    row: dict[Any, Any]  # of the table
    others: dict[int, str]  # same-set, subset, subsumable or marginal


def ambiguity_groups(evidence: Evidence, groups: pd.DataFrame) -> list[Group]:
    """A row is split by its members' peptides. Without clustering, the cluster is the component."""
    clusters = (
        components(evidence.group_peptides(groups)) if "merged" not in groups else np.arange(len(groups))
    )
    number = {name: protein for protein, name in enumerate(evidence.accessions.to_pylist())}
    peptides = [frozenset(own) for own in arrays.row_lists(evidence.matrix)]
    found: list[Group] = []
    for row, cluster in zip(groups.to_dict("records"), clusters.tolist(), strict=True):
        first = [row["group"], *str(row.get("merged", "")).split(";")]  # so that these lead
        members = [name for name in row["proteins"].split(";") if name in number]
        own: dict[frozenset[int], Group] = {}
        for name in sorted(members, key=lambda name: (name not in first[:1], name not in first)):
            protein, held = number[name], peptides[number[name]]
            if held in own:
                own[held].others[protein] = "same-set"
            elif "rescued" in row and name not in first and own:  # only doubtful peptides set it apart
                nearest = max(own, key=lambda other: len(other & held))
                own[nearest].others[protein] = "subset" if held < nearest else "marginal"
            else:
                own[held] = Group(protein, cluster + 1, row, {})
        found += own.values()

    leads = evidence.matrix[np.array([group.lead for group in found], dtype=np.int64)]
    dropped = np.setdiff1d(
        np.arange(len(peptides)), [p for group in found for p in (group.lead, *group.others)]
    )
    holders = arrays.binary(leads.T)
    within = arrays.row_lists(supersets(evidence.matrix[dropped], leads, or_equal=True))
    explained = arrays.row_sizes(holders) > 0
    for protein, outer in zip(dropped.tolist(), within, strict=True):
        for place in outer:
            found[place].others[protein] = (
                "same-set" if peptides[protein] == peptides[found[place].lead] else "subset"
            )
        if not outer and explained[list(peptides[protein])].all():
            for place in {holders.indices[holders.indptr[peptide]] for peptide in peptides[protein]}:
                found[place].others[protein] = "subsumable"
    return found
