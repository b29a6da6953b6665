"""Set cover: few groups that together explain every peptide.

A problem is a matrix of groups by peptide groups, with the groups in order of preference. Most of it is
settled by simple reductions. Each connected part that is left, a core, goes to an integer program.
"""

import heapq
from collections import defaultdict

import numpy as np
from scipy import sparse

from protsift import arrays
from protsift.arrays import Ints, Matrix, components, occurrence
from protsift.core.account import warn

MAX_CORE = 500  # groups in one integer program
MAX_NODES = 200  # of branch and bound, for each stage of one
PAIRS_AT_ONCE = 200_000


def supersets(small: Matrix, large: Matrix, or_equal: bool = False) -> Matrix:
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
