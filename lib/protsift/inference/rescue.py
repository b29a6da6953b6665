"""Give back the proteins that parsimony dropped on the word of a doubtful peptide.

Over many experiments, wrong matches land on ever more peptides. One that lands on an absent relative of
a present protein makes the relative the superset, and parsimony reports it in the protein's place. It
then passes on the protein's true peptides, and no decoy stands for that error. So a peptide too
doubtful to establish a protein may not rule one out either.
"""

import numpy as np
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Ints, Matrix, Strings, occurrence
from protsift.inference.cover import supersets
from protsift.study.evidence import Evidence


def rescued_proteins(
    evidence: Evidence, lists: Strings, matrix: Matrix, passed: Ints, is_sure: Bools
) -> Matrix:
    """Passing group by protein: each unreported one that only a doubtful peptide has ruled out.

    It has all the sure peptides that only this group explains, and lacks a doubtful one.
    A protein joins only the group with most PSMs.
    """
    whole = matrix[passed]
    unique = occurrence(whole) == 1
    sure, doubtful = (
        arrays.binary(whole @ sparse.diags_array(kind, dtype=np.int32))
        for kind in (unique & is_sure, ~is_sure)
    )
    rows = np.flatnonzero((arrays.row_sizes(sure) > 0) & (arrays.row_sizes(doubtful) > 0))
    unreported = np.flatnonzero(arrays.positions(evidence.accessions, arrays.split_lists(lists)[1]) < 0)
    pairs = sparse.coo_array(supersets(sure[rows], evidence.matrix[unreported], or_equal=True))
    group, protein = rows[pairs.row], unreported[pairs.col]
    lacks = doubtful[group].multiply(evidence.matrix[protein]).sum(axis=1) < arrays.row_sizes(doubtful)[group]
    group, protein = group[lacks], protein[lacks]
    order = np.lexsort((arrays.factorize(lists)[0][passed][group], -(whole @ evidence.psms)[group], protein))
    first = order[arrays.run_starts(protein[order])]
    return arrays.incidence(group[first], protein[first], (len(passed), len(evidence.accessions)))
