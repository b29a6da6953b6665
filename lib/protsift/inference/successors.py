"""Carry what the FASTA says from parsimony to the protein FDR.

The protein FDR groups the proteins again, and a protein that parsimony has dropped may then lead a row. But
it is parsimony that reads the FASTA. So parsimony looks ahead: it names that protein in the column
`sure_lead`, with its annotation beside it, and the protein FDR uses those columns up.
"""

import numpy as np
import pandas as pd
from scipy import sparse

from protsift import arrays
from protsift.arrays import Ints
from protsift.core.account import silenced, warn
from protsift.core.errors import listing
from protsift.inference import decoy_groups, picking
from protsift.inference.annotation import annotate
from protsift.inference.leads import standing_in
from protsift.inference.regrouping import Regrouped, regroup
from protsift.inference.table import ANNOTATIONS, in_order, without_missing_text
from protsift.study import Study
from protsift.study.evidence import Evidence

LEAD = "sure_lead"
COLUMNS = [LEAD, *(f"{LEAD}_{name}" for name in ANNOTATIONS)]


def with_successors(study: Study, groups: pd.DataFrame) -> pd.DataFrame:
    """The annotated `groups`, with `sure_lead` for those that other proteins will join or replace."""
    if "q_value" in groups or decoy_groups.obstacle(study.psms):
        return groups
    evidence, scores = study.evidence, picking.comparable_scores(study.psms)
    if scores is None:
        return groups
    is_sure, standing = (
        picking.rate_peptides(evidence, scores).is_sure,
        standing_in(evidence, study.catalogue),
    )
    with silenced():  # the protein FDR will say all this
        regrouped = regroup(evidence, evidence.flagged(groups), is_sure, standing)
        row = _row_of_group(evidence, groups, regrouped)
        changed = np.unique(row[row >= 0])
        if not len(changed):
            return groups
        leads = annotate(study, regrouped.groups.take(changed)).set_index(changed).reindex(row)
    values = leads[["group", *ANNOTATIONS]].set_axis(COLUMNS, axis=1).set_index(groups.index)
    return in_order(groups.assign(**without_missing_text(values)))


def _row_of_group(evidence: Evidence, groups: pd.DataFrame, regrouped: Regrouped) -> Ints:
    """Per group, the new row whose lead it is to carry. -1 for one that stays as it is, or has none."""
    from scipy.sparse.csgraph import maximum_bipartite_matching

    given, rows = sparse.coo_array(regrouped.given), regrouped.groups
    is_changed = (arrays.row_sizes(regrouped.given) != 1) | (rows["rescued"] != "").to_numpy()
    row = np.full(len(groups), -1)
    row[given.col] = np.where(is_changed[given.row], given.row, -1)

    # A row of nothing but dropped proteins takes one of the groups that it explains.
    new = np.flatnonzero(arrays.row_sizes(regrouped.given) == 0)
    explained = regrouped.claims[new] @ evidence.peptides_of(groups["proteins"]).T
    carrier = maximum_bipartite_matching(arrays.only_columns(explained, row < 0), perm_type="column")
    row[carrier[carrier >= 0]] = new[carrier >= 0]
    return row


def standing_with(evidence: Evidence, groups: pd.DataFrame) -> Ints:
    """The standing of each protein by its accession, but those that parsimony has chosen go first."""
    standing = standing_in(evidence)
    if LEAD not in groups:
        return standing
    is_chosen = arrays.positions(evidence.accessions, arrays.strings(groups[LEAD])) >= 0
    return np.asarray(standing + 2 * len(standing) * ~is_chosen)


def taking_over(rows: pd.DataFrame, groups: pd.DataFrame) -> pd.DataFrame:
    """The regrouped `rows`, with the annotation that the given `groups` have carried for their new leads."""
    if LEAD not in groups:
        return rows
    carrier = arrays.positions(arrays.strings(rows["group"]), arrays.strings(groups[LEAD]))
    carried = groups.take(carrier).set_index(rows.index)
    names = [name for name in ANNOTATIONS if name in rows and f"{LEAD}_{name}" in groups]
    return rows.assign(**{name: rows[name].where(carrier < 0, carried[f"{LEAD}_{name}"]) for name in names})


def check_annotated(rows: pd.DataFrame, groups: pd.DataFrame) -> None:
    """Warn of new leads for which an annotated table has carried nothing."""
    if "description" in groups:
        bare = rows["group"][
            ~rows["group"].isin([*groups["group"], *groups.get(LEAD, ())]) & ~rows["is_decoy"]
        ]
        if len(bare):
            warn(
                f"{len(bare):,} groups have a new lead, without a description or gene: {listing(bare)}. To "
                "get those, give the table as parsimony --fasta writes it from these PSMs."
            )
