"""The graph of protein groups and peptide groups, for Cytoscape."""

from typing import IO

import networkx as nx
import numpy as np
import pandas as pd

from protsift import arrays
from protsift.export.mzidentml import ambiguity_groups
from protsift.export.submission import clean
from protsift.psms.tags import Tags
from protsift.study import Study, peptide_groups


def write_graphml(
    psms: pd.DataFrame, groups: pd.DataFrame, stream: IO[bytes], *, tags: Tags = Tags()
) -> None:
    """Write filtered `psms` and their `groups` to a binary `stream`, as GraphML.

    It has a node per protein group, with its `cluster`, and a node per peptide group. An edge joins each
    protein group to the peptide groups that it holds. `tags` tell the decoys and contaminants.
    """
    evidence = Study(psms, tags=tags).evidence
    found, names = ambiguity_groups(evidence, groups), evidence.accessions.to_pylist()
    matrix = evidence.matrix[np.array([group.lead for group in found], dtype=np.int64)]
    members, peptides = peptide_groups(matrix)
    graph = nx.Graph()
    for number, (group, count) in enumerate(zip(found, (matrix @ evidence.psm_counts).tolist(), strict=True)):
        same = [protein for protein, relation in group.members.items() if relation in ("lead", "same-set")]
        name, cluster = names[group.lead], group.row["group"]
        texts = {"name": name, "proteins": ";".join(sorted(names[p] for p in same)), "cluster": cluster}
        texts |= {
            key: group.row[key] for key in ("description", "gene") if group.row.get(key) and name == cluster
        }
        facts = {"kind": "protein", "psms": count, "is_decoy": bool(evidence.is_decoy[group.lead])}
        graph.add_node(f"protein{number}", **facts, **{key: clean(text) for key, text in texts.items()})
    sequences = arrays.join_lists(peptides, evidence.spelled(psms)).to_pylist()
    holders = arrays.row_lists(arrays.binary(members.T))
    for number, count in enumerate((peptides @ evidence.psm_counts).tolist()):
        first, *others = sequences[number].split(";")
        name = f"{first} +{len(others)}" if others else first
        facts = {"peptides": sequences[number], "psms": count, "shared": len(holders[number]) > 1}
        graph.add_node(f"peptides{number}", kind="peptides", name=name, **facts)
        graph.add_edges_from((f"protein{holder}", f"peptides{number}") for holder in holders[number])
    nx.write_graphml(graph, stream, named_key_ids=True)
