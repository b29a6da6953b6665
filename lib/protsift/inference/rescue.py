"""Give back the proteins that parsimony dropped on the word of a doubtful peptide.

Over many experiments, wrong matches land on ever more peptides. One that lands on an absent relative of
a present protein makes the relative the superset, and parsimony reports it in the protein's place. It
then passes on the protein's true peptides, and no decoy stands for that error. So a peptide too
doubtful to establish a protein may not rule one out either.
"""

import numpy as np
import pandas as pd
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Ints, Matrix, Strings, occurrence
from protsift.core.account import note
from protsift.inference.cover import supersets
from protsift.inference.picking import SURE, Peptides
from protsift.study.evidence import Evidence


def with_rescued(
    evidence: Evidence, groups: pd.DataFrame, matrix: Matrix, passed: Ints, peptides: Peptides
) -> pd.DataFrame:
    """The rows `passed` of the scored groups, with the rescued proteins as members and listed in `rescued`.

    `matrix` is group by peptide, for all the groups.
    """
    passing, passing_peptides = groups.take(passed), matrix[passed]
    # The peptide on which a group passed counts as sure. It gave the group its score, so the two are equal.
    # It is unique, so the sum over the groups that hold it has one term.
    score_of_its_group = np.nan_to_num(passing["score"].to_numpy()) @ passing_peptides
    is_sure = (peptides.error <= SURE) | (peptides.score == score_of_its_group)
    in_any_group = arrays.split_lists(arrays.strings(groups["proteins"]))[1]
    unreported = np.flatnonzero(arrays.positions(evidence.accessions, in_any_group) < 0)
    lists = arrays.strings(passing["proteins"])

    rescued = _rescued(evidence, lists, passing_peptides, unreported, is_sure)
    if rescued.nnz:
        message = (
            f"{rescued.nnz:,} proteins that parsimony had dropped are added to a group, because only "
            "low-confidence peptides tell them apart from it. See the column 'rescued'."
        )
        note("protein-fdr", message, rescued=rescued.nnz)
    names = arrays.join_lists(rescued, evidence.accessions)
    members = arrays.split_lists(arrays.concatenate(lists, names, between=";"))
    return passing.assign(
        proteins=arrays.text(arrays.join_lists(*members)),
        is_contaminant=passing["is_contaminant"] & arrays.all_in_row(rescued, evidence.is_contaminant),
        rescued=arrays.text(names),
    )


def _rescued(evidence: Evidence, lists: Strings, matrix: Matrix, unreported: Ints, is_sure: Bools) -> Matrix:
    """Passing group by protein: each unreported one that only a doubtful peptide has ruled out.

    It has all the group's sure peptides that no other passing group has, and lacks one of its doubtful ones.
    If that holds for several groups, it joins the one with most PSMs, and then the first by accession.
    """
    sure = arrays.only_columns(matrix, is_sure & (occurrence(matrix) == 1))
    doubtful = arrays.only_columns(matrix, ~is_sure)
    with_both = np.flatnonzero((arrays.row_sizes(sure) > 0) & (arrays.row_sizes(doubtful) > 0))
    has_all_sure = sparse.coo_array(supersets(sure[with_both], evidence.matrix[unreported], or_equal=True))
    group, protein = with_both[has_all_sure.row], unreported[has_all_sure.col]

    doubtful_held = doubtful[group].multiply(evidence.matrix[protein]).sum(axis=1)
    lacks_one = doubtful_held < arrays.row_sizes(doubtful)[group]
    group, protein = group[lacks_one], protein[lacks_one]

    best_first = np.lexsort(
        (arrays.factorize(lists)[0][group], -(matrix @ evidence.psm_counts)[group], protein)
    )
    chosen = best_first[arrays.run_starts(protein[best_first])]
    return arrays.incidence(group[chosen], protein[chosen], (len(lists), len(evidence.accessions)))
