"""Protein groups that explain the peptides (Zhang 2007; Madhira 2016), and what became of each protein.

That is a set cover, on a matrix of groups by peptide groups with the groups in order of preference. Simple
reductions settle most of it. Each connected part that is left, a core, goes to an integer program.
"""

import heapq
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Ints, Matrix, components, occurrence
from protsift.core.messages import InputError, note, require_choice, warn
from protsift.inference.groups import counted, standing_in, with_names_in_psms
from protsift.psms.columns import numbers
from protsift.study import Evidence, Study, check_filtered, peptide_groups

METHODS = ("exact", "greedy", "subset", "none")
FATES = ("lead", "same-set", "subset", "subsumable", "too-few-peptides")
MAX_CORE = 500  # groups in one integer program
MAX_NODES = 200  # of branch and bound, for each stage of one
PAIRS_AT_ONCE = 200_000


class Parsimony(NamedTuple):
    """The table of `groups`, and the table of `fates`: what became of each protein, and why."""

    groups: pd.DataFrame
    fates: pd.DataFrame


class Candidates(NamedTuple):
    """The groups that a cover chooses from. Proteins with the same peptides are one candidate.

    The best comes first: by PSMs, then by peptides, then by the standing of their leads.
    """

    members: Matrix  # candidate by protein
    leads: Ints  # each candidate's leading protein
    peptide_groups: Matrix  # candidate by peptide group
    psm_counts: Ints

    @classmethod
    def of(cls, matrix: Matrix, psms_of_peptide: Ints, standing: Ints, is_eligible: Bools) -> "Candidates":
        """`matrix` is protein by peptide. Of proteins with the same peptides, the lowest `standing` leads."""
        psm_counts = matrix @ psms_of_peptide
        best_first = np.lexsort((standing, -arrays.row_sizes(matrix), -psm_counts))
        proteins = best_first[is_eligible[best_first]]
        candidate_of, first = arrays.same_rows(matrix[proteins])
        leads = proteins[first]
        members = arrays.incidence(candidate_of, proteins, (len(leads), len(is_eligible)))
        return cls(members, leads, peptide_groups(matrix[leads])[0], psm_counts[leads])

    def where(self, keep: Bools) -> "Candidates":
        """Only these, in their order."""
        rows = np.flatnonzero(keep)
        return Candidates(*(part[rows] for part in self))


def infer(
    study: Study, method: str = "exact", *, min_peptides: int = 1, per_sample: bool = False
) -> Parsimony:
    """Join proteins with the same peptides into groups, and keep the groups that the method needs.

    Proteins with fewer than `min_peptides` go first; with `per_sample`, those that have no one sample
    with so many. Ties go to more PSMs, more peptides, no contaminant, and then the best name.
    """
    require_choice("method", method, METHODS)
    counts, evidence = study.counts, study.evidence
    check_filtered(study.psms)
    _check_proteins(evidence)
    if unlisted := np.count_nonzero(evidence.best_per_peptide(numbers(study.psms, "unlisted_proteins")) > 0):
        warn(
            f"{unlisted:,} peptides are in more proteins than the results list. They count as shared when "
            "conditions are compared. To find those proteins, map the PSMs to the FASTA."
        )
    peptides_seen = arrays.row_sizes(evidence.matrix)
    if per_sample and len(peptides_seen):
        peptides_seen = (evidence.matrix @ arrays.binary(counts)).max(axis=1).toarray()

    standing = standing_in(evidence, study.catalogue)
    candidates = Candidates.of(evidence.matrix, evidence.psm_counts, standing, peptides_seen >= min_peptides)
    kept = _choose(candidates, method)
    members, leads = candidates.members[kept], candidates.leads[kept]
    groups = pd.DataFrame(
        {
            "group": arrays.text(evidence.accessions.take(leads)),
            "proteins": arrays.text(arrays.join_lists(members, evidence.accessions)),
            "is_decoy": arrays.all_in_row(members, evidence.is_decoy),
            "is_contaminant": evidence.only_in_contaminants(evidence.matrix[leads]),
        }
    )
    fates = _fates(evidence, candidates, kept)
    _describe(groups, fates, method)
    return Parsimony(counted(with_names_in_psms(study, groups), evidence.matrix[leads], evidence), fates)


def _choose(candidates: Candidates, method: str) -> Ints:
    """The candidates to report, in their order."""
    matrix = candidates.peptide_groups
    if method == "none":
        return np.arange(len(candidates.leads))
    if method == "subset":
        return np.flatnonzero(arrays.row_sizes(find_supersets(matrix, matrix)) == 0)
    if method == "greedy":
        return greedy_cover(matrix)
    return exact_cover(matrix, candidates.psm_counts)


def _fates(evidence: Evidence, candidates: Candidates, kept: Ints) -> pd.DataFrame:
    """Each protein has the fate of its candidate. One that is in no candidate had too few peptides."""
    dropped = np.setdiff1d(np.arange(len(candidates.leads)), kept)
    is_subset, explaining = _explain(candidates.peptide_groups[dropped], candidates.peptide_groups[kept])
    kept_members, dropped_members = candidates.members[kept], candidates.members[dropped]

    fate = np.full(len(evidence.accessions), "too-few-peptides")
    fate[dropped_members.indices] = "subsumable"
    fate[is_subset @ dropped_members > 0] = "subset"
    fate[kept_members.indices] = "same-set"
    fate[candidates.leads[kept]] = "lead"
    explained_by = arrays.binary(kept_members.T + dropped_members.T @ explaining)  # protein by kept group
    names = arrays.join_lists(explained_by, evidence.accessions.take(candidates.leads[kept]))
    columns = {"protein": evidence.accessions, "fate": fate, "explained_by": names}
    return pd.DataFrame({name: arrays.text(values) for name, values in columns.items()})


def _explain(dropped: Matrix, kept: Matrix) -> tuple[Bools, Matrix]:
    """Which dropped groups are subsets, and dropped by kept: the groups that explain each.

    A subset is explained by every group that holds it whole, any other by each peptide's best group.
    """
    supersets = find_supersets(dropped, kept)
    is_subset = arrays.row_sizes(supersets) > 0
    best_group = arrays.only_first(kept.T)
    return is_subset, supersets + sparse.diags_array(~is_subset, dtype=np.int32) @ dropped @ best_group


def _check_proteins(evidence: Evidence) -> None:
    orphans = int((occurrence(evidence.matrix) == 0).sum())
    if orphans and orphans == len(evidence.peptides):
        raise InputError(
            "the PSMs name no proteins. Map them to a FASTA first, with map-peptides or run --fasta."
        )
    if orphans:
        warn(
            f"{orphans:,} peptides have no protein, and are in no group. map-peptides can supply their "
            "proteins."
        )


def _describe(groups: pd.DataFrame, fates: pd.DataFrame, method: str) -> None:
    tally = {fate: int((fates["fate"] == fate).sum()) for fate in FATES}
    decoys = int(groups["is_decoy"].sum())
    others = ", ".join(f"{count:,} {fate}" for fate, count in tally.items() if count and fate != "lead")
    message = (
        f"Parsimony ({method}): {len(fates):,} accessions make {len(groups) - decoys:,} target "
        f"and {decoys:,} decoy groups"
    )
    message += f"; the others are {others}." if others else "."
    note("parsimony", message, proteins=len(fates), groups=len(groups), decoy_groups=decoys, fates=tally)


# Set cover


def find_supersets(small: Matrix, large: Matrix, or_equal: bool = False) -> Matrix:
    """Row of `small` by row of `large`: 1 where the second holds all of the first, and more."""
    holders = sparse.csr_array(large.T)
    sizes, large_sizes = arrays.row_sizes(small), arrays.row_sizes(large)
    # Only the holders of a row's rarest peptide can hold all of it.
    by_rarity = np.lexsort((occurrence(large)[small.indices], np.repeat(np.arange(len(sizes)), sizes)))
    rarest = small.indices[by_rarity[small.indptr[:-1]]]
    batch = np.cumsum(arrays.row_sizes(holders)[rarest]) // PAIRS_AT_ONCE
    found = [np.zeros((2, 0), dtype=np.int64)]
    for rows in arrays.split_by(batch):
        pairs = sparse.coo_array(holders[rarest[rows]])
        both = np.stack([rows[pairs.row], pairs.col])
        both = both[:, sizes[both[0]] < large_sizes[both[1]] + or_equal]
        found.append(both[:, small[both[0]].multiply(large[both[1]]).sum(axis=1) == sizes[both[0]]])
    inner, outer = np.concatenate(found, axis=1)
    return arrays.incidence(inner, outer, (small.shape[0], large.shape[0]))


def greedy_cover(matrix: Matrix) -> Ints:
    """Take the group that explains most of what is left, the earlier one in a tie, until nothing is left."""
    items = arrays.row_lists(matrix)
    explained: set[int] = set()
    # A group's gain only falls, so a stale one needs a new look only when it reaches the top.
    queue = [(-len(own), group) for group, own in enumerate(items) if own]
    heapq.heapify(queue)
    chosen = []
    while queue:
        stale, group = heapq.heappop(queue)
        items[group] = [item for item in items[group] if item not in explained]
        if len(items[group]) == -stale:
            chosen.append(group)
            explained.update(items[group])
        elif items[group]:
            heapq.heappush(queue, (-len(items[group]), group))
    return np.array(sorted(chosen), dtype=np.int64)


def exact_cover(matrix: Matrix, psms: Ints) -> Ints:
    """A smallest cover; of those, the one with most PSMs; of those, the one with the earliest groups.

    `psms` must not rise along the groups. A core past the work limit gets the greedy cover.
    """
    chosen, left = _reduce(matrix)
    groups = np.array(sorted(left), dtype=np.int64)
    rest = arrays.from_row_lists([sorted(left[group]) for group in groups.tolist()], matrix.shape[1])
    cores, greedy = list(arrays.split_by(components(rest))), 0
    for rows in cores:
        core = rest[rows]
        items, columns = np.unique(core.indices, return_inverse=True)
        core = sparse.csr_array((core.data, columns, core.indptr), shape=(len(rows), len(items)))
        cover = _solve(core, psms[groups[rows]]) if len(rows) <= MAX_CORE else None
        if cover is None:
            cover, greedy = greedy_cover(core), greedy + 1
        chosen.extend(groups[rows[cover]].tolist())
    if greedy:
        warn(
            f"{greedy:,} families of proteins are too large or too interwoven for exact parsimony. Greedy "
            "parsimony was used for them, which explains every peptide but may keep a few more groups."
        )
    return np.array(sorted(chosen), dtype=np.int64)


def _reduce(matrix: Matrix) -> tuple[list[int], dict[int, set[int]]]:
    """Take each group that alone explains something, and drop each that an earlier one can stand in for."""
    needed = matrix @ (occurrence(matrix) == 1) > 0
    unexplained = ~(needed @ matrix > 0)
    lists = arrays.row_lists(arrays.only_columns(matrix, unexplained))
    left = {group: set(items) for group, items in enumerate(lists) if items}
    holders: dict[int, set[int]] = defaultdict(set)
    for group, own in left.items():
        for item in own:
            holders[item].add(group)
    chosen, pending = np.flatnonzero(needed).tolist(), dict.fromkeys(left)
    while pending:
        group, _ = pending.popitem()
        own = left[group]
        rivals = min((holders[item] for item in own), key=len, default=None)
        if rivals is None or any(rival < group and own <= left[rival] for rival in rivals):
            for item in left.pop(group):
                holders[item].remove(group)
                if len(holders[item]) == 1:
                    pending.update(dict.fromkeys(holders[item]))
        elif len(rivals) == 1:
            chosen.append(group)
            for item in sorted(left.pop(group)):
                for other in sorted(holders.pop(item) - {group}):
                    left[other].remove(item)
                    pending[other] = None
    return chosen, left


def _solve(core: Matrix, psms: Ints) -> Ints | None:
    """One integer program per aim, each bound to what the earlier ones reached."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    ones = np.ones(core.shape[0])
    constraints = [LinearConstraint(core.T, lb=1)]
    cover = None
    for cost in (ones, psms.max() - psms, np.arange(len(ones))):
        options = {"node_limit": MAX_NODES, "mip_rel_gap": 0}
        result = milp(cost, constraints=constraints, integrality=ones, bounds=Bounds(0, 1), options=options)
        if not result.success:
            return None
        cover = np.flatnonzero(result.x > 0.5)
        constraints.append(LinearConstraint(cost, ub=cost[cover].sum() + 0.5))
    return cover
