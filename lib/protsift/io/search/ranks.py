"""Keep each spectrum's first rank."""

import numpy as np

from protsift import arrays
from protsift.arrays import Bools
from protsift.core.account import warn
from protsift.io.search import hits
from protsift.io.search.origins import Origins
from protsift.psms import chimeras, columns
from protsift.psms.sure import sure_hits


def first_ranked(rows: Origins) -> Bools:
    """The rows to keep. It warns if many of the others are sure.

    A rank from before a rescoring only decides among the rows that are there: the rescorer may have kept
    the second hit and dropped the first.
    """
    keep = np.ones(len(rows.psms), dtype=bool)
    for name in (hits.RANK, hits.FORMER_RANK):
        rank = columns.integers(rows.hidden, name, 1)
        if (rank != 1).any():
            query = arrays.group_ids(
                columns.spectrum_ids(rows.psms), columns.integers(rows.psms, "charge", 0)
            )
            keep &= -rank == arrays.group_max(query, -rank.astype(float))[query]
            keep &= (rank <= 1) | (name == hits.FORMER_RANK)
    keep |= columns.flags(rows.psms, "chimeric")
    if np.count_nonzero(~keep) >= chimeras.FEWEST_LOST:
        is_sure = sure_hits(rows.psms, rows.is_decoy, keep)
        if lost := chimeras.lost_second_peptides(rows.psms, is_sure, rows.is_decoy, ~keep):
            warn(
                f"About {lost:,} hits of lower rank score as well as the sure first ones, and are dropped. "
                "If the search looked for several peptides per spectrum, add --chimeric."
            )
    return keep
