"""Tables of the peptides behind the groups: which group has which, what is shared, and what was possible."""

from dataclasses import replace

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix, Strings, occurrence
from protsift.database.digest import (
    DIGEST_PRESETS,
    NON_SPECIFIC,
    Proteins,
    as_leucine,
    distinct,
    enzyme_of_peptides,
    peptide_spans,
)
from protsift.inference.groups import lead_entries, peptide_reach
from protsift.inference.picking import comparable_scores
from protsift.inference.protein_fdr import Method, local_confidence
from protsift.psms.columns import integers, numbers, ranking_ids
from protsift.study import Evidence, Study, peptide_groups

POSSIBLE = DIGEST_PRESETS["thisp"]  # no missed cleavage, 7 to 50 residues: what db-stats counts


def list_peptides(study: Study, groups: pd.DataFrame, clusters: pd.DataFrame) -> pd.DataFrame:
    """One row per peptide, spelled as in its first PSM, with its status among groups and clusters.

    It also has its `confidence`, and the best q-values and probability of its PSMs.
    """
    evidence = study.evidence
    first = study.psms.take(evidence.first_rows).reset_index(drop=True)
    keys = ["peptide", *(["peptidoform"] if study.peptide_key != "sequence" else [])]
    table = first[[*keys, "proteins", "is_decoy", "is_contaminant"]].assign(psms=evidence.psm_counts)
    if study.peptide_key == "ion":
        table.insert(2, "charge", first["charge"])
    for name, rows in (("group", groups), ("cluster", clusters)):
        holders = arrays.binary(evidence.peptides_of(rows["proteins"]).T)
        table[f"{name}s"] = arrays.text(arrays.join_lists(holders, arrays.strings(rows["group"])))
        status = np.minimum(arrays.row_sizes(holders), 2)
        table[f"{name}_status"] = arrays.categorical(
            status, arrays.strings(["unassigned", "unique", "shared"])
        )
    return table.assign(
        confidence=_confidence(study),
        q_value=_best(study, "q_value", sign=-1),
        peptide_q_value=_best(study, "peptide_q_value", sign=-1),
        probability=_best(study, "probability", sign=1),
    )


def _confidence(study: Study) -> Floats:
    """ProteinInferencer's local confidence, among the peptides that have a score."""
    evidence = study.evidence
    confidence, is_decoy = np.full(len(evidence.peptides), np.nan), evidence.is_decoy_peptide
    if (scores := _scores(study.psms, is_decoy[evidence.peptide_of_row])) is not None:
        best = evidence.best_per_peptide(scores)
        ranked = ~np.isnan(best)
        confidence[ranked] = local_confidence(best[ranked], is_decoy[ranked], Method.window).round(4)
    return confidence


def _scores(psms: pd.DataFrame, is_decoy: Bools) -> Floats | None:
    """On one scale. None unless each engine has scored decoys, without which all would look certain."""
    scores = numbers(psms, "score")
    has_score = ~np.isnan(scores)
    if not (has_score & is_decoy).any():
        return None
    if psms["engine"].nunique() == psms["score_name"].nunique() == 1:  # the usual case, and much faster
        return scores
    ranking = ranking_ids(psms)
    lacks_decoys = (np.bincount(ranking, has_score) > 0) & (np.bincount(ranking, has_score & is_decoy) == 0)
    if lacks_decoys.any() or (comparable := comparable_scores(psms)) is None:
        return None
    return np.where(has_score, comparable, np.nan)


def _best(study: Study, column: str, sign: int) -> Floats:
    """Per peptide, the highest value of its PSMs, or with a `sign` of −1 the lowest."""
    if column not in study.psms:
        return np.full(len(study.evidence.peptides), np.nan)
    return sign * study.evidence.best_per_peptide(sign * numbers(study.psms, column))


def association_table(study: Study, groups: pd.DataFrame) -> pd.DataFrame:
    """One row per peptide group, by `component` and then by falling `psms`.

    A peptide group is the peptides that the same `groups` hold. Peptides of no group are left out. This is
    IDPicker's association table (Zhang 2007, figure 5), with each of its columns as a row.
    """
    evidence = study.evidence
    matrix = evidence.group_peptides(groups)
    held, members = peptide_groups(matrix)
    holders = arrays.binary(held.T)  # peptide group by group
    component = integers(groups, "component", 0)
    if not component.all():
        component = arrays.components(matrix) + 1
    table = pd.DataFrame(
        {
            "component": component[arrays.first_items(holders)],
            "groups": arrays.text(arrays.join_lists(holders, arrays.strings(groups["group"]))),
            "occurrence": arrays.row_sizes(holders),
            "is_decoy": arrays.all_in_row(holders, evidence.flagged(groups)["is_decoy"].to_numpy()),
            "peptides": arrays.row_sizes(members),
            "psms": members @ evidence.psm_counts,
            "sequences": arrays.text(arrays.join_lists(members, _peptide_names(study))),
        }
    )
    table = table.sort_values(
        ["component", "psms", "groups"], ascending=[True, False, True], ignore_index=True
    )
    table.insert(1, "peptide_group", np.arange(1, len(table) + 1))
    return table


def _peptide_names(study: Study) -> Strings:
    """As in each peptide's first PSM: the sequence, the modified form, or that and the charge."""
    if study.peptide_key == "sequence":
        return study.evidence.spelled(study.psms)
    first = study.psms.take(study.evidence.first_rows)
    forms = arrays.strings(first["peptidoform"])
    if study.peptide_key == "modified":
        return forms
    return arrays.concatenate(forms, arrays.strings(integers(first, "charge", 0)), between="/")


def shared_peptides(evidence: Evidence, groups: pd.DataFrame) -> pd.DataFrame:
    """A row per `level`: the accessions of the `database`, the `groups` and, if they are merged, `clusters`.

    `peptides` are those that any row of the level holds, with decoys, and `shared_peptides` those that
    several hold. `psms` and `shared_psms` count their PSMs. A share of nothing is missing.
    These are figures 3.13 to 3.16 of Madhira 2016.
    """
    levels = _levels(evidence, groups)
    holders = np.array([occurrence(matrix) for matrix in levels.values()])  # level by peptide
    is_held, is_shared = holders > 0, holders > 1
    peptides, shared = is_held.sum(axis=1), is_shared.sum(axis=1)
    psms, shared_psms = is_held @ evidence.psm_counts, is_shared @ evidence.psm_counts
    return pd.DataFrame(
        {
            "level": arrays.text(list(levels)),
            "peptides": peptides,
            "shared_peptides": shared,
            "shared_peptide_share": _share(shared, peptides),
            "psms": psms,
            "shared_psms": shared_psms,
            "shared_psm_share": _share(shared_psms, psms),
        }
    )


def _levels(evidence: Evidence, groups: pd.DataFrame) -> dict[str, Matrix]:
    """Each level's rows by peptide. A table of clusters knows its groups only by their leads."""
    rows = evidence.peptides_of(groups["proteins"])
    if "merged" not in groups:
        return {"database": evidence.matrix, "groups": rows}
    leads = arrays.split_lists(arrays.strings(groups["merged"]))[1]
    return {"database": evidence.matrix, "groups": evidence.peptides_of(leads), "clusters": rows}


def _share(parts: Ints | Floats, wholes: Ints | Floats) -> Floats:
    return np.asarray(parts / np.where(wholes > 0, wholes, np.nan))


def possible_peptides(study: Study, groups: pd.DataFrame, enzyme: str = "auto") -> pd.DataFrame:
    """For the lead of each row, its `possible_peptides` and their `identified_share`, with the rows' index.

    A possible peptide is identified if a peptide of the row holds all of it, so also one with a missed
    cleavage. Both values are missing where the study's catalogue lacks the lead, and in a non-specific
    digest. The `enzyme` "auto" is told from the target peptides.

    Zhang 2015 (figure 6D) defines neither number. Here both count the same peptides, so no share exceeds 1.
    """
    possible, identified = np.full((2, len(groups)), np.nan)
    sequences = [entry.sequence for entry in lead_entries(study, groups)[0]]
    if any(sequences):
        evidence = study.evidence_by("sequence")
        if enzyme == "auto":
            enzyme = enzyme_of_peptides(evidence.spelled(study.psms).filter(~evidence.is_decoy_peptide))
        if enzyme != NON_SPECIFIC:
            leads = Proteins(sequences)
            possible, identified = _count(
                leads, enzyme, peptide_reach(study, groups, leads, with_methionine=True)
            )
            possible[[not sequence for sequence in sequences]] = np.nan
    share = _share(identified, possible)
    columns = {"possible_peptides": pd.array(possible, dtype="Int32"), "identified_share": share.round(4)}
    return pd.DataFrame(columns, index=groups.index)


def _count(leads: Proteins, enzyme: str, reach: Ints) -> tuple[Floats, Floats]:
    """Per lead, its distinct possible peptides with I equal to L, and how many of them are identified."""
    possible, identified = np.zeros((2, len(leads.bounds) - 1))
    for length, places in peptide_spans(leads, replace(POSSIBLE, enzyme=enzyme)).items():
        starts = places.astype(np.int64)
        lead = np.searchsorted(leads.bounds, starts, side="right") - 1
        peptide = arrays.group_ids(lead, distinct(as_leucine(leads.rows(starts, length)))[1])
        lead_of_peptide = lead[arrays.one_of_each(peptide)]
        is_identified = arrays.group_sum(peptide, reach[starts] >= starts + length) > 0
        possible += np.bincount(lead_of_peptide, minlength=len(possible))
        identified += np.bincount(lead_of_peptide[is_identified], minlength=len(possible))
    return possible, identified
