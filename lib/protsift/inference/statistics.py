"""What a list of groups holds at each threshold, and its FDR (Zhang 2015, figures 3 and 4).

A list can be made cleaner in two ways. A stricter filter on PSMs removes false groups, but also many
correct peptides of true ones. A filter on groups removes the false groups and leaves the others whole.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix, Strings, occurrence
from protsift.core.messages import note, silenced
from protsift.database.digest import DIGEST_PRESETS, Proteins, as_leucine, distinct, peptide_spans
from protsift.database.entries import Entry
from protsift.database.enzymes import NON_SPECIFIC, enzyme_of_peptides
from protsift.database.search import find_peptides
from protsift.fdr.qvalues import q_values
from protsift.inference import parsimony, picking, protein_fdr
from protsift.inference.groups import target_rows
from protsift.inference.parsimony import exact_cover
from protsift.inference.protein_fdr import completed, find_obstacle
from protsift.psms.columns import integers, numbers
from protsift.study import Evidence, Study, peptide_groups

# --- What a list of groups holds at each threshold, and its FDR (Zhang 2015, figures 3 and 4).

THRESHOLDS = (1e-5, 2e-5, 5e-5, 1e-4, 2e-4, 5e-4, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5)


class _Point(NamedTuple):
    """One row of the table. `peptides` and `psms` are those of the target groups."""

    filter: str  # what the threshold applies to: psm or protein
    threshold: float
    psm_fdr: float
    protein_fdr: float
    target_groups: int
    decoy_groups: int
    peptides: int
    psms: int
    decoy_psms: int


def yields(
    study: Study,
    groups: pd.DataFrame | None = None,
    *,
    method: str = "picked",
    plain: bool = False,
    item_fdr: float = 0.05,
    window: int = 200,
) -> pd.DataFrame:
    """A row per `filter` and `threshold`. There is none if the PSMs allow no protein FDR.

    `groups` are those before the protein FDR. If there are none, or they have passed one, those of the
    default parsimony are taken. The other arguments are those of `protein_fdr.keep_passing`. Both FDRs are
    (decoys + 1) / targets, counted in the list that is left.
    """
    scores = None if find_obstacle(study.psms) else picking.comparable_scores(study.psms)
    evidence = study.evidence
    if scores is None or not evidence.matrix.nnz or (groups is not None and groups.empty):
        return _table([])
    if groups is not None and not np.isnan(numbers(groups, "q_value")).all():
        # Their decoys could be taken from the PSMs, but not the targets that failed.
        note("yields", "The groups have passed a protein FDR, so the yields start from a new parsimony.")
        groups = None
    with silenced():  # these steps say what they do where their result is kept
        groups = parsimony.infer(study).groups if groups is None else groups
        groups = completed(evidence, evidence.flagged(groups))
        rated = protein_fdr.rate(study, groups, method, plain, item_fdr, window)
        by_psms = _filtering_psms(evidence, groups, _psm_q_values(study, scores))
    return _table(by_psms + _filtering_groups(evidence, rated))


def _table(points: list[_Point]) -> pd.DataFrame:
    return pd.DataFrame(points, columns=_Point._fields).astype(_Point.__annotations__)


def _psm_q_values(study: Study, scores: Floats) -> Floats:
    """Those that the PSMs have, or else from the decoys that their filter has let through."""
    given, evidence = numbers(study.psms, "q_value"), study.evidence
    if not np.isnan(given).any():
        return given
    is_decoy = evidence.is_decoy_peptide[evidence.peptide_of_row]
    return q_values(scores, is_decoy, weights=evidence.spectra_of_row)


def _filtering_psms(evidence: Evidence, groups: pd.DataFrame, q: Floats) -> list[_Point]:
    """At each threshold, the fewest of the groups that explain the PSMs that pass."""
    matrix, is_decoy = evidence.peptides_of(groups["proteins"]), groups["is_decoy"].to_numpy()
    least_q, no_preference = -evidence.best_per_peptide(-q), np.zeros(len(groups), dtype=np.int64)
    points = []
    for threshold in _thresholds(q):
        explaining = arrays.only_columns(matrix, least_q <= threshold)
        needed = exact_cover(explaining, no_preference)
        psms = np.bincount(evidence.peptide_of_row, evidence.spectra_of_row * (q <= threshold), len(least_q))
        points.append(_point("psm", threshold, explaining[needed], is_decoy[needed], psms))
    return points


def _filtering_groups(evidence: Evidence, rated: pd.DataFrame) -> list[_Point]:
    """At each threshold, the groups that pass, with all their PSMs."""
    matrix, is_decoy = evidence.peptides_of(rated["proteins"]), rated["is_decoy"].to_numpy()
    q, points = rated["q_value"].to_numpy(), []
    for threshold in _thresholds(q):
        passing = np.flatnonzero(q <= threshold)
        points.append(_point("protein", threshold, matrix[passing], is_decoy[passing], evidence.psm_counts))
    return points


def _thresholds(q: Floats) -> list[float]:
    """The round ones that keep some and drop some, and the highest q-value, which keeps all."""
    q = q[~np.isnan(q)]
    if not len(q):
        return []
    least, most = float(q.min()), float(q.max())
    return [*(threshold for threshold in THRESHOLDS if least <= threshold < most), most]


def _point(kind: str, threshold: float, listed: Matrix, is_decoy: Bools, psms: Ints | Floats) -> _Point:
    """`listed` is group by peptide, and `psms` is per peptide."""
    in_target = occurrence(listed[np.flatnonzero(~is_decoy)]) > 0
    only_in_decoy = (occurrence(listed) > 0) & ~in_target
    target_psms, decoy_psms = int(psms[in_target].sum()), int(psms[only_in_decoy].sum())
    targets, decoys = int((~is_decoy).sum()), int(is_decoy.sum())
    rates = _fdr(target_psms, decoy_psms), _fdr(targets, decoys)
    return _Point(kind, threshold, *rates, targets, decoys, int(in_target.sum()), target_psms, decoy_psms)


def _fdr(targets: int, decoys: int) -> float:
    return min((decoys + 1) / max(targets, 1), 1.0)


# --- Which groups hold which peptide groups: IDPicker's association table (Zhang 2007, figure 5B and C).
#
# The paper draws a grid for each component, with a column per peptide group and a mark for each group that
# holds it. Here such a column is a row, which lists those groups. So the table grows only with the peptides.


def association_table(study: Study, groups: pd.DataFrame) -> pd.DataFrame:
    """One row per peptide group, by `component` and then by falling `psms`.

    A peptide group is the peptides that the same `groups` hold. Peptides of no group are left out.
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
            "component": component[holders.indices[holders.indptr[:-1]]],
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


# --- How many of a protein's possible peptides were identified (Zhang 2015, figure 6D).
#
# The paper divides the identified tryptic peptides by those of a digest in silico, and does not define
# either.
# Ours counts the same peptides above and below the line, so that the share cannot exceed 1.

POSSIBLE = DIGEST_PRESETS["thisp"]  # no missed cleavage, 7 to 50 residues: what db-stats counts


def possible_peptides(study: Study, groups: pd.DataFrame, enzyme: str = "auto") -> pd.DataFrame:
    """For the lead of each row, its `possible_peptides` and their `identified_share`, with the rows' index.

    A possible peptide is identified if a peptide of the row holds all of it, so also one with a missed
    cleavage. Both values are missing where the study's catalogue lacks the lead, and in a non-specific
    digest. The `enzyme` "auto" is told from the target peptides.
    """
    possible, identified = np.full((2, len(groups)), np.nan)
    sequences = _lead_sequences(study, groups)
    if any(sequences):
        evidence = study.evidence_by("sequence")
        if enzyme == "auto":
            enzyme = enzyme_of_peptides(evidence.spelled(study.psms).filter(~evidence.is_decoy_peptide))
        if enzyme != NON_SPECIFIC:
            leads = Proteins(sequences)
            reach = _reach(leads, evidence.peptides, evidence.peptides_of(groups["proteins"]))
            possible, identified = _count(leads, enzyme, reach)
            possible[[not sequence for sequence in sequences]] = np.nan
    share = identified / np.where(possible > 0, possible, np.nan)
    columns = {"possible_peptides": pd.array(possible, dtype="Int32"), "identified_share": share.round(4)}
    return pd.DataFrame(columns, index=groups.index)


def _lead_sequences(study: Study, groups: pd.DataFrame) -> list[str]:
    """Empty where the FASTA lacks the lead."""
    names, is_decoy = arrays.strings(groups["group"]), study.evidence.flagged(groups)["is_decoy"]
    return [entry.sequence for entry in study.catalogue.own_entries(names, study.tags, is_decoy)]


def _reach(leads: Proteins, peptides: Strings, row_peptides: Matrix) -> Ints:
    """For each residue of the leads, the farthest end of an identified peptide that starts there or before.

    So a stretch lies within one identified peptide if the reach at its start is at its end or beyond.
    """
    reach, sizes = np.zeros(len(leads.residues), dtype=np.int64), arrays.lengths(peptides)
    numbered = (Entry(str(row), sequence) for row, sequence in enumerate(leads) if sequence)
    for found in find_peptides(peptides, numbered):
        if not found.entries:
            continue
        rows = np.array([int(entry.header) for entry in found.entries])[found.entry]
        is_own = row_peptides[rows, found.peptide] > 0
        starts = leads.bounds[rows] + found.start
        ends = starts + sizes[found.peptide]
        lost_its_methionine = (found.start == 1) & (leads.residues[leads.bounds[rows]] == ord("M"))
        np.maximum.at(reach, (starts - lost_its_methionine)[is_own], ends[is_own])
    return np.maximum.accumulate(reach)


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


# --- What clustering does to a list: the sizes of its clusters, and the peptides that stay shared.
#
# These are figures 3.8 and 3.13 to 3.16 of Madhira 2016.


def cluster_sizes(clusters: pd.DataFrame) -> pd.DataFrame:
    """For each `size` that occurs, the number of target `clusters` that were merged from so many groups.

    A row that was not merged has the size 1.
    """
    targets = target_rows(clusters)
    size = np.ones(len(targets), dtype=np.int64)
    if "merged" in targets:
        size += pc.count_substring(arrays.strings(targets["merged"]), ";").to_numpy()
    sizes, counts = np.unique(size, return_counts=True)
    return pd.DataFrame({"size": sizes, "clusters": counts})


def shared_peptides(evidence: Evidence, groups: pd.DataFrame) -> pd.DataFrame:
    """A row per `level`: the accessions of the `database`, the `groups` and, if they are merged, `clusters`.

    `peptides` are those that any row of the level holds, with decoys, and `shared_peptides` those that
    several hold. `psms` and `shared_psms` count their PSMs. A share of nothing is missing.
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


def _share(parts: Ints, wholes: Ints) -> Floats:
    return np.asarray(parts / np.where(wholes > 0, wholes, np.nan))
