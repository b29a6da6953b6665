"""Carry what the FASTA says from parsimony to the protein FDR.

The protein FDR groups the proteins again, and a protein that parsimony has dropped may then lead a row. But
it is parsimony that reads the FASTA. So parsimony looks ahead, and writes the leads of the rows that will
change into the column `sure_leads`, with their annotation. The protein FDR uses that column up. Its cells are
JSON, because one group can give way to several rows.
"""

import json
from typing import Any

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Ints
from protsift.core.account import silenced, warn
from protsift.core.errors import InputError, listing, shorten
from protsift.inference import decoy_groups, picking
from protsift.inference.annotation import annotate
from protsift.inference.leads import standing_in
from protsift.inference.regrouping import regroup
from protsift.inference.table import ANNOTATIONS, in_order
from protsift.study import Study
from protsift.study.evidence import Evidence

COLUMN = "sure_leads"
Successors = dict[str, dict[str, Any]]  # the annotation of each, by accession


def with_successors(study: Study, groups: pd.DataFrame) -> pd.DataFrame:
    """The annotated `groups`, with `sure_leads` for those that other proteins will join or replace."""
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
        rows, claims, given = regroup(evidence, evidence.flagged(groups), is_sure, standing)
        changed = np.flatnonzero((arrays.row_sizes(given) != 1) | (rows["rescued"] != ""))
        if not len(changed):
            return groups
        leads = annotate(study, rows.take(changed))

    # Each goes with the group that has most of its peptides.
    carriers = (claims[changed] @ evidence.peptides_of(groups["proteins"]).T).argmax(axis=1)
    cells: list[Successors] = [{} for _ in range(len(groups))]
    for carrier, lead in zip(carriers.tolist(), leads.to_dict("records"), strict=True):
        cells[carrier][lead["group"]] = {name: lead[name] for name in ANNOTATIONS if pd.notna(lead[name])}
    written = [json.dumps(cell, ensure_ascii=False) if cell else "" for cell in cells]
    return in_order(groups.assign(**{COLUMN: arrays.text(written)}))


def named_in(groups: pd.DataFrame) -> Successors:
    """Those that the table carries."""
    successors: Successors = {}
    for cell in filter(None, groups[COLUMN].dropna() if COLUMN in groups else ()):
        try:
            for lead, values in json.loads(cell).items():
                successors[lead] = {
                    "description": str(values["description"]),
                    "gene": str(values["gene"]),
                    "length": int(np.int32(values["length"])) if "length" in values else None,
                    "coverage": float(values.get("coverage", np.nan)),
                }
        except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
            raise InputError(
                f"the groups have {shorten(cell, 40)!r} in the column {COLUMN}, which parsimony did not "
                "write. Remove that column, or run parsimony again."
            ) from None
    return successors


def standing_with(evidence: Evidence, successors: Successors) -> Ints:
    """The standing of each protein by its accession, but those that parsimony has chosen go first."""
    standing = standing_in(evidence)
    is_chosen = arrays.positions(evidence.accessions, arrays.strings(list(successors))) >= 0
    return np.asarray(standing + 2 * len(standing) * ~is_chosen)


def taking_over(rows: pd.DataFrame, successors: Successors) -> pd.DataFrame:
    """The regrouped `rows`, with the annotation of their new leads."""
    is_kept = ~rows["group"].isin(list(successors))
    new = pd.DataFrame([successors.get(lead, {}) for lead in rows["group"]], rows.index, list(ANNOTATIONS))
    names = [name for name in ANNOTATIONS if name in rows]
    return rows.assign(
        **{name: rows[name].where(is_kept, new[name].astype(rows[name].dtype)) for name in names}
    )


def check_annotated(rows: pd.DataFrame, groups: pd.DataFrame) -> None:
    """Warn of new leads for which an annotated table has carried nothing."""
    if "description" in groups:
        bare = rows["group"][~rows["group"].isin([*groups["group"], *named_in(groups)]) & ~rows["is_decoy"]]
        if len(bare):
            warn(
                f"{len(bare):,} groups have a new lead, without a description or gene: {listing(bare)}. To "
                "get those, give the table as parsimony --fasta writes it from these PSMs."
            )
