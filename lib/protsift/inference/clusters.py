"""From a list of merges to a group table of clusters."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Matrix, components
from protsift.core.account import note
from protsift.inference import table
from protsift.psms.columns import numbers
from protsift.study.evidence import Evidence


class Clusters(NamedTuple):
    groups: pd.DataFrame
    merges: pd.DataFrame


class Merge(NamedTuple):
    """Two rows of the input, each standing for what it had absorbed by then."""

    rule: str
    a: int
    b: int
    shared_psms: int
    unique_psms_a: int  # that a has and b lacks
    unique_psms_b: int


def by_accession(groups: pd.DataFrame) -> pd.DataFrame:
    return groups.take(np.argsort(arrays.encode(groups["group"])[0], kind="stable")).reset_index(drop=True)


def clustered(
    step: str, groups: pd.DataFrame, matrix: Matrix, evidence: Evidence, merges: list[Merge]
) -> Clusters:
    """Join the rows, which are in order of accession.

    A cluster is led by its group with most PSMs, a contaminant only if all are. It has the best score
    and q-value of its groups, and its lead's value in any other column.
    """
    a, b, *counts = np.array([merge[1:] for merge in merges], dtype=np.int64).reshape(-1, 5).T
    rows, links = np.arange(len(groups)), np.arange(len(merges))
    cluster = components(arrays.incidence(np.concatenate([a, b]), np.tile(links, 2), (len(rows), len(links))))
    flags = {name: evidence.flags(groups, name) for name in ("is_decoy", "is_contaminant")}
    order = np.lexsort((-(matrix @ evidence.psms), flags["is_contaminant"], cluster))
    leads = order[arrays.run_starts(cluster[order])]
    members = arrays.incidence(cluster, rows, (len(leads), len(rows)))
    names = arrays.strings(groups["group"])
    proteins, accessions = arrays.split_lists(arrays.strings(groups["proteins"]))
    rule, rules = arrays.factorize(arrays.strings([merge.rule for merge in merges]))

    result = groups.take(leads).assign(
        proteins=arrays.text(arrays.join_lists(members @ proteins, accessions)),
        merged=arrays.text(arrays.join_lists(members, names)),
        merged_by=arrays.text(
            arrays.join_lists(arrays.incidence(cluster[a], rule, (len(leads), len(rules))), rules)
        ),
        **{name: members @ ~flag == 0 for name, flag in flags.items()},
    )
    for name, sign in (("score", 1), ("q_value", -1), ("local_fdr", -1)):
        if name in groups:
            result[name] = sign * arrays.group_max(cluster, sign * numbers(groups, name), len(leads))
    if "rescued" in groups:
        rescued, accessions = arrays.split_lists(arrays.strings(groups["rescued"]))
        result["rescued"] = arrays.text(arrays.join_lists(members @ rescued, accessions))
    texts = {
        "cluster": names.take(leads[cluster[a]]),
        "rule": rules.take(rule),
        "group_a": names.take(a),
        "group_b": names.take(b),
    }
    listed = pd.DataFrame(
        {name: arrays.text(values) for name, values in texts.items()}
        | dict(zip(Merge._fields[3:], counts, strict=True))
    )

    several = int((arrays.row_sizes(members) > 1).sum())
    by_rule = dict(zip(rules.to_pylist(), np.bincount(rule).tolist(), strict=True))
    message = (
        f"Clustering: {len(rows):,} groups make {len(leads):,} rows; {several:,} are clusters of two or more."
    )
    note(step, message, groups=len(rows), rows=len(leads), clusters=several, merges=by_rule)
    return Clusters(table.counted(result, arrays.binary(members @ matrix), evidence), listed)
